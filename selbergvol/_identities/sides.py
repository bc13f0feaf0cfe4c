"""The two sides of a statement, and their parts."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import sympy as sp

from selbergvol._identities.binders import BINDERS, all_parts, depth, written_out


class Sides(NamedTuple):
    """The two expressions."""

    left: sp.Expr
    right: sp.Expr

    @property
    def symbols(self) -> list[sp.Symbol]:
        """The free symbols, in the order of their names."""
        return sorted(self.left.free_symbols | self.right.free_symbols, key=sp.default_sort_key)

    @property
    def depth(self) -> int:
        """1 with an integral, a limit or an infinite sum, and more if they are nested."""
        return max(map(depth, self))

    def parts(self, *kinds: type) -> list[Any]:
        """Return the subexpressions of these kinds."""
        return [part for part in parts_of(*self) if isinstance(part, kinds)]

    def replaced(self, rule: Mapping[Any, Any]) -> Sides:
        """Return both sides after ``xreplace``."""
        return Sides(self.left.xreplace(rule), self.right.xreplace(rule))

    def at(self, values: Mapping[sp.Symbol, sp.Expr]) -> Sides:
        """Return both sides at some values, with their finite sums and products written out."""
        return Sides(written_out(self.left, values), written_out(self.right, values))


def parts_of(*expressions: sp.Basic) -> Iterator[Any]:
    """Yield each subexpression once, inner ones first, except those that hold a bound variable."""
    free = set().union(*(expression.free_symbols for expression in expressions))
    binds = any(expression.has(*BINDERS) for expression in expressions)
    return (part for part in all_parts(*expressions) if not binds or part.free_symbols <= free)
