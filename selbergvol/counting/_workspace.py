"""The scratch arrays of one thread of a count. Index k of an array describes the first k rows."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[np.int64]

PAUSED, FINISHED, OVERFLOWED = 0, 1, 2
COST_OF_ROW = 16  # In steps, each of which is one look at a candidate.
_CACHE_LINE = 16


class Workspace(NamedTuple):
    """The rows chosen so far, their Gram matrix and invariants, and the state of the search."""

    adjugate: Integers  # [k, j] is a coefficient in t of adj(t - gram)
    duals: Integers  # [k, k:] gives the coordinates along `spares`
    spares: Integers  # [k, k:] completes k rows to a basis of Z^N
    rows: Integers
    gram: Integers
    shifts: Integers  # [k, j] is row k's Gram-Schmidt coefficient times minors[j + 1]
    invariants: Integers
    places: Integers  # [k, c] is the place of column c in its block of equal columns
    used: Integers  # the columns from this one on are zero
    minors: Integers  # Gram determinants
    traces: Integers
    weights: Integers  # how many ordered, signed choices the rows stand for
    repeats: Integers  # how many of the rows are as long as the latest
    cursor: Integers  # the next candidate for row k; the last entry is the row being chosen
    stops: Integers  # where the candidates end
    steps: Integers  # the last row is the spare one plus these multiples of the others
    offsets: Integers  # the products of the spare row with the others
    heights: Integers  # as `shifts`, for the last row
    reaches: Integers  # bounds on `heights`
    volumes: Integers  # the Gram determinant of the first k rows with the last


def new_workspace(n: int, first_rows: int) -> Workspace:
    """Return the workspace of no rows, in one block that shares no cache line with another."""
    axes = [4, 3, 3, *[2] * 5, *[1] * 12]
    ends = np.cumsum([_CACHE_LINE, *((n + 1) ** count for count in axes)])
    blocks = np.split(np.zeros(ends[-1] + _CACHE_LINE, np.int64), ends)[1:-1]
    work = Workspace(*(b.reshape([n + 1] * count) for b, count in zip(blocks, axes, strict=True)))
    work.duals[0] = work.spares[0] = work.adjugate[:, 0] = np.eye(n + 1)
    work.invariants[:, 0] = work.minors[0] = work.weights[0] = work.volumes[n - 1] = 1
    work.places[0] = np.arange(1, n + 2)
    work.stops[0] = first_rows
    return work
