"""HKZ reduction, closest vectors, and all vectors up to a length."""

import json
from fractions import Fraction

import numpy as np
import pytest
import sympy as sp
from reduction.lattice_oracles import (
    HEXAGONAL,
    ball,
    determinant,
    exactly,
    gram_schmidt,
    root_a,
    rotation,
    rounded_cell,
    squares,
    twice_e8,
    unimodular,
)

from selbergvol import reduction
from selbergvol.errors import InputError, InputTypeError, LimitError
from selbergvol.reduction import _ball_points, _listing


def cases(test):
    return pytest.mark.parametrize(("n", "seed"), [(n, s) for n in range(1, 7) for s in (0, 1)])(
        test
    )


@cases
def test_hkz_meets_its_definition(n, seed):
    rng = np.random.default_rng([n, seed])
    cell = rounded_cell(n, n + 1, rng)
    scrambled = unimodular(n, rng, reach=10**6) @ cell
    basis, transform = reduction.hkz(scrambled)
    assert (transform @ scrambled == basis).all()
    assert determinant(transform) == 1
    assert (reduction.hkz(basis).transform == np.eye(n)).all()
    gram = scrambled @ scrambled.T
    by_gram = reduction.hkz(gram, gram=True).transform @ scrambled
    turned = cell @ rotation(n + 1, rng)
    for rows in basis, by_gram.astype(int), reduction.hkz(turned).transform @ cell:
        mu, heights = gram_schmidt(rows)
        assert all(abs(value) <= Fraction(1, 2) for value in mu.values())
        triangle = np.linalg.qr(rows.T)[1].T
        for k in range(n):
            assert not len(ball(triangle[k:, k:], float(heights[k]) * (1 - 1e-9))[0])


def test_hkz_goes_beyond_lll():
    rng = np.random.default_rng(0)
    basis = reduction.lll(rng.integers(-99, 100, (22, 22)), 0.75).basis
    reduced = reduction.hkz(basis).basis
    assert (reduced != basis).any()
    triangle = np.linalg.qr(reduced.T)[1].T
    for k in range(0, 22, 3):
        least = squares(reduction.short_vectors(triangle[k:, k:], 1))[0]
        assert least == pytest.approx(triangle[k, k] ** 2, rel=1e-10)


@cases
@pytest.mark.parametrize("by_trellis", [False, True])
def test_closest_vectors_agree_with_brute_force(n, seed, by_trellis, monkeypatch):
    if by_trellis:
        monkeypatch.setattr(_ball_points, "_PATIENCE", 0)
        monkeypatch.setattr(_ball_points, "_NODES_PER_BRANCH", 1)
    rng = np.random.default_rng([n, seed])
    cell = rounded_cell(n, n + 1, rng)
    targets = rng.integers(-6, 7, (8, n + 1)) / 4
    points = np.vstack([0 * cell[0], ball(cell, 4 * squares(targets).max())[0] @ cell])
    least = [squares(points - target).min() for target in targets]
    scrambled, far = unimodular(n, rng) @ cell, cell[0].astype(object) * 10**40
    moved = exactly(targets) + far
    assert squares(reduction.closest_vector(scrambled, moved) - moved).tolist() == least
    x = reduction.closest_vector(scrambled, targets, coefficients=True)
    assert squares(x @ scrambled - targets).tolist() == least
    turn = rotation(n + 1, rng)
    found = reduction.closest_vector(cell @ turn, targets @ turn)
    assert squares(found - targets @ turn) == pytest.approx(least, rel=1e-12, abs=1e-25)


def test_closest_vectors_at_the_extremes():
    half, tiny = Fraction(1, 2), Fraction(1, 10**60)
    assert reduction.closest_vector([[1, 0], [0, 1]], [half + tiny, half - tiny]).tolist() == [1, 0]
    assert reduction.closest_vector([[1.0, 0, 0], [0, 1e90, 0]], [2.6, 4e89, 1e200]).tolist() == [
        3,
        0,
        0,
    ]
    hexagonal = sp.Matrix([[1, 0], [half, sp.sqrt(3) / 2]])
    assert reduction.closest_vector(hexagonal, [sp.pi, 2]).tolist() == [3, sp.sqrt(3)]
    bases = [[[2, 0], [0, 2]], [[3, 0], [0, 3]]]
    assert reduction.closest_vector(bases, [4, 2]).tolist() == [[4, 2], [3, 3]]
    assert reduction.closest_vector(bases[0], np.empty((0, 2))).shape == (0, 2)


