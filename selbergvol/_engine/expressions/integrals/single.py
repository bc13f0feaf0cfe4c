"""The integral over one real variable, with its corners, jumps, deltas and singular points."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import partial

import sympy as sp
from flint import acb, arb, ctx, fmpq

from selbergvol._base.arguments import shown
from selbergvol._engine.expressions.ball_functions import NAN, Ball, DivergenceError
from selbergvol._engine.expressions.cuts import is_analytic
from selbergvol._engine.expressions.ends.monomials import NoBoundError, Scale
from selbergvol._engine.expressions.ends.tails import DivergentEndError, tail
from selbergvol._engine.expressions.integrals.cubature import NoEstimateError, cubature
from selbergvol._engine.expressions.integrals.deltas import deltas, mass
from selbergvol._engine.expressions.integrals.intervals import (
    CrowdedError,
    Interval,
    Point,
    rational_point,
)
from selbergvol._engine.expressions.integrals.periods import Periods
from selbergvol._engine.expressions.integrals.pieces import Piece, in_x, radians
from selbergvol._engine.expressions.trees import symbols_of
from selbergvol._engine.expressions.walk import Walk
from selbergvol.errors import AccuracyError

_MAX_CROWDED_RADIANS = 600


class SingleIntegral:
    """The integrals of one integrand between any two points. Errors name `node`."""

    def __init__(self, node: sp.Expr, integrand: sp.Expr, variable: sp.Symbol, bits: int) -> None:
        self._node, self._integrand, self._variable, self._bits = node, integrand, variable, bits

    def between(self, lower: Point, upper: Point, walk: Walk) -> Ball:
        """Return the integral from one point to another."""
        if (order := lower.order(upper)) >= 0:
            return -self.between(upper, lower, walk) if order else arb(0)
        interval = Interval(self._variable, (lower, upper), walk, Scale())
        masses = (mass(*x, interval) for x in deltas(self._integrand, [self._variable], self._node))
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
            return lambda: NAN
        if self._variable not in symbols_of(formula) and value.is_zero():
            return lambda: value
        piece = None
        if is_analytic(formula, interval.walk, interval.variables):
            piece = Piece(formula, interval, self._bits)
            if (side := piece.divergent_side()) is not None:
                raise self._divergence(interval.points[side])
            piece = piece if piece.is_off_cuts() else None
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
                    edge, total = self._by_periods(interval, side)
                    lower, upper = (points[0], edge) if side else (edge, points[1])
                    return total + self.between(lower, upper, walk)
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
                return Point(approach.end.exactly_at(x)), total
            return self._by_periods(interval, side)
        except DivergentEndError:
            raise self._divergence(interval.points[side]) from None
        except NoBoundError:
            raise self._refusal() from None

    def _by_periods(self, interval: Interval, side: int) -> tuple[Point, Ball]:
        def integral(lower: Point, upper: Point, walk: Walk) -> Ball:
            part = SingleIntegral(self._node, self._integrand, self._variable, ctx.prec - 32)
            return part.between(lower, upper, walk)

        interval.walk.allow_estimate(self._node)
        return Periods(self._integrand, interval, side).estimate(integral, self._bits)
