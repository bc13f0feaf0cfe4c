"""Enumerate the lattice vectors up to an exact squared length, by Schnorr and Euchner's method.

The enumeration runs in doubles with a slightly larger radius, so that it misses no vector. If the
Gram-Schmidt lengths differ greatly, the levels are cut into blocks of like scale, and the radius
left for each block is computed exactly.

A walk is one depth-first enumeration. The head is the sublattice spanned by the first `head` rows
of the basis, and a class is a coset of it, named by its tail: the remaining coefficients.
"""

from __future__ import annotations

import math
import sys
import threading
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from operator import mul
from typing import Any

import numpy as np
from numpy.typing import NDArray

from selbergvol._base.arrays import Doubles
from selbergvol.reduction._enumeration import (
    COEFFICIENTS,
    NODES_BETWEEN_PAUSES,
    SHAPE,
    STATE,
    advance,
    collect,
    start_at_origin,
    start_at_target,
    workspace,
)
from selbergvol.reduction._lattice import as_integers
from selbergvol.reduction._trellis import Trellis
from selbergvol.reduction._working_basis import Vector, WorkingBasis

_FIRST_NODES = 32
_SECONDS_PER_NODE = 1e-5  # When interpreted.
_BLOCK_SPREAD_BITS = 20
_ABSOLUTE_SLACK = 2.0**-50

# Work is counted in nodes of the compiled walk, so that no answer depends on a clock.
_PATIENCE = 1 << 21
_NODES_PER_RETURN = 1 << 11
_NODES_PER_BRANCH = 1 << 11
_MOST_BRANCHES = 1 << 16


@dataclass
class Limits:
    """Upper bounds on the squared length, which the caller may lower during an enumeration.

    Vectors with the same coefficients past the head form a class. The class `tail` has its own
    limit. `slack` widens each limit, by much more than the rounding error of the walk.
    """

    overall: int
    tail: Vector = ()
    in_class: int = 0
    slack: float = 2.0**-36

    def of(self, tail: Vector) -> int:
        return min(self.overall, self.in_class) if tail == self.tail else self.overall


def lattice_points(
    basis: WorkingBasis, limits: Limits, tie_bits: int | None, only: Vector = ()
) -> Iterator[Vector]:
    """Yield the vectors outside the head within the limits, one of each pair, and a few more.

    With `only`, keep to that class. If a class takes long to walk, as when very many of its vectors
    tie, it may be cut short once a shortest one, to within `tie_bits`, has been yielded.
    """
    walk = _Walk.of_class(basis, only) if only else _Walk.of_ball(basis, limits)
    watch = _Watch(basis, limits, tie_bits)

    def complete(walk: _Walk) -> Iterator[Vector]:
        while not walk.has_ended:
            point, nodes = walk.step(limits)
            if walk.level == 0 and walk.low == 0:
                yield point
            elif walk.level == 0:
                yield from complete(walk.below(point))
            if walk.is_in_class:
                yield from watch.after(point[basis.head :], nodes)

    return complete(walk) if walk else iter(())


def point_arrays(basis: WorkingBasis, limits: Limits, most: int) -> Iterator[NDArray[Any]]:
    """Yield the same vectors of a basis with no head, as arrays of up to `most` rows."""

    def complete(walk: _Walk) -> Iterator[NDArray[Any]]:
        while not walk.has_ended:
            if walk.low == 0:
                yield walk.many_steps(limits, most)
                continue
            point, _ = walk.step(limits)
            if walk.level == 0:
                yield from complete(walk.below(point))

    walk = _Walk.of_ball(basis, limits)
    return complete(walk) if walk else iter(())


