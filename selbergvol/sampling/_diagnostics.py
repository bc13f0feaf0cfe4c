"""Effective sample size and R-hat, for series of shape (chains, steps).

Each chain is split in two, so that a drift shows as a difference between chains. Autocorrelations
are summed by Geyer's initial monotone sequence.
"""

from __future__ import annotations

import math

import numpy as np
from scipy import fft

from selbergvol._base.arrays import Doubles

_MAX_BATCHES = 4096
_MIN_STEPS = 4


def _halves(series: Doubles) -> Doubles:
    half = series.shape[1] // 2
    halves = np.concatenate([series[:, :half], series[:, -half:]], dtype=np.float64)
    halves -= halves[0, 0]  # A constant series is then exactly zero.
    return halves


def _variances(halves: Doubles) -> tuple[float, float]:
    """Return the variance within chains, and the estimate that pools them."""
    length = halves.shape[1]
    within = float(halves.var(axis=1, ddof=1).mean())
    return within, within * (length - 1) / length + float(halves.mean(axis=1).var(ddof=1))


def rhat(series: Doubles) -> float:
    """Return the split R-hat, which is infinite for chains that are too short or never move."""
    if series.shape[1] < _MIN_STEPS:
        return math.inf
    within, pooled = _variances(_halves(series))
    return math.sqrt(pooled / within) if within > 0 else math.inf


def effective_size(series: Doubles) -> float:
    """Return how many independent draws would give as good a mean, from 1 to the draws made."""
    if series.shape[1] < _MIN_STEPS:
        return float(len(series))
    halves = _halves(series)
    variance = _variances(halves)[1]
    if variance == 0:
        return 1.0
    # Averaging neighbours keeps the variance of the mean, and makes the transform cheap.
    batch = -(-halves.shape[1] // _MAX_BATCHES)
    length = halves.shape[1] // batch
    means = halves[:, : length * batch].reshape(len(halves), length, batch).mean(axis=2)
    within, pooled = _variances(means)
    if pooled == 0:
        return float(series.size)
    padded = fft.next_fast_len(2 * length, real=True)
    power = np.abs(fft.rfft(means - means.mean(axis=1, keepdims=True), padded)) ** 2
    covariances = fft.irfft(power.mean(axis=0), padded)[:length] / length
    correlations = 1 - (within - covariances) / pooled
    correlations[0] = 1
    pairs = correlations[: length // 2 * 2].reshape(-1, 2).sum(axis=1)
    time = 2 * float(np.minimum.accumulate(np.maximum(pairs, 0)).sum()) - 1
    steps_per_draw = max(time * batch * pooled / variance, 1)
    return max(series.size / steps_per_draw, 1)
