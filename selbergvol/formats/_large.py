"""Read a large table of plain numbers at NumPy's speed, a block of lines at a time.

The general reader, `_table`, finds the layout from the first lines. It also takes over if any entry
is not a plain integer or decimal, so the result is the same by either route.
"""

from __future__ import annotations

import codecs
import re
import sys
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from selbergvol.errors import InputError
from selbergvol.formats._numbers import DOUBLE_DIGITS, plain_doubles
from selbergvol.formats._request import Request
from selbergvol.formats._table import FAILED_VALUE, Table
from selbergvol.formats._titles import may_change_meaning

_HEAD_BYTES = 2**15
_BLOCK_BYTES = 2**18

_COMMENT = re.compile(rb"#[ -~\t]*")
_DIGITS = re.compile(rb"\d+")
_OUTLINE = bytes.maketrans(b"123456789E", b"000000000e")


def read_large(
    stream: IO[bytes], judge: Callable[[bytes], Table | None], request: Request
) -> Table | None:
    """Return the table in a file, or None if it is small or not plain.

    `judge` is the general reader, which returns None for what is not a table.
    """
    head = stream.read(_HEAD_BYTES) + b"".join(stream.readline() for _ in range(4))
    try:
        table = judge(head) if stream.read(1) else None
    except InputError:
        return None
    if table is None or not table.is_settled or request.decimal == ",":
        return None
    stream.seek(0)
    line = int(table.numbers[0])
    for _ in range(line - 1):
        stream.readline()
    rows, last_of_head = _Rows(table, request), head.count(b"\n")
    for block in _blocks(stream):
        if not rows.add(block.removeprefix(codecs.BOM_UTF8), line):
            if line > last_of_head and (table.separator == "," or not re.search(b"[,;]", block)):
                # Name a fault at once. Only a doubt about decimal marks needs the rest of the file.
                judge(head + b"\n" * (line - 1 - last_of_head) + block)
            return None
        line = rows.next_line
    return rows.whole()


def _blocks(stream: IO[bytes]) -> Iterator[bytes]:
    while block := stream.read(_BLOCK_BYTES) + stream.readline():
        yield block if block.endswith(b"\n") else block + b"\n"


class _Rows:
    """The rows read so far. A bytearray grows in place, where joining arrays would copy them."""

    def __init__(self, table: Table, request: Request) -> None:
        self.table, self.exact = table, request.exact
        self.values, self.numbers, self.comments = bytearray(), bytearray(), bytearray()
        self.dtype = np.dtype(np.int64)
        self.next_line = 0

    def add(self, block: bytes, line: int) -> bool:
        """Take the lines from number `line` on, or say that they are not plain."""
        if b"\r" in block:
            block = block.replace(b"\r\n", b"\n")
        while b" \n" in block:
            block = block.replace(b" \n", b"\n")
        codes = np.frombuffer(b"\n" + block, np.uint8)
        starts = codes[np.flatnonzero(codes[:-1] == ord("\n")) + 1]
        self.next_line = line + len(starts)
        numbers = line + np.flatnonzero((starts != ord("\n")) & (starts != ord("#")))
        if b"#" in block:
            comments = b"\n".join(_COMMENT.findall(block)).decode()
            if "batch" in comments or FAILED_VALUE.search(comments) or may_change_meaning(comments):
                return False
            self.comments += (line + np.flatnonzero(starts == ord("#"))).tobytes()
            block = _COMMENT.sub(b"", block)
        if not block.strip(b"\n"):
            return True
        values = _values(block, self.table)
        labels, width = self.table.labels, self.table.values.shape[1]
        if values is None or values.shape != (len(numbers), labels + width):
            return False
        if labels:
            first = self.table.first_label + len(self.numbers) // 8
            if (values[:, 0] != np.arange(first, first + len(values))).any():
                return False
        self.numbers += numbers.tobytes()
        return self.keep(values[:, labels:])

    def keep(self, values: NDArray[Any]) -> bool:
        if values.dtype == float and self.dtype != float:
            earlier = np.frombuffer(self.values, self.dtype)
            if self.exact or not _are_doubles(earlier):
                return False
            self.values, self.dtype = bytearray(earlier.astype(float).data), values.dtype
        if values.dtype != self.dtype and not _are_doubles(values):
            return False
        self.values += values.astype(self.dtype, copy=False).tobytes()
        return True

    def whole(self) -> Table:
        values = np.frombuffer(self.values, self.dtype)
        return replace(
            self.table,
            values=(values if self.dtype == float else _objects(values)).reshape(
                -1, self.table.values.shape[1]
            ),
            numbers=np.frombuffer(self.numbers, np.int64),
            comment_numbers=np.frombuffer(self.comments, np.int64),
        )


def _are_doubles(integers: NDArray[Any]) -> bool:
    return bool((np.abs(integers) <= 2**53).all())


def _objects(integers: NDArray[Any]) -> NDArray[Any]:
    """Return Python's integers, with one object for each value if that saves memory."""
    least, most = int(integers.min()), int(integers.max())
    if most - least > len(integers) // 4:
        return integers.astype(object)
    integers -= least
    return np.arange(least, most + 1).astype(object)[integers]  # type: ignore[no-any-return]


def _values(block: bytes, table: Table) -> NDArray[Any] | None:
    """Return the numbers of a block, if nothing in it is odd or can have been rounded."""
    separator = table.separator.encode()
    undotted = block.replace(b".", b"")
    outline = undotted.translate(_OUTLINE)
    has_decimals = len(undotted) < len(block) or b"e" in outline
    if outline.translate(None, b"0e+- \t\n" + separator) or re.search(separator + rb"0\d\d", block):
        return None
    if separator == b";" and has_decimals and table.values.dtype != float:
        return None  # 1.234 may have thousands, and the first lines have not settled it.
    if not has_decimals and b"0" * 19 in outline:
        return None
    try:
        values = np.loadtxt(
            block.decode().split("\n"),
            dtype=float if has_decimals else np.int64,
            delimiter=table.separator.strip(" ") or None,
            comments=None,
            ndmin=2,
        )
    except ValueError:
        return None
    if has_decimals and _is_doubtful(values, undotted, outline):
        cells = block.replace(separator, b" ").decode().split()
        return None if plain_doubles(cells) is None else values
    return values


def _is_doubtful(values: NDArray[Any], undotted: bytes, outline: bytes) -> bool:
    """Say whether an entry is very large, very small or very long."""
    sizes = np.abs(values)
    if sizes.max() >= 2.0**53 or (sizes.min() < sys.float_info.min and b"e-000" in outline):
        return True
    end = 0
    while (start := outline.find(b"0" * (DOUBLE_DIGITS + 1), end)) >= 0:
        run = _DIGITS.match(undotted, start)
        if run is None or len(run[0].lstrip(b"0")) > DOUBLE_DIGITS or len(run[0]) > 200:
            return True
        end = run.end()
    return False
