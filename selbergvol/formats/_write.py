"""Write a basis or a batch in any of `FORMATS`, with no digit lost."""

from __future__ import annotations

import io
import math
import os
from collections.abc import Callable, Iterator
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from numbers import Rational
from pathlib import Path
from types import SimpleNamespace
from typing import IO, Any, cast

import numpy as np
from numpy.typing import NDArray

from selbergvol._base.arguments import check_choice, shown
from selbergvol._base.files import atomic_writer
from selbergvol._base.text_tables import right_aligned
from selbergvol.errors import InputError, InputTypeError
from selbergvol.formats._numbers import simplest

FORMATS = ("plain", "csv", "json", "npy", "npz", "fplll", "pari", "mathematica", "python")
BINARY_FORMATS = ("npy", "npz")

_ENTRIES_PER_PIECE = 2**14
_SUFFIXES = {
    **{f".{name}": name for name in ("csv", "json", "npy", "npz", "fplll")},
    **{".txt": "plain", ".dat": "plain", ".gp": "pari", ".py": "python"},
    **{".wl": "mathematica", ".m": "mathematica"},
}

Number = int | Fraction | float | complex


def write_basis(
    basis: Any,
    destination: str | os.PathLike[str] | IO[bytes] | IO[str],
    format: str | None = None,
    *,
    columns: bool = False,
    gram: bool = False,
) -> None:
    """Write a basis, or a batch of them, with no digit lost.

    Parameters
    ----------
    basis : array_like
        Floats, complex floats, integers of any size or fractions. Vectors are rows; leading axes
        are a batch.
    destination : path or open file
        A path is replaced whole or not at all.
    format : str, optional
        One of `FORMATS`. By default the suffix of the path decides; an open file gets ``plain``.
    columns : bool
        Write the vectors as columns, as PARI/GP expects them.
    gram : bool
        These are Gram matrices: an ``.npz`` file names its array ``gram``, and not ``basis``.

    Raises
    ------
    selbergvol.errors.InputError
        If the format cannot hold the entries: fplll takes integers only, and NumPy's files take
        doubles or 64-bit integers.

    Examples
    --------
    >>> import sys
    >>> write_basis([[1, Fraction(1, 2)], [0, 3]], sys.stdout, "pari", columns=True)
    [1, 0; 1/2, 3]
    """
    is_path = isinstance(destination, str | os.PathLike)
    if not is_path and not hasattr(destination, "write"):
        raise InputTypeError(f"destination must be a path or an open file: {shown(destination)}")
    format = choose_format(format, destination if is_path else None)
    array = _checked(basis)
    if columns:
        array = array.swapaxes(-1, -2)
    if format in BINARY_FORMATS:
        array = _binary_array(array, format)
    elif format == "fplll":
        _check_integers(array)
    target: Any = destination
    if is_path:
        with atomic_writer(target) as stream:
            _write(stream, array, format, gram)
    elif not isinstance(target, io.TextIOBase) and not hasattr(target, "encoding"):
        _write(target, array, format, gram)
    elif format in BINARY_FORMATS:
        raise InputError(f"{format} is binary: give a path, or a file opened with 'wb'")
    else:
        for piece in _pieces(array, format):
            target.write(piece)


def _write(stream: IO[bytes], array: NDArray[Any], format: str, gram: bool) -> None:
    if format not in BINARY_FORMATS:
        for piece in _pieces(array, format):
            stream.write(piece.encode())
    elif format == "npy":
        # NumPy asks a true file for its position, which a pipe has not.
        np.save(cast("Any", SimpleNamespace(write=stream.write)), array)
    else:
        archive = io.BytesIO()
        np.savez(archive, **dict[str, Any]({"gram" if gram else "basis": array}))
        stream.write(archive.getbuffer())


def choose_format(format: str | None, path: Any) -> str:
    """Return the format that is named, or else the one that the suffix of `path` stands for."""
    if format is not None:
        return check_choice(format, "format", FORMATS)
    if path is None:
        return "plain"
    if Path(path).suffix.lower() not in _SUFFIXES:
        raise InputError(
            f"the name {os.fspath(path)} tells no format: say --format, or end it in one of "
            + " ".join(_SUFFIXES)
        )
    return _SUFFIXES[Path(path).suffix.lower()]


