"""Enclose the sum of the residues on the left of ``weight(t) * product(t) * z**-t``.

Poles that differ by integers form a chain. The Laurent series at each is that at the one before,
times a rational function, so poles of any order need no perturbation. docs/mathematics/meijer.md
proves the bound on the tail.
"""

from __future__ import annotations

import math
import sys
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property
from itertools import accumulate, zip_longest
from typing import Any, NamedTuple

from flint import acb, acb_poly, acb_series, arb, arb_poly, ctx, fmpq, fmpq_poly, fmpz_poly

from selbergvol._engine.barnes.gamma_products import Exact, Exponents, Values, exact, value_of
from selbergvol._engine.barnes.gamma_residues import Laurent, inverse_series
from selbergvol._engine.barnes.log_sums import to_fmpq
from selbergvol._engine.barnes.meijer_form import classes, with_unit_slopes
from selbergvol._engine.numbers.balls import log2_size, series_length, working_precision
from selbergvol._engine.numbers.long_calls import long_call
from selbergvol.errors import AccuracyError

_RADIUS = fmpq(1, 4)
_SPARE_TERMS = 40_000
_MAX_BITS_FOR_WHOLE_PRODUCT = 8192
_SHORT_FACTOR = 6
_LARGEST_PARAMETER = 1e100
NAN = acb(arb("nan"), arb("nan"))


class Point(NamedTuple):
    """Where a Meijer function is wanted, and what it needs beside its gamma functions."""

    #: An `fmpq`, an `arb` or an `acb`.
    z: Any
    #: The logarithm of z, which chooses its sheet.
    log_z: acb
    #: The polynomial in t that multiplies the gamma functions: an `fmpq_poly` or an `acb_poly`.
    weight: Any
    values: Values

    def mirrored(self) -> Point:
        """Return the same for -t. To take the logarithm of 1/z would change sides on the cut."""
        return Point(1 / self.z, -self.log_z, self.weight(type(self.weight)([0, -1])), self.values)

    def sharpened(self) -> Point:
        """Return the point with its logarithm at the working precision, if z is exact."""
        is_exact = type(self.z) is fmpq or self.z.is_exact()
        if is_exact and (logarithm := acb(self.z).log()).overlaps(self.log_z):
            return self._replace(log_z=logarithm)
        return self


def complex_poly(polynomial: Any) -> acb_poly:
    """Return a polynomial with complex balls for coefficients."""
    return acb_poly([acb(c) for c in polynomial.coeffs()])


def _times(series: Any, factor: Any, length: int) -> Any:
    """Return the first `length` terms of a product whose second factor has small coefficients."""
    kind, width = type(series), _SHORT_FACTOR
    if length <= width or ctx.prec <= _MAX_BITS_FOR_WHOLE_PRODUCT:
        return (series * kind(factor.truncate(length))).truncate(length)
    # FLINT pads a long factor to the full precision, but takes a short one term by term.
    product = series * kind(factor.truncate(width))
    for k in range(width, length, width):
        piece = kind(factor.right_shift(k).truncate(width))
        product += (series.truncate(length - k) * piece).left_shift(k)
    return product.truncate(length)


