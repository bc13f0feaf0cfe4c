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
    minus,
    peeled,
    plus,
    substituted,
    symbols_of,
    times,
)
from selbergvol._engine.expressions.walk import Walk
from selbergvol._engine.numbers.balls import working_precision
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
        if not all(is_finite(point.place.value) for point in points):
            return NAN
        return SingleIntegral(node, integrand, x, bits).between(*points, walk)


def _flattened(node: sp.Integral) -> tuple[sp.Expr, list[Limit]]:
    """Return the integrand and the limits, the outermost first, with inner integrals taken in."""
    if any(len(limit) != 3 for limit in node.args[1:]):
        raise AccuracyError(f"{shown(node)} is not a definite integral")
    integrand, *limit = peeled(node)
    x, factors = limit[0], sp.Mul.make_args(integrand)
    inner = [f for f in factors if isinstance(f, sp.Integral) and x in symbols_of(f)]
    if isinstance(integrand, sp.Integral):
        inner = [integrand]
    if len(inner) != 1:
        return integrand, [tuple(limit)]
    body, limits = _flattened(inner[0])
    others = [factor for factor in factors if factor is not inner[0]]
    if any(not symbols_of(factor).isdisjoint(x[0] for x in limits) for factor in others):
        return integrand, [tuple(limit)]
    return times(*others, body), [tuple(limit), *limits]


def _as_ray(limit: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """Return (c, d) for the limit ``c + d * oo``; d is 0 for a finite one."""
    far, near = sp.sift(
        sp.Add.make_args(limit),
        lambda x: x.has(sp.oo, -sp.oo) and not x.has(sp.Integral, sp.Sum, sp.Product, sp.Limit),
        binary=True,
    )
    return sp.Add(*near), sp.Add(*far).xreplace({sp.oo: sp.S.One, -sp.oo: sp.S.NegativeOne})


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
