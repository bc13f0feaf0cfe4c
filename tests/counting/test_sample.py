import itertools
import math
from collections import Counter

import numpy as np
import pytest
import sympy as sp
from flint import fmpz_mat
from scipy import stats

from selbergvol import counting, reduction, sampling
from selbergvol.counting import _integer_points, _sample
from selbergvol.errors import InputError, InputTypeError, LimitError

LEVEL = 1e-5
GOLDEN = "(1 + sqrt(5))/2"


def tally(arrays):
    return Counter(map(tuple, np.reshape(arrays, (len(arrays), -1)).tolist()))


def assert_uniform(found, outcomes):
    assert len(found) == outcomes
    assert stats.chisquare(list(found.values())).pvalue > LEVEL


def points_in_ball(dimension, square):
    side = range(-math.isqrt(square), math.isqrt(square) + 1)
    points = np.array(list(itertools.product(side, repeat=dimension)))
    return points[(points**2).sum(axis=1) <= square]


def norms(matrices, radius, norm):
    return np.linalg.norm(
        matrices.astype(float) / float(radius), {"operator": 2, "frobenius": "fro"}[norm], (1, 2)
    )


@pytest.mark.parametrize(
    ("n", "radius", "norm"),
    [
        (2, 1, "operator"),
        (2, 9, "max"),
        (2, "1 + sqrt(2)", "operator"),
        (2, "1 + sqrt(2) - 1e-60", "two-sided"),
        (2, "sqrt(27)", "frobenius"),
        (3, 1, "max"),
        (3, GOLDEN, "operator"),
        (3, "1 + sqrt(2)", "operator"),
        (3, "sqrt(7)", "frobenius"),
        (4, 2, "frobenius"),
    ],
)
def test_each_matrix_comes_from_exactly_one_proposal(n, radius, norm):
    ball = _sample.sampled_ball(n, radius, norm)
    block, square = ball.cover()
    rows = np.array(
        list(itertools.product(points_in_ball(block, square), repeat=n * (n - 1) // block))
    ).reshape(-1, n - 1, n)
    found = Counter()
    for *choices, pivot in itertools.product(*[(0, 1)] * (n - 1), range(n)):
        proposals = rows, np.tile(choices, (len(rows), 1)), np.full(len(rows), pivot)
        if len(accepted := _sample._accepted(ball, _sample.Proposals(*proposals))):
            found += tally(accepted)
    assert found == tally(list(counting.matrices(n, radius, norm)))


@pytest.mark.parametrize(
    ("n", "radius", "norm"),
    [(2, 3, "max"), (2, 7, "operator"), (3, GOLDEN, "operator"), (3, "sqrt(5)", "frobenius")],
)
def test_uniform_on_the_full_list(n, radius, norm):
    listed = tally(list(counting.matrices(n, radius, norm)))
    found = tally(counting.sample(n, radius, 15 * len(listed), norm, rng=0))
    assert set(found) == set(listed)
    assert_uniform(found, len(listed))


@pytest.mark.parametrize(
    ("n", "radius", "smaller", "norm"),
    [(4, 3, 2.8, "operator"), (5, "sqrt(12)", "sqrt(11)", "fro")],
)
def test_share_of_a_smaller_ball(n, radius, smaller, norm):
    draws = counting.sample(n, radius, 300, norm, rng=0)
    sizes = np.linalg.norm(draws, 2 if norm == "operator" else "fro", (1, 2))
    inside = int((sizes <= float(sp.S(smaller)) + 1e-12).sum())
    share = counting.count(n, smaller, norm) / counting.count(n, radius, norm)
    assert stats.binomtest(inside, len(draws), share).pvalue > LEVEL


@pytest.mark.parametrize(("dimension", "square"), [(1, 2500), (2, 150), (3, 41), (6, 4)])
def test_points_are_uniform_even_with_coarse_tables(monkeypatch, dimension, square):
    for name, value in {"_CELL_BITS": 2, "_BUDGET": 7, "_WEIGHT_BITS": 2}.items():
        monkeypatch.setattr(_integer_points, name, value)
    monkeypatch.setattr(_integer_points, "_cells", _integer_points._cells.__wrapped__)
    listed, rng = tally(points_in_ball(dimension, square)), np.random.default_rng(0)
    found = tally(_integer_points.integer_points(dimension, square, 60 * len(listed), rng))
    assert set(found) == set(listed)
    assert_uniform(found, len(listed))


def assert_every_bit_is_random(draws, radius):
    """The top bits follow the shape of the ball; all the others are fair coins."""
    entries = draws.reshape(len(draws), -1).astype(object)
    places = range(3, int(radius).bit_length() - 7)
    ones = np.array([((entries >> place) & 1).sum(axis=0) for place in places], float)
    worst = abs(2 * ones - len(draws)).max() / len(draws) ** 0.5
    assert 2 * stats.norm.sf(worst) * ones.size > LEVEL


# Both sides of each change from int64 to Python's integers (the result at 2^27, the proposals at
# 2^29.5, the random bits at 2^68), and of the last integer that doubles hold.
@pytest.mark.parametrize(
    "radius", [2**27 - 1, 2**27, 2**29, 2**30, 2**53 + 1, 2**68 - 1, 2**68, 10**100]
)
def test_plane_at_large_radii(radius):
    draws = counting.sample(2, radius, 2500, rng=radius)
    assert draws.dtype == (np.int64 if radius < 2**27 else object)
    (a, b), (c, d) = draws.astype(object).transpose(1, 2, 0)
    assert (a * d - b * c == 1).all()
    assert stats.kstest(norms(draws, radius, "operator") ** 2, "uniform").pvalue > LEVEL
    for modulus, order in {2: 6, 3: 24, 4: 48, 5: 120}.items():
        assert_uniform(tally(draws % modulus), order)
    assert_every_bit_is_random(draws[:400], radius)


# The cofactors of three rows leave int64 at R = 2^30.5.
@pytest.mark.parametrize(
    ("radius", "norm"), [(2**30, "operator"), (2**31, "frobenius"), (10**30, "operator")]
)
def test_space_at_large_radii(radius, norm):
    draws = counting.sample(3, radius, 2000, norm, rng=0)
    assert stats.kstest(norms(draws, radius, norm) ** 6, "uniform").pvalue > LEVEL
    assert_uniform(tally(draws % 2), 168)
    for modulus, primitive_vectors in {3: 26, 4: 56, 5: 124}.items():
        assert_uniform(tally(draws[:, -1] % modulus), primitive_vectors)
        assert_uniform(tally(draws[:, :, 0] % modulus), primitive_vectors)
    assert_every_bit_is_random(draws[:400], radius)


@pytest.mark.parametrize(
    ("n", "radius", "norm", "size"),
    [(4, 10**100, "operator", 60), (5, 10**100, "frobenius", 25), (5, 10**9, "operator", 25)],
)
def test_higher_dimensions_at_large_radii(n, radius, norm, size):
    draws = counting.sample(n, radius, size, norm, rng=0)
    assert {fmpz_mat(matrix.tolist()).det() for matrix in draws} == {1}
    assert stats.kstest(norms(draws, radius, norm) ** (n * n - n), "uniform").pvalue > LEVEL


@pytest.mark.parametrize(("n", "radius"), [(3, 10**300), (8, 5), (2, "sqrt(2)*10**80")])
def test_max_norm(n, radius):
    draws = counting.sample(n, radius, 10, "max", rng=0)
    assert {fmpz_mat(matrix.tolist()).det() for matrix in draws} == {1}
    assert sp.S(radius) / 2 < int(abs(draws).max()) <= sp.S(radius)


def test_against_reduced_haar_matrices():
    """Each matrix of the ball owns a translate of one set of reduced bases in a larger ball."""
    radius, margin = 20, 1.43
    reduced, transforms = reduction.minkowski(sampling.matrices(3, margin * radius, 40_000, rng=0))
    owners = np.linalg.inv(transforms).round()
    theirs = owners[
        (norms(reduced, margin, "operator") <= 1) & (norms(owners, radius, "operator") <= 1)
    ]
    ours = counting.sample(3, radius, 2000, rng=0)
    for first, second in zip(np.linalg.svdvals(ours).T, np.linalg.svdvals(theirs).T, strict=True):
        assert stats.ks_2samp(first, second).pvalue > LEVEL
    for first, second in zip(ours.reshape(-1, 9).T, theirs.reshape(-1, 9).T, strict=True):
        assert stats.ks_2samp(abs(first), abs(second), method="asymp").pvalue > LEVEL


def test_seeds_and_shapes():
    draws = counting.sample(3, 100, 50, rng=7)
    assert (counting.sample(3, "100", 500, rng=np.random.default_rng(7))[:50] == draws).all()
    assert (counting.sample(3, 100, rng=7) == draws[0]).all()
    assert (counting.sample(3, 100, 50, rng=8) != draws).any()
    assert counting.sample(3, 100, 0).shape == (0, 3, 3)
    assert counting.sample(1, 5, 3).tolist() == [[[1]]] * 3
    assert abs(counting.sample(5, "sqrt(5)", norm="frobenius", rng=0)).sum() == 5


@pytest.mark.parametrize(
    ("arguments", "error", "words"),
    [
        ((6, 10), LimitError, "limit of 5"),
        ((9, 10, 1, "max"), LimitError, "limit of 8"),
        ((3, 10, 1, "two-sided"), LimitError, "limit of 2"),
        ((2, 2 * 10**300), LimitError, "1e.300"),
        ((2, 10, 10**15), LimitError, "memory"),
        ((2, "1 - 1e-50"), InputError, "no matrix"),
        ((3, 3**0.5, 1, "frobenius"), InputError, "no matrix"),
        ((2, 0, 1, "max"), InputError, "no matrix"),
        ((2, 10, -1), InputError, "size"),
        ((2, 10, "max"), InputTypeError, "size"),
    ],
)
def test_refusals(arguments, error, words):
    with pytest.raises(error, match=words):
        counting.sample(*arguments)
