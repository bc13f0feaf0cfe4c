"""Draw bidiagonal matrices whose singular values are those of a Haar matrix in a ball.

Weighting the singular values by det^s gives the Jacobi ensemble for the operator norm (Edelman
and Sutton, 2008) and a Laguerre ensemble for the Frobenius norm (Dumitriu and Edelman, 2002).
Each has a bidiagonal model. The weight is constant where det = 1, so conditioning the model on
that gives the wanted law for any tilt s > 0, and the tilt sets only the rate of acceptance.

A batch of bands has shape (size, 2, N): the diagonal and the superdiagonal, both divided by R.
"""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import brentq
from scipy.special import digamma

from selbergvol._core.jit import kernel
from selbergvol.sampling._ball import Ball

Doubles = NDArray[np.float64]

_FLUSH = 1e100  # A running product this far from 1 moves into a logarithm.


def draw_bands(ball: Ball, size: int, rng: np.random.Generator) -> Doubles:
    """Return `size` independent bands. The last diagonal entry may have underflowed."""
    bands = np.zeros((size, 2, ball.n))
    if ball.n == 1:
        bands[:, 0, 0] = 1 / ball.radius.below
    elif ball.n == 2:
        _fill_plane(bands, ball, rng)
    elif ball.norm == "operator":
        _fill_jacobi(bands, tilt(ball), ball.radius.depth, rng)
    else:
        _fill_laguerre(bands, tilt(ball), ball.radius.depth, rng)
    return bands


def _fill_plane(bands: Doubles, ball: Ball, rng: np.random.Generator) -> None:
    """Prop. 4.1: the square of sigma_1 - 1/sigma_1 is uniform, up to (width R)^2."""
    width = -math.expm1(-2 * ball.radius.depth)
    if ball.norm == "frobenius":  # There (sigma_1 - 1/sigma_1)^2 is the squared norm less 2.
        width = math.sqrt(width)
    half = np.sqrt(1 - rng.random(len(bands))) * (width / 2)
    inverse = 1 / ball.radius.below
    bands[:, 0, 0] = half + np.hypot(half, inverse)
    with np.errstate(under="ignore"):
        bands[:, 0, 1] = inverse * inverse / bands[:, 0, 0]


def _digamma_less_log(x: Doubles) -> Doubles:
    return np.where(x < 1e4, digamma(x) - np.log(x), -(0.5 + 1 / (12 * x)) / x)


@lru_cache(maxsize=64)
def tilt(ball: Ball) -> float:
    """Return the s at which the model's mean log-determinant is 0, so that most is accepted."""
    n, index = ball.n, np.arange(ball.n)

    def mean_log_determinant(log_tilt: float) -> float:
        # The squared determinant over R^(2N) is a product of beta or Dirichlet variables.
        s = math.exp(log_tilt)
        shapes = (s + index) / 2
        if ball.norm == "operator":
            scale, excess = 1, np.full(n, (n + 1) / 2)
        else:
            scale, excess = n, ((n - 1) / 2 + 1 / n) - index / 2
        wholes = scale * (shapes + excess)
        terms = _digamma_less_log(shapes) - _digamma_less_log(wholes) - np.log1p(excess / shapes)
        return float(terms.sum()) / 2 + n * ball.radius.depth

    return math.exp(brentq(mean_log_determinant, -20, 45, xtol=1e-6))


@kernel
def _half_chi_square(freedom: int, rng: np.random.Generator) -> float:
    """Return a gamma variable of shape `freedom` / 2; small shapes have quicker forms."""
    if freedom > 4:
        return rng.standard_gamma(freedom / 2)
    total = rng.standard_normal() ** 2 / 2 if freedom % 2 else 0.0
    for _ in range(freedom // 2):
        total += rng.standard_exponential()
    return total


@kernel
def _fill_jacobi(bands: Doubles, s: float, depth: float, rng: np.random.Generator) -> None:
    count, _, n = bands.shape
    # A beta variable is kept as its odds (1 - z) / z, from which z and 1 - z are both accurate.
    odds = np.empty((n - 1, 2))
    for index in range(count):
        while True:
            log_last, growth = -2 * n * depth, 0.0
            for row in range(n - 1):
                k = n - row
                for side in range(2):  # z_k, then y_(k-1)
                    against = _half_chi_square(k + 1 - 2 * side, rng)
                    odds[row, side] = against / rng.standard_gamma((s + k - 1 + side) / 2)
                    growth += odds[row, side] * (1 + growth)
                if growth > _FLUSH:
                    log_last, growth = log_last + math.log(growth), 0.0
            log_last += math.log1p(growth)  # z_1, solved from the determinant
            if log_last < 0 and rng.standard_exponential() > -s / 2 * log_last:
                break
        y = 1.0
        for row in range(n - 1):
            z = 1 / (1 + odds[row, 0])
            bands[index, 0, row] = math.sqrt(z * y)
            y = 1 / (1 + odds[row, 1])
            bands[index, 1, row] = math.sqrt(odds[row, 0] * z * odds[row, 1] * y)
        bands[index, 0, n - 1] = math.exp(log_last / 2) * math.sqrt(y)


@kernel
def _fill_laguerre(bands: Doubles, s: float, depth: float, rng: np.random.Generator) -> None:
    count, _, n = bands.shape
    for index in range(count):
        while True:
            total = rest = rng.standard_gamma(s / 2 + 1)
            for row in range(n - 1):
                bands[index, 0, row] = rng.standard_gamma((s + n - 1 - row) / 2)
                bands[index, 1, row] = _half_chi_square(n - 1 - row, rng)
                total += bands[index, 0, row] + bands[index, 1, row]
            # The last squared diagonal entry, solved from the determinant, as a share of the rest.
            log_share, product = -2 * n * depth, n * rest / total
            for row in range(n - 1):
                product *= n * bands[index, 0, row] / total
                if product < 1 / _FLUSH:
                    log_share, product = log_share - math.log(product), 1.0
            log_share -= math.log(product)
            if log_share < 0 and rng.standard_exponential() > -s / 2 * log_share:
                break
        for row in range(n - 1):
            for side in range(2):
                bands[index, side, row] = math.sqrt(bands[index, side, row] / total)
        bands[index, 0, n - 1] = math.exp(log_share / 2) * math.sqrt(rest / total)
