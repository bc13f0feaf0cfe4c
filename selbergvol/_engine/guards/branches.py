"""The branch of a ``Piecewise`` near a point. SymPy takes the one at the point itself."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import sympy as sp


def near(expression: sp.Expr, x: sp.Symbol, side: Any) -> sp.Expr:
    """Return `expression` for a small `x` of the sign of `side`, or for a large one if it is oo."""
    step = sp.Dummy(positive=True)
    approach = 1 / step if side is sp.oo else side * step

    def decided(relation: sp.Rel) -> sp.Basic:
        difference = (relation.lhs - relation.rhs).xreplace({x: approach}).doit()
        return relation.func(sp.limit(sp.sign(difference), step, 0), 0)

    return _with_conditions(expression, x, decided)


def moved(expression: sp.Expr, x: sp.Symbol, new: sp.Basic) -> sp.Expr:
    """Prepare the conditions for ``limit``, which moves its point to 0 by putting `new` for `x`."""
    if new.is_Pow and new.base.is_Dummy and new.exp == -1:
        return near(expression, x, sp.oo)
    if not new.has(x):
        return expression
    # The shifted symbol has no sign, whatever it was declared with.
    return _with_conditions(expression, x, lambda rel: rel.xreplace({x: sp.UnevaluatedExpr(x)}))


def _with_conditions(
    expression: sp.Expr, x: sp.Symbol, change: Callable[[sp.Rel], sp.Basic]
) -> sp.Expr:
    return expression.xreplace({rel: change(rel) for rel in expression.atoms(sp.Rel) if rel.has(x)})
