"""Settle the span of each symbol, from its assumptions, its use and the caller's arguments."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import Any

import sympy as sp

from selbergvol._base.arguments import shown
from selbergvol._engine.expressions.reals import exact_radius, exact_real
from selbergvol._identities.branches import conditions, holds, switches
from selbergvol._identities.roots import Line, approximate
from selbergvol._identities.sides import Sides
from selbergvol._identities.spans import Span, between
from selbergvol._identities.volumes import edges, size_range, size_symbols
from selbergvol.errors import InputError, InputTypeError


def is_plain(symbol: sp.Symbol) -> bool:
    """Return whether a symbol has no assumptions."""
    return set(symbol.assumptions0) <= {"commutative"}


def _assumed(symbol: sp.Symbol, is_integer: bool) -> Span:
    span = Span(symbol, is_integer=is_integer or bool(symbol.is_integer))
    if symbol.is_extended_nonnegative:
        span = span.above(sp.S.Zero, closed=not symbol.is_extended_positive)
    if symbol.is_extended_nonpositive:
        span = span.below(sp.S.Zero, closed=not symbol.is_extended_negative)
    return span


def _end(value: Any, name: str) -> sp.Expr:
    if isinstance(value, float | sp.Expr) and value in (float("inf"), sp.oo, -float("inf"), -sp.oo):
        return sp.oo if value > 0 else -sp.oo
    return exact_real(value, f"an end of the domain of {name}", symbolic=True)


def _given(symbol: sp.Symbol, values: Any, is_size: bool) -> Span:
    """Return the span that an item of ``over`` describes, within the symbol's assumptions."""
    if values is sp.S.Complexes and not (symbol.is_extended_real or is_size):
        return Span(symbol, is_real=False)
    if symbol.is_extended_real is False:
        raise InputError(f"{symbol} is not real, so it cannot range over {shown(values)}")
    values = (
        sp.Range(values.start, values.stop, values.step) if isinstance(values, range) else values
    )
    is_range = isinstance(values, sp.Range) and abs(values.step) == 1 and values != sp.Range(0)
    is_whole = is_range or any(values is s for s in (sp.S.Integers, sp.S.Naturals, sp.S.Naturals0))
    span = _assumed(symbol, is_size or is_whole)
    if is_whole or isinstance(values, sp.Interval):
        low, high = values.inf, values.sup
        closed = (True, True) if is_whole else (not values.left_open, not values.right_open)
    elif isinstance(values, tuple | list) and len(values) == 2:
        (low, high), closed = values, (span.is_integer,) * 2
    else:
        raise InputTypeError(
            f"the domain of {symbol} must be a pair of ends, an Interval, a range of consecutive "
            f"integers, Integers or Complexes, not {shown(values)}"
        )
    return span.above(_end(low, str(symbol)), closed[0]).below(_end(high, str(symbol)), closed[1])


def _lowest_end(sides: Sides, symbol: sp.Symbol, least: sp.Expr) -> sp.Expr:
    """Return the highest of `least`, 0 and -oo above which every ``Piecewise`` shows all it has."""
    others = [s for s in sides.symbols if s != symbol]
    point = {
        s: _assumed(s, s in size_symbols(sides)).above(sp.S.One).inside(Fraction(1, 3)) or -sp.S.One
        for s in others
    }
    branches = [c for part in sides.parts(sp.Piecewise) for c in conditions(part) if c.has(symbol)]
    if not branches:
        return least
    line, edge = Line(symbol, -sp.oo, sp.oo, point), least.xreplace(point)
    functions = switches(sides, {**point, symbol: 2 * edge})
    cuts = sorted(
        {sp.S.Zero, edge, *(r for f in functions for r in line.roots(f))}, key=approximate
    )
    ends = [line.low, *map(approximate, cuts), line.high]
    values = cuts + [between(a, b, Fraction(2, 5)) for a, b in pairwise(ends) if a < b]
    highest = (
        max((approximate(x) for x in values if holds(c, {**point, symbol: x})), default=line.high)
        for c in branches
    )
    lowest = min(highest)
    return least if lowest > approximate(edge) else sp.S.Zero if lowest > 0 else -sp.oo


def _default(sides: Sides, symbol: sp.Symbol, is_size: bool) -> Span:
    span, least = _assumed(symbol, is_size), edges(sides, symbol)
    if is_size:
        return span if symbol.is_nonnegative or symbol.is_negative else span.above(sp.S.Zero)
    if not (is_plain(symbol) or symbol.is_extended_real):
        return replace(span, is_real=False)
    if is_plain(symbol) or (least and not symbol.is_extended_nonpositive):
        return span.above(_lowest_end(sides, symbol, sp.Max(*least or [1])))
    return span


def _checked_over(over: Any, sides: Sides) -> dict[sp.Symbol, Any]:
    if not isinstance(over, Mapping):
        raise InputTypeError(f"over must be a dict, as in {{R: (1, 2)}}, not {shown(over)}")
    by_name, found = {str(symbol): symbol for symbol in sides.symbols}, {}
    for key, values in over.items():
        if not isinstance(key, sp.Symbol | str):
            raise InputTypeError(f"a key of over must be a symbol, not {shown(key)}")
        if by_name and str(key) not in by_name:
            raise InputError(f"over names {key}, but the symbols are {', '.join(by_name)}")
        if by_name:
            found[key if key in sides.symbols else by_name[str(key)]] = values
    return found


def _in_order(spans: dict[sp.Symbol, Span], sizes: list[sp.Symbol]) -> list[Span]:
    """Put each span after those that its ends depend on."""
    by_name = {str(symbol): symbol for symbol in spans}
    for symbol, span in spans.items():
        if unknown := {str(s) for s in span.depends_on} - set(by_name):
            raise InputError(f"the domain of {symbol} holds {min(unknown)}, which no side has")
        spans[symbol] = span.at({s: by_name[str(s)] for s in span.depends_on})
        if symbol in sizes and not spans[symbol].depends_on <= set(sizes):
            raise InputError(f"{symbol} counts terms, so its domain may hold only such symbols")
    try:
        graph = {symbol: span.depends_on for symbol, span in spans.items()}
        return [spans[symbol] for symbol in TopologicalSorter(graph).static_order()]
    except CycleError:
        raise InputError("the domains in over depend on each other in a circle") from None


def checked_domain(sides: Sides, over: Any, above: Any) -> list[Span]:
    """Return the span of each symbol."""
    given, sizes = _checked_over({} if over is None else over, sides), size_symbols(sides)
    if above is not None:
        free = [symbol for symbol in sides.symbols if symbol not in given]
        radii = [s for s in free if s not in sizes and not s.is_integer] or free
        if len(radii) > 1 or (given and not radii):
            raise InputError("above= needs just one symbol that over= leaves open; use over= alone")
        least = exact_radius(above, "above")
        given |= {symbol: sp.Interval.open(least, sp.oo) for symbol in radii}
    spans = {}
    for symbol in sides.symbols:
        is_size = symbol in sizes
        span = _given(symbol, given[symbol], is_size) if symbol in given else None
        span = span or _default(sides, symbol, is_size)
        if (ends := size_range(sides, symbol)) is not None:
            span = span.above(ends[0], closed=True).below(ends[1], closed=True)
        if not span.depends_on and (span.low == sp.oo or span.inside(Fraction(1, 2)) is None):
            raise InputError(f"no value of {symbol} is in its domain and meets its assumptions")
        spans[symbol] = span
    return _in_order(spans, sizes)
