from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from reduction.lattice_oracles import (
    BCC,
    FCC,
    HEXAGONAL,
    brute_minima,
    determinant,
    exactly,
    gram_schmidt,
    meets_conditions,
    root_a,
    root_d,
    rotation,
    rounded_cell,
    squares,
    twice_e8,
    unimodular,
)

from selbergvol import reduction, sampling
from selbergvol.errors import InputError
from selbergvol.reduction import _batch

seeds = st.integers(0, 2**32)
TIED = {
    "A2": HEXAGONAL[:2, :2],
    "fcc": FCC,
    "bcc": BCC,
    "hexagonal": HEXAGONAL,
    "cubic": np.eye(3),
    "D4": root_d(4),
    "A4": root_a(4),
    "D5": root_d(5),
    "E8": twice_e8(),
}


def assert_right_for_the_binary_values(matrix, basis, transform, gram=False):
    image = transform.astype(object) @ exactly(matrix)
    exact_gram = image @ (transform.astype(object) if gram else image).T
    assert determinant(transform) == 1
    assert meets_conditions(exact_gram, Fraction(1, 10**12))
    if gram:
        scales = np.outer(exact_gram.diagonal(), exact_gram.diagonal())
        assert ((exactly(basis) - exact_gram) ** 2 <= scales / 10**30).all()
    else:
        assert (squares(exactly(basis) - image) <= squares(image) / 10**31).all()


@pytest.fixture
def redone(monkeypatch):
    """The indices of the bases that go to exact arithmetic."""
    indices, original = [], _batch.lattice_at
    monkeypatch.setattr(_batch, "lattice_at", lambda b, i: indices.append(i) or original(b, i))
    return indices


@given(seeds, st.integers(1, 4), st.integers(0, 2))
def test_lengths_are_the_minima_found_by_brute_force(seed, n, extra):
    rng = np.random.default_rng(seed)
    cell = rounded_cell(n, n + extra, rng) + rng.integers(-100, 101, (n, n + extra)) / 1024
    scrambled = unimodular(n, rng).astype(float) @ cell
    expected = pytest.approx(brute_minima(cell), rel=1e-14, abs=0)
    assert squares(reduction.minkowski(scrambled).basis) == expected
    assert reduction.minkowski(scrambled @ scrambled.T, gram=True).basis.diagonal() == expected
    assert reduction.successive_minima(scrambled) ** 2 == expected


@pytest.mark.parametrize("n", [2, 3, 4])
@pytest.mark.parametrize("condition", [1e2, 1e7, 1e12, 1e17, 1e40])
def test_any_condition_number(n, condition):
    rng = np.random.default_rng(n)
    spreads = condition ** np.sort(rng.uniform(size=(8, n)))
    matrices = np.array([rotation(n, rng) * s @ rotation(n, rng) for s in spreads])
    matrices[::2] = [s[:, None] * rotation(n, rng) @ np.tri(n) for s in spreads[::2]]
    matrices = [m for m in matrices if determinant(np.vectorize(int, "O")(m * 2.0**80))]
    for parts in zip(matrices, *reduction.minkowski(matrices), strict=True):
        assert_right_for_the_binary_values(*parts)


@pytest.mark.parametrize(("n", "radius"), [(2, 100), (2, 3000), (3, 100), (4, 10), (4, 40)])
def test_ill_conditioned_gram_matrices(n, radius):
    matrices = sampling.matrices(n, radius, 8, rng=0)
    grams = matrices @ matrices.swapaxes(1, 2)
    for parts in zip(grams, *reduction.minkowski(grams, gram=True), strict=True):
        assert_right_for_the_binary_values(*parts, gram=True)


@pytest.mark.parametrize("n", [2, 3, 4])
def test_haar_batches_stay_in_doubles_whatever_the_threads_or_neighbours(n, redone):
    matrices = sampling.matrices(n, 100, 20_000, rng=1)
    basis, transform = reduction.minkowski(matrices, workers=3)
    assert reduction.is_minkowski_reduced(basis).all()
    assert np.linalg.det(basis) == pytest.approx(1, abs=1e-6)
    backwards = reduction.minkowski(matrices[::-1], workers=1)
    assert (backwards.basis[::-1] == basis).all()
    assert (reduction.minkowski(matrices[777]).transform == transform[777]).all()
    assert (reduction.minkowski(basis).transform == np.eye(n)).all()
    assert redone == []


def test_only_the_hard_basis_is_redone_and_its_transform_does_not_overflow(redone):
    matrices = np.array([[[1, 0], [5.25, 1]], [[1, 0], [2.0**80, 1]], [[0, 2], [1, 4]]])
    basis, transform = reduction.lagrange_gauss(matrices)
    assert redone == [1]
    assert transform[1].tolist() == [[1, 0], [-(2**80), 1]]
    assert squares(basis).tolist() == [[1, 1.0625], [1, 1], [1, 4]]


def test_a_long_vector_is_shortened_by_a_tiny_one():
    basis = reduction.minkowski([[2.0**-70, 0], [1000.25 * 2.0**-70, 1]]).basis
    assert basis.tolist() == [[2.0**-70, 0], [2.0**-72, 1]]


@pytest.mark.parametrize("name", TIED)
@pytest.mark.parametrize("noise", [0, 1e-16, 1e-13, 1e-12, 1e-9, 1e-6])
def test_ties_with_noise_end_and_stay(name, noise):
    rng, cell = np.random.default_rng(5), TIED[name]
    n, d = cell.shape
    cells = [
        unimodular(n, rng, n, 2).astype(float) @ cell @ rotation(d, rng)
        for _ in range(60 if n <= 4 else 1)
    ]
    basis = reduction.minkowski(cells * (1 + noise * rng.normal(size=np.shape(cells)))).basis
    expected = np.full(n, 8) if name == "E8" else np.array(brute_minima(cell))
    assert np.abs(squares(basis) / expected - 1).max() < 1e-12 + 1e3 * noise
    assert reduction.is_minkowski_reduced(basis).all()
    assert (reduction.minkowski(basis).transform == np.eye(n)).all()


