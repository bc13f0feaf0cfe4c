from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from reduction.lattice_oracles import (
    FCC,
    ball,
    brute_is_reduced,
    brute_minima,
    centred_cube,
    determinant,
    gram_schmidt,
    leech,
    meets_conditions,
    root_a,
    root_d,
    rotation,
    rounded_cell,
    squares,
    twice_e8,
    unimodular,
)

from selbergvol import reduction
from selbergvol.reduction import _ball_points

seeds = st.integers(0, 2**32)


def knapsack(n, bits, rng):
    weights = [int.from_bytes(rng.bytes(bits // 8)) for _ in range(n)]
    return np.column_stack([np.array(weights, dtype=object), np.eye(n, dtype=int)])


@given(seeds, st.integers(1, 6), st.integers(0, 1), st.sampled_from([3, 10**9]))
def test_everything_agrees_with_brute_force(seed, n, extra, reach):
    rng = np.random.default_rng(seed)
    cell = rounded_cell(n, n + extra, rng)
    scrambled = unimodular(n, rng, reach=reach) @ cell
    basis, transform = reduction.minkowski(scrambled)
    assert (transform @ scrambled == basis).all()
    assert determinant(transform) == 1
    assert brute_is_reduced(basis)
    assert reduction.is_minkowski_reduced(basis)
    assert (reduction.minkowski(basis).transform == np.eye(n)).all()
    assert reduction.successive_minima(scrambled, squared=True).tolist() == brute_minima(cell)

    lengths = ball(cell, squares(cell).max())[1][::2]
    vectors = reduction.short_vectors(scrambled, len(lengths))
    assert (squares(vectors) == lengths).all()
    assert len({tuple(v) for v in [*vectors, *-vectors]}) == 2 * len(lengths)

    gram = scrambled @ scrambled.T
    reduced, transform = reduction.minkowski(gram, gram=True)
    assert (transform @ gram @ transform.T == reduced).all()
    assert (reduced.diagonal() == squares(basis)).all()
    assert (
        squares(reduction.short_vectors(gram, len(lengths), gram=True) @ scrambled) == lengths
    ).all()


@pytest.mark.parametrize("n", [2, 3, 4, 5])
def test_the_predicate_agrees_with_the_definition(n):
    rng = np.random.default_rng(n)
    bases = [reduction.lll(rounded_cell(n, n, rng), 0.75).basis for _ in range(60)]
    bases = np.array([basis[np.argsort(squares(basis))] for basis in bases])
    bases[::5, -1] += bases[::5, 0]
    expected = [brute_is_reduced(basis) for basis in bases]
    assert 0 < sum(expected) < len(expected)
    for scaled in (bases, bases * 0.1, bases.astype(object) * 10**30):
        assert reduction.is_minkowski_reduced(scaled).tolist() == expected


@pytest.mark.parametrize("n", [5, 6, 10])
def test_a_minkowski_basis_need_not_attain_the_minima(n):
    scrambled = unimodular(n, np.random.default_rng(0)) @ centred_cube(n)
    assert squares(reduction.minkowski(scrambled).basis).tolist() == [4] * (n - 1) + [n]
    assert reduction.successive_minima(scrambled, squared=True).tolist() == [4] * n


@pytest.mark.parametrize(
    ("cell", "minimum", "pairs"),
    [(root_a(2), 2, 3), (FCC, 2, 6), (root_d(4), 2, 12), (twice_e8(), 8, 120)],
    ids=["A2", "fcc", "D4", "E8"],
)
def test_kissing_numbers(cell, minimum, pairs):
    scrambled = unimodular(len(cell), np.random.default_rng(1)) @ cell
    lengths = squares(reduction.short_vectors(scrambled, pairs + 1))
    assert (lengths[:-1] == minimum).all()
    assert lengths[-1] > minimum
    assert (squares(reduction.minkowski(scrambled).basis) == minimum).all()
    assert (reduction.successive_minima(scrambled, squared=True) == minimum).all()


def test_the_theta_series_of_e8():
    lengths = squares(reduction.short_vectors(twice_e8(), 120 + 1080 + 1))
    assert np.unique(lengths, return_counts=True)[1].tolist() == [120, 1080, 1]


def test_a_walk_resumes_after_each_pause(monkeypatch):
    monkeypatch.setattr(_ball_points, "_FIRST_NODES", 1)
    monkeypatch.setattr(_ball_points, "NODES_BETWEEN_PAUSES", 1)
    assert squares(reduction.minkowski(centred_cube(7)).basis).tolist() == [4] * 6 + [7]
    assert squares(reduction.short_vectors(root_d(5), 21)).tolist() == [2] * 20 + [4]


def test_the_leech_lattice():
    assert abs(determinant(leech())) == 8**12
    assert reduction.successive_minima(leech(), squared=True).tolist() == [32] * 24


def test_a_root_lattice_of_rank_50():
    scrambled = unimodular(50, np.random.default_rng(0), 100, 1) @ root_d(50)
    assert reduction.successive_minima(scrambled, squared=True).tolist() == [2] * 50
    assert (squares(reduction.short_vectors(scrambled, 30)) == 2).all()


@pytest.mark.parametrize("n", [9, 16, 30])
def test_short_vectors_are_those_of_pari(n):
    pari = pytest.importorskip("cypari").pari
    basis = knapsack(n, 8 * n, np.random.default_rng(n))
    lengths = squares(reduction.short_vectors(basis, 40)).tolist()
    gram = pari.matrix(n, n, (basis @ basis.T).ravel().tolist())
    change = gram.qflllgram()
    gram = change.mattranspose() * gram * change
    vectors = gram.qfminim(lengths[-1], 1000, 2)[2]
    assert sorted(int(gram.qfeval(x)) for x in vectors)[:40] == lengths


@pytest.mark.parametrize("sizes", [(2, 2), (1, 3, 2), (5, 5, 5), (1, 13), (13, 1)], ids=str)
@pytest.mark.parametrize("gap", [7, 2**9, 2**14, 10**60], ids=["7", "2^9", "2^14", "10^60"])
def test_layers_of_very_different_scale(sizes, gap):
    n, rng = sum(sizes), np.random.default_rng(3)
    cell, expected, start = np.zeros((n, n + len(sizes)), dtype=object), [], 0
    for layer, size in enumerate(sizes):
        columns = slice(start + layer, start + layer + size + 1)
        cell[start : start + size, columns] = root_a(size).astype(object) * gap**layer
        expected += [2 * gap ** (2 * layer)] * size
        start += size
    scrambled = unimodular(n, rng) @ cell
    basis = reduction.minkowski(scrambled).basis
    assert squares(basis.astype(object)).tolist() == expected
    assert reduction.is_minkowski_reduced(basis)
    assert reduction.successive_minima(scrambled, squared=True).tolist() == expected


@given(seeds, st.integers(2, 4), st.sampled_from([4, 12, 22, 60, 400]))
def test_closest_vectors_across_scales(seed, n, bits):
    rng = np.random.default_rng(seed)
    cell = np.tril(rng.integers(-50, 51, (n, n)), -1) + np.diag(rng.integers(40, 99, n))
    cell = cell.astype(object) * [1 << int(shift) for shift in np.sort(rng.integers(0, bits, n))]
    scrambled = unimodular(n, rng) @ cell
    basis = reduction.minkowski(scrambled).basis.astype(object)
    assert meets_conditions(basis @ basis.T)
    assert (reduction.successive_minima(scrambled, squared=True) == squares(basis)).all()


@pytest.mark.parametrize("n", [3, 6, 20])
def test_lengths_too_close_for_doubles_are_ordered_exactly(n):
    sides = [10**40 + int(i) for i in np.random.default_rng(0).permutation(n)]
    scrambled = unimodular(n, np.random.default_rng(1)) @ np.diag(np.array(sides, dtype=object))
    expected = [side**2 for side in sorted(sides)]
    assert squares(reduction.minkowski(scrambled).basis).tolist() == expected
    assert squares(reduction.short_vectors(scrambled, 2)).tolist() == expected[:2]
    assert reduction.successive_minima(scrambled, squared=True).tolist() == expected


@pytest.mark.parametrize("side", [10**3, 10**6, 10**7, 10**15])
def test_integers_gain_the_last_unit(side):
    cell = [[2 * side - 1, 0], [side, 3 * side]]
    assert np.abs(reduction.minkowski(cell).basis[1]).tolist() == [side - 1, 3 * side]


@pytest.mark.parametrize("delta", [0.2501, Fraction(3, 4), "0.99", 0.999999])
@pytest.mark.parametrize("gram", [False, True])
def test_lll_meets_its_conditions(delta, gram):
    matrix = knapsack(8, 1000, np.random.default_rng(4))
    given = matrix @ matrix.T if gram else matrix
    result, transform = reduction.lll(given, delta, gram=gram)
    basis = transform @ matrix
    assert (result == (basis @ basis.T if gram else basis)).all()
    assert determinant(transform) == 1
    mu, r = gram_schmidt(basis)
    assert max(map(abs, mu.values())) <= 0.51
    assert all(r[k] >= (Fraction(delta) - mu[k, k - 1] ** 2) * r[k - 1] for k in range(1, 8))
    assert (reduction.lll(result, delta, gram=gram).transform == np.eye(8)).all()


@pytest.mark.parametrize(("n", "condition"), [(3, 1e6), (3, 1e15), (12, 1e12)])
def test_lll_on_ill_conditioned_floats(n, condition):
    rng = np.random.default_rng(0)
    matrix = rotation(n, rng) * np.geomspace(1, condition, n) @ rotation(n, rng)
    basis = reduction.lll(matrix).basis
    mu, r = gram_schmidt(basis)
    assert max(map(abs, mu.values())) <= 0.51
    assert all(r[k] >= (0.99 - mu[k, k - 1] ** 2) * r[k - 1] for k in range(1, n))


def test_lll_leaves_a_basis_that_meets_its_conditions():
    sides = np.diag([10, 8, 6, 5, 4, 3])
    assert (reduction.lll(sides, 0.5).basis == sides).all()
    sides[-1, -1] = 2
    assert (reduction.lll(sides, 0.5).basis != sides).any()
