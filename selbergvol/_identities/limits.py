"""Exact limits as a positive symbol tends to infinity, and a check of them against values.

SymPy's algorithm of Gruntz does the work. It errs on special functions and does not know the
package's, so these are first replaced by some terms of their series and an unknown remainder.
"""

from __future__ import annotations

from itertools import islice, product
from typing import Any

import sympy as sp
from flint import arb
from sympy.core.relational import Relational
from sympy.functions.elementary.hyperbolic import HyperbolicFunction
from sympy.functions.elementary.trigonometric import TrigonometricFunction
from sympy.series.gruntz import gruntz, sign

from selbergvol import mellin
from selbergvol._engine.expressions.ball_functions import DivergenceError
from selbergvol._engine.expressions.constants import Constant, UndecidedError
from selbergvol._engine.expressions.enclosure import FullWalk, enclose_complex
from selbergvol._engine.expressions.ends.expansion import Approach, End, Expansion
from selbergvol._engine.expressions.ends.monomials import NoBoundError, Scale, TooCoarseError
from selbergvol._engine.expressions.trees import inert
from selbergvol._engine.guards import plain
from selbergvol._engine.numbers.balls import working_precision
from selbergvol._identities.enclosures import ball_at, fineness, is_affordable, is_elementary
from selbergvol._identities.volumes import vanishes_inside
from selbergvol._identities.zero_test import is_zero
from selbergvol.errors import SelbergvolError

_TERMS = (2, 4, 8, 16, 48)
_LIKE_GAMMA = sp.factorial, sp.binomial, sp.RisingFactorial, sp.FallingFactorial, sp.beta
_PRECISIONS = (256, 2048, 8192)
_HIGHEST_ORDER = 16
_DOUBLINGS, _MOST_DOUBLINGS = 8, 15
_NEARER_BITS = (13, 7, 4, 2)  # For functions that cannot be had far out.


def toward(point: sp.Expr, x: sp.Symbol, side: int = 1) -> sp.Expr:
    """Return what tends to a point as x tends to infinity, from above or, for -1, from below."""
    return sp.sign(point) * x if point.is_infinite else point + side / x


def _stirling(function: Any, x: sp.Symbol, terms: int, unknown: sp.Symbol) -> sp.Expr:
    """Return the series of gamma or its logarithm (DLMF 5.11.8), to ``unknown / u**terms``."""
    shift, u = sp.expand(function.args[0]).as_independent(x, as_Add=True)
    head = (u + shift - sp.S.Half) * sp.log(u) - u + sp.log(2 * sp.pi) / 2
    tail = [sp.S.Zero]
    tail += [(-1) ** k * sp.bernoulli(k, shift) / (k * (k - 1)) for k in range(2, terms + 1)]
    if isinstance(function, sp.loggamma):
        return head + sp.Add(*(c / u**k for k, c in enumerate(tail))) + unknown / u**terms
    factors = [sp.S.One]  # The exponential of the tail.
    for k in range(1, terms):
        factors.append(sp.expand(sum(j * tail[j] * factors[k - j] for j in range(1, k + 1)) / k))
    return sp.exp(head) * sp.Add(*(c / u**k for k, c in enumerate([*factors, unknown])))


def _residue_series(g: sp.meijerg, terms: int, unknown: sp.Symbol) -> sp.Expr:
    """Return the series at infinity of a G-function like (2.20), where it converges."""
    s, w = sp.Dummy(), sp.Dummy(positive=True)
    above = sp.Mul(*(sp.gamma(1 - a + s) for a in g.an))
    below = sp.Mul(*(sp.gamma(1 - b + s) for b in g.bother), *(sp.gamma(a - s) for a in g.aother))
    # Each gamma function above has one pole in each unit of length.
    series = plain(mellin.series(above / below, s, w, terms * len(g.an)))
    return (series + unknown * w ** (terms + sp.S.Half - max(g.an))).xreplace({w: 1 / g.argument})


def _local_series(function: Any, x: sp.Symbol, terms: int, unknown: sp.Symbol) -> sp.Expr:
    """Return the series of a special function in the one argument that moves."""
    argument, *others = (part for part in function.args if part.has(x))
    end = sp.nan if others or not isinstance(argument, sp.Expr) else limit(argument, x)
    if not (end.is_real or (end is sp.oo and hasattr(function, "_ball_"))):
        return function
    side, w = 1 if end is sp.oo else eventual_sign(argument - end, x), sp.Dummy(positive=True)
    moved = (toward(end, 1 / w, side) if part == argument else part for part in function.args)
    local = plain(function.func(*moved))
    if local.as_leading_term(w) == 0:
        return sp.S.Zero
    order = int(sp.ceiling(local.leadterm(w)[1])) + terms
    # A remainder may hold logarithms, for which half a power makes room.
    series = local.nseries(w, n=order)
    order = min(order, series.getn()) if series.getO() else order
    series = series.removeO() + unknown * w ** (order - sp.S.Half)
    return series.xreplace({w: 1 / argument if end is sp.oo else side * (argument - end)})


