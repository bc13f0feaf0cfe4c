"""Read the slope and the offset of an expression that is linear in one symbol."""

from __future__ import annotations

import sympy as sp

from selbergvol._engine.expressions.constants import Constant
from selbergvol._engine.expressions.trees import symbols_of
from selbergvol._engine.expressions.walk import Walk


def linear(node: sp.Expr, x: sp.Symbol, walk: Walk) -> tuple[Constant, Constant] | None:
    """Return (a, b) if an expression is written as ``a * x + b``."""
    if x not in symbols_of(node):
        return Constant(0), walk.constant(node)
    if node.is_Symbol:
        return Constant(1), Constant(0)
    if not (node.is_Add or (node.is_Mul and sum(x in symbols_of(y) for y in node.args) == 1)):
        return None
    a, b = Constant(0), Constant(int(node.is_Mul))
    for part in node.args:
        if (line := linear(part, x, walk)) is None:
            return None
        a, b = (
            (a + line[0], b + line[1]) if node.is_Add else (a * line[1] + b * line[0], b * line[1])
        )
    return a, b
