"""Build Haar matrices in high precision, for balls whose matrices doubles cannot hold."""

from __future__ import annotations

import math

import mpmath
import numpy as np
from flint import arb, arb_mat
from numpy.typing import NDArray

from selbergvol._engine.balls import bits_for, enclose, to_mpf, working_precision
from selbergvol.errors import LimitError
from selbergvol.sampling._ball import Ball

# A matrix takes about N^3 products, whose cost grows like their length to the power 3/2.
_MAX_DIGITS_IN_ALL = 10**8


def entry_bits(ball: Ball, digits: int) -> int:
    """Return the bits that entries need for the determinant to be 1 to `digits` digits."""
    condition = (ball.log_radius - ball.log_least_value) / math.log(2)
    return bits_for(digits) + math.ceil(condition) + 2 * ball.n.bit_length()


def require_affordable(ball: Ball, digits: int) -> None:
    """Refuse entries so long that one matrix would take more than some minutes."""
    length = round(entry_bits(ball, digits) * math.log10(2))
    if length > (limit := _MAX_DIGITS_IN_ALL // ball.n**2):
        raise LimitError(
            f"for {ball} and digits = {digits} the entries need {length} digits, past the limit "
            f"of {limit} for this N; ask for fewer digits, a smaller R, or singular values"
        )


def _extended(value: float, bits: int, rng: np.random.Generator) -> arb:
    """Return a random double with random bits after its own.

    Without them the directions would have rational slopes of small height, which the lattice
    that a badly conditioned matrix spans would betray.
    """
    count = bits // 8 + 1
    fraction = arb((int.from_bytes(rng.bytes(count), "little"), -8 * count))
    return (value + (fraction - 0.5) * math.ulp(value)).mid()


def _rotated_from_left(matrix: arb_mat, bits: int, rng: np.random.Generator) -> arb_mat:
    """Apply the construction of `rotate_from_left` at the working precision."""
    n = matrix.nrows()
    if n % 2 == 0:
        for j in range(n):
            matrix[n - 1, j] = -matrix[n - 1, j]
    for top in range(n - 2, -1, -1):
        head, *rest = (_extended(x, bits, rng) for x in rng.standard_normal(n - top).tolist())
        tail = sum((x * x for x in rest), arb(0))
        head = (head - (head * head + tail).sqrt()).mid()
        normal = arb_mat(1, n, [0] * top + [head, *rest])
        matrix = (
            matrix - normal.transpose() * (normal * matrix * (2 / (head * head + tail)))
        ).mid()
    return matrix


def precise_matrix(
    ball: Ball, band: NDArray[np.float64], digits: int, rng: np.random.Generator
) -> mpmath.matrix:
    """Return Q1 B^T Q2 for one band B, with determinant 1 to `digits` digits."""
    n, bits = ball.n, entry_bits(ball, digits)
    with working_precision(bits + 32):
        radius, core, product = enclose(ball.radius.exact), arb_mat(n, n), arb(1)
        for row in range(n - 1):
            for side in (0, 1):
                entry = float(band[side, row])
                core[row, row + side] = (radius * _extended(entry, bits, rng)).mid() if entry else 0
            product *= core[row, row]
        core[n - 1, n - 1] = (1 / product).mid()
        rotated = _rotated_from_left(_rotated_from_left(core, bits, rng).transpose(), bits, rng)
        return mpmath.matrix([[to_mpf(entry, bits) for entry in row] for row in rotated.tolist()])
