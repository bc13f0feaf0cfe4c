"""Complete N-1 integer rows to a matrix of determinant 1, for a whole stack of them at once.

The arrays hold int64 or Python's integers, and their last axis runs through the stack.
"""

from __future__ import annotations

import math
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import NDArray

Stack = NDArray[Any]


def cofactors(rows: Stack) -> Stack:
    """Return the v for which ``x . v`` is the determinant of N-1 rows with x below them."""
    n = rows.shape[1]
    minors: dict[tuple[int, ...], Stack] = {(c,): rows[0, c] for c in range(n)}
    for k in range(1, n - 1):
        minors = {
            columns: _expanded(rows[k], columns, minors)
            for columns in combinations(range(n), k + 1)
        }
    # Combinations come in the order that leaves out the last column first.
    return np.array([-x if j % 2 else x for j, x in enumerate(minors.values())][::-1], rows.dtype)


def _expanded(row: Stack, columns: tuple[int, ...], minors: dict[tuple[int, ...], Stack]) -> Stack:
    """Expand a determinant along its last row."""
    total: Stack = row[columns[0]] * minors[columns[1:]]
    for j in range(1, len(columns)):
        total = row[columns[j]] * minors[columns[:j] + columns[j + 1 :]] - total
    return total


def _bezout(a: int, b: int) -> tuple[int, int, int]:
    """Return ``g, p, q`` with ``p a + q b = g``, the greatest common divisor."""
    if not b:
        return abs(a), 1 if a >= 0 else -1, 0
    divisor = math.gcd(a, b)
    p = pow(a // divisor, -1, b // divisor)
    return divisor, p, (divisor - p * a) // b


_bezout_each = np.frompyfunc(_bezout, 2, 3)


def _any_last_row(normal: Stack) -> Stack:
    """Return an x with ``x . normal = 1``."""
    row, divisor = np.ones_like(normal), normal[0]
    for c in range(1, len(normal)):
        divisor, p, row[c] = _bezout_each(divisor, normal[c])
        row[:c] *= p
    return row


def completed(rows: Stack, normal: Stack, choices: Stack) -> tuple[Stack, Stack]:
    """Return the rows with a last one below them, and the squared column lengths of the inverse.

    `normal` holds the cofactors, which must be coprime. The last row projects on the span of the
    others with coefficients in (-1, 1]: that of row k is positive where ``choices[k]`` is 1.
    """
    n = len(normal)
    matrix = np.concatenate([rows, _any_last_row(normal)[None]])
    lengths = np.empty_like(normal)
    lengths[-1] = (normal * normal).sum(axis=0)
    for k in range(n - 1):
        # Column k of the inverse is a multiple of `normal`, plus a vector of the rows' span.
        column = cofactors(np.delete(matrix, k, axis=0)) * (-1) ** (n - 1 - k)
        step = (column * normal).sum(axis=0) // lengths[-1] + choices[k]
        matrix[-1] += step * rows[k]
        column -= step * normal
        lengths[k] = (column * column).sum(axis=0)
    return matrix, lengths
