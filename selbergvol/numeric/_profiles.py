"""An integral as a function of one radius, ready to be enclosed in a ball."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import sympy as sp
from flint import arb

from selbergvol._core.balls import enclose, log2_size, positive_ball, sign_of
from selbergvol.exact import sl_integral
from selbergvol.exact._constants import gl_angular_factor, sl_angular_factor
from selbergvol.exact._frobenius import has_finite_sum
from selbergvol.exact._tables import (
    closed_form,
    frobenius_series,
    gl_closed_form,
    least_square_radius,
)
from selbergvol.numeric._values import Value, rounded, zero


@dataclass(frozen=True, eq=False)
class Profile:
    """A function that is zero for ``R**2 < edge_square`` and non-negative beyond."""

    #: Encloses the function at the working precision.
    enclose: Callable[[arb], arb]
    #: Guesses the bits that cancel, from ``R**2 / edge_square - 1``.
    lost_bits: Callable[[arb], int]
    edge_square: int
    vanishes_at_edge: bool

    def value(self, radius: sp.Expr, digits: int | None, log: bool) -> Value:
        """Return the value at an exact radius, proved."""
        excess = radius * radius / self.edge_square - 1  # SymPy is slow to take a power.
        side = sign_of(excess)
        if side < 0 or (side == 0 and self.vanishes_at_edge):
            return zero(digits=digits, log=log)
        lost = self.lost_bits(positive_ball(excess)) if side else 0
        return rounded(
            lambda: self.enclose(enclose(radius)), digits=digits, log=log, lost_bits=lost
        )

    def times(self, factor: sp.Expr) -> Profile:
        """Return the function times a positive constant."""
        return Profile(
            lambda radius: enclose(factor) * self.enclose(radius),
            self.lost_bits,
            self.edge_square,
            self.vanishes_at_edge,
        )


def cancellation(order: int, excess: arb) -> int:
    """Guess the bits that a closed form loses when it vanishes to this order at the edge."""
    return math.ceil(max(order, 0) * log2_size(1 + 2 / excess.log1p()))


def vanishing_order(n: int) -> int:
    """Return the order at R = 1: N - 1 free singular values, and N (N - 1) / 2 differences."""
    return n * (n + 1) // 2 - 1


def _closed(function: Callable[[arb], arb], order: int, edge_square: int = 1) -> Profile:
    return Profile(function, lambda excess: cancellation(order, excess), edge_square, order > 0)


@cache
def sl_profile(n: int, norm: str, derivative: int = 0) -> Profile:
    """Return `sl_integral`, or its first derivative."""
    if norm != "frobenius":
        table = closed_form(n, norm).derivative() if derivative else closed_form(n, norm)
        return _closed(table.enclose, vanishing_order(n) - derivative)
    edge_square = least_square_radius(n, norm)
    if has_finite_sum(n):
        r = sp.Dummy(positive=True)
        formula = sl_integral(n, r, norm).diff(r, derivative)
        order = vanishing_order(n) // 2 - derivative
        return _closed(lambda radius: enclose(formula, {r: radius}), order, edge_square)
    series = frobenius_series(n)
    return Profile(lambda r: series.enclose(r, derivative), series.lost_bits, edge_square, True)


@cache
def sl_volume_profile(n: int, norm: str) -> Profile:
    """Return `sl_volume`."""
    return sl_profile(n, norm).times(sl_angular_factor(n))


@cache
def gl_profile(n: int) -> Profile:
    """Return `gl_integral` as a function of ``R1 R2``."""
    return _closed(gl_closed_form(n).enclose, vanishing_order(n) + 1)


@cache
def gl_volume_profile(n: int) -> Profile:
    """Return `gl_volume` as a function of ``R1 R2``."""
    return gl_profile(n).times(gl_angular_factor(n))
