"""§4.4 and §4.5: random lattices in three dimensions, and in many."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
import sympy as sp
from sympy import Rational, pi, sqrt, zeta

import selbergvol
from selbergvol import exact
from selbergvol.claims import _reductions
from selbergvol.claims._law_routes import DOUBLE_DIGITS
from selbergvol.claims._model import Page, Scope, says
from selbergvol.claims._outcomes import (
    Outcome,
    against,
    agreement,
    all_of,
    approach,
    estimate,
    holds,
    identity,
    sample_mean,
)
from selbergvol.claims._samples import (
    ball_matrices,
    cosines,
    generator,
    haar_lattices,
    lengths,
    points_on_line,
    shared,
    shortest_vectors,
)
from selbergvol.claims._symbolic import HALF, N, R, at, branch, j, k, s, value_at, x

page, limit_page = Page("4.4"), Page("4.5")

_FCC = np.array([[1, 1, 0], [1, 0, 1], [0, 1, 1]]) / 2 ** (1 / 3)
_DIMENSIONS = 3, 12, 24


@shared
def _lattices() -> np.ndarray:
    """Return Haar lattices, and the two at which the extremes are reached."""
    return np.concatenate([haar_lattices(3), [_FCC, np.eye(3)]])


@page(
    "semaev",
    "§4.4, step 2",
    "the reduction ends at the three minima",
    says("share reduced, by rounding both coordinates", 1),
    3,
    corrected=says("share reduced, by the closest vector", 1),
)
def _semaev(stated: sp.Expr, scope: Scope) -> Outcome:
    """The steps on 500 Haar matrices, against the package's successive minima."""
    bases = ball_matrices(3, 500)
    found = lengths(
        np.array([_reductions.semaev(basis, closest=scope.corrected) for basis in bases])
    )
    attained = np.isclose(found, selbergvol.reduction.successive_minima(bases), rtol=1e-6).all(
        axis=1
    )
    return agreement([(stated, attained.mean())], 9)


@page(
    "first-minimum-bound",
    "§4.4",
    "the greatest first minimum",
    says("sup lambda_1", Rational(4, 3) ** Rational(1, 4)),
    3,
    corrected=2 ** Rational(1, 6),
)
def _greatest_first(stated: sp.Expr, scope: Scope) -> Outcome:
    """The greatest among 200000 Haar lattices and the face-centred cubic one."""
    return agreement([(stated, lengths(_lattices())[:, 0].max())], 12)


@page(
    "second-minimum-bound",
    "§4.4",
    "the least second minimum (printed as 0.3 to 0.35)",
    says("inf lambda_2", Rational(3, 10)),
    3,
    corrected=0,
)
def _least_second(stated: sp.Expr, scope: Scope) -> Outcome:
    """The lattices diag(e, e, 1/e^2), for e from 1/10 down to 1e-9."""
    minima = [
        selbergvol.reduction.successive_minima(np.diag([e, e, e**-2]))[1] for e in (0.1, 1e-3, 1e-9)
    ]
    return approach([(stated, minima)], 1e-8)


@page("third-minimum-bound", "§4.4", "the least third minimum", says("inf lambda_3", 1), 3)
def _least_third(stated: sp.Expr, scope: Scope) -> Outcome:
    """The least among 200000 Haar lattices and the cubic one."""
    return agreement([(stated, lengths(_lattices())[:, 2].min())], 12)


def _greatest_cosine(stated: sp.Expr, *pairs: tuple[int, int]) -> Outcome:
    return agreement(((stated, np.abs(cosines(_lattices(), *pair)).max()) for pair in pairs), 12)


@page(
    "cosine-bound-12",
    "§4.4",
    "the greatest cosine of the first two vectors",
    says("sup |cos|", HALF),
    3,
)
def _first_cosine(stated: sp.Expr, scope: Scope) -> Outcome:
    """The greatest among 200000 Haar lattices and the face-centred cubic one."""
    return _greatest_cosine(stated, (0, 1))


@page(
    "cosine-bound-3",
    "§4.4",
    "cosines with the third vector: the printed bound is not sharp",
    says("sup |cos|", 1 / sqrt(3)),
    3,
    corrected=HALF,
)
def _third_cosines(stated: sp.Expr, scope: Scope) -> Outcome:
    """The greatest among 200000 Haar lattices and the face-centred cubic one."""
    return _greatest_cosine(stated, (0, 2), (1, 2))


@shared
def _vectors_within(radius: float) -> np.ndarray:
    """Count the vectors in a ball, line by line along the shortest."""
    first, second, third = haar_lattices(3)[:50_000].transpose(1, 0, 2)
    total = np.full(len(first), -1.0)
    reach = (2 * radius / lengths(second)).astype(int) + 2
    for a in range(-reach.max(), reach.max() + 1):
        near = np.flatnonzero(reach >= abs(a))
        b1, b2, b3 = first[near], second[near], third[near]
        for b in range(3):  # The lines with -b mirror those with b.
            total[near] += (2 if b else 1) * points_on_line(b1, a * b2 + b * b3, radius)
    return total


