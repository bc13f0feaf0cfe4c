"""Decide ``left ~ right`` and ``left = right + O(bound)`` from the limit of a quotient."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

import sympy as sp

from selbergvol._base.arguments import shown
from selbergvol._engine.guards import plain
from selbergvol._engine.numbers.balls import working_precision
from selbergvol._identities.binders import BINDERS, written_out
from selbergvol._identities.clock import Clock
from selbergvol._identities.enclosures import Point, ball_at, sign_at
from selbergvol._identities.limits import limit, proved_growth, toward, values_bear_out
from selbergvol._identities.points import Kind, few_trials
from selbergvol._identities.proof import (
    attempt,
    is_equal_by_algebra,
    is_impossible,
    parametrised,
    stand_in,
)
from selbergvol._identities.roots import is_approximate
from selbergvol._identities.search import Search
from selbergvol._identities.sides import Sides, parts_of
from selbergvol._identities.sizes import Sizes
from selbergvol._identities.spans import Span
from selbergvol._identities.statement import BOUNDED, Approach, Relation
from selbergvol._identities.verdict import Refuted, Verdict, named, rounded, verdict_on
from selbergvol._identities.zero_test import is_zero
from selbergvol.errors import AccuracyError, InputError
from selbergvol.exact._door import opened

_SECONDS, _SECONDS_FOR_A_LIMIT = 60.0, 15.0
_SECONDS_FOR_MORE_SIZES, _SECONDS_TO_NAME_A_LIMIT = 4.0, 3.0
_NEEDED_SIZES = 3
_FIRST_CHECK, _DIGITS_OF_A_CHECK = 10, 25
_STAIRS = {
    sp.floor: lambda u: u - sp.frac(u, evaluate=False),
    sp.ceiling: lambda u: u + sp.frac(-u, evaluate=False),
}


def _undecided(reason: str) -> AccuracyError:
    return AccuracyError(f"cannot decide: {reason}")


def _is_wave(part: Any, x: sp.Symbol) -> bool:
    """Return whether a part is bounded, and has no limit."""
    if isinstance(part, sp.sin | sp.cos | sp.frac) or (part.is_Pow and part.base == -1):
        phase = part.args[-1]
        return bool(phase.has(x) and phase.is_real and limit(phase, x).is_infinite)
    return False


def _coefficients(quotient: sp.Expr, x: sp.Symbol) -> list[sp.Expr]:
    """Return the coefficients of a polynomial in the waves, the constant one first."""
    for stair, form in _STAIRS.items():
        quotient = quotient.replace(stair, form) if quotient.has(stair) else quotient
    waves = {part: sp.Dummy() for part in parts_of(quotient) if _is_wave(part, x)}
    if not waves:
        return [quotient]
    polynomial = sp.Poly(quotient.xreplace(waves), *waves.values())
    terms = polynomial.as_dict()
    return [terms.pop((0,) * len(waves), sp.S.Zero), *terms.values()]


def _limits(quotient: sp.Expr, x: sp.Symbol) -> list[tuple[sp.Expr, sp.Expr]]:
    return [(part, limit(part, x)) for part in _coefficients(quotient, x)]


def _check_zeros(coefficients: list[sp.Expr], spans: list[Span], points: list[Point]) -> None:
    """Raise if a sum may vanish where algebra does not find it, and did so at no point."""
    in_plane = {span.symbol for span in spans if not span.is_real}
    for f in coefficients:
        is_solved = len(f.free_symbols) == 1 and not f.has(*in_plane) and f.is_rational_function()
        is_elusive = f.is_Add and f.free_symbols and not is_solved
        is_missed = is_elusive and all(sign_at(abs(f), point) != 0 for point in points)
        if is_missed and not attempt(1.0, is_impossible, sp.Eq(f, 0, evaluate=False), spans):
            raise _undecided(f"no point was found where {shown(f)} is 0; pass over= to avoid it")


class _Statement:
    """A quotient that should tend to 0, or with an O-term stay bounded."""

    def __init__(self, sides: Sides, approach: Approach, is_integer: bool) -> None:
        self._sides, self._approach = sides.replaced({BOUNDED: sp.S.Zero}), approach
        self._x = sp.Dummy(str(approach.variable), positive=True, integer=is_integer or None)
        self.text = f"as {approach.variable} -> {approach.point}"
        if is_integer and not approach.variable.is_integer:  # It counts terms.
            self.text += " through the integers"
        self.has_held = self.is_estimated = False
        self.clock = Clock(_SECONDS)

    def _confirm(self, binder: sp.Expr, form: sp.Expr) -> None:
        """Raise unless values confirm SymPy's closed form of a sum or an integral."""
        sides = Sides(binder, form)
        span = Span(self._x, is_integer=bool(self._x.is_integer)).above(sp.Integer(_FIRST_CHECK))
        search = Search(sides, Relation(), _DIGITS_OF_A_CHECK, must_be_real=False)
        with suppress(Refuted):
            search.run([span] * len(sides.symbols))
            if search.backs_a_proof and not search.divergent:
                self.is_estimated |= search.evidence()["estimated"]
                return
        raise _undecided(f"values do not confirm SymPy's closed form of {shown(binder)}")

    def _closed(self, expression: sp.Expr) -> sp.Expr:
        """Put closed forms for the sums and integrals, which have no series of their own."""
        if not expression.has(*BINDERS):
            return expression
        if not isinstance(expression, BINDERS):
            return expression.func(*map(self._closed, expression.args))
        form = attempt(_SECONDS_FOR_A_LIMIT, expression.doit)
        if form is None or form.has(*BINDERS):
            if expression.has(self._x):
                raise _undecided(f"no series of {shown(expression)} is known")
            return expression
        if expression.free_symbols <= {self._x}:  # Otherwise it was, at values of the parameters.
            self._confirm(expression, form)
        return form

    def _quotient(self, values: Point) -> sp.Expr | None:
        """Return it in a symbol that tends to infinity, or None if it has no value."""
        variable, point, bound = self._approach
        moved = {**values, variable: toward(point.xreplace(values), self._x)}
        left, right, scale = (
            self._closed(plain(opened(written_out(part, moved), piecewise=True)))
            for part in (*self._sides, self._sides.right if bound is None else bound)
        )
        if any(part in (sp.nan, sp.zoo) for part in (left, right, scale)):
            return None
        if is_equal_by_algebra(Sides(left, right)):
            return None if scale == 0 else sp.S.Zero
        if scale == 0:
            what = "the right side" if bound is None else "the O-term"
            raise _undecided(f"{what} is 0{named(values)}; pass over= to avoid it")
        return (left - right) / scale

    def _holds_for(self, end: sp.Expr) -> bool:
        if end.has(sp.oo, -sp.oo, sp.zoo):
            return False
        return self._approach.bound is not None or bool(attempt(1.0, is_zero, end))

    def _checked_limit(self, quotient: sp.Expr, seconds: float, place: str) -> sp.Expr:
        """Return SymPy's limit, apart from any waves that the statement allows."""
        if (found := attempt(seconds, _limits, quotient, self._x)) is None:
            raise _undecided(f"no series was found {self.text}{place}")
        if not all(values_bear_out(part, self._x, end) for part, end in found):
            raise _undecided(f"values do not bear out SymPy's limit {self.text}{place}")
        (_, end), *waves = found
        if not all(self._holds_for(height) for _, height in waves):
            raise _undecided(f"the sides oscillate {self.text}{place}")
        if not (end.is_infinite or self._holds_for(end)):
            with working_precision(1024):
                if ball_at(end, {}, estimated=set()).contains(0):
                    raise _undecided(f"SymPy cannot tell whether {shown(end)} is 0")
        return end

    def decide(self, point: Point, seconds: float) -> None:
        """Return if it holds at these parameters; raise `Refuted` or `AccuracyError` if not."""
        self.clock.check()
        place = named(point)
        if (quotient := self._quotient(point)) is None:
            return
        variable, destination, bound = self._approach
        allowed = -1 if bound is None else 0
        growth, end = attempt(seconds, proved_growth, quotient, self._x, allowed), None
        if growth is None:
            end = self._checked_limit(quotient, seconds, place)
            holds = self._holds_for(end)
        elif not (holds := growth <= allowed) and bound is None:
            with suppress(AccuracyError):  # It only makes the refutation say more.
                end = self._checked_limit(quotient, min(seconds, _SECONDS_TO_NAME_A_LIMIT), place)
        if holds:
            self.has_held = True
            return
        if bound is not None:
            finding = f"the remainder is not O({shown(bound.xreplace(point))})"
        elif end is None:
            finding = "left/right does not tend to 1"
        else:
            ratio = end + 1
            finding = f"left/right tends to {ratio if len(str(ratio)) < 40 else ratio.evalf()}"
        where = {**point, variable: destination.xreplace(point)}
        raise Refuted(
            where, _approach=f"{self.text}{place}: {finding}", estimated=self.is_estimated
        )

    def decide_for_all(self, sizes: Point, spans: list[Span], seconds: float) -> bool:
        """Decide at some values of the parameters, then as symbols; return True, or raise."""
        sides = self._sides.at(sizes)
        symbols = {span.symbol for span in spans}
        # A term that leads for other parameters is gone where its coefficient vanishes.
        scale = sides.right if self._approach.bound is None else self._approach.bound
        inner = sp.Tuple(scale, *sides.parts(sp.Pow, sp.Function))
        sums = [part for part in inner.atoms(sp.Add) if part.has(self._approach.variable)]
        sums += [f for f in sp.Mul.make_args(scale) if f.is_Add and f.is_rational_function()]
        factors = [
            f for f in parts_of(*sums) if isinstance(f, sp.Expr) and f.free_symbols <= symbols
        ]
        trials = few_trials(sides, spans, factors)
        for point, kind in trials:
            if kind is Kind.SPECIAL and factors and any(map(is_approximate, point.values())):
                raise _undecided(
                    f"a coefficient vanishes near {rounded(point)}; pass over= to avoid it"
                )
            if kind is not Kind.EXTREME:
                self.decide({**sizes, **point}, seconds)
        _check_zeros(factors, spans, [point for point, kind in trials if kind is not Kind.EXTREME])
        rules = {span.symbol: stand_in(span) for span in spans}, parametrised(spans)
        if spans and not any(self._is_proved({**sizes, **rule}, seconds) for rule in rules):
            raise _undecided(
                "it holds at the values tried, but no series was found for all "
                f"{', '.join(map(str, spans))}; put in numbers, or narrow them by over="
            )
        return True

    def _is_proved(self, values: Point, seconds: float) -> bool:
        if (quotient := self._quotient(values)) is None:
            return True
        found = attempt(seconds, _limits, quotient, self._x)
        return found is not None and all(self._holds_for(end) for _, end in found)


