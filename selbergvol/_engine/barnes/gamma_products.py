"""Products of gamma functions whose arguments are linear in one variable s."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cached_property
from math import floor
from typing import Any, NamedTuple

import sympy as sp
from flint import fmpq, fmpq_poly, fmpz

from selbergvol._engine.barnes.log_sums import to_rational


class Linear(NamedTuple):
    """The argument ``slope * s + offset``."""

    slope: Fraction
    offset: Fraction


def to_fmpq(number: Fraction | int) -> fmpq:
    """Return a Python rational as a FLINT one."""
    return fmpq(number.numerator, number.denominator)


def _half_integer_gammas(doubled: Counter[int]) -> tuple[fmpq, int]:
    """Return (r, h) such that ``prod(gamma(k/2)**e for k, e in doubled) = r * sqrt(pi)**h``."""
    above, below, root_pi = [fmpz(1)], [fmpz(1)], 0
    for parity in (0, 1):
        exponent = 0
        for k in range(max(doubled, default=0) // 2 * 2 + parity, 2, -2):
            exponent += doubled[k]  # gamma(k/2) = (k - 2)/2 * gamma(k/2 - 1)
            if exponent:
                (above if exponent > 0 else below).append(fmpz(k - 2) ** abs(exponent))
                (below if exponent > 0 else above).append(fmpz(2) ** abs(exponent))
        root_pi += parity * (exponent + doubled[1])
    return fmpq(_balanced_product(above), _balanced_product(below)), root_pi


def _balanced_product(factors: Sequence[fmpz]) -> fmpz:
    half = len(factors) // 2
    if not half:
        return factors[0]
    return _balanced_product(factors[:half]) * _balanced_product(factors[half:])


def quotient(above: Iterable[Any], below: Iterable[Any] = ()) -> sp.Expr:
    """Return ``prod(above) / prod(below)``. SymPy would take minutes over the rational parts."""
    tops, bottoms, others = [fmpz(1)], [fmpz(1)], []
    for factors, sign in ((above, 1), (below, -1)):
        for factor in factors:
            rational, rest = sp.S(factor).as_coeff_Mul(rational=True)
            top, bottom = (rational.p, rational.q)[::sign]
            tops.append(fmpz(top))
            bottoms.append(fmpz(bottom))
            others.append(rest**sign)
    return sp.Mul(to_rational(fmpq(_balanced_product(tops), _balanced_product(bottoms))), *others)


def gamma_ratio(above: Iterable[sp.Expr], below: Iterable[sp.Expr]) -> sp.Expr:
    """Return ``prod(gamma(above)) / prod(gamma(below))``; equal arguments cancel, even at poles."""
    exponents = Counter(map(sp.S, above))
    exponents.subtract(map(sp.S, below))
    doubled: Counter[int] = Counter()
    others = []
    for argument, exponent in exponents.items():
        if argument.is_Rational and argument.q <= 2 and argument.p > 0:
            doubled[int(2 * argument)] = exponent
        elif exponent:
            others.append(sp.gamma(argument) ** exponent)
    rational, root_pi = _half_integer_gammas(doubled)
    return sp.Mul(to_rational(rational), sp.pi ** sp.Rational(root_pi, 2), *others)


class GammaProduct:
    """The function ``factor * prod(gamma(above)) / prod(gamma(below))`` of s.

    Arguments free of s must be positive half-integers. They are folded into the constant
    ``rational * sqrt(pi)**root_pi``; `exponents` holds the rest.
    """

    def __init__(
        self, factor: fmpq, above: Iterable[fmpq_poly], below: Iterable[fmpq_poly]
    ) -> None:
        self.exponents: Counter[Linear] = Counter()
        doubled: Counter[int] = Counter()
        for arguments, exponent in ((above, 1), (below, -1)):
            for argument in map(fmpq_poly, arguments):
                if argument[1]:
                    parts = (Fraction(int(part.p), int(part.q)) for part in argument.coeffs()[::-1])
                    self.exponents[Linear(*parts)] += exponent
                else:
                    doubled[int(2 * argument[0])] += exponent
        #: The constant is `factor` times ``gamma(k/2)**e`` for each k and e of `doubled`.
        self.factor, self.doubled = factor, doubled

    @cached_property
    def _folded(self) -> tuple[fmpq, int]:
        return _half_integer_gammas(self.doubled)

    @cached_property
    def rational(self) -> fmpq:
        """The rational part of the constant, which has millions of digits at N = 1000."""
        return self.factor * self._folded[0]

    @property
    def root_pi(self) -> int:
        """The power of the root of pi in the constant."""
        return self._folded[1]

    def constant(self) -> sp.Expr:
        """Return the part that is free of s."""
        return to_rational(self.rational) * sp.pi ** sp.Rational(self.root_pi, 2)

    def to_sympy(self, s: sp.Expr) -> sp.Expr:
        """Return the product as a SymPy expression in `s`."""
        gammas = (sp.gamma(a * s + b) ** e for (a, b), e in self.exponents.items())
        return sp.Mul(self.constant(), *gammas)

    def as_rational_function(self) -> tuple[fmpq, dict[int, int]]:
        """Return (c, orders) such that the product is ``c / prod((s - pole)**order)``.

        This is the recurrence ``gamma(x + 1) = x gamma(x)``, applied until no gamma is left.
        """
        chains: dict[Linear, Counter[int]] = defaultdict(Counter)
        for (slope, offset), exponent in self.exponents.items():
            chains[Linear(slope, offset % 1)][floor(offset)] += exponent
        constant, orders, left_over = self.rational, Counter[int](), self.root_pi != 0
        for (slope, base), chain in chains.items():
            exponent = 0
            for step in range(max(chain), min(chain), -1):
                exponent += chain[step]
                root = (1 - base - step) / slope
                constant *= to_fmpq(slope) ** exponent
                orders[int(root)] -= exponent
                left_over |= root.denominator != 1
            left_over |= chain.total() != 0
        if left_over:
            raise ArithmeticError("the gamma functions do not cancel to integer poles")
        return constant, dict(orders)

    def as_meijer(self, slope: Fraction) -> MeijerForm:
        """Write every gamma function in ``t = slope * s``, by Gauss's multiplication formula."""
        constant, base = self.constant() / slope, Fraction(1)  # ds = dt / slope
        shifts: Counter[Fraction] = Counter()
        for argument, exponent in self.exponents.items():
            copies = int(argument.slope / slope)
            base *= Fraction(copies**copies) ** exponent
            if copies > 1:
                scale = sp.Integer(copies) ** (argument.offset - sp.S.Half)
                constant *= ((2 * sp.pi) ** sp.Rational(1 - copies, 2) * scale) ** exponent
            for copy in range(copies):
                shifts[(argument.offset + copy) / copies] += exponent
        return MeijerForm(constant, base, sorted(shifts.elements()), sorted((-shifts).elements()))


class MeijerForm(NamedTuple):
    """The form ``constant * base**t * prod(gamma(t + above)) / prod(gamma(t + below)) dt``."""

    constant: sp.Expr
    base: Fraction
    above: list[Fraction]
    below: list[Fraction]
