"""Ask SymPy, for a bounded time, whether the sides are equal on the domain."""

from __future__ import annotations

import math
from functools import reduce
from operator import add, mul

import sympy as sp
from flint import fmpq, fmpq_poly

from selbergvol._engine.expressions.budget import within
from selbergvol._identities.branches import BRANCHING
from selbergvol._identities.roots import can_factor, is_modest
from selbergvol._identities.sides import Sides
from selbergvol._identities.spans import Span
from selbergvol._identities.zero_test import is_zero

_MAX_DEGREE = 5000
_SECONDS_TO_EXPAND = 1.5
_SECONDS_TO_SIMPLIFY = 4.0
# SymPy fails in many ways on unusual input, and each means only that there is no proof.
_FAILURES = (
    ArithmeticError,
    AttributeError,
    LookupError,
    RuntimeError,
    TypeError,
    ValueError,
    sp.BasePolynomialError,
)


def _stand_in(span: Span) -> sp.Symbol:
    """Return a symbol that assumes what is true on the span."""
    facts = dict(span.symbol.assumptions0)
    if span.is_real:
        facts["integer" if span.is_integer else "real"] = True
        for end, closed, sign in ((span.low, span.has_low, 1), (span.high, span.has_high, -1)):
            if (sign * end).is_positive or ((sign * end).is_nonnegative and not closed):
                facts["positive" if sign > 0 else "negative"] = True
    return sp.Dummy(**facts)


def _difference(sides: Sides, spans: list[Span]) -> sp.Expr:
    left, right = sides.replaced({span.symbol: _stand_in(span) for span in spans})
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


def _expands_to_zero(sides: Sides, spans: list[Span]) -> bool:
    if len(spans) == 1 and max(map(_degree, sides)) <= _MAX_DEGREE:  # FLINT is far quicker.
        return bool(_as_polynomial(sides.left) == _as_polynomial(sides.right))
    difference = _difference(sides, spans)
    return bool(difference == 0 or (is_modest(difference) and sp.expand(difference) == 0))


def is_equal_by_algebra(sides: Sides, spans: list[Span]) -> bool:
    """Return whether the sides cancel when multiplied out, which needs no second opinion."""
    try:
        return sides.left == sides.right or bool(
            within(_SECONDS_TO_EXPAND, _expands_to_zero, sides, spans)
        )
    except _FAILURES:
        return False


def _simplifies_to_zero(sides: Sides, spans: list[Span]) -> bool:
    # SymPy's rules for branches have faults, and could err just where the points are blind.
    if any(side.has(*BRANCHING) or not can_factor(side) for side in sides):
        return False
    difference = _difference(sides, spans).rewrite(sp.sinh, sp.cosh, sp.tanh, sp.exp)
    return is_zero(difference.rewrite(sp.meijerg) if difference.has(sp.meijerg) else difference)


def is_equal_by_rules(sides: Sides, spans: list[Span]) -> bool:
    """Return whether ``simplify`` finds the sides equal; trust it only where the points agree."""
    try:
        return bool(within(_SECONDS_TO_SIMPLIFY, _simplifies_to_zero, sides, spans))
    except _FAILURES:
        return False
