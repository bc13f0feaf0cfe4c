"""Every function of `exact` under every ordinary habit, against mpmath with digits to spare."""

import copy
import inspect
import pickle
import random
from functools import cache

import cloudpickle
import mpmath as mp
import numpy as np
import pytest
import sympy as sp
from independent import close, frobenius_talbot
from sweeps import one_in, slow

from selbergvol import exact, numeric
from selbergvol.errors import InputTypeError, RangeWarning

R, x, N = sp.symbols("R x N")
SPARE_DIGITS = 500
CORNER = (4 / 3) ** 0.25


def beside(edge, far, side=1, closest=5):
    """Return a point near the edge and one far from it."""
    draw = random.Random(f"{edge} {far}")
    return [edge + side * 10 ** -draw.uniform(closest - 1, closest), far * draw.uniform(0.9, 1)]


# The call, as a formula in R, and its points.
CASES = {
    "sl_integral": (lambda: exact.sl_integral(8, R), beside(1, 50)),
    "sl_integral two-sided": (lambda: exact.sl_integral(4, R, "two-sided"), beside(1, 9)),
    "sl_integral plane": (lambda: exact.sl_integral(2, R, "fro"), beside(2**0.5, 9, closest=12)),
    "sl_integral piecewise": (lambda: exact.sl_integral(4, R, piecewise=True), beside(1, 9)),
    "sl_integral shifted": (lambda: exact.sl_integral(3, 1 + R), beside(0, 9, closest=20)),
    "sl_volume": (lambda: exact.sl_volume(6, R), beside(1, 1e3)),
    "FrobeniusIntegral": (lambda: exact.FrobeniusIntegral(3, R), beside(3**0.5, 3, closest=9)),
    "gl_integral": (lambda: exact.gl_integral(5, R, 1), beside(1, 100)),
    "gl_integral line": (lambda: exact.gl_integral(1, R, "1/3"), beside(3, 9, closest=12)),
    "gl_volume": (lambda: exact.gl_volume(4, "1/3", R), beside(3, 20)),
    "charpoly": (lambda: exact.charpoly(4, R, "3/4"), beside(1, 10)),
    "charpoly in x": (lambda: exact.charpoly(5, "1.001", R), beside(1, 10)),
    "average": (lambda: exact.average((exact.power_sum(1) - 3) ** 2, 3, R), beside(1, 10)),
    "selberg_average": (lambda: exact.selberg_average(SPREAD, 2, R, 2, "1/3"), beside(0, 1e6)),
    "laguerre_average": (lambda: exact.laguerre_average(SPREAD, 3, 2, R), beside(0, 30)),
    "singular_value_cdf": (lambda: exact.singular_value_cdf(4, 4, 2, R), beside(0.125, 0.6)),
    "singular_value_cdf in R": (lambda: exact.singular_value_cdf(3, 2, R, 1), beside(1, 50)),
    "singular_value_pdf": (lambda: exact.singular_value_pdf(3, "any", 2, R), beside(0.25, 2)),
    "condition_integral": (lambda: exact.condition_integral(5, R), beside(1, 100)),
    "condition_volume": (lambda: exact.condition_volume(4, R), beside(1, 1e3)),
    "limit_curve rate": (lambda: exact.limit_curve(R, 1, "fro").rate, beside(0, 1e9)),
    "limit_curve radius": (lambda: exact.limit_curve(R, 1).radius, beside(0, 1e9)),
    "limit_curve density": (lambda: exact.limit_curve(2, R).density, beside(0.25, 1, closest=12)),
    "expansion": (lambda: exact.expansion(5, R, terms=20), beside(1, 10)),
    "expansion frobenius": (lambda: exact.expansion(3, R, "fro", terms=6), beside(3**0.5, 9)),
    "residues": (lambda: sum(exact.residues(5, R).values()), beside(1, 10)),
    "mellin_integrand": (lambda: exact.mellin_integrand(4, R, 2, "two-sided"), beside(1, 10)),
    "mellin_integrand in s": (lambda: exact.mellin_integrand(4, 2, R, "fro"), beside(0, 100)),
    "meijer_g": (lambda: exact.meijer_g(5, R), beside(1, 10)),
    "selberg": (lambda: exact.selberg(3, R, 2, "1/3"), beside(0, 300)),
    "selberg_laguerre": (lambda: exact.selberg_laguerre(2, "1/3", R), beside(0, 30)),
    "selberg_fixed_trace": (lambda: exact.selberg_fixed_trace(3, R, 2), beside(0, 70)),
    "length_pdf": (lambda: exact.length_pdf(2, 1, R), beside(CORNER, 1, -1, 12)),
    "length_pdf space": (lambda: exact.length_pdf(3, 1, R), beside(0, 1)),
    "length_cdf": (lambda: exact.length_cdf(2, 2, R), beside(1, 30, closest=12)),
    "length_cdf four": (lambda: exact.length_cdf(4, 1, R), beside(0, 1)),
    "length_series": (lambda: exact.length_series(200, R), [2.9, 3.51]),
    "cosine_pdf": (lambda: exact.cosine_pdf(R), beside(0.5, -0.1, -1, 12)),
    "cosine_cdf": (lambda: exact.cosine_cdf(R), beside(-0.5, 0.4, closest=10)),
    "covolume": (lambda: R - exact.covolume(12), [2.2942920352, 9.0]),
    "orthogonal_volume": (lambda: exact.orthogonal_volume(40) * R, [0.3, 9.0]),
    "leading_constant": (lambda: exact.leading_constant(9, "fro") * exact.covolume(3) * R, [3.3]),
    "counting_constant": (lambda: exact.counting_constant(9) * R, [0.3, 9.0]),
    "gl_leading_constant": (lambda: exact.gl_leading_constant(6) * exact.covolume(3) * R, [0.3]),
    "fundamental_volume": (lambda: exact.fundamental_volume() - R, [3.289868133696453]),
}
# Over the other fields and rings, each meets only a seeded few of the changes.
BEYOND_THE_REALS = {
    "sl_volume complex": (lambda: exact.sl_volume(4, R, field="C"), beside(1, 1e3)),
    "sl_integral quaternion": (lambda: exact.sl_integral(3, R, field="H"), beside(1, 50)),
    "FrobeniusIntegral complex": (lambda: COMPLEX_PLANE, beside(2**0.5, 3, closest=9)),
    "charpoly quaternion": (lambda: exact.charpoly(2, R, "3/4", field="H"), beside(1, 10)),
    "covolume gaussian": (lambda: R - exact.covolume(2, ring="gaussian"), [1.506703009922985]),
    "counting_constant eisenstein": (
        lambda: R - exact.counting_constant(2, ring="eisenstein"),
        [18.572059518],
    ),
}
CASES |= BEYOND_THE_REALS
COMPLEX_PLANE = exact.sl_integral(2, R, "fro", field="complex")
SPREAD = exact.power_sum(2) - 2 * exact.elementary(2)
SCALE = exact.sl_integral(3, 1 + R**2)

