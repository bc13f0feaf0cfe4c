"""The shortest vectors of each lattice in a batch, and its primitive vectors in a fixed ball."""

from __future__ import annotations

import math

import numpy as np

from selbergvol._base.arrays import Doubles
from selbergvol._base.jit import kernel
from selbergvol.lattices._blocks import load_shape, orthogonalise, tableau
from selbergvol.lattices._enumeration import SHAPE, Flag, search, workspace

COUNTED_VOLUME = 4


def unit_ball_volume(n: int) -> float:
    """Return the volume of the ball of radius 1."""
    return math.exp(n / 2 * math.log(math.pi) - math.lgamma(n / 2 + 1))


@kernel
def _search_all(
    bases: Doubles,
    guess: float,
    counted: float,
    rows: Doubles,
    work: Doubles,
    vectors: Doubles,
    pairs: Doubles,
    stop: Flag,
) -> None:
    count, k, n = vectors.shape
    scratch, best = np.empty((n, n)), np.empty((k, n + 1))
    first = min(n, 0)  # A literal 0 would compile `search` twice.
    for index in range(count):
        for i in range(n):
            for c in range(n):
                rows[i, c] = bases[index, i, c]
        orthogonalise(rows, scratch)
        load_shape(rows, first, n, work)
        # The multiples of the first row are k vectors, so no search need go further.
        bound = max(min(guess, 1.001 * k * k * work[SHAPE, 0, 0]), counted)
        while True:
            found, pairs[index] = search(work, first, n, bound, counted, best, stop)
            if stop[0]:
                return
            if found == k:
                break
            bound *= 2.0 ** (2 / n)
        for j in range(k):
            for i in range(n):
                for c in range(n):
                    vectors[index, j, c] += best[j, i] * rows[i, c]


def shortest_vectors(bases: Doubles, k: int, stop: Flag) -> tuple[Doubles, Doubles]:
    """Search reduced bases of determinant 1.

    Return the `k` shortest vectors of each, one of each pair +-v, in shape (count, k, n); and the
    number of its primitive pairs in the ball of volume `COUNTED_VOLUME`.
    """
    count, n, _ = bases.shape
    # The first ball holds k pairs nine times in ten or so. If it does not, it is doubled.
    volumes = np.array([2 * (k + 1.5 * math.sqrt(k)), COUNTED_VOLUME])
    guess, counted = (volumes / unit_ball_volume(n)) ** (2 / n)
    vectors, pairs = np.zeros((count, k, n)), np.zeros(count)
    _search_all(bases, guess, counted, tableau(n), workspace(n), vectors, pairs, stop)
    return vectors, pairs
