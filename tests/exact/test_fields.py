"""The complex and quaternion fields, and the rings Z[i] and Z[omega]."""

import math
import pickle

import mpmath as mp
import numpy as np
import pytest
import sympy as sp
from flint import arb
from independent import close, sl_quadrature

from selbergvol import claims, exact, laws, numeric
from selbergvol._engine.numbers.balls import working_precision
from selbergvol._family import Family
from selbergvol.errors import InputError, LimitError
from selbergvol.exact._door import ball_transform
from selbergvol.mellin._door import by_residues

R, N = sp.symbols("R N")
BETAS = {"complex": 2, "quaternion": 4}
each_field = pytest.mark.parametrize("field", BETAS)
each_norm = pytest.mark.parametrize("norm", ["operator", "frobenius"])


@each_field
@each_norm
@pytest.mark.parametrize("n", [2, 3])
def test_the_defining_integral(n, norm, field):
    expected = sl_quadrature(n, 2.25, norm, beta=BETAS[field])
    assert close(float(exact.sl_integral(n, "9/4", norm, field=field)), expected, 10)
    values = numeric.sl_integral(n, np.full(20, 2.25), norm, field=field)
    np.testing.assert_allclose(values, expected, rtol=1e-10)


@each_field
def test_the_mean_polynomial(field):
    def integral(observable):
        return sl_quadrature(3, 1.5, "operator", observable, BETAS[field])

    mean = integral(lambda sigma: math.prod(3 - value**2 for value in sigma))
    mean /= integral(lambda sigma: 1)
    assert close(float(exact.charpoly(3, 1.5, 3, field=field)), mean, 10)
    assert close(np.prod(3 - numeric.charpoly_zeros(3, 1.5, field=field)), mean, 10)


