"""Means under the Selberg and Laguerre weights."""

from math import prod

import pytest
import sympy as sp
from flint import fmpq
from vandermonde import monomials, ordered_integral

from selbergvol.errors import InputError, InputTypeError, LimitError
from selbergvol.exact import elementary as e
from selbergvol.exact import jack, laguerre_average, selberg_average
from selbergvol.exact import power_sum as p

N, M, a, b, g, x = sp.symbols("N M a b g x")
HALF = sp.S.Half


def function(power_sums, elementary=()):
    return prod(map(p, power_sums)) * prod(map(e, elementary))


@pytest.mark.parametrize(
    ("power_sums", "n", "gamma", "value"),
    [
        ((3, 1), 3, "1/2", "1886201/4226664"),
        ((2, 2, 1), 4, "1", "7141075184/3161419833"),
        ((4,), 3, "2", "9103761878/14529341475"),
    ],
)
def test_reference_values(power_sums, n, gamma, value):
    assert selberg_average(function(power_sums), n, "3/7", 2, gamma) == sp.Rational(value)


@pytest.mark.parametrize("beta", [0, 1, 2, 3, 4])
@pytest.mark.parametrize(
    ("n", "power_sums", "elementary"),
    [
        (1, (5,), (1,)),
        (2, (20,), ()),
        (3, (7, 4, 1), (2,)),
        (4, (0, 3), (4, 3, 2)),
        (2, (1,), (3,)),
    ],
)
def test_against_the_differences_multiplied_out(beta, n, power_sums, elementary):
    alpha = fmpq(3, 7)
    top = ordered_integral(monomials(n, beta, power_sums, elementary), alpha)
    expected = sp.Rational(str(top / ordered_integral(monomials(n, beta), alpha)))
    f, gamma = function(power_sums, elementary), beta * HALF
    assert selberg_average(f, n, "3/7", 1, gamma) == expected


@pytest.mark.parametrize("gamma", [sp.Rational(-1, 3), sp.Rational(-1, 5), sp.sqrt(2), 1 + sp.I])
def test_two_variables_at_any_gamma(gamma):
    # The sum u and the ratio v = ((x - y)/u)^2 are independent, with a gamma and a beta law.
    u, v = sp.symbols("u v")
    f = sp.Poly(sum((u * (1 + sign * sp.sqrt(v)) / 2) ** 7 for sign in (1, -1)).expand(), u, v)
    expected = sum(
        c * sp.rf(4 + 2 * gamma, i) * sp.rf(gamma + HALF, j) / sp.rf(gamma + HALF + 2, j)
        for (i, j), c in f.terms()
    )
    assert abs((laguerre_average(p(7), 2, 2, gamma) / expected).evalf(40) - 1) < 1e-35


def test_symbols_agree_with_numbers():
    f = (p(1) - x) * p(2) + e(3) / N
    formula = selberg_average(f, N, a, b, g)
    for n, gamma in ((1, 2), (2, HALF), (5, 0), (4, sp.Rational(-1, 7))):
        point = {N: n, a: sp.Rational(5, 3), b: 2, g: gamma, x: 3}
        assert formula.xreplace(point) == selberg_average(f.subs(point), n, "5/3", 2, gamma)


def test_a_jack_polynomial_gives_kadells_product():
    rising = sp.prod(a + g * (N - 1 - i) + j for i, j in ((0, 0), (0, 1), (1, 0)))
    ratio = laguerre_average(jack((2, 1), 1 / g), N, a, g) / rising
    assert sp.factor(ratio) == N * (N - 1) * (N * g + 1) / (2 * g + 1)


def test_wishart_moments():
    assert laguerre_average(4 * p(2), N, (M - N + 1) / 2, HALF) == M * N * (M + N + 1)
    assert laguerre_average(p(3), N, M - N + 1, 1) == M * N * (M**2 + 3 * M * N + N**2 + 1)
    assert laguerre_average((p(1) - M * N) ** 2, N, M - N + 1, 1) == M * N


def test_the_duality_of_beta_and_four_over_beta():
    # The dual parameters multiply each power sum by -gamma.
    point = {
        N: sp.Rational(17, 3),
        a: sp.Rational(2, 7),
        b: sp.Rational(9, 5),
        g: sp.Rational(3, 2),
    }
    dual = {N: -g * N, a: 1 + (1 - a) / g, b: 1 + (1 - b) / g, g: 1 / g}
    dual = {key: value.xreplace(point) for key, value in dual.items()}
    formula = selberg_average(p(3) * p(1), N, a, b, g)
    assert formula.xreplace(dual) == point[g] ** 2 * formula.xreplace(point)


def test_the_characteristic_polynomial_is_jacobis():
    n = 60
    mean = selberg_average(sum((-1) ** k * e(k) * x ** (n - k) for k in range(n + 1)), n, 1, 1, 1)
    legendre = sp.legendre_poly(n, x, polys=True).compose(sp.Poly(2 * x - 1))
    assert sp.Poly(mean, x, domain="QQ") == legendre.monic()


def test_a_long_sum_stays_unfactored_and_right():
    f, point = e(40) + e(1), {N: 50, a: 2, b: 3, g: HALF}
    formula = selberg_average(f, N, a, b, g)
    assert formula.count_ops() < 5000
    assert formula.xreplace(point) == selberg_average(f, 50, 2, 3, HALF)


@pytest.mark.parametrize("parameters", [(HALF, HALF, 1), (1, 1, 1), (g / 2, g / 2, g), (1, 1, 2)])
def test_a_symbolic_n_holds_where_a_denominator_cancels_its_zero(parameters):
    formula = selberg_average(p(4), N, *parameters)
    for n in (1, 2, 3, 4):
        assert sp.cancel(formula.subs(N, n) - selberg_average(p(4), n, *parameters)) == 0


def test_constants_floats_and_zero():
    assert selberg_average(3, N, a, b, g) == 3
    assert selberg_average(p(1) - e(1), N, a, b, g) == selberg_average(0, 2, 1, 1, 1) == 0
    assert selberg_average(p(0), N, a, b, g) == N
    assert laguerre_average(0.1 * p(1), 1, 0.5, 1) == sp.Rational(0.1) / 2


@pytest.mark.parametrize(
    ("f", "error", "words"),
    [
        (1 / p(1), InputError, "polynomial"),
        (sp.sqrt(p(2)), InputError, "polynomial"),
        (p(1) ** x, InputError, "polynomial"),
        (sp.exp(e(1)) + 1, InputError, "polynomial"),
        (sp.oo * p(1), InputError, "finite"),
        ("p_1", InputTypeError, "polynomial"),
        (lambda t: t, InputTypeError, "polynomial"),
        ([p(1)], InputTypeError, "polynomial"),
        (p(-1), InputError, "determinant"),
        (p(21), LimitError, "limit of 20"),
        ((p(1) + p(2)) ** 10**6, LimitError, "limit of 20"),
        (e(10) ** 10, LimitError, "limit"),
        (sum(map(e, range(50))) ** 9, LimitError, "limit"),
        (e(10**8), LimitError, "limit"),
    ],
    ids=range(14),
)
def test_what_is_out_of_reach_is_refused(f, error, words):
    with pytest.raises(error, match=words):
        selberg_average(f, N, a, b, g)


def test_a_weight_with_no_integral_is_refused():
    with pytest.raises(InputError, match="diverges"):
        laguerre_average(p(1), 3, 1, "-1/3")
    with pytest.raises(InputError, match="diverges"):
        selberg_average(p(1), 3, 1, 0, 1)
