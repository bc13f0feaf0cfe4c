"""The shortest vectors of one lattice, with every length compared exactly."""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from flint import fmpz_mat

from selbergvol._engine.numbers.unit_ball import log_unit_ball_volume
from selbergvol.reduction._ball_points import Limits, lattice_points
from selbergvol.reduction._lattice import FLOAT_TIE_BITS
from selbergvol.reduction._working_basis import Vector, WorkingBasis, integer_rows

MOST_TIES = 500


class Found(NamedTuple):
    """A vector, by its squared length and its coefficients."""

    length: int
    x: Vector


class Ties(NamedTuple):
    """Which squared lengths count as equal, in a lattice whose least one is about `least`."""

    bits: int | None
    least: int

    def window(self, length: int) -> int:
        if self.bits is None:
            return 0
        return min(math.isqrt(length * self.least) >> self.bits, self.least >> 10)

    def shells(self, lengths: Iterable[int]) -> list[int]:
        """Number ascending squared lengths, so that those that tie share a number."""
        numbers, number, end = [], 0, -1
        for length in lengths:
            if length > end:
                number, end = number + 1, length + self.window(length)
            numbers.append(number)
        return numbers

    def below(self, length: int, basis: WorkingBasis, limits: Limits) -> int:
        """Return a bound that excludes every tie with `length`, and lower the slack to suit."""
        gap = max(self.window(length), basis.step)
        if self.bits == FLOAT_TIE_BITS:  # More slack would let the ties through.
            limits.slack = min(limits.slack, gap / (2 * length))
        return length - gap


def shortest(
    basis: WorkingBasis,
    count: int,
    limits: Limits,
    ties: Ties,
    *,
    most_ties: int,
    extending: bool = False,
    only: Vector = (),
) -> list[Found]:
    """Return, by length, the shortest vectors of the `count` best cosets of the head's lattice.

    None is past `limits`. Up to `most_ties` vectors that tie for the last place come too,
    and perhaps some longer ones. With `extending`, only vectors that extend the head to a part of
    a basis count. With `only`, the search keeps to that class.
    """
    bound = limits.overall
    found: list[Found] = []
    leaders: list[int] = []  # A heap of the best lengths of the best classes, negated.
    class_best = last_place = tied = repeats = 0
    for x in lattice_points(basis, limits, ties.bits, only):
        tail = x[basis.head :]
        if extending and math.gcd(*tail) != 1:
            limits.tail, limits.in_class = tail, -1
            continue
        length = basis.squared_length(x)
        if length > limits.of(tail):
            continue
        found.append(Found(length, x))
        repeats = repeats + 1 if tail == limits.tail else 0
        if tail != limits.tail or length < class_best:
            if tail == limits.tail and -class_best in leaders:
                leaders.remove(-class_best)
                heapq.heapify(leaders)
            (heapq.heappush if len(leaders) < count else heapq.heappushpop)(leaders, -length)
            class_best = length
        limits.tail, limits.in_class = tail, class_best + ties.window(class_best)
        if repeats > most_ties:
            limits.in_class = ties.below(class_best, basis, limits)
        if len(leaders) == count:
            window = ties.window(-leaders[0])
            if abs(last_place + leaders[0]) > window:
                last_place, tied = -leaders[0], 0
            tied += length >= last_place - window
            if tied <= most_ties:
                limits.overall = min(bound, -leaders[0] + window)
            else:
                limits.overall = ties.below(-leaders[0], basis, limits)
    return sorted(found)


def basis_rows(basis: WorkingBasis, bound: int) -> list[Found]:
    """Return, by length, the rows outside the head whose squared length is at most `bound`."""
    n, lengths = basis.size, basis.diagonal
    rows = (i for i in range(basis.head, n) if lengths[i] <= bound)
    return sorted(Found(lengths[i], (0,) * i + (1,) + (0,) * (n - 1 - i)) for i in rows)


def in_input_basis(basis: WorkingBasis, found: Sequence[Found]) -> list[Found]:
    """Express vectors in the rows of the input, with the first nonzero coefficient positive."""
    rows = integer_rows(fmpz_mat([list(vector.x) for vector in found]) * basis.transform)
    signed = (row if next(filter(None, row)) > 0 else [-entry for entry in row] for row in rows)
    return [Found(vector.length, tuple(row)) for vector, row in zip(found, signed, strict=True)]


def simplicity(x: Sequence[Any], zero: Any = 0) -> list[Any]:
    """Return the keys that order vectors of one length, so that no rounding noise decides.

    The least sum of sizes comes first, then the larger early sizes, then the positive signs. Each
    coefficient in `x` may be an array, for many vectors; `zero` then sets the type of the sum.
    """
    sizes = [-abs(entry) for entry in x]
    return [-sum(sizes, zero), *sizes, *[-entry for entry in x]]


def simplest_first(found: Sequence[Found], ties: Ties) -> list[Found]:
    """Sort by length, and vectors that tie by `simplicity`."""
    if len(found := sorted(found)) == 1:
        return found
    shells = ties.shells(vector.length for vector in found)
    keys = (simplicity(vector.x) for vector in found)
    return [vector for *_, vector in sorted(zip(shells, keys, found, strict=True))]


def radii(basis: WorkingBasis, count: int) -> Iterable[int]:
    """Yield rising squared radii, from the Gaussian heuristic, until one holds `count` pairs."""
    logs = basis.orthogonal.log_lengths
    enough = min(basis.diagonal) * count**2
    if count <= basis.size:
        enough = min(enough, sorted(basis.diagonal)[count - 1])
    points = 2 * (count + 2 * math.sqrt(count))
    while True:
        estimates = []
        for m in range(1, basis.size + 1):
            log_ball = log_unit_ball_volume(m) / math.log(2)
            estimates.append((2 * (math.log2(points) - log_ball) + sum(logs[:m])) / m)
        whole, part = divmod(max(min(estimates), 0.0), 1.0)
        radius = (int(2 ** (part + 32)) << int(whole) >> 32) + 1
        yield min(radius, enough)
        if radius >= enough:
            return
        points *= 3
