"""BKZ reduction and short vectors in doubles alone, for batches of square, well-scaled bases.

Nothing is checked exactly. That suits random lattices, whose lengths are almost surely distinct.
"""

from __future__ import annotations

import numpy as np

from selbergvol._base.arrays import Doubles
from selbergvol._base.jit import kernel
from selbergvol.reduction._bkz import reduce_block
from selbergvol.reduction._enumeration import SHAPE, Flag, load_shape, search, workspace
from selbergvol.reduction._gram_schmidt import orthogonalise, tableau
from selbergvol.reduction._lll import STRONG, lll


@kernel
def _reduce_all(
    bases: Doubles, blocks: Doubles, rows: Doubles, work: Doubles, best: Doubles, stop: Flag
) -> None:
    count, n, _ = bases.shape
    scratch, start = np.empty((n, n)), min(n, 1)  # A literal 1 would compile `lll` twice.
    for index in range(count):
        for i in range(n):
            for c in range(n):
                rows[i, c] = bases[index, i, c]
        # The second round clears the rounding that an ill-conditioned input leaves in the triangle.
        for _ in range(2):
            orthogonalise(rows, rows, scratch)
            lll(rows, start, n, STRONG)
        for block in blocks:
            for low in range(n - 1):
                if stop[0]:
                    return
                reduce_block(rows, low, int(block), work, best, stop)
        for i in range(n):
            for c in range(n):
                bases[index, i, c] = rows[i, c]


def block_reduce(bases: Doubles, blocks: list[int], stop: Flag) -> None:
    """Reduce a C-ordered batch in place: by LLL, then by one BKZ tour for each of `blocks`."""
    n = bases.shape[-1]
    best = np.zeros((1, n + 1))
    _reduce_all(bases, np.array(blocks, float), tableau(n, n), workspace(n), best, stop)


@kernel
def _search_all(
    bases: Doubles,
    guess: float,
    counted: float,
    work: Doubles,
    vectors: Doubles,
    pairs: Doubles,
    stop: Flag,
) -> None:
    count, k, n = vectors.shape
    rows, scratch, best = np.empty((n, n)), np.empty((n, n)), np.empty((k, n + 1))
    first = min(n, 0)  # A literal 0 would compile `search` twice.
    for index in range(count):
        orthogonalise(bases[index], rows, scratch)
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
                    vectors[index, j, c] += best[j, i] * bases[index, i, c]


def search_batch(
    bases: Doubles, k: int, guess: float, counted: float, stop: Flag
) -> tuple[Doubles, Doubles]:
    """Search reduced bases, from the squared radius `guess`, doubling the ball until it suffices.

    Return the `k` shortest vectors of each, one of each pair +-v, in shape (count, k, n); and the
    number of its primitive pairs of squared length up to `counted`.
    """
    count, n, _ = bases.shape
    vectors, pairs = np.zeros((count, k, n)), np.zeros(count)
    _search_all(np.ascontiguousarray(bases), guess, counted, workspace(n), vectors, pairs, stop)
    return vectors, pairs
