"""The vocabulary of symmetric functions, against identities that use no differential operator."""

import pickle
from collections import Counter
from math import factorial, prod

import pytest
import sympy as sp
from sympy.utilities.iterables import ordered_partitions

from selbergvol.errors import InputError, InputTypeError, LimitError
from selbergvol.exact import elementary, jack, power_sum

a = sp.Symbol("a")
POINT = [sp.Rational(k, k + 3) * (-1) ** k for k in range(1, 7)]


def partitions(degree):
    return [tuple(parts[::-1]) for parts in ordered_partitions(degree)]


def at_point(f):
    return f.xreplace({power_sum(k): sum(x**k for x in POINT) for k in range(1, 21)})


def coefficients(f, degree):
    terms = f.as_coefficients_dict()
    return {parts: terms.get(prod(map(power_sum, parts)), 0) for parts in partitions(degree)}


def square_norm(parts, parameter):
    return prod((k * parameter) ** m * factorial(m) for k, m in Counter(parts).items())


@pytest.mark.parametrize("parts", [(), (1,), (3, 1), (2, 2, 1), (5, 4, 2, 1), (12,), (7, 3, 3, 1)])
def test_the_parameter_one_gives_schur_functions(parts):
    def alternant(shifts):
        padded = [*shifts, *[0] * (6 - len(shifts))]
        return sp.Matrix(6, 6, lambda i, j: POINT[j] ** (padded[i] + 5 - i)).det()

    assert at_point(jack(parts, 1)) == alternant(parts) / alternant(())


def test_they_are_orthogonal():
    degree, parameter = 9, sp.Rational(2, 3)
    rows = [coefficients(jack(parts, parameter), degree) for parts in partitions(degree)]
    table = sp.Matrix([list(row.values()) for row in rows]).to_DM()
    norms = sp.diag(*(square_norm(parts, parameter) for parts in partitions(degree))).to_DM()
    assert (table * norms * table.transpose()).to_Matrix().is_diagonal()


def test_one_row_has_its_generating_function():
    degree, parameter = 14, sp.Rational(5, 2)
    scale = factorial(degree) / sp.rf(1 / parameter, degree)
    expected = {parts: scale / square_norm(parts, parameter) for parts in partitions(degree)}
    assert coefficients(jack([degree], parameter), degree) == expected


@pytest.mark.parametrize("value", [2, sp.Rational(-7, 11), 0, sp.I, sp.sqrt(2)])
def test_a_symbolic_parameter_agrees_with_a_number(value):
    assert sp.simplify(at_point(jack((3, 2), a).subs(a, value) - jack((3, 2), value))) == 0


def test_parameters_that_are_not_positive():
    # Two eigenvalues meet at -1, where a column still has no pole; 0 gives products of e_k.
    assert jack((1, 1, 1), -1) == jack((1, 1, 1), a) == jack((1, 1, 1), 2)
    assert jack((2, 1), 0) == sp.expand(jack((1, 1), 1) * power_sum(1))
    with pytest.raises(InputError, match="pole"):
        jack((2,), -1)


def test_a_result_is_in_the_form_that_sympy_would_give_it():
    for parts in partitions(6):
        f = jack(parts, "1/2")
        assert f == sp.Add(*(sp.Mul(*sp.Mul.make_args(term)) for term in f.args))
    assert jack([2, 1, 0], 0.5) == jack((2, 1), "1/2")


def test_the_generators_typeset_and_pickle():
    f = power_sum(12) ** 2 + power_sum(-1) * elementary(3)
    assert sp.latex(f) == "e_{3} p_{-1} + p_{12}^{2}"
    assert pickle.loads(pickle.dumps(f)) == f
    assert power_sum(2) != sp.Symbol("p_2")
    assert elementary(0) == 1


@pytest.mark.parametrize(
    ("call", "error"),
    [
        (lambda: jack((1, 2), 1), InputError),
        (lambda: jack((2, -1), 1), InputError),
        (lambda: jack(3, 1), InputTypeError),
        (lambda: jack({2: 1}, 1), InputTypeError),
        (lambda: jack((1.5,), 1), InputTypeError),
        (lambda: jack((2,), sp.oo), InputError),
        (lambda: jack((11, 10), 1), LimitError),
        (lambda: power_sum(a), InputTypeError),
        (lambda: elementary(-1), InputError),
    ],
)
def test_bad_arguments_are_refused(call, error):
    with pytest.raises(error):
        call()
