"""The general enclosure, against SymPy's own values and by hand."""

import itertools

import pytest
import sympy as sp
from flint import acb, arb, fmpq
from sweeps import one_in

from selbergvol._engine.expressions.ball_functions import FUNCTIONS
from selbergvol._engine.expressions.enclosure import enclose, enclose_complex
from selbergvol._engine.numbers.balls import working_precision
from selbergvol.errors import AccuracyError

x, y, k = sp.symbols("x y k")
Q = sp.Rational
POINTS = [Q(-17, 7), Q(-3, 7), Q(3, 7), Q(9, 4), 2 * sp.I, -2 * sp.I, sp.I / 2, Q(-3, 2) + sp.I / 3]
FIRST = [Q(2), Q(1, 3), Q(5, 2)]
REAL_ONLY = (sp.Min, sp.Max, sp.Mod, sp.Heaviside, sp.atan2, sp.erfinv, sp.erfcinv)
CALLS = [
    *(f(x) for f in FUNCTIONS if 1 in getattr(f, "nargs", ())),
    *(
        f(a, x, evaluate=False)
        for f in FUNCTIONS
        if 2 in getattr(f, "nargs", ()) and f not in (sp.LambertW, sp.Heaviside, sp.harmonic)
        for a in FIRST
    ),
    *(x**a for a in [*FIRST, sp.I, sp.pi]),
    sp.LambertW(x, -1),
    sp.hyper([Q(1, 3), Q(4, 3)], [Q(1, 2)], x),
    sp.hyper([Q(1, 3)], [Q(1, 2), 2], x),
    sp.betainc(Q(1, 2), Q(4, 3), 0, x),
    sp.jacobi(Q(5, 2), 1, Q(1, 3), x),
    sp.gegenbauer(Q(5, 2), Q(1, 3), x),
    sp.assoc_laguerre(Q(5, 2), Q(1, 3), x),
]


def close(ball, value):
    expected = complex(value)
    return abs(complex(acb(ball).mid()) - expected) <= 1e-12 * max(1, abs(expected))


@pytest.mark.parametrize("call", one_in(5, CALLS), ids=str)
def test_branches_are_sympys(call):
    for point in POINTS:
        if call.has(*REAL_ONLY) and not point.is_real:
            continue
        try:
            expected = complex(call.subs(x, point.evalf(20)).evalf(20))
        except (TypeError, ValueError):
            continue
        with working_precision(100):
            ball = enclose_complex(call, {x: enclose_complex(point)}, estimated=set())
        assert close(ball, expected), (point, ball, expected)


def test_ties_are_exact_at_rational_points():
    step = sp.Piecewise((1, 3 * x <= 1), (2, True))
    assert enclose_complex(step, {x: fmpq(1, 3)}) == 1
    assert not enclose_complex(step, {x: arb(1) / 3}).is_exact()
    assert enclose_complex(sp.floor(x / 2) + sp.ceiling(x / 2) - x, {x: fmpq(7)}).is_zero()
    assert enclose_complex(sp.floor(3 * sp.sqrt(x)), {x: fmpq(4, 9)}) == 2
    assert enclose_complex(sp.Mod(x, Q(1, 3)), {x: fmpq(-5, 3)}).is_zero()


def test_what_is_undefined_is_not_finite():
    for formula in (1 / x, sp.log(x), sp.gamma(x), sp.sin(1 / x), sp.Piecewise((1, x > 0))):
        assert not enclose_complex(formula, {x: fmpq(0)}).is_finite()


def test_sums_and_products_follow_sympy():
    for kind, stop in itertools.product((sp.Sum, sp.Product), (-2, 2, 3, 6)):
        formula = kind(k + Q(1, 2), (k, 3, x))
        assert close(enclose_complex(formula, {x: fmpq(stop)}), formula.subs(x, stop).doit())
    assert enclose_complex(sp.Sum(k * y, (k, 1, y), (y, 1, 3))) == 25
    with pytest.raises(AccuracyError, match="terms"):
        enclose_complex(sp.Sum(1 / k, (k, 1, 10**9)))


def test_an_estimate_is_asked_for_and_named():
    formula, names = sp.lerchphi(1 / x, 1, 1), set()
    with pytest.raises(AccuracyError, match="lerchphi"):
        enclose_complex(formula, {x: fmpq(2)})
    assert close(enclose_complex(formula, {x: fmpq(2)}, estimated=names), sp.log(4))
    assert names == {"lerchphi"}


def test_a_node_can_enclose_itself_and_is_asked_once():
    calls = []

    class Double(sp.Function):
        def _ball_(self, enclose):
            calls.append(self)
            return 2 * enclose(self.args[0])

    assert enclose(Double(x) ** 2 + Double(x), {x: arb(3)}) == 42
    assert len(calls) == 1
