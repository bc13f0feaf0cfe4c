"""Closed forms for each singular value, the condition number, and the limit of large N."""

import pickle

import numpy as np
import pytest
import sympy as sp
from flint import fmpq, fmpq_mat
from sweeps import slow

from selbergvol import exact, numeric
from selbergvol._family import FIELDS
from selbergvol.errors import InputError, InputTypeError, LimitError
from selbergvol.exact._subset_sums import subset_poles, subset_sums

R, t, a, x, K = sp.symbols("R t a x K", positive=True)

# From term-by-term integration, with no Pfaffian.
VALUES = [
    (3, 2, "5/4", "real", "0.5063036846309814989160624"),
    (4, 4, "7/20", "real", "0.4854983513414917041912567"),
    (4, 3, "1", "complex", "0.4566089020858059697246574"),
    (3, 3, "2/5", "quaternion", "0.640555078894255978059592"),
]


@pytest.mark.parametrize(("n", "k", "point", "field", "value"), VALUES)
def test_values_from_direct_integration(n, k, point, field, value):
    found = (
        exact.singular_value_cdf(n, k, 2, point, field=field),
        exact.singular_value_cdf(n, k, R, t, field=field).subs({R: 2, t: sp.S(point)}),
        sp.S(numeric.singular_value_cdf(n, k, 2, point, field=field, digits=30)),
    )
    assert all(abs(each.evalf(30) - sp.Rational(value)) < 1e-24 for each in found)


def weighted_determinant(n, beta, s, radius, point, z):
    """Return the transform by Andreief, or its square by de Bruijn, with the weight z above t."""

    def single(power):
        return (z * radius**power + (1 - z) * point**power) / power

    def ordered(p, q):  # The integral of u**(p-1) v**(q-1) w(u) w(v) over u > v.
        below = point ** (p + q) / (p + q)
        above = (radius ** (p + q) - point ** (p + q)) / (p + q)
        return (below + z * z * above + z * (1 - z) * point**q * (radius**p - point**p) / p) / q

    if beta == 2:
        rows = [[single(s + 2 * (i + j)) for j in range(n)] for i in range(n)]
    elif beta == 4:
        span = range(2 * n)
        rows = [[(j - i) * single(s + 2 * (i + j - 1)) for j in span] for i in span]
    else:
        powers = range(s + 2 * n - 2, s - 1, -2)
        rows = [[ordered(p, q) - ordered(q, p) for q in powers] for p in powers]
        if n % 2:
            border = list(map(single, powers))
            rows = [[*row, b] for row, b in zip(rows, border, strict=True)]
            rows.append([*(-b for b in border), 0])
    return fmpq_mat(rows).det()


@pytest.mark.parametrize("beta", [1, 2, 4])
@pytest.mark.parametrize("n", [2, 3, 4, 5])
def test_subset_sums_expand_the_determinant_and_the_pfaffians(n, beta):
    s, radius, point, z = 5, fmpq(7, 3), fmpq(4, 5), fmpq(2, 7)
    total, growth = fmpq(0), beta * n * (n - 1)
    for d in range(n + 1):
        pairs = d // 2 if beta == 1 else 0
        weight = z ** (n - d) * (1 - z) ** (d - pairs) * (1 + z) ** pairs
        for (_, p), top in subset_sums(n, beta, d, d).items():
            total += weight * top(s) * radius ** ((n - d) * s + growth - p) * point ** (d * s + p)
    for pole, order in subset_poles(n, beta).items():
        total /= fmpq(s - pole) ** order
    ours = {1: total**2, 2: total, 4: (total / 2**n) ** 2}[beta]
    assert ours == weighted_determinant(n, beta, s, radius, point, z)


@pytest.mark.parametrize("field", FIELDS)
def test_the_largest_is_a_ratio_of_volumes(field):
    ratio = exact.sl_integral(4, "3/2", field=field) / exact.sl_integral(4, 2, field=field)
    ours = exact.singular_value_cdf(4, 1, 2, "3/2", field=field)
    assert sp.cancel(sp.expand_log(ours - ratio, force=True)) == 0


