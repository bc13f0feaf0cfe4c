from math import exp

import pytest
import sympy as sp
from independent import close
from scipy import integrate

from selbergvol import exact, numeric
from selbergvol.errors import InputError, LimitError

N = sp.Symbol("N", integer=True, positive=True)
a, b, g = sp.symbols("a b g")


@pytest.mark.parametrize(
    ("n", "alpha", "beta", "gamma"), [(2, 1, 1, 1), (3, 2, 3, 1), (2, 4, 2, 2)]
)
def test_polynomial_cases_by_direct_integration(n, alpha, beta, gamma):
    t = sp.symbols(f"t:{n}")
    integrand = sp.prod(x ** (alpha - 1) * (1 - x) ** (beta - 1) for x in t)
    integrand *= sp.prod((t[i] - t[j]) ** (2 * gamma) for i in range(n) for j in range(i))
    expected = sp.integrate(sp.expand(integrand), *((x, 0, 1) for x in t))
    assert exact.selberg(n, alpha, beta, gamma) == expected
    assert close(numeric.selberg(n, alpha, beta, gamma, digits=60), expected.evalf(80), 60)


def test_three_forms_by_quadrature():
    def ordered(weight, top):
        def integrand(y, x):
            return 2 * weight(x) * weight(y) * (x - y) ** 1.5

        return integrate.dblquad(integrand, 0, top, 0, lambda x: x, epsabs=0, epsrel=1e-10)[0]

    jacobi = ordered(lambda x: x**1.25 * (1 - x) ** 2.5, 1)
    assert float(exact.selberg(2, 2.25, 3.5, 0.75)) == pytest.approx(jacobi, rel=1e-8)
    assert numeric.selberg(2, 2.25, 3.5, 0.75) == pytest.approx(jacobi, rel=1e-8)
    laguerre = ordered(lambda x: x**1.25 * exp(-x), 60)
    assert float(exact.selberg_laguerre(2, 2.25, 0.75)) == pytest.approx(laguerre, rel=1e-8)
    trace = 2 * integrate.quad(lambda x: (x - x * x) ** 1.25 * (1 - 2 * x) ** 1.5, 0, 0.5)[0]
    assert float(exact.selberg_fixed_trace(2, 2.25, 0.75)) == pytest.approx(trace, rel=1e-7)


def test_symbols_specialise_to_numbers():
    values = {a: 2, b: sp.Rational(3, 2), g: sp.S.Half}
    assert exact.selberg(3, a, b, g).subs(values) == exact.selberg(3, 2, "3/2", "1/2")
    assert exact.selberg(N, a, b, g).subs(N, 3).doit().subs(values) == exact.selberg(3, 2, 1.5, 0.5)
    general = exact.selberg_fixed_trace(N, a, g).subs(N, 4).doit()
    assert general.subs(values) == exact.selberg_fixed_trace(4, 2, 0.5)


def test_a_parameter_named_like_the_index_is_not_captured():
    j = sp.Symbol("j", integer=True)
    assert exact.selberg(N, j, 1, 1).subs(N, 2).doit().subs(j, 3) == exact.selberg(2, 3, 1, 1)


@pytest.mark.parametrize("layer", [exact, numeric])
@pytest.mark.parametrize(
    "parameters", [(2, 0, 1, 1), (2, 1, -1, 1), (2, 1, 1, "-1/2"), (3, "1/2", 5, "-1/4")]
)
def test_divergence_is_refused(layer, parameters):
    with pytest.raises(InputError, match="diverges"):
        layer.selberg(*parameters)


def test_edge_of_convergence():
    assert exact.selberg(1, 2, 3, -1) == sp.Rational(1, 12)
    assert numeric.selberg(1, 2, 3, -1) == pytest.approx(1 / 12, rel=1e-15, abs=0)
    # The mean of |x - y|^(-1/2) on the unit square.
    assert numeric.selberg(2, 1, 1, -0.25) == pytest.approx(8 / 3, rel=1e-15, abs=0)
    with pytest.raises(InputError, match="diverges"):
        exact.selberg_laguerre(2, sp.Symbol("a", negative=True), 1)


def test_huge_parameters_are_numeric_only():
    with pytest.raises(LimitError, match=r"numeric\.selberg"):
        exact.selberg(2, 10**30, 1, 1)
    assert numeric.selberg(1, 10**30, 1, 1) == pytest.approx(1e-30, rel=1e-15, abs=0)