class Chain:
    """The poles at ``t = start - k``, for k = 0, 1, ...

    A step from k to k + 1 multiplies the product by ``prod((k + c - x)**e)`` over the pairs (c, e)
    of `factors`, and by a constant. Here x is the distance from the pole.
    """

    def __init__(self, exponents: Exponents, unit: Exponents, base: Fraction, start: Exact) -> None:
        self.start, self._kept = start, (0, acb_poly())
        self._is_rational = all(isinstance(offset, Fraction) for _, offset in exponents)
        factors: Counter[Exact] = Counter()
        for (side, offset), e in unit.items():
            factors[exact(1 - offset - start if side > 0 else offset - start)] -= int(side) * e
        self._factors = {c: e for c, e in factors.items() if e}
        self._constant = to_fmpq((-1) ** (sum(e for (a, _), e in unit.items() if a > 0) % 2) / base)
        rational = {c: e for c, e in self._factors.items() if isinstance(c, Fraction)}
        self._others = [(c, e) for c, e in self._factors.items() if c not in rational]
        #: By how much the order of the pole rises in the step from each k.
        self._rises = {-int(c): -e for c, e in rational.items() if c <= 0 and c.denominator == 1}
        sides = [fmpq_poly([1]), fmpq_poly([1])]
        for c, e in rational.items():
            sides[e < 0] *= fmpq_poly([to_fmpq(c), 1]) ** abs(e)
        above, below = sides
        self._above, self._below = above.numer() * below.denom(), below.numer() * above.denom()
        self._first = Laurent(exponents, start, sum(e for e in self._rises.values() if e > 0))
        rises = (self._rises[k] for k in sorted(self._rises))
        orders = list(accumulate(rises, initial=self._first.order))
        self.is_finite, self.has_poles = orders[-1] <= 0, max(orders) > 0
        #: The order changes no more from this pole on.
        self.settled = max(self._rises, default=-1) + 1

    def poles(self) -> Iterator[Exact]:
        """Yield the points at which it may have a pole."""
        return (self.start - k for k in range(self.settled if self.is_finite else sys.maxsize))

    def _first_series(self, values: Values) -> acb_poly:
        """Return the Laurent series at the first pole; with no symbol in it, it is kept."""
        if self._kept[0] != ctx.prec or not self._is_rational:
            self._kept = ctx.prec, self._first.enclose(values)
        return self._kept[1]

    def enclose(self, point: Point, count: int | None = None) -> acb:
        """Return the sum of all the residues, or of the first `count`."""
        start, tail = value_of(self.start, point.values), arb(0)
        if point.z == 0:
            if self.start != 0 or self._first.order != 1:
                return acb(0) if acb(start).real < 0 else NAN
            point, count = point._replace(z=fmpq(1), log_z=acb(0)), 1
        ratio = point.z * self._constant
        if type(start) is fmpq and isinstance(point.weight, fmpq_poly):
            weight = point.weight(fmpq_poly([start, -1]))
            weight, divisor = weight.numer(), weight.denom()
        else:
            weight, divisor = complex_poly(point.weight)(acb_poly([acb(start), -1])), 1
        if self.is_finite:
            count = self.settled if count is None else min(count, self.settled)
        elif count is None:
            count, tail = self._tail(abs(acb(ratio)), weight, point.values)
        if count > _SPARE_TERMS + 10 * ctx.prec:
            raise _too_slow()
        length = self._first.order + sum(e for k, e in self._rises.items() if e > 0 and k < count)
        if length <= 0:
            return acb(0)
        top, bottom = self._horner(ratio, weight, count, tail, length, point.values)
        with series_length(length):
            top, bottom, first = (
                acb_series(part.coeffs(), prec=length)
                for part in (top, bottom, self._first_series(point.values))
            )
            series = first * top * acb_series([0, -point.log_z], prec=length).exp()
            total = (series * inverse_series(bottom))[length - 1] / divisor
        return total * _power(point, -start)

    def by_flint(self, point: Point) -> acb:
        """Return the sum as a 0F1, a 1F1 or a 2F1, which FLINT has for every argument."""
        factors = Counter(self._factors)
        factors[Fraction(1)] += 1  # The factorial of a hypergeometric series.
        above, below = (
            [acb(value_of(c, point.values)) for c in side.elements()]
            for side in (factors, -factors)
        )
        is_simple = self._first.order == 1 and self._first.length == 1
        if not (is_simple and point.weight.degree() == 0 and len(below) <= 1):
            raise _too_slow()
        series = long_call("hypgeom", acb(point.z * self._constant), above, below)
        first = self._first_series(point.values)[0] * point.weight[0]
        return first * series * _power(point, -value_of(self.start, point.values))

    def _horner(
        self, ratio: Any, weight: Any, count: int, tail: arb, length: int, values: Values
    ) -> tuple[Any, Any]:
        """Return the sum over the chain, relative to its first term, as a quotient of two series.

        The denominator is returned without its power of x.
        """
        others = [(values(c), e) for c, e in self._others]
        is_turning = type(ratio) is acb and not ratio.imag.is_zero()
        is_real = type(weight) is fmpz_poly and acb not in (
            type(x) for x, _ in [(ratio, 0), *others]
        )
        kind, ball = (arb_poly, arb) if is_real else (acb_poly, acb)
        ratio, others = ball(ratio), [(ball(c), e) for c, e in others]
        error = arb(0, 1) if is_real else acb(arb(0, 1), arb(0, 1))
        top = kind([error * tail / _RADIUS**j for j in range(length)])
        if is_turning:  # Each product with it would widen a ball by up to half a bit.
            top *= ratio**count
        bottom, zeros, is_weighted, is_rising = kind([1]), 0, weight != 1, self._above != 1
        for k in range(count - 1, -1, -1):
            here, rise = fmpz_poly([k, -1]), max(self._rises.get(k, 0), 0)
            below, zeros = self._below(here), zeros + rise
            bottom = _times(bottom, below.right_shift(rise) if rise else below, length)
            top = _times(top, self._above(here), length) if is_rising else top
            for c, e in others:
                line = kind([c + k, -1]) ** abs(e)
                if e > 0:
                    top = (top * line).truncate(length)
                else:
                    bottom = (bottom * line).truncate(length)
            term = _times(bottom, weight(type(weight)(here)), length) if is_weighted else bottom
            if is_turning:
                term *= ratio**k
            else:
                top *= ratio
            top += term.left_shift(zeros) if zeros else term
        return top, bottom

    def _tail(self, size: arb, weight: Any, values: Values) -> tuple[int, arb]:
        """Return how many residues to sum, and a bound on the rest relative to the next term."""
        factors = [(acb(value_of(c, values)), e) for c, e in self._factors.items()]
        if not all(abs(c) < _LARGEST_PARAMETER for c, _ in factors):
            raise _too_slow()
        rough, most = [(complex(c), e) for c, e in factors], _SPARE_TERMS + 10 * ctx.prec
        least = max([self.settled, *(2 - c.real for c, e in rough if e < 0)])
        degree, rate = weight.degree(), log2_size(size)
        wanted, height, count = ctx.prec + 2 * self._first.length + 8, 0.0, 0
        while (surplus := height + degree * math.log2(count + 2) + wanted) > 0 or count < least:
            stride = 1 + count // 8 if count >= least else 1  # Past the parameters, it is smooth.
            middle = count + (stride - 1) / 2
            step = rate + sum(e * math.log2(max(abs(c + middle), 0.25)) for c, e in rough)
            if step < 0 < surplus:
                stride = min(stride, math.ceil(surplus / -step))
            height, count = min(0.0, height + stride * step), count + stride  # From the largest.
            if max(count, least) > most:
                raise _too_slow()
        count += degree  # The weight may vanish at the first poles.
        with working_precision(64):
            sizes = arb_poly([abs(acb(c)) for c in weight.coeffs()])
            while count <= most:
                shrinkage = size * (1 + arb(1) / count) ** degree * _largest_step(factors, count)
                if shrinkage < 1:
                    return count, (sizes(count + _RADIUS) / (1 - shrinkage)).abs_upper()
                count += count // 4 + 1
        raise _too_slow()


