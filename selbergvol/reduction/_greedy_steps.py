"""The steps of the greedy algorithm, taken by many small lattices at once.

The last axis of each array, the lane, runs over lattices. Every innermost loop runs over lanes
and has no branch, so it compiles to vector instructions. `g` is the lower triangle of the Gram
matrix, and `u` the transform: integers held in doubles. A lane takes a step only if it gains more
than the lane's relative `margin`; an infinite margin freezes it.
"""

from __future__ import annotations

import math

import numpy as np

from selbergvol._base.arrays import Doubles
from selbergvol._base.jit import fma, kernel

LANES = 128
WIDTH = LANES + 8  # Rows a power of two apart would compete for the cache.

# The nonzero vectors with entries -1, 0, 1, one of each pair. Those in the first k coordinates
# come first, and number NEIGHBOUR_COUNT[k].
NEIGHBOURS = np.array(
    [
        *[(1, 0, 0), (0, 1, 0), (1, 1, 0), (-1, 1, 0)],
        *[(x, y, 1) for y in (0, 1, -1) for x in (0, 1, -1)],
    ],
    dtype=np.float64,
)
NEIGHBOUR_COUNT = (0, 1, 4, 13)

_LARGEST_EXACT = 2.0**53
_DOT_PRODUCT_NOISE = 2.0**-48


@kernel
def exact_sum(entry: float, multiple: float, other: float) -> float:
    """Return ``entry + multiple * other`` for integers, or NaN if a double might round it."""
    total: float = fma(multiple, other, entry)
    return total if abs(total) < _LARGEST_EXACT else np.nan


@kernel
def _add_rows(g: Doubles, u: Doubles, k: int, x: Doubles, lanes: int) -> None:
    """Add x[j] times row j to row k, for each j < k."""
    n = len(g)
    for j in range(k):
        for s in range(lanes):
            before = g[k, j, s]
            after = before + x[j, s] * g[j, j, s]
            g[k, j, s] = after
            g[k, k, s] += x[j, s] * (before + after)
        for m in range(n):
            if m != k and m != j:
                a, b, c, d = max(k, m), min(k, m), max(j, m), min(j, m)
                for s in range(lanes):
                    g[a, b, s] += x[j, s] * g[c, d, s]
            for s in range(lanes):
                u[k, m, s] = exact_sum(u[k, m, s], x[j, s], u[j, m, s])


@kernel
def sort_rows(g: Doubles, u: Doubles, margin: Doubles, spare: Doubles, lanes: int) -> int:
    """Order the rows by length. An exchange negates one row, which keeps the determinant."""
    n = len(g)
    total = 0
    for last in range(1, n):
        for b in range(last, 0, -1):
            a = b - 1
            moves = 0
            for s in range(lanes):
                first, second = g[a, a, s], g[b, b, s]
                swap = second < first * (1.0 - margin[s])
                spare[0, s] = 1.0 if swap else 0.0
                g[a, a, s] = second if swap else first
                g[b, b, s] = first if swap else second
                moves += swap
            if moves == 0:
                break
            total += moves
            for s in range(lanes):
                g[b, a, s] *= 1.0 - 2.0 * spare[0, s]
            for m in range(n):
                if m != a and m != b:
                    p, q, r, t = max(a, m), min(a, m), max(b, m), min(b, m)
                    for s in range(lanes):
                        first, second, swap = g[p, q, s], g[r, t, s], spare[0, s] > 0.0
                        g[p, q, s] = second if swap else first
                        g[r, t, s] = -first if swap else second
                for s in range(lanes):
                    first, second, swap = u[a, m, s], u[b, m, s], spare[0, s] > 0.0
                    u[a, m, s] = second if swap else first
                    u[b, m, s] = -first if swap else second
    return total


@kernel
def _orthogonalise(g: Doubles, mu: Doubles, lanes: int) -> None:
    """Put Gram-Schmidt coefficients below the diagonal of `mu`, and squared lengths on it."""
    n = len(g)
    for k in range(n):
        for j in range(min(k + 1, n - 1)):
            for s in range(lanes):
                mu[k, j, s] = g[k, j, s]
            for m in range(j):
                for s in range(lanes):
                    mu[k, j, s] -= mu[k, m, s] * mu[j, m, s] * mu[m, m, s]
            if j < k:
                for s in range(lanes):
                    mu[k, j, s] /= mu[j, j, s]