# What a user does to a result, and the same on a function of mpmath's numbers.
CHANGES = {
    "as it is": (lambda e: e, lambda f, r: f(r)),
    "pickled": (lambda e: pickle.loads(pickle.dumps(e)), lambda f, r: f(r)),
    "times a float": (lambda e: -(0.1 * e) / 3, lambda f, r: -f(r) * 0.1 / 3),
    "plus a float": (lambda e: (e + 0.1) - 0.1, lambda f, r: f(r)),
    "ratio": (lambda e: e / SCALE, lambda f, r: f(r) / reference_of(SCALE)(r)),
    "log": (lambda e: 2 * sp.log(1000 * e**2), lambda f, r: 2 * mp.log(1000 * f(r) ** 2)),
    "diff": (lambda e: sp.diff(R * e, R), lambda f, r: f(r) + r * slope(f, r)),
}


def on_array(f, r):
    return f(np.full(20, r))[7]


def in_mpmath(e, r, **options):
    with mp.workdps(40):
        return sp.lambdify(R, e, "mpmath", **options)(r)


# Each gives a number, and promises this many digits.
HABITS = {
    "subs": (lambda e, r: e.subs(R, r), 14),
    "xreplace": (lambda e, r: e.xreplace({R: sp.Float(r)}), 14),
    "evalf": (lambda e, r: e.evalf(40, subs={R: r}), 39),
    "N": (lambda e, r: sp.N(e, 5, subs={R: r}), 4),
    "rounded first": (lambda e, r: e.evalf().subs(R, r), 14),
    "numpy": (lambda e, r: sp.lambdify(R, e, "numpy")(r), 14),
    "scipy": (lambda e, r: on_array(sp.lambdify(R, e, "scipy"), r), 12),
    "cse": (lambda e, r: on_array(sp.lambdify(R, e, cse=True), r), 12),
    "math": (lambda e, r: sp.lambdify(R, e, "math", dummify=True)(r), 14),
    "mpmath": (lambda e, r: in_mpmath(e, r), 39),
    "mpmath cse": (lambda e, r: in_mpmath(e, r, cse=True), 39),
}


