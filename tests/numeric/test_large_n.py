"""Values past the closed forms: the trapezoid rule for SL_N, and the Pfaffian for GL_N."""

import math
from fractions import Fraction

import mpmath as mp
import numpy as np
import pytest
import sympy as sp
from flint import acb, arb

from selbergvol import exact, numeric
from selbergvol._engine.barnes import contour
from selbergvol._engine.barnes.contour_plan import Plan, Planner
from selbergvol._engine.barnes.gamma_products import Linear
from selbergvol._engine.barnes.gamma_runs import GammaRuns
from selbergvol._engine.expressions.enclosure import enclose
from selbergvol._engine.numbers.balls import refine, working_precision
from selbergvol._family import Family
from selbergvol.errors import LimitError, RangeWarning
from selbergvol.exact._door import ball_transform
from selbergvol.mellin import _routes
from selbergvol.numeric._profiles import value_at

FIELDS = "real", "complex", "quaternion"
NORMS = "operator", "frobenius"
OVERLAP = [Family(n, norm, f) for norm in NORMS for n, f in zip((25, 18, 13), FIELDS, strict=True)]


def close(a, b, digits):
    with mp.workdps(digits + 20):
        return abs(mp.mpf(a) / mp.mpf(b) - 1) < mp.mpf(10) ** -digits


@pytest.mark.parametrize(
    ("n", "radius", "norm", "logarithm"),
    [
        (300, 2, "operator", "-536.824264399367947625"),
        (1000, 1.5, "operator", "-329388.348334343361236"),
        (500, 4, "operator", "171924.117363914421740"),
        (200, 20, "frobenius", "3227.25648169649181003"),
        (1000, 40, "frobenius", "-57679.8940961614597105"),
    ],
)
def test_reference_logarithms(n, radius, norm, logarithm):
    assert close(numeric.sl_integral(n, radius, norm, digits=22, log=True), logarithm, 19)


@pytest.mark.parametrize("family", OVERLAP, ids=str)
def test_the_routes_agree_on_both_sides_of_the_pole(family, monkeypatch):
    plans, plan = [], Planner.plan
    monkeypatch.setattr(Planner, "plan", lambda *given: plans.append(plan(*given)) or plans[-1])
    contour._at_point.cache_clear()
    for index, ratio in enumerate(("1.001", "1.4", "1.65", "1.9", "2.1", "3", "6", "1e100")):
        radius = sp.Rational(ratio) * sp.sqrt(family.least_square_radius)
        routes = (
            f(ball_transform(family), index % 2) for f in (_routes.by_contour, _routes.by_residues)
        )
        assert close(*(value_at(route, radius, 25, False) for route in routes), 25)
    # The pole lay outside the strip, inside it, and so far from the saddle that it sufficed.
    assert {(p.left < 0, p.step > 0) for p in plans} == {(False, True), (True, True), (True, False)}
    assert {p.saddle > 0 for p in plans} == {True, False}


@pytest.mark.parametrize("order", [0, 1])
@pytest.mark.parametrize(
    ("radius", "plan"),
    [
        ("1.5", Plan(8, 5, 8, 12, 2.0)),
        ("1.5", Plan(8, 7, 8, 14, 1.0)),
        ("2", Plan(0, -0.3, 0.5, 2, 0.5)),
        ("2", Plan(0, 0.1, 1, 3, 0.5)),
        ("2.5", Plan(0, -0.4, -0.2, 0.5, 0.2)),
        ("2.5", Plan(0, -0.4)),
    ],
)
def test_the_bounds_hold_for_a_coarse_step(radius, plan, order, monkeypatch):
    transform = ball_transform(OVERLAP[0])
    monkeypatch.setattr(Planner, "plan", lambda *_: plan)
    monkeypatch.setattr(contour, "_at_point", contour._at_point.__wrapped__)
    right = refine(lambda: _routes.by_residues(transform, order).enclose(arb(radius)), 100)
    with working_precision(128):
        ball = _routes.by_contour(transform, order).enclose(arb(radius))
        assert ball.contains(right)
        assert 1e-9 * right < abs(ball.mid() - right) < ball.rad() < 1e5 * abs(ball.mid() - right)


