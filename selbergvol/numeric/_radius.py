"""The radius of the ball that has a given volume."""

from __future__ import annotations

import math
from dataclasses import dataclass
from numbers import Real
from typing import Any

import sympy as sp
from flint import arb

from selbergvol._base.arguments import check_flag
from selbergvol._engine.expressions.enclosure import enclose
from selbergvol._engine.expressions.reals import exact_radius, exact_real
from selbergvol._engine.expressions.signs import sign_of
from selbergvol._engine.numbers.balls import refine, working_precision
from selbergvol._engine.numbers.number_text import MAX_EXPONENT, exponent_error
from selbergvol._engine.numbers.proved_numbers import result_bits
from selbergvol._family import Family, evaluated_family
from selbergvol.errors import AccuracyError, InputError, LimitError
from selbergvol.numeric._profiles import angular_factor, sl_profile
from selbergvol.numeric._values import Value, as_value, elementwise

_ROUGH_BITS = 48
_MAX_STEPS = 200
_LARGEST_LOGARITHM = (MAX_EXPONENT + 1) * math.log(10)


@dataclass(frozen=True)
class _Equation:
    """The equation for ``gap = R / edge - 1``; log(volume) is nearly linear in log(gap)."""

    family: Family
    log_volume: sp.Expr

    def radius(self, gap: arb) -> arb:
        return arb(self.family.least_square_radius).sqrt() * (1 + gap)

    def _integral(self, gap: arb, bits: int, derivative: int = 0) -> arb:
        excess = gap * (2 + gap)
        profile = sl_profile(self.family, derivative).route(excess, bits)
        start = bits + 32 + profile.lost_bits(excess)
        return refine(lambda: profile.enclose(self.radius(gap)), bits, start=start)

    def _excess(self, integral: arb) -> arb:
        volume = integral * angular_factor(self.family)
        return volume.log() - enclose(self.log_volume)

    def excess(self, gap: arb, bits: int) -> arb:
        """Return the logarithm of the volume at `gap` over the volume that is wanted."""
        with working_precision(bits + 64):
            return self._excess(self._integral(gap, bits))

    def newton_step(self, gap: arb, bits: int) -> arb:
        """Return the change in log(gap)."""
        with working_precision(bits + 64):
            value, slope = self._integral(gap, bits), self._integral(gap, bits // 2 + 16, 1)
            return (-self._excess(value) * value / (slope * self.radius(arb(0)) * gap)).mid()


def _rough_gap(equation: _Equation, least: float) -> arb:
    """Return the gap to a few digits, by Newton's method in a bracket; 0 if below e**least."""
    low, high, t = -math.inf, math.inf, 0.0
    for _ in range(_MAX_STEPS):
        step = float(equation.newton_step(arb(t).exp().mid(), _ROUGH_BITS))
        if t == least and step < 0:
            return arb(0)
        if t == _LARGEST_LOGARITHM and step > 0:
            raise exponent_error("the radius")
        if abs(step) < 1e-7:
            break
        low, high = (t, high) if step > 0 else (low, t)
        t = min(max(t + step, least), _LARGEST_LOGARITHM)
        if not low < t < high:
            t = (low + high) / 2
    return arb(t + step).exp().mid()


def _solved(equation: _Equation, bits: int) -> arb:
    """Return the radius, proved by the volumes on both sides of it."""
    with working_precision(64):
        gap = _rough_gap(equation, -(bits + 4) * math.log(2))
    # Each step doubles the good bits, of which the rough gap has over 32.
    steps = 0 if gap.is_zero() else ((bits + 24) // 32).bit_length()
    for halvings in reversed(range(steps)):
        accuracy = ((bits + 24) >> halvings) + 16
        with working_precision(accuracy + 32):
            gap = (gap * equation.newton_step(gap, accuracy).exp()).mid()
    with working_precision(bits + 64):
        margin = (1 + gap) * arb((1, -bits - 2))
        below, above = (gap - margin).mid(), (gap + margin).mid()
        if equation.excess(above, bits + 16) > 0 and (
            below <= 0 or equation.excess(below, bits + 16) < 0
        ):
            return equation.radius(gap)
    raise AccuracyError("the radius could not be proved to lie in a tight bracket")


def sl_radius(
    n: int,
    volume: Any,
    norm: str = "operator",
    *,
    field: str = "real",
    digits: int | None = None,
    log: bool = False,
) -> Value:
    """Return the radius R at which `sl_volume` takes a given value.

    Parameters
    ----------
    n : int
        At least 2, and within the limits of `sl_integral`.
    volume : real number or array_like
        It is read as a radius is. The volume 0 gives the least radius, that of a rotation.
    norm : {"operator", "frobenius", "two-sided"}
    field : {"real", "complex", "quaternion"}
    digits : int, optional
        Return an ``mpmath.mpf`` whose relative error is proved below ``10**-digits``.
    log : bool
        `volume` is the natural logarithm of the volume. The result is still the radius.

    Returns
    -------
    float, numpy.ndarray or mpmath.mpf

    Examples
    --------
    >>> print(sl_radius(3, 1000, digits=20))
    1.8866949921079436321
    >>> round(sl_radius(10, 20709.071987, log=True) / 1e100, 6)
    1.0
    """
    family = evaluated_family(n, norm, field)
    if family.n == 1:
        raise InputError("N must be at least 2: SL_1 is one point, whatever the radius")
    log = check_flag(log, "log")
    digits = None if digits is None else family.check_digits(digits)
    bits = result_bits(digits)

    def proved(value: Any) -> Value:
        if log:
            is_empty = isinstance(value, Real | sp.Expr) and value == -math.inf
            logarithm = sp.S.Zero if is_empty else exact_real(value, "volume")
        else:
            try:
                number = exact_radius(value, "volume")
            except LimitError as error:  # At large N most volumes are past the limit.
                raise LimitError(f"{error}; sl_radius takes its logarithm, with log=True") from None
            is_empty, logarithm = sign_of(number) == 0, sp.log(number, evaluate=False)
        equation = _Equation(family, logarithm)
        with working_precision(bits + 32):
            radius = equation.radius(arb(0)) if is_empty else _solved(equation, bits)
        return as_value(radius, digits, has_log=False)

    return elementwise(proved, volume, digits=digits)
