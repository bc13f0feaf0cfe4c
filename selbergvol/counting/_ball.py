"""Decide exactly whether a matrix lies in a ball, from the invariants of its Gram matrix.

The invariants of k rows are the elementary symmetric functions ``e_0 = 1, e_1, ..., e_k`` of the
eigenvalues of their Gram matrix. They are integers, and the eigenvalues are real.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any

import sympy as sp

from selbergvol._base.arguments import Norm
from selbergvol._engine.balls import enclose, refine, sign_of, to_fraction

_BRACKET_BITS = 128


class Ball:
    """The matrices of SL_N(Z) of norm at most `radius`, with ``low <= radius**2 <= high``."""

    def __init__(self, n: int, radius: sp.Expr, norm: Norm) -> None:
        self.n, self.radius, self.norm = n, radius, norm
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
        return not self.reaches(self.n if self.norm == "frobenius" else 1)

    def holds_only_permutations(self) -> bool:
        """Return whether the least shear, which has the next least norm, lies outside."""
        if self.n == 1:
            return True
        if self.norm == "frobenius":
            return not self.reaches(self.n + 1)
        return not self._roots_fit((1, 3, 1))

    def admits(self, invariants: Sequence[int]) -> bool:
        """Return whether N rows lie in the ball. Fewer rows that fail start no matrix in it."""
        if self.norm == "frobenius":
            return self.reaches(invariants[1] + self.n + 1 - len(invariants))
        return self._roots_fit(tuple(invariants)) and (
            self.norm == "operator" or self._roots_fit(tuple(reversed(invariants)))
        )

    def trace_bound(self) -> int:
        """Return a bound on the squared Frobenius norm, the least one if that is the ball's norm.

        The trace is convex in the logarithms of the eigenvalues, so it is greatest when all of
        them but one are at their bounds.
        """
        n, square = self.n, self.high
        if self.norm == "frobenius":
            return math.floor(square) - (not self.reaches(math.floor(square)))
        if self.norm == "operator":
            return math.floor((n - 1) * square + square ** (1 - n))
        return math.floor(n // 2 * (square + 1 / square) + n % 2)

    def minor_bound(self, size: int) -> int:
        """Return a bound on the Gram determinant of any `size` rows of a matrix in the ball."""
        if size in (0, self.n):
            return 1
        if self.norm == "frobenius":
            return math.floor(((self.high - self.n + size) / size) ** size)
        # A minor of a matrix of determinant 1 is the complementary minor of its inverse.
        power = min(size, self.n - size) if self.norm == "two-sided" else size
        return math.floor(self.high**power)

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
