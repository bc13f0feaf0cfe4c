"""§2.2, to Remark 2.8: operator-norm balls in SL_N(R)."""

from __future__ import annotations

import sympy as sp
from sympy import Rational, factorial, floor, gamma, log, pi

from selbergvol import exact, numeric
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
from selbergvol.claims._paper.gl import ORTHOGONAL_VOLUME
from selbergvol.claims._routes import (
    MAX_DIRECT,
    direct_mellin,
    direct_residues,
    direct_sl,
    powers_of,
)
from selbergvol.claims._samples import cone_volumes
from selbergvol.claims._symbolic import (
    HALF,
    N,
    R,
    along_line,
    at,
    both_ways,
    j,
    product,
    s,
    selberg_product,
    trial_radius,
    value_at,
    w,
)

page = Page("2.2")

_GAMMAS = product(gamma(1 + j / 2) * gamma(3 * HALF + j / 2) / gamma(3 * HALF), 0, N - 1)
_A = R ** (N**2 - N) / (2**N * factorial(N)) * _GAMMAS
_B = 2 ** (N * (N - 1) / 2) / factorial(N) * _GAMMAS
_RATIONAL = w ** -floor((N + 1) / 2) / product(
    (w**2 - (N - j) ** 2) ** floor((j + 1) / 2), 1, N - 1
)
_C = (
    2
    / (4**N * gamma(N / 2))
    * product(
        gamma(1 + j / 2) / gamma(3 * HALF) * gamma((1 + j) / 2) ** 2 / gamma((N + 1 + j) / 2),
        0,
        N - 1,
    )
)

ANGULAR_FACTOR = ORTHOGONAL_VOLUME**2 / 2 ** (N + 1)
GAMMA_RATIO = product(gamma((s + j) / 2) / gamma((s + N + 1 + j) / 2), 0, N - 1)
J_TILDE = along_line(R ** (N * s) * GAMMA_RATIO)
J_3 = (R**6 - R**-6) / 24 - (R**3 - R**-3) / 3 + 3 * log(R) / 2
#: Stands for the G-function of (2.23), whose number of parameters depends on N.
G = sp.Symbol("G")


def _transforms(n: int) -> list[sp.Expr]:
    """Return the Mellin transform by direct integration, and as the package has it."""
    return [R ** (n * (s + n - 1)) * direct_mellin(n), *both_ways(exact.mellin_integrand, n, R, s)]


@page(
    "2.16",
    "(2.15), (2.16)",
    "J_N as the contour integral of a rational function",
    says("integrand", _B * R ** (N * w) * _RATIONAL),
    (1, 5, 8),
)
def _rational_integrand(stated: sp.Expr, scope: Scope) -> Outcome:
    """The Mellin transform of (2.17), integrated one variable at a time, at w = s + N - 1."""
    return identity(
        (at(stated, N=n, w=s + n - 1), found) for n in scope.sizes for found in _transforms(n)
    )


@page(
    "2.18-selberg",
    "(2.18)",
    "the Mellin transform as a Selberg integral",
    says(
        "transform",
        R ** (N * s + N**2 - N) / (2**N * factorial(N)) * selberg_product(N, s / 2),
    ),
    (1, 5, 8),
)
@page(
    "2.18",
    "(2.18), (2.19)",
    "the Mellin transform in gamma functions",
    says("transform", _A * R ** (N * s) * GAMMA_RATIO),
    (1, 5, 8),
)
def _mellin(stated: sp.Expr, scope: Scope) -> Outcome:
    """The transform of (2.17), integrated one variable at a time, for symbolic s."""
    return identity((at(stated, N=n), found) for n in scope.sizes for found in _transforms(n))


@page(
    "2.20",
    "(2.20)",
    "J_N as an inverse Mellin transform",
    says("J_N(R)", _A * J_TILDE),
    (1, 4, 12),
)
def _inverse_mellin(stated: sp.Expr, scope: Scope) -> Outcome:
    """The derived residues at another R and c for each N, and direct integration up to N = 5."""
    pairs = []
    for n in scope.sizes:
        radius = trial_radius(n)
        pairs += against(
            value_at(stated, scope.digits, N=n, R=radius, c=HALF * n),
            *([at(direct_residues(n), R=radius)] if n <= MAX_DIRECT else []),
            numeric.sl_integral(n, radius, digits=scope.digits + 5),
            exact.sl_integral(n, radius),
        )
    return agreement(pairs, scope.digits)


@page("2.21", "(2.21)", "J_2 in closed form", says("J_2(R)", (R - 1 / R) ** 2 / 2), 2)
@page("2.22", "(2.22)", "J_3 in closed form", says("J_3(R)", J_3), 3)
def _closed_forms(stated: sp.Expr, scope: Scope) -> Outcome:
    """Direct symbolic integration of (2.14), and the derived residues."""
    return identity([(stated, direct_sl(scope.n)), (stated, exact.sl_integral(scope.n, R))])


def g_function(n: int, radius: sp.Expr) -> sp.Expr:
    """Return the G-function of (2.23)."""
    upper, lower = [1 - HALF * i for i in range(n)], [-HALF * (n - 1 + i) for i in range(n)]
    return sp.meijerg(upper, [], [], lower, radius ** (2 * n))


