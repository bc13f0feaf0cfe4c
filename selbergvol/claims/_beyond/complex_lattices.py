"""Lattices over Z[i] and Z[omega]: their reduction, and the law of the shortest vector."""

from __future__ import annotations

from functools import cache
from itertools import product

import mpmath as mp
import numpy as np
import sympy as sp

import selbergvol
from selbergvol.claims._law_routes import DOUBLE_DIGITS, Row, frozen_pairs
from selbergvol.claims._model import BEYOND, NO_PLACE, Page, Scope, says
from selbergvol.claims._outcomes import Outcome, all_of, fit, holds, ratios
from selbergvol.claims._samples import SEED, generator, lengths

page = Page(BEYOND)

#: The number of units of each ring.
_UNITS = {"gaussian": 4, "eisenstein": 6}
_POINTS = (0.4, 0.9, 1.03, 1.06, 1.08, 1.09)  # Two in each piece of the law.


def _turn(ring: str) -> complex:
    return complex(np.exp(2j * np.pi / _UNITS[ring]))


@cache
def _rows(units: int) -> list[Row]:
    """Integrate over the domain of reduced bases, in polar coordinates about the cell's centre."""

    def beyond(length: mp.mpf) -> tuple[mp.mpf, mp.mpf]:
        """Return the density at a length and the measure past it, both for half of one side."""
        inner = max(1 - length**-4, 0)
        angles = [mp.acos(1 / mp.sqrt(max(4 * inner, 1))), mp.pi / units]
        area = mp.quad(lambda t: mp.sec(t) ** 2 / 4 - inner, angles)
        heights = mp.quad(lambda t: mp.log((1 - inner) / (1 - mp.sec(t) ** 2 / 4)), angles)
        return 4 * length**3 * area, heights - length**4 * area

    with mp.workdps(DOUBLE_DIGITS + 10):
        total = beyond(mp.mpf(10) ** -DOUBLE_DIGITS)[1]
        found = [(point, *beyond(mp.mpf(point))) for point in _POINTS]
        return [(point, density / total, 1 - tail / total) for point, density, tail in found]


@page(
    "ring-length",
    NO_PLACE,
    "the law of the shortest vector in rank 2 over Z[i] and Z[omega]",
    says("ours/by quadrature", 1),
    2,
)
def _ring_length(stated: sp.Expr, scope: Scope) -> Outcome:
    """Quadrature over the domain of reduced bases, in polar coordinates."""
    laws = ((selbergvol.laws.length(1, ring=ring), units) for ring, units in _UNITS.items())
    pairs = [pair for law, units in laws for pair in frozen_pairs(law, _rows(units))]
    return ratios(stated, pairs, DOUBLE_DIGITS)


@page(
    "ring-sample",
    NO_PLACE,
    "reduced matrices of SL_2(C) have that law",
    says("sampled law/derived law", 1),
    2,
)
def _ring_sample(stated: sp.Expr, scope: Scope) -> Outcome:
    """Kolmogorov's test of 50000 matrices of norm at most 100, reduced over each ring."""
    matrices = selbergvol.sampling.matrices(2, 100, 50_000, field="complex", rng=SEED)
    outcomes = []
    for ring in _UNITS:
        bases = selbergvol.reduction.lagrange_gauss(matrices, ring=ring).basis
        law = selbergvol.laws.length(1, ring=ring)
        outcomes += [fit([(lambda x, law=law: float(stated) * law.cdf(x), lengths(bases)[:, 0])])]
        outcomes += [holds([selbergvol.reduction.check(bases, ring=ring).passed])]
    return all_of(*outcomes)


def _normal_matrices(n: int, size: int) -> np.ndarray:
    return generator().standard_normal((size, n, 2 * n)).view(complex)


@page(
    "ring-minima",
    NO_PLACE,
    "Lagrange-Gauss reduction attains both minima over these rings",
    says("reduced length/minimum", 1),
    2,
)
def _ring_minima(stated: sp.Expr, scope: Scope) -> Outcome:
    """The minima of the real lattice of rank 4, where each complex one comes twice."""
    matrices, pairs = _normal_matrices(2, 200), []
    for ring in _UNITS:
        real = np.concatenate([matrices, _turn(ring) * matrices], axis=1).view(float)
        minima = selbergvol.reduction.successive_minima(real)[:, ::2]
        ours = lengths(selbergvol.reduction.lagrange_gauss(matrices, ring=ring).basis)
        pairs += list(zip(ours.ravel().tolist(), minima.ravel().tolist(), strict=True))
    return ratios(stated, pairs, DOUBLE_DIGITS)


@page(
    "ring-lll",
    NO_PLACE,
    "complex LLL gives a reduced basis of the same lattice",
    says("determinant of the transform", 1),
    (3, 6, 16),
)
def _ring_lll(stated: sp.Expr, scope: Scope) -> Outcome:
    """LAPACK's determinant and QR factors, and the transform's coordinates in the ring."""
    cases = []
    for ring, n in product(_UNITS, scope.sizes):
        matrices, turn = _normal_matrices(n, 200), _turn(ring)
        bases, transforms = selbergvol.reduction.lll(matrices, ring=ring)
        coordinates = np.array([transforms.imag, (transforms / turn).imag]) / turn.imag
        triangle = np.linalg.qr(bases.swapaxes(1, 2)).R
        heights = triangle.diagonal(0, 1, 2)
        mu = np.triu(triangle / heights[:, :, None], 1)
        growth = np.abs(heights[:, 1:] / heights[:, :-1]) ** 2 + np.abs(mu.diagonal(1, 1, 2)) ** 2
        cases += [
            np.abs(np.linalg.det(transforms) - float(stated)).max() < 1e-8,
            np.abs(coordinates - np.rint(coordinates)).max() < 1e-10,
            np.abs(transforms @ matrices - bases).max() < 1e-10,
            max((mu * turn**k).real.max() for k in range(_UNITS[ring])) <= 0.51,
            growth.min() >= 0.99,
        ]
    return holds(cases)
