"""The integral over GL_N(R) by de Bruijn's Pfaffian, which a reflection halves to a determinant.

docs/mathematics/large-n.md derives it.
"""

from __future__ import annotations

import math
from functools import partial

from flint import arb

from selbergvol._engine.approximation.profiles import Profile, cancellation


def pfaffian_profile(n: int) -> Profile:
    """Return `gl_integral` as a function of ``R1 R2``."""
    # The last pivot is of the order log(X)**(2 N - 1), and the elimination widens every ball.
    lost_bits = lambda excess: cancellation(2 * n, excess) + 8 * n  # noqa: E731
    return Profile(partial(_integral, n), lost_bits, edge_square=1, vanishes_at_edge=True)


def _integral(n: int, ratio: arb) -> arb:
    """Return I_N, with the logarithms of the singular values between -L and L."""
    half_width, root = ratio.log() / 2, ratio.sqrt()
    # cosh(k x) has the integral 2 * spans[k], and only even k occur.
    spans, power = {0: half_width}, arb(1)
    for k in range(2, 2 * n, 2):
        power *= ratio
        spans[k] = (power - 1 / power) / (2 * k)
    rates = range(1 + n % 2, n, 2)
    rows = [[4 * (spans[a + b] - spans[abs(a - b)]) / b for b in rates] for a in rates]
    if n % 2:
        for a, row in zip(rates, rows, strict=True):
            row.append(8 * (half_width * (root**a + root**-a) / 2 - spans[a]) / a)
        rows.append([2 * spans[b] for b in (*rates, 0)])
    return abs(_determinant(rows))


def _determinant(rows: list[list[arb]]) -> arb:
    """Eliminate without pivoting. FLINT's own determinant would be deaf to Ctrl-C for minutes."""
    pivots = []
    while rows:
        (pivot, *top), *rest = rows
        pivots.append(pivot)
        top = [entry / pivot for entry in top]
        rows = [[x - first * y for x, y in zip(row, top, strict=True)] for first, *row in rest]
    return math.prod(pivots, start=arb(1))