class _Walk:
    """An enumeration of one block of levels, with the later coefficients fixed at `above`.

    `spent` is the squared length of their projection, times the minor at the top of the block.
    """

    def __init__(self, basis: WorkingBasis, above: Vector, spent: int) -> None:
        logs, top = basis.orthogonal.log_lengths, basis.size - len(above)
        self.basis, self.above, self.spent = basis, above, spent
        self.low = _block_start(logs, top)
        self.levels, self.size = range(self.low, top), top - self.low
        self.scale = round(max(logs[self.low : top]))  # Squared lengths are in units of 2^scale.
        self.work, self.level = _started(basis, self.levels, above, self.scale)
        self.point, self.nodes = (0,) * top + above, _FIRST_NODES
        self.unused = 0  # Nodes that the last step announced to the kernel, and did not need.

    @classmethod
    def of_ball(cls, basis: WorkingBasis, limits: Limits) -> _Walk | None:
        top = basis.orthogonal.levels_within(limits.overall)
        return cls(basis, (0,) * (basis.size - top), 0) if top > basis.head else None

    @classmethod
    def of_class(cls, basis: WorkingBasis, tail: Vector) -> _Walk:
        levels = range(basis.head, basis.size)
        return cls(basis, tail, basis.orthogonal.projected((0,) * basis.head + tail, levels, 0))

    def below(self, point: Vector) -> _Walk:
        """Return the walk of the next block, under a leaf of this one."""
        spent = self.basis.orthogonal.projected(point, self.levels, self.spent)
        return _Walk(self.basis, point[self.low :], spent)

    @property
    def has_ended(self) -> bool:
        return self.level == self.size

    @property
    def is_in_class(self) -> bool:
        return self.low + self.level < self.basis.head

    def step(self, limits: Limits) -> tuple[Vector, int]:
        """Go on to a leaf, a pause or the end of a class; return the point and the nodes used."""
        head, inside, nodes = self.basis.head, self.is_in_class, self.nodes
        bound = self._bound(limits.of(self.point[head:]) if inside else limits.overall, limits)
        end = min(head - self.low, self.size) if inside else self.size
        run = advance.choose((nodes - self.unused) * _SECONDS_PER_NODE)
        self.level, _, self.unused = run(self.work, 0, end, self.level, bound, nodes)
        x = self.work[STATE, COEFFICIENTS, : self.size].tolist()
        self.point = (0,) * self.low + (*map(int, x), *self.above)
        self._pause(self.unused <= 0)
        return self.point, nodes - self.unused

    def many_steps(self, limits: Limits, most: int) -> NDArray[Any]:
        """Go on until there are `most` lattice points, or a pause, and return them."""
        points = np.empty((min(most, self.nodes), self.size))
        run = collect.choose(self.nodes * _SECONDS_PER_NODE)
        bound = self._bound(limits.overall, limits)
        self.level, filled = run(self.work, self.size, self.level, bound, self.nodes, points)
        self._pause(filled < most)
        above = as_integers(self.above)
        return np.hstack([points[:filled].astype(np.int64), np.tile(above, (filled, 1))])

    def _bound(self, limit: int, limits: Limits) -> float:
        minor = self.basis.orthogonal.minors[self.levels.stop]
        if (left := limit * minor - self.spent) < 0:
            return -1.0
        return _ratio(left, minor, self.scale) * (1 + limits.slack) + _ABSOLUTE_SLACK

    def _pause(self, is_long: bool) -> None:
        if is_long:
            self.nodes = min(4 * self.nodes, NODES_BETWEEN_PAUSES)
        _heed_interrupt()


class _Watch:
    """Counts the nodes spent on one coset, and tries `Trellis` each time that they have doubled."""

    def __init__(self, basis: WorkingBasis, limits: Limits, tie_bits: int | None) -> None:
        self.basis, self.limits, self.tie_bits = basis, limits, tie_bits
        self.tail: Vector = ()
        self.nodes = self.patience = 0

    @cached_property
    def trellis(self) -> Trellis:
        return Trellis(self.basis, self.tie_bits)

    def after(self, tail: Vector, nodes: int) -> Iterator[Vector]:
        if tail != self.tail:
            self.tail, self.nodes, self.patience = tail, 0, _PATIENCE
        self.nodes += nodes + _NODES_PER_RETURN
        if self.nodes > self.patience and (limit := self.limits.of(tail)) > 0:
            self.patience = 2 * self.nodes
            most = min(self.nodes // _NODES_PER_BRANCH, _MOST_BRANCHES)
            if (found := self.trellis.shortest(tail, limit, most)) is not None:
                yield from found
                self.limits.tail, self.limits.in_class = tail, -1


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
