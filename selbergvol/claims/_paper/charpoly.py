"""§3: the averaged characteristic polynomial."""

from __future__ import annotations

from collections import Counter
from typing import Any

import mpmath as mp
import sympy as sp
from sympy import Rational, binomial, factorial, gamma, rf

from selbergvol import exact, numeric
from selbergvol.claims._model import Page, Scope, says
from selbergvol.claims._outcomes import Outcome, against, agreement, holds, identity
from selbergvol.claims._paper.operator import GAMMA_RATIO, J_TILDE, g_function
from selbergvol.claims._routes import MAX_DIRECT, direct_mellin, direct_residues, direct_sl
from selbergvol.claims._symbolic import (
    HALF,
    N,
    R,
    along_line,
    at,
    j,
    k,
    product,
    s,
    selberg_product,
    sigma,
    trial_radius,
    value_at,
    x,
)

page = Page("3")

#: The terminating series 2F1(-N, N + s + 1; s; x/R^2).
_HYPERGEOMETRIC = sp.Sum(
    rf(-N, k) * rf(N + s + 1, k) / (rf(s, k) * factorial(k)) * (x / R**2) ** k, (k, 0, N)
)
_SHIFTED = R ** (N * (s + 2)) * GAMMA_RATIO.xreplace({s: s + 2})
_y = sp.IndexedBase("x")
_G_RATIO = sp.Symbol("G_ratio")
_ZEROS = sp.ImmutableMatrix([4436, 57774, 141726, 233579, 315342, 373701]) / 100_000


def _normalisation(point: sp.Expr) -> sp.Expr:
    """Return C_(N, point) of the proof."""
    return selberg_product(N, point / 2)


def _average(n: int, at_x: sp.Expr) -> sp.Expr:
    """Return the mean of ``prod(at_x - x_l)`` under the proof's density, by direct integration."""
    return sp.Add(
        *((-1) ** m * at_x ** (n - m) * direct_mellin(n, m) for m in range(n + 1))
    ) / direct_mellin(n)


def _over_ball(polynomial: sp.Expr, n: int) -> sp.Expr:
    """Integrate over the ball a symmetric polynomial, linear in each x_l = (sigma_l / R)^2."""
    variables = [_y[i + 1] for i in range(n)]
    terms = sp.Poly(polynomial, *variables)
    return sp.Add(
        *(
            terms.coeff_monomial(sp.Mul(*variables[:m])) * direct_residues(n, m) / R ** (2 * m)
            for m in range(n + 1)
        )
    )


@page(
    "3.3",
    "(3.1) to (3.3)",
    "p_N as a contour integral",
    says("p_N(x)", (-1) ** N / J_TILDE * along_line(_SHIFTED * _HYPERGEOMETRIC)),
    (2, 3, 3),
)
def _polynomial(stated: sp.Expr, scope: Scope) -> Outcome:
    """Direct integration of (3.1), at another R, x and c for each N."""
    pairs, observable = [], product(x - sigma[j] ** 2, 1, N)
    for n in scope.sizes:
        radius, point = trial_radius(n), Rational(7 * n, 11)
        pairs += against(
            value_at(stated, scope.digits, N=n, R=radius, x=point, c=HALF * n),
            at(direct_sl(n, observable=observable) / direct_sl(n), R=radius, x=point),
            exact.charpoly(n, radius, point),
        )
    return agreement(pairs, scope.digits)


def _coefficient(polynomial: sp.Expr, index: int) -> sp.Expr:
    return sp.expand_mul(polynomial, deep=False).coeff(x, index)


def _derived_coefficients(n: int, radius: sp.Expr, digits: int) -> list[tuple[Any, Any]]:
    """Return each coefficient from `numeric` and from `exact`."""
    values = numeric.charpoly_coefficients(n, radius, digits=digits + 5)
    polynomial = exact.charpoly(n, radius, x)
    return [(value, _coefficient(polynomial, index)) for index, value in enumerate(values)]


@page(
    "3.4",
    "(3.4)",
    "c_k as a contour integral",
    says(
        "c_k",
        (-1) ** (N - k)
        / (R ** (2 * k) * J_TILDE)
        * binomial(N, k)
        * along_line(
            _SHIFTED * gamma(s) * gamma(N + s + 1 + k) / (gamma(s + k) * gamma(N + s + 1))
        ),
    ),
    (2, 4, 10),
)
def _coefficients(stated: sp.Expr, scope: Scope) -> Outcome:
    """Aomoto's residues at another R and c for each N, and direct integration up to N = 5."""
    pairs = []
    for n in scope.sizes:
        radius = trial_radius(n)
        for index, found in enumerate(_derived_coefficients(n, radius, scope.digits)):
            value = value_at(stated, scope.digits, N=n, R=radius, k=index, c=HALF * n)
            pairs += against(value, *found)
            if n <= MAX_DIRECT:
                mean = at(direct_residues(n, n - index) / direct_residues(n), R=radius)
                pairs.append((value, (-1) ** (n - index) * mean))
    return agreement(pairs, scope.digits)


