import pickle
import random
import sys
import threading

import mpmath
import pytest
import sympy as sp
from flint import ctx
from sweeps import one_in, slow
from sympy import Abs, Eq, I, Max, Piecewise, Rational, atan, cos, exp, floor, log, pi, sin, sqrt

from selbergvol import exact
from selbergvol._engine.expressions.budget import within
from selbergvol._identities import search
from selbergvol.claims import compare
from selbergvol.errors import AccuracyError, InputError, InputTypeError

R, s, M = sp.symbols("R s M")
x, y = sp.symbols("x y", real=True)
p, q = sp.symbols("p q", positive=True)
n, k = sp.symbols("n k", integer=True)
N = sp.Symbol("N", integer=True, positive=True)
z = sp.Symbol("z", complex=True)
odd, prime = sp.Symbol("n", odd=True), sp.Symbol("n", prime=True)
negative = sp.Symbol("x", negative=True)

L = log(R)
HALF, TINY = sp.S.Half, Rational(1, 10**20)
ONE = sin(R) ** 2 + cos(R) ** 2
FROBENIUS = exact.sl_integral(3, R, "frobenius")
TOP = Rational(4, 3) ** Rational(1, 4)


def where(condition):
    return Piecewise((1, condition), (0, True))


def first_minimum(middle=1, top=TOP):
    """(4.15)."""
    curved = 12 / pi * (s / 2 - sqrt(s**2 - s**-2))
    return Piecewise((0, s <= 0), (6 * s / pi, s < middle), (curved, s < top), (0, True))


def cosine(power):
    """(4.17), which is printed with the power 1/2."""
    return -3 * log(4 * s**2) / (2 * pi * (1 - s**2) ** power)


@pytest.mark.parametrize(
    ("left", "right"),
    one_in(
        3,
        [
            (sp.sinh(6 * L) / 12 - 2 * sp.sinh(3 * L) / 3 + log(R**3) / 2, exact.sl_integral(3, R)),
            (0.5 * (R - 1 / R) ** 2, exact.sl_integral(2, sp.Symbol("R", positive=True))),
            (exact.meijer_g(3, R, "frobenius"), FROBENIUS),
            (ONE, 1),
            (ONE - 1, 0),
            (sp.gamma(R + 1), R * sp.gamma(R)),
            (1 - sp.tanh(R), 2 / (exp(2 * R) + 1)),
            ((R**2 - 4) / (R - 2), R + 2),
            (sp.gamma(R) * sp.gamma(1 - R), pi / sin(pi * R)),
            ((R + 1) ** 3000, (R**2 + 2 * R + 1) ** 1500),
            (log(p * q), log(p) + log(q)),
            (sp.Sum(k * R, (k, 1, 3)), 6 * R),
        ],
    ),
)
def test_proved(left, right):
    assert compare(left, right).status == "proved"


@pytest.mark.parametrize(
    ("left", "right"),
    one_in(
        3,
        [
            (first_minimum(), exact.length_pdf(2, 1, s)),
            (Piecewise((cosine(3 * HALF), Abs(s) < HALF), (0, True)), exact.cosine_pdf(s)),
            (exact.length_cdf(2, 2, s).diff(s), exact.length_pdf(2, 2, s)),
            (floor(n / 2) + sp.ceiling(n / 2), n),
            (floor(odd / 2), (odd - 1) / 2),
            (floor(log(N) / log(2)), sp.ceiling(log(N + 1) / log(2)) - 1),
            (floor(2 * x), floor(x) + floor(x + HALF)),
            (atan(negative) + atan(1 / negative), -pi / 2),
            (Abs(R - sin(R)) + Abs(2 + cos(R)), R - sin(R) + 2 + cos(R)),
            (Max(x, y), (x + y + Abs(x - y)) / 2),
            (sp.besselj(HALF, pi * R), sqrt(2 / R) * sin(pi * R) / pi),
            (sp.besselk(2, 100 * R) - sp.besselk(0, 100 * R), sp.besselk(1, 100 * R) / (50 * R)),
            (sp.Sum(k**3, (k, 1, N)), sp.Sum(k, (k, 1, N)) ** 2),
            (exact.covolume(M + 1), exact.covolume(M) * sp.zeta(M + 1)),
            (exact.meijer_g(2, p, "frobenius"), exact.sl_integral(2, p, "frobenius")),
            (exact.meijer_g(3, R), exact.sl_integral(3, R)),
            (4 * atan(Rational(1, 5)) - atan(Rational(1, 239)), pi / 4),
        ],
    ),
)
def test_true_identities_stand(left, right):
    assert compare(left, right)


