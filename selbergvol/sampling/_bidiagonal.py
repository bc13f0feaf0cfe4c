"""Draw bidiagonal matrices whose singular values are those of a Haar matrix in a ball.

Weighting the singular values by det^s gives the Jacobi ensemble for the operator norm (Edelman
and Sutton) and a Laguerre ensemble for the Frobenius norm (Dumitriu and Edelman).
Each has a real bidiagonal model, in which the field is the parameter beta. The weight is constant
where det = 1, so conditioning the model on that gives the wanted law for any tilt s >= 0, and the
tilt sets only the rate of acceptance.

A batch of bands has shape (size, 2, N): the diagonal and the superdiagonal, both divided by R.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.special import digamma

from selbergvol._base.arrays import Doubles
from selbergvol._base.jit import Kernel, inlined, kernel

_FLUSH = 1e100  # A running product this far from 1 moves into a logarithm.


class Model(NamedTuple):
    """A bidiagonal model of the singular values."""

    fill: Kernel[..., None]
    # From N, beta and j = 0, 1, ...: the scale and excess of the gamma functions under E[det^s].
    divisors: Callable[[int, int, Any], tuple[int, Any]]
    plane_width: Callable[[float], float]  # from 1 - (least radius / R)^2


def _digamma_less_log(x: Doubles) -> Doubles:
    return np.where(x < 1e4, digamma(x) - np.log(x), -(0.5 + 1 / (12 * x)) / x)


@lru_cache(maxsize=64)
def best_tilt(model: Model, n: int, beta: int, depth: float) -> float:
    """Return the whole s >= 0 at which most proposals are accepted.

    The rate is proportional to 1 / (s E[det^s]), and E[det^s] is a ratio of gamma functions.
    `depth` is the logarithm of R over the least radius.
    """
    index = np.arange(n)
    first = index == 0  # The factor s raises the argument of the first gamma function by 1.
    scale, excess = model.divisors(n, beta, index)
    excess = excess - first

    def slope(log1p_tilt: float) -> float:
        shapes = (math.expm1(log1p_tilt) + beta * index) / 2 + first
        wholes = scale * (shapes + excess)
        # Split in this way, the differences of digamma functions do not cancel for large s.
        terms = _digamma_less_log(shapes) - _digamma_less_log(wholes) - np.log1p(excess / shapes)
        return float(terms.sum()) / 2 + n * depth

    # The peak is flat, and a whole number makes the gamma variables quicker to draw.
    return 0.0 if slope(0) >= 0 else float(round(math.expm1(brentq(slope, 0, 45, xtol=1e-6))))


@inlined
def _half_chi_square(freedom: float, rng: np.random.Generator) -> float:
    """Return a gamma variable of shape `freedom` / 2, by a quicker way for a small whole number."""
    whole = int(min(freedom, 5.0))
    if whole > 4 or whole != freedom:
        return rng.standard_gamma(freedom / 2)
    normal = rng.standard_normal() if whole % 2 else 0.0
    total = normal * normal / 2
    for _ in range(whole // 2):
        total += rng.standard_exponential()
    return total


@kernel
def _fill_jacobi(
    bands: Doubles, beta: int, s: float, depth: float, rng: np.random.Generator
) -> None:
    count, _, n = bands.shape
    # A beta variable is kept as its odds (1 - z) / z, from which z and 1 - z are both accurate.
    odds = np.empty((n - 1, 2))
    for index in range(count):
        while True:
            log_last, growth = -2 * n * depth, 0.0
            for row in range(n - 1):
                freedom = beta * (n - 1.0 - row)
                for side in range(2):  # z_k, then y_(k-1), for k = N - row
                    against = _half_chi_square(freedom + 2 - 2 * side, rng)
                    towards = _half_chi_square(s + freedom + (2 - beta) * side, rng)
                    odds[row, side] = against / towards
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
def _fill_laguerre(
    bands: Doubles, beta: int, s: float, depth: float, rng: np.random.Generator
) -> None:
    count, _, n = bands.shape
    for index in range(count):
        while True:
            total = rest = _half_chi_square(s + 2, rng)
            for row in range(n - 1):
                freedom = beta * (n - 1.0 - row)
                bands[index, 0, row] = _half_chi_square(s + freedom, rng)
                bands[index, 1, row] = _half_chi_square(freedom, rng)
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


JACOBI = Model(_fill_jacobi, lambda n, beta, j: (1, beta * (n - 1) / 2 + 1), float)
# In the plane, (sigma_1 - 1/sigma_1)^2 is the squared Frobenius norm less 2.
LAGUERRE = Model(_fill_laguerre, lambda n, beta, j: (n, beta * (n - 1 - j) / 2 + 1 / n), math.sqrt)
