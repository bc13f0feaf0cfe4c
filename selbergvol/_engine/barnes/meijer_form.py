"""A gamma product with slopes +-1, which is the integrand of a Meijer function, and its poles.

The poles of ``gamma(t + b)`` are on the left, and those of ``gamma(b - t)`` on the right.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import count, pairwise, takewhile
from typing import Any, NamedTuple

import sympy as sp

from selbergvol._engine.barnes.gamma_products import (
    Exact,
    Exponents,
    Linear,
    exact,
    product_of,
    split,
)
from selbergvol.errors import LimitError

LEFT, RIGHT = Fraction(1), Fraction(-1)
_MAX_SLOPE = 2000


def with_integer_slopes(exponents: Exponents) -> tuple[Fraction, dict[Linear, int]]:
    """Return the largest g that gives ``t = g s`` integer slopes, and the product in t."""
    slopes = {slope for slope, _ in exponents} or {LEFT}
    scale = Fraction(
        math.gcd(*(a.numerator for a in slopes)), math.lcm(*(a.denominator for a in slopes))
    )
    if max(map(abs, slopes)) > _MAX_SLOPE * scale:
        raise LimitError(f"a slope is past the limit of {_MAX_SLOPE} times their common divisor")
    scaled = {slope: slope / scale for slope in slopes}
    return scale, {Linear(scaled[a], b): e for (a, b), e in exponents.items() if e}


def with_unit_slopes(exponents: Exponents) -> tuple[Fraction, dict[Linear, int]]:
    """Return (base, unit), where the product is ``gauss_constant * base**t * unit(t)``."""
    base, copies = Fraction(1), Counter[Linear]()
    for argument, exponent in exponents.items():
        slope, offset = argument
        if slope.denominator != 1:
            raise ValueError("a slope is not an integer")
        if (m := abs(slope.numerator)) == 1:
            copies[argument] += exponent
            continue
        base *= Fraction(m) ** (slope.numerator * exponent)
        for k in range(m):
            copies[Linear(slope / m, (offset + k) / m)] += exponent
    return base, product_of(copies)


def with_long_slopes(unit: Exponents) -> dict[Linear, int]:
    """Undo `with_unit_slopes` wherever m rational offsets lie 1/m apart, for m > 2."""
    groups, product = defaultdict(list), dict(unit)
    for (side, offset), exponent in unit.items():
        if isinstance(offset, Fraction):
            groups[side, exponent].append(offset)
    for (side, exponent), offsets in groups.items():
        for first, second in pairwise(sorted(offsets)):
            m, rest = divmod(1, second - first)
            if rest == 0 and 2 < m <= len(offsets):
                copies = [Linear(side, first + Fraction(k, m)) for k in range(m)]
                if all(product.get(copy) == exponent for copy in copies):
                    whole = {Linear(m * side, m * first): exponent}
                    product = product_of(product, whole, dict.fromkeys(copies, -exponent))
    return product


def gauss_constant(exponents: Exponents) -> sp.Expr:
    """Return the constant that `with_unit_slopes` leaves out."""
    multiples = ((sp.Integer(abs(a)), b, e) for (a, b), e in exponents.items() if abs(a) != 1)
    return sp.Mul(
        *(((2 * sp.pi) ** ((1 - m) / 2) * m ** (b - sp.S.Half)) ** e for m, b, e in multiples)
    )


def mirrored(exponents: Exponents) -> dict[Linear, int]:
    """Return the product at -t."""
    return {Linear(-slope, offset): e for (slope, offset), e in exponents.items()}


def excess(exponents: Exponents) -> int:
    """Return Meijer's q - p. If it is positive, the residues on the left converge everywhere."""
    return sum(slope.numerator * e for (slope, _), e in exponents.items())


def sector(exponents: Exponents) -> Fraction:
    """Return m + n - (p + q)/2: on a vertical line the product falls like exp(-pi this |t|)."""
    return Fraction(sum(abs(slope.numerator) * e for (slope, _), e in exponents.items()), 2)