def _power(point: Point, exponent: Any) -> acb:
    if type(exponent) is fmpq and exponent.q == 1:  # This keeps a real value real at z < 0.
        return acb(point.z) ** exponent.p
    return (point.log_z * exponent).exp()


def _largest_step(factors: list[tuple[acb, int]], count: int) -> arb:
    """Bound the norm of ``prod((k + c - x)**e)`` for all k from `count` on."""
    above = [(abs(c + count) + _RADIUS).abs_upper() for c, e in factors for _ in range(e)]
    below = [(c.real + count - _RADIUS).lower() for c, e in factors for _ in range(-e)]
    if len(above) > len(below) or not all(x > 0 for x in below):
        return arb("inf")
    pairs = zip_longest(sorted(above, reverse=True), sorted(below, reverse=True))
    return math.prod((1 / b if a is None else (a / b).max(1) for a, b in pairs), start=arb(1))


def _too_slow() -> AccuracyError:
    return AccuracyError("no bound is known for the Meijer function here: its series is too slow")


class ResidueSeries:
    """The chains of the poles on the left of a product with integer slopes."""

    def __init__(self, exponents: Exponents) -> None:
        self._exponents = exponents
        self.base, self.unit = with_unit_slopes(exponents)

    @cached_property
    def chains(self) -> list[Chain]:
        """One for each class of parameters."""
        chains = []
        for origin, group in classes(self.unit).items():
            left, right = ([k for k, a, e in group if e > 0 and a == side] for side in (1, -1))
            if left and right and max(left) >= min(right):
                raise AccuracyError(
                    "the Meijer function is not defined: no path separates its two kinds of poles"
                )
            if left:
                chains.append(Chain(self._exponents, self.unit, self.base, origin + max(left)))
        return [chain for chain in chains if chain.has_poles]

    def enclose(self, point: Point) -> acb:
        """Return the sum of all the residues."""
        return sum((chain.enclose(point) for chain in self.chains), acb(0))

    def by_flint(self, point: Point) -> acb:
        """Return the same where each infinite chain is a function that FLINT has."""
        sums = (c.enclose(point) if c.is_finite else c.by_flint(point) for c in self.chains)
        return sum(sums, acb(0))

    def right_of(self, abscissa: arb, point: Point) -> acb:
        """Return the sum of the residues to the right of a line."""
        total = acb(0)
        for chain in self.chains:
            start = acb(value_of(chain.start, point.values)).real
            if chain.is_finite and start - chain.settled > abscissa:
                total += chain.enclose(point)
            elif not start < abscissa:
                count = (start - abscissa).ceil().unique_fmpz()
                total += NAN if count is None else chain.enclose(point, int(count))
        return total
