import pytest
import sympy as sp
from sympy import Rational, S, gamma, pi

from selbergvol import exact

N = sp.Symbol("N", integer=True, positive=True)
R = sp.Symbol("R", positive=True)


def test_orthogonal_volume_is_a_product_of_spheres():
    spheres = [2, 2 * pi, 4 * pi, 2 * pi**2, 8 * pi**2 / 3]
    assert [exact.orthogonal_volume(n) for n in range(1, 6)] == [
        sp.prod(spheres[:n]) for n in range(1, 6)
    ]


@pytest.mark.parametrize("n", [1, 2, 3, 4, 7, 12])
def test_counting_constants_are_the_printed_ones(n):
    common = pi ** Rational(n * n, 2) / gamma(S(n) / 2) / sp.prod(map(sp.zeta, range(2, n + 1)))
    ratios = sp.prod(gamma(1 + S(j) / 2) / gamma(S(n + 1 + j) / 2) for j in range(n))
    assert exact.counting_constant(n) == common * ratios
    assert exact.counting_constant(n, "fro") == common / gamma(n * (n - 1) // 2 + 1)


@pytest.mark.parametrize("norm", ["operator", "frobenius"])
@pytest.mark.parametrize("n", [1, 2, 5, 8])
def test_symbolic_size_and_first_residue_agree_with_the_constant(n, norm):
    constant = exact.leading_constant(n, norm)
    assert exact.leading_constant(N, norm).subs(N, n).doit() == constant
    assert exact.counting_constant(N, norm).subs(N, n).doit() == exact.counting_constant(n, norm)
    assert exact.expansion(n, R, norm, terms=1) == constant * R ** (n * (n - 1))


def test_two_sided_constants():
    expected = ["1/2", "1/4", "1/120", "1/576", "409/50803200", "1/2073600"]
    assert [exact.leading_constant(n, "two-sided") for n in range(2, 8)] == [*map(S, expected)]
    for n in range(1, 13):
        growth = exact.expansion(n, R, "two-sided", terms=1) / R ** (n * n // 2)
        assert growth == exact.leading_constant(n, "two-sided")
    with pytest.raises(TypeError, match="integer"):
        exact.leading_constant(N, "two-sided")


@pytest.mark.parametrize("n", range(1, 11))
def test_gl_constant_leads_the_closed_form(n):
    top = (
        sp.expand(exact.gl_integral(n, R, 1) / R ** (n * n // 4)).subs(sp.log(R), N).subs(R, sp.oo)
    )
    assert sp.LT(top, N) == exact.gl_leading_constant(n) * N ** (n % 2)
    assert exact.gl_leading_constant(N).subs(N, n).doit() == exact.gl_leading_constant(n)


def test_gl_constant_beyond_the_closed_forms():
    assert exact.gl_leading_constant(7) == Rational(1, 2073600)
    # For even N, K is 1/prod(a_i) * prod((a_i - a_j)/(a_i + a_j)) over the odd a_i below N.
    odd = range(1, 40, 2)
    k = sp.prod(Rational(a - b, a + b) for a in odd for b in odd if b < a) / sp.prod(odd)
    assert exact.gl_leading_constant(40) == k**2
