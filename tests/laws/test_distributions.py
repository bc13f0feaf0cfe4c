import math
import pickle
from functools import partial
from itertools import pairwise

import mpmath
import numpy as np
import pytest
from laws.space_routes import KINKS
from scipy import integrate, stats
from sweeps import slow

from selbergvol import laws, numeric
from selbergvol.errors import AccuracyError, InputError, LimitError

LAWS = {
    "first": lambda: laws.length(1),
    "second": lambda: laws.length(2),
    "cosine": laws.cosine,
    **{f"length {k} of 3": partial(laws.length, k, n=3) for k in (1, 2, 3)},
    **{f"cosine {pair}": partial(laws.cosine, n=3, pair=pair) for pair in ((1, 2), (1, 3), (2, 3))},
    "angle": lambda: laws.angle(12),
    "shortest": lambda: laws.approximate_length(6),
    "operator": lambda: laws.sl_norm(3, 4),
    "frobenius": lambda: laws.sl_norm(4, "2.5", "fro"),
    "two-sided": lambda: laws.sl_norm(3, 1000, "two-sided"),
}


@pytest.fixture(params=LAWS)
def law(request):
    return LAWS[request.param]()


def test_quantiles_invert_both_tails(law):
    q = np.array([[1e-6, 1e-3, 0.1], [0.5, 0.77, 1 - 1e-6]])
    np.testing.assert_allclose(law.cdf(law.ppf(q)), q, rtol=1e-9)
    np.testing.assert_allclose(law.sf(law.isf(q)), q, rtol=1e-8)
    assert tuple(law.ppf([0, 1])) == law.support()
    x = law.ppf(q)
    np.testing.assert_allclose(np.exp([law.logcdf(x), law.logsf(x)]), [law.cdf(x), law.sf(x)])
    np.testing.assert_allclose(np.exp(law.logpdf(x)), law.pdf(x))


def test_values_outside_the_support(law):
    x = [-np.inf, law.support()[0] - 1, np.inf, np.nan]
    np.testing.assert_equal(law.pdf(x), [0, 0, 0, np.nan])
    np.testing.assert_equal(law.cdf(x), [0, 0, 1, np.nan])


def test_density_is_the_slope_of_the_distribution_function(law):
    low, high = law.ppf([0.6, 0.9])
    kinks = [x for x in KINKS if low < x < high]
    parts = (
        integrate.fixed_quad(law.pdf, *ends, n=60)[0] for ends in pairwise([low, *kinks, high])
    )
    assert sum(parts) == pytest.approx(0.3, rel=1e-11)


def test_kstest_and_pickle_take_every_law(law):
    copy = pickle.loads(pickle.dumps(law))
    draws = law.rvs(size=5000, random_state=1)
    assert stats.kstest(draws, copy.cdf).pvalue > 1e-5


@pytest.mark.parametrize("name", [name for name in LAWS if LAWS[name]().support()[1] < math.inf])
def test_moments_agree_with_sums_over_quantiles(name):
    law = LAWS[name]()
    x = law.ppf((np.arange(20000) + 0.5) / 20000)
    expected = x.mean(), x.var(), stats.skew(x), stats.kurtosis(x)
    np.testing.assert_allclose(law.stats("mvsk"), expected, rtol=2e-2, atol=1e-9)
    assert law.moment(6) == pytest.approx((x**6).mean(), rel=1e-2)
    assert law.entropy() == pytest.approx(-law.logpdf(x).mean(), abs=1e-3)


def test_plane_laws_fit_the_modular_fundamental_domain():
    rng = np.random.default_rng(0)
    x, y = rng.uniform(-0.5, 0.5, 200_000), math.sqrt(0.75) / (1 - rng.random(200_000))
    x, y = np.compress(x * x + y * y >= 1, [x, y], axis=1)  # with the measure dx dy / y^2
    modulus = np.hypot(x, y)
    for values, law in (
        (y**-0.5, laws.length(1)),
        (modulus * y**-0.5, laws.length(2)),
        (x / modulus, laws.cosine()),
    ):
        assert stats.kstest(values, law.cdf).pvalue > 1e-5