def growth(exponents: Exponents, abscissa: Exact = 0) -> Exact:
    """Return the power of |t| beside that exponential, by Stirling's formula."""
    offsets = sum(b if e == 1 else e * b for (_, b), e in exponents.items())
    return offsets + excess(exponents) * abscissa - Fraction(sum(exponents.values()), 2)


def classes(unit: Exponents) -> dict[Exact, list[tuple[int, Fraction, int]]]:
    """Group the gamma functions whose poles differ by integers.

    Each origin has a list of (k, side, exponent), where ``origin + k`` is the first pole.
    """
    groups = defaultdict(list)
    for (side, offset), exponent in unit.items():
        rest, rational = split(-offset if side > 0 else offset)
        whole, part = divmod(rational, 1)
        groups[rest + part].append((whole, side, exponent))
    return groups


def on_the_left(unit: Exponents) -> tuple[int, dict[Linear, int]] | None:
    """Return (sign, product) with every slope +1, by reflection, if the sines of that cancel."""
    right = {argument: e for argument, e in unit.items() if argument.slope < 0}
    groups = classes(right).values()
    if any(sum(e for *_, e in group) for group in groups):
        return None
    turns = sum(k * e for group in groups for k, _, e in group)
    turned = ({Linear(LEFT, 1 - b): -e, Linear(RIGHT, b): -e} for (_, b), e in right.items())
    return -1 if turns % 2 else 1, product_of(unit, *turned)


class Run(NamedTuple):
    """Poles of one order at ``origin + k``, for the integers from `first` to `last`.

    Those may be infinite floats. A negative order means zeros.
    """

    origin: Exact
    first: Any
    last: Any
    order: int

    @property
    def is_finite(self) -> bool:
        """Whether it has two ends."""
        return bool(self.last - self.first < math.inf)

    @property
    def an_index(self) -> int:
        """One of its k, at an end if it has one."""
        return next((int(k) for k in (self.last, self.first) if math.isfinite(k)), 0)

    def points(self, direction: int = -1) -> Iterator[Exact]:
        """Yield the points, descending or ascending. The run must have an end to start from."""
        start, stop = (self.first, self.last)[::direction]
        indices = takewhile(lambda k: (stop - k) * direction >= 0, count(start, direction))
        return (exact(self.origin + k) for k in indices)


def runs(unit: Exponents) -> list[Run]:
    """Return all the poles and zeros of a product."""
    found = []
    for origin, group in classes(unit).items():
        steps: Counter[Any] = Counter({math.inf: 0})
        for k, side, exponent in group:
            steps[k + 1 if side > 0 else k] -= int(side) * exponent
        first, order = -math.inf, sum(e for _, side, e in group if side > 0)
        for k in sorted(steps):
            if order:
                found.append(Run(origin, first, k - 1, order))
            first, order = k, order + steps[k]
    return found


def parameters(unit: Exponents) -> list[list[sp.Expr]]:
    """Return the four lists of ``meijerg`` for the integral of the product times ``z**-t``."""
    lists: list[list[sp.Expr]] = [[], [], [], []]
    for (side, offset), exponent in unit.items():
        index = (2 if exponent > 0 else 1) if side > 0 else (0 if exponent > 0 else 3)
        lists[index] += [sp.S(offset if side > 0 else 1 - offset)] * abs(exponent)
    return lists


def from_parameters(*lists: Iterable[Any]) -> dict[Linear, int]:
    """Return the product that `parameters` was given."""
    kinds = (RIGHT, 1), (LEFT, -1), (LEFT, 1), (RIGHT, -1)
    return product_of(
        *(
            {Linear(side, x if side > 0 else 1 - x): exponent}
            for (side, exponent), row in zip(kinds, lists, strict=True)
            for x in map(exact, row)
        )
    )
