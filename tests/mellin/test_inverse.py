"""The public calls, against elementary and Bessel functions and against quadrature."""

import pickle

import mpmath as mp
import pytest
import sympy as sp
from sympy import I, gamma, oo, pi
from sympy import Rational as Q

from selbergvol import exact, numeric
from selbergvol.errors import InputError, InputTypeError, LimitError
from selbergvol.mellin import inverse, residue, series

s, x, R, a, b = sp.symbols("s x R a b")
p, q = sp.symbols("p q", positive=True)
half, third = Q(1, 2), Q(1, 3)
step = sp.Heaviside


def agree(left, right, digits=25):
    left, right = (sp.N(side, digits + 5) for side in (left, right))
    return abs(left - right) <= abs(right) / 10**digits


@pytest.mark.parametrize(
    ("transform", "strip", "function"),
    [
        (1 / s, None, step(1 - x)),
        (1 / s, (None, 0), -step(x - 1)),
        (1 / (s * (1 - s)), (0, 1), sp.Min(1, 1 / x)),
        (1 / (s**2 + 1), None, -sp.sin(sp.log(x)) * step(1 - x)),
        (1 / (2 * s + 1) ** 3, None, sp.sqrt(x) * sp.log(x) ** 2 / 16 * step(1 - x)),
        ((2**s - 1) / s, (None, None), step(2 - x) - step(1 - x)),
        (sp.beta(s, 3), None, (1 - x) ** 2 * step(1 - x)),
        (gamma(s), None, sp.exp(-x)),
        (gamma(s), (-2, -1), sp.exp(-x) - 1 + x),
        (gamma(s) - 1 / s, (-1, oo), sp.exp(-x) - step(1 - x)),
        (gamma(-s), (None, 0), sp.exp(-1 / x)),
        ((s**2 + 1) * gamma(s), None, (x**2 - x + 1) * sp.exp(-x)),
        (gamma(2 * s / 3 + I), None, 3 * x ** (3 * I / 2) * sp.exp(-(x ** Q(3, 2))) / 2),
        (gamma(s) ** 2, None, 2 * sp.besselk(0, 2 * sp.sqrt(x))),
        (gamma(s) / s, None, sp.expint(1, x)),
        (gamma(s) / gamma(2 - s), None, sp.besselj(1, 2 * sp.sqrt(x)) / sp.sqrt(x)),
        (gamma(s) * sp.sin(pi * s / 2), (-1, 1), sp.sin(x)),
        (gamma(s) * sp.cos(pi * s / 2), None, sp.cos(x)),
        (gamma(s) * gamma(-s), (0, 1), -sp.log(1 + 1 / x)),
        (pi / sp.sin(pi * s), (2, 3), 1 / (x**2 * (1 + x))),
        (gamma(s) * (1 + I) ** -s, None, sp.exp(-(1 + I) * x)),
        (gamma(s) * sp.exp(-I * pi * s), None, sp.exp(x)),
        (gamma(s) / gamma(s + Q(4, 3)), None, sp.Max(1 - x, 0) ** third / gamma(Q(4, 3))),
        (
            gamma(s) / gamma(s + Q(4, 3)) * sp.exp(-2 * I * pi * s) * 2**-s,
            None,
            sp.Max(1 - 2 * x, 0) ** third / gamma(Q(4, 3)),
        ),
    ],
    ids=str,
)
def test_known_pairs(transform, strip, function):
    found = inverse(transform, s, x, strip)
    left, right = strip or (10, None)
    held = sp.InverseMellinTransform(transform, s, x, left, right or (0 if right == 0 else oo))
    for point in (Q(2, 7), Q(9, 10), 1, Q(5, 2)):
        right = function.subs(x, point)
        assert agree(found.subs(x, point), right)
        assert agree(inverse(transform, s, point, strip), right)
        if right != 0:
            assert agree(sp.sympify(numeric.evaluate(held, {x: point}, digits=30)), right)


