"""Look through a domain for a point where the sides differ, and note what stays in doubt."""

from __future__ import annotations

from collections import Counter, defaultdict
from itertools import chain
from time import thread_time
from typing import NamedTuple

import sympy as sp

from selbergvol._base.arguments import shown
from selbergvol._engine.expressions.budget import within
from selbergvol._engine.numbers.balls import bits_for, working_precision
from selbergvol._identities.blind_spots import Faint, faint_parts, missed_branches
from selbergvol._identities.branches import settled
from selbergvol._identities.enclosures import (
    Point,
    fineness,
    is_affordable,
    is_costly,
    is_elementary,
    is_near_a_slow_edge,
)
from selbergvol._identities.points import Kind, Trial, size_trials, towers, trials
from selbergvol._identities.proof import is_equal_by_algebra
from selbergvol._identities.sides import Sides, written_out
from selbergvol._identities.spans import Span
from selbergvol._identities.values import MAX_BITS, Reading, State, gap_of, read
from selbergvol._identities.volumes import size_symbols, with_empty_balls
from selbergvol.errors import AccuracyError

_SECONDS = 30.0
_SECONDS_FOR_EXTREMES = 10.0
_SECONDS_FOR_A_POINT = 10.0
_SECONDS_FOR_AN_EXTREME = 0.5
_CHEAP_BITS = 1024
_MAX_POLES = 3
_MAX_DEEP_POINTS = 8
_ADVICE = "pass above= or over= to leave it out"


def named(point: Point) -> str:
    """Return a point as text, with the word that leads to it."""
    return " at " * bool(point) + ", ".join(f"{s} = {value}" for s, value in point.items())


