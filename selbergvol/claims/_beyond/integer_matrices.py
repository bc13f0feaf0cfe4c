"""Uniform integer matrices, the max norm, and counts over Z[i] and Z[omega]."""

from __future__ import annotations

import math
from itertools import product
from typing import Any

import numpy as np
import sympy as sp

import selbergvol
from selbergvol.claims._model import BEYOND, NO_PLACE, Page, Scope, says
from selbergvol.claims._outcomes import Outcome, all_of, approach, estimate, fit, holds, ratios
from selbergvol.claims._samples import SEED

page = Page(BEYOND)

_ORDERS: dict[str, Any] = {"operator": 2, "frobenius": "fro"}
_GENERATORS = {"gaussian": 1j, "eisenstein": complex(-0.5, math.sqrt(0.75))}


def _special(entries: np.ndarray, n: int) -> np.ndarray:
    """Return every matrix with these entries and determinant 1."""
    matrices = entries[np.indices([len(entries)] * n * n).T].reshape(-1, n, n)
    return np.compress(abs(np.linalg.det(matrices) - 1) < 1e-6, matrices, axis=0)


@page("max-counts", NO_PLACE, "the counts in the max norm are exact", says("count/enumeration", 1))
def _max_counts(stated: sp.Expr, scope: Scope) -> Outcome:
    """Trying every matrix with entries up to 3 and 7 for N = 2, and up to 1 for N = 3."""
    pairs = [
        (selbergvol.counting.count(n, bound, "max"), len(_special(np.arange(-bound, bound + 1), n)))
        for n, bound in ((2, 3), (2, 7), (3, 1))
    ]
    return ratios(stated, pairs, scope.digits)


@page(
    "ring-counts",
    NO_PLACE,
    "the counts in SL_2 over Z[i] and Z[omega] are exact",
    says("count/enumeration", 1),
)
def _ring_counts(stated: sp.Expr, scope: Scope) -> Outcome:
    """Trying every matrix of small entries, at three radii in each of two norms."""
    pairs = []
    for ring, generator in _GENERATORS.items():
        entries = np.array([x + y * generator for x, y in product(range(-3, 4), repeat=2)])
        matrices = _special(entries[abs(entries) <= 2.6], 2)
        for norm, radius in product(_ORDERS, (1.7, 2.1, 2.6)):
            found = int((np.linalg.norm(matrices, _ORDERS[norm], (1, 2)) <= radius).sum())
            pairs.append((selbergvol.counting.count(2, radius, norm, ring=ring), found))
    return ratios(stated, pairs, scope.digits)


@page(
    "ring-prediction",
    NO_PLACE,
    "the counts over Z[i] and Z[omega] follow their volumes",
    says("lim count/prediction", 1),
)
def _ring_prediction(stated: sp.Expr, scope: Scope) -> Outcome:
    """Exact counts in SL_2 at R = 2, 6 and 18, in the operator and Frobenius norms."""
    count, predict = selbergvol.counting.count, selbergvol.counting.predict
    rows = (
        (
            stated,
            [count(2, r, norm, ring=ring) / predict(2, r, norm, ring=ring) for r in (2, 6, 18)],
        )
        for ring, norm in product(_GENERATORS, _ORDERS)
    )
    return approach(rows, 0.03)


@page(
    "integer-sampler",
    NO_PLACE,
    "the sampled points of SL_N(Z) are uniform",
    says("sampled law/uniform law", 1),
    (2, 3, 4),
)
def _integer_sampler(stated: sp.Expr, scope: Scope) -> Outcome:
    """The frequency of each of the 116 matrices with entries up to 3; the norm at R = 10^20."""
    sample, size, radius = selbergvol.counting.sample, 20_000, 10**20
    listed = np.unique(_special(np.arange(-3, 4), 2), axis=0)
    drawn, counts = np.unique(sample(2, 3, size, "max", rng=SEED), axis=0, return_counts=True)
    share = 1 / len(listed)
    error = math.sqrt(share * (1 - share) / size)
    laws = [
        (
            lambda r, n=n: float(stated) * r ** (n * (n - 1)),
            np.linalg.norm(sample(n, radius, 1000, norm, rng=SEED).astype(float), order, (1, 2))
            / float(radius),
        )
        for n, (norm, order) in product(scope.sizes, _ORDERS.items())
    ]
    frequencies = estimate((stated * share, count / size, error) for count in counts)
    return all_of(fit(laws), frequencies, holds([np.array_equal(drawn, listed)]))
