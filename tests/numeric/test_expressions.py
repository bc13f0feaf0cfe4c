"""`evaluate` and `lambdify`, against mpmath at a precision that outlasts the cancellation."""

import math
import pickle

import mpmath
import numpy as np
import pytest
import sympy as sp
from sympy import Integral, Sum, oo

from selbergvol import exact, numeric
from selbergvol.errors import (
    AccuracyError,
    InputError,
    InputTypeError,
    LimitError,
    RangeWarning,
    UnprovedWarning,
)

x, y, k = sp.symbols("x y k")
PLAIN = sp.Add(*sp.expand(exact.sl_integral(10, x)).args)


@pytest.mark.parametrize("point", [1 + 2.0**-40, 1.5, 1e6, 1.01 + 0.01j, -3.0])
def test_a_cancelling_sum_has_all_its_digits(point):
    with mpmath.workdps(1200):
        terms = (sp.lambdify(x, term, "mpmath") for term in PLAIN.args)
        expected = sum(term(mpmath.mpmathify(point)) for term in terms)
        assert abs(numeric.evaluate(PLAIN, {x: point}, digits=40) / expected - 1) < 1e-40


def test_doubles_broadcast_and_integers_do_not_overflow():
    function = pickle.loads(pickle.dumps(numeric.lambdify([x, y], PLAIN * y)))
    radii, factors = np.arange(9, 11), np.array([[1], [2]])
    expected = numeric.sl_integral(10, radii) * factors
    np.testing.assert_allclose(function(radii, factors), expected, rtol=1e-12)
    assert function(1.5, 1) == pytest.approx(7.8610090405595e-17, rel=1e-13, abs=0)
    assert function([], 1).shape == (0,)


def test_matrices_derivatives_and_complex_values():
    matrix = sp.Matrix([[sp.sqrt(x), sp.Derivative(x**3, x)]])
    assert numeric.evaluate(matrix, {x: [-4, "2i"]}).tolist() == [[[2j, 48]], [[1 + 1j, -12]]]
    real = numeric.evaluate(sp.exp(sp.I * x) + sp.exp(-sp.I * x), {x: 1})
    assert isinstance(real, float)
    assert real == pytest.approx(2 * math.cos(1), rel=1e-15, abs=0)
    # A small part has digits of its own.
    assert numeric.evaluate(sp.exp(sp.I * x) - 1, {x: 2.0**-200}) == complex(
        -(2.0**-401), 2.0**-200
    )


@pytest.mark.parametrize(
    ("formula", "point"),
    [
        (PLAIN, 1),
        (sp.sin(x) ** 2 + sp.cos(x) ** 2 - 1, 0.3),
        (sp.sin(x) ** 2, "pi"),
        (sp.log(6 * x) - sp.log(2) - sp.log(15), 5),
        (sp.floor(x**2) - 2, "sqrt(2)"),
    ],
)
def test_exact_zeros(formula, point):
    assert numeric.evaluate(formula, {x: point}, digits=20) == 0


def test_a_tiny_value_is_not_taken_for_zero():
    formula = sp.sin(x) ** 2 + sp.cos(x) ** 2 - 1 + sp.exp(-3000)
    with mpmath.workdps(30):
        assert abs(numeric.evaluate(formula, {x: 1}, digits=20) / mpmath.exp(-3000) - 1) < 1e-20
    with pytest.warns(UnprovedWarning, match="exactly 0"):
        assert numeric.evaluate(formula, {x: 1}) == 0
    with pytest.warns(RangeWarning):
        numeric.evaluate(sp.exp(x), {x: 1000})


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        (Integral(sp.exp(-(x**2)), (x, 0, 2)), math.sqrt(math.pi) * math.erf(2) / 2),
        (Integral(sp.sqrt(1 - x**2), (x, 0, 1)), math.pi / 4),
        (Integral(abs(3 * x - 1), (x, 0, 1)), 5 / 6),
        (Integral(exact.length_pdf(2, 1, x), (x, 0, 2)), 1),
        (Sum((-50) ** k / sp.factorial(k), (k, 0, oo)), math.exp(-50)),
        (Sum((-1) ** k / k, (k, 1, oo)), -math.log(2)),
        (Integral(sp.log(x), (x, 0, 1)), -1),
        (Integral(sp.exp(-(x**2)) + sp.exp(-((x - 999) ** 2)), (x, -oo, oo)), 2 * math.pi**0.5),
        (Sum(1 / (k**2 + 1), (k, 1, oo)), (math.pi / math.tanh(math.pi) - 1) / 2),
        (Sum((k - 100) / 2**k, (k, 0, oo)), -198),
    ],
    ids=str,
)
def test_proved_integrals_and_sums_give_no_warning(formula, value):
    assert numeric.evaluate(formula) == pytest.approx(value, rel=1e-15, abs=0)


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        (Integral(sp.elliptic_k(x), (x, 0, 1)), 2),
        (Sum(sp.besselj(k, 3), (k, -oo, oo)), 1),
        (sp.lerchphi(sp.S.Half, 1, 1), math.log(4)),
    ],
    ids=str,
)
def test_an_estimate_is_right_and_named(formula, value):
    with pytest.warns(UnprovedWarning, match=type(formula).__name__):
        assert numeric.evaluate(formula) == pytest.approx(value, rel=1e-15, abs=0)


@pytest.mark.parametrize(
    "formula",
    [
        sp.gamma(x - 1),
        Sum(1 / k, (k, 1, oo)),
        Sum(1 / sp.sqrt(k), (k, 1, oo)),
        Sum((2 * x) ** k / k**2, (k, 1, oo)),
        Integral(sp.exp(y), (y, 0, oo)),
        sp.Limit(sp.sin(1 / y), y, 0),
        sp.besselj(1, x) + sp.besselj(3, x) - 4 * sp.besselj(2, x) / x + sp.atan(x / 2)
        + sp.atan(x / 3) - sp.pi / 4,
    ],
    ids=str,
)  # fmt: skip
def test_what_has_no_digits_raises(formula):
    with pytest.raises(AccuracyError):
        numeric.evaluate(formula, {x: 1}, digits=10)


def test_bad_input():
    with pytest.raises(InputError, match="other assumptions"):
        numeric.evaluate(x, {sp.Symbol("x", positive=True): 1})
    with pytest.raises(InputError, match="no definition"):
        numeric.evaluate(sp.Function("f")(1))
    with pytest.raises(InputError, match="finite"):
        numeric.evaluate(x, {x: complex(1, math.nan)})
    with pytest.raises(LimitError, match="lerchphi"):
        numeric.evaluate(sp.lerchphi(sp.S.Half, 1, 1), digits=5000)
    for call in (
        lambda: numeric.evaluate("x + 1"),
        lambda: numeric.evaluate(x, {"x": 1}),
        lambda: numeric.evaluate(x, 3),
        lambda: numeric.lambdify(x, x)(1, 2),
    ):
        with pytest.raises(InputTypeError):
            call()


def test_a_derivative_without_a_formula_is_estimated():
    with pytest.warns(UnprovedWarning, match="Derivative"):
        value = numeric.evaluate(sp.zeta(x).diff(x), {x: 3})
    assert value == pytest.approx(float(mpmath.zeta(3, derivative=1)), rel=1e-15, abs=0)
