"""An integral as a function of one radius, ready to be enclosed in a ball."""

from __future__ import annotations

from dataclasses import replace
from functools import cache, lru_cache, partial

import sympy as sp
from flint import arb, ctx

from selbergvol._engine.approximation.profiles import Choice, Profile
from selbergvol._engine.expressions.enclosure import enclose
from selbergvol._engine.expressions.signs import positive_ball, sign_of
from selbergvol._engine.numbers.balls import working_precision
from selbergvol._engine.numbers.proved_numbers import result_bits
from selbergvol._family import Family
from selbergvol.exact._door import ball_transform, gl_angular_factor, sl_angular_factor
from selbergvol.mellin import _door as mellin
from selbergvol.numeric._pfaffian import pfaffian_profile
from selbergvol.numeric._values import Value, rounded, zero

_N = sp.Symbol("N", integer=True, positive=True)


def value_at(profile: Profile | Choice, radius: sp.Expr, digits: int | None, log: bool) -> Value:
    """Return the value of an integral at an exact radius, proved; 0 where the ball is empty."""
    excess = radius * radius / profile.edge_square - 1  # SymPy is slow to take a power.
    side = sign_of(excess)
    if side < 0 or (side == 0 and profile.vanishes_at_edge):
        return zero(digits=digits, log=log)
    ball = positive_ball(excess) if side else arb(0)
    route = profile.route(ball, result_bits(digits))
    lost = route.lost_bits(ball) if side else 0
    return rounded(lambda: route.enclose(enclose(radius)), digits=digits, log=log, lost_bits=lost)


@cache
def _angular_formula(family: Family) -> sp.Expr:
    # At large N a Product of balls is far quicker than the exact number, of millions of digits.
    return sl_angular_factor(family if family.n <= family.max_n else replace(family, n=_N))


@lru_cache(maxsize=64)
def _angular_ball(family: Family, bits: int) -> arb:
    with working_precision(bits + 32):
        return enclose(_angular_formula(family), {_N: arb(family.n)})


def angular_factor(family: Family) -> arb:
    """Return `sl_volume` over `sl_integral`, at the working precision."""
    return _angular_ball(family, ctx.prec)


@cache
def sl_profile(family: Family, derivative: int = 0) -> Profile | Choice:
    """Return `sl_integral`, or its first derivative."""
    return mellin.profile(ball_transform(family), derivative)


@cache
def sl_volume_profile(family: Family) -> Profile | Choice:
    """Return `sl_volume`."""
    return sl_profile(family).times(partial(angular_factor, family))


@cache
def gl_profile(n: int) -> Profile:
    """Return `gl_integral` as a function of ``R1 R2``."""
    return pfaffian_profile(n)


@cache
def gl_volume_profile(n: int) -> Profile:
    """Return `gl_volume` as a function of ``R1 R2``."""
    return gl_profile(n).times(partial(enclose, gl_angular_factor(n)))
