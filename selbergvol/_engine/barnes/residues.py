"""Residues of ``numerator(s) / denominator(s) * R^(slope s + offset)``, on power series."""

from __future__ import annotations

from collections.abc import Mapping
from math import lcm, prod
from operator import mul

import sympy as sp
from flint import fmpq_poly, fmpz, fmpz_poly


class Denominator:
    """The polynomial ``prod((s - pole)**order)``, for integer poles."""

    def __init__(self, orders: Mapping[int, int]) -> None:
        self.orders = {pole: orders[pole] for pole in sorted(orders, reverse=True) if orders[pole]}
        self._unit = lcm(*range(1, max(self.orders) - min(self.orders) + 1))
        self._regular_parts: dict[int, tuple[fmpz_poly, fmpz]] = {}

    def to_sympy(self, s: sp.Expr) -> sp.Expr:
        """Return the polynomial, factored."""
        return sp.Mul(*((s - pole) ** order for pole, order in self.orders.items()))

    def _regular_part(self, pole: int) -> tuple[fmpz_poly, fmpz]:
        """Return (S, c): ``(s - pole)**order / denominator = S(u) / c`` for ``s = pole + unit u``.

        The unit is divisible by every distance between poles, so the series stays in integers.
        """
        if pole not in self._regular_parts:
            length = self.orders[pole]
            others = [(pole - other, e) for other, e in self.orders.items() if other != pole]
            roots = [-self._unit // distance for distance, _ in others]
            powers, power_sums, series = [e for _, e in others], [], [1]
            for k in range(1, length):  # Newton's identities: S' = S (log S)'
                powers = list(map(mul, powers, roots))
                power_sums.append(sum(powers))
                series.append(sum(map(mul, power_sums, reversed(series))) // k)
            constant = prod((fmpz(distance) ** e for distance, e in others), start=fmpz(1))
            self._regular_parts[pole] = fmpz_poly(series), constant
        return self._regular_parts[pole]

    def residue(
        self, pole: int, numerator: fmpq_poly, slope: int, offset: int
    ) -> tuple[int, fmpq_poly]:
        """Return (a, P) such that the residue at `pole` is ``R**a * P(log R)``."""
        order, unit = self.orders[pole], self._unit
        regular, constant = self._regular_part(pole)
        shifted = numerator(fmpq_poly([pole, 1])).truncate(order)
        series = regular.mul_low(shifted.numer()(fmpz_poly([0, unit])), order)
        # R^(slope s) brings (slope unit log R)^k / k! with the k-th power of u.
        whole = weight = fmpz.fac_ui(order - 1)
        scaled = []
        for k in range(order):
            scaled.append(series[order - 1 - k] * weight)
            weight = weight * slope * unit // (k + 1)
        divisor = constant * shifted.denom() * whole * fmpz(unit) ** (order - 1)
        return slope * pole + offset, fmpq_poly(scaled, divisor)
