"""Recognise the format of a file by its content, and read the basis in it."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import IO, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from selbergvol._base.arguments import check_choice, check_integer, shown
from selbergvol._family import checked_ring
from selbergvol.errors import InputError, InputTypeError
from selbergvol.formats import _binary, _complex, _json, _market, _titles
from selbergvol.formats._brackets import first_row, read_brackets
from selbergvol.formats._decoding import decode
from selbergvol.formats._dialects import respelled
from selbergvol.formats._large import read_large
from selbergvol.formats._numbers import simplest
from selbergvol.formats._request import Request
from selbergvol.formats._separators import Line
from selbergvol.formats._session import without_prompts
from selbergvol.formats._table import Table, parse_table

_MOST_BYTES_HELD = 2**24
_DECIMAL_MARKS = {"point": ".", "comma": ",", ".": ".", ",": ","}


class Contents(NamedTuple):
    """The matrices of a file, whether they are Gram matrices, and the target that follows them."""

    matrices: NDArray[Any]
    gram: bool
    target: NDArray[Any] | None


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
    ring: str | None = None,
    on_note: Callable[[str], None] | None = None,
) -> NDArray[Any]:
    r"""Read a lattice basis, or a batch of them, from a file in any supported format.

    The content decides the format: plain columns, CSV, JSON, ``.npy``, ``.npz``, Matrix Market,
    LaTeX, or a matrix as fplll, PARI/GP, Sage, GAP, Magma, Mathematica, MATLAB, Julia, R or Python
    spells it, with or without prompts. Nothing is run as code, and no pickle is loaded.

    Parameters
    ----------
    source : path or open file
        For text in a string, pass ``io.StringIO(text)``.
    columns : bool
        The file has its vectors in columns. The result has them in rows either way.
    gram : bool
        The file holds Gram matrices, so they are square, and an item named ``gram`` is preferred.
        One triangle is enough. A file whose title announces a Gram matrix is refused without this.
        A basis B followed by its inner product matrix A gives ``B @ A @ B.T``.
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
    ring : {"integers", "gaussian", "eisenstein"}, optional
        Settles rows such as ``(1,2) (0,3)``. Over a complex ring each pair is a complex number, as
        C++ prints it, and over the integers it is a vector.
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
    options = {"exact": exact, "rows": rows, "skip": skip, "decimal": decimal, "key": key}
    return read_contents(
        source, columns=columns, gram=gram, ring=ring, on_note=on_note, as_asked=True, **options
    ).matrices


def read_contents(
    source: Any, *, on_note: Callable[[str], None] | None, as_asked: bool = False, **options: Any
) -> Contents:
    """Do as `read_basis`. Unless `as_asked`, take an announced Gram matrix, and a target, too."""
    notes: list[str] = []
    reader = _Reader(_request(notes.append, **options), notes, as_asked)
    with _opened(source) as (name, content):
        try:
            array = reader.read(content)
        except InputError as error:
            raise type(error)(f"{name}{error}") from None
    if on_note is not None:
        for sentence in dict.fromkeys(notes):
            on_note(sentence)
    request = reader.request
    array = array.swapaxes(-1, -2).copy() if request.columns else array
    return Contents(array, request.gram, reader.target)


def _request(
    note: Callable[[str], None],
    rows: Any,
    skip: Any,
    decimal: Any,
    key: Any,
    ring: Any,
    **switches: Any,
) -> Request:
    if decimal is not None:
        decimal = _DECIMAL_MARKS.get(str(decimal)) or _DECIMAL_MARKS.get(
            check_choice(decimal, "decimal", ("point", "comma"))
        )
    return Request(
        columns=bool(switches["columns"]),
        gram=bool(switches["gram"]),
        exact=bool(switches["exact"]),
        rows=None if rows is None else check_integer(rows, "rows", minimum=1),
        skip=None if skip is None else check_integer(skip, "skip"),
        decimal=decimal,
        key=key,
        field=None if ring is None else checked_ring(ring).field,
        note=note,
    )


@contextmanager
def _opened(source: Any) -> Iterator[tuple[str, IO[bytes]]]:
    """Yield the prefix of error messages, and the bytes of the file, which can be read twice."""
    if hasattr(source, "read"):
        with _copied(source) as copy:
            yield "", copy
        return
    if not isinstance(source, str | os.PathLike):
        raise InputTypeError(f"source must be a path or an open file, not {type(source).__name__}")
    try:
        with Path(source).open("rb") as file, file if file.seekable() else _copied(file) as stream:
            yield f"{os.fspath(source)}: ", stream
    except OSError as error:
        raise InputError(f"cannot read {os.fspath(source)}: {error.strerror}") from error


@contextmanager
def _copied(source: Any) -> Iterator[IO[bytes]]:
    with tempfile.SpooledTemporaryFile(_MOST_BYTES_HELD) as copy:
        try:
            while block := source.read(2**20):
                copy.write(block.encode(errors="replace") if isinstance(block, str) else block)
        except UnicodeDecodeError:
            raise InputError("the file is not in the encoding it was opened with") from None
        copy.seek(0)
        yield copy


