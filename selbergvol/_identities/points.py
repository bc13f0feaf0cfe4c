"""Choose the points to try: in every branch, at its ends, and over many magnitudes."""

from __future__ import annotations

import math
import random
from collections.abc import Iterator, Sequence
from enum import IntEnum
from fractions import Fraction
from itertools import pairwise, product
from typing import NamedTuple

import sympy as sp

from selbergvol._engine.expressions.trees import BRANCHING
from selbergvol._identities.binders import BINDERS, all_parts
from selbergvol._identities.branches import landmarks, switches
from selbergvol._identities.enclosures import Point, constants, is_elementary
from selbergvol._identities.roots import Line, approximate
from selbergvol._identities.sides import Sides
from selbergvol._identities.spans import Span, between
from selbergvol.errors import AccuracyError

# Multiples of the lower end: plain ones first, so that a refutation is easy to read.
_PLAIN = [sp.Rational(text) for text in ("2", "3", "10", "3/2", "47/7", "1.1", "1.01", "1.001")]
_MAGNITUDES = [sp.Rational(3141593, 10**6) * 10**k for k in (1, 2, 3, 4, 6, 9, 15, 30)]
_NEARNESS = [Fraction(1, 10**k) for k in (2, 4, 9, 30)]
_DIRECTIONS = [sp.I, -sp.I, *((a + b * sp.I) / 8 for a in (-7, -1, 1, 7) for b in (-5, 5))]
_SHARES = [Fraction(k, 10007) for k in (4145, 7321, 1803, 5772, 2957, 8603, 6491)]
_CONSECUTIVE = 64
_MAX_LANDMARKS = 60
_MAX_GRID = 3000
_RANDOM_POINTS = 100
_FEW_MIXTURES = 16
_LARGEST_OF_FEW = 10**6


class Kind(IntEnum):
    """How much must be known at a point."""

    ORDINARY = 0  #: It stands for a whole branch, so both sides must have a value.
    INTEGER = 1  #: A side may have a pole at a few such points.
    SPECIAL = 2  #: A round number or the end of a branch, where a side may have no value.
    EXTREME = 3  #: It is left out if it is beyond reach.


class Trial(NamedTuple):
    """A point to try."""

    point: Point
    kind: Kind


Values = dict[sp.Expr, Kind]


def _is_bounded(low: Fraction | float, high: Fraction | float) -> bool:
    return isinstance(low, Fraction) and isinstance(high, Fraction)


