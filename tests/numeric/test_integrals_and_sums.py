"""Integrals, sums, products, limits and derivatives, against closed forms."""

import mpmath
import pytest
import sympy as sp
from numeric.known_answers import outcome
from sweeps import one_in, slow
from sympy import (
    Abs,
    Catalan,
    Derivative,
    DiracDelta,
    E,
    EulerGamma,
    Heaviside,
    I,
    Integral,
    Limit,
    Max,
    Piecewise,
    Product,
    Sum,
    binomial,
    cos,
    cosh,
    exp,
    factorial,
    floor,
    gamma,
    log,
    oo,
    pi,
    sin,
    sqrt,
    zeta,
)

from selbergvol import exact, numeric
from selbergvol.errors import AccuracyError, UnprovedWarning

x, y, w = sp.symbols("x y w", real=True)
k, m = sp.symbols("k m", integer=True)
n = sp.Symbol("n", integer=True, positive=True)
a, p = sp.symbols("a p")
sigma = sp.IndexedBase("sigma")
Q, HALF = sp.Rational, sp.S.Half


def unit(f):
    return Integral(f, (x, 0, 1))


def ray(f, start=0):
    return Integral(f, (x, start, oo))


def square(f):
    return Integral(f, (y, 0, 1), (x, 0, 1))


def series(f, start=1):
    return Sum(f, (k, start, oo))


def at(expression, **values):
    """Leave the values to `evaluate`, so that SymPy does not see them."""
    return expression, {s: values[s.name] for s in sp.ordered(expression.free_symbols)}


def name(case):
    """Name a test by its expression alone, since an expected value may be very long."""
    is_case = type(case) is tuple or (isinstance(case, sp.Expr) and case.atoms(sp.Symbol))
    return str(case)[:60] if is_case else ""


def value_of(case, digits):
    expression, subs = case if type(case) is tuple else (case, None)
    return numeric.evaluate(expression, subs, digits=digits)


def assert_right(value, expected, digits):
    with mpmath.workdps(digits + 20):
        right = mpmath.mpmathify(expected if type(expected) is str else sp.N(expected, digits + 15))
        assert abs(value - right) <= abs(right) / 10**digits


