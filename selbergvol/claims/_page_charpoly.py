"""§3: the averaged characteristic polynomial."""

from __future__ import annotations

from collections import Counter

import mpmath as mp
import sympy as sp
from sympy import Rational, binomial, factorial, gamma, log, rf

from selbergvol import exact, numeric
from selbergvol.claims._model import Page, Scope, says
from selbergvol.claims._outcomes import Outcome, agreement, holds, identity
from selbergvol.claims._page_operator import GAMMA_RATIO, g_function
from selbergvol.claims._routes import contour_integral, direct_mellin, direct_sl
from selbergvol.claims._symbolic import HALF, N, R, at, j, k, product, s, sigma, x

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
    return exact.selberg(N, point / 2, 1, HALF)


def _average(n: int, at_x: sp.Expr) -> sp.Expr:
    """Return the mean of ``prod(at_x - x_l)`` under the proof's density, by direct integration."""
    return sp.Add(
        *((-1) ** m * at_x ** (n - m) * direct_mellin(n, m) for m in range(n + 1))
    ) / direct_mellin(n)


def _over_j_tilde(integrand: sp.Expr, n: int) -> mp.mpf:
    return contour_integral(integrand, n * log(2)) / contour_integral(
        at(R ** (N * s) * GAMMA_RATIO, N=n, R=2), n * log(2)
    )


@page(
    "3.3",
    "(3.1) to (3.3)",
    "p_N as a contour integral",
    says("integrand over J~_N", (-1) ** N * _SHIFTED * _HYPERGEOMETRIC),
    (2, 3, 3),
)
def _polynomial(stated: sp.Expr, scope: Scope) -> Outcome:
    """Talbot's contour at R = 2 and x = 7/10, against direct symbolic integration of (3.1)."""
    point, observable = Rational(7, 10), product(x - sigma[j] ** 2, 1, N)
    direct = {n: direct_sl(n, observable=observable) / direct_sl(n) for n in scope.sizes}
    return agreement(
        (
            (_over_j_tilde(at(stated, N=n, R=2, x=point), n), at(mean, R=2, x=point))
            for n, mean in direct.items()
        ),
        scope.digits,
    )


@page(
    "3.4",
    "(3.4)",
    "c_k as a contour integral",
    says(
        "integrand over J~_N",
        (-1) ** (N - k)
        / R ** (2 * k)
        * binomial(N, k)
        * _SHIFTED
        * gamma(s)
        * gamma(N + s + 1 + k)
        / (gamma(s + k) * gamma(N + s + 1)),
    ),
    (2, 4, 10),
)
def _coefficients(stated: sp.Expr, scope: Scope) -> Outcome:
    """Talbot's contour at R = 2 for k = N - 1, against the residues of Aomoto's integral."""
    return agreement(
        (
            (
                _over_j_tilde(at(stated, N=n, R=2, k=n - 1), n),
                numeric.charpoly_coefficients(n, 2, digits=scope.digits + 5)[n - 1],
            )
            for n in scope.sizes
        ),
        scope.digits,
    )


def _g_ratio(n: int, index: int, digits: int) -> sp.Expr:
    upper = [-HALF * i for i in (*range(-2, n), n - 1 + index, n + index)]
    lower = [-HALF * i for i in (*range(n - 1, 2 * n + 1), index - 2, index - 1)]
    # mpmath answers wrongly if equal parameters are left in.
    upper, lower = (
        [*(Counter(a) - Counter(b)).elements()] for a, b in ((upper, lower), (lower, upper))
    )
    return (sp.meijerg(upper, [], [], lower, 3 ** (2 * n)) / g_function(n, 3)).evalf(digits)


@page(
    "3.4-meijer",
    "(3.4)",
    "c_k as a ratio of G-functions",
    says("c_k", (-1) ** (N - k) / R ** (2 * (k - N)) * binomial(N, k) * _G_RATIO),
    (2, 3, 4),
)
def _meijer(stated: sp.Expr, scope: Scope) -> Outcome:
    """By mpmath.meijerg at R = 3 for every k, against exact residues; 50 digits at most."""
    digits = min(scope.digits, 50)
    return agreement(
        (
            (at(stated, N=n, R=3, k=index, G_ratio=_g_ratio(n, index, digits + 5)), value)
            for n in scope.sizes
            for index, value in enumerate(numeric.charpoly_coefficients(n, 3, digits=digits + 5))
        ),
        digits,
    )


@page(
    "prop-3.1-scaling",
    "proof of Prop. 3.1",
    "the product under the average",
    says("prod(x - sigma_l^2)/R^(2N)", product(x - _y[j] / R**2, 1, N)),
    (1, 3, 6),
    corrected=product(x / R**2 - _y[j], 1, N),
)
def _scaled_product(stated: sp.Expr, scope: Scope) -> Outcome:
    """Substituting sigma_l^2 = R^2 x_l, which maps the ball to the unit cube."""
    substituted = product(x - R**2 * _y[j], 1, N) / R ** (2 * N)
    return identity((at(stated, N=n), at(substituted, N=n)) for n in scope.sizes)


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
    """Direct integration over the ordered cube, for symbolic s and x."""
    return identity((at(stated, N=n, R=1), _average(n, x)) for n in scope.sizes)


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
