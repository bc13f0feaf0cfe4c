"""§2.1: the invariant measure, and volumes in GL_N(R)."""

from __future__ import annotations

from functools import cache
from itertools import combinations, permutations
from typing import Any

import numpy as np
import sympy as sp
from sympy import factorial, gamma, log, pi

from selbergvol import exact, numeric
from selbergvol.claims._jacobians import rotation_generators, svd_jacobian, unit, volume_element
from selbergvol.claims._model import Page, Scope, says
from selbergvol.claims._outcomes import (
    Outcome,
    against,
    agreement,
    all_of,
    estimate,
    identity,
    sample_mean,
)
from selbergvol.claims._routes import direct_gl, direct_laguerre, ordered_power_integral, powers_of
from selbergvol.claims._samples import generator
from selbergvol.claims._symbolic import (
    DETERMINANT,
    DIFFERENCES,
    HALF,
    N,
    X,
    at,
    both_ways,
    j,
    product,
    selberg_product,
    sigma,
    value_at,
)

page = Page("2.1")

ORTHOGONAL_VOLUME = 2**N * product(pi ** (j / 2) / gamma(j / 2), 1, N)
_DET_A = sp.Symbol("det_A")


@cache
def _multiplication_jacobians(n: int) -> tuple[sp.Expr, list[sp.Expr]]:
    a = sp.Matrix(n, n, sp.symbols(f"a:{n * n}"))
    units = [unit(n, i, k) for i in range(n) for k in range(n)]
    at_identity = dict(zip(a, sp.eye(n), strict=True))
    sides = [a * e for e in units], [e * a for e in units]
    return a.det(), [volume_element(side, at_identity) for side in sides]


@page(
    "2.1",
    "(2.1)",
    "the Jacobian of multiplication",
    says("d(AG)/dG = d(GA)/dG", _DET_A**N),
    (1, 3, 3),
)
def _multiplication(stated: sp.Expr, scope: Scope) -> Outcome:
    """The determinant of the map on entries, for a symbolic A with positive determinant."""
    found = {n: _multiplication_jacobians(n) for n in scope.sizes}
    return identity(
        (at(stated, N=n, det_A=det), side) for n, (det, sides) in found.items() for side in sides
    )


@page(
    "2.2",
    "(2.2)",
    "the invariant measure on GL_N",
    says("density of the Haar measure", DETERMINANT**-N),
    (1, 3, 3),
)
def _invariance(stated: sp.Expr, scope: Scope) -> Outcome:
    """Multiplication and inversion must keep it, and its integral over (2.4) must be I_N."""
    pairs = []
    for n in scope.sizes:
        density, (det, sides) = at(stated, N=n), _multiplication_jacobians(n)
        pairs += [(at(density, det_G=det * DETERMINANT) * side, density) for side in sides]
        # Orthogonal factors do not change the Jacobian of inversion, so G may be diagonal.
        g = sp.diag(*sp.symbols(f"y:{n}", positive=True))
        changes = [g.inv() * unit(n, i, k) * g.inv() for i in range(n) for k in range(n)]
        inversion = volume_element(changes, dict.fromkeys(g.free_symbols, 1))
        pairs += [(at(density, det_G=1 / g.det()) * inversion, at(density, det_G=g.det()))]
        pairs += [(direct_gl(n, stated), exact.gl_integral(n, X, 1))]
    return identity(pairs)


@page(
    "2.6",
    "(2.6)",
    "the Jacobian of the singular value decomposition",
    says("dM/((O1^T dO1) (O2^T dO2) dsigma)", DIFFERENCES),
    (1, 4, 4),
)
def _svd_jacobian(stated: sp.Expr, scope: Scope) -> Outcome:
    """The determinant of the derivative of (2.5). Claim 2.7 tests the factor 2^-N."""
    return identity((at(stated, N=n), svd_jacobian(n)) for n in scope.sizes)


