"""Exact linear algebra on integer Gram matrices, on FLINT."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from operator import mul
from typing import Any

import numpy as np
from flint import fmpz, fmpz_mat
from numpy.typing import NDArray

from selbergvol._engine.numbers.long_calls import long_matrix_call

Vector = tuple[int, ...]
Reducer = Callable[[fmpz_mat], fmpz_mat]

_EXACT_IN_DOUBLES = 2**53
_PRODUCTS_ON_ONE_THREAD = 1 << 18  # Past this BLAS starts threads, which cost more than they save.


def integer_rows(matrix: fmpz_mat) -> list[list[int]]:
    """Return a FLINT matrix as lists of Python integers."""
    return [list(map(int, row)) for row in matrix.tolist()]


def product(left: NDArray[Any], right: fmpz_mat) -> NDArray[Any]:
    """Multiply many rows of integers by a matrix exactly: as int64 if small, or else as objects."""
    rows = integer_rows(right)
    growth = max(sum(map(abs, column)) for column in zip(*rows, strict=True))
    if largest(left) * growth < _EXACT_IN_DOUBLES:
        factor = np.array(rows, np.float64)
        result = np.empty((len(left), right.ncols()), np.int64)
        step = max(_PRODUCTS_ON_ONE_THREAD // factor.size, 1)
        for start in range(0, len(left), step):
            result[start : start + step] = left[start : start + step].astype(np.float64) @ factor
        return result
    exact = fmpz_mat(*left.shape, left.ravel().tolist()) * right
    return np.array(list(map(int, exact.entries())), dtype=object).reshape(-1, right.ncols())


def squared_lengths_in(gram: fmpz_mat, rows: NDArray[Any]) -> NDArray[Any]:
    """Return the exact squared lengths of many vectors, given by their coefficients."""
    images = product(rows, gram)
    if largest(images) * largest(rows) * rows.shape[1] < 2**62:
        return np.asarray(np.einsum("ij,ij->i", images.astype(np.int64), rows.astype(np.int64)))
    return np.asarray((images.astype(object) * rows).sum(axis=1))


def largest(integers: NDArray[Any]) -> int:
    """Return the greatest size of an entry, or 1 if that is more."""
    return max(int(integers.max(initial=1)), -int(integers.min(initial=0)))


def identity(n: int) -> fmpz_mat:
    """Return the identity matrix."""
    matrix = fmpz_mat(n, n)
    for i in range(n):
        matrix[i, i] = 1
    return matrix


def congruent(transform: fmpz_mat, gram: fmpz_mat) -> fmpz_mat:
    """Return the Gram matrix after a change of basis."""
    return transform * gram * transform.transpose()


def is_positive_definite(gram: fmpz_mat) -> bool:
    """Apply Sylvester's criterion; elimination with no pivoting yields the leading minors."""
    permutation, _, _, upper = long_matrix_call("fflu", gram)
    return bool(permutation.is_one()) and all(upper[i, i] > 0 for i in range(gram.nrows()))


def lll_transform(gram: fmpz_mat, delta: float = 0.99, eta: float = 0.51) -> fmpz_mat:
    """Return the change of basis that LLL-reduces a positive definite Gram matrix."""
    options = {"delta": delta, "eta": eta, "rep": "gram", "gram": "exact"}
    return long_matrix_call("lll", gram, transform=True, **options)[1]


def lll_of_rows(rows: fmpz_mat, delta: float = 0.99, eta: float = 0.51) -> tuple[fmpz_mat, ...]:
    """Return the LLL-reduced rows, which may be dependent, and the change of basis."""
    return tuple(long_matrix_call("lll", rows, transform=True, delta=delta, eta=eta))


def proper(transform: fmpz_mat) -> fmpz_mat:
    """Negate the last row if the determinant is -1."""
    if transform.det() > 0:
        return transform
    *rows, last = transform.tolist()
    return fmpz_mat([*rows, [-entry for entry in last]])