@pytest.mark.parametrize(
    ("target", "error", "message"),
    [
        ([1, 2, 3], InputError, "target has 3 entries"),
        ([1, np.nan], InputError, "the target.*NaN"),
        ([1, None], InputTypeError, "the target, position 1"),
        (3, InputTypeError, "target must be a vector"),
        (np.ones((3, 2)), InputError, "do not match"),
    ],
)
def test_bad_targets(target, error, message):
    with pytest.raises(error, match=message):
        reduction.closest_vector([np.eye(2), np.eye(2)], target)


@cases
def test_vectors_up_to_a_length_agree_with_brute_force(n, seed):
    rng = np.random.default_rng([n, seed])
    cell = rounded_cell(n, n + 1, rng)
    bound = int(squares(cell).max())
    scrambled, lengths = unimodular(n, rng) @ cell, ball(cell, bound)[1][::2].tolist()
    vectors = reduction.short_vectors(scrambled, max_length=f"sqrt({bound})")
    assert squares(vectors).tolist() == lengths
    assert len({tuple(v) for v in [*vectors, *-vectors]}) == 2 * len(lengths)
    inside = reduction.short_vectors(scrambled, max_length=f"sqrt({bound}) - 1e-50")
    assert squares(inside).tolist() == [length for length in lengths if length < bound]
    for k in 2, 10**6:
        some = reduction.short_vectors(scrambled, k, max_length=sp.sqrt(bound))
        assert (some == vectors[:k]).all()
    for k in 1, len(vectors) // 2 + 1, len(vectors):
        assert (reduction.short_vectors(scrambled, k) == vectors[:k]).all()


def test_the_boundary_for_each_kind_of_number():
    assert len(reduction.short_vectors(HEXAGONAL, max_length=1)) == 3
    assert reduction.short_vectors(HEXAGONAL, max_length=1 - 1e-12).shape == (0, 3)
    assert reduction.short_vectors(HEXAGONAL, 5, max_length=0).shape == (0, 3)
    assert len(reduction.short_vectors([["1/10"]], max_length="0.3")) == 3
    assert len(reduction.short_vectors([["1/10"]], max_length=0.3)) == 2
    assert len(reduction.short_vectors([[sp.pi, 0], [0, 7]], max_length="2*pi")) == 2
    layers = reduction.short_vectors([[1, 0], [0, 10**4]], max_length=10**4)
    assert layers[-2:].tolist() == [[0, 10**4], [10**4, 0]]


@pytest.mark.parametrize("length", [100, "1e400"])
def test_too_many_vectors_are_refused(length):
    with pytest.raises(LimitError, match="1000000 pairs"):
        reduction.short_vectors(twice_e8(), max_length=length)


def test_the_limit_counts_the_boundary(monkeypatch):
    monkeypatch.setattr(_listing, "MOST_VECTORS", 120)
    assert len(reduction.short_vectors(twice_e8(), max_length=3)) == 120
    with pytest.raises(LimitError):
        reduction.short_vectors(twice_e8(), max_length=4)


@pytest.mark.parametrize(
    ("basis", "length", "message"),
    [([[1]], -1, "negative"), ([[1]], np.inf, "finite"), ([[[1]]], 1, "one basis")],
)
def test_bad_lengths(basis, length, message):
    with pytest.raises(InputError, match=message):
        reduction.short_vectors(basis, max_length=length)


def test_the_command(cli, refused, tmp_path):
    np.savetxt(path := tmp_path / "a3.txt", root_a(3), fmt="%d")
    document = json.loads(cli("reduce", path, "--max-length", "sqrt(2)", "--json").out)
    assert document["squared_lengths"] == [2] * 6
    assert "0 shortest vectors" in cli("reduce", path, "--max-length", "1").out
    assert "nothing was written" in refused("reduce", path, "--max-length", "1", "-f", "csv")
    assert "--max-length" in refused("reduce", path, "--max-length", "2", "-m", "lll")
    document = json.loads(cli("reduce", path, "-m", "hkz", "--json").out)
    assert gram_schmidt(document["basis"])[1] == [2, Fraction(3, 2), Fraction(4, 3)]


@pytest.mark.parametrize("scale", [1.0, 0.1, 0.7, 3e140])
def test_the_boundary_in_floats_that_have_a_coarse_unit(scale):
    """Z^3 has 3, 6 and 4 pairs of squared lengths 1, 2 and 3."""
    cube = scale * np.eye(3)
    for square, count in ((1, 3), (2, 9), (3, 13)):
        length = square**0.5 * scale
        assert len(reduction.short_vectors(cube, max_length=length)) == count
        assert len(reduction.short_vectors(cube, 50, max_length=length)) == count
        assert len(reduction.short_vectors(cube, max_length=length * (1 - 1e-12))) < count
    assert len(reduction.short_vectors(0.1 * np.eye(2), max_length="0.1")) == 2
    assert len(reduction.short_vectors([[1e-5, 0], [0, 0.1]], max_length="0.1")) == 10001
