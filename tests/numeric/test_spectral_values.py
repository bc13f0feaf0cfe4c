"""Values for each singular value, the condition number, and the rate at large N."""

import math

import mpmath as mp
import numpy as np
import pytest
import sympy as sp

from selbergvol import exact, numeric
from selbergvol.errors import InputError, LimitError, RangeWarning


def smallest_of_three(beta, radius, point):
    """Integrate the measure over the largest value, when the smallest is at `point`."""

    def weight(largest):
        a, b, c = largest**2, (largest * point) ** -2, point**2
        return ((a - b) * (a - c) * (b - c)) ** beta / (largest * point)

    ends = mp.log(point) / -2, mp.log(min(radius, point**-2))
    size = weight(
        mp.exp(ends[1] - (ends[1] - ends[0]) / 100)
    )  # The quadrature's error is absolute.
    return size * mp.quad(lambda u: weight(mp.exp(u)) * mp.exp(u) / size, mp.linspace(*ends, 4))


@pytest.mark.parametrize(
    ("radius", "point"),
    [("1.001", "0.999"), ("1e6", "1e-11"), ("1e6", "0.99999"), ("2", "0.2500000001")],
)
@pytest.mark.parametrize(("field", "beta"), [("real", 1), ("quaternion", 4)])
def test_digits_near_one_at_large_radii_and_in_the_tails(radius, point, field, beta):
    with mp.workdps(50):
        whole = numeric.sl_integral(3, radius, field=field, digits=40)
        direct = smallest_of_three(beta, mp.mpf(radius), mp.mpf(point)) / whole
        ours = numeric.singular_value_pdf(3, 3, radius, point, field=field, digits=30)
        assert abs(ours / direct - 1) < 1e-30


def test_the_logarithm_keeps_the_upper_tail():
    # For N = 2 the smallest exceeds t if the largest is below 1/t.
    with mp.workdps(60):
        point = 1 - mp.mpf(2) ** -70
        expected = mp.log1p(-(((1 / point - point) / mp.mpf("3.75")) ** 2))
        assert (
            abs(numeric.singular_value_cdf(2, 2, 4, point, digits=25, log=True) / expected - 1)
            < 1e-25
        )


@pytest.mark.parametrize("function", [numeric.singular_value_cdf, numeric.singular_value_pdf])
@pytest.mark.parametrize(("k", "radius"), [(1, 2), (3, "1.1"), ("any", 2)])
def test_a_long_array_agrees_with_proved_values(function, k, radius):
    points = np.r_[np.linspace(-0.5, 2.5, 601), 1.1, 2, 0.125].reshape(2, -1)
    some = np.r_[0:604:23, 601:604]
    for log in (False, True):
        proved = [function(4, k, radius, point, log=log) for point in points.flat[some]]
        table = function(4, k, radius, points, log=log)
        assert table.shape == points.shape
        assert table.flat[some] == pytest.approx(proved, rel=1e-12, abs=1e-13 * log)


def test_a_long_array_at_the_very_end_of_the_support():
    assert not numeric.singular_value_pdf(4, 2, 8, np.full(300, 0.5)).any()
    logs = numeric.singular_value_pdf(2, 2, "2 + 1e-200", np.full(300, 0.5), log=True)
    outside = numeric.singular_value_pdf(2, 2, "2 - 1e-200", np.full(300, 0.5))
    assert logs == pytest.approx(math.log(20 / 3))
    assert not outside.any()


def test_broadcasting_underflow_and_bad_points():
    assert numeric.singular_value_cdf(2, 2, [[2], [4]], [0.5, 1]).tolist() == [[0, 1], [0.84, 1]]
    for points in (1.5, np.full(400, 1.5)):
        with pytest.warns(RangeWarning):
            assert not np.any(numeric.singular_value_cdf(5, 1, 1e30, points))
        with pytest.raises(InputError, match="t must"):
            numeric.singular_value_cdf(3, 1, 2, points * np.nan)
    # No table can hold this support, so each point is proved.
    assert numeric.singular_value_cdf(2, "any", "1e400", np.ones(300)) == pytest.approx(0.5)


@pytest.mark.parametrize("n", [1, 2, 3, 6, 9])
@pytest.mark.parametrize("bound", ["1 + 1e-20", 3, 10**30])
def test_condition_number_by_the_pfaffian_and_by_residues(n, bound):
    for name in ("condition_integral", "condition_volume"):
        ours = sp.S(getattr(numeric, name)(n, bound, digits=30))
        assert abs(ours / getattr(exact, name)(n, bound).evalf(35) - 1) < 1e-29


def test_condition_number_past_the_formulas_and_on_arrays():
    with mp.workdps(60):
        step = sp.Rational(1, 10**20)
        above, below = (numeric.gl_integral(41, 3 + h, 1, digits=55) for h in (step, -step))
        slope = (above - below) * 10**20 / 2
        assert abs(numeric.condition_integral(41, 3, digits=30) / (3 * slope / 41) - 1) < 1e-30
    bounds = np.linspace(0.5, 1.5, 2001)
    expected = np.where(bounds > 1, (bounds - 1) ** 2 / (2 * bounds), 0)
    assert numeric.condition_integral(2, bounds) == pytest.approx(expected, rel=1e-12, abs=0)
    with pytest.raises(LimitError):
        numeric.condition_volume(101, 2)


@pytest.mark.parametrize(
    ("norm", "rates"),
    [
        ("operator", [-1.07721989279036, -0.326746452717393, 0.405465108108164]),
        ("frobenius", [-0.333265711900791, 0.152773020778581, 0.84861228866811]),
    ],
)
def test_rates(norm, rates):
    assert numeric.limit_rate(["1.1", "1.5", 3], norm) == pytest.approx(rates, rel=1e-14)
    assert numeric.limit_rate([0, 1], norm).tolist() == [-math.inf] * 2


@pytest.mark.parametrize("place", ["1e-60", "1e-9", "0.3", "1e9", "1e60"])
def test_rates_beside_the_change_of_phase_and_near_one(place):
    with mp.workdps(300):
        a = mp.mpf(place)
        first, second = (lambda y, k=k: y**k * mp.log(y) / k for k in (1, 2))
        curves = {
            "operator": (
                (first(a) + first(a + 2)) / 2 - first(a + 1),
                second(a + 1) - (second(a) + second(a + 2)) / 2,
            ),
            "frobenius": (
                (1 + first(a) - a * mp.log1p(a)) / 2,
                (second(a + 1) - second(a) - first(a + 1) - (a + 1) / 2) / 2,
            ),
        }
        for norm, (log_radius, rest) in curves.items():
            ours = numeric.limit_rate(mp.exp(log_radius), norm, digits=80)
            assert abs(ours / ((1 + a) * log_radius + rest) - 1) < 1e-80


def test_rates_at_the_change_of_phase():
    assert numeric.limit_rate(2) == numeric.limit_rate(2, digits=30) == 0
    assert numeric.limit_rate(sp.sqrt(sp.E), "frobenius") == 0.25
    assert numeric.limit_rate("2 + 1e-40") == pytest.approx(5e-41, rel=1e-15, abs=0)
    for arguments in ((-1,), (2, "two-sided")):
        with pytest.raises(InputError):
            numeric.limit_rate(*arguments)
