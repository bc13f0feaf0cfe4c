import ctypes
import itertools

import mpmath
import numpy as np
import pytest
from scipy import stats
from sweeps import slow

from selbergvol import sampling
from selbergvol._base import threads
from selbergvol._base.jit import Kernel
from selbergvol.errors import InputError, InputTypeError, LimitError
from selbergvol.sampling import _bands, _independent
from selbergvol.sampling._ball import checked_ball
from selbergvol.sampling._bands import band_singular_values, draw_bands
from selbergvol.sampling._rotations import rotated_rows

LEVEL = 1e-5


@pytest.mark.parametrize(
    ("n", "radius", "norm", "size"),
    [
        (2, 100, "operator", 100_000),
        (2, "1.5", "frobenius", 100_000),
        (3, 4, "operator", 200_000),
        (3, "1.01", "operator", 50_000),
        (3, "1+1e-11", "operator", 20_000),
        (3, 2, "frobenius", 100_000),
        (4, "2+1e-10", "frobenius", 20_000),
        (6, 2, "operator", 50_000),
        (10, 4, "frobenius", 20_000),
        (10, "1e20", "operator", 20_000),
        slow(50, 2, "operator", 3000),
        (20, 100, "frobenius", 3000),
    ],
)
def test_draws_follow_the_exact_laws(n, radius, norm, size):
    values = sampling.singular_values(n, radius, size, norm, rng=n)
    assert (np.diff(values) <= 0).all()
    report = sampling.check(values, radius, norm, alpha=LEVEL)
    assert report.passed, str(report)


@pytest.mark.parametrize(("radius", "norm"), [(2, "operator"), (5, "operator"), (3, "frobenius")])
def test_every_singular_value_agrees_with_weighted_uniform_points(radius, norm):
    rng = np.random.default_rng(1)
    first, second = rng.uniform(0, radius, (2, 1_000_000))
    points = np.stack([first, second, 1 / (first * second)], axis=1)
    points = points[(np.diff(points) < 0).all(axis=1)]
    points = points[(points**2).sum(axis=1) < radius**2] if norm == "frobenius" else points
    weights = points[:, 2].copy()  # (4.5)
    for j, k in itertools.combinations(range(3), 2):
        weights *= points[:, j] ** 2 - points[:, k] ** 2
    weights /= weights.sum()
    expected = weights @ np.log(points)
    drawn = sampling.singular_values(3, radius, 200_000, norm, rng=2, log=True)
    variance = weights**2 @ (np.log(points) - expected) ** 2 + drawn.var(axis=0) / len(drawn)
    assert (np.abs(drawn.mean(axis=0) - expected) < 4.5 * np.sqrt(variance)).all()


@pytest.mark.parametrize(
    ("n", "radius", "norm"), [(8, 10**6, "op"), (8, 10**6, "fro"), (12, 2, "op")]
)
def test_smallest_value_has_full_relative_accuracy(n, radius, norm):
    ball = checked_ball(n, radius, norm)
    bands = draw_bands(ball, 3, np.random.default_rng(0))
    with mpmath.workdps(120):
        for band, values in zip(bands, band_singular_values(ball, bands), strict=True):
            matrix = mpmath.matrix(np.diag(band[0]) + np.diag(band[1, :-1], 1)) * radius
            assert abs(mpmath.det(matrix) - 1) < 1e-12  # The model's own last entry is right.
            matrix[n - 1, n - 1] /= mpmath.det(matrix)
            true = [float(value) for value in mpmath.svd_r(matrix, compute_uv=False)]
            np.testing.assert_allclose(values, true, rtol=2e-14)


@pytest.mark.parametrize("n", [2, 3, 4, 7])
def test_rotations_are_haar(n):
    ours = rotated_rows(np.tile(np.eye(n), (20000, 1, 1)), np.random.default_rng(0)).mT
    np.testing.assert_allclose(ours @ ours.mT, np.broadcast_to(np.eye(n), ours.shape), atol=1e-14)
    np.testing.assert_allclose(np.linalg.det(ours), 1)
    theirs = stats.special_ortho_group.rvs(n, 20000, random_state=1)
    for statistic in (np.linalg.trace, lambda q: q[:, 0, 0], lambda q: q[:, -1, -1] - q[:, 1, 0]):
        assert stats.ks_2samp(statistic(ours), statistic(theirs)).pvalue > LEVEL


@pytest.mark.parametrize(("n", "norm"), [(2, "op"), (3, "op"), (4, "fro")])
def test_matrices_are_invariant_under_rotation_on_either_side(n, norm):
    one, other = sampling.matrices(n, 4, 40000, norm, rng=0).reshape(2, -1, n, n)
    left, right = stats.special_ortho_group.rvs(n, 2, random_state=0)
    moved = left @ other @ right
    for statistic in (
        np.linalg.trace,
        lambda m: np.linalg.norm(m[:, -1], axis=1),
        lambda m: np.linalg.norm(m[:, :, -1], axis=1),
    ):
        assert stats.ks_2samp(statistic(one), statistic(moved)).pvalue > LEVEL


