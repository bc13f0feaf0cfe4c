"""Compare the sides at one point, in ball arithmetic."""

from __future__ import annotations

from enum import Enum, auto
from functools import lru_cache
from typing import NamedTuple

import sympy as sp
from flint import arb

from selbergvol._engine.expressions.ball_functions import NAN, Ball, DivergenceError
from selbergvol._engine.expressions.budget import within
from selbergvol._engine.expressions.enclosure import enclose_complex
from selbergvol._engine.numbers.balls import bits_for, to_mpf, working_precision
from selbergvol._identities.binders import BINDERS
from selbergvol._identities.enclosures import (
    Point,
    ball_at,
    is_costly,
    is_elementary,
    log2,
)
from selbergvol._identities.roots import is_modest
from selbergvol._identities.sides import Sides
from selbergvol.errors import SelbergvolError

MAX_BITS = 1 << 15
_SECONDS_TO_EXPAND = 1.0
_MOST_DIGITS_SHOWN = 1000
_LEAST_DIGITS_SHOWN = 15
_BITS_TO_REPEAT, _BITS_TO_REPEAT_IF_MULTIPLE = 600, 16
_BITS_OF_AN_ESTIMATED_GAP = 6


class State(Enum):
    """What the balls at a point show."""

    AGREE = auto()
    DIFFER = auto()
    NO_VALUE = auto()
    UNDECIDED = auto()
    DIVERGES = auto()


class Reading(NamedTuple):
    """The balls at a point."""

    state: State
    left: Ball = NAN
    right: Ball = NAN
    #: Finite only where it is not 0.
    difference: Ball = NAN
    is_estimated: bool = False
    #: Why the evaluator gave no value, if it said so.
    reason: str = ""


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
    if gap.has(*BINDERS):
        return gap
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


def _read_once(sides: Sides, point: Point, bits: int, zero_bits: int | None) -> Reading:
    """Read at the working precision; sides within ``2**-zero_bits`` of 0 count as equal."""
    estimated: set[str] = set()
    try:
        left, right = (enclose_complex(side, point, estimated=estimated) for side in sides)
    except DivergenceError:
        return Reading(State.DIVERGES)
    except SelbergvolError as error:
        return Reading(State.NO_VALUE, reason=str(error))
    if not (left.is_finite() and right.is_finite()):
        return Reading(State.NO_VALUE, left, right)
    difference = left - right
    if not sides.depth and difference.rel_accuracy_bits() < bits:
        # SymPy made the gap, so it may only sharpen what the sides themselves allow.
        gap = ball_at(gap_of(sides), point, estimated=estimated)
        if gap.is_finite() and (gap - difference).contains(0) and not gap.contains(0):
            difference = max(gap, difference, key=lambda ball: ball.rel_accuracy_bits())
    if not difference.contains(0):
        return Reading(State.DIFFER, left, right, difference, bool(estimated))
    vanish = zero_bits is not None and all(
        side.contains(0) and abs(side) < arb((1, -zero_bits)) for side in (left, right)
    )
    agree = vanish or min(left.rel_accuracy_bits(), right.rel_accuracy_bits()) > bits
    return Reading(State.AGREE if agree else State.UNDECIDED, left, right, NAN, bool(estimated))


def _repeated(reading: Reading, sides: Sides, point: Point, bits: int, precision: int) -> Reading:
    """Keep a difference of estimates only if a much higher precision finds the same one."""
    more = _BITS_TO_REPEAT_IF_MULTIPLE if sides.depth > 1 else precision
    with working_precision(precision + more + (0 if sides.depth else _BITS_TO_REPEAT)):
        again = _read_once(sides, point, bits, None)
        is_same = again.state is State.DIFFER and (again.difference - reading.difference).contains(
            0
        )
    if is_same and again.difference.rel_accuracy_bits() > _BITS_OF_AN_ESTIMATED_GAP:
        return again._replace(is_estimated=True)
    if again.state is State.AGREE:
        return again._replace(is_estimated=True)
    return Reading(State.UNDECIDED, reason="an estimate changes with the precision")


def read(
    sides: Sides,
    point: Point,
    bits: int,
    precisions: tuple[int, int],
    seconds: float,
    sign: int = 0,
) -> Reading:
    """Double the precision within its range, until the sides part or agree to `bits`.

    A difference of the given `sign`, which an inequality allows, counts as agreement.
    """
    start, limit = precisions
    is_dear = bool(sides.depth)
    enough = limit if all(map(is_elementary, sides)) else min(limit, (2 if is_dear else 4) * start)

    def refine() -> Reading:
        precision = start
        while True:
            # A common zero has no relative accuracy to reach, but a tiny value looks alike.
            zero_bits = (bits if is_dear else precision // 2) if 2 * precision > enough else None
            with working_precision(precision):
                reading = _read_once(sides, point, bits, zero_bits)
                differ = reading.state is State.DIFFER
                if differ and reading.difference.real * sign > 0:
                    return reading._replace(state=State.AGREE)
                if differ and reading.is_estimated:
                    return _repeated(reading, sides, point, bits, precision)
                if differ and (is_dear or _is_sharp(reading)):
                    return reading
            precision *= 2
            is_final = reading.state in (State.AGREE, State.DIVERGES) or (
                is_dear and reading.reason
            )
            if is_final or precision > (max(limit, 2 * MAX_BITS) if differ else limit):
                return reading

    if is_dear:  # An integral limits its own work, and the clock would slow it.
        return refine()
    gap_of(sides)
    is_open_ended = any(is_costly(side) or side.has(*BINDERS) for side in sides)
    return (within(seconds, refine) if is_open_ended else refine()) or Reading(State.UNDECIDED)


def _as_float(ball: Ball, digits: int) -> sp.Expr:
    """Return those digits of a ball that it proves."""
    parts = []
    for part in (ball.real, ball.imag):
        known = max(1, min(digits, part.rel_accuracy_bits() * 3 // 10))
        parts.append(sp.Float(0 if part.contains(0) else to_mpf(part, bits_for(known)), known))
    return parts[0] + sp.I * parts[1] if parts[1] else parts[0]


def as_floats(reading: Reading) -> dict[str, sp.Expr]:
    """Return the sides, to enough digits to tell them apart if that is few, and the difference."""
    digits = _LEAST_DIGITS_SHOWN if reading.difference.is_zero() else _digits_to_show(reading)
    return {
        "left": _as_float(reading.left, digits),
        "right": _as_float(reading.right, digits),
        "difference": _as_float(reading.difference, _LEAST_DIGITS_SHOWN),
    }
