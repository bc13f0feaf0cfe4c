"""The SciPy laws of each singular value, and of the limit of large N."""

import math
import pickle

import mpmath as mp
import numpy as np
import pytest
import sympy as sp
from scipy import stats
from sweeps import slow

from selbergvol import exact, laws, numeric, sampling
from selbergvol.errors import InputError, LimitError

SHARES = np.array([1e-200, 1e-40, 1e-9, 0.01, 0.3, 0.5])


@pytest.mark.parametrize(
    ("n", "k", "R", "field"),
    [
        (2, "any", "1.001", "quaternion"),
        (2, 2, 1e300, "complex"),
        (3, 3, "1 + 1e-12", "real"),
        (3, "any", 1e100, "real"),
        slow(5, 4, "1.1", "complex"),
        slow(6, 6, 1e6, "real"),
        slow(8, 7, "1.001", "quaternion"),
        slow(8, "any", 1e6, "quaternion"),
        slow(9, 8, 2, "complex"),
        slow(14, 13, 2, "real"),
    ],
)
def test_both_tails_against_proved_values(n, k, R, field):
    law = laws.singular_value(n, k, R, field=field)
    low, high = law.support()
    points = np.r_[law.ppf(SHARES), law.isf(SHARES), np.geomspace(low, high, 8)]
    points = points[(low < points) & (points < high)]
    cdf, pdf = (
        function(n, k, R, points, field=field, digits=20, log=True)
        for function in (numeric.singular_value_cdf, numeric.singular_value_pdf)
    )
    with mp.workdps(30):
        sf = [mp.log(-mp.expm1(value)) for value in cdf]
    for ours, proved in ((law.logcdf, cdf), (law.logsf, sf), (law.logpdf, pdf)):
        assert ours(points) == pytest.approx(np.array(proved, float), rel=1.5e-15, abs=1e-12)


@pytest.mark.parametrize(
    ("n", "field"),
    [(4, "real"), slow(3, "quaternion"), slow(8, "real"), slow(8, "C"), slow(8, "H")],
)
def test_every_rank_against_samples_and_aomoto(n, field):
    values = sampling.singular_values(n, "1.5", 20000, field=field, rng=0)
    ranks = [laws.singular_value(n, k, "1.5", field=field) for k in range(1, n + 1)]
    for law, sample in zip(ranks, values.T, strict=True):
        assert stats.kstest(sample, law.cdf).pvalue > 1e-5
    spectrum = laws.singular_value(n, "any", "1.5", field=field)
    points = spectrum.ppf([0.01, 0.4, 0.9])
    assert np.mean([law.cdf(points) for law in ranks], axis=0) == pytest.approx([0.01, 0.4, 0.9])
    _, inverse_trace, *_, trace, _ = np.abs(numeric.charpoly_coefficients(n, "1.5", field=field))
    assert sum(law.moment(2) for law in ranks) == pytest.approx(trace, rel=1e-12)
    assert n * spectrum.expect(lambda t: t**-2) == pytest.approx(inverse_trace, rel=1e-8)
    assert spectrum.expect(np.log) == pytest.approx(0, abs=1e-8)


@pytest.mark.parametrize("R", ["1.000000001", "4", "1e40"])
def test_quantiles_and_moments_in_the_plane(R):
    # The smallest value t has the survival function ((1/t - t) / (R - 1/R))**2.
    law = laws.singular_value(2, 2, R)
    with mp.workdps(250):
        radius = mp.mpf(R)
        width = radius - 1 / radius
        points = [mp.exp(-mp.asinh(width * mp.sqrt(share) / 2)) for share in SHARES]
        t = sp.Symbol("t", positive=True)
        primitives = (sp.integrate(2 * t**k * (t**-3 - t), t) for k in range(1, 5))
        ends = (sp.lambdify(t, each, "mpmath") for each in primitives)
        m1, m2, m3, m4 = ((f(mp.mpf(1)) - f(1 / radius)) / width**2 for f in ends)
        variance = m2 - m1**2
        skewness = (m3 - 3 * m1 * m2 + 2 * m1**3) / variance**1.5
        kurtosis = (m4 - 4 * m1 * m3 + 6 * m1**2 * m2 - 3 * m1**4) / variance**2 - 3
    expected = np.array([m1, variance, skewness, kurtosis], float)
    assert law.stats("mvsk") == pytest.approx(expected, rel=1e-11, abs=0)
    assert law.isf(SHARES) == pytest.approx(np.array(points, float), rel=1e-12, abs=0)


def test_it_behaves_as_a_frozen_law():
    law = pickle.loads(pickle.dumps(laws.singular_value(3, 2, 4)))
    assert law.support() == (0.5, 4)
    assert law.cdf([-1, 0.5, 4, np.inf, np.nan]) == pytest.approx([0, 0, 1, 1, np.nan], nan_ok=True)
    assert law.pdf([0, 0.5, 4, np.nan]) == pytest.approx([0, 0, 0, np.nan], nan_ok=True)
    shares = np.random.default_rng(0).random(5000)
    assert law.cdf(law.ppf(shares)) == pytest.approx(shares, rel=1e-12)
    assert law.entropy() == pytest.approx(-law.expect(law.logpdf), rel=1e-8)
    assert laws.singular_value(3, 3, 1e149).moment(4) == 0  # The kurtosis overflows.
    both = laws.singular_value(2, "any", 4)
    assert (both.median(), both.pdf(1)) == (1, 0)
    assert both.pdf(1 + 2**-40) == pytest.approx(2**-38 * 16 / 225, rel=1e-11, abs=0)


