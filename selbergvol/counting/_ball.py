"""Decide exactly whether a matrix lies in a ball, from its entries or its Gram invariants.

The invariants of k rows are the elementary symmetric functions ``e_0 = 1, e_1, ..., e_k`` of the
eigenvalues of their Gram matrix. They are integers, and the eigenvalues are real.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import sympy as sp
from flint import fmpz_mat
from numpy.typing import NDArray

from selbergvol._base.arguments import CountingNorm, check_counting_norm, check_dimension
from selbergvol._engine.expressions.enclosure import enclose
from selbergvol._engine.expressions.reals import exact_radius
from selbergvol._engine.expressions.signs import sign_of
from selbergvol._engine.numbers.balls import refine, to_fraction
from selbergvol._family import Ring, checked_ring
from selbergvol.errors import InputError

_BRACKET_BITS = 128
# Far above the error of an eigenvalue in doubles. Nearer to the boundary, the exact test decides.
_MARGIN = 1e-9


class Ball(ABC):
    """The matrices of SL_N(ring) of norm at most `radius`, with ``low <= radius**2 <= high``."""

    norm: CountingNorm
    has_volume = True
    fields: tuple[str, ...] = ("real", "complex")
    #: The largest N that is sampled. Past it, too few proposals are accepted.
    largest_sampled = 5
    #: The largest R^2 that is counted, by N from 2 on. Each takes up to about an hour on two cores.
    #: Past N=8 the weight of one symmetry class would come too near 2^63.
    largest_squares: tuple[int, ...]
    #: Of the matrix and its inverse, how many have their singular values bounded.
    sides: int

    def __init__(self, n: int, radius: sp.Expr, ring: Ring) -> None:
        self.n, self.radius, self.ring = n, radius, ring
        self.square = radius**2
        self.low, self.high = _bracket(self.square)
        self._roots_fit_exactly = lru_cache(maxsize=4096)(self._decide)

    @cached_property
    def whole_square(self) -> int:
        """The integer part of ``radius**2``."""
        if self.square.is_Rational:
            return int(self.square.p // self.square.q)
        nearest = math.floor(self.high)
        if self.low < nearest:
            bits = nearest.bit_length() + 8
            nearest = round(to_fraction(refine(lambda: enclose(self.square), bits)))
        return nearest - (not self.reaches(nearest))

    @property
    def largest_entry(self) -> int | None:
        """The bound on the entries, if the invariants do not imply it."""
        return None

    def reaches(self, square: int) -> bool:
        """Return whether ``square <= radius**2``."""
        return self._roots_fit((1, square))

    def exceeds(self, square: int) -> bool:
        """Return whether ``square < radius**2``."""
        return square < self.low or (square < self.high and sign_of(self.square - square) > 0)

    def is_empty(self) -> bool:
        """Return whether even the identity, which has the least norm, lies outside."""
        return not self.admits((1, 1))

    def holds_only_permutations(self) -> bool:
        """Return whether the least shear, which has the next least norm, lies outside."""
        return self.n == 1 or not self._admits_shear()

    def minor_bound(self, size: int) -> int:
        """Return a bound on the Gram determinant of any `size` rows of a matrix in the ball."""
        return 1 if size in (0, self.n) else math.floor(self._largest_minor(size))

    def holds(self, rows: Sequence[Sequence[int]]) -> bool:
        """Return whether N rows lie in the ball. Fewer rows that fail start no matrix in it."""
        basis = fmpz_mat(rows)
        coefficients = (basis * basis.transpose()).charpoly().coeffs()
        return self.admits([abs(int(value)) for value in reversed(coefficients)])

    @abstractmethod
    def holds_each(self, stack: NDArray[Any]) -> NDArray[np.bool_]:
        """Do as `holds` for each matrix of a stack, whose type must hold its sum of squares."""

    @abstractmethod
    def cover(self) -> tuple[int, int]:
        """Return d and S: in N-1 rows, each block of d entries has a sum of squares at most S."""

    @abstractmethod
    def admits(self, invariants: Sequence[int]) -> bool:
        """Do as `holds`, from the invariants of the rows' Gram matrix alone."""

    @abstractmethod
    def trace_bound(self) -> int:
        """Return a bound on the squared Frobenius norm, the least one if that is the ball's norm.

        The trace is convex in the logarithms of the eigenvalues, so it is greatest when all of
        them but one are at their bounds.
        """

    @abstractmethod
    def _largest_minor(self, size: int) -> Fraction: ...

    @property
    def shear_norm(self) -> str:
        """The norm of the least shear, as text."""
        return "(1 + sqrt(5))/2"

    def _admits_shear(self) -> bool:
        return self._roots_fit((1, 3, 1))

    def _roots_fit(self, invariants: tuple[int, ...]) -> bool:
        """Return whether no root of ``sum((-1)**j * e_j * t**(k-j))`` exceeds ``radius**2``."""
        # The roots are positive, so their sum settles it with no long powers of a huge radius.
        if invariants[1] <= self.low or _no_root_above(invariants, self.low):
            return True
        if self.low == self.high or not _no_root_above(invariants, self.high):
            return False
        return self._roots_fit_exactly(invariants)

    def _decide(self, invariants: tuple[int, ...]) -> bool:
        if self.square.is_Rational:
            return _no_root_above(invariants, Fraction(self.square.p, self.square.q))
        return all(sign_of(value) >= 0 for value in _derivatives(invariants, self.square, 1))


