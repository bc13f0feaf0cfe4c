"""Proved Meijer functions and vertical lines, against special cases and mpmath."""

import random

import mpmath as mp
import pytest
import sympy as sp
from flint import acb, arb, fmpq, fmpq_poly
from sweeps import slow
from sympy import I, gamma, meijerg, pi
from sympy import Rational as Q

from selbergvol import claims, numeric
from selbergvol._engine.barnes import meijer_edge, meijer_line, meijer_series
from selbergvol._engine.barnes.meijer import Meijer
from selbergvol._engine.barnes.meijer_form import from_parameters
from selbergvol._engine.expressions.ball_functions import DivergenceError
from selbergvol._engine.expressions.enclosure import enclose_complex
from selbergvol._engine.expressions.mellin_barnes import vertical_line
from selbergvol._engine.numbers.balls import working_precision
from selbergvol.errors import AccuracyError, UnprovedWarning

s, z, a = sp.symbols("s z a")
half, third = Q(1, 2), Q(1, 3)


def close(found, right, digits=25):
    with mp.workdps(digits + 20):
        right = mp.mpmathify(right.evalf(digits + 20) if isinstance(right, sp.Expr) else right)
        return abs(found - right) <= abs(right) * mp.mpf(10) ** -digits


@pytest.mark.parametrize(
    ("function", "right", "digits"),
    [
        (
            meijerg([0], [], [0, Q(4741, 10)], [], 156) / gamma(Q(4751, 10)),
            "0.0015864258352111211449",
            19,
        ),
        (meijerg([half, half], [1], [0, 0, 0], [], 4), "19.5475022263199", 14),
        (
            meijerg([Q(7, 2)], [Q(1, 4), Q(3, 5)], [0, third], [Q(2, 7)], 1),
            "-0.166644983936991",
            14,
        ),
        (meijerg([0, -2], [1], [0, 0, 2], [], 1), Q(7, 6), 25),
        (meijerg([], [half], [Q(-3, 2), 0], [], half), "1.2130613194252668472", 19),
    ],
    ids=str,
)
def test_values_that_estimates_miss(function, right, digits):
    assert close(numeric.evaluate(function, digits=25), right, digits)


_ANYWHERE = [Q(1, 10**60), Q(7, 2), -3, 2 + I, 4000, 10**8, 10**6 * (1 - I), -(10**4)]
_ROUND_ONE = [Q(1, 9), Q(3, 4), Q(999, 1000), Q(1001, 1000), 5, Q(9, 10) + I / 5, -half, I]


@pytest.mark.parametrize(
    ("function", "right", "points"),
    [
        (meijerg([], [], [0], [], z), sp.exp(-z), [*_ANYWHERE, 0, 10**40, -(10**9)]),
        (meijerg([1], [], [], [], z), sp.exp(-1 / z), [Q(1, 10**30), -2, 10**30]),
        (meijerg([], [], [0, 0], [], z), 2 * sp.besselk(0, 2 * sp.sqrt(z)), _ANYWHERE),
        (meijerg([], [], [I, -I], [], z), 2 * sp.besselk(2 * I, 2 * sp.sqrt(z)), [3, 10**6]),
        (meijerg([], [], [0], [0], z), sp.besselj(0, 2 * sp.sqrt(z)), [3, 10**5, 10**12]),
        (meijerg([], [1], [0, third], [], z), sp.uppergamma(third, z), [2, -2, 10**4, 10**20]),
        (meijerg([0], [], [0, 0], [], z), sp.exp(z) * sp.expint(1, z), [2, 3000, 10**9 * I]),
        (meijerg([1, 1], [], [1], [0], z), sp.log(1 + z), [*_ROUND_ONE, 1, -3, 10**50]),
        (meijerg([-I], [], [0], [], z), gamma(1 + I) * (1 + z) ** (-1 - I), [*_ROUND_ONE, 1]),
        (
            meijerg([], [half, half], [0, 0], [], z),
            2 * sp.elliptic_k(1 - z) / pi,
            [Q(1, 9), Q(3, 4), 1 - Q(1, 10**40), Q(4, 5) + I / 5],
        ),
        (meijerg([], [I - 2], [0], [], z), (1 - z) ** (I - 3) / gamma(I - 2), [half, Q(9, 10)]),
        (meijerg([], [], [half], [], z * sp.exp_polar(2 * pi * I)), -sp.sqrt(z) / sp.exp(z), [2]),
    ],
    ids=str,
)
def test_special_cases(function, right, points):
    proved = numeric.lambdify(z, function, digits=25)
    for point in map(sp.S, points):
        with mp.workdps(120):
            expected = sp.lambdify(z, right, "mpmath")(mp.mpmathify(point.evalf(120)))
        assert close(proved(point), expected), point