@pytest.mark.parametrize("k", [2, slow(4), slow("any")])
def test_formulas_keep_their_digits_as_users_treat_them(k):
    cdf, pdf = (f(4, k, R, t) for f in (exact.singular_value_cdf, exact.singular_value_pdf))
    radius, point = 1.001, 0.9998
    density = numeric.singular_value_pdf(4, k, radius, point)
    for formula in (pdf, cdf.diff(t), pickle.loads(pickle.dumps(pdf))):
        assert float(formula.subs({R: radius, t: point})) == pytest.approx(density, rel=1e-14)
    points = np.array([0.5, point, 1.0005, radius, 2])
    expected = numeric.singular_value_cdf(4, k, radius, points)
    assert sp.lambdify((R, t), cdf)(radius, points) == pytest.approx(expected, rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("n", "k", "point", "cdf", "pdf"),
    [
        (3, 2, -1, 0, 0),
        (3, 2, "1/2", 0, 0),
        (3, 2, 4, 1, 0),
        (3, 3, "1/16", 0, 0),
        (3, 3, 1, 1, 0),
        (2, "any", 1, "1/2", 0),
        (2, 2, "1/4", 0, "136/15"),  # The density is 32 (t**-3 - t) / 225.
        (2, 1, 4, 1, "17/30"),
        (2, 1, 5, 1, 0),
    ],
)
def test_the_ends_of_the_support(n, k, point, cdf, pdf):
    for name, value in (("singular_value_cdf", sp.S(cdf)), ("singular_value_pdf", sp.S(pdf))):
        formula = getattr(exact, name)
        assert formula(n, k, 4, point) == formula(n, k, R, t).subs({R: 4, t: sp.S(point)}) == value
        assert getattr(numeric, name)(n, k, 4, point) == float(value)


@pytest.mark.parametrize("function", [exact.singular_value_cdf, numeric.singular_value_pdf])
def test_refusals(function):
    for n, options in ((15, {}), (9, {"field": "H"}), (3, {"norm": "frobenius"})):
        with pytest.raises(LimitError, match=r"sampling.*limit_spectrum"):
            function(n, 1, 2, 1, **options)
    for arguments in ((1, 1, 2, 1), (3, 0, 2, 1), (3, 4, 2, 1), (3, "all", 2, 1), (3, 1, 1, 1)):
        with pytest.raises(InputError):
            function(*arguments)
    with pytest.raises(InputTypeError):
        function(3, None, 2, 1)


def test_condition_number():
    printed = (K**2 + 4 + K**-2) * sp.log(K) / 6 - (K**2 - K**-2) / 4
    assert sp.expand(exact.condition_integral(3, K) - printed) == 0
    # In SL_2 the condition number is the square of the norm.
    assert sp.expand(exact.condition_volume(2, R**2) - exact.sl_volume(2, R)) == 0
    assert [exact.condition_integral(n, bound) for n in (1, 3) for bound in ("1/2", 1)] == [
        0,
        1,
        0,
        0,
    ]
    with pytest.raises(LimitError):
        exact.condition_integral(19, K)


def test_limit_curve_is_the_known_one():
    def energy(y):
        return y**2 * sp.log(y) / 2

    log = sp.log
    known = {
        "operator": (
            (a * log(a) + (a + 2) * log(a + 2)) / 2 - (a + 1) * log(a + 1),
            energy(a + 1) - (energy(a) + energy(a + 2)) / 2,
        ),
        "frobenius": (
            (1 + a * log(a) - a * log(a + 1)) / 2,
            (energy(a + 1) - energy(a) - (a + 1) * log(a + 1) - (a + 1) / 2) / 2,
        ),
    }
    for norm, (log_radius, rest) in known.items():
        radius, rate, _ = exact.limit_curve(a, x, norm)
        assert sp.expand(log(radius) - log_radius) == 0
        assert sp.expand(rate - (1 + a) * log_radius - rest) == 0
    assert exact.limit_curve(0, "1/2") == (2, 0, 2 / sp.pi)
    assert exact.limit_curve(0, 2, "fro") == (sp.sqrt(sp.E), sp.Rational(1, 4), 1 / (2 * sp.pi))
    assert [exact.limit_curve(1, point).density for point in ("1/9", 0, 1, 2)] == [0] * 4


def test_limit_curve_keeps_its_digits_as_the_radius_nears_one():
    # log R = 1 / (2 (a + 1)) + O(a**-3).
    for radius in (
        exact.limit_curve(10**12, x).radius,
        exact.limit_curve(a, x).radius.subs(a, 1e12),
    ):
        assert float(radius) == pytest.approx(1 + 5e-13, rel=1e-15)
    for arguments in ((-1, x), (1, x, "two-sided")):
        with pytest.raises(InputError):
            exact.limit_curve(*arguments)