FALSE = [
    (cosine(HALF), exact.cosine_pdf(s)),
    (Piecewise((cosine(HALF), Abs(s) < HALF), (0, True)), exact.cosine_pdf(s)),
    (exact.cosine_cdf(s), 1),
    (first_minimum(top=1), exact.length_pdf(2, 1, s)),
    (first_minimum(middle=0), exact.length_pdf(2, 1, s)),
    (first_minimum(top=TOP + TINY), exact.length_pdf(2, 1, s)),
    (sp.erf(20 * R), 1),
    (Max(R, 10**400), 10**400),
    (Max(log(L), 20), 20),
    (R * sp.erf(2000 * R), R),
    (sp.tanh(10**6 * R), 1),
    (ONE + exp(-1000 * R), 1),
    (ONE * (1 + Rational(1, 10**3000)), 1),
    (ONE + exp(-(10**12) * (R - 5) ** 2), 1),
    (R**6 * (1 / 24), R**6 / 24),
    (exact.expansion(3, R, "frobenius", terms=8), FROBENIUS),
    (sp.expand((R - 1) ** 150) * (1 + sp.Heaviside(1.001 - R)), sp.expand((R - 1) ** 150)),
]
# These differ by so much that doubles can check the refutation.
PLAINLY_FALSE = [
    (sp.acos(cos(R / 40)), R / 40),
    (sqrt(y**2), y),
    (atan(x) + atan(1 / x), pi / 2),
    (log(x * y), log(x) + log(y)),
    (log(exp(z)), z),
    (sqrt((p - HALF) ** 2), p - HALF),
    (sp.sign(sp.Symbol("t", nonnegative=True)), 1),
    (sp.Mod(prime, 2), 1),
    (floor(R + TINY), floor(R)),
    (floor(R / 10**40), 0),
    (floor(R * pi) + 1, sp.ceiling(R * pi)),
    (sp.sign(R - 7) ** 2, 1),
    (sp.Heaviside(R - 1000) * sp.Heaviside(1000 + TINY - R), 0),
    (Max(0, sp.expand(1 - (L - 2) ** 2 / TINY)), 0),
    (where(Eq(L, 2)), 0),
    (where((x > 5) & (x < 5 + TINY) & (y > 7) & (y < 7 + TINY)), 0),
    (sp.Sum(floor(k / 20), (k, 1, N)), 0),
    (sp.Sum(k, (k, 1, N)), sp.Min(N, 500) * (N + 1) / 2),
    (R, s),
]


@pytest.mark.parametrize(("left", "right"), one_in(2, FALSE))
def test_refuted(left, right):
    verdict = compare(left, right)
    assert (verdict.status, bool(verdict)) == ("refuted", False)
    assert verdict.difference != 0


@pytest.mark.parametrize(("left", "right"), one_in(2, PLAINLY_FALSE))
def test_a_refutation_is_a_counterexample(left, right):
    verdict = compare(left, right)
    assert all(value in verdict.domain[symbol] for symbol, value in verdict.point.items())
    there = [complex(sp.S(side).subs(verdict.point).doit().evalf(60)) for side in (left, right)]
    assert there == pytest.approx([complex(verdict.left), complex(verdict.right)])
    assert there[0] != pytest.approx(there[1])


