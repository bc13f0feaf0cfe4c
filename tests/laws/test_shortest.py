"""The shortest length in every dimension: the series, the law for N=4, and the approximate law."""

import math
import pickle
import re
from pathlib import Path

import mpmath as mp
import numpy as np
import pytest
import sympy as sp
from scipy import integrate, special, stats

from selbergvol import claims, exact, lattices, laws, numeric
from selbergvol.errors import InputError, InputTypeError, LimitError
from selbergvol.exact._clusters import clusters_in_four_dimensions
from selbergvol.laws import _clusters, _shortest

s = sp.Symbol("s", positive=True)


def ball(n):
    return mp.pi ** mp.mpf(n / 2) / mp.gamma(n / 2 + 1)


def over_distances(n, power, end):
    """Integrate a power of the overlap of two unit balls."""

    def integrand(r):
        return n * r ** (n - 1) * special.betainc((n + 1) / 2, 0.5, 1 - r * r / 4) ** power

    return integrate.quad(integrand, 0, end, epsabs=0, epsrel=1e-12)[0]


def test_the_cluster_integrals_and_the_published_virial_coefficient_agree_with_quadrature():
    ring, diamond, clique = map(float, clusters_in_four_dimensions())
    assert (ring, diamond) == pytest.approx([over_distances(4, 2, r) for r in (2, 1)], rel=1e-11)
    assert clique == pytest.approx(_clusters.clusters(4).clique, rel=1e-12, abs=0)


# Clisby and McCoy, J. Stat. Phys. 122 (2006) 15, Table 1.
@pytest.mark.parametrize(
    ("n", "virial"), [(5, 0.07597248), (6, 0.03336314), (7, 0.00986494), (8, -0.00255768)]
)
def test_the_quadrature_gives_the_published_virial_coefficients(n, virial):
    ring, diamond, clique = _clusters.clusters(n)
    assert 6 * diamond - 3 * ring - clique == pytest.approx(virial, abs=1e-8)


def test_the_series_is_the_whole_law_in_low_dimensions():
    for n, terms in (2, 2), (3, 2), (3, 9), (4, 3), (4, 9):
        law = next(case for case, where in exact.length_cdf(n, 1, s).args if where.subs(s, 0.5))
        assert sp.expand(exact.length_series(n, s, terms) - law) == 0


@pytest.mark.parametrize("n", [4, 5, 6, 25, 200])
def test_the_two_terms_agree_with_quadrature(n):
    first = ball(n) / (2 * mp.zeta(n))
    second = (over_distances(n, 1, 1) / 12 - 1 / 8) * ball(n) ** 2 / (mp.zeta(n) * mp.zeta(n - 1))
    assert float(exact.length_series(n, 1, terms=1) / first) == pytest.approx(1, rel=1e-12, abs=0)
    for series in (
        exact.length_series(n, s),
        exact.length_series(sp.Symbol("N"), s).subs("N", n),
    ):
        assert float(series.coeff(s, 2 * n) / second) == pytest.approx(1, rel=1e-11)


@pytest.mark.parametrize(
    ("function", "arguments", "error"),
    [
        (exact.length_series, (5, s, 3), LimitError),
        (exact.length_series, (sp.Symbol("N"), s, 3), LimitError),
        (exact.length_series, (1001, s), LimitError),
        (exact.length_series, (1, s), InputError),
        (exact.length_series, (5, s, 0), InputError),
        (exact.length_series, (5, -1), InputError),
        (exact.length_cdf, (4, 1, 1 + s), LimitError),
        (numeric.length_pdf, (4, 1, [0.5, np.nextafter(1, 2)]), LimitError),
        (laws.approximate_length, (3,), InputError),
        (laws.approximate_length, (1001,), LimitError),
        (laws.approximate_length, (None,), InputTypeError),
    ],
)
def test_refusals(function, arguments, error):
    with pytest.raises(error):
        function(*arguments)


def test_a_refusal_shows_the_number_as_typed_or_names_the_law_that_serves():
    with pytest.raises(LimitError, match=r"not 1\.01$"):
        exact.length_cdf(4, 1, 1.01)
    for call in lambda: laws.length(1, n=6), lambda: numeric.length_cdf(6, 1, 0.5):
        with pytest.raises(LimitError, match="approximate_length"):
            call()


def test_a_formula_has_no_value_past_its_end():
    assert exact.length_cdf(4, 1, s).subs(s, 1.01) is sp.nan
    assert np.isnan(sp.lambdify(s, exact.length_pdf(4, 1, s))(np.array([1.01]))).all()


def test_the_approximate_law_has_the_three_exact_terms():
    law = laws.approximate_length(4)
    gaps = [(law.cdf(x) - numeric.length_cdf(4, 1, x)) / x**16 for x in (0.15, 0.2)]
    assert gaps[0] == pytest.approx(gaps[1], rel=0.01)


