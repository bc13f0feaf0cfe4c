"""The held functions of ``evaluate=False``, against the plain formula in mpmath at 400 digits."""

import pickle
from functools import cache

import cloudpickle
import mpmath as mp
import numpy as np
import pytest
import sympy as sp
from independent import close

from selbergvol import exact, numeric
from selbergvol.errors import InputError, InputTypeError, LimitError

R, x, N = sp.symbols("R x N")

# The call, and a radius at which its closed form cancels every digit of a double.
CALLS = {
    "sl_integral": (lambda **how: exact.sl_integral(6, R, **how), 1.1),
    "sl_volume": (lambda **how: exact.sl_volume(3, R, field="C", **how), 1.001),
    "frobenius": (lambda **how: exact.sl_integral(2, R, "fro", **how), 1.414213562374),
    "gl_integral": (lambda **how: exact.gl_integral(5, R, "1/3", **how), 3.00001),
    "average": (lambda **how: exact.average(exact.power_sum(2), 4, R, **how), 1.001),
    "gl_volume": (lambda **how: exact.gl_volume(4, 1, R, **how), 1.001),
}

# Each leaves the value as it is.
REWRITINGS = {
    "powsimp": sp.powsimp,
    "replace": lambda k: k.replace(sp.log, lambda u: sp.log(u)).replace(lambda u: u == R, sp.Id),
    "Mul": lambda k: sp.Mul(2, k) / 2,
    "det": lambda k: sp.Matrix([[k, k], [R, R + 1]]).det(),
    "matrix product": lambda k: (sp.Matrix([[k, k]]) * sp.Matrix([3, -2]))[0],
    "solve": lambda k: sp.solve(x - k, x)[0],
    "solve for a multiple": lambda k: 2 * sp.solve(2 * x - k, x)[0],
    "solve for a root": lambda k: sp.solve(x**2 - 3 * k, x)[0] ** 2 / 3,
    "simplify": lambda k: sp.simplify((k * R + 2 * k) / 3) * 3 / (R + 2),
    "expand": lambda k: sp.expand((k + 1) * (k + R) - k**2 - R * k - R),
    "factor": lambda k: sp.factor(k * R + k) / (R + 1),
    "together": lambda k: sp.together(k / R + k) * R / (R + 1),
    "pickle": lambda k: pickle.loads(pickle.dumps(k)),
}


def in_mpmath(e, r):
    with mp.workdps(40):
        return sp.lambdify(R, e, "mpmath")(mp.mpf(r))


# Each gives a number, and promises this many digits.
EVALUATIONS = {
    "subs": (lambda e, r: e.subs(R, r), 14),
    "exact subs": (lambda e, r: float(e.subs(R, sp.Rational(r))), 14),
    "evalf": (lambda e, r: e.evalf(40, subs={R: r}), 39),
    "N": (lambda e, r: sp.N(e, 5, subs={R: r}), 4),
    "rounded first": (lambda e, r: e.evalf().subs(R, r), 14),
    "numpy": (lambda e, r: sp.lambdify(R, e, cse=True)(np.full(3, r))[1], 12),
    "math": (lambda e, r: sp.lambdify(R, e, "math", dummify=True)(r), 14),
    "mpmath": (in_mpmath, 39),
    "cloudpickle": (lambda e, r: pickle.loads(cloudpickle.dumps(sp.lambdify(R, e)))(r), 14),
    "evaluate": (lambda e, r: numeric.evaluate(e, {R: r}, digits=30), 30),
}


@cache
def expected(name, order=0):
    call, radius = CALLS[name]
    function = sp.lambdify(R, sp.sympify(str(call())).diff(R, order), "mpmath")
    with mp.workdps(400):
        return function(mp.mpf(radius))


@pytest.mark.parametrize("rewriting", REWRITINGS)
def test_no_rewriting_takes_it_apart(rewriting):
    for name, (call, radius) in CALLS.items():
        rewritten = REWRITINGS[rewriting](call(evaluate=False))
        assert not rewritten.has(sp.log, sp.UnevaluatedExpr)
        assert close(rewritten.subs(R, radius), expected(name), 14), name


