"""Lattices in which very many vectors tie."""

import numpy as np
import pytest
from flint import fmpz_mat
from reduction.lattice_oracles import (
    barnes_wall,
    brute_is_reduced,
    brute_minima,
    centred_cube,
    leech,
    niemeier_a24,
    rotation,
    rounded_cell,
    squares,
    twice_d_plus,
    unimodular,
)

from selbergvol import reduction
from selbergvol.reduction import _ball_points, _bkz


@pytest.mark.parametrize(
    ("cell", "minimum"),
    [(twice_d_plus(n), 8) for n in (24, 32, 40)] + [(niemeier_a24(), 50), (barnes_wall(3), 8)],
    ids=["D24+", "D32+", "D40+", "A24", "BW16"],
)
def test_minima_that_all_tie(cell, minimum):
    n, rng = len(cell), np.random.default_rng(0)
    scrambled = unimodular(n, rng) @ cell
    for given, gram in (cell, False), (scrambled, False), (scrambled @ scrambled.T, True):
        assert reduction.successive_minima(given, gram=gram, squared=True).tolist() == [minimum] * n
    turned = cell @ rotation(cell.shape[1], rng)
    assert reduction.successive_minima(turned) == pytest.approx(
        [minimum**0.5] * n, rel=1e-12, abs=0
    )


def test_a_minkowski_basis_ends_with_a_glue_vector():
    basis = reduction.minkowski(twice_d_plus(32)).basis
    assert squares(basis).tolist() == [8] * 31 + [32]
    assert reduction.is_minkowski_reduced(basis)


@pytest.mark.parametrize("turned", [False, True])
def test_a_last_minimum_that_two_to_the_35_vectors_attain(turned):
    cell = centred_cube(36)
    cell[-1, -1] = 100
    given = cell @ rotation(36, np.random.default_rng(0)) if turned else cell
    minima = reduction.successive_minima(given, squared=True)
    assert minima == pytest.approx([4] * 35 + [35 + 100**2], rel=1e-12, abs=0)


def test_the_deep_hole_of_a_cubic_lattice():
    target = [0.5] * 49 + [0.7]
    vector = reduction.closest_vector(np.eye(50, dtype=int), target)
    assert set(vector) <= {0, 1}
    assert vector[-1] == 1


@pytest.mark.parametrize("seed", range(12))
def test_the_trellis_agrees_with_brute_force(seed, monkeypatch):
    monkeypatch.setattr(_ball_points, "_PATIENCE", 0)
    monkeypatch.setattr(_ball_points, "_NODES_PER_BRANCH", 1)
    rng = np.random.default_rng(seed)
    cell = rounded_cell(5, 6, rng)
    scrambled = unimodular(5, rng) @ cell
    assert brute_is_reduced(reduction.minkowski(scrambled).basis)
    for given in scrambled, cell @ rotation(6, rng):
        minima = reduction.successive_minima(given, squared=True)
        assert minima == pytest.approx(brute_minima(cell), rel=1e-12, abs=0)


def test_the_shortest_pairs_of_the_leech_lattice():
    vectors = reduction.short_vectors(leech(), max_length="sqrt(47)")
    assert (squares(vectors) == 32).all()
    # The three shapes of Conway and Sloane, by their largest entry.
    assert np.bincount(abs(vectors).max(axis=1)).tolist() == [0, 0, 48576, 49152, 552]
    both = np.vstack([vectors, -vectors]).astype(np.int8)
    assert len(set(map(bytes, both))) == 196560
    assert (reduction.short_vectors(leech(), 98280) == vectors).all()


def test_block_reduction_is_kept_for_a_walk_that_needs_it(monkeypatch):
    sizes = set()
    monkeypatch.setattr(_bkz, "reduce_block", lambda rows, *_: sizes.add(len(rows)))
    for cell in twice_d_plus(40), barnes_wall(4):
        _bkz.bkz_transform(fmpz_mat((cell @ cell.T).tolist()))
    assert sizes == {32}
