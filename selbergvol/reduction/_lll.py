"""LLL reduction of a tableau, and of a batch of doubles with a verdict on each result.

For a batch, a pass keeps only the integer transform. The basis is then rebuilt from the input in
twice the precision, and must meet the conditions by more than the error of its triangle. So
rounding inside a pass can cost another pass, but cannot spoil the answer.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from selbergvol._base.arrays import Doubles
from selbergvol._base.jit import fma, inlined, kernel
from selbergvol.reduction._gram_schmidt import exchange, orthogonalise, subtract

MAX_PASSES = 6
_MAX_CANCELLATION = 2.0**40
_LEAST_HEIGHT = 2.0**-300  # Far above where squares underflow.
# Shifts each threshold off the simple fractions, so that rounding noise decides no tie.
_NUDGE = 2.0**-22 * math.sqrt(2)


class Rule(NamedTuple):
    """How `lll` decides. The defaults suit random lattices, and fix what a seed gives."""

    delta: float
    eta: float = 0.5 + 2.0**-40
    bias: float = 0.0  # How far a coefficient moves towards 0 before it is rounded.
    sign: float = -1.0  # As for `exchange`.
    limit: float = math.inf  # `lll` gives up when a carried entry reaches this.


# Above the customary 0.99, so that a result is still reduced for that value after a rotation.
STRONG = Rule(0.991)


def rule_within(delta: float, eta: float) -> Rule:
    """Return a rule for a carried transform, that leaves room for rounding within these bounds."""
    aim = (delta + 1) / 2 + _NUDGE * (1 - delta)
    return Rule(aim, (eta + 0.5) / 2, _NUDGE * (eta - 0.5) * 64, 1.0, 2.0**51)


@kernel
def lll(rows: Doubles, start: int, end: int, rule: Rule) -> bool:
    """Reduce the rows before `end`, given that those before `start` are; say if it got through."""
    carried, i = rows.shape[1] - len(rows), max(start, 1)
    while i < end:
        for j in range(i - 1, -1, -1):
            column = np.uint64(carried + j)
            along, length = rows[i, column], rows[np.uint64(j), column]
            if abs(along) > rule.eta * abs(length):
                ratio = along / length
                subtract(rows, i, j, np.rint(ratio - math.copysign(rule.bias, ratio)))
                if rule.limit < math.inf:
                    within = True
                    for c in range(carried):
                        within &= abs(rows[i, c]) < rule.limit
                    if not within:
                        return False
        along, height = rows[i, carried + i - 1], rows[i, carried + i]
        before = rows[i - 1, carried + i - 1]
        if along * along + height * height < rule.delta * (before * before):
            exchange(rows, i, rule.sign)
            i = max(i - 1, 1)
        else:
            i += 1
    return True


@inlined
def start_transform(rows: Doubles) -> None:
    """Set the carried transform to the identity."""
    for i in range(len(rows)):
        for j in range(len(rows)):
            rows[i, j] = 1.0 if i == j else 0.0


@kernel
def rebuild(rows: Doubles, given: Doubles, basis: Doubles, low: Doubles, sizes: Doubles) -> bool:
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
def _excess(rows: Doubles, delta: float, eta: float) -> float:
    """Return by how much a fresh triangle breaks the conditions of LLL; negative if it does not."""
    n = len(rows)
    worst = -1.0
    for i in range(1, n):
        for j in range(i):
            excess = abs(rows[i, n + j]) / rows[j, n + j] - eta
            worst = excess if excess > worst else worst
        before = rows[i - 1, n + i - 1]
        along, height = rows[i, n + i - 1] / before, rows[i, n + i] / before
        excess = delta - along * along - height * height
        worst = excess if excess > worst else worst
    return worst


@kernel
def error_of_excess(rows: Doubles, sizes: Doubles, inverse: Doubles) -> float:
    """Bound the error of `_excess` to first order, by the inverse of the triangle.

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
    delta: float,
    eta: float,
    rule: Rule,
    reduced: Doubles,
    transforms: NDArray[np.int64],
    trusted: NDArray[np.bool_],
) -> None:
    """Reduce bases with entries below 1. Where `trusted` is false, the outputs mean nothing."""
    count, n, d = bases.shape
    rows, scratch = np.empty((n, 2 * n)), np.empty((n, d))
    low, sizes = np.empty((2, d)), np.empty(n)
    for index in range(count):
        basis, trusted[index] = reduced[index], False
        start_transform(rows)
        for _ in range(MAX_PASSES):
            accurate = rebuild(rows, bases[index], basis, low, sizes)
            orthogonalise(basis, rows, scratch)
            excess = _excess(rows, delta, eta)
            if excess < _NUDGE:
                trusted[index] = accurate and excess + error_of_excess(rows, sizes, scratch) < 0
                break
            if not lll(rows, min(n, 1), n, rule):  # A literal 1 would compile it twice.
                break
            # Rotations keep the triangle's determinant, so its sign is that of this pass.
            sign = 1.0
            for i in range(n):
                sign *= math.copysign(1.0, rows[i, n + i])
            for j in range(n):
                rows[n - 1, j] *= sign
        for i in range(n):
            for j in range(n):
                transforms[index, i, j] = int(rows[i, j]) if trusted[index] else 0
