"""§2.2, from (2.31): Frobenius-norm balls in SL_N(R)."""

from __future__ import annotations

import mpmath as mp
import sympy as sp
from sympy import Rational, factorial, gamma, pi

from selbergvol import exact, numeric
from selbergvol.claims._model import Page, Scope, says
from selbergvol.claims._outcomes import Outcome, against, agreement, holds, identity
from selbergvol.claims._paper.operator import (
    ANGULAR_FACTOR,
    second_power,
    small_constants,
    volume_by_cone,
)
from selbergvol.claims._routes import direct_frobenius, direct_laguerre
from selbergvol.claims._symbolic import (
    DIFFERENCES,
    HALF,
    N,
    R,
    along_line,
    at,
    both_ways,
    j,
    mu,
    product,
    r,
    s,
    sigma,
    t,
    trial_radius,
    value_at,
    x,
)

page = Page("2.2")

_DEGREE = s * N / 2 + N * (N - 1) / 2
_GAMMAS = product(gamma(s / 2 + (N - j) / 2) * gamma(1 + j / 2) / gamma(3 * HALF), 1, N)
_REMARK_GAMMAS = product(
    gamma(1 + (j + 1) / 2) * gamma(s / 2 + 1 + j / 2) / gamma(3 * HALF), 0, N - 1
)
_C_HAT = (
    2
    / (4**N * gamma(N / 2) * gamma(N * (N - 1) / 2 + 1))
    * product(gamma(j / 2) ** 2 / gamma(3 * HALF), 1, N)
)
CONTOUR_FACTOR = (
    R ** (N * (N - 1)) / (2**N * factorial(N)) * product(gamma(1 + j / 2) / gamma(3 * HALF), 1, N)
)
_ON_LINE = product(gamma(s / 2 + (N - j) / 2), 1, N) / gamma(_DEGREE + 1) * R ** (s * N)
INTEGRAND = CONTOUR_FACTOR * _ON_LINE
_POINTS = Rational(3, 2), Rational(13, 4)


def _fixed_trace(n: int, point: sp.Expr) -> mp.mpf:
    """Return D_N(1): by homogeneity, the Laguerre integral is this times a gamma function."""
    return direct_laguerre(n, float(point) / 2) / mp.gamma(float(n * (point + n - 1)) / 2)


@page(
    "2.32",
    "(2.32)",
    "the volume from the Frobenius integral",
    says("vol(D)/I^_N", ANGULAR_FACTOR),
    (2, 3, 3),
)
def _volume(stated: sp.Expr, scope: Scope) -> Outcome:
    """N times the Lebesgue volume of Siegel's cone, by Monte Carlo at R = 5/2."""
    return volume_by_cone(stated, scope, "frobenius")


@page(
    "2.33",
    "(2.33)",
    "the Frobenius integral as a contour integral",
    says("I^_N(R)", CONTOUR_FACTOR * along_line(_ON_LINE)),
    (2, 3, 3),
)
def _contour(stated: sp.Expr, scope: Scope) -> Outcome:
    """Quadrature of (2.32), at another R and c for each N."""
    pairs = []
    for n in scope.sizes:
        radius = trial_radius(n)
        pairs += against(
            value_at(stated, scope.digits, N=n, R=radius, c=HALF * n),
            direct_frobenius(n, radius),
            exact.sl_integral(n, radius, "frobenius"),
        )
    return agreement(pairs, scope.digits)


@page("2.34", "(2.34)", "the integral from its shells", says("(d I^_N/dr)/K_N(r, 1)", 2 * r), 2)
def _shells(stated: sp.Expr, scope: Scope) -> Outcome:
    """K_2 from the Jacobian of its two delta functions, against the derived integral."""
    a, b = sp.symbols("a b", positive=True)
    shell = (a**2 - b**2) / sp.Matrix([a**2 + b**2, a * b]).jacobian([a, b]).det()
    return identity([(stated * shell, exact.sl_integral(2, r, "frobenius").diff(r))])


@page(
    "2.35",
    "(2.35)",
    "the radius scales out of the transform",
    says("factor", r ** (N * (s + N - 1) - 2)),
    (1, 4, 5),
)
def _scaling(stated: sp.Expr, scope: Scope) -> Outcome:
    """Scaling each singular value by r, in the integrand, differentials and delta function."""
    pairs = []
    for n in scope.sizes:
        integrand = at(DIFFERENCES * product(sigma[j] ** (s - 1), 1, N), N=n)
        scaled = integrand.xreplace({sigma[i]: r * sigma[i] for i in range(1, n + 1)})
        shell = exact.mellin_integrand(n, r, s, "frobenius").diff(r) / r
        pairs += against(
            at(stated, N=n),
            sp.factor_terms(sp.expand_power_base(scaled)) / integrand * r**n / r**2,
            shell / at(shell, r=1),
        )
    return identity(pairs)


@page(
    "2.36",
    "(2.36)",
    "the fixed-trace Selberg integral",
    says("D_N(1)", _GAMMAS / gamma(_DEGREE)),
    (1, 5, 14),
)
def _fixed_trace_value(stated: sp.Expr, scope: Scope) -> Outcome:
    """De Bruijn's Pfaffian of incomplete beta functions, at two values of s."""
    return agreement(
        (
            (at(stated, N=n, s=p), found)
            for n in scope.sizes
            for p in _POINTS
            for found in (_fixed_trace(n, p), *both_ways(exact.selberg_fixed_trace, n, p / 2, HALF))
        ),
        scope.digits,
    )


