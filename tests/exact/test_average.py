"""Means over a ball, as formulas and as values."""

import json
from collections import defaultdict
from itertools import accumulate
from math import prod
from operator import mul

import mpmath as mp
import numpy as np
import pytest
import sympy as sp
from independent import close, sl_quadrature
from sweeps import slow
from vandermonde import monomials, ordered_integral

from selbergvol import exact, numeric, sampling
from selbergvol.errors import InputError, InputTypeError, LimitError, RangeWarning
from selbergvol.exact import elementary as e
from selbergvol.exact import power_sum as p
from selbergvol.mellin import _routes

R, x, N = sp.symbols("R x N")
BETAS = {"real": 1, "complex": 2, "quaternion": 4}
NORMS = "operator", "frobenius"


def function(power_sums, elementary=()):
    return prod(map(p, power_sums)) * prod(map(e, elementary))


def by_talbot(n, radius, norm, beta, *factors):
    """The integral up to a constant; Dirichlet's formula for the Frobenius norm needs beta even."""
    terms = [(powers, int(c)) for powers, c in monomials(n, beta, *factors)]
    degree, orbits = sum(terms[0][0]), defaultdict(int)
    for powers, c in terms:
        orbits[tuple(sorted(powers))] += c

    def over_simplex(t):
        rises = list(accumulate((t + k for k in range(degree)), mul, initial=1))
        rising = sum(c * prod(rises[k] for k in powers) for powers, c in orbits.items())
        return rising * mp.gamma(t) ** n * mp.rgamma(n * t + degree + 1) * mp.power(n, n * t)

    square = mp.mpf(radius) ** 2
    if norm == "operator":
        transform, time = lambda t: ordered_integral(terms, t), n * mp.log(square)
    else:
        transform, time = over_simplex, n * mp.log(square / n)
    return square**degree * mp.invertlaplace(transform, time, method="talbot")


@pytest.mark.parametrize(
    ("power_sums", "n", "radius", "norm", "field", "value"),
    [
        ((2, 1), 3, "3/2", "operator", "real", "22.12827617063961312412530469"),
        ((3,), 4, "3/2", "operator", "real", "14.96207687976208125597927504"),
        ((2, 2), 3, "3/2", "operator", "complex", "40.55806454052832664941695217"),
        ((1, 1), 2, "3/2", "operator", "quaternion", "6.287458947650853307925737288"),
        ((2,), 3, 3, "frobenius", "complex", "41.6338600446226212"),
        ((12,), 3, 3, "frobenius", "complex", "8780583417.8042308"),
    ],
)
def test_reference_values(power_sums, n, radius, norm, field, value):
    f, digits = function(power_sums), len(value) - 2
    assert close(numeric.average(f, n, radius, norm, field=field, digits=30), value, digits)
    assert close(exact.average(f, n, radius, norm, field=field).evalf(30), value, digits)
    formula = exact.average(f, n, R, norm, field=field)
    assert close(formula.subs(R, float(sp.S(radius))), value, 14)


@pytest.mark.parametrize(
    ("n", "radius", "norm", "field", "power_sums", "elementary"),
    [
        (3, 1.25, "operator", "real", (3, -2), (2,)),
        (2, 1.5, "frobenius", "complex", (20,), ()),
        *(
            slow(n, radius, norm, field, *factors)
            for n, factors in [(3, [(20,), ()]), (3, [(-7, 5), (1,)]), (4, [(2, -1), (3, 2)])]
            for radius, norm, field in [
                (1.5, "operator", "real"),
                (4, "operator", "complex"),
                (2.125, "frobenius", "complex"),
                (5, "frobenius", "quaternion"),
            ]
        ),
    ],
)
def test_against_the_differences_multiplied_out(n, radius, norm, field, power_sums, elementary):
    with mp.workdps(25):
        ball = n, radius, norm, BETAS[field]
        expected = by_talbot(*ball, power_sums, elementary) / by_talbot(*ball)
    f = function(power_sums, elementary)
    assert close(numeric.average(f, n, radius, norm, field=field, digits=22), expected, 20)
    assert close(exact.average(f, n, radius, norm, field=field).evalf(22), expected, 20)