def test_parameters_may_be_symbols_whose_poles_meet():
    function = meijerg([], [], [a, a + 1, 0], [], z)
    for value in (sp.sqrt(2), -1, Q(1, 10**30)):
        with mp.workdps(70):
            b = mp.mpmathify(sp.N(value, 70))
            right = mp.meijerg([[], []], [[b, b + 1, 0], []], 2)
        assert close(numeric.evaluate(function, {a: value, z: 2}, digits=25), right)


def _random_case(seed):
    draw = random.Random(seed)

    def parameter():
        rational = Q(draw.randint(-12, 12), draw.choice([1, 2, 3, 4, 7]))
        return rational + draw.choice([0] * 6 + [I / 3, sp.sqrt(2), pi / 5 - 2 * I])

    while True:
        sizes = [draw.choice([0, 1, 1, 2]) for _ in range(4)]
        if draw.random() < 0.3:
            sizes[1] = max(0, sizes[2] + sizes[3] - sizes[0])
        rows = [[parameter() for _ in range(size)] for size in sizes]
        size = draw.choice([Q(1, 1000), third, Q(3, 4), Q(24, 25), Q(13, 10), 5, 40, 700])
        is_square = sizes[0] + sizes[1] == sizes[2] + sizes[3]
        is_disputed = is_square and sizes[0] + sizes[2] < sizes[0] + sizes[1] and size > 1
        gaps = (x - y for x in rows[0] for y in rows[2])
        if not (is_disputed or any(gap.is_integer and gap > 0 for gap in gaps)):
            return rows, sp.S(size) * draw.choice([1, 1, -1, I, (3 + 4 * I) / 5, (-4 - 3 * I) / 5])


@pytest.mark.parametrize("seed", [*range(15), *map(slow, range(15, 400))])
def test_random_parameters_against_mpmath(seed):
    rows, point = _random_case(seed)
    found = numeric.evaluate(meijerg(*rows, point), digits=20)

    def by_mpmath(gap):  # It can be wrong where parameters differ by integers, so part them.
        draw = random.Random(seed)
        with mp.workdps(90):
            lists = [[mp.mpmathify(x.evalf(99)) + draw.random() * gap for x in row] for row in rows]
            return mp.meijerg(lists[:2], lists[2:], mp.mpmathify(point.evalf(99)))

    right = by_mpmath(1e-45)
    assert close(found, right, 20) if found else abs(right) <= 1e-9 * abs(by_mpmath(1e-35))


@pytest.mark.parametrize(
    ("rows", "point"),
    [
        (([], [], [0, 0, 0, third], []), 3),
        (([half], [I], [0, 0, 1], []), acb(-0.5, 0.75)),
        (([], [2, third + I], [0, half], []), fmpq(7, 10)),
        (([], [-third, 4, 2], [0, 3, half], []), fmpq(7, 10)),
        (([half], [], [0], []), acb(0, 1)),
        (([], [1], [0, third], []), fmpq(10**4)),
    ],
    ids=str,
)
def test_the_bounds_hold_when_they_are_the_larger_error(rows, point, monkeypatch):
    function = Meijer(from_parameters(*rows))
    with working_precision(300):
        point = meijer_series.Point(
            acb(point), acb(point).log(), fmpq_poly([1, 2]), enclose_complex
        )
        sharp = function.enclose(point)
        for module in (meijer_series, meijer_edge, meijer_line):
            monkeypatch.setattr(module, "ctx", type("Low", (), {"prec": 16}))
        monkeypatch.setattr(meijer_edge, "_MAX_CACHED_BITS", 0)
        rough = function.enclose(point)
        assert rough.contains(sharp.mid())
        assert 1e20 * sharp.rad() < abs(rough.mid() - sharp.mid()) < abs(sharp) / 100