@each_field
@each_norm
def test_volumes_by_the_cone_over_the_ball(norm, field):
    """The matrices with |det| <= 1 whose direction is in the ball have a Lebesgue volume."""
    n, beta, size = 2, BETAS[field], 40_000
    z, w = np.random.default_rng(0).normal(size=(2, size, n, n, 2)) @ [1, 1j]
    matrices = z if beta == 2 else np.block([[z, w], [-w.conj(), z.conj()]])
    values = np.linalg.svdvals(matrices)[:, :: beta // 2]
    values /= values.prod(axis=1, keepdims=True) ** (1 / n)
    reach, dimension = np.linalg.norm(values, axis=1), beta * n * n
    inside = (values[:, 0] if norm == "operator" else reach) <= 1.8
    cone = math.pi ** (dimension / 2) / math.gamma(dimension / 2 + 1) * reach**dimension * inside
    weights = cone * beta * n / (2 * math.pi if beta == 2 else 1)
    error = weights.std() / size**0.5
    assert error < 0.02 * weights.mean()
    assert abs(numeric.sl_volume(n, 1.8, norm, field=field) - weights.mean()) < 4 * error


@pytest.mark.parametrize(("n", "field"), [(40, "complex"), (25, "quaternion")])
def test_large_closed_forms_begin_as_an_integral_over_a_simplex(n, field):
    """Near R = 1 the logarithms of the singular values, measured from log R, fill a simplex."""
    beta, gap = BETAS[field], mp.mpf(10) ** -12
    with mp.workdps(30):
        dimension = n - 1 + beta * n * (n - 1) // 2
        gamma = mp.mpf(beta) / 2
        laguerre = mp.fprod(
            mp.gamma(1 + j * gamma) * mp.gamma(1 + (j + 1) * gamma) / mp.gamma(1 + gamma)
            for j in range(n)
        )
        simplex = laguerre / mp.factorial(n) / mp.factorial(dimension)
        expected = simplex * 2 ** (dimension - n + 1) * (n * gap) ** dimension
    assert close(numeric.sl_integral(n, "1 + 1e-12", field=field, digits=15), expected, 7)


@each_field
@pytest.mark.parametrize("n", [2, 3, 6])
def test_the_tail_bounds_hold_at_a_low_precision(n, field):
    transform = ball_transform(Family(n, "frobenius", field))
    for x in (0.999, 0.51, 0.49, 0.01):
        radius = arb(math.sqrt(n * x ** (-1 / n)))
        for order in (0, 3):
            with working_precision(600):
                tight = by_residues(transform, order).enclose(radius)
            assert tight.rel_accuracy_bits() > 200
            for bits in (30, 100):
                with working_precision(bits):
                    assert by_residues(transform, order).enclose(radius).contains(tight)


@each_field
def test_the_two_series_meet(field):
    below, above = (
        numeric.sl_integral(
            5, sp.sqrt(5) * (2 + step) ** sp.Rational(1, 10), "fro", field=field, digits=40
        )
        for step in (-sp.Rational(1, 10**45), sp.Rational(1, 10**45))
    )
    assert close(below, above, 39)


def test_the_frobenius_function_keeps_its_field():
    integral = pickle.loads(pickle.dumps(exact.sl_integral(2, R, "fro", field="C")))
    plane = R**2 * sp.sqrt(R**4 - 4) / 4 - sp.acosh(R**2 / 2)
    assert str(integral.diff(R)) == "FrobeniusIntegral(2, R, 1, field='complex')"
    assert sp.latex(integral) == r"\hat{I}_{2,\mathbb{C}}\left(R\right)"
    for form in (integral, integral.rewrite(sp.meijerg), sp.nfloat(integral)):
        assert close(form.diff(R, 2).subs(R, 3.0), plane.diff(R, 2).subs(R, 3).evalf(20), 14)
    assert sp.limit(integral - R**4 / 4 + 2 * sp.log(R), R, sp.oo) == -sp.S.Half
    edge = sp.limit(integral / (R - sp.sqrt(2)) ** sp.Rational(3, 2), R, sp.sqrt(2))
    near = (plane / (R - sp.sqrt(2)) ** sp.Rational(3, 2)).subs(R, sp.sqrt(2) + sp.S(10) ** -20)
    assert close(edge.evalf(20), numeric.evaluate(near, digits=20), 15)
    assert claims.compare(integral, plane).status == "confirmed"
    assert claims.compare(integral, exact.sl_integral(2, R, "fro", field="H")).status == "refuted"
    assert exact.FrobeniusIntegral(3, R, 0, field="R").args == (3, R)


@each_field
@each_norm
def test_a_symbol_for_n(norm, field):
    waiting = pickle.loads(pickle.dumps(exact.sl_volume(N, R, norm, field=field)))
    assert waiting != exact.sl_volume(N, R, norm)
    slope = exact.sl_volume(3, R, norm, field=field).diff(R).subs(R, 2.5)
    assert close(waiting.diff(R).subs(N, 3).subs(R, 2.5), slope, 14)
    assert close(sp.lambdify((N, R), waiting.diff(R))(3, 2.5), slope, 14)


def test_compare_keeps_to_the_limit_of_the_field():
    sides = (exact.sl_integral(N, R, field=field) for field in BETAS)
    assert "N <= 50" in str(claims.compare(*sides))


def test_a_law_keeps_its_field():
    law = pickle.loads(pickle.dumps(laws.sl_norm(3, 2, field="H")))
    share = sl_quadrature(3, 1.9, "operator", beta=4) / sl_quadrature(3, 2, "operator", beta=4)
    assert (law.cdf(1.9), law.ppf(share)) == pytest.approx((share, 1.9), rel=1e-10)


@pytest.mark.parametrize(
    ("ring", "character", "count"),
    [("gaussian", [0, 1, 0, -1], 411_048), ("eisenstein", [0, 1, -1], 737_868)],
)
def test_the_constants_of_a_ring(ring, character, count):
    with mp.workdps(40):
        zetas = mp.fprod(mp.zeta(k) * mp.dirichlet(k, character) for k in range(2, 10))
        expected = (mp.sqrt(len(character)) / 2) ** 80 * zetas
    for covolume in (exact.covolume(9, ring=ring), exact.covolume(N, ring=ring).subs(N, 9)):
        assert close(covolume.evalf(35), expected, 34)
        assert close(numeric.evaluate(covolume, digits=35), expected, 34)
    assert close(sp.lambdify(N, exact.covolume(N, ring=ring))(9), expected, 15)
    # The counts are those of SL_2 with a squared Frobenius norm up to 200, by enumeration.
    assert close(float(exact.counting_constant(2, "fro", ring=ring)) * 200**2, count, 2)


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: exact.sl_volume(2, R, "two-sided", field="C"), InputError, "real matrices only"),
        (lambda: exact.sl_volume(N, R, "two-sided", field="H"), InputError, "real matrices only"),
        (lambda: exact.counting_constant(2, "two-sided", ring="gaussian"), InputError, "real"),
        (lambda: numeric.sl_volume(2, 2, field="octonion"), InputError, "field must be one of"),
        (lambda: laws.sl_norm(2, 2, field=2), TypeError, "field must be one of"),
        (lambda: exact.covolume(2, ring="hurwitz"), InputError, "ring must be one of"),
        (lambda: exact.sl_integral(71, R, field="C"), LimitError, "limit of 70"),
        (lambda: exact.FrobeniusIntegral(26, R, field="H"), LimitError, "limit of 25"),
        (lambda: exact.FrobeniusIntegral(3, R, 0, 3), InputError, "1, 2 or 4"),
        (lambda: exact.residues(2, R, "fro", field="C"), InputError, "infinitely many"),
    ],
)
def test_refusals(call, error, words):
    with pytest.raises(error, match=words):
        call()
