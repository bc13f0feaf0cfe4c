"""Nørlund's series about z = 1, for the product of q ratios ``gamma(t + b) / gamma(t + a)``.

The inverse transform is ``z**b * w**(psi - 1) * h(w) / gamma(psi)`` for w = 1 - z, where b is the
least of the b, ``psi = sum(a - b)`` and h is a power series with h(0) = 1.
docs/mathematics/meijer.md proves the bounds on its coefficients.
"""

from __future__ import annotations

import math
from collections import deque
from functools import cached_property, lru_cache
from itertools import accumulate
from operator import mul
from typing import Any

from flint import acb, acb_poly, acb_series, arb, arb_poly, ctx, fmpq, fmpq_poly, fmpz_poly

from selbergvol._engine.barnes.gamma_products import Exponents, Values, value_of
from selbergvol._engine.barnes.meijer_series import NAN, Point, complex_poly
from selbergvol._engine.numbers.balls import (
    log2_size,
    plus_or_minus,
    series_length,
    working_precision,
)
from selbergvol.errors import AccuracyError

_MAX_CACHED_BITS = 8192
_MAX_DEGREE = 500
_SPARE_TERMS = 20_000


class EdgeSeries:
    """The series for a product whose slopes are all 1, with as many factors above as below."""

    def __init__(self, unit: Exponents, values: Values) -> None:
        sides = (
            [value_of(offset, values) for (_, offset), e in unit.items() for _ in range(sign * e)]
            for sign in (1, -1)
        )
        above, below = (sorted(side, key=lambda x: -float(acb(x).real)) for side in sides)
        self._is_rational = all(type(x) is fmpq for x in above + below)
        #: The product is that of the pairs (b, a), times ``t + c`` for each c of `_lines`.
        self.pairs: list[tuple[Any, Any]] = []
        self._lines: list[Any] = []
        self.psi = fmpq(0)
        for b, a in zip(above, below, strict=True):
            while not (acb(a - b).real > 0 and abs(acb(self.psi + a - b)) > abs(acb(self.psi))):
                if len(self._lines) > _MAX_DEGREE:
                    raise AccuracyError("the Meijer function is too singular at 1 for its series")
                self._lines.append(a)
                a = a + 1
            self.pairs.append((b, a))
            self.psi = self.psi + a - b
        #: The powers of 1 - w by which `_by_convolution` multiplies.
        self._powers = [b - a for b, (_, a) in zip(above, self.pairs[1:], strict=False)]
        is_positive = self._is_rational and all(power <= 0 for power in self._powers)
        self._is_summable = is_positive and above.count(above[-1]) == 1
        #: The coefficients of h are at most ``_bound / radius**n``.
        self.radius = fmpq(1) if self._is_summable else fmpq(3, 4)

    @cached_property
    def _bound(self) -> arb:
        with working_precision(64):
            if not self._is_summable:
                return arb(4) ** sum(abs(acb(power)) for power in self._powers)
            least, gamma = self.pairs[-1][0], arb.gamma_fmpq
            total = math.prod((gamma(b - least) for b, _ in self.pairs[:-1]), start=gamma(self.psi))
            return total / math.prod(gamma(a - least) for _, a in self.pairs)

    def enclose(self, point: Point) -> acb:
        """Return the inverse transform, for ``|1 - z|`` up to about half of `radius`."""
        weight = complex_poly(point.weight)
        for c in self._lines:
            weight *= acb_poly([acb(c), 1])
        z, w, length = acb(point.z), acb(1 - point.z), weight.degree() + 1
        taylor = self._taylor(w.real if w.imag.is_zero() else w, length)
        # At z exp(-u), a factor t of the transform is a derivative in u.
        with series_length(length):
            u = acb_series([0, 1], prec=length)
            change, series = z * (1 - (-u).exp()), acb_series([0], prec=length)
            for coefficient in reversed(taylor):
                series = series * change + coefficient
            power = (w + change).log() * acb(self.psi - 1) + (point.log_z - u) * acb(
                self.pairs[-1][0]
            )
            series *= power.exp()
        total = sum((weight[k] * math.factorial(k) * series[k] for k in range(length)), acb(0))
        return total * (
            1 / arb.gamma_fmpq(self.psi) if self._is_rational else acb(self.psi).rgamma()
        )

    def _taylor(self, w: Any, length: int) -> list[Any]:
        """Return the Taylor coefficients of h at w."""
        size = (abs(w) / self.radius).abs_upper()
        if w.contains(0) or not size < 0.7:
            return [NAN] * length
        wanted_bits = ctx.prec + log2_size(self._bound) + 16 * (length - 1)
        count = math.ceil(wanted_bits / -log2_size(size)) + 4 * length
        if count > _SPARE_TERMS + 2 * ctx.prec:
            raise AccuracyError("the series of the Meijer function at 1 converges too slowly here")
        if not (self._is_rational and self.psi > len(self.pairs) - 2):  # It would divide by 0.
            h = self._by_convolution(count)
        elif ctx.prec <= _MAX_CACHED_BITS:  # Round up, so that nearby points share coefficients.
            count = 1 << count.bit_length() if count < 256 else -(-count // 128) * 128
            h = _cached_coefficients(self, count, -(-ctx.prec // 128) * 128)
        else:
            h = _by_recurrence(self, count, ctx.prec)
        taylor = []
        for k in range(length):
            tail = self._bound * math.comb(count, k) * size ** (count - k) / self.radius**k
            error = plus_or_minus(tail / (1 - size * (count + 1) / (count + 1 - k)))
            value = h(w)
            taylor.append(value + (error if type(value) is arb else acb(error, error)))
            h = h.derivative() * fmpq(1, k + 1) if k + 1 < length else h
        return taylor

    def _by_convolution(self, count: int) -> acb_poly:
        """Return the first terms of h, by Mellin convolution with one pair at a time."""
        (b, a), *others = self.pairs
        h, psi = acb_poly([1]), acb(a - b)
        for (b, a), power in zip(others, map(acb, self._powers), strict=True):
            binomials = accumulate(
                ((n - power) / (n + 1) for n in range(count - 1)), mul, initial=1
            )
            h, later = h * acb_poly(list(binomials)), psi + (a - b)
            ratios = accumulate(((psi + n) / (later + n) for n in range(count - 1)), mul, initial=1)
            h, psi = acb_poly([h[n] * ratio for n, ratio in enumerate(ratios)]), later
        return h

    @cached_property
    def recurrence(self) -> list[fmpz_poly]:
        """For rational parameters, p such that h's terms obey ``sum(p[r](n) c[n - r]) = 0``.

        The differential equation is ``z prod(a - 1 - theta) g = prod(b - theta) g``, where
        ``theta = z d/dz``.
        """
        least = self.pairs[-1][0]
        left = _applied_to_power([a - least - 1 for _, a in self.pairs])
        right = _applied_to_power([b - least for b, _ in self.pairs])
        # Entry r multiplies w**(e - size + 1 + r); the lowest power of w cancels.
        rows = [
            a - b - lower for a, b, lower in zip([*left[1:], 0], [*right[1:], 0], left, strict=True)
        ]
        rows = [row(fmpq_poly([self.psi - 1 - r, 1])) for r, row in enumerate(rows)]
        common = math.lcm(*(int(row.denom()) for row in rows))
        return [(row * common).numer() for row in rows]


def _applied_to_power(shifts: list[fmpq]) -> list[fmpq_poly]:
    """Return ``prod(shift - theta) w**e`` as polynomials in e, from the lowest power of w up."""
    by_drop, e = [fmpq_poly(1)], fmpq_poly([0, 1])
    for shift in shifts:
        kept = [(shift - e + drop) * p for drop, p in enumerate(by_drop)]
        lowered = [(e - drop) * p for drop, p in enumerate(by_drop)]
        by_drop = [a + b for a, b in zip([*kept, 0], [0, *lowered], strict=True)]
    return by_drop[::-1]


def _by_recurrence(series: EdgeSeries, count: int, bits: int) -> arb_poly:
    """Return the first `count` terms of h, good to `bits` for ``|w| <= 1/2``."""
    leading, *others = series.recurrence
    # The recurrence cancels, so its balls widen by up to 3 q / 2 at each step.
    with working_precision(bits + math.ceil(count * math.log2(max(1, 0.75 * len(others)))) + 64):
        recent, coefficients = deque([arb(1)], maxlen=len(others)), [arb(1)]
        for n in range(1, count):
            total = sum(c * p(n) for c, p in zip(recent, others, strict=False))
            recent.appendleft(-total / leading(n))
            with working_precision(bits + 32):
                coefficients.append(+recent[0])
    return arb_poly(coefficients)


_cached_coefficients = lru_cache(maxsize=32)(_by_recurrence)
