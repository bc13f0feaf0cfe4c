"""The values of what is defined by a limit: integrals, series, limits and derivatives."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import pairwise
from typing import Any

import sympy as sp
from flint import acb, arb, ctx, fmpq

from selbergvol._base.arguments import shown
from selbergvol._engine.expressions.ball_functions import NAN, DivergenceError, Number, is_finite
from selbergvol._engine.expressions.budget import within
from selbergvol._engine.expressions.constants import Constant, UndecidedError, applied, are_equal
from selbergvol._engine.expressions.ends.expansion import Approach, End, Expansion, NotSmoothError
from selbergvol._engine.expressions.ends.monomials import NoBoundError, Scale, TooCoarseError
from selbergvol._engine.expressions.estimates import widened
from selbergvol._engine.expressions.extrapolation import named_bits
from selbergvol._engine.expressions.integrals.paths import integral
from selbergvol._engine.expressions.sums.series import infinite
from selbergvol._engine.expressions.trees import (
    inert,
    plus,
    substituted,
    symbols_of,
    times,
    varying_parts,
)
from selbergvol._engine.expressions.walk import Walk
from selbergvol._engine.numbers.balls import working_precision
from selbergvol.errors import AccuracyError

_SECONDS_FOR_SYMPY = 4.0
_MAX_DERIVATIVE = 30
_BITS_BETWEEN_SCALES = 12


def _by_terms(rule: Callable[[Any, Walk], Number], node: sp.Expr, walk: Walk) -> Number:
    """Apply a rule to each group of terms with the same calls, if every group is then proved.

    Terms on very different scales have no common zone nearby. Where one diverges, as in
    ``1/x - 1/sinh(x)``, the sum is taken whole.
    """
    if len(node.args) != 2 or len(node.args[1]) != 3 or not node.args[0].is_Add:
        return rule(node, walk)
    term, x = node.args[0], node.args[1][0]

    def calls(part: sp.Expr) -> frozenset[sp.Expr]:
        found = (y for y in varying_parts(part, [x]) if y.is_Function or y.is_Pow)
        return frozenset(y.args[-1] for y in found if x in symbols_of(y.args[-1]))

    groups = sp.sift(term.args, calls).values()
    if len(groups) > 1 and named_bits(term, [x], walk, max) > _BITS_BETWEEN_SCALES:
        strict = type(walk)(walk.values, None)
        with suppress(AccuracyError, UndecidedError):
            parts = (inert(node.func, plus(*group), node.args[1]) for group in groups)
            if is_finite(total := sum(rule(part, strict) for part in parts)):
                return total
    return rule(node, walk)


def _limit(node: sp.Limit, walk: Walk) -> Number:
    """Return a limit: from the germ, or else SymPy's, if the values are seen to approach it."""
    expression, x, point, direction = node.args
    if point in (sp.oo, -sp.oo):
        ends = [End(x, Constant(0), 1 if point is sp.oo else -1, True)]
    elif is_finite((place := walk.constant(point)).value):
        ends = [End(x, place, 1 if side == "+" else -1, False) for side in str(direction)]
    else:
        raise AccuracyError(f"{shown(node)} is not taken at a number, at oo or at -oo")

    def from_germ(germs: Expansion) -> Constant:
        germ = germs(expression)
        if (limit := germ.limit()) is not None:
            return limit
        if any(map(germs.zone.scale.is_erratic, germ.terms)):
            raise NoBoundError
        if not germ.remainder or germs.zone.scale.growth(germ.remainder[1]) < 0:
            if any(c.ball.contains(0) for c in list(germ.terms.values())[:1]):
                raise UndecidedError
        elif not (
            germ.split()[0] and germs.zone.scale.compare(next(iter(germ.terms)), germ.remainder[1])
        ):
            raise TooCoarseError
        raise DivergenceError(f"{shown(node)} is infinite, or does not exist")

    scale = Scale(is_discrete=bool(x.is_integer) and ends[0].is_far)
    try:
        first, *other = (Approach(end, scale, walk, arb(0)).settled(from_germ) for end in ends)
    except NoBoundError:
        walk.allow_estimate(node)
        return _estimated_limit(node, ends, walk)
    if not are_equal([first] * len(other), other):
        raise DivergenceError(f"the two sides of {shown(node)} differ")
    return first.value


