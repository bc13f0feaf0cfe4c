"""The integral and the sum of a germ from some X to infinity."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable
from itertools import chain
from typing import TypeAlias

from flint import acb, acb_series, arb, ctx, fmpq

from selbergvol._engine.expressions.ball_functions import Ball
from selbergvol._engine.expressions.constants import Constant
from selbergvol._engine.expressions.ends.expansion import Approach, Expansion
from selbergvol._engine.expressions.ends.germs import Germ
from selbergvol._engine.expressions.ends.monomials import (
    Monomial,
    NoBoundError,
    Place,
    Scale,
    TooCoarseError,
    TooNearError,
)
from selbergvol._engine.expressions.estimates import widened
from selbergvol._engine.numbers.balls import log2_size, series_length, working_precision

Terms: TypeAlias = dict[Monomial, Ball]

_INFINITE = arb.pos_inf()
_MAX_ORDER = 400
_MAX_PENDING = 2000


class DivergentEndError(Exception):
    """The integral or the sum of a germ diverges."""


def _diverges(m: Monomial, scale: Scale) -> bool:
    """Return whether a monomial's antiderivative, or its partial sums, have no limit."""
    if scale.is_erratic(m):
        return False
    if scale.is_discrete and scale.growth(m) >= 0:
        return True
    whole = scale.times(m, scale.x)
    lead = next(iter(scale.slope(whole)), scale.one)
    return scale.growth(scale.over(whole, lead)) >= 0


def check_convergence(germ: Germ) -> None:
    """Raise `DivergentEndError` if a term diverges, or ask for more if the remainder may."""
    scale = germ.zone.scale
    bad = [m for m, c in germ.terms.items() if _diverges(m, scale) and not c.is_zero()]
    is_loose = germ.remainder is not None and _diverges(germ.remainder[1], scale)
    if bad and not is_loose and not any(germ.terms[m].ball.contains(0) for m in bad[:1]):
        raise DivergentEndError
    if bad and not bad[0].phase and bad[0] is next(iter(germ.terms)):
        try:
            if germ.factored()[1] is bad[0]:
                raise DivergentEndError
        except (TooCoarseError, TooNearError):
            raise
        except NoBoundError:
            pass
    if bad or is_loose:
        raise TooCoarseError


class Tail(Place):
    """Integrals and sums of monomials from X on."""

    def bound(self, m: Monomial) -> arb:
        """Bound the integral of a positive monomial, or its sum if X is an integer."""
        try:
            first = self.peak(m) if self.scale.is_discrete else 0
        except NoBoundError:
            return _INFINITE
        return first + self._integral_bound(m)

    def _integral_bound(self, m: Monomial) -> arb:
        whole = self.scale.times(m, self.scale.x)
        try:
            if (rate := self.decay(whole)) > 0:
                return (self.value(whole) / rate).abs_upper()
        except NoBoundError:
            pass
        closed = None if _diverges(m, self.scale) else self._closed(m)
        return closed.abs_upper() if closed is not None and closed.is_finite() else _INFINITE

    def _closed(self, m: Monomial) -> Ball | None:
        """Return the integral of ``X**p log(X)**k`` or of ``X**p exp(c X**q)``, by E_n."""
        scale, zero = self.scale, Constant(0)
        others = dict(m.exponents())
        p, k = others.pop(scale.log, zero) + 1, others.pop(scale.log_log, zero)
        if not others:
            logarithm = self.value(scale.log)
            if p.is_zero():
                return -(logarithm ** (k + 1).value) / (k + 1).value
            if k.value == 0:
                return -(self.x**p.value) / p.value
            if (k.integer() or 0) > 0:  # Integration by parts then ends.
                return None
            return logarithm ** (k + 1).value * _expint(-k.ball, -p.value * logarithm)
        (base, c), *more = others.items()
        if more or k.value != 0 or base.size.keys() != {scale.log}:
            return None
        q, z = base.size[scale.log].value, -c.value * self.value(base)
        if not abs(z) < ctx.prec:  # Integration by parts is then enough.
            return None
        return self.x**p.value / q * _expint(1 - p.ball / q, z)

    def integral(self, terms: Terms, tolerance: arb) -> Ball:
        """Return the integral of a sum of monomials: closed, by parts, or merely bounded."""
        total, error = acb(0), arb(0)
        previous, steps = _INFINITE, ctx.prec
        for step in range(steps + 1):
            pending: Terms = defaultdict(acb)
            left = arb(0)
            for m, c in terms.items():
                bound = abs(c) * self._integral_bound(m.modulus)
                if bound * (len(terms) + 8) < tolerance:
                    error += bound
                elif (closed := self._closed(m)) is not None and closed.is_finite():
                    total += c * closed
                elif step < steps and (parts := self._by_parts(m)):
                    total -= c * parts[0]
                    left += abs(c * parts[0])
                    for term, d in parts[1].items():
                        pending[term] -= c * d
                else:
                    error += bound
            if not pending:
                break
            # The series is asymptotic, so it stops once its terms rise.
            if (step > 8 and not left < previous) or len(pending) > _MAX_PENDING:
                steps = step + 1
            terms, previous = pending, left
        return widened(total, error, False) if error.is_finite() else acb("nan")

    def _by_parts(self, m: Monomial) -> tuple[Ball, Terms] | None:
        """Return G at X, and the terms of lower order in ``G' = m + ...``, for a G that decays."""
        scale, whole = self.scale, self.scale.times(m, self.scale.x)
        lead = next(iter(scale.slope(whole)), None)
        if lead is None or scale.growth(lead) < 0 or scale.growth(scale.over(whole, lead)) >= 0:
            return None
        primitive = scale.over(whole, lead)
        (_, first), *others = scale.slope(primitive).items()
        smaller = scale.over(primitive, scale.x)
        terms = {scale.times(smaller, term): c.ball / first.ball for term, c in others}
        return self.value(primitive) / first.ball, terms

    def series(self, terms: Terms, tolerance: arb) -> Ball:
        """Return the sum over the integers from X on, by Euler and Maclaurin."""
        scale, error = self.scale, arb(0)
        by_rate: dict[Monomial, Terms] = defaultdict(dict)
        for m, c in terms.items():
            bound = abs(c) * self.bound(m.modulus)
            is_steep = any(scale.compare(b, scale.x) > 0 for b in (*m.size, *m.phase))
            if is_steep or bound * (len(terms) + 8) < tolerance:
                error += bound
            else:
                rate = scale.made(
                    *({b: x[b] for b in x if b is scale.x} for x in (m.size, m.phase))
                )
                by_rate[rate][scale.over(m, rate)] = c
        if not error <= 2 * tolerance:
            return acb("nan")
        parts = (self._with_rate(*pair, tolerance / len(by_rate)) for pair in by_rate.items())
        return widened(sum(parts, acb(0)), error, False)

    def _with_rate(self, rate: Monomial, slow: Terms, tolerance: arb) -> Ball:
        """Sum ``exp(c k) g(k)``, for a slow g: its integral, and a series in g's derivatives."""
        scale, values, previous = self.scale, [], _INFINITE
        total = self.integral({scale.times(m, rate): c for m, c in slow.items()}, tolerance)
        for n in range(1, ctx.prec):
            values.append(sum((c * self.value(m) for m, c in slow.items()), acb(0)))
            derivative: Terms = defaultdict(acb)
            for m, c in slow.items():
                for term, d in scale.slope(m).items():
                    derivative[scale.times(m, scale.over(term, scale.x))] += c * d.value
            slow = derivative
            sizes = (
                abs(c) * self._integral_bound(scale.times(m, rate).modulus) for m, c in slow.items()
            )
            error = 4 * sum(sizes, arb(0)) / arb(3) ** n
            if n > 1 and (error < tolerance or (error.is_finite() and error > previous)):
                break
            if len(slow) > _MAX_PENDING or (n > 64 and not error.is_finite()):
                break
            previous = error
        if not error.is_finite():
            return acb("nan")
        weights = _weights(rate.exponents().get(scale.x, Constant(0)).ball, len(values))
        total += self.value(rate) * sum(w * x for w, x in zip(weights, values, strict=False))
        return widened(total, error, False)


