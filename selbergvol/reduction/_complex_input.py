"""Read bases with complex entries, as the real batch of their real and imaginary parts."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from selbergvol._base.arguments import check_flag
from selbergvol._family import Ring, checked_ring
from selbergvol.errors import InputError
from selbergvol.reduction._complex_entries import complex_parts
from selbergvol.reduction._input import (
    Batch,
    as_entries,
    as_gram,
    check_shape,
    read_batch,
    widest_kind,
)
from selbergvol.reduction._lattice import lattice_at


@dataclass(frozen=True)
class ComplexBatch:
    """Matrices over a ring. In `parts`, each entry is two columns: real, then imaginary."""

    parts: Batch
    ring: Ring

    @property
    def rank(self) -> int:
        return self.parts.rank

    def doubles(self) -> NDArray[np.complex128]:
        """Return the matrices as they were given, rounded, along one leading axis."""
        try:
            values = np.ascontiguousarray(self.parts.signed(self.parts.values), dtype=np.float64)
        except OverflowError:
            raise InputError("the entries are too large for complex doubles") from None
        return values.view(np.complex128)

    def check_basis(self, index: int) -> None:
        """Refuse a matrix unless, in exact arithmetic, it is a basis or the Gram matrix of one."""
        parts = self.parts
        try:
            lattice_at(replace(parts, values=_real_form(parts.values[index : index + 1])), 0)
        except InputError:
            fault = "has rows that are linearly dependent over the complex numbers"
            raise parts.fault(index, "is not definite" if parts.gram else fault) from None


def read_over(
    matrices: Any, gram: Any, ring: Any, *, independent: bool = True
) -> Batch | ComplexBatch:
    """Read matrices over the ring that is named, or else over the one that their entries need."""
    if ring is not None and (named := checked_ring(ring)).field == "complex":
        return _read_complex(as_entries(matrices, check_flag(gram, "gram")), gram, named)
    if ring is not None:
        return read_batch(matrices, gram, independent=independent)
    try:  # Real input pays nothing for the question.
        return read_batch(matrices, gram, independent=independent)
    except InputError:
        array = as_entries(matrices, gram)
        is_mixed = array.dtype == object and any(map(complex_parts, array.flat))
        if not (is_mixed or array.dtype.kind == "c"):
            raise
    return _read_complex(array, gram, checked_ring("gaussian"))


def _read_complex(array: NDArray[Any], gram: bool, ring: Ring) -> ComplexBatch:
    check_shape(array.shape, gram, independent=False)
    rows, columns = array.shape[-2:]
    if rows > columns:
        raise InputError(
            f"{rows} rows in dimension {columns} are linearly dependent over the complex numbers; "
            "basis vectors are rows"
        )
    real, imaginary = (read_batch(part) for part in _split(array))
    real.check_finite()
    imaginary.check_finite()
    values = np.stack([real.values, imaginary.values], axis=-1).reshape(-1, rows, 2 * columns)
    parts = Batch(values, real.shape, widest_kind([real.kind, imaginary.kind]), bool(gram))
    return ComplexBatch(_hermitian(parts) if gram else parts, ring)


def _split(array: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
    if array.dtype != object:
        return array.real, array.imag
    pairs = [complex_parts(item) or (item, 0) for item in array.flat]
    real, imaginary = (
        np.fromiter((pair[k] for pair in pairs), object, len(pairs)).reshape(array.shape)
        for k in (0, 1)
    )
    return real, imaginary


def _real_form(values: NDArray[Any]) -> NDArray[Any]:
    """Follow each row by i times it. A matrix is Hermitian if this one is symmetric."""
    count, rows, columns = values.shape
    turned = np.stack([0 - values[..., 1::2], values[..., ::2]], axis=-1).reshape(values.shape)
    return np.stack([values, turned], axis=2).reshape(count, 2 * rows, columns)


def _hermitian(parts: Batch) -> Batch:
    """Apply the rules for a real Gram matrix to the real form."""
    form = as_gram(replace(parts, values=_real_form(parts.values)), "Hermitian")
    values = form.values[:, ::2].copy()
    diagonal = np.arange(parts.rank)
    values[:, diagonal, 2 * diagonal + 1] = 0
    return replace(form, values=values)
