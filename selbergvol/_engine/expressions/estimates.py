"""Balls whose radius is an estimate, from SymPy's ``evalf``, for what FLINT cannot enclose."""

from __future__ import annotations

from collections.abc import Mapping
from functools import lru_cache

import mpmath
import sympy as sp
from flint import acb, arb, ctx, fmpq

from selbergvol._base.arguments import shown
from selbergvol._engine.expressions.ball_functions import NAN, Number, is_finite
from selbergvol.errors import AccuracyError

_FAILURES = (
    ArithmeticError,
    ValueError,
    TypeError,
    NotImplementedError,
    mpmath.libmp.NoConvergence,
)


def estimate(node: sp.Expr, values: Mapping[sp.Symbol, Number]) -> Number:
    """Return a ball around SymPy's value, as wide as the change between two precisions.

    SymPy claims every digit even at a zero of a function, where all are noise. The rougher value
    is taken at the rim of the balls in `values`, so that their radii count too.
    """
    # SymPy's quadrature misses a distant peak at every precision, and its sums can stall.
    if isinstance(node, sp.Integral | sp.Sum | sp.Product) and sp.Tuple(*node.limits).has(
        sp.oo, -sp.oo
    ):
        raise AccuracyError(f"{shown(node)} has no estimate that can be trusted; try its doit()")
    if node.has(sp.Derivative):  # Its evalf would recurse without end.
        raise AccuracyError(f"SymPy has no formula for the derivative in {shown(node)}")
    used = {symbol: values[symbol] for symbol in node.free_symbols if symbol in values}
    if not all(map(is_finite, used.values())):
        return NAN
    rough, fine = (
        _evaluated(node.subs({s: _point(x, rim) for s, x in used.items()}), ctx.dps + extra)
        for rim, extra in ((1, 10), (0, 30))
    )
    error = arb(0, 2) * (fine - rough).abs_upper() + arb(0, (1, -ctx.prec)) * fine.abs_upper()
    return fine + (error if fine.imag.is_zero() and rough.imag.is_zero() else acb(error, error))


def _point(x: Number, rim: int) -> sp.Expr:
    if type(x) is acb:
        return _point(x.real, rim) + sp.I * _point(x.imag, rim)
    exact = x if type(x) is fmpq else x.mid().fmpq() + rim * x.rad().fmpq()
    return sp.Rational(int(exact.p), int(exact.q))


@lru_cache(maxsize=64)
def _evaluated(expression: sp.Expr, digits: int) -> acb:
    try:
        number = expression.evalf(digits, strict=True)
    except _FAILURES:
        number = sp.nan
    real, rest = number.as_coeff_Add()
    parts = real, rest.as_coefficient(sp.I) if rest != 0 else rest
    # A Float of one bit is SymPy's way to say that everything cancelled.
    known = (x is not None and ((x.is_Float and x._prec > 1) or x.is_zero) for x in parts)
    if not all(known) or (number.is_zero and not expression.is_zero):
        raise AccuracyError(f"{shown(expression)} cannot be evaluated as a number")
    return acb(*(arb(x) if x.is_Float else arb(0) for x in parts))
