"""Results that go beyond the paper."""

from __future__ import annotations

from functools import cache

import mpmath as mp
import numpy as np
import sympy as sp
from sympy import Rational, log, pi, zeta

import selbergvol
from selbergvol import exact, numeric
from selbergvol.claims._model import BEYOND, Page, Scope, says
from selbergvol.claims._outcomes import Outcome, agreement, fit, identity
from selbergvol.claims._page_frobenius import INTEGRAND, growth_rate
from selbergvol.claims._page_space import share_below
from selbergvol.claims._routes import (
    contour_integral,
    direct_frobenius,
    direct_shell,
    direct_sl,
    powers_of,
)
from selbergvol.claims._samples import SEED, haar_lattices, lengths
from selbergvol.claims._symbolic import HALF, N, R, X, at, j, product, s

page = Page(BEYOND)

_PLACE = "beyond the paper"
_G = sp.Symbol("G")
_M = N * (N - 1) / 2 + 1
_P = (
    R ** (N * (N - 1))
    / (2**N * sp.factorial(N))
    * product(sp.gamma(1 + j / 2) / sp.gamma(3 * HALF), 1, N)
)
_POINTS = Rational(1, 2), Rational(3, 4), Rational(9, 10), sp.S.One


@page(
    "frobenius-meijer",
    _PLACE,
    "I^_N by G^(0,N)_(N,N)({1-j/2}; {1-(m+j)/N} | (R^2/N)^N)",
    says("I^_N(R)", 2 * _P * (2 * pi) ** ((N - 1) / 2) * N ** (HALF - _M) * _G),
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
        g = sp.meijerg(upper, [], [], lower, Rational(16, n) ** n).evalf(digits + 5)
        pairs.append((at(stated, N=n, R=4, G=g), direct_frobenius(n, 4)))
    return agreement(pairs, digits)


@page(
    "frobenius-series",
    _PLACE,
    "the proved series give the Frobenius integral",
    says("series/contour integral", 1),
    (3, 5, 12),
)
def _frobenius_series(stated: sp.Expr, scope: Scope) -> Outcome:
    """Talbot's contour on (2.33), at one radius for each of the two series."""
    pairs = []
    for n in scope.sizes:
        for radius in (sp.sqrt(n) * Rational(101, 100), sp.S(n)):
            series = numeric.sl_integral(n, radius, "frobenius", digits=scope.digits + 5)
            pairs.append(
                (
                    stated,
                    series / contour_integral(at(INTEGRAND, N=n, R=radius), growth_rate(n, radius)),
                )
            )
    return agreement(pairs, scope.digits)


@page(
    "vanishing-order",
    _PLACE,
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
    "gl-closed-form", _PLACE, "the closed form of I_N", says("closed form/Pfaffian", 1), (1, 8, 16)
)
def _gl_closed_form(stated: sp.Expr, scope: Scope) -> Outcome:
    """De Bruijn's Pfaffian at R1 R2 = 3, with its exponents moved off their removable poles."""
    with mp.workdps(3 * scope.digits + 200):
        shift = mp.mpf(10) ** -(scope.digits + 10)
        direct = {n: direct_shell(n, shift, 0, mp.log(3), mp.exp) for n in scope.sizes}
    return agreement(
        (
            (stated, numeric.gl_integral(n, 3, 1, digits=scope.digits + 5) / value)
            for n, value in direct.items()
        ),
        scope.digits,
    )


@page(
    "gl-constant",
    _PLACE,
    "the constant that Prop. 2.1 leaves open",
    says("leading constant", exact.gl_leading_constant(N)),
    (1, 10, 18),
)
def _gl_constant(stated: sp.Expr, scope: Scope) -> Outcome:
    """The highest term of the closed form, which uses no Selberg integral."""
    tops = {n: powers_of(exact.gl_integral(n, X, 1), X)[0][1] for n in scope.sizes}
    return identity((at(stated, N=n), sp.LC(top, log(X))) for n, top in tops.items())


@page(
    "two-sided-3",
    _PLACE,
    "(2.30) in closed form for N = 3",
    says("integral", exact.sl_integral(3, R, "two-sided")),
    3,
)
def _two_sided_three(stated: sp.Expr, scope: Scope) -> Outcome:
    """Direct symbolic integration."""
    return identity([(stated, direct_sl(3, two_sided=True))])


@page(
    "two-sided-closed-form",
    _PLACE,
    "(2.30) in closed form for every N",
    says("closed form/Fourier integral", 1),
    (4, 6, 7),
)
def _two_sided(stated: sp.Expr, scope: Scope) -> Outcome:
    """Fourier inversion of de Bruijn's Pfaffian at R = 4, in doubles."""
    pairs, half_width = [], np.log(4)
    for n in scope.sizes:
        # The log-determinant has bounded support, so a fine enough midpoint rule has no aliasing.
        step = np.pi / (n * half_width)
        transform = direct_shell(
            n, 1j * step * (np.arange(20_000) + 0.5), -half_width, half_width, np.exp
        )
        pairs.append(
            (stated, numeric.sl_integral(n, 4, "two-sided") / (transform.real.sum() * step / np.pi))
        )
    return agreement(pairs, 8)


@cache
def _norms(n: int, norm: str) -> np.ndarray:
    values = selbergvol.sampling.singular_values(n, 4, 20_000, norm, rng=SEED)
    return np.asarray(values[:, 0] if norm == "operator" else lengths(values))


@page(
    "exact-sampler",
    _PLACE,
    "the bidiagonal samplers have the law of the norm",
    says("sampled law/derived law", 1),
    (3, 5, 12),
)
def _exact_sampler(stated: sp.Expr, scope: Scope) -> Outcome:
    """Kolmogorov's test of 20000 draws at R = 4, for the operator and Frobenius norms."""
    cases = [(n, norm) for n in scope.sizes for norm in ("operator", "frobenius")]
    return fit(
        (
            lambda r, n=n, norm=norm: (
                float(stated) * numeric.sl_integral(n, r, norm) / numeric.sl_integral(n, 4, norm)
            ),
            _norms(n, norm),
        )
        for n, norm in cases
    )


@page(
    "first-minimum-3",
    _PLACE,
    "the law of the first minimum, for s <= 1",
    says("P(lambda_1 <= s)", (2 * pi * s**3 / 3 - 11 * s**6 / 12) / zeta(3)),
    3,
)
def _first_minimum(stated: sp.Expr, scope: Scope) -> Outcome:
    """The shares of 200000 Haar lattices below four values of s."""
    return share_below(stated, 0, _POINTS)


@page(
    "second-minimum-3",
    _PLACE,
    "the law of the second minimum, for s <= 1",
    says("P(lambda_2 <= s)", s**6 / (2 * zeta(3))),
    3,
)
def _second_minimum(stated: sp.Expr, scope: Scope) -> Outcome:
    """The shares of 200000 Haar lattices below four values of s."""
    return share_below(stated, 1, _POINTS)


@page(
    "hecke",
    _PLACE,
    "Hecke points have the law of the Siegel sampler",
    says("Hecke law/Siegel law", 1),
    (2, 3, 4),
)
def _hecke(stated: sp.Expr, scope: Scope) -> Outcome:
    """Kolmogorov's test of 3000 last minima, against the law in 200000 exact lattices."""
    rows = []
    for n in scope.sizes:
        exact_minima = np.sort(lengths(haar_lattices(n))[:, -1])
        sample = lengths(selbergvol.lattices.sample(n, 3000, method="hecke", rng=SEED))[:, -1]
        rows.append(
            (
                lambda v, known=exact_minima: float(stated) * known.searchsorted(v) / len(known),
                sample,
            )
        )
    return fit(rows)
