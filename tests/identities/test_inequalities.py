import pytest
import sympy as sp
from sweeps import one_in
from sympy import Abs, E, Rational, exp, log, sin

from selbergvol import exact
from selbergvol.claims import compare
from selbergvol.errors import AccuracyError, InputError, InputTypeError

R = sp.Symbol("R")
x, y = sp.symbols("x y", real=True)
p, q = sp.symbols("p q", positive=True)
n = sp.Symbol("n", integer=True, positive=True)
z = sp.Symbol("z", complex=True)
ONE = sin(R) ** 2 + sp.cos(R) ** 2
BOWL = (exp(x) - y) ** 2 + (x + y - 10) ** 2


def test_an_equation_as_one_argument():
    assert compare(sp.Eq(ONE, 1)) == compare(ONE, 1)
    assert compare(sp.Eq(R**2, R + 1)).point == {R: 2}


@pytest.mark.parametrize(
    ("statement", "status"),
    one_in(
        3,
        [
            (exp(x) >= 1 + x, "confirmed"),
            (sin(p) < p, "confirmed"),
            (p * log(p) >= -1 / E, "confirmed"),
            (sp.gamma(p) > Rational("0.8856031"), "confirmed"),  # The minimum is 0.88560319...
            (sp.factorial(n) >= 2 ** (n - 1), "confirmed"),
            (Abs(z + 1) <= Abs(z) + 1, "confirmed"),
            (R**2 > R, "proved"),
            (sp.Le((R + 1) ** 2, R**2 + 2 * R + 1, evaluate=False), "proved"),
            (sp.erf(20 * R) < 1, "confirmed"),
            (x**2 + y**2 >= 2 * x * y, "proved"),
            (log(1 + p + q) < log(1 + p) + log(1 + q), "confirmed"),
            (exact.sl_integral(3, R, "frobenius") < exact.sl_integral(3, R), "confirmed"),
        ],
    ),
)
def test_true(statement, status):
    assert compare(statement).status == status


@pytest.mark.parametrize(
    "statement",
    one_in(
        3,
        [
            exp(x) > 1 + x,
            p * log(p) > -1 / E,
            2**n > n**2,
            sin(n) < Rational(99999, 100000),
            sin(x) + sin(17 * x) + sp.cos(40 * x) <= Rational(299, 100),
            x**2 + y**2 > 2 * x * y,
            sp.gamma(p) > Rational("0.8856032"),
            sp.Le(ONE + exp(-1000 * R), 1, evaluate=False),
            (R - sp.pi) ** 2 >= Rational(1, 10**40),
            (Rational(1, 10**9) <= BOWL),
        ],
    ),
)
def test_a_refutation_is_a_counterexample(statement):
    verdict = compare(statement)
    gap = (statement.lhs - statement.rhs).subs(verdict.point).evalf(20, maxn=2000)
    assert (verdict.status, statement.func(gap, 0)) == ("refuted", sp.false)


@pytest.mark.parametrize(
    ("statement", "reason"),
    one_in(
        3,
        [
            (log(log(R + 2)) < 100, "R -> oo"),
            ((p * exp(p) - 3) ** 2 > 0, "may be equal"),
            (sp.sqrt(x) <= 1 + Abs(x), "no real value"),
            (sp.Le(sp.sqrt(x), sp.sqrt(x), evaluate=False), "no real value"),
            (BOWL > 0, "may be equal"),
        ],
    ),
)
def test_a_failure_that_no_point_shows(statement, reason):
    with pytest.raises(AccuracyError, match=reason):
        compare(statement)


def test_what_is_no_statement():
    for decided in (sp.Eq(R, R), p > 0, 1 < 2):
        with pytest.raises(InputTypeError, match="evaluate=False"):
            compare(decided)
    for arguments in ([R], [sp.Ne(R, 2)], [R < 2, 1]):
        with pytest.raises(InputTypeError):
            compare(*arguments)
    with pytest.raises(InputError, match="inequality"):
        compare(R < R**2, asymptotic={R: sp.oo})


@pytest.mark.slow
def test_an_exponent_that_is_a_long_fraction_at_the_points_tried():
    assert compare(sp.Lt(exp((2 * p / (p + q) - 1) * log(R)), R, evaluate=False), digits=25)
