"""Where an expression changes from one formula to another, and which holds at a point."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache
from itertools import combinations
from typing import Any

import sympy as sp
from flint import arb
from sympy.core.relational import Relational

from selbergvol._engine.expressions.ball_functions import NAN
from selbergvol._engine.numbers.balls import to_fraction, working_precision
from selbergvol._identities.binders import all_parts, at_the_ends, depth
from selbergvol._identities.enclosures import Point, ball_at, sign_at
from selbergvol._identities.sides import Sides, parts_of

_MAX_LANDMARK_PARTS = 60
_STAIRS = sp.floor, sp.ceiling, sp.frac, sp.Mod
_SIGNED = sp.Abs, sp.sign, sp.Heaviside, sp.DiracDelta
_CUT_AT_ZERO = sp.log, sp.arg, sp.acot, sp.loggamma
_CUT_AT_ONE = sp.asin, sp.acos, sp.asec, sp.acsc, sp.acosh, sp.atanh, sp.acoth, sp.asech


def _height(stair: sp.Expr) -> sp.Expr:
    return stair.args[0] / stair.args[1] if isinstance(stair, sp.Mod) else stair.args[0]


def _nearest_level(height: sp.Expr, point: Point) -> int | None:
    with working_precision(128):
        ball = NAN if depth(height) else ball_at(height, point)
        return round(to_fraction(ball)) if type(ball) is arb and abs(ball) < 2.0**100 else None


def corners(part: sp.Basic) -> list[sp.Expr]:
    """Return the functions whose signs choose the formula of an Abs, a Max or the like."""
    if isinstance(part, sp.Max | sp.Min):
        return [a - b for a, b in combinations(part.args, 2)]
    if isinstance(part, sp.KroneckerDelta):
        return [part.args[0] - part.args[1]]
    return [part.args[0]] if isinstance(part, _SIGNED) else []


def puncture(function: sp.Expr) -> sp.Expr:
    """Return a term that is 0, but has no value where a function is 0."""
    return sp.log(sp.Abs(sp.sign(function)))


def first_step(part: sp.Basic) -> list[sp.Expr]:
    """Return, for a floor or the like, a function that is positive past the steps around 0."""
    return [sp.Abs(_height(part)) - 1] if isinstance(part, _STAIRS) else []


def _switches(part: Any, point: Point) -> list[sp.Expr]:
    if isinstance(part, Relational):
        return [part.lhs - part.rhs]
    if isinstance(part, _STAIRS):
        near = _nearest_level(_height(part), point) or 0
        return [_height(part) - level for level in sorted({-1, 0, 1, near - 1, near, near + 1})]
    if isinstance(part, _CUT_AT_ONE):
        return [part.args[0] + level for level in (-1, 0, 1)]
    if isinstance(part, _CUT_AT_ZERO) or (part.is_Pow and not part.exp.is_Integer):
        return [part.args[0]]
    return list(part.args) if isinstance(part, sp.atan2) else corners(part)


def switches(sides: Sides, point: Point) -> list[sp.Expr]:
    """Return the functions whose zeros part the branches, inner ones first.

    A floor has endless branches; those around zero and around `point` stand for them all. A sum
    or an integral changes its form where a corner crosses an end of its range.
    """
    return at_the_ends([f for part in all_parts(*sides) for f in _switches(part, point)], *sides)


@lru_cache(maxsize=64)
def landmarks(sides: Sides) -> list[sp.Expr]:
    """Return functions whose zeros show the scale of each argument, and where it is small."""
    found = []
    for part in all_parts(*sides):
        if isinstance(part, sp.Function | sp.Pow) and not isinstance(part, sp.Piecewise):
            for argument in part.args[1:] if part.is_Pow else part.args:
                if isinstance(argument, sp.Expr) and not argument.is_Atom:
                    found += [argument, argument - 1, argument + 1]
            found += [part.base] if part.is_Pow and part.base.is_Add else []
    return at_the_ends([f for f in found if len(all_parts(f)) <= _MAX_LANDMARK_PARTS], *sides)


def conditions(piecewise: sp.Piecewise) -> Iterator[sp.Basic]:
    """Yield for each branch the whole condition on which it is taken."""
    earlier: list[sp.Basic] = []
    for _, condition in piecewise.args:
        yield sp.And(condition, *map(sp.Not, earlier))
        earlier.append(condition)


@lru_cache(maxsize=256)
def _relations(*expressions: sp.Basic) -> list[tuple[Relational, sp.Expr]]:
    relations = (part for part in parts_of(*expressions) if isinstance(part, Relational))
    return [(relation, relation.lhs - relation.rhs) for relation in relations]


def _truths(point: Point, *expressions: sp.Basic) -> dict[sp.Basic, sp.Basic]:
    signs = ((relation, sign_at(gap, point)) for relation, gap in _relations(*expressions))
    return {relation: relation.func(sign, 0) for relation, sign in signs if sign is not None}


def holds(condition: sp.Basic, point: Point) -> bool:
    """Return whether a condition is known to hold at a point."""
    return condition.xreplace(_truths(point, condition)) is sp.true


@lru_cache(maxsize=64)
def _steps(sides: Sides) -> list[sp.Expr]:
    return sides.parts(*_STAIRS, sp.sign, sp.Heaviside)


def _ties(sides: Sides, point: Point) -> Iterator[tuple[sp.Expr, sp.Expr]]:
    """Yield the value of each step function that is on its step, where no ball can tell."""
    for step in _steps(sides):
        with working_precision(128):
            if ball_at(step, point).rad() < 2.0**-64:
                continue
        level = _nearest_level(_height(step), point) if isinstance(step, _STAIRS) else 0
        if level is not None and sign_at(_height(step) - level, point) == 0:
            yield step, sp.S.Zero if isinstance(step, sp.Mod) else step.func(level, *step.args[1:])


@lru_cache(maxsize=256)
def _replaced(sides: Sides, rule: tuple[tuple[sp.Basic, sp.Basic], ...]) -> Sides:
    return sides.replaced(dict(rule))


def settled(sides: Sides, point: Point) -> Sides:
    """Return the sides with the branch of each ``Piecewise`` that holds at a point."""
    sides = _replaced(sides, tuple(_truths(point, *sides).items()))
    return _replaced(sides, tuple(_ties(sides, point)))
