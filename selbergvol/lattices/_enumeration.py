"""Schnorr-Euchner enumeration in doubles, with no pruning.

`reduction.short_vectors` decides ties exactly, one lattice at a time. A random lattice has none
that matter, so this search stays in compiled code and runs in threads.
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
SHAPE, _SUMS, _STATE = 0, 1, 2
_X, _CENTRE, _STEP, _ABOVE, _STALE = 0, 1, 2, 3, 4

# Levels this high are visited too seldom for a look at the stop flag to cost anything.
_LEVEL_OF_STOP = 30


def workspace(n: int) -> Doubles:
    """Return the scratch array for searches in dimension `n`."""
    return np.zeros((3, max(n, 5), n + 1))


def never() -> Flag:
    """Return a stop flag that is not set."""
    return np.zeros(1, dtype=np.bool_)


@inlined
def _is_primitive(work: Doubles, low: int, high: int) -> bool:
    divisor = 0
    for i in range(low, high):
        divisor = math.gcd(divisor, int(work[_STATE, _X, i]))
    return divisor == 1


@inlined
def _insert(work: Doubles, low: int, high: int, length: float, best: Doubles, place: int) -> None:
    while place > 0 and best[place - 1, -1] > length:
        for i in range(best.shape[1]):
            best[place, i] = best[place - 1, i]
        place -= 1
    for i in range(low, high):
        best[place, i] = work[_STATE, _X, i]
    best[place, -1] = length


@kernel
def search(
    work: Doubles, low: int, high: int, bound: float, counted: float, best: Doubles, stop: Flag
) -> tuple[int, int]:
    """Search rows `low` to `high`, projected away from the rows before, up to a squared length.

    Each row of `best` receives the coefficients and then the squared length of one of the
    shortest vectors, in order, one of each pair +-v. Return how many rows were filled, and the
    number of primitive pairs of squared length up to `counted`, which must not exceed `bound`.
    """
    for j in range(low, high):
        work[_STATE, _X, j] = work[_STATE, _CENTRE, j] = work[_STATE, _ABOVE, j] = 0.0
        work[_STATE, _STALE, j] = j
        for i in range(j + 1, high + 1):
            work[_SUMS, j, i] = 0.0
    # Unsigned indices spare the inner loop Numba's test for negative ones.
    one, bottom, top = np.uint64(1), np.uint64(low), np.uint64(high)
    level, wanted, found, primitive = bottom, len(best), 0, 0
    work[_STATE, _X, level] = 1.0
    while True:
        offset = work[_STATE, _X, level] - work[_STATE, _CENTRE, level]
        length = work[_STATE, _ABOVE, level] + offset * offset * work[SHAPE, level, level]
        if not length <= bound:
            level += one
            if level == top or (level >= _LEVEL_OF_STOP and stop[0]):
                return found, primitive
        elif level > bottom:
            below, stale = level - one, work[_STATE, _STALE, level]
            row = np.uint64(np.int64(stale))
            centre = work[_SUMS, below, row + one]
            while row >= level:
                centre -= work[_STATE, _X, row] * work[SHAPE, below, row]
                work[_SUMS, below, row] = centre
                row -= one
            work[_STATE, _STALE, below] = max(work[_STATE, _STALE, below], stale)
            work[_STATE, _STALE, level] = np.int64(level)
            level, nearest = below, np.rint(centre)
            work[_STATE, _X, level], work[_STATE, _CENTRE, level] = nearest, centre
            work[_STATE, _STEP, level] = math.copysign(1.0, centre - nearest)
            work[_STATE, _ABOVE, level] = length
            continue
        else:
            if length <= counted:
                primitive += _is_primitive(work, low, high)
            if found < wanted or (wanted > 0 and length < best[wanted - 1, -1]):
                found = min(found + 1, wanted)
                _insert(work, low, high, length, best, found - 1)
                if found == wanted:
                    bound = max(best[wanted - 1, -1], counted)
        if work[_STATE, _ABOVE, level] == 0.0:  # The last nonzero coefficient stays positive.
            work[_STATE, _X, level] += 1.0
        else:
            step = work[_STATE, _STEP, level]
            work[_STATE, _X, level] += step
            work[_STATE, _STEP, level] = -step - math.copysign(1.0, step)
