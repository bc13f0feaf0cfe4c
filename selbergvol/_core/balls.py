"""Ball arithmetic on FLINT: enclose a SymPy expression, and raise precision until it is tight."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import reduce
from operator import add, mul
from typing import Any

import mpmath
import sympy as sp
from flint import arb, ctx, fmpq

from selbergvol._core.arguments import shown
from selbergvol.errors import AccuracyError

MAX_BITS = 1 << 22
_MAX_SIGN_BITS = 1 << 18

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
def working_precision(bits: int) -> Iterator[None]:
    """Set FLINT's precision inside a block, and put it back however the block ends."""
    with PRECISION_LOCK:
        previous = ctx.prec
        try:
            ctx.prec = bits
            yield
        finally:
            ctx.prec = previous


def bits_for(digits: int) -> int:
    """Return the bits that hold `digits` decimal digits, with a few to spare."""
    return math.ceil(digits * math.log2(10)) + 12


def enclose(expression: sp.Expr, values: Mapping[sp.Symbol, arb] | None = None) -> arb:
    """Return a ball that holds a real expression, at the working precision.

    `values` gives balls for its symbols. A function that FLINT lacks falls to SymPy's
    ``evalf``, whose error is tracked and not proved.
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
    try:
        number = expression.evalf(ctx.dps + 10, strict=True)
    except sp.PrecisionExhausted:
        number = sp.nan
    if not number.is_Float:
        raise AccuracyError(f"{shown(expression)} cannot be evaluated as a real number")
    return from_mpf(number) * arb(1, (1, -ctx.prec))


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
    for precision in (64, 1024, 16384, _MAX_SIGN_BITS):
        with working_precision(precision):
            ball = enclose(number)
        if ball > 0 or ball < 0:
            return 1 if ball > 0 else -1
        if precision == 1024 and (sp.expand(number) == 0 or number.equals(0)):
            return 0
    raise AccuracyError(f"cannot decide the sign of {shown(number)}")


def from_mpf(number: Any) -> arb:
    """Return a finite mpmath or SymPy float as an exact ball."""
    negative, mantissa, exponent, _ = number._mpf_
    return arb((-int(mantissa) if negative else int(mantissa), int(exponent)))


def to_mpf(ball: arb, bits: int) -> mpmath.mpf:
    """Return the midpoint rounded to `bits`, whatever mpmath's own precision is."""
    mantissa, exponent = ball.mid().man_exp()
    return mpmath.mp.make_mpf(mpmath.libmp.from_man_exp(int(mantissa), int(exponent), bits, "n"))
