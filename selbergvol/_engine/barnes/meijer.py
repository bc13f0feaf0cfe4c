"""Enclose a Meijer function, by whichever of its series or its integral suits the point.

The function is 1 / (2 pi i) times the integral of ``weight(t) * product(t) * z**-t``, on a path
with the poles of the gamma functions of positive slope on its left, and the others on its right.
"""

from __future__ import annotations

import math
from contextlib import suppress
from fractions import Fraction
from functools import cached_property

from flint import acb, arb, ctx, fmpq

from selbergvol._engine.barnes import meijer_form
from selbergvol._engine.barnes.gamma_products import Exponents, exact, value_of
from selbergvol._engine.barnes.log_sums import to_fmpq
from selbergvol._engine.barnes.meijer_edge import EdgeSeries
from selbergvol._engine.barnes.meijer_line import MAX_BITS, line_integral, saddle_between
from selbergvol._engine.barnes.meijer_series import NAN, Point, ResidueSeries
from selbergvol._engine.numbers.balls import log2_size, working_precision
from selbergvol.errors import AccuracyError

# The series has terms as large as exp(reach), where the reach is (q - p) |z|**(1 / (q - p)).
_REACH_FOR_LINE, _MAX_REACH = 300, 6000
_NEAR_UNIT_CIRCLE = 0.03
_ABSCISSAS = [(k + 0.5) / 16 for k in range(16)]


