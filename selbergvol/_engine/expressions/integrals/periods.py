"""Estimate an end whose integrand keeps repeating, as the series of its integrals over periods."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache

import sympy as sp
from flint import acb, arb, ctx, fmpq

from selbergvol._engine.expressions.ball_functions import Ball
from selbergvol._engine.expressions.compiled import Compiler
from selbergvol._engine.expressions.ends.expansion import Expansion
from selbergvol._engine.expressions.ends.monomials import NoBoundError
from selbergvol._engine.expressions.extrapolation import extrapolated
from selbergvol._engine.expressions.integrals.intervals import Interval, Point, narrowed
from selbergvol._engine.expressions.integrals.pieces import in_x
from selbergvol._engine.expressions.trees import over, symbols_of
from selbergvol._engine.expressions.walk import Walk
from selbergvol._engine.numbers.balls import working_precision

_LEAST_PERIODS, _MAX_PERIODS = 16, 320
_MAX_MULTIPLE = 24
_PHASE = fmpq(37, 101)  # No jump lies there.


class Periods:
    """The periods of an integrand at one end of an interval."""

    def __init__(self, integrand: sp.Expr, interval: Interval, side: int) -> None:
        self._integrand, self._interval, self._side = integrand, interval, side
        self._approach = interval.approach(side)
        angle, period, self._is_absolute = self._approach.settled(self._settled)
        self._walk = cache(lambda _: interval.walk.again())
        self._turns = cache(
            lambda bits: Compiler(interval.variables, self._walk(bits))(over(angle, period))
        )
        self._edge = cache(self._edge_at)

    def _settled(self, germs: Expansion) -> tuple[sp.Expr, sp.Expr, bool]:
        """Return an angle, its period, and whether the integrand is below a power past 1/X."""
        scale, (_, size) = germs.zone.scale, in_x(self._integrand)(germs).size()
        angle, period = _common_period(germs)
        germs.check_settled()
        # The integral over a part of a period must tend to 0, which no whole period shows.
        mass = scale.times(size, scale.x)
        if scale.compare(mass, germs(angle).size()[1]) >= 0:
            raise NoBoundError
        return angle, period, scale.growth(scale.times(mass, scale.log)) < 0

    def _count(self, x: arb) -> arb:
        return self._turns(ctx.prec)(acb(self._approach.end.at(x))).real

    def _edge_at(self, n: int) -> Point:
        lower = upper = self._approach.x
        while self._count(upper) < n + 1:
            lower, upper = upper if self._count(upper) < n else lower, 2 * upper
        x, _ = narrowed(lambda x: self._count(x) - n - _PHASE, lower, upper)
        return Point(self._approach.end.exactly_at(x))

    def _ends(self, n: int) -> tuple[Point, Point]:
        return self._edge(n + 1 - self._side), self._edge(n + self._side)

    def _pieces(self, n: int) -> int:
        interval = self._interval
        period = Interval(interval.variable, self._ends(n), self._walk(ctx.prec), interval.scale)
        return sum(1 for _ in period.formulas(self._integrand))

    def estimate(self, integral: Callable[..., Ball], bits: int) -> tuple[Point, Ball]:
        """Return a point, and the integral from there to the end.

        ``integral(lower, upper, walk)`` gives that over one period at the working precision.
        """
        first = max(_LEAST_PERIODS, 2 * math.ceil(float(self._count(self._approach.x))))
        if first > _MAX_PERIODS:
            raise NoBoundError
        # A branch may open in each period only far out, and a tiny mean may make all diverge.
        height = 8 + _height(self._integrand, self._interval.walk)
        with working_precision(ctx.prec + 8 * height):
            far = int(self._count(self._approach.x * 4**height).floor().mid().fmpq())
            if far > 2 * first and self._pieces(far) != self._pieces(2 * first):
                raise NoBoundError
        self._edge.cache_clear()
        total = extrapolated(
            lambda n: integral(*self._ends(n), self._walk(ctx.prec)),
            first,
            bits + (0 if self._is_absolute else height),
            least_bits=0 if self._is_absolute else height,
        )
        if total is None:
            raise NoBoundError
        return self._edge(first), total


def _height(integrand: sp.Expr, walk: Walk) -> int:
    """Return the most bits in a fraction that an expression names."""
    values = [walk.number(x) for x in symbols_of(integrand) & walk.values.keys()]
    values += [walk.number(x) for x in integrand.atoms(sp.Rational, sp.Float)]
    return max((int(x.height_bits()) for x in values if type(x) is fmpq), default=0)


def _common_period(germs: Expansion) -> tuple[sp.Expr, sp.Expr]:
    """Return a growing argument, and the step of it over which every periodic function repeats."""
    leads = {angle: germs(angle).factored()[:2] for angle in germs.waves}
    if len({m for _, m in leads.values()}) != 1:
        raise NoBoundError
    periods = {angle: germs.walk.constant(period) for angle, period in germs.waves.items()}
    angle, *_ = leads
    first, *others = (c / periods[x] for x, (c, _) in leads.items())
    for n in range(1, _MAX_MULTIPLE + 1):
        if all((rate / first * n).integer() for rate in others):
            return angle, germs.waves[angle] * n * first.sign()
    raise NoBoundError
