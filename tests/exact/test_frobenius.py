import pickle

import mpmath as mp
import numpy as np
import pytest
import sympy as sp
from independent import close, frobenius_talbot

from selbergvol import exact, numeric
from selbergvol.errors import RangeWarning

R = sp.Symbol("R", positive=True)
I3 = exact.sl_integral(3, R, "frobenius")
AT_THREE = "8.231967382426890376311310611316412643056"


def test_two_dimensions_come_from_two_residues():
    assert exact.residues(2, R, "fro") == {0: R**2 / 2, -1: -1}
    assert exact.expansion(2, R, "fro", terms=50) == R**2 / 2 - 1


def test_evalf_at_any_precision():
    assert close(I3.subs(R, 3).evalf(38), AT_THREE, 37)
    assert close(I3.evalf(38, subs={R: 3}), AT_THREE, 37)
    assert close(I3.subs(R, 3).evalf(120), frobenius_talbot(3, 3, 130), 119)
    assert close(I3.subs(R, 3.0), AT_THREE, 14)
    assert close((16 * sp.pi**4 * I3).subs(R, 3).evalf(30), exact.sl_volume(3, 3, "fro").n(40), 29)


def test_evalf_just_past_the_edge():
    radius = sp.sqrt(3) + sp.Rational(1, 10**200)
    assert close(I3.subs(R, radius).evalf(30), numeric.sl_integral(3, radius, "fro", digits=40), 29)
    assert I3.subs(R, 1) == I3.subs(R, sp.sqrt(3)) == 0


@pytest.mark.parametrize("order", [1, 2, 4])
@pytest.mark.parametrize(("n", "radius"), [(3, "1.75"), (3, "2.5"), (6, "2.5"), (6, "2.7")])
def test_derivatives_by_finite_differences(n, radius, order):
    derivative = exact.sl_integral(n, R, "fro").diff(R, order).subs(R, sp.Rational(radius))
    with mp.workdps(200):
        values = lambda r: numeric.sl_integral(n, r, "fro", digits=200)  # noqa: E731
        expected = mp.diff(values, mp.mpf(radius), order, h=mp.mpf(10) ** -25)
    assert close(derivative.evalf(35), expected, 34)


def test_lambdify():
    function = sp.lambdify(R, 2 * I3 + I3.diff(R), "numpy")
    radii = np.array([1.0, 1.8, 3.0])
    expected = 2 * numeric.sl_integral(3, radii, "fro") + numeric.sl_integral_derivative(
        3, radii, "fro"
    )
    np.testing.assert_allclose(function(radii), expected, rtol=1e-14)
    assert close(sp.lambdify(R, I3)(3), AT_THREE, 15)
    with mp.workdps(39):
        assert close(sp.lambdify(R, I3, "mpmath")(3), AT_THREE, 38)


def test_latex_and_pickling():
    assert sp.latex(I3) == r"\hat{I}_{3}\left(R\right)"
    assert sp.latex(I3.diff(R) ** 2) == r"{\hat{I}_{3}^{(1)}\left(R\right)}^{2}"
    assert pickle.loads(pickle.dumps(I3.diff(R) + I3)) == I3.diff(R) + I3


def test_rewrite_as_meijerg():
    for function in (I3, I3.diff(R)):
        rewritten = function.rewrite(sp.meijerg)
        assert not rewritten.has(exact.FrobeniusIntegral)
        at_three = rewritten.subs(R, 3)
        by_mpmath = {g: sp.meijerg(*g.args).evalf(25) for g in at_three.atoms(sp.meijerg)}
        for form in (at_three, at_three.xreplace(by_mpmath)):
            assert close(form.evalf(20), function.subs(R, 3).evalf(20), 18)


@pytest.mark.parametrize("n", [3, 4, 9, 10])
def test_expansion_converges_to_the_integral(n):
    series = exact.expansion(n, R, "fro", terms=24)
    assert series.has(sp.log(R))
    assert close(series.subs(R, 20).evalf(70), frobenius_talbot(n, 20, 80), 60)


@pytest.mark.parametrize("arguments", [(2, R), (3, -1), (3, sp.I), (3, R, -1), (51, R)])
def test_bad_arguments(arguments):
    with pytest.raises(ValueError, match=r"must|limit"):
        exact.FrobeniusIntegral(*arguments)


@pytest.mark.parametrize("n", [3, 4, 5])
def test_series_and_limit_at_the_edge(n):
    integral, edge = exact.sl_integral(n, R, "fro"), sp.sqrt(n)
    power, near = sp.Rational(n * (n + 1) - 2, 4), edge + sp.Rational(1, 10**6)
    expected = frobenius_talbot(n, near.evalf(60), 40)
    series = integral.series(R, edge, int(power) + 4).removeO()
    assert close(series.subs(R, near).evalf(30), expected, 20)
    constant = sp.limit(integral / (R - edge) ** power, R, edge)
    assert close((constant * (near - edge) ** power).evalf(20), expected, 4)
    assert integral.series(R, edge, 9, dir="-").removeO() == 0


def test_series_and_limits_at_infinity():
    assert sp.limit(I3 / exact.sl_integral(3, R), R, sp.oo) == sp.S.Half  # (2.41) over (2.29)
    assert sp.limit(I3.subs(R, sp.log(R)) / sp.log(R) ** 6, R, sp.oo) == sp.Rational(1, 48)
    series = I3.series(R, sp.oo, 7).removeO()
    assert close(series.subs(R, 100).evalf(40), frobenius_talbot(3, 100, 40), 27)


def test_nfloat_leaves_the_integers_alone():
    assert sp.nfloat(I3.diff(R) / 2) == 0.5 * I3.diff(R)


def test_a_lambdified_overflow_warns():
    with pytest.warns(RangeWarning, match="overflow"):
        assert sp.lambdify(R, I3)(1e100) == np.inf