@page(
    "siegel-mean",
    "§4.4",
    "the mean number of vectors in a ball",
    says("Omega(R)", 4 * pi * R**3 / 3),
    3,
)
def _siegel_mean(stated: sp.Expr, scope: Scope) -> Outcome:
    """Counting within R = 9/10 and 6/5 in 50000 Haar lattices."""
    return estimate(sample_mean(at(stated, R=r), _vectors_within(r)) for r in (0.9, 1.2))


@page(
    "small-s-constant",
    "§4.4",
    "the constant C in the trial density C s^2",
    says(2 * pi / 3 / sp.Integral(sp.floor(1 / s) * s**2, (s, 0, 1)), 2 * pi / zeta(3)),
    3,
)
def _trial_constant(stated: sp.Expr, scope: Scope) -> Outcome:
    """The value of the left side, which gives a ball its volume; 50 digits at most."""
    derived = sp.expand(branch(exact.length_pdf(3, 1, s), HALF)).coeff(s, 2)
    digits = min(scope.digits, 50)
    return agreement(against(stated, value_at(scope.left, digits), derived), digits)


def share_below(law: sp.Expr, place: int, points: tuple[Rational, ...]) -> Outcome:
    """Set a stated law of a minimum against the shares of Haar lattices, and the derived law."""
    minima = lengths(haar_lattices(3))[:, place - 1]
    return all_of(
        estimate(sample_mean(at(law, s=point), minima <= float(point)) for point in points),
        identity([(law, branch(exact.length_cdf(3, place, s), HALF))]),
    )


@page(
    "small-s-density",
    "§4.4",
    "the density of a small first minimum",
    says("p_1(s)", 2 * pi * s**3 / zeta(3)),
    3,
    corrected=(2 * pi * s**2 - 11 * s**5 / 2) / zeta(3),
)
def _small_density(stated: sp.Expr, scope: Scope) -> Outcome:
    """The shares of 200000 Haar lattices below s = 1/5 and 1/3."""
    return share_below(sp.integrate(stated, s), 1, (Rational(1, 5), Rational(1, 3)))


@limit_page(
    "greedy",
    "§4.5",
    "the greedy algorithm is Minkowski's up to N = 4 only",
    says("largest such N", 4),
)
def _greedy(stated: sp.Expr, scope: Scope) -> Outcome:
    """A brute-force greedy reduction for N = 2 to 5, on random lattices and a flat centred cube."""

    def reduces(n: int) -> bool:
        flat = np.vstack([20 * np.eye(n - 1, n, dtype=int), [10] * (n - 1) + [1]])
        bases = [flat, *_reductions.integer_bases(n, 10, generator())]
        return all(
            selbergvol.reduction.is_minkowski_reduced(_reductions.greedy(b, 2)) for b in bases
        )

    return holds(reduces(n) == (n <= stated) and stated.is_Integer for n in range(2, 6))


@limit_page(
    "lll",
    "§4.5",
    "LLL finds the shortest vector within a factor",
    says("|b_1|/lambda_1", Rational(4, 3) ** ((N - 1) / 2), sp.Le),
    (2, 12, 30),
)
def _lll(stated: sp.Expr, scope: Scope) -> Outcome:
    """LLL against enumeration, on five Gaussian bases of each size."""
    reduction = selbergvol.reduction
    return holds(
        lengths(reduction.lll(basis).basis[0])
        <= float(at(stated, N=n)) * lengths(reduction.short_vectors(basis, 1)[0])
        for n in scope.sizes
        for basis in generator().standard_normal((5, n, n))
    )


def _distances(name: str, cdf: Callable[[Any], Any]) -> list[float]:
    quantities = (shortest_vectors(n)[name] for n in _DIMENSIONS)
    return [float(np.abs(quantity.cdf - cdf(quantity.edges)).max()) for quantity in quantities]


def _limit(name: str, cdf: Callable[[Any], Any], law: Any) -> Outcome:
    """Set a stated limit law against the lattices, and against the package's law."""
    derived = agreement(((cdf(point), law.cdf(point)) for point in (0.5, 2.0, 7.0)), DOUBLE_DIGITS)
    return all_of(approach([(0, _distances(name, cdf))], 0.05), derived)


@limit_page(
    "poisson",
    "§4.5",
    "the ball volumes tend to a Poisson process",
    says(
        "lim P(nu_k <= x)",
        1 - sp.exp(-x / 2) * sp.Sum((x / 2) ** j / sp.factorial(j), (j, 0, k - 1)),
    ),
)
def _poisson(stated: sp.Expr, scope: Scope) -> Outcome:
    """The Kolmogorov distance for k = 2 and 5, from 2000 lattices at each of N = 3, 12 and 24."""
    cdfs = {i: sp.lambdify(x, at(stated, k=i)) for i in (5, 2)}
    laws = selbergvol.laws
    return all_of(*(_limit(f"volume_{i}", cdf, laws.ball_volume(i)) for i, cdf in cdfs.items()))


@limit_page(
    "half-normal",
    "§4.5",
    "the scaled angles tend to a half-normal law",
    says("lim P(angle <= x)", sp.erf(x / sqrt(2))),
)
def _half_normal(stated: sp.Expr, scope: Scope) -> Outcome:
    """The Kolmogorov distance among five vectors, from 2000 lattices at N = 3, 12 and 24."""
    return _limit("angles", sp.lambdify(x, stated, "scipy"), selbergvol.laws.angle())
