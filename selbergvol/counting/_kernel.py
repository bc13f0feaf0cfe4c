"""The compiled search for N >= 3: choose N-1 rows up to symmetry, and solve for the last.

Rows are taken by increasing length, each with its first nonzero product with an earlier row
positive, and with the columns in decreasing order. A weight undoes these choices. Index k of a
state array describes the first k rows. `_plan` proves that no integer here overflows.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from selbergvol._base.jit import kernel
from selbergvol.counting._integers import bezout, integer_sqrt

Integers = NDArray[np.int64]

FRACTION_BITS = 20
PAUSED, FINISHED, OVERFLOWED = 0, 1, 2
_OUTSIDE, _INSIDE, _UNDECIDED = 0, 1, 2
_PAUSE_AT_TOTAL = 1 << 61
_COST_OF_ROW = 16


@kernel
def _column_orbit(
    vectors: NDArray[np.int16], index: int, k: int, places: Integers, used: Integers
) -> int:
    """Return the size of a row's orbit under the column symmetries that the earlier rows leave.

    Only the greatest row of an orbit counts; the others get 0. ``places[k, c]`` is the place of
    column c in its block of equal columns, and the columns from ``used[k]`` on are zero.
    """
    size = 1
    used[k + 1] = used[k]
    for c in range(vectors.shape[1]):
        entry, place = vectors[index, c], 1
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


@kernel
def _extend_invariants(k: int, gram: Integers, adjugate: Integers, invariants: Integers) -> None:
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


@kernel
def _expand_adjugate(k: int, gram: Integers, adjugate: Integers, invariants: Integers) -> None:
    """Find the coefficients in t of adj(t - gram) for k rows (Faddeev and LeVerrier)."""
    for j in range(1, k):
        for a in range(k):
            for b in range(a + 1):
                value = invariants[k, j] if a == b else 0
                for c in range(k):
                    value -= gram[a, c] * adjugate[k, j - 1, c, b]
                adjugate[k, j, a, b] = value
                adjugate[k, j, b, a] = value


@kernel
def _verdict(k: int, invariants: Integers, ceilings: Integers, powers: Integers) -> int:
    """Test the signs of the characteristic polynomial and its derivatives at R**2.

    `powers` holds their coefficients in two fixed-point words, rounded down by under two units.
    """
    slack = 2
    for j in range(1, k + 1):
        if invariants[k, j] > ceilings[k, j]:
            return _OUTSIDE
        slack += 2 * invariants[k, j]
    verdict = _INSIDE
    for test in range(k if powers.shape[1] < powers.shape[0] else 2 * k):
        value = 0
        for j in range(k + 1):
            value += invariants[k, j] * powers[k, test, j, 0]
        if value <= -slack:
            return _OUTSIDE
        if value < 0:
            value <<= FRACTION_BITS
            for j in range(k + 1):
                value += invariants[k, j] * powers[k, test, j, 1]
            if value <= -slack:
                return _OUTSIDE
            if value < 0:
                verdict = _UNDECIDED
    return verdict


@kernel
def _extend_basis(k: int, rows: Integers, duals: Integers, spares: Integers) -> int:
    """Complete k+1 rows to a basis of Z^N; return a bound on its entries, or 0 if none exists.

    ``spares[k, k:]`` completes k rows, and ``duals[k, k:]`` gives the coordinates along it.
    """
    n = rows.shape[1]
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


@kernel
def _orthogonalise(k: int, stop: int, gram: Integers, minors: Integers, shifts: Integers) -> None:
    """Find ``shifts[k, j]``, row k's Gram-Schmidt coefficient times ``minors[j + 1]``."""
    for j in range(stop):
        value = gram[k, j]
        for i in range(j):
            value = minors[i + 1] * value - shifts[k, i] * shifts[j, i]
            if i > 0:
                value //= minors[i]
        shifts[k, j] = value


@kernel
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