def _truncated(expression: sp.Expr, x: sp.Symbol, terms: int, unknowns: list[sp.Symbol]) -> Any:
    """Return an expression with its eventual branches, and series for the difficult functions."""

    def unknown() -> sp.Symbol:
        unknowns.append(sp.Dummy(real=True))
        return unknowns[-1]

    def replaced(part: Any) -> Any:
        if isinstance(part, Relational):
            return part.func(eventual_sign(part.lhs - part.rhs, x), 0)
        if isinstance(part, sp.Max | sp.Min):
            best, *others = part.args
            for other in others:
                is_above = eventual_sign(other - best, x) > 0
                best = other if is_above == isinstance(part, sp.Max) else best
            return best
        first, *rest = part.args
        if isinstance(part, sp.Abs | sp.sign | sp.Heaviside) and not first.has(sp.I):
            side = eventual_sign(first, x)
            return side * first if isinstance(part, sp.Abs) else part.func(side, *rest)
        if isinstance(part, sp.gamma | sp.loggamma) and limit(first, x) is sp.oo:
            return _stirling(part, x, terms, unknown())
        if isinstance(part, sp.meijerg) and vanishes_inside(part) and limit(rest[-1], x) is sp.oo:
            return _residue_series(part, terms, unknown())
        if isinstance(part, sp.li | sp.Ei) and limit(first, x) is sp.oo:  # DLMF 6.12.2
            u = sp.log(first) if isinstance(part, sp.li) else first
            factors = [*map(sp.factorial, range(terms)), unknown()]
            return sp.exp(u) * sp.Add(*(c / u ** (k + 1) for k, c in enumerate(factors)))
        is_periodic = isinstance(part, TrigonometricFunction) or (
            isinstance(part, HyperbolicFunction) and first.has(sp.I)
        )
        if is_periodic and not limit(first, x).is_finite:  # SymPy takes tan(x) for bounded.
            raise NotImplementedError("it oscillates")
        is_plain = type(part).__module__.startswith("sympy.functions.elementary")
        return part if is_plain else _local_series(part, x, terms, unknown())

    def moves(part: sp.Basic) -> bool:
        return isinstance(part, sp.Function | Relational | sp.Max | sp.Min) and bool(part.has(x))

    return expression.rewrite(_LIKE_GAMMA, sp.gamma).replace(moves, replaced)


def _cancel(terms: list[sp.Expr], factor: sp.Expr) -> bool:
    """Return whether like terms cancel, though their constants are written in different ways."""
    total = sp.Add(*(term / factor for term in terms))
    with working_precision(256):
        return not total.free_symbols and ball_at(total, {}).contains(0) and is_zero(total)


def _multiplied_out(series: sp.Expr, x: sp.Symbol) -> sp.Expr:
    """Return a sum of products, in which the powers with x in their exponents can cancel."""

    def split(power: Any) -> sp.Expr:
        base, exponent = power.as_base_exp()
        return sp.Mul(*map(sp.exp, sp.Add.make_args(sp.expand(exponent * sp.log(base)))))

    def is_transcendental(part: Any) -> bool:
        if isinstance(part, sp.Pow | sp.exp):
            base, exponent = part.as_base_exp()
            return bool(base.is_positive and exponent.has(x))
        return False

    def terms(part: sp.Expr) -> list[sp.Expr]:  # Unlike expand, it leaves denominators alone.
        if part.is_Mul:
            return [sp.Mul(*factors) for factors in product(*map(terms, part.args))]
        return [term for inner in part.args for term in terms(inner)] if part.is_Add else [part]

    like = sp.sift(
        terms(series.replace(is_transcendental, split)),
        lambda t: t.as_independent(x, as_Add=False)[1],
    )
    return sp.Add(
        *(term for factor, group in like.items() if not _cancel(group, factor) for term in group)
    )


def _vanishes(term: sp.Expr, x: sp.Symbol) -> bool:
    """Return whether a term is a negative power of x, times a polynomial in its logarithm."""
    logarithm = sp.Dummy()
    factor, power = term.xreplace({sp.log(x): logarithm}).as_independent(x, as_Add=False)
    base, exponent = power.as_base_exp()
    return bool(
        base == x
        and exponent.is_negative
        and not exponent.has(x, logarithm)
        and factor.is_polynomial(logarithm)
    )