def test_idempotence_by_enumeration_with_noise_near_the_tolerance():
    rng = np.random.default_rng(8)
    for noise in np.geomspace(3e-14, 3e-13, 40):
        basis = reduction.minkowski(root_d(6) + noise * rng.normal(size=(6, 6))).basis
        assert reduction.is_minkowski_reduced(basis)
        assert (reduction.minkowski(basis).transform == np.eye(6)).all()


@pytest.mark.parametrize("name", TIED)
@pytest.mark.parametrize("method", [reduction.minkowski, reduction.lll])
def test_scaling_changes_nothing_even_at_ties(name, method):
    rng, cell = np.random.default_rng(6), TIED[name]
    n, d = cell.shape
    count = 20 if n <= 4 else 2
    cells = np.array([unimodular(n, rng, n, 2).astype(float) @ cell for _ in range(count)])
    cells = cells @ rotation(d, rng)
    basis, transform = method(cells)
    for scale in (1e-100, 1e100, 1e-290, 1e290):
        scaled = method(cells * scale)
        assert (scaled.transform == transform).all()
        assert scaled.basis / scale == pytest.approx(basis, abs=1e-12)


@pytest.mark.parametrize("scale", [1e-300, 1e-100, 1e100, 1e300])
def test_minima_short_vectors_and_the_predicate_scale(scale):
    cell = np.array([[1, 2, 0], [1, 3, 1], [0, 1, 2]]) @ FCC @ rotation(3, np.random.default_rng(0))
    minima = reduction.successive_minima(cell * scale)
    assert minima / scale == pytest.approx([2**0.5] * 3, rel=1e-13, abs=0)
    scaled, plain = (reduction.short_vectors(cell * s, 8, coefficients=True) for s in (scale, 1))
    assert (scaled == plain).all()
    assert reduction.is_minkowski_reduced([FCC * scale, cell * scale]).tolist() == [True, False]


def test_the_determinant_keeps_its_sign():
    matrices = np.random.default_rng(2).normal(size=(20, 5, 5))
    for n in range(1, 6):
        corner = matrices[:, :n, :n]
        for method in (reduction.minkowski, reduction.lll):
            assert np.linalg.det(method(corner).basis) == pytest.approx(np.linalg.det(corner))


def test_the_tolerance_of_the_predicate():
    nearly = [[1, 0], [0.5 + 1e-8, 2]]
    assert not reduction.is_minkowski_reduced(nearly)
    assert reduction.is_minkowski_reduced(nearly, rtol=1e-7)
    barely = [[1, 0], [0.5 + 2.0**-53, 2]]
    assert reduction.is_minkowski_reduced(barely)
    assert not reduction.is_minkowski_reduced(barely, rtol=0)
    assert not reduction.is_minkowski_reduced([[1e-9, 0], [3e-9, 1]])


@pytest.mark.parametrize("delta", [0.26, 0.75, 0.99])
@pytest.mark.parametrize(("n", "d"), [(1, 2), (2, 2), (5, 7), (9, 9)])
def test_lll_in_doubles_meets_its_conditions_exactly(n, d, delta, redone):
    rng = np.random.default_rng(n)
    conditions = [1, 1e3, 1e6, 1e13, 1e16]
    matrices = [rotation(n, rng) * np.geomspace(1, c, n) @ rotation(d, rng)[:n] for c in conditions]
    matrices.append(np.geomspace(1e40, 1, n)[:, None] * rng.normal(size=(n, d)))
    bases, transforms = reduction.lll(matrices, delta)
    assert not {0, 1, 2} & set(redone)
    for matrix, basis, transform in zip(matrices, bases, transforms, strict=True):
        image = transform.astype(object) @ exactly(matrix)
        assert determinant(transform) == 1
        assert (squares(exactly(basis) - image) <= squares(image) / 10**31).all()
        mu, r = gram_schmidt(image)
        assert all(abs(value) <= 0.51 for value in mu.values())
        assert all(r[k] >= (Fraction(delta) - mu[k, k - 1] ** 2) * r[k - 1] for k in range(1, n))
    assert (reduction.lll(bases[:3], delta).transform == np.eye(n)).all()


def test_lll_hands_over_what_doubles_cannot_hold(redone):
    matrices = [[[1, 0], [5.25, 1]], [[1, 0], [2.0**80, 1]], [[1, 0], [0.51, 2]]]
    transform = reduction.lll(matrices).transform
    assert redone == [1, 2]
    assert transform[:, 1, 0].tolist() == [-5, -(2**80), 0]
    with pytest.raises(InputError, match="dependent"):
        reduction.lll([[1.5, 2.0], [3.0, 4.0]])


def test_a_summary_measures_any_kind_of_entry():
    halves = reduction.summarise([["1/2", 0], [7, 2]], shortest=5)
    assert halves.squares.tolist() == [Fraction(1, 4), 1, Fraction(9, 4), 4, 4]
    assert halves.sensitivity() == 0
    skewed = reduction.summarise([[1, 0], [1e9 + 0.5, 0.5]], "lll", minima=True)
    assert skewed.lengths == pytest.approx([0.5**0.5] * 2) == skewed.minima
    assert skewed.cosines() == pytest.approx(np.eye(2))
    assert skewed.sensitivity() == pytest.approx(2e9 * 2**0.5 * 2.0**-53)
    for call in (halves.cosines, lambda: reduction.summarise([["sqrt(2)"]])):
        with pytest.raises(InputError):
            call()
