"""The lattice points in a ball: the walk runs in doubles, and the accounts are kept exactly."""

from __future__ import annotations

import math
import sys
import threading
from collections.abc import Iterator
from dataclasses import dataclass
from operator import mul

from selbergvol._base.arrays import Doubles
from selbergvol.reduction._enumeration import (
    COEFFICIENTS,
    NODES_BETWEEN_PAUSES,
    SHAPE,
    STATE,
    advance,
    start_at_origin,
    start_at_target,
    workspace,
)
from selbergvol.reduction._working_basis import Vector, WorkingBasis

_FIRST_NODES = 32
_SECONDS_PER_NODE = 1e-5  # When interpreted.
_BLOCK_SPREAD_BITS = 20
_ABSOLUTE_SLACK = 2.0**-50


@dataclass
class Limits:
    """Squared lengths still wanted; the consumer of a walk may lower them as it goes.

    Vectors with the same coefficients past the head form a class. The class `tail` has its own
    limit. `slack` widens each limit, by much more than the rounding error of the walk.
    """

    overall: int
    tail: Vector = ()
    in_class: int = 0
    slack: float = 2.0**-36

    def of(self, tail: Vector) -> int:
        return min(self.overall, self.in_class) if tail == self.tail else self.overall


def lattice_points(basis: WorkingBasis, limits: Limits) -> Iterator[Vector]:
    """Yield every vector outside the head within the limits, one of each pair, and a few more."""
    top = basis.orthogonal.levels_within(limits.overall)
    if top > basis.head:
        yield from _block_points(basis, limits, top, (0,) * (basis.size - top), 0)


def _block_points(
    basis: WorkingBasis, limits: Limits, top: int, above: Vector, spent: int
) -> Iterator[Vector]:
    """Walk a block of levels of like scale in doubles; hand each leaf to the next, exactly."""
    orthogonal, head = basis.orthogonal, basis.head
    levels = range(_block_start(orthogonal.log_lengths, top), top)
    low, size, minor = levels.start, len(levels), orthogonal.minors[top]
    scale = round(max(orthogonal.log_lengths[low:top]))  # Squared lengths are in units of 2^scale.
    work, level = _started(basis, levels, above, scale)
    x, nodes = work[STATE, COEFFICIENTS, :size], _FIRST_NODES
    point = (0,) * top + above
    while level < size:
        # Below the head the walk is inside one class, and comes back here when it leaves it.
        inside = low + level < head
        left = (limits.of(point[head:]) if inside else limits.overall) * minor - spent
        bound = _ratio(max(left, 0), minor, scale) * (1 + limits.slack) + _ABSOLUTE_SLACK
        end = min(head - low, size) if inside else size
        walk = advance.choose(nodes * _SECONDS_PER_NODE)
        level, _, unused = walk(work, 0, end, level, bound if left >= 0 else -1.0, nodes)
        point = (0,) * low + (*map(int, x.tolist()), *above)
        if unused <= 0:
            nodes = min(4 * nodes, NODES_BETWEEN_PAUSES)
        _heed_interrupt()
        if level == 0 and low == 0:
            yield point
        elif level == 0:
            projected = orthogonal.projected(point, levels, spent)
            yield from _block_points(basis, limits, low, point[low:], projected)


def _started(basis: WorkingBasis, levels: range, above: Vector, scale: int) -> tuple[Doubles, int]:
    """Return a workspace for these levels, under the coefficients `above`, and its first level."""
    minors, columns = basis.orthogonal.minors, basis.orthogonal.coefficients
    low, top, size = levels.start, levels.stop, len(levels)
    work = workspace(size)
    work[SHAPE, :size, :size] = [columns[j][low:top] for j in levels]
    for j in levels:
        work[SHAPE, j - low, j - low] = _ratio(minors[j + 1], minors[j], scale)
    if not any(above):
        return work, start_at_origin(work, size, basis.head - low)
    target = [-math.fsum(map(mul, columns[j][top:], above)) for j in levels]
    return work, start_at_target(work, target)


def _heed_interrupt() -> None:
    """End a search in a thread once Ctrl-C has ended the program, which would else wait for it."""
    interrupted = isinstance(getattr(sys, "last_value", None), KeyboardInterrupt)
    if interrupted and not threading.main_thread().is_alive():
        raise SystemExit


def _ratio(above: int, below: int, scale: int) -> float:
    """Return above / below / 2^scale, or 2^1000 if that is less."""
    above, below = (above, below << scale) if scale > 0 else (above << -scale, below)
    return min(above, below << 1000) / below


def _block_start(logs: list[float], top: int) -> int:
    """Return the first level of the block that ends at `top`, cut at its widest gap in scale."""
    low = top - 1
    while low and max(logs[low - 1 : top]) - min(logs[low - 1 : top]) <= _BLOCK_SPREAD_BITS:
        low -= 1
    return low and max(range(low, top), key=lambda level: logs[level] - logs[level - 1])
