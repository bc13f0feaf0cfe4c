"""Sides with integrals, infinite sums and products, and limits."""

import random

import pytest
import sympy as sp
from sweeps import one_in, slow
from sympy import Abs, I, Integral, Limit, Product, Rational, Sum, cos, exp, gamma, log, oo, pi, sin

from selbergvol import exact
from selbergvol.claims import compare
from selbergvol.errors import AccuracyError

R, w = sp.symbols("R w")
x, y, t = sp.symbols("x y t", real=True)
a, b = sp.symbols("a b", positive=True)
j, k = sp.symbols("j k", integer=True)
n, N = sp.symbols("n N", integer=True, positive=True)
sigma = sp.IndexedBase("sigma", positive=True)
DIFFERENCES = Product(sigma[j] ** 2 - sigma[k] ** 2, (k, j + 1, 2), (j, 1, 2))
LINE = w, 2 - I * oo, 2 + I * oo


@pytest.mark.parametrize(
    ("left", "right"),
    one_in(
        3,
        [
            (Integral(x / sp.cosh(x), (x, 0, oo)), 2 * sp.Catalan),
            (Integral(exp(-a * x), (x, 0, oo)), 1 / a),
            (Integral(R, (R, 0, R)), R**2 / 2),
            (Sum(R**-k, (k, 0, oo)), R / (R - 1)),
            (Product(4 * k**2 / (4 * k**2 - 1), (k, 1, oo)), pi / 2),
            (Limit((1 + a / x) ** x, x, oo), exp(a)),
            (Integral(x ** (a - 1) * (1 - x) ** (b - 1), (x, 0, 1)), sp.beta(a, b)),
            (Integral(sin(x) ** n, (x, 0, pi)), sp.beta((n + 1) / 2, sp.S.Half)),
            (Integral(Sum(x**k, (k, 0, N)), (x, 0, 1)), sp.harmonic(N + 1)),
            (
                Integral(R ** (2 * w) / (w * (w**2 - 1)), LINE) / (2 * pi * I),
                exact.sl_integral(2, R),
            ),
            (sp.Derivative(Integral(exp(-a * x), (x, 0, oo)), a), -(a**-2)),
        ],
    ),
)
def test_confirmed_and_refuted_once_perturbed(left, right):
    verdict = compare(sp.Eq(left, right, evaluate=False))
    assert (verdict.status, verdict.digits >= 25) == ("confirmed", True)
    assert (f"at {verdict.points} points" in str(verdict)) == bool(verdict.domain)
    assert not compare(left, right * (1 + Rational(1, 10**22)))


@pytest.mark.slow
def test_a_multiple_integral_in_indexed_variables():
    integrand = DIFFERENCES / Product(sigma[j] ** 2, (j, 1, 2))
    left = Integral(integrand, (sigma[2], 1, sigma[1]), (sigma[1], 1, R))  # (2.8)
    verdict = compare(left, exact.gl_integral(2, R, 1))
    assert (verdict.status, verdict.digits >= 8) == ("confirmed", True)
    assert not compare(left, exact.gl_integral(2, R, 1) * (1 + Rational(1, 10**6)))


DIPS = a**2 - 200 * a + 9999, 2 + 3 * sin(a / 9)  # They are negative at 100 and at 40.


@pytest.mark.parametrize(
    ("left", "right"),
    [
        (Integral(Abs(x - a / 700), (x, 0, 1)), (a / 700) ** 2 - a / 700 + sp.S.Half),
        (Integral(1 / (t**2 + x**2), (x, 0, oo)), pi / (2 * t)),
        slow(Integral(log(1 - 2 * a * cos(x) + a**2), (x, 0, pi)), 0),
        slow(Integral(cos(n * x) * cos(17 * x), (x, 0, pi)), 0),
        slow(Integral(exp(-a * x), (x, 0, oo)), 1 / a + exp(-1000 * (a - 5) ** 2)),
        slow(Limit(1 / (1 + x * (a - Rational(7, 2)) ** 2), x, oo), 0),
        *(slow(Integral(1 / (x**2 + dip**2), (x, 0, oo)), pi / (2 * dip)) for dip in DIPS),
    ],
)
def test_what_holds_for_some_parameters_only(left, right):
    assert not compare(left, right)


def test_an_integral_that_is_zero():
    assert compare(Integral(cos(2 * n * x), (x, 0, pi)), 0).digits >= 25
    assert not compare(Integral(exp(-x - 200), (x, 0, oo)), 0)


