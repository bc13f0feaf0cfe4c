"""Build and change SymPy trees without letting SymPy evaluate or rewrite them."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from functools import lru_cache, reduce
from types import MemberDescriptorType
from typing import Any

import sympy as sp
from sympy.concrete.expr_with_limits import ExprWithLimits
from sympy.functions.elementary.piecewise import ExprCondPair

_BINDERS = sp.Limit, sp.Subs, sp.Derivative, sp.Lambda, sp.integrals.transforms.IntegralTransform


def inert(kind: Any, *parts: Any) -> Any:
    """Return a node with exactly these parts. Not every class takes ``evaluate=False``."""
    node = sp.Basic.__new__(kind, *(sp.Integer(x) if type(x) is int else x for x in parts))
    if isinstance(getattr(kind, "is_commutative", None), MemberDescriptorType):
        node.is_commutative = True
    if isinstance(node, sp.Function):
        node.nargs = kind.nargs
    return node


def rebuilt(node: sp.Basic, parts: Any) -> Any:
    """Return a node of the same kind with other parts."""
    parts = tuple(parts)
    return node if parts == node.args else inert(node.func, *parts)


def plus(*terms: Any) -> sp.Expr:
    """Return a sum."""
    return terms[0] if len(terms) == 1 else inert(sp.Add, *terms)


def times(*factors: Any) -> sp.Expr:
    """Return a product."""
    return inert(sp.Mul, *factors) if len(factors) > 1 else factors[0] if factors else sp.S.One


def minus(a: Any, b: Any) -> sp.Expr:
    """Return a difference."""
    return a if b == 0 else plus(a, -b if type(b) is int or b.is_Rational else times(-1, b))


def over(a: Any, b: Any) -> sp.Expr:
    """Return a quotient."""
    return times(a, inert(sp.Pow, b, -1))


@lru_cache(maxsize=1 << 14)
def symbols_of(node: sp.Basic) -> frozenset[sp.Symbol]:
    """Return the free symbols."""
    if node.is_Atom or is_binder(node):
        return frozenset(node.free_symbols)
    return frozenset().union(*map(symbols_of, node.args))


def infinity(limit: sp.Expr) -> int:
    """Return 1 for oo, -1 for -oo, and 0 for any other limit."""
    return (limit is sp.oo) - (limit is -sp.oo)


def is_binder(node: sp.Basic) -> bool:
    """Return whether a node has a variable of its own, as an integral has."""
    return isinstance(node, (ExprWithLimits, *_BINDERS))


def varying_parts(node: sp.Basic, variables: Any) -> Iterator[Any]:
    """Yield the parts that hold one of the variables, inner ones first."""
    if not symbols_of(node).isdisjoint(variables):
        for part in node.args:
            yield from varying_parts(part, variables)
        yield node


def peeled(node: ExprWithLimits) -> tuple[sp.Expr, sp.Symbol, sp.Expr, sp.Expr]:
    """Return what stands under the outermost sum, product or integral, its variable and limits."""
    function, *inner, (variable, lower, upper) = node.args
    return inert(node.func, function, *inner) if inner else function, variable, lower, upper


def substituted(node: sp.Basic, rule: Mapping[sp.Symbol, sp.Expr]) -> Any:
    """Replace free symbols. The new values must hold no symbol that the tree binds."""
    rule = {symbol: x for symbol, x in rule.items() if symbol in symbols_of(node)}
    if not rule or node.is_Symbol:
        return rule.get(node, node)
    if isinstance(node, ExprWithLimits):
        body, variable, *ends = peeled(node)
        body = substituted(body, {symbol: x for symbol, x in rule.items() if symbol != variable})
        return inert(node.func, body, sp.Tuple(variable, *(substituted(x, rule) for x in ends)))
    if is_binder(node):
        return inert(sp.Subs, node, sp.Tuple(*rule), sp.Tuple(*rule.values()))
    return rebuilt(node, (substituted(part, rule) for part in node.args))


def cases(*pairs: tuple[Any, Any]) -> sp.Expr:
    """Return a ``Piecewise``."""
    return inert(sp.Piecewise, *(inert(ExprCondPair, *pair) for pair in pairs))


def _extreme(order: type) -> Callable[..., sp.Expr]:
    def of_two(a: sp.Expr, b: sp.Expr) -> sp.Expr:
        return cases((a, inert(order, a, b)), (b, sp.true))

    return lambda *parts: reduce(of_two, parts)


def _kronecker(i: sp.Expr, j: sp.Expr, ends: Any = None) -> sp.Expr:
    inside = [] if ends is None else [inert(sp.Ge, i, ends[0]), inert(sp.Le, i, ends[1])]
    holds = sp.And(inert(sp.Eq, i, j), *inside, evaluate=False)
    return cases((1, holds), (0, sp.true))


def _of_reciprocal(kind: type) -> Callable[[sp.Expr], sp.Expr]:
    return lambda z: inert(kind, inert(sp.Pow, z, -1))


def _arg(z: sp.Expr) -> sp.Expr:
    return inert(sp.im, inert(sp.log, z))


def _binet(n: sp.Expr, sign: int) -> sp.Expr:
    other = times(sign, inert(sp.cos, times(sp.pi, n)), inert(sp.Pow, 1 / sp.GoldenRatio, n))
    return plus(inert(sp.Pow, sp.GoldenRatio, n), other)


#: Sequences, with SymPy's continuations between the integers.
SEQUENCES: dict[Any, Callable[[sp.Expr], sp.Expr]] = {
    sp.catalan: lambda n: over(inert(sp.binomial, times(2, n), n), plus(n, 1)),
    sp.fibonacci: lambda n: over(_binet(n, -1), sp.sqrt(5)),
    sp.lucas: lambda n: _binet(n, 1),
}

#: Step functions, in terms of ``floor`` and ``Piecewise``.
STEPS: dict[Any, Callable[..., sp.Expr]] = {
    sp.ceiling: lambda z: times(-1, inert(sp.floor, times(-1, z))),
    sp.frac: lambda z: minus(z, inert(sp.floor, z)),
    sp.Mod: lambda z, m: minus(z, times(m, inert(sp.floor, over(z, m)))),
    sp.Max: _extreme(sp.Gt),
    sp.Min: _extreme(sp.Lt),
    sp.KroneckerDelta: _kronecker,
    sp.Heaviside: lambda z, at_zero=sp.S.Half: cases(
        (0, inert(sp.Lt, z, 0)), (1, inert(sp.Gt, z, 0)), (at_zero, inert(sp.Eq, z, 0))
    ),
}

#: Those, and other functions that equal a composition of simpler ones but at isolated points.
DEFINITIONS: dict[Any, Callable[..., sp.Expr]] = {
    **STEPS,
    **SEQUENCES,
    sp.acot: _of_reciprocal(sp.atan),
    sp.acoth: _of_reciprocal(sp.atanh),
    sp.asec: _of_reciprocal(sp.acos),
    sp.acsc: _of_reciprocal(sp.asin),
    sp.asech: _of_reciprocal(sp.acosh),
    sp.acsch: _of_reciprocal(sp.asinh),
    sp.arg: _arg,
    sp.li: lambda z: inert(sp.Ei, inert(sp.log, z)),
    sp.factorial: lambda z: inert(sp.gamma, plus(z, 1)),
    sp.UnevaluatedExpr: lambda z: z,
}


def definition(node: sp.Expr) -> sp.Expr | None:
    """Return a call in terms of simpler functions, if it is one of `DEFINITIONS`."""
    if node.func is sp.log and len(node.args) == 2:
        return over(*(inert(sp.log, part) for part in node.args))
    is_polynomial = node.func in SEQUENCES and len(node.args) > 1
    return (
        None
        if is_polynomial or node.func not in DEFINITIONS
        else DEFINITIONS[node.func](*node.args)
    )


#: The nodes that choose between formulas.
BRANCHING = (*STEPS, sp.Piecewise, sp.floor, sp.Abs, sp.sign, sp.DiracDelta)
