"""Ball arithmetic on FLINT: set the precision, and raise it until a ball is tight."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from fractions import Fraction
from typing import Any

import mpmath
from flint import acb, arb, ctx

from selbergvol._base.settings import setting
from selbergvol.errors import AccuracyError

MAX_BITS = 1 << 22
BELOW_EVERY_DOUBLE = arb((1, -1100))
BITS_TO_TELL_FROM_ZERO = 1024


def working_precision(bits: int) -> AbstractContextManager[None]:
    """Set FLINT's precision inside a block, and put it back however the block ends."""
    return setting(ctx, "prec", bits)


def series_length(length: int) -> AbstractContextManager[None]:
    """Set the length at which FLINT cuts power series, as `working_precision` sets the bits."""
    return setting(ctx, "cap", length)


@contextmanager
def mpmath_digits(digits: int | None = None) -> Iterator[None]:
    """Set mpmath's precision in the same way. None guards a call of SymPy, which may set it."""
    with setting(mpmath.mp, "prec", digits and mpmath.libmp.dps_to_prec(digits)):
        yield


def log2_size(ball: arb) -> float:
    """Return log2 of a ball's size, roughly: for choosing a precision or a number of terms."""
    mantissa, exponent = ball.abs_upper().man_exp()
    return math.log2(int(mantissa) or 1) + int(exponent)


def plus_or_minus(bound: arb) -> arb:
    """Return the ball about 0 that holds every number no larger than `bound`."""
    return arb(0, 1) * bound.abs_upper()


def square_about_zero(bound: arb) -> acb:
    """Return the complex ball about 0 that holds every number no larger than `bound`."""
    margin = plus_or_minus(bound)
    return acb(margin, margin)


def bits_for(digits: int) -> int:
    """Return the bits that hold `digits` decimal digits, with a few to spare."""
    return math.ceil(digits * math.log2(10)) + 12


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


def refine_parts(
    enclosure: Callable[[], arb | acb],
    bits: int,
    *,
    start: int = 0,
    max_bits: int = MAX_BITS,
    margin: int = BITS_TO_TELL_FROM_ZERO,
) -> arb | acb:
    """Return a ball whose real and imaginary parts each have `bits` of relative accuracy.

    A part that still may be 0 at `margin` bits below the last bit of the other is taken as 0.
    """
    ball = arb(0)

    def weakest_part() -> arb:
        nonlocal ball
        ball = enclosure()
        if isinstance(ball, arb):
            return ball
        negligible = ball.abs_lower() * arb((1, -bits - margin))
        parts = [
            arb(0) if part.contains(0) and part.abs_upper() < negligible else part
            for part in (ball.real, ball.imag)
        ]
        ball = acb(*parts)
        return min(parts, key=arb.rel_accuracy_bits)

    refine(weakest_part, bits, start=start, max_bits=max_bits)
    return ball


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
