import math
from itertools import product

import numpy as np
import pytest
from flint import fmpz_mat
from scipy import special, stats
from sweeps import slow

from selbergvol import lattices, laws, numeric, reduction
from selbergvol.errors import InputError, InputTypeError, LimitError
from selbergvol.lattices import _hecke, _siegel, _vectors
from selbergvol.reduction import _door

RARE = 1e-5


def triangles(bases):
    """Return each basis in its Gram-Schmidt frame."""
    return np.linalg.qr(bases.swapaxes(-1, -2), mode="r").swapaxes(-1, -2)


def lengths(vectors):
    return np.linalg.norm(vectors, axis=-1)


def assert_lll_reduced(bases):
    frames = triangles(bases)
    heights = np.diagonal(frames, 0, 1, 2)
    assert np.abs(np.tril(frames / heights[:, None, :], -1)).max() <= 0.5 + 1e-9
    projected = heights[:, 1:] ** 2 + np.diagonal(frames, -1, 1, 2) ** 2
    assert (projected >= 0.99 * heights[:, :-1] ** 2).all()


@pytest.mark.parametrize("method", ["siegel", "hecke", "ball"])
@pytest.mark.parametrize("n", [1, 2, 3, 4])
def test_low_dimensions_are_minkowski_reduced(n, method):
    bases = lattices.sample(n, 500, method=method, rng=1)
    assert bases.shape == (500, n, n)
    assert np.abs(np.linalg.det(bases) - 1).max() < 1e-12
    assert reduction.is_minkowski_reduced(bases).all()


@pytest.mark.parametrize(
    ("n", "options"),
    [
        (5, {}),
        (8, {}),
        (5, {"R": 100}),
        (7, {"R": 10}),
        (6, {"method": "hecke"}),
        (12, {}),
        (30, {}),
    ],
)
def test_middle_dimensions_are_hkz_reduced(n, options):
    bases = lattices.sample(n, 200 if n < 30 else 10, rng=2, **options)
    assert np.abs(np.linalg.det(bases) - 1).max() < 1e-12
    assert_lll_reduced(bases)
    for frame in triangles(bases[: 5 if n < 30 else 1]):
        for i in range(0, n - 1, 1 if n < 30 else 7):
            shortest = reduction.short_vectors(frame[i:, i:], 1)
            assert lengths(shortest)[0] == pytest.approx(abs(frame[i, i]), rel=1e-10)


