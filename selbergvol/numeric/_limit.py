"""Values of the limit of large N: the saddle at a given radius, the rate, and the law."""

from __future__ import annotations

from functools import cache, lru_cache
from typing import Any

import sympy as sp
from flint import arb, ctx

from selbergvol._base.arguments import Norm, check_digits
from selbergvol._engine.approximation.tails import CUT_BITS, Anchor, TailTable
from selbergvol._engine.expressions.enclosure import enclose
from selbergvol._engine.expressions.reals import exact_radius
from selbergvol._engine.expressions.signs import positive_ball, sign_of
from selbergvol._engine.numbers.balls import log2_size, refine, working_precision
from selbergvol._engine.numbers.proved_numbers import result_bits
from selbergvol.errors import AccuracyError
from selbergvol.exact._door import A, X, at_zero, limit_norm, saddle
from selbergvol.numeric._values import Value, as_value, elementwise, zero

_NEWTON_STEPS = 60
_MAX_DIGITS = 20_000


@cache
def _critical_radius(norm: Norm) -> sp.Expr:
    return sp.exp(at_zero(saddle(norm).log_radius))


def _is_past_change(norm: Norm, radius: sp.Expr) -> bool:
    return sign_of(radius - _critical_radius(norm)) >= 0


def _saddle_at(norm: Norm, radius: sp.Expr) -> arb:
    """Return a, to the working precision, for a radius between 1 and the critical one."""
    curve, critical, bits = saddle(norm).log_radius, _critical_radius(norm), ctx.prec
    nearest = min(positive_ball(radius - 1), positive_ball(critical - radius))
    # The curve cancels at both ends, by up to twice the bits of the distance from the end.
    with working_precision(bits + 64 + 3 * int(abs(log2_size(nearest)))):
        wanted, top, slope = enclose(radius).log(), enclose(critical).log(), curve.diff(A)
        # The logarithm of the odds of log R against its distance from the top is nearly -log a.
        odds = wanted / (top - wanted)
        a, margin = (1 / odds).mid(), arb((1, -bits))
        for _ in range(_NEWTON_STEPS):
            here = enclose(curve, {A: a})
            step = (odds * (top - here) / here).log() * here * (top - here)
            step /= top * a * enclose(slope, {A: a})
            a = (a * step.exp()).mid()
            if abs(step) < margin:
                low, high = (a * (1 - margin)).mid(), (a * (1 + margin)).mid()
                if enclose(curve, {A: low}) > wanted > enclose(curve, {A: high}):
                    return low.union(high)
    raise AccuracyError("the saddle could not be proved to lie in a tight bracket")


def _rate(norm: Norm, R: Any, digits: int | None) -> Value:
    radius, energy = exact_radius(R), saddle(norm).free_energy
    if sign_of(radius - 1) <= 0:
        return zero(digits=digits, log=True)
    if _is_past_change(norm, radius):
        least = sp.exp(-at_zero(energy))  # The rate is log(R / least).
        if not sign_of(radius - least):
            return zero(digits=digits, log=False)
        ball = refine(lambda: enclose(radius / least).log(), result_bits(digits))
        return as_value(ball, digits, has_log=False)

    def rate() -> arb:
        a = _saddle_at(norm, radius)
        return (1 + a) * enclose(radius).log() + enclose(energy, {A: a})

    return as_value(refine(rate, result_bits(digits)), digits, has_log=False)


def limit_rate(R: Any, norm: str = "operator", *, digits: int | None = None) -> Value:
    r"""Return the limit of :math:`\log(\text{sl\_integral}) / (\beta N^2)` as N grows.

    It is the rate of `selbergvol.exact.limit_curve` at the radius R, in every field. It is
    ``log(R / 2)`` from R = 2 on for the operator norm, and ``log(R) - 1/4`` from ``sqrt(e)`` on
    for the Frobenius norm.

    Parameters
    ----------
    R : real number or array_like
        For the Frobenius norm the ball has the radius ``R sqrt(N)``. R <= 1 gives ``-inf``.
    norm : {"operator", "frobenius"}
    digits : int, optional
        Return an ``mpmath.mpf`` whose relative error is proved below ``10**-digits``; at most
        20,000.

    Returns
    -------
    float, numpy.ndarray or mpmath.mpf

    Examples
    --------
    >>> print(limit_rate("1.5", digits=15))
    -0.326746452717393
    >>> limit_rate([1, 2, 4])
    array([      -inf, 0.        , 0.69314718])
    """
    name = limit_norm(norm)
    digits = None if digits is None else check_digits(digits, _MAX_DIGITS, "for the rate")
    return elementwise(lambda radius: _rate(name, radius, digits), R, digits=digits)


@lru_cache(maxsize=32)
def limit_table(norm: Norm, radius: sp.Expr) -> TailTable:
    """Return the limit law of a singular value in doubles, for a radius above 1."""
    limit, a = saddle(norm), arb(0)
    if not _is_past_change(norm, radius):
        a = refine(lambda: _saddle_at(norm, radius), CUT_BITS).mid()
    scale = refine(lambda: enclose(radius), CUT_BITS).mid()

    def anchor(edge: sp.Expr) -> Anchor:
        is_wall = not edge.has(A)  # The density has a pole at a wall, and otherwise a square root.
        return Anchor(refine(lambda: scale * enclose(edge, {A: a}).sqrt(), CUT_BITS), 1.5 - is_wall)

    def enclosure(_: int, t: arb) -> tuple[arb, arb]:
        values = {A: a, X: (t / scale) ** 2}
        return 1 - enclose(limit.above, values), 2 * values[X] / t * enclose(limit.density, values)

    return TailTable([anchor(edge) for edge in limit.edges], enclosure)