class Meijer:
    """The function for a product with integer slopes.

    Where no vertical line converges the path is a loop, on the side where its residues do.
    """

    def __init__(self, exponents: Exponents) -> None:
        self._exponents, self._series = exponents, ResidueSeries(exponents)
        self.excess, self.sector = meijer_form.excess(exponents), meijer_form.sector(exponents)
        self.base = to_fmpq(self._series.base)
        self._symbolic = [b for _, b in exponents if not isinstance(b, Fraction)]
        self._known_edge: EdgeSeries | None = None

    @cached_property
    def _mirror(self) -> Meijer:
        return Meijer(meijer_form.mirrored(self._exponents))

    @cached_property
    def _one_sided(self) -> tuple[int, Exponents] | None:
        """The product with slopes +1 only, and a sign, if it has Nørlund's series."""
        is_balanced = self.excess == 0 and self.sector == 0
        return meijer_form.on_the_left(self._series.unit) if is_balanced else None

    def enclose(self, point: Point, at_jump: fmpq | None = None) -> acb:
        """Return a ball that holds the function, or raise `AccuracyError` if no bound is known.

        At a jump, take the fraction `at_jump` of it, counted from the side with fewer poles.
        """
        if point.weight.degree() < 0:
            return acb(0)
        if point.z == 0:
            return self._series.enclose(point) if self.excess >= 0 else NAN
        if not all(acb(x).is_finite() for x in (point.log_z, *map(point.values, self._symbolic))):
            return NAN
        size = abs(acb(point.z / self.base))
        if self.excess < 0 or (self.excess == 0 and size > 1):
            return self._mirror.enclose(point.mirrored(), at_jump)
        if self.excess > 0:
            return self._entire(point, size)
        if size > 1 - _NEAR_UNIT_CIRCLE and self._has_line(point):
            with suppress(AccuracyError):
                return self._by_line(point)
        if size < 1:
            return self._inside(point)
        if size == 1:
            return self._on_circle(point, at_jump)
        return NAN

    def _has_line(self, point: Point) -> bool:
        return bool(abs(point.log_z.imag) < arb.pi() * to_fmpq(self.sector))

    def _entire(self, point: Point, size: arb) -> acb:
        """Return the function for q > p, whose series converges everywhere but cancels."""
        reach = self.excess * 2 ** min(log2_size(size) / self.excess, 100)
        if reach > min(_REACH_FOR_LINE + ctx.prec, _MAX_REACH) and self._has_line(point):
            with suppress(AccuracyError):
                return self._by_line(point)
        if reach > _MAX_REACH:
            return self._series.by_flint(point)
        with working_precision(ctx.prec + int(3 * reach)):
            return self._series.enclose(point.sharpened())

    def _inside(self, point: Point) -> acb:
        """Return the function for q = p inside the unit circle."""
        z = point.z / self.base
        gap, is_finite = abs(acb(1 - z)), all(chain.is_finite for chain in self._series.chains)
        if gap < 0.5 and abs(point.log_z.imag) < 1 and self._one_sided and not is_finite:
            with suppress(AccuracyError):
                if gap < (edge := self._edge(point)).radius / 2:
                    moved = point._replace(z=z, log_z=point.log_z - arb(self.base).log())
                    return self._with_other_side(edge.enclose(moved), point)
        with suppress(AccuracyError):
            return self._series.enclose(point)
        return self._series.by_flint(point)

    def _edge(self, point: Point) -> EdgeSeries:
        assert self._one_sided
        edge = self._known_edge or EdgeSeries(self._one_sided[1], point.values)
        if not self._symbolic:
            self._known_edge = edge
        return edge

    def _with_other_side(self, value: acb, point: Point) -> acb:
        """Return the function, from that of `_one_sided`, whose path has every pole on its left."""
        assert self._one_sided
        constant = self._one_sided[0] * acb(point.values(self._gauss_constant))
        return constant * value + self._mirror._series.enclose(point.mirrored())

    @cached_property
    def _gauss_constant(self) -> object:
        return meijer_form.gauss_constant(self._exponents)

    def _on_circle(self, point: Point, at_jump: fmpq | None) -> acb:
        """Return the function for q = p and |z| = 1, where no line converges exponentially."""
        if self.sector or not (point.z == self.base and point.log_z.imag.is_zero()):
            return self._series.by_flint(point)
        is_left = self._one_sided and (self._series.chains or not self._mirror._series.chains)
        if not is_left and self._mirror._one_sided:
            return self._mirror._on_circle(point.mirrored(), at_jump)
        degree = point.weight.degree()
        power = exact(meijer_form.growth(self._exponents) + degree)
        if self._one_sided and power == -1 and at_jump is not None:
            return self._with_other_side(acb(point.weight[degree] * at_jump), point)
        if not acb(value_of(power, point.values)).real < -1:
            return NAN
        if self._one_sided:
            return self._with_other_side(acb(0), point)
        with suppress(AccuracyError):
            return self._series.by_flint(point)
        value = Meijer(self._series.unit)._by_line(point._replace(z=fmpq(1), log_z=acb(0)))
        return value * point.values(self._gauss_constant)

    def _by_line(self, point: Point) -> acb:
        """Return the integral on a line, and the residues that lie on the wrong side of it."""
        left, right = (
            [sign * acb(value_of(chain.start, point.values)).real for chain in side._series.chains]
            for sign, side in ((1, self), (-1, self._mirror))
        )
        target = acb(max(left, key=float) if left else min(right, key=float, default=1) - 1)
        if self.excess:
            log_size = log2_size(abs(acb(point.z / self.base)))
            with working_precision(ctx.prec + min(math.ceil(log_size / self.excess), MAX_BITS)):
                point = point.sharpened()
                target = self._saddle(point)
            if right:  # Their residues are an asymptotic series, and soon leave nothing.
                past = min(right, key=float) + math.ceil(2 * ctx.prec / max(log_size, 1))
                target = acb(past) if past < abs(target) else target
        if (
            left and right
        ):  # Large parameters leave a wide gap, and only its saddle does not cancel.
            gap = max(left, key=float), min(right, key=float)
            saddle = saddle_between(self._exponents, point, *gap)
            target = target if saddle is None else acb(saddle)
        scale = max(0, math.ceil(log2_size(abs(target))))
        if scale > MAX_BITS:
            raise AccuracyError("no bound is known for the Meijer function at so large an argument")
        poles = [float(x - x.mid().floor()) for x in left + right] or [0.0]
        part = max(_ABSCISSAS, key=lambda c: min(abs((c - p + 0.5) % 1 - 0.5) for p in poles))
        with working_precision(ctx.prec + scale):
            centre = acb(target.real.mid().floor() + part, target.imag).mid()
            opposite, turned = -centre.real, point.mirrored()
        crossed = self._series.right_of(centre.real, point)
        crossed += self._mirror._series.right_of(opposite, turned)
        if not crossed.is_finite():
            return NAN
        return crossed + line_integral(self._exponents, point, centre, abs(crossed))

    def _saddle(self, point: Point) -> acb:
        """Return the highest saddle of the integrand for a large z, by Stirling's formula."""
        turn = arb.pi() * max(0, self.excess / 2 - self.sector)
        logarithm = point.log_z + acb(0, -turn if point.log_z.imag < 0 else turn)
        return ((logarithm - arb(self.base).log()) / self.excess).exp()
