"""Enclose the inverse Mellin transform of a gamma product that is not a rational function.

The function is ``f(R) = constant * R**offset * g(x)``, where x falls from 1 to 0 as R grows and
g has the Mellin transform ``F(t) = prod(gamma(t + above) / gamma(t + below))``. Two series cover
it: the residues for x <= 1/2, and Nørlund's series in w = 1 - x beyond. Both tail bounds need
distinct half-integers in `above`, with ``0 = min(above)`` and ``max(above) < min(below)``;
docs/mathematics/evaluation.md proves them.
"""

from __future__ import annotations

import math
from bisect import bisect
from collections import deque
from fractions import Fraction
from functools import cached_property, lru_cache

from flint import arb, arb_poly, arb_series, ctx, fmpq, fmpq_poly, fmpz_poly

from selbergvol._engine.barnes.gamma_products import GammaProduct, to_fmpq
from selbergvol._engine.barnes.gamma_residues import laurent_series
from selbergvol._engine.expressions.enclosure import enclose
from selbergvol._engine.numbers.balls import (
    log2_size,
    plus_or_minus,
    series_length,
    working_precision,
)

_HALF, _QUARTER = Fraction(1, 2), Fraction(1, 4)
_MAX_CACHED_BITS = 8192
_MAX_BITS_FOR_WHOLE_PRODUCT = 8192


def _times(series: arb_poly, factor: fmpz_poly, length: int) -> arb_poly:
    """Return the first `length` terms of a product whose second factor has small coefficients."""
    # FLINT pads a long factor to the full precision, but takes a short one term by term.
    width = 6 if ctx.prec > _MAX_BITS_FOR_WHOLE_PRODUCT else length
    product = series * arb_poly(factor.truncate(min(width, length)))
    for k in range(width, length, width):
        piece = arb_poly(factor.right_shift(k).truncate(width))
        product += (series.truncate(length - k) * piece).left_shift(k)
    return product.truncate(length)


