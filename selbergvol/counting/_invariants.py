"""Update the characteristic polynomial of a Gram matrix row by row, and compare its roots with R^2.

Its coefficients, up to sign, are the invariants of `_ball`.
"""

from __future__ import annotations

from selbergvol._base.jit import in_place
from selbergvol.counting._plan import FRACTION_BITS
from selbergvol.counting._workspace import (
    Integers,
)

OUTSIDE, INSIDE, UNDECIDED = 0, 1, 2


@in_place
def extend_invariants(k: int, gram: Integers, adjugate: Integers, invariants: Integers) -> None:
    """Find the invariants of k+1 rows, by expanding det(t - gram) along its last row."""
    for j in range(1, k + 2):
        value = invariants[k, j] + gram[k, k] * invariants[k, j - 1]
        if j > 1:
            for a in range(k):
                image = 0
                for b in range(k):
                    image += adjugate[k, j - 2, a, b] * gram[k, b]
                value -= image * gram[k, a]
        invariants[k + 1, j] = value


@in_place
def expand_adjugate(k: int, gram: Integers, adjugate: Integers, invariants: Integers) -> None:
    """Find the coefficients in t of adj(t - gram) for k rows (Faddeev and LeVerrier)."""
    for j in range(1, k):
        for a in range(k):
            for b in range(a + 1):
                value = invariants[k, j] if a == b else 0
                for c in range(k):
                    value -= gram[a, c] * adjugate[k, j - 1, c, b]
                adjugate[k, j, a, b] = value
                adjugate[k, j, b, a] = value


@in_place
def judge(k: int, invariants: Integers, ceilings: Integers, powers: Integers) -> int:
    """Test the signs of the characteristic polynomial and its derivatives at R**2.

    `powers` holds their coefficients in two fixed-point words, rounded down by under two units.
    """
    slack = 2
    for j in range(1, k + 1):
        if invariants[k, j] > ceilings[k, j]:
            return OUTSIDE
        slack += 2 * invariants[k, j]
    verdict = INSIDE
    for test in range(k if powers.shape[1] < powers.shape[0] else 2 * k):
        value = 0
        for j in range(k + 1):
            value += invariants[k, j] * powers[k, test, j, 0]
        if value <= -slack:
            return OUTSIDE
        if value < 0:
            value <<= FRACTION_BITS
            for j in range(k + 1):
                value += invariants[k, j] * powers[k, test, j, 1]
            if value <= -slack:
                return OUTSIDE
            if value < 0:
                verdict = UNDECIDED
    return verdict


@in_place
def orthogonalise(k: int, stop: int, gram: Integers, minors: Integers, shifts: Integers) -> None:
    """Find ``shifts[k, j]``, row k's Gram-Schmidt coefficient times ``minors[j + 1]``."""
    for j in range(stop):
        value = gram[k, j]
        for i in range(j):
            value = minors[i + 1] * value - shifts[k, i] * shifts[j, i]
            if i > 0:
                value //= minors[i]
        shifts[k, j] = value