def test_the_bounds_hold_for_a_short_sum_and_a_wide_radius(monkeypatch):
    transform = ball_transform(OVERLAP[0])
    profile, closed = _routes.by_contour(transform, 0), _routes.by_residues(transform, 0)
    monkeypatch.setattr(contour, "_at_point", contour._at_point.__wrapped__)
    with working_precision(2000):
        right = closed.enclose(arb(1.5))
    with working_precision(128):
        assert profile.enclose(arb(1.5 + 2**-20, 2**-20)).contains(right)
        monkeypatch.setattr(Planner, "plan", lambda *_: Plan(8, 2, 8, 30, 0.2))
        monkeypatch.setattr(contour, "_ROUGH_BITS", 2)
        monkeypatch.setattr(_routes, "_SPARE_BITS", 128)
        ball = profile.enclose(arb(1.5))
        assert ball.contains(right)
        assert abs(ball.mid() / right - 1) > 1e-9


def test_a_product_without_the_bounds_is_refused():
    one = Fraction(1)
    with pytest.raises(ArithmeticError, match="pair off"):
        contour.Contour({Linear(one, Fraction(0)): 1, Linear(one, Fraction(1, 2)): -1}, {}, 0)


@pytest.mark.parametrize("step", [Fraction(1, 2), 1, 2, 3])
@pytest.mark.parametrize("length", [1, 7, 240])
@pytest.mark.parametrize("t", [acb(-0.25, 3), acb(1e30, 1e28), acb(1e200, 1e199)])
def test_runs_of_gamma_functions(step, length, t):
    offsets = [Fraction(1, 2) + step * j for j in range(length)]
    runs = GammaRuns({Linear(Fraction(1), offset): -2 for offset in offsets})
    with working_precision(900):
        right = sum(-2 * (t + float(offset)).lgamma() for offset in offsets).exp()
    with working_precision(100):
        assert abs(runs.times_exp(t, arb(0)) / right - 1) < 1e-28


@pytest.mark.parametrize("field", FIELDS)
@pytest.mark.parametrize("norm", NORMS)
def test_the_first_size_past_the_closed_forms(norm, field):
    family = Family(Family(1, norm, field).max_n + 1, norm, field)
    n, options = family.n, {"field": field, "digits": 20}
    with mp.workdps(40):
        constant = mp.mpf(exact.leading_constant(n, norm, field=field).evalf(30))
        far = constant * mp.mpf(10) ** (100 * family.growth_exponent)
        assert close(numeric.sl_integral(n, "1e100", norm, **options), far, 20)
        slope = numeric.sl_integral_derivative(n, "1e100", norm, **options)
        assert close(slope, far * family.growth_exponent / mp.mpf(10) ** 100, 20)
        edge = f"sqrt({family.least_square_radius})"
        near = [numeric.sl_integral(n, f"{edge}*(1+{k}e-30)", norm, **options) for k in (1, 2)]
        assert close(near[1] / near[0], mp.mpf(2) ** float(family.edge_exponent), 19)
    assert numeric.sl_integral(n, edge, norm, **options) == 0


@pytest.mark.parametrize(("field", "beta"), list(zip(FIELDS, (1, 2, 4), strict=True)))
def test_volumes_and_radii_at_the_largest_size(field, beta):
    n, options = 1000, {"field": field, "log": True}
    spheres = [
        math.log(2) + beta * k / 2 * math.log(math.pi) - math.lgamma(beta * k / 2)
        for k in range(1, n + 1)
    ]
    angular = 2 * math.fsum(spheres) - (n + (beta < 4)) * spheres[0]
    radius = math.nextafter(1, 2)
    volume = numeric.sl_volume(n, radius, **options)
    assert volume == pytest.approx(
        numeric.sl_integral(n, radius, **options) + angular, rel=1e-14, abs=0
    )
    assert beta < 4 or numeric.sl_radius(n, volume, **options) == radius


