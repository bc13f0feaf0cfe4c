"""Enclose the integral of ``weight(t) * product(t) * z**-t`` on a vertical line, by quadrature.

The integrand must fall exponentially there, or like a power at z = 1 with slopes +-1.
docs/mathematics/meijer.md proves the bounds on the ends.
"""

from __future__ import annotations

import math
from itertools import pairwise

from flint import acb, arb, arb_poly, ctx

from selbergvol._engine.barnes import meijer_form
from selbergvol._engine.barnes.gamma_products import Exponents, value_of
from selbergvol._engine.barnes.meijer_series import NAN, Point, complex_poly
from selbergvol._engine.numbers.balls import log2_size, plus_or_minus, working_precision
from selbergvol.errors import AccuracyError

MAX_BITS = 3500
_CALLS_PER_BIT = 100
_SPARE_DOUBLINGS = 40
_MAX_DOUBLINGS_TIMES_BITS = 80_000
_NARROW = 2.0**-10


class _Integrand:
    """The integrand as a function of y, on the line ``t = abscissa + i y``."""

    def __init__(self, exponents: Exponents, point: Point, abscissa: arb) -> None:
        self._gammas = [
            (int(m), acb(value_of(b, point.values)), e) for (m, b), e in exponents.items()
        ]
        self._weight, self._log_z = complex_poly(point.weight), point.log_z
        self._abscissa, self._is_power = abscissa, _is_power(exponents, point)
        self._far = 2 + 2 * max(abs(b).abs_upper() for _, b, _ in self._gammas)
        numbers = [self._log_z, *self._weight.coeffs(), *(b for _, b, _ in self._gammas)]
        self.is_real = all(x.imag.is_zero() for x in numbers)

    def __call__(self, y: acb) -> acb:
        t = self._abscissa + acb(0, 1) * y
        return self._weight(t) * self._product(t)

    def between(self, cuts: list[arb], goal: arb, tolerance: arb, calls: int) -> acb:
        """Return the integral from the first cut to the last, within a number of calls."""
        errors: list[BaseException] = []

        def sample(y: acb, _analytic: bool) -> acb:
            nonlocal calls
            try:
                if (calls := calls - 1) < 0:
                    raise _no_bound()
                return acb(0) if errors else self(y)
            except BaseException as error:  # FLINT cannot pass one on, not even Ctrl-C.
                errors.append(error)
                return acb(0)

        total = acb(0)
        for piece in pairwise(cuts):
            try:
                total += acb.integral(sample, *piece, rel_tol=goal, abs_tol=tolerance)
            except SystemError as error:  # An interrupt came while FLINT was at work.
                errors.append(error.__cause__ or error)
            if errors:
                raise errors[0]
        return total

    def _product(self, t: acb) -> acb:
        # On a wide ball the logarithms cancel, so they are taken at its centre, with a derivative.
        is_wide = t.rad() > _NARROW
        centre = t.mid() if is_wide else t
        logarithm, slope, rest = -centre * self._log_z, -self._log_z, acb(1)
        is_far = self._is_power and abs(t.imag) > self._far  # Then the terms log(m t) cancel.
        for m, b, e in self._gammas:
            x = m * t + b
            if x.real.mid() < 0 and not abs(x.imag) > 1:  # FLINT's own reflection is too wide.
                rest *= (x.sin_pi() / arb.pi()) ** -e
                m, b, e, x = -m, 1 - b, -e, 1 - x
            distance = x.real.lower().max(x.imag.abs_lower())  # At most that from the cut.
            if not distance > 1:
                rest *= (x.gamma() if e > 0 else x.rgamma()) ** abs(e)
                continue
            logarithm += e * (m * centre + b).lgamma()
            if is_wide:  # This holds digamma, and is far narrower than FLINT's own.
                error = plus_or_minus(2 * (1 + 1 / distance) / distance)
                slope += m * e * ((1 + b / (m * t) if is_far else x).log() + acb(error, error))
        # FLINT rounds the centre of a wide exponent to 30 bits, so the two are kept apart.
        return rest * logarithm.exp() * ((slope * (t - centre)).exp() if is_wide else 1)

    def size(self, y: arb) -> arb:
        """Bound the integrand by a function whose logarithmic slope `fall` bounds."""
        weight = arb_poly([abs(c) for c in self._weight.coeffs()])(abs(self._abscissa) + abs(y))
        return (weight * abs(self._product(acb(self._abscissa, y)))).abs_upper()

    def fall(self, y: arb, direction: int) -> arb:
        """Return a ball whose lower end r, if positive, bounds the end past y by ``size / r``."""
        if not direction * y > 0:
            return arb(0)
        rate = -direction * self._log_z.imag - arb(0).union(self._weight.degree() / abs(y))
        for m, b, e in self._gammas:
            x = m * acb(self._abscissa, y) + b
            height = x.imag * (direction if m > 0 else -direction)
            if not height > 0:
                return arb(0)
            u, corner, error = x.real, arb.pi() / 2, 1 / height
            if self._is_power:
                error = error / 2 + (abs(u) * u * u / 3 + u * u / 2) * error * error
                rate -= e * (u - 0.5 + plus_or_minus(error)) * (1 / height).union(1 / abs(y))
            else:
                angle = arb.atan2(height, u)
                bound = angle.min(corner) - error if e > 0 else angle.max(corner) + error
                rate += abs(m) * e * bound
        return rate - 1 / abs(y) if self._is_power else rate


