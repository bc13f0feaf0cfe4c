"""Build Haar matrices in high precision, for balls whose matrices doubles cannot hold."""

from __future__ import annotations

import math
from typing import Any

import mpmath
import numpy as np
from flint import acb, acb_mat, arb, arb_mat
from numpy.typing import NDArray

from selbergvol._engine.expressions.enclosure import enclose
from selbergvol._engine.numbers.balls import bits_for, to_mpf, working_precision
from selbergvol.errors import LimitError
from selbergvol.sampling._ball import Ball
from selbergvol.sampling._entries import block_size

# A matrix takes about N^3 products, whose cost grows like their length to the power 3/2.
_MAX_DIGITS_IN_ALL = 10**8


def entry_bits(ball: Ball, digits: int) -> int:
    """Return the bits that entries need for the determinant to be 1 to `digits` digits."""
    condition = (ball.log_radius - ball.log_least_value) / math.log(2)
    return bits_for(digits) + math.ceil(condition) + 2 * ball.n.bit_length()


def require_affordable(ball: Ball, digits: int) -> None:
    """Refuse entries so long that one matrix would take more than some minutes."""
    length = round(entry_bits(ball, digits) * math.log10(2))
    if length > (limit := _MAX_DIGITS_IN_ALL // (ball.beta * ball.n) ** 2):
        raise LimitError(
            f"for {ball} and digits = {digits} the entries need {length} digits, past the limit "
            f"of {limit} for {ball.group}; ask for fewer digits, a smaller R, or singular values"
        )


def _extended(value: float, bits: int, rng: np.random.Generator) -> arb:
    """Return a random double with random bits after its own.

    Without them the directions would have rational slopes of small height, which the lattice
    that a badly conditioned matrix spans would betray.
    """
    count = bits // 8 + 1
    fraction = arb((int.from_bytes(rng.bytes(count), "little"), -8 * count))
    return (value + (fraction - 0.5) * math.ulp(value)).mid()


def _normals(count: int, bits: int, rng: np.random.Generator) -> list[arb]:
    return [_extended(x, bits, rng) for x in rng.standard_normal(count).tolist()]


def _square(components: list[arb]) -> arb:
    return sum((x * x for x in components), arb(0))


def _row(components: list[arb], beta: int) -> Any:
    """Return a row over the field as a matrix, which for quaternions has two rows."""
    if beta == 1:
        return arb_mat([components])
    upper = [acb(x, y) for x, y in zip(components[::2], components[1::2], strict=True)]
    if block_size(beta) == 1:
        return acb_mat([upper])
    return acb_mat([upper, [(-1) ** (j + 1) * upper[j ^ 1].conjugate() for j in range(len(upper))]])


def _adjoint(matrix: Any) -> Any:
    return matrix.transpose().conjugate() if isinstance(matrix, acb_mat) else matrix.transpose()


def _turned(matrix: Any, beta: int, bits: int, rng: np.random.Generator) -> acb_mat:
    """Multiply each row by a uniform phase. Over C the last one keeps the determinant."""
    block, rows, determinant = block_size(beta), matrix.tolist(), acb(1)
    for start in range(0, len(rows), block):
        components = _normals(beta, bits, rng)
        phase = _row(components, beta) / _square(components).sqrt()
        determinant *= phase.det()
        if start == len(rows) - 1:
            phase /= determinant.mid()
        rows[start : start + block] = (phase * acb_mat(rows[start : start + block])).tolist()
    return acb_mat(rows).mid()


def _rotated_from_left(matrix: Any, beta: int, bits: int, rng: np.random.Generator) -> Any:
    """Do the work of `rotate_from_left` at the working precision, with all the phases first."""
    width = matrix.nrows()
    n = width // block_size(beta)
    if beta > 1:
        matrix = _turned(matrix, beta, bits, rng)
    if n % 2 == 0:
        for i in range(width - block_size(beta), width):
            for j in range(width):
                matrix[i, j] = -matrix[i, j]
    for top in range(n - 2, -1, -1):
        drawn = _normals(beta * (n - top), bits, rng)
        head, rest = drawn[0] if beta == 1 else _square(drawn[:beta]).sqrt(), drawn[beta:]
        tail = _square(rest)
        head = (head - (head * head + tail).sqrt()).mid()
        normal = _row([arb(0)] * (beta * top) + [head] + [arb(0)] * (beta - 1) + rest, beta)
        matrix = (matrix - _adjoint(normal) * (normal * matrix * (2 / (head * head + tail)))).mid()
    return matrix


def _rounded(entry: arb | acb, bits: int) -> Any:
    if isinstance(entry, arb):
        return to_mpf(entry, bits)
    return mpmath.mp.make_mpc(tuple(to_mpf(part, bits)._mpf_ for part in (entry.real, entry.imag)))


def precise_matrix(
    ball: Ball, band: NDArray[np.float64], digits: int, rng: np.random.Generator
) -> mpmath.matrix:
    """Return Q1 B^T Q2 for one band B, with determinant 1 to `digits` digits."""
    n, beta, bits = ball.n, ball.beta, entry_bits(ball, digits)
    with working_precision(bits + 32):
        radius, core, product = enclose(ball.radius.exact), arb_mat(n, n), arb(1)
        for row in range(n - 1):
            for side in (0, 1):
                entry = float(band[side, row])
                core[row, row + side] = (radius * _extended(entry, bits, rng)).mid() if entry else 0
            product *= core[row, row]
        core[n - 1, n - 1] = (1 / product).mid()
        blocks = np.kron(np.array(core.tolist()), np.eye(block_size(beta), dtype=int))
        matrix = _rotated_from_left(arb_mat(blocks.tolist()), beta, bits, rng)
        matrix = _rotated_from_left(_adjoint(matrix), beta, bits, rng)
        if block_size(beta) > 1:  # The lower rows are made anew, so that the blocks are exact.
            upper = [[x for z in row for x in (z.real, z.imag)] for row in matrix.tolist()[::2]]
            matrix = acb_mat([row for parts in upper for row in _row(parts, beta).tolist()])
        return mpmath.matrix([[_rounded(entry, bits) for entry in row] for row in matrix.tolist()])
