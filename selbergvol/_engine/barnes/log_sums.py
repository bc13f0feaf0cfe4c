"""Finite sums of ``rational * R^a * log(R)^k``: the table from which a closed form is built."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from typing import Any

import sympy as sp
from flint import arb, arb_poly, ctx, fmpq, fmpq_poly

from selbergvol.errors import LimitError

_MAX_EXACT_BITS = 4_000_000
_MAX_CACHED_BITS = 2048


def to_fmpq(number: Fraction | int) -> fmpq:
    """Return a Python rational as a FLINT one."""
    return fmpq(number.numerator, number.denominator)


def to_rational(number: fmpq) -> sp.Rational:
    """Return a FLINT rational as a SymPy one, without reducing it a second time."""
    return sp.Rational.from_coprime_ints(int(number.p), int(number.q))


def check_exact_power(radius: sp.Expr, power: int) -> None:
    """Refuse a radius at which this power would be too long to write out."""
    height = sum(max(abs(part.p), part.q).bit_length() for part in radius.atoms(sp.Rational))
    if power * height > _MAX_EXACT_BITS:
        raise LimitError(
            "the exact value at this radius is past the limit of a million digits; "
            "pass a symbol for R, or use selbergvol.numeric"
        )


class LogSum:
    """The function ``sum(R**a * P_a(log R))``, given as pairs (a, P_a) that may repeat an a.

    Each a is an int or a `Fraction`.
    """

    def __init__(self, pairs: Iterable[tuple[Any, fmpq_poly]]) -> None:
        sums: dict[Any, fmpq_poly] = {}
        for power, polynomial in pairs:
            sums[power] = sums[power] + polynomial if power in sums else polynomial
        #: From the highest power of R down.
        self.terms = {power: sums[power] for power in sorted(sums, reverse=True) if sums[power]}
        self._balls: tuple[int, list[tuple[Any, arb_poly]]] = (0, [])

    def highest(self, count: int) -> LogSum:
        """Return the part with the `count` highest powers of R."""
        return LogSum(list(self.terms.items())[:count])

    def derivative(self) -> LogSum:
        """Return the derivative with respect to R."""
        return LogSum((a - 1, to_fmpq(a) * p + p.derivative()) for a, p in self.terms.items())

    def to_sympy(self, radius: sp.Expr) -> sp.Expr:
        """Return the sum as a SymPy expression in `radius`."""
        check_exact_power(radius, max(map(abs, self.terms), default=0))
        length = max(map(len, self.terms.values()), default=0)
        logarithm = sp.log(radius) if length > 1 else sp.S.One
        logs = [logarithm**k for k in range(length)]
        terms = self.terms
        if radius.is_Rational and all(type(power) is int for power in terms):
            terms = {0: self._at_rational(fmpq(radius.p, radius.q))}
        return sp.Add(
            *(
                sp.Mul(to_rational(coefficient), radius**power, logs[k])
                for power, polynomial in terms.items()
                for k, coefficient in enumerate(polynomial.coeffs())
                if coefficient
            )
        )

    def _at_rational(self, radius: fmpq) -> fmpq_poly:
        # Clear the radius's denominators first: every sum of fractions would take a huge gcd.
        top, bottom = max(self.terms, default=0), min(self.terms, default=0)
        total = fmpq_poly()
        for power, polynomial in self.terms.items():
            total += polynomial * (radius.p ** (power - bottom) * radius.q ** (top - power))
        return total * (radius**bottom / radius.q ** (top - bottom))

    def enclose(self, radius: arb) -> arb:
        """Return a ball that holds the sum at `radius`, at the working precision."""
        precision, polynomials = self._balls
        if not ctx.prec <= precision <= 2 * ctx.prec:
            polynomials = [(power, arb_poly(poly)) for power, poly in self.terms.items()]
            if ctx.prec <= _MAX_CACHED_BITS:
                self._balls = ctx.prec, polynomials
        logarithm, total = radius.log(), arb(0)
        steps: dict[Any, arb] = {}
        previous = next(iter(self.terms), 0)
        for power, polynomial in polynomials:
            if previous - power not in steps:
                steps[previous - power] = radius ** to_fmpq(previous - power)
            total = total * steps[previous - power] + polynomial(logarithm)
            previous = power
        return total * radius ** to_fmpq(previous)
