"""§1 and §2.3: the covolume, and counts in SL_N(Z)."""

from __future__ import annotations

import sympy as sp
from sympy import gamma, pi

import selbergvol
from selbergvol import exact
from selbergvol.claims._model import Page, Scope, says
from selbergvol.claims._outcomes import Outcome, against, all_of, approach, estimate, identity
from selbergvol.claims._samples import SEED, count
from selbergvol.claims._symbolic import N, R, at, both_ways, j, product

introduction, page = Page("1"), Page("2.3")

_K_OPERATOR = (
    pi ** (N**2 / 2) / gamma(N / 2) * product(gamma(1 + j / 2) / gamma((N + 1 + j) / 2), 0, N - 1)
)
_K_FROBENIUS = pi ** (N**2 / 2) / (gamma(N / 2) * gamma(N * (N - 1) / 2 + 1))
COVOLUME = product(sp.zeta(j), 2, N)
_RADII = {2: (3, 30, 1000), 3: (2, 5, 12)}


def _ratios(n: int, radii: tuple[int, ...], norm: str) -> list[float]:
    return [count(n, r, norm) / selbergvol.counting.predict(n, r, norm) for r in radii]


@introduction(
    "1.1",
    "(1.1)",
    "the count is asymptotic to volume over covolume",
    says("lim count/prediction", 1),
    (2, 3, 3),
)
def _asymptotic_count(stated: sp.Expr, scope: Scope) -> Outcome:
    """Exact counts in both norms, out to R = 1000 for N = 2 and R = 12 for N = 3."""
    norms = "operator", "frobenius"
    return approach(
        ((stated, _ratios(n, _RADII[n], norm)) for n in scope.sizes for norm in norms), 0.03
    )


@introduction("1.2", "(1.2)", "the covolume", says("vol(Gamma)", COVOLUME), (2, 4, 6))
def _covolume(stated: sp.Expr, scope: Scope) -> Outcome:
    """The share of a Siegel set that is a fundamental domain, by sampling, times its volume."""
    rows, size = [], 50_000
    for n in scope.sizes:
        share = selbergvol.lattices.statistics(
            n, size, method="siegel", rng=SEED, workers=1
        ).acceptance
        found = share * float(exact.covolume(n)) / selbergvol.lattices.siegel_acceptance(n)
        rows.append((at(stated, N=n), found, found * ((1 - share) / size) ** 0.5))
    derived = [
        (at(stated, N=n), form) for n in scope.sizes for form in both_ways(exact.covolume, n)
    ]
    return all_of(estimate(rows), identity(derived))


@page(
    "2.42",
    "(2.42)",
    "the leading term of the count, operator norm",
    says("lim count/R^(N(N-1))", _K_OPERATOR / COVOLUME),
    (2, 3, 3),
)
def _leading_count(stated: sp.Expr, scope: Scope) -> Outcome:
    """Exact counts, out to R = 1000 for N = 2 and R = 12 for N = 3."""
    scaled = {
        n: [count(n, r, "operator") / r ** (n * (n - 1)) for r in _RADII[n]] for n in scope.sizes
    }
    return all_of(
        approach(((at(stated, N=n), values) for n, values in scaled.items()), 0.03),
        identity((at(stated, N=n), exact.counting_constant(n)) for n in scope.sizes),
    )


def _against_first_residue(stated: sp.Expr, scope: Scope, norm: str) -> Outcome:
    """Set a stated k_N against the first residue, and against the constant of the counts."""
    pairs = []
    for n in scope.sizes:
        first = exact.expansion(n, R, norm, terms=1) / R ** (n * (n - 1))
        constants = both_ways(exact.counting_constant, n, norm)
        pairs += against(
            at(stated, N=n),
            exact.orthogonal_volume(n) ** 2 / 2 ** (n + 1) * first,
            *(constant * at(COVOLUME, N=n) for constant in constants),
        )
    return identity(pairs)


@page(
    "2.43", "(2.43), (2.39)", "k_N for the Frobenius norm", says("k_N", _K_FROBENIUS), (1, 12, 50)
)
def _k_frobenius(stated: sp.Expr, scope: Scope) -> Outcome:
    """The first residue of the derived integrand, times the orthogonal factors."""
    return _against_first_residue(stated, scope, "frobenius")


@page("2.44", "(2.44), (2.27)", "k_N for the operator norm", says("k_N", _K_OPERATOR), (1, 12, 60))
def _k_operator(stated: sp.Expr, scope: Scope) -> Outcome:
    """The highest term of the derived closed form, times the orthogonal factors."""
    return _against_first_residue(stated, scope, "operator")


@page(
    "2.45",
    "(2.45)",
    "the two-sided count follows its volume (a conjecture)",
    says("lim count/prediction", 1),
    3,
)
def _two_sided_count(stated: sp.Expr, scope: Scope) -> Outcome:
    """Exact counts at R = 4, 12 and 32."""
    return approach([(stated, _ratios(scope.n, (4, 12, 32), "two-sided"))], 0.05)