def number_text(value: Number) -> str:
    """Return the shortest text that reads back as `value`, however many digits it has."""
    if isinstance(value, float):
        return repr(value)
    if isinstance(value, complex):
        return _complex_text(value, repr, "j")
    if value.denominator == 1:
        return str(Decimal(value.numerator))  # str() refuses a long int.
    return f"{number_text(value.numerator)}/{number_text(value.denominator)}"


def _complex_text(value: complex, spell: Callable[[float], str], unit: str) -> str:
    real, imaginary = (spell(float(x) + 0.0).removesuffix(".0") for x in (value.real, value.imag))
    return f"{real}{'' if value.imag < 0 else '+'}{imaginary}{unit}"


def json_text(value: Number) -> str:
    """Return a number as JSON, in quotes if a double may not hold it."""
    if isinstance(value, float):
        return repr(value)
    if isinstance(value, complex) or value.denominator != 1 or not -(2**53) < value < 2**53:
        return f'"{number_text(value)}"'
    return str(int(value))


def _checked(basis: Any) -> NDArray[Any]:
    """Return finite real or complex doubles, or else ints and fractions."""
    if isinstance(basis, np.ndarray) and (native := _native(np.asarray(basis))) is not None:
        array = native
    else:
        if not isinstance(basis, np.ndarray) and hasattr(basis, "tolist"):
            basis = basis.tolist()
        try:
            array = np.array(basis, dtype=object)
        except ValueError:
            raise InputError("the rows of the basis differ in length") from None
        values: list[Any] = [_number(value) for value in array.flat]
        if any(isinstance(value, complex) for value in values):
            array = np.array(list(map(_complex_double, values))).reshape(array.shape)
        elif any(isinstance(value, float) for value in values) and all(map(_is_double, values)):
            array = np.array(values, dtype=np.float64).reshape(array.shape)
        else:
            exact = [simplest(Fraction(value)) for value in values]
            array = np.array(exact, dtype=object).reshape(array.shape)
    if array.ndim < 2 or not array.size:
        raise InputError(f"a basis is a matrix with entries, not an array of shape {array.shape}")
    return array


def _native(array: NDArray[Any]) -> NDArray[Any] | None:
    """Return an array whose entries need no look one by one: finite doubles, or int64."""
    if array.dtype in (float, complex):
        return array if np.isfinite(array).all() else None
    if array.dtype.kind == "i" or (array.dtype == object and set(map(type, array.flat)) == {int}):
        with suppress(OverflowError):
            return array.astype(np.int64, copy=False)
    return None


def _is_double(value: Number) -> bool:
    if isinstance(value, float | complex):
        return True
    return -(2**1023) < value < 2**1023 and float(value) == value


def _complex_double(value: Number) -> complex:
    if not _is_double(value):
        raise InputError(f"a complex basis is written in doubles, and none holds {shown(value)}")
    return complex(value)


def _number(value: Any) -> Number:
    if isinstance(value, list | tuple | np.ndarray):
        raise InputError("the rows of the basis differ in length")
    if isinstance(value, float | np.float32 | np.float16):
        if not math.isfinite(value):
            raise InputError(f"an entry is {value}, not a finite number")
        return float(value)
    if isinstance(value, complex | np.complex64):
        return complex(_number(value.real), _number(value.imag))
    if getattr(value, "is_real", None) is False and value.is_finite:  # SymPy's 1 + 2*I
        return complex(*(_complex_double(_number(part)) for part in value.as_real_imag()))
    if not isinstance(value, bool) and (isinstance(value, Rational) or hasattr(value, "numer")):
        return simplest(Fraction(int(value.numerator), int(value.denominator)))
    from selbergvol._engine.expressions.reals import exact_real  # SymPy is slow to load.

    number = exact_real(value, "an entry")
    if not number.is_Rational:
        raise InputError(f"the entry {shown(value)} is irrational; round it to a float first")
    return simplest(Fraction(number.p, number.q))


def _binary_array(array: NDArray[Any], format: str) -> NDArray[Any]:
    if array.dtype != object:
        return np.ascontiguousarray(array)
    for value in array.flat:
        if not (isinstance(value, int) and -(2**63) <= value < 2**63):
            raise InputError(
                f"{format} cannot hold the entry {shown(value)} exactly; choose a text format"
            )
    return array.astype(np.int64, order="C")


