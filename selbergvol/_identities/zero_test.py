"""Whether SymPy's algebra reduces an expression in symbols to 0."""

from __future__ import annotations

import sympy as sp

_MAX_OPERATIONS_TO_SIMPLIFY = 400


def is_zero(difference: sp.Expr) -> bool:
    """Return whether SymPy reduces an expression to zero; False leaves it undecided."""
    if difference.has(sp.gamma):
        difference = difference.replace(sp.gamma, lambda z: sp.expand_func(sp.gamma(sp.expand(z))))
    if difference == 0 or sp.expand(sp.numer(sp.together(difference))) == 0:
        return True
    if sp.count_ops(difference) > _MAX_OPERATIONS_TO_SIMPLIFY:
        return False
    return bool(sp.simplify(difference) == 0)
