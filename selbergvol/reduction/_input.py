"""Turn a user's matrix, or stack of matrices, of any type into a `Batch`."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from numbers import Integral
from typing import Any, Literal

import numpy as np
from flint import arb, fmpq, fmpz
from numpy.typing import NDArray

from selbergvol._base.arguments import check_flag, shown
from selbergvol.errors import InputError, InputTypeError, SelbergvolError
from selbergvol.reduction._complex_entries import NOT_REAL, complex_parts
from selbergvol.reduction._foreign import is_from_pari, pari_number, parts_of

Kind = Literal["integer", "fraction", "float", "mpf", "symbolic"]

# A matrix of mixed entries takes the last of these kinds that it holds.
_KINDS: tuple[Kind, ...] = ("integer", "fraction", "float", "mpf", "symbolic")
_LARGEST_EXACT = 2**53
_MAX_AXES = 32
_ASYMMETRY = 1e-12
IF_GENERATORS = "for the lattice that they generate, use basis_of or --generators"


@dataclass(frozen=True)
class Batch:
    """Matrices along one leading axis: doubles where these lose nothing, else Python objects.

    Where `negated` is true, the Gram matrix in `values` is the negative of the one given.
    """

    values: NDArray[Any]
    shape: tuple[int, ...]
    kind: Kind
    gram: bool
    negated: NDArray[np.bool_] | None = None

    @property
    def rank(self) -> int:
        return int(self.values.shape[1])

    @property
    def in_doubles(self) -> bool:
        return bool(self.values.dtype == np.float64)

    def fault(self, index: int, problem: str) -> InputError:
        """Return the error for one matrix of the batch."""
        place = np.unravel_index(index, self.shape) if self.shape else ()
        return InputError(f"{_subject(place, self.gram)} {problem}")

    def unflattened(self, result: NDArray[Any]) -> NDArray[Any]:
        """Give one result for each matrix the batch axes of the input."""
        return result.reshape(self.shape + result.shape[1:])

    def signed(self, matrices: NDArray[Any]) -> NDArray[Any]:
        """Give one Gram matrix for each of the batch the sign that the input had."""
        if self.negated is None:
            return matrices
        return np.where(self.negated[:, None, None], 0 - matrices, matrices)

    def check_finite(self, indices: NDArray[np.intp] | slice = slice(None)) -> None:
        """Refuse NaN and infinity in the chosen matrices."""
        if self.in_doubles and not (finite := np.isfinite(self.values[indices])).all():
            position, row, column = np.argwhere(~finite)[0]
            index = np.arange(len(self.values))[indices][position]
            name = "NaN" if np.isnan(self.values[index, row, column]) else "an infinite entry"
            raise self.fault(index, f"has {name} in row {row}, column {column}: it must be finite")


def read_batch(matrices: Any, gram: Any = False, *, independent: bool = True) -> Batch:
    """Check the shape and the number type. Finiteness and rank are checked where they are used."""
    gram = check_flag(gram, "gram")
    array = as_entries(matrices, gram)
    if array.dtype.kind == "c" and array.size:
        raise InputError(f"{_subject((), gram)} is complex: {NOT_REAL}")
    check_shape(array.shape, gram, independent)
    values, kind = _with_kind(array, gram)
    batch = Batch(values.reshape(-1, *array.shape[-2:]), array.shape[:-2], kind, gram)
    return as_gram(batch) if gram else batch


def as_entries(matrices: Any, gram: bool) -> NDArray[Any]:
    """Return the input as an array: of machine numbers where that loses nothing."""
    if getattr(matrices, "_fields", None) == ("basis", "transform"):  # A `Reduction` is no stack.
        matrices = matrices.basis
    array = _plain_array(matrices)
    return _object_array(matrices, gram) if array is None else array


def as_gram(batch: Batch, symmetry: str = "symmetric") -> Batch:
    """Apply the rules for a Gram matrix: symmetry up to rounding, and either sign."""
    return _positive(_symmetric(batch, symmetry))


def widest_kind(kinds: Iterable[Kind]) -> Kind:
    """Return the kind of a matrix with entries of these kinds."""
    return max(kinds, key=_KINDS.index)


def read_vectors(vectors: Any, name: str) -> Batch:
    """Read a vector, or a stack of them, as matrices of one row. `name` is for error messages."""
    try:
        array = _plain_array(vectors)
        if array is None and parts_of(vectors) is not None:
            array = _object_array(vectors, False)
        if array is None or array.ndim == 0 or array.shape[-1] == 0:
            raise InputTypeError(f"{name} must be a vector, not {shown(vectors)}")
        batch = read_batch(array[..., None, :])
        batch.check_finite()
    except SelbergvolError as error:
        reworded = str(error).replace("the basis", name).replace("row 0, column", "position")
        raise type(error)(reworded) from None
    return batch


def _subject(place: Sequence[Any], gram: bool) -> str:
    noun = "the Gram matrix" if gram else "the basis"
    index = tuple(map(int, place))
    return f"{noun} at index {index[0] if len(index) == 1 else index}" if index else noun


def check_shape(shape: tuple[int, ...], gram: bool, independent: bool) -> None:
    """Refuse a shape that no stack of matrices of this sort has."""
    if len(shape) < 2 or 0 in shape[-2:]:
        raise InputError(
            f"{_subject((), gram)} must be a matrix with at least one row and one column, "
            f"or a stack of them, but has shape {shape}"
        )
    rows, columns = shape[-2:]
    if gram and rows != columns:
        raise InputError(f"a Gram matrix must be square, not {rows} by {columns}")
    if independent and rows > columns:
        raise InputError(
            f"{rows} rows in dimension {columns} are linearly dependent; basis vectors are rows; "
            + IF_GENERATORS
        )


def _plain_array(matrices: Any) -> NDArray[Any] | None:
    """Return the input as an array of machine numbers, if NumPy reads it with no loss."""
    if isinstance(matrices, np.ndarray):
        if type(matrices) is not np.ndarray and np.ma.is_masked(matrices):
            raise InputError("the input has masked entries")
        if matrices.dtype == object and set(map(type, matrices.flat)) == {int}:
            with suppress(OverflowError):
                return np.asarray(matrices, dtype=np.int64)
        return np.asarray(matrices) if matrices.dtype.kind in "iufc" or matrices.size == 0 else None
    first = matrices
    for _ in range(_MAX_AXES):
        if isinstance(first, list | tuple) and first:
            first = first[0]
    if not isinstance(first, np.ndarray | int | float | complex | np.number):
        return None
    try:
        array = np.array(matrices)
    except (ValueError, TypeError):
        return None
    # NumPy rounds a large integer that stands beside floats.
    lossless = array.dtype.kind in "fc" and (np.abs(array) < float(_LARGEST_EXACT) / 2).all()
    return array if array.ndim and (lossless or array.dtype.kind in "iu") else None


def _object_array(matrices: Any, gram: bool) -> NDArray[Any]:
    if parts_of(matrices) is None:
        raise InputTypeError(f"{_subject((), gram)} must be a matrix, not {shown(matrices)}")
    level, shape = [matrices], list[int]()
    while level and len(shape) < _MAX_AXES:
        parts = [parts_of(item) for item in level]
        lengths = [None if part is None else len(part) for part in parts]
        for position, length in enumerate(lengths):
            if length != lengths[0]:
                raise _ragged(np.unravel_index(position, shape), length, lengths[0])
        if lengths[0] is None:
            break
        shape.append(lengths[0])
        level = [item for part in parts for item in part or ()]
    return np.fromiter(level, dtype=object, count=len(level)).reshape(shape)


def _ragged(place: Sequence[Any], length: int | None, expected: int | None) -> InputError:
    def size(count: int | None) -> str:
        return "is a single number" if count is None else f"has length {count}"

    index = "".join(f"[{position}]" for position in place)
    return InputError(
        f"the input is ragged: the part at index {index} {size(length)}, "
        f"but the part at {'[0]' * len(place)} {size(expected)}"
    )


def _with_kind(array: NDArray[Any], gram: bool) -> tuple[NDArray[Any], Kind]:
    if array.size == 0 or (array.dtype.kind == "f" and array.dtype.itemsize <= 8):
        kind: Kind = "integer" if array.dtype.kind in "iu" else "float"
        return np.ascontiguousarray(array.real, dtype=np.float64), kind
    if array.dtype.kind in "iu" and max(int(array.max()), -int(array.min())) <= _LARGEST_EXACT:
        return np.ascontiguousarray(array, dtype=np.float64), "integer"
    entries, kinds = [], set()
    for position, item in enumerate(array.flat):
        try:
            entry, kind = _entry(item)
        except SelbergvolError as error:
            *place, row, column = np.unravel_index(position, array.shape)
            where = f"{_subject(place, gram)}, row {row}, column {column}"
            if complex_parts(item):
                raise InputError(f"{where}: {NOT_REAL}") from None
            raise type(error)(f"{where}: {error}") from None
        entries.append(entry)
        kinds.add(kind)
    kind = widest_kind(kinds)
    in_doubles = kind in ("integer", "float") and all(map(_is_double, entries))
    values = np.fromiter(entries, dtype=np.float64 if in_doubles else object, count=len(entries))
    return values, kind


def _is_double(entry: Any) -> bool:
    return isinstance(entry, float) or (isinstance(entry, int) and abs(entry) <= _LARGEST_EXACT)


def _entry(item: Any) -> tuple[Any, Kind]:
    """Return one entry as an int, Fraction, float or irrational SymPy number, and its kind."""
    if isinstance(item, bool | np.bool_):
        raise InputTypeError(f"an entry must be a real number, not {item}")
    if isinstance(item, int | fmpz | Integral):
        return int(item), "integer"
    if isinstance(item, Fraction | fmpq):
        return _rational(int(item.numerator), int(item.denominator))
    if isinstance(item, float | np.floating):
        if not np.isfinite(item):
            name = "NaN" if np.isnan(item) else "infinite"
            raise InputError(f"an entry must be finite, not {name}")
        is_double = math.isfinite(item) and float(item) == item
        return float(item) if is_double else Fraction(*item.as_integer_ratio()), "float"
    if is_from_pari(item):
        if (number := pari_number(item)) is item:
            raise InputTypeError(f"an entry must be a real number, not {shown(item)}")
        return _entry(number)
    if isinstance(item, arb) and not item.is_exact():
        raise InputError("a ball has no one value: pass the matrix of midpoints, .mid()")

    from selbergvol._engine.expressions.reals import (
        exact_real,  # SymPy is slow to load, and seldom needed.
    )

    number = exact_real(item, "an entry")
    if not number.is_Rational:
        return number, "symbolic"
    value, kind = _rational(int(number.p), int(number.q))
    if getattr(item, "is_Float", False) and item._prec <= 53 and math.isfinite(item):
        return value, "float"
    return value, "mpf" if hasattr(item, "_mpf_") else kind


def _rational(numerator: int, denominator: int) -> tuple[Any, Kind]:
    if denominator == 1:
        return numerator, "integer"
    return Fraction(numerator, denominator), "fraction"


def _symmetric(batch: Batch, symmetry: str) -> Batch:
    """Refuse an asymmetric Gram matrix; one in floats may be off by rounding."""
    batch.check_finite()
    values, turned = batch.values, batch.values.swapaxes(1, 2)
    differs = values != turned
    if not differs.any():
        return batch
    if batch.in_doubles and batch.kind == "float":
        lengths = np.sqrt(np.abs(values.diagonal(axis1=1, axis2=2)))
        allowed = _ASYMMETRY / 2 * lengths[:, :, None] * lengths[:, None, :]
        differs = np.abs(values / 2 - turned / 2) > allowed
    for index, i, j in np.argwhere(differs):
        matrix = values[index]
        if batch.in_doubles or not _nearly_equal(matrix, i, j, batch.kind):
            where = f": entries ({i}, {j}) and ({j}, {i}) differ" * (symmetry == "symmetric")
            raise batch.fault(index, f"is not {symmetry}{where}")
    lower = np.where(np.tri(batch.rank, dtype=bool), values, turned)
    return Batch(np.ascontiguousarray(lower), batch.shape, batch.kind, batch.gram)


def _positive(batch: Batch) -> Batch:
    """Negate each Gram matrix that has a negative entry on its diagonal, and no positive one."""
    diagonals = batch.values.diagonal(0, 1, 2)
    if batch.kind == "symbolic":
        from selbergvol._engine.expressions.reals import exact_real
        from selbergvol._engine.expressions.signs import sign_of

        diagonals = np.vectorize(lambda entry: sign_of(exact_real(entry, "")))(diagonals)
    if not (negated := (diagonals < 0).any(axis=1) & (diagonals <= 0).all(axis=1)).any():
        return batch
    batch = replace(batch, negated=np.asarray(negated))
    return replace(batch, values=batch.signed(batch.values))


def _nearly_equal(matrix: NDArray[Any], i: int, j: int, kind: Kind) -> bool:
    if kind == "symbolic":
        from selbergvol._engine.expressions.reals import exact_real
        from selbergvol._engine.expressions.signs import sign_of

        return sign_of(exact_real(matrix[i, j], "") - exact_real(matrix[j, i], "")) == 0
    gap = Fraction(matrix[i, j]) - Fraction(matrix[j, i])
    size = math.prod(abs(Fraction(matrix[k, k])) for k in (i, j))
    return kind in ("float", "mpf") and gap**2 <= Fraction(_ASYMMETRY) ** 2 * size