# SymPy would rewrite or generalise each of these, or the form changes far away.
TRAPS = [
    (Integral(cos(200 * sqrt(Abs(x**2 - 1) + 1)), (x, 2, 3)), (sin(600) - sin(400)) / 200),
    (at(series(binomial(m - k, m - k) / 2**k, 0), m=20), 2 - Q(1, 2**20)),
    (at(binomial(m, k), m=-3, k=20000), 200030001),
    (at(1 / factorial(m) + 1, m=-1), 1),
    (at(Sum(1 / (factorial(k) * factorial(m - k)), (k, 0, 10)), m=3), Q(4, 3)),
    (series(binomial(-3, k) / 4**k, 0), Q(64, 125)),
    (at(floor(log(x, 2) + 1), x=8), 4),
    (at(sp.KroneckerDelta(m, k, (0, 3)) + 1, m=5, k=5), 1),
    (at(log(a**4), a=(1 + I) / sqrt(2)), I * pi),
    (sp.hyper([1, Q(4751, 10)], [], Q(-1, 156)) / 156, "0.0015864258352111211449"),
    (series(Heaviside(k - 5000, 1) / k**2), zeta(2, 5000)),
    (series(Piecewise((1, k < 5000), (0, True)) / k**2), sp.harmonic(4999, 2)),
    (series(1 / k**2 + exp(-((k - 30000) ** 2))), "3.4175712716748785895"),
    (ray(exp(-(10**80) * x)), Q(1, 10**80)),
    (ray(exp(-(x**2)) + exp(-((x / 10**40 - 100) ** 2))), sqrt(pi) * (10**40 + HALF)),
    (ray(exp(-x) + exp(-((x - 1000) ** 2))), 1 + sqrt(pi)),
    (unit(DiracDelta(x - Q(1, 3)) + 1), 2),
    (at(Sum(1 / k**2, (k, 1, Piecewise((oo, a > 0), (3, True)))), a=-1), Q(49, 36)),
    (at(Integral(exp(-x), (x, 0, Piecewise((oo, a > 0), (3, True)))), a=-1), 1 - exp(-3)),
    (
        at(Derivative(exp(50) + Piecewise(((exp(x) - 1) / x, x > 0), (1 + x / 2, True)), x), x=0),
        HALF,
    ),
    (at(Derivative(sp.asech(x), x), x=-2), I / sqrt(12)),
]
INTEGRALS = [
    (Integral(floor(x), (x, 0, 3)), 3),
    (Integral(x * Heaviside(x - 1), (x, 0, 3)), 4),
    (unit(Max(x, HALF)), Q(5, 8)),
    (Integral(1 / sqrt(1 - x**2), (x, -1, 1)), pi),
    (ray(x / cosh(x)), 2 * Catalan),
    (ray(x**3 / (exp(x) - 1)), pi**4 / 15),
    (ray(x**3 / (exp(10**9 * x) - 1)), pi**4 / 15 / 10**36),
    (Integral(sin(x) / x, (x, -1, 1)), 2 * sp.Si(1)),
    (ray(exp(-(x**2)), 12), sqrt(pi) * sp.erfc(12) / 2),
    (Integral(exact.cosine_pdf(x), (x, -1, 1)), 1),
    (unit(Sum(x**k, (k, 0, 1499))), sp.harmonic(1500)),
    (ray(exact.length_pdf(2, 2, x)), 1),
    (ray(cos(x) / (1 + x**2)), pi / (2 * E)),
    (ray(sin(x) / x, -oo), pi),
    (ray(sin(10**30 * x) / x), pi / 2),
    (ray(sin(10**9 * x) / x + exp(-x)), pi / 2 + 1),
    (ray(cos(x**3 / 3 + x)), pi * sp.airyai(1)),
    (ray(log(x) * sin(x) / x), -EulerGamma * pi / 2),
    (unit(sin(1 / x)), sin(1) - sp.Ci(1)),
    (ray(exp(-x) * Abs(sin(x))), sp.coth(pi / 2) / 2),
    (Integral(log(1 - cos(x)), (x, -pi, pi)), -2 * pi * log(2)),
    (ray(1 / (x * log(x) ** 2), 2), 1 / log(2)),
    (unit(log(log(1 / x))), -EulerGamma),
    (unit(x ** Q(-999, 1000)), 1000),
    (ray(x ** (I + pi - 1) * exp(-x)), gamma(I + pi)),
    (ray(1 / x - 1 / (x + 1), 1), log(2)),
    (ray((sp.atan(pi * x) - sp.atan(x)) / x), pi * log(pi) / 2),
    (unit(1 / log(x) + 1 / (1 - x)), EulerGamma),
    (Integral(sqrt(sp.tan(x)), (x, 0, pi / 2)), pi / sqrt(2)),
    (unit((5 * x**4 + 1) / sqrt(Abs(x**5 + x - 1))), 4),
    (ray(exp(-cosh(x))), sp.besselk(0, 1)),
    (ray(sp.besselj(0, x)), 1),
    (ray(sp.besselk(0, x) ** 2), pi**2 / 4),
    (ray(sp.erfc(x)), 1 / sqrt(pi)),
    (Integral(sp.airyai(x), (x, -oo, 0)), Q(2, 3)),
    (ray(sp.Ei(-x) ** 2), 2 * log(2)),
    (unit(sp.loggamma(x)), log(2 * pi) / 2),
    (ray(DiracDelta(x**2 - 2) * exp(x), -oo), cosh(sqrt(2)) / sqrt(2)),
    (unit(DiracDelta(2 * x - 1, 1) * exp(x)), -exp(HALF) / 4),
    (Integral(2**p / (p * (p + 1) * (p + 2)), (p, 1 - I * oo, 1 + I * oo)), pi * I / 4),
    (ray(gamma(1 + I * x) * 2 ** (-1 - I * x), -oo), 2 * pi * exp(-2)),
    (Integral(exp(p**2), (p, -I * oo, I * oo)), I * sqrt(pi)),
    (Integral(1 / p, (p, 1, I)), I * pi / 2),
]
# The path runs along a cut or crosses it. No other case notices when a cut goes unchecked.
CUTS = [
    (Integral(sqrt(x) + log(x), (x, -1, 1)), 2 * (1 + I) / 3 - 2 + I * pi),
    (Integral(sp.asin(x), (x, 0, 2)), 2 * sp.asin(2) + sqrt(3) * I - 1),
    (
        Integral(sqrt(-1 + I * x), (x, -1, 2)),
        -2 * I * ((-1 + 2 * I) ** (3 * HALF) + 2 * I - (-1 - I) ** (3 * HALF)) / 3,
    ),
    (
        Integral(log(-1 + I * x), (x, -1, 2)),
        (2 + I) * log(-1 + 2 * I) + (1 - I) * log(-1 - I) - 3 + 2 * pi,
    ),
    (Integral(sqrt(x), (x, 1, 4)), Q(14, 3)),
    (at(Integral(a**x, (x, 1, 2)), a=-1), 2 / (I * pi)),
]
MULTIPLE = [
    (square(Abs(x - y)), Q(1, 3)),
    (Integral(Abs((x - y) * (x - w) * (y - w)), (x, 0, 1), (y, 0, 1), (w, 0, 1)), Q(1, 30)),
    (Integral(Abs(x - y) * exp(-x - y), (x, 0, oo), (y, 0, oo)), 1),
    (Integral(exp(-(x**2) - y**2), (x, -oo, oo), (y, -oo, oo)), pi),
    (Integral(Piecewise((1, x**2 + y**2 < 1), (0, True)), (x, -1, 1), (y, -1, 1)), pi),
    (Integral(DiracDelta(1 - x**2 - y**2), (x, -oo, oo), (y, -oo, oo)), pi),
    (Integral(floor(x + y), (y, 0, 1), (x, 0, 2)), 2),
    (Integral(DiracDelta(1 - x - y) * sqrt(x * y) * Abs(x - y), (x, 0, oo), (y, 0, oo)), Q(1, 6)),
    (Integral(sigma[1] * sigma[2], (sigma[2], 1, sigma[1]), (sigma[1], 1, 3)), 8),
]
SERIES = [
    (series(zeta(k) - 1, 2), 1),
    (Product(zeta(k), (k, 2, oo)), "2.2948565916733137942"),
    (series(1 / (k**2 + 1), -oo), pi * sp.coth(pi)),
    (series(1 / (k**2 + 10**20), -oo), pi * sp.coth(pi * 10**10) / 10**10),
    (series(1 / (k**2 + pi**2), -oo), sp.coth(pi**2)),
    (series(cos(pi * k / 20) / k**2), 683 * pi**2 / 4800),
    (series(sp.harmonic(k) / (k + 1) ** 5, 0), 3 * zeta(6) / 4 - zeta(3) ** 2 / 2),
    (series(sp.harmonic(k) ** 2 / k**2), 17 * pi**4 / 360),
    (series((-1) ** k / sqrt(k)), (sqrt(2) - 1) * zeta(HALF)),
    (series((-1) ** (k * (k + 1) / 2) / k), -pi / 4 - log(2) / 2),
    (series(sin(k) / k), (pi - 1) / 2),
    (series(1 / k - log(1 + 1 / k)), EulerGamma),
    (series(sp.atan(2 / k**2)), 3 * pi / 4),
    (series(binomial(2 * k, k) / 4**k / (k + 1), 0), 2),
    (series(10 ** (6 * k) / factorial(k), 0), exp(10**6)),
    (series(Q(99999, 100000) ** k / sqrt(k) ** 4), sp.polylog(2, Q(99999, 100000))),
    (series(sp.Mod(k, 2) / k**2), pi**2 / 8),
    (series(sp.fibonacci(k) / 3**k), Q(3, 5)),
    (Product(4 * k**2 / (4 * k**2 - 1), (k, 1, oo)), pi / 2),
    (Product(cos(1 / 2**k), (k, 1, oo)), sin(1)),
    (Product((1 + 1 / k) * exp(-1 / k), (k, 1, oo)), exp(-EulerGamma)),
    (sp.hyper([1, 1, 1], [2, 2], 1), pi**2 / 6),
    (sp.hyper([1, 1, 1], [2, 2], 3), sp.polylog(2, 3) / 3),
    (Limit((1 + 1 / x) ** x, x, oo), E),
    (Limit(factorial(n) * exp(n) / n ** (n + HALF), n, oo), sqrt(2 * pi)),
    (Limit(zeta(x) - 1 / (x - 1), x, 1), EulerGamma),
]


