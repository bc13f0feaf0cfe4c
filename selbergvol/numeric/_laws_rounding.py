"""Lambdify an expression together with a bound on its rounding error."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache

import numpy as np
import sympy as sp

from selbergvol._core.arrays import Doubles

# Inside this range no power in the laws overflows or becomes subnormal.
_SAFE_MAGNITUDE = 1e30
_magnitude = sp.Function("magnitude")  # Unlike Abs, it costs no reasoning about signs.


def _error(expression: sp.Expr) -> sp.Expr:
    """Return a first-order bound on the absolute rounding error, in units of epsilon."""
    if expression.is_Symbol or expression.is_Integer:
        return sp.S.Zero
    size = _magnitude(expression)
    parts = expression.args
    if not expression.free_symbols:
        return size
    if expression.is_Add:
        partial_sums = (len(parts) - 2) * sum(map(_magnitude, parts))
        return sum(map(_error, parts)) + (size + partial_sums) / 2
    if expression.is_Mul:
        inherited = sum(_error(part) * _magnitude(expression / part) for part in parts)
        return inherited + size * (len(parts) - 1) / 2
    inner = sp.Dummy()
    slope = expression.func(inner, *parts[1:]).diff(inner).xreplace({inner: parts[0]})
    return _magnitude(slope) * _error(parts[0]) + 2 * size


@cache
def guarded(
    expression: sp.Expr, symbol: sp.Symbol, tolerance: float
) -> Callable[[Doubles], Doubles]:
    """Return `expression` as a function of doubles, NaN where `tolerance` may be missed."""
    # NumPy has no zeta function; the constants are rounded once, here.
    rounded = expression.xreplace({value: value.evalf(20) for value in expression.atoms(sp.zeta)})
    both = sp.lambdify(
        symbol, [rounded, _error(rounded)], [{"magnitude": np.abs}, "numpy"], cse=True
    )

    def evaluate(s: Doubles) -> Doubles:
        with np.errstate(all="ignore"):
            value, error = both(s)
            trusted = error * np.finfo(float).eps < tolerance * np.abs(value)
        in_range = (np.abs(s) < _SAFE_MAGNITUDE) & (np.abs(s) > 1 / _SAFE_MAGNITUDE)
        return np.where(trusted & in_range, value, np.nan)

    return evaluate
