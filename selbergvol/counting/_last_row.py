"""Count the last rows that complete N-1 given rows to a matrix of SL_N(Z) in the ball.

They are one completion, the spare row, plus the integer combinations of the given rows. These are
enumerated as by Fincke and Pohst, in integer arithmetic.
"""

from __future__ import annotations

from selbergvol._base.jit import in_place
from selbergvol.counting._integers import integer_sqrt
from selbergvol.counting._invariants import (
    OUTSIDE,
    UNDECIDED,
    extend_invariants,
    judge,
    orthogonalise,
)
from selbergvol.counting._plan import Plan
from selbergvol.counting._workspace import (
    COST_OF_ROW,
    Integers,
    Workspace,
)


@in_place
def count_last_rows(plan: Plan, work: Workspace, ties: Integers, longest: int) -> tuple[int, int]:
    """Return the weight of the completions, or -1 if `ties` is full, and the steps that it took.

    The multiples are chosen from the last to the first.
    """
    last = plan.vectors.shape[1] - 1
    _project_spare_row(work, last)
    total, cost, j, is_new = 0, 0, last - 1, True
    while j < last:
        cost += 2
        if is_new:
            has_room, is_new = _first_multiple(plan, work, j, longest), False
        else:
            work.steps[j] += 1
            work.heights[j] += work.minors[j + 1]
            has_room = True
        if not has_room or work.heights[j] > work.reaches[j]:
            j += 1
            continue
        scaled = work.volumes[j + 1] * work.minors[j] + work.heights[j] * work.heights[j]
        if j > 0:
            work.volumes[j] = scaled // work.minors[j + 1]
            j, is_new = j - 1, True
        elif scaled >= work.gram[last - 1, last - 1] * work.minors[1]:
            cost += COST_OF_ROW if plan.has_sign_tests else 0
            weight = _weight(plan, work, ties, scaled)
            if weight < 0:
                return -1, cost
            total += weight
    return total, cost


@in_place
def _project_spare_row(work: Workspace, last: int) -> None:
    for j in range(last):
        product = 0
        for c in range(last + 1):
            product += work.rows[j, c] * work.spares[last, last, c]
        work.gram[last, j] = work.offsets[j] = product
    orthogonalise(last, last, work.gram, work.minors, work.shifts)


@in_place
def _first_multiple(plan: Plan, work: Workspace, j: int, longest: int) -> bool:
    """Find the interval of the multiples of row j, and go to its start; False if there is none."""
    last, minors = plan.vectors.shape[1] - 1, work.minors
    room = min(minors[j] * longest, plan.minor_bounds[j + 1]) * minors[j + 1]
    room -= work.volumes[j + 1] * minors[j]
    if room < 0:
        return False
    centre = work.shifts[last, j]
    for i in range(j + 1, last):
        centre += work.steps[i] * work.shifts[i, j]
    work.reaches[j] = integer_sqrt(room)
    work.steps[j] = -((work.reaches[j] + centre) // minors[j + 1])
    work.heights[j] = centre + work.steps[j] * minors[j + 1]
    return True


@in_place
def _weight(plan: Plan, work: Workspace, ties: Integers, scaled: int) -> int:
    """Return how many matrices a last row stands for; its squared length is scaled by minors[1]."""
    n, gram = plan.vectors.shape[1], work.gram
    last = n - 1
    if plan.largest_entry and _has_large_entry(work, last, plan.largest_entry):
        return 0
    weight: int = work.weights[last] * n
    if scaled == gram[last - 1, last - 1] * work.minors[1]:
        weight //= work.repeats[last] + 1
    if not plan.has_sign_tests:
        return weight
    gram[last, last] = scaled // work.minors[1]
    for a in range(last):
        product = work.offsets[a]
        for b in range(last):
            product += work.steps[b] * gram[a, b]
        gram[last, a] = product
    extend_invariants(last, gram, work.adjugate, work.invariants)
    verdict = judge(n, work.invariants, plan.ceilings, plan.powers)
    if verdict == UNDECIDED and not _record_tie(ties, work.invariants, weight):
        return -1
    return 0 if verdict == OUTSIDE else weight


@in_place
def _has_large_entry(work: Workspace, last: int, largest: int) -> bool:
    for c in range(last + 1):
        entry = work.spares[last, last, c]
        for j in range(last):
            entry += work.steps[j] * work.rows[j, c]
        if abs(entry) > largest:
            return True
    return False


@in_place
def _record_tie(ties: Integers, invariants: Integers, weight: int) -> bool:
    """Add `weight` to the line of `ties` for these invariants; return whether there was room."""
    n = ties.shape[1] - 1
    for line in range(ties.shape[0]):
        matches = True
        for j in range(1, n + 1):
            if ties[line, 0] == 0:
                ties[line, j] = invariants[n, j]
            matches &= ties[line, j] == invariants[n, j]
        if matches:
            ties[line, 0] += weight
            return True
    return False