@pytest.mark.parametrize(
    ("transform", "strip", "line"),
    [
        (gamma(s / 2) * gamma(s / 3 + I) * (s + 5), None, 1),
        (gamma(s) ** 3 * gamma(half - s) / (s**3 + s + 1), (Q(3, 5), Q(7, 5)), 1),
        (gamma(s + sp.sqrt(2)) * gamma(s) * sp.tan(pi * s) / (s - 3) ** 2, (-half, half), -0.25),
    ],
    ids=str,
)
def test_quadrature_of_the_barnes_integral(transform, strip, line):
    f = sp.lambdify(s, transform * 2**-s, "mpmath")
    with mp.workdps(13):
        cuts = [0, 0.5, 1, 2, 4, 8, 16, 45]
        right = mp.quad(
            lambda y: f(line + 1j * y) + f(line - 1j * y), cuts, method="gauss-legendre"
        )
    assert agree(inverse(transform, s, 2, strip), sp.sympify(right) / (2 * pi), 9)


@pytest.mark.parametrize("norm", ["operator", "frobenius", "two-sided"])
@pytest.mark.parametrize("n", [2, 3, 5])
def test_the_papers_integral(n, norm):
    found = inverse(exact.mellin_integrand(n, R, s, norm), s, 1)
    assert agree(found.subs(R, 3), sp.sympify(numeric.sl_integral(n, 3, norm, digits=30)))
    assert found.subs(R, Q(9, 10)).evalf() == 0


def test_symbolic_parameters():
    values = {a: Q(2, 3) + I, b: Q(5, 4), p: third, q: 2, x: Q(3, 4)}
    pairs = [
        (inverse(1 / ((s + a) * (s + b)), s, x), (x**a - x**b) / (b - a)),
        (inverse(1 / ((s + p) * (q - s)), s, x, (-p, q)), x**p / (p + q)),
        (inverse(gamma(s + a) / gamma(s + a + 2), s, x), x**a * (1 - x)),
        (inverse(gamma(s) * gamma(a - s), s, x, (0, a)), gamma(a) * (1 + x) ** -a),
        (inverse(gamma(s) / gamma(s + a), s, x), (1 - x) ** (a - 1) / gamma(a)),
        (
            inverse(gamma(s + a) * b**s, s, x, (sp.Max(0, -sp.re(a)), oo)),
            (x / b) ** a / sp.exp(x / b),
        ),
    ]
    for found, right in pairs:
        assert agree(found.subs(values), right.subs(values))


def test_the_mean_at_a_jump_of_a_meijer_function():
    # At infinity the product is 1/s, and so the jump is 1.
    transform = gamma(s) * gamma(s + half) / (gamma(s + Q(1, 4)) * gamma(s + Q(5, 4)))
    for turn, strip in ((s, None), (-s, (None, 0))):
        assert agree(inverse(transform.subs(s, turn), s, 1, strip), half)
    assert agree(inverse(gamma(s) / gamma(s + a), s, x).subs({a: 1, x: 1}), half)
    assert agree(exact.meijer_g(1, R).subs(R, 1), 1)


def test_results_are_guarded():
    closed = inverse(1 / sp.prod(s + k for k in range(21)), s, x)
    bessel = inverse(gamma(s) ** 2, s, x)
    for result, point, right in (
        (closed, 0.999, (1 - Q(0.999)) ** 20 / sp.factorial(20)),
        (bessel, 400.0, 2 * sp.besselk(0, 40)),
        (bessel.diff(x), 400.0, -sp.besselk(1, 40) / 10),
        (pickle.loads(pickle.dumps(3 * bessel)), 400.0, 6 * sp.besselk(0, 40)),
    ):
        assert agree(result.subs(x, point), right, 14)
        assert agree(sp.Float(float(sp.lambdify(x, result)(point))), right, 12)
    assert sp.hyperexpand(inverse(gamma(s), s, x)) == sp.exp(-x)