class Axis:
    """The values to try for one symbol, while the others stay at a point."""

    def __init__(
        self, sides: Sides, span: Span, point: Point, seams: Sequence[sp.Expr] = ()
    ) -> None:
        self.span, self.sides, self.point = span.at(point), sides, point
        self.line = Line(span.symbol, self.span.low, self.span.high, point)
        cuts = {root for f in (*switches(sides, point), *seams) for root in self.line.roots(f)}
        self.cuts = sorted(cuts, key=approximate)
        ends = [self.line.low, *map(approximate, self.cuts), self.line.high]
        self.cells = [(a, b) for a, b in pairwise(ends) if a < b]

    def admitted(self, *groups: tuple[list[sp.Expr], Kind]) -> Values:
        """Return the candidates that the symbol may take, or their nearest neighbours."""
        values: Values = {}
        for candidates, kind in groups:
            if self.span.is_integer and kind != Kind.EXTREME:
                kind = Kind.INTEGER
            for value in (near for x in candidates for near in self.span.near(x)):
                values[value] = min(kind, values.get(value, kind))
        return values

    def ends(self) -> list[sp.Expr]:
        """Return the finite ends."""
        return [end for end in (self.span.low, self.span.high) if end.is_finite]

    def in_branches(self) -> Values:
        """Return a value in each branch, and each value where two branches meet."""
        inner = [between(a, b, _SHARES[0]) for a, b in self.cells]
        return self.admitted((inner, Kind.ORDINARY), (self.cuts + self.ends(), Kind.SPECIAL))

    def integers(self, count: int) -> Values:
        """Return the consecutive integers around the one nearest to 0."""
        centre = int(min(max(self.line.low, 0), self.line.high))
        near = (centre + sign * step for step in range(count) for sign in (1, -1))
        return dict.fromkeys(filter(self.span.admits, map(sp.Integer, near)), Kind.INTEGER)

    def _near_ends(self, shares: list[Fraction]) -> Iterator[sp.Expr]:
        for low, high in self.cells:
            for end, sign in ((low, 1), (high, -1)):
                if isinstance(end, Fraction):
                    width: Fraction | float = max(abs(end), Fraction(1))
                    width = min(high - low, width) if _is_bounded(low, high) else width
                    for share in shares:
                        inner = end + sign * share * width
                        yield between(min(end, inner), max(end, inner), _SHARES[1])

    def _far(self) -> Iterator[sp.Expr]:
        """Yield values of every size, and those that the expression itself singles out."""
        scales = {1, *(abs(sp.floor(end)) for end in self.ends() + self.cuts[:1] + self.cuts[-1:])}
        for size, scale, sign in product(_MAGNITUDES, {1, max(scales)}, (1, -1)):
            yield sign * size * scale
        for function in landmarks(self.sides)[:_MAX_LANDMARKS]:
            for root in self.line.roots(function, closely=False):
                yield root
                yield from (sp.Rational(approximate(root)) * k / 97 for k in (41, 353, 719))

    def _plain(self) -> list[sp.Expr]:
        scale = self.span.low if self.line.low > 0 else sp.S.One
        small = (sp.S.One, sp.S.Half, _PLAIN[0], sp.S.Zero)
        return [scale * x for x in _PLAIN] + [sign * x for x in small for sign in (1, -1)]

    def _around_centres(self) -> Iterator[sp.Expr]:
        """Yield values at and around each place of the plane where a linear part vanishes."""
        z, others = self.span.symbol, {s: x for s, x in self.point.items() if s != self.span.symbol}
        for function in (*switches(self.sides, self.point), *self.sides.parts(sp.Add)):
            if (
                function.has(z)
                and function.is_polynomial(z)
                and not (slope := function.diff(z)).has(z)
            ):
                centre = sp.expand_complex((-function.xreplace({z: 0}) / slope).xreplace(others))
                if centre.is_finite:
                    yield centre
                    for size in (_PLAIN[4] / 10**9, _PLAIN[4] / 100):
                        yield from (centre + (size * d).expand() for d in _DIRECTIONS[2::3])

    def _singled_out(self) -> list[sp.Expr]:
        """Return values at and between those where a sum is 0, or a base is 1 or -1."""
        inside = all_parts(*self.sides.parts(*BINDERS))
        sums = (f for f in self.sides.parts(sp.Add) if f in inside or f.is_rational_function())
        bases = (p.base + k for p in inside if p.is_Pow and p.exp.free_symbols for k in (-1, 1))
        functions = [f for f in (*sums, *bases) if f.free_symbols <= set(self.point)]
        roots = sorted({r for f in functions for r in self.line.roots(f)}, key=approximate)
        gaps = pairwise(sorted({*map(approximate, roots + self.cuts)}))
        return [*roots, *(between(a, b, _SHARES[0]) for a, b in gaps)]

    def few(self) -> Values:
        """Return the values to try where each is dear: the needed ones, and then the optional."""
        first = dict(list(self.admitted((self._plain(), Kind.SPECIAL)).items())[:1])
        needed = (self.integers(3) if self.span.is_integer else first) | self.in_branches()
        named = [c for c in constants(self.sides) if 2 < c <= _LARGEST_OF_FEW][-3:]
        past = sp.S.One if self.span.is_integer else _PLAIN[5]  # An integer brings its neighbours.
        far = [sign * x for x in (*(c * past for c in named), _MAGNITUDES[0]) for sign in (1, -1)]
        more = [between(a, b, share) for share in _SHARES[1:3] for a, b in self.cells]
        more += [
            *(self._singled_out() if self.sides.depth else ()),
            *far,
            *self._near_ends(_NEARNESS[:1]),
            *self._plain()[1:5],
        ]
        optional = list(self.integers(8)) if self.span.is_integer else []
        optional += self.admitted((more, Kind.EXTREME))
        if not self.span.is_real:
            turned = [(_PLAIN[3] * direction).expand() for direction in _DIRECTIONS]
            needed |= dict.fromkeys(filter(self.span.admits, turned[2::2]), Kind.ORDINARY)
            optional += filter(self.span.admits, turned)
        return needed | {value: Kind.EXTREME for value in optional if value not in needed}

    def everywhere(self) -> Values:
        """Return all the values to try."""
        low, high = self.line.low, self.line.high
        nearness = _NEARNESS if len(self.cells) < 8 else _NEARNESS[2:3]
        more = [between(a, b, share) for a, b in self.cells for share in _SHARES[:3]]
        if _is_bounded(low, high):
            more += [sp.Rational(low + (high - low) * share) for share in _SHARES]
        values = self.integers(_CONSECUTIVE) if self.span.is_integer else {}
        values |= (
            self.admitted(
                (self._plain(), Kind.SPECIAL),
                (more, Kind.ORDINARY),
                (self.cuts + self.ends(), Kind.SPECIAL),
                ([*self._near_ends(nearness), *self._far()], Kind.EXTREME),
            )
            | values
        )
        if not self.span.is_real:
            sizes = [_PLAIN[4] / 1000, _PLAIN[4] / 10, _PLAIN[5], _PLAIN[4], *_MAGNITUDES[:5]]
            sizes += [3 * sp.Rational(approximate(x)) for x in values if x.is_Integer and x > 10]
            sizes += [3 * sp.Integer(c) for c in constants(self.sides)[-3:] if c > 10]
            off_axis = [(size * direction).expand() for size in sizes for direction in _DIRECTIONS]
            for index, value in enumerate(filter(self.span.admits, off_axis)):
                values[value] = Kind.SPECIAL if index < 40 else Kind.EXTREME
            for value in filter(self.span.admits, self._around_centres()):
                values.setdefault(value, Kind.EXTREME)
        return values