@page(
    "2.7",
    "(2.7)",
    "the volume in GL_N from the integral I_N",
    says("vol(D)/I_N", ORTHOGONAL_VOLUME**2 / 2**N),
    2,
)
def _gl_volume(stated: sp.Expr, scope: Scope) -> Outcome:
    """Monte Carlo over the entries of the matrix, at R1 R2 = 2 and 3, and the derived volume."""
    matrices = generator().uniform(-1, 1, (200_000, 2, 2))
    largest, least = np.linalg.svdvals(matrices).T
    weights, factor = 16 * (largest <= 1) / (largest * least) ** 2, at(stated, N=2)
    return all_of(
        estimate(
            sample_mean(factor * numeric.gl_integral(2, ratio, 1), weights * (least >= 1 / ratio))
            for ratio in (2, 3)
        ),
        identity([(factor * direct_gl(2), exact.gl_volume(2, X, 1))]),
    )


@page("2.8", "(2.8)", "the volume of O(N)", says("vol(O(N))", ORTHOGONAL_VOLUME), (1, 8, 40))
def _orthogonal_volume(stated: sp.Expr, scope: Scope) -> Outcome:
    """The product of the areas of spheres, each from the last by Wallis's recurrence."""
    wallis = [pi, sp.S(2)]  # integrals of powers of the sine from 0 to pi
    while len(wallis) < scope.sizes.stop:
        wallis.append(wallis[-2] * (len(wallis) - 1) / len(wallis))
    areas = [2 * sp.Mul(*wallis[:size]) for size in range(scope.sizes.stop)]
    return identity(
        (at(stated, N=n), found)
        for n in scope.sizes
        for found in (sp.Mul(*areas[:n]), *both_ways(exact.orthogonal_volume, n))
    )


@page(
    "2.9",
    "(2.9)",
    "the normalisation is a Selberg integral",
    says("S_N", selberg_product(N, 1)),
    (1, 5, 9),
)
def _normalisation(stated: sp.Expr, scope: Scope) -> Outcome:
    """Direct integration over the ordered cube."""
    direct = {n: ordered_power_integral([sp.S(n - i) for i in range(n)]) for n in scope.sizes}
    return identity(
        (at(stated, N=n), found)
        for n, value in direct.items()
        for found in (factorial(n) * value, *both_ways(exact.selberg, n, 1, 1, HALF))
    )


def shell_integral(n: int) -> sp.Expr:
    """Return I_N, the integral in (2.7), scaled so that it runs from 1 to X = R1 R2."""
    values = sp.symbols(f"sigma1:{n + 1}", positive=True)
    factors = [y**-n for y in values] + [y**2 - z**2 for y, z in combinations(values, 2)]
    limits = [(y, 1, upper) for y, upper in zip(values, (X, *values), strict=False)]
    return sp.Integral(sp.Mul(*factors), *limits[::-1])


def shell_average(n: int, corrected: bool) -> sp.Expr:
    """Return the right side of (2.10), in which S_N cancels that of the density (2.9)."""
    values, gap = sp.symbols(f"x1:{n + 1}", positive=True), 1 / (X**2 - 1 if corrected else X**2)
    factors = [(1 + gap - y) ** (-(n + 1) * HALF) for y in values]
    factors += [abs(y - z) for y, z in combinations(values, 2)]
    return sp.Integral(sp.Mul(*factors), *((y, 0, 1) for y in values)) / (2**n * factorial(n))


@page(
    "2.10",
    "(2.10)",
    "I_N as an average, with X = R1 R2",
    says(shell_integral(2), shell_average(2, corrected=False)),
    2,
    corrected=shell_average(2, corrected=True),
)
def _average(stated: sp.Expr, scope: Scope) -> Outcome:
    """The values of both sides at X = 3 and 3/2, and the derived integral; to 10 digits."""
    pairs = []
    for ratio in (sp.S(3), 3 * HALF):
        right, left = (value_at(side, 10, X=ratio) for side in (stated, scope.left))
        pairs += against(right, left, exact.gl_integral(2, ratio, 1))
    return agreement(pairs, 10)


def _growth(stated: sp.Expr, sizes: range, logarithms: int) -> Outcome:
    pairs = []
    for n in sizes:
        power, coefficient = powers_of(exact.gl_integral(n, X, 1), X)[0]
        pairs += [(at(stated, N=n), power), (logarithms, sp.degree(coefficient, log(X)))]
    return identity(pairs)


