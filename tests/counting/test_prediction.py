import json
import math

import mpmath
import pytest

from selbergvol import counting
from selbergvol.counting import _limits
from selbergvol.errors import InputError, LimitError, RangeWarning


def two_sided_prediction(R):
    """The closed form for N=3, times the volume of the orthogonal factors, over the covolume."""
    R = mpmath.mpf(R)
    integral = (R**4 - R**-4) / 4 - 2 * (R**3 - R**-3) / 3 + (R**2 - R**-2) / 4 + mpmath.log(R)
    return 16 * mpmath.pi**4 * integral / (mpmath.zeta(2) * mpmath.zeta(3))


@pytest.mark.parametrize("R", [2, 7.5, 10**4])
def test_the_plane_is_a_hyperbolic_disc(R):
    assert counting.predict(2, R, "frobenius") == pytest.approx(6 * (R**2 - 2), rel=1e-14, abs=0)
    for norm in ("operator", "two-sided"):
        assert counting.predict(2, R, norm) == pytest.approx(6 * (R - 1 / R) ** 2, rel=1e-14, abs=0)
    assert isinstance(counting.predict(2, R), float)


def test_digits():
    precision = mpmath.mp.prec
    value = counting.predict(3, 8, "two-sided", digits=60)
    assert mpmath.mp.prec == precision
    with mpmath.workdps(80):
        assert abs(value / two_sided_prediction(8) - 1) < 1e-60
    with pytest.raises(InputError, match="digits"):
        counting.predict(3, 8, digits=0)


def test_edges():
    assert counting.predict(1, 5) == 1
    assert counting.predict(3, 1) == counting.predict(3, 0.5, digits=20) == 0


@pytest.mark.parametrize(
    ("n", "R", "norm", "tolerance"),
    [
        (2, 3000, "operator", 1e-3),
        (2, 3000, "frobenius", 1e-3),
        (3, 12, "operator", 0.03),
        (3, 12, "frobenius", 0.03),
        (4, 4, "operator", 0.15),
        # Halfway between two traces: a whole shell on the boundary adds 6/R^2 to the ratio.
        (4, "sqrt(36.5)", "frobenius", 0.15),
    ],
)
def test_counts_approach_the_prediction(n, R, norm, tolerance):
    ratio = counting.count(n, R, norm) / counting.predict(n, R, norm)
    assert ratio == pytest.approx(1, abs=tolerance)


def test_a_refusal_offers_the_prediction():
    with pytest.raises(LimitError, match=r"hours.*R <= 1000000\.\nThe prediction is 6\.0e\+14"):
        counting.count(2, 10**7)
    with pytest.raises(LimitError, match="conjectured prediction is"):
        counting.count(3, "1e9000", "two-sided")
    with pytest.raises(LimitError, match=r"R < sqrt\(501\)\.\nAsk for the prediction"):
        counting.count(500, 30, "frobenius")


@pytest.mark.parametrize("norm", ["operator", "frobenius", "two-sided"])
def test_limits_are_sharp(norm):
    for n, square in enumerate(_limits.countable_ball(2, 2, norm).largest_squares, 2):
        assert _limits.countable_ball(n, f"sqrt({square})", norm).square == square
        with pytest.raises(LimitError, match="prediction is"):
            counting.count(n, f"sqrt({square}) + 1e-50", norm)
    with pytest.raises(LimitError, match="out of reach"):
        counting.count(9, 4, norm)


def test_command_says_that_the_two_sided_prediction_is_a_conjecture(cli):
    code, out, err = cli("count", 3, "-R", 8, "--norm", "two-sided", "--json", "--digits", 30)
    document = json.loads(out)
    assert (code, document["conjecture"]) == (0, True)
    assert "conjecture" in err
    (row,) = document["results"]
    assert row["count"] == "608856"
    with mpmath.workdps(50):
        leading = 4 * mpmath.pi**4 * 8**4 / (mpmath.zeta(2) * mpmath.zeta(3))
        for key, value in [
            ("prediction", two_sided_prediction(8)),
            ("leading_term", leading),
            ("ratio", 608856 / two_sided_prediction(8)),
            ("ratio_to_leading_term", 608856 / leading),
        ]:
            assert row[key] == mpmath.nstr(value, 30, strip_zeros=False)


def test_prediction_fits_a_double_where_the_volume_does_not():
    # For N = 2 and the Frobenius norm the prediction is 6 (R^2 - 2), and the volume is larger.
    assert counting.predict(2, "5e153", "frobenius") == pytest.approx(1.5e308, rel=1e-15, abs=0)
    with pytest.warns(RangeWarning, match="pass digits="):
        assert counting.predict(2, "6e153", "frobenius") == math.inf


@pytest.mark.parametrize("digits", [None, 20])
def test_prediction_takes_an_array_of_radii(digits):
    values = counting.predict(2, [1, 2, 20], "frobenius", digits=digits)
    assert [float(value) for value in values] == [0, 12, 2388]


def test_a_list_of_radii_is_counted_as_it_is_predicted(monkeypatch):
    radii = [[0.5, "sqrt(2)"], ["sqrt(3)", 20]]
    counts = counting.count(2, radii, "frobenius")
    assert (counts.tolist(), counts.dtype) == ([[0, 4], [20, 2356]], "int64")
    assert counts.shape == counting.predict(2, radii, "frobenius").shape
    assert counting.count(30, [1]).tolist() == [math.factorial(30) * 2**29]
    monkeypatch.setattr("selbergvol.counting._count._count", lambda *_: pytest.fail("it began"))
    with pytest.raises(LimitError):
        counting.count(3, [2, 1000])