@page(
    "prop-2.9-transform",
    "proof of Prop. 2.9",
    "the transform after integrating over r",
    says("transform", INTEGRAND),
    (1, 4, 8),
)
def _integrated_transform(stated: sp.Expr, scope: Scope) -> Outcome:
    """(2.35) integrated as in (2.34), with de Bruijn's Pfaffian, at two values of s and R."""
    pairs = []
    for n in scope.sizes:
        for point, radius in zip(_POINTS, (trial_radius(0), trial_radius(n)), strict=True):
            radial = sp.integrate(2 * r ** (n * (point + n - 1) - 1), (r, 0, radius))
            pairs += against(
                at(stated, N=n, s=point, R=radius),
                radial / (2**n * factorial(n)) * _fixed_trace(n, point),
                *both_ways(exact.mellin_integrand, n, radius, point, "frobenius"),
            )
    return agreement(pairs, scope.digits)


@page(
    "remark-2.10-laplace",
    "Remark 2.10",
    "the Laplace transform of D_N",
    says("transform", mu**-_DEGREE * _REMARK_GAMMAS),
    (1, 5, 14),
    corrected=mu**-_DEGREE * _GAMMAS,
)
def _laplace(stated: sp.Expr, scope: Scope) -> Outcome:
    """De Bruijn's Pfaffian of incomplete beta functions, at three pairs of s and mu."""
    pairs = []
    for n in scope.sizes:
        for p, rate in zip((*_POINTS, sp.S(5)), (Rational(5, 2), Rational(3, 4), 1), strict=True):
            pairs += [
                (at(stated, N=n, s=p, mu=rate), direct_laguerre(n, float(p) / 2, float(rate)))
            ]
            pairs += [(at(stated, N=n, s=p, mu=1), exact.selberg_laguerre(n, p / 2, HALF))]
    return agreement(pairs, scope.digits)


@page(
    "remark-2.10-trace",
    "Remark 2.10",
    "D_N at any trace",
    says("D_N(t)", t**_DEGREE * _REMARK_GAMMAS / gamma(_DEGREE)),
    (1, 2, 2),
    corrected=t ** (_DEGREE - 1) * _GAMMAS / gamma(_DEGREE),
)
def _any_trace(stated: sp.Expr, scope: Scope) -> Outcome:
    """Direct symbolic integration, at s = 4 and 6."""

    def direct(n: int, power: int) -> sp.Expr:
        return (
            t**power
            if n == 1
            else 2 * sp.integrate((x * (t - x)) ** power * (t - 2 * x), (x, 0, t / 2))
        )

    pairs = []
    for n in scope.sizes:
        for k in (1, 2):
            form = at(stated, N=n, s=2 * k + 2)
            pairs += [
                (form, direct(n, k)),
                (at(form, t=1), exact.selberg_fixed_trace(n, k + 1, HALF)),
            ]
    return identity(pairs)


@page(
    "remark-2.11",
    "Remark 2.11",
    "the Frobenius integral for N = 2",
    says("I^_2(R)", R**2 / 2 - 1),
    2,
)
def _plane(stated: sp.Expr, scope: Scope) -> Outcome:
    """Direct integration up to a largest singular value x, and the derived residues."""
    direct = sp.integrate((t**2 - t**-2) / t, (t, 1, x))
    return identity(
        [
            (at(stated, R=sp.sqrt(x**2 + x**-2)), direct),
            (stated, exact.sl_integral(2, R, "frobenius")),
        ]
    )


@page(
    "2.37",
    "(2.37)",
    "the error after the leading Frobenius term",
    says("power of R", N * (N - 2)),
    (2, 10, 50),
)
def _error_term(stated: sp.Expr, scope: Scope) -> Outcome:
    """The second residue of the derived integrand."""
    return second_power(stated, scope, "frobenius")


@page("2.38", "(2.38)", "the leading Frobenius constant", says("C^_N", _C_HAT), (1, 12, 50))
def _leading_constant(stated: sp.Expr, scope: Scope) -> Outcome:
    """The first residue of the derived integrand."""
    return identity(
        (at(stated, N=n), found)
        for n in scope.sizes
        for found in (
            exact.expansion(n, 1, "frobenius", terms=1),
            *both_ways(exact.leading_constant, n, "frobenius"),
        )
    )


@page(
    "2.40",
    "(2.40)",
    "the Frobenius constants for N = 2",
    says("(C^_2, k_2)", sp.ImmutableMatrix([HALF, pi**2])),
    2,
)
@page(
    "2.41",
    "(2.41)",
    "the Frobenius constants for N = 3",
    says("(C^_3, k_3)", sp.ImmutableMatrix([Rational(1, 48), pi**4 / 3])),
    3,
)
def _small_constants(stated: sp.Expr, scope: Scope) -> Outcome:
    """The derived constant, and (2.8)."""
    return small_constants(stated, scope.n, "frobenius")


@page(
    "frobenius-below-operator",
    "after (2.41)",
    "the Frobenius ball is the smaller",
    says("I^_N/J_N and C^_N/C_N", 1, sp.Le),
    (2, 6, 20),
)
def _ordering(stated: sp.Expr, scope: Scope) -> Outcome:
    """The two derived integrals at R = 5 and 1000, and their leading constants."""
    ratios = [
        exact.leading_constant(n, "frobenius") / exact.leading_constant(n) for n in scope.sizes
    ]
    ratios += [
        numeric.sl_integral(n, radius, "frobenius", digits=30)
        / numeric.sl_integral(n, radius, digits=30)
        for n in scope.sizes
        for radius in (5, 1000)
    ]
    return holds(ratio <= stated for ratio in ratios)
