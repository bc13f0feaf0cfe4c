"""Residues of ``numerator(s) / denominator(s) * R^(slope s + offset)``, on integer power series."""

from __future__ import annotations

from collections.abc import Mapping
from math import lcm, prod
from operator import mul
from typing import Any

import sympy as sp
from flint import fmpq, fmpq_poly, fmpz, fmpz_poly

from selbergvol._engine.barnes.log_sums import to_fmpq
from selbergvol.errors import InputError


def polynomial_part_error() -> InputError:
    """Return the error for a transform that does not fall at infinity."""
    return InputError("the transform has a polynomial part, whose inverse is a delta function")


def _whole(number: Any) -> Any:
    return int(number) if number.denominator == 1 else number


class Denominator:
    """The polynomial ``prod((s - pole)**order)``, where each pole is an int or a `Fraction`."""

    def __init__(self, orders: Mapping[Any, int]) -> None:
        self.orders = {_whole(p): orders[p] for p in sorted(orders, reverse=True) if orders[p]}
        if min(self.orders.values(), default=1) < 0:
            raise ValueError("the order of a pole is negative")
        self.degree = sum(self.orders.values())
        self._scale = lcm(*(pole.denominator for pole in self.orders))
        self._scaled = [(int(pole * self._scale), order) for pole, order in self.orders.items()]
        self._regular_parts: dict[Any, tuple[fmpz_poly, fmpq, fmpq]] = {}

    def to_sympy(self, s: sp.Expr) -> sp.Expr:
        """Return the polynomial, factored."""
        return sp.Mul(*((s - pole) ** order for pole, order in self.orders.items()))

    def polynomial(self) -> fmpq_poly:
        """Return the polynomial, expanded."""
        factors = (fmpq_poly([-to_fmpq(pole), 1]) ** order for pole, order in self.orders.items())
        return prod(factors, start=fmpq_poly([1]))

    def _regular_part(self, pole: Any) -> tuple[fmpz_poly, fmpq, fmpq]:
        """Return (S, c, unit): ``(s - pole)**order / denominator = S(u) / c`` at ``pole + unit u``.

        The unit is a multiple of every distance to another pole, so the series stays in integers.
        """
        if pole not in self._regular_parts:
            length, here = self.orders[pole], int(pole * self._scale)
            others = [(here - other, e) for other, e in self._scaled if other != here]
            unit = lcm(*(distance for distance, _ in others)) if length > 1 else 1
            roots = [-unit // distance for distance, _ in others]
            powers, power_sums, series = [e for _, e in others], [], [1]
            for k in range(1, length):  # Newton's identities: S' = S (log S)'
                powers = list(map(mul, powers, roots))
                power_sums.append(sum(powers))
                series.append(sum(map(mul, power_sums, reversed(series))) // k)
            product = prod((fmpz(distance) ** e for distance, e in others), start=fmpz(1))
            constant = fmpq(product, self._scale ** (self.degree - length))
            self._regular_parts[pole] = fmpz_poly(series), constant, fmpq(unit, self._scale)
        return self._regular_parts[pole]

    def residue(
        self, pole: Any, numerator: fmpq_poly, slope: int, offset: int
    ) -> tuple[Any, fmpq_poly]:
        """Return (a, P) such that the residue at `pole` is ``R**a * P(log R)``."""
        order = self.orders[pole]
        regular, constant, unit = self._regular_part(pole)
        shifted = numerator(fmpq_poly([to_fmpq(pole), 1])).truncate(order)(fmpq_poly([0, unit]))
        series = regular.mul_low(shifted.numer(), order)
        # R^(slope s) brings (slope unit log R)^k / k! with the k-th power of u.
        whole = weight = fmpz.fac_ui(order - 1) * unit.q ** (order - 1)
        scaled, step = [], slope * unit.p
        for k in range(order):
            scaled.append(series[order - 1 - k] * weight)
            weight = weight * step // ((k + 1) * unit.q)
        divisor = constant * shifted.denom() * whole * unit ** (order - 1)
        return _whole(slope * pole + offset), fmpq_poly(scaled) / divisor

    def inverse(self, numerator: fmpq_poly) -> dict[Any, fmpq_poly]:
        """Return each pole's P: for y > 1, ``y**s`` inverts to ``sum(y**pole * P(log y))``."""
        if numerator.degree() >= self.degree:
            raise polynomial_part_error()
        return {pole: self.residue(pole, numerator, 1, 0)[1] for pole in self.orders}
