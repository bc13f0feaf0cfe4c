"""The Gram-Schmidt triangle in doubles, on which LLL, BKZ and enumeration all work.

A tableau has a row for each of n basis vectors. Its last n entries are the vector's coordinates
along the Gram-Schmidt directions, and form a lower triangle. The entries before them are carried
through every row operation: they may be the vector itself, or its row of a transform.
"""

from __future__ import annotations

import math

import numpy as np

from selbergvol._base.arrays import Doubles
from selbergvol._base.jit import inlined, kernel


def tableau(n: int, carried: int) -> Doubles:
    """Return an empty tableau."""
    return np.zeros((n, carried + n))


@kernel
def orthogonalise(vectors: Doubles, rows: Doubles, directions: Doubles) -> None:
    """Compute the triangle afresh, by modified Gram-Schmidt.

    `directions` is scratch, and its shape says how many columns of `vectors` are coordinates.
    """
    n, d = directions.shape
    carried = rows.shape[1] - n
    for i in range(n):
        for c in range(d):
            directions[i, c] = vectors[i, c]
        for j in range(i + 1, n):
            rows[i, carried + j] = 0.0
        for j in range(i + 1):
            product = 0.0
            for c in range(d):
                product += directions[i, c] * directions[j, c]
            if j < i:
                for c in range(d):
                    directions[i, c] -= product * directions[j, c]
            else:
                product = math.sqrt(product)
                for c in range(d):
                    directions[i, c] /= product
            rows[i, carried + j] = product


@inlined
def subtract(rows: Doubles, i: int, j: int, multiple: float) -> None:
    """Subtract a multiple of row j from the later row i."""
    for c in range(rows.shape[1] - len(rows) + 1 + j):
        rows[i, c] -= multiple * rows[j, c]


@inlined
def exchange(rows: Doubles, i: int, sign: float) -> None:
    """Exchange rows i - 1 and i, and restore the triangle by a plane rotation.

    The row that moves down is multiplied by `sign`, so -1 keeps the determinant.
    """
    n = len(rows)
    diagonal = rows.shape[1] - n + i
    for c in range(diagonal + 1):
        rows[i - 1, c], rows[i, c] = rows[i, c], sign * rows[i - 1, c]
    left, right = np.uint64(diagonal - 1), np.uint64(diagonal)
    a, b = rows[i - 1, left], rows[i - 1, right]
    length = math.sqrt(a * a + b * b)
    cosine, sine = a / length, b / length
    rows[i - 1, left], rows[i - 1, right] = length, 0.0
    for below in range(np.uint64(i), np.uint64(n)):
        a, b = rows[below, left], rows[below, right]
        rows[below, left], rows[below, right] = cosine * a + sine * b, cosine * b - sine * a
