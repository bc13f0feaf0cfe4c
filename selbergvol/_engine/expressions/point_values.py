"""The value of one SymPy expression at one exact point, with the precision raised within bounds."""

from __future__ import annotations

import time
from collections.abc import Mapping
from functools import cached_property, lru_cache
from typing import TypeAlias

import sympy as sp
from flint import acb, arb, ctx, fmpq

from selbergvol._base.arguments import check_digits, shown
from selbergvol._engine.expressions.ball_functions import FOREIGN_ERRORS, Ball
from selbergvol._engine.expressions.constants import is_affordable
from selbergvol._engine.expressions.enclosure import FullWalk, enclose_complex, own_errors
from selbergvol._engine.expressions.tabulated import tabulated
from selbergvol._engine.expressions.trees import BRANCHING, rebuilt, varying_parts
from selbergvol._engine.expressions.walk import Value
from selbergvol._engine.numbers.balls import (
    BELOW_EVERY_DOUBLE,
    BITS_TO_TELL_FROM_ZERO,
    bits_for,
    refine_parts,
    working_precision,
)
from selbergvol.errors import AccuracyError

Point: TypeAlias = Mapping[sp.Symbol, sp.Expr]

#: Stands among the names of estimated functions when a 0.0 may be an underflow.
MAYBE_NOT_ZERO = "0"
MAX_ESTIMATED_DIGITS = 200

# The bits that may cancel, by the dearest thing in the expression.
_ELEMENTARY_BITS, _SPECIAL_BITS, _ESTIMATED_BITS = 1 << 20, 1 << 14, 200
_QUADRATURE_BITS = 4000
_ELEMENTARY = (sp.exp, sp.log, sp.sin, sp.cos, sp.tan, sp.atan, sp.Abs, sp.Piecewise)
_LIMITING = (sp.Integral, sp.Sum, sp.Product, sp.Limit)
# SymPy's derivatives of these miss a jump, or have the wrong sign in a half-plane.
_JUMPING = (sp.acot, sp.acoth, sp.asech, sp.arg, sp.atan2)
_BITS_BEFORE_ALGEBRA = 256
_MAX_SECONDS_FOR_AN_ATTEMPT = 10