class _OperatorBall(Ball):
    norm: CountingNorm = "operator"
    largest_squares, sides = (10**12, 80**2, 10**2, 20, 9, 6, 5), 1

    def holds_each(self, stack: NDArray[Any]) -> NDArray[np.bool_]:
        scaled = stack.astype(np.float64) / float(self._root)
        squares = np.linalg.eigvalsh(scaled @ scaled.transpose(0, 2, 1))[:, -1]
        verdicts: NDArray[np.bool_] = squares < 1
        for index in np.flatnonzero(abs(squares - 1) < _MARGIN):
            verdicts[index] = self.holds(stack[index].tolist())
        return verdicts

    @cached_property
    def _root(self) -> Fraction:
        return to_fraction(refine(lambda: enclose(self.radius), 64))

    def cover(self) -> tuple[int, int]:
        # A row as long as the norm is orthogonal to the others, so it divides the determinant.
        longest = self.whole_square - (not self.exceeds(self.whole_square))
        return self.n, 1 if self.holds_only_permutations() else longest

    def admits(self, invariants: Sequence[int]) -> bool:
        return self._roots_fit(tuple(invariants))

    def trace_bound(self) -> int:
        return math.floor((self.n - 1) * self.high + self.high ** (1 - self.n))

    def _largest_minor(self, size: int) -> Fraction:
        return self.high**size


class _FrobeniusBall(Ball):
    norm = "frobenius"
    largest_squares, sides = (10**12, 120**2, 16**2, 60, 30, 23, 20), 0

    def holds_each(self, stack: NDArray[Any]) -> NDArray[np.bool_]:
        room = self.whole_square - self.n + stack.shape[1]
        return np.asarray((stack * stack).sum(axis=(1, 2)) <= room)

    def cover(self) -> tuple[int, int]:
        if self.holds_only_permutations():
            return self.n, 1
        return self.n * (self.n - 1), self.whole_square - 1

    def admits(self, invariants: Sequence[int]) -> bool:
        return self.reaches(invariants[1] + self.n + 1 - len(invariants))

    def trace_bound(self) -> int:
        return self.whole_square

    def _largest_minor(self, size: int) -> Fraction:
        return ((self.high - self.n + size) / size) ** size

    @property
    def shear_norm(self) -> str:
        return f"sqrt({self.n + 1})"

    def _admits_shear(self) -> bool:
        return self.reaches(self.n + 1)


