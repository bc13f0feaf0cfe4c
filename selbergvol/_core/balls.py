"""Ball arithmetic on FLINT: enclose a SymPy expression, and raise precision until it is tight."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, suppress
from fractions import Fraction
from functools import lru_cache, reduce
from operator import add, mul
from typing import Any

import mpmath
import sympy as sp
from flint import arb, ctx, fmpq

from selbergvol._core.arguments import shown
from selbergvol.errors import AccuracyError

MAX_BITS = 1 << 22
_SIGN_BITS = (64, 1024, 16384, 1 << 17)

# FLINT and mpmath each have one precision for the whole process.
PRECISION_LOCK = threading.RLock()

_FUNCTIONS = {
    sp.log: "log",
    sp.exp: "exp",
    sp.gamma: "gamma",
    sp.loggamma: "lgamma",
    sp.sin: "sin",
    sp.cos: "cos",
    sp.tan: "tan",
    sp.asin: "asin",
    sp.acos: "acos",
    sp.atan: "atan",
    sp.sinh: "sinh",
    sp.cosh: "cosh",
    sp.asinh: "asinh",
    sp.acosh: "acosh",
    sp.atanh: "atanh",
    sp.zeta: "zeta",
    sp.Abs: "__abs__",
}
_CONSTANTS = {sp.pi: arb.pi, sp.E: arb.const_e, sp.EulerGamma: arb.const_euler}


@contextmanager
def _flint_setting(name: str, value: int) -> Iterator[None]:
    with PRECISION_LOCK:
        previous = getattr(ctx, name)
        try:
            setattr(ctx, name, value)
            yield
        finally:
            setattr(ctx, name, previous)


def working_precision(bits: int) -> AbstractContextManager[None]:
    """Set FLINT's precision inside a block, and put it back however the block ends."""
    return _flint_setting("prec", bits)


def series_length(length: int) -> AbstractContextManager[None]:
    """Set the length at which FLINT cuts power series, as `working_precision` sets the bits."""
    return _flint_setting("cap", length)


def log2_size(ball: arb) -> float:
    """Return log2 of a ball's size, roughly: for choosing a precision or a number of terms."""
    mantissa, exponent = ball.abs_upper().man_exp()
    return math.log2(int(mantissa) or 1) + int(exponent)


def bits_for(digits: int) -> int:
    """Return the bits that hold `digits` decimal digits, with a few to spare."""
    return math.ceil(digits * math.log2(10)) + 12


def enclose(expression: sp.Expr, values: Mapping[sp.Symbol, arb] | None = None) -> arb:
    """Return a ball that holds a real expression, at the working precision.

    `values` gives balls for its symbols. A function that FLINT lacks falls to SymPy's
    ``evalf``, whose error is estimated from two precisions and not proved.
    """
    if expression.is_Rational:
        return arb(fmpq(expression.p, expression.q))
    if values and expression in values:
        return values[expression]
    if expression in _CONSTANTS:
        return _CONSTANTS[expression]()
    if expression.is_Add or expression.is_Mul:
        parts = (enclose(part, values) for part in expression.args)
        return reduce(add if expression.is_Add else mul, parts)
    if expression.is_Pow:
        base, exponent = enclose(expression.base, values), expression.exp
        return base ** (int(exponent) if exponent.is_Integer else enclose(exponent, values))
    if expression.func in _FUNCTIONS and len(expression.args) == 1:
        return getattr(enclose(expression.args[0], values), _FUNCTIONS[expression.func])()
    # SymPy claims every digit even at a zero of the function, where all are noise.
    rough, fine = (_evaluated(expression, ctx.dps + extra) for extra in (10, 30))
    return fine * arb(1, (1, -ctx.prec)) + arb(0, 2) * (fine - rough).abs_upper()


@lru_cache(maxsize=64)
def _evaluated(expression: sp.Expr, digits: int) -> arb:
    try:
        number = expression.evalf(digits, strict=True)
    except sp.PrecisionExhausted:
        number = sp.nan
    if not number.is_Float:
        raise AccuracyError(f"{shown(expression)} cannot be evaluated as a real number")
    return from_mpf(number)


def refine(
    evaluate: Callable[[], arb], bits: int, *, start: int = 0, max_bits: int = MAX_BITS
) -> arb:
    """Call `evaluate` at rising precision until its ball has `bits` of relative accuracy."""
    precision = max(start, bits + 32)
    while precision <= max_bits:
        with working_precision(precision):
            ball = evaluate()
        accuracy = ball.rel_accuracy_bits()
        if accuracy >= bits and ball.is_finite():
            return ball
        # A ball that excludes zero shows how many bits were lost; any other shows nothing.
        precision += bits - accuracy + 32 if 0 < accuracy < bits else precision
    raise AccuracyError(
        f"the result cancels past the working-precision cap of {max_bits} bits; "
        "ask for fewer digits, or move away from the edge of the domain"
    )


def sign_of(number: sp.Expr) -> int:
    """Return the sign of an exact real number: -1, 0 or 1, proved."""
    if number.is_Rational:
        return int(number.p > 0) - int(number.p < 0)
    # SymPy would take hours to refine a root object past the first two.
    for precision in _SIGN_BITS[:2] if number.has(sp.CRootOf) else _SIGN_BITS:
        with working_precision(precision):
            ball = enclose(number)
        if ball > 0 or ball < 0:
            return 1 if ball > 0 else -1
        if precision == _SIGN_BITS[1] and sp.expand(number) == 0:
            return 0
    # SymPy's test for zero is slow, and can overflow on a tiny number, so it comes last.
    with suppress(OverflowError):
        if number.equals(0):
            return 0
    raise AccuracyError(f"cannot decide the sign of {shown(number)}")


def positive_ball(number: sp.Expr) -> arb:
    """Return a ball with a few good bits of a number that is known to be positive."""
    return refine(lambda: enclose(number), 16)


def from_mpf(number: Any) -> arb:
    """Return a finite mpmath or SymPy float as an exact ball."""
    negative, mantissa, exponent, _ = number._mpf_
    return arb((-int(mantissa) if negative else int(mantissa), int(exponent)))


def to_fraction(ball: arb) -> Fraction:
    """Return the midpoint, exactly."""
    mantissa, exponent = ball.mid().man_exp()
    return int(mantissa) * Fraction(2) ** int(exponent)


def to_mpf(ball: arb, bits: int) -> mpmath.mpf:
    """Return the midpoint rounded to `bits`, whatever mpmath's own precision is."""
    mantissa, exponent = ball.mid().man_exp()
    return mpmath.mp.make_mpf(mpmath.libmp.from_man_exp(int(mantissa), int(exponent), bits, "n"))