def _stable(find: Any, expression: sp.Expr, x: sp.Symbol) -> sp.Expr:
    """Return ``find(series)``, with enough terms that no remainder has a say in it."""
    for terms in _TERMS:
        unknowns: list[sp.Symbol] = []
        series = _truncated(expression, x, terms, unknowns)
        try:
            found = sp.S(find(_multiplied_out(series, x)))
        except NotImplementedError:  # It met the sign of a remainder.
            found = sp.nan
        if not found.has(sp.nan, x, sp.AccumBounds, *unknowns):
            return found
        if not unknowns:
            break
    raise NotImplementedError("no series decides it")


def limit(expression: sp.Expr, x: sp.Symbol) -> sp.Expr:
    """Return the limit, which is not yet checked. SymPy's exceptions pass."""

    def find(series: sp.Expr) -> sp.Expr:
        rest = sp.Add(*(term for term in sp.Add.make_args(series) if not _vanishes(term, x)))
        if not rest.is_rational_function(x):
            return gruntz(rest, x, sp.oo)
        above, below = (sp.Poly(part, x) for part in rest.as_numer_denom())
        excess, ratio = above.degree() - below.degree(), sp.cancel(above.LC() / below.LC())
        return sp.S.Zero if excess < 0 else ratio * sp.oo if excess else ratio

    return _stable(find, expression, x)


def eventual_sign(expression: sp.Expr, x: sp.Symbol) -> int:
    """Return the sign for all large x, which is not yet checked. SymPy's exceptions pass."""
    return int(_stable(lambda series: sign(series, x), expression, x))


def proved_growth(expression: sp.Expr, x: sp.Symbol, enough: int) -> int | None:
    """Return -1 if it tends to 0, else 0 if it is bounded and 1 if not; None if that is not shown.

    The evaluator's expansions show it, with bounds on their remainders. A growth of at most
    `enough` may be overstated.
    """
    scale = Scale(is_discrete=bool(x.is_integer))

    def growth(germs: Expansion) -> int | None:
        if germs.zone.order > _HIGHEST_ORDER:  # More could take minutes, and cannot be stopped.
            return None
        germ = germs(expression)
        if germ.growth() <= enough:
            return germ.growth()
        lead = next(iter(germ.terms), None)
        if lead is None or (germ.remainder and scale.compare(lead, germ.remainder[1]) <= 0):
            raise TooCoarseError
        may_cancel = scale.is_discrete and any(term.phase for term in germ.terms)
        return None if may_cancel or germ.terms[lead].ball.contains(0) else germ.growth()

    end = End(x, Constant(0), 1, True)
    try:
        with working_precision(_PRECISIONS[0] + 2 * fineness(expression)):
            return Approach(end, scale, FullWalk({}, None), arb(0)).settled(growth)
    except (NoBoundError, UndecidedError, SelbergvolError):
        return None


def _size(expression: sp.Expr, x: sp.Symbol, value: sp.Integer) -> arb | None:
    """Return the absolute value; 0 if no precision tells it from 0, and None if it has none."""
    for precision in _PRECISIONS if is_elementary(expression) else _PRECISIONS[:2]:
        with working_precision(precision + min(8 * value.p.bit_length(), _PRECISIONS[-1])):
            if not is_affordable(expression, {x: value}):
                return None
            size = abs(ball_at(expression, {x: value}, estimated=set()))
        if size.is_finite() and size.rel_accuracy_bits() > 20:
            return size
    return arb(0) if size < 2.0**-300 else None


def values_bear_out(expression: sp.Expr, x: sp.Symbol, claimed: sp.Expr) -> bool:
    """Return whether the evaluator proves the same limit, or else values close in on it.

    They are taken at two huge x, and may move as slowly as log(log(x)) does.
    """
    try:
        with working_precision(_PRECISIONS[0] + 2 * fineness(expression)):
            proved = enclose_complex(inert(sp.Limit, expression, x, sp.oo, sp.Symbol("-")))
            if proved.is_finite():
                return bool((proved - ball_at(claimed, {})).contains(0) and claimed.is_finite)
    except DivergenceError:
        return bool(claimed.is_infinite)
    except SelbergvolError:
        pass
    distance = expression if claimed.is_infinite else expression - claimed

    def closes_in(doublings: int) -> bool:
        ladder = (*(2**k for k in range(doublings, 4, -1)), *_NEARER_BITS)
        sizes = (_size(distance, x, sp.Integer(2) ** bits) for bits in ladder)
        if len(found := list(islice((size for size in sizes if size is not None), 2))) < 2:
            return False
        far, near = found
        return bool(
            far > 1.03 * near if claimed.is_infinite else far.is_zero() or far < 0.97 * near
        )

    first = _DOUBLINGS + (fineness(expression) // 64).bit_length()
    return closes_in(first) or (is_elementary(expression) and closes_in(_MOST_DOUBLINGS))
