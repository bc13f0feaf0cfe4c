"""A stated transform: its table, its series and its contour, against each other and mpmath."""

from fractions import Fraction

import mpmath as mp
import pytest
import sympy as sp
from flint import arb, fmpq, fmpq_poly

from selbergvol import numeric
from selbergvol._engine.numbers.balls import refine, working_precision
from selbergvol._family import Family
from selbergvol.errors import InputError
from selbergvol.exact._door import ball_transform
from selbergvol.mellin._door import Denominator, GammaProduct, Term, Transform, by_residues, profile
from selbergvol.mellin._routes import by_contour

S, ONE = fmpq_poly([0, 1]), fmpq_poly([1])
R, s = sp.symbols("R s", positive=True)


def value(route, radius):
    return refine(lambda: route.enclose(arb(radius)), 70)


def times(family, numerators, poles):
    ball = ball_transform(family)
    [(_, slope, offset)] = ball.terms
    terms = [Term(top, slope, offset + k) for k, top in numerators.items()]
    return Transform(terms, poles, ball.product)


def close(ball, number, digits=18):
    with working_precision(100), mp.workdps(25):
        return abs(arb(ball) / arb(str(number)) - 1) < 10.0**-digits


@pytest.mark.parametrize("radius", ["3", "1.8"])
def test_the_series_where_a_factor_above_passes_those_below(radius):
    # The Frobenius transform at N = 3, shifted by the partition (12).
    t = S / 2
    product = GammaProduct(fmpq(1), [t, t + fmpq(1, 2), t + 13], [3 * t + 16])
    transform = Transform([Term(ONE, 3, 0)], product=product)
    with mp.workdps(25):
        below = [mp.mpf(16 + k) / 3 for k in range(3)]
        g = mp.meijerg([[], below], [[0, 0.5, 13], []], 27 / mp.mpf(radius) ** 6)
        right = 4 * mp.pi * g / mp.mpf(3) ** 15.5
    assert close(value(profile(transform), radius), right)
    formula = transform.formula(R)
    assert close(str(numeric.evaluate(formula, {R: radius}, digits=25)), right)


def test_a_constant_that_is_no_half_integer():
    product = GammaProduct(fmpq(1), [S, fmpq(1, 3)], [S + 2])
    transform = Transform([Term(ONE, 1, 0)], product=product)
    third = sp.gamma(sp.Rational(1, 3))
    assert product.constant == third
    assert sp.expand(transform.formula(R) - third * (1 - 1 / R)) == 0
    assert close(value(profile(transform), 2), (third / 2).evalf(25))


@pytest.mark.parametrize(
    ("norm", "radii"), [("operator", (1.1, 2, 4)), ("frobenius", (5.05, 8, 20))]
)
@pytest.mark.parametrize(
    ("numerators", "poles"),
    [
        ({2: S + 24, 0: -ONE}, {-50: 1}),
        ({0: (S - 3) ** 5}, {Fraction(-1, 3): 2}),
        ({0: S * (S + 1)}, {-30: 2}),
        ({0: ONE}, {Fraction(5, 2): 1}),
    ],
    ids=str,
)
def test_the_contour_takes_a_rational_factor(norm, radii, numerators, poles):
    transform = times(Family(25, norm), numerators, poles)
    for order, radius in zip((1, 0, 0), radii, strict=True):
        ours, theirs = (value(f(transform, order), radius) for f in (by_contour, by_residues))
        assert ours.overlaps(theirs)


def test_a_double_first_pole_is_left_to_the_residues():
    transform = times(Family(25), {0: ONE}, {0: 1})
    assert by_contour(transform, 0) is None
    assert profile(transform) is by_residues(transform, 0)


def test_rational_poles_against_sympy():
    orders = {Fraction(-1, 3): 3, Fraction(5, 2): 2, -4: 1}
    transform = Transform([Term(S**2 + 1, 2, 1)], orders)
    fraction = (s**2 + 1) / Denominator(orders).to_sympy(s)
    right = sum(
        sp.diff(sp.cancel(fraction * (s - p) ** m) * R ** (2 * s + 1), s, m - 1).subs(s, p)
        / sp.factorial(m - 1)
        for p, m in orders.items()
    )
    assert sp.expand(transform.formula(R) - right) == 0
    assert close(value(profile(transform, 1), 2), right.diff(R).subs(R, 2).evalf(25))
    assert close(value(profile(transform), 2), transform.meijer(R).subs(R, 2).evalf(25))


def test_conditions_are_checked():
    with pytest.raises(InputError, match="delta"):
        Transform([Term(S, 1, 0)], {-1: 1}).formula(R)
    with pytest.raises(InputError, match="delta"):
        Denominator({-1: 1}).inverse(S)
    with pytest.raises(ValueError, match="equal sums"):
        Transform([Term(ONE, 1, 0)], product=GammaProduct(fmpq(1), [S], []))
    with pytest.raises(ValueError, match="do not cancel"):
        ball_transform(Family(3, "frobenius")).residue_table(0)
