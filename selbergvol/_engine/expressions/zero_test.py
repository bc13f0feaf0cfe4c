"""Whether an expression that cancels is exactly zero, by algebra of bounded size."""

from __future__ import annotations

import math
from functools import lru_cache

import sympy as sp

from selbergvol._engine.expressions.ball_functions import FOREIGN_ERRORS

_MAX_TERMS = 20_000
_MAX_OPERATIONS_TO_SIMPLIFY = 30
_MAX_INTEGER_TO_SIMPLIFY = 100


@lru_cache(maxsize=1024)
def reduces_to_zero(expression: sp.Expr) -> bool:
    """Return True if SymPy reduces the expression to 0; False decides nothing."""
    try:
        return expression == 0 or _reduces_to_zero(expression)
    except FOREIGN_ERRORS:
        return False


def _expanded_terms(node: sp.Basic) -> int:
    """Return a bound on the terms that `expand` makes, or a number past the limit."""
    counts = [_expanded_terms(part) for part in node.args]
    if node.is_Add or node.is_Mul:
        count = sum(counts) if node.is_Add else math.prod(counts)
    elif node.is_Pow and node.exp.is_Rational:
        degree = min(abs(int(node.exp)), _MAX_TERMS) or 1
        count = math.comb(counts[0] + degree - 1, degree)
    else:
        count = 1 if max(counts, default=1) <= _MAX_TERMS else max(counts)
    return min(count, _MAX_TERMS + 1)


def _reduces_to_zero(expression: sp.Expr) -> bool:
    if _expanded_terms(expression) > _MAX_TERMS:
        return False
    # Logarithms of integers are split, as in log(6) = log(2) + log(3).
    expanded = sp.expand(expression)
    if all(x.args[0].p < 2**64 for x in expanded.atoms(sp.log) if x.args[0].is_Integer):
        expanded = sp.expand(expanded.replace(sp.log, _prime_logs))
    if expanded == 0:
        return True
    is_small = sp.count_ops(expression) <= _MAX_OPERATIONS_TO_SIMPLIFY and all(
        max(abs(x.p), x.q) <= _MAX_INTEGER_TO_SIMPLIFY for x in expression.atoms(sp.Rational)
    )
    return is_small and _may_vanish(expression) and sp.simplify(expression) == 0


def _may_vanish(expression: sp.Expr) -> bool:
    """Return False if one value shows that an expression in symbols is not always 0."""
    point = {x: sp.Float(0.37 + i / 7, 30) for i, x in enumerate(expression.free_symbols)}
    size = abs(expression.xreplace(point).evalf(30)) if point else sp.S.Zero
    return not (size.is_Float and size > 1e-8)


def _prime_logs(x: sp.Expr) -> sp.Expr:
    if not (x.is_Integer and x > 1):
        return sp.log(x)
    return sp.Add(*(count * sp.log(prime) for prime, count in sp.factorint(x).items()))
