"""LLL reduction of a batch of doubles over Z, Z[i] or Z[omega], with a check of each result.

A pass keeps only the integer transform. The basis is then rebuilt from the input in twice the
precision, and must meet the conditions by more than the error of its Gram-Schmidt triangle. So
rounding inside a pass can cost another pass, but cannot spoil the answer.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from selbergvol._base.arrays import Doubles
from selbergvol._base.jit import fma, inlined, kernel
from selbergvol.reduction._complex_lll import add_rest, complex_excess, complex_lll, pair_up
from selbergvol.reduction._gram_schmidt import orthogonalise
from selbergvol.reduction._lll import Rule, excess, lll, restore_determinant

_MAX_PASSES = 6
_MAX_CANCELLATION = 2.0**40
_LEAST_HEIGHT = 2.0**-300  # Far above where squares underflow.
# Shifts each threshold off the simple fractions, so that rounding noise decides no tie.
_NUDGE = 2.0**-22 * math.sqrt(2)


def rule_within(delta: float, eta: float, is_complex: bool) -> Rule:
    """Return a rule for a carried transform, that leaves room for rounding within these bounds."""
    aim = (delta + 1) / 2 + _NUDGE * (1 - delta)
    limit = 2.0**49 if is_complex else 2.0**51  # Below it, a row operation is exact.
    return Rule(aim, (eta + 0.5) / 2, _NUDGE * (eta - 0.5) * 64, 1.0, limit)


@inlined
def _start_transform(rows: Doubles) -> None:
    """Set the carried transform to the identity."""
    for i in range(len(rows)):
        for j in range(len(rows)):
            rows[i, j] = 1.0 if i == j else 0.0


@kernel
def _rebuild(rows: Doubles, given: Doubles, basis: Doubles, low: Doubles, sizes: Doubles) -> bool:
    """Multiply `given` by the carried transform, and say if each row is right to its last place.

    The error of each product and sum is carried along in `low`. `sizes` gets the rows' lengths.
    """
    n, d = given.shape
    accurate = True
    for i in range(n):
        for c in range(d):
            basis[i, c] = low[0, c] = low[1, c] = 0.0
        for j in range(n):
            multiple = rows[i, j]
            for c in range(d if multiple != 0.0 else 0):
                product, partial = multiple * given[j, c], basis[i, c]
                total = partial + product
                added = total - partial
                lost = (partial - (total - added)) + (product - added)
                low[0, c] += lost + fma(multiple, given[j, c], -product)
                low[1, c] += abs(product)
                basis[i, c] = total
        square = gross = 0.0
        for c in range(d):
            basis[i, c] += low[0, c]
            square += basis[i, c] * basis[i, c]
            gross += low[1, c]
        sizes[i] = math.sqrt(square)
        accurate &= gross < _MAX_CANCELLATION * sizes[i]
    return accurate


@kernel
def _error_of_excess(rows: Doubles, sizes: Doubles, inverse: Doubles) -> float:
    """Bound the error of `excess` to first order, by the inverse of the triangle.

    The triangle is that of rows which each moved by at most 2 n d 2^-52 of their length.
    """
    n, d = inverse.shape
    growth = spread = longest = 0.0
    for i in range(n):
        height = rows[i, n + i]
        if not height > _LEAST_HEIGHT:
            return math.inf
        for c in range(i + 1):
            inverse[i, c] = sizes[i] / height if c == i else 0.0
        for j in range(i):
            for c in range(j + 1):
                inverse[i, c] -= rows[i, n + j] / height * inverse[j, c]
        total = 0.0
        for c in range(i + 1):
            total += abs(inverse[i, c])
        growth = max(growth, total)
    for i in range(n - 1, -1, -1):
        longest = max(longest, sizes[i])
        spread = max(spread, longest / rows[i, n + i])
    return float(2.0**-47 * n * d * math.sqrt(n) * growth * spread)


@kernel
def lll_all(
    bases: Doubles,
    trace: float | None,
    delta: float,
    eta: float,
    rule: Rule,
    reduced: Doubles,
    transforms: NDArray[Any],
    trusted: NDArray[np.bool_],
) -> None:
    """Reduce bases with entries below 1: over Z if `trace` is None, and else over Z[theta].

    A complex number is two adjacent coordinates in every array. Where `trusted` is false the basis
    means nothing, but the transform still has determinant 1. Numba compiles only the branches
    that the type of `trace` selects.
    """
    count, rank, d = bases.shape
    step = 1 if trace is None else 2
    n = step * rank
    given, basis, scratch = np.empty((n, d)), np.empty((n, d)), np.empty((n, d))
    rows, rest = np.empty((n, 2 * n)), np.empty((rank, d))
    low, sizes = np.empty((2, d)), np.empty(n)
    for index in range(count):
        trusted[index] = False
        if trace is None:
            given = bases[index]
        else:
            pair_up(bases[index], trace, given, rest)
        _start_transform(rows)
        for _ in range(_MAX_PASSES):
            accurate = _rebuild(rows, given, basis, low, sizes)
            if trace is not None and trace != 0:
                add_rest(rows, rest, basis)
            orthogonalise(basis, rows, scratch)
            if trace is None:
                worst, tolerated = excess(rows, delta, eta), _NUDGE
            else:
                worst, tolerated = complex_excess(rows, trace, delta, eta), 0.0
            if worst < tolerated:
                # A complex coefficient has two real coordinates, and so twice the error.
                error = step * _error_of_excess(rows, sizes, scratch)
                trusted[index] = accurate and worst + error < 0
                break
            if trace is None:
                is_through = lll(rows, min(n, 1), n, rule)  # A literal 1 would compile it twice.
                restore_determinant(rows)
            else:
                is_through = complex_lll(rows, trace, rule)
            if not is_through:
                _start_transform(rows)
                break
        for i in range(rank):
            for j in range(n):
                transforms[index, i, j] = rows[step * i, j]
            for c in range(d):
                reduced[index, i, c] = basis[step * i, c]
