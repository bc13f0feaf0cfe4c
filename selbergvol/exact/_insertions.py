"""The transform of the integral over a ball, with Jack polynomials of ``sigma**2`` inserted.

By Kadell's formula, the polynomial of a partition kappa, scaled to be 1 at the identity, raises
alpha by ``kappa[i]`` in factor N - 1 - i of the volume's transform, and brings ``R**(2 |kappa|)``.
A sum of them is the gamma product of the cells that they share, times a rational function.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import zip_longest
from math import comb, prod
from typing import Any, NamedTuple, TypeAlias

from flint import fmpq, fmpq_poly

from selbergvol._family import Family
from selbergvol.exact._jack import Partition, cells, intersection, partition_of
from selbergvol.exact._mellin import ball_gammas, ball_transform, row_gammas, total_gammas
from selbergvol.mellin._door import Denominator, Term, Transform

#: The coefficient of each Jack polynomial, once that is scaled to be 1 at the identity.
Combination: TypeAlias = dict[Partition, fmpq]


def jack_at_identity(family: Family, partition: Partition) -> fmpq:
    """Return the monic Jack polynomial of the parameter 2/beta, where every variable is 1."""
    powers, beta = Counter[int](), family.beta
    for i, j, arm, leg in cells(partition):
        powers[beta * (family.n - i) + 2 * j] += 1
        powers[beta * (leg + 1) + 2 * arm] -= 1
    return prod((fmpq(base) ** power for base, power in powers.items()), start=fmpq(1))


class _Ratio(NamedTuple):
    """The rational function ``constant * prod((s - point)**order)``."""

    constant: fmpq
    orders: Counter[Fraction]


def _kadell_ratio(family: Family, partition: Partition, shared: Partition) -> _Ratio:
    """Return the gamma product of a partition over that of one inside it."""
    rows = enumerate(zip_longest(partition, shared, fillvalue=0))
    pairs = [(row_gammas(family, i, a), row_gammas(family, i, b)) for i, (a, b) in rows if a != b]
    pairs.append((total_gammas(family, sum(partition)), total_gammas(family, sum(shared))))
    constant, orders = fmpq(1), Counter[Fraction]()
    for sign, side in ((1, 0), (-1, 1)):
        for raised, plain in pairs:
            for high, low in zip(raised[side], plain[side], strict=True):
                for step in range(int(fmpq_poly(high - low)[0])):
                    root = -(low[0] + step) / low[1]
                    orders[Fraction(int(root.p), int(root.q))] += sign
                    constant *= low[1] ** sign
    return _Ratio(constant, orders)


def over_one_denominator(family: Family, combinations: Sequence[Combination]) -> list[Transform]:
    """Return the transform of each combination. They share their poles, and the work on those."""
    partitions = {partition for combination in combinations for partition in combination}
    shared = intersection(partitions)
    ratios = {partition: _kadell_ratio(family, partition, shared) for partition in partitions}
    poles = Counter[Fraction]()
    for ratio in ratios.values():
        poles |= -ratio.orders
    whole, numerators = Denominator(poles).polynomial(), {}
    for partition, (constant, orders) in ratios.items():
        above, below = (Denominator(part).polynomial() for part in (+orders, -orders))
        numerators[partition] = constant * above * (whole // below)

    gammas, transforms = ball_gammas(family, shared), []
    for combination in combinations:
        tops: dict[int, Any] = defaultdict(fmpq_poly)
        for partition, coefficient in combination.items():
            tops[sum(partition)] += coefficient * numerators[partition]
        terms = (Term(top, family.n, family.growth_exponent + 2 * d) for d, top in tops.items())
        transforms.append(Transform(terms, poles, gammas))
    return transforms


def by_degree(family: Family, combination: Combination) -> list[Transform]:
    """Return the transform as a sum of homogeneous parts, each with a short rational function.

    A full column is the determinant, so it may be added to bring a partition to a higher degree.
    """
    classes: dict[int, list[Partition]] = defaultdict(list)
    for partition in combination:
        classes[sum(partition) % family.n].append(partition)
    parts: list[Combination] = []
    for partitions in classes.values():
        degree = max(map(sum, partitions))
        parts.append({_widened(p, family.n, degree): combination[p] for p in partitions})
    return [over_one_denominator(family, [part])[0] for part in parts]


def _widened(partition: Partition, n: int, degree: int) -> Partition:
    columns = (degree - sum(partition)) // n
    return partition_of(map(sum, zip_longest(partition, [columns] * n, fillvalue=0)))


def for_formulas(family: Family, combinations: Sequence[Combination]) -> list[list[Transform]]:
    """Return the parts of each transform, in the form whose inverse is the simplest to write."""
    if ball_transform(family).is_rational and combinations:
        return [[transform] for transform in over_one_denominator(family, combinations)]
    return [by_degree(family, combination) for combination in combinations]


@lru_cache(maxsize=8)
def elementary_transforms(family: Family) -> list[Transform]:
    """Return the transforms with e_0 to e_N inserted. These have one column: Aomoto's case."""
    n = family.n
    columns = [{(1,) * m: fmpq(comb(n, m))} for m in range(n)]
    transforms = [transform for [transform] in for_formulas(family, columns)]
    return [*transforms, transforms[0]]