@page(
    "2.11",
    "(2.11)",
    "growth of I_N for odd N, with one logarithm",
    says("power of R1 R2", (N**2 - 1) / 4),
    (1, 9, 17),
)
def _odd_growth(stated: sp.Expr, scope: Scope) -> Outcome:
    """The highest term of the derived closed form, for the odd N in the range."""
    return _growth(stated, scope.sizes[::2], 1)


@page("2.12", "(2.12)", "growth of I_N for even N", says("power of R1 R2", N**2 / 4), (2, 10, 18))
def _even_growth(stated: sp.Expr, scope: Scope) -> Outcome:
    """The highest term of the derived closed form, for the even N in the range."""
    return _growth(stated, scope.sizes[::2], 0)


@page(
    "remark-2.2-asym",
    "Remark 2.2",
    "the differences are an antisymmetrised monomial",
    says("Asym prod(sigma_l^(2(N-l)))", DIFFERENCES),
    (2, 4, 5),
)
def _antisymmetrised(stated: sp.Expr, scope: Scope) -> Outcome:
    """The signed sum over permutations."""

    def signed_sum(n: int) -> sp.Expr:
        return sp.Add(
            *(
                sp.LeviCivita(*order)
                * sp.Mul(*(sigma[i + 1] ** (2 * (n - 1 - place)) for place, i in enumerate(order)))
                for order in permutations(range(n))
            )
        )

    return identity((at(stated, N=n), signed_sum(n)) for n in scope.sizes)


def _leading_term(integral: sp.Expr) -> sp.Expr:
    power, coefficient = powers_of(integral, X)[0]
    return sp.LT(coefficient, log(X)) * X**power


@page("2.13-2", "(2.13)", "the leading term of I_2", says("leading term", X), 2)
@page("2.13-3", "(2.13)", "the leading term of I_3", says("leading term", X**2 * log(X) / 4), 3)
def _small_leading_terms(stated: sp.Expr, scope: Scope) -> Outcome:
    """Direct symbolic integration of (2.7), with X = R1 R2."""
    integrals = direct_gl(scope.n), exact.gl_integral(scope.n, X, 1)
    return identity(against(stated, *map(_leading_term, integrals)))


@page(
    "remark-2.3-hurwitz",
    "Remark 2.3",
    "Hurwitz's volume of O(N) has a further factor",
    says("embedded volume/vol(O(N))", 2 ** (N * (N - 1) / 4)),
    (2, 5, 10),
)
def _hurwitz(stated: sp.Expr, scope: Scope) -> Outcome:
    """The Gram determinant of the tangent space, in the Euclidean metric of the entries."""
    tangents = {n: sp.Matrix([list(turn) for turn in rotation_generators(n)]) for n in scope.sizes}
    return identity(
        (at(stated, N=n), sp.sqrt((rows * rows.T).det())) for n, rows in tangents.items()
    )


def _laguerre_integrals(n: int) -> list[Any]:
    return [direct_laguerre(n, 0.5), *both_ways(exact.selberg_laguerre, n, HALF, HALF)]


@page(
    "remark-2.3-laguerre",
    "Remark 2.3",
    "the Laguerre integral with exponent -1/2",
    says("integral", pi ** (-N / 2) * factorial(N) * product(gamma(j / 2) ** 2, 1, N)),
    (1, 6, 14),
)
def _laguerre(stated: sp.Expr, scope: Scope) -> Outcome:
    """De Bruijn's Pfaffian of incomplete beta functions."""
    return agreement(
        ((at(stated, N=n), found) for n in scope.sizes for found in _laguerre_integrals(n)),
        scope.digits,
    )


_GAUSSIAN_FACTOR = ORTHOGONAL_VOLUME**2 / (4**N * factorial(N))


@page(
    "remark-2.3-unity",
    "Remark 2.3",
    "the Gaussian integral through (2.6) is 1",
    says("1/integral", _GAUSSIAN_FACTOR),
    (1, 6, 14),
    corrected=pi ** (-(N**2) / 2) * _GAUSSIAN_FACTOR,
)
def _unity(stated: sp.Expr, scope: Scope) -> Outcome:
    """The stated factor times the Laguerre integral, by de Bruijn's Pfaffian."""
    return agreement(
        ((at(stated, N=n) * found, 1) for n in scope.sizes for found in _laguerre_integrals(n)),
        scope.digits,
    )
