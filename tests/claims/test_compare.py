import pytest
import sympy as sp

from selbergvol import exact
from selbergvol.claims import compare
from selbergvol.errors import AccuracyError, InputError

R = sp.Symbol("R")
L = sp.log(R)
FROBENIUS = exact.sl_integral(3, R, "frobenius")


@pytest.mark.parametrize(
    ("left", "right"),
    [
        (sp.sinh(6 * L) / 12 - 2 * sp.sinh(3 * L) / 3 + sp.log(R**3) / 2, exact.sl_integral(3, R)),
        (0.5 * (R - 1 / R) ** 2, exact.sl_integral(2, sp.Symbol("R", positive=True))),
        (exact.meijer_g(3, R, "frobenius"), FROBENIUS),
        (sp.sin(R) ** 2 + sp.cos(R) ** 2, 1),
        (sp.sin(R) ** 2 + sp.cos(R) ** 2 - 1, 0),
    ],
)
def test_proved(left, right):
    assert compare(left, right).status == "proved"


def test_confirmed_where_sympy_cannot_decide():
    verdict = compare(sp.atan(R) + sp.atan(1 / R), sp.pi / 2, digits=80)
    assert (bool(verdict), str(verdict)) == (True, "confirmed to 80 digits")
    assert compare(exact.meijer_g(3, R), exact.sl_integral(3, R), digits=20).status == "confirmed"


def test_refuted_with_both_sides():
    verdict = compare(R**2 / 2, exact.sl_integral(2, R))
    assert not verdict
    assert (verdict.R, float(verdict.left), float(verdict.right)) == (2, 2, 1.125)
    assert compare(exact.expansion(3, R, "frobenius", terms=8), FROBENIUS).status == "refuted"
    assert compare(0, R).status == "refuted"


def test_a_tiny_error_is_found_and_shown():
    true = exact.sl_integral(4, R)
    verdict = compare(true + sp.Rational(1, 10**90) / R**12, true)
    assert verdict.status == "refuted"
    assert str(verdict.left) != str(verdict.right)
    assert compare(R**6 * (1 / 24), R**6 / 24).status == "refuted"


def test_an_error_only_near_one_is_found():
    assert (
        sp.Rational(101, 100) == compare(sp.Abs(R - sp.Rational(21, 20)), R - sp.Rational(21, 20)).R
    )


def test_a_domain_of_ones_own():
    left, right = sp.sqrt(R - 5) * sp.sqrt(R + 5), sp.sqrt(R**2 - 25)
    with pytest.raises(AccuracyError, match="above="):
        compare(left, right)
    assert compare(left, right, above=5)


def test_bad_sides():
    with pytest.raises(TypeError, match="SymPy expression"):
        compare("R**2", R**2)
    with pytest.raises(InputError, match="R, y"):
        compare(R, sp.Symbol("y"))
    with pytest.raises(AccuracyError):
        compare(sp.Function("f")(R), R)


def test_noise_at_a_zero_is_no_refutation():
    assert compare(sp.besselj(sp.S.Half, sp.pi * R), sp.sqrt(2 / R) * sp.sin(sp.pi * R) / sp.pi)


def test_fast_growth_is_served():
    assert compare(sp.gamma(R + 1), R * sp.gamma(R)).status == "proved"
    assert compare(1 - sp.tanh(R), 2 / (sp.exp(2 * R) + 1)).status == "proved"


def test_sums_are_written_out_and_integrals_refused():
    index = sp.Symbol("R", positive=True)
    assert compare(sp.Sum(index * R, (index, 1, 3)), 6 * R).status == "proved"
    for side in (sp.Integral(index * R, (index, 0, 1)), sp.Sum(R**-index, (index, 0, sp.oo))):
        with pytest.raises(InputError, match="no error bound"):
            compare(side, R / 2)


def test_an_error_is_found_where_the_expanded_difference_cancels():
    true, near = (R - 1) ** 40, sp.Rational(201, 200) > R
    assert not compare(true, true * sp.Piecewise((2, near), (1, True)))
