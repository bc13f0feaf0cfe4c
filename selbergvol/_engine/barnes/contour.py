"""Enclose the inverse Mellin transform of a long gamma product by the trapezoid rule.

The product is ``Phi(t) / t``, where Phi is a product of ratios ``gamma(t + a) / gamma(t + b)`` with
``0 < a <= b``. So Phi is the Laplace transform of a positive density, and we want its integral g
from 0 to some x. By Poisson's formula the rule errs by values of g far from x, which Phi bounds
from the real axis. docs/mathematics/large-n.md proves each bound.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping
from fractions import Fraction
from functools import lru_cache
from itertools import count

import numpy as np
from flint import acb, arb, ctx

from selbergvol._engine.barnes.contour_plan import Planner
from selbergvol._engine.barnes.gamma_products import GammaProduct, Linear, to_fmpq
from selbergvol._engine.barnes.gamma_runs import GammaRuns
from selbergvol._engine.numbers.balls import log2_size, plus_or_minus, working_precision

_POLE, _PAST_POLE = Linear(Fraction(1), Fraction(0)), Linear(Fraction(1), Fraction(1))
_ROUGH_BITS = 32
_LOST_BITS = 36
_SPARE_BITS = 24  # Of the 32 that callers add.
_LEAST_PLANNED_EXPONENT = -60


def _shifts(exponents: Mapping[Linear, int]) -> tuple[list[Fraction], list[Fraction]]:
    """Return the a and the b of Phi, by Gauss's multiplication formula, if the bounds hold."""
    shifts = Counter([Fraction(1)])
    for (slope, offset), exponent in exponents.items():
        if slope.denominator != 1 or slope < 1:
            raise ArithmeticError("a slope is not a positive integer")
        for k in range(int(slope)):
            shifts[(offset + k) / slope] += exponent
    above, below = sorted(shifts.elements()), sorted((-shifts).elements())
    is_paired = len(above) == len(below) and all(map(Fraction.__le__, above, below))
    if not (is_paired and 0 < above[0] <= below[0] - 2):
        raise ArithmeticError("the gamma functions do not pair off as the bounds require")
    return above, below


class _Transform:
    """Phi, from the exponents of a product whose rightmost pole is that of one ``gamma(t)``."""

    def __init__(self, exponents: Mapping[Linear, int]) -> None:
        rest = Counter(exponents)
        rest[_POLE] -= 1
        above, below = _shifts(rest)
        self.runs = GammaRuns(rest, {_PAST_POLE: 1})
        self.planner = Planner(np.array(above, dtype=float), np.array(below, dtype=float))
        #: Phi has no pole right of minus this.
        self.reach = to_fmpq(above[0])
        #: About how far g lies below its bound at the saddle, and a few bits more.
        self.slack_bits = math.ceil(math.log2(sum(map(float, below))) / 2) + 4
        self._multiples = [(int(m), exponent) for (m, _), exponent in rest.items() if m > 1]

    def log_base(self) -> arb:
        """Return the rate of the exponential that Gauss's formula takes out of the product."""
        return sum((m * exponent * arb(m).log() for m, exponent in self._multiples), arb(0))


