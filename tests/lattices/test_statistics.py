import math
import pickle
import tracemalloc
from itertools import combinations

import numpy as np
import pytest
from scipy import special, stats

from selbergvol import lattices, laws, reduction
from selbergvol.errors import InputError, InputTypeError, LimitError


def comparison(run, quantity):
    return next(each for each in run.comparisons if each.quantity == quantity)


def assert_describes(quantity, values):
    """`values` has a row for each lattice."""
    values = values.reshape(len(values), -1)
    assert quantity.mean == pytest.approx(values.mean(), rel=1e-9, abs=1e-12)
    assert quantity.standard_error == pytest.approx(stats.sem(values.mean(axis=1)), rel=1e-7)
    assert (quantity.minimum, quantity.maximum) == pytest.approx((values.min(), values.max()))
    assert np.array_equal(quantity.counts, np.histogram(values, quantity.edges)[0])
    assert (quantity.above, quantity.count) == ((values > quantity.edges[-1]).sum(), values.size)


@pytest.mark.parametrize(
    ("n", "size", "options"), [(3, 70_000, {}), (3, 500, {"R": 9}), (6, 500, {"method": "hecke"})]
)
def test_basis_figures_are_those_of_the_sample(n, size, options):
    run = lattices.statistics(n, size, rng=1, **options)
    bases = lattices.sample(n, size, rng=1, **options)
    lengths = np.linalg.norm(bases, axis=2)
    for i in range(n):
        assert_describes(run[f"length_{i + 1}"], lengths[:, i])
    for i, j in combinations(range(n), 2):
        cosines = (bases[:, i] * bases[:, j]).sum(axis=1) / (lengths[:, i] * lengths[:, j])
        assert_describes(run[f"cosine_{i + 1}_{j + 1}"], cosines)


@pytest.mark.parametrize("n", [3, 11])
def test_vector_figures_are_those_of_the_exact_search(n):
    run = lattices.statistics(n, 30, k=4, rng=2)
    coefficients = reduction.short_vectors(
        bases := lattices.sample(n, 30, rng=2), 40, coefficients=True
    )
    vectors = coefficients @ bases
    lengths = np.linalg.norm(vectors, axis=2)
    volumes = math.pi ** (n / 2) / math.gamma(n / 2 + 1) * lengths**n
    for j in range(4):
        assert_describes(run[f"volume_{j + 1}"], volumes[:, j])
    units = vectors / lengths[:, :, None]
    chords = [
        np.minimum(*(np.linalg.norm(units[:, i] + sign * units[:, j], axis=1) for sign in (1, -1)))
        for i, j in combinations(range(4), 2)
    ]
    angles = math.sqrt(n) * (math.pi / 2 - 2 * np.arcsin(np.transpose(chords) / 2))
    assert_describes(run["angle_1_2"], angles[:, 0])
    assert_describes(run["angles"], angles)
    assert volumes[:, -1].min() > 4
    primitive = np.gcd.reduce(coefficients, axis=2) == 1
    assert_describes(run["primitive_pairs"], (primitive & (volumes <= 4)).sum(axis=1))


@pytest.mark.parametrize(
    ("n", "size", "rate"),
    [
        (2, 100_000, 0.907),
        (3, 100_000, 0.676),
        (4, 100_000, 0.375),
        (5, 50_000, 0.140),
        (6, 20_000, 0.032),
        (7, 5000, 0.0040),
        (8, 1000, 0.00025),
    ],
)
def test_siegel_acceptance_measures_the_covolume(n, size, rate):
    run, predicted = lattices.statistics(n, size, rng=3), lattices.siegel_acceptance(n)
    assert predicted == pytest.approx(rate, rel=0.02)
    assert stats.binomtest(size, round(size / run.acceptance), predicted).pvalue > 1e-5
    found = comparison(run, "acceptance")
    assert (found.observed, found.expected, found.kind) == (run.acceptance, predicted, "exact")
    assert run.passed


@pytest.mark.parametrize(
    ("n", "size", "options"),
    [(2, 10**5, {"method": "hecke"}), (5, 20_000, {"R": 100}), (9, 10_000, {}), (20, 1000, {})],
)
def test_siegel_mean_value_theorem(n, size, options):
    run = lattices.statistics(n, size, k=1, rng=4, **options)
    pairs = run["primitive_pairs"]
    assert abs(pairs.mean - 2 / special.zeta(n)) < 4.5 * pairs.standard_error
    assert run.passed
    assert run.acceptance is None


def test_distance_and_pvalue_are_those_of_scipy():
    for size in (400, 5000):
        found = comparison(lattices.statistics(2, size, rng=5), "length_1")
        first = np.linalg.norm(lattices.sample(2, size, rng=5)[:, 0], axis=1)
        unbinned = stats.kstest(first, laws.length(1).cdf).statistic
        assert unbinned - 2 / 256 <= found.distance <= unbinned
        assert found.pvalue == pytest.approx(stats.kstwo.sf(found.distance, size), rel=0.01)


