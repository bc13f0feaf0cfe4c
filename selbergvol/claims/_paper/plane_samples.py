"""§4.3, from Remark 4.5: mean counts in the plane, and the sampling behind Figure 2."""

from __future__ import annotations

import numpy as np
import sympy as sp
from sympy import pi

import selbergvol
from selbergvol import exact
from selbergvol.claims import _reductions
from selbergvol.claims._model import Page, Scope, says
from selbergvol.claims._outcomes import (
    Outcome,
    against,
    agreement,
    all_of,
    estimate,
    fit,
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
)
from selbergvol.claims._symbolic import HALF, R, at, branch, s, value_at

page = Page("4.3")


@page(
    "4.18",
    "(4.18), Remark 4.5",
    "the mean number of vectors in a disc, for R < 1",
    says("Omega(R)", pi * R**2),
    2,
)
def _disc(stated: sp.Expr, scope: Scope) -> Outcome:
    """Summing the derived law of the first minimum over its multiples."""
    p = sp.Symbol("p", integer=True, positive=True)
    below_one = branch(exact.length_cdf(2, 1, s), HALF)
    return identity([(stated, sp.summation(2 * below_one.subs(s, R / p), (p, 1, sp.oo)))])


@page("siegel-mean-2", "Remark 4.5", "the same mean, past R = 1", says("Omega(R)", pi * R**2), 2)
def _large_disc(stated: sp.Expr, scope: Scope) -> Outcome:
    """Counting within R = 6/5 and 3/2 in 200000 Haar lattices, by lines along the first vector."""
    first, second = haar_lattices(2).transpose(1, 0, 2)
    rows = []
    for radius in (1.2, 1.5):
        # The lines are 1/|b1| > 0.9 apart, so only three meet the disc, and two mirror each other.
        middle, side = (points_on_line(first, a * second, radius) for a in (0, 1))
        rows.append(sample_mean(at(stated, R=radius), middle + 2 * side - 1))
    return estimate(rows)


@page(
    "4.19",
    "(4.19)",
    "the integral of floor(1/s) s",
    says(sp.Integral(sp.floor(1 / s) * s, (s, 0, 1)), pi**2 / 12),
)
def _floor_integral(stated: sp.Expr, scope: Scope) -> Outcome:
    """The value of the left side, and what gives a disc its area; 50 digits at most."""
    digits, slope = min(scope.digits, 50), exact.length_pdf(2, 1, HALF) / HALF
    return agreement(against(stated, value_at(scope.left, digits), pi / (2 * slope)), digits)


def _gram_schmidt(n: int, size: int, rng: np.random.Generator) -> np.ndarray:
    q, triangle = np.linalg.qr(rng.standard_normal((size, n, n)))
    return np.asarray(q * np.sign(np.diagonal(triangle, axis1=1, axis2=2))[:, None, :])


@page(
    "gram-schmidt",
    "§4.3",
    "Gram-Schmidt on Gaussians is Haar in O(N)",
    says("P(entry <= s)", (1 + s) / 2),
    3,
)
def _haar_rotation(stated: sp.Expr, scope: Scope) -> Outcome:
    """Kolmogorov's test of the diagonal, and of the package's columns, by Archimedes' law."""
    matrices, columns = _gram_schmidt(3, 20_000, generator()), ball_matrices(3, 500)[:, :, 0]
    samples = [*(matrices[:, i, i] for i in range(3)), columns[:, 0] / lengths(columns)]
    return fit((sp.lambdify(s, stated), sample) for sample in samples)


@page(
    "orthogonal-factors",
    "§4.3",
    "the factors of the sampled matrix",
    says("share with det 1, factors from O(N)", 1),
    (2, 3, 10),
    corrected=says("share with det 1, factors from SO(N)", 1),
)
def _determinant(stated: sp.Expr, scope: Scope) -> Outcome:
    """The determinants of 5000 products, and their traces against the package's Haar matrices."""
    from scipy import stats

    shares, traces, size = [], [], 5000
    group = stats.special_ortho_group if scope.corrected else stats.ortho_group
    for n in scope.sizes:
        rng = generator()
        left, right = (group.rvs(n, size, random_state=rng) for _ in range(2))
        values = selbergvol.sampling.singular_values(n, 2, size, rng=rng)
        samples = left * values[:, None] @ right, selbergvol.sampling.matrices(n, 2, size, rng=rng)
        shares += [np.isclose(np.linalg.det(sample), 1).mean() for sample in samples]
        traces.append((np.einsum("nii->n", samples[0]), np.einsum("nii->n", samples[1])))
    return all_of(agreement(against(stated, *shares), 9), fit(traces))


@shared
def _reduced_planes() -> np.ndarray:
    return np.array([_reductions.lagrange_gauss(*basis) for basis in ball_matrices(2, 10_000)])


@page(
    "lagrange-gauss",
    "§4.3",
    "the Lagrange-Gauss steps end at the two minima",
    says("length/minimum", 1),
    2,
)
def _lagrange_gauss(stated: sp.Expr, scope: Scope) -> Outcome:
    """The printed steps on 10000 Haar matrices, against the package's successive minima."""
    ratios = lengths(_reduced_planes()) / selbergvol.reduction.successive_minima(
        ball_matrices(2, 10_000)
    )
    return agreement([(stated, ratios.min()), (stated, ratios.max())], 9)


@page(
    "figure-2",
    "Figure 2",
    "reduced matrices at R = 100 follow Prop. 4.2",
    says("sampled law/derived law", 1),
    2,
)
def _figure(stated: sp.Expr, scope: Scope) -> Outcome:
    """Kolmogorov's test of both lengths and the cosine, after the printed reduction."""
    bases, laws = _reduced_planes(), selbergvol.laws
    rows = [(laws.length(i + 1), lengths(bases)[:, i]) for i in range(2)] + [
        (laws.cosine(), cosines(bases, 0, 1))
    ]
    return fit(
        (lambda values, law=law: float(stated) * law.cdf(values), sample) for law, sample in rows
    )