@pytest.mark.parametrize(
    ("case", "expected"), TRAPS + CUTS + MULTIPLE + one_in(2, INTEGRALS + SERIES), ids=name
)
def test_proved_values(case, expected):
    digits = 19 if type(expected) is str else 25
    assert_right(value_of(case, digits), expected, digits)


@pytest.mark.parametrize(
    ("case", "expected"),
    [
        (unit(x * floor(1 / x)), pi**2 / 12),
        (square(1 / (1 + x**2 * y**2)), Catalan),
        (square(x * (1 + x * y - exp(-y)) / y), Q(1, 3) + (EulerGamma - sp.Ei(-1)) / 2),
        (unit(sp.polylog(2, x) / x), zeta(3)),
        (series(sp.LambertW(1 / k) - sp.LambertW(1 / (k + 1))), sp.LambertW(1)),
        (Sum(1 / m**k, (k, 2, oo), (m, 2, oo)), 1),
        (Limit(exact.sl_integral(3, x, "frobenius") / x**6, x, oo), Q(1, 48)),
        (
            at(Derivative(unit(Piecewise((1, x < a), (0, True))) / 10**9 + a, a), a=HALF),
            1 + Q(1, 10**9),
        ),
        (at(Derivative(series(sin(k * a) / k), a), a=1), -HALF),
        slow(ray(sin(x) / (x * (2 + cos(x)))), pi * (2 - sqrt(3)) / (3 - sqrt(3))),
        slow(ray((sp.frac(x) - HALF) / x, 1), log(2 * pi) / 2 - 1),
        slow(square(Abs(x - y) / sqrt(x * y)), Q(4, 3)),
        slow(Integral(exp(-(x**2) - x * y - y**2), (x, -oo, oo), (y, -oo, oo)), 2 * pi / sqrt(3)),
        slow(
            Integral((1 + x + y + w) ** -3, (w, 0, 1 - x - y), (y, 0, 1 - x), (x, 0, 1)),
            log(2) / 2 - Q(5, 16),
        ),
        slow(
            Integral(exact.sl_integral(3, x, "fro").diff(x), (x, 0, 3)), "8.23196738242689037631131"
        ),
    ],
    ids=name,
)
def test_estimated_values(case, expected):
    with pytest.warns(UnprovedWarning):
        assert_right(value_of(case, 15), expected, 15)


