import mpmath
import numpy as np
import pytest
import sympy as sp

from selbergvol import exact, numeric
from selbergvol.errors import InputError, InputTypeError, LimitError, RangeWarning

CORNER = (4 / 3) ** 0.25


def printed_first(s):
    """(4.15)"""
    if not 0 < s < mpmath.root(mpmath.mpf(4) / 3, 4):
        return 0
    return 12 / mpmath.pi * (s / 2 - (mpmath.sqrt(s**2 - s**-2) if s > 1 else 0))


def printed_second(s):
    """(4.16)"""
    if s <= 1:
        return 0
    root = mpmath.sqrt(s**4 - 1)
    inner = root if 3 * s**4 < 4 else mpmath.sqrt(2 * s**2 * (s**2 - root) - 1)
    return 12 / (mpmath.pi * s) * inner


def corrected_cosine(s):
    return -3 * mpmath.log(4 * s**2) / (2 * mpmath.pi * (1 - s**2) ** 1.5) if abs(s) < 0.5 else 0


def beside(*edges):
    offsets = np.geomspace(1e-16, 0.3, 25)
    return np.concatenate([[edge, *(edge - offsets), *(edge + offsets)] for edge in edges])


def test_fundamental_volume():
    assert exact.fundamental_volume() == sp.pi**2 / 3 == 2 * exact.covolume(2)


@pytest.mark.parametrize(
    ("function", "reference", "points"),
    [
        (lambda *a, **k: numeric.length_pdf(2, 1, *a, **k), printed_first, beside(0, 1, CORNER)),
        (
            lambda *a, **k: numeric.length_pdf(2, 2, *a, **k),
            printed_second,
            [*beside(1, CORNER), 10, 1e6, 1e40, 1e90],
        ),
        (numeric.cosine_pdf, corrected_cosine, [*beside(-0.5, 0.5), 1e-300, -1e-160, 1e-20]),
    ],
)
def test_densities_keep_their_digits_at_every_edge(function, reference, points):
    with mpmath.workdps(900):
        expected = [mpmath.mpf(reference(mpmath.mpf(float(s)))) for s in points]
        logs = [float(mpmath.log(value)) for value in expected]
        for value, true in zip(function(points, digits=40), expected, strict=True):
            assert abs(value - true) <= true * 1e-40
    np.testing.assert_allclose(function(np.array(points)), np.array(expected, float), rtol=1e-12)
    np.testing.assert_allclose(function(np.array(points), log=True), logs, rtol=1e-12)


@pytest.mark.parametrize(
    ("function", "density", "path"),
    [
        (lambda s: numeric.length_cdf(2, 1, s, digits=25), printed_first, [0, 0.5, 1, 1.05]),
        (lambda s: numeric.length_cdf(2, 2, s, digits=25), printed_second, [1, 1.05, None, 30]),
        (lambda s: numeric.cosine_cdf(s, digits=25), corrected_cosine, [-0.5, -0.2, 0, 0.3, 0.5]),
    ],
)
def test_distribution_functions_integrate_the_densities(function, density, path):
    with mpmath.workdps(35):
        path = [mpmath.root(mpmath.mpf(4) / 3, 4) if s is None else mpmath.mpf(s) for s in path]
        for stop in range(2, len(path) + 1):
            assert abs(function(path[stop - 1]) / mpmath.quad(density, path[:stop]) - 1) < 1e-24


@pytest.mark.parametrize("log", [False, True])
@pytest.mark.parametrize(
    ("function", "points"),
    [
        (lambda *a, **k: numeric.length_cdf(2, 1, *a, **k), beside(0, 1, CORNER)),
        (lambda *a, **k: numeric.length_cdf(2, 2, *a, **k), [*beside(1, CORNER), 1e6, 1e100]),
        (lambda *a, **k: numeric.length_cdf(3, 1, *a, **k), [*beside(0), 0.7, 1]),
        (lambda *a, **k: numeric.length_pdf(3, 1, *a, **k), [*beside(0), 0.7, 1]),
        (numeric.cosine_cdf, beside(-0.5, 0, 0.5)),
    ],
)
def test_arrays_agree_with_proved_digits(function, points, log):
    proved = function(points, digits=20, log=log).astype(float)
    np.testing.assert_allclose(function(points, log=log), proved, rtol=1e-12)


def test_laws_in_three_dimensions():
    s = sp.Symbol("s", positive=True)
    first = (2 * sp.pi * s**3 / 3 - 11 * s**6 / 12) / sp.zeta(3)
    for k, cdf in ((1, first), (2, s**6 / (2 * sp.zeta(3)))):
        assert sp.expand(exact.length_cdf(3, k, s).args[0].expr - cdf) == 0
        assert sp.expand(exact.length_pdf(3, k, s).args[0].expr - cdf.diff(s)) == 0
        assert exact.length_cdf(3, k, s).subs(s, 2) is sp.nan


def test_symbolic_laws_agree_with_exact_values():
    s = sp.Symbol("s")
    for law in (lambda x: exact.length_cdf(2, 2, x), exact.cosine_cdf, exact.cosine_pdf):
        for point in map(sp.Rational, (-1, "-1/4", 0, "1/2", 1, "21/20", 3)):
            assert law(s).subs(s, point) == law(point)
    assert exact.length_cdf(2, 1, "(4/3)^(1/4)") == 1
    assert exact.cosine_pdf(0) is sp.oo


@pytest.mark.parametrize("module", [exact, numeric])
@pytest.mark.parametrize(
    ("arguments", "error"),
    [
        ((3, 4, 0.5), InputError),
        ((4, 1, "1.0000000000000000000001"), LimitError),
        ((4, 2, 0.5), LimitError),
        ((5, 1, 0.5), LimitError),
        ((2, 3, 0.5), InputError),
        ((2, 0, 0.5), InputError),
        ((2, 1, float("nan")), InputError),
        ((2, 1, None), InputTypeError),
    ],
)
def test_refusals(module, arguments, error):
    for function in (module.length_pdf, module.length_cdf):
        with pytest.raises(error):
            function(*arguments)


def test_arrays_are_refused_whole_and_underflow_is_announced():
    with pytest.raises(LimitError, match="s <= 1"):
        numeric.length_cdf(3, 2, [0.5, np.nextafter(1, 2)], digits=10)
    for k, s in (1, "1.0000000000000000000001"), (3, 0.5):
        with pytest.raises(LimitError):
            exact.length_cdf(3, k, s)
    with pytest.raises(InputError, match="finite"):
        numeric.cosine_cdf([0, np.nan])
    with pytest.raises(LimitError):
        exact.length_cdf(3, 1, 2 + sp.Symbol("x", positive=True))
    for s in (1e200, [1e200]):
        with pytest.warns(RangeWarning):
            numeric.length_pdf(2, 2, s)
    assert numeric.length_pdf(2, 1, np.empty((0, 3))).shape == (0, 3)
