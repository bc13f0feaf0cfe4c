"""Check the two sides, and write them in a form that can be evaluated."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from numbers import Number
from typing import Any, NamedTuple

import sympy as sp

from selbergvol._base.arguments import shown
from selbergvol._engine.expressions.reals import exact_variable
from selbergvol._engine.guards import unrounded
from selbergvol.errors import InputError, InputTypeError

_MAX_TERMS_WRITTEN_OUT = 1000


class Sides(NamedTuple):
    """The two expressions."""

    left: sp.Expr
    right: sp.Expr

    @property
    def symbols(self) -> list[sp.Symbol]:
        """The free symbols, in the order of their names."""
        return sorted(self.left.free_symbols | self.right.free_symbols, key=sp.default_sort_key)

    def parts(self, *kinds: type) -> list[Any]:
        """Return the subexpressions of these kinds."""
        return [part for part in parts_of(*self) if isinstance(part, kinds)]

    def replaced(self, rule: Mapping[Any, Any]) -> Sides:
        """Return both sides after ``xreplace``."""
        return Sides(self.left.xreplace(rule), self.right.xreplace(rule))


def parts_of(*expressions: sp.Basic) -> Iterator[Any]:
    """Yield each subexpression once, inner ones first, except those that hold a bound index."""
    free = set().union(*(expression.free_symbols for expression in expressions))
    has_index = any(expression.has(sp.Sum, sp.Product) for expression in expressions)
    every = (part for whole in expressions for part in sp.postorder_traversal(whole))
    return (part for part in dict.fromkeys(every) if not has_index or part.free_symbols <= free)


def written_out(expression: sp.Basic) -> Any:
    """Write out the sums and products of moderate length; reversed limits follow Karr."""
    if not expression.has(sp.Sum, sp.Product):
        return expression
    if not isinstance(expression, sp.Sum | sp.Product):
        return expression.func(*map(written_out, expression.args))
    *inner, (index, first, last) = expression.limits
    count = last - first + 1
    if not count.is_Integer or abs(count) > _MAX_TERMS_WRITTEN_OUT:
        return expression
    term = expression.func(expression.function, *inner) if inner else expression.function
    steps = range(min(count, 0), max(count, 0))
    terms = [written_out(term.subs(index, first + step)) for step in steps]
    if isinstance(expression, sp.Sum):
        return sp.sign(count) * sp.Add(*terms)
    return sp.Mul(*terms) ** sp.sign(count)


def _checked_side(side: Any, name: str) -> sp.Expr:
    if not isinstance(side, sp.Expr | Number) or getattr(side, "is_Matrix", False):
        raise InputTypeError(f"a side must be a SymPy expression or a number, not {shown(side)}")
    side = exact_variable(side, name)
    if side.has(sp.Float):
        side = unrounded(side)
    endless = {
        part
        for part in side.atoms(sp.Sum, sp.Product)
        if any(limit.has(sp.oo, -sp.oo) for limit in part.limits)
    }
    if pending := side.atoms(sp.Integral, sp.Limit, sp.Order) | endless:
        raise InputError(
            f"{name} holds {shown(min(pending, key=str))}, whose value has no error bound; "
            "put a closed form in its place, as .doit() may"
        )
    if any(term.is_Atom and term.is_finite is False for term in sp.Add.make_args(side)) or (
        side is sp.nan
    ):
        raise InputError(f"{name} must be finite, not {shown(side)}")
    if not all(isinstance(symbol, sp.Symbol) for symbol in side.free_symbols):
        raise InputError(f"the variables of {name} must be plain symbols, not indexed ones")
    if not side.is_commutative and not all(symbol.is_commutative for symbol in side.free_symbols):
        raise InputError(f"the symbols of {name} must be numbers, which commute")
    pending_derivative = lambda part: isinstance(part, sp.Derivative | sp.Subs)  # noqa: E731
    return written_out(side.replace(pending_derivative, lambda part: part.doit()))


def _merged(first: sp.Symbol, second: sp.Symbol) -> sp.Symbol:
    """Return the one of two namesakes that assumes more."""
    for wide, narrow in ((first, second), (second, first)):
        if wide.assumptions0.items() <= narrow.assumptions0.items():
            return narrow
    raise InputError(f"two symbols are named {first}, with different assumptions; use one")


def checked_sides(left: Any, right: Any) -> Sides:
    """Return the sides exactly, with one symbol for each name."""
    sides = Sides(_checked_side(left, "left"), _checked_side(right, "right"))
    by_name: dict[str, sp.Symbol] = {}
    named = [symbol for symbol in sides.symbols if not symbol.is_Dummy]
    for symbol in named:
        by_name[symbol.name] = _merged(by_name.get(symbol.name, symbol), symbol)
    return sides.replaced({s: by_name[s.name] for s in named if s != by_name[s.name]})
