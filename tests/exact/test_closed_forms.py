import pytest
import sympy as sp
from independent import close, gl_pfaffian, sl_quadrature, vandermonde
from reference_values import CLOSED_FORMS
from scipy import integrate
from sweeps import slow

from selbergvol import exact, numeric
from selbergvol.errors import InputError, LimitError

R = sp.Symbol("R", positive=True)
s, x = sp.symbols("s x")
NORMS = ["operator", "frobenius", "two-sided"]


@pytest.mark.parametrize(("kind", "n"), CLOSED_FORMS)
def test_reference_closed_forms(kind, n):
    expected = sum(sp.Rational(c) * R**a * sp.log(R) ** k for a, k, c in CLOSED_FORMS[kind, n])
    assert (
        exact.gl_integral(n, R, 1) if kind == "gl" else exact.sl_integral(n, R, kind)
    ) == expected


@pytest.mark.parametrize("norm", NORMS)
@pytest.mark.parametrize("n", [2, 3])
@pytest.mark.parametrize("radius", [1.8, 3.5])
def test_quadrature_of_the_definition(n, radius, norm):
    expected = pytest.approx(sl_quadrature(n, radius, norm), rel=1e-9)
    assert float(exact.sl_integral(n, radius, norm).evalf(20)) == expected
    assert numeric.sl_integral(n, radius, norm) == expected


def test_gl_by_quadrature():
    def density(c, b, a):
        return vandermonde((a, b, c)) / (a * b * c) ** 3

    expected = integrate.tplquad(density, 0.5, 3, 0.5, lambda a: a, 0.5, lambda a, b: b)[0]
    assert float(exact.gl_integral(3, 2, 3)) == pytest.approx(expected, rel=1e-8)
    assert exact.gl_volume(3, 2, 3) == 32 * sp.pi**4 * exact.gl_integral(3, 6, 1)


@pytest.mark.parametrize("n", [2, 8, 16])
def test_gl_by_pfaffian(n):
    assert close(numeric.gl_integral(n, "3/2", 2, digits=40), gl_pfaffian(n, 3, 300), 40)


@pytest.mark.parametrize("n", [4, 7, 12])
def test_two_sided_ball_lies_between_operator_balls(n):
    # A determinant of 1 makes the norm of the inverse at most the (N-1)-th power of the norm.
    inner, outer = (numeric.sl_integral(n, r, log=True) for r in (2, 2 ** (n - 1)))
    assert inner < numeric.sl_integral(n, 2 ** (n - 1), "two-sided", log=True) < outer


