"""An integral as a function of one radius, ready to be enclosed in a ball."""

from __future__ import annotations

from functools import cache

import sympy as sp

from selbergvol._engine.balls import enclose, positive_ball, sign_of
from selbergvol._engine.profiles import Profile
from selbergvol._family import Family
from selbergvol.exact._door import gl_angular_factor, residue_sum, sl_angular_factor
from selbergvol.numeric._pfaffian import pfaffian_profile
from selbergvol.numeric._values import Value, rounded, zero


def value_at(profile: Profile, radius: sp.Expr, digits: int | None, log: bool) -> Value:
    """Return the value of an integral at an exact radius, proved; 0 where the ball is empty."""
    excess = radius * radius / profile.edge_square - 1  # SymPy is slow to take a power.
    side = sign_of(excess)
    if side < 0 or (side == 0 and profile.vanishes_at_edge):
        return zero(digits=digits, log=log)
    lost = profile.lost_bits(positive_ball(excess)) if side else 0
    return rounded(lambda: profile.enclose(enclose(radius)), digits=digits, log=log, lost_bits=lost)


@cache
def sl_profile(family: Family, derivative: int = 0) -> Profile:
    """Return `sl_integral`, or its first derivative."""
    return residue_sum(family).profile(derivative)


@cache
def sl_volume_profile(family: Family) -> Profile:
    """Return `sl_volume`."""
    return sl_profile(family).times(sl_angular_factor(family))


@cache
def gl_profile(n: int) -> Profile:
    """Return `gl_integral` as a function of ``R1 R2``."""
    return pfaffian_profile(n)


@cache
def gl_volume_profile(n: int) -> Profile:
    """Return `gl_volume` as a function of ``R1 R2``."""
    return gl_profile(n).times(gl_angular_factor(n))