@pytest.mark.parametrize(
    ("left", "right", "reason"),
    [
        (ONE + exp(-(10**6) * R), 1, "too small"),
        (cos(exp(-(10**6) * R)), 1, "too small"),
        (atan(exp(10**6 * R)), pi / 2, "too small"),
        (ONE * (1 + Rational(1, 10**50000)), 1, "too small"),
        (where(Eq(R * exp(R), 20)), 0, "branch"),
        (Max(0, TINY - (x - y) ** 2 - (x + y - 10) ** 2), 0, "branch"),
        (sp.Function("f")(R), R, "no value"),
        (exact.length_cdf(3, 2, p), p**6 / (2 * sp.zeta(3)), "over="),
        (Max(sin(R) + sin(sqrt(2) * R), 2 - TINY), 2 - TINY, "branch"),
        (sp.DiracDelta(R - 2), 0, "DiracDelta"),
        (sqrt(R - 5) * sqrt(R + 5), sqrt(R**2 - 25), "above="),
    ],
)
def test_what_cannot_be_decided_raises(left, right, reason):
    with pytest.raises(AccuracyError, match=reason):
        compare(left, right)


def identity(generator):
    a, b = (Rational(generator.randint(1, 30), generator.randint(1, 9)) for _ in range(2))
    u = a * R + b
    return generator.choice(
        [
            (atan(u) + atan(1 / u), pi / 2),
            (sp.asinh(u), log(u + sqrt(u**2 + 1))),
            (sp.gamma(u) * sp.gamma(u + HALF), 2 ** (1 - 2 * u) * sqrt(pi) * sp.gamma(2 * u)),
            (Max(R, 1 + a) + sp.Min(R, 1 + a), R + 1 + a),
            (floor(2 * u), floor(u) + floor(u + HALF)),
            (Piecewise((R - 1 - b, 1 + b < R), (1 + b - R, True)) + a, sqrt((R - 1 - b) ** 2) + a),
        ]
    )


def corruptions(generator, side):
    size = Rational(1, 10 ** generator.randint(1, 200))
    place = 1 + Rational(generator.randint(1, 999), 100) * Rational(10) ** generator.randint(-6, 3)
    return [
        side * (1 + size),
        side * (1 + size * where((place < R) & (place + size > R))),
        side * (1 + Max(0, size - Abs(R - place))),
        side * (1 + exp(-generator.randint(1, 500) * R)),
        side * (1 + size * floor(R / (10**6 * place))),
    ]


@pytest.mark.parametrize("seed", [0, *map(slow, range(1, 8))])
def test_a_seeded_family_and_its_corruptions(seed):
    generator = random.Random(seed)
    left, right = identity(generator)
    assert compare(left, right)
    for corrupted in corruptions(generator, right):
        assert not compare(left, corrupted), corrupted


def test_the_verdict_of_a_confirmation():
    verdict = compare(atan(R) + atan(1 / R), pi / 2, digits=80)
    assert (bool(verdict), str(verdict)) == (True, "confirmed to 80 digits for R > 1")
    assert (verdict.digits, verdict.point, verdict.R) == (80, None, None)
    assert (verdict.estimated, verdict.points, verdict.divergent) == (False, None, ())


def test_the_verdict_of_a_refutation():
    verdict = compare(R**2 / 2, exact.sl_integral(2, R))
    assert (verdict.R, float(verdict.left), float(verdict.right)) == (2, 2, 1.125)
    assert (verdict.point, float(verdict.difference)) == ({R: 2}, 0.875)
    copy = pickle.loads(pickle.dumps(verdict))
    assert ({copy}, str(copy), copy.domain) == ({verdict}, str(verdict), verdict.domain)


def test_a_tiny_error_is_shown():
    true = exact.sl_integral(4, R)
    verdict = compare(true + Rational(1, 10**90) / R**12, true)
    assert str(verdict.left) != str(verdict.right)
    assert "left - right = 1.00000000000000" in str(compare((R + 1) ** 3000 + 1, (R + 1) ** 3000))