@pytest.mark.parametrize(
    ("n", "radius", "norm"),
    [(1, 1, "op"), (2, 10**5, "op"), (3, 2000, "op"), (5, 3, "fro"), (50, 2, "op"), (50, 8, "fro")],
)
def test_matrices_have_determinant_one_and_the_same_singular_values(n, radius, norm):
    drawn = sampling.matrices(n, radius, 120, norm, rng=5)
    np.testing.assert_allclose(np.linalg.det(drawn), 1, rtol=1e-5)
    values = sampling.singular_values(n, radius, 120, norm, rng=5)
    np.testing.assert_allclose(np.linalg.svdvals(drawn), values, atol=1e-13 * radius, rtol=0)


@pytest.mark.parametrize(("n", "radius", "norm"), [(2, "1e30", "op"), (6, 10**6, "fro")])
def test_digits_give_matrices_that_doubles_cannot(n, radius, norm):
    with pytest.raises(LimitError, match=r"condition number.*digits="):
        sampling.matrices(n, radius, norm=norm)
    drawn = sampling.matrices(n, radius, 3, norm, rng=0, digits=30)
    assert mpmath.mp.dps == 15
    values = sampling.singular_values(n, radius, 3, norm, rng=0)
    with mpmath.workdps(200):
        for matrix, row in zip(drawn, values, strict=True):
            assert abs(mpmath.det(matrix) - 1) < 1e-30
            true = [float(value) for value in mpmath.svd_r(matrix, compute_uv=False)]
            np.testing.assert_allclose(row, true, rtol=1e-13)


def test_precise_matrices_have_the_law_of_the_doubles():
    precise = np.array([m.tolist() for m in sampling.matrices(3, 4, 1500, rng=0, digits=5)], float)
    doubles = sampling.matrices(3, 4, 20000, rng=1)
    for i, j in np.ndindex(3, 3):
        assert stats.ks_2samp(precise[:, i, j], doubles[:, i, j]).pvalue > LEVEL


def test_logarithms_where_the_smallest_value_underflows():
    with pytest.raises(LimitError, match="log=True"):
        sampling.singular_values(10, 1e200)
    logs = sampling.singular_values(10, 1e200, 5000, rng=0, log=True)
    assert logs[:, -1].max() < -4000
    assert sampling.check(logs, 1e200, log=True, alpha=LEVEL).passed


def test_shapes():
    assert sampling.singular_values(3, 4).shape == (3,)
    assert sampling.singular_values(3, 4, 1).shape == (1, 3)
    assert sampling.matrices(3, 4).shape == (3, 3)
    assert sampling.matrices(3, 4, 0).shape == (0, 3, 3)
    assert sampling.singular_values(200, 3).shape == (200,)
    assert isinstance(sampling.matrices(3, 4, digits=5), mpmath.matrix)


def test_seed_gives_the_same_draws_on_any_number_of_cores(monkeypatch):
    drawn = []
    for cores in (1, 3):
        for module in (threads, _independent):
            monkeypatch.setattr(module, "core_count", lambda cores=cores: cores)
        drawn.append(sampling.matrices(20, 1.5, 3000, rng=7))
    np.testing.assert_array_equal(*drawn)
    assert len(np.unique(drawn[0][:, 0, 0])) == 3000
    rng = np.random.default_rng(0)
    assert (sampling.matrices(3, 4, rng=rng) != sampling.matrices(3, 4, rng=rng)).all()


@pytest.mark.parametrize("function", [sampling.singular_values, sampling.matrices])
@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ((3, 4, 1, "two-sided"), InputError, "metropolis"),
        ((3, 1), InputError, "must exceed 1"),
        ((4, 2, 1, "fro"), InputError, "must exceed 2"),
        ((3, 4, -1), InputError, "size"),
        ((3, 4, 10**14), LimitError, "memory"),
        ((3, 4, 10**400), LimitError, "memory"),
        ((201, 4), LimitError, "200"),
        ((3, None), InputTypeError, "R"),
    ],
)
def test_refusals(function, arguments, error, message):
    with pytest.raises(error, match=message):
        function(*arguments)


@pytest.mark.parametrize("integer", [ctypes.c_int32, ctypes.c_int64])
def test_the_width_of_lapacks_integers_is_found(monkeypatch, integer):
    @ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * 5)
    def dlasq1(n, diagonal, above, work, status):
        integer.from_address(status).value = integer.from_address(n).value

    monkeypatch.setattr(_bands, "_dlasq1", lambda: dlasq1)
    assert np.dtype(_bands._lapack_integer.__wrapped__()) == np.dtype(integer)


def test_a_small_job_draws_the_bits_of_a_large_one(monkeypatch):
    def draws(form):
        monkeypatch.setattr(Kernel, "choose", lambda kernel, seconds: getattr(kernel, form))
        return [
            sampling.singular_values(3, 4, 2000, rng=0),
            sampling.singular_values(12, 1.1, 10, rng=0),
            sampling.matrices(4, 3, 300, "frobenius", rng=0),
            sampling.metropolis(3, 4, 3000, chains=2, warmup=1000, rng=0).samples,
        ]

    for small, large in zip(draws("interpreted"), draws("compiled"), strict=True):
        np.testing.assert_array_equal(small, large)