def rebuilt(expression):
    """Return the expression in SymPy's own classes."""
    return expression.func(*map(rebuilt, expression.args)) if expression.args else expression


def slope(f, r):
    step = mp.mpf(10) ** -70
    return (f(r + step) - f(r - step)) / (2 * step)


@cache
def reference_of(expression):
    if expression == COMPLEX_PLANE:
        return lambda r: r**2 * mp.sqrt(r**4 - 4) / 4 - mp.acosh(r**2 / 2)
    if isinstance(expression, exact.FrobeniusIntegral):
        return lambda r: frobenius_talbot(3, r, 125)
    if expression.has(sp.meijerg):
        expression = exact.sl_integral(5, R)
    return sp.lambdify(R, rebuilt(expression), "mpmath")


def test_every_function_has_a_case():
    vocabulary = {"power_sum", "elementary", "jack"}  # These have no values.
    assert {name.split()[0] for name in CASES} == set(exact.__all__) - vocabulary


def changes_of(case):
    first, *others = CHANGES
    return [first, *random.Random(case).sample(others, 2)] if case in BEYOND_THE_REALS else CHANGES


@pytest.mark.parametrize(
    ("case", "change"), one_in(5, [(c, how) for c in CASES for how in changes_of(c)])
)
def test_every_habit_gives_right_digits(case, change):
    (build, points), (changed, expected_of) = CASES[case], CHANGES[change]
    expression, function = changed(build()), reference_of(build())
    # The result as it is meets every habit at every point, and a changed one a seeded few.
    trials = [(habit, r) for habit in HABITS for r in points]
    if change != "as it is":
        trials = random.Random(case + change).sample(trials, 3)
    for habit, r in trials:
        with mp.workdps(SPARE_DIGITS):
            expected = expected_of(function, mp.mpf(r))
        evaluate, digits = HABITS[habit]
        assert close(evaluate(expression, r), expected, digits), (habit, r)


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        (lambda: exact.sl_integral(6, R).subs(R, 1.1), "2.0882865726659e-19"),
        (lambda: exact.sl_integral(20, R).subs(R, 2.0), "2.3001569162182e-5"),
        (lambda: float(exact.sl_integral(30, "1.5")), "1.6608307198308e-140"),
        (lambda: float(exact.sl_integral(30, R).subs(R, sp.S(3) / 2)), "1.6608307198308e-140"),
        (lambda: sp.exp(sp.log(exact.sl_integral(30, "1.5")).n(30)), "1.6608307198308e-140"),
        (lambda: 0.5 * exact.sl_integral(30, "1.5") * 2, "1.6608307198308e-140"),
        (lambda: sp.lambdify(R, exact.sl_integral(10, R))(1.5), "7.8610090405595e-17"),
        (lambda: sp.simplify(exact.sl_integral(6, R)).subs(R, 1.1), "2.0882865726659e-19"),
        (lambda: copy.deepcopy(exact.sl_integral(6, R).n()).subs(R, 1.1), "2.0882865726659e-19"),
        (lambda: exact.sl_integral(N, R).subs({N: 6, R: 1.1}), "2.0882865726659e-19"),
        (lambda: sp.lambdify((N, R), exact.sl_integral(N, R))(6, 1.1), "2.0882865726659e-19"),
    ],
)
def test_values_that_cancel(value, expected):
    assert close(value(), expected, 13)


@pytest.mark.parametrize(("n", "field"), [slow(40, "complex"), (25, "quaternion")])
def test_large_closed_forms_over_the_other_fields(n, field):
    integral = exact.sl_integral(n, R, field=field)
    expected = numeric.sl_integral(n, 2.125, field=field, digits=45)
    for habit in ("subs", "evalf", "numpy"):
        evaluate, digits = HABITS[habit]
        assert close(evaluate(integral, 2.125), expected, digits), habit


def test_signs_and_comparisons_of_a_value():
    tiny = exact.sl_integral(30, "1.5")
    assert tiny.is_positive
    assert sp.Rational(1, 10**140) < tiny < sp.Rational(2, 10**140)


