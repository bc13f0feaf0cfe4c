"""An integral as a function of one radius, ready to be enclosed in a ball."""

from __future__ import annotations

from functools import cache

import sympy as sp

from selbergvol._engine.balls import enclose, positive_ball, sign_of
from selbergvol._engine.guards import plain
from selbergvol._engine.profiles import Profile, closed_profile
from selbergvol.exact import sl_integral
from selbergvol.exact._constants import gl_angular_factor, sl_angular_factor
from selbergvol.exact._frobenius import frobenius_profile, has_finite_sum
from selbergvol.exact._tables import (
    closed_form,
    gl_closed_form,
    least_square_radius,
)
from selbergvol.numeric._values import Value, rounded, zero


def value_at(profile: Profile, radius: sp.Expr, digits: int | None, log: bool) -> Value:
    """Return the value of an integral at an exact radius, proved; 0 where the ball is empty."""
    excess = radius * radius / profile.edge_square - 1  # SymPy is slow to take a power.
    side = sign_of(excess)
    if side < 0 or (side == 0 and profile.vanishes_at_edge):
        return zero(digits=digits, log=log)
    lost = profile.lost_bits(positive_ball(excess)) if side else 0
    return rounded(lambda: profile.enclose(enclose(radius)), digits=digits, log=log, lost_bits=lost)


def vanishing_order(n: int) -> int:
    """Return the order at R = 1: N - 1 free singular values, and N (N - 1) / 2 differences."""
    return n * (n + 1) // 2 - 1


@cache
def sl_profile(n: int, norm: str, derivative: int = 0) -> Profile:
    """Return `sl_integral`, or its first derivative."""
    if norm != "frobenius":
        table = closed_form(n, norm).derivative() if derivative else closed_form(n, norm)
        return closed_profile(table.enclose, vanishing_order(n) - derivative)
    edge_square = least_square_radius(n, norm)
    if has_finite_sum(n):
        r = sp.Dummy(positive=True)
        formula = plain(sl_integral(n, r, norm)).diff(r, derivative)
        order = vanishing_order(n) // 2 - derivative
        return closed_profile(lambda radius: enclose(formula, {r: radius}), order, edge_square)
    return frobenius_profile(n, derivative)


@cache
def sl_volume_profile(n: int, norm: str) -> Profile:
    """Return `sl_volume`."""
    return sl_profile(n, norm).times(sl_angular_factor(n))


@cache
def gl_profile(n: int) -> Profile:
    """Return `gl_integral` as a function of ``R1 R2``."""
    return closed_profile(gl_closed_form(n).enclose, vanishing_order(n) + 1)


@cache
def gl_volume_profile(n: int) -> Profile:
    """Return `gl_volume` as a function of ``R1 R2``."""
    return gl_profile(n).times(gl_angular_factor(n))
