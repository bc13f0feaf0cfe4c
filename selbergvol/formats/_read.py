"""Recognise the format of a file by its content, and read the basis in it."""

from __future__ import annotations

import os
import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

from numpy.typing import NDArray

from selbergvol._base.arguments import check_choice, check_integer
from selbergvol.errors import InputError, InputTypeError
from selbergvol.formats import _binary, _complex, _json
from selbergvol.formats._brackets import bracket_start, read_brackets
from selbergvol.formats._decoding import decode, tidy
from selbergvol.formats._request import Request
from selbergvol.formats._table import read_table

_DECIMAL_MARKS = {"point": ".", "comma": ",", ".": ".", ",": ","}


def read_basis(
    source: str | os.PathLike[str] | IO[bytes] | IO[str],
    *,
    columns: bool = False,
    gram: bool = False,
    exact: bool = False,
    rows: int | None = None,
    skip: int | None = None,
    decimal: str | None = None,
    key: str | None = None,
    on_note: Callable[[str], None] | None = None,
) -> NDArray[Any]:
    r"""Read a lattice basis, or a batch of them, from a file in any supported format.

    The content decides the format: plain columns, CSV, JSON, ``.npy``, ``.npz``, or the brackets
    of fplll, PARI/GP, Mathematica or Python. Nothing is run as code, and no pickle is loaded.

    Parameters
    ----------
    source : path or open file
        For text in a string, pass ``io.StringIO(text)``.
    columns : bool
        The file has its vectors in columns. The result has them in rows either way.
    gram : bool
        The file holds Gram matrices, so they are square, and an item named ``gram`` is preferred.
    exact : bool
        Take decimals as the fractions they spell, and stored doubles as their binary values.
    rows : int, optional
        Cut the file into matrices of this many rows, whatever its blank lines say.
    skip : int, optional
        Drop this many lines of text, and look for no further title, header or row numbers.
    decimal : {"point", "comma"}, optional
        The decimal mark of a table in which it is ambiguous.
    key : str, optional
        The item to read from a JSON object or an ``.npz`` archive.
    on_note : callable, optional
        Called with a sentence for each decision worth knowing, such as a skipped title.

    Returns
    -------
    numpy.ndarray
        Shape ``(vectors, dimension)``, with leading axes for a batch. Doubles if the file has
        decimals and doubles can hold all its entries; otherwise an array of `int` and
        `fractions.Fraction` objects. One complex entry, such as ``1+2j``, ``1+2i`` or ``1+2*I``,
        makes it complex128.

    Raises
    ------
    selbergvol.errors.InputError
        If the file is damaged or ambiguous. The message gives the line and the cause, and names
        the keyword that settles it as the command spells it: ``--rows`` for `rows`.

    Examples
    --------
    >>> from io import StringIO
    >>> read_basis(StringIO("{{1, 1/2}, {0, 3}}")).tolist()
    [[1, Fraction(1, 2)], [0, 3]]
    >>> read_basis(StringIO("x;y\n1,5;0\n0,25;2\n")).tolist()
    [[1.5, 0.0], [0.25, 2.0]]
    """
    notes: list[str] = []
    if decimal is not None:
        decimal = _DECIMAL_MARKS.get(str(decimal)) or _DECIMAL_MARKS.get(
            check_choice(decimal, "decimal", ("point", "comma"))
        )
    request = Request(
        columns=bool(columns),
        gram=bool(gram),
        exact=bool(exact),
        rows=None if rows is None else check_integer(rows, "rows", minimum=1),
        skip=None if skip is None else check_integer(skip, "skip"),
        decimal=decimal,
        key=key,
        note=notes.append,
    )
    name, content = _content(source)
    try:
        array = _shaped(_parse(content, request), request)
    except InputError as error:
        raise type(error)(f"{name}{error}") from None
    if on_note is not None:
        for sentence in dict.fromkeys(notes):
            on_note(sentence)
    return array.swapaxes(-1, -2).copy() if columns else array


def _content(source: Any) -> tuple[str, bytes | str]:
    """Return the prefix of error messages, and all that is in the file."""
    if hasattr(source, "read"):
        try:
            return "", source.read()
        except UnicodeDecodeError:
            raise InputError("the file is not in the encoding it was opened with") from None
    if not isinstance(source, str | os.PathLike):
        raise InputTypeError(f"source must be a path or an open file, not {type(source).__name__}")
    try:
        return f"{os.fspath(source)}: ", Path(source).read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {os.fspath(source)}: {error.strerror}") from error


def _parse(content: bytes | str, request: Request) -> NDArray[Any]:
    if isinstance(content, bytes) and content.startswith(_binary.ZIP_MAGIC):
        _refuse_unused(request, "an .npz file", "skip", "decimal")
        return _binary.read_npz(content, request)
    if isinstance(content, bytes) and content.startswith(_binary.NPY_MAGIC):
        _refuse_unused(request, "a .npy file", "skip", "decimal", "key")
        return _binary.read_npy(content, request)
    text = decode(content) if isinstance(content, bytes) else tidy(content)
    text = re.sub(r"(?m)^```\w*[ \t]*$", "", text)  # pasted from Markdown
    if request.skip:
        lines = text.split("\n")
        text = "\n" * min(request.skip, len(lines)) + "\n".join(lines[request.skip :])
    if _json.has_objects(text):
        _refuse_unused(request, "JSON", "decimal")
        return _json.read_objects(text, request)
    _refuse_unused(request, "a file with no named items", "key")
    text = _complex.joined(text)
    start = bracket_start(text)
    if start is None:
        return read_table(text, request)
    _refuse_unused(request, "a matrix in brackets", "decimal")
    array = _json.read_array(text, request)
    return read_brackets(text, start, request) if array is None else array


def _refuse_unused(request: Request, kind: str, *options: str) -> None:
    harmless = replace(request, decimal=None) if request.decimal == "." else request
    for option in options:
        if getattr(harmless, option):
            raise InputError(f"--{option} does not apply to {kind}")


def _shaped(array: NDArray[Any], request: Request) -> NDArray[Any]:
    if array.ndim < 2:
        raise InputError(f"it holds an array of shape {array.shape}, not a matrix")
    if not array.size:
        raise InputError(f"there are no numbers in it: its shape is {array.shape}")
    height, width = array.shape[-2:]
    if request.rows in (None, height):
        return array
    if array.ndim > 2:
        raise InputError(f"its matrices have {height} rows, not the {request.rows} of --rows")
    if request.rows is None or height % request.rows:
        raise InputError(f"its {height} rows cannot be cut into matrices of {request.rows} rows")
    return array.reshape(-1, request.rows, width)