class _Reader:
    """The reading of one file, whose titles may change the request."""

    def __init__(self, request: Request, notes: list[str], as_asked: bool) -> None:
        self.asked = self.request = replace(request, on_target=self.take_target)
        self.notes, self.as_asked = notes, as_asked
        self.headings: list[Line] = []
        self.target: NDArray[Any] | None = None

    def take_target(self, vector: NDArray[Any], line: int) -> None:
        if self.as_asked:
            raise InputError(
                f"line {line}: the vector after the basis is a target; remove it, or find the "
                "closest vector by selbergvol reduce"
            )
        self.target = vector

    def take_as_gram(self, title: Line, otherwise: str) -> None:
        said = f"line {title.number}: {shown(title.text.strip())} announces a Gram matrix"
        if self.as_asked:
            raise InputError(f"{said}; say --gram{otherwise}")
        self.notes.append(f"{said}, so it is read as with --gram")
        self.request = replace(self.request, gram=True)

    def read(self, stream: IO[bytes]) -> NDArray[Any]:
        array = _shaped(self.array(stream), self.request)
        _titles.check_titles(self.headings, array, self.request)
        return array

    def array(self, stream: IO[bytes]) -> NDArray[Any]:
        magic = stream.read(len(_binary.NPY_MAGIC))
        stream.seek(0)
        if magic.startswith(_binary.ZIP_MAGIC):
            _refuse_unused(self.request, "an .npz file", "skip", "decimal")
            return _binary.read_npz(stream.read(), self.request)
        if magic == _binary.NPY_MAGIC:
            _refuse_unused(self.request, "a .npy file", "skip", "decimal", "key")
            return _binary.read_npy(stream.read(), self.request)
        if table := read_large(stream, self.table, self.request):
            return table.shaped(self.request)
        stream.seek(0)
        text = self.prepared(stream.read())
        if title := _titles.inner_product_title(text):
            return self.gram_under_form(text, title)
        return _matrix(text, self.request)

    def gram_under_form(self, text: str, title: Line) -> NDArray[Any]:
        """Return the Gram matrix of the basis above `title`, in the inner product below it."""
        if _titles.gram_title(self.headings) or self.request.rows:
            raise InputError(f"line {title.number}: an inner product matrix must follow one basis")
        lines, plain = text.split("\n"), replace(self.request, gram=False)
        basis = _matrix("\n".join(lines[: title.number - 1]), plain)
        _titles.check_titles(self.headings, basis, plain)
        self.headings, basis = [], basis.swapaxes(-1, -2) if plain.columns else basis
        below = "\n" * title.number + "\n".join(lines[title.number :])
        form, size = _matrix(below, replace(plain, gram=True)), basis.shape[-1]
        _titles.check_titles(_titles.headings(below), form, replace(plain, gram=True))
        said = f"line {title.number}: the inner product matrix"
        if basis.ndim != 2 or form.shape != (size, size) or (form != form.T).any():
            raise InputError(f"{said} must follow one basis, and be symmetric of size {size}")
        if basis.dtype != object or form.dtype != object:
            raise InputError(f"{said} and its basis must be rational; say --exact for decimals")
        if not self.request.gram:
            self.take_as_gram(title, " for that of the basis")
        self.notes.append(f"{said} A and the basis B give the Gram matrix B * A * B'")
        return np.asarray(np.frompyfunc(simplest, 1, 1)(basis @ form @ basis.T))

    def shown_matrix(self, text: str) -> NDArray[Any]:
        """Return the matrix in one part of a session, with no notes, to compare it with others."""
        if title := _titles.inner_product_title(text):
            text = "\n".join(text.split("\n")[: title.number - 1])
        quiet = replace(self.request, note=lambda _: None, on_target=lambda *_: None)
        return _matrix(_complex.joined(text), quiet)

    def table(self, data: bytes) -> Table | None:
        text = self.prepared(data)
        is_other = _json.has_objects(text) or _market.BANNER.search(text) or first_row(text)[1]
        has_parts = self.request.key or _titles.inner_product_title(text)
        if is_other or has_parts or text.count("\n") != data.count(b"\n"):
            return None
        return parse_table(text, self.request)

    def prepared(self, data: bytes) -> str:
        """Return the text in the spelling that the readers know, and heed its titles."""
        self.notes.clear()
        self.request, self.headings, text = self.asked, [], decode(data)
        if skip := self.request.skip:
            lines = text.split("\n", skip)
            text = "\n" * min(skip, len(lines)) + "".join(lines[skip:])
        text = respelled(text)
        if _json.has_objects(text):
            return text
        if not _market.BANNER.search(text):
            text = _complex.from_pairs(text, self.request)
            text = without_prompts(text, self.shown_matrix, self.notes.append)
            text = _complex.joined(text)
        self.headings = _titles.headings(text) if skip is None else []
        if not self.request.gram and (title := _titles.gram_title(self.headings)):
            self.take_as_gram(title, f", or --skip {title.number} if it is a basis")
        if skip is None:
            _titles.check_later_lines(text, self.headings, self.request.gram)
        return text


def _matrix(text: str, request: Request) -> NDArray[Any]:
    if _json.has_objects(text):
        _refuse_unused(request, "JSON", "decimal")
        return _json.read_objects(text, request)
    _refuse_unused(request, "a file with no named items", "key")
    if banner := _market.BANNER.search(text):
        _refuse_unused(request, "Matrix Market", "decimal")
        return _market.read_market(text, banner[1], request)
    start, is_bracketed = first_row(text)
    if not is_bracketed:
        return parse_table(text, request).shaped(request)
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
