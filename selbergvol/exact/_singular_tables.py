"""The law of each singular value in the operator ball, as tables of residues.

Give a singular value the weight 1 below t, and z between t and R. The coefficient of ``z**j`` in
the integral is then the measure of the set where j of them exceed t. Its transform has a part for
each number d of variables that end at t, with the factor ``(R**(N-d) t**d)**s``.
docs/mathematics/singular-values.md derives the parts and their weights.
"""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from functools import cache, cached_property
from math import comb
from typing import Any, Literal, NamedTuple

import sympy as sp
from flint import fmpq, fmpq_poly

from selbergvol._base.arguments import check_integer, check_norm, shown
from selbergvol._engine.expressions.signs import sign_of
from selbergvol._family import Family, check_field, checked_family
from selbergvol.errors import InputError, LimitError
from selbergvol.exact._subset_sums import subset_poles, subset_sums
from selbergvol.mellin._door import Denominator, LogSum

_MAX_N = {"real": 14, "complex": 9, "quaternion": 8}
_INSTEAD = "draw from sampling.singular_values, or see laws.limit_spectrum for large N"


@cache
def _denominator(family: Family) -> Denominator:
    return Denominator(subset_poles(family.n, family.beta))


@cache
def part(family: Family, d: int) -> dict[int, LogSum]:
    """Return the inverse transform of part d, where ``y = R**(N-d) t**d`` is at least 1.

    It is ``R**growth_exponent`` times the sum of ``(t / R)**p * table(y)`` over these items.
    Part 0 is a constant times the integral over the ball.
    """
    n, denominator = family.n, _denominator(family)
    if 2 * d > n:  # Exchanging the ends moves d exponents past N - d, or an even number of them.
        sign = (-1) ** (d * (n - d) * family.beta)
        return {
            family.growth_exponent - p: LogSum((a, sign * x) for a, x in table.terms.items())
            for p, table in part(family, n - d).items()
        }
    return {
        p: LogSum(denominator.inverse(fmpq_poly(top)).items())
        for (_, p), top in subset_sums(n, family.beta, d, d).items()
    }


def part_slope(table: LogSum, p: int, d: int) -> LogSum:
    """Return the table that ``t d/dt`` makes of one item of part d."""
    return LogSum((a, (p + d * a) * x + d * x.derivative()) for a, x in table.terms.items())


class Cut(NamedTuple):
    """A point ``R**exponent`` at which the formula changes, or the support ends."""

    exponent: Fraction
    #: Within the support, the density is like the distance from this point to this power, less 1.
    order: int

    def point(self, radius: sp.Expr) -> sp.Expr:
        """Return the point."""
        return radius ** sp.Rational(self.exponent)

    def side(self, radius: sp.Expr, t: sp.Expr) -> int:
        """Return the sign of a positive number t less the point."""
        return sign_of(t**self.exponent.denominator - radius**self.exponent.numerator)


@dataclass(frozen=True)
class SingularValueLaw:
    """The law of the k-th largest singular value; k is None for one chosen at random."""

    family: Family
    k: int | None

    @cached_property
    def weights(self) -> dict[int, fmpq]:
        """The multiple of each part in the distribution function times part 0."""
        n, z = self.family.n, fmpq_poly([0, 1])
        ranks = range(1, n + 1) if self.k is None else [self.k]
        weights = {}
        for d in range(1, n + (self.k != n)):  # The smallest value ends where part N would begin.
            pairs = d // 2 if self.family.beta == 1 else 0
            counts = (z ** (n - d) * (1 - z) ** (d - pairs) * (1 + z) ** pairs).coeffs()
            if weight := sum(sum(counts[:k], fmpq(0)) for k in ranks):
                weights[d] = fmpq(weight) / len(ranks)
        return weights

    @cached_property
    def cuts(self) -> tuple[Cut, ...]:
        """The ends of the support, and the points between them at which a part begins."""
        n, beta = self.family.n, self.family.beta
        lowest, highest = self.k or n, self.k or 1
        orders = {Fraction(d - n, d): 1 for d in self.weights}
        # At an end some values meet, and each pair of those repels to the power beta.
        meeting = comb(lowest - 1, 2) + comb(n - lowest + 1, 2)
        orders[min(orders)] = n - 1 + beta * meeting
        orders[Fraction(highest < n)] = min(highest, n - 1) + beta * comb(highest, 2)
        if self.k is None and n == 2:  # The two values meet at 1.
            orders[Fraction(0)] = 1 + beta
        return tuple(Cut(*item) for item in sorted(orders.items()))

    def parts_past(self, index: int) -> dict[int, fmpq]:
        """Return the weights of the parts that count between a cut and the next."""
        n, start = self.family.n, self.cuts[index].exponent
        return {d: weight for d, weight in self.weights.items() if Fraction(d - n, d) <= start}

    def at(self, kind: Literal["pdf", "cdf"], radius: sp.Expr, t: sp.Expr) -> dict[int, fmpq] | int:
        """Return the weights of the parts that count at two numbers, or a value that is 0 or 1."""
        if sign_of(t) <= 0:
            return 0
        sides = [cut.side(radius, t) for cut in self.cuts]
        if kind == "cdf" and (sides[0] <= 0 or sides[-1] >= 0):
            return int(sides[0] > 0)
        vanishes = 0 in sides and self.cuts[sides.index(0)].order > 1
        if kind == "pdf" and (sides[0] < 0 or sides[-1] > 0 or vanishes):
            return 0
        return self.parts_past(max(sides.count(1) - 1, 0))


_law = cache(SingularValueLaw)


def singular_value_law(n: Any, k: Any, norm: Any, field: Any) -> SingularValueLaw:
    """Return the law that a user's arguments name."""
    if check_norm(norm) != "operator":
        raise LimitError(f"each singular value has a known law in the operator norm; {_INSTEAD}")
    context = f"for the law of a singular value of a {check_field(field)} matrix; {_INSTEAD}"
    maximum = _MAX_N[check_field(field)]
    family = checked_family(n, field=field, minimum=2, maximum=maximum, context=context)
    if isinstance(k, str):
        if k.lower() != "any":
            raise InputError(f"k must be an integer or 'any', not {shown(k)}")
        return _law(family, None)
    if (rank := check_integer(k, "k", minimum=1)) > family.n:
        raise InputError(f"there are {family.n} singular values, so k cannot be {shown(k)}")
    return _law(family, rank)