@pytest.mark.parametrize(("n", "radius"), [(2, 3), (3, 1.875), (3, 3)])
def test_real_frobenius_by_quadrature(n, radius):
    def observable(sigma):
        return sum(s**24 for s in sigma) + 5 * sum(s**-4 for s in sigma) * prod(
            9 - s * s for s in sigma
        )

    expected = sl_quadrature(n, radius, "frobenius", observable)
    expected /= sl_quadrature(n, radius, "frobenius")
    f = p(12) + 5 * p(-2) * sum((-1) ** k * 9 ** (n - k) * e(k) for k in range(n + 1))
    assert close(numeric.average(f, n, radius, "frobenius"), expected, 9)
    assert close(float(exact.average(f, n, radius, "frobenius")), expected, 9)


@pytest.mark.parametrize(
    ("n", "radius", "norm", "field"),
    [
        slow(120, 1.5, "operator", "real"),
        slow(120, 13, "frobenius", "complex"),
        slow(200, 1.25, "operator", "quaternion"),
        slow(200, 17, "frobenius", "real"),
    ],
)
def test_against_the_sampler_at_large_n(n, radius, norm, field):
    size = 1000
    squares = sampling.singular_values(n, radius, size, norm, field=field, rng=1) ** 2
    for orders in ((6,), (-2,), (2, -1)):
        values = prod((squares**k).sum(axis=1) for k in orders)
        mean = numeric.average(function(orders), n, radius, norm, field=field)
        assert abs(values.mean() - mean) < 4.5 * values.std() / size**0.5 < 0.02 * mean


@pytest.mark.parametrize(("norm", "radius"), [("operator", 2), ("frobenius", 6)])
def test_the_contour_agrees_with_the_formula(norm, radius, monkeypatch):
    f, n = p(3) * p(-1) - 7 * e(20), 26
    expected = exact.average(f, n, radius, norm).evalf(32)
    monkeypatch.setattr(_routes._Costs, "favour_residues", lambda *_: False)
    monkeypatch.setattr(_routes, "by_residues", None)
    assert close(numeric.average(f, n, radius, norm, digits=30), expected, 30)


def test_closed_forms_in_the_plane():
    assert sp.factor(exact.average(p(1), 2, R)) == (R**2 + 1) ** 2 / (2 * R**2)
    assert sp.cancel(exact.average(p(1), 2, R, "fro")) == R**2 / 2 + 1  # The trace is uniform.
    variance = exact.average((p(1) - x) ** 2, 2, R, "fro").subs(x, R**2 / 2 + 1)
    assert sp.factor(variance) == (R**2 - 2) ** 2 / 12


@pytest.mark.parametrize("norm", NORMS)
def test_what_is_constant_on_the_group(norm):
    for f, value in ((e(7), 1), (e(8), 0), (p(-1) - e(6) + x, x), (p(0), 7), (2.5, 2.5)):
        assert exact.average(f, 7, R, norm) == sp.nsimplify(value)
    assert exact.average(p(5) + p(-3), 1, R, norm) == 2
    assert list(numeric.average(e(1000), 1000, [40, 50], norm)) == [1, 1]
    assert numeric.average(e(8), 7, 3, norm, log=True) == -np.inf


@pytest.mark.parametrize(("norm", "least"), [("operator", "1"), ("frobenius", "sqrt(5)")])
def test_the_least_radius_gives_the_limit(norm, least):
    f = p(3) * e(2) + p(-2)
    assert exact.average(f, 5, least, norm) == 55
    assert numeric.average(f, 5, least, norm) == 55
    assert close(numeric.average(f, 5, f"{least} + 1e-40", norm, digits=45), 55, 37)
    assert exact.average(f, 5, R, norm, evaluate=False).subs(R, sp.S(least)).evalf() == 55.0
    for average in (exact.average, numeric.average):
        with pytest.raises(InputError, match="empty"):
            average(f, 5, f"{least} - 1e-40", norm)


