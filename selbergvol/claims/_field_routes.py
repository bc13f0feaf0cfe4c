"""Independent evaluations of the integrals over C and H, by expanding the Vandermonde factor."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache
from itertools import combinations
from math import prod
from typing import Any

import mpmath as mp
import sympy as sp

from selbergvol.claims._routes import by_partial_fractions, circle_integrals, frobenius_contour
from selbergvol.claims._symbolic import R, at, s

BETAS = {"complex": 2, "quaternion": 4}
_RATIONAL, _S = sp.field("s", sp.QQ)


def by_monomials(
    n: int, power: int, integral: Callable[[Sequence[int]], Any], raised: int = 0
) -> Any:
    """Expand ``e_raised`` times an even power of the differences, and integrate each monomial."""
    ring, *variables = sp.ring(sp.symbols(f"y:{n}"), sp.ZZ)
    differences = prod((a - b for a, b in combinations(variables, 2)), start=ring.one)
    polynomial = differences**power * sum(map(prod, combinations(variables, raised)))
    # The monomials of one orbit have the same integral.
    orbits = dict[tuple[int, ...], int]()
    for powers, coefficient in polynomial.terms():
        key = tuple(sorted(powers))
        orbits[key] = orbits.get(key, 0) + int(coefficient)
    return sum(coefficient * integral(powers) for powers, coefficient in orbits.items())


def _of_s(fraction: Any) -> sp.Expr:
    return sp.factor(fraction.as_expr(s))


def _over_cube(n: int, beta: int, raised: int = 0) -> sp.Expr:
    total = by_monomials(n, beta, lambda powers: 1 / prod(_S + 2 * p for p in powers), raised)
    return _of_s(total) / sp.factorial(n)


def _over_sphere(n: int, beta: int) -> sp.Expr:
    """Use Dirichlet's integral, with each gamma function above the line moved to s/2."""
    rising = by_monomials(
        n,
        beta,
        lambda powers: prod((_S / 2 + i for p in powers for i in range(p)), start=_RATIONAL.one),
    )
    below = 2**n * sp.factorial(n) * sp.gamma(n * (s + beta * (n - 1)) / 2 + 1)
    return _of_s(rising) * sp.gamma(s / 2) ** n / below


#: The transform at R = 1.
_BALLS = {"operator": _over_cube, "frobenius": _over_sphere}
FIELD_NORMS = tuple(_BALLS)


@cache
def transform(n: int, norm: str, field: str) -> sp.Expr:
    """Return the Mellin transform in the determinant of the integral over a ball."""
    beta = BETAS[field]
    return _BALLS[norm](n, beta) * R ** (n * s + beta * n * (n - 1))


@cache
def operator_form(n: int, field: str, raised: int = 0) -> sp.Expr:
    """Return the integral of ``e_raised(sigma**2)`` over an operator-norm ball."""
    beta = BETAS[field]
    return by_partial_fractions(_over_cube(n, beta, raised), n, beta * n * (n - 1) + 2 * raised)


@cache
def _inverse(n: int, norm: str, field: str, radius: sp.Expr, order: int, digits: int) -> mp.mpf:
    if norm == "operator":
        return mp.mpf(at(operator_form(n, field).diff(R, order), R=radius).evalf(digits, maxn=2000))
    integrand = at(transform(n, norm, field).diff(R, order), R=radius)
    return frobenius_contour(integrand, n, radius)


def ball_integral(n: int, norm: str, field: str, radius: sp.Expr, order: int = 0) -> mp.mpf:
    """Return the integral or a derivative in R: by partial fractions, or on Talbot's contour."""
    return _inverse(n, norm, field, radius, order, mp.mp.dps)


@cache
def _first_residues(n: int, norm: str, field: str, radius: sp.Expr, digits: int) -> list[mp.mpf]:
    return circle_integrals(at(transform(n, norm, field), R=radius), (0, -2))


def first_residues(n: int, norm: str, field: str, radius: sp.Expr) -> list[mp.mpf]:
    """Return the residues of `transform` at s = 0 and s = -2."""
    return _first_residues(n, norm, field, radius, mp.mp.dps)


@cache
def gaussian_angular_factor(n: int, field: str) -> sp.Expr:
    """Return the volume over the integral, from the Gaussian integral over all matrices.

    In singular values, dM is a constant times ``prod(sigma**(beta - 1))`` times the differences.
    """
    beta = BETAS[field]
    radial = by_monomials(n, beta, lambda powers: prod(sp.gamma(p + beta // 2) / 2 for p in powers))
    whole = sp.pi ** (beta * n * n // 2) * sp.factorial(n) / radial
    return whole / (2 * sp.pi) if field == "complex" else whole
