"""The samplers over C and H, against Gaussian matrices and against the derived laws."""

from __future__ import annotations

from itertools import product

import numpy as np
import sympy as sp

import selbergvol
from selbergvol.claims._model import BEYOND, NO_PLACE, Page, Scope, says
from selbergvol.claims._outcomes import Outcome, estimate, fit, ratios
from selbergvol.claims._samples import SEED, generator, shared

page = Page(BEYOND)

_BETAS = {"complex": 2, "quaternion": 4}
#: The radius for each norm, and the order of the norm of the singular values that gives it.
_BALLS = {"operator": (2, np.inf), "frobenius": (3, 2)}
_DRAWS = 20_000
_SAME_MEAN = says("sampled mean/mean over the cone", 1)


@shared
def _gaussian_values(n: int, field: str) -> np.ndarray:
    """Return the singular values of Gaussian matrices, scaled to have the product 1."""
    z, w = generator().standard_normal((2, _DRAWS, n, 2 * n)).view(complex)
    if field == "complex":
        values = np.linalg.svdvals(z)
    else:
        values = np.linalg.svdvals(np.block([[z, w], [-w.conj(), z.conj()]]))[:, ::2]
    return np.asarray(values / values.prod(axis=1, keepdims=True) ** (1 / n))


def _against_cone(
    stated: sp.Expr, drawn: np.ndarray, worth: float, norm: str, field: str
) -> list[tuple[float, float, float]]:
    """Set the mean logarithm of each singular value against that over Siegel's cone.

    Haar measure is the Lebesgue measure of the cone, which along a Gaussian direction reaches out
    to the matrix whose determinant has modulus 1.
    """
    n, (radius, order) = drawn.shape[1], _BALLS[norm]
    values = _gaussian_values(n, field)
    values = values[np.linalg.norm(values, order, axis=1) <= radius]
    weights = np.linalg.norm(values, axis=1) ** (_BETAS[field] * n * n)
    weights /= weights.sum()
    means, logs = weights @ np.log(values), np.log(drawn)
    errors = np.sqrt(weights**2 @ (np.log(values) - means) ** 2 + logs.var(axis=0) / worth)
    return list(zip(float(stated) * means, logs.mean(axis=0), errors, strict=True))


@page("field-sampler", NO_PLACE, "exact draws over C and H are Haar", _SAME_MEAN, (2, 3, 3))
def _exact(stated: sp.Expr, scope: Scope) -> Outcome:
    """The mean logarithm of each singular value, against weighted Gaussian matrices."""
    rows = []
    for n, norm, field in product(scope.sizes, _BALLS, _BETAS):
        drawn = selbergvol.sampling.singular_values(
            n, _BALLS[norm][0], _DRAWS, norm, field=field, rng=SEED
        )
        rows += _against_cone(stated, drawn, _DRAWS, norm, field)
    return estimate(rows)


@page("field-metropolis", NO_PLACE, "the chains over C and H are Haar", _SAME_MEAN, 3)
def _chains(stated: sp.Expr, scope: Scope) -> Outcome:
    """The mean logarithm of each singular value, against weighted Gaussian matrices."""
    rows = []
    for norm, field in product(_BALLS, _BETAS):
        run = selbergvol.sampling.metropolis(
            3, _BALLS[norm][0], 2000, norm, field=field, thin=30, rng=SEED
        )
        rows += _against_cone(stated, run.samples.reshape(-1, 3), run.ess, norm, field)
    return estimate(rows)


@page(
    "field-sampler-law",
    NO_PLACE,
    "exact draws over C and H have the law of the norm",
    says("sampled law/derived law", 1),
    5,
)
def _norm_law(stated: sp.Expr, scope: Scope) -> Outcome:
    """Kolmogorov's test of 20000 draws, for the operator and Frobenius norms."""
    rows = []
    for norm, field in product(_BALLS, _BETAS):
        radius, order = _BALLS[norm]
        law = selbergvol.laws.sl_norm(5, radius, norm, field=field)
        drawn = selbergvol.sampling.singular_values(5, radius, _DRAWS, norm, field=field, rng=SEED)
        norms = np.linalg.norm(drawn, order, axis=1)
        rows.append((lambda r, law=law: float(stated) * law.cdf(r), norms))
    return fit(rows)


@page(
    "field-determinant",
    NO_PLACE,
    "matrices over C and H have the determinant 1, phase included",
    says("det M", 1),
    (2, 3, 4),
)
def _determinant(stated: sp.Expr, scope: Scope) -> Outcome:
    """Gaussian elimination on five complex arrays of each size and field."""
    determinants = [
        np.linalg.det(selbergvol.sampling.matrices(n, 2, 5, field=field, rng=SEED))
        for n, field in product(scope.sizes, _BETAS)
    ]
    return ratios(stated, [(complex(found), 1) for found in np.concatenate(determinants)], 12)