def test_a_float_that_came_from_subs_has_more_digits_to_give():
    value = exact.sl_integral(3, R, "fro").subs(R, 2.5)
    assert isinstance(value, sp.Float)
    for number in (value, pickle.loads(pickle.dumps(value))):
        assert close(number.evalf(50), frobenius_talbot(3, "2.5", 60), 49)


def test_the_plain_sum_in_sympys_cache_changes_nothing():
    integral = exact.sl_integral(7, R)
    uses = [
        lambda e: (3 * sp.log(e)).subs(R, 1.01),
        lambda e: sp.lambdify(R, sp.pi / sp.sqrt(e))(1.01),
        lambda e: sp.log(e).diff(R, 2).subs(R, 1.01),
        lambda e: (sp.Matrix([e]) * 0.1).subs(R, 1.01)[0],
    ]
    with mp.workdps(SPARE_DIGITS):
        f, r = reference_of(integral), mp.mpf(1.01)
        bend = slope(lambda t: slope(lambda u: mp.log(f(u)), t), r)
        values = [3 * mp.log(f(r)), mp.pi / mp.sqrt(f(r)), bend, f(r) * 0.1]
    for use, expected in zip(uses, values, strict=True):
        with np.errstate(all="ignore"):
            use(rebuilt(integral))
        assert close(use(integral), expected, 13)


def test_coefficients_of_the_characteristic_polynomial():
    expected = numeric.charpoly_coefficients(12, 1.01, digits=20)
    given, symbolic = exact.charpoly(12, 1.01, x), exact.charpoly(12, R, x)
    for polynomial in (given, given.evalf(), symbolic.subs(R, 1.01)):
        assert all(close(float(polynomial.coeff(x, k)), expected[k], 14) for k in (1, 6, 11))
    assert close(sp.Poly(given.evalf(), x).nth(6), expected[6], 14)
    zero = numeric.charpoly_zeros(12, 1.01)[3]
    once, twice = symbolic.subs({R: 1.01, x: zero}), given.evalf().subs(x, zero)
    assert close(once, twice, 14)
    assert close(once, numeric.evaluate(rebuilt(given), {x: zero}), 14)


@pytest.mark.parametrize("case", CASES)
def test_results_equal_and_print_as_the_plain_ones(case):
    expression = CASES[case][0]()
    same = rebuilt(expression)
    assert (expression == same, same == expression, hash(expression)) == (True, True, hash(same))
    assert (expression - same, expression / same) == (0, same / same)
    for printed in (str, sp.srepr, sp.latex, sp.pretty):
        assert printed(expression) == printed(same)


def test_floats_print_as_sympy_would_print_them():
    integral = exact.sl_volume(3, R)
    uses = [lambda e: e.evalf(), lambda e: e.evalf(5), lambda e: 0.5 * e / sp.pi**4 + 0.25]
    for use in uses:
        assert str(use(integral)) == str(use(rebuilt(integral)))
    assert integral.diff(R, 2) == rebuilt(integral).diff(R, 2)
    assert exact.length_cdf(2, 1, R).subs(R, 2.0) == 1


def test_exported_code_is_self_contained():
    integral = exact.sl_volume(3, R)
    for export in (sp.pycode, sp.ccode, sp.fcode, sp.mathematica_code, sp.cse):
        assert export(integral) == export(rebuilt(integral))
    text = sp.mathematica_code(1 / exact.sl_integral(3, R, "fro"))
    assert "MeijerG[{{0, 1/2, 1}, {}}, {{}, {-1, -2/3, -1/3}}, (1/27)*R^6]" in text


def test_lambdified_arrays():
    function = sp.lambdify(R, exact.sl_integral(5, R))
    for radii in (np.arange(9, 11), np.linspace(1, 3, 6000).reshape(3, -1), np.float32([1.5, 2])):
        np.testing.assert_allclose(function(radii), numeric.sl_integral(5, radii), rtol=1e-13)
    assert function(np.empty((0, 2))).shape == (0, 2)
    assert function(np.ma.array([1.5, 2], mask=[True, False])).mask.tolist() == [True, False]
    assert np.isnan(function(np.array([np.nan, -2.0, 0.0]))).all()
    assert cloudpickle.loads(cloudpickle.dumps(function))(1.1) == numeric.sl_integral(5, 1.1)