class _TwoSidedBall(_OperatorBall):
    # It is the operator ball for N=2, and a vanishing share of that ball beyond.
    norm, largest_sampled, fields = "two-sided", 2, ("real",)
    largest_squares, sides = (10**12, 150**2, 14**2, 36, 12, 8, 6), 2

    def admits(self, invariants: Sequence[int]) -> bool:
        return self._roots_fit(tuple(invariants)) and self._roots_fit(tuple(reversed(invariants)))

    def trace_bound(self) -> int:
        return math.floor(self.n // 2 * (self.high + 1 / self.high) + self.n % 2)

    def _largest_minor(self, size: int) -> Fraction:
        # A minor of a matrix of determinant 1 is the complementary minor of its inverse.
        return self.high ** min(size, self.n - size)


class _MaxBall(Ball):
    norm, largest_sampled, fields, has_volume = "max", 8, ("real",), False
    largest_squares, sides = (10**20, 50**2, 6**2, 2**2, 1), 0

    @property
    def largest_entry(self) -> int:
        return math.isqrt(self.whole_square)

    def holds(self, rows: Sequence[Sequence[int]]) -> bool:
        return all(abs(entry) <= self.largest_entry for row in rows for entry in row)

    def holds_each(self, stack: NDArray[Any]) -> NDArray[np.bool_]:
        return np.asarray((abs(stack) <= self.largest_entry).all(axis=(1, 2)))

    def cover(self) -> tuple[int, int]:
        return 1, self.largest_entry**2

    def admits(self, invariants: Sequence[int]) -> bool:
        return invariants[1] <= (len(invariants) - 1) * self.n * self.largest_entry**2

    def trace_bound(self) -> int:
        return (self.n * self.largest_entry) ** 2

    def _largest_minor(self, size: int) -> Fraction:
        return Fraction(self.n * self.largest_entry**2) ** size

    @property
    def shear_norm(self) -> str:
        return "1"

    def _admits_shear(self) -> bool:
        return self.reaches(1)


_BALLS: dict[CountingNorm, type[Ball]] = {
    "operator": _OperatorBall,
    "frobenius": _FrobeniusBall,
    "two-sided": _TwoSidedBall,
    "max": _MaxBall,
}


def has_volume(norm: Any) -> bool:
    """Return whether the balls of a norm have a known volume, and so a prediction."""
    return _BALLS[check_counting_norm(norm)].has_volume


def checked_ball(
    n: Any,
    R: Any,
    norm: Any,
    maximum: int | None = 1000,
    context: str = "for counting",
    *,
    ring: Any = "integers",
) -> Ball:
    """Return the ball that a user's arguments describe, with N at most `maximum`."""
    kind, entries = _BALLS[check_counting_norm(norm)], checked_ring(ring)
    if entries.field not in kind.fields:
        raise InputError(f"the {kind.norm} norm is offered over Z only, not over {entries.symbol}")
    return kind(check_dimension(n, maximum=maximum, context=context), exact_radius(R), entries)


def _derivatives(invariants: Sequence[int], numerator: Any, denominator: int) -> Iterator[Any]:
    """Yield positive multiples of the polynomial and its derivatives at a point, by Horner."""
    terms = [value * (-denominator) ** j for j, value in enumerate(invariants)]
    while len(terms) > 1:
        for j in range(1, len(terms)):
            terms[j] += terms[j - 1] * numerator
        yield terms.pop()


def _no_root_above(invariants: Sequence[int], point: Fraction) -> bool:
    # Descartes' rule of signs is exact when every root is real.
    return all(value >= 0 for value in _derivatives(invariants, *point.as_integer_ratio()))


def _bracket(square: sp.Expr) -> tuple[Fraction, Fraction]:
    if square.is_Rational and square.q.bit_length() <= _BRACKET_BITS:
        return Fraction(square.p, square.q), Fraction(square.p, square.q)
    if sign_of(square) == 0:
        return Fraction(0), Fraction(0)
    middle = to_fraction(refine(lambda: enclose(square), _BRACKET_BITS + 8))
    error = middle / 2**_BRACKET_BITS
    return middle - error, middle + error