@pytest.mark.parametrize("n", [*range(4, 27), 40, 50, 100, 333, 1000])
def test_the_approximate_law_is_a_distribution_far_into_both_tails(n):
    law, tails = laws.approximate_length(n), np.geomspace(1e-300, 0.5, 300)
    np.testing.assert_allclose(law.cdf(law.ppf(tails)), tails, rtol=1e-11)
    np.testing.assert_allclose(law.logsf(law.isf(tails)), np.log(tails), rtol=1e-11)
    x = law.median() * np.exp(np.linspace(-30, 30, 601) / n)
    assert (np.diff(law.logsf(x)) < 0).all()
    step = x * 1e-5 / n
    slope = (law.logsf(x - step) - law.logsf(x + step)) / (2 * step)
    near = law.logsf(x) > -1e6
    np.testing.assert_allclose(np.exp((law.logpdf(x) - law.logsf(x))[near]), slope[near], rtol=1e-6)
    ends = [0, 5e-324, 1e308]
    np.testing.assert_equal([law.pdf(ends), law.cdf(ends)], [[0, 0, 0], [0, 0, 1]])
    first_term = mp.log(ball(n) / (2 * mp.zeta(n))) + n * math.log(1e-200)
    assert law.logcdf(1e-200) == pytest.approx(float(first_term), rel=1e-13, abs=0)


def test_in_high_dimensions_the_approximate_law_is_weibull():
    law = pickle.loads(pickle.dumps(laws.approximate_length(1000)))
    with mp.workdps(40):
        scale = (2 / ball(1000)) ** (mp.mpf(1) / 1000)
        m1, m2, m3, m4, m30 = (scale**k * mp.gamma(1 + mp.mpf(k) / 1000) for k in (1, 2, 3, 4, 30))
        variance = m2 - m1**2
        skew = (m3 - 3 * m1 * m2 + 2 * m1**3) / variance**1.5
        kurtosis = (m4 - 4 * m1 * m3 + 6 * m1**2 * m2 - 3 * m1**4) / variance**2 - 3
    expected = np.array([m1, variance, skew, kurtosis, m30], dtype=float)
    np.testing.assert_allclose([*law.stats("mvsk"), law.moment(30)], expected, rtol=1e-10)
    weibull = stats.weibull_min(1000, scale=float(scale))
    assert law.entropy() == pytest.approx(weibull.entropy(), rel=1e-10)
    assert law.expect() == pytest.approx(float(m1), rel=1e-8)
    assert law.expect(lambda x: 1, lb=law.median()) == pytest.approx(0.5, rel=1e-8)
    assert stats.kstest(law.rvs(5000, random_state=0), weibull.cdf).pvalue > 1e-4


def test_the_law_of_the_volume_is_that_of_the_length():
    law, volumes, x = laws.approximate_length(7), _shortest.ApproximateVolume(7), np.array([0.5, 1])
    volume = float(ball(7)) * x**7
    np.testing.assert_allclose(volumes.cdf(volume), law.cdf(x), rtol=1e-12)
    np.testing.assert_allclose(volumes.pdf(volume) * 7 * volume / x, law.pdf(x), rtol=1e-12)
    np.testing.assert_allclose(_shortest.poisson_length(7).sf(x), np.exp(-volume / 2), rtol=1e-12)


def test_a_run_that_rejects_the_approximate_law_passes():
    run = lattices.statistics(4, 60_000, k=1, rng=0)
    found = {(each.quantity, each.kind): each for each in run.comparisons}
    assert found["length_1", "approximate"].pvalue < 1e-4
    assert found["volume_1", "approximate"].distance < found["volume_1", "limit"].distance / 4
    poisson = found["length_1", "limit"].distance, found["volume_1", "limit"].distance
    assert poisson == pytest.approx((0.075, 0.075), abs=0.006)
    assert run.passed
    assert "an approximate law" in str(run)


def test_the_manuals_table_of_mean_lengths():
    page = (Path(__file__).parents[2] / "docs" / "guides" / "laws.md").read_text("utf-8")
    rows = re.findall(r"(?m)^\| (\d+) \|((?: \d\.\d{4} \|){5})$", page)
    assert len(rows) == 8
    for size, cells in rows:
        n = int(size)
        law, heuristic = laws.approximate_length(n), float(ball(n) ** (-1 / n))
        root = math.sqrt(n / (2 * math.pi * math.e))
        values = law.mean(), law.std(), heuristic, law.mean() / heuristic, root
        assert cells == "".join(f" {value:.4f} |" for value in values)


@pytest.mark.parametrize("module", ["numpy", "scipy", "math", "mpmath"])
def test_the_series_for_a_symbolic_n_lambdifies(module):
    n, s = sp.symbols("n s")
    series = sp.lambdify((n, s), exact.length_series(n, s), module)
    # At N = 2 the second term is divided by zeta(1).
    assert series(2, 0.5) == pytest.approx(0.75 / math.pi, rel=1e-14, abs=0)
    assert series(3, 1) == pytest.approx(
        (2 * math.pi / 3 - 11 / 12) / special.zeta(3), rel=1e-14, abs=0
    )


def test_the_series_for_a_symbolic_n_compares():
    n, s = sp.symbols("n s")
    assert claims.compare(exact.length_series(n, s).subs(n, 6), exact.length_series(6, s))
