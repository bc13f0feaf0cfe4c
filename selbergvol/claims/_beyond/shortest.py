"""Claims on the law of the shortest vector's length in every dimension."""

from __future__ import annotations

import math

import numpy as np
import sympy as sp
from sympy import Rational, pi, sqrt, zeta

import selbergvol
from selbergvol import exact
from selbergvol.claims._beyond.laws import _formula_pairs
from selbergvol.claims._law_routes import DOUBLE_DIGITS, density_moment, frozen_pairs
from selbergvol.claims._model import BEYOND, NO_PLACE, Page, Scope, says
from selbergvol.claims._outcomes import (
    LEVEL,
    Outcome,
    agreement,
    all_of,
    estimate,
    ratios,
    sample_mean,
)
from selbergvol.claims._samples import haar_lattices, lengths
from selbergvol.claims._symbolic import HALF, N, at, s

page = Page(BEYOND)

_FOUR_DIMENSIONS = (
    45 * s**4 / (2 * pi**2)
    - (Rational(15, 16) + 135 * sqrt(3) / (64 * pi)) * s**8 / zeta(3)
    + 4103 * s**12 / (768 * pi**2 * zeta(3))
)
_VOLUME = pi ** (N / 2) * s**N / sp.gamma(N / 2 + 1)
_TWO_TERMS = _VOLUME / (2 * zeta(N)) - _VOLUME**2 * (
    1 - sp.betainc_regularized((N + 1) / 2, HALF, 0, Rational(3, 4))
) / (8 * zeta(N) * zeta(N - 1))
_POINTS = HALF / 2, HALF, Rational(3, 4), Rational(9, 10), sp.S.One

#: How far `laws.approximate_length` may lie from the true law, by N.
_DISTANCES = {4: 0.013, 5: 0.007, 6: 0.003}


def _minima(n: int) -> np.ndarray:
    return lengths(haar_lattices(n)[:, 0])


@page(
    "first-minimum-4",
    NO_PLACE,
    "the law of the first minimum, for s <= 1",
    says("P(lambda_1 <= s)", _FOUR_DIMENSIONS),
    4,
)
def _first_minimum(stated: sp.Expr, scope: Scope) -> Outcome:
    """The shares of 200000 Haar lattices below five values of s, and every form of the law."""
    minima, rows = _minima(4), [(p, at(stated.diff(s), s=p), at(stated, s=p)) for p in _POINTS]
    return all_of(
        estimate(sample_mean(share, minima <= float(point)) for point, _, share in rows),
        agreement(_formula_pairs("length", (4, 1), rows, scope.digits), scope.digits),
    )


@page(
    "length-series",
    NO_PLACE,
    "the first two terms of the law of the first minimum",
    says("P(lambda_1 <= s) to order s^(2N)", _TWO_TERMS),
    (2, 4, 6),
)
def _series(stated: sp.Expr, scope: Scope) -> Outcome:
    """The share of 200000 Haar lattices with a vector in the ball of volume 1/4.

    There the third term is a fifth of the standard error, and the second is seven times it.
    The derived series is also set against the statement, up to N = 101.
    """
    point, shares, general = Rational(3, 4), [], exact.length_series(N, s)
    for n in scope.sizes:
        radius = float(at(4 * _VOLUME, N=n, s=1)) ** (-1 / n)
        shares.append(sample_mean(at(stated, N=n, s=Rational(radius)), _minima(n) <= radius))
    pairs = [
        (at(stated, N=n, s=point), derived)
        for n in (*scope.sizes, 5, 12, 101)
        for derived in (exact.length_series(n, point), at(general, N=n, s=point))
    ]
    pairs.append((at(_FOUR_DIMENSIONS, s=point), exact.length_series(4, point, 3)))
    return all_of(estimate(shares), agreement(pairs, scope.digits))


def _exponential_form() -> list[tuple[float, float]]:
    """Pair the approximate law for N=4 with the exponential of three terms of log(1 - P)."""
    logarithm = sp.Poly(-sum(sp.N(_FOUR_DIMENSIONS, 25) ** k / k for k in (1, 2, 3)), s)
    cdf = 1 - sp.exp(sum(logarithm.nth(k) * s**k for k in (4, 8, 12)))
    law, density = selbergvol.laws.approximate_length(4), cdf.diff(s)
    pairs = frozen_pairs(law, [(p, at(density, s=p), at(cdf, s=p)) for p in _POINTS])
    return [*pairs, (law.mean(), density_moment(density, (0, 1, 2), 1))]


@page(
    "approximate-length",
    NO_PLACE,
    "the approximate law of the first minimum is as close as it says",
    says("sampled law/approximate law", 1),
    (4, 5, 6),
)
def _approximate(stated: sp.Expr, scope: Scope) -> Outcome:
    """Kolmogorov's distance from 200000 Haar lattices; for N = 4, the formula too.

    It may be 0.013, 0.007 and 0.003 for N = 4, 5 and 6, plus what chance adds by the
    Dvoretzky-Kiefer-Wolfowitz inequality.
    """
    from selbergvol.laws._door import fit_sample

    outcomes = []
    for n in scope.sizes:
        law, minima = selbergvol.laws.approximate_length(n), _minima(n)
        distance = fit_sample(minima, lambda x, law=law: float(stated) * law.cdf(x)).distance  # type: ignore[misc]
        chance = math.sqrt(math.log(2 * len(scope.sizes) / LEVEL) / (2 * len(minima)))
        allowed = _DISTANCES[n] + chance
        text = f"distance {distance:.2g} at N = {n}, allowed {allowed:.2g}"
        outcomes.append(Outcome(distance <= allowed, "confirmed", text))
    return all_of(*outcomes, ratios(stated, _exponential_form(), DOUBLE_DIGITS))
