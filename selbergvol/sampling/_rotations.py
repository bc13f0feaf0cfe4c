"""Haar rotations from SO(N), applied as Householder reflections without being formed."""

from __future__ import annotations

import math

import numpy as np

from selbergvol._base.arrays import Doubles
from selbergvol._base.jit import kernel


@kernel
def _reflect(matrices: Doubles, rng: np.random.Generator) -> None:
    """Rotate each matrix from the left, in place.

    A Haar rotation is one that fixes the first axis, followed by any that takes this axis to a
    uniform direction. Reflections do that here, and one change of sign keeps the determinant +1.
    """
    count, n, width = matrices.shape
    normal, overlap = np.empty(n), np.empty(width)
    for index in range(count):
        if n % 2 == 0:
            for j in range(width):
                matrices[index, n - 1, j] = -matrices[index, n - 1, j]
        for top in range(n - 2, -1, -1):
            tail = 0.0
            while tail == 0.0:
                for i in range(top, n):
                    normal[i] = rng.standard_normal()
                    if i > top:
                        tail += normal[i] * normal[i]
            head = normal[top]
            length = math.sqrt(head * head + tail)
            # Both are head - length; the first does not cancel when head is positive.
            normal[top] = -tail / (head + length) if head > 0 else head - length
            weight = 2 / (normal[top] * normal[top] + tail)
            for j in range(width):
                overlap[j] = 0.0
            for i in range(top, n):
                entry = normal[i]
                for j in range(width):
                    overlap[j] += entry * matrices[index, i, j]
            for i in range(top, n):
                entry = weight * normal[i]
                for j in range(width):
                    matrices[index, i, j] -= entry * overlap[j]


def rotate_from_left(matrices: Doubles, rng: np.random.Generator) -> None:
    """Replace each M of a C-ordered batch by Q M, with Q an independent Haar rotation."""
    _reflect.choose(1e-6 * matrices.size * (matrices.shape[1] + 2))(matrices, rng)


def rotated_rows(bases: Doubles, rng: np.random.Generator) -> Doubles:
    """Return B Q for each B of a batch (size, rows, n), with independent Haar Q from SO(n)."""
    columns = np.array(bases.transpose(0, 2, 1), dtype=np.float64, order="C")
    rotate_from_left(columns, rng)
    return np.ascontiguousarray(columns.transpose(0, 2, 1))


def rotated_on_both_sides(cores: Doubles, rng: np.random.Generator) -> Doubles:
    """Return Q1 B^T Q2 for each B of a C-ordered batch, which is overwritten."""
    rotate_from_left(cores, rng)
    matrices = cores.transpose(0, 2, 1).copy()
    rotate_from_left(matrices, rng)
    return matrices