def test_an_array_keeps_its_accuracy_where_the_function_is_steep():
    n, options = 100, {"norm": "frobenius", "field": "quaternion"}
    # The value crosses all the doubles while R changes by a few per cent.
    middle = 12.9
    for _ in range(3):
        level = numeric.sl_integral(n, middle, log=True, **options)
        slope = numeric.sl_integral_derivative(n, middle, log=True, **options)
        middle -= level / math.exp(slope - level)
    radii = middle + np.array([*np.linspace(-1e-4, 1e-4, 13), 0.3, -0.3])
    logs = numeric.sl_integral(n, radii, log=True, **options)
    with pytest.warns(RangeWarning):
        values = numeric.sl_integral(n, radii, **options)
    assert list(values[13:]) == [np.inf, 0]
    for index, radius in enumerate(radii):
        right = numeric.sl_integral(n, radius, log=True, **options)
        assert logs[index] == pytest.approx(right, rel=1e-12, abs=1e-12)
        assert index > 12 or values[index] == pytest.approx(math.exp(right), rel=1e-12, abs=0)
    with pytest.warns(RangeWarning):
        assert set(numeric.sl_integral(n, np.linspace(20, 20.1, 13), **options)) == {np.inf}


def test_a_closed_form_is_derived_only_when_it_pays():
    costs = _routes._Costs(ball_transform(Family(50)))
    choices = [costs.favour_residues(arb(15), 64) for _ in range(200)]
    assert choices == sorted(choices)
    assert (choices[0], choices[-1]) == (False, True)
    assert not costs.favour_residues(arb(1e-30), 64)
    assert _routes._Costs(ball_transform(Family(100))).favour_residues(arb(3), 30_000)


def test_limits():
    with pytest.raises(LimitError, match="1000"):
        numeric.sl_volume(1001, 2)
    with pytest.raises(LimitError, match="300"):
        numeric.sl_integral(101, 2, digits=301)
    with pytest.raises(LimitError, match="300"):
        numeric.sl_radius(26, 2, "frobenius", field="H", digits=301)
    with pytest.raises(LimitError, match="18"):
        numeric.sl_integral(19, 2, "two-sided")
    with pytest.raises(LimitError, match="100"):
        numeric.gl_volume(101, 2, 2)


def test_gl_reference_values():
    assert close(numeric.gl_integral(25, 2, 2, digits=26), "3.694409662900791704201044e-48", 23)
    assert close(numeric.gl_integral(30, 1, 1.5, digits=26), "3.111726732358384222977261e-330", 23)


@pytest.mark.parametrize("n", range(1, 10))
def test_the_pfaffian_is_the_closed_form(n):
    x = sp.Symbol("x", positive=True)
    formula = exact.gl_integral(n, x, 1)
    for ratio in (1 + sp.Rational(1, 10**30), sp.Rational(7, 3), sp.S(10) ** 100):
        right = refine(lambda r=ratio: enclose(formula, {x: enclose(r)}), 120)
        assert close(numeric.gl_integral(n, ratio, 1, digits=30), right.str(35, radius=False), 30)


@pytest.mark.parametrize("n", [99, 100])
def test_gl_at_a_huge_ratio(n):
    with mp.workdps(40):
        values = [
            numeric.gl_integral(n, bound, bound, digits=20) / mp.mpf(bound) ** (2 * (n * n // 4))
            for bound in ("1e50", "1e100")
        ]
        # For odd N the constant multiplies log X, beside another constant.
        found = (values[1] - values[0]) / mp.log(10**100) if n % 2 else values[1]
        assert close(found, exact.gl_leading_constant(n).evalf(30), 18)


def test_gl_arrays():
    first = np.linspace(3, 3.2, 40)
    logs = numeric.gl_volume(30, first, 1.1, log=True)
    for index in (0, 17, 39):
        right = numeric.gl_volume(30, first[index], 1.1, log=True)
        assert logs[index] == pytest.approx(right, rel=1e-12, abs=0)