def test_moments_of_the_minima():
    first, second = laws.length(1), laws.length(2)
    assert first.mean() == pytest.approx(0.6826794975645393327754, rel=1e-14, abs=0)
    assert second.mean() == pytest.approx(1.9731483715672140795749, rel=1e-14, abs=0)
    assert {second.var(), second.std(), *map(second.moment, (2, 3, 4, 7))} == {math.inf}


def test_far_tail_of_the_second_minimum():
    law, s = laws.length(2), np.array([1e6, 1e50, 1e150])
    np.testing.assert_allclose(law.sf(s), 3 / (np.pi * s**2), rtol=1e-12)
    np.testing.assert_allclose(law.isf(3 / (np.pi * s**2)), s, rtol=1e-12)
    assert law.pdf(1e6) == pytest.approx(6e-18 / np.pi, rel=1e-12, abs=0)
    assert law.logsf(1e300) == pytest.approx(math.log(3 / math.pi) - 600 * math.log(10))
    assert law.logcdf(1e6) == pytest.approx(-3e-12 / np.pi, rel=1e-11, abs=0)


@pytest.mark.parametrize("radius", [1 + 1e-9, 4.0, 1e100])
def test_norm_for_two_by_two_is_equation_4_2(radius):
    law = laws.sl_norm(2, radius)
    points = 1 + (radius - 1) * np.array([1e-6, 0.01, 0.5, 1 - 1e-6])
    with mpmath.workdps(60):
        R, exact_points = mpmath.mpf(radius), [mpmath.mpf(r) for r in points.tolist()]
        cdf = [((r - 1 / r) / (R - 1 / R)) ** 2 for r in exact_points]
        sf = [float(1 - value) for value in cdf]
    np.testing.assert_allclose(law.cdf(points), np.array(cdf, float), rtol=1e-12)
    np.testing.assert_allclose(law.sf(points), sf, rtol=1e-12)


def test_norm_for_three_by_three_is_equation_4_7():
    s, R = np.linspace(1.5, 4, 9), 4.0
    top = (s**5 + s**-7) / 4 - (s**2 + s**-4) + 1.5 / s
    bottom = (R**6 - R**-6) / 24 - (R**3 - R**-3) / 3 + 1.5 * np.log(R)
    np.testing.assert_allclose(laws.sl_norm(3, R).pdf(s), top / bottom, rtol=1e-12)


@pytest.mark.parametrize(
    ("n", "radius", "norm"),
    [(20, "2.1", "operator"), (6, "sqrt(7)", "frobenius"), (5, "30.3", "two-sided")],
)
def test_tails_of_the_norm_agree_with_proved_volumes(n, radius, norm):
    law = laws.sl_norm(n, radius, norm)
    points = [*law.ppf([1e-60, 1e-5, 0.3]), *law.isf([1e-3, 1e-11])]
    with mpmath.workdps(50):
        whole = numeric.sl_integral(n, radius, norm, digits=40)
        cdf = numeric.sl_integral(n, points, norm, digits=40) / whole
        sf = (1 - cdf).astype(float)
    np.testing.assert_allclose(law.cdf(points), cdf.astype(float), rtol=1e-12)
    np.testing.assert_allclose(law.sf(points), sf, rtol=1e-12)


def test_moments_of_a_narrow_norm_do_not_cancel():
    # For a huge radius the distribution function is (r / R)^(N (N - 1)).
    expected = stats.beta(30 * 29, 1, scale=1e6).stats("mvsk")
    np.testing.assert_allclose(laws.sl_norm(30, 10**6).stats("mvsk"), expected, rtol=1e-11)


def test_limit_laws():
    rng = np.random.default_rng(0)
    arrivals = rng.exponential(2, (20000, 3)).sum(axis=1)
    assert stats.kstest(arrivals, laws.ball_volume(3).cdf).pvalue > 1e-5
    directions = rng.standard_normal((50000, 5))
    phi = np.arccos(np.abs(directions[:, 0]) / np.linalg.norm(directions, axis=1))
    assert stats.kstest(math.sqrt(5) * (np.pi / 2 - phi), laws.angle(5).cdf).pvalue > 1e-5
    x = np.array([1e-200, 0.5, 6])
    for law in (laws.angle(), laws.angle(math.inf), laws.angle(10**9)):
        np.testing.assert_allclose(law.cdf(x), stats.halfnorm.cdf(x), rtol=1e-6)
        np.testing.assert_allclose(law.sf(x), stats.halfnorm.sf(x), rtol=1e-6)
        assert law.entropy() == pytest.approx(stats.halfnorm.entropy())


