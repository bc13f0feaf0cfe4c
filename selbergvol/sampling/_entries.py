"""Matrices over R, C and H as their real components, and as users hold them.

A batch of components has shape (size, N, N, beta), with the coefficients of 1, i, j and k along the
last axis. Users hold the quaternion z + w j as the complex block [[z, w], [-conj(w), conj(z)]].
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from selbergvol._base.arrays import Doubles


def block_size(beta: int) -> int:
    """Return the rows and columns that one entry takes in a user's array."""
    return (beta + 1) // 2


def entry_type(beta: int) -> np.dtype[Any]:
    """Return the type of a user's array."""
    return np.dtype(np.float64 if beta == 1 else np.complex128)


def real_components(matrices: Doubles, beta: int) -> Doubles:
    """Return real matrices as components over the field; over R they share their memory."""
    if beta == 1:
        return matrices[..., None]
    components = np.zeros((*matrices.shape, beta))
    components[..., 0] = matrices
    return components


def adjoint(components: Doubles) -> Doubles:
    """Return the conjugate transposes, in C order."""
    numbers = components.view(entry_type(components.shape[-1])).transpose(0, 2, 1, 3)
    conjugates: NDArray[Any] = np.conjugate(numbers, order="C")
    conjugates[..., 1:] = -numbers[..., 1:]  # The conjugate of z + w j is conj(z) - w j.
    return conjugates.view(np.float64)


def as_array(components: Doubles) -> NDArray[Any]:
    """Return a C-ordered batch as users hold it."""
    count, n, _, beta = components.shape
    upper = components.view(entry_type(beta)).reshape(count, n, -1)
    return upper if block_size(beta) == 1 else with_lower_rows(upper)


def with_lower_rows(upper: NDArray[Any]) -> NDArray[Any]:
    """Return quaternion matrices from the upper rows [z, w] of their blocks."""
    whole = np.repeat(upper, 2, axis=-2)
    whole[..., 1::2, ::2] = -upper[..., 1::2].conj()
    whole[..., 1::2, 1::2] = upper[..., ::2].conj()
    return whole


def values_of(matrices: NDArray[Any], beta: int) -> Doubles:
    """Return the N singular values of each matrix; a quaternion one has each twice as an array."""
    values: Doubles = np.linalg.svdvals(matrices)
    return values[..., :: block_size(beta)]