def _check_integers(array: NDArray[Any]) -> None:
    for value in array.flat:
        if isinstance(value, complex) or value != int(value):
            raise InputError(f"fplll takes integers only, and an entry is {shown(value)}")


def _pieces(array: NDArray[Any], format: str) -> Iterator[str]:
    """Yield the text a few thousand entries at a time, so that it is never held whole."""
    if format in ("plain", "csv"):
        blocks = array.reshape(-1, *array.shape[-2:])
        if array.ndim > 2:
            yield "# {} x {} x {} batch\n".format(*blocks.shape)
        for index, part in enumerate(_parts(blocks)):
            yield "\n" * bool(index) + _tables(_cells(part, format), part.shape, format)
    elif array.ndim == 2:
        yield _bracketed(_nested_cells(array, format), 2, format, 1) + "\n"
    else:
        opener, joint, closer = _marks(array.ndim, format, 1)
        for index, part in enumerate(_parts(array)):
            text = _bracketed(_nested_cells(part, format), array.ndim, format, 1)
            yield (joint if index else opener) + text[1:-1]
        yield closer + "\n"


def _parts(array: NDArray[Any]) -> Iterator[NDArray[Any]]:
    step = 1 + _ENTRIES_PER_PIECE // array[0].size
    return (array[start : start + step] for start in range(0, len(array), step))


def _cells(array: NDArray[Any], format: str) -> list[str]:
    spell = _SPELLINGS.get(format, number_text)
    values = array.ravel().tolist()
    if format in ("plain", "csv", "python", "pari") and array.dtype in (float, np.int64):
        return list(map(repr, values))
    return list(map(spell, values))


def _nested_cells(array: NDArray[Any], format: str) -> Any:
    return np.array(_cells(array, format), dtype=object).reshape(array.shape).tolist()


def _tables(cells: list[str], shape: tuple[int, ...], format: str) -> str:
    """Return matrices with a blank line between them; plain columns are aligned in each."""
    count, height, width = shape
    if format == "plain":
        cells = right_aligned(np.array(cells, dtype=object).reshape(shape)).ravel().tolist()
    row = ("," if format == "csv" else "  ").join(["%s"] * width) + "\n"
    return "\n".join([row * height] * count) % tuple(cells)


def _bracketed(items: list[Any], axes: int, format: str, indent: int) -> str:
    if format == "pari" and axes == 2:
        matrix = "[" + "; ".join(map(", ".join, items)) + "]"
        return matrix if len(items) > 1 else f"Mat({matrix})"
    if axes > 1:
        items = [_bracketed(item, axes - 1, format, indent + 1) for item in items]
    opener, joint, closer = _marks(axes, format, indent)
    return opener + joint.join(items) + closer


def _marks(axes: int, format: str, indent: int) -> tuple[str, str, str]:
    """Return what opens a list of this many axes, what joins its items, and what closes it."""
    comma = "" if format == "fplll" else ","
    # GP reads a line at a time, and fpylll passes over a row that is indented.
    space = " " if axes == 1 or format == "pari" else "\n" + " " * (indent if comma else 0)
    opener, closer = "{}" if format == "mathematica" else "[]"
    return opener, comma + space, closer


def _fplll_entry(value: Any) -> str:
    return number_text(int(value))


def _pari_entry(value: Number) -> str:
    return _complex_text(value, repr, "*I") if isinstance(value, complex) else number_text(value)


def _mathematica_entry(value: Number) -> str:
    if isinstance(value, complex):
        return _complex_text(value, _mathematica_entry, "*I")
    mantissa, _, exponent = number_text(value).partition("e")
    if not exponent:
        return mantissa
    return f"{mantissa}{'' if '.' in mantissa else '.'}*^{int(exponent)}"


def _python_entry(value: Number) -> str:
    text = number_text(value)
    return f"Fraction({text.replace('/', ', ')})" if "/" in text else text


_SPELLINGS: dict[str, Callable[[Number], str]] = {
    "fplll": _fplll_entry,
    "pari": _pari_entry,
    "mathematica": _mathematica_entry,
    "python": _python_entry,
    "json": json_text,
}