def test_refusals():
    for arguments in ((15, 2, 2), (8, 8, 1e50), (3, 2, "1 + 1e-13")):
        with pytest.raises(LimitError):
            laws.singular_value(*arguments)
    for arguments in ((1,), (0.5, "frobenius"), (2, "two-sided")):
        with pytest.raises(InputError):
            laws.limit_spectrum(*arguments)


@pytest.mark.parametrize(
    ("norm", "R", "square"),
    [
        ("operator", 2, stats.beta(0.5, 0.5, scale=4)),
        ("operator", 7, stats.beta(0.5, 0.5, scale=49)),
        ("frobenius", sp.sqrt(sp.E), stats.beta(0.5, 1.5, scale=4 * math.e)),
    ],
)
def test_past_the_change_of_phase_the_square_has_a_beta_law(norm, R, square):
    law = laws.limit_spectrum(R, norm)
    points = law.support()[1] * np.array([1e-100, 1e-5, 0.3, 0.9])
    assert law.cdf(points) == pytest.approx(square.cdf(points**2), rel=1e-12, abs=0)
    assert law.pdf(points) == pytest.approx(2 * points * square.pdf(points**2), rel=1e-12)
    assert law.pdf(0) == pytest.approx(law.pdf(points[0]), rel=1e-12)
    assert law.ppf(law.cdf(points)) == pytest.approx(points, rel=1e-12, abs=0)
    assert law.moment(4) == pytest.approx(square.moment(2), rel=1e-12)


@pytest.mark.parametrize("norm", ["operator", "frobenius"])
@pytest.mark.parametrize("place", [slow("1e-20"), "0.5", slow("1e10")])
def test_below_it_the_law_is_that_of_jacobi_or_of_marchenko_and_pastur(norm, place):
    with mp.workdps(60):
        a = mp.mpf(place)
        if norm == "operator":
            radius = mp.sqrt(a**a * (a + 2) ** (a + 2)) / (a + 1) ** (a + 1)
            low, high, constant, power = (a / (a + 2)) ** 2, 1, a + 2, -1
        else:
            radius, spread = mp.sqrt(mp.e * (a / (a + 1)) ** a), 1 / mp.sqrt(1 + a)
            low, high, constant, power = (1 - spread) ** 2, (1 + spread) ** 2, a + 1, 1

        def density(x):
            return constant * mp.sqrt((x - low) * (high - x) ** power) / (2 * mp.pi * x)

        law = laws.limit_spectrum(radius, norm)
        for point in np.r_[law.ppf([1e-6, 0.4]), law.isf(0.05)]:
            x = (point / radius) ** 2
            assert law.pdf(point) == pytest.approx(float(2 * x * density(x) / point), rel=1e-12)
        above = mp.quad(
            lambda v: 2 * v * density(high - v * v), [0, mp.sqrt(high - x)], method="gauss-legendre"
        )
    assert law.sf(point) == pytest.approx(float(above), rel=1e-12)
    assert law.expect(np.log) == pytest.approx(0, abs=1e-8)  # The determinant is 1.


@pytest.mark.slow
@pytest.mark.parametrize("R", [1.3, 3])
@pytest.mark.parametrize(("norm", "n", "scale"), [("operator", 60, 1), ("frobenius", 36, 6)])
def test_the_zeros_of_the_mean_polynomial_follow_the_limit(norm, n, scale, R):
    zeros = np.sqrt(numeric.charpoly_zeros(n, R * scale, norm=norm))
    assert stats.kstest(zeros, laws.limit_spectrum(R, norm).cdf).statistic < 1.5 / n


@pytest.mark.parametrize(("n", "R"), [(4, 1e6), slow(3, 1e30)])
def test_an_expectation_over_many_decades(n, R):
    # The determinant is 1, so the logarithms add up to 0.
    law = laws.singular_value(n, "any", R)
    assert law.expect(np.log) == pytest.approx(0, abs=1e-7)
    assert n * law.expect(lambda t: t**-2) == pytest.approx(
        numeric.average(exact.power_sum(-1), n, R), rel=1e-7
    )


def test_std_takes_loc_and_scale_as_scipy_does():
    law = laws.limit_spectrum(3)  # the law of 3 sin(u), with u uniform up to pi/2
    std = 3 * math.sqrt(1 / 2 - 4 / math.pi**2)
    np.testing.assert_allclose(law.dist.std(1, [2, -1]), [2 * std, np.nan], rtol=1e-11)
    assert np.isnan(laws.singular_value(2, 1, 2).dist.std(scale=[-1])).all()