@kernel
def search(
    vectors: NDArray[np.int16],
    lengths: NDArray[np.int32],
    starts: Integers,
    firsts: Integers,
    row_bound: int,
    trace_bound: int,
    minor_bounds: Integers,
    ceilings: Integers,
    powers: Integers,
    entry_bound: int,
    lane: int,
    lanes: int,
    cursor: Integers,
    ties: Integers,
    budget: int,
) -> tuple[int, int]:
    """Search on from `cursor` for `budget` steps, and return a status and the count found.

    The count includes the matrices too near the boundary to decide, which are listed in `ties`.
    A lane takes every `lanes`-th second row. ``cursor[k]`` is the next candidate for row k, and
    ``cursor[-1]`` the row at which the search paused.
    """
    n = vectors.shape[1]
    last = n - 1
    is_frobenius = powers.shape[1] == 0
    squares = np.zeros((4, n + 1, n + 1), np.int64)
    gram, shifts, invariants, places = squares[0], squares[1], squares[2], squares[3]
    rows = np.zeros((n, n), np.int64)
    bases = np.zeros((2, n, n, n), np.int64)
    duals, spares = bases[0], bases[1]
    adjugate = np.zeros((n, n, n, n), np.int64)
    lines = np.zeros((11, n + 1), np.int64)
    minors, weights, repeats, traces = lines[0], lines[1], lines[2], lines[3]
    used, stops, offsets, steps = lines[4], lines[5], lines[6], lines[7]
    heights, reaches, volumes = lines[8], lines[9], lines[10]
    for a in range(n):
        duals[0, a, a] = spares[0, a, a] = invariants[a, 0] = invariants[n, 0] = 1
        places[0, a] = a + 1
        for k in range(n):
            adjugate[k, 0, a, a] = 1
    minors[0] = weights[0] = volumes[last] = 1
    stops[0] = len(firsts)

    total, k, resume_at = 0, 0, cursor[last]
    while k >= 0:
        if cursor[k] >= stops[k]:
            k -= 1
            continue
        if resume_at == 0 and (budget <= 0 or total > _PAUSE_AT_TOTAL):
            for j in range(k):
                cursor[j] -= lanes if j == 1 else 1
            cursor[last] = k
            return PAUSED, total
        budget -= 1
        index = firsts[cursor[0]] if k == 0 else cursor[k]
        cursor[k] += lanes if k == 1 else 1

        length, leading, fits = lengths[index], 0, True
        for j in range(k):
            product = 0
            for c in range(n):
                product += rows[j, c] * vectors[index, c]
            if leading == 0:
                leading = product
            if leading < 0 or gram[j, j] * length - product * product > minor_bounds[2]:
                fits = False
                break
            gram[k, j] = gram[j, k] = product
        if not fits:
            continue
        orbit = _column_orbit(vectors, index, k, places, used)
        if orbit == 0:
            continue
        budget -= _COST_OF_ROW
        gram[k, k] = length
        if not is_frobenius:
            _extend_invariants(k, gram, adjugate, invariants)
            if _verdict(k + 1, invariants, ceilings, powers) == _OUTSIDE:
                continue
        traces[k + 1] = traces[k] + length
        longest = min(row_bound, (trace_bound - traces[k + 1]) // (last - k))
        if k + 1 == last and not is_frobenius:
            # The last row is within 1 of the others' span, where it adds to their least eigenvalue.
            least = invariants[last, last] // invariants[last, k]
            longest = min(longest, row_bound + 1 - least)
        if longest < length:
            continue
        for c in range(n):
            rows[k, c] = vectors[index, c]
        largest = _extend_basis(k, rows, duals, spares)
        if largest == 0:
            continue
        if largest > entry_bound:
            return OVERFLOWED, total
        _orthogonalise(k, k + 1, gram, minors, shifts)
        minors[k + 1] = shifts[k, k]
        if not is_frobenius:
            _expand_adjugate(k + 1, gram, adjugate, invariants)
        repeats[k + 1] = repeats[k] + 1 if k > 0 and length == gram[k - 1, k - 1] else 1
        weights[k + 1] = weights[k] * orbit * (2 if leading else 1) * (k + 1)
        if repeats[k + 1] > 1:
            weights[k + 1] //= repeats[k + 1]

        if k + 1 < last:
            k += 1
            stops[k] = starts[longest + 1]
            if k > resume_at:
                cursor[k] = starts[length] + (lane if k == 1 else 0)
            elif k == resume_at:
                resume_at, budget = 0, max(budget, 1)
            continue

        # The last row is the spare one plus `steps` times the others. Choose the steps from the
        # last to the first: `volumes[j]` is the Gram determinant of the first j rows with it.
        for j in range(last):
            product = 0
            for c in range(n):
                product += rows[j, c] * spares[last, last, c]
            gram[last, j] = offsets[j] = product
        _orthogonalise(last, last, gram, minors, shifts)
        j, is_new = last - 1, True
        while j < last:
            budget -= 2
            if is_new:
                is_new = False
                room = min(minors[j] * longest, minor_bounds[j + 1]) * minors[j + 1]
                room -= volumes[j + 1] * minors[j]
                if room < 0:
                    j += 1
                    continue
                centre = shifts[last, j]
                for i in range(j + 1, last):
                    centre += steps[i] * shifts[i, j]
                reaches[j] = integer_sqrt(room)
                steps[j] = -((reaches[j] + centre) // minors[j + 1])
                heights[j] = centre + steps[j] * minors[j + 1]
            else:
                steps[j] += 1
                heights[j] += minors[j + 1]
            if heights[j] > reaches[j]:
                j += 1
                continue
            scaled = volumes[j + 1] * minors[j] + heights[j] * heights[j]
            if j > 0:
                volumes[j] = scaled // minors[j + 1]
                j, is_new = j - 1, True
                continue
            if scaled < length * minors[1]:
                continue
            weight = weights[last] * n
            if scaled == length * minors[1]:
                weight //= repeats[last] + 1
            if not is_frobenius:
                budget -= _COST_OF_ROW
                gram[last, last] = scaled // minors[1]
                for a in range(last):
                    product = offsets[a]
                    for b in range(last):
                        product += steps[b] * gram[a, b]
                    gram[last, a] = product
                _extend_invariants(last, gram, adjugate, invariants)
                verdict = _verdict(n, invariants, ceilings, powers)
                if verdict == _OUTSIDE:
                    continue
                if verdict == _UNDECIDED and not _record_tie(ties, invariants, weight):
                    return OVERFLOWED, total
            total += weight
    return FINISHED, total