@pytest.mark.parametrize(
    ("function", "words"),
    [
        (meijerg([], [0, 1], [half], [third], 2), "conventions differ"),
        (meijerg([], [], [0], [half, third], 10**30), "no bound is known"),
        (meijerg([a], [], [0], [], 2), "not defined"),
        (meijerg([], [], [0, 0], [], 0), "undefined"),
        (meijerg([], [1], [0], [], 1), "jump"),
    ],
    ids=str,
)
def test_refusals(function, words):
    with pytest.raises(AccuracyError, match=words):
        numeric.evaluate(function, {a: 1})


def test_a_value_need_not_obey_the_assumptions_of_its_symbol():
    r = sp.Symbol("r", real=True)
    function = meijerg([], [], [r, 0], [], 2)
    for value in (I, I / 3):
        right = 2 * 2 ** (value / 2) * sp.besselk(value, 2 * sp.sqrt(2))
        assert close(numeric.evaluate(function, {r: value}, digits=25), right)


def test_complex_floats_whose_poles_meet():
    found = numeric.evaluate(meijerg([], [], [a, z], [], 4), {a: 1j, z: 1 + 1j}, digits=25)
    assert close(found, 4 * 4**I * sp.besselk(1, 4))


def test_a_derivative_in_a_parameter_is_right():
    # SymPy multiplies by log(z) in both, which gives 0.0671 in place of 0.0434 in the second.
    found = numeric.evaluate(sp.Derivative(meijerg([], [], [a], [], 2), a), {a: 1}, digits=25)
    assert close(found, 2 * sp.log(2) / sp.E**2)
    function = meijerg([], [], [0, a], [], z)
    with pytest.warns(UnprovedWarning, match="Derivative"):
        found = numeric.evaluate(sp.Derivative(function, a), {a: third, z: 2}, digits=25)
    with mp.workdps(40):
        right = mp.diff(lambda b: 2 * 2 ** (b / 2) * mp.besselk(b, mp.sqrt(8)), mp.mpf(1) / 3)
        assert abs(found / right - 1) < 1e-25


@pytest.mark.parametrize(
    ("function", "right"),
    [
        (meijerg([-1000], [], [1000], [], 1), gamma(2001) / 2**2001),
        (meijerg([-3000], [], [0], [], I), gamma(3001) / (1 + I) ** sp.Float(3001, 50)),
        (
            meijerg([], [Q(-1201, 2)], [0], [], Q(7, 10)),
            Q(3, 10) ** Q(-1203, 2) / gamma(Q(-1201, 2)),
        ),
    ],
    ids=["gap", "complex", "singular"],
)
def test_large_parameters(function, right):
    assert close(numeric.evaluate(function, digits=25), right)


def test_an_exact_zero_just_past_the_support():
    assert numeric.evaluate(meijerg([], [2], [0], [], sp.sqrt(2)), digits=25) == 0


@pytest.mark.slow
@pytest.mark.parametrize("first", [Q(7, 2), half + I], ids=str)
def test_a_line_that_falls_like_a_power(first):
    rows = [first], [Q(5, 4), Q(8, 5)], [0, third], [Q(-2, 7)]
    found = numeric.evaluate(meijerg(*rows, 1), digits=15)
    with mp.workdps(20):
        lists = [[mp.mpmathify(sp.N(x, 30)) for x in row] for row in rows]
        assert close(found, mp.meijerg(lists[:2], lists[2:], 1), 15)


