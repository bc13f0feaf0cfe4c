"""The integral of one analytic formula: FLINT's quadrature for the bulk, and a germ at each end."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from itertools import pairwise
from time import thread_time
from typing import NamedTuple

import sympy as sp
from flint import acb, arb, ctx, fmpq

from selbergvol._engine.expressions.ball_functions import Ball
from selbergvol._engine.expressions.compiled import UNKNOWN, Closure, Compiler
from selbergvol._engine.expressions.ends.expansion import End, Expansion
from selbergvol._engine.expressions.ends.germs import Germ
from selbergvol._engine.expressions.ends.monomials import NoBoundError, Place
from selbergvol._engine.expressions.ends.tails import (
    DivergentEndError,
    check_convergence,
    tail,
)
from selbergvol._engine.expressions.integrals.intervals import Interval
from selbergvol._engine.numbers.balls import square_about_zero

_MAX_EVALUATIONS = 600_000
_SECONDS = 8.0
_MAX_RADIANS = 40_000
_SAMPLES = [fmpq(k, 101) for k in (2, 19, 43, 67, 97)]


def in_x(integrand: sp.Expr) -> Callable[[Expansion], Germ]:
    """Return what gives the germ of an integrand times ``|dx / dX|``."""

    def expand(germs: Expansion) -> Germ:
        scale, germ = germs.zone.scale, germs(integrand)
        square = scale.times(scale.x, scale.x)
        return (
            germ if germs.end.is_far else germ * germs.zone.germ(1, scale.over(scale.one, square))
        )

    return expand


def radians(germs: Expansion, stop: arb) -> arb:
    """Bound the change from X0 to `stop` in any angle, or in a quarter of a rising exponent."""
    scale, total = germs.zone.scale, arb(0)
    rates = {pair for argument in germs.waves for pair in germs(argument).terms.items()}
    for m in {m for germ in germs.germs.values() for m in germ.terms}:
        rates.update(m.phase.items())
        if scale.growth(m) > 0:  # The balls of such a factor widen as fast as a wave turns.
            rates.update((b, c / 4) for b, c in m.size.items() if scale.compare(b, scale.log) > 0)
    places = germs.zone, Place(scale, stop)
    for b, c in rates:
        first, last = (place.value(b.modulus) for place in places)
        total = total.max(abs(c.ball) * abs(last - first))
    return total


class _Stretch(NamedTuple):
    """A part of the bulk, as an integral over t between two limits."""

    to_x: Callable[[acb], tuple[acb, acb]] | None
    lower: arb
    upper: arb


def _logarithmic(end: End, start: arb, stop: arb) -> _Stretch:
    """Return the stretch between two values of X, in t = log X."""
    offset, step = end.offset.ball, end.step

    def to_x(t: acb) -> tuple[acb, acb]:
        distance = (t if end.is_far else -t).exp()
        return (offset + distance if step > 0 else offset - distance), distance

    return _Stretch(to_x, start.log(), stop.log())


class Piece:
    """An integrand that has no branches and no known singular point inside an interval."""

    def __init__(self, integrand: sp.Expr, interval: Interval, bits: int) -> None:
        self._integrand, self._interval, self._bits = integrand, interval, bits
        self._plain, self._checked = (
            Compiler(interval.variables, interval.walk, checked=checked)(integrand)
            for checked in (False, True)
        )
        self._size = arb(0)
        self._approaches = {s: interval.approach(s) for s in (0, 1) if not self._is_regular(s)}

    def is_off_cuts(self) -> bool:
        """Return whether the integrand is analytic at a point inside; it is not along a cut."""
        blur = square_about_zero(arb((1, -ctx.prec // 2)))
        x = self._interval.inside().ball(self._interval.variable)
        return bool(self._checked(x * (1 + blur)).is_finite())

    def divergent_side(self) -> int | None:
        """Return an end at which the integral is shown to diverge; this costs no quadrature."""
        for side, approach in self._approaches.items():
            try:
                approach.settled(lambda germs: check_convergence(in_x(self._integrand)(germs)))
            except DivergentEndError:
                return side
            except NoBoundError:
                continue
        return None

    def _is_regular(self, side: int) -> bool:
        point = self._interval.points[side]
        if point.infinity:
            return False
        gap = abs(self._interval.anchors[side] - point.place.ball)
        blur = square_about_zero(gap.min(arb(1)) * arb((1, -24)))
        return bool(self._checked(point.place.ball + blur).is_finite())

    def parts(self) -> list[Callable[[], Ball]]:
        """Return what proves the whole integral, or its three parts that the anchors divide."""
        lower, upper = (point.place.ball for point in self._interval.points)
        is_regular = [0 not in self._approaches, True, 1 not in self._approaches]
        points = [lower, upper] if all(is_regular) else [lower, *self._interval.anchors, upper]
        parts: list[Callable[[], Ball]] = []
        for i, ends in enumerate(pairwise(points)):
            if is_regular[i]:
                self._sample(stretch := _Stretch(None, *ends))
                parts.append(partial(self._quadrature, stretch))
            else:
                parts.append(partial(self._to_end, i // 2))
        return parts

    def _to_end(self, side: int) -> Ball:
        approach, (end, start) = self._approaches[side], self._interval.end(side)

        def tolerance(x: arb) -> arb:
            self._sample(_logarithmic(end, start, 2 * x))
            return (self._size + self._size.is_zero()) * arb((1, -self._bits - 4))

        def is_affordable(germs: Expansion, x: arb) -> bool:
            order = germs.zone.order
            is_near = (x / germs.zone.x).log() < self._bits * max(0.25, order / 24)
            return bool(is_near and radians(germs, x) < min(3 * order**2, _MAX_RADIANS))

        x, total = tail(approach, in_x(self._integrand), tolerance, self._bits + 4, is_affordable)
        self._size = self._size.max(total.abs_lower())
        return total + self._quadrature(_logarithmic(end, start, x))

    def _in_t(self, function: Closure, stretch: _Stretch) -> Closure:
        if (to_x := stretch.to_x) is None:
            return function

        def in_t(t: acb) -> acb:
            x, slope = to_x(t)
            return function(x) * slope

        return in_t

    def _sample(self, stretch: _Stretch) -> None:
        """Raise the guess at the integral's size, which sets the tolerance and nothing else."""
        function, width = self._in_t(self._plain, stretch), stretch.upper - stretch.lower
        for share in _SAMPLES if not width.is_zero() else ():
            size = abs(function(acb((stretch.lower + width * share).mid())) * width) / 8
            self._size = self._size.max(size.abs_upper()) if size.is_finite() else self._size

    def _quadrature(self, stretch: _Stretch) -> Ball:
        if (stretch.upper - stretch.lower).is_zero():
            return arb(0)
        plain, checked = (self._in_t(f, stretch) for f in (self._plain, self._checked))
        calls, deadline = 0, thread_time() + _SECONDS * max(1, self._bits / 500)

        def function(t: acb, analytic: bool) -> acb:
            nonlocal calls
            calls += 1 if calls & 63 or thread_time() < deadline else _MAX_EVALUATIONS
            if calls > _MAX_EVALUATIONS:
                return UNKNOWN
            # FLINT tries no rule on an interval until its plain value there is finite.
            if analytic or not (value := plain(t)).is_finite():
                value = checked(t)
            return value if value.is_finite() else UNKNOWN

        relative = arb((1, -self._bits - 8))
        self._size += self._size.is_zero()
        options = {"rel_tol": relative, "abs_tol": self._size * relative, "use_heap": True}
        try:
            value = acb.integral(
                function, stretch.lower, stretch.upper, eval_limit=_MAX_EVALUATIONS,
                depth_limit=20 * ctx.prec, deg_limit=self._bits // 2 + 60, **options,
            )  # fmt: skip
        except SystemError as error:  # So python-flint reports an error inside the integrand.
            cause: BaseException | None = error
            while isinstance(cause, SystemError):
                cause = cause.__cause__
            raise cause or error from None
        is_loose = value.rad() > self._size.max(value.abs_lower()) * arb((1, -self._bits // 2))
        if not value.is_finite() or (is_loose and calls > _MAX_EVALUATIONS // 2):
            raise NoBoundError
        self._size = self._size.max(value.abs_lower())
        return value
