"""Look where an inequality is tightest, since it may fail only there."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction

import sympy as sp

from selbergvol._engine.numbers.balls import working_precision
from selbergvol._identities.enclosures import Point, ball_at, is_affordable
from selbergvol._identities.limits import eventual_sign, toward
from selbergvol._identities.proof import attempt
from selbergvol._identities.roots import is_approximate
from selbergvol._identities.spans import Span

_STARTS = 3
_STEPS = 400
_LARGEST_START = 1000
_SECONDS = 1.0
_NUDGE = sp.Rational(1, 10**4)


def seams(margin: sp.Expr, spans: list[Span]) -> list[sp.Expr]:
    """Return the margin and its derivatives, whose zeros are the places to visit."""
    found = [margin]
    for span in filter(lambda span: span.is_real, spans):
        x = sp.Dummy(real=True)
        slope = attempt(_SECONDS, sp.diff, margin.xreplace({span.symbol: x}), x)
        if slope is not None and not slope.has(sp.Derivative, sp.Subs, sp.DiracDelta):
            found.append(slope.xreplace({x: span.symbol}))
    return found


def _height(margin: sp.Expr, spans: list[Span], point: Point) -> float:
    """Return the margin as a float, or infinity outside the domain."""
    if not all(span.at(point).admits(point[span.symbol]) for span in spans):
        return math.inf
    with working_precision(256):
        value = float(ball_at(margin, point).real) if is_affordable(margin, point) else math.nan
    return value if math.isfinite(value) else math.inf


def _continuous(spans: list[Span]) -> list[sp.Symbol]:
    return [span.symbol for span in spans if span.is_real and not span.is_integer]


def lowest_points(margin: sp.Expr, spans: list[Span], points: list[Point]) -> Iterator[Point]:
    """Yield local minima of a margin in several symbols, descending from some of the points."""
    symbols = _continuous(spans)
    if len(symbols) < 2:
        return
    from scipy.optimize import minimize

    moderate = [p for p in points if all(abs(p[s]) < _LARGEST_START for s in symbols)]
    lowest = sorted(moderate, key=lambda point: _height(margin, spans, point))
    for start in moderate[:1] + lowest[: _STARTS - 1]:

        def moved(values: Sequence[float | Fraction], start: Point = start) -> Point:
            return {**start, **dict(zip(symbols, map(sp.Rational, values), strict=True))}

        best = minimize(
            lambda values: min(_height(margin, spans, moved(values)), 1e300),
            [float(start[symbol]) for symbol in symbols],
            method="Nelder-Mead",
            bounds=[(-1e30, 1e30)] * len(symbols),
            options={"maxfev": _STEPS, "xatol": 1e-13, "fatol": 0},
        ).x
        simple = [Fraction(value).limit_denominator(1000) for value in best]
        yield from (p for p in (moved(simple), moved(best)) if _height(margin, spans, p) < math.inf)


def nearly_touches(margin: sp.Expr, spans: list[Span], point: Point) -> bool:
    """Return whether the margin may be 0 at an inner point that this one only approximates."""
    for symbol in _continuous(spans):
        if is_approximate(value := point[symbol]):
            beside = [{**point, symbol: value * (1 + step)} for step in (-_NUDGE, _NUDGE)]
            heights = [_height(margin, spans, neighbour) for neighbour in beside]
            if all(1000 * _height(margin, spans, point) < h < math.inf for h in heights):
                return True
    return False


def failing_ends(margin: sp.Expr, spans: list[Span], point: Point) -> Iterator[str]:
    """Yield each end of a span toward which the margin seems to turn negative, however slowly."""
    for span in (span.at(point) for span in spans if span.is_real):
        others = {symbol: value for symbol, value in point.items() if symbol != span.symbol}
        for end, side in ((span.low, 1), (span.high, -1)):
            if end.is_infinite or not span.is_integer:
                x = sp.Dummy(positive=True, integer=span.is_integer or None)
                rule = {**others, span.symbol: toward(end, x, side)}
                if attempt(_SECONDS, lambda: eventual_sign(margin.xreplace(rule), x)) == -1:  # noqa: B023
                    yield f"{span.symbol} -> {end}"