def test_lambdified_near_a_zero_and_past_the_doubles():
    level = numeric.sl_integral(4, 2)
    radii = 2 + np.linspace(-1e-9, 1e-9, 41)
    with mp.workdps(60):
        expected = [float(numeric.sl_integral(4, r, digits=50) - level) for r in radii]
    found = sp.lambdify(R, exact.sl_integral(4, R) - level)(radii)
    np.testing.assert_allclose(found, expected, rtol=1e-12)
    growth = sp.lambdify(R, exact.sl_integral(9, R).diff(R) / exact.sl_integral(9, R))
    np.testing.assert_allclose(growth(np.full(20, 1e10)), 72e-10, rtol=1e-13)
    with pytest.warns(RangeWarning, match="underflow"):
        assert sp.lambdify(R, exact.sl_integral(20, R))(1.001) == 0


def test_lambdified_with_several_arguments_and_a_users_functions():
    a, b, f = *sp.symbols("x0 x1"), sp.Function("f")
    both = [exact.gl_integral(4, a, b) * f(a), sp.sin(a + b) * sp.cos(a + b)]
    function = sp.lambdify((a, b), both, [{"f": np.cosh}, "numpy"], cse=True)
    first, second = np.array([[0.5], [2.0]]), np.array([2.001, 3.0])
    expected = numeric.gl_integral(4, first, second) * np.cosh(first)
    np.testing.assert_allclose(function(first, second)[0], expected, rtol=1e-12)
    assert sp.lambdify(N, exact.covolume(N))(2) == pytest.approx(np.pi**2 / 6, rel=1e-15, abs=0)


def test_lambdified_takes_complex_numbers():
    integral = exact.sl_integral(6, R)
    points = np.array([1.1 + 0.01j, -2 + 0j, 30 - 4j, 1.1])
    with mp.workdps(SPARE_DIGITS):
        expected = [complex(reference_of(integral)(mp.mpc(z))) for z in points]
    function = sp.lambdify(R, integral)
    np.testing.assert_allclose(function(points), expected, rtol=1e-12)
    np.testing.assert_allclose([function(complex(z)) for z in points], expected, rtol=1e-15)
    assert complex(integral.subs(R, points[0])) == pytest.approx(expected[0], rel=1e-15, abs=0)


def test_lambdified_compiles():
    import numba

    function = numba.njit(sp.lambdify(R, exact.sl_volume(10, R)))
    assert function(1.5) == numeric.sl_volume(10, 1.5)
    radii = np.array([1.1, 2.0])
    np.testing.assert_allclose(function(radii), numeric.sl_volume(10, radii), rtol=1e-13)


@pytest.mark.parametrize(("n", "norm"), [(10, "operator"), (3, "frobenius")])
def test_plot(n, norm):
    plot = sp.plot(exact.sl_integral(n, R, norm), (R, 1, 2), n=40, show=False)
    radii, values = plot[0].get_points()
    np.testing.assert_allclose(values, numeric.sl_integral(n, radii, norm), rtol=1e-13)


@pytest.mark.parametrize("s", [slow(sp.Symbol("s")), sp.Symbol("s", positive=True)])
def test_limits_and_series_take_the_branch_beside_the_point(s):
    first, second = exact.length_cdf(2, 1, s), exact.length_cdf(2, 2, s)
    assert sp.limit(first / s**2, s, 0) == 3 / sp.pi
    assert sp.limit(sp.log(first) / sp.log(s), s, 0) == 2
    assert sp.limit((first - 3 / sp.pi) / (s - 1), s, 1, "-") == 6 / sp.pi
    assert sp.limit(second / (s - 1) ** sp.Rational(3, 2), s, 1) == 16 / sp.pi
    assert sp.limit(second / (s - 1) ** 2, s, 1, "-") == 0
    assert sp.limit(s**2 * (1 - second), s, sp.oo) == 3 / sp.pi
    assert sp.limit((sp.exp(first) - 1) / s**2, s, 0) == 3 / sp.pi
    assert sp.limit(sp.sqrt(first) / s + 1, s, 0) == 1 + sp.sqrt(3 / sp.pi)
    assert (sp.exp(first) - 1).as_leading_term(s) == 3 * s**2 / sp.pi
    # SymPy declines a limit of a Piecewise that holds an infinity, as this one does at 0.
    pole = sp.limit(exact.cosine_pdf(s) / sp.log(s), s, 0)
    assert pole == -3 / sp.pi or (isinstance(pole, sp.Limit) and not s.is_positive)
    assert first.series(s, 0, 4).removeO() == first.as_leading_term(s) == 3 * s**2 / sp.pi