@pytest.mark.parametrize(
    ("function", "arguments", "error"),
    [
        (laws.length, (0,), InputError),
        (laws.length, (3,), InputError),
        (laws.ball_volume, (0,), InputError),
        (laws.angle, (1,), InputError),
        (laws.sl_norm, (1, 2), InputError),
        (laws.sl_norm, (3, 1), InputError),
        (laws.sl_norm, (4, 2, "fro"), InputError),
        (laws.sl_norm, (3, "1+1e-20"), LimitError),
        (laws.sl_norm, (3, "1e400"), LimitError),
        (laws.sl_norm, (10**6, 2), LimitError),
    ],
)
def test_refusals(function, arguments, error):
    with pytest.raises(error):
        function(*arguments)


def test_expect_finds_a_tail_that_is_narrow_beside_the_support():
    assert laws.angle(10**9).expect() == pytest.approx(math.sqrt(2 / math.pi), rel=1e-8)
    assert laws.sl_norm(2, 4).expect(lambda r: 1, lb=2) == pytest.approx(0.84, rel=1e-8)


def test_deviation_of_the_norm_fits_a_double_where_the_variance_does_not():
    # For a large R the density of r/R is 2x, whose variance is 1/18.
    assert laws.sl_norm(2, 1e200).std() == pytest.approx(1e200 / math.sqrt(18), rel=1e-11)


@pytest.mark.parametrize(
    "law",
    [
        *(laws.length(1), laws.length(2), laws.cosine(), laws.angle(5), laws.sl_norm(3, 4)),
        *(laws.length(k, n=3) for k in (1, 2, 3)),
        laws.cosine(n=3, pair=(2, 3)),
    ],
    ids=lambda law: law.dist.name,
)
def test_make_distribution_takes_a_law(law):
    variable, shares = stats.make_distribution(law.dist)(), np.array([0, 1e-9, 0.3, 0.9, 1, np.nan])
    points = np.append(law.ppf(shares), [-5, 1e3, -np.inf, np.inf])
    for new, old in {"pdf": "pdf", "cdf": "cdf", "ccdf": "sf", "logccdf": "logsf"}.items():
        np.testing.assert_allclose(getattr(variable, new)(points), getattr(law, old)(points))
    np.testing.assert_allclose(variable.icdf(shares), law.ppf(shares))
    np.testing.assert_allclose(variable.iccdf(shares), law.isf(shares))
    found = variable.mean(), variable.variance(), variable.entropy(), variable.median()
    assert found == pytest.approx((law.mean(), law.var(), law.entropy(), law.median()))
    assert variable.kurtosis(convention="excess") == pytest.approx(law.stats("k"))
    assert variable.sample(rng=0).shape == ()
    assert stats.kstest((2 * variable).sample(500, rng=0) / 2, law.cdf).pvalue > 1e-5


def test_expect_finds_the_mass_between_distant_limits():
    first, third = laws.length(1, n=3), laws.length(3, n=3)
    assert first.expect(lb=-1e4, ub=1e4) == pytest.approx(first.mean(), rel=1e-8)
    assert third.expect(ub=1e6) == pytest.approx(third.mean(), rel=1e-8)
    assert first.expect(lb=2) == 0
    with pytest.raises(AccuracyError, match="probability"):
        first.expect(lb=2, conditional=True)


def test_expect_in_a_far_tail():
    # Each density is a pure power there: s^-3, s^-7 and s^7.
    assert laws.length(2).expect(lb=1e6, conditional=True) == pytest.approx(2e6, rel=1e-8)
    assert laws.length(2, n=3).expect(lb=100, conditional=True) == pytest.approx(120, rel=1e-8)
    short = laws.approximate_length(8).expect(ub=0.01, conditional=True)
    assert short == pytest.approx(0.08 / 9, rel=1e-8)


@pytest.mark.parametrize(("k", "n", "power"), [slow(2, 2, 2), (2, 2, 2.5), (3, 3, 4), (1, 2, -2.5)])
def test_a_divergent_expectation_has_no_finite_value(k, n, power):
    with pytest.raises(AccuracyError, match="diverges"):
        laws.length(k, n=n).expect(lambda s: s**power)
