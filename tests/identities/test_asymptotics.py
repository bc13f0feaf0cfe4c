import pickle
import random
import re

import pytest
import sympy as sp
from sweeps import one_in, slow
from sympy import E, O, Rational, exp, gamma, log, oo, pi, sin, sqrt

from selbergvol import exact
from selbergvol._identities import asymptotics
from selbergvol.claims import compare
from selbergvol.errors import AccuracyError, InputError, InputTypeError

R, t = sp.symbols("R t")
x = sp.Symbol("x", real=True)
a = sp.Symbol("a", positive=True)
z = sp.Symbol("z", complex=True)
n, N = sp.symbols("n N", integer=True, positive=True)
J, FROBENIUS = exact.sl_integral(3, R), exact.sl_integral(3, R, "frobenius")
STIRLING = sqrt(2 * pi * n) * (n / E) ** n


def far(size, variable=R):
    return O(size, (variable, oo))


@pytest.mark.parametrize(
    ("left", "right", "approach"),
    one_in(
        3,
        [
            (J, R**6 / 24, {R: oo}),
            (FROBENIUS, R**6 / 48, {R: oo}),
            (exact.sl_integral(3, R, evaluate=False), R**6 / 24, {R: oo}),
            (exact.sl_integral(2, R), 2 * (R - 1) ** 2, {R: 1}),
            (exact.length_cdf(2, 1, t), 3 * t**2 / pi, {t: 0}),
            (sp.factorial(n), STIRLING, {n: oo}),
            (sqrt(x**2 + 1), -x, {x: -oo}),
            (sp.Abs(x - 2), sin(x - 2), {x: 2}),
            (sp.floor(R), R, {R: oo}),
            (R + R / log(log(R)), R, {R: oo}),
            (sp.Piecewise((2 * R, R < 10**50), (R, True)), R, {R: oo}),
            (exact.meijer_g(3, R, "frobenius"), R**6 / 48, {R: oo}),
            (gamma(R + a) / gamma(R), R**a, {R: oo}),
            (exact.gl_integral(3, R, a), (R * a) ** 2 * log(R * a) / 4, {R: oo}),
            (sp.Integral(1 / log(t), (t, 2, R)), R / log(R), {R: oo}),
        ],
    ),
)
def test_a_leading_term_and_no_other(left, right, approach):
    assert compare(left, right, asymptotic=approach).status == "proved"
    verdict = compare(left, right * Rational(1001, 1000), asymptotic=approach)
    assert verdict.status == "refuted"
    assert approach.items() <= verdict.point.items()
    assert re.search("tends to (1000/1001|0.999000999)", str(verdict))


@pytest.mark.parametrize(
    ("left", "head", "order", "too_small"),
    one_in(
        3,
        [
            (J, R**6 / 24, far(R**3), far(R**3 / log(R))),
            (FROBENIUS, R**6 / 48 - R**3 / 3, far(log(R)), far(1)),
            (sin(x), x - x**3 / 6, O(x**5), O(x**6)),
            (sp.zeta(1 + a), 1 / a + sp.EulerGamma, O(a), O(a**2)),
            (sp.zeta(R), 1 + 2**-R, far(3**-R), far(4**-R)),
            (sp.besselj(0, R), sqrt(2 / pi / R) * sp.cos(R - pi / 4), far(R**-1), far(R**-2)),
            (sp.Si(R), pi / 2, far(1 / R), far(R**-2)),
            (gamma(a), 1 / a - sp.EulerGamma, O(a), O(a**2)),
            (sp.factorial(n) / STIRLING, 1 + 1 / (12 * n), far(n**-2, n), far(n**-3, n)),
            (log(log(R)), 0, far(log(R)), far(1)),
            (exact.meijer_g(3, R, "frobenius"), R**6 / 48, far(R**3), far(R**2)),
            (sp.Sum(1 / t, (t, 1, n)), log(n) + sp.EulerGamma, far(1 / n, n), far(n**-2, n)),
        ],
    ),
)
def test_a_remainder_and_no_smaller_one(left, head, order, too_small):
    assert compare(left, head + order).status == "proved"
    assert compare(sp.Eq(left, head + too_small, evaluate=False)).status == "refuted"


