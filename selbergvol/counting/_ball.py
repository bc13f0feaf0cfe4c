"""Decide exactly whether a matrix lies in a ball, from the invariants of its Gram matrix.

The invariants of k rows are the elementary symmetric functions ``e_0 = 1, e_1, ..., e_k`` of the
eigenvalues of their Gram matrix. They are integers, and the eigenvalues are real.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any

import sympy as sp

from selbergvol._base.arguments import Norm
from selbergvol._engine.balls import enclose, refine, sign_of, to_fraction
from selbergvol._engine.reals import exact_radius
from selbergvol._family import Family, checked_family

_BRACKET_BITS = 128


class Ball(ABC):
    """The matrices of SL_N(Z) of norm at most `radius`, with ``low <= radius**2 <= high``."""

    #: The largest R^2 that is counted, by N from 2 on. Each takes up to about an hour on two cores.
    #: Past N=8 the weight of one symmetry class would come too near 2^63.
    largest_squares: tuple[int, ...]
    #: Of the matrix and its inverse, how many have their singular values bounded.
    sides: int

    def __init__(self, family: Family, radius: sp.Expr) -> None:
        self.family, self.n, self.radius = family, family.n, radius
        self.square = radius**2
        self.low, self.high = _bracket(self.square)
        self._roots_fit_exactly = lru_cache(maxsize=4096)(self._decide)

    def reaches(self, square: int) -> bool:
        """Return whether ``square <= radius**2``."""
        return self._roots_fit((1, square))

    def exceeds(self, square: int) -> bool:
        """Return whether ``square < radius**2``."""
        return square < self.low or (square < self.high and sign_of(self.square - square) > 0)

    def is_empty(self) -> bool:
        """Return whether even the identity, which has the least norm, lies outside."""
        return not self.reaches(self.family.least_square_radius)

    def holds_only_permutations(self) -> bool:
        """Return whether the least shear, which has the next least norm, lies outside."""
        return self.n == 1 or not self._admits_shear()

    def minor_bound(self, size: int) -> int:
        """Return a bound on the Gram determinant of any `size` rows of a matrix in the ball."""
        return 1 if size in (0, self.n) else math.floor(self._largest_minor(size))

    @abstractmethod
    def admits(self, invariants: Sequence[int]) -> bool:
        """Return whether N rows lie in the ball. Fewer rows that fail start no matrix in it."""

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
    largest_squares, sides = (10**12, 80**2, 10**2, 20, 9, 6, 5), 1

    def admits(self, invariants: Sequence[int]) -> bool:
        return self._roots_fit(tuple(invariants))

    def trace_bound(self) -> int:
        return math.floor((self.n - 1) * self.high + self.high ** (1 - self.n))

    def _largest_minor(self, size: int) -> Fraction:
        return self.high**size


class _FrobeniusBall(Ball):
    largest_squares, sides = (10**12, 120**2, 16**2, 60, 30, 23, 20), 0

    def admits(self, invariants: Sequence[int]) -> bool:
        return self.reaches(invariants[1] + self.n + 1 - len(invariants))

    def trace_bound(self) -> int:
        return math.floor(self.high) - (not self.reaches(math.floor(self.high)))

    def _largest_minor(self, size: int) -> Fraction:
        return ((self.high - self.n + size) / size) ** size

    @property
    def shear_norm(self) -> str:
        return f"sqrt({self.n + 1})"

    def _admits_shear(self) -> bool:
        return self.reaches(self.n + 1)


class _TwoSidedBall(Ball):
    largest_squares, sides = (10**12, 150**2, 14**2, 36, 12, 8, 6), 2

    def admits(self, invariants: Sequence[int]) -> bool:
        return self._roots_fit(tuple(invariants)) and self._roots_fit(tuple(reversed(invariants)))

    def trace_bound(self) -> int:
        return math.floor(self.n // 2 * (self.high + 1 / self.high) + self.n % 2)

    def _largest_minor(self, size: int) -> Fraction:
        # A minor of a matrix of determinant 1 is the complementary minor of its inverse.
        return self.high ** min(size, self.n - size)


_BALLS: dict[Norm, type[Ball]] = {
    "operator": _OperatorBall,
    "frobenius": _FrobeniusBall,
    "two-sided": _TwoSidedBall,
}


def checked_ball(
    n: Any, R: Any, norm: Any, maximum: int = 1000, context: str = "for counting"
) -> Ball:
    """Return the ball that a user's arguments describe, with N at most `maximum`."""
    family = checked_family(n, norm, maximum=maximum, context=context)
    return _BALLS[family.norm](family, exact_radius(R))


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
