"""Reduce a batch: in compiled kernels where doubles can be trusted, and exactly elsewhere."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np
from flint import fmpz_mat
from numpy.typing import NDArray

from selbergvol._base.arrays import Doubles
from selbergvol._base.threads import thread_map
from selbergvol.reduction._checked_lll import lll_all, rule_within
from selbergvol.reduction._complex_input import ComplexBatch
from selbergvol.reduction._exact import lll_reducing_transform, minkowski_transform
from selbergvol.reduction._greedy import reduce_all
from selbergvol.reduction._input import Batch
from selbergvol.reduction._lattice import Lattice, as_array, as_integers, lattice_at
from selbergvol.reduction._working_basis import integer_rows

Arrays = tuple[NDArray[Any], NDArray[Any]]

_MOST_KERNEL_ROWS = 4
_MOST_KERNEL_COLUMNS = 32
_BASES_PER_TASK = 1 << 13
_MOST_LLL_ROWS = 64
_MOST_COMPLEX_ROWS = 128
_LEAST_SCALE = 2.0**-700  # From here up, no trusted row comes near to underflow.
_LARGEST_DELTA = 1 - 2.0**-20  # Nearer to 1, rounding could keep LLL from ending.
_LLL_WORK_PER_TASK = 1 << 20
_SECONDS_PER_STEP = 1e-4
_DOUBLE, _INT64 = np.dtype(np.float64), np.dtype(np.int64)
_UNREAD = np.empty(1, dtype=np.bool_)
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
    run = reduce_all.choose(_seconds_interpreted(batch))

    def task(values: Doubles, *outputs: Any) -> None:
        run(values, batch.gram, *outputs)

    transforms = np.empty((len(batch.values), batch.rank, batch.rank), _INT64)
    bases, trusted = _in_tasks(task, batch.values, transforms, _BASES_PER_TASK, workers)
    if batch.kind == "integer":
        trusted &= squared_lengths(bases, batch.gram)[:, -1] < _EXACT_SQUARED_LENGTH
        bases = np.where(trusted[:, None, None], bases, 0.0).astype(np.int64)
    return _completed(batch, minkowski_transform, bases, transforms, trusted)


def reduce_one_array(basis: Any) -> Arrays | None:
    """Do as `reduce_minkowski`, with less overhead, if `basis` is one small array of doubles."""
    if type(basis) is not np.ndarray or basis.dtype is not _DOUBLE or basis.ndim != 2:
        return None
    n, d = basis.shape
    if not (0 < n <= _MOST_KERNEL_ROWS and n <= d <= _MOST_KERNEL_COLUMNS):
        return None
    basis, transform = basis.copy(), np.empty((n, n), _INT64)
    stack = basis[None]  # The kernel reads a basis whole before it writes over it.
    run = reduce_all.choose(_SECONDS_PER_STEP * n * n * d)
    return None if run(stack, False, stack, transform[None], _UNREAD) else (basis, transform)


def reduce_lll(batch: Batch, delta: float, workers: int | None) -> Arrays:
    """Return the LLL-reduced bases and the transforms, along one leading axis."""
    batch.check_finite()
    eta = min(0.51, (0.5 + delta**0.5) / 2)
    exactly = partial(lll_reducing_transform, delta=delta, eta=eta)
    count, rows, _ = batch.values.shape
    in_range = rows <= _MOST_LLL_ROWS and delta <= _LARGEST_DELTA
    if not (in_range and batch.in_doubles and batch.kind == "float") or batch.gram:
        return reduce_exactly(batch, exactly, range(count))
    transforms = np.empty((count, rows, rows), _INT64)
    bases, trusted = _lll_in_doubles(batch, None, delta, eta, transforms, workers)
    return _completed(batch, exactly, bases, transforms, trusted)


def reduce_complex(batch: ComplexBatch, delta: float, eta: float, workers: int | None) -> Arrays:
    """Return the LLL-reduced bases and the transforms over a complex ring, as the user has them."""
    parts, ring = batch.parts, batch.ring
    count, rank, _ = parts.values.shape
    transforms = np.zeros((count, rank, 2 * rank))
    if parts.in_doubles and not parts.gram and rank <= _MOST_COMPLEX_ROWS:
        bases, trusted = _lll_in_doubles(parts, float(ring.trace), delta, eta, transforms, workers)
    else:
        bases, trusted = np.empty(parts.values.shape), np.zeros(count, dtype=np.bool_)
        transforms[:, :, ::2] = np.eye(rank)
    for index in np.flatnonzero(~trusted).tolist():
        from selbergvol.reduction._complex_proved import reduce_proved  # It loads SymPy.

        bases[index], transforms[index] = reduce_proved(batch, index, transforms[index], delta, eta)
    if ring.trace:
        transforms[..., ::2] += ring.trace / 2 * transforms[..., 1::2]
        transforms[..., 1::2] *= ring.area
    transforms += 0.0  # This clears the sign of a zero.
    return (
        parts.unflattened(parts.signed(bases).view(np.complex128)),
        parts.unflattened(transforms.view(np.complex128)),
    )


def _lll_in_doubles(
    batch: Batch,
    trace: float | None,
    delta: float,
    eta: float,
    transforms: NDArray[Any],
    workers: int | None,
) -> Arrays:
    """Fill in `transforms` by `lll_all`. Return the bases, and which of them can be trusted."""
    is_complex, (_, rank, columns) = trace is not None, batch.values.shape
    rows, rule = rank * (1 + is_complex), rule_within(delta, eta, is_complex)
    run = lll_all.choose((1 + is_complex) * _seconds_interpreted(batch))

    def task(values: Doubles, bases: Doubles, changes: Any, trusted: Any) -> None:
        with np.errstate(all="ignore"):
            scale = np.ldexp(1.0, np.frexp(np.abs(values).max(axis=(1, 2), keepdims=True))[1])
            given = np.ascontiguousarray(values / scale)
            run(given, trace, delta, eta, rule, bases, changes, trusted)
            bases *= scale
        trusted &= np.isfinite(bases).all(axis=(1, 2))
        if is_complex:
            trusted &= scale.ravel() > _LEAST_SCALE

    length = 1 + _LLL_WORK_PER_TASK // (rows * rows * (rows + columns))
    return _in_tasks(task, batch.values, transforms, length, workers)


def squared_lengths(matrices: NDArray[Any], gram: bool) -> NDArray[Any]:
    """Return the squared length of each basis vector."""
    return np.asarray(matrices.diagonal(0, -2, -1) if gram else (matrices * matrices).sum(axis=-1))


def _patched(array: NDArray[Any], indices: NDArray[np.intp], patch: NDArray[Any]) -> NDArray[Any]:
    array = array.astype(patch.dtype, copy=False)
    array[indices] = patch
    return array


def _seconds_interpreted(batch: Batch) -> float:
    """Estimate what Python would take to run a kernel on a batch."""
    return _SECONDS_PER_STEP * batch.values.size * batch.rank


def _in_tasks(
    task: Callable[..., None], values: Doubles, transforms: Any, length: int, workers: int | None
) -> Arrays:
    """Have `task` fill in `transforms`, `length` at a time. Return the bases, and `trusted`."""
    count = len(values)
    bases, trusted = np.empty(values.shape), np.empty(count, dtype=np.bool_)

    def run(start: int) -> None:
        part = slice(start, start + length)
        # One array type for all inputs, so that a kernel is compiled once.
        given = values[part] if values.flags.behaved else values[part].copy()
        task(given, bases[part], transforms[part], trusted[part])

    if count <= length:
        run(0)
    else:
        thread_map(run, range(0, count, length), workers)
    return bases, trusted


def _completed(
    batch: Batch,
    method: Callable[[Lattice], fmpz_mat],
    bases: NDArray[Any],
    transforms: NDArray[Any],
    trusted: NDArray[np.bool_],
) -> Arrays:
    """Reduce in exact arithmetic each basis whose result in doubles is not `trusted`."""
    if not trusted.all():
        doubtful = np.flatnonzero(~trusted)
        batch.check_finite(doubtful)
        exact_bases, exact_transforms = reduce_exactly(batch, method, doubtful)
        bases = _patched(bases, doubtful, exact_bases)
        transforms = _patched(transforms, doubtful, exact_transforms)
    return as_array(bases, batch.kind), transforms
