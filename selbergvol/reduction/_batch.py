"""Reduce a batch: in compiled kernels where doubles can be trusted, and exactly elsewhere."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from flint import fmpz_mat
from numpy.typing import NDArray

from selbergvol._base.threads import thread_map
from selbergvol.reduction._exact import minkowski_transform
from selbergvol.reduction._frame import integer_rows
from selbergvol.reduction._input import Batch
from selbergvol.reduction._lattice import Lattice, as_array, as_integers, lattice_at

Arrays = tuple[NDArray[Any], NDArray[Any]]

_MOST_KERNEL_ROWS = 4
_MOST_KERNEL_COLUMNS = 32
_BASES_PER_TASK = 1 << 13
# Below this squared length the kernel's tolerance is less than 1, so integers come out exact.
_EXACT_SQUARED_LENGTH = 2.0**38


def suits_doubles(batch: Batch) -> bool:
    """Say whether a batch is small enough in shape, and of the type, for the fast routes."""
    _, rows, columns = batch.values.shape
    return batch.in_doubles and rows <= _MOST_KERNEL_ROWS and columns <= _MOST_KERNEL_COLUMNS


def reduce_exactly(
    batch: Batch, method: Callable[[Lattice], fmpz_mat], indices: Iterable[int]
) -> Arrays:
    """Return the reduced bases and transforms of the chosen matrices."""
    bases, transforms = [], []
    for index in indices:
        lattice = lattice_at(batch, index)
        transform = method(lattice)
        bases.append(lattice.image(transform))
        transforms.append(integer_rows(transform))
    _, rows, columns = batch.values.shape
    return (
        as_array(bases, batch.kind).reshape(-1, rows, columns),
        as_integers(transforms).reshape(-1, rows, rows),
    )


def reduce_minkowski(batch: Batch, workers: int | None) -> Arrays:
    """Return the Minkowski-reduced bases and the transforms, along one leading axis."""
    if not suits_doubles(batch):
        batch.check_finite()
        return reduce_exactly(batch, minkowski_transform, range(len(batch.values)))
    bases, transforms, trusted = _run_kernel(batch, workers)
    if batch.kind == "integer":
        trusted &= squared_lengths(bases, batch.gram)[:, -1] < _EXACT_SQUARED_LENGTH
        bases = np.where(trusted[:, None, None], bases, 0.0).astype(np.int64)
    if not trusted.all():
        doubtful = np.flatnonzero(~trusted)
        batch.check_finite(doubtful)
        exact_bases, exact_transforms = reduce_exactly(batch, minkowski_transform, doubtful)
        bases = _patched(bases, doubtful, exact_bases)
        transforms = _patched(transforms, doubtful, exact_transforms)
    return as_array(bases, batch.kind), transforms


def squared_lengths(matrices: NDArray[Any], gram: bool) -> NDArray[Any]:
    """Return the squared length of each basis vector."""
    return np.asarray(matrices.diagonal(0, 1, 2) if gram else (matrices * matrices).sum(axis=2))


def _patched(array: NDArray[Any], indices: NDArray[np.intp], patch: NDArray[Any]) -> NDArray[Any]:
    array = array.astype(patch.dtype, copy=False)
    array[indices] = patch
    return array


def _run_kernel(
    batch: Batch, workers: int | None
) -> tuple[NDArray[Any], NDArray[Any], NDArray[np.bool_]]:
    from selbergvol.reduction._greedy import reduce_all  # Numba is slow to load.

    # One array type for all inputs, so that the kernel is compiled once.
    values = np.require(batch.values, requirements="A").view()
    values.flags.writeable = False
    count, rows, _ = values.shape
    bases = np.empty(values.shape)
    transforms = np.empty((count, rows, rows), dtype=np.int64)
    trusted = np.empty(count, dtype=np.bool_)

    def run(start: int) -> None:
        part = slice(start, start + _BASES_PER_TASK)
        reduce_all(values[part], batch.gram, bases[part], transforms[part], trusted[part])

    if count <= _BASES_PER_TASK:
        run(0)
    else:
        thread_map(run, range(0, count, _BASES_PER_TASK), workers)
    return bases, transforms, trusted