@pytest.mark.parametrize(("n", "norm"), [(9, "operator"), (7, "two-sided"), (12, "two-sided")])
def test_order_of_vanishing_at_one(n, norm):
    near, nearer = (numeric.sl_integral(n, f"1 + {k}e-40", norm, digits=30) for k in (2, 1))
    assert close(near / nearer, 2 ** (n * (n + 1) // 2 - 1), 12)


def test_j60_inverts_and_leads_as_it_must():
    formula = exact.sl_integral(60, R)
    assert formula.coeff(R, 3540) == exact.leading_constant(60)
    assert formula.coeff(R, -3540) == -exact.leading_constant(60)
    assert exact.sl_integral(60, 1) == 0


@pytest.mark.parametrize("norm", NORMS)
def test_one_dimension_is_a_point(norm):
    assert exact.sl_integral(1, R, norm) == 1
    assert [exact.sl_volume(1, r, norm) for r in (0, "1/2", 1, 7)] == [0, 0, 1, 1]
    assert list(numeric.sl_volume(1, [0, 0.5, 1, 7], norm)) == [0, 0, 1, 1]
    assert numeric.sl_integral_derivative(1, 2, norm, log=True) == -float("inf")


def test_empty_sets_have_no_volume():
    assert exact.sl_volume(3, "0.99") == exact.sl_volume(2, "1.4", "fro") == 0
    assert exact.sl_volume(3, "sqrt(3)", "fro") == exact.meijer_g(3, "1/2") == 0
    assert exact.gl_volume(3, 2, "1/3") == 0


def test_a_number_gives_what_substitution_gives():
    for radius in (sp.Rational(7, 3), sp.sqrt(10)):
        assert (
            sp.expand(exact.sl_integral(5, radius) - exact.sl_integral(5, R).subs(R, radius)) == 0
        )


@pytest.mark.parametrize(("n", "norm"), [(2, "operator"), (3, "operator"), slow(3, "two-sided")])
def test_residues_are_those_of_the_integrand(n, norm):
    found = exact.residues(n, R, norm)
    integrand = exact.mellin_integrand(n, R, s, norm)
    for pole, residue in found.items():
        regular = sp.factor(integrand * (s - pole) ** 3)
        assert sp.expand(regular.diff(s, 2).subs(s, pole) / 2 - residue) == 0
    assert sum(found.values()) == exact.sl_integral(n, R, norm)
    assert list(exact.residues(n, R, norm, terms=2)) == list(found)[:2]


@pytest.mark.parametrize("norm", ["operator", "frobenius"])
def test_integrand_for_a_symbolic_size(norm):
    n = sp.Symbol("N", integer=True, positive=True)
    general = exact.mellin_integrand(n, R, 3, norm).subs(n, 4).doit()
    assert general == exact.mellin_integrand(4, R, 3, norm)


@pytest.mark.parametrize(("n", "norm"), [(2, "op"), (3, "op"), (2, "fro"), (3, "fro"), (4, "fro")])
def test_meijer_g_by_mpmath(n, norm):
    assert close(
        exact.meijer_g(n, 3, norm).evalf(25), numeric.sl_integral(n, 3, norm, digits=25), 20
    )


@pytest.mark.parametrize("n", [2, 3])
def test_charpoly_by_quadrature(n):
    def characteristic(sigma):
        return sp.prod([0.7 - value**2 for value in sigma])

    expected = sl_quadrature(n, 2.0, "operator", characteristic) / sl_quadrature(n, 2.0, "operator")
    assert float(exact.charpoly(n, 2, 0.7)) == pytest.approx(expected, rel=1e-9)
    assert float(exact.charpoly(n, R, x).subs({R: 2, x: 0.7})) == pytest.approx(expected, rel=1e-9)


def test_charpoly_is_monic_with_unit_product():
    polynomial = exact.charpoly(5, R, x)
    assert (polynomial.coeff(x, 5), polynomial.subs(x, 0)) == (1, -1)
    assert exact.charpoly(1, 3, x) == x - 1


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: exact.residues(3, R, "fro"), InputError, "terms="),
        (lambda: exact.meijer_g(3, R, "two-sided"), InputError, "no single"),
        (lambda: exact.expansion(3, R, terms=0), InputError, "at least 1"),
        (lambda: exact.expansion(3, R, "fro", terms=10**30), LimitError, "fewer terms"),
        (lambda: exact.expansion(50, R, "fro", terms=100), LimitError, "fewer terms"),
        (lambda: exact.sl_integral(60, "1e9000"), LimitError, "numeric"),
        (lambda: exact.sl_integral(19, R, "two-sided"), LimitError, "limit of 18"),
        (lambda: exact.gl_integral(19, 2, 2), LimitError, "limit of 18"),
        (lambda: exact.charpoly(3, 1, x), InputError, "above 1"),
        (lambda: exact.charpoly(3, 2, "x"), InputError, "number"),
        (lambda: exact.sl_integral("N", R), TypeError, "integer"),
        (lambda: exact.sl_integral(3, -R), InputError, "negative"),
    ],
)
def test_refusals(call, error, words):
    with pytest.raises(error, match=words):
        call()


@pytest.mark.parametrize("function", [exact.sl_integral, exact.sl_volume, exact.expansion])
def test_a_value_too_long_to_write_is_refused_before_any_derivation(function, monkeypatch):
    monkeypatch.setattr("selbergvol.mellin._transform.Transform.table", None)
    with pytest.raises(LimitError, match="million digits"):
        function(100, "1e9999")