def test_the_bound_on_an_end_that_falls_like_a_power():
    unit = from_parameters([-2], [7 + I], [1], [-1])
    point = meijer_series.Point(fmpq(1), acb(0), fmpq_poly([0, 1]), enclose_complex)
    integrand = meijer_line._Integrand(unit, point, arb(0.25))
    for direction in (1, -1):
        end = sum(abs(integrand(acb(direction * (y + 0.5)))) for y in range(60, 900))
        start = arb(60 * direction)
        assert end < integrand.size(start) / integrand.fall(start, direction).lower() < 1.2 * end


def test_compare_proves_its_values():
    y = sp.Symbol("y", positive=True)
    function = meijerg([], [], [0], [], y**-2)
    assert claims.compare(function, sp.exp(-(y**-2)))
    assert not claims.compare(function, sp.exp(-(y**-2)) * (1 + Q(1, 10**12)))
    assert claims.compare(sp.InverseMellinTransform(gamma(s), s, 2 * y, 0, sp.oo), sp.exp(-2 * y))


def line(integrand, abscissa):
    def number(node):
        return (
            fmpq(node.p, node.q) if node.is_Rational else enclose_complex(node, {a: arb(2).sqrt()})
        )

    with working_precision(100):
        return vertical_line(integrand, s, sp.S(abscissa), number)


@pytest.mark.parametrize(
    ("integrand", "abscissa", "right"),
    [
        (2**s / (s * (s + 1) * (s + 2)), 1, Q(1, 8)),
        (2**s / s, 1, 1),
        (1 / (s * (1 - s)), half, 1),
        ((3**s - 2**-s) / s, 0, 1),
        (s * gamma(s), 0, sp.exp(-1)),
        (gamma(s) * a**-s, -half, sp.exp(-sp.sqrt(2)) - 1),
        (gamma(s + a) * gamma(-s) * I**s, -1, gamma(sp.sqrt(2)) * (1 + I) ** -sp.sqrt(2)),
        (gamma(s) / gamma(1 - s), Q(1, 4), sp.besselj(0, 2)),
        (gamma(s) * I**-s, Q(1, 4), sp.exp(-I)),
        (gamma(half + s) * gamma(half - s), 0, half),
        (
            gamma(s + a) * gamma(s + third) * gamma(1 + I - s) * gamma(2 - s),
            0,
            sp.prod(gamma(x + y) for x in (sp.sqrt(2), third) for y in (1 + I, 2))
            / gamma(sp.sqrt(2) + third + 3 + I),
        ),
        (
            gamma(s + a)
            * gamma(s + 1) ** 2
            * gamma(half - s)
            * gamma(1 - s)
            / gamma(s + a + Q(7, 2)),
            0,
            sp.prod(
                gamma(x + half) * gamma(x + 1) / gamma(sp.sqrt(2) + Q(7, 2) - x)
                for x in (sp.sqrt(2), 1, 1)
            ),
        ),
    ],
    ids=str,
)
def test_vertical_lines(integrand, abscissa, right):
    ball = line(integrand, abscissa)
    with working_precision(200):
        assert ball.contains(enclose_complex(2 * pi * I * right))
    assert ball.rel_accuracy_bits() > 70


@pytest.mark.parametrize(
    ("integrand", "abscissa"),
    [
        (gamma(s), -1),
        (gamma(s + I) * gamma(1 - s), 0),
        (1 / s, 1),
        (2**s * s / (s + 1), 1),
        (gamma(s) / gamma(1 - s), 1),
        (gamma(s) * (-1) ** s, 1),
        (gamma(s) * I**s, Q(3, 4)),
        (1 / gamma(s), 1),
    ],
    ids=str,
)
def test_a_line_that_diverges(integrand, abscissa):
    with pytest.raises(DivergenceError):
        line(integrand, abscissa)


def test_a_huge_constant_is_not_written_out():
    held = sp.InverseMellinTransform(gamma(s) * gamma(a), s, 1, 0, sp.oo)
    with mp.workdps(40):
        assert close(numeric.evaluate(held, {a: 10**9}, digits=25), mp.gamma(10**9) / mp.e)


def test_a_line_of_another_kind():
    assert line(sp.zeta(s) * gamma(s), 2) is None
    assert not line(gamma(s + a**2), -2).is_finite()
