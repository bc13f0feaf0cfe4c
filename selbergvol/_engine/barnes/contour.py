"""Enclose the inverse Laplace transform of a long gamma product by the trapezoid rule.

The transform is ``w(t) Phi(t)``, where w is rational and Phi is a product of ratios
``gamma(t + a) / gamma(t + b)`` with ``0 < a <= b``. By Poisson's formula the rule errs by values of
the inverse far from the point, which Phi bounds from the real axis. docs/mathematics/large-n.md
proves each bound.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping
from fractions import Fraction
from functools import lru_cache
from itertools import accumulate, count
from operator import mul
from typing import NamedTuple

import numpy as np
from flint import acb, acb_poly, arb, arb_poly, fmpq, fmpq_poly

from selbergvol._engine.barnes.contour_plan import Planner
from selbergvol._engine.barnes.gamma_products import Exponents, Linear
from selbergvol._engine.barnes.gamma_runs import GammaRuns
from selbergvol._engine.barnes.log_sums import to_fmpq
from selbergvol._engine.barnes.meijer_form import LEFT, with_unit_slopes
from selbergvol._engine.numbers.balls import log2_size, plus_or_minus, working_precision

_ROUGH_BITS = 32
_LEAST_PLANNED_EXPONENT = -60


class UnsuitableError(ArithmeticError):
    """The bounds of the rule do not hold for this transform."""


class _Weight(NamedTuple):
    """The rational function ``numerator(t) / prod(t - pole)``; the coefficients ascend."""

    numerator: tuple[fmpq, ...]
    poles: tuple[fmpq, ...]

    @property
    def rise(self) -> int:
        """The power of t at which it grows, if it does."""
        return max(0, len(self.numerator) - 1 - len(self.poles))

    def at(self, t: acb) -> acb:
        return acb_poly(list(self.numerator))(t) / math.prod(t - pole for pole in self.poles)

    def residue(self) -> fmpq:
        """Return the residue at 0, where the pole is simple."""
        return self.numerator[0] / math.prod((-pole for pole in self.poles if pole), start=fmpq(1))

    def bound(self, u: arb, corner: arb) -> arb:
        """Bound ``|w(u + i y)| (corner / |corner + i y|)**rise`` for all y."""
        taylor = arb_poly(list(self.numerator))(arb_poly([u, 1])).coeffs()
        distances = [abs(u - pole) for pole in self.poles] + [corner] * self.rise
        # Each power of y is at most one of the factors below the line; let it be the nearest.
        kept = [*accumulate(sorted(distances, key=arb.mid, reverse=True), mul, initial=arb(1))]
        return corner**self.rise * sum(abs(c) / kept[-1 - j] for j, c in enumerate(taylor))


class _Product:
    """Phi, from integer slopes and the parts in which `GammaRuns` takes them."""

    def __init__(self, *parts: Exponents) -> None:
        exponents = Counter[Linear]()
        for part in parts:
            exponents.update(part)
        if any(min(a.numerator, b.numerator) <= 0 for (a, b), e in exponents.items() if e):
            raise UnsuitableError("a gamma function has a pole or a zero right of the line")
        unit = with_unit_slopes(exponents)[1].items()
        self._above, self._below = (
            sorted((b for (_, b), e in unit for _ in range(sign * e)), key=_quick_order)
            for sign in (1, -1)
        )
        is_even = len(self._above) == len(self._below) > 0
        if not (is_even and all(map(Fraction.__le__, self._above, self._below))):
            raise UnsuitableError("the gamma functions do not pair off as the bounds require")
        self.runs = GammaRuns(*parts)
        self.shifts = np.array(self._above, dtype=float), np.array(self._below, dtype=float)
        #: Phi has no pole right of minus this.
        self.reach = self._above[0]
        #: The power of t at which Phi falls.
        self.decay = float((self.shifts[1] - self.shifts[0]).sum())
        self._multiples = [(int(m), e) for (m, _), e in exponents.items() if m > 1]

    def log_base(self) -> arb:
        """Return the rate of the exponential that Gauss's formula takes out of the product."""
        return sum((m * exponent * arb(m).log() for m, exponent in self._multiples), arb(0))

    def corner(self, factors: int) -> fmpq:
        """Return d such that Phi holds this many factors ``1 / (t + c)``, each with c <= d."""
        pairs = zip(self._above[:factors], self._below, strict=False)
        shifts = sorted(a + j for a, b in pairs for j in range(min(factors, math.floor(b - a))))
        if len(shifts) < factors:
            raise UnsuitableError("the transform falls too slowly")
        return to_fmpq(shifts[factors - 1])


def _quick_order(number: Fraction) -> tuple[float, Fraction]:
    return float(number), number