@pytest.mark.parametrize(
    ("n", "size"),
    [(3, 5000), (4, 30_000), (5, 60_000), (6, 60_000), slow(7, 30_000), slow(8, 4000)],
)
def test_no_sum_of_rows_of_a_siegel_basis_is_shorter_than_the_first(n, size):
    # A search that leaves out one row spoils only about one basis in 5000.
    bases = _siegel.siegel_bases(n, size, np.random.default_rng(n))[0]
    zero = (0,) * n
    for start in range(n - 1):
        signs = np.array([c for c in product((-1, 0, 1), repeat=n - start) if c > zero[start:]])
        products = (signs[:, :, None] * signs[:, None]).reshape(len(signs), -1).T.astype(float)
        for block in np.array_split(bases[:, start:, start:], size // 1000):
            grams = (block @ block.swapaxes(1, 2)).reshape(len(block), -1)
            assert ((grams @ products).min(axis=1) >= grams[:, 0] * (1 - 1e-12)).all()


@pytest.mark.parametrize("n", [31, 60, slow(100)])
def test_high_dimensions_are_lll_reduced(n):
    bases = lattices.sample(n, 2, rng=3)
    assert np.abs(np.linalg.det(bases) - 1).max() < 1e-12
    assert_lll_reduced(bases)


@pytest.mark.parametrize("n", [2, 3, 5, 11, 40, 61])
def test_hecke_points_are_exactly_the_sublattices_drawn(n):
    limbs = _hecke.first_columns(n, 3, np.random.default_rng(n))
    for drawn, basis in zip(limbs, _hecke.integer_bases(limbs), strict=True):
        prime, *residues = (
            sum(int(limb) << _hecke.LIMB_BITS * i for i, limb in enumerate(column[::-1]))
            for column in drawn.T
        )
        assert prime.bit_length() == max(10 * n, 48)
        assert pow(2, prime - 1, prime) == 1
        rows = [list(map(int, row)) for row in basis]
        assert fmpz_mat(rows).det() == prime
        for first, *rest in rows:
            assert (first - sum(map(math.prod, zip(residues, rest, strict=True)))) % prime == 0


@pytest.mark.parametrize(("n", "k"), [(2, 30), (3, 12), (6, 100), (15, 10), (30, 10)])
def test_short_vectors_are_those_of_the_exact_search(n, k):
    bases, stop = _hecke.hecke_bases(n, 4, np.random.default_rng(4)), _door.never()
    expected = reduction.short_vectors(bases, k)
    _door.block_reduce(bases, _door.search_blocks(n), stop)
    found = _vectors.shortest_vectors(bases, k, stop)[0]
    assert np.minimum(lengths(found - expected), lengths(found + expected)).max() < 1e-9


def test_search_deep_in_the_cusp():
    bases = np.array([np.diag([1e-4, 1e-2, 1e6])])
    vectors, pairs = _vectors.shortest_vectors(bases, 5, _door.never())
    assert lengths(vectors[0]) == pytest.approx(1e-4 * np.arange(1, 6))
    x, y = np.ogrid[-10_000:10_001, 1:100]
    inside = np.hypot(1e-4 * x, 1e-2 * y) <= (3 / math.pi) ** (1 / 3)
    assert pairs[0] == 1 + (inside & (np.gcd(x, y) == 1)).sum()


@pytest.mark.parametrize("method", ["siegel", "hecke", "ball"])
def test_plane_lattices_follow_the_three_laws(method):
    bases = lattices.sample(2, 40_000, method=method, rng=5)
    first, second = lengths(bases).T
    cosines = (bases[:, 0] * bases[:, 1]).sum(axis=1) / (first * second)
    for values, law in (
        (first, laws.length(1)),
        (second, laws.length(2)),
        (cosines, laws.cosine()),
    ):
        assert stats.kstest(values, law.cdf).pvalue > RARE


@pytest.mark.parametrize("method", ["siegel", "hecke", "ball"])
def test_space_lattices_follow_the_known_laws(method):
    minima = lengths(lattices.sample(3, 60_000, method=method, rng=6))
    for k in (1, 2):
        for s in (0.4, 0.6, 0.8, 1.0):
            below = int((minima[:, k - 1] <= s).sum())
            assert stats.binomtest(below, len(minima), numeric.length_cdf(3, k, s)).pvalue > RARE
    assert minima[:, 0].max() <= 2 ** (1 / 6)
    assert minima[:, 2].min() >= 1


@pytest.mark.parametrize(("n", "size"), [(3, 20_000), (4, 20_000), (5, 10_000), (7, 5000)])
def test_methods_agree_on_every_row(n, size):
    def features(bases):
        products = (bases[:, 0] * bases[:, -1]).sum(axis=1)
        return np.column_stack([lengths(bases), products])

    exact = features(lattices.sample(n, size, method="siegel", rng=7))
    for options in ({"method": "hecke"}, {"R": 100 if n < 6 else 20}):
        other = features(lattices.sample(n, size, rng=8, **options))
        assert stats.ks_2samp(exact, other, method="asymp").pvalue.min() > RARE


@pytest.mark.parametrize("method", ["siegel", "hecke", "ball"])
def test_siegel_mean_value_of_a_box_away_from_the_origin(method):
    """No rotation preserves this box, so it tests the orientation too."""
    bases = lattices.sample(4, 3000, method=method, rng=9)
    low, high = np.array([0.3, -0.6, -0.2, -0.7]), np.array([1.0, 0.4, 0.8, 0.3])
    grid = np.stack(np.meshgrid(*[np.arange(-r, r + 1) for r in (9, 4, 2, 2)]), -1).reshape(-1, 4)
    points = (grid @ basis for basis in bases)
    counts = np.array([((low < each) & (each < high)).all(axis=1).sum() for each in points])
    assert abs(counts.mean() - np.prod(high - low)) < 4.5 * stats.sem(counts)


@pytest.mark.parametrize("n", [3, 10])
def test_rows_point_in_uniform_directions(n):
    bases = lattices.sample(n, 4000, rng=10)
    law = stats.beta((n - 1) / 2, (n - 1) / 2, loc=-1, scale=2)
    for row, axis in ((0, 0), (0, -1), (-1, 0), (-1, -1)):
        assert stats.kstest(bases[:, row, axis] / lengths(bases[:, row]), law.cdf).pvalue > RARE


def test_predicted_acceptance():
    assert lattices.siegel_acceptance(2) == pytest.approx(math.pi / math.sqrt(12), rel=1e-15, abs=0)
    expected = 3 * (math.pi / 6) * special.zeta(3) / (2 * math.pi) * (2 * 3 / 4) ** 2
    assert lattices.siegel_acceptance(3) == pytest.approx(expected, rel=1e-14, abs=0)
    assert lattices.siegel_acceptance(1) == 1
    assert lattices.siegel_acceptance(24) > 1e-300


def test_batch_axis_seed_and_threads():
    assert lattices.sample(3).shape == (3, 3)
    assert lattices.sample(3, 1).shape == (1, 3, 3)
    assert lattices.sample(12, 0).shape == (0, 12, 12)
    one = lattices.sample(12, 400, rng=0, workers=1)
    assert np.array_equal(one, lattices.sample(12, 400, rng=np.random.default_rng(0), workers=3))
    assert len(np.unique(one[:, 0, 0])) == 400
    assert not np.array_equal(one, lattices.sample(12, 400, rng=1))


@pytest.mark.parametrize(
    ("n", "options", "method"), [(8, {}, "SIEGEL"), (9, {}, "hecke"), (3, {"R": "7/2"}, "ball")]
)
def test_auto(n, options, method):
    expected = lattices.sample(n, 2, method=method, rng=0, **options)
    assert np.array_equal(lattices.sample(n, 2, rng=0, **options), expected)


@pytest.mark.parametrize(
    ("arguments", "error", "words"),
    [
        ({"n": 0}, InputError, "at least 1"),
        ({"n": 101}, LimitError, "100"),
        ({"n": "3"}, InputTypeError, "integer"),
        ({"n": 9, "method": "siegel"}, LimitError, "hecke"),
        ({"n": 3, "method": "lll"}, InputError, "one of"),
        ({"n": 3, "method": "hecke", "R": 4}, InputError, "no radius"),
        ({"n": 3, "R": 1}, InputError, "exceed 1"),
        ({"n": 3, "R": 1e6}, LimitError, "condition number"),
        ({"n": 3, "R": "1e400"}, LimitError, "limit"),
        ({"n": 10, "R": 100}, LimitError, "smaller R"),
        ({"n": 11, "method": "ball"}, InputError, "needs a radius"),
        ({"n": 3, "size": -1}, InputError, "size"),
        ({"n": 3, "size": 10**15}, LimitError, "memory"),
        ({"n": 3, "rng": "x"}, InputTypeError, "rng"),
        ({"n": 3, "workers": 0}, InputError, "workers"),
    ],
)
def test_refusals(arguments, error, words):
    with pytest.raises(error, match=words):
        lattices.sample(**arguments)
