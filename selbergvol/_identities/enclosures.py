"""Balls at exact points, and what they cost."""

from __future__ import annotations

import math
from collections.abc import Mapping
from functools import lru_cache
from typing import Any, TypeAlias

import sympy as sp
from flint import arb

from selbergvol._engine.expressions.ball_functions import FUNCTIONS, NAN, Ball
from selbergvol._engine.expressions.budget import within
from selbergvol._engine.expressions.enclosure import enclose_complex
from selbergvol._engine.expressions.signs import sign_of
from selbergvol._engine.numbers.balls import working_precision
from selbergvol._identities.binders import depth
from selbergvol._identities.sides import Sides, parts_of
from selbergvol.errors import AccuracyError, SelbergvolError

Point: TypeAlias = Mapping[sp.Symbol, sp.Expr]

_MAX_FINENESS = 4096
_LARGEST_SPECIAL_ARGUMENT = 10**4
_SECONDS_FOR_A_TIE = 1.0
# FLINT takes these at any argument in a time that depends on the precision alone.
_QUICK_MODULES = ("sympy.functions.elementary", "sympy.core", "selbergvol")
_QUICK = sp.gamma, sp.loggamma, sp.factorial, sp.erf, sp.erfc, sp.li, sp.Ei, sp.KroneckerDelta


def ball_at(expression: sp.Expr, point: Point, *, estimated: set[str] | None = None) -> Ball:
    """Return a ball at the working precision, which is not finite where there is no value."""
    try:
        return enclose_complex(expression, point, estimated=estimated)
    except SelbergvolError:
        return NAN


def log2(size: arb) -> int:
    """Return the binary exponent of a ball's size, however large."""
    mantissa, exponent = size.abs_upper().man_exp()
    return int(mantissa).bit_length() + int(exponent)


def _magnitudes(*expressions: sp.Basic) -> list[arb]:
    """Return the absolute value of each part that is a number, and is quick to find."""
    parts = (p for p in parts_of(*expressions) if isinstance(p, sp.Expr) and not p.free_symbols)
    with working_precision(64):
        sizes = [abs(ball_at(p, {})) for p in parts if (p.args or p.is_Rational) and not depth(p)]
    return [size for size in sizes if size.is_finite()]


@lru_cache(maxsize=256)
def fineness(expression: sp.Basic) -> int:
    """Return the bits that it takes to see the finest or the largest constant beside 1."""
    lengths = (max(abs(x.p), x.q).bit_length() for x in expression.atoms(sp.Rational))
    return min(max([0, *lengths, *(abs(log2(x)) for x in _magnitudes(expression))]), _MAX_FINENESS)


@lru_cache(maxsize=64)
def constants(sides: Sides) -> list[int]:
    """Return the sizes of the numbers in the sides, or of their reciprocals, rounded up."""
    sizes = (min(max(float(x), 1e-30), 1e30) for x in _magnitudes(*sides) if x > 0)
    return sorted({math.ceil(max(size, 1 / size) - 1e-9) for size in sizes})


def rough_sign(expression: sp.Expr, point: Point) -> int | None:
    """Return the sign at the working precision, or None if that does not show it."""
    ball = ball_at(expression, point) if is_affordable(expression, point) else NAN
    if type(ball) is not arb:
        return None
    return 1 if ball > 0 else -1 if ball < 0 else 0 if ball.is_zero() else None


def sign_at(expression: sp.Expr, point: Point) -> int | None:
    """Return the sign, with a tie decided exactly, or None if there is none to be found."""
    if depth(expression):
        with working_precision(128):
            return rough_sign(expression, point)
    for bits in (128, 2048 + 2 * fineness(expression)):
        with working_precision(bits):
            if (sign := rough_sign(expression, point)) is not None:
                return sign
            ball = ball_at(expression, point) if is_affordable(expression, point) else NAN
    if not (abs(ball) < 2.0**-500 and can_substitute(expression, point)):
        return None
    try:
        return within(_SECONDS_FOR_A_TIE, lambda: sign_of(expression.xreplace(point)))
    except AccuracyError:
        return None


@lru_cache(maxsize=256)
def _special_functions(expression: sp.Expr) -> list[Any]:
    return [
        part
        for part in parts_of(expression)
        if isinstance(part, sp.Function)
        and not isinstance(part, _QUICK)
        and not str(type(part).__module__).startswith(_QUICK_MODULES)
    ]


def is_affordable(expression: sp.Expr, point: Point) -> bool:
    """Return False where a special function could take minutes, in code that cannot be stopped."""
    for function in _special_functions(expression):
        is_series = isinstance(function, sp.hyper | sp.meijerg)
        arguments = [*function.ap, *function.bq] if is_series else function.args
        if any(_is_large(argument, point) for argument in arguments):
            return False
        if type(function) not in FUNCTIONS and not can_substitute(function, point):
            return False
    return True


def _is_large(argument: sp.Basic, point: Point) -> bool:
    is_variable = isinstance(argument, sp.Expr) and bool(argument.free_symbols)
    return is_variable and abs(ball_at(argument, point)) > _LARGEST_SPECIAL_ARGUMENT


def can_substitute(expression: sp.Expr, point: Point) -> bool:
    """Return False where SymPy would write out a huge power or factorial, and cannot be stopped."""
    for power in expression.atoms(sp.Pow):
        values = (point[symbol] for symbol in power.exp.free_symbols if symbol in point)
        is_high_root = power.base.free_symbols and not all((2 * x).is_Integer for x in values)
        if is_high_root or _is_large(power.exp, point):
            return False
    return not any(_is_large(f.args[0], point) for f in expression.atoms(sp.gamma, sp.factorial))


@lru_cache(maxsize=256)
def is_elementary(expression: sp.Expr) -> bool:
    """Return whether an expression is quick even at thousands of digits."""
    modules = (str(type(function).__module__) for function in expression.atoms(sp.Function))
    return not depth(expression) and all(m.startswith(_QUICK_MODULES[:2]) for m in modules)


@lru_cache(maxsize=256)
def is_costly(expression: sp.Expr) -> bool:
    """Return whether an expression has a function beyond FLINT's own."""
    functions = expression.atoms(sp.Function)
    return any(type(f) not in FUNCTIONS and not isinstance(f, sp.Piecewise) for f in functions)
