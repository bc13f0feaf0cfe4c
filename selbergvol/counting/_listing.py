"""List the matrices of a ball lazily, in Python's integers, with no table that grows with R.

Signed permutations of the rows act freely, so each matrix comes from exactly one set of rows up
to sign. Those sets are built from the longest row down, which lets any radius start at once.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Iterator
from functools import cache
from operator import mul

import numpy as np
from flint import fmpz_mat
from numpy.typing import NDArray

from selbergvol.counting._ball import Ball

Row = tuple[int, ...]
Matrix = NDArray[np.int64]

_CHUNK = 2048
_LARGEST_TABULATED = 6


def list_matrices(ball: Ball) -> Iterator[Matrix]:
    """Yield each matrix of the ball once."""
    if ball.is_empty():
        return
    n = ball.n
    for rows in _row_sets(ball):
        matrix = np.array(rows, np.int64)
        matrix[-1] *= int(fmpz_mat(rows).det())
        for orders, signs in _rotation_table(n) if n <= _LARGEST_TABULATED else _rotations(n):
            yield from matrix[orders] * signs


def _rotations(n: int) -> Iterator[tuple[Matrix, Matrix]]:
    """Yield the signed permutations of determinant 1, in chunks of orders and of signs."""

    def one_by_one() -> Iterator[tuple[Row, Row]]:
        for order in itertools.permutations(range(n)):
            parity = (-1) ** sum(a > b for a, b in itertools.combinations(order, 2))
            for signs in itertools.product((1, -1), repeat=n - 1):
                yield order, (*signs, parity * math.prod(signs))

    rotations = one_by_one()
    while chunk := list(itertools.islice(rotations, _CHUNK)):
        table = np.array(chunk, np.int64)
        yield table[:, 0], table[:, 1, :, None]


@cache
def _rotation_table(n: int) -> Iterable[tuple[Matrix, Matrix]]:
    return list(_rotations(n))


def _row_sets(ball: Ball) -> Iterator[list[Row]]:
    if ball.n == 1:
        yield [(1,)]
        return
    longest = 1 if ball.holds_only_permutations() else ball.minor_bound(1)
    for bits in range(longest.bit_length()):
        for row in _vectors(ball.n, 1 << bits, min((2 << bits) - 1, longest)):
            yield from _completions(ball, [row])


def _completions(ball: Ball, rows: list[Row]) -> Iterator[list[Row]]:
    """Yield the ways to fill a matrix of the ball with rows that rank below the given ones."""
    basis = fmpz_mat(rows)
    echelon, transform = basis.transpose().hnf(transform=True)
    if any(echelon[k, k] != 1 for k in range(len(rows))) or not ball.holds(rows):
        return
    rank = _rank(rows[-1])
    if len(rows) < ball.n - 1:
        for row in _vectors(ball.n, 1, rank[0]):
            if _rank(row) < rank:
                yield from _completions(ball, [*rows, row])
        return
    spare = tuple(int(line[-1]) for line in transform.inv().tolist())
    for row in _last_rows(rows, spare, rank[0]):
        if _rank(row) < rank and ball.holds([*rows, row]):
            yield [*rows, row]


def _rank(row: Row) -> tuple[int, Row]:
    """Return a key that orders rows up to sign, by length first."""
    return sum(map(mul, row, row)), max(row, tuple(-entry for entry in row))


def _vectors(n: int, least: int, most: int, *, both_signs: bool = False) -> Iterator[Row]:
    """Yield the integer vectors with squared length in a range, one of each pair by default."""
    top = math.isqrt(most)
    bottom = math.isqrt(least - 1) + 1 if n == 1 and least > 0 else 0
    for size in range(top, bottom - 1, -1):
        for entry in (size, -size) if both_signs and size else (size,):
            if n == 1:
                yield (entry,)
                continue
            rests = _vectors(
                n - 1, least - size * size, most - size * size, both_signs=both_signs or size > 0
            )
            yield from ((entry, *rest) for rest in rests)


def _last_rows(rows: list[Row], spare: Row, longest: int) -> Iterator[Row]:
    """Yield `spare` plus each integer combination of `rows` that leaves it short enough."""
    last = len(rows)
    # Fraction-free elimination leaves Gram determinants on the diagonal, and above it the
    # Gram-Schmidt coefficients times these.
    table = [[sum(map(mul, a, b)) for b in (*rows, spare)] for a in rows]
    minors = [1]
    for j, pivot in enumerate(table):
        for line in table[j + 1 :]:
            line[:] = [
                (pivot[j] * value - line[j] * above) // minors[j]
                for value, above in zip(line, pivot, strict=True)
            ]
        minors.append(pivot[j])

    def descend(j: int, row: Row, steps: Row, volume: int) -> Iterator[Row]:
        room = minors[j] * (longest * minors[j + 1] - volume)
        if room < 0:
            return
        reach, centre = math.isqrt(room), sum(map(mul, steps, table[j][j + 1 :]))
        for step in range(
            -((reach + centre) // minors[j + 1]), (reach - centre) // minors[j + 1] + 1
        ):
            moved = tuple(a + step * b for a, b in zip(row, rows[j], strict=True))
            if j == 0:
                yield moved
            else:
                height = centre + step * minors[j + 1]
                lower = (volume * minors[j] + height * height) // minors[j + 1]
                yield from descend(j - 1, moved, (step, *steps), lower)

    return descend(last - 1, spare, (1,), 1)
