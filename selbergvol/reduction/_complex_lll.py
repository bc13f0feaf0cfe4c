"""LLL reduction over Z[i] and Z[omega] in doubles.

The ring is Z[theta], and a kernel knows it by the trace of theta, 0 or -1. The tableau is that of
the real basis b_1, theta b_1, b_2, theta b_2, ..., whose rows move in pairs. So the row operations,
the triangle and the bound on its error are those of the real case.
"""

from __future__ import annotations

import math
from fractions import Fraction

import numpy as np

from selbergvol._base.arrays import Doubles
from selbergvol._base.jit import fma, inlined, kernel
from selbergvol.reduction._gram_schmidt import exchange, subtract
from selbergvol.reduction._lll import Rule

# The imaginary part of omega, as a double and the remainder.
_SINE = math.sqrt(3) / 2
_PAST_SINE = float((Fraction(3, 4) - Fraction(_SINE) ** 2) / (2 * Fraction(_SINE)))
_SWAPS_PER_ENTRY = 64  # Rounding can part the rows of a pair, so a pass needs an end of its own.


@inlined
def reach(x: float, y: float, trace: float) -> float:
    """Return the largest real part of x + y theta times a unit: 1/2 on the Voronoi cell's edge."""
    return max(abs(x + trace * y / 2), abs(y + trace * x / 2), abs(x + y) / 2)


@inlined
def nearest(x: float, y: float, trace: float) -> tuple[float, float]:
    """Return the coordinates of the element of the ring that is nearest to x + y theta."""
    low = np.floor(y)
    up, down = y - low, y - low - 1
    first, second = np.rint(x + trace * up / 2), np.rint(x + trace * down / 2)
    left, right = x - first, x - second
    if left * (left + trace * up) + up * up <= right * (right + trace * down) + down * down:
        return first, low
    return second, low + 1


@inlined
def _coefficient(rows: Doubles, i: int, j: int) -> tuple[float, float]:
    """Return the coordinates of the Gram-Schmidt coefficient of row i on the pair from row j."""
    column = len(rows) + j
    y = rows[i, column + 1] / rows[j + 1, column + 1]
    return (rows[i, column] - y * rows[j + 1, column]) / rows[j, column], y


@inlined
def _lovasz_ratio(rows: Doubles, i: int) -> float:
    """Return the factor by which an exchange would change the squared height before row i."""
    column, total = len(rows) + i - 2, 0.0
    for c in range(column, column + 3):
        share = rows[i, c] / rows[i - 2, column]
        total += share * share
    return total


@kernel
def complex_lll(rows: Doubles, trace: float, rule: Rule) -> bool:
    """Run LLL once. Return False, with the transform spoilt, if an entry reaches the limit."""
    n, i = len(rows), 2
    swaps = _SWAPS_PER_ENTRY * n * n
    while i < n and swaps > 0:
        for j in range(i - 2, -1, -2):
            x, y = _coefficient(rows, i, j)
            if reach(x, y, trace) > rule.eta:
                a, b = nearest(x - rule.bias, y - 0.3 * rule.bias, trace)
                for k, multiple in enumerate((a, b, -b, a + trace * b)):
                    subtract(rows, i + k // 2, j + k % 2, multiple)
                within = True
                for c in range(n):
                    within &= abs(rows[i, c]) < rule.limit
                if not within:
                    return False
        if _lovasz_ratio(rows, i) < rule.delta:
            # The pair that moves down changes its sign, which keeps the determinant.
            for k, row in enumerate((i, i - 1, i + 1, i)):
                exchange(rows, row, -1.0 if k < 2 else 1.0)
            i, swaps = max(i - 2, 2), swaps - 1
        else:
            i += 2
    return True


@kernel
def complex_excess(rows: Doubles, trace: float, delta: float, eta: float) -> float:
    """Return the largest violation of the size and Lovász conditions; negative if none."""
    worst = -1.0
    for i in range(2, len(rows), 2):
        for j in range(0, i, 2):
            x, y = _coefficient(rows, i, j)
            excess = reach(x, y, trace) - eta
            worst = excess if excess > worst else worst
        excess = delta - _lovasz_ratio(rows, i)
        worst = excess if excess > worst else worst
    return worst


@inlined
def _turned(x: float, y: float, trace: float) -> tuple[float, float]:
    """Return the real part of theta (x + i y), as a double and the remainder."""
    if trace == 0:
        return -y, 0.0
    half, product = -x / 2, -_SINE * y
    total = half + product
    added = total - half
    lost = (half - (total - added)) + (product - added)
    return total, lost + fma(-_SINE, y, -product) - _PAST_SINE * y


@kernel
def pair_up(parts: Doubles, trace: float, given: Doubles, rest: Doubles) -> None:
    """Follow each row by theta times it. `rest` gets what the doubles of those rows leave out."""
    for i in range(len(parts)):
        for c in range(parts.shape[1]):
            other = parts[i, c + 1] if c % 2 == 0 else -parts[i, c - 1]
            given[2 * i, c] = parts[i, c]
            given[2 * i + 1, c], rest[i, c] = _turned(parts[i, c], other, trace)


@kernel
def add_rest(rows: Doubles, rest: Doubles, basis: Doubles) -> None:
    """Add to `basis` the carried transform times the `rest` of `pair_up`."""
    for i in range(len(basis)):
        for c in range(basis.shape[1]):
            total = 0.0
            for j in range(len(rest)):
                total += rows[i, 2 * j + 1] * rest[j, c]
            basis[i, c] += total