@pytest.mark.parametrize("name", ["exp", "sqrt", "log", "cos", "tanh", "atan", "gamma", "Abs"])
def test_a_function_of_a_closed_form(name):
    function = getattr(sp, name)
    expected = float(function(sp.Float("2.3001569162182217e-05", 20)))
    composed = function(exact.sl_integral(20, R))
    for value in (composed.subs(R, 2.0), composed.evalf(subs={R: 2}), sp.lambdify(R, composed)(2)):
        assert float(value) == pytest.approx(expected, rel=1e-14, abs=0)


def test_an_infinite_product_has_its_value():
    product = float(mp.fprod(mp.zeta(k) for k in range(2, 60)))
    for function in (sp.Id, sp.log):
        value = function(exact.covolume(N)).subs(N, sp.oo).evalf()
        assert float(value) == pytest.approx(function(product), rel=1e-14, abs=0)


@pytest.mark.parametrize("norm", ["operator", "frobenius", "two-sided"])
def test_a_symbol_for_n(norm):
    for function in (exact.sl_integral, exact.sl_volume):
        waiting = pickle.loads(pickle.dumps(function(N, R, norm)))
        assert waiting.free_symbols == {N, R}
        assert "_{N}" in sp.latex(waiting)
        assert sp.pretty(waiting)
        for n in (2, 3):
            assert waiting.subs(N, n) == function(n, R, norm)
            assert sp.expand(waiting.diff(R).subs(N, n) - function(n, R, norm).diff(R)) == 0
            assert function(N, "1/2", norm).subs(N, n) == 0
        with pytest.raises(ValueError, match="integer"):
            waiting.subs(N, 2.5)


def test_piecewise_is_zero_where_the_ball_is_empty():
    for norm, empty in [("operator", 0.5), ("two-sided", 0.5), ("frobenius", 1.2)]:
        volume = exact.sl_volume(2, R, norm, piecewise=True)
        assert volume.subs(R, empty) == volume.subs(R, sp.Rational(empty)) == 0
        assert volume.subs(R, 3) == exact.sl_volume(2, 3, norm)
        radii = np.linspace(0, 3, 500)
        expected = numeric.sl_volume(2, radii, norm)
        np.testing.assert_allclose(sp.lambdify(R, volume)(radii), expected, rtol=1e-12)
    assert exact.gl_volume(2, R, x, piecewise=True).subs({R: 0.5, x: 1.5}) == 0
    assert "piecewise" in inspect.signature(exact.gl_integral).parameters


def test_the_derivative_of_a_product_gives_right_digits():
    def selberg(a):
        return mp.fprod(
            mp.gammaprod([a + j, 1 + j, 2 + j], [a + 12 + j]) for j in map(mp.mpf, range(12))
        )

    with mp.workdps(40):
        expected = float(mp.diff(selberg, 1.5))
    slope = exact.selberg(N, x, 1, 1).diff(x)
    values = (
        slope.subs({N: 12, x: 1.5}),
        slope.subs(N, 12).doit().subs(x, 1.5),
        slope.evalf(subs={N: 12, x: sp.Rational(3, 2)}),
        sp.lambdify((N, x), pickle.loads(pickle.dumps(slope)))(12, 1.5),
    )
    assert [float(value) / expected for value in values] == pytest.approx([1] * 4, rel=1e-14, abs=0)


def test_an_integral_for_a_symbolic_n_commutes_and_has_no_series():
    integral, volume = exact.sl_integral(N, R, field="complex"), exact.sl_volume(N, R)
    assert integral * volume - volume * integral == 0
    for expand in (sp.limit, sp.series):
        with pytest.raises(InputTypeError, match="needs a number for N"):
            expand(integral, R, sp.oo)


@pytest.mark.parametrize("radius", [R, sp.Symbol("R", positive=True)])
def test_a_conjugate_gives_right_digits(radius):
    conjugate = sp.conjugate(exact.sl_integral(6, radius))
    for value in conjugate.subs(radius, 1.1), *sp.lambdify(radius, conjugate)(np.array([1.1])):
        assert float(value) == pytest.approx(2.0882865726659e-19, rel=1e-12, abs=0)
