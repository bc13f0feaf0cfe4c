"""One step of Semaev's reduction of three vectors, for many lattices at once.

It is `round_to_planes` and `sort_rows` of `_greedy_steps`, written out to stay in registers.
"""

from __future__ import annotations

import numpy as np

from selbergvol._base.arrays import Doubles
from selbergvol._base.jit import kernel
from selbergvol.reduction._greedy_steps import WIDTH, exact_sum

Row = tuple[float, float, float]


@kernel
def _plus(row: Row, multiple: float, other: Row) -> Row:
    return (
        exact_sum(row[0], multiple, other[0]),
        exact_sum(row[1], multiple, other[1]),
        exact_sum(row[2], multiple, other[2]),
    )


@kernel
def _exchanged(swap: bool, a: Row, b: Row) -> tuple[Row, Row]:
    return (b, (-a[0], -a[1], -a[2])) if swap else (a, b)


@kernel
def sweep_three(gram: Doubles, transform: Doubles, margin: Doubles, lanes: int) -> int:
    """Shorten the third row, then the second, and sort; return the number of lanes that moved."""
    # Constant offsets let the compiler prove that the lanes are independent.
    g, u = gram.ravel(), transform.ravel()
    moves = 0
    for s in range(lanes):
        g00, g10, g11 = g[s], g[3 * WIDTH + s], g[4 * WIDTH + s]
        g20, g21, g22 = g[6 * WIDTH + s], g[7 * WIDTH + s], g[8 * WIDTH + s]
        u0 = u[s], u[WIDTH + s], u[2 * WIDTH + s]
        u1 = u[3 * WIDTH + s], u[4 * WIDTH + s], u[5 * WIDTH + s]
        u2 = u[6 * WIDTH + s], u[7 * WIDTH + s], u[8 * WIDTH + s]
        share, inverse = margin[s], 1.0 / g00
        mu = g10 * inverse

        x1 = -np.rint((g21 - mu * g20) / (g11 - mu * g10))
        x0 = -np.rint((g20 + x1 * g10) * inverse)
        along0, along1 = x0 * g00 + x1 * g10, x0 * g10 + x1 * g11
        size = x0 * along0 + x1 * along1
        gain = -2.0 * (x0 * g20 + x1 * g21) - size
        moved = gain > share * abs(size)
        if moved:
            g20, g21, g22 = g20 + along0, g21 + along1, g22 - gain
            u2 = _plus(_plus(u2, x0, u0), x1, u1)

        x0 = -np.rint(mu)
        size = x0 * x0 * g00
        gain = -2.0 * x0 * g10 - size
        if gain > share * abs(size):
            g10, g11, g21, moved = g10 + x0 * g00, g11 - gain, g21 + x0 * g20, True
            u1 = _plus(u1, x0, u0)

        first = g11 < g00 * (1.0 - share)
        if first:
            g00, g11, g10, g20, g21 = g11, g00, -g10, g21, -g20
        u0, u1 = _exchanged(first, u0, u1)
        second = g22 < g11 * (1.0 - share)
        if second:
            g11, g22, g21, g10, g20 = g22, g11, -g21, g20, -g10
        u1, u2 = _exchanged(second, u1, u2)
        third = g11 < g00 * (1.0 - share)
        if third:
            g00, g11, g10, g20, g21 = g11, g00, -g10, g21, -g20
        u0, u1 = _exchanged(third, u0, u1)
        moves += moved | first | second

        g[s], g[3 * WIDTH + s], g[4 * WIDTH + s] = g00, g10, g11
        g[6 * WIDTH + s], g[7 * WIDTH + s], g[8 * WIDTH + s] = g20, g21, g22
        u[s], u[WIDTH + s], u[2 * WIDTH + s] = u0
        u[3 * WIDTH + s], u[4 * WIDTH + s], u[5 * WIDTH + s] = u1
        u[6 * WIDTH + s], u[7 * WIDTH + s], u[8 * WIDTH + s] = u2
    return moves
