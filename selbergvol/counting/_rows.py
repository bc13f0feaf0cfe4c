"""Count SL_N(Z) in a ball for N >= 3: enumerate N-1 rows up to symmetry, and solve for the last.

Rows are taken by increasing length, each with its first nonzero product with an earlier row
positive, and with the columns in decreasing order. A weight undoes these choices. `_plan` proves
that no integer here overflows.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from selbergvol._base.jit import in_place
from selbergvol.counting._integers import bezout
from selbergvol.counting._invariants import (
    OUTSIDE,
    expand_adjugate,
    extend_invariants,
    judge,
    orthogonalise,
)
from selbergvol.counting._last_row import count_last_rows
from selbergvol.counting._plan import Plan
from selbergvol.counting._workspace import (
    COST_OF_ROW,
    FINISHED,
    OVERFLOWED,
    PAUSED,
    Integers,
    Workspace,
)

_PAUSE_AT_TOTAL = 1 << 61


@in_place
def search(
    plan: Plan, work: Workspace, ties: Integers, lane: int, lanes: int, budget: int
) -> tuple[int, int]:
    """Search on for `budget` steps, and return a status and the count found.

    The count includes the matrices too near the boundary to decide, which are listed in `ties`.
    A lane takes every `lanes`-th second row.
    """
    last, cursor = plan.vectors.shape[1] - 1, work.cursor
    total, k = 0, cursor[-1]
    while k >= 0:
        if cursor[k] >= work.stops[k]:
            k -= 1
            continue
        if budget <= 0 or total > _PAUSE_AT_TOTAL:
            cursor[-1] = k
            return PAUSED, total
        index = plan.firsts[cursor[0]] if k == 0 else cursor[k]
        cursor[k] += lanes if k == 1 else 1
        budget -= 1
        orbit = _orbit(plan, work, k, index)
        if orbit == 0:
            continue
        budget -= COST_OF_ROW
        longest = _longest_next_row(plan, work, k, index)
        largest = _add_row(plan, work, k, index, orbit) if longest >= work.gram[k, k] else 0
        if largest > plan.entry_bound:
            return OVERFLOWED, total
        if largest and k + 1 < last:
            k += 1
            cursor[k] = plan.starts[plan.lengths[index]] + (lane if k == 1 else 0)
            work.stops[k] = plan.starts[longest + 1]
        elif largest:
            found, cost = count_last_rows(plan, work, ties, longest)
            if found < 0:
                return OVERFLOWED, total
            total, budget = total + found, budget - cost
    return FINISHED, total


@in_place
def _orbit(plan: Plan, work: Workspace, k: int, index: int) -> int:
    """Enter a candidate's products in `gram`; return how many rows it stands for, or 0."""
    length, leading = int(plan.lengths[index]), 0
    for j in range(k):
        product = 0
        for c in range(plan.vectors.shape[1]):
            product += work.rows[j, c] * plan.vectors[index, c]
        if leading == 0:
            leading = product
        if leading < 0 or work.gram[j, j] * length - product * product > plan.minor_bounds[2]:
            return 0
        work.gram[k, j] = work.gram[j, k] = product
    return _column_orbit(plan.vectors, index, k, work.places, work.used) * (2 if leading else 1)


@in_place
def _column_orbit(
    vectors: NDArray[np.int16], index: int, k: int, places: Integers, used: Integers
) -> int:
    """Return the size of a row's orbit under the column symmetries that the earlier rows leave.

    Only the greatest row of an orbit counts; the others get 0.
    """
    size = 1
    used[k + 1] = used[k]
    for c in range(vectors.shape[1]):
        entry, place = int(vectors[index, c]), 1
        if places[k, c] > 1:
            if entry > vectors[index, c - 1]:
                return 0
            if entry == vectors[index, c - 1]:
                place = places[k + 1, c - 1] + 1
            size = size * places[k, c] // place
        places[k + 1, c] = place
        if c >= used[k] and entry != 0:
            if entry < 0:
                return 0
            size *= 2
            used[k + 1] = c + 1
    return size


@in_place
def _longest_next_row(plan: Plan, work: Workspace, k: int, index: int) -> int:
    """Return a bound on the squared length of the row after a candidate, or 0 if it is outside."""
    last, invariants = plan.vectors.shape[1] - 1, work.invariants
    work.gram[k, k] = plan.lengths[index]
    if plan.has_sign_tests:
        extend_invariants(k, work.gram, work.adjugate, invariants)
        if judge(k + 1, invariants, plan.ceilings, plan.powers) == OUTSIDE:
            return 0
    work.traces[k + 1] = work.traces[k] + work.gram[k, k]
    longest: int = min(plan.row_bound, (plan.trace_bound - work.traces[k + 1]) // (last - k))
    if k + 1 == last and plan.has_sign_tests:
        # The last row is within 1 of the others' span, where it adds to their least eigenvalue.
        longest = min(longest, plan.row_bound + 1 - invariants[last, last] // invariants[last, k])
    return longest


@in_place
def _add_row(plan: Plan, work: Workspace, k: int, index: int, orbit: int) -> int:
    """Make a candidate row k, and return what `_extend_basis` does."""
    gram, repeats = work.gram, work.repeats
    for c in range(plan.vectors.shape[1]):
        work.rows[k, c] = plan.vectors[index, c]
    largest = _extend_basis(k, work.rows, work.duals, work.spares)
    if largest == 0:
        return 0
    orthogonalise(k, k + 1, gram, work.minors, work.shifts)
    work.minors[k + 1] = work.shifts[k, k]
    if plan.has_sign_tests:
        expand_adjugate(k + 1, gram, work.adjugate, work.invariants)
    repeats[k + 1] = repeats[k] + 1 if k > 0 and gram[k, k] == gram[k - 1, k - 1] else 1
    work.weights[k + 1] = work.weights[k] * orbit * (k + 1)
    if repeats[k + 1] > 1:
        work.weights[k + 1] //= repeats[k + 1]
    return largest


@in_place
def _extend_basis(k: int, rows: Integers, duals: Integers, spares: Integers) -> int:
    """Complete k+1 rows to a basis of Z^N; return a bound on its entries, or 0 if none exists."""
    n = rows.shape[1] - 1
    largest, divisor = 1, 0
    for c in range(n):
        divisor += duals[k, k, c] * rows[k, c]
        duals[k + 1, k, c] = duals[k, k, c]
        spares[k + 1, k, c] = spares[k, k, c]
    for i in range(k + 1, n):
        coordinate = 0
        for c in range(n):
            coordinate += duals[k, i, c] * rows[k, c]
        largest |= abs(divisor) | abs(coordinate)
        divisor, p, q, r, s = bezout(divisor, coordinate)
        for c in range(n):
            a, b = duals[k + 1, k, c], duals[k, i, c]
            u, v = spares[k + 1, k, c], spares[k, i, c]
            duals[k + 1, k, c], duals[k + 1, i, c] = p * a + q * b, r * a + s * b
            spares[k + 1, k, c], spares[k + 1, i, c] = s * u - r * v, p * v - q * u
            largest |= abs(a) | abs(u) | abs(p * v - q * u)
            if k < n - 2:
                largest |= abs(r * a + s * b)
    return largest if abs(divisor) == 1 or largest >> 30 else 0
