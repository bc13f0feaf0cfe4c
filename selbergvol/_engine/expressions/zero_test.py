"""Whether an expression that cancels is exactly zero, by algebra of bounded size."""

from __future__ import annotations

import math
from collections.abc import Mapping
from functools import lru_cache

import sympy as sp

from selbergvol._engine.expressions.enclosure import enclose_complex

_MAX_TERMS = 20_000
_MAX_ARGUMENT = 20_000
_MAX_OPERATIONS_TO_SIMPLIFY = 30
_MAX_INTEGER_TO_SIMPLIFY = 100
_NEVER_GROW = (sp.log, sp.exp, sp.sin, sp.cos, sp.tan, sp.Abs, sp.Piecewise)


def is_exactly_zero(expression: sp.Expr, point: Mapping[sp.Symbol, sp.Expr]) -> bool:
    """Return True if SymPy reduces the expression to 0 at this point; False decides nothing."""
    if expression.has(sp.Integral, sp.Sum, sp.Product):
        return False
    exact = expression.xreplace({x: sp.Rational(x) for x in expression.atoms(sp.Float)})
    # Fresh symbols, since the values need not obey the assumptions of the user's.
    if _reduces_to_zero(exact.xreplace({x: _plain(i) for i, x in enumerate(point)})):
        return True
    return can_substitute(exact, point) and _reduces_to_zero(exact.xreplace(point))


@lru_cache
def _plain(position: int) -> sp.Dummy:
    return sp.Dummy()


def can_substitute(expression: sp.Expr, point: Mapping[sp.Symbol, sp.Expr]) -> bool:
    """Return whether SymPy would meet no huge exact power or factorial."""
    functions = (f for f in expression.atoms(sp.Function) if not isinstance(f, _NEVER_GROW))
    arguments = [power.exp for power in expression.atoms(sp.Pow)]
    arguments += [x for function in functions for x in function.args if isinstance(x, sp.Expr)]
    values = {symbol: enclose_complex(x, estimated=set()) for symbol, x in point.items()}
    rationals = sp.Tuple(*point.values()).atoms(sp.Rational)
    bits = max((max(abs(x.p), x.q).bit_length() for x in rationals), default=1)
    return all(
        abs(enclose_complex(x, values, estimated=set())) * bits < _MAX_ARGUMENT
        for x in set(arguments)
        if not isinstance(x, sp.Tuple)
    )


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


@lru_cache(maxsize=64)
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
    return is_small and sp.simplify(expression) == 0


def _prime_logs(x: sp.Expr) -> sp.Expr:
    if not (x.is_Integer and x > 1):
        return sp.log(x)
    return sp.Add(*(count * sp.log(prime) for prime, count in sp.factorint(x).items()))