@pytest.mark.parametrize(
    ("side", "options", "domain"),
    [
        (R, {}, sp.Interval.open(1, sp.oo)),
        (Abs(R - HALF), {}, sp.Interval.open(1, sp.oo)),
        (FROBENIUS, {}, sp.Interval.open(sqrt(3), sp.oo)),
        (where(Abs(R) < 2), {}, sp.Interval.open(1, sp.oo)),
        (where(R < HALF), {}, sp.Interval.open(0, sp.oo)),
        (exact.cosine_pdf(s), {}, sp.S.Reals),
        (exact.cosine_pdf(s), {"above": "1/4"}, sp.Interval.open(Rational(1, 4), sp.oo)),
        (p, {}, sp.Interval.open(0, sp.oo)),
        (p, {"over": {p: (-1, 2)}}, sp.Interval.open(0, 2)),
        (n, {}, sp.S.Integers),
        (n, {"over": {n: (2, 5)}}, sp.Range(2, 6)),
        (n, {"above": 2}, sp.Range(3, sp.oo)),
        (R, {"over": {R: range(2, 5)}}, sp.Range(2, 5)),
        (z, {}, sp.S.Complexes),
    ],
)
def test_the_domain_is_named(side, options, domain):
    (symbol,) = side.free_symbols
    verdict = compare(side, side, **options)
    assert verdict.domain == {symbol: domain}
    assert compare(side, side, over=verdict.domain).domain == verdict.domain


def test_a_domain_of_ones_own():
    assert compare(sqrt(R - 5) * sqrt(R + 5), sqrt(R**2 - 25), above=5)
    assert compare(sp.acos(cos(R / 40)), R / 40, over={R: (0, 40 * pi)})
    assert not compare(sp.acos(cos(R / 40)), R / 40, over={R: (0, 40 * pi + TINY)})
    assert compare(floor(R), 1, over={R: (1, 2)})
    assert compare(floor(R), 1, over={R: sp.Interval(1, 2)}).point == {R: 2}
    assert compare(Abs(R - s), s - R, over={R: (0, 1), s: (R, sp.oo)})
    assert not compare(Abs(R - s), s - R, over={R: (0, 1), s: (R - TINY, sp.oo)})


@pytest.mark.parametrize(
    ("error", "left", "options"),
    [
        (InputTypeError, "R**2", {}),
        (InputTypeError, R, {"over": (1, 2)}),
        (InputTypeError, R, {"over": {R: 3}}),
        (InputError, R, {"over": {s: (1, 2)}}),
        (InputError, R, {"over": {R: (2, 1)}}),
        (InputError, R, {"over": {R: (0, I)}}),
        (InputError, R, {"over": {R: (1, 2)}, "above": 1}),
        (InputError, p, {"over": {p: (-2, -1)}}),
        (InputError, R + s, {"over": {R: (s, 2), s: (R, 2)}}),
        (InputError, x + negative + sp.Symbol("x", positive=True), {}),
        (InputError, sp.oo, {}),
        (InputError, sp.Integral(p * R, p), {}),
        (InputError, sp.Sum(1 / (k - 2), (k, 1, 3)), {}),
        (InputError, sp.IndexedBase("a")[1], {}),
    ],
)
def test_bad_input(error, left, options):
    with pytest.raises(error):
        compare(left, 1, **options)


def test_the_work_is_bounded(monkeypatch):
    before, results = (sys.gettrace(), mpmath.mp.prec, ctx.prec), []
    endless = 0.05, sp.expand, (R + s + x + y + 1) ** 200
    thread = threading.Thread(target=lambda: results.append(within(*endless)))
    thread.start()
    thread.join()
    assert [*results, within(*endless)] == [None, None]
    assert (sys.gettrace(), mpmath.mp.prec, ctx.prec) == before
    monkeypatch.setattr(search, "_SECONDS", -1)
    with pytest.raises(AccuracyError, match="within"):
        compare(ONE, 1)


@pytest.mark.slow
def test_a_symbolic_size():
    n, radius = sp.Symbol("N", integer=True, positive=True), sp.Symbol("R", positive=True)
    volume, integral = exact.sl_volume(n, radius), exact.sl_integral(n, radius)
    factor = exact.orthogonal_volume(n) ** 2 / 2 ** (n + 1)
    assert compare(volume, factor * integral).status in ("proved", "confirmed")
    assert compare(volume, factor * integral * (1 + sp.floor(n / 4))).status == "refuted"


def test_a_point_too_long_to_print():
    verdict = compare(Max(R, 10**5000), 10**5000)
    assert verdict.point[R] > 10**5000
    assert "very long" in str(verdict)
