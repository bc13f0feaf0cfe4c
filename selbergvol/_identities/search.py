"""Look through a domain for a point where a statement fails, and note what stays in doubt."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import chain, takewhile
from typing import Any

import sympy as sp
from flint import arb

from selbergvol._base.arguments import shown
from selbergvol._engine.expressions.budget import within
from selbergvol._engine.numbers.balls import bits_for, working_precision
from selbergvol._identities.blind_spots import Faint, faint_parts, missed_branches
from selbergvol._identities.branches import settled
from selbergvol._identities.clock import Clock
from selbergvol._identities.enclosures import (
    Point,
    fineness,
    is_affordable,
    is_costly,
    is_elementary,
    sign_at,
)
from selbergvol._identities.inequalities import failing_ends, lowest_points, nearly_touches, seams
from selbergvol._identities.points import Kind, Trial, few_trials, towers, trials
from selbergvol._identities.proof import attempt, is_equal_by_algebra, with_held_opened
from selbergvol._identities.sides import Sides
from selbergvol._identities.sizes import Sizes
from selbergvol._identities.spans import Span, short_of
from selbergvol._identities.statement import Relation
from selbergvol._identities.values import MAX_BITS, Reading, State, as_floats, gap_of, read
from selbergvol._identities.verdict import Refuted, named, rounded
from selbergvol._identities.volumes import size_symbols, with_empty_balls

_SECONDS, _SECONDS_WITH_INTEGRALS = 30.0, 120.0
_SECONDS_FOR_EXTREMES = 10.0
_SECONDS_FOR_OPTIONAL_POINTS = 4.0
_SECONDS_FOR_A_POINT = 10.0
_SECONDS_FOR_AN_EXTREME = 0.5
_SECONDS_TO_REPEAT = 1.0
_CHEAP_BITS = 1024
_SPARE_BITS, _SPARE_BITS_IF_MULTIPLE = 48, 28  # A cubature pays dearly for each bit.
#: The digits that are asked for by default, and those that do for a single and a multiple integral.
_USUAL_DIGITS, _DIGITS_IF_SINGLE, _DIGITS_IF_MULTIPLE = 50, 25, 8
_LEAST_POINTS, _MOST_DEAR_POINTS = 3, 40
_MAX_POLES = 3
_MAX_DEEP_POINTS = 8
_ADVICE = "pass above= or over= to leave it out"


def _are_many(poles: int, agreements: int) -> bool:
    """Return whether the integers where one side has no value are more than isolated."""
    return poles > (max(_MAX_POLES, agreements // 4) if agreements else 1)


def _is_moderate(point: Point) -> bool:
    return all(x == 0 or 1e-4 < abs(x) < 1e4 for x in point.values())


class Search:
    """One comparison. It raises `Refuted`; doubts do not stop it, since that would settle them."""

    def __init__(
        self, sides: Sides, relation: Relation, digits: int, *, must_be_real: bool
    ) -> None:
        self._sides, self._relation, self._asked = sides, relation, digits
        self._must_be_real = must_be_real or bool(relation.sign)
        self._is_dear = bool(sides.depth)
        enough = _DIGITS_IF_MULTIPLE if sides.depth > 1 else _DIGITS_IF_SINGLE
        self._digits = min(digits, enough) if self._is_dear and digits <= _USUAL_DIGITS else digits
        self._clock = Clock(_SECONDS_WITH_INTEGRALS if self._is_dear else _SECONDS, sides.depth > 1)
        self._sizes: Point = {}
        #: Each point where the statement held, with the branch that was read there.
        self._held: list[tuple[Sides, Point]] = []
        self._is_estimated = self._is_thorough = False
        self.divergent: list[Point] = []
        #: Why it cannot be confirmed, and of those reasons the ones that a proof removes.
        self.doubts: list[str] = []
        self.blind_spots: list[str] = []

    @property
    def backs_a_proof(self) -> bool:
        """Whether the values leave no ground to doubt a proof that SymPy may find."""
        return self._is_thorough and not self.doubts

    def evidence(self) -> dict[str, Any]:
        """Return the fields of a verdict that confirms."""
        return {
            "digits": self._digits,
            "points": len(self._held) if self._is_dear else None,
            "divergent": tuple(self.divergent),
            "estimated": self._is_estimated,
        }

    def glance(self, spans: list[Span]) -> bool:
        """Check an expansion by SymPy in each branch; return False if just one side has values."""
        needed = [trial for trial in few_trials(self._sides, spans) if trial.kind < Kind.EXTREME]
        readings = [self._try(self._sides, Trial(point, Kind.EXTREME)) for point, _ in needed]
        return not any(
            kind is not Kind.SPECIAL and reading.left.is_finite() != reading.right.is_finite()
            for (_, kind), reading in zip(needed, readings, strict=True)
        )

    def run(self, spans: list[Span]) -> list[Span]:
        """Search the domain, and return the part of it that was covered."""
        symbols = size_symbols(self._sides)
        counts = [span for span in spans if span.symbol in symbols]
        sizes = Sizes(self._sides, counts)

        def settles(point: Point, is_needed: bool) -> bool:
            self._sizes = point
            rest = [span.at(point) for span in spans if span not in counts]
            return self._at_a_small_size(rest) if is_needed else self._at_a_large_size(rest)

        with self._clock.shown():
            covered = sizes.searched(3 if self._is_dear else 8 if len(counts) == 1 else 5, settles)
            if self._digits < self._asked and not self.doubts:
                self._with_all_digits()
        self._is_thorough = sizes.is_thorough
        if self._sides.parts(sp.DiracDelta):
            self.doubts.append("a DiracDelta has no values to compare")
        is_continuous = not all(span.is_integer for span in spans)
        if len(self._held) < (_LEAST_POINTS if self.divergent and is_continuous else 1):
            failure = "a side diverges" if self.divergent else "the sides have no value"
            where = f" at nearly every point tried; {_ADVICE}" if spans else ""
            self.doubts.append(failure + where)
        narrowed = {span.symbol: span for span in (*spans, *covered)}.values()
        return [short_of(s, self.divergent, [point for _, point in self._held]) for s in narrowed]

    def _at_a_small_size(self, spans: list[Span]) -> bool:
        sides: Sides | None = self._sides
        if self._sizes:
            sides = within(
                _SECONDS_FOR_A_POINT, lambda: with_held_opened(self._sides.at(self._sizes), spans)
            )
        if sides is None:
            self.doubts.append(f"the sides are too long to write out{named(self._sizes)}")
            return False
        may_cancel = self._sizes and not (self._is_dear or self._relation.sign)
        if may_cancel and is_equal_by_algebra(sides):
            self._held.append((sides, self._sizes))
        else:
            self._through(with_empty_balls(sides), spans)
        return True

    def _at_a_large_size(self, spans: list[Span]) -> bool:
        """Try a few points, with the size left to the evaluator, which never writes out a power."""
        if self._clock.spent > _SECONDS_FOR_OPTIONAL_POINTS + self._clock.on_needed_points:
            return False
        for point, kind in few_trials(self._sides, spans, fixed=self._sizes):
            if kind < Kind.SPECIAL:
                state = self._try(self._sides, Trial(point, Kind.EXTREME)).state
                if state not in (State.AGREE, State.DIVERGES):
                    return False
        return True

    def _precision(self, sides: Sides) -> int:
        bits = bits_for(self._digits)
        if self._is_dear:
            return bits + (_SPARE_BITS_IF_MULTIPLE if sides.depth > 1 else _SPARE_BITS)
        if any(map(is_costly, sides)):
            return bits + 64
        least = _CHEAP_BITS if all(map(is_elementary, sides)) else 0
        return max(least, 2 * bits) + 2 * max(map(fineness, sides))

    def _read(self, sides: Sides, trial: Trial) -> Reading:
        self._clock.check()
        start, (point, kind) = self._precision(sides), trial

        def up_to(limit: int, seconds: float = _SECONDS_FOR_A_POINT) -> Reading:
            bits = bits_for(self._digits)
            return read(sides, point, bits, (start, limit), seconds, self._relation.sign)

        with working_precision(64):
            is_reachable = all(is_affordable(side, point) for side in sides)
        if not is_reachable:
            return Reading(State.UNDECIDED if kind < Kind.SPECIAL else State.NO_VALUE)
        if self._is_dear:
            return up_to(start * (4 if kind < Kind.SPECIAL else 2))
        if kind is Kind.EXTREME:
            if self._clock.spent > _SECONDS_FOR_EXTREMES and not all(map(is_elementary, sides)):
                return Reading(State.UNDECIDED)
            return up_to(8 * start, _SECONDS_FOR_AN_EXTREME)
        # At a pole, no precision would help.
        if kind is not Kind.ORDINARY and (first := up_to(4 * start)).state is not State.UNDECIDED:
            return first
        return up_to(MAX_BITS + start)

    def _judged(self, reading: Reading, point: Point) -> Reading:
        """Raise if a reading refutes the statement."""
        if reading.state is State.DIFFER:
            raise Refuted(point, estimated=reading.is_estimated, **as_floats(reading))
        self._is_estimated |= reading.state is State.AGREE and reading.is_estimated
        return reading

    def _try(self, sides: Sides, trial: Trial) -> Reading:
        """Read the sides at a point, and note what that shows."""
        point, kind = {**self._sizes, **trial.point}, trial.kind
        branch = settled(sides, point)
        reading, place = self._read(branch, Trial(point, kind)), named(point)
        is_real = all(side.imag.contains(0) for side in (reading.left, reading.right))
        if self._must_be_real and not is_real:
            if kind is not Kind.EXTREME:
                self.doubts.append(f"a side has no real value{place}; {_ADVICE}")
            return Reading(State.UNDECIDED)
        is_tied = reading.state is State.AGREE and not reading.difference.is_finite()
        if is_tied and self._relation.is_strict:
            reading = self._untied(branch, point, reading, kind)
        is_optional = kind >= (Kind.SPECIAL if self._is_dear else Kind.EXTREME)
        reason = reading.reason and f" ({reading.reason})"
        if self._judged(reading, point).state is State.AGREE:
            self._held.append((branch, point))
        elif reading.state is State.DIVERGES:
            self.divergent.append(point)
        elif reading.state is State.UNDECIDED and not is_optional:
            self.doubts.append(f"the sides cannot be evaluated closely enough{place}{reason}")
        elif kind is Kind.ORDINARY or (kind is Kind.INTEGER and self._is_dear and reason):
            advice = f"; {_ADVICE}" if point else ""
            self.doubts.append(f"a side has no value that can be found{place}{reason}{advice}")
        return reading

    def _untied(self, sides: Sides, point: Point, reading: Reading, kind: Kind) -> Reading:
        """Decide a strict inequality where the sides seem equal."""
        sign = sign_at(sides.left - sides.right, point)
        if sign == 0:
            return reading._replace(state=State.DIFFER, difference=arb(0))
        if sign == self._relation.sign:
            return reading._replace(difference=arb(sign))
        if kind is not Kind.EXTREME:
            self.blind_spots.append(f"the sides may be equal{named(point)}")
        return reading._replace(state=State.AGREE if kind is not Kind.EXTREME else State.UNDECIDED)

    def _dear_trials(self, sides: Sides, spans: list[Span]) -> Iterator[Trial]:
        """Yield the needed points, and the others while there is time."""
        before = len(self._held)
        for trial in few_trials(sides, spans):
            count, spent = len(self._held) - before, self._clock.spent
            allowed = _SECONDS_FOR_OPTIONAL_POINTS * (1 if trial.kind is Kind.EXTREME else 3)
            has_enough = count >= _LEAST_POINTS and (spent > allowed or count >= _MOST_DEAR_POINTS)
            if trial.kind < Kind.SPECIAL or not has_enough:
                yield trial

    def _is_late(self) -> bool:
        return self._is_dear and self._clock.spent > 2 * _SECONDS_FOR_OPTIONAL_POINTS

    def _through(self, sides: Sides, spans: list[Span]) -> None:
        margin = self._relation.sign * (sides.left - sides.right)
        tied: dict[Sides, list[Point]] = defaultdict(list)
        apart: dict[Sides, list[Point]] = defaultdict(list)
        heights: list[tuple[Point, float]] = []
        poles: Counter[Sides] = Counter()
        tried: dict[tuple[Any, ...], Point] = {}

        def visit(chosen: Iterable[Trial]) -> None:
            for trial in chosen:
                if (key := (*trial.point.values(), trial.kind)) not in tried:
                    tried[key] = point = trial.point
                    state, left, right, difference, *_ = self._try(sides, trial)
                    if state is State.AGREE:
                        points = apart if difference.is_finite() else tied
                        points[self._held[-1][0]].append(point)
                        if difference.is_finite():
                            heights.append((point, float(abs(difference))))
                    elif state is State.NO_VALUE and trial.kind is Kind.INTEGER:
                        poles[settled(sides, point)] += left.is_finite() != right.is_finite()

        if self._is_dear:
            visit(self._dear_trials(sides, spans))
        else:
            places = seams(margin, spans) if margin != 0 else []
            visit(chain(trials(sides, spans, places), towers(sides, spans)))
        if heights:
            lowest = lowest_points(margin, spans, heights, self._is_late)
            visit(Trial(point, Kind.EXTREME) for point in lowest)
        if heights and self._is_dear:  # Unlike an equation, it may well fail in one place only.
            more = takewhile(lambda _: not self._is_late(), trials(sides, spans))
            visit(Trial(point, Kind.EXTREME) for point, _ in more if _is_moderate(point))
        if heights:
            self._check_margin(margin, spans, [point for point, _ in heights])
        if any(_are_many(n, len(tied[b]) + len(apart[b])) for b, n in poles.items()):
            self.doubts.append(f"only one side has a value at many integers; {_ADVICE}")
        missed = attempt(_SECONDS_FOR_A_POINT, missed_branches, sides, spans, list(tried.values()))
        if missed != []:
            where = f"the branch where {shown(missed[0])}" if missed else "every branch"
            self.doubts.append(f"no point was found in {where}; pass over= to close in on it")
        for branch, points in tied.items():
            if points and not (self._is_dear or apart[branch]):
                self._deeper(branch, points)
        self._clock.on_needed_points = min(self._clock.spent, _SECONDS_FOR_OPTIONAL_POINTS)

    def _check_margin(self, margin: sp.Expr, spans: list[Span], points: list[Point]) -> None:
        """Note where an inequality may fail though no point shows it."""
        for end in failing_ends(margin, spans, points[0]) if is_elementary(margin) else ():
            self.doubts.append(f"it seems to fail as {end}, beyond every point tried; {_ADVICE}")
        for point in points if self._relation.is_strict else ():
            if nearly_touches(margin, spans, point):
                self.blind_spots.append(f"the sides may be equal near {rounded(point)}")

    def _deeper(self, sides: Sides, points: list[Point]) -> None:
        """Look again, at a higher precision, where a faint part shows most."""
        start, needs = self._precision(sides), dict[tuple[sp.Expr, ...], Faint]()
        bits, sign = bits_for(self._digits), self._relation.sign
        for faint in sorted(faint_parts(gap_of(sides), points, start), key=lambda f: -f.depth):
            needs.setdefault(tuple(faint.point.values()), faint)
        for depth, part, point in list(needs.values())[:_MAX_DEEP_POINTS]:
            precision = start + int(min(4 * depth, MAX_BITS))
            limit = max(precision, min(8 * precision, MAX_BITS))
            reading = read(sides, point, bits, (precision, limit), _SECONDS_FOR_A_POINT, sign)
            self._judged(reading, {**self._sizes, **point})
            if depth > MAX_BITS / 2 or reading.state is not State.AGREE:
                self.blind_spots.append(f"the effect of {shown(part)} is too small to be seen")
                break

    def _with_all_digits(self) -> None:
        """Read the same points again to the digits that were asked for, if they are quick."""
        bits, sign = bits_for(self._asked), self._relation.sign
        precisions = bits + _SPARE_BITS, 2 * (bits + _SPARE_BITS)
        is_cubature = self._sides.depth > 1 and self._is_estimated
        if is_cubature or self._clock.spent > _SECONDS_TO_REPEAT:
            return
        for branch, point in self._held:
            reading = read(branch, point, bits, precisions, _SECONDS_FOR_A_POINT, sign)
            is_late = self._clock.spent > _SECONDS_FOR_OPTIONAL_POINTS
            if self._judged(reading, point).state is not State.AGREE or is_late:
                return
        self._digits = self._asked
