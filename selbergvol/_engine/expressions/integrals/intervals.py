"""Intervals of the real line, and every zero of an analytic function on one."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from time import thread_time
from typing import NamedTuple

import sympy as sp
from flint import acb, arb, ctx, fmpq

from selbergvol._engine.expressions.compiled import Compiler
from selbergvol._engine.expressions.constants import Constant, UndecidedError, applied, pi
from selbergvol._engine.expressions.cuts import is_analytic
from selbergvol._engine.expressions.ends.expansion import Approach, End
from selbergvol._engine.expressions.ends.monomials import NoBoundError, OscillationError, Scale
from selbergvol._engine.expressions.integrals.regions import NoZerosError, Region, SplitError
from selbergvol._engine.expressions.linear_forms import linear
from selbergvol._engine.expressions.trees import inert, times
from selbergvol._engine.expressions.walk import Walk
from selbergvol._engine.numbers.balls import to_fraction
from selbergvol.errors import AccuracyError

_SECONDS = 1.5
_SAMPLED_BITS = (0, 1, 2, 4, 6, 9, 14, 24, 64)
_SHARE = fmpq(4657, 10007)  # It keeps clear of round numbers, where ties are.
# Ways to write a number in terms of a rational: from the number, and back to it.
_FORMS: tuple[tuple[Callable[..., arb], Callable[..., Constant]], ...] = (
    (lambda x: x, lambda r: r),
    (lambda x: x / arb.pi(), lambda r: r * pi()),
    *(
        (
            lambda x, n=n: x * abs(x) ** (n - 1),
            lambda r, n=n: (r * r.sign()) ** fmpq(1, n) * r.sign(),
        )
        for n in (2, 3, 4)
    ),
    (arb.exp, lambda r: applied(sp.log, r)),
    (arb.log, lambda r: applied(sp.exp, r)),
)


class Point(NamedTuple):
    """A real number; or, if `infinity` is 1 or -1, that end of the line."""

    place: Constant
    infinity: int = 0
    #: Functions that are known to be 0 here.
    vanishing: frozenset[sp.Expr] = frozenset()

    def order(self, other: Point) -> int:
        """Return the sign of ``self - other``."""
        if self.infinity or other.infinity:
            return (self.infinity > other.infinity) - (self.infinity < other.infinity)
        return (self.place - other.place).sign()

    def __str__(self) -> str:
        if self.infinity:
            return str(self.infinity * sp.oo)
        exact = self.place.exact()
        return self.place.ball.str(10, radius=False) if exact.free_symbols else str(exact)


class CrowdedError(Exception):
    """The zeros of a function may crowd towards the lower end (0) or the upper end (1)."""

    def __init__(self, interval: Interval, side: int) -> None:
        self.interval, self.side = interval, side


def rational_point(x: arb) -> Point:
    """Return the centre of a ball as a point."""
    return Point(Constant(x.mid().fmpq()))


class Interval(Region):
    """The values of a variable between two points, the lower first."""

    def __init__(
        self,
        variable: sp.Symbol,
        points: tuple[Point, Point],
        walk: Walk,
        scale: Scale,
        cleared: dict[sp.Expr, bool] | None = None,
    ) -> None:
        super().__init__([variable], walk, cleared or {})
        self.variable, self.points, self.scale = variable, points, scale

    def part(self, lower: Point, upper: Point) -> Interval:
        """Return a subinterval."""
        return Interval(self.variable, (lower, upper), self.walk, self.scale, self.cleared)

    @cached_property
    def anchors(self) -> tuple[arb, arb]:
        """The points at which the approaches to the two ends start."""
        lower, upper = self.points
        if lower.infinity and upper.infinity:
            return arb(-1), arb(1)
        if side := lower.infinity + upper.infinity:
            other = (lower if side > 0 else upper).place.ball
            anchor = side * (side * other + 1).max(arb(1)).upper()
        else:
            anchor = (lower.place.ball + (upper.place - lower.place).ball * _SHARE).mid()
            if not lower.place.ball < anchor < upper.place.ball:
                raise UndecidedError
        return anchor, anchor

    @cached_property
    def _inside(self) -> Walk:
        side = self.points[1].infinity or self.points[0].infinity
        return self.walk.at(self.variable, self.anchors[1].fmpq() + side * _SHARE)

    def inside(self) -> Walk:
        return self._inside

    def end(self, side: int) -> tuple[End, arb]:
        """Return the lower (0) or the upper (1) end, and the X of its anchor."""
        point, anchor = self.points[side], self.anchors[side]
        if point.infinity:
            return End(self.variable, Constant(0), point.infinity, True), abs(anchor)
        end = End(self.variable, point.place, 1 - 2 * side, False, point.vanishing)
        return end, 1 / abs(anchor - point.place.ball)

    def approach(self, side: int) -> Approach:
        """Return a new search for a zone at an end."""
        end, start = self.end(side)
        return Approach(end, self.scale, self.walk, start)

    def steps(self, z: sp.Expr, level: int) -> list[sp.Expr]:
        return [inert(sp.sin, times(sp.pi, z))]  # Its germ shows whether the steps crowd.

    def clear(self, function: sp.Expr) -> None:
        if (zero := self.zero(function)) is not None:
            raise SplitError([self.part(self.points[0], zero), self.part(zero, self.points[1])])

    def zero(self, function: sp.Expr) -> Point | None:
        """Return a zero inside, or None if the function is proved to have none or to be 0."""
        if line := linear(function, self.variable, self.walk):
            if not line[0].sign():
                return None
            zero = Point(-line[1] / line[0])
            return zero if self.points[0].order(zero) < 0 < self.points[1].order(zero) else None
        search = _Search(function, self)
        try:
            edges = [search.edge(side) for side in (0, 1)]
            return None if None in edges else search.zero(*edges)
        except NoZerosError:
            if (sampled := search.zero_by_sampling()) is None:
                raise
            return sampled


class _Search:
    """Bisection with interval arithmetic, between the zones in which a germ fixes the sign."""

    def __init__(self, function: sp.Expr, interval: Interval) -> None:
        self._function, self._interval = function, interval
        self._vanishing = frozenset([function, -function])  # SymPy writes sin(-g) as -sin(g).
        variables, walk = interval.variables, interval.walk
        self._plain = Compiler(variables, walk)(function)
        self._sharp = None
        if is_analytic(function, walk, variables):
            self._sharp = Compiler(variables, walk, checked=True).sharp(function)

    def value(self, x: arb) -> arb:
        return self._plain(acb(x)).real

    def _over(self, lower: arb, upper: arb, sharply: bool = False) -> arb:
        box = lower.union(upper)
        value = self.value(box)
        if sharply and self._sharp and value.contains(0):
            sharp = self._sharp(acb(box)).real
            return sharp if sharp.is_finite() else value
        return value

    def edge(self, side: int) -> arb | None:
        """Return a point between which and an end there is no zero, or None if all is 0."""
        point, anchor = self._interval.points[side], self._interval.anchors[side]
        for share in () if point.infinity else (1, fmpq(1, 64)):
            edge = (point.place.ball + (anchor - point.place.ball) * share).mid()
            if not self._over(point.place.ball, edge).contains(0):
                return edge
        approach = self._interval.approach(side)
        try:
            sign = approach.settled(lambda germs: germs(self._function).as_real().sign())
        except OscillationError:
            raise CrowdedError(self._interval, side) from None
        except NoBoundError:
            raise NoZerosError from None
        return approach.end.at(approach.x * (1 + _SHARE)).mid() if sign else None

    def zero(self, lower: arb, upper: arb) -> Point | None:
        """Return a zero between two points, or None if there is none."""
        boxes, deadline = [(lower, upper, 0)], thread_time() + _SECONDS
        while thread_time() < deadline:
            if not boxes:
                return None
            lower, upper, depth = boxes.pop()
            if not self._over(lower, upper, depth > 8).contains(0):
                continue
            if self.value(lower) * self.value(upper) < 0:
                return self._crossing(lower, upper)
            if depth % 4 == 3 and (zero := self._named(lower, upper)):
                return zero
            middle = _between(lower, upper)
            if not lower < middle < upper:
                break
            boxes += [(middle, upper, depth + 1), (lower, middle, depth + 1)]
        raise NoZerosError

    def zero_by_sampling(self) -> Point | None:
        """Return a zero between two of some points that reach far towards both ends."""
        ends = [self._interval.end(side) for side in (0, 1)]
        places = [end.at(x * 2**bits).mid() for end, x in ends for bits in _SAMPLED_BITS]
        signs = []
        for x in sorted(places) if self._sharp else ():
            with suppress(AccuracyError):
                signs += [(x, y > 0)] if (y := self.value(x)) > 0 or y < 0 else []
        changes = ((a, b) for (a, first), (b, second) in pairwise(signs) if first != second)
        return next((self._crossing(*change) for change in changes), None)

    def _crossing(self, lower: arb, upper: arb) -> Point:
        if lower < 0 < upper and (zero := self._checked(Constant(0))):
            return zero
        lower, upper = narrowed(self.value, lower, upper)
        if not self._over(lower, upper).is_finite():
            raise NoZerosError
        box = lower.union(upper)
        if not box.rel_accuracy_bits() > ctx.prec // 8:
            raise UndecidedError
        margin = abs(box).upper() * arb((1, -ctx.prec * 3 // 4))
        return self._named(lower - margin, upper + margin) or Point(
            Constant(box), 0, self._vanishing
        )

    def _named(self, lower: arb, upper: arb) -> Point | None:
        """Return a zero of a simple form between two points, if there is one."""
        for to_rational, back in _FORMS:
            ends = to_rational(lower), to_rational(upper)
            if all(end.is_finite() and 2.0**-1000 < abs(end) < 2.0**1000 for end in ends):
                place = back(Constant(_simplest(*map(to_fraction, ends))))
                is_between = lower <= place.ball <= upper
                if is_between and (zero := self._checked(place)):
                    return zero
        return None

    def _checked(self, place: Constant) -> Point | None:
        interval, value = self._interval, self.value(place.ball)
        if not (value.is_finite() and value.contains(0)):
            return None
        is_zero = interval.walk.at(interval.variable, place).is_zero(self._function)
        return Point(place, 0, self._vanishing) if is_zero else None


def narrowed(function: Callable[[arb], arb], lower: arb, upper: arb) -> tuple[arb, arb]:
    """Narrow an interval at whose ends a function has opposite signs, by Abbott's method."""
    ends, values, bits = [lower, upper], [function(lower), function(upper)], 2
    for _ in range(4 * ctx.prec):
        width = ends[1] - ends[0]
        if width < (abs(ends[0]) + abs(ends[1])) * arb((1, 8 - ctx.prec)):
            break
        secant = ends[0] + width * values[0].mid() / (values[0] - values[1]).mid()
        margin = width * arb((1, -bits))
        moved = False
        for x in _probes(secant, margin, ends, bits):
            if ends[0] < x < ends[1] and not (value := function(x)).contains(0):
                side = int((value > 0) != (values[0] > 0))  # Their product may hold 0.
                ends[side], values[side], moved = x, value, True
        if not moved and bits == 2:
            break
        bits = 2 * bits if ends[1] - ends[0] < 3 * margin and moved else max(2, bits // 2)
    return ends[0], ends[1]


def _probes(secant: arb, margin: arb, ends: list[arb], bits: int) -> Iterator[arb]:
    yield (secant - margin).mid()
    yield (secant + margin).mid()
    if bits == 2:
        yield _between(*ends)


def _between(lower: arb, upper: arb) -> arb:
    """Return a point near the middle, or near the geometric mean if the ends differ in size."""
    sizes = sorted((abs(lower), abs(upper)))
    if lower * upper > 0 and sizes[1] > 16 * sizes[0]:
        return ((sizes[0] * sizes[1]).sqrt() * lower.sgn() * (2 * _SHARE)).mid()
    return (lower + (upper - lower) * _SHARE).mid()


def _simplest(lower: Fraction, upper: Fraction) -> fmpq:
    """Return the fraction of least denominator between two others."""
    p, q, before = 1, 0, (0, 1)
    while True:
        whole = -(-lower // 1)
        is_last = whole <= upper
        whole = 0 if is_last and lower < 0 <= upper else whole - (not is_last)
        (p, q), before = (whole * p + before[0], whole * q + before[1]), (p, q)
        if is_last or upper <= lower:
            return fmpq(p, q)
        lower, upper = 1 / (upper - whole), 1 / (lower - whole)
