"""Find what agreement at the points has not tested: a tiny term, or a branch that none reached."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import sympy as sp
from sympy.core.relational import Relational

from selbergvol._engine.expressions.ball_functions import FUNCTIONS
from selbergvol._engine.expressions.trees import BRANCHING, inert
from selbergvol._engine.numbers.balls import working_precision
from selbergvol._identities.binders import depth
from selbergvol._identities.branches import conditions, corners, first_step, holds
from selbergvol._identities.enclosures import Point, ball_at, is_affordable, log2, sign_at
from selbergvol._identities.proof import is_impossible
from selbergvol._identities.sides import Sides, parts_of
from selbergvol._identities.spans import Span

_MAX_LOOKS = 4000
_NUDGE = sp.Rational(1025, 1024)
_SMOOTH_ALWAYS = sp.re, sp.im, sp.arg, sp.conjugate, sp.exp, sp.log, sp.sin, sp.cos


class Faint(NamedTuple):
    """A part that changes the whole by only ``2**-depth``, even at the point where it does most."""

    depth: float
    part: sp.Expr
    point: Point


Depths = Callable[[Point], list[float | None]]


def _size(expression: sp.Expr, point: Point) -> int | None:
    ball = ball_at(expression, point)
    return log2(abs(ball)) if ball.is_finite() and not ball.contains(0) else None


def _term_depths(terms: tuple[sp.Expr, ...], point: Point) -> list[float | None]:
    sizes = [_size(term, point) for term in terms]
    largest = max((size for size in sizes if size is not None), default=0)
    return [None if size is None else largest - size for size in sizes]


def _length(number: sp.Rational, point: Point) -> list[float | None]:
    return [max(number.p.bit_length(), number.q.bit_length()) // 3]


def _smallness(argument: sp.Expr, point: Point) -> list[float | None]:
    size = _size(argument, point)
    return [None if size is None else -size]


def _flatness(function: sp.Expr, nudged: sp.Expr, point: Point) -> list[float | None]:
    value = ball_at(function, point)
    if _size(function.args[-1], point) is None or not value.is_finite() or value.contains(0):
        return [None]
    change = ball_at(nudged, point) - value
    if not change.is_finite() or change.is_zero():
        return [None]
    return [math.inf if change.contains(0) else log2(abs(value)) - log2(abs(change))]


def _gauges(gap: sp.Expr) -> Iterator[tuple[tuple[sp.Expr, ...], Depths]]:
    for part in parts_of(gap):
        if part.is_Rational:  # Its last digit may be all that is wrong.
            yield (part,), partial(_length, part)
        elif part.is_Add:
            yield part.args, partial(_term_depths, part.args)
        elif part.is_Pow and not part.exp.is_Integer:
            yield (part,), partial(_smallness, part.exp)
        elif type(part) in FUNCTIONS and not isinstance(part, BRANCHING):
            *others, last = part.args
            yield (part,), partial(_smallness, last)
            if not isinstance(part, _SMOOTH_ALWAYS):
                nudged = inert(part.func, *others, last * _NUDGE)
                yield (part,), partial(_flatness, part, nudged)


def faint_parts(gap: sp.Expr, points: list[Point], precision: int) -> Iterator[Faint]:
    """Yield the parts that are too faint at all the points for this precision to test well."""
    visible = precision // 8
    with working_precision(precision):
        points = [point for point in points if is_affordable(gap, point)]
    for parts, depths in _gauges(gap):
        best: dict[sp.Expr, Faint] = {}
        for point in points[: max(3, _MAX_LOOKS // len(parts))]:
            with working_precision(precision):
                found = depths(point)
            for part, faintness in zip(parts, found, strict=True):
                if faintness is not None and (part not in best or faintness < best[part].depth):
                    best[part] = Faint(faintness, part, point)
            if best and all(faint.depth <= visible for faint in best.values()):
                break
        yield from (faint for faint in best.values() if faint.depth > visible)


def _oscillates(function: sp.Expr, points: list[Point]) -> bool:
    with working_precision(64):
        angles = (wave.args[0] for wave in function.atoms(sp.sin, sp.cos) if wave.free_symbols)
        return any(abs(ball_at(angle, point)) > 100 for angle in angles for point in points)


def _doubtful_branches(sides: Sides, spans: list[Span], points: list[Point]) -> Iterator[sp.Basic]:
    """Yield the conditions that a search along each symbol in turn may miss."""
    off_line = {span.symbol for span in spans if not span.is_real}

    def is_elusive(function: sp.Expr) -> bool:
        symbols = function.free_symbols
        is_off_line = len(symbols) > 1 or bool(symbols & off_line)
        return is_off_line or bool(symbols and depth(function)) or _oscillates(function, points)

    def is_real(function: sp.Expr) -> bool:
        if not (function.free_symbols & off_line or function.has(sp.I)):
            return True
        with working_precision(64):
            balls = (ball_at(function, point) for point in points if is_affordable(function, point))
            return all(ball.imag.contains(0) for ball in balls)

    def is_doubtful(relation: Relational) -> bool:
        gap = relation.lhs - relation.rhs
        if is_elusive(gap):
            return True
        # The root of an equation may have been passed, and not hit.
        is_equation = isinstance(relation, sp.Eq | sp.Ne)
        return is_equation and {-1, 1} <= {sign_at(gap, point) for point in points}

    for part in parts_of(*sides):
        if isinstance(part, sp.Piecewise):
            yield from (c for c in conditions(part) if any(map(is_doubtful, c.atoms(Relational))))
        if isinstance(part, sp.Abs) and depth(part):  # The size of an integral of one sign.
            continue
        for corner in corners(part) + (first_step(part) if part.free_symbols & off_line else []):
            if is_elusive(corner) and is_real(corner):
                yield from (sp.Gt(corner, 0, evaluate=False), sp.Lt(corner, 0, evaluate=False))


def missed_branches(sides: Sides, spans: list[Span], points: list[Point]) -> list[sp.Basic]:
    """Return the conditions of the branches that may hold somewhere, but at none of the points."""
    return [
        condition
        for condition in _doubtful_branches(sides, spans, points)
        if not any(holds(condition, point) for point in points)
        and not is_impossible(condition, spans)
    ]