def test_a_mean_that_cancels_keeps_its_digits():
    # With u = log(sigma_1^2), p_1 - 2 is u^2 to first order, and its law is then uniform.
    value = numeric.average((p(1) - 2) ** 10, 2, "1 + 1e-100", digits=20)
    assert close(value, mp.mpf(4) ** 10 / 11 * mp.mpf("1e-2000"), 12)
    for digits in (None, 20):
        assert numeric.average(p(1) - exact.average(p(1), 3, 2), 3, 2, digits=digits) == 0


def test_the_variance_by_each_route():
    mean, square = (numeric.average(f, 6, 1.01, digits=40) for f in (p(2), p(2) ** 2))
    with mp.workdps(40):
        expected = square - mean**2
    for evaluate in (True, False):
        centred = (p(2) - exact.average(p(2), 6, R, evaluate=evaluate)) ** 2
        assert close(exact.average(centred, 6, R, evaluate=evaluate).subs(R, 1.01), expected, 14)
        assert close(numeric.average(centred.subs(R, sp.Rational(1.01)), 6, 1.01), expected, 14)


def test_arrays_of_either_sign():
    radii = np.linspace(1, 1.25, 300) + np.array([[0], [0.25]])
    trace = (radii**2 + 1) ** 2 / (2 * radii**2)
    assert numeric.average(p(1) - 5, 2, radii) == pytest.approx(trace - 5, rel=1e-12, abs=0)
    assert numeric.average(p(1), 2, radii, log=True) == pytest.approx(np.log(trace), abs=1e-12)
    assert list(numeric.average(sp.I * p(1) + 1, 2, [1, 2])) == [1 + 2j, 1 + 3.125j]
    assert list(numeric.average(p(1), 2, ["1", 2], digits=20)) == [2, 3.125]
    with pytest.raises(InputError, match="not negative"):
        numeric.average(p(1) - 5, 2, radii[1], log=True)
    with pytest.raises(InputError, match="empty"):
        numeric.average(p(1), 2, np.append(radii, 0.5))


def test_a_value_past_the_doubles():
    with pytest.warns(RangeWarning):
        assert numeric.average(-p(4), 2, 1e50) == -np.inf
    assert close(numeric.average(p(4), 2, "1e50", log=True), 400 * mp.log(10) - mp.log(5), 14)


def test_the_held_average():
    held = exact.average(x**2 * p(2), N, R, evaluate=False)
    assert held == exact.average(x**2 * p(2), N, R)
    assert held.free_symbols == {N, R, x}
    assert held.subs(p(2), 1) == held
    assert r"\left\langle p_{2} x^{2} \right\rangle" in sp.latex(held)
    held = held.subs(N, 3)
    assert held.diff(x).doit() == exact.average(2 * x * p(2), 3, R)
    values = sp.lambdify((R, x), held)(np.array([0.5, 1, 2]), 1)
    assert values == pytest.approx([np.nan, 3, numeric.average(p(2), 3, 2)], nan_ok=True)
    with pytest.raises(InputError, match="empty"):
        held.subs(R, 0.5)
    # The slope at the least radius is sqrt(2), so the derivative of the limit would be wrong.
    slope = exact.average(p(1), 2, R, "fro", evaluate=False).diff(R)
    assert slope.subs(R, 3.0) == 3.0
    assert exact.average(p(1), 4, R, "fro", evaluate=False).diff(R).subs(R, 2.0) is sp.nan


def test_a_held_average_keeps_the_digits_of_its_coefficients():
    centre = exact.average(p(1), 2, R)
    variance = exact.average((p(1) - centre) ** 2, 2, R, evaluate=False)
    r = sp.Rational(1.00001)
    for value in (variance.subs(R, 1.00001), variance.xreplace({R: sp.Float(1.00001)})):
        assert close(value, (r - 1 / r) ** 4 / 12, 14)
    scaled = exact.average(p(1) / x**2, 2, R, evaluate=False).subs(x, R)
    assert scaled == exact.average(p(1) / R**2, 2, R, evaluate=False)
    assert sp.limit(scaled, R, sp.oo) == sp.S.Half
    assert scaled.subs(R, sp.oo) is sp.nan
    c = sp.Function("c")(x)
    assert exact.average(c * p(1), 2, 2, evaluate=False).subs(c, 8).doit() == 25