def _expint(order: Ball, z: Ball) -> acb:
    with working_precision(2 * ctx.prec + 3 * min(int(abs(z).upper().ceil().fmpq()), ctx.prec)):
        return acb(z).expint(order)


def _weights(c: Ball, count: int) -> list[acb]:
    """Return the Taylor coefficients of ``1 / (1 - exp(w)) + 1 / w`` at c."""
    if c.is_zero():
        return [acb(-fmpq.bernoulli(n + 1)) / arb.fac_ui(n + 1) for n in range(count)]
    lost = (count + 1) * max(0, math.ceil(-log2_size(abs(c))) + 3)
    with series_length(count), working_precision(ctx.prec + lost):
        w = acb_series([acb(c).mid(), 1], prec=count)
        weights = (1 / (1 - w.exp()) + 1 / w).coeffs()
    # Within 2 of c the function is below 4, so Cauchy's estimate bounds the effect of c's radius.
    return [widened(w, 8 * c.rad(), False) for w in weights]


def tail(
    approach: Approach,
    expand: Callable[[Expansion], Germ],
    tolerance: Callable[[arb], arb],
    bits: int,
    is_affordable: Callable[[Expansion, arb], bool],
) -> tuple[arb, Ball]:
    """Return an X, and the integral or the sum of a germ from there on.

    Its radius is below ``tolerance(X0)``, or `bits` below its size. More terms bring X nearer, so
    they are added until `is_affordable` accepts the range up to X.
    """

    def converging(expansion: Expansion) -> tuple[Expansion, Germ]:
        check_convergence(germ := expand(expansion))
        return expansion, germ

    goal, last = None, None
    while approach.order <= _MAX_ORDER:
        expansion, germ = approach.settled(converging)
        goal = tolerance(approach.x) if goal is None else goal
        terms = {m: c.ball for m, c in germ.terms.items()}
        for x in chain([approach.x], approach.places(approach.x)):
            if not is_affordable(expansion, x):
                break
            place = Tail(approach.scale, x)
            error = germ.remainder[0] * place.bound(germ.remainder[1]) if germ.remainder else arb(0)
            sizes = (abs(c) * place.value(m.modulus) for m, c in terms.items())
            allowed = goal.max((sum(sizes, arb(0)) * arb((1, -bits))).abs_lower())
            if error <= allowed:
                total = (place.series if approach.scale.is_discrete else place.integral)(
                    terms, allowed
                )
                if total.rad() <= 8 * allowed.max(total.abs_lower() * arb((1, -bits))):
                    return x, widened(total, error, germ.is_real)
        left = germ.remainder and germ.remainder[1]
        is_stuck = left and left is last and (expansion.waves or not approach.scale.is_discrete)
        if is_stuck and approach.order > (8 if expansion.zone.is_rough else 24):
            break  # More terms do not lessen the remainder.
        last = left
        approach.order *= 2
        # An asymptotic series of more terms has a large remainder close by.
        while approach.scale.is_discrete and approach.x < 4 * approach.order and approach.advance():
            pass
    raise NoBoundError