def _is_power(exponents: Exponents, point: Point) -> bool:
    """Return whether the integrand is like a power of t at both ends of the line."""
    is_balanced = not (meijer_form.excess(exponents) or meijer_form.sector(exponents))
    return is_balanced and point.log_z.is_zero() and all(abs(m) == 1 for m, _ in exponents)


def _no_bound() -> AccuracyError:
    return AccuracyError("the integral for the Meijer function converges too slowly here")


def saddle_between(exponents: Exponents, point: Point, left: arb, right: arb) -> arb | None:
    """Return roughly where the integrand is least between two abscissas, unless at an end."""

    def size(step: int) -> arb:  # Off the axis, where it may have zeros.
        return _Integrand(exponents, point, (left + step).mid()).size(arb(1))

    low, high = 0, (last := math.floor(max(0, min(float(right - left), 1e15))) - 1)
    while high - low > 2:
        third = (high - low) // 3
        is_rising = size(low + third) < size(high - third)
        low, high = (low, high - third) if is_rising else (low + third, high)
    return left + (low + high) // 2 if low < high < last else None


def line_integral(exponents: Exponents, point: Point, centre: acb, beside: arb) -> acb:
    """Return 1 / (2 pi i) times the integral through the exact point `centre`, its largest part.

    The error need not be small against the integral, if it is so against the number `beside`.
    """
    scale = max(0, math.ceil(log2_size(abs(centre))))
    # An error in log z is multiplied by t, and leaves no use for more bits than this.
    bits = ctx.prec if point.log_z.is_exact() else math.floor(-log2_size(point.log_z.rad())) - scale
    if (bits := min(ctx.prec, bits + 8)) < 16:
        return NAN
    length = 0  # A power of t needs this many doublings to fall far enough.
    if _is_power(exponents, point):
        growth = acb(value_of(meijer_form.growth(exponents), point.values)).real
        length = math.ceil(bits / max(-float(growth + point.weight.degree() + 1), 1e-9))
    if bits > MAX_BITS or length * bits > _MAX_DOUBLINGS_TIMES_BITS:
        raise _no_bound()
    with working_precision(bits + scale + length + 2 * (scale + length).bit_length() + 16):
        integrand = _Integrand(exponents, point, centre.real)
        width, middle = arb((1, scale // 2)), abs(centre.imag) if integrand.is_real else centre.imag
        largest = beside.abs_upper().max(width * abs(integrand(acb(middle))).abs_upper())
        cuts, tails = [middle], arb(0)
        for direction in (1,) if integrand.is_real else (1, -1):
            for doubling in range(scale // 2 + length + _SPARE_DOUBLINGS):
                y = (middle + direction * width * 2**doubling).mid()
                cuts.append(y)
                size, fall = integrand.size(y), integrand.fall(y, direction)
                if not size.is_finite():
                    return NAN
                largest = largest.max(size)
                if fall > 0 and size < fall.lower() * largest * arb((1, -bits)):
                    break
            else:
                raise _no_bound()
            tails += size / fall.lower()
        cuts = sorted([y for y in cuts if y > 0] + [arb(0)] if integrand.is_real else cuts)
        goal, calls = arb((1, -bits)), (_CALLS_PER_BIT + length) * bits
        total = integrand.between(cuts, goal, (largest * goal).abs_upper(), calls)
        total += acb(plus_or_minus(tails), plus_or_minus(tails))
        return acb(total.real / arb.pi()) if integrand.is_real else total / (2 * arb.pi())