def test_a_varying_order_keeps_its_imaginary_part_on_the_cut():
    with mpmath.workdps(20):
        expected = mpmath.quad(lambda s: mpmath.gammainc(s, -1), [1, 2], method="gauss-legendre")
        value = value_of(at(Integral(sp.uppergamma(x, a), (x, 1, 2)), a=-1), 15)
        assert abs(value - expected) < 1e-14


@pytest.mark.parametrize(
    "expression",
    [
        Integral(1 / x, (x, -1, 1)),
        Integral(sp.tan(x), (x, 0, 2)),
        Integral(1 / (x**2 - 2), (x, 0, 2)),
        ray(sin(x)),
        ray(1 / (x * log(x)), 2),
        ray(exp(-x) / (sp.LambertW(x) - 5) ** 2),
        series((-1) ** k),
        series((-1) ** floor(k / 2)),
        series(1 / (k * log(k)), 2),
        series(factorial(k) / 1000**k),
        Product(1 - 1 / k, (k, 2, oo)),
    ],
    ids=str,
)
def test_what_diverges_says_so(expression):
    with pytest.raises(AccuracyError, match=" diverges"):
        numeric.evaluate(expression)


PEAK = (x - Q(1, 3)) ** 2 + (y - Q(1, 3)) ** 2