@pytest.mark.parametrize(
    ("transform", "point"),
    [
        (gamma(s) ** 2, 0),
        (gamma(s) / gamma(s + third), 0),
        (gamma(s) ** 4 * gamma(s + third) * gamma(half - 2 * s) * Q(2, 7) ** -s, -2),
        (gamma(2 * s / 3 + I) ** 2 * gamma(s) / (s + sp.sqrt(2)), -3 * (I + 1) / 2),
        (sp.cot(pi * s) / s**4, 0),
        (sp.tan(pi * s / 2) * gamma(s / 2) / (s - a) ** 4, a),
        (sp.sin(pi * s) ** 2 / (3 * s - 1) ** 3, third),
        (gamma(s) / gamma(s / 2) ** 2 / (s**2 + 1) ** 2, I),
        (gamma(s + a) ** 3 * gamma(s) * (s + b) / (s + a + 1) / (s - b), -a - 1),
    ],
    ids=str,
)
def test_residues_by_a_circle(transform, point):
    values = {a: Q(2, 5), b: Q(1, 3) + I}
    f, centre = sp.lambdify(s, transform.subs(values), "mpmath"), sp.S(point).subs(values)
    with mp.workdps(50):
        steps = [w / 1000 for w in mp.unitroots(16)]
        centre = mp.mpmathify(centre.evalf(50))
        right = sp.sympify(mp.fsum(f(centre + step) * step for step in steps) / 16)
    assert agree(residue(transform, s, point).subs(values), right)


def test_residues_at_other_points():
    n = sp.Symbol("n", integer=True, nonnegative=True)
    assert residue(gamma(s), s, -n).subs(n, 5) == -Q(1, 120)
    assert residue(sp.sin(pi * s) / (s - a) ** 2, s, a) == pi * sp.cos(pi * a)
    assert residue(gamma(s), s, half) == residue(1 / gamma(s), s, -1) == 0


def test_a_meijer_function_has_its_series_and_limits():
    bessel = inverse(gamma(s) ** 2, s, p)
    assert sp.limit(bessel / sp.log(p), p, 0) == -1
    near = sp.series(bessel, p, 0, 4).removeO().subs(p, Q(1, 10**4))
    assert agree(near, 2 * sp.besselk(0, Q(1, 50)), 16)
    assert sp.limit(exact.meijer_g(3, p, "frobenius") / p**6, p, oo) == Q(1, 48)


def test_what_sympy_would_get_wrong_of_a_meijer_function():
    bessel = inverse(gamma(s) * gamma(s + a), s, x)
    for derivative in (bessel.diff(a), bessel.diff(x).diff(a)):
        assert derivative.has(sp.Derivative)
        assert not derivative.has(sp.log)
    jump = gamma(s) * gamma(s + half) / (gamma(s + Q(1, 4)) * gamma(s + Q(5, 4)))
    # The limits are oo and 1, and the values at the points would give 0 and 1/2.
    for function, *place in (
        (p * inverse(gamma(s) * gamma(s - pi), s, p), 0),
        (inverse(jump, s, p), 1, "-"),
    ):
        with pytest.raises(NotImplementedError, match="no series"):
            sp.limit(function, p, *place)


def test_the_support_in_a_variable_that_is_no_plain_symbol():
    m = sp.Symbol("m", negative=True)
    for point, y, values in (
        ((a - 3) ** 2, a, (1, Q(5, 2), 5)),
        ((a - 3) / (a - 5), a, (1, 6)),
        (-m, m, (-2, -half)),
        (m**-2, m, (-2, -half)),
    ):
        found = inverse(1 / s, s, point)
        for value in values:
            assert found.subs(y, value) == step(1 - point.subs(y, value))


