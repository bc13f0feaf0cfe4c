from decimal import Decimal
from fractions import Fraction

import mpmath as mp
import numpy as np
import pytest
import sympy as sp

from selbergvol import numeric
from selbergvol._engine.approximation import panels
from selbergvol.errors import InputError, InputTypeError, RangeWarning


def assert_accurate(function, radii, proved):
    logs = np.array([float(proved(r, digits=20, log=True)) for r in radii[::9]])
    np.testing.assert_allclose(function(radii, log=True)[::9], logs, rtol=1e-12, atol=1e-12)
    in_range = np.abs(function(radii, log=True)) < 700
    expected = [float(proved(r, digits=20)) for r in radii[in_range][::9]]
    assert expected
    np.testing.assert_allclose(function(radii[in_range])[::9], expected, rtol=1e-12)


def clusters(centres):
    """Enough points about each centre for the interpolating path to be taken."""
    return (np.array(centres)[:, None] * np.random.default_rng(0).uniform(1, 1.07, 45)).ravel()


@pytest.mark.parametrize(
    ("function", "n", "norm", "gaps"),
    [
        (numeric.sl_integral, 3, "operator", np.geomspace(1e-14, 1e50, 25)),
        (numeric.sl_volume, 20, "operator", [1e-9, 0.1, 1, 5, 1e200]),
        (numeric.sl_integral, 60, "operator", [0.8, 1, 1.2, 30]),
        (numeric.sl_integral, 2, "frobenius", [1e-14, 1e-3, 1, 1e100]),
        (numeric.sl_integral, 3, "frobenius", np.geomspace(1e-14, 1e9, 12)),
        (numeric.sl_integral, 20, "frobenius", [0.01, 2, 1e3]),
        (numeric.sl_integral, 7, "two-sided", [1e-6, 0.1, 1, 1e4]),
        (numeric.sl_integral_derivative, 4, "operator", [1e-6, 1, 1e4]),
        (numeric.sl_integral_derivative, 5, "frobenius", [1e-6, 1, 1e4]),
    ],
)
def test_arrays_agree_with_proved_values(function, n, norm, gaps):
    def at(radius, **options):
        return function(n, radius, norm, **options)

    assert_accurate(at, (n**0.5 if norm == "frobenius" else 1) + clusters(gaps), at)


def test_gl_product_is_not_rounded():
    def at(radius, **options):
        return numeric.gl_volume(4, radius, 0.1, **options)

    assert_accurate(at, 10 + clusters([1e-12, 1e-3, 5, 1e60]), at)
    huge = numeric.gl_integral(2, np.full(20, 1e300), 1e300, log=True)
    np.testing.assert_allclose(huge, 600 * np.log(10), rtol=1e-14)


def test_a_panel_that_fails_its_test_is_not_used(monkeypatch):
    monkeypatch.setattr(panels, "_NODES", 2)
    monkeypatch.setattr(panels, "_panel", panels._panel.__wrapped__)
    radii = np.linspace(2, 2.1, 30)
    np.testing.assert_allclose(
        numeric.sl_integral(2, radii), (radii - 1 / radii) ** 2 / 2, rtol=1e-14
    )


def test_doubles_on_each_side_of_an_irrational_edge():
    below = np.sqrt(3.0)
    values = numeric.sl_integral(3, [below, np.nextafter(below, 2)], "fro")
    assert values[0] == 0 < values[1]


def test_shapes_and_types():
    assert type(numeric.sl_integral(3, 2)) is float
    assert type(numeric.sl_integral(3, np.array(2.0))) is float
    assert isinstance(numeric.sl_integral(3, 2, digits=20), mp.mpf)
    assert numeric.sl_integral(3, np.empty((0, 2))).shape == (0, 2)
    assert numeric.gl_integral(2, [[2], [3]], [1, 2, 3]).shape == (2, 3)
    assert list(numeric.sl_integral(2, [2, 4], digits=20)) == [1.125, 7.03125]
    assert list(numeric.sl_integral(2, [0.0, -0.0, 1.0], log=True)) == [-np.inf] * 3


def test_every_kind_of_radius():
    kinds = [1.5, "1.5", " 3/2 ", Fraction(3, 2), Decimal("1.5"), mp.mpf(1.5), sp.Rational(3, 2)]
    kinds += [sp.Float(1.5), np.float32(1.5), np.longdouble(1.5)]
    assert [numeric.sl_integral(2, r) for r in kinds] == [25 / 72] * len(kinds)
    assert list(numeric.sl_integral(2, kinds)) == [25 / 72] * len(kinds)


def test_text_in_an_array_stays_exact():
    text, double = numeric.sl_integral(2, ["1.000000000000001", 1.000000000000001])
    assert text == pytest.approx(2e-30, rel=1e-14, abs=0)
    assert double == pytest.approx(2 * (5 * 2.0**-52) ** 2, rel=1e-14, abs=0)


@pytest.mark.parametrize("copies", [None, 50])
@pytest.mark.parametrize(
    ("radius", "word", "value"), [(1e6, "overflow", np.inf), (1.001, "underflow", 0)]
)
def test_out_of_range_warns_and_names_the_option(radius, word, value, copies):
    with pytest.warns(RangeWarning, match=f"{word}.*log=True") as caught:
        result = numeric.sl_integral(20, np.full(copies, radius) if copies else radius)
    assert np.all(result == value)
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    "radius",
    [
        [2, np.nan],
        [2, -1],
        [2, np.inf],
        np.array([2 + 1j]),
        [[1, 2], [3]],
        np.ma.masked_equal([1, 2], 1),
    ],
)
def test_bad_arrays(radius):
    with pytest.raises(InputError):
        numeric.sl_integral(3, radius)


@pytest.mark.parametrize("radius", [None, True, [None], np.array([True]), sp.Symbol("R"), b"2"])
def test_bad_types(radius):
    with pytest.raises(InputTypeError):
        numeric.sl_integral(3, radius)


def test_the_argument_is_left_alone():
    radii = np.linspace(0, 3, 200)
    radii.flags.writeable = False
    assert numeric.gl_integral(3, radii, radii)[-1] == pytest.approx(numeric.gl_integral(3, 9, 1))
    assert numeric.sl_integral(3, radii)[-1] == pytest.approx(numeric.sl_integral(3, 3))


def test_a_sharp_bend_gets_narrower_panels(monkeypatch):
    radii = np.linspace(2.3, 2.45, 400)
    expected = [numeric.sl_integral(40, r, log=True) for r in radii[::20]]
    monkeypatch.setattr("selbergvol.numeric._volumes.value_at", None)
    np.testing.assert_allclose(numeric.sl_integral(40, radii, log=True)[::20], expected, rtol=1e-13)


@pytest.mark.parametrize(
    ("function", "arguments"),
    [
        (numeric.sl_volume, (3, 2)),
        (numeric.gl_integral, (2, [2, 3], 1)),
        (numeric.selberg, (2, 1, 1, 1)),
        (numeric.cosine_cdf, (0.1,)),
    ],
)
def test_text_is_not_taken_for_a_true_flag(function, arguments):
    with pytest.raises(InputTypeError, match="True or False"):
        function(*arguments, log="no")