def _check_approach(approach: Approach, variable: Span | None, spans: list[Span]) -> None:
    symbol, point, _ = approach
    if any(symbol in span.depends_on for span in spans):
        raise InputError(f"the domain of a parameter may not hold {symbol}, which tends to {point}")
    is_below, is_above = point.is_extended_negative, point.is_extended_nonnegative
    if (
        (variable is not None and variable.is_integer and not point.is_infinite)
        or (symbol.is_nonnegative and is_below)
        or (symbol.is_nonpositive and is_above)
    ):
        raise InputError(f"by its assumptions or its use, {symbol} cannot tend to {point}")


def asymptotic_verdict(
    sides: Sides, approach: Approach, variable: Span | None, spans: list[Span]
) -> Verdict:
    """Return a proof, or raise `Refuted` or `AccuracyError`; `spans` are the parameters'."""
    _check_approach(approach, variable, spans)
    statement = _Statement(sides, approach, variable is not None and variable.is_integer)
    integers = [span for span in spans if span.is_integer]

    def settles(sizes: Point, is_needed: bool) -> bool:
        rest = [span.at(sizes) for span in spans if span not in integers]
        if is_needed:
            return statement.decide_for_all(sizes, rest, _SECONDS_FOR_A_LIMIT)
        seconds = _SECONDS_FOR_MORE_SIZES - statement.clock.spent
        # An exact power or factorial of a large size could not be stopped.
        if seconds <= 0 or max(map(abs, sizes.values())) > 1000:
            return False
        return bool(attempt(seconds, statement.decide_for_all, sizes, rest, seconds))

    with statement.clock.shown():
        covered = {s.symbol: s for s in Sizes(sides, integers).searched(_NEEDED_SIZES, settles)}
    if not statement.has_held:
        raise _undecided("the right side is 0, or a side has no value, at every point tried")
    return verdict_on(
        [covered.get(s.symbol, s) for s in spans],
        "proved",
        _approach=statement.text,
        estimated=statement.is_estimated,
    )