@kernel
def round_to_planes(
    g: Doubles, u: Doubles, margin: Doubles, mu: Doubles, x: Doubles, spare: Doubles, lanes: int
) -> int:
    """Shorten each row by a close vector of the rows before it: Babai's nearest plane."""
    _orthogonalise(g, mu, lanes)
    total = 0
    for k in range(len(g) - 1, 0, -1):
        for s in range(lanes):
            spare[0, s] = 0.0
        for s in range(lanes):
            spare[1, s] = 0.0
        for j in range(k - 1, -1, -1):
            for s in range(lanes):
                x[j, s] = 0.0
            for m in range(j + 1, k):
                for s in range(lanes):
                    x[j, s] += x[m, s] * mu[m, j, s]
            for s in range(lanes):
                before, carried = mu[k, j, s], x[j, s]
                multiple = -np.rint(before + carried)
                shift = carried + multiple
                x[j, s] = multiple
                spare[0, s] -= mu[j, j, s] * shift * (2.0 * before + shift)
                spare[1, s] += mu[j, j, s] * shift * shift
        moves = 0
        for j in range(k):
            for s in range(lanes):
                multiple = x[j, s]
                gains = spare[0, s] > margin[s] * abs(spare[1, s])
                x[j, s] = multiple if gains else 0.0
                moves += gains
        if moves:
            _add_rows(g, u, k, x, lanes)
            total += moves
    return total


@kernel
def _measure(g: Doubles, k: int, neighbour: int, spare: Doubles, lanes: int) -> None:
    """For a neighbour w, put its product with row k in spare[0], and with itself in spare[1]."""
    for s in range(lanes):
        spare[0, s] = 0.0
    for s in range(lanes):
        spare[1, s] = 0.0
    for j in range(k):
        sign = NEIGHBOURS[neighbour, j]
        if sign != 0.0:
            for s in range(lanes):
                spare[0, s] += sign * g[k, j, s]
                spare[1, s] += g[j, j, s]
            for m in range(j):
                factor = 2.0 * sign * NEIGHBOURS[neighbour, m]
                if factor != 0.0:
                    for s in range(lanes):
                        spare[1, s] += factor * g[j, m, s]


@kernel
def step_to_neighbours(
    g: Doubles, u: Doubles, margin: Doubles, x: Doubles, spare: Doubles, lanes: int
) -> int:
    """Shorten each row by the best sum of the rows before it with coefficients -1, 0, 1."""
    total = 0
    for k in range(1, len(g)):
        for s in range(lanes):
            spare[2, s] = 0.0
        for j in range(k):
            for s in range(lanes):
                x[j, s] = 0.0
        moves = 0
        for neighbour in range(NEIGHBOUR_COUNT[k]):
            _measure(g, k, neighbour, spare, lanes)
            improved = 0
            for s in range(lanes):
                product, size, best = spare[0, s], spare[1, s], spare[2, s]
                gain = 2.0 * abs(product) - size
                better = gain > best + margin[s] * abs(size)
                spare[2, s] = gain if better else best
                spare[0, s] = math.copysign(1.0, -product) if better else 0.0
                improved += better
            if improved:
                moves += improved
                for j in range(k):
                    entry = NEIGHBOURS[neighbour, j]
                    for s in range(lanes):
                        sign, kept = spare[0, s], x[j, s]
                        x[j, s] = sign * entry if sign != 0.0 else kept
        if moves:
            _add_rows(g, u, k, x, lanes)
            total += moves
    return total


@kernel
def worst_violation(g: Doubles, worst: Doubles, spare: Doubles, lanes: int) -> None:
    """Find by what share each lane breaks Minkowski's conditions, beyond rounding noise."""
    for s in range(lanes):
        worst[s] = 0.0
    for k in range(1, len(g)):
        for s in range(lanes):
            excess, before = 1.0 - g[k, k, s] / g[k - 1, k - 1, s], worst[s]
            worst[s] = excess if excess > before else before
        for neighbour in range(NEIGHBOUR_COUNT[k]):
            _measure(g, k, neighbour, spare, lanes)
            for s in range(lanes):
                size, before = abs(spare[1, s]), worst[s]
                noise = _DOT_PRODUCT_NOISE * math.sqrt(size * g[k, k, s])
                excess = (2.0 * abs(spare[0, s]) - noise) / size - 1.0
                worst[s] = excess if excess > before else before
