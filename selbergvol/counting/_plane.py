"""Count SL_2(Z) by sums of two squares, or for the max norm by Euler's totient.

For rows (a, b) and (c, d) with determinant 1 and squared Frobenius norm F,
``(a-d)**2 + (b+c)**2 = F - 2`` and ``(a+d)**2 + (b-c)**2 = F + 2``. Two such sums come from a
matrix when their terms have matching parities: always for even F, half the time for odd F.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache

import numpy as np

from selbergvol._base.jit import kernel
from selbergvol._base.threads import core_count, thread_map
from selbergvol.counting._ball import Ball
from selbergvol.counting._integers import integer_sqrt

_LEAST_SEGMENT = 1 << 18
_SUMS_PER_CORE = 1 << 25


def count_plane(ball: Ball, advance: Callable[[float], None]) -> int:
    """Return the count for N=2, in a ball that is not empty."""
    if ball.largest_entry:
        return 32 * _totient_sum(ball.largest_entry) - 12
    stop = largest_trace(ball) - 1
    rotations = 4  # F = 2
    return rotations + sum_over_segments(_count_segment.choose(2e-6 * stop), stop, advance)


def sum_over_segments(
    segment: Callable[[int, int], int], stop: int, advance: Callable[[float], None]
) -> int:
    """Cut the range from 1 to `stop` into segments, and add their counts, found on every core."""
    # A segment pays for one square root per abscissa, so it must be longer than their number.
    length = max(_LEAST_SEGMENT, 2 * math.isqrt(stop))
    batch = length * (_SUMS_PER_CORE // length + 1) * core_count()
    total = 0
    for first in range(1, stop, batch):
        last = min(first + batch, stop)
        starts = range(first, last, length)
        total += sum(thread_map(lambda at: int(segment(at, min(at + length, stop))), starts))
        advance((last - first) / stop)
    return total


def _totient_sum(bound: int) -> int:
    """Return the number of coprime pairs ``1 <= a <= b <= bound``."""

    @cache
    def coprime(top: int) -> int:
        # The pairs with greatest common divisor d are the coprime ones up to top // d.
        total, divisor = top * (top + 1) // 2, 2
        while divisor <= top:
            quotient = top // divisor
            after = top // quotient + 1
            total -= (after - divisor) * coprime(quotient)
            divisor = after
        return total

    return coprime(bound)


def largest_trace(ball: Ball) -> int:
    """Return the largest F in the ball: for N=2 the singular values are functions of F."""
    trace = ball.trace_bound()
    while not ball.admits((1, trace, 1)):
        trace -= 1
    return trace


@kernel
def _count_segment(start: int, stop: int) -> int:
    """Return the number of matrices with ``0 < start <= F - 2 < stop``."""
    end = stop + 4
    # A quarter of the number of ways to write each integer as x**2 + y**2. It is at most the
    # number of divisors, which is below 2**15 up to 10**15.
    ways = np.zeros(end - start, np.int16)
    for y in range(integer_sqrt((end - 1) // 2) + 1):
        x = max(y, integer_sqrt(max(start - y * y - 1, 0)) + 1)
        place = x * x + y * y - start
        while place < end - start:
            ways[place] += 1 if y == 0 or x == y else 2
            place += 2 * x + 1
            x += 1
    total = 0
    for place in range(stop - start):
        total += np.int64(ways[place]) * ways[place + 4] * (16 - 8 * ((start + place) & 1))
    return total
