"""A ``digits=`` result keeps its digits, and shows no others."""

import copy
import pickle

import mpmath
import pytest
import sympy as sp

from selbergvol import counting, numeric

RESULTS = {
    "volume": lambda digits: numeric.sl_volume(3, 2, digits=digits),
    "tiny": lambda digits: numeric.sl_integral(6, ["1.1"], digits=digits)[0],
    "log": lambda digits: numeric.sl_integral(6, "1.1", digits=digits, log=True),
    "law": lambda digits: numeric.length_cdf(2, 1, "0.01", digits=digits),
    "zeros": lambda digits: numeric.charpoly_zeros(3, 2, digits=digits)[0],
    "prediction": lambda digits: counting.predict(3, 5, digits=digits),
}


@pytest.mark.parametrize("digits", [1, 3, 16, 50])
@pytest.mark.parametrize("name", RESULTS)
def test_every_habit_shows_the_proved_digits(name, digits):
    value = RESULTS[name](digits)
    text = mpmath.nstr(RESULTS[name](digits + 30), digits)
    assert isinstance(value, mpmath.mpf)
    for same in (value, copy.deepcopy(value), pickle.loads(pickle.dumps(value, 0))):
        assert same == value
        assert hash(same) == hash(value)
        assert (str(same), f"{same}", repr(same)) == (text, text, f"mpf('{text}')")
    assert sp.Rational(str(sp.sympify(value))) == sp.Rational(text)
    assert sp.Rational(f"{value:.99e}") == sp.Rational(f"{value:.99f}") == sp.Rational(text)


def test_arithmetic_with_sympy_keeps_the_digits():
    value = numeric.evaluate(sp.sqrt(2), digits=50)
    third = sp.Rational(1, 3)
    for operation in (lambda a: a * sp.pi, lambda a: third - a, lambda a: -a / third):
        assert abs((operation(value) - operation(sp.sqrt(2))).evalf(60)) < 1e-49
    assert float(value + 1) == 2**0.5 + 1
    assert f"{value:>8.3f}|{value:.2e}" == "   1.414|1.41e+0"


def test_past_pythons_guard_on_long_integers():
    value = numeric.evaluate(sp.Rational(10**900, 3), digits=5000)
    text = "3" * 900 + "." + "3" * 4100
    assert str(value) == str(pickle.loads(pickle.dumps(value, 0))) == f"{value:.6000f}" == text
    assert str(sp.sympify(value)) == text


def test_complex_results():
    value = numeric.evaluate(sp.Rational(1, 3) - sp.I / 7, digits=20)
    real, imag = "0.33333333333333333333", "0.14285714285714285714"
    assert isinstance(value, mpmath.mpc)
    assert str(pickle.loads(pickle.dumps(value))) == f"({real} - {imag}j)"
    assert str(sp.sympify(value.conjugate())) == f"{real} + {imag}*I"
    assert str(value.real) == real
    assert str(mpmath.mpf(3) * value) == str(3 * mpmath.mpc(value))
