"""Mellin transforms, in the determinant, of the integrals over singular values.

Replacing ``delta(1 - prod(sigma))`` by ``prod(sigma)**(s - 1)`` and putting ``x = sigma**2``
leaves a Selberg integral with ``alpha = s/2`` and ``gamma = beta/2``, over ``2**N N!``. Here beta
is the real dimension of the field.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, NamedTuple

from flint import fmpq, fmpq_poly

from selbergvol._base.arguments import Norm
from selbergvol._family import Family
from selbergvol.errors import InputTypeError
from selbergvol.exact._selberg import (
    Gammas,
    collected,
    laguerre_factor,
    selberg_factor,
    trace_degree,
)
from selbergvol.exact._subset_sums import subset_poles, subset_sums
from selbergvol.mellin._door import GammaProduct, Term, Transform

_ALPHA = fmpq_poly([0, fmpq(1, 2)])


class Product(NamedTuple):
    """A transform at R = 1 as gamma functions: factors j = 0..N-1, over some divisors.

    The functions take (j, N, alpha, gamma) and (N, alpha, gamma), the parameters of Selberg.
    """

    factor: Callable[[Any, Any, Any, Any], Gammas]
    divisors: Callable[[Any, Any, Any], list[Any]]


class _Ball(NamedTuple):
    """The transform for one norm, and the letter of its integral in LaTeX."""

    letter: str
    product: Product | None
    derive: Callable[[Family], Transform]


def radius_power(family: Family, s: Any) -> Any:
    """Return the power of R in a transform that is a `Product`."""
    return family.n * s + family.growth_exponent


def product_of(family: Family) -> Product:
    """Return the gamma functions of a transform."""
    if (product := TRANSFORMS[family.norm].product) is None:
        raise InputTypeError(f"N must be a number: the {family.title} has no product formula")
    return product


@cache
def ball_transform(family: Family) -> Transform:
    """Return the transform whose inverse is `sl_integral`."""
    return TRANSFORMS[family.norm].derive(family)


def row_gammas(family: Family, row: int, part: int) -> Gammas:
    """Return factor N - 1 - row of the product, with alpha raised by a part of a partition."""
    j, gamma = family.n - 1 - row, fmpq(family.beta, 2)
    return product_of(family).factor(j, family.n, _ALPHA + part, gamma)


def total_gammas(family: Family, degree: int) -> Gammas:
    """Return the divisors of the product, with alpha raised by the mean of the N parts."""
    alpha = _ALPHA + fmpq(degree, family.n)
    return [], product_of(family).divisors(family.n, alpha, fmpq(family.beta, 2))


def ball_gammas(family: Family, partition: Sequence[int] = ()) -> GammaProduct:
    """Return the gamma functions of (2.20) or (2.33), as a Jack polynomial shifts them."""
    parts = [*partition, *[0] * (family.n - len(partition))]
    factors = [row_gammas(family, row, parts[row]) for row in reversed(range(family.n))]
    above, below = collected([*factors, total_gammas(family, sum(partition))])
    return GammaProduct(fmpq(1, 2**family.n), above, below)


def _from_selberg(family: Family) -> Transform:
    """Return the integrand of (2.20) or (2.33)."""
    term = Term(fmpq_poly([1]), family.n, family.growth_exponent)
    return Transform([term], product=ball_gammas(family))


@cache
def shell_transform(n: int) -> Transform:
    """Return the whole transform of (2.30), where every singular value is between 1/R and R.

    The integrand is the determinant of ``sigma_j**(a_i - 1)`` with ``a_i = s + 2 (N - i)``.
    Integration sends each exponent to the upper end (the set A) or to the lower end (B), which
    gives ``+-Q(A) Q(B) R**(sum(A) - sum(B))``; docs/mathematics/volumes.md defines Q.
    """
    terms = [
        Term((-1) ** (d * (d + 1) // 2) * fmpq_poly(top), n - 2 * d, n * (n - 1) - 2 * power)
        for (d, power), top in subset_sums(n, 1, 0, n // 2).items()
    ]
    # Exchanging A and B inverts R, which changes the sign by that of reversing N variables.
    mirror = (-1) ** (n * (n + 1) // 2)
    terms += [Term(mirror * top, -slope, -power) for top, slope, power in terms if slope]
    return Transform(terms, subset_poles(n, 1))


def _growing_terms(family: Family) -> Transform:
    """Return the terms of `shell_transform` that count; the rest close to the right, on no pole."""
    whole = shell_transform(family.n)
    return Transform([term for term in whole.terms if term.slope > 0], whole.poles)


_SELBERG = Product(
    lambda j, n, alpha, gamma: selberg_factor(j, n, alpha, 1, gamma),
    lambda n, alpha, gamma: [n + 1],
)
# The fixed-trace form, integrated over the trace, has its divisor raised by one.
_FIXED_TRACE = Product(
    lambda j, n, alpha, gamma: laguerre_factor(j, alpha, gamma),
    lambda n, alpha, gamma: [n + 1, trace_degree(n, alpha, gamma) + 1],
)
TRANSFORMS: dict[Norm, _Ball] = {
    "operator": _Ball("J", _SELBERG, _from_selberg),
    "frobenius": _Ball(r"\hat{I}", _FIXED_TRACE, _from_selberg),
    "two-sided": _Ball(r"\tilde{J}", None, _growing_terms),
}