def _g_ratio(n: int, index: int, radius: sp.Expr, digits: int) -> sp.Expr:
    upper = [-HALF * i for i in (*range(-2, n), n - 1 + index, n + index)]
    lower = [-HALF * i for i in (*range(n - 1, 2 * n + 1), index - 2, index - 1)]
    # mpmath answers wrongly if equal parameters are left in.
    upper, lower = (
        [*(Counter(a) - Counter(b)).elements()] for a, b in ((upper, lower), (lower, upper))
    )
    return (sp.meijerg(upper, [], [], lower, radius ** (2 * n)) / g_function(n, radius)).evalf(
        digits
    )


@page(
    "3.4-meijer",
    "(3.4)",
    "c_k as a ratio of G-functions",
    says("c_k", (-1) ** (N - k) / R ** (2 * (k - N)) * binomial(N, k) * _G_RATIO),
    (2, 3, 4),
)
def _meijer(stated: sp.Expr, scope: Scope) -> Outcome:
    """By mpmath.meijerg for every k, at another radius for each N; 50 digits at most."""
    digits, pairs = min(scope.digits, 50), []
    for n in scope.sizes:
        radius = trial_radius(n)
        for index, found in enumerate(_derived_coefficients(n, radius, digits)):
            ratio = _g_ratio(n, index, radius, digits + 5)
            pairs += against(at(stated, N=n, R=radius, k=index, G_ratio=ratio), *found)
    return agreement(pairs, digits)


@page(
    "prop-3.1-scaling",
    "proof of Prop. 3.1",
    "the product under the average",
    says("prod(x - sigma_l^2)/R^(2N)", product(x - _y[j] / R**2, 1, N)),
    (1, 3, 6),
    corrected=product(x / R**2 - _y[j], 1, N),
)
def _scaled_product(stated: sp.Expr, scope: Scope) -> Outcome:
    """The determinant of x - M^T M with sigma_l^2 = R^2 x_l, and its mean against p_N."""
    pairs = []
    for n in scope.sizes:
        form, mirror = at(stated, N=n), sp.eye(n) - sp.ones(n) * 2 / n
        gram = mirror * sp.diag(*(R**2 * _y[i + 1] for i in range(n))) * mirror
        pairs += [(form * R ** (2 * n), (x * sp.eye(n) - gram).det("laplace"))]
        mean, derived = R ** (2 * n) * _over_ball(form, n), exact.charpoly(n, R, x)
        pairs += [
            (sp.expand(mean).coeff(x, i) / direct_residues(n), _coefficient(derived, i))
            for i in range(n + 1)
        ]
    return identity(pairs)


@page(
    "prop-3.1-average",
    "proof of Prop. 3.1",
    "the average in terms of 2F1",
    says(
        "mean of prod(x/R^2 - x_l)",
        (-1) ** N * _normalisation(s + 1) / _normalisation(s) * _HYPERGEOMETRIC,
    ),
    (1, 4, 6),
    corrected=(-1) ** N * _normalisation(s + 2) / _normalisation(s) * _HYPERGEOMETRIC,
)
def _hypergeometric_average(stated: sp.Expr, scope: Scope) -> Outcome:
    """Direct integration over the ordered cube, for symbolic s, x and R."""
    pairs = []
    for n in scope.sizes:
        form = at(stated, N=n)
        above, below = (exact.selberg(n, point / 2, 1, HALF) for point in (s + 2, s))
        pairs += [(form, _average(n, x / R**2)), (at(form, x=0), (-1) ** n * above / below)]
    return identity(pairs)


@page(
    "zeros",
    "after Prop. 3.1",
    "the six zeros at R = 2, cut to five decimals",
    says("zeros", _ZEROS),
    6,
)
def _six_zeros(stated: sp.Expr, scope: Scope) -> Outcome:
    """Certified root isolation."""
    zeros = numeric.charpoly_zeros(6, 2)
    return holds(
        0 <= zero - float(printed) < 1e-5 for printed, zero in zip(stated, zeros, strict=True)
    )


@page(
    "zeros-product",
    "after Prop. 3.1",
    "the zeros lie in (0, R^2) and multiply to 1",
    says("product of the zeros", 1),
    (2, 10, 60),
)
def _product_of_zeros(stated: sp.Expr, scope: Scope) -> Outcome:
    """Certified root isolation at R = 2; only the zeros in (0, 4) are multiplied."""
    zeros = (numeric.charpoly_zeros(n, 2, digits=scope.digits + 5) for n in scope.sizes)
    return agreement(
        ((stated, mp.fprod(z for z in row if 0 < z < 4)) for row in zeros), scope.digits
    )