@pytest.mark.parametrize(
    "case",
    [
        at(Piecewise((1, p > 0), (0, True)), p=I),
        at(series(binomial(m, k) * p**k * (1 - p) ** (m - k), 0), m=20, p=1),
        at(Derivative(sp.acot(x), x), x=0),
        Limit(Abs(x) / x, x, 0, "+-"),
        Limit(sin(x), x, oo),
        series(1 / (k - 5000) ** 2),
        Integral(DiracDelta(x, 1) * Heaviside(x), (x, -1, 1)),
        unit(DiracDelta(x, 1)),
        # An extrapolation would see one step, a falling stretch of terms, or no pole.
        series(floor(log(k) / log(10)) / k**2),
        series(sp.hermite(k, 1) / 100**k),
        series(1 / (2**k * sin(pi * k / 200))),
        series(1 / k**2 + 1 / (10**40 * k * sp.LambertW(k))),
        ray(Max(sin(x), Q(999, 1000) + 1 / x) / x**2, 1),
        ray(exp(-(x**2)) * sp.harmonic(50 - x)),
        at(unit(sp.tanh(10**8 * (x - Q(1, 3)) ** 2) * sp.elliptic_f(x, a)), a=0),
        slow(ray((sp.sign(sin(x)) + Q(1, 10**25)) / x, 1)),
        slow(square(sp.tanh(10**6 * PEAK))),
        slow(square(1 + 10**8 * exp(-(10**8) * (PEAK + x * y - Q(1, 9)) ** 2))),
        slow(square((x**2 - y**2) / (x**2 + y**2) ** 2)),
        slow(Integral(exp(-((y * (y - 30 - x)) ** 2)), (y, 0, oo), (x, 0, 1))),
    ],
    ids=name,
)
def test_what_has_no_value_or_no_sound_estimate_raises(case):
    with pytest.raises(AccuracyError):
        value_of(case, 15)


def test_a_zero_with_no_closed_form_stays_inside_its_ball():
    g = exp(x / 2) - x - Q(7, 9)  # It is 0 at 0.52 and 2.15.
    integral = Integral(g.diff(x) * log(Abs(g)), (x, 0, 3))
    primitive = g * log(Abs(g)) - g
    for digits in (20, 55):
        assert_right(
            value_of(integral, digits), primitive.subs(x, 3) - primitive.subs(x, 0), digits
        )


def test_many_digits_and_arrays_of_parameters():
    assert_right(value_of(ray(x / cosh(x)), 120), 2 * Catalan, 120)
    assert_right(value_of(series((-1) ** k / (2 * k + 1), 0), 2000), pi / 4, 2000)
    transform = numeric.lambdify(a, ray(x ** (a - 1) / (1 + x)))
    assert transform([0.5, 0.25]) == pytest.approx(
        [float(pi), float(pi * sqrt(2))], rel=1e-15, abs=0
    )


@pytest.mark.parametrize("seed", [*range(12), *map(slow, range(12, 120))])
def test_a_generated_case_is_right_or_refused(seed):
    assert outcome(seed) in ("proved", "estimated", "diverges", "refused")
