"""LLL reduction over Z in doubles, on the tableau of `_gram_schmidt`."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from selbergvol._base.arrays import Doubles
from selbergvol._base.jit import inlined, kernel
from selbergvol.reduction._gram_schmidt import exchange, subtract


class Rule(NamedTuple):
    """The parameters of `lll`. The defaults suit random lattices, and seeded draws rest on them."""

    delta: float
    eta: float = 0.5 + 2.0**-40
    bias: float = 0.0  # How far a coefficient moves towards 0 before it is rounded.
    sign: float = -1.0  # As for `exchange`.
    limit: float = math.inf  # `lll` gives up when a carried entry reaches this.


# Above the customary 0.99, so that a result is still reduced for that value after a rotation.
STRONG = Rule(0.991)


@kernel
def lll(rows: Doubles, start: int, end: int, rule: Rule) -> bool:
    """LLL-reduce the rows before `end`, given those before `start` are; False at `rule.limit`."""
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


@kernel
def excess(rows: Doubles, delta: float, eta: float) -> float:
    """Return the largest violation of the size and Lovász conditions; negative if none."""
    n = len(rows)
    worst = -1.0
    for i in range(1, n):
        for j in range(i):
            gap = abs(rows[i, n + j]) / rows[j, n + j] - eta
            worst = gap if gap > worst else worst
        before = rows[i - 1, n + i - 1]
        along, height = rows[i, n + i - 1] / before, rows[i, n + i] / before
        gap = delta - along * along - height * height
        worst = gap if gap > worst else worst
    return worst


@inlined
def restore_determinant(rows: Doubles) -> None:
    """Negate the last row of the carried transform if `lll` has changed its determinant's sign."""
    # Rotations keep the triangle's determinant, which was positive before the pass.
    n, sign = len(rows), 1.0
    for i in range(n):
        sign *= math.copysign(1.0, rows[i, n + i])
    for j in range(n):
        rows[n - 1, j] *= sign
