"""The test of a sample against a law, set against SciPy's."""

import numpy as np
import pytest
from scipy import stats

from selbergvol.laws._door import fit_levels, fit_sample, fit_samples, fit_scores


@pytest.mark.parametrize("size", [1, 30, 1000, 1001, 20_000])
@pytest.mark.parametrize("shift", [-3, 0, 3])
def test_a_sample_is_judged_as_scipy_judges_it(size, shift):
    sample = np.random.default_rng(size).normal(shift / size**0.5, size=size)
    found, expected = fit_sample(sample, stats.norm.cdf), stats.kstest(sample, stats.norm.cdf)
    assert found.distance == pytest.approx(expected.statistic, abs=1e-15)
    assert found.pvalue == pytest.approx(expected.pvalue, rel=0.01)


def test_a_law_that_ends_is_held_to_its_mass_there():
    assert fit_sample(np.array([0.125, 0.7, 0.8, 0.9]), lambda x: x, 0.625).distance == 0.375
    assert fit_sample(np.array([0.125, 0.0, 0.8, 0.9]), lambda x: x, 0.25).distance == 0.375
    assert fit_sample(np.array([0.8, 0.9]), lambda x: x, 0.5).distance == 0.5


def test_bounds_on_the_levels_favour_the_sample():
    levels = np.array([0.25, 0.75])
    assert fit_levels(levels - 0.125, levels + 0.125, 2).distance == 0.125


def test_two_samples_are_judged_as_scipy_judges_them():
    first, second = np.split(np.random.default_rng(0).normal(size=900), [300])
    expected = stats.ks_2samp(first, second, method="asymp")
    assert fit_samples(first, second) == pytest.approx((expected.statistic, expected.pvalue))


def test_the_largest_score_counts_once_for_each():
    assert fit_scores([0.5, -1.959963984540054]) == pytest.approx((1.959963984540054, 0.1))


def test_a_value_that_is_no_number_fails():
    sample = np.append(np.linspace(0, 1, 2000), np.nan)
    fits = [fit_sample(sample, lambda x: x, end) for end in (0.5, np.inf)]
    fits += [fit_samples(sample, sample), fit_scores([0, np.nan])]
    assert not any(fit.finding("law", 1e-4).passed for fit in fits)