class GramSchmidt:
    """Exact Gram-Schmidt data: mu[i][j] is scaled[j][i] / minors[j + 1]."""

    def __init__(self, gram: fmpz_mat) -> None:
        self.scaled = integer_rows(gram.fflu()[3])
        self.size = len(self.scaled)
        self.minors = [1, *(row[i] for i, row in enumerate(self.scaled))]

    @cached_property
    def log_lengths(self) -> list[float]:
        """The binary logarithms of the squared Gram-Schmidt lengths."""
        logs = [math.log2(minor) for minor in self.minors]
        return [logs[i + 1] - logs[i] for i in range(self.size)]

    @cached_property
    def coefficients(self) -> list[list[float]]:
        """The transpose of mu, rounded to doubles."""
        return [[entry / row[j] for entry in row] for j, row in enumerate(self.scaled)]

    def levels_within(self, bound: int) -> int:
        """Return how many leading rows span every vector of squared length up to `bound`."""
        levels = self.size
        while levels and self.minors[levels] > bound * self.minors[levels - 1]:
            levels -= 1
        return levels

    def size_reduced(self, row: int, tie_bits: int | None = None) -> list[int]:
        """Return a row less the combination of the rows before it that Babai's method picks.

        A coefficient that is 1/2 to within `tie_bits` is left as it is.
        """
        x = [int(i == row) for i in range(self.size)]
        for j in reversed(range(row)):
            along, minor = sum(map(mul, self.scaled[j], x)), self.minors[j + 1]
            if 2 * abs(along) > minor + (0 if tie_bits is None else minor >> tie_bits):
                x[j] = -((2 * along + minor) // (2 * minor))
        return x

    def projected(self, x: Sequence[int], levels: range, above: int) -> int:
        """Extend a projected squared length of `x` down through `levels`.

        The projection away from the first j rows has a squared length that is an integer over
        minors[j]. `above` is that integer at the top of `levels`; the result is it at the bottom.
        """
        total = fmpz(above)
        for j in reversed(levels):
            along = fmpz(sum(map(mul, self.scaled[j], x)))
            total = (total * self.minors[j] + along * along) // self.minors[j + 1]
        return int(total)


@dataclass(frozen=True)
class WorkingBasis:
    """A basis, by its transform from the input. Searches work modulo its first `head` rows."""

    transform: fmpz_mat
    gram: fmpz_mat
    head: int = 0

    @cached_property
    def size(self) -> int:
        return int(self.gram.nrows())

    @cached_property
    def orthogonal(self) -> GramSchmidt:
        return GramSchmidt(self.gram)

    @cached_property
    def diagonal(self) -> list[int]:
        return [int(self.gram[i, i]) for i in range(self.size)]

    @cached_property
    def step(self) -> int:
        """The greatest common divisor of all squared lengths."""
        return math.gcd(*self.diagonal, 2 * math.gcd(*map(int, self.gram.entries())))

    def squared_length(self, x: Sequence[int]) -> int:
        return int(congruent(fmpz_mat(1, len(x), list(x)), self.gram)[0, 0])

    def changed(self, change: fmpz_mat, head: int) -> WorkingBasis:
        return WorkingBasis(change * self.transform, congruent(change, self.gram), head)

    def absorbing(
        self, vectors: Sequence[Vector], reducer: Reducer = lll_transform
    ) -> WorkingBasis:
        """Return a reduced basis whose head also holds `vectors`, given in this basis's rows."""
        head, n = self.head, self.size
        tails = fmpz_mat([list(vector[head:]) for vector in vectors])
        # If T tails^T is zero below its first rows, those of T^-T span the tails primitively.
        completion = tails.transpose().hnf(transform=True)[1].inv().numer_denom()[0].transpose()
        change = block_triangular(identity(head), fmpz_mat(n - head, head), completion)
        return self.changed(change, head + len(vectors)).reduced(reducer)

    def reduced(self, reducer: Reducer = lll_transform) -> WorkingBasis:
        """Reduce the head, and the other rows in projection away from it."""
        head, rows = self.head, self.gram.tolist()
        if head in (0, self.size):
            return self.changed(reducer(self.gram), head)
        corner = fmpz_mat([row[:head] for row in rows[:head]])
        of_head = reducer(corner)
        across = of_head * fmpz_mat([row[head:] for row in rows[:head]])
        coordinates, denominator = congruent(of_head, corner).solve(across).numer_denom()
        rest = fmpz_mat([row[head:] for row in rows[head:]])
        of_tail = reducer(rest * denominator - across.transpose() * coordinates)
        nearest = [
            [(denominator - 2 * entry) // (2 * denominator) for entry in row]
            for row in (of_tail * coordinates.transpose()).tolist()
        ]
        return self.changed(block_triangular(of_head, fmpz_mat(nearest) * of_head, of_tail), head)


def block_triangular(corner: fmpz_mat, below: fmpz_mat, rest: fmpz_mat) -> fmpz_mat:
    """Join three blocks, with zeros at the top right."""
    top = [row + [0] * rest.ncols() for row in corner.tolist()]
    bottom = [left + right for left, right in zip(below.tolist(), rest.tolist(), strict=True)]
    return fmpz_mat(top + bottom)
