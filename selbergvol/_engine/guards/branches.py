"""The branch of a ``Piecewise`` near a point. SymPy takes the one at the point itself."""

from __future__ import annotations

from typing import Any

import sympy as sp


def near(expression: sp.Expr, x: sp.Symbol, point: sp.Expr, side: int = 1) -> sp.Expr:
    """Return `expression` for an `x` just to one `side` of `point`, which may be oo."""
    step = sp.Dummy(positive=True)
    approach = 1 / step if point is sp.oo else point + side * step

    def decided(relation: sp.Rel) -> sp.Basic:
        difference = (relation.lhs - relation.rhs).xreplace({x: approach})
        return relation.func(sp.limit(sp.sign(difference), step, 0), 0)

    relations = expression.atoms(sp.Rel)
    return expression.xreplace({rel: decided(rel) for rel in relations if rel.has(x)})


class OneBranch(tuple[Any, ...]):
    """The parts of a ``Piecewise`` with one branch. They never compare equal, so it is rebuilt."""

    __slots__ = ()

    def __ne__(self, other: object) -> bool:
        return True