def _are_many(poles: int, agreements: int) -> bool:
    """Return whether the integers where one side has no value are more than isolated."""
    return poles > (max(_MAX_POLES, agreements // 4) if agreements else 1)


class Refutation(NamedTuple):
    """A point where the sides differ."""

    point: Point
    reading: Reading


class Search:
    """One comparison. Doubts do not stop it, since a refutation elsewhere would settle it."""

    def __init__(self, digits: int, must_be_real: bool) -> None:
        self._bits, self._must_be_real = bits_for(digits), must_be_real
        self._started, self._sizes = thread_time(), dict[sp.Symbol, sp.Expr]()
        self._has_agreed = False
        #: Why the sides cannot be confirmed, and of those reasons the ones that a proof removes.
        self.doubts: list[str] = []
        self.blind_spots: list[str] = []

    def run(self, sides: Sides, spans: list[Span]) -> Refutation | None:
        """Return a refutation if there is one to be found."""
        symbols = size_symbols(sides)
        sizes = [span for span in spans if span.symbol in symbols]
        for point, kind in size_trials(sides, sizes):
            self._sizes, doubts = dict(point), len(self.doubts)
            if kind is Kind.EXTREME and self._spent() > _SECONDS_FOR_EXTREMES / 2:
                continue
            rest = [span.at(point) for span in spans if span not in sizes]
            if found := self._at_size(sides, rest, kind):
                return Refutation({**point, **found.point}, found.reading)
            if kind is Kind.EXTREME:
                del self.doubts[doubts:]
        if sides.parts(sp.DiracDelta):
            self.doubts.append("a DiracDelta has no values to compare")
        if not self._has_agreed:
            self.doubts.append(f"the sides have no value at any point tried; {_ADVICE}")
        return None

    def _at_size(self, sides: Sides, spans: list[Span], kind: Kind) -> Refutation | None:
        if self._sizes:
            seconds = 2 * _SECONDS_FOR_AN_EXTREME if kind is Kind.EXTREME else _SECONDS_FOR_A_POINT
            written = within(seconds, lambda: Sides(*map(written_out, sides.replaced(self._sizes))))
            if written is None:
                self.doubts.append(f"the sides are too long to write out{named(self._sizes)}")
                return None
            sides = written
            if is_equal_by_algebra(sides, spans):
                self._has_agreed = True
                return None
        return self._through(with_empty_balls(sides), spans, is_optional=kind is Kind.EXTREME)

    def _spent(self) -> float:
        return thread_time() - self._started

    def _precision(self, sides: Sides) -> int:
        if any(map(is_costly, sides)):
            return self._bits + 64
        least = _CHEAP_BITS if all(map(is_elementary, sides)) else 0
        return max(least, 2 * self._bits) + 2 * max(map(fineness, sides))

    def _read(self, sides: Sides, trial: Trial) -> Reading:
        if self._spent() > _SECONDS:
            raise AccuracyError(
                f"cannot decide within {_SECONDS:.0f} s; ask for fewer digits or a smaller domain"
            )
        start, point = self._precision(sides), trial.point
        with working_precision(64):
            is_reachable = all(is_affordable(side, point) for side in sides)
            is_slow = any(is_near_a_slow_edge(side, point) for side in sides)
        if not is_reachable or (is_slow and trial.kind > Kind.INTEGER):
            return Reading(State.UNDECIDED if trial.kind < Kind.SPECIAL else State.NO_VALUE)
        if trial.kind is not Kind.EXTREME:
            limit = MAX_BITS + start
            if trial.kind is not Kind.ORDINARY:  # At a pole, no precision would help.
                first = read(sides, point, self._bits, start, 4 * start, _SECONDS_FOR_A_POINT)
                if first.state is not State.UNDECIDED:
                    return first
            return read(sides, point, self._bits, start, limit, _SECONDS_FOR_A_POINT)
        if self._spent() > _SECONDS_FOR_EXTREMES and not all(map(is_elementary, sides)):
            return Reading(State.UNDECIDED)
        return read(sides, point, self._bits, start, 8 * start, _SECONDS_FOR_AN_EXTREME)

    def _through(self, sides: Sides, spans: list[Span], is_optional: bool) -> Refutation | None:
        agreed: dict[Sides, list[Point]] = defaultdict(list)
        poles: Counter[Sides] = Counter()
        tried, seen = [], set()
        for trial in chain(trials(sides, spans), towers(sides, spans)):
            if is_optional and self._spent() > _SECONDS_FOR_EXTREMES:
                return None
            point, kind = trial
            if (key := (*point.values(), kind)) in seen:
                continue
            seen.add(key)
            tried.append(point)
            branch = settled(sides, point)
            reading = self._read(branch, trial)
            place = named({**self._sizes, **point})
            is_real = all(side.imag.contains(0) for side in (reading.left, reading.right))
            if self._must_be_real and not is_real:
                if kind is not Kind.EXTREME:
                    self.doubts.append(f"a side has no real value{place}; {_ADVICE}")
            elif reading.state is State.DIFFER:
                return Refutation(point, reading)
            elif reading.state is State.AGREE:
                agreed[branch].append(point)
                self._has_agreed = True
            elif reading.state is State.UNDECIDED and kind is not Kind.EXTREME:
                self.doubts.append(f"the sides cannot be evaluated closely enough{place}")
            elif kind is Kind.ORDINARY:
                self.doubts.append(f"a side has no value that can be found{place}; {_ADVICE}")
            elif kind is Kind.INTEGER:
                poles[branch] += reading.left.is_finite() != reading.right.is_finite()
        if any(_are_many(count, len(agreed[branch])) for branch, count in poles.items()):
            self.doubts.append(f"only one side has a value at many integers; {_ADVICE}")
        missed = within(_SECONDS_FOR_A_POINT, missed_branches, sides, spans, tried)
        if missed != []:
            where = f"the branch where {shown(missed[0])}" if missed else "every branch"
            self.doubts.append(f"no point was found in {where}; pass over= to close in on it")
        deeper = (self._deeper(branch, points) for branch, points in agreed.items())
        return next(filter(None, deeper), None)

    def _deeper(self, sides: Sides, points: list[Point]) -> Refutation | None:
        """Look again, at a higher precision, where a faint part shows most."""
        start, needs = self._precision(sides), dict[tuple[sp.Expr, ...], Faint]()
        for faint in sorted(faint_parts(gap_of(sides), points, start), key=lambda f: -f.depth):
            needs.setdefault(tuple(faint.point.values()), faint)
        for depth, part, point in list(needs.values())[:_MAX_DEEP_POINTS]:
            precision = start + int(min(4 * depth, MAX_BITS))
            limit = max(precision, min(8 * precision, MAX_BITS))
            reading = read(sides, point, self._bits, precision, limit, _SECONDS_FOR_A_POINT)
            if reading.state is State.DIFFER:
                return Refutation(point, reading)
            if depth > MAX_BITS / 2 or reading.state is not State.AGREE:
                self.blind_spots.append(f"the effect of {shown(part)} is too small to be seen")
                break
        return None
