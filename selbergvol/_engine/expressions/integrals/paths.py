"""Read an ``Integral``: its variables, and whether its path is real, a segment or a ray."""

from __future__ import annotations

import sympy as sp
from flint import acb, ctx

from selbergvol._base.arguments import shown
from selbergvol._engine.expressions.ball_functions import NAN, Ball, DivergenceError, is_finite
from selbergvol._engine.expressions.extrapolation import named_bits
from selbergvol._engine.expressions.integrals.cubature import Limit
from selbergvol._engine.expressions.integrals.multiple import multiple_integral, point_of
from selbergvol._engine.expressions.integrals.single import SingleIntegral
from selbergvol._engine.expressions.mellin_barnes import vertical_line
from selbergvol._engine.expressions.trees import (
    BRANCHING,
    infinity,
    minus,
    peeled,
    plus,
    substituted,
    symbols_of,
    times,
    varying_parts,
)
from selbergvol._engine.expressions.walk import Walk
from selbergvol._engine.numbers.balls import log2_size, working_precision
from selbergvol.errors import AccuracyError

_SPARE_BITS = 20
_MAX_EXTRA_BITS = 3000


def integral(node: sp.Integral, walk: Walk) -> Ball:
    """Return a definite integral, to within about 2**20 units in the last place of its mass."""
    integrand, limits = _flattened(node)
    bits = max(ctx.prec - _SPARE_BITS, 16)
    if len(limits) > 1:
        return multiple_integral(node, integrand, limits, walk, bits)
    try:
        if (value := _along_vertical_line(integrand, *limits[0], walk)) is not None:
            return value
    except DivergenceError:
        raise
    except AccuracyError:  # Meijer's function has no bound there, but the germs may.
        pass
    # The integrand may cancel near an end, and a feature may be narrow for its distance from 0.
    extra = min(
        int(2 * named_bits(sp.Tuple(*node.args), [limits[0][0]], walk, max)), _MAX_EXTRA_BITS
    )
    with working_precision(ctx.prec * 3 // 2 + extra):
        walk = walk.again()
        integrand, x, *ends = _on_real_line(node, integrand, *limits[0], walk)
        points = [point_of(end, walk) for end in ends]
        if any(map(infinity, ends)) and (unit := _unit(integrand, x, walk)) != 1:
            integrand = times(unit, substituted(integrand, {x: times(unit, x)}))
            points = [point._replace(place=point.place * int(1 / unit)) for point in points]
        if not all(is_finite(point.place.value) for point in points):
            return NAN
        return SingleIntegral(node, integrand, x, bits).between(points[0], points[1], walk)


def _unit(integrand: sp.Expr, x: sp.Symbol, walk: Walk) -> sp.Rational:
    """Return the least x, as a power of 2 below 1, at which some argument changes by about 1.

    A zone at infinity starts at a few units, so all that is shorter would fall to the bulk.
    """
    bits = 0.0
    for call in varying_parts(integrand, [x]):
        if isinstance(call, sp.Function) and not isinstance(call, (sp.log, *BRANCHING)):
            for term in sp.Add.make_args(call.args[-1]):
                fixed, varying = sp.sift(
                    sp.Mul.make_args(term), lambda y: x not in symbols_of(y), binary=True
                )
                base, power = varying[0].as_base_exp() if len(varying) == 1 else (term, sp.S.Zero)
                if (
                    base == x
                    and power.is_Rational
                    and power > 0
                    and symbols_of(term) <= {x, *walk.values}
                ):
                    size = abs(walk.ball(times(*fixed)))
                    bits = max(bits, log2_size(size) / float(power) if size.is_finite() else 0)
    return sp.S.Half ** min(int(bits), _MAX_EXTRA_BITS) if bits > 4 else sp.S.One


def _flattened(node: sp.Integral) -> tuple[sp.Expr, list[Limit]]:
    """Return the integrand and the limits, the outermost first, with inner integrals taken in."""
    if any(len(limit) != 3 for limit in node.args[1:]):
        raise AccuracyError(f"{shown(node)} is not a definite integral")
    integrand, *limit = peeled(node)
    x, factors = limit[0], sp.Mul.make_args(integrand)
    inner = [f for f in factors if isinstance(f, sp.Integral) and x in symbols_of(f)]
    if len(inner) != 1:
        return integrand, [tuple(limit)]
    body, limits = _flattened(inner[0])
    others = [factor for factor in factors if factor is not inner[0]]
    if any(not symbols_of(factor).isdisjoint(x[0] for x in limits) for factor in others):
        return integrand, [tuple(limit)]
    return times(*others, body), [tuple(limit), *limits]


def _as_ray(limit: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """Return (c, d) for the limit ``c + d * oo``; d is 0 for a finite one."""
    infinities = {sp.oo: sp.S.One, -sp.oo: sp.S.NegativeOne}
    terms = list(map(sp.Mul.make_args, sp.Add.make_args(limit)))
    near, far = sp.sift(terms, infinities.keys().isdisjoint, binary=True)
    far = [sp.Mul(*(infinities.get(x, x) for x in term)) for term in far]
    return (sp.Add(*(sp.Mul(*term) for term in near)), sp.Add(*far)) if far else (limit, sp.S.Zero)


def _along_vertical_line(
    integrand: sp.Expr, x: sp.Symbol, lower: sp.Expr, upper: sp.Expr, walk: Walk
) -> Ball | None:
    """Return the integral of gamma functions up a whole line, in s or in a real parameter."""
    (start, down), (stop, up) = _as_ray(lower), _as_ray(upper)
    if up + down != 0 or not walk.is_zero(minus(start, stop)):
        return None
    s = sp.Dummy("s")
    if up in (sp.I, -sp.I):
        value = vertical_line(integrand.xreplace({x: s}), s, sp.re(start), walk.number)
        return None if value is None else value * int(up / sp.I)
    if up in (1, -1) and start == 0 and integrand.has(sp.gamma) and integrand.has(sp.I):
        value = vertical_line(integrand.xreplace({x: -sp.I * s}), s, start, walk.number)
        return None if value is None else value * acb(0, -int(up))
    return None


def _on_real_line(
    node: sp.Integral, integrand: sp.Expr, x: sp.Symbol, lower: sp.Expr, upper: sp.Expr, walk: Walk
) -> tuple[sp.Expr, sp.Symbol, sp.Expr, sp.Expr]:
    """Return the integrand and the limits in a real parameter of the path."""
    (start, down), (stop, up) = _as_ray(lower), _as_ray(upper)
    is_real = all(type(walk.number(y)) is not acb for y in (start, down, stop, up))
    if is_real:
        ends = (
            c if d == 0 else walk.constant(d).sign() * sp.oo for c, d in ((start, down), (stop, up))
        )
        return integrand, x, *ends
    if down == 0 == up:
        origin, direction, first, last = start, minus(stop, start), sp.S.Zero, sp.S.One
    elif down == 0 or up == 0:
        origin, direction = (start, up) if down == 0 else (stop, down)
        first, last = (sp.S.Zero, sp.oo) if down == 0 else (sp.oo, sp.S.Zero)
        if (stop if down == 0 else start) not in (0, origin):
            raise AccuracyError(f"the path of {shown(node)} is not a straight line")
    elif up + down == 0 and walk.is_zero(minus(start, stop)):
        origin, direction, first, last = start, up, -sp.oo, sp.oo
    else:
        raise AccuracyError(f"the path of {shown(node)} is not a straight line")
    t = sp.Dummy("t")
    return (
        times(direction, substituted(integrand, {x: plus(origin, times(direction, t))})),
        t,
        first,
        last,
    )
