"""Famous lattices, and slow plain answers that share no code with the package."""

import itertools
import math
from fractions import Fraction

import numpy as np
from flint import fmpz_mat

FCC = np.array([[0, 1, 1], [1, 0, 1], [1, 1, 0]])
BCC = np.array([[-1, 1, 1], [1, -1, 1], [1, 1, -1]])
HEXAGONAL = np.array([[1, 0, 0], [-0.5, 3**0.5 / 2, 0], [0, 0, (8 / 3) ** 0.5]])


def root_a(n):
    return np.eye(n, n + 1, dtype=int) - np.eye(n, n + 1, 1, dtype=int)


def root_d(n):
    return np.vstack([root_a(n - 1), [0] * (n - 2) + [1, 1]])


def twice_e8():
    return np.vstack([[4] + [0] * 7, -2 * root_a(7)[:6], [1] * 8])


def centred_cube(n):
    """2 Z^n with the centre of the cube added."""
    return np.vstack([2 * np.eye(n - 1, n, dtype=int), [1] * n])


def leech():
    """The Leech lattice with minimum 32, from the cyclic Golay code."""
    word = [1, 0, 1, 0, 1, 1, 1, 0, 0, 0, 1, 1] + [0] * 11
    golay = [[*np.roll(word, shift), 1] for shift in range(12)]
    spanning = np.vstack([2 * np.array(golay), 4 * root_d(24), [-3] + [1] * 23])
    return np.array(fmpz_mat(spanning.tolist()).hnf().tolist()[:24], dtype=int)


def unimodular(n, rng, steps=None, reach=3):
    matrix = np.eye(n, dtype=int).astype(object)
    for _ in range((3 * n if steps is None else steps) if n > 1 else 0):
        i, j = rng.permutation(n)[:2]
        matrix[i] += int(rng.integers(-reach, reach + 1)) * matrix[j]
    return matrix[rng.permutation(n)]


def rotation(n, rng):
    return np.linalg.qr(rng.normal(size=(n, n)))[0]


def rounded_cell(n, d, rng):
    """A well-conditioned integer basis; small entries make ties common."""
    while True:
        basis = rng.integers(-2, 3, (n, d))
        if np.linalg.svd(basis, compute_uv=False)[-1] > (0.7 if n < 6 else 1.1):
            return basis


def determinant(matrix):
    return int(fmpz_mat(np.asarray(matrix).tolist()).det())


def exactly(matrix):
    return np.vectorize(Fraction, otypes=[object])(np.asarray(matrix).astype(object))


def squares(vectors):
    return (vectors * vectors).sum(axis=-1)


def ball(basis, bound):
    """Every coefficient vector of squared length up to `bound`, by length, from a box search."""
    gram = basis @ basis.T
    reach = np.sqrt(bound * np.linalg.inv(gram).diagonal() + 1e-6).astype(int)
    box = np.indices(2 * reach + 1).reshape(len(reach), -1).T - reach
    lengths = (box @ gram * box).sum(axis=1)
    kept = (lengths > 0) & (lengths <= bound)
    order = np.argsort(lengths[kept])
    return box[kept][order], lengths[kept][order]


def brute_minima(basis):
    chosen, minima = [], []
    for x, length in zip(*ball(basis, squares(basis).max() * (1 + 1e-9)), strict=True):
        if len(chosen) < len(basis) and np.linalg.matrix_rank([*chosen, x]) > len(chosen):
            chosen.append(x)
            minima.append(length)
    return minima


def brute_is_reduced(basis):
    """The definition itself, for a well-conditioned integer basis."""
    lengths = squares(basis)
    return not any(
        length < lengths[k] and math.gcd(*x[k:]) == 1
        for x, length in zip(*ball(basis, lengths.max()), strict=True)
        for k in range(len(basis))
    )


def meets_conditions(gram, tolerance=0):
    """Minkowski's finite conditions for N <= 4, on a Gram matrix of exact numbers."""
    n = len(gram)
    for x in itertools.product((-1, 0, 1), repeat=n):
        last = max((i for i in range(n) if x[i]), default=-1)
        length = np.array(x) @ gram @ np.array(x)
        if any(length < gram[k, k] * (1 - Fraction(tolerance)) for k in range(last + 1)):
            return False
    pairs = itertools.combinations(range(n), 2)
    return all(2 * abs(gram[j, k]) <= gram[j, j] * (1 + 10**6 * tolerance) for j, k in pairs)


def gram_schmidt(basis):
    rows, orthogonal, mu = exactly(basis), [], {}
    for i, row in enumerate(rows):
        for j, earlier in enumerate(orthogonal):
            mu[i, j] = rows[i] @ earlier / squares(earlier)
            row = row - mu[i, j] * earlier
        orthogonal.append(row)
    return mu, [squares(row) for row in orthogonal]


def spanned(generators):
    rows = np.array(fmpz_mat(np.asarray(generators).tolist()).hnf().tolist(), dtype=int)
    return rows[rows.any(axis=1)]


def twice_d_plus(n):
    """2 D_n with the vector of ones added: minimum 8, and a glue vector of squared length n."""
    return spanned(np.vstack([2 * root_d(n), [1] * n]))


def niemeier_a24():
    """Five times the Niemeier lattice of A24, with minimum 50."""
    return spanned(np.vstack([5 * root_a(24), [1] * 20 + [-4] * 5]))


def barnes_wall(doublings):
    """The Barnes-Wall lattice in dimension 2^(doublings + 1), from powers of 1 + i."""
    basis, step = np.eye(2, dtype=int), np.array([[1, 1], [-1, 1]])
    for _ in range(doublings):
        turned = basis @ np.kron(np.eye(len(basis) // 2, dtype=int), step)
        basis = np.block([[basis, basis], [0 * basis, turned]])
    return basis
