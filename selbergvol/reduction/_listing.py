"""Lists of short vectors, up to a million of them, handled as arrays of exact integers."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from selbergvol.errors import LimitError
from selbergvol.reduction._ball_points import Limits, point_arrays
from selbergvol.reduction._lattice import as_integers
from selbergvol.reduction._search import (
    MOST_TIES,
    Ties,
    in_input_basis,
    radii,
    shortest,
    simplest_first,
    simplicity,
)
from selbergvol.reduction._working_basis import WorkingBasis, largest, product, squared_lengths_in

MOST_VECTORS = 1_000_000
_FEW = 40
_ROWS_PER_ARRAY = 1 << 12
_SURELY_WITHIN = -(2.0**-30)

Array = NDArray[Any]


class _Points(NamedTuple):
    lengths: Array
    rows: Array

    def within(self, limit: int) -> _Points:
        kept = self.lengths <= limit
        return _Points(self.lengths[kept], _compact(self.rows[kept]))


def first_vectors(basis: WorkingBasis, ties: Ties, count: int, bound: int | None) -> Array:
    """Return the coefficients of the `count` shortest pairs, or of fewer if `bound` stops them."""
    if count <= _FEW and bound is None:
        return _few_vectors(basis, ties, count)
    tried = -1
    for guess in radii(basis, count):
        radius = guess if bound is None else min(guess, bound)
        limit = _rounded_down(radius + ties.window(radius), basis)
        if limit > tried:
            points, tried = _best(basis, ties, count, limit), limit
        if radius == bound or np.count_nonzero(points.lengths <= radius) >= count:
            break
    return _in_order(basis, points, ties)[:count]


def _few_vectors(basis: WorkingBasis, ties: Ties, count: int) -> Array:
    """Do as `first_vectors` without arrays, whose overhead would dominate a short list."""
    for radius in radii(basis, count):
        limits = Limits(radius + ties.window(radius))
        found = shortest(basis, count, limits, ties, most_ties=MOST_TIES)
        if len(found) >= count and found[count - 1].length <= radius:
            break
    best = simplest_first(in_input_basis(basis, found), ties)[:count]
    return as_integers([vector.x for vector in best])


def vectors_within(basis: WorkingBasis, ties: Ties, bound: int) -> Array:
    """Return the coefficients of all pairs up to a squared length, or raise if too many."""
    limit = _rounded_down(bound + ties.window(bound), basis)
    if limit >= next(iter(radii(basis, MOST_VECTORS // 4))):  # Count first, and store nothing.
        _check_count(limit // min(basis.diagonal), MOST_VECTORS**2 + 2 * MOST_VECTORS)
        total = 0
        for rows in point_arrays(basis, Limits(limit, slack=_SURELY_WITHIN), _ROWS_PER_ARRAY):
            _check_count(total := total + len(rows), MOST_VECTORS)
    parts, total = [], 0
    for rows in point_arrays(basis, Limits(limit), _ROWS_PER_ARRAY):
        parts.append(_measured(basis, rows).within(limit))
        _check_count(total := total + len(parts[-1].rows), MOST_VECTORS)
    return _in_order(basis, _joined(basis, parts), ties)


def _check_count(count: int, most: int) -> None:
    if count > most:
        raise LimitError(
            f"the vectors up to max_length are past the limit of {MOST_VECTORS} pairs for a list; "
            "lower it, or give k as well"
        )


def _rounded_down(limit: int, basis: WorkingBasis) -> int:
    return limit - limit % basis.step


def _best(basis: WorkingBasis, ties: Ties, count: int, bound: int) -> _Points:
    """Return the `count` shortest within `bound`, and the ties for last place if they are few."""
    limits, parts, total = Limits(bound), [], 0
    for rows in point_arrays(basis, limits, min(count + MOST_TIES // 8, _ROWS_PER_ARRAY)):
        parts.append(_measured(basis, rows).within(limits.overall))
        total += len(parts[-1].rows)
        if total >= count and len(parts[-1].rows):
            points = _joined(basis, parts)
            last = int(np.partition(points.lengths, count - 1)[count - 1])
            window = ties.window(last)
            parts = [points.within(last + window)]
            total = len(parts[0].rows)
            is_crowded = np.count_nonzero(parts[0].lengths >= last - window) > MOST_TIES
            limit = ties.below(last, basis, limits) if is_crowded else last + window
            limits.overall = min(limit, bound)
    return _joined(basis, parts)


def _measured(basis: WorkingBasis, rows: Array) -> _Points:
    return _Points(squared_lengths_in(basis.gram, rows), rows)


def _joined(basis: WorkingBasis, parts: list[_Points]) -> _Points:
    empty = _Points(np.empty(0, np.int64), np.empty((0, basis.size), np.int8))
    return _Points(*map(np.concatenate, zip(empty, *parts, strict=True)))


def _compact(integers: Array) -> Array:
    return integers.astype(np.min_scalar_type(-1 - largest(integers)))


def _in_order(basis: WorkingBasis, points: _Points, ties: Ties) -> Array:
    """Express the vectors in the rows of the input, and sort them as `simplest_first` does."""
    starts = range(0, len(points.rows) or 1, _ROWS_PER_ARRAY)
    slices = (points.rows[start : start + _ROWS_PER_ARRAY] for start in starts)
    rows = np.concatenate([_compact(product(part, basis.transform)) for part in slices])
    rows *= np.sign(rows[np.arange(len(rows)), (rows != 0).argmax(axis=1)])[:, None]
    lengths, places = np.unique(points.lengths, return_inverse=True)
    shells = np.array(ties.shells(lengths.tolist()), dtype=np.int64)[places]
    zero = np.zeros(len(rows), object if largest(rows) >= 2**56 else np.int64)
    return np.asarray(rows[np.lexsort([shells, *simplicity(list(rows.T), zero)][::-1])])
