"""Schnorr and Euchner's depth-first walk over the lattice points in a ball, with no pruning."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from selbergvol.reduction._frame import Frame, Vector

_ENDED, _AT_LEAF, _PAUSED = 0, 1, 2
_NODES_BETWEEN_PAUSES = 1 << 20  # Ctrl-C is seen at a pause.
_MOST_INTERPRETED_LEVELS = 12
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


def lattice_points(frame: Frame, limits: Limits) -> Iterator[Vector]:
    """Yield every vector outside the head within the limits, one of each pair, and a few more."""
    top = frame.orthogonal.levels_within(limits.overall)
    if top > frame.head:
        yield from _block_points(frame, limits, top, (0,) * (frame.size - top), 0)


def _block_points(
    frame: Frame, limits: Limits, top: int, above: Vector, spent: int
) -> Iterator[Vector]:
    """Walk a block of levels of like scale in doubles; hand each leaf to the next, exactly."""
    orthogonal, head = frame.orthogonal, frame.head
    low = _block_start(orthogonal.log_lengths, top)
    size, levels = top - low, range(low, top)
    minors, columns = orthogonal.minors, orthogonal.coefficients
    scale = round(max(orthogonal.log_lengths[low:top]))  # Squared lengths are in units of 2^scale.
    r: Any = [_ratio(minors[j + 1], minors[j], scale) for j in levels]
    mu: Any = [columns[j][low:top] for j in levels]
    shift: Any = [-math.fsum(columns[j][top + i] * c for i, c in enumerate(above)) for j in levels]
    state: Any = [[0.0] * (size + 1) for _ in range(5)]
    advance = _advance
    if size > _MOST_INTERPRETED_LEVELS:
        r, mu, shift, state = (np.array(table) for table in (r, mu, shift, state))
        advance = _compiled_advance()
    x, bounds = state[0], state[4]

    def budget(limit: int) -> float:
        left = limit * minors[top] - spent
        if left < 0:
            return -1.0
        return _ratio(left, minors[top], scale) * (1 + limits.slack) + _ABSOLUTE_SLACK

    status, level, point = _PAUSED, size, (0,) * top + above
    while True:
        if status == _AT_LEAF or level == size:
            bounds[0], bounds[1] = budget(limits.overall), budget(limits.of(point[head:]))
        status, level = advance(mu, r, shift, state, head - low, not any(above), level)
        if status == _ENDED:
            return
        if status == _AT_LEAF:
            chosen = (*map(int, x[:size]), *above)
            point = (0,) * low + chosen
            if low == 0:
                yield point
            else:
                projected = orthogonal.projected(point, levels, spent)
                yield from _block_points(frame, limits, low, chosen, projected)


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


def _advance(
    mu: Any, r: Any, shift: Any, state: Any, head: int, symmetric: bool, level: int
) -> tuple[int, int]:
    """Go on from the node last entered, at `level`, until a leaf, a pause or the end.

    The same source runs interpreted on lists, and compiled on arrays. With `symmetric`, the
    last nonzero coefficient is positive, and one from level `head` on must be nonzero.
    """
    x, centre, step, spent, bounds = state[0], state[1], state[2], state[3], state[4]
    size = len(r)
    descend = level > 0
    nodes = 0
    while True:
        if descend:
            level -= 1
            if level == head - 1 and head < size:
                bounds[1] = bounds[0]
            middle, column = shift[level], mu[level]
            for i in range(level + 1, size):
                middle -= column[i] * x[i]
            centre[level] = middle
            x[level] = math.floor(middle + 0.5)
            step[level] = 1.0 if middle >= x[level] else -1.0
            if symmetric and level == head and spent[level + 1] == 0.0:
                x[level] = 1.0
        elif symmetric and spent[level + 1] == 0.0:
            x[level] += 1.0
        else:
            x[level] += step[level]
            step[level] = -step[level] - math.copysign(1.0, step[level])
        offset = x[level] - centre[level]
        total = spent[level + 1] + offset * offset * r[level]
        descend = total <= bounds[1 if level < head else 0]
        nodes += 1
        if descend:
            spent[level] = total
            if level == 0:
                return _AT_LEAF, 0
            if nodes > _NODES_BETWEEN_PAUSES:
                return _PAUSED, level
        else:
            level += 1
            if level == size:
                return _ENDED, level


@cache
def _compiled_advance() -> Callable[..., tuple[int, int]]:
    from selbergvol._base.jit import kernel

    return kernel(_advance)
