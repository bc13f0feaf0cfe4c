"""Compare the sides at one point, in ball arithmetic."""

from __future__ import annotations

from enum import Enum, auto
from functools import lru_cache
from typing import NamedTuple

import sympy as sp
from flint import arb

from selbergvol._engine.expressions.ball_functions import NAN, Ball
from selbergvol._engine.expressions.budget import within
from selbergvol._engine.numbers.balls import bits_for, to_mpf, working_precision
from selbergvol._identities.enclosures import Point, ball_at, is_costly, is_elementary, log2
from selbergvol._identities.roots import is_modest
from selbergvol._identities.sides import Sides

MAX_BITS = 1 << 15
_SECONDS_TO_EXPAND = 1.0
_MOST_DIGITS_SHOWN = 1000
_LEAST_DIGITS_SHOWN = 15


class State(Enum):
    """What the balls at a point show."""

    AGREE = auto()
    DIFFER = auto()
    NO_VALUE = auto()
    UNDECIDED = auto()


class Reading(NamedTuple):
    """The balls at a point."""

    state: State
    left: Ball = NAN
    right: Ball = NAN
    difference: Ball = NAN


def _with_tails(side: sp.Expr) -> sp.Expr:
    """Write each function that levels off as its level and a tail, which no rounding can hide."""
    for function, form in (
        (sp.erf, lambda x: 1 - sp.erfc(x)),
        (sp.tanh, lambda x: 1 - 2 / (sp.exp(2 * x) + 1)),
        (sp.coth, lambda x: 1 + 2 / (sp.exp(2 * x) - 1)),
        (sp.sinh, lambda x: (sp.exp(x) - sp.exp(-x)) / 2),
        (sp.cosh, lambda x: (sp.exp(x) + sp.exp(-x)) / 2),
    ):
        side = side.replace(function, form) if side.has(function) else side
    return side


@lru_cache(maxsize=256)
def gap_of(sides: Sides) -> sp.Expr:
    """Return ``left - right``, less the terms that cancel and could hide a tiny remainder."""
    gap = _with_tails(sides.left) - _with_tails(sides.right)
    hints = {"power_exp": False, "power_base": False, "log": False, "multinomial": False}
    expanded = within(_SECONDS_TO_EXPAND, lambda: gap.expand(**hints)) if is_modest(gap) else None
    return gap if expanded is None else expanded


def _digits_to_show(reading: Reading) -> int:
    size = abs(reading.left).abs_upper() + abs(reading.right).abs_upper()
    digits = (log2(size) - log2(abs(reading.difference)) - 1) * 30103 // 100000 + 5
    return digits if _LEAST_DIGITS_SHOWN < digits <= _MOST_DIGITS_SHOWN else _LEAST_DIGITS_SHOWN


def _is_sharp(reading: Reading) -> bool:
    """Return whether the balls of a refutation have every digit that will be shown."""
    bits, gap = bits_for(_digits_to_show(reading)), abs(reading.difference)
    return reading.difference.rel_accuracy_bits() > bits_for(_LEAST_DIGITS_SHOWN) and all(
        side.rel_accuracy_bits() > bits or abs(side) < gap * 2.0**-200
        for side in (reading.left, reading.right)
    )


def _read_once(sides: Sides, point: Point, bits: int, precision: int, is_last: bool) -> Reading:
    left, right = (ball_at(side, point, estimate=True) for side in sides)
    if not (left.is_finite() and right.is_finite()):
        return Reading(State.NO_VALUE, left, right)
    differences = left - right, ball_at(gap_of(sides), point, estimate=True)
    if apart := [ball for ball in differences if ball.is_finite() and not ball.contains(0)]:
        return Reading(State.DIFFER, left, right, max(apart, key=lambda x: x.rel_accuracy_bits()))
    # A common zero has no relative accuracy to reach, but a tiny value looks the same at first.
    vanish = is_last and all(
        side.contains(0) and abs(side) < arb((1, -precision // 2)) for side in (left, right)
    )
    agree = vanish or min(left.rel_accuracy_bits(), right.rel_accuracy_bits()) > bits
    return Reading(State.AGREE if agree else State.UNDECIDED, left, right)


def read(sides: Sides, point: Point, bits: int, start: int, limit: int, seconds: float) -> Reading:
    """Raise the precision from `start` to `limit`, until the sides part or agree to `bits`."""
    has_estimates = any(map(is_costly, sides))
    enough = limit if all(map(is_elementary, sides)) else min(limit, 4 * start)

    def refine() -> Reading:
        precision = start
        while True:
            with working_precision(precision):
                reading = _read_once(sides, point, bits, precision, 2 * precision > enough)
                is_done = reading.state is State.DIFFER and _is_sharp(reading)
            precision *= 2
            last = max(limit, 2 * MAX_BITS) if reading.state is State.DIFFER else limit
            if is_done or reading.state is State.AGREE or precision > last:
                return reading

    gap_of(sides)
    reading = within(seconds, refine) if has_estimates else refine()
    return reading or Reading(State.UNDECIDED)


def _as_float(ball: Ball, digits: int) -> sp.Expr:
    """Return those digits of a ball that it proves."""
    parts = []
    for part in (ball.real, ball.imag):
        known = max(1, min(digits, part.rel_accuracy_bits() * 3 // 10))
        parts.append(sp.Float(0 if part.contains(0) else to_mpf(part, bits_for(known)), known))
    return parts[0] + sp.I * parts[1] if parts[1] else parts[0]


def as_floats(reading: Reading) -> tuple[sp.Expr, sp.Expr, sp.Expr]:
    """Return the sides, to enough digits to tell them apart if that is few, and the difference."""
    digits = _digits_to_show(reading)
    left, right = (_as_float(side, digits) for side in (reading.left, reading.right))
    return left, right, _as_float(reading.difference, _LEAST_DIGITS_SHOWN)
