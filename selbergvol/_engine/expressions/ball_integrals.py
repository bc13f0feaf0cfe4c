"""Quadrature of a SymPy integrand by FLINT, which bounds its error where it is analytic."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import Any, TypeAlias

import sympy as sp
from flint import acb, arb, ctx

from selbergvol._base.arguments import shown
from selbergvol._engine.expressions.ball_functions import NAN, Ball, NotInFlintError, as_integer
from selbergvol.errors import AccuracyError

#: Gives the function that encloses expressions, with the variable at a point.
AtPoint: TypeAlias = Callable[[Ball], Callable[[sp.Expr], Ball]]

# A ball that holds a pole is not finite, which is all that FLINT needs to know of it.
_MEROMORPHIC = (
    *(sp.Add, sp.Mul, sp.Symbol, sp.exp, sp.gamma, sp.erf, sp.erfc, sp.erfi, sp.sinc),
    *(sp.sin, sp.cos, sp.tan, sp.cot, sp.sec, sp.csc, sp.sinh, sp.cosh, sp.tanh, sp.coth, sp.sech),
)
# What is negative or zero on the cut, as a function of the last argument.
_CUTS: dict[Any, Callable[[sp.Expr], sp.Expr]] = {
    **dict.fromkeys((sp.log, sp.loggamma), lambda z: z),
    **dict.fromkeys((sp.besselj, sp.bessely, sp.besseli, sp.besselk), lambda z: z),
    **dict.fromkeys((sp.atan, sp.asinh), lambda z: 1 + z**2),
    **dict.fromkeys((sp.asin, sp.acos, sp.atanh), lambda z: 1 - z**2),
    sp.acosh: lambda z: z - 1,
}
_MAX_EVALUATIONS = 30_000
_UNKNOWN = acb(NAN, NAN)


def _cut_arguments(node: sp.Expr, variable: sp.Symbol) -> Iterator[sp.Expr]:
    """Yield what must stay off the negative axis for each branch of `node` to be meromorphic."""
    if variable not in node.free_symbols:
        return
    parts = [branch for branch, _ in node.args] if node.is_Piecewise else node.args
    if node.is_Pow:
        if not node.exp.is_Integer and variable in node.base.free_symbols:
            yield node.base
    elif type(node) in _CUTS and variable not in sp.Tuple(*parts[:-1]).free_symbols:
        yield _CUTS[type(node)](parts[-1])
    elif not isinstance(node, (*_MEROMORPHIC, sp.Piecewise, sp.Abs)):
        raise NotInFlintError
    for part in parts:
        yield from _cut_arguments(part, variable)


@lru_cache(maxsize=256)
def _cuts(expression: sp.Expr, variable: sp.Symbol) -> frozenset[sp.Expr]:
    return frozenset(_cut_arguments(expression, variable))


@lru_cache(maxsize=256)
def _branch_number(node: sp.Piecewise) -> sp.Expr:
    return sp.Piecewise(*((i, pair.cond) for i, pair in enumerate(node.args)), evaluate=False)


def _smooth_piece(node: sp.Expr, enclose: Callable[[sp.Expr], Ball]) -> sp.Expr:
    """Return the one formula that `node` is on a real interval, or NaN if it has a corner there."""
    if not node.has(sp.Piecewise, sp.Abs):
        return node
    if node.is_Piecewise:
        number = as_integer(enclose(_branch_number(node)))
        return sp.nan if number is None else _smooth_piece(node.args[number].expr, enclose)
    parts = [_smooth_piece(part, enclose) for part in node.args]
    if sp.nan in parts:
        return sp.nan
    if not isinstance(node, sp.Abs):
        return node.func(*parts)
    inner = enclose(node.args[0])
    if not isinstance(inner, arb) or inner.contains(0):
        return sp.nan
    return parts[0] if inner > 0 else -parts[0]


class Integrand:
    """A function of one variable, integrated along the real line or a complex segment."""

    def __init__(self, expression: sp.Expr, variable: sp.Symbol, at: AtPoint) -> None:
        _cuts(expression, variable)
        self._expression, self._variable, self._at = expression, variable, at
        self._has_corners = expression.has(sp.Piecewise, sp.Abs)

    def _value(self, point: Ball, on_path: Ball, analytic: bool) -> acb:
        expression, enclose = self._expression, self._at(point)
        if analytic:
            if self._has_corners:
                expression = _smooth_piece(expression, self._at(on_path))
            cuts = map(enclose, _cuts(expression, self._variable))
            if not all(z.real > 0 or not z.imag.contains(0) for z in cuts):
                return _UNKNOWN
        value = enclose(expression)
        return acb(value) if value.is_finite() else _UNKNOWN

    def _quadrature(self, function: Callable[[acb, bool], acb], *ends: Any) -> acb:
        # Half the bits are a reserve, since an integrand may cancel near an end or a corner.
        tolerance = arb((1, -ctx.prec // 2))
        limit = min(ctx.prec**2, _MAX_EVALUATIONS)
        options = {"rel_tol": tolerance, "abs_tol": tolerance, "eval_limit": limit}
        try:
            return acb.integral(function, *ends, **options)
        except SystemError as error:  # So python-flint reports a Ctrl-C inside the integrand.
            cause: BaseException | None = error
            while isinstance(cause, SystemError):
                cause = cause.__cause__
            raise cause or error from None

    def proved(self, start: Ball, stop: Ball) -> Ball | None:
        """Return the integral, or None if it is improper or too rough."""
        if self._has_corners and acb in (type(start), type(stop)):
            raise NotInFlintError
        if not all(end.is_finite() for end in (start, stop)):
            return None
        if not all(self._at(end)(self._expression).is_finite() for end in (start, stop)):
            return None
        value = self._quadrature(lambda z, analytic: self._value(z, z.real, analytic), start, stop)
        is_tight = value.rad() < (1 + value.mid().abs_upper()) * arb((1, -ctx.prec // 4))
        return value if is_tight else None

    def improper(self, start: Ball, stop: Ball) -> Ball:
        """Return the integral, proved but for its very ends, whose size is estimated.

        The range is stretched over the whole line, so that a power at an end decays exponentially.
        The last stretches that are integrated stand for all that lies beyond them.
        """
        if not (isinstance(start, arb) and isinstance(stop, arb)) or not start != stop:
            raise NotInFlintError
        if start > stop:
            return -self.improper(stop, start)

        def stretched(t: Ball) -> tuple[Ball, Ball]:
            if start.is_finite() and stop.is_finite():
                rising, falling = 1 / (1 + (-t).exp()), 1 / (1 + t.exp())
                width = stop - start
                x = start + width * rising if t.real.mid() < 0 else stop - width * falling
                return x, width * rising * falling
            if start.is_finite() or stop.is_finite():
                return (start + t.exp() if start.is_finite() else stop - t.exp()), t.exp()
            return t.sinh(), t.cosh()

        def function(t: acb, analytic: bool) -> acb:
            x, slope = stretched(t)
            return self._value(x, stretched(t.real)[0], analytic) * slope

        far = ctx.prec * 3 // 8  # Here the distance to a finite end still has half its bits.
        near = far - 8
        bulk = self._quadrature(function, -near, near)
        tails = (self._quadrature(function, *ends) for ends in ((-far, -near), (near, far)))
        error = arb(0, 8) * sum(tail.abs_upper() for tail in tails)
        if not (bulk + error).is_finite():
            raise AccuracyError(
                f"the integral of {shown(self._expression)} diverges, or is too singular or "
                "oscillates too much for quadrature"
            )
        return bulk + (error if bulk.imag.is_zero() else acb(error, error))
