"""The values that one symbol may take."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import sympy as sp

from selbergvol._engine.expressions.signs import sign_of
from selbergvol._identities.enclosures import Point
from selbergvol._identities.roots import approximate

# What a symbol may assume beyond a range: it is checked for each value, and is named.
_QUALITIES = (
    *("prime", "composite", "even", "odd", "integer", "transcendental", "irrational"),
    *("noninteger", "rational", "algebraic", "nonzero"),
)
_NUDGES = sp.S.Zero, sp.sqrt(2) / 10**40, sp.pi / 10**40
_LONGEST_SEARCH = 200


def between(low: Any, high: Any, share: Fraction) -> sp.Rational:
    """Return a short decimal about this share of the way up; an end may be an infinite float."""
    if low == -math.inf:
        return between(0, high, share) if high == math.inf else -between(-high, math.inf, share)
    width = 4 * max(abs(low), 1) if high == math.inf else min(high - low, 4 * max(abs(low), 1))
    if high < math.inf and low < 0:
        width = high - low
    width = Fraction(width)
    bits = width.numerator.bit_length() - width.denominator.bit_length()
    unit = Fraction(10) ** (math.floor(bits * math.log10(2)) - 6)
    return sp.Rational((round((low + share * width) / unit) * 10 + 7) * unit / 10)


@dataclass(frozen=True)
class Span:
    """An interval, whose ends may hold other symbols, or the whole plane or imaginary axis."""

    symbol: sp.Symbol
    low: sp.Expr = -sp.oo
    high: sp.Expr = sp.oo
    has_low: bool = False
    has_high: bool = False
    is_integer: bool = False
    is_real: bool = True

    def above(self, low: sp.Expr, closed: bool = False) -> Span:
        """Return the part above a number, or above an expression in other symbols."""
        side = _order(low, self.low)
        if side < 0:
            return self
        return replace(self, low=low, has_low=closed and (side > 0 or self.has_low))._tidy()

    def below(self, high: sp.Expr, closed: bool = False) -> Span:
        """Return the part below a number."""
        side = _order(-high, -self.high)
        if side < 0:
            return self
        return replace(self, high=high, has_high=closed and (side > 0 or self.has_high))._tidy()

    def _tidy(self) -> Span:
        if not self.is_integer:
            return self
        low = sp.ceiling(self.low) if self.has_low else sp.floor(self.low) + 1
        high = sp.floor(self.high) if self.has_high else sp.ceiling(self.high) - 1
        return replace(self, low=low, high=high, has_low=low != -sp.oo, has_high=high != sp.oo)

    @property
    def depends_on(self) -> set[sp.Symbol]:
        """The symbols in the ends."""
        return set(self.low.free_symbols | self.high.free_symbols)

    def at(self, point: Point) -> Span:
        """Return the span once the symbols in its ends have values."""
        if not self.depends_on:
            return self
        return replace(self, low=self.low.xreplace(point), high=self.high.xreplace(point))

    @property
    def ends(self) -> tuple[Any, Any]:
        """The ends as fractions, or as infinite floats."""
        low, high = (approximate(e) if e.is_finite else float(e) for e in (self.low, self.high))
        return low, high

    @property
    def qualities(self) -> list[str]:
        """What the symbol assumes beyond its range."""
        return [name for name in _QUALITIES if getattr(self.symbol, f"is_{name}")]

    def admits(self, value: sp.Expr) -> bool:
        """Return whether the symbol may have this value."""
        if not self.is_real:
            return all(
                getattr(value, f"is_{fact}") is not (not truth)
                for fact, truth in self.symbol.assumptions0.items()
            )
        low, high = self.ends
        near = approximate(value)
        return (
            (low < near or (self.has_low and low == near))
            and (near < high or (self.has_high and near == high))
            and (value.is_Integer or not self.is_integer)
            and all(getattr(value, f"is_{name}") for name in self.qualities)
            and not (self.symbol.is_positive and near <= 0)
            and not (self.symbol.is_integer is False and value.is_Integer)
        )

    def near(self, value: sp.Expr) -> list[sp.Expr]:
        """Return the value if it is admitted, and otherwise or for an integer its neighbours."""
        if self.symbol.is_imaginary:
            return [sp.I * value] if value else []
        if not self.is_integer:
            nudges = _NUDGES if self.symbol.is_rational is False else _NUDGES[:1]
            plain = [value + nudge for nudge in nudges] if self.is_real else [value, value + sp.I]
            return next(([x] for x in plain if self.admits(x)), [])
        centre, found = approximate(value), []
        reach = _LONGEST_SEARCH if self.qualities[:1] in (["prime"], ["composite"]) else 3
        for start, step in ((math.ceil(centre) - 1, -1), (math.floor(centre) + 1, 1)):
            candidates = map(sp.Integer, range(start, start + step * reach, step))
            found += [n for n in [next(filter(self.admits, candidates), None)] if n is not None]
        return [value, *found] if self.admits(value) else found

    def inside(self, share: Fraction) -> sp.Expr | None:
        """Return an unremarkable value, or None if the span is empty."""
        low, high = self.ends
        if low >= high:
            return self.low if self.admits(self.low) else None
        value = between(0 if low < 0 < high else low, high, share)
        return next(iter(self.near(value)[::-1]), None)

    def as_set(self) -> sp.Set:
        """Return the span as a SymPy set; the symbol's own assumptions hold too."""
        if not self.is_real:
            return sp.S.Complexes
        interval = sp.Interval(self.low, self.high, not self.has_low, not self.has_high)
        if not self.is_integer:
            return interval
        if self.depends_on:
            return sp.Intersection(sp.S.Integers, interval, evaluate=False)
        return sp.S.Integers if interval == sp.S.Reals else sp.Range(self.low, self.high + 1)

    def __str__(self) -> str:
        if not self.is_real:
            return f"{'imaginary' if self.symbol.is_imaginary else 'complex'} {self.symbol}"
        low, high = self.low != -sp.oo, self.high != sp.oo
        words = [q for q in self.qualities if q != "nonzero" or not (low or high)][:1]
        words = words or (["integer"] if self.is_integer else [] if low or high else ["real"])
        name = " ".join([*words, str(self.symbol)])
        under, over = "<=" if self.has_high else "<", ">=" if self.has_low else ">"
        if low and high:
            return " ".join(
                [*words, f"{self.low} {over.replace('>', '<')} {self.symbol} {under} {self.high}"]
            )
        return (
            f"{name} {over} {self.low}" if low else f"{name} {under} {self.high}" if high else name
        )


def short_of(span: Span, outside: list[Point], inside: list[Point]) -> Span:
    """End a span at the nearest points outside the domain that lie beyond all those inside it."""
    if not (outside and span.is_real) or span.depends_on:
        return span
    kept = [approximate(point[span.symbol]) for point in inside if span.symbol in point]
    for value in (point[span.symbol] for point in outside if kept):
        if approximate(value) > max(kept):
            span = span.below(value)
        elif approximate(value) < min(kept):
            span = span.above(value)
    return span


def _order(new: sp.Expr, old: sp.Expr) -> int:
    """Return the sign of ``new - old``, for two lower ends."""
    if new == -sp.oo or old == sp.oo:
        return -1
    if new.free_symbols or old.free_symbols or old == -sp.oo or new == sp.oo:
        return 1
    return sign_of(new - old)