@pytest.mark.slow
def test_an_inequality():
    tail = Integral(exp(-(x**2)), (x, a, oo))
    assert compare(sp.Lt(tail, exp(-(a**2)) / (2 * a), evaluate=False))
    assert not compare(sp.Lt(tail, exp(-(a**2)) / (3 * a), evaluate=False))


@pytest.mark.slow
def test_an_inequality_that_fails_in_one_place():
    euler = Integral(exp(-x) * x ** (a - 1), (x, 0, oo))
    assert gamma(compare(sp.Ge(euler, Rational("0.886"))).point[a]) < Rational("0.886")
    assert gamma(compare(sp.Le(euler, 10**50)).point[a]) > 10**50
    with pytest.raises(AccuracyError, match="may be equal"):
        compare(sp.Gt(Integral((x - exp(a) / 3) ** 2, (x, 0, 1)), Rational(1, 12)))


@pytest.mark.slow
def test_the_domain_ends_where_divergence_begins():
    assert compare(Sum((t / 3) ** k, (k, 0, oo)), 3 / (3 - t)).domain == {
        t: sp.Interval.open(-3, 3)
    }
    verdict = compare(Integral(exp((5 - t) * x), (x, 0, oo)), 1 / (t - 5))
    assert verdict.domain == {t: sp.Interval.open(5, oo)}


@pytest.mark.slow
@pytest.mark.parametrize("constant", [0, Integral(x, (x, 0, a))])
def test_a_derivative_is_not_read_from_a_branch_of_one_point(constant):
    ramp = sp.Piecewise((t**2, t > 0), (0, t < 0), (t, True))
    assert compare(sp.Derivative(ramp + constant, t), 2 * sp.Max(t, 0))
    assert not compare(sp.Derivative(ramp + constant, t), 2 * t)


def test_divergent_parameters_are_outside_the_domain():
    verdict = compare(Sum(t**k, (k, 0, oo)), 1 / (1 - t))
    assert verdict.domain == {t: sp.Interval.open(-1, 1)}
    assert all(abs(point[t]) >= 1 for point in verdict.divergent)
    assert "diverges" in str(verdict)
    verdict = compare(Integral(x ** (50 - a), (x, 1, oo)), 1 / (a - 51))
    assert verdict.domain == {a: sp.Interval.open(51, oo)}


def test_what_diverges_does_not_cancel():
    harmonic = Integral(1 / x, (x, 0, 1))
    for left, right in ((harmonic, harmonic), (Integral(x**a, (x, 1, oo)), -1 / (a + 1))):
        with pytest.raises(AccuracyError, match="diverges"):
            compare(left, right)


def test_more_digits_are_insisted_on():
    left = Integral(exp(-x), (x, 0, oo))
    assert compare(left, 1, digits=80).digits == 80
    assert not compare(left, 1 + Rational(1, 10**75), digits=80)


def test_a_derivative_across_a_moving_jump_is_not_taken_for_zero():
    step = Integral(sp.Piecewise((1, x < a), (0, True)), (x, 0, 9))
    assert not compare(sp.Derivative(step, a), 0)
    assert compare(sp.Derivative(step, a), sp.Heaviside(9 - a))


def identity(generator):
    c, d = (Rational(generator.randint(1, 30), generator.randint(1, 9)) for _ in range(2))
    u, half_line = c * a + d, (x, 0, oo)
    return generator.choice(
        [
            (Integral(x**d * exp(-u * x), half_line), gamma(d + 1) / u ** (d + 1)),
            (Integral(x ** (u - 1) * log(x), (x, 0, 1)), -(u**-2)),
            (Integral(1 / (x**2 + u**2), half_line), pi / (2 * u)),
            (
                Integral(sp.Max(x, a), (x, 0, c)),
                sp.Piecewise(((a**2 + c**2) / 2, a < c), (a * c, True)),
            ),
            (Sum(1 / ((k + u) * (k + u + 1)), (k, 0, oo)), 1 / u),
            (Sum(k / (1 + u) ** k, (k, 0, oo)), (1 + u) / u**2),
        ]
    )


@pytest.mark.parametrize("seed", [*map(slow, range(7)), 7])
def test_a_seeded_family_and_its_corruptions(seed):
    generator = random.Random(seed)
    left, right = identity(generator)
    assert compare(left, right)
    size, place = Rational(1, 10 ** generator.randint(1, 20)), generator.randint(2, 300)
    for error in (
        size,
        size * a,
        size * sp.Heaviside(a - place),
        size * sp.Heaviside(1 - place * a),
    ):
        assert not compare(left, right * (1 + error)), error
