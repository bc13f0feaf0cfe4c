"""Look where an inequality is tightest, since it may fail only there."""

from __future__ import annotations

import math
import random
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from itertools import takewhile

import sympy as sp

from selbergvol._engine.numbers.balls import working_precision
from selbergvol._identities.binders import depth
from selbergvol._identities.clock import Clock
from selbergvol._identities.enclosures import Point, ball_at, is_affordable, is_elementary
from selbergvol._identities.limits import eventual_sign, toward
from selbergvol._identities.proof import attempt
from selbergvol._identities.roots import is_approximate
from selbergvol._identities.spans import Span

_STARTS = 3
_STEPS = 400
_SCATTERED_POINTS = 2000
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


def _is_inside(spans: list[Span], point: Point) -> bool:
    return all(span.at(point).admits(point[span.symbol]) for span in spans)


def _height(margin: sp.Expr, spans: list[Span], point: Point) -> float:
    """Return the margin as a float, or infinity outside the domain."""
    if not _is_inside(spans, point):
        return math.inf
    with working_precision(64 if depth(margin) else 256):
        is_near = is_affordable(margin, point)
        value = float(ball_at(margin, point, estimated=set()).real) if is_near else math.nan
    return value if math.isfinite(value) else math.inf


def _continuous(spans: list[Span]) -> list[sp.Symbol]:
    return [span.symbol for span in spans if span.is_real and not span.is_integer]


def _oscillates(margin: sp.Expr) -> bool:
    waves = margin.atoms(sp.sin, sp.cos)
    return is_elementary(margin) and any(wave.free_symbols for wave in waves)


def _scattered(margin: sp.Expr, spans: list[Span]) -> Iterator[tuple[Point, float]]:
    """Yield seeded random points with their heights, since the troughs of waves are endless."""
    generator, clock = random.Random(0), Clock(_SECONDS)
    for _ in takewhile(lambda _: clock.spent < _SECONDS, range(_SCATTERED_POINTS)):
        point: dict[sp.Symbol, sp.Expr] = {}
        for span in spans:
            low, high = span.at(point).ends
            centre, reach = min(max(low, 0), high), 10**5 if span.is_integer else _LARGEST_START
            value = generator.uniform(max(low, centre - reach), min(high, centre + reach))
            point[span.symbol] = sp.Rational(round(value) if span.is_integer else value)
        yield point, _height(margin, spans, point)


def lowest_points(
    margin: sp.Expr,
    spans: list[Span],
    heights: list[tuple[Point, float]],
    is_late: Callable[[], bool],
) -> Iterator[Point]:
    """Yield local minima of a margin, descending from some points whose heights are known."""
    symbols = _continuous(spans)
    if oscillates := _oscillates(margin) and all(span.is_real for span in spans):
        heights = [*heights, *_scattered(margin, spans)]
        yield min(heights, key=lambda pair: pair[1])[0]
    # In one symbol, the zeros of the derivative have otherwise been visited.
    if len(symbols) < (1 if depth(margin) or oscillates else 2):
        return
    from scipy.optimize import minimize

    def height(point: Point) -> float:
        return 1e300 if is_late() else min(_height(margin, spans, point), 1e300)

    moderate = [pair for pair in heights if all(abs(pair[0][s]) < _LARGEST_START for s in symbols)]
    for start, _ in sorted(moderate, key=lambda pair: pair[1])[: _STARTS - 1] + moderate[:1]:

        def moved(values: Sequence[float | Fraction], start: Point = start) -> Point:
            return {**start, **dict(zip(symbols, map(sp.Rational, values), strict=True))}

        best = minimize(
            lambda values: height(moved(values)),
            [float(start[symbol]) for symbol in symbols],
            method="Nelder-Mead",
            bounds=[(-1e30, 1e30)] * len(symbols),
            options={
                "maxfev": _STEPS,
                "xatol": 1e-9 if depth(margin) else 1e-13,
                "fatol": math.inf if depth(margin) else 0,
            },
        ).x
        simple = [Fraction(value).limit_denominator(1000) for value in best]
        yield from (p for p in (moved(simple), moved(best)) if _is_inside(spans, p))
        if is_late():
            return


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
