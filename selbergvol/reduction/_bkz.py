"""Block reduction (BKZ) in doubles, which makes an enumeration cheaper."""

from __future__ import annotations

import math
from itertools import accumulate

import numpy as np
from flint import fmpz_mat

from selbergvol._base.arrays import Doubles
from selbergvol._base.jit import kernel
from selbergvol._engine.numbers.unit_ball import log_unit_ball_volume
from selbergvol.reduction._enumeration import SHAPE, Flag, load_shape, search, workspace
from selbergvol.reduction._gram_schmidt import exchange, subtract
from selbergvol.reduction._lll import STRONG, lll
from selbergvol.reduction._working_basis import GramSchmidt, congruent, lll_transform

_STRICTLY = 1 - 2.0**-40
_MOST_SPREAD_BITS = 80
_CHEAP_WALK_BITS = 14


def search_blocks(n: int) -> list[int]:
    """Return the block sizes of the tours that make a full search cheapest, all told."""
    sizes = range(10, n - 15, 4)
    return [size for size in sizes for _ in range(1 + n // 20)] if n > 20 else []


@kernel
def reduce_block(
    rows: Doubles, low: int, block: int, work: Doubles, best: Doubles, stop: Flag
) -> None:
    """Bring the shortest vector of a block of an LLL-reduced tableau to its head, row `low`.

    A tour does so for each `low` in turn. With `block` = n it leaves the rows HKZ-reduced.
    """
    n = len(rows)
    high = min(low + block, n)
    load_shape(rows, low, high, work)
    changed = search(work, low, high, _STRICTLY * work[SHAPE, low, low], 0.0, best, stop)[0]
    for i in range(high - 1 if changed else low, low, -1):  # Euclid's algorithm
        while best[0, i] != 0.0:
            multiple = np.rint(best[0, i - 1] / best[0, i])
            subtract(rows, i, i - 1, -multiple)
            exchange(rows, i, STRONG.sign)
            best[0, i - 1], best[0, i] = best[0, i], multiple * best[0, i] - best[0, i - 1]
    lll(rows, low if changed else high, min(high + 1, n), STRONG)


def bkz_transform(gram: fmpz_mat) -> fmpz_mat:
    """Return a change of basis that makes enumeration cheap. No result rests on its quality."""
    first, n = lll_transform(gram), gram.nrows()
    if not search_blocks(n):
        return first
    gram = congruent(first, gram)
    orthogonal = GramSchmidt(gram)
    if _node_bits(orthogonal.log_lengths) < _CHEAP_WALK_BITS:
        return first
    rows = np.hstack([np.eye(n), _triangle(orthogonal)])
    work, best = workspace(n), np.zeros((1, n + 1))
    stop = np.ones(1, dtype=np.bool_)  # No search outlasts one pause, so Ctrl-C is seen.
    for block in search_blocks(n):
        for low in range(n - 1):
            reduce_block(rows, low, block, work, best, stop)
    if not (np.abs(rows[:, :n]) < 2.0**53).all():
        return first
    second = fmpz_mat(rows[:, :n].astype(np.int64).tolist())
    return lll_transform(congruent(second, gram)) * second * first if second.det() == 1 else first


def _node_bits(logs: list[float]) -> float:
    """Estimate log2 of the nodes in an enumeration up to the longest Gram-Schmidt length."""
    excesses = accumulate(max(logs) - log for log in reversed(logs))
    return max(log_unit_ball_volume(k) / math.log(2) + x / 2 for k, x in enumerate(excesses, 1))


def _triangle(exact: GramSchmidt) -> Doubles:
    """Return the Gram-Schmidt triangle in doubles, with its largest diagonal entries capped."""
    logs = np.minimum(np.array(exact.log_lengths) - exact.log_lengths[0], _MOST_SPREAD_BITS)
    return np.ascontiguousarray(np.array(exact.coefficients).T * np.exp2(logs / 2))