def _estimated_limit(node: sp.Limit, ends: list[End], walk: Walk) -> Number:
    expression, x, point, direction = node.args
    values = {y: walk.constant(y).exact() for y in symbols_of(node)}
    limit = None
    if not any(value.free_symbols for value in values.values()):
        arguments = expression.subs(values), x, point.subs(values), direction
        limit = within(_SECONDS_FOR_SYMPY, lambda: sp.limit(arguments[0].doit(), *arguments[1:]))
    if limit is not None and limit.is_number and not limit.has(sp.Limit, sp.AccumBounds):
        value = walk.number(limit)
        is_near = is_finite(value)
        for end in ends:
            places = (end.at(fmpq(k)) for k in (101, 1009, 10007))
            gaps = [abs(walk.at(x, y).ball(expression) - value) for y in places]
            noise = abs(value) * arb((1, -ctx.prec // 2))
            is_near &= all(2 * b < a or b < noise for a, b in pairwise(gaps))
        if is_near:
            return value
    raise AccuracyError(f"{shown(node)} has no series, and its values are not seen to settle")


def _derivative(node: sp.Derivative, walk: Walk) -> Number:
    """Return a derivative for which SymPy's formula may miss a jump, or is lacking.

    It is proved from the germs on the two sides, or else estimated from difference quotients.
    """
    *inner, (x, order) = node.variable_count
    if not (order.is_Integer and x.is_Symbol and order <= _MAX_DERIVATIVE):
        raise AccuracyError(
            f"{shown(node)} needs symbols, and an order of at most {_MAX_DERIVATIVE}"
        )
    function = sp.Derivative(node.expr, *inner) if inner else node.expr
    order, scale, place = int(order), Scale(), walk.constant(x)
    try:
        right, left = (
            Approach(End(x, place, step, False), scale, walk, arb(0)).settled(
                lambda germs: germs.taylor(function, order)
            )
            for step in (1, -1)
        )
    except NotSmoothError:
        return NAN
    except NoBoundError:
        walk.allow_estimate(node)
    else:
        is_smooth = are_equal([*right, walk.constant(function)], [*left, left[0]])
        return (right[-1] * applied(sp.gamma, Constant(order + 1))).value if is_smooth else NAN
    step = fmpq(1, 2**ctx.prec)
    with working_precision((order + 1) * ctx.prec):
        walk = walk.again()
        places = (walk.constant(x) + k * step for k in range(-order, order + 1))
        values = [walk.at(x, y).ball(function) for y in places]
        for _ in range(order):
            values = [(b - a) / step for a, b in pairwise(values)]
    error = 4 * sum(abs(value - values[0]) for value in values)
    return widened(values[0], error, acb not in map(type, values))


def _hypergeometric(node: sp.hyper, walk: Walk) -> Number:
    """Return a pFq that FLINT cannot sum: on the unit circle as its series, else by Meijer's G."""
    above, below, z = node.args
    if len(above) == len(below) + 1 and walk.is_zero(inert(sp.Add, inert(sp.Abs, z), -1)):
        k = sp.Dummy("k")
        rising = [inert(sp.rf, a, k) for a in above]
        rising += [inert(sp.Pow, inert(sp.rf, b, k), -1) for b in (*below, sp.S.One)]
        term = times(*rising, inert(sp.Pow, z, k))
        with suppress(*[DivergenceError] * (walk.integer(z) != 1)):
            return walk.number(inert(sp.Sum, term, sp.Tuple(k, 0, sp.oo)))
    function = sp.meijerg([1 - a for a in above], [], [0], [1 - b for b in below], y := sp.Dummy())
    factors = [inert(sp.gamma, b) for b in below]
    factors += [inert(sp.Pow, inert(sp.gamma, a), -1) for a in above]
    return walk.number(times(*factors, substituted(function, {y: times(-1, z)})))


#: For each class of node, what encloses it.
RULES: dict[Any, Callable[[Any, Walk], Number]] = {
    sp.Integral: partial(_by_terms, integral),
    sp.Sum: partial(_by_terms, infinite),
    sp.Product: infinite,
    sp.Limit: _limit,
    sp.Derivative: _derivative,
    sp.hyper: _hypergeometric,
}
