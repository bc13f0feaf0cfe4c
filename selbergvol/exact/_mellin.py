"""Mellin transforms, in the determinant, of the integrals over singular values.

Replacing ``delta(1 - prod(sigma))`` by ``prod(sigma)**(s - 1)`` and putting ``x = sigma**2``
leaves a Selberg integral with ``alpha = s/2`` and ``gamma = 1/2``, over ``2**N N!``.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from functools import cache
from itertools import combinations
from math import comb
from typing import Any, NamedTuple

from flint import fmpq, fmpq_poly, fmpz_poly

from selbergvol._engine.gamma_products import GammaProduct
from selbergvol._engine.log_sums import LogSum
from selbergvol._engine.residues import Denominator
from selbergvol.exact._selberg import (
    Gammas,
    collected,
    laguerre_factor,
    selberg_factor,
    trace_degree,
)


class Term(NamedTuple):
    """The product ``numerator(s) * R**(slope * s + offset)``."""

    numerator: fmpq_poly
    slope: int
    offset: int


class RationalTransform(NamedTuple):
    """A sum of terms over one denominator."""

    terms: list[Term]
    denominator: Denominator

    def residue(self, pole: int) -> LogSum:
        """Return the residue at one pole."""
        return LogSum(self.denominator.residue(pole, *term) for term in self.terms)

    def inverse(self) -> LogSum:
        """Return the inverse transform at determinant 1: the sum of all residues."""
        residue, poles = self.denominator.residue, self.denominator.orders
        return LogSum(residue(pole, *term) for term in self.terms for pole in poles)


def ball_factor(norm: str, j: Any, n: Any, s: Any, half: Any) -> Gammas:
    """Return factor j = 0..N-1 of the transform at R = 1; `half` is 1/2 in the type of `s`."""
    if norm == "operator":
        return selberg_factor(j, n, half * s, 1, half)
    return laguerre_factor(j, half * s, half)


def ball_divisors(norm: str, n: Any, s: Any, half: Any) -> list[Any]:
    """Return the arguments of the gamma functions that divide the product of `ball_factor`."""
    # The fixed-trace form, integrated over the trace, has its divisor raised by one.
    return [n + 1] if norm == "operator" else [n + 1, trace_degree(n, half * s, half) + 1]


@cache
def ball_gammas(n: int, norm: str) -> GammaProduct:
    """Return the transform of (2.18) or (2.33), less its factor ``R**(N (s + N - 1))``."""
    s, half = fmpq_poly([0, 1]), fmpq(1, 2)
    above, below = collected(ball_factor(norm, j, n, s, half) for j in range(n))
    return GammaProduct(half**n, above, below + ball_divisors(norm, n, s, half))


@cache
def operator_transform(n: int) -> RationalTransform:
    """Return the integrand of (2.20), whose gamma functions cancel to that of (2.16)."""
    constant, orders = ball_gammas(n, "operator").as_rational_function()
    return RationalTransform([Term(fmpq_poly([constant]), n, n * (n - 1))], Denominator(orders))


def symmetric_function_transforms(n: int) -> list[RationalTransform]:
    """Return the transforms of J_N with ``e_m(sigma**2)`` inserted, for m = 0..N.

    By Aomoto's extension of the Selberg integral, the m-th is that of J_N times
    ``comb(N, m) R**(2 m) prod((s + N - i) / (s + 2 N + 1 - i) for i = 1..m)``.
    """
    [(constant, slope, offset)], denominator = operator_transform(n)
    new_poles = [i - 2 * n - 1 for i in range(1, n + 1)]
    common = Denominator(Counter(denominator.orders) + Counter(new_poles))
    numerators = [constant]
    for pole in new_poles:
        numerators[0] *= fmpq_poly([-pole, 1])
    for i, pole in enumerate(new_poles, 1):
        numerators.append(numerators[-1] // fmpq_poly([-pole, 1]) * fmpq_poly([n - i, 1]))
    return [
        RationalTransform([Term(comb(n, m) * numerator, slope, offset + 2 * m)], common)
        for m, numerator in enumerate(numerators)
    ]


@cache
def shell_transform(n: int) -> RationalTransform:
    """Return the whole transform of (2.30), where every singular value is between 1/R and R.

    The integrand is the determinant of ``sigma_j**(a_i - 1)`` with ``a_i = s + 2 (N - i)``.
    Integration sends each exponent to the upper end (the set A) or to the lower end (B), which
    gives ``+-Q(A) Q(B) R**(sum(A) - sum(B))``; docs/derivations.md defines Q.
    """
    offsets = range(2 * n - 2, -1, -2)
    sums = [(a + b) // 2 for a, b in combinations(offsets, 2)]
    denominator = Denominator(Counter(-offset for offset in (*offsets, *sums)))
    linear = {offset: fmpz_poly([offset, 1]) for offset in range(2 * n)}
    numerators: dict[tuple[int, int], fmpz_poly] = defaultdict(fmpz_poly)

    def place(upper: tuple[int, ...], lower: tuple[int, ...], product: fmpz_poly) -> None:
        """Place the next exponent, with `product` the numerator of Q(A) Q(B) so far."""
        if len(upper) + len(lower) == n:
            numerators[len(lower), sum(upper) - sum(lower)] += product
            return
        a = offsets[len(upper) + len(lower)]
        sign = (-1) ** len(lower)
        place((*upper, a), lower, product * factor(a, upper, lower, sign))
        if 2 * (len(lower) + 1) <= n:
            place(upper, (*lower, a), product * factor(a, lower, upper, -sign))

    def factor(a: int, same: tuple[int, ...], other: tuple[int, ...], scale: int) -> fmpz_poly:
        for b in same:
            scale *= (b - a) // 2
        product = fmpz_poly([scale])
        for b in other:
            product *= linear[(a + b) // 2]
        return product

    place((), (), fmpz_poly([1]))
    terms = [Term(fmpq_poly(top), n - 2 * size, power) for (size, power), top in numerators.items()]
    # Exchanging A and B inverts R, which changes the sign by that of reversing N variables.
    mirror = (-1) ** (n * (n + 1) // 2)
    terms += [Term(mirror * top, -slope, -power) for top, slope, power in terms if slope]
    return RationalTransform(terms, denominator)


@cache
def two_sided_transform(n: int) -> RationalTransform:
    """Return the terms of `shell_transform` that count; the rest close to the right, on no pole."""
    terms, denominator = shell_transform(n)
    return RationalTransform([term for term in terms if term.slope > 0], denominator)
