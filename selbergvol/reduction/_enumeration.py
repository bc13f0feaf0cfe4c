"""Schnorr and Euchner's depth-first enumeration of the lattice points in a ball, with no pruning.

`advance` moves from one point to the next; a whole such run is called a walk. `search` compares
lengths in doubles, which suits random lattices. `_ball_points` serves callers that compare them
exactly.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from selbergvol._base.arrays import Doubles
from selbergvol._base.jit import inlined, kernel

Flag = NDArray[np.bool_]

# The planes of a workspace. SHAPE[j, j] is the j-th squared Gram-Schmidt length, and SHAPE[j, i]
# the coefficient of row i > j along that direction. SUMS caches partial sums of the centres.
SHAPE, _SUMS, STATE = 0, 1, 2
COEFFICIENTS, _CENTRE, _STEP, _ABOVE, _STALE = 0, 1, 2, 3, 4

NODES_BETWEEN_PAUSES = 1 << 22  # About a tenth of a second.


def workspace(n: int) -> Doubles:
    """Return the scratch array for searches in dimension `n`."""
    return np.zeros((3, max(n, 5), n + 1))


def never() -> Flag:
    """Return a flag for stopping a search, which nothing will set."""
    return np.zeros(1, dtype=np.bool_)


@inlined
def load_shape(rows: Doubles, low: int, high: int, work: Doubles) -> None:
    """Prepare `work` for a search of rows `low` to `high` of a tableau."""
    carried = rows.shape[1] - len(rows)
    for j in range(low, high):
        length = rows[j, carried + j]
        work[SHAPE, j, j] = length * length
        for i in range(j + 1, high):
            work[SHAPE, j, i] = rows[i, carried + j] / length


def start_at_origin(work: Doubles, size: int, level: int) -> int:
    """Begin a walk, in a new workspace, over one of each pair +-x, and return its first level.

    Some coefficient from `level` on is nonzero. A negative `level` lets in the origin as well.
    """
    work[STATE, _STALE, :size] = range(size)
    work[STATE, COEFFICIENTS, 0] = -1.0 if level < 0 else 0.0
    return max(level, 0)


def start_at_target(work: Doubles, target: list[float]) -> int:
    """Begin a walk, in a new workspace, about a point given by Gram-Schmidt coefficients."""
    level, centre = len(target) - 1, target[-1]
    work[_SUMS, : level + 1, level + 1] = target
    work[STATE, _STALE] = level
    nearest = round(centre)
    work[STATE, COEFFICIENTS, level], work[STATE, _CENTRE, level] = nearest, centre
    # A first step of zero visits the nearest point, and its sign sets the direction of the next.
    work[STATE, _STEP, level] = math.copysign(0.0, nearest - centre)
    work[STATE, _ABOVE, level] = 2.0**-1000  # Zero would stand for the symmetry of the origin.
    return level


@kernel
def advance(
    work: Doubles, low: int, high: int, resumed: int, bound: float, nodes: int
) -> tuple[int, float, int]:
    """Walk on from the level last returned, within a squared length and a number of nodes.

    Return a level, a squared length and the nodes left. The level is `low` at a lattice point,
    `high` at the end, and between the two when the nodes have run out.
    """
    # Unsigned indices spare the inner loop Numba's test for negative ones.
    one, bottom, top, level = np.uint64(1), np.uint64(low), np.uint64(high), np.uint64(resumed)
    while True:
        if work[STATE, _ABOVE, level] == 0.0:  # The last nonzero coefficient stays positive.
            work[STATE, COEFFICIENTS, level] += 1.0
        else:
            step = work[STATE, _STEP, level]
            work[STATE, COEFFICIENTS, level] += step
            work[STATE, _STEP, level] = -step - math.copysign(1.0, step)
        offset = work[STATE, COEFFICIENTS, level] - work[STATE, _CENTRE, level]
        length = work[STATE, _ABOVE, level] + offset * offset * work[SHAPE, level, level]
        while length <= bound:
            if level == bottom:
                return low, length, nodes
            below, stale = level - one, work[STATE, _STALE, level]
            row = np.uint64(np.int64(stale))
            centre = work[_SUMS, below, row + one]
            while row >= level:
                centre -= work[STATE, COEFFICIENTS, row] * work[SHAPE, below, row]
                work[_SUMS, below, row] = centre
                row -= one
            work[STATE, _STALE, below] = max(work[STATE, _STALE, below], stale)
            work[STATE, _STALE, level] = np.int64(level)
            level, nearest = below, np.rint(centre)
            work[STATE, COEFFICIENTS, level], work[STATE, _CENTRE, level] = nearest, centre
            work[STATE, _STEP, level] = math.copysign(1.0, centre - nearest)
            work[STATE, _ABOVE, level] = length
            length += (nearest - centre) * (nearest - centre) * work[SHAPE, level, level]
        level += one
        nodes -= 1
        if level == top or nodes <= 0:
            return int(np.int64(level)), length, nodes


@kernel
def collect(
    work: Doubles, high: int, level: int, bound: float, nodes: int, points: Doubles
) -> tuple[int, int]:
    """Walk on as `advance` does, and fill `points`; return the level and how many were filled."""
    low, filled = min(high, 0), 0  # A literal 0 would compile `advance` twice.
    while filled < len(points) and nodes > 0:
        level, _, nodes = advance(work, low, high, level, bound, nodes)
        if level > low:
            break
        for i in range(high):
            points[filled, i] = work[STATE, COEFFICIENTS, i]
        filled += 1
    return level, filled


@inlined
def _is_primitive(work: Doubles, low: int, high: int) -> bool:
    divisor = 0
    for i in range(low, high):
        divisor = math.gcd(divisor, int(work[STATE, COEFFICIENTS, i]))
    return divisor == 1


@inlined
def _insert(work: Doubles, low: int, high: int, length: float, best: Doubles, place: int) -> None:
    while place > 0 and best[place - 1, -1] > length:
        for i in range(best.shape[1]):
            best[place, i] = best[place - 1, i]
        place -= 1
    for i in range(low, high):
        best[place, i] = work[STATE, COEFFICIENTS, i]
    best[place, -1] = length


@kernel
def search(
    work: Doubles, low: int, high: int, bound: float, counted: float, best: Doubles, stop: Flag
) -> tuple[int, int]:
    """Search rows `low` to `high`, projected away from the rows before, up to a squared length.

    Each row of `best` receives the coefficients and then the squared length of one of the
    shortest vectors, in order, one of each pair +-v. Return how many rows were filled, and the
    number of primitive pairs of squared length up to `counted`, which must not exceed `bound`.
    If `stop` is set at a pause, the search ends there.
    """
    for j in range(low, high):
        work[STATE, COEFFICIENTS, j] = work[STATE, _CENTRE, j] = work[STATE, _ABOVE, j] = 0.0
        work[STATE, _STALE, j] = j
        for i in range(j + 1, high + 1):
            work[_SUMS, j, i] = 0.0
    level, wanted, found, primitive = low, len(best), 0, 0
    nodes = int(np.int64(NODES_BETWEEN_PAUSES))  # A literal would compile `advance` twice.
    while True:
        level, length, nodes = advance(work, low, high, level, bound, nodes)
        if level == high or (level > low and stop[0]):
            return found, primitive
        if level > low:
            nodes += NODES_BETWEEN_PAUSES
            continue
        if length <= counted:
            primitive += _is_primitive(work, low, high)
        if found < wanted or (wanted > 0 and length < best[wanted - 1, -1]):
            found = min(found + 1, wanted)
            _insert(work, low, high, length, best, found - 1)
            if found == wanted:
                bound = max(best[wanted - 1, -1], counted)
