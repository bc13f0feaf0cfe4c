"""Read NumPy's .npy and .npz files, never their pickles."""

from __future__ import annotations

import io
import tokenize
import zipfile
import zlib
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from selbergvol._family import FIELDS
from selbergvol.errors import InputError
from selbergvol.formats._named import check_scales, check_stamp, choose_name, note_field
from selbergvol.formats._nested import nested_array
from selbergvol.formats._numbers import simplest
from selbergvol.formats._request import Request

NPY_MAGIC = b"\x93NUMPY"
ZIP_MAGIC = (b"PK\x03\x04", b"PK\x05\x06")


def field_mark(field: str) -> bytes:
    """Return what follows a sample in a .npy file: an array naming its field, unless real."""
    stream = io.BytesIO()
    if field != "real":
        np.lib.format.write_array(stream, np.array(field, "<U10"), allow_pickle=False)
    return stream.getvalue()


def read_npy(data: bytes, request: Request) -> NDArray[Any]:
    """Return the array in a .npy file."""
    return _as_basis(_load(data, request), request)


def read_npz(data: bytes, request: Request) -> NDArray[Any]:
    """Return the array in an .npz file that holds the basis."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            names = [name[:-4] for name in archive.namelist() if name.endswith(".npy")]
            if not names:
                raise InputError("this archive holds no NumPy array; save a spreadsheet as CSV")

            def member(name: str) -> NDArray[Any]:
                return _load(archive.read(f"{name}.npy"), request)

            if {"format", "version"} <= set(names):
                check_stamp(lambda name: member(name) if name in names else None, request)
            name = choose_name(names, lambda name: member(name).ndim >= 2, request)
            check_scales(names, lambda name: member(name).tolist(), name, request)
            return _as_basis(member(name), request)
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError) as error:
        raise InputError(f"this .npz file is damaged ({error})") from None


def _load(data: bytes, request: Request) -> NDArray[Any]:
    stream = io.BytesIO(data)
    try:
        array: NDArray[Any] = np.lib.format.read_array(stream, allow_pickle=False)
    except (
        ValueError,
        EOFError,
        MemoryError,
        SyntaxError,
        TypeError,
        tokenize.TokenError,
    ) as error:
        if "allow_pickle" in str(error) and "Object" in str(error):
            raise InputError(
                "it holds pickled objects, which are never loaded; save exact numbers as text"
            ) from None
        cause = str(error).partition("\n")[0][:100]
        raise InputError(f"this .npy file is damaged or cut short ({cause})") from None
    if (field := {field_mark(name): name for name in FIELDS}.get(stream.read())) is None:
        raise InputError("more data follow its first array; stack the arrays and save them once")
    note_field(field, request)
    return array


def _as_basis(array: NDArray[Any], request: Request) -> NDArray[Any]:
    if array.dtype.kind == "U" and array.ndim:
        return nested_array(array.tolist(), request)
    if array.dtype.kind not in "iufc":
        raise InputError(f"its entries are of type {array.dtype}, not numbers")
    if array.dtype.kind in "iu":
        return array.astype(object)
    if not np.isfinite(array).all():
        index = np.argwhere(~np.isfinite(array))[0].tolist()
        raise InputError(f"the entry at {index} is {array[tuple(index)]}, not a finite number")
    is_complex = array.dtype.kind == "c"
    with np.errstate(over="ignore", under="ignore"):
        doubles = array.astype(complex if is_complex else float, order="C", copy=False)
    if not request.exact and (doubles == array).all():
        return doubles
    if is_complex:
        cause = "--exact cannot be met" if request.exact else f"{array.dtype} would be rounded"
        raise InputError(f"complex entries are read as doubles, so {cause}")
    values = [simplest(Fraction(*value.as_integer_ratio())) for value in array.flat]
    return np.array(values, dtype=object).reshape(array.shape)
