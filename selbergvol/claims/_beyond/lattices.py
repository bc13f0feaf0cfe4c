"""Counts, samplers and random lattices."""

from __future__ import annotations

import math
from functools import cache
from itertools import combinations
from typing import Any

import numpy as np
import sympy as sp
from sympy import Rational, pi, zeta

import selbergvol
from selbergvol import exact, numeric
from selbergvol._family import NORMS, Family
from selbergvol.claims import _reductions
from selbergvol.claims._model import BEYOND, NO_PLACE, Page, Scope, says
from selbergvol.claims._outcomes import Outcome, agreement, fit, ratios
from selbergvol.claims._paper.counting import COVOLUME
from selbergvol.claims._paper.operator import ANGULAR_FACTOR
from selbergvol.claims._paper.space import share_below
from selbergvol.claims._routes import direct_ball, direct_sl, powers_of
from selbergvol.claims._samples import SEED, count, haar_lattices, lengths, shared
from selbergvol.claims._symbolic import R, at, s, trial_radius

page = Page(BEYOND)

#: The distribution functions of the first two minima for N = 3, up to s = 1.
SPATIAL_LAWS = (2 * pi * s**3 / 3 - 11 * s**6 / 12) / zeta(3), s**6 / (2 * zeta(3))
_POINTS = Rational(1, 2), Rational(3, 4), Rational(9, 10), sp.S.One


@cache
def _enumerated(n: int, radius: float) -> dict[str, np.ndarray]:
    """Return each norm of every set of N rows +-v with determinant +-1, none longer than R."""
    rows = _reductions.combinations_of(np.eye(n, dtype=int), int(radius))
    rows = rows[len(rows) // 2 + 1 :]  # One of each pair +-v.
    rows = rows[(lengths(rows) <= radius) & (np.gcd.reduce(rows, axis=1) == 1)]
    matrices = rows[np.array([*combinations(range(len(rows)), n)])]
    values = np.linalg.svdvals(matrices[np.abs(np.linalg.det(matrices)).round() == 1])
    return {
        "operator": values[:, 0],
        "frobenius": lengths(values),
        "two-sided": np.maximum(values[:, 0], 1 / values[:, -1]),
    }


#: A singular value is an algebraic integer, so none of these radii is on a boundary.
_COUNT_RADII = {2: (1.7, 4.3, 9.9), 3: (1.9, 2.5, 3.3), 4: (1.7, 1.9, 2.1)}


@page(
    "counts", NO_PLACE, "the counts in SL_N(Z) are exact", says("count/enumeration", 1), (2, 4, 4)
)
def _counts(stated: sp.Expr, scope: Scope) -> Outcome:
    """Trying every set of short integer rows, at three radii in each norm."""
    pairs = []
    for n in scope.sizes:
        radii, arrangements = _COUNT_RADII[n], 2 ** (n - 1) * math.factorial(n)
        for norm, values in _enumerated(n, max(radii)).items():
            pairs += [(count(n, r, norm), arrangements * int((values <= r).sum())) for r in radii]
    return ratios(stated, pairs, scope.digits)


@page(
    "prediction",
    NO_PLACE,
    "the predicted count and its leading term",
    says("prediction/integral", ANGULAR_FACTOR / COVOLUME),
    (2, 3, 3),
)
def _prediction(stated: sp.Expr, scope: Scope) -> Outcome:
    """Direct integration in each norm, and the highest term of the two-sided integral."""
    pairs = []
    for n in scope.sizes:
        radius, factor = trial_radius(n), at(stated, N=n)
        for norm in NORMS:
            found = selbergvol.counting.predict(n, radius, norm, digits=scope.digits + 5)
            pairs.append((factor * direct_ball(n, radius, norm), found))
        _, leading = powers_of(direct_sl(n, two_sided=True), R)[0]
        pairs.append((factor * leading, exact.counting_constant(n, "two-sided")))
    return agreement(pairs, scope.digits)


@shared
def _norms(n: int, norm: Any) -> np.ndarray:
    values = selbergvol.sampling.singular_values(n, 4, 20_000, norm, rng=SEED)
    return np.exp(Family(n, norm).log_norm(np.log(values)))


@page(
    "exact-sampler",
    NO_PLACE,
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
    NO_PLACE,
    "the law of the first minimum, for s <= 1",
    says("P(lambda_1 <= s)", SPATIAL_LAWS[0]),
    3,
)
def _first_minimum(stated: sp.Expr, scope: Scope) -> Outcome:
    """The shares of 200000 Haar lattices below four values of s."""
    return share_below(stated, 1, _POINTS)


@page(
    "second-minimum-3",
    NO_PLACE,
    "the law of the second minimum, for s <= 1",
    says("P(lambda_2 <= s)", SPATIAL_LAWS[1]),
    3,
)
def _second_minimum(stated: sp.Expr, scope: Scope) -> Outcome:
    """The shares of 200000 Haar lattices below four values of s."""
    return share_below(stated, 2, _POINTS)


@page(
    "lattice-laws",
    NO_PLACE,
    "every exact law against which samples are tested",
    says("sampled law/listed law", 1),
)
def _listed_laws(stated: sp.Expr, scope: Scope) -> Outcome:
    """Kolmogorov's test of 200000 Haar lattices, in each dimension that has an exact law."""
    from selbergvol.laws._door import exact_dimensions, exact_samples

    return fit(
        (lambda x, law=law: float(stated) * law.cdf(x), sample, law.end)
        for n in exact_dimensions()
        for _, sample, law in exact_samples(haar_lattices(n))
    )


@page(
    "hecke",
    NO_PLACE,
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