@pytest.mark.parametrize("name", CALLS)
def test_every_evaluation_gives_right_digits(name):
    call, radius = CALLS[name]
    for how, (evaluate, digits) in EVALUATIONS.items():
        assert close(evaluate(call(evaluate=False), radius), expected(name), digits), how
    bend = sp.diff(call(evaluate=False), R, 2)
    for how in ("subs", "numpy", "evaluate"):
        evaluate, digits = EVALUATIONS[how]
        assert close(evaluate(bend, radius), expected(name, 2), digits), how


@pytest.mark.parametrize("name", CALLS)
def test_doit_gives_the_closed_form(name):
    call, radius = CALLS[name]
    held = call(evaluate=False)
    assert held.doit() == call()
    assert close(held.doit().subs(R, radius), expected(name), 14)
    assert sp.expand(held.diff(R).doit() - call().diff(R)) == 0


def test_it_prints_as_for_a_symbolic_n():
    for function in (exact.sl_integral, exact.sl_volume):
        held, waiting = function(20, R, field="C", evaluate=False), function(N, R, field="C")
        assert sp.latex(held.diff(R)) == sp.latex(waiting.diff(R)).replace("N", "20")
    assert sp.latex(exact.gl_integral(3, R, x, evaluate=False)) == r"I_{3}\left(R, x\right)"
    assert sp.pycode(exact.gl_integral(1, R, 1, evaluate=False)) == (
        "(((0) if (R < 1) else (math.log(R))))"
    )


def test_it_stays_held_at_numbers():
    held = exact.sl_integral(N, R, evaluate=False)
    assert held.doit() == held
    assert sp.nfloat(held.subs(N, 20).diff(R)) == held.subs(N, 20).diff(R)
    assert held.subs(N, 20) == exact.sl_integral(20, R, evaluate=False)
    number = held.subs({N: 20, R: 2})
    assert number == exact.sl_integral(20, 2.0, evaluate=False)
    assert number.doit() == exact.sl_integral(20, 2)
    assert 0 < number < sp.Rational(1, 10**4)
    for value in (sp.lambdify((N, R), held)(20, 2.0), numeric.evaluate(held, {N: 20, R: 2})):
        assert close(value, "2.3001569162182e-5", 13)


def test_it_is_zero_where_the_ball_is_empty():
    for held in (exact.sl_volume(3, R, evaluate=False), exact.gl_volume(3, R, 1, evaluate=False)):
        assert held.subs(R, 0.5) == held.diff(R).subs(R, 0.5) == held.subs(R, 1).evalf() == 0
        assert numeric.evaluate(held, {R: 0.5}) == sp.lambdify(R, held)(0.5) == 0


def test_it_mixes_with_closed_forms_and_has_their_limits():
    held = exact.sl_integral(6, R, evaluate=False)
    ratio = 0.5 * held / exact.sl_integral(6, R)
    assert ratio.subs(R, 1.1) == sp.lambdify(R, ratio)(1.1) == 0.5
    held = exact.sl_integral(3, R, evaluate=False)
    assert sp.limit(held / R**6, R, sp.oo) == sp.Rational(1, 24)
    assert held.subs(R, sp.oo) == sp.oo
    assert held.series(R, 1, 7) == exact.sl_integral(3, R).series(R, 1, 7)


def test_it_stays_usable_after_simplify_without_doit():
    double = sp.simplify(2 * exact.sl_integral(6, R, evaluate=False), doit=False)
    for how in ("subs", "exact subs", "numpy", "evaluate"):
        evaluate, digits = EVALUATIONS[how]
        assert close(evaluate(double / 2, 1.1), expected("sl_integral"), digits), how
    assert close(double.diff(R, 2).subs(R, 1.1) / 2, expected("sl_integral", 2), 14)


def test_bad_arguments_are_refused():
    held = exact.sl_integral(N, R, evaluate=False)
    for wrong in ({N: 2.5}, {R: -1}, {R: sp.I}):
        with pytest.raises(InputError):
            held.subs(wrong)
    with pytest.raises(LimitError):
        exact.gl_volume(19, R, 1, evaluate=False)
    with pytest.raises(InputTypeError, match="evaluate"):
        exact.sl_volume(2, R, evaluate="no")