class MeijerSeries:
    """The sum of the residues in s of ``product(s) * R**(slope * s + offset)``; t is s/2."""

    def __init__(self, product: GammaProduct, slope: int, offset: int) -> None:
        self.product, self.slope, self.offset = product, slope, offset
        self.form = product.as_meijer(_HALF)
        #: g vanishes like ``w**edge_exponent`` at w = 0.
        self.edge_exponent = sum(self.form.below) - sum(self.form.above) - Fraction(1)

    def enclose(self, radius: arb, order: int = 0) -> arb:
        """Return a ball that holds the derivative of this order, for a radius past the edge."""
        x = 1 / (radius ** (2 * self.slope) * to_fmpq(self.form.base))
        if not (x > 0 and x < 1):
            return arb("nan")
        if x.mid() > 0.5:
            return self._near_edge(radius, 1 - x, order)
        starts = {2 - int(2 * shift) % 2 for shift in self.form.above}
        total = sum(self._residue_chain(radius, x, order, start) for start in sorted(starts))
        return total / radius**order

    def lost_bits(self, excess: arb) -> int:
        """Guess the bits that cancel where R**2 is ``1 + excess`` times its value at the edge."""
        smallness = max(0.0, -log2_size(excess.log1p()))
        if (1 + excess) ** self.slope < 1.99:
            return math.ceil(smallness)
        return math.ceil(1.1 * self.edge_exponent * log2_size(1 + 2 / excess.log1p()))

    def _transform(self, t: Fraction, skip: int = 0) -> arb:
        """Return F(t), less its first `skip` gamma functions."""
        value = arb(1)
        for shift in self.form.above[skip:]:
            value *= arb.gamma_fmpq(to_fmpq(t + shift))
        for shift in self.form.below:
            value /= arb.gamma_fmpq(to_fmpq(t + shift))
        return value

    @cached_property
    def _limit(self) -> arb:
        """Return g(0), the residue of F at t = 0, roughly."""
        with working_precision(64):
            return self._transform(Fraction(0), skip=1)

    @cached_property
    def _circle_bound(self) -> arb:
        """Bound |F| on every circle of radius 1/4 about a half-integer left of ``-max(below)``."""
        bounds = []
        with working_precision(64):
            for centre in (_HALF, Fraction(1)):
                bound = self._transform(centre - _QUARTER)
                for t in (centre - i for i in range(1, math.ceil(self.form.below[-1]) + 3)):
                    above = math.prod(abs(t + shift) + _QUARTER for shift in self.form.below)
                    below = math.prod(abs(abs(t + shift) - _QUARTER) for shift in self.form.above)
                    bound *= to_fmpq(Fraction(above) / below)
                bounds.append(bound)
            return sum(bounds)

    @cached_property
    def _step(self) -> tuple[fmpz_poly, fmpz_poly]:
        """Return the polynomials in s whose ratio is F(t - 1) / F(t)."""
        above, below = (
            math.prod((fmpq_poly([to_fmpq(a - 1), fmpq(1, 2)]) for a in shifts), start=fmpq_poly(1))
            for shifts in (self.form.below, self.form.above)
        )
        return above.numer() * below.denom(), below.numer() * above.denom()

    def _residue_chain(self, radius: arb, x: arb, order: int, start: int) -> arb:
        """Return the sum of the residues at s = start - 2, start - 4, ..., and its tail."""
        count, tail = self._far_tail(x, order)
        length = sum((Fraction(start, 2) + a).denominator == 1 for a in self.form.above)
        exponent = fmpz_poly([self.offset, self.slope])
        weight = math.prod((exponent - i for i in range(order)), start=fmpz_poly(1))
        step_above, step_below = self._step

        # Horner's rule on series in the distance from the pole, as top / (bottom * distance**zeros)
        top, bottom, zeros = arb_poly(), arb_poly([1]), 0
        for s in range(start - 2 * count, start + 1, 2):
            here = fmpz_poly([s, 1])
            below = step_below(here)
            if not below[0]:
                below, zeros = below.right_shift(1), zeros + 1
            bottom = _times(bottom, below, length)
            top = _times(top, step_above(here), length) * x
            term = _times(bottom, weight(here), length) if order else bottom
            top += term.left_shift(zeros) if zeros else term

        first = laurent_series(self.product, start, length).enclose()
        with series_length(length):
            series = arb_series((first * top).coeffs(), prec=length)
            series *= arb_series([0, self.slope * radius.log()], prec=length).exp()
            series /= arb_series(bottom.coeffs(), prec=length)
            total = series[length - 1] * radius ** (self.slope * start + self.offset)
        with working_precision(64):
            tail *= enclose(self.form.constant) * radius**self.offset
        return total + plus_or_minus(tail)

    def _far_tail(self, x: arb, order: int) -> tuple[int, arb]:
        """Return how many residues of a chain to sum, and a bound on the rest of g."""
        least = math.ceil(self.form.below[-1]) + 3
        decay = self.edge_exponent + 1 - Fraction(len(self.form.above), 2)
        wanted_bits = ctx.prec + log2_size(self._circle_bound / self._limit) + 16 * order
        rate = -log2_size(x)
        counts = range(least + 4 * order, least + 4 * order + math.ceil(wanted_bits / rate) + 2)
        gained = lambda m: (m - 1) * rate + float(decay) * math.log2(m / least)  # noqa: E731
        count = counts.start + bisect(counts, wanted_bits, key=gained)
        with working_precision(64):
            weight = arb(self.slope * (2 * count + 3) + self.offset + order) ** order
            shrinkage = arb(fmpq(least, count)) ** to_fmpq(decay) * x ** (count - fmpq(1, 4))
            return count, self._circle_bound * weight * shrinkage

    def _near_edge(self, radius: arb, w: arb, order: int) -> arb:
        """Return the derivative from ``g = w**edge_exponent * h(w)``."""
        edge = to_fmpq(self.edge_exponent)
        first = 1 / arb.gamma_fmpq(edge + 1)
        wanted_bits = ctx.prec + log2_size(self._limit / first) + 16 * order
        count = math.ceil(wanted_bits / -log2_size(w)) + 4 * order + 1
        if ctx.prec <= _MAX_CACHED_BITS:  # Round up, so that nearby radii share their coefficients.
            count = 1 << count.bit_length() if count < 256 else -(-count // 128) * 128
            h = _cached_coefficients(self, count, -(-ctx.prec // 128) * 128) * first
        else:
            h = _coefficients(self, count, ctx.prec) * first
        taylor = []
        for k in range(order + 1):
            tail = self._limit * math.comb(count, k) * w.abs_upper() ** (count - k)
            taylor.append(h(w) + plus_or_minus(tail))
            h = h.derivative() * fmpq(1, k + 1) if k < order else h
        with series_length(order + 1):
            growth = arb_series([1, 1 / radius], prec=order + 1).log()
            change = (1 - w) * (1 - (-2 * self.slope * growth).exp())
            series = arb_series([0], prec=order + 1)
            for coefficient in reversed(taylor):
                series = series * change + coefficient
            series *= ((w + change).log() * arb(edge) + self.offset * growth).exp()
            derivative = series[order] * math.factorial(order)
        return enclose(self.form.constant) * radius**self.offset * derivative

    @cached_property
    def recurrence(self) -> list[fmpz_poly]:
        """Return p such that h's coefficients obey ``sum(p[r](n) * c[n - r]) = 0``.

        The differential equation is ``x prod(below - 1 - theta) g = prod(above - theta) g``,
        where ``theta = x d/dx``.
        """
        left = _applied_to_power([shift - 1 for shift in self.form.below])
        right = _applied_to_power(self.form.above)
        # Entry r multiplies w**(e - size + 1 + r); the lowest power of w cancels.
        rows = [
            a - b - lower for a, b, lower in zip([*left[1:], 0], [*right[1:], 0], left, strict=True)
        ]
        edge = to_fmpq(self.edge_exponent)
        rows = [row(fmpq_poly([edge - r, 1])) for r, row in enumerate(rows)]
        common = math.lcm(*(int(row.denom()) for row in rows))
        return [(row * common).numer() for row in rows]


def _applied_to_power(shifts: list[Fraction]) -> list[fmpq_poly]:
    """Return ``prod(shift - theta) w**e`` as polynomials in e, from the lowest power of w up."""
    by_drop, e = [fmpq_poly(1)], fmpq_poly([0, 1])
    for shift in shifts:
        kept = [(to_fmpq(shift) - e + drop) * p for drop, p in enumerate(by_drop)]
        lowered = [(e - drop) * p for drop, p in enumerate(by_drop)]
        by_drop = [a + b for a, b in zip([*kept, 0], [0, *lowered], strict=True)]
    return by_drop[::-1]


def _coefficients(series: MeijerSeries, count: int, bits: int) -> arb_poly:
    """Return the first `count` terms of ``h(w) / h(0)``, good to `bits` for w <= 1/2."""
    leading, *others = series.recurrence
    # The recurrence cancels, so its balls widen by up to 3 N / 2 at each step.
    with working_precision(bits + math.ceil(count * math.log2(0.75 * len(others))) + 64):
        recent, coefficients = deque([arb(1)], maxlen=len(others)), [arb(1)]
        for n in range(1, count):
            total = sum(c * p(n) for c, p in zip(recent, others, strict=False))
            recent.appendleft(-total / leading(n))
            with working_precision(bits + 32):
                coefficients.append(+recent[0])
    return arb_poly(coefficients)


_cached_coefficients = lru_cache(maxsize=32)(_coefficients)