def test_cse_leaves_the_variables_inside_a_held_average():
    # For N = 2 and R = 2 the trace is uniform from 2 to 17/4.
    second, fourth = (exact.average((p(1) - x) ** k, 2, R, evaluate=False) for k in (2, 4))
    assert sp.cse([second, fourth])[0] == []
    kurtosis = sp.lambdify((R, x), fourth / second**2, cse=True)(2, 25 / 8)
    assert close(kurtosis, 1.8, 14)


@pytest.mark.parametrize("field", BETAS)
def test_the_frobenius_characteristic_polynomial(field):
    expected = sl_quadrature(
        3, 2.5, "frobenius", lambda s: prod(7 - y * y for y in s), BETAS[field]
    )
    expected /= sl_quadrature(3, 2.5, "frobenius", beta=BETAS[field])
    ball = {"norm": "frobenius", "field": field}
    assert close(exact.charpoly(3, R, x, **ball).subs({R: 2.5, x: 7}), expected, 9)
    assert close(np.prod(7 - numeric.charpoly_zeros(3, 2.5, **ball)), expected, 9)
    assert close(numeric.charpoly_coefficients(3, 2.5, **ball) @ 7 ** np.arange(4), expected, 9)


@pytest.mark.parametrize(("n", "radius"), [(1, 2), (8, "sqrt(8) + 1e-20"), (12, 4), (6, "1e30")])
def test_frobenius_zeros_have_the_mean_trace_and_determinant(n, radius):
    zeros = numeric.charpoly_zeros(n, radius, norm="frobenius", digits=40)
    with mp.workdps(50):
        assert close(mp.fprod(zeros), 1, 38)
        assert close(mp.fsum(zeros), numeric.average(p(1), n, radius, "frobenius", digits=40), 38)


def test_the_command_takes_a_norm(cli, refused):
    document = json.loads(cli("charpoly", 2, "-R", 2, "--norm", "fro", "--digits", 3, "--json").out)
    assert (document["norm"], document["coefficients"]) == ("frobenius", ["1.00", "-3.00", "1.00"])
    assert "meijerg" in cli("charpoly", 3, "--norm", "frobenius").out
    assert "two-sided" in refused("charpoly", 3, "--norm", "two-sided")
    assert "above sqrt(3)" in refused("charpoly", 3, "-R", 1.5, "--norm", "frobenius")


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: exact.average(p(1), 3, 2, "two-sided"), InputError, "two-sided"),
        (lambda: numeric.average(p(1), 3, 2, "two-sided"), InputError, "two-sided"),
        (lambda: exact.average(sp.log(p(1)), 3, R, evaluate=False), InputError, "polynomial"),
        (lambda: numeric.average(x * p(1), 3, 2), InputTypeError, "numbers, but hold x"),
        (lambda: numeric.average(p(1), 3, R), InputTypeError, "number"),
        (lambda: exact.average(p(1), 101, R), LimitError, "100"),
        (lambda: numeric.average(p(1), 1001, 2), LimitError, "1000"),
        (lambda: numeric.average(p(1), 200, 2, digits=301), LimitError, "300"),
        (lambda: numeric.average(p(11) * p(-10), 3, 2), LimitError, "20"),
        (lambda: numeric.average(e(210) ** 2, 420, 2), LimitError, "cells"),
        (lambda: exact.charpoly(51, R, x, norm="fro"), LimitError, "50"),
        (lambda: numeric.charpoly_zeros(50, 8, norm="fro", digits=101), LimitError, "100"),
    ],
)
def test_refusals(call, error, words):
    with pytest.raises(error, match=words):
        call()