class _Rule:
    """The rule for ``w0 g(x) + w1 g'(x)``, at an exact x and with weights that are not negative."""

    def __init__(self, transform: _Transform, x: arb, weights: tuple[int, int], bits: int) -> None:
        self._transform, (self._w0, self._w1) = transform, weights
        self._bits = bits + transform.slack_bits
        # Close to the edge the plan only scales, and would overflow a double.
        shift = max(0, _LEAST_PLANNED_EXPONENT - math.floor(log2_size(x)))
        scale = arb((1, shift))
        plan = transform.planner.plan(float(x * scale), self._bits)
        with working_precision(64):
            self.saddle, self._left, self._line, self._right, self._step = (scale * u for u in plan)
        with working_precision(2 * self._bits + shift + 256):
            self._rate = x - transform.log_base()
        self._peak = self._height(self.saddle)

    def _integrand(self, t: acb) -> acb:
        """Return ``Phi(t) exp(t x)``."""
        return self._transform.runs.times_exp(t, self._rate)

    def _height(self, u: arb) -> arb:
        with working_precision(_ROUGH_BITS):
            return self._integrand(acb(u)).abs_upper()

    def _weight(self, u: arb) -> arb:
        return self._w0 + self._w1 * (u + self._transform.reach)

    def _bound(self, u: arb) -> arb:
        """Bound the function if u >= 0, and its distance from its limit if u <= 0."""
        return self._weight(u) * self._height(u)

    def steepness(self) -> arb:
        """Bound the derivative within ``1 / saddle`` of x."""
        u, d = self.saddle, self._transform.reach
        return 3 * self._peak * (u + d) * (self._w0 + self._w1 * (d + 1) * (u + d + 1))

    def value(self) -> arb:
        """Return a ball that holds the function."""
        left, line, right = self._left, self._line, self._right
        with working_precision(self._bits + 32):
            limit = self._w0 * self._integrand(acb(0)).real if left < 0 else arb(0)
            if self._step.is_zero():
                return limit + plus_or_minus(self._bound(left)) if left < 0 else arb("nan")
        cancelled = max(0, math.ceil(log2_size(self._height(line) / self._peak)))
        with working_precision(self._bits + cancelled + 64):
            period = 2 * arb.pi() / self._step
            aliases = (self._bound(u) / (abs(u - line) * period).expm1() for u in (left, right))
            return self._sum() - limit / (line * period).expm1() + plus_or_minus(sum(aliases))

    def _sum(self) -> arb:
        """Return the sum over the whole line, stopping where the rest is proved negligible."""
        tolerance = self._weight(self.saddle) * self._peak * arb((1, -self._bits))
        total, corner = arb(0), self._line + self._transform.reach + 1
        for k in count():
            t = acb(self._line, k * self._step)
            value = self._integrand(t)
            total += (value * (self._w0 / t + self._w1)).real / (1 if k else 2)
            tail = abs(value) * (self._w0 / abs(t) + self._w1) * abs(acb(corner, t.imag)) / 2
            if not tail > tolerance:
                break
        return total * self._step / arb.pi() + plus_or_minus(tail)


@lru_cache(maxsize=256)
def _at_point(
    transform: _Transform, x: tuple[int, int], weights: tuple[int, int], bits: int
) -> tuple[arb, arb, arb]:
    """Return the value at the mantissa and exponent x, its steepness, and the saddle."""
    rule = _Rule(transform, arb(x), weights, bits)
    return rule.value(), rule.steepness(), rule.saddle


@lru_cache(maxsize=64)
def _constant(runs: GammaRuns, bits: int) -> arb:
    with working_precision(bits):
        return runs.times_exp(acb(0), arb(0)).real


class Contour:
    """The sum of the residues in s of ``product(s) * R**(slope * s + offset)``; t is s/2."""

    def __init__(self, product: GammaProduct, slope: int, offset: int) -> None:
        in_t = {Linear(2 * a, b): exponent for (a, b), exponent in product.exponents.items()}
        self._transform, self._slope, self._offset = _Transform(in_t), 2 * slope, offset
        constants = {Linear(Fraction(0), Fraction(k, 2)): e for k, e in product.doubled.items()}
        self._factor, self._constants = 2 * product.factor, GammaRuns(constants)

    def lost_bits(self, excess: arb) -> int:
        """Guess the bits that are lost where R**2 is ``1 + excess`` times its value at the edge."""
        return _LOST_BITS + max(0, math.ceil(-log2_size(excess.log1p())))

    def enclose(self, radius: arb, order: int = 0) -> arb:
        """Return a ball that holds the integral or its first derivative, past the edge."""
        x = self._slope * radius.log() + self._transform.log_base()
        if not (x > 0 and x.is_finite()):
            return arb("nan")
        lost = self.lost_bits((2 * x / self._slope).expm1())
        bits = max(_ROUGH_BITS, ctx.prec - lost - _SPARE_BITS)
        weights = (self._offset, self._slope) if order else (1, 0)
        value, steepness, saddle = _at_point(self._transform, x.mid().man_exp(), weights, bits)
        if not saddle * x.rad() < 1:
            return arb("nan")
        value += plus_or_minus(steepness * x.rad())
        constant = self._factor * _constant(self._constants, bits + 8)
        return constant * value * radius ** (self._offset - order)
