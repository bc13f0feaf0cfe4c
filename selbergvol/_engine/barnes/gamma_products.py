"""Products of gamma functions whose arguments are linear in one variable s."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import sympy as sp
from flint import fmpq, fmpq_poly, fmpz

from selbergvol._engine.barnes.log_sums import to_fmpq, to_rational

#: A `Fraction` if it is rational, and otherwise an expanded SymPy expression; see `exact`.
Exact: TypeAlias = Any
#: Gives the value of a SymPy expression as an `fmpq`, an `arb` or an `acb`.
Values: TypeAlias = Callable[[sp.Expr], Any]


class Linear(NamedTuple):
    """The argument ``slope * s + offset``."""

    slope: Fraction
    offset: Exact

    def __hash__(self) -> int:  # That of a `Fraction` takes a modular inverse.
        slope, offset = self
        key = offset if isinstance(offset, sp.Expr) else offset.as_integer_ratio()
        return hash((slope.as_integer_ratio(), key))


#: The product of ``gamma(argument)**exponent``.
Exponents: TypeAlias = Mapping[Linear, int]


def exact(number: Any) -> Exact:
    """Return a number or an expression in the form in which equal ones compare equal."""
    if not isinstance(number, sp.Expr):
        return number if type(number) is Fraction else Fraction(number)
    number = number if number.is_Atom else number.expand()
    return Fraction(number.p, number.q) if number.is_Rational else number


def split(number: Exact) -> tuple[Any, Fraction]:
    """Return (rest, q) with the sum `number`, where q is rational and rest is 0 if it can be."""
    if not isinstance(number, sp.Expr):
        return 0, number
    rational, rest = number.as_coeff_Add(rational=True)
    return rest, Fraction(rational.p, rational.q)


def value_of(number: Exact, values: Values) -> Any:
    """Return an exact number as one of FLINT's."""
    return values(number) if isinstance(number, sp.Expr) else to_fmpq(number)


def product_of(*factors: Exponents) -> dict[Linear, int]:
    """Return the product of several products, in which equal gamma functions cancel."""
    total: Counter[Linear] = Counter()
    for factor in factors:
        total.update(factor)
    return {argument: exponent for argument, exponent in total.items() if exponent}


def with_poles(exponents: Exponents, poles: Mapping[Exact, int]) -> dict[Linear, int]:
    """Divide by each ``(s - pole)**order``, as ``gamma(s - pole + 1) / gamma(s - pole)``."""
    one = Fraction(1)
    pairs = ({Linear(one, exact(-p)): e, Linear(one, exact(1 - p)): -e} for p, e in poles.items())
    return product_of(exponents, *pairs)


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

    `exponents` holds the gamma functions that depend on s, and `constants` the others.
    """

    def __init__(
        self, factor: fmpq, above: Iterable[fmpq_poly], below: Iterable[fmpq_poly]
    ) -> None:
        self.factor, self.exponents, self.constants = factor, Counter[Linear](), Counter[Linear]()
        for arguments, exponent in ((above, 1), (below, -1)):
            for argument in map(fmpq_poly, arguments):
                slope, offset = (Fraction(int(x.p), int(x.q)) for x in (argument[1], argument[0]))
                (self.exponents if slope else self.constants)[Linear(slope, offset)] += exponent

    @cached_property
    def constant(self) -> sp.Expr:
        """The part that is free of s, which has millions of digits for the volumes at N = 1000."""
        above, below = (
            [b for _, b in side.elements()] for side in (self.constants, -self.constants)
        )
        return to_rational(self.factor) * gamma_ratio(above, below)

    def to_sympy(self, s: sp.Expr) -> sp.Expr:
        """Return the product as a SymPy expression in `s`."""
        gammas = (sp.gamma(a * s + b) ** e for (a, b), e in self.exponents.items())
        return sp.Mul(self.constant, *gammas)