def test_series():
    def head(function, order, at=0):
        return sp.series(function.subs(x, p), p, at, order).removeO().subs(p, x)

    assert series(gamma(s) * sp.sin(pi * s / 2), s, x, 3) == head(sp.sin(x), 6)
    assert series(gamma(s) - 1 / s, s, x, 2) == head(sp.exp(-x) - 1, 3)
    assert series(gamma(s), s, x, 2, (-2, -1)) == head(sp.exp(-x) - 1 + x, 4)
    assert series(gamma(s) * gamma(-s), s, x, 3, (0, 1), at=oo) == head(-sp.log(1 + 1 / x), 4, oo)
    assert series(gamma(s + a), s, x, 2) == x**a - x ** (a + 1)
    assert series(1 / (s * (s + 1)), s, x, 9) == 1 - x
    assert series(gamma(s), s, x, 2, at=oo) == 0
    cubic = 1 / (s**3 + s + 1)
    assert agree(series(cubic, s, half, 3), inverse(cubic, s, half))
    bessel = series(gamma(s) ** 2, s, x, 8).subs(x, Q(1, 100))
    assert agree(bessel, 2 * sp.besselk(0, Q(1, 5)), 23)
    frobenius = series(exact.mellin_integrand(3, R, s, "frobenius"), s, 1, 5)
    assert sp.expand(frobenius - exact.expansion(3, R, "frobenius", 5)) == 0


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: inverse(sp.zeta(s), s, x), InputError, "cannot hold zeta"),
        (lambda: inverse(gamma(s**2), s, x), InputError, "not linear"),
        (lambda: inverse(gamma(pi * s), s, x), InputError, "not rational"),
        (lambda: inverse(sp.sin(s) / s, s, x), InputError, "cannot hold sin"),
        (lambda: inverse(1 / (gamma(s) + 1), s, x), InputError, "single product"),
        (lambda: inverse(s / (s + 1), s, x), InputError, "delta"),
        (lambda: inverse(gamma(s + 2) / gamma(s), s, x), InputError, "delta"),
        (lambda: inverse(sp.tan(pi * s) ** 2, s, x, (-half, half)), InputError, "delta"),
        (lambda: series(gamma(s) - gamma(s + 1) / s, s, x, 1), LimitError, "cancel"),
        (lambda: inverse(gamma(s), s, x, (-half, half)), InputError, "holds the pole at 0"),
        (lambda: inverse(gamma(s / 2), s, x, (None, -1)), InputError, "holds the pole at -[24]"),
        (lambda: inverse(gamma(s) * gamma(1 - s), s, x), InputError, "pass a strip"),
        (lambda: inverse(gamma(s + a), s, x, (0, 1)), InputError, "do not decide"),
        (lambda: inverse(gamma(s) * gamma(p - s), s, x, (0, 1)), InputError, "do not decide"),
        (lambda: inverse(gamma(s) * (a - 1) ** s, s, x), InputError, "do not decide"),
        (lambda: inverse(gamma(s), s, x, (2, 1)), InputError, "empty"),
        (lambda: inverse(gamma(s), s, x, 1), InputTypeError, "pair"),
        (lambda: inverse(gamma(s), s, -1), InputError, "positive"),
        (lambda: inverse(gamma(s), s, s), InputError, "free of s"),
        (lambda: inverse(gamma(s), "s", x), InputTypeError, "symbol"),
        (lambda: inverse(gamma(s) * gamma(s / 10**6), s, x), LimitError, "slope"),
        (lambda: residue(gamma(s), s, sp.sin(1) ** 2 + sp.cos(1) ** 2 - 1), InputError, "integer"),
        (lambda: residue(gamma(s), s, sp.Symbol("k", integer=True)), InputError, "do not decide"),
        (lambda: residue(gamma(s), s, -(10**9)), LimitError, "steps"),
        (lambda: residue(gamma(s) ** 200, s, 0), LimitError, "monomials"),
        (lambda: series(gamma(s) * gamma(s + a), s, x, 2), InputError, "comes first"),
        (lambda: series(gamma(s), s, x, 2, at=1), InputError, "0 or oo"),
        (lambda: series(gamma(s), s, x, 0), InputError, "terms"),
    ],
)
def test_refusals(call, error, words):
    with pytest.raises(error, match=words):
        call()