class _Rule:
    """The rule at an exact x, which is measured from the edge of the support."""

    def __init__(self, contour: Contour, weight: _Weight, x: arb, bits: int) -> None:
        self._product, self._weight = contour.product, weight
        # Close to the edge the plan only scales, and would overflow a double.
        shift = max(0, _LEAST_PLANNED_EXPONENT - math.floor(log2_size(x)))
        scale = arb((1, shift))
        # The function lies about this far below its bound at the saddle.
        self._bits = (
            bits + math.ceil(math.log2(self._product.decay) / 2) + 6 + len(weight.numerator)
        )
        plan = contour.planner.plan(float(x * scale), self._bits)
        with working_precision(64):
            saddle, self._left, self._line, self._right, self._step = (scale * u for u in plan)
            #: A point right of every pole, at which the integrand is hardly above its saddle.
            self.beside = (saddle + 1 / (1 + x)).mid()
        with working_precision(2 * self._bits + shift + 256):
            self._rate = x - self._product.log_base()
        self._peak = self._height(saddle)

    def _integrand(self, t: acb) -> acb:
        """Return ``Phi(t) exp(t x)``."""
        return self._product.runs.times_exp(t, self._rate)

    def _height(self, u: arb) -> arb:
        with working_precision(_ROUGH_BITS):
            return self._integrand(acb(u)).abs_upper()

    def _bound(self, u: arb, weight: _Weight) -> arb:
        """Bound the inverse if u > 0, and its distance from its limit if u < 0."""
        corner = u + self._product.corner(weight.rise + 2)
        return weight.bound(u, corner) * self._height(u) * corner / 2

    def steepness(self) -> arb:
        """Bound the derivative within ``1 / beside`` of x."""
        numerator, poles = self._weight
        return 3 * self._bound(self.beside, _Weight((fmpq(0), *numerator), poles))

    def value(self) -> arb:
        """Return a ball that holds the inverse."""
        left, line, right, weight = self._left, self._line, self._right, self._weight
        with working_precision(self._bits + 32):
            limit = weight.residue() * self._integrand(acb(0)).real if left < 0 else arb(0)
            if self._step.is_zero():
                return limit + plus_or_minus(self._bound(left, weight)) if left < 0 else arb("nan")
        cancelled = max(0, math.ceil(log2_size(self._height(line) / self._peak)))
        with working_precision(self._bits + cancelled + 64):
            period = 2 * arb.pi() / self._step
            aliases = (
                self._bound(u, weight) / (abs(u - line) * period).expm1() for u in (left, right)
            )
            return self._sum() - limit / (line * period).expm1() + plus_or_minus(sum(aliases))

    def _sum(self) -> arb:
        """Return the sum over the whole line, stopping where the rest is proved negligible."""
        weight, total = self._weight, arb(0)
        corner = self._line + self._product.corner(weight.rise + 2)
        most = weight.bound(self._line, corner) * corner / 2
        tolerance = most * self._peak * arb((1, -self._bits))
        for k in count():
            t = acb(self._line, k * self._step)
            value = self._integrand(t)
            total += (value * weight.at(t)).real / (1 if k else 2)
            tail = most * abs(value) * (abs(acb(corner, t.imag)) / corner) ** (weight.rise + 1)
            if not tail > tolerance:
                break
        return total * self._step / arb.pi() + plus_or_minus(tail)


@lru_cache(maxsize=256)
def _at_point(
    contour: Contour, weight: _Weight, x: tuple[int, int], bits: int
) -> tuple[arb, arb, arb]:
    """Return the value at the mantissa and exponent x, its steepness, and where that holds."""
    rule = _Rule(contour, weight, arb(x), bits)
    return rule.value(), rule.steepness(), rule.beside


@lru_cache(maxsize=16)
def _product(exponents: frozenset[tuple[Linear, int]], first: Linear) -> _Product:
    """Return the product with its factor `first` raised by 1, which is kept out of the runs."""
    rest = Counter(dict(exponents))
    rest[first] -= 1
    return _Product(rest, {Linear(LEFT, first.offset + 1): 1})


class Contour:
    """The inverse of ``numerator(t) * product(t) * exp(t y) / prod((t - pole)**order)``.

    The slopes are integers. The line lies right of every pole, and the first of those is simple.
    """

    def __init__(self, exponents: Exponents, poles: Mapping[Fraction, int], degree: int) -> None:
        """Raise `UnsuitableError` unless the bounds hold for numerators up to this degree."""
        first = min((b for (a, b), e in exponents.items() if e > 0 and a == 1), default=None)
        if first is None:
            raise UnsuitableError("no gamma function of slope 1 has poles")
        self._origin, *others = sorted([-first, *Counter(poles).elements()], reverse=True)
        if others and others[0] == self._origin:
            raise UnsuitableError("the first pole is not simple")
        if self._origin:
            exponents = {Linear(a, b + a * self._origin): e for (a, b), e in exponents.items()}
        self.product = _product(frozenset(exponents.items()), Linear(LEFT, self._origin + first))
        self._poles = tuple(to_fmpq(pole - self._origin) for pole in (self._origin, *others))
        self.product.corner(max(0, degree + 1 - len(self._poles)) + 2)
        reach = min([self.product.reach, *(self._origin - pole for pole in others)])
        self.planner = Planner(*self.product.shifts, float(reach))

    def enclose(self, numerator: fmpq_poly, y: arb, bits: int) -> arb:
        """Return a ball that holds the inverse, with about `bits` bits unless the terms cancel."""
        x, origin = y + self.product.log_base(), to_fmpq(self._origin)
        if not numerator:
            return arb(0)
        if not (x > 0 and x.is_finite()):
            return arb("nan")
        weight = _Weight(tuple(numerator(fmpq_poly([origin, 1])).coeffs()), self._poles)
        value, steepness, beside = _at_point(
            self, weight, x.mid().man_exp(), max(_ROUGH_BITS, bits)
        )
        if not beside * x.rad() < 1:
            return arb("nan")
        return (value + plus_or_minus(steepness * x.rad())) * (origin * y).exp()
