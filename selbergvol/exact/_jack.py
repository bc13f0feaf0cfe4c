"""Jack polynomials, as eigenfunctions of the Laplace-Beltrami operator, in FLINT's arithmetic.

The operator is triangular on the monomial symmetric functions: it joins a partition only to those
that dominate it. The Jack parameter is a positive ``fmpq``, or `INDETERMINATE` for all others.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cache, lru_cache
from itertools import combinations
from math import prod
from operator import mul
from typing import Any, TypeAlias

import sympy as sp
from flint import fmpq, fmpq_poly

from selbergvol._engine.barnes.log_sums import to_rational

#: Positive parts, in descending order.
Partition: TypeAlias = tuple[int, ...]

INDETERMINATE = fmpq_poly([0, 1])


def partition_of(parts: Iterable[int]) -> Partition:
    """Return the partition with these parts, less any that are 0."""
    return tuple(sorted(filter(None, parts), reverse=True))


def conjugate(partition: Partition) -> Partition:
    """Return the lengths of the columns of a partition."""
    columns: list[int] = []
    for length in range(len(partition), 0, -1):
        columns += [length] * (partition[length - 1] - len(columns))
    return tuple(columns)


def intersection(partitions: Iterable[Partition]) -> Partition:
    """Return the partition of the cells that all of these share."""
    return tuple(map(min, zip(*partitions, strict=False)))


def cells(partition: Partition) -> Iterator[tuple[int, int, int, int]]:
    """Yield the row and the column of each cell, counted from 0, and then its arm and its leg."""
    columns = conjugate(partition)
    for i, part in enumerate(partition):
        for j in range(part):
            yield i, j, part - j - 1, columns[j] - i - 1


def _raised(partition: Partition, widest: int) -> Counter[Partition]:
    """Return the operator's entries from the partitions that lie one transfer of cells above."""
    entries: Counter[Partition] = Counter()
    for (i, high), (j, low) in combinations(enumerate(partition), 2):
        for moved in range(1, min(low, widest - high) + 1):
            parts = list(partition)
            parts[i], parts[j] = high + moved, low - moved
            entries[partition_of(parts)] += high - low + 2 * moved
    return entries


def dominating(partitions: Iterable[Partition], widest: int) -> Iterator[Partition]:
    """Yield these partitions, and all that dominate one of them with no part above `widest`."""
    found = set(partitions)
    waiting = list(found)
    while waiting:
        yield (partition := waiting.pop())
        higher = _raised(partition, widest).keys() - found
        found |= higher
        waiting += higher


class LaplaceBeltrami:
    """The operator on the monomials of one degree whose partitions come from `dominating`."""

    def __init__(self, partitions: Iterable[Partition]) -> None:
        self.partitions = sorted(partitions, reverse=True)
        self._index = {partition: k for k, partition in enumerate(self.partitions)}
        widest = max(self.partitions[0], default=0)
        self._rows = [
            (
                sum(part * (part - 1) // 2 for part in partition),
                sum(i * part for i, part in enumerate(partition)),
                [(self._index[p], fmpq(entry)) for p, entry in _raised(partition, widest).items()],
            )
            for partition in self.partitions
        ]

    def eigenfunction(self, partition: Partition, parameter: Any) -> dict[Partition, Any]:
        """Return a multiple of a Jack polynomial, as its coefficients of these monomials.

        It is the monic P at a rational parameter, and otherwise J, whose coefficients are
        polynomials.
        """
        first, leading = self._index[partition], fmpq(1)
        if parameter is INDETERMINATE:
            hooks = (fmpq_poly([leg + 1, arm]) for _, _, arm, leg in cells(partition))
            leading = prod(hooks, start=fmpq_poly(1))
        top_across, top_down, _ = self._rows[first]
        found = {first: leading}
        for k, (across, down, entries) in enumerate(self._rows[first + 1 :], first + 1):
            if total := sum([found[above] * entry for above, entry in entries if above in found]):
                found[k] = total / (parameter * (top_across - across) + (down - top_down))
        return {self.partitions[k]: coefficient for k, coefficient in found.items()}


@lru_cache(maxsize=4)
def _whole_operator(degree: int) -> LaplaceBeltrami:
    return LaplaceBeltrami(dominating([(1,) * degree], degree))


@cache
def _power_sums_in_monomials(partition: Partition) -> Counter[Partition]:
    """Return the coefficients of the monomials in a product of power sums."""
    if not partition:
        return Counter([()])
    product: Counter[Partition] = Counter()
    for monomial, count in _power_sums_in_monomials(partition[1:]).items():
        for part in {0, *monomial}:
            parts = [*monomial, 0]
            parts[parts.index(part)] = grown = part + partition[0]
            product[partition_of(parts)] += count * parts.count(grown)
    return product


@lru_cache(maxsize=4)
def _change_of_basis(degree: int) -> list[tuple[Partition, int, list[int], list[fmpq]]]:
    """Return the triangular system that gives the monomials of a sum of products of power sums.

    A row holds a partition, its diagonal entry, and the places and values of its other entries.
    """
    ascending = _whole_operator(degree).partitions[::-1]
    rows: dict[Partition, tuple[list[int], list[fmpq]]] = {p: ([], []) for p in ascending}
    for place, partition in enumerate(ascending):
        for monomial, count in _power_sums_in_monomials(partition).items():
            if monomial != partition:
                rows[monomial][0].append(place)
                rows[monomial][1].append(fmpq(count))
    return [(p, _power_sums_in_monomials(p)[p], *row) for p, row in rows.items()]


def jack_in_power_sums(partition: Partition, parameter: sp.Expr) -> dict[Partition, sp.Expr]:
    """Return the coefficients of the products of power sums in the monic Jack polynomial."""
    degree, found, coefficients = sum(partition), list[Any](), {}
    monomials = _whole_operator(degree).eigenfunction(partition, flint_parameter(parameter))
    for powers, diagonal, places, entries in _change_of_basis(degree):
        known = sum(map(mul, map(found.__getitem__, places), entries), fmpq(0))
        found.append((monomials.get(powers, 0) - known) / diagonal)
        if found[-1]:
            coefficients[powers] = ratio_at(found[-1], monomials[partition], parameter)
    return coefficients


def flint_parameter(parameter: sp.Expr) -> Any:
    """Return what stands for a parameter here. Eigenvalues can meet at one that is not positive."""
    is_safe = parameter.is_Rational and parameter.p > 0
    return fmpq(parameter.p, parameter.q) if is_safe else INDETERMINATE


def ratio_at(top: Any, bottom: Any, parameter: sp.Expr) -> sp.Expr:
    """Return the ratio of two coefficients in lowest terms, factored, at the parameter."""
    if isinstance(bottom, fmpq):
        return to_rational(top / bottom)
    common, factors = top.gcd(bottom), []
    for polynomial, sign in ((top / common, 1), (bottom / common, -1)):
        constant, irreducibles = polynomial.factor()
        factors.append(to_rational(constant) ** sign)
        for factor, power in irreducibles:
            terms = (to_rational(c) * parameter**k for k, c in enumerate(factor.coeffs()))
            factors.append(sp.Add(*terms) ** (sign * power))
    return sp.Mul(*factors)
