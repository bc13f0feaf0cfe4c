"""The integral over one real variable, with its corners, jumps, deltas and singular points."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache, partial

import sympy as sp
from flint import acb, arb, ctx, fmpq

from selbergvol._base.arguments import shown
from selbergvol._engine.expressions.ball_functions import Ball, DivergenceError
from selbergvol._engine.expressions.compiled import Compiler, is_analytic
from selbergvol._engine.expressions.constants import Constant, applied
from selbergvol._engine.expressions.ends.expansion import Approach, Expansion
from selbergvol._engine.expressions.ends.monomials import NoBoundError, Scale, TooCoarseError
from selbergvol._engine.expressions.ends.tails import DivergentEndError, tail
from selbergvol._engine.expressions.extrapolation import extrapolated
from selbergvol._engine.expressions.integrals.cubature import NoEstimateError, cubature
from selbergvol._engine.expressions.integrals.intervals import (
    CrowdedError,
    Interval,
    Point,
    linear,
    narrowed,
    rational_point,
)
from selbergvol._engine.expressions.integrals.pieces import Piece, in_x, radians
from selbergvol._engine.expressions.trees import inert, over, symbols_of, times
from selbergvol._engine.expressions.walk import Walk
from selbergvol.errors import AccuracyError

_MAX_CROWDED_RADIANS = 600
_LEAST_PERIODS = 16


class SingleIntegral:
    """The integrals of one integrand between any two points. Errors name `node`."""

    def __init__(self, node: sp.Expr, integrand: sp.Expr, variable: sp.Symbol, bits: int) -> None:
        self._node, self._integrand, self._variable, self._bits = node, integrand, variable, bits

    def between(self, lower: Point, upper: Point, walk: Walk) -> Ball:
        """Return the integral from one point to another."""
        if (order := lower.order(upper)) >= 0:
            return -self.between(upper, lower, walk) if order else arb(0)
        interval = Interval(self._variable, (lower, upper), walk, Scale())
        masses = (self._mass(*pair, interval) for pair in self._deltas(self._integrand))
        return sum(masses, self._over(interval))

    def _over(self, interval: Interval) -> Ball:
        try:
            pieces = list(interval.formulas(self._integrand))
        except CrowdedError as crowded:
            near, (lower, upper) = crowded.interval, interval.points
            edge, total = self._crowded(near, crowded.side)
            first, last = (edge, near.points[1]) if crowded.side else (near.points[0], edge)
            for ends in ((lower, first), (last, upper)):
                if ends[0] is not ends[1]:
                    total += self._over(Interval(self._variable, ends, near.walk, near.scale))
            return total
        parts = [self._prepared(formula, part) for part, formula in pieces]
        return sum((part() for part in parts), arb(0))

    def _prepared(self, formula: sp.Expr, interval: Interval) -> Callable[[], Ball]:
        """Return what integrates one piece, once its ends are not shown to diverge."""
        if not (value := interval.inside().ball(formula)).is_finite():
            return arb.nan
        if self._variable not in symbols_of(formula) and value.is_zero():
            return arb
        piece = None
        if is_analytic(formula, interval.walk, interval.variables):
            piece = Piece(formula, interval, self._bits)
            if (side := piece.divergent_side()) is not None:
                raise self._divergence(interval.points[side])
        return partial(self._piece, formula, interval, piece)

    def _piece(self, formula: sp.Expr, interval: Interval, piece: Piece | None) -> Ball:
        lower, upper = interval.points
        points = [lower, *map(rational_point, interval.anchors), upper]
        parts = piece.parts() if piece else []
        total = acb(0) if piece else self._estimated(formula, interval, lower, upper)
        for i, proved in enumerate(parts):
            try:
                total += proved()
            except NoBoundError:
                ends = (lower, upper) if len(parts) == 1 else points[i : i + 2]
                total += self._estimated(formula, interval, *ends)
        return total.real if interval.is_real(formula) else total

    def _divergence(self, point: Point) -> DivergenceError:
        return DivergenceError(
            f"{shown(self._node)} diverges at {self._variable} = {point}; "
            "a principal value is never taken"
        )

    def _estimated(self, formula: sp.Expr, interval: Interval, *points: Point) -> Ball:
        """Estimate the integral between two points, one of which may be a singular end."""
        walk, ends = interval.walk, []
        walk.allow_estimate(self._node)
        for side in (0, 1) if is_analytic(formula, walk, interval.variables) else ():
            with suppress(NoBoundError):
                if points[side] is interval.points[side]:
                    edge, total = self._by_periods(interval, interval.approach(side))
                    return total + self.between(*(edge, points[1 - side])[:: 1 - 2 * side], walk)
        for point in points:
            ends.append(point.infinity * sp.oo if point.infinity else sp.Dummy())
            walk = walk if point.infinity else walk.at(ends[-1], point.place)
        try:
            return cubature(formula, [(self._variable, *ends)], walk, self._bits)
        except NoEstimateError:
            raise self._refusal() from None

    def _refusal(self) -> AccuracyError:
        return AccuracyError(
            f"{shown(self._node)} is not seen to converge: it may diverge, or be too singular or "
            "oscillate too much for a bound or a sound estimate"
        )

    def _crowded(self, interval: Interval, side: int) -> tuple[Point, Ball]:
        """Return a point, and the integral from it to an end towards which the jumps crowd."""
        approach = interval.approach(side)

        def tolerance(x: arb) -> arb:
            samples = [approach.end.at(x * fmpq(k, 53)) for k in (23, 37, 59, 71)]
            step = abs(samples[1] - samples[0])
            walks = (interval.walk.at(self._variable, y.mid()) for y in samples)
            sizes = [abs(walk.ball(self._integrand)) * step for walk in walks]
            return sum((y for y in sizes if y.is_finite()), arb(0)) * arb((1, -self._bits - 4))

        try:
            with suppress(NoBoundError):
                x, total = tail(
                    approach, in_x(self._integrand), tolerance, self._bits,
                    lambda germs, x: bool(radians(germs, x) < _MAX_CROWDED_RADIANS),
                )  # fmt: skip
                return Point(approach.end.offset + _exactly(approach, x)), total
            return self._by_periods(interval, interval.approach(side))
        except DivergentEndError:
            raise self._divergence(interval.points[side]) from None
        except NoBoundError:
            raise self._refusal() from None

    def _by_periods(self, interval: Interval, approach: Approach) -> tuple[Point, Ball]:
        """Estimate an end as the series of the integrals over single periods."""
        interval.walk.allow_estimate(self._node)

        def slowest(germs: Expansion) -> tuple[sp.Expr, Constant]:
            scale, (_, size) = germs.zone.scale, in_x(self._integrand)(germs).size()
            angle, period = _common_period(germs)
            germs.check_settled()
            # The integral over a part of a period must tend to 0, which no whole period shows.
            if scale.compare(scale.times(size, scale.x), germs(angle).size()[1]) >= 0:
                raise NoBoundError
            return angle, period

        angle, period = approach.settled(slowest)
        turns = over(angle, period_symbol := sp.Dummy())

        @cache
        def at_precision(_: int) -> Walk:
            return interval.walk.again().at(period_symbol, period)

        def count(x: arb) -> arb:
            walk = at_precision(ctx.prec)
            return Compiler([self._variable], walk)(turns)(acb(approach.end.at(x))).real

        @cache
        def edge(n: int) -> Point:
            lower = upper = approach.x
            while count(upper) < n + 1:
                lower, upper = upper if count(upper) < n else lower, 2 * upper
            x, _ = narrowed(lambda x: count(x) - n - fmpq(37, 101), lower, upper)
            return Point(approach.end.offset + _exactly(approach, x))

        def term(n: int) -> Ball:
            part = SingleIntegral(self._node, self._integrand, self._variable, ctx.prec - 32)
            ends = (edge(n), edge(n + 1))[:: approach.end.step * (1 if approach.end.is_far else -1)]
            return part.between(*ends, at_precision(ctx.prec))

        first = max(_LEAST_PERIODS, 2 * math.ceil(float(count(approach.x))))
        if first > 20 * _LEAST_PERIODS or (total := extrapolated(term, first, self._bits)) is None:
            raise NoBoundError
        return edge(first), total

    def _deltas(self, node: sp.Expr) -> Iterator[tuple[sp.Expr, sp.Expr]]:
        """Yield each delta of the variable, with its coefficient."""
        having = [x for x in node.args if x.has(sp.DiracDelta) and self._variable in symbols_of(x)]
        if node.func is sp.DiracDelta and self._variable in symbols_of(node) and not having:
            yield node, sp.S.One
        elif node.is_Add or (node.is_Mul and len(having) == 1):
            others = [x for x in node.args if x not in having] if node.is_Mul else []
            for part in having:
                yield from ((delta, times(c, *others)) for delta, c in self._deltas(part))
        elif having:
            raise AccuracyError(f"{shown(self._node)} is not linear in its DiracDelta")

    def _mass(self, delta: sp.Expr, coefficient: sp.Expr, whole: Interval) -> Ball:
        """Return what a delta adds. Each side of a zero gives half, as in SymPy at a limit."""
        argument, order = delta.args[0], int(delta.args[1]) if len(delta.args) > 1 else 0
        if order and not linear(argument, self._variable, whole.walk):
            raise AccuracyError(f"the derivative {shown(delta)} needs a linear argument")

        def half(germs: Expansion) -> Constant:
            zone, inner = germs.zone, germs(argument)
            slope, m, _ = inner.factored()
            x = zone.germ(1, zone.scale.x)
            if germs.end.is_far or zone.scale.growth(m) >= 0:
                return Constant(0)
            if m is not zone.scale.over(zone.scale.one, zone.scale.x):
                raise NoBoundError
            growing, constant, rest = (germs(coefficient) * x**order).split()
            if rest.growth() >= 0:
                raise TooCoarseError
            if any(not 0 < zone.scale.degree(m) <= order for m in growing):
                raise NoBoundError
            factor = applied(sp.gamma, Constant(order + 1)) * (-slope) ** -order
            return constant * factor / (slope * (2 * slope.sign()))

        try:
            parts = [part for part, _ in whole.formulas(inert(sp.sign, argument))]
            halves = [part.approach(side).settled(half) for part in parts for side in (0, 1)]
            if any(
                (a - b).sign() or (a - b).imag().sign()
                for a, b in zip(halves[1::2], halves[2::2], strict=False)
            ):
                raise NoBoundError
        except (NoBoundError, CrowdedError):
            raise AccuracyError(
                f"{shown(delta)} needs finitely many simple zeros, and a smooth factor there"
            ) from None
        return sum(halves, Constant(0)).ball


def _exactly(approach: Approach, x: arb) -> fmpq:
    """Return the distance of the variable from the offset at an exact X."""
    exact = x.mid().fmpq()
    return approach.end.step * (exact if approach.end.is_far else 1 / exact)


def _common_period(germs: Expansion) -> tuple[sp.Expr, Constant]:
    """Return a growing argument, and the step of it over which every periodic function repeats."""
    if not germs.waves:
        raise NoBoundError
    leads = {angle: germs(angle).factored()[:2] for angle in germs.waves}
    rates = {angle: c / germs.walk.constant(germs.waves[angle]) for angle, (c, _) in leads.items()}
    first = next(iter(rates))
    multiples = (
        n
        for n in range(1, 25)
        if all((rate / rates[first] * n).integer() for rate in rates.values())
    )
    if len({m for _, m in leads.values()}) > 1 or (multiple := next(multiples, None)) is None:
        raise NoBoundError
    return first, germs.walk.constant(germs.waves[first]) * (multiple * rates[first].sign())
