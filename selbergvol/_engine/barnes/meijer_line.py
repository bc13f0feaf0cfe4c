"""Enclose the integral of ``weight(t) * product(t) * z**-t`` on a vertical line, by quadrature.

The product must fall exponentially there. docs/mathematics/meijer.md proves the bound on the ends.
"""

from __future__ import annotations

import math
from itertools import pairwise

from flint import acb, arb, arb_poly, ctx

from selbergvol._engine.barnes.gamma_products import Exponents, value_of
from selbergvol._engine.barnes.meijer_series import NAN, Point, complex_poly
from selbergvol._engine.numbers.balls import log2_size, plus_or_minus, working_precision
from selbergvol.errors import AccuracyError

MAX_BITS = 3500
_CALLS_PER_BIT = 100
_SPARE_DOUBLINGS = 40
_NARROW = 2.0**-10


class _Integrand:
    """The integrand as a function of y, on the line ``t = abscissa + i y``."""

    def __init__(self, exponents: Exponents, point: Point, abscissa: arb) -> None:
        self._gammas = [
            (int(m), acb(value_of(b, point.values)), e) for (m, b), e in exponents.items()
        ]
        self._weight, self._log_z, self._abscissa = (
            complex_poly(point.weight),
            point.log_z,
            abscissa,
        )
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
            total += acb.integral(sample, *piece, rel_tol=goal, abs_tol=tolerance)
            if errors:
                raise errors[0]
        return total

    def _product(self, t: acb) -> acb:
        # On a wide ball the logarithms cancel, so they are taken at its centre, with a derivative.
        is_wide = t.rad() > _NARROW
        centre = t.mid() if is_wide else t
        logarithm, slope, rest = -centre * self._log_z, -self._log_z, acb(1)
        for m, b, e in self._gammas:
            x = m * t + b
            distance = x.real.lower().max(x.imag.abs_lower())  # At most that from the cut.
            if not distance > 1:
                rest *= (x.gamma() if e > 0 else x.rgamma()) ** abs(e)
                continue
            logarithm += e * (m * centre + b).lgamma()
            if is_wide:  # This holds digamma, and is far narrower than FLINT's own.
                error = plus_or_minus(2 * (1 + 1 / distance) / distance)
                slope += m * e * (x.log() + acb(error, error))
        # FLINT rounds the centre of a wide exponent to 30 bits, so the two are kept apart.
        return rest * logarithm.exp() * ((slope * (t - centre)).exp() if is_wide else 1)

    def size(self, y: arb) -> arb:
        """Bound the integrand by a function whose logarithmic slope `fall` bounds."""
        weight = arb_poly([abs(c) for c in self._weight.coeffs()])(abs(self._abscissa) + abs(y))
        return (weight * abs(self._product(acb(self._abscissa, y)))).abs_upper()

    def fall(self, y: arb, direction: int) -> arb:
        """Return a ball that holds the rate at which `size` falls, everywhere past y."""
        if not direction * y > 0:
            return arb(0)
        rate = -direction * self._log_z.imag - arb(0).union(self._weight.degree() / abs(y))
        for m, b, e in self._gammas:
            x = m * acb(self._abscissa, y) + b
            height = x.imag * (direction if m > 0 else -direction)
            if not height > 0:
                return arb(0)
            angle, corner, error = arb.atan2(height, x.real), arb.pi() / 2, 1 / height
            rate += abs(m) * e * (angle.min(corner) - error if e > 0 else angle.max(corner) + error)
        return rate


def _no_bound() -> AccuracyError:
    return AccuracyError("the integral for the Meijer function converges too slowly here")


def line_integral(exponents: Exponents, point: Point, centre: acb, beside: arb) -> acb:
    """Return 1 / (2 pi i) times the integral through the exact point `centre`, its largest part.

    The error need not be small against the integral, if it is so against the number `beside`.
    """
    scale = max(0, math.ceil(log2_size(abs(centre))))
    # An error in log z is multiplied by t, and leaves no use for more bits than this.
    bits = ctx.prec if point.log_z.is_exact() else math.floor(-log2_size(point.log_z.rad())) - scale
    if (bits := min(ctx.prec, bits + 8)) < 16:
        return NAN
    if bits > MAX_BITS:
        raise _no_bound()
    with working_precision(bits + scale + 2 * scale.bit_length() + 16):
        integrand = _Integrand(exponents, point, centre.real)
        width, middle = arb((1, scale // 2)), abs(centre.imag) if integrand.is_real else centre.imag
        largest = beside.abs_upper().max(width * abs(integrand(acb(middle))).abs_upper())
        cuts, tails = [middle], arb(0)
        for direction in (1,) if integrand.is_real else (1, -1):
            for doubling in range(scale // 2 + _SPARE_DOUBLINGS):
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
        goal = arb((1, -bits))
        total = integrand.between(cuts, goal, (largest * goal).abs_upper(), _CALLS_PER_BIT * bits)
        total += acb(plus_or_minus(tails), plus_or_minus(tails))
        return acb(total.real / arb.pi()) if integrand.is_real else total / (2 * arb.pi())
