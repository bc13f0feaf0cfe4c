"""The value of one SymPy expression at one exact point, with the precision raised within bounds."""

from __future__ import annotations

import time
from collections.abc import Mapping
from functools import cached_property

import sympy as sp
from flint import acb, arb, ctx, fmpq

from selbergvol._core.arguments import check_digits, shown
from selbergvol._core.ball_functions import Ball, Number
from selbergvol._core.balls import working_precision
from selbergvol._core.enclosure import enclose_complex
from selbergvol._core.proved_numbers import result_bits
from selbergvol.errors import AccuracyError
from selbergvol.numeric._values import (
    BELOW_EVERY_DOUBLE,
    BITS_TO_TELL_FROM_ZERO,
    Value,
    as_value,
    refine_parts,
)
from selbergvol.numeric._zero_test import can_substitute, is_exactly_zero

#: Stands among the names of estimated functions when a 0.0 may be an underflow.
MAYBE_NOT_ZERO = "0"
MAX_ESTIMATED_DIGITS = 200

# The bits that may cancel, by the dearest thing in the expression.
_ELEMENTARY_BITS, _SPECIAL_BITS, _ESTIMATED_BITS = 1 << 20, 1 << 14, 200
_QUADRATURE_BITS = 4000
_ELEMENTARY = (sp.exp, sp.log, sp.sin, sp.cos, sp.tan, sp.atan, sp.Abs, sp.Piecewise)
_BITS_BEFORE_ALGEBRA = 256
_MAX_SECONDS_FOR_AN_ATTEMPT = 10


class Formula:
    """A scalar expression, ready to be evaluated at many points."""

    def __init__(self, expression: sp.Expr) -> None:
        self.expression = expression.replace(
            lambda node: isinstance(node, sp.Derivative | sp.Subs),
            lambda node: node.doit(deep=False),
        )
        self._has_bound_symbols = self.expression.has(sp.Integral, sp.Sum, sp.Product)

    @cached_property
    def _spare_bits(self) -> int:
        if self.expression.has(sp.Integral):
            return _QUADRATURE_BITS
        parts = self.expression.atoms(sp.Function, sp.Sum, sp.Product)
        return _ELEMENTARY_BITS if all(isinstance(x, _ELEMENTARY) for x in parts) else _SPECIAL_BITS

    def value(
        self, point: Mapping[sp.Symbol, sp.Expr], digits: int | None, unproved: set[str]
    ) -> Value:
        """Return the value, and add to `unproved` the names of what was only estimated."""
        try:
            return self._refined(point, digits, unproved)
        except AccuracyError:
            # Only SymPy can see a tie at an irrational point, such as floor(x**2) at sqrt(2).
            is_rational = all(x.is_Rational for x in point.values())
            if is_rational or self._has_bound_symbols or not can_substitute(self.expression, point):
                raise
        return Formula(self.expression.xreplace(point))._refined({}, digits, unproved)

    def _refined(
        self, point: Mapping[sp.Symbol, sp.Expr], digits: int | None, unproved: set[str]
    ) -> Value:
        if digits is not None and digits > MAX_ESTIMATED_DIGITS:
            with working_precision(128):
                self._enclosure(point, names := set[str]())
            if names:
                check_digits(digits, MAX_ESTIMATED_DIGITS, f"for {', '.join(sorted(names))}")
        bits, seconds, tried_algebra = result_bits(digits), 0.0, False
        ball, estimated, infinite = arb(0), set[str](), False

        def attempt() -> Ball:
            nonlocal ball, seconds, tried_algebra, infinite
            spare = 4 * bits + _ESTIMATED_BITS if estimated else self._spare_bits
            if ctx.prec > 2 * bits + spare or seconds > _MAX_SECONDS_FOR_AN_ATTEMPT:
                raise self._failure(ball, point, estimated)
            estimated.clear()
            started = time.thread_time()
            ball = self._enclosure(point, estimated)
            seconds = time.thread_time() - started
            if not ball.is_finite():
                infinite = isinstance(ball, arb) and ball.is_exact() and not ball.is_nan()
                return arb(0) if infinite else ball
            if ball.is_zero() or not ball.contains(0) or ctx.prec < bits + _BITS_BEFORE_ALGEBRA:
                return ball
            # An expression that is zero keeps cancelling, so its ball keeps shrinking.
            if not tried_algebra and abs(ball) < arb((1, -ctx.prec // 2)):
                tried_algebra = True
                if is_exactly_zero(self.expression, point):
                    return arb(0)
            if digits is None and tried_algebra and abs(ball) < BELOW_EVERY_DOUBLE:
                estimated.add(MAYBE_NOT_ZERO)
                return arb(0)
            return ball

        # Quadrature and extrapolation are too dear to chase a part that is noise.
        margin = 0 if self._has_bound_symbols else BITS_TO_TELL_FROM_ZERO
        tight = refine_parts(attempt, bits, max_bits=1 << 30, margin=margin)
        unproved |= estimated
        if infinite:
            return float(ball) * as_value(arb(1), digits)
        return as_value(tight.real if tight.imag.is_zero() else tight, digits, has_log=False)

    def _enclosure(self, point: Mapping[sp.Symbol, sp.Expr], estimated: set[str]) -> Ball:
        values = {symbol: _number(x, estimated) for symbol, x in point.items()}
        return enclose_complex(self.expression, values, estimated=estimated)

    def _failure(
        self, ball: arb | acb, point: Mapping[sp.Symbol, sp.Expr], estimated: set[str]
    ) -> AccuracyError:
        place = ", ".join(f"{symbol} = {shown(x, 24)}" for symbol, x in point.items())
        if estimated:
            reason = f"the estimate of {', '.join(sorted(estimated))} does not settle"
        elif not ball.is_finite():
            reason = "it is undefined or infinite, or lies on a jump that no precision decides"
        elif ball.contains(0):
            size = ball.abs_upper().str(2, radius=False)
            reason = f"its size is at most about {size}, but it could not be proved to be 0"
        else:
            reason = "it lies on a jump or a branch cut, or cancels past the limit of precision"
        where = f" at {place}" if place else ""
        return AccuracyError(f"no digits can be given for the expression{where}: {reason}")


def _number(x: sp.Expr, estimated: set[str]) -> Number:
    return fmpq(x.p, x.q) if x.is_Rational else enclose_complex(x, estimated=estimated)