def _completed(spans: list[Span], chosen: Point, turn: int = 0) -> Point | None:
    """Return a point of the domain with the chosen values, as far as they lie in it."""
    point: dict[sp.Symbol, sp.Expr] = {}
    for index, span in enumerate(spans):
        value = chosen.get(span.symbol)
        if value is None or (span.depends_on and not span.at(point).admits(value)):
            value = span.at(point).inside(
                _SHARES[(index + 3 * turn) % len(_SHARES)] / (1 + index // 7)
            )
        if value is None:
            return None
        point[span.symbol] = value
    return point


def _combinations(axes: list[Axis], lines: list[Values]) -> Iterator[list[tuple[sp.Expr, Kind]]]:
    """Yield each mixture of the symbols' branches, and then random mixtures of all their values."""
    counts = sum(axis.span.is_integer for axis in axes)
    grids = [
        (axis.integers(8 if counts < 3 else 2) if axis.span.is_integer else {}) | axis.in_branches()
        for axis in axes
    ]
    if math.prod(map(len, grids)) > _MAX_GRID:
        raise AccuracyError(
            f"there are over {_MAX_GRID} mixtures of branches; narrow them by over="
        )
    yield from map(list, product(*(grid.items() for grid in grids)))
    generator, pools = random.Random(0), [list(values.items()) for values in lines]
    for _ in range(_RANDOM_POINTS):
        yield [generator.choice(pool) for pool in pools]


def trials(sides: Sides, spans: list[Span], seams: Sequence[sp.Expr] = ()) -> Iterator[Trial]:
    """Yield the points to try: along each symbol in turn, and then in mixtures."""
    if not spans:
        yield Trial({}, Kind.ORDINARY)
    floor = Kind.INTEGER if any(span.is_integer for span in spans) else Kind.ORDINARY
    for turn in range(min(len(spans), 2)):
        if (base := _completed(spans, {}, turn)) is None:
            continue
        axes, lines = [Axis(sides, span, base, seams) for span in spans], []
        for axis in axes:
            lines.append(axis.in_branches() if turn else axis.everywhere())
            for value, kind in lines[-1].items():
                if point := _completed(spans, {**base, axis.span.symbol: value}, turn):
                    yield Trial(point, max(kind, floor))
        if len(spans) > 1 and not turn:
            for mixture in _combinations(axes, lines):
                values, kinds = zip(*mixture, strict=True)
                chosen = {span.symbol: x for span, x in zip(spans, values, strict=True)}
                if point := _completed(spans, chosen):
                    is_tied = len({abs(x) for x in values}) < len(values)
                    yield Trial(point, max(*kinds, Kind.SPECIAL if is_tied else floor))


def towers(sides: Sides, spans: list[Span]) -> Iterator[Trial]:
    """Yield points far beyond all fractions, since a logarithm may reach a branch only there."""
    if len(spans) == 1 and sides.parts(*BRANCHING) and all(map(is_elementary, sides)):
        (span,) = spans
        if span.is_real and not (span.is_integer or set(span.qualities) - {"nonzero"}):
            values = [sp.exp(10**k) for k in (4, 15)] if span.high == sp.oo else []
            values += [sp.exp(-(10**k)) for k in (4, 15)] if span.low <= 0 < span.high else []
            is_far = span.low <= 10**300 and span.high >= sp.Rational(1, 10**300)
            yield from (Trial({span.symbol: x}, Kind.EXTREME) for x in values if is_far)


def few_trials(
    sides: Sides, spans: list[Span], seams: Sequence[sp.Expr] = (), fixed: Point | None = None
) -> list[Trial]:
    """Return a short list of points, the needed ones first; `fixed` holds for the other symbols.

    Each symbol is taken on both sides of -1, 0 and 1, where integrals often change their form,
    and of the values at which a power of a bound variable ceases to be integrable.
    """
    free = set(sides.symbols)
    powers = [part for part in all_parts(*sides) if part.is_Pow and part.base.free_symbols - free]
    seams = [*seams, *(power.exp + 1 for power in powers if power.exp.free_symbols <= free)]
    if (base := _completed(spans, {})) is None:
        return []
    lines = {
        x: Axis(sides, span, {**(fixed or {}), **base}, [x + 1, x, x - 1, *seams]).few()
        for span in spans
        for x in [span.symbol]
    }
    chosen = [({**base, x: value}, kind) for x in lines for value, kind in lines[x].items()]
    generator = random.Random(0)
    for _ in range(_FEW_MIXTURES * (len(spans) > 1)):
        chosen.append(({x: generator.choice(list(lines[x])) for x in lines}, Kind.EXTREME))
    found: dict[tuple[sp.Expr, ...], Trial] = {}
    floor = Kind.INTEGER if any(span.is_integer for span in spans) else Kind.ORDINARY
    for values, kind in chosen or [({}, Kind.ORDINARY)]:
        if (point := _completed(spans, values)) is not None:
            found.setdefault(tuple(point.values()), Trial(point, max(kind, floor)))
    needed = [trial for trial in found.values() if trial.kind is not Kind.EXTREME]
    optional = [trial for trial in found.values() if trial.kind is Kind.EXTREME]
    if len(spans) > 1:  # Time may run out, and no symbol should be the one left over.
        generator.shuffle(optional)
    return needed + optional
