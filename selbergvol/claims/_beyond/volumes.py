"""Closed forms and series for the volumes."""

from __future__ import annotations

import mpmath as mp
import numpy as np
import sympy as sp
from sympy import Rational, log, pi

from selbergvol import exact, numeric
from selbergvol.claims._model import BEYOND, NO_PLACE, Page, Scope, says
from selbergvol.claims._outcomes import Outcome, against, agreement, identity, ratios
from selbergvol.claims._paper.frobenius import CONTOUR_FACTOR, INTEGRAND
from selbergvol.claims._paper.gl import ORTHOGONAL_VOLUME
from selbergvol.claims._routes import (
    direct_frobenius,
    direct_shell,
    direct_sl,
    frobenius_contour,
    powers_of,
)
from selbergvol.claims._symbolic import (
    HALF,
    N,
    R,
    X,
    at,
    both_ways,
    s,
    selberg_product,
    trial_radius,
)

page = Page(BEYOND)

_G = sp.Symbol("G")
_M = N * (N - 1) / 2 + 1
_HALF_N = sp.floor(N / 2)
_K = selberg_product(_HALF_N, (1 + N % 2) / 2) / (2**_HALF_N * sp.factorial(_HALF_N))
_TWO_SIDED_3 = (
    R**4 / 4 - 2 * R**3 / 3 + R**2 / 4 + log(R) - 1 / (4 * R**2) + 2 / (3 * R**3) - 1 / (4 * R**4)
)


@page(
    "frobenius-meijer",
    NO_PLACE,
    "I^_N by G^(0,N)_(N,N)({1-j/2}; {1-(m+j)/N} | (R^2/N)^N)",
    says("I^_N(R)", 2 * CONTOUR_FACTOR * (2 * pi) ** ((N - 1) / 2) * N ** (HALF - _M) * _G),
    (2, 3, 3),
)
def _frobenius_meijer(stated: sp.Expr, scope: Scope) -> Outcome:
    """By mpmath.meijerg, with m = N(N-1)/2 + 1, against quadrature; 50 digits at most."""
    digits, pairs = min(scope.digits, 50), []
    for n in scope.sizes:
        upper, lower = (
            [1 - HALF * i for i in range(n)],
            [1 - (at(_M, N=n) + i) / n for i in range(n)],
        )
        radius = trial_radius(2 * n)
        g = sp.meijerg(upper, [], [], lower, (radius**2 / n) ** n).evalf(digits + 5)
        derived = exact.meijer_g(n, radius, "frobenius").evalf(digits + 5)
        pairs += against(at(stated, N=n, R=radius, G=g), direct_frobenius(n, radius), derived)
    return agreement(pairs, digits)


@page(
    "frobenius-series",
    NO_PLACE,
    "the proved series give the Frobenius integral",
    says("series/contour integral", 1),
    (3, 5, 12),
)
def _frobenius_series(stated: sp.Expr, scope: Scope) -> Outcome:
    """Talbot's contour on (2.33), at one radius for each of the two series."""
    pairs = []
    for n in scope.sizes:
        for radius in (sp.sqrt(n) * Rational(101, 100), sp.S(n)):
            found = frobenius_contour(at(INTEGRAND, N=n, R=radius), n, radius)
            pairs += [(numeric.sl_integral(n, radius, "frobenius", digits=scope.digits + 5), found)]
            pairs += [(exact.FrobeniusIntegral(n, radius), found)]
    return ratios(stated, pairs, scope.digits)


@page(
    "frobenius-derivatives",
    NO_PLACE,
    "the series give its derivatives too",
    says("series/contour integral", 1),
    (3, 3, 8),
)
def _frobenius_derivatives(stated: sp.Expr, scope: Scope) -> Outcome:
    """Talbot's contour on the first two derivatives of (2.33), one for each series."""
    pairs = []
    for n in scope.sizes:
        for order, radius in ((1, sp.S(n)), (2, sp.sqrt(n) * Rational(21, 20))):
            integrand = at(at(INTEGRAND, N=n).diff(R, order), R=radius)
            found = frobenius_contour(integrand, n, radius)
            pairs += [(exact.FrobeniusIntegral(n, radius, order), found)]
            pairs += [(at(exact.FrobeniusIntegral(n, R).diff(R, order), R=radius), found)]
    return ratios(stated, pairs, scope.digits)


