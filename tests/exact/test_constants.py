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


@pytest.mark.parametrize("norm", ["operator", "frobenius"])
@pytest.mark.parametrize("n", [1, 2, 3, 6])
def test_constants_over_the_other_fields_lead_the_volumes(n, norm):
    for field, beta in (("complex", 2), ("quaternion", 4)):
        first = exact.expansion(n, R, norm, terms=1, field=field) / R ** (beta * n * (n - 1))
        assert exact.leading_constant(n, norm, field=field) == first
        assert exact.leading_constant(N, norm, field=field).subs(N, n).doit() == first
    for ring in ("gaussian", "eisenstein"):
        angular = exact.sl_volume(n, 2, field="C") / exact.sl_integral(n, 2, field="C")
        volume = angular * exact.leading_constant(n, norm, field="C")
        expected = (volume / exact.covolume(n, ring=ring)).evalf(40)
        for size in (n, N):
            constant = exact.counting_constant(size, norm, ring=ring).subs(N, n).doit()
            assert abs(constant.evalf(40) / expected - 1) < 1e-35


@pytest.mark.parametrize("size", [N, sp.Symbol("N"), sp.Symbol("j"), 2 * N + 1, N**2])
def test_symbolic_constants_are_as_short_as_the_printed_ones(size):
    [j] = exact.covolume(size).atoms(sp.Product).pop().variables
    common = pi ** sp.expand(size**2 / 2) / gamma(size / 2) / sp.Product(sp.zeta(j), (j, 2, size))
    ratios = sp.Product(gamma((j + 1) / 2) / gamma((size + j) / 2), (j, 1, size))
    assert exact.counting_constant(size) == common * ratios
    assert exact.counting_constant(size, "fro") == common / gamma(size * (size - 1) / 2 + 1)
    spheres = sp.Product(pi ** (j / 2) / gamma(j / 2), (j, 1, size))
    assert exact.orthogonal_volume(size) == 2**size * spheres


def test_the_leading_constant_has_one_power_of_two_and_one_product():
    assert str(exact.leading_constant(N, "fro", field="C")) == (
        "2**(1 - N)*Product(gamma(j)**2, (j, 1, N))/(gamma(N)*gamma(N*(N - 1) + 1))"
    )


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
