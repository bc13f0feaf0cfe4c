"""Sums, products, integrals and limits: the nodes that bind a variable."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import lru_cache
from typing import Any

import sympy as sp

BINDERS = sp.Sum, sp.Product, sp.Integral, sp.Limit
_MAX_TERMS_WRITTEN_OUT = 1000


def _ranges(binder: Any) -> list[tuple[Any, ...]]:
    """Return each variable with its ends, the innermost first."""
    return [binder.args[1:3]] if isinstance(binder, sp.Limit) else list(map(tuple, binder.limits))


def is_limiting(part: sp.Basic) -> bool:
    """Return whether a node is an integral, a limit, or an infinite sum or product."""
    if isinstance(part, sp.Sum | sp.Product):
        return any(end.is_infinite for _, *ends in part.limits for end in ends)
    return isinstance(part, BINDERS)


@lru_cache(maxsize=1024)
def depth(expression: sp.Basic) -> int:
    """Return how deeply integrals, limits and infinite sums or products are nested."""
    inner = max(map(depth, expression.args), default=0)
    return inner + (len(_ranges(expression)) if is_limiting(expression) else 0)


def all_parts(*expressions: sp.Basic) -> list[Any]:
    """Return each subexpression once, inner ones first."""
    return list(dict.fromkeys(p for whole in expressions for p in sp.postorder_traversal(whole)))


def at_the_ends(functions: list[sp.Expr], *expressions: sp.Basic) -> list[sp.Expr]:
    """Put the ends of its range for each variable that the expressions bind, and 1 for infinity."""
    ends: dict[sp.Symbol, list[sp.Expr]] = defaultdict(list)
    for binder in (part for part in all_parts(*expressions) if isinstance(part, BINDERS)):
        for variable, *limits in _ranges(binder):
            ends[variable] += [sp.S.One if end.is_infinite else end for end in limits]

    def filled(function: sp.Expr, variables: list[sp.Symbol]) -> Iterator[sp.Expr]:
        held = [variable for variable in variables if variable in function.free_symbols]
        if not function.free_symbols & ends.keys():
            yield function
        for end in dict.fromkeys(ends[held[0]]) if held else ():
            with suppress(TypeError, ValueError, ZeroDivisionError):  # It has no value there.
                there = function.subs(held[0], end)
                if not there.has(sp.nan, sp.zoo):
                    yield from filled(there, [v for v in variables if v != held[0]])

    return list(dict.fromkeys(f for function in functions for f in filled(function, list(ends))))


@lru_cache(maxsize=256)
def _namesake(name: str, facts: frozenset[tuple[str, bool]]) -> sp.Dummy:
    return sp.Dummy(name, **dict(facts))


def _renamed(binder: Any, variable: sp.Expr) -> Any:
    """Return the same node, with a variable that nothing outside it shares."""
    new = _namesake(str(variable), frozenset(variable.assumptions0.items()))
    if isinstance(binder, sp.Limit):
        return sp.Limit(binder.args[0].xreplace({variable: new}), new, *binder.args[2:])
    place = [limit[0] for limit in binder.limits].index(variable)
    inner = sp.Tuple(*binder.args[: place + 1]).xreplace({variable: new})
    return binder.func(*inner, (new, *binder.limits[place][1:]), *binder.limits[place + 1 :])


def with_own_variables(expression: sp.Expr, shared: set[sp.Expr]) -> sp.Expr:
    """Put a symbol of its own for each bound variable that is among `shared`."""

    def own(binder: Any) -> Any:
        for variable, *_ in _ranges(binder):
            if variable in shared:
                binder = _renamed(binder, variable)
        return binder

    if not expression.has(*BINDERS):
        return expression
    return expression.replace(lambda part: isinstance(part, BINDERS), own)


def _unrolled(node: sp.Sum | sp.Product, values: Mapping[sp.Symbol, sp.Expr]) -> sp.Expr | None:
    *inner, (index, *ends) = node.limits
    first, last = (written_out(end, values) for end in ends)
    count = last - first + 1
    if not count.is_Integer or abs(count) > _MAX_TERMS_WRITTEN_OUT:
        return None
    term = node.func(node.function, *inner) if inner else node.function
    steps = range(min(count, 0), max(count, 0))
    terms = [written_out(term, {**values, index: first + step}) for step in steps]
    if isinstance(node, sp.Sum):
        return sp.sign(count) * sp.Add(*terms)
    return sp.Mul(*terms) ** sp.sign(count)


def _kept(binder: Any, values: Mapping[sp.Symbol, sp.Expr]) -> sp.Expr:
    """Substitute inside a node that stays, but not for its own variables."""
    *inner, (variable, *ends) = _ranges(binder)
    ends = [written_out(end, values) for end in ends]
    body = binder.func(binder.function, *inner) if inner else binder.args[0]
    # SymPy takes binomial(-3, k) for infinite unless it knows that k is an integer.
    is_index = isinstance(binder, sp.Sum | sp.Product) and any(end.is_integer for end in ends)
    own = variable
    if values and is_index and variable.is_integer is None:
        own = _namesake(variable.name, frozenset({("integer", True)}))
    body = written_out(body, {**values, variable: own})
    if isinstance(binder, sp.Limit):
        return sp.Limit(body, own, *ends, binder.args[3])
    return binder.func(body, (own, *ends))


def written_out(expression: sp.Basic, values: Mapping[sp.Symbol, sp.Expr] | None = None) -> Any:
    """Substitute, and write out the sums and products of moderate length.

    A term gets all its values at once, so that SymPy never simplifies it for a general index.
    Reversed limits follow Karr, as in SymPy.
    """
    values = {old: new for old, new in (values or {}).items() if old != new}
    if not expression.has(*BINDERS):
        return expression.xreplace(values)
    if not isinstance(expression, BINDERS):
        return expression.func(*(written_out(part, values) for part in expression.args))
    unrolled = (
        _unrolled(expression, values) if isinstance(expression, sp.Sum | sp.Product) else None
    )
    return _kept(expression, values) if unrolled is None else unrolled
