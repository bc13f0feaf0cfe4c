"""Goodness-of-fit tests: Kolmogorov-Smirnov, Pearson's chi-square, and normal tests of means."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy import stats

from selbergvol._base.arrays import Doubles
from selbergvol._base.reports import Finding

# Past this size the exact law is slow, and its corrected limit is within 1% down to p = 1e-4.
_MOST_FOR_EXACT_LAW = 1000


class Fit(NamedTuple):
    """How far a sample lies from a law, and the chance of so great a distance if the law held."""

    distance: float
    pvalue: float

    def finding(self, name: str, level: float) -> Finding:
        """Return the line of a report, which fails if the p-value is below `level`."""
        return Finding(name, self.pvalue >= level, *self, "Kolmogorov distance")


def fit_gaps(gaps: Doubles, worth: float) -> Fit:
    """Apply Kolmogorov's test to differences of distribution functions, for `worth` draws."""
    distance, size = float(np.max(gaps)), max(round(worth), 1)
    if size <= _MOST_FOR_EXACT_LAW:
        return Fit(distance, float(stats.kstwo.sf(distance, size)))
    root = math.sqrt(size)
    return Fit(distance, float(stats.kstwobign.sf(root * distance + 1 / (6 * root))))


def fit_levels(lower: Doubles, upper: Doubles, worth: float) -> Fit:
    """Test sorted draws, given bounds on the law's distribution function at each of them."""
    steps = np.arange(len(upper) + 1) / len(upper)
    return fit_gaps(np.maximum(steps[1:] - upper, lower - steps[:-1]), worth)


def fit_sample(sample: Doubles, cdf: Callable[[Doubles], Doubles], end: float = math.inf) -> Fit:
    """Test independent draws against a distribution function that is known up to `end`."""
    ordered = np.sort(sample)
    if end == math.inf:
        levels = cdf(ordered)
        return fit_levels(levels, levels, len(sample))
    levels = cdf(np.append(ordered[~(ordered > end)], end))
    steps = np.arange(len(levels)) / len(sample)
    return fit_gaps(np.append(levels - steps, steps[1:] - levels[:-1]), len(sample))


def fit_samples(first: Doubles, second: Doubles) -> Fit:
    """Test whether two independent samples have one law."""
    points = np.concatenate([first, second])
    one, other = (np.sort(x).searchsorted(points, "right") / len(x) for x in (first, second))
    gaps = np.where(np.isnan(points), np.nan, np.abs(one - other))
    return fit_gaps(gaps, len(first) * len(second) / len(points))


def fit_counts(counts: Sequence[int]) -> Fit:
    """Test how often equally likely outcomes came, by chi-square over its degrees of freedom."""
    statistic, pvalue = stats.chisquare(counts)
    return Fit(float(statistic) / (len(counts) - 1), float(pvalue))


def fit_scores(scores: Sequence[float]) -> Fit:
    """Test scores that should be standard normal, by the largest, with Bonferroni's bound."""
    worst = float(np.abs(scores).max())
    return Fit(worst, float(np.minimum(2 * len(scores) * stats.norm.sf(worst), 1)))
