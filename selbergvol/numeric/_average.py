"""Values of the means of symmetric functions over a ball in SL_N."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any

import sympy as sp
from flint import acb, arb

from selbergvol._base.arguments import check_flag, shown
from selbergvol._engine.approximation.profiles import Choice, Profile
from selbergvol._engine.expressions.enclosure import enclose, enclose_complex
from selbergvol._engine.expressions.signs import positive_ball
from selbergvol._engine.numbers.balls import BITS_TO_TELL_FROM_ZERO, refine_parts
from selbergvol._engine.numbers.proved_numbers import result_bits
from selbergvol._family import evaluated_family
from selbergvol.errors import AccuracyError, InputError, InputTypeError
from selbergvol.exact._door import (
    Mean,
    by_degree,
    check_averaged,
    checked_function,
    is_least_radius,
    mean_of,
)
from selbergvol.mellin import _door as mellin
from selbergvol.numeric._expressions import evaluate
from selbergvol.numeric._profiles import sl_profile
from selbergvol.numeric._values import Value, as_value, rounded
from selbergvol.numeric._volumes import over_radii


@lru_cache(maxsize=32)
def _profile(mean: Mean) -> Choice:
    """Return the mean as a function of the radius. Each integral in it takes its own route."""
    volume = sl_profile(mean.family)
    integrals = [
        (factor, mellin.profile(transform))
        for factor, combination in mean.combinations.items()
        for transform in by_degree(mean.family, combination)
    ]

    def route(excess: arb, bits: int) -> Profile:
        below = volume.route(excess, bits)
        above = [(factor, integral.route(excess, bits)) for factor, integral in integrals]

        def value(radius: arb) -> arb | acb:
            total = sum(enclose_complex(factor) * top.enclose(radius) for factor, top in above)
            return enclose_complex(mean.constant) + total / below.enclose(radius)

        def lost_bits(excess: arb) -> int:
            return max(part.lost_bits(excess) for _, part in [(1, below), *above])

        return Profile(value, lost_bits, volume.edge_square, vanishes_at_edge=False)

    return Choice(route, volume.edge_square, vanishes_at_edge=False)


def _of_formula(exact: sp.Expr, digits: int | None, log: bool) -> Value:
    if not log:
        return evaluate(exact, digits=digits)
    return _logarithm(evaluate(exact, digits=17), partial(enclose, exact), digits, 0)


def _logarithm(rough: Any, enclosure: Callable[[], arb], digits: int | None, lost: int) -> Value:
    if rough.imag != 0 or rough.real < 0:
        raise InputError(f"log=True needs a mean that is not negative, but it is {shown(rough)}")
    return rounded(enclosure if rough != 0 else arb, digits=digits, log=True, lost_bits=lost)


def _value(mean: Mean, radius: sp.Expr, digits: int | None, log: bool) -> Value:
    family = mean.family
    if is_least_radius(family, radius) or not mean.combinations:
        return _of_formula(mean.at_identity(), digits, log)
    bits, excess = result_bits(digits), positive_ball(radius**2 / family.least_square_radius - 1)
    route = _profile(mean).route(excess, bits)
    lost = route.lost_bits(excess)
    start = bits + 32 + lost

    def enclosure() -> arb | acb:
        return route.enclose(enclose(radius))

    try:
        ball = refine_parts(
            enclosure, bits, start=start, max_bits=4 * start + BITS_TO_TELL_FROM_ZERO
        )
    except AccuracyError:  # The mean may be 0, which only the formula can show.
        if family.n > family.max_n:
            raise
        return _of_formula(mean.formula(radius), digits, log)
    if ball.imag.is_zero():
        ball = ball.real
    if log:
        return _logarithm(as_value(ball, 17), lambda: enclosure().real, digits, lost)
    return as_value(ball, digits)


def average(
    f: Any,
    n: int,
    R: Any,
    norm: str = "operator",
    *,
    field: str = "real",
    digits: int | None = None,
    log: bool = False,
) -> Value:
    """Return the mean of a symmetric function of the squared singular values over a ball.

    `selbergvol.exact.average` gives the definition.

    Parameters
    ----------
    f : sympy.Expr
        As for `selbergvol.exact.average`, with numbers for coefficients. They may be complex.
    n : int
        At most 1000.
    R : real number or array_like
        At least 1, or ``sqrt(N)`` for the Frobenius norm.
    norm : {"operator", "frobenius"}
    field, digits
        As for `sl_integral`.
    log : bool
        Return the natural logarithm of a mean that is not negative, which does not overflow.

    Returns
    -------
    float, numpy.ndarray or mpmath.mpf
        Doubles have a relative error below 1e-12.

    Examples
    --------
    >>> from selbergvol.exact import power_sum
    >>> average(power_sum(1), 2, [1, 2, 4])
    array([2.     , 3.125  , 9.03125])
    >>> print(average(power_sum(2) * power_sum(1), 3, "3/2", digits=24))
    22.1282761706396131241253
    """
    family = check_averaged(evaluated_family(n, norm, field))
    f, log = checked_function(f, family.n), check_flag(log, "log")
    digits = None if digits is None else family.check_digits(digits)
    mean = mean_of(f, family)
    factors = [mean.constant, *mean.combinations]
    if symbols := sorted({str(x) for factor in factors for x in factor.free_symbols}):
        raise InputTypeError(
            f"the coefficients of f must be numbers, but hold {', '.join(symbols)}; "
            "use exact.average"
        )
    derive = partial(_profile, mean) if all(factor.is_real for factor in factors) else None
    return over_radii(partial(_value, mean, digits=digits, log=log), derive, {"R": R}, digits, log)
