"""Interpolation at Chebyshev's nodes: solved in balls, tested between nodes, and run in doubles."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from functools import cache

import numpy as np
from flint import arb, arb_mat, arb_poly

from selbergvol._base.arrays import Doubles
from selbergvol._engine.numbers.balls import working_precision
from selbergvol.errors import AccuracyError

BITS = 192
_NODES_ON_A_PIECE = 24
_NARROWEST_PIECE = 1e-4


@cache
def points(size: int) -> tuple[float, ...]:
    """Return `size` nodes in (-1, 1), then the two outermost points at which the error peaks."""
    peak = math.cos(math.pi / size)
    return *(math.cos(math.pi * (k + 0.5) / size) for k in range(size)), -peak, peak


@cache
def _values_to_coefficients(size: int) -> arb_mat:
    return arb_mat([[arb(x) ** k for k in range(size)] for x in points(size)[:size]]).inv()


def interpolant(values: Sequence[arb], tolerance: float) -> list[arb] | None:
    """Return the coefficients of 1, x, ... from the values at `points`, or None if they err."""
    size = len(values) - 2
    with working_precision(BITS):
        coefficients = (_values_to_coefficients(size) * arb_mat(size, 1, values[:size])).entries()
        tests = zip(points(size)[size:], values[size:], strict=True)
        is_close = all(abs(arb_poly(coefficients)(x) - y) < tolerance for x, y in tests)
    return coefficients if is_close else None


def horner(falling: Iterable[Doubles], x: Doubles, total: Doubles) -> Doubles:
    """Return ``... + c_2 x**2 + c_1 x``, from coefficients in that order; `total` is zeros."""
    for coefficient in falling:
        total += coefficient
        total *= x
    return total


class Piecewise:
    """Several functions of one variable, on pieces that are built when first needed.

    A piece is halved until each function errs by less than `tolerance` times the sum of its
    floor and its least size there. No function is evaluated at an end of a piece.
    """

    def __init__(
        self,
        functions: Callable[[arb], Sequence[arb]],
        floors: Sequence[float],
        tolerance: float,
        is_hopeless: Callable[[float, float], bool] = lambda low, high: False,
    ) -> None:
        self._functions, self._floors, self._tolerance = functions, floors, tolerance
        self._is_hopeless = is_hopeless
        self._pieces: dict[tuple[float, float], Doubles | None] = {}

    def _piece(self, low: float, high: float) -> Doubles | None:
        """Return the coefficients, a column for each function, or None if it must be halved."""
        if self._is_hopeless(low, high):
            return None
        if high - low < _NARROWEST_PIECE * max(-low, high):
            raise AccuracyError("a function cannot be interpolated to double precision")
        middle = (low + high) / 2
        with working_precision(BITS):
            nodes = [middle + arb(x) * (high - middle) for x in points(_NODES_ON_A_PIECE)]
        columns = []
        for *values, floor in zip(*map(self._functions, nodes), self._floors, strict=True):
            scale = floor + min(abs(float(value)) for value in values)
            if (column := interpolant(values, self._tolerance * scale)) is None:
                return None
            columns.append(list(map(float, column)))
        return np.array(columns).T

    def __call__(self, t: Doubles, low: float, high: float, rows: slice = slice(None)) -> Doubles:
        """Return a row of values for each function, at a flat array of points from low to high."""
        result = np.zeros((len(self._floors[rows]), len(t)))
        if not len(t):
            return result
        if (low, high) not in self._pieces:
            self._pieces[low, high] = self._piece(low, high)
        piece, middle = self._pieces[low, high], (low + high) / 2
        if piece is not None:
            x = (t - middle) / (high - middle)
            return np.asarray(horner(piece[:0:-1, rows, None], x, result) + piece[0, rows, None])
        left = t < middle
        for side, ends in ((left, (low, middle)), (~left, (middle, high))):
            here = np.flatnonzero(side)
            result[:, here] = self(t[here], *ends, rows)
        return result
