"""Minkowski reduction of up to four vectors in doubles, by Nguyen and Stehlé's greedy algorithm.

A pass reduces a Gram matrix and keeps only the integer transform. The basis is then rebuilt from
the input in twice the precision, and tested against Minkowski's conditions. So rounding inside a
pass can cost another pass, but cannot spoil the answer. `_greedy_steps` explains the lanes.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from selbergvol._base.arrays import Doubles
from selbergvol._base.jit import fma, kernel
from selbergvol.reduction._greedy_steps import (
    LANES,
    WIDTH,
    round_to_planes,
    sort_rows,
    step_to_neighbours,
    worst_violation,
)
from selbergvol.reduction._semaev import sweep_three

_MAX_PASSES = 10
_MAX_SWEEPS = 64

_TIE = 2.0**-42
_ROUGH_MARGIN = 2.0**-20
# Added to the diagonal in a rough pass: it keeps a rounded Gram matrix positive definite, and
# breaks ties in a way that does not depend on rounding noise.
_PADDING = 2.0**-44

# Past these, the squared lengths of a result are not to be trusted.
_MAX_SPREAD = 2.0**44
_MAX_CANCELLATION = 2.0**96
_MAX_GRAM_CANCELLATION = 2.0**46


@kernel
def _load(bases: Doubles, start: int, a: Doubles, scale: Doubles, lanes: int) -> None:
    """Copy bases into lanes, rescaling extreme ones by a power of two, or by NaN if none serves."""
    _, n, d = bases.shape
    for s in range(lanes):
        size = 0.0
        for j in range(n):
            for c in range(d):
                a[j, c, s] = bases[start + s, j, c]
                size += abs(bases[start + s, j, c])
        scale[s] = 1.0
        if not 2.0**-100 < size < 2.0**100:
            usable = 0.0 < size < 2.0**1020
            scale[s] = math.ldexp(1.0, math.frexp(size)[1]) if usable else np.nan
            for j in range(n):
                for c in range(d):
                    a[j, c, s] /= scale[s]


@kernel
def _multiply(u: Doubles, a: Doubles, high: Doubles, low: Doubles, lanes: int) -> None:
    """Write u @ a as high + low, with the error of each product and sum carried along."""
    n, d, _ = a.shape
    for i in range(n):
        for c in range(d):
            for s in range(lanes):
                product = u[i, 0, s] * a[0, c, s]
                low[i, c, s] = fma(u[i, 0, s], a[0, c, s], -product)
                high[i, c, s] = product
            for j in range(1, n):
                for s in range(lanes):
                    product, partial = u[i, j, s] * a[j, c, s], high[i, c, s]
                    total = partial + product
                    added = total - partial
                    lost = (partial - (total - added)) + (product - added)
                    low[i, c, s] += lost + fma(u[i, j, s], a[j, c, s], -product)
                    high[i, c, s] = total


@kernel
def _rebuild_basis(u: Doubles, a: Doubles, b: Doubles, low: Doubles, lanes: int) -> None:
    n, d, _ = a.shape
    _multiply(u, a, b, low, lanes)
    for i in range(n):
        for c in range(d):
            for s in range(lanes):
                b[i, c, s] += low[i, c, s]


@kernel
def _rebuild_gram(u: Doubles, a: Doubles, b: Doubles, low: Doubles, lanes: int) -> None:
    """Write u @ a @ u.T to `b`, for a symmetric `a`."""
    n = len(a)
    high, rest, turned = np.empty(a.shape), np.empty(a.shape), np.empty(a.shape)
    _multiply(u, a, high, rest, lanes)
    for i in range(n):
        for j in range(n):
            for s in range(lanes):
                turned[i, j, s] = high[j, i, s]
    _multiply(u, turned, b, low, lanes)
    for i in range(n):
        for j in range(i + 1):
            for s in range(lanes):
                small = low[i, j, s]
                for m in range(n):
                    small += u[i, m, s] * rest[j, m, s]
                b[i, j, s] = b[j, i, s] = b[i, j, s] + small


@kernel
def _fill_gram(b: Doubles, gram: bool, g: Doubles, lanes: int) -> None:
    n, d, _ = b.shape
    for i in range(n):
        for j in range(i + 1):
            for s in range(lanes):
                g[i, j, s] = b[i, j, s] if gram else b[i, 0, s] * b[j, 0, s]
            for c in range(1, 0 if gram else d):
                for s in range(lanes):
                    g[i, j, s] += b[i, c, s] * b[j, c, s]


@kernel
def _set_margins(g: Doubles, worst: Doubles, margin: Doubles, lanes: int) -> int:
    """Freeze reduced lanes, pad those far from reduced, and count the lanes not frozen."""
    active = 0
    for s in range(lanes):
        unreduced = worst[s] > _TIE
        fine = _TIE / 2 if unreduced else np.inf
        margin[s] = _ROUGH_MARGIN if worst[s] > 2 * _ROUGH_MARGIN else fine
        active += unreduced
    for i in range(len(g)):
        padded = 1.0 + _PADDING * math.sqrt(2.0 + 3.0 * i)
        for s in range(lanes):
            g[i, i, s] *= padded if margin[s] == _ROUGH_MARGIN else 1.0
    return active


@kernel
def _flag_doubtful(
    g: Doubles, u: Doubles, sizes: Doubles, gram: bool, worst: Doubles, spare: Doubles, lanes: int
) -> None:
    """Set `worst` to infinity for each lane whose rounding error may be too large, or is NaN."""
    n = len(g)
    limit = _MAX_GRAM_CANCELLATION if gram else _MAX_CANCELLATION
    for i in range(n):
        for s in range(lanes):
            spare[0, s] = 0.0
        for j in range(n):
            for s in range(lanes):
                spare[0, s] += abs(u[i, j, s]) * sizes[j, s]
        for s in range(lanes):
            before = worst[s]
            accurate = spare[0, s] * spare[0, s] < limit * g[i, i, s]
            balanced = g[n - 1, n - 1, s] < _MAX_SPREAD * g[i, i, s]
            worst[s] = before if accurate & balanced else np.inf


@kernel
def reduce_all(
    bases: Doubles,
    gram: bool,
    reduced: Doubles,
    transforms: NDArray[np.int64],
    trusted: NDArray[np.bool_],
) -> int:
    """Reduce each of `bases`, and count those not `trusted`, whose other outputs mean nothing."""
    count, n, d = bases.shape
    # Few allocations, since they are much of the cost of a single basis.
    wide, square = np.empty((3, n, d, WIDTH)), np.empty((3, n, n, WIDTH))
    a, b, low, g, u, mu = wide[0], wide[1], wide[2], square[0], square[1], square[2]
    flat = np.empty((2 * n + 6, WIDTH))
    scale, worst, margin = flat[0], flat[1], flat[2]
    spare, x, sizes = flat[3:6], flat[6 : 6 + n], flat[6 + n :]
    doubtful = 0
    for start in range(0, count, LANES):
        lanes = min(LANES, count - start)
        _load(bases, start, a, scale, lanes)
        _fill_gram(a, gram, g, lanes)
        for i in range(n):
            for s in range(lanes):
                sizes[i, s] = math.sqrt(g[i, i, s])
            for j in range(n):
                for s in range(lanes):
                    u[i, j, s] = 1.0 if i == j else 0.0
        worst_violation(g, worst, spare, lanes)
        for done in range(_MAX_PASSES):
            if _set_margins(g, worst, margin, lanes) == 0 and done > 0:
                break
            for _ in range(_MAX_SWEEPS):
                if n == 3:
                    moves = sweep_three(g, u, margin, lanes)
                else:
                    moves = round_to_planes(g, u, margin, mu, x, spare, lanes)
                    moves += sort_rows(g, u, margin, spare, lanes)
                if moves == 0:
                    break
            for _ in range(_MAX_SWEEPS):
                moves = step_to_neighbours(g, u, margin, x, spare, lanes)
                if moves + sort_rows(g, u, margin, spare, lanes) == 0:
                    break
            if gram:
                _rebuild_gram(u, a, b, low, lanes)
            else:
                _rebuild_basis(u, a, b, low, lanes)
            _fill_gram(b, gram, g, lanes)
            worst_violation(g, worst, spare, lanes)
        _flag_doubtful(g, u, sizes, gram, worst, spare, lanes)
        for s in range(lanes):
            good = worst[s] <= _TIE
            trusted[start + s] = good
            doubtful += not good
            for i in range(n):
                for c in range(d):
                    reduced[start + s, i, c] = b[i, c, s] * scale[s] if good else 0.0
                for j in range(n):
                    transforms[start + s, i, j] = int(u[i, j, s]) if good else 0
    return doubtful