class Formula:
    """A scalar expression, ready to be evaluated at many points."""

    def __init__(self, expression: sp.Expr) -> None:
        with own_errors(expression):
            self.expression = _with_derivatives(expression)
        self._has_bound_symbols = self.expression.has(*_LIMITING)
        self._has_integral = self.expression.has(sp.Integral)
        self.outline, self.tables = tabulated(self.expression)

    def __reduce__(self) -> tuple[type, tuple[sp.Expr]]:
        return Formula, (self.expression,)  # FLINT's polynomials have no pickle.

    @cached_property
    def _spare_bits(self) -> int:
        if self._has_integral:
            return _QUADRATURE_BITS
        parts = self.expression.atoms(sp.Function, sp.Sum, sp.Product)
        return _ELEMENTARY_BITS if all(isinstance(x, _ELEMENTARY) for x in parts) else _SPECIAL_BITS

    def ball(self, point: Point, bits: int, unproved: set[str], *, for_double: bool) -> Ball:
        """Return a ball with `bits` of relative accuracy, or an exact infinity.

        The names of what was only estimated are added to `unproved`.
        """
        with own_errors(self.expression):
            return self._refined(point, bits, unproved, for_double)

    def value(self, point: Point, bits: int, *, for_double: bool = False) -> Ball | sp.Expr:
        """Return what `ball` does, or SymPy's own infinity or NaN where there is no value."""
        if not all(x.is_finite for x in point.values()):
            with own_errors(self.expression):
                there = self.expression.xreplace(point)
            return _not_finite(there) or formula(there).value({}, bits)
        try:
            ball = self.ball(point, bits, set(), for_double=for_double)
        except AccuracyError:
            if undefined := self._undefined(point):
                return undefined
            raise
        return ball if ball.is_finite() else sp.sympify(float(ball))

    def _undefined(self, point: Point) -> sp.Expr | None:
        """Return SymPy's infinity or NaN, if that is what it makes of a point that has no ball."""
        if self._has_bound_symbols:
            return None
        try:
            with working_precision(64):
                walk = FullWalk(point, set())
                for call in self.expression.atoms(sp.Pow, sp.Function):
                    parts = tuple(x for x in call.args if isinstance(x, sp.Expr))
                    exact = (*parts, *point.values())
                    if not is_affordable(call.func, exact, list(map(walk.number, parts))):
                        return None
            return _not_finite(self.expression.xreplace(point))
        except FOREIGN_ERRORS:  # Such as an order between complex numbers.
            return sp.nan if self.expression.has(sp.Rel) else None

    def _refined(self, point: Point, bits: int, unproved: set[str], for_double: bool) -> Ball:
        if bits > bits_for(MAX_ESTIMATED_DIGITS):
            with working_precision(128):
                self._enclosure(point, names := set[str]())
            if names:
                digits = round((bits - bits_for(0)) * 0.30103)
                check_digits(digits, MAX_ESTIMATED_DIGITS, f"for {', '.join(sorted(names))}")
        seconds, tried_algebra, lost = 0.0, False, self._lost_bits(point)
        ball, estimated, infinite = arb(0), set[str](), False

        def attempt() -> Ball:
            nonlocal ball, seconds, tried_algebra, infinite
            before = ball.rel_accuracy_bits() if estimated else 0
            spare = 4 * bits + _ESTIMATED_BITS if estimated else self._spare_bits
            # An integral that is 0 would be chased for minutes, since each attempt is far dearer.
            is_chased = self._has_integral and ball.is_finite() and ball.contains(0)
            most = _MAX_SECONDS_FOR_AN_ATTEMPT / (1 if not is_chased else 3 if for_double else 10)
            if ctx.prec > 2 * (bits + lost) + spare or seconds > most:
                raise self._failure(ball, point, estimated)
            estimated.clear()
            started = time.thread_time()
            ball = self._enclosure(point, estimated)
            seconds = time.thread_time() - started
            if estimated and 0 < ball.rel_accuracy_bits() < min(bits, before + 4):
                raise self._failure(ball, point, estimated)
            if not ball.is_finite():
                infinite = isinstance(ball, arb) and ball.is_exact() and not ball.is_nan()
                return arb(0) if infinite else ball
            if ball.is_zero() or not ball.contains(0) or ctx.prec < bits + _BITS_BEFORE_ALGEBRA:
                return ball
            # An expression that is zero keeps cancelling, so its ball keeps shrinking.
            if not tried_algebra and abs(ball) < arb((1, -ctx.prec // 2)):
                tried_algebra, walk = True, FullWalk(point, set())
                if walk.is_zero(self.expression):
                    return arb(0)
            if for_double and tried_algebra and abs(ball) < BELOW_EVERY_DOUBLE:
                estimated.add(MAYBE_NOT_ZERO)
                return arb(0)
            return ball

        # Quadrature and extrapolation are too dear to chase a part that is noise.
        margin = 0 if self._has_bound_symbols else BITS_TO_TELL_FROM_ZERO
        tight = refine_parts(attempt, bits, start=bits + 32 + lost, max_bits=1 << 30, margin=margin)
        unproved |= estimated
        return ball if infinite else tight.real if tight.imag.is_zero() else tight

    def _lost_bits(self, point: Point) -> int:
        """Guess the bits that the tables cancel, which saves the attempts that would fail."""
        lost = 0
        with working_precision(64):
            for _, symbol, profile in self.tables.values():
                if (x := point[symbol]).is_Rational:
                    excess = fmpq(x.p, x.q) ** 2 / profile.edge_square - 1
                    lost = max(lost, profile.lost_bits(arb(excess)) if excess > 0 else 0)
        return min(lost, _ELEMENTARY_BITS)

    def _enclosure(self, point: Point, estimated: set[str]) -> Ball:
        values: dict[sp.Symbol, Value] = dict(point)
        for name, (part, symbol, profile) in self.tables.items():
            x = enclose_complex(point[symbol], estimated=estimated)
            if not (part.is_Add and isinstance(x, arb) and x > 0 and x != 1):
                return enclose_complex(self.expression, values, estimated=estimated)
            values[name] = profile.enclose(x)
        ball = enclose_complex(self.outline, values, estimated=estimated)
        if self.tables and not ball.is_finite():  # A tie may need the exact form of a table.
            return enclose_complex(self.expression, point, estimated=estimated)
        return ball

    def _failure(self, ball: arb | acb, point: Point, estimated: set[str]) -> AccuracyError:
        # The symbol that carries a float has no name that a user would know.
        place = ", ".join(
            f"{symbol} = " * getattr(symbol, "is_named", True) + shown(x, 24)
            for symbol, x in point.items()
        )
        if estimated and not (ball.is_finite() and ball.contains(0)):
            reason = f"the estimate of {', '.join(sorted(estimated))} does not settle"
            if (digits := ball.rel_accuracy_bits() * 3 // 10 - 4) > 0 and ball.is_finite():
                reason += f" that far; try digits={digits}"
        elif not ball.is_finite():
            reason = "it is undefined or infinite, or lies on a jump that no precision decides"
        elif ball.contains(0):
            size = ball.abs_upper().str(2, radius=False)
            reason = f"its size is at most about {size}, but it could not be proved to be 0"
        else:
            reason = "it lies on a jump or a branch cut, or cancels past the limit of precision"
        where = f" at {place}" if place else ""
        return AccuracyError(f"no digits can be given for the expression{where}: {reason}")


formula = lru_cache(maxsize=256)(Formula)


def _not_finite(result: sp.Expr) -> sp.Expr | None:
    if result in (sp.oo, -sp.oo, sp.zoo):
        return result
    is_undefined = result.has(sp.nan, sp.zoo, sp.oo, -sp.oo) and not result.has(*_LIMITING)
    return sp.nan if is_undefined else None


def _with_derivatives(node: sp.Basic) -> sp.Expr:
    """Carry out the derivatives, but for those that SymPy may get wrong: a walk checks them."""
    if not node.has(sp.Derivative):
        return node
    node = rebuilt(node, map(_with_derivatives, node.args))
    if not isinstance(node, sp.Derivative):
        return node
    for part in varying_parts(node.expr, node.variables):
        is_finite = isinstance(part, sp.Sum | sp.Product) and not part.has(sp.oo, -sp.oo)
        if isinstance(part, (*BRANCHING, *_LIMITING, *_JUMPING)) and not is_finite:
            return node
    return node.doit(deep=False)