@page(
    "vanishing-order",
    NO_PLACE,
    "J_N vanishes like a power of R - 1",
    says("order", N * (N + 1) / 2 - 1),
    (2, 6, 12),
)
def _vanishing(stated: sp.Expr, scope: Scope) -> Outcome:
    """Differentiating the closed form at R = 1."""

    def order(form: sp.Expr) -> int:
        count, parts = 0, {a: sp.Poly(c.subs(log(R), s), s) for a, c in powers_of(form, R)}
        while sum(part.eval(0) for part in parts.values()) == 0:
            # R d/dR, on R^a times a polynomial in s = log R
            count, parts = count + 1, {a: part * a + part.diff() for a, part in parts.items()}
        return count

    return identity((at(stated, N=n), order(exact.sl_integral(n, R))) for n in scope.sizes)


@page(
    "gl-closed-form",
    NO_PLACE,
    "the closed form of I_N",
    says("closed form/Pfaffian", 1),
    (1, 8, 16),
)
def _gl_closed_form(stated: sp.Expr, scope: Scope) -> Outcome:
    """De Bruijn's Pfaffian, off its removable poles, at other bounds for each N; volumes too."""
    pairs, digits = [], scope.digits + 5
    for n in scope.sizes:
        bounds = trial_radius(n), Rational(5, 4)
        with mp.workdps(3 * scope.digits + 200):
            shift = mp.mpf(10) ** -(scope.digits + 10)
            found = direct_shell(n, shift, 0, mp.log(mp.mpmathify(sp.Mul(*bounds))), mp.exp)
        volume = at(ORTHOGONAL_VOLUME, N=n) ** 2 / 2**n * found
        pairs += [(numeric.gl_integral(n, *bounds, digits=digits), found)]
        pairs += [(numeric.gl_volume(n, *bounds, digits=digits), volume)]
        pairs += [(exact.gl_integral(n, *bounds), found), (exact.gl_volume(n, *bounds), volume)]
    return ratios(stated, pairs, scope.digits)


@page(
    "gl-constant",
    NO_PLACE,
    "the constant that Prop. 2.1 leaves open",
    says("leading constant", _K**2),
    (1, 10, 18),
)
def _gl_constant(stated: sp.Expr, scope: Scope) -> Outcome:
    """The highest term of the closed form, which uses no Selberg integral."""
    tops = {n: powers_of(exact.gl_integral(n, X, 1), X)[0][1] for n in scope.sizes}
    return identity(
        (at(stated, N=n), found)
        for n, top in tops.items()
        for found in (sp.LC(top, log(X)), *both_ways(exact.gl_leading_constant, n))
    )


@page(
    "two-sided-3",
    NO_PLACE,
    "(2.30) in closed form for N = 3",
    says("integral", _TWO_SIDED_3),
    3,
)
def _two_sided_three(stated: sp.Expr, scope: Scope) -> Outcome:
    """Direct symbolic integration."""
    return identity(
        against(stated, direct_sl(3, two_sided=True), exact.sl_integral(3, R, "two-sided"))
    )


@page(
    "two-sided-closed-form",
    NO_PLACE,
    "(2.30) in closed form for every N",
    says("closed form/Fourier integral", 1),
    (4, 6, 7),
)
def _two_sided(stated: sp.Expr, scope: Scope) -> Outcome:
    """Fourier inversion of de Bruijn's Pfaffian in doubles, at another radius for each N."""
    pairs = []
    for n in scope.sizes:
        radius = trial_radius(n)
        half_width = np.log(float(radius))
        # The log-determinant has bounded support, so a fine enough midpoint rule has no aliasing.
        step = np.pi / (n * half_width)
        shifts = 1j * step * (np.arange(20_000) + 0.5)
        found = direct_shell(n, shifts, -half_width, half_width, np.exp).real.sum() * step / np.pi
        pairs += [(part.sl_integral(n, radius, "two-sided"), found) for part in (numeric, exact)]
    return ratios(stated, pairs, 8)
