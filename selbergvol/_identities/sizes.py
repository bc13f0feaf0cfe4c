"""Go through the values of the integer symbols that count terms, and say how far that went."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from fractions import Fraction

import sympy as sp

from selbergvol._identities.branches import landmarks
from selbergvol._identities.enclosures import Point, constants
from selbergvol._identities.points import Axis
from selbergvol._identities.sides import Sides
from selbergvol._identities.spans import Span

#: How far runs go: of one symbol, of one with an end or a constant to pass, and of several.
_REACH, _LONGEST_REACH, _REACH_OF_SEVERAL = 40, 130, 8
_MOST_TERMS = 100_000
_MAX_PROBES = 60


def _nearest_to_zero(span: Span) -> int:
    low, high = span.ends
    return int(min(max(low, 0), high))


class Sizes:
    """The values of some integer symbols, in boxes that grow from the values nearest to 0."""

    def __init__(self, sides: Sides, spans: list[Span]) -> None:
        self._sides, self._spans = sides, spans
        fixed = {span.symbol: abs(_nearest_to_zero(span)) for span in spans if not span.depends_on}
        self._starts = {s.symbol: fixed.get(s.symbol, max(fixed.values())) for s in spans}
        #: Whether the search got past every constant of the formula.
        self.is_thorough = True

    def _cut(self, step: int) -> list[Span]:
        """Return the spans within the box of this step."""
        cut = []
        for span in self._spans:
            top = sp.Integer(self._starts[span.symbol] + step)
            cut.append(span.above(sp.Max(span.low, -top), True).below(sp.Min(span.high, top), True))
        return cut

    def _box(self, step: int) -> list[dict[sp.Symbol, sp.Expr]]:
        points: list[dict[sp.Symbol, sp.Expr]] = [{}]
        for span in self._cut(step):
            points = [
                {**point, span.symbol: value}
                for point in points
                for value in map(sp.Integer, range(span.at(point).low, span.at(point).high + 1))
                if span.at(point).admits(value)
            ]
        return points

    def _shells(self) -> Iterator[tuple[int, list[Point]]]:
        seen: set[tuple[sp.Expr, ...]] = set()
        for step in range(_LONGEST_REACH):
            shell = [point for point in self._box(step) if tuple(point.values()) not in seen]
            seen.update(tuple(point.values()) for point in shell)
            yield step, list(shell)

    def _probes(self, base: Point) -> list[Point]:
        """Return points past each constant and branch, with one symbol or all moved."""
        marks = [mark for c in constants(self._sides) for mark in (c + 1, 2 * c + 1, -c - 1)]
        found: list[Point] = []
        for index, span in enumerate(self._spans):
            axis = Axis(self._sides, span, base)
            roots = [root for f in landmarks(self._sides) for root in axis.line.roots(f)]
            for mark in (*map(sp.Integer, marks), *axis.cuts, *roots):
                for value in axis.span.near(mark):
                    point = {**base, span.symbol: value}
                    for later in self._spans[index + 1 :]:
                        if not later.at(point).admits(point[later.symbol]):
                            point[later.symbol] = later.at(point).inside(Fraction(1, 2))
                    found += [] if None in point.values() else [point]
        for point in (dict.fromkeys(base, sp.Integer(mark)) for mark in marks):
            found += [point] * all(s.at(point).admits(point[s.symbol]) for s in self._spans)
        unique = {tuple(point.values()): point for point in found}
        return [unique[key] for key in sorted(unique, key=lambda key: max(map(abs, key)))]

    def searched(self, needed: int, settles: Callable[[Point, bool], bool]) -> list[Span]:
        """Try consecutive values and some far ones; return the spans that were covered whole.

        ``settles(point, is_needed)`` tries a point. The first `needed` values of each symbol must
        be settled, and past them the first failure ends the run.
        """
        if not self._spans:
            settles({}, True)
            return []
        shells, done, last = self._shells(), list[Point](), 0
        for _ in range(needed):
            last, shell = next(shells)
            while not (done or shell) and last < _LONGEST_REACH - needed:
                last, shell = next(shells)
            done += shell
            for point in shell:
                settles(point, True)
        reach = _REACH if len(self._spans) == 1 else _REACH_OF_SEVERAL
        if len(self._spans) == 1 and max(map(abs, self._spans[0].ends)) < _LONGEST_REACH:
            reach = _LONGEST_REACH
        probes = [point for point in self._probes(done[-1]) if point not in done] if done else []
        for index, point in enumerate(probes):
            size = int(max(map(abs, point.values())))
            if index >= _MAX_PROBES or size > _MOST_TERMS or not settles(point, False):
                self.is_thorough = False
                break
            done.append(point)
            reach = max(reach, size) if len(self._spans) == 1 and size < _LONGEST_REACH else reach
        for step, shell in shells:
            if step >= reach or not all(p in done or settles(p, False) for p in shell):
                break
            last = step
        return self._cut(last)
