"""Write a basis, or a batch, so that both its own program and `read_basis` get it back."""

from __future__ import annotations

import io
import math
import os
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from numbers import Rational
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from selbergvol._base.arguments import check_choice, shown
from selbergvol._base.files import atomic_writer
from selbergvol._base.text_tables import table_text
from selbergvol.errors import InputError, InputTypeError
from selbergvol.formats._numbers import simplest

FORMATS = ("plain", "csv", "json", "npy", "npz", "fplll", "pari", "mathematica", "python")
BINARY_FORMATS = ("npy", "npz")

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
        content = _binary(array, format, "gram" if gram else "basis")
    else:
        content = _text(array, format).encode()
    target: Any = destination
    if is_path:
        with atomic_writer(target) as stream:
            stream.write(content)
    elif not isinstance(target, io.TextIOBase) and not hasattr(target, "encoding"):
        target.write(content)
    elif format in BINARY_FORMATS:
        raise InputError(f"{format} is binary: give a path, or a file opened with 'wb'")
    else:
        target.write(content.decode())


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


def json_value(value: Number) -> int | float | str:
    """Return a fraction, a complex number, or an integer that a double may not hold, as a string."""
    if isinstance(value, float):
        return value
    if isinstance(value, complex):
        return number_text(value)
    return int(value) if value.denominator == 1 and -(2**53) < value < 2**53 else number_text(value)


def _checked(basis: Any) -> NDArray[Any]:
    """Return finite real or complex doubles, or else ints and fractions."""
    if (
        isinstance(basis, np.ndarray)
        and basis.dtype in (float, complex)
        and np.isfinite(basis).all()
    ):
        array = np.asarray(basis)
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


def _is_double(value: Number) -> bool:
    return isinstance(value, float | complex) or (abs(value) < 2**1023 and float(value) == value)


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
    from selbergvol._engine.reals import exact_real  # SymPy is slow to load.

    number = exact_real(value, "an entry")
    if not number.is_Rational:
        raise InputError(f"the entry {shown(value)} is irrational; round it to a float first")
    return simplest(Fraction(number.p, number.q))


def _binary(array: NDArray[Any], format: str, name: str) -> bytes:
    if array.dtype == object:
        for value in array.flat:
            if not (isinstance(value, int) and -(2**63) <= value < 2**63):
                raise InputError(
                    f"{format} cannot hold the entry {shown(value)} exactly; choose a text format"
                )
        array = array.astype(np.int64)
    stream = io.BytesIO()
    if format == "npy":
        np.save(stream, np.ascontiguousarray(array))
    else:
        np.savez(stream, **dict[str, Any]({name: np.ascontiguousarray(array)}))
    return stream.getvalue()


def _text(array: NDArray[Any], format: str) -> str:
    spell = _SPELLINGS.get(format, number_text)
    cells = np.array([spell(value) for value in array.ravel().tolist()], dtype=object)
    cells = cells.reshape(array.shape)
    if format in ("plain", "csv"):
        blocks = cells.reshape(-1, *array.shape[-2:]).tolist()
        tables = [
            table_text(block, right=True) if format == "plain" else "\n".join(map(",".join, block))
            for block in blocks
        ]
        heading = "# {} x {} x {} batch\n".format(len(blocks), *array.shape[-2:])
        return (heading if array.ndim > 2 else "") + "\n\n".join(tables) + "\n"
    return _bracketed(cells.tolist(), array.ndim, format, 1) + "\n"


def _bracketed(items: list[Any], axes: int, format: str, indent: int) -> str:
    if format == "pari" and axes == 2:
        matrix = "[" + "; ".join(map(", ".join, items)) + "]"
        return matrix if len(items) > 1 else f"Mat({matrix})"
    if axes > 1:
        items = [_bracketed(item, axes - 1, format, indent + 1) for item in items]
    comma = "" if format == "fplll" else ","
    # GP reads a line at a time, and fpylll passes over a row that is indented.
    space = " " if axes == 1 or format == "pari" else "\n" + " " * (indent if comma else 0)
    opener, closer = "{}" if format == "mathematica" else "[]"
    return opener + (comma + space).join(items) + closer


def _fplll_entry(value: Number) -> str:
    if isinstance(value, complex) or value != int(value):
        raise InputError(f"fplll takes integers only, and an entry is {shown(value)}")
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


def _json_entry(value: Number) -> str:
    return f'"{text}"' if isinstance(text := json_value(value), str) else repr(text)


_SPELLINGS: dict[str, Callable[[Number], str]] = {
    "fplll": _fplll_entry,
    "pari": _pari_entry,
    "mathematica": _mathematica_entry,
    "python": _python_entry,
    "json": _json_entry,
}
