"""Count SL_2 over Z[i] and Z[omega] by Gram matrices.

The Gram matrix of two rows has their squared lengths a and b on its diagonal, and beside it an
integer of the ring whose squared modulus is ``a b - 1``. Every such matrix comes from the same
number of pairs of rows: twice the number of units.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from selbergvol._base.jit import kernel
from selbergvol.counting._ball import Ball
from selbergvol.counting._integers import integer_sqrt
from selbergvol.counting._plane import largest_trace, sum_over_segments

#: The largest R^2 that is counted. The time grows like its square.
LARGEST_SQUARE = 10**6


def count_complex_plane(ball: Ball, advance: Callable[[float], None]) -> int:
    """Return the count for N=2, in a ball that is not empty."""
    # The squared modulus is x**2 + cross * x * y + y**2, whose discriminant is cross**2 - 4.
    cross, trace = -ball.ring.trace, largest_trace(ball)
    units, stop = ball.ring.units, trace * trace // 4
    segment = _count_segment.choose(2e-6 * stop)
    grams = sum_over_segments(lambda start, end: segment(start, end, trace, cross), stop, advance)
    return 2 * units * (1 + units * grams)


@kernel
def _count_segment(start: int, stop: int, trace: int, cross: int) -> int:
    """Count the Gram matrices with ``0 < start <= a b - 1 < stop``, up to a unit in the corner."""
    # One of each set of associates has x > 0 and y >= 0. A norm has no more sets than divisors.
    ways = np.zeros(stop - start, np.int16)
    for y in range(integer_sqrt(stop) + 1):
        # Four times the norm is (2x + cross y)**2 + (4 - cross) y**2.
        below = integer_sqrt(max(4 * start - (4 - cross) * y * y - 1, 0))
        x = max(1, (below - cross * y) // 2 + 1)
        place = x * x + cross * x * y + y * y - start
        while place < stop - start:
            ways[place] += 1
            place += 2 * x + 1 + cross * y
            x += 1
    total = 0
    for a in range(start // trace + 1, integer_sqrt(stop) + 1):
        for b in range(max(a, start // a + 1), min(trace - a, stop // a) + 1):
            total += int(ways[a * b - 1 - start]) * (1 if a == b else 2)
    return total
