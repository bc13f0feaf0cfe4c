"""Balls whose radius is an estimate, from SymPy's ``evalf``, for a function that FLINT lacks."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache

import sympy as sp
from flint import acb, arb, ctx, fmpq

from selbergvol._base.arguments import shown
from selbergvol._engine.barnes.log_sums import to_rational
from selbergvol._engine.expressions.ball_functions import FOREIGN_ERRORS, NAN, Number, is_finite
from selbergvol._engine.expressions.budget import within
from selbergvol._engine.expressions.trees import symbols_of
from selbergvol._engine.numbers.balls import plus_or_minus, square_about_zero
from selbergvol.errors import AccuracyError

_SECONDS = 10.0


def estimate(node: sp.Expr, number: Callable[[sp.Expr], Number]) -> Number:
    """Return a ball around SymPy's value, as wide as the change between two distant precisions.

    SymPy claims every digit even at a zero of a function, where all are noise, and mpmath can make
    the same error at two precisions that are near. The rougher value is taken at the rim of the
    balls of the arguments, so that their radii count too.
    """
    is_call = isinstance(node, sp.Function) and all(isinstance(x, sp.Expr) for x in node.args)
    if not is_call and node.has(sp.Integral, sp.Sum, sp.Product, sp.Limit, sp.Derivative):
        raise AccuracyError(f"{shown(node)} has no estimate that can be trusted")
    parts = node.args if is_call else tuple(symbols_of(node))
    values = list(map(number, parts))
    if not all(map(is_finite, values)):
        return NAN
    rough, fine = (
        _evaluated(node, is_call, parts, tuple(_point(x, rim) for x in values), digits)
        for rim, digits in ((1, ctx.dps + 10), (0, 3 * ctx.dps + 100))
    )
    error = 2 * (fine - rough).abs_upper() + arb((1, -ctx.prec)) * fine.abs_upper()
    return widened(fine, error, fine.imag.is_zero() and rough.imag.is_zero())


def widened(value: Number, error: arb, is_real: bool) -> Number:
    """Return a ball that holds all within `error` of a value, on the real line if `is_real`."""
    return acb(value).real + plus_or_minus(error) if is_real else value + square_about_zero(error)


def _point(x: Number, rim: int) -> sp.Expr:
    if type(x) is acb:
        return _point(x.real, rim) + sp.I * _point(x.imag, rim)
    return to_rational(x if type(x) is fmpq else x.mid().fmpq() + rim * x.rad().fmpq())


@lru_cache(maxsize=64)
def _evaluated(
    node: sp.Expr, is_call: bool, old: tuple[sp.Expr, ...], new: tuple[sp.Expr, ...], digits: int
) -> acb:
    def evaluate() -> sp.Expr:
        call = node.func(*new) if is_call else node.subs(dict(zip(old, new, strict=True)))
        return call if call.is_zero else call.evalf(digits, strict=True) or sp.nan

    try:
        number = within(_SECONDS, evaluate)
    except FOREIGN_ERRORS:
        number = None
    real, rest = (number if isinstance(number, sp.Expr) else sp.nan).as_coeff_Add()
    parts = real, rest.as_coefficient(sp.I) if rest != 0 else rest
    # A Float of one bit is SymPy's way to say that everything cancelled.
    if not all(x is not None and ((x.is_Float and x._prec > 1) or x == 0) for x in parts):
        raise AccuracyError(f"{shown(node)} cannot be evaluated as a number")
    return acb(*(arb(x) if x.is_Float else arb(0) for x in parts))