def test_the_default_ball():
    radii = [lattices.statistics(n, 1, method="ball").R for n in (2, 5, 6, 10)]
    assert radii == [100, 100, 46, 10]


def test_the_count_of_primitive_pairs_has_the_variance_that_its_z_assumes():
    pairs = lattices.statistics(10, 10_000, k=1, rng=4)["primitive_pairs"]
    assert pairs.standard_error**2 * 10_000 == pytest.approx(2 / special.zeta(10), rel=0.08)
    for seed in range(5):
        found = comparison(lattices.statistics(3, 1000, rng=seed), "primitive_pairs")
        assert abs(found.z) <= abs(found.observed - found.expected) / (1.66 / 1000) ** 0.5


def test_a_small_ball_is_caught():
    run = lattices.statistics(3, 50_000, R=4, rng=6)
    assert comparison(run, "length_1").distance == pytest.approx(0.05, abs=0.012)
    assert not run.passed
    assert "FAILED" in str(run)


def test_which_laws_are_exact():
    def kinds(n, k=None):
        return [(c.quantity, c.kind) for c in lattices.statistics(n, 5, k=k, rng=0).comparisons]

    always = [("primitive_pairs", "exact"), ("acceptance", "exact")]
    lengths = [("length_1", "exact"), ("length_2", "exact")]
    assert kinds(2) == [*lengths, ("cosine_1_2", "exact"), *always]
    cosines = [(f"cosine_{pair}", "exact") for pair in ("1_2", "1_3", "2_3")]
    assert kinds(3) == [*lengths, ("length_3", "exact"), *cosines, *always]
    shortest = [("volume_1", "limit"), ("volume_1", "approximate")]
    first = [("length_1", kind) for kind in ("exact", "limit", "approximate")]
    assert kinds(4, k=1) == [*first, *shortest, *always]
    assert kinds(6) == first[1:] + always
    limits = ["volume_2", "angle_1_2", "angle_1_2", "angles", "angles"]
    assert kinds(9, k=2) == [*shortest, *((name, "limit") for name in limits), always[0]]


def test_high_dimensions_approach_the_limits():
    low, high = (lattices.statistics(n, 2000, k=10, rng=7) for n in (5, 20))
    for name in ("volume_1", "volume_10", "angles"):
        assert comparison(high, name).distance < min(0.05, comparison(low, name).distance)
    assert comparison(high, "angles").pvalue is None
    assert low.passed  # Limits are not held against a run.


def test_standard_errors_do_not_mislead():
    plane, space = lattices.statistics(2, 10**4, rng=8), lattices.statistics(3, 10**5, rng=8)
    assert plane["length_2"].standard_error == math.inf
    assert "variance is infinite" in str(plane)
    assert "third moment" in space["length_3"].note
    means = [(plane, 1, 0.68267950), (space, 1, 0.67391), (space, 2, 1.05198), (space, 3, 1.7675)]
    for run, i, mean in means:
        assert abs(run[f"length_{i}"].mean - mean) < 4.5 * run[f"length_{i}"].standard_error
    single = lattices.statistics(3, 1, rng=8)
    assert single["length_1"].standard_error == math.inf
    assert comparison(single, "primitive_pairs").pvalue is None
    assert "too few lattices" in str(lattices.statistics(10, 50, rng=8))


def test_memory_does_not_grow_with_size():
    def peak(size):
        tracemalloc.start()
        try:
            lattices.statistics(2, size, rng=0, workers=1)
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(1_500_000) < 1.25 * peak(150_000)


def test_a_drawn_seed_is_kept():
    run = lattices.statistics(3, 100)
    assert lattices.statistics(3, 100, rng=run.seeds[0]) == run != lattices.statistics(3, 100)
    assert lattices.statistics(3, 100, rng=np.random.default_rng(0)).seeds == (None,)
    assert run.comparisons == pickle.loads(pickle.dumps(run)).comparisons


def test_an_unknown_quantity_lists_the_known():
    with pytest.raises(KeyError, match=r"volume_1.* not gathered; there are length_1, "):
        lattices.statistics(2, 1)["volume_1"]


@pytest.mark.parametrize(
    ("arguments", "error"),
    [
        ({"n": 1}, InputError),
        ({"n": 51}, LimitError),
        ({"size": 0}, InputError),
        ({"size": None}, InputTypeError),
        ({"size": 10**15}, LimitError),
        ({"k": 0}, InputError),
        ({"k": 101}, LimitError),
        ({"workers": 0}, InputError),
        ({"executor": "dask"}, InputTypeError),
        ({"rng": -1}, InputError),
        ({"checkpoint": 3}, InputTypeError),
    ],
)
def test_refusals(arguments, error):
    with pytest.raises(error):
        lattices.statistics(**{"n": 3, "size": 10} | arguments)
