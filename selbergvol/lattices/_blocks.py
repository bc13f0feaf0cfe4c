"""LLL and block reduction in doubles, for the well-scaled bases of random lattices.

A tableau has a row for each basis vector: its n coordinates, one spare entry that follows the row
operations but has no part in lengths, and its n coordinates in the Gram-Schmidt frame, which form
a lower triangle. Every operation keeps the determinant, sign included.
"""

from __future__ import annotations

import math

import numpy as np

from selbergvol._base.arrays import Doubles
from selbergvol._base.jit import inlined, kernel
from selbergvol.lattices._enumeration import SHAPE, Flag, search, workspace

# Above the customary 0.99, so that a result is still reduced for that value after a rotation.
DELTA = 0.991

_HALF = 0.5 + 2.0**-40
_STRICTLY = 1 - 2.0**-40


def tableau(n: int) -> Doubles:
    """Return an empty tableau."""
    return np.zeros((n, 2 * n + 1))


@kernel
def orthogonalise(rows: Doubles, scratch: Doubles) -> None:
    """Compute the triangle afresh from the coordinates, by modified Gram-Schmidt."""
    n = len(rows)
    for i in range(n):
        for c in range(n):
            scratch[i, c], rows[i, n + 1 + c] = rows[i, c], 0.0
        for j in range(i + 1):
            product = 0.0
            for c in range(n):
                product += scratch[i, c] * scratch[j, c]
            if j < i:
                for c in range(n):
                    scratch[i, c] -= product * scratch[j, c]
            else:
                product = math.sqrt(product)
                for c in range(n):
                    scratch[i, c] /= product
            rows[i, n + 1 + j] = product


@inlined
def _subtract(rows: Doubles, i: int, j: int, multiple: float) -> None:
    for c in range(len(rows) + 2 + j):
        rows[i, c] -= multiple * rows[j, c]


@inlined
def _exchange(rows: Doubles, i: int) -> None:
    """Exchange rows i - 1 and i, negating one, and restore the triangle by a plane rotation."""
    n = len(rows)
    for c in range(n + 2 + i):
        rows[i - 1, c], rows[i, c] = rows[i, c], -rows[i - 1, c]
    left, right = np.uint64(n + i), np.uint64(n + i + 1)
    a, b = rows[i - 1, left], rows[i - 1, right]
    length = math.sqrt(a * a + b * b)
    cosine, sine = a / length, b / length
    rows[i - 1, left], rows[i - 1, right] = length, 0.0
    for below in range(np.uint64(i), np.uint64(n)):
        a, b = rows[below, left], rows[below, right]
        rows[below, left], rows[below, right] = cosine * a + sine * b, cosine * b - sine * a


@kernel
def lll(rows: Doubles, start: int, end: int, delta: float) -> None:
    """LLL-reduce the rows before `end`, of which those before `start` are reduced already."""
    frame, i = len(rows) + 1, max(start, 1)
    while i < end:
        for j in range(i - 1, -1, -1):
            column = np.uint64(frame + j)
            along, length = rows[i, column], rows[np.uint64(j), column]
            if abs(along) > _HALF * abs(length):
                _subtract(rows, i, j, np.rint(along / length))
        projected = rows[i, frame + i - 1] ** 2 + rows[i, frame + i] ** 2
        if projected < delta * rows[i - 1, frame + i - 1] ** 2:
            _exchange(rows, i)
            i = max(i - 1, 1)
        else:
            i += 1


@inlined
def load_shape(rows: Doubles, low: int, high: int, work: Doubles) -> None:
    """Prepare `work` for a search of rows `low` to `high`."""
    frame = len(rows) + 1
    for j in range(low, high):
        length = rows[j, frame + j]
        work[SHAPE, j, j] = length * length
        for i in range(j + 1, high):
            work[SHAPE, j, i] = rows[i, frame + j] / length


@kernel
def tour(rows: Doubles, block: int, work: Doubles, best: Doubles, stop: Flag) -> None:
    """Make one BKZ tour of an LLL-reduced tableau. With `block` = n the result is HKZ-reduced."""
    n = len(rows)
    for low in range(n - 1):
        high = min(low + block, n)
        load_shape(rows, low, high, work)
        changed = search(work, low, high, _STRICTLY * work[SHAPE, low, low], 0.0, best, stop)[0]
        # Euclid's algorithm on the coefficients brings the vector to the head of the block.
        for i in range(high - 1 if changed else low, low, -1):
            while best[0, i] != 0.0:
                multiple = np.rint(best[0, i - 1] / best[0, i])
                _subtract(rows, i, i - 1, -multiple)
                _exchange(rows, i)
                best[0, i - 1], best[0, i] = best[0, i], multiple * best[0, i] - best[0, i - 1]
        lll(rows, low if changed else high, min(high + 1, n), DELTA)


@kernel
def _reduce_all(
    bases: Doubles, blocks: Doubles, rows: Doubles, work: Doubles, best: Doubles, stop: Flag
) -> None:
    """Reduce each basis in place: by LLL, then by one tour for each block size."""
    count, n, _ = bases.shape
    scratch, start = np.empty((n, n)), min(n, 1)  # A literal 1 would compile `lll` twice.
    for index in range(count):
        for i in range(n):
            for c in range(n):
                rows[i, c] = bases[index, i, c]
        # The second round clears the rounding that an ill-conditioned input leaves in the triangle.
        for _ in range(2):
            orthogonalise(rows, scratch)
            lll(rows, start, n, DELTA)
        for block in blocks:
            tour(rows, int(block), work, best, stop)
        for i in range(n):
            for c in range(n):
                bases[index, i, c] = rows[i, c]


def block_reduce(bases: Doubles, blocks: list[int], stop: Flag) -> None:
    """Reduce a C-ordered batch in place: by LLL, then by one BKZ tour for each of `blocks`."""
    n = bases.shape[-1]
    best = np.zeros((1, n + 1))
    _reduce_all(bases, np.array(blocks, float), tableau(n), workspace(n), best, stop)


def search_blocks(n: int) -> list[int]:
    """Return the block sizes of the tours that make a full search cheapest, all told."""
    sizes = range(10, n - 15, 4)
    return [size for size in sizes for _ in range(1 + n // 20)] if n > 20 else []
