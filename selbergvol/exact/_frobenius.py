"""The SymPy function that stands for Î_N where that is an infinite sum of residues."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from typing import Any, NamedTuple

import sympy as sp
from flint import arb, ctx

from selbergvol._base.arguments import check_digits, check_integer, shown
from selbergvol._engine.approximation.profiles import Profile
from selbergvol._engine.expressions.ball_functions import NAN, Ball
from selbergvol._engine.expressions.reals import exact_radius
from selbergvol._engine.expressions.signs import sign_of
from selbergvol._engine.guards import GuardedFunction
from selbergvol._engine.numbers.balls import bits_for
from selbergvol._family import Family, checked_family
from selbergvol.errors import InputError
from selbergvol.exact._frobenius_edge import edge_series
from selbergvol.exact._held import FunctionOfRadius, field_of
from selbergvol.exact._mellin import TRANSFORMS, ball_transform
from selbergvol.mellin._door import by_residues

# SymPy asks for some digits more than its caller did, and the series loses some.
_SPARE_DIGITS = 1000
_MAX_DERIVATIVE = 100


class _End(NamedTuple):
    """The approach of R to infinity or to the edge, on which `small` falls like ``x**rate``."""

    is_far: bool
    small: sp.Expr
    rate: sp.Expr
    is_empty: bool


class FrobeniusIntegral(GuardedFunction, FunctionOfRadius):
    r"""The integral :math:`\hat I_N(R)` of (2.33), or its k-th derivative in R.

    It is zero for :math:`R^2 \le N`. It supports ``evalf`` at any precision, ``diff``, ``subs``,
    ``series``, ``limit``, ``lambdify``, LaTeX, pickling and ``rewrite(meijerg)``. `sl_integral`
    returns it.

    Parameters
    ----------
    n : int
        From 3 to 50 (real), or from 2 to 40 (complex) or 25 (quaternion).
    radius : sympy.Expr
    order : int, optional
        The order k of the derivative, at most 100.
    field : {"real", "complex", "quaternion"}
        A keyword. In ``args`` it follows `order`, as the real dimension 2 or 4.

    Examples
    --------
    >>> from sympy import Symbol
    >>> R = Symbol("R")
    >>> FrobeniusIntegral(3, R).subs(R, 3).evalf(30)
    8.23196738242689037631131061132
    >>> FrobeniusIntegral(3, R).diff(R)
    FrobeniusIntegral(3, R, 1)
    >>> FrobeniusIntegral(2, R, field="C").diff(R)
    FrobeniusIntegral(2, R, 1, field='complex')
    >>> FrobeniusIntegral(4, 2)
    0
    """

    nargs, _required = (2, 3, 4), 2

    @classmethod
    def eval(
        cls, n: sp.Expr, radius: sp.Expr, order: sp.Expr = sp.S.Zero, beta: sp.Expr = sp.S.One
    ) -> sp.Expr | None:
        """Check the arguments, and evaluate at a float or where the ball is empty."""
        given = n, order, beta
        if any(part.is_Float and sp.Rational(part).is_Integer for part in given):  # from nfloat
            size, *rest = map(sp.Rational, given)
            return cls(size, radius, *rest)
        family = checked_family(n, "frobenius", field_of(beta), minimum=3 if beta == 1 else 2)
        k = check_integer(order, "k", maximum=_MAX_DERIVATIVE)
        if radius.free_symbols:
            return None
        if radius is sp.oo and k < family.growth_exponent:
            return sp.oo
        exact = exact_radius(radius)
        if radius.is_Float:
            return cls(n, r := sp.Dummy(), k, beta).subs(r, radius)
        if (side := sign_of(exact**2 - family.least_square_radius)) <= 0:
            return sp.S.Zero if side < 0 or k < family.edge_exponent else sp.nan
        return None

    @property
    def _family(self) -> Family:
        return Family(int(self.args[0]), "frobenius", self._field)

    def fdiff(self, argindex: int = 2) -> sp.Expr:
        """Return the derivative with respect to R."""
        if argindex != 2:
            raise sp.core.function.ArgumentIndexError(self, argindex)
        return self._with(self.args[1], self._order + 1)

    @property
    def _profile_(self) -> Profile:
        return by_residues(ball_transform(self._family), self._order)

    def _ball_(self, enclose: Callable[[sp.Expr], Ball]) -> Ball:
        n, radius, profile = int(self.args[0]), enclose(self.args[1]), self._profile_
        if radius < 0 if isinstance(radius, arb) else not radius.imag.contains(0):
            raise InputError(f"R must be real and not negative in {shown(self)}")
        excess = radius * radius / n - 1 if isinstance(radius, arb) else NAN
        if not excess > 0:
            return arb(0) if excess < 0 or (excess == 0 and profile.vanishes_at_edge) else NAN
        limit = self._family.max_digits
        if ctx.prec > bits_for(limit + _SPARE_DIGITS) + 4 * profile.lost_bits(excess):
            check_digits(ctx.dps, limit, f"for the Frobenius norm at N = {n}")
        return profile.enclose(radius)

    def _end(self, x: sp.Symbol, logx: Any, cdir: Any) -> _End | None:
        """Return the end that R tends to as x falls to 0, or None at an ordinary point."""
        n, radius = int(self.args[0]), self.args[1]
        _, rate = radius.leadterm(x, logx=logx, cdir=cdir)
        is_far = bool(rate < 0)
        small = 1 / radius if is_far else sp.expand(radius / sp.sqrt(n) - 1)
        factor, rate = small.leadterm(x, logx=logx, cdir=cdir)
        if rate == 0 and not factor.has(x):
            return None
        factor *= (-1) ** rate if cdir == -1 else 1
        if not (rate > 0 and (factor.is_positive or (factor.is_negative and not is_far))):
            raise sp.PoleError(f"cannot expand {self} in {x}")
        return _End(is_far, small, rate, bool(factor.is_negative))

    def _near(self, end: _End, terms: int) -> sp.Expr:
        """Return this many terms of the series at an end."""
        n, r = int(self.args[0]), sp.Dummy(positive=True)
        if end.is_empty:
            return sp.S.Zero
        if end.is_far:
            series = ball_transform(self._family).expansion(r, terms)
            return series.diff(r, self._order).subs(r, self.args[1])
        series = edge_series(self._family, r, terms).diff(r, self._order)
        return sp.expand(series / sp.sqrt(n) ** self._order).subs(r, end.small)

    def _eval_nseries(self, x: sp.Symbol, n: Any, logx: Any, cdir: Any = 0) -> sp.Expr:
        end, size = self._end(x, logx, cdir), int(self.args[0])
        if end is None:
            return super()._eval_nseries(x, n, logx, cdir)
        reach = n / end.rate + (-self._order if end.is_far else self._order)
        far = (reach + self._family.growth_exponent) / size
        beyond = far if end.is_far else reach - self._family.edge_exponent
        series = self._near(end, max(1, int(sp.ceiling(beyond))))
        return series._eval_nseries(x, n, logx, cdir) + sp.Order(x**n, x)

    def _eval_as_leading_term(self, x: sp.Symbol, logx: Any = None, cdir: Any = 0) -> sp.Expr:
        end = self._end(x, logx, cdir)
        if end is None:
            factor, rate = self.args[1].leadterm(x, logx=logx, cdir=cdir)
            return self._with(factor if rate == 0 else 0, self._order)
        # Differentiation can remove the first terms, but no more of them than its order.
        series = self._near(end, self._order + 1)
        return series.as_leading_term(x, logx=logx, cdir=cdir)

    def _eval_is_real(self) -> bool | None:
        return True if self.args[1].is_nonnegative and not self._order else None

    _eval_is_nonnegative = _eval_is_real

    def _eval_rewrite_as_meijerg(self, n: sp.Expr, radius: sp.Expr, *_: Any, **__: Any) -> sp.Expr:
        r = sp.Dummy(positive=True)
        return ball_transform(self._family).meijer(r).diff(r, self._order).subs(r, radius)

    def _letter(self) -> str:
        return TRANSFORMS[self._family.norm].letter

    def _mcode(self, printer: Any) -> str:
        return f"({printer._print(self.rewrite(sp.meijerg))})"


# SymPy shows the signature of `eval`, which receives the field as a last number.
FrobeniusIntegral.eval.__func__.__signature__ = inspect.signature(  # type: ignore[attr-defined]
    lambda cls, n, radius, order=None, *, field="real": None
)
