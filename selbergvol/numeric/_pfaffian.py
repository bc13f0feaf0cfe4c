"""The integral over GL_N(R) by de Bruijn's Pfaffian, which a reflection halves to a determinant.

docs/mathematics/large-n.md derives it.
"""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial
from typing import Any

from flint import arb, arb_series

from selbergvol._engine.approximation.profiles import Profile, cancellation
from selbergvol._engine.numbers.balls import series_length


def pfaffian_profile(n: int) -> Profile:
    """Return `gl_integral` as a function of ``R1 R2``."""
    # The last pivot is of the order log(X)**(2 N - 1), and the elimination widens every ball.
    lost_bits = lambda excess: cancellation(2 * n, excess) + 8 * n  # noqa: E731
    return Profile(partial(_integral, n), lost_bits, edge_square=1, vanishes_at_edge=True)


def condition_profile(n: int) -> Profile:
    """Return `condition_integral`, which is the derivative of I_N in log X, over N."""
    return replace(pfaffian_profile(n), enclose=partial(_slope, n), vanishes_at_edge=n > 1)


def _integral(n: int, ratio: arb) -> arb:
    return abs(_pfaffian(n, ratio))


def _slope(n: int, ratio: arb) -> arb:
    if n == 1:
        return arb(1)  # Exactly, so that its logarithm has digits.
    with series_length(2):
        try:
            return abs(_pfaffian(n, arb_series([ratio, ratio]))[1]) / n
        except (ValueError, ZeroDivisionError):  # A pivot may be 0 at this precision.
            return arb("nan")


def _pfaffian(n: int, ratio: Any) -> Any:
    """Return I_N up to sign, with the logarithms of the singular values between -L and L.

    The ratio is a ball, or a power series of balls.
    """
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
            row.append(8 * (half_width * (root**a + 1 / root**a) / 2 - spans[a]) / a)
        rows.append([2 * spans[b] for b in (*rates, 0)])
    return _determinant(rows)


def _determinant(rows: list[list[arb]]) -> arb:
    """Eliminate without pivoting. FLINT's own determinant would be deaf to Ctrl-C for minutes."""
    pivots = []
    while rows:
        (pivot, *top), *rest = rows
        pivots.append(pivot)
        top = [entry / pivot for entry in top]
        rows = [[x - first * y for x, y in zip(row, top, strict=True)] for first, *row in rest]
    return math.prod(pivots, start=arb(1))
