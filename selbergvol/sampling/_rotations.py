"""Haar rotations from SO(N), SU(N) and Sp(N), applied as reflections without being formed.

A Haar rotation is one that fixes the first axis, followed by any that takes this axis to a uniform
direction. Over C and H a phase, and then a Householder reflection, do that here.

The kernels hold a row over the field as its real components, entry after entry. They take beta as
the length of the tuple `units`, so that Numba unrolls the products for each field.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from selbergvol._base.arrays import Doubles
from selbergvol._base.jit import in_place
from selbergvol._family import FIELD_OF_BETA
from selbergvol.sampling._entries import adjoint, as_array, real_components

Units = tuple[int, ...]
Number = tuple[float, float, float, float]

# With 1, i, j, k numbered from 0, unit a times unit b is _SIGNS[a, b] times unit a ^ b.
_SIGNS = np.array([[1.0, 1, 1, 1], [1, -1, 1, -1], [1, -1, -1, 1], [1, 1, -1, -1]])


@in_place
def _entry(row: Doubles, j: int, units: Units) -> Number:
    """Return an entry of a row. Components that the field lacks are never read."""
    beta = len(units)
    start = beta * j
    return row[start], row[start + 1 % beta], row[start + 2 % beta], row[start + 3 % beta]


@in_place
def _add_product(row: Doubles, j: int, left: Number, right: Number, units: Units) -> None:
    """Add a product to an entry of a row."""
    beta = len(units)
    for c in range(beta):
        total = row[beta * j + c]
        for a in range(beta):
            total += _SIGNS[a, a ^ c] * left[a] * right[a ^ c]
        row[beta * j + c] = total


@in_place
def _turn(row: Doubles, phase: Number, units: Units) -> None:
    """Multiply a row by `phase` from the left."""
    beta = len(units)
    for j in range(len(row) // beta):
        entry = _entry(row, j, units)
        for c in range(beta):
            row[beta * j + c] = 0.0
        _add_product(row, j, phase, entry, units)


@in_place
def _reflect(
    matrix: Doubles, top: int, normal: Doubles, weight: float, overlap: Doubles, units: Units
) -> None:
    """Subtract weight v (v* M) from M, where the vector v, `normal`, begins at the row `top`."""
    width = len(overlap) // len(units)
    for j in range(len(overlap)):
        overlap[j] = 0.0
    for i in range(top, len(matrix)):
        row, (a, b, c, d) = matrix[i], _entry(normal, i, units)
        for j in range(width):
            _add_product(overlap, j, (a, -b, -c, -d), _entry(row, j, units), units)
    for i in range(top, len(matrix)):
        row, (a, b, c, d) = matrix[i], _entry(normal, i, units)
        factor = -weight * a, -weight * b, -weight * c, -weight * d
        for j in range(width):
            _add_product(row, j, factor, _entry(overlap, j, units), units)


@in_place
def _take_entry(normal: Doubles, j: int, units: Units) -> tuple[float, Number]:
    """Clear an entry of `normal`, and return its modulus and its phase."""
    (a, b, c, d), beta, square = _entry(normal, j, units), len(units), 0.0
    for i in range(beta * j, beta * (j + 1)):
        square, normal[i] = square + normal[i] * normal[i], 0.0
    if square == 0.0:
        return 0.0, (1.0, 0.0, 0.0, 0.0)
    modulus = math.sqrt(square)
    return modulus, (a / modulus, b / modulus, c / modulus, d / modulus)


def _rotate(
    matrices: Doubles, normal: Doubles, overlap: Doubles, units: Units, rng: np.random.Generator
) -> None:
    """Rotate each matrix from the left, in place, with `normal` and `overlap` as scratch."""
    (count, n, width), beta = matrices.shape, len(units)
    for index in range(count):
        if n % 2 == 0:  # Each of the N - 1 reflections has the determinant -1.
            for j in range(width):
                matrices[index, n - 1, j] = -matrices[index, n - 1, j]
        if beta == 4:  # SO(1) and SU(1) are trivial, but Sp(1) is not.
            for i in range(beta):
                normal[i] = rng.standard_normal()
            _turn(matrices[index, n - 1], _take_entry(normal, 0, units)[1], units)
        for top in range(n - 2, -1, -1):
            tail = 0.0
            while tail == 0.0:
                for i in range(beta * top, beta * n):
                    normal[i] = rng.standard_normal()
                    if i >= beta * (top + 1):
                        tail += normal[i] * normal[i]
            head = normal[beta * top]
            if beta > 1:
                head, phase = _take_entry(normal, top, units)
                _turn(matrices[index, top], phase, units)
                if beta == 2:  # The opposite phase on the next row keeps the determinant at 1.
                    _turn(matrices[index, top + 1], (phase[0], -phase[1], 0.0, 0.0), units)
            length = math.sqrt(head * head + tail)
            # Both are head - length; the first does not cancel when head is positive.
            first = normal[beta * top] = -tail / (head + length) if head > 0 else head - length
            _reflect(matrices[index], top, normal, 2 / (first * first + tail), overlap, units)


# Each field is compiled apart, and only when it has a large job.
_ROTATE = {beta: in_place(_rotate) for beta in FIELD_OF_BETA}


def rotate_from_left(components: Doubles, rng: np.random.Generator) -> None:
    """Replace each M of a C-ordered batch by Q M, with Q an independent Haar rotation."""
    count, n, width, beta = components.shape
    rotate = _ROTATE[beta].choose(2e-6 * components.size * beta * (n + 2))
    rows = components.reshape(count, n, beta * width)
    rotate(rows, np.empty(beta * n), np.empty(beta * width), tuple(range(beta)), rng)


def rotated_rows(bases: Doubles, rng: np.random.Generator) -> Doubles:
    """Return B Q for each B of a batch (size, rows, n), with independent Haar Q from SO(n)."""
    columns = np.array(bases.transpose(0, 2, 1), dtype=np.float64, order="C")
    rotate_from_left(real_components(columns, 1), rng)
    return np.ascontiguousarray(columns.transpose(0, 2, 1))


def rotated_on_both_sides(cores: Doubles, beta: int, rng: np.random.Generator) -> NDArray[Any]:
    """Return Q1 B^T Q2 for each real B of a C-ordered batch, which may be overwritten."""
    components = real_components(cores, beta)
    rotate_from_left(components, rng)
    components = adjoint(components)
    rotate_from_left(components, rng)
    return as_array(components)
