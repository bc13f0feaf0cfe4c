"""Prove a statement by algebra, in a bounded time.

Only the laws of a ring are trusted by themselves. Whatever else SymPy finds counts only once
values have agreed with it.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import reduce
from operator import add, mul
from typing import Any, TypeVar

import sympy as sp
from flint import fmpq, fmpq_poly
from sympy.core.relational import Relational

from selbergvol._engine.expressions.ball_functions import FOREIGN_ERRORS
from selbergvol._engine.expressions.budget import within
from selbergvol._engine.expressions.trees import BRANCHING
from selbergvol._identities.binders import BINDERS
from selbergvol._identities.branches import puncture
from selbergvol._identities.roots import can_factor, is_modest
from selbergvol._identities.sides import Sides
from selbergvol._identities.spans import Span
from selbergvol._identities.statement import Relation
from selbergvol._identities.zero_test import is_zero
from selbergvol.exact._door import Held, opened

T = TypeVar("T")

_MAX_DEGREE = 5000
_SECONDS_TO_EXPAND = 1.5
_SECONDS_TO_SIMPLIFY = 4.0
_INFINITE = sp.nan, sp.zoo


def attempt(seconds: float, work: Callable[..., T], *arguments: Any) -> T | None:
    """Return ``work(*arguments)``, or None if SymPy fails at it or takes longer than this."""
    try:
        return within(seconds, work, *arguments)
    except FOREIGN_ERRORS:
        return None


def stand_in(span: Span) -> sp.Symbol:
    """Return a symbol that assumes what is true on the span."""
    facts = dict(span.symbol.assumptions0)
    if span.is_real:
        facts["integer" if span.is_integer else "real"] = True
        for end, closed, sign in ((span.low, span.has_low, 1), (span.high, span.has_high, -1)):
            if (sign * end).is_positive or ((sign * end).is_nonnegative and not closed):
                facts["positive" if sign > 0 else "negative"] = True
    return sp.Dummy(**facts)


def _difference(sides: Sides, spans: list[Span]) -> sp.Expr:
    left, right = sides.replaced({span.symbol: stand_in(span) for span in spans})
    return left - right


def _as_polynomial(expression: sp.Expr) -> fmpq_poly:
    if expression.is_Rational:
        return fmpq_poly([fmpq(expression.p, expression.q)])
    if expression.is_Symbol:
        return fmpq_poly([0, 1])
    if expression.is_Pow:
        return _as_polynomial(expression.base) ** int(expression.exp)
    return reduce(add if expression.is_Add else mul, map(_as_polynomial, expression.args))


def _degree(expression: sp.Expr) -> float:
    """Bound the degree of a polynomial with rational coefficients; infinity for anything else."""
    if expression.is_Rational or expression.is_Symbol:
        return int(expression.is_Symbol)
    if expression.is_Pow and expression.exp.is_Integer and 0 < expression.exp <= _MAX_DEGREE:
        return int(expression.exp) * _degree(expression.base)
    if expression.is_Add or expression.is_Mul:
        degrees = list(map(_degree, expression.args))
        return max(degrees) if expression.is_Add else sum(degrees)
    return math.inf


def _masked(expression: sp.Expr, masks: dict[sp.Expr, sp.Dummy]) -> sp.Expr:
    """Put a symbol for each part that is not a sum, a product or a whole power."""
    if expression.is_Add or expression.is_Mul:
        return expression.func(*(_masked(part, masks) for part in expression.args))
    if isinstance(expression, sp.log) and any(
        expression == puncture(sign.args[0]) for sign in expression.atoms(sp.sign)
    ):
        return sp.S.Zero
    if expression.is_Pow and expression.exp.is_Integer:
        return _masked(expression.base, masks) ** expression.exp
    if expression.is_Atom or (
        expression.is_Pow and expression.base.is_Atom and expression.exp.is_Rational
    ):
        return expression
    return masks.setdefault(expression, sp.Dummy())


def _has_no_value(side: sp.Expr) -> bool:
    return bool(side.xreplace(dict.fromkeys(side.atoms(sp.Piecewise), sp.Dummy())).has(*_INFINITE))


def _cancels(sides: Sides) -> bool:
    masks: dict[sp.Expr, sp.Dummy] = {}
    left, right = sides = Sides(*(_masked(side, masks) for side in sides))
    if len(sides.symbols) == 1 and max(map(_degree, sides)) <= _MAX_DEGREE:  # FLINT is far quicker.
        return bool(_as_polynomial(left) == _as_polynomial(right))
    return is_modest(left - right) and sp.expand(left - right) == 0


def is_equal_by_algebra(sides: Sides) -> bool:
    """Return whether the sides cancel when multiplied out, wherever their parts have values."""
    if any(map(_has_no_value, sides)):
        return False
    return sides.left == sides.right or bool(attempt(_SECONDS_TO_EXPAND, _cancels, sides))


def is_equal_expanded(sides: Sides, spans: list[Span]) -> bool:
    """Return whether the sides cancel once SymPy expands their powers and logarithms too."""

    def cancels() -> bool:
        difference = _difference(sides, spans)
        return bool(difference == 0 or (is_modest(difference) and sp.expand(difference) == 0))

    return not any(map(_has_no_value, sides)) and bool(attempt(_SECONDS_TO_EXPAND, cancels))


def parametrised(spans: list[Span]) -> dict[sp.Symbol, sp.Expr]:
    """Return for each real symbol an expression in positive ones that covers its span."""
    rule: dict[sp.Symbol, sp.Expr] = {}
    for span in filter(lambda span: span.is_real, spans):
        low, high, closed = span.at(rule).low, span.at(rule).high, span.has_low or span.has_high
        step = sp.Dummy(nonnegative=True) if closed else sp.Dummy(positive=True)
        if low != -sp.oo and high != sp.oo:
            other = sp.Dummy(**step.assumptions0)
            rule[span.symbol] = (low * step + high * other) / (step + other)
        elif low != -sp.oo or high != sp.oo:
            rule[span.symbol] = high - step if low == -sp.oo else low + step
        else:
            rule[span.symbol] = sp.Dummy(real=True)
    return rule


def _without_waves(relation: Relational) -> sp.Expr:
    """Return ``lhs - rhs``; in a strict inequality, any number in (-1, 1) stands for a sine."""
    is_strict = isinstance(relation, sp.Gt | sp.Lt)
    waves = [
        w for w in relation.atoms(sp.sin, sp.cos) if is_strict and w.args[0].is_real is not False
    ]
    rule = {wave: 2 / (1 + sp.Dummy(positive=True)) - 1 for wave in waves}
    return (relation.lhs - relation.rhs).xreplace(rule)


def is_impossible(condition: sp.Basic, spans: list[Span]) -> bool:
    """Return whether SymPy sees that a condition fails on the whole domain."""
    rule = parametrised(spans)
    relations = (r for r in condition.atoms(Relational) if can_factor(r) and not r.has(*BINDERS))
    truths = {r: r.func(sp.factor(_without_waves(r).xreplace(rule)), 0) for r in relations}
    return condition.xreplace(truths) is sp.false


def with_held_opened(sides: Sides, spans: list[Span]) -> Sides:
    """Write out the held volumes, less the branch of an empty ball if the domain avoids it."""
    forms = {held: opened(held, piecewise=True) for held in sides.parts(Held)}
    truths = {
        relation: truth
        for form in forms.values()
        for relation in form.atoms(Relational)
        for truth, opposite in ((sp.false, relation), (sp.true, ~relation))
        if attempt(_SECONDS_TO_EXPAND, is_impossible, opposite, spans)
    }
    return sides.replaced({held: form.xreplace(truths) for held, form in forms.items()})


def _follows(sides: Sides, relation: Relation, spans: list[Span]) -> bool:
    # SymPy's rules for branches and for integrals have faults, and could err where no point was.
    if sides.depth or any(side.has(*BRANCHING) or not can_factor(side) for side in sides):
        return False
    if relation.sign:
        failure = sp.Le if relation.is_strict else sp.Lt
        margin = relation.sign * (sides.left - sides.right)
        if is_impossible(failure(margin, 0, evaluate=False), spans):
            return True
    difference = _difference(sides, spans).rewrite(sp.sinh, sp.cosh, sp.tanh, sp.exp)
    return not relation.sign and is_zero(
        difference.rewrite(sp.meijerg) if difference.has(sp.meijerg) else difference
    )


def holds_by_rules(sides: Sides, relation: Relation, spans: list[Span]) -> bool:
    """Return whether ``simplify`` shows an equation, or the signs of its factors an inequality."""
    return bool(attempt(_SECONDS_TO_SIMPLIFY, _follows, sides, relation, spans))