@pytest.mark.parametrize("seed", [0, *map(slow, range(1, 10))])
def test_seeded_series(seed):
    """The coefficients are those of the binomial and the exponential series."""
    generator = random.Random(seed)
    c, power = Rational(generator.randint(1, 30), 7), Rational(2 * generator.randint(-5, 5) + 1, 2)
    left, coefficient = generator.choice(
        [
            ((1 + c / R) ** power, lambda k: sp.binomial(power, k)),
            (exp(c / R), lambda k: 1 / gamma(k + 1)),
        ]
    )
    count = generator.randint(1, 4)
    head = sum(coefficient(k) * (c / R) ** k for k in range(count))
    error = Rational(1, 10 ** generator.randint(1, 60)) / R ** (count - 1)
    assert compare(left, head + far(R**-count))
    assert not compare(left, head + error + far(R**-count))


@pytest.mark.slow
@pytest.mark.parametrize("wave", [sin(R), sin(log(log(R))), exp(sp.I * R)])
def test_a_ratio_that_oscillates(wave):
    assert "does not tend to 1" in str(compare(R + R * wave, R, asymptotic={R: oo}))


@pytest.mark.slow
def test_a_variable_that_counts_terms_is_said_to_be_whole():
    verdict = compare(sp.Sum(1, (t, 1, sp.floor(R))), R + far(1 / R))
    assert str(verdict) == "proved as R -> oo through the integers"


def test_each_size_and_parameter():
    main = exact.leading_constant(N) * R ** (N * (N - 1))
    verdict = compare(exact.sl_integral(N, R) - main, far(R ** (N * (N - 2))), over={N: (2, 4)})
    assert str(verdict) == "proved as R -> oo for integer 2 <= N <= 4"
    assert compare(R**a + R**2, R**2, asymptotic={R: oo}, over={a: (0, 2)})
    verdict = compare((x - 3) * R**2 + R, (x - 3) * R**2 + 2 * R, asymptotic={R: oo})
    assert (verdict.point, verdict.R) == ({x: 3, R: oo}, oo)
    assert str(pickle.loads(pickle.dumps(verdict))) == str(verdict)


@pytest.mark.parametrize(
    ("left", "right", "reason"),
    one_in(
        3,
        [
            (R + R * sp.frac(R), R, "oscillate"),
            (R + sp.tan(R), R, "no series"),
            ((z - sp.I) * R + 1, (z - sp.I) * R + 2, "where z - I is 0"),
            (((a - 3) ** 2 + x**2) * R + 1, ((a - 3) ** 2 + x**2) * R + 2, "no point was found"),
            ((a - 3) * R + 1, (a - 3) * R, "is 0 at a = 3"),
            (R * sp.Heaviside(n - 3, 0) + 1, R * sp.Heaviside(n - 3, 0), "is 0 at n = 1"),
            (sp.Function("f")(R), R, "no series"),
            (R ** (a / 1000) + R, R, "for all a > 0"),
            (sin(a) * R**2 + R, sin(a) * R**2 + 2 * R, "near a = 3.14159"),
        ],
    ),
)
def test_what_no_series_decides(left, right, reason):
    with pytest.raises(AccuracyError, match=reason):
        compare(left, right, asymptotic={R: oo})


@pytest.mark.parametrize("small", [1, sp.besselj(1, 1 / R) * sp.airyai(1 / R)])
@pytest.mark.parametrize(("left", "wrong"), [(2 * R, 0), (R, 1), (R, oo), (R**2, 0)])
def test_a_wrong_limit_is_caught(monkeypatch, left, small, wrong):
    monkeypatch.setattr(asymptotics, "proved_growth", lambda *_: None)
    monkeypatch.setattr(asymptotics, "limit", lambda *_: sp.S(wrong))
    with pytest.raises(AccuracyError, match="bear out"):
        compare(left + small, R, asymptotic={R: oo})


def test_a_wrong_closed_form_is_caught(monkeypatch):
    monkeypatch.setattr(sp.Sum, "doit", lambda self: self.limits[0][2])
    with pytest.raises(AccuracyError, match="closed form"):
        compare(sp.Sum(t, (t, 1, n)), n, asymptotic={n: oo})


@pytest.mark.parametrize(
    ("error", "left", "right", "approach"),
    [
        (InputError, R, 0, {R: oo}),
        (InputError, R, R, {t: oo}),
        (InputError, R + t, R, {R: oo, t: oo}),
        (InputError, R, R + far(1), {R: 0}),
        (InputError, R, R, {R: sp.zoo}),
        (InputError, a, a + 1, {a: -oo}),
        (InputError, n, n + 1, {n: 0}),
        (InputError, 1, exp(far(1 / R)), None),
        (InputError, R + far(1), R + far(1 / R), None),
        (InputTypeError, R, R, oo),
    ],
)
def test_bad_input(error, left, right, approach):
    with pytest.raises(error):
        compare(left, right, asymptotic=approach)