@page(
    "2.23",
    "(2.23)",
    "J_N by G^(0,N)_(N,N)({1-j/2}; {-(N-1+j)/2} | R^2N)",
    says("J_N(R)", 2 * _A * G),
    (2, 4, 5),
)
def _meijer(stated: sp.Expr, scope: Scope) -> Outcome:
    """By mpmath.meijerg, at another radius for each N, against residues; 50 digits at most."""
    digits, pairs = min(scope.digits, 50), []
    for n in scope.sizes:
        radius = trial_radius(n)
        pairs += against(
            at(stated, N=n, R=radius, G=g_function(n, radius).evalf(digits + 5)),
            numeric.sl_integral(n, radius, digits=digits + 5),
            exact.meijer_g(n, radius).evalf(digits + 5),
        )
    return agreement(pairs, digits)


def second_power(stated: sp.Expr, scope: Scope, norm: str) -> Outcome:
    """Set the stated power of the error term against the second residue, which has no logarithm."""
    pairs = []
    for n in scope.sizes:
        _, (power, coefficient) = powers_of(exact.expansion(n, R, norm, terms=2), R)
        pairs += [(at(stated, N=n), power), (coefficient.diff(R), 0)]
    return identity(pairs)


@page(
    "2.24",
    "(2.24)",
    "the error after the leading term of J_N",
    says("power of R", N * (N - 2)),
    (2, 10, 60),
)
def _error_term(stated: sp.Expr, scope: Scope) -> Outcome:
    """The second term of the derived closed form."""
    return second_power(stated, scope, "operator")


@page("2.25", "(2.25)", "the leading constant C_N", says("C_N", _C), (1, 5, 8))
def _leading_constant(stated: sp.Expr, scope: Scope) -> Outcome:
    """The residue at s = 0 of the directly integrated Mellin transform."""
    return identity(
        (at(stated, N=n), found)
        for n in scope.sizes
        for found in (at(s * direct_mellin(n), s=0), *both_ways(exact.leading_constant, n))
    )


def volume_by_cone(stated: sp.Expr, scope: Scope, norm: str) -> Outcome:
    """Set the stated ratio of volume to integral against Monte Carlo over the entries."""
    volumes = {n: at(stated, N=n) * numeric.sl_integral(n, 2.5, norm) for n in scope.sizes}
    return all_of(
        estimate(sample_mean(volume, cone_volumes(n, 2.5)[norm]) for n, volume in volumes.items()),
        agreement(((volume, exact.sl_volume(n, "5/2", norm)) for n, volume in volumes.items()), 10),
    )


@page(
    "2.27", "(2.27)", "the volume in SL_N from J_N", says("vol(D)/J_N", ANGULAR_FACTOR), (2, 3, 3)
)
def _volume(stated: sp.Expr, scope: Scope) -> Outcome:
    """N times the Lebesgue volume of Siegel's cone, by Monte Carlo at R = 5/2."""
    return volume_by_cone(stated, scope, "operator")


def small_constants(stated: sp.Expr, n: int, norm: str) -> Outcome:
    """Set a stated leading constant and its multiple for the volume against the derived ones."""
    constant = exact.leading_constant(n, norm)
    return identity(zip(stated, (constant, constant * at(ANGULAR_FACTOR, N=n)), strict=True))


@page(
    "2.28",
    "(2.28)",
    "the constants for N = 2",
    says("(C_2, k_2)", sp.ImmutableMatrix([HALF, pi**2])),
    2,
)
@page(
    "2.29",
    "(2.29)",
    "the constants for N = 3",
    says("(C_3, k_3)", sp.ImmutableMatrix([Rational(1, 24), 2 * pi**4 / 3])),
    3,
)
def _small_constants(stated: sp.Expr, scope: Scope) -> Outcome:
    """The derived constant, and (2.8)."""
    return small_constants(stated, scope.n, "operator")


@page(
    "remark-2.8-growth",
    "Remark 2.8",
    "the growth of (2.30) is that of I_N(R, R)",
    says("power of R", floor(N**2 / 2)),
    (2, 10, 18),
)
def _two_sided_growth(stated: sp.Expr, scope: Scope) -> Outcome:
    """The highest terms of the two derived closed forms."""
    return identity(
        (at(stated, N=n), powers_of(form, R)[0][0])
        for n in scope.sizes
        for form in (exact.sl_integral(n, R, "two-sided"), exact.gl_integral(n, R, R))
    )


@page(
    "remark-2.8-2",
    "Remark 2.8",
    "the leading term of (2.30) for N = 2",
    says("leading term", R**2 / 2),
    2,
)
@page(
    "remark-2.8-3",
    "Remark 2.8",
    "the leading term of (2.30) for N = 3",
    says("leading term", R**4 / 4),
    3,
)
def _two_sided_leading(stated: sp.Expr, scope: Scope) -> Outcome:
    """Direct symbolic integration of (2.30)."""
    power, coefficient = powers_of(direct_sl(scope.n, two_sided=True), R)[0]
    constants = coefficient, exact.leading_constant(scope.n, "two-sided")
    return identity((stated, constant * R**power) for constant in constants)


@page("remark-2.8-pole", "Remark 2.8", "the pole that gives that term", says("s", -2), 3)
def _leading_pole(stated: sp.Expr, scope: Scope) -> Outcome:
    """The poles of the derived integrand whose residues hold R^4."""
    found = exact.residues(3, R, "two-sided")
    return identity((stated, pole) for pole, residue in found.items() if residue.coeff(R, 4))
