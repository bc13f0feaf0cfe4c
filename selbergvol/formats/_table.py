"""Read plain columns and CSV: comments, titles, a header, labels, then the numbers."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import dropwhile
from operator import not_
from typing import Any

import numpy as np
from numpy.typing import NDArray

from selbergvol._base.arguments import shown
from selbergvol.errors import InputError
from selbergvol.formats._batches import shape_of_rows
from selbergvol.formats._headers import (
    counts,
    flattened_shape,
    is_numbers,
    label_columns,
    numbered_header,
    skip_title,
    under_header,
)
from selbergvol.formats._named import check_stamp
from selbergvol.formats._numbers import to_array
from selbergvol.formats._request import Request
from selbergvol.formats._separators import (
    Line,
    find_separator,
    refuse_split_thousands,
    split,
    with_decimal_points,
)
from selbergvol.formats._triangle import TRIANGLE_ADVICE, from_triangle, is_triangle

# What a spreadsheet or an old C library prints for a failed value looks like a comment.
FAILED_VALUE = re.compile(
    r"#(?:N/A|NV\b|DIV/0!|(?:VALUE|WERT|REF|NUM|NULL)!|NAME\?|INF\b|IND\b|QNAN)"
    r"|(?<=[,;\t])###+(?=[,;\t]|$)|^###+(?=[,;\t]-?\d)"
)
_COMMENT_LINE = re.compile(r"""\s*(?:"?#|%|//|!)""")
_EMPTY_LINE = re.compile(r"""[\s,;"]*|[\s|:+]*[-=]{3}[-=\s|:+]*""")
COMMON_FACTOR = re.compile(r"\s*(\d+\.?\d*(?:e[+-]?\d{1,3})?) *\*\s*")  # as MATLAB prints it
_STAMP = re.compile(r'# \{"format": "[\w-]+", "version": \d')
_STAMP_ITEM = re.compile(r'"(\w+)": "?([\w-]+)')
_DECLARED_BATCH = re.compile(r"# (\d{1,18}) x (\d{1,9}) x (\d{1,9}) batch[\s,;]*")


@dataclass(frozen=True)
class Table:
    """The rows of a table with their line numbers, and what stands round them.

    `labels` counts the leading columns that were dropped. `is_settled` says that further rows of
    numbers would be read in the same layout.
    """

    values: NDArray[Any]
    numbers: NDArray[np.int64]
    comment_numbers: NDArray[np.int64]
    comments: list[Line]
    titles: list[Line]
    separator: str
    flattened: tuple[int, int] | None = None
    labels: int = 0
    first_label: int = 0
    is_settled: bool = False

    def shaped(self, request: Request) -> NDArray[Any]:
        """Return the basis or the batch."""
        height, width = self.values.shape
        if self.flattened:
            shape: tuple[int, ...] = (height, *self.flattened)
        else:
            shape = _declared_shape(self.comments, height, width) or shape_of_rows(
                self.numbers, self.comment_numbers, width, request
            )
        for title in self.titles:
            skip_title(title, shape, request)
        return self.values.reshape(shape)


def parse_table(text: str, request: Request) -> Table:
    """Return the numbers in a table, without its titles, header and labels."""
    lines, comments = _content(text)
    if not any(re.search(r"\d", line.text) for line in lines):
        raise InputError("there are no numbers in it")
    if comments and _STAMP.match(comments[0].text):
        check_stamp(dict(_STAMP_ITEM.findall(comments[0].text)).get, request)
    first = 0
    if request.skip is None:
        first = next((index for index, line in enumerate(lines) if is_numbers(line.text)), 0)
    titles, lines = lines[:first], lines[first:]
    if len(lines) > 1 and (scale := COMMON_FACTOR.fullmatch(lines[0].text)):
        request.note(f"line {lines[0].number}: every entry is multiplied by {scale[1]}")
        lines, request = lines[1:], replace(request, scale=Fraction(scale[1]))
    separator = find_separator(lines, request)
    refuse_split_thousands(lines, separator, request)
    rows = [_without_margin(split(line, separator)) for line in lines]
    numbers = np.array([line.number for line in lines])
    if request.gram and is_triangle(short := [list(dropwhile(not_, row)) for row in rows]):
        matrix = from_triangle(short, numbers.tolist(), request)
        return Table(matrix, np.arange(len(rows)), numbers[:0], [], titles, separator)
    rows = _rectangle(rows, lines, separator)
    if request.skip is None and numbered_header(rows, lines[0], separator, request):
        titles, lines, rows = [*titles, lines[0]], lines[1:], rows[1:]
    header = _header(titles, comments, lines[0], separator)
    if header[:1] in (["sigma_1"], ["log_sigma_1"]) and request.skip is None:
        raise InputError("it holds singular values, not bases")
    if titles:
        rows = under_header(rows, header, split(lines[0], separator), titles[-1], request)
    elif separator in ",;" and not split(lines[0], separator)[-1]:
        request.note("the empty last column is skipped")
    if flattened := flattened_shape(header, len(rows[0])):
        labels = len(rows[0]) - flattened[0] * flattened[1]
    else:
        labels = label_columns(rows, header, lines[0], request)
    width = len(rows[0]) - labels

    def place(index: int) -> str:
        return f"line {lines[index // width].number}"

    cells = [cell for row in rows for cell in row[labels:]]
    array = to_array(with_decimal_points(cells, separator, place, request), place, request)
    may_count = counts(rows[0]) or counts([row[0] for row in rows])
    least_rows = width + 2 if may_count and not flattened else 2
    return Table(
        array.reshape(-1, width),
        np.array([line.number for line in lines]),
        np.array([line.number for line in comments], dtype=np.int64),
        comments,
        titles,
        separator,
        flattened,
        labels,
        first_label=int(rows[0][0] == "1"),
        is_settled=labels < 2 and request.scale == 1 and len(rows) > least_rows,
    )


def _content(text: str) -> tuple[list[Line], list[Line]]:
    """Return the lines that hold something, and the lines that are comments."""
    lines, comments = [], []
    for number, line in enumerate(text.split("\n"), start=1):
        if "#" in line and (match := FAILED_VALUE.search(line)):
            before = line[: match.start()]
            if "#" not in before:
                raise InputError(f"line {number}: {shown(match[0])} is not a number")
        if _COMMENT_LINE.match(line):
            comments.append(Line(number, line))
        elif not _EMPTY_LINE.fullmatch(line := line.partition("#")[0]):
            lines.append(Line(number, line))
    return lines, comments


def _without_margin(row: list[str]) -> list[str]:
    while len(row) > 1 and not row[-1]:
        row.pop()
    return row


def _uneven(rows: list[list[str]], lines: list[Line], index: int) -> InputError:
    line, first = lines[index], lines[0].number
    if not is_numbers(line.text):
        return InputError(
            f"line {line.number}: {shown(line.text.strip())} is not a row of numbers; "
            "put # before a comment"
        )
    advice = ""
    if is_triangle(rows):
        advice = TRIANGLE_ADVICE
    elif index == len(rows[0]) == 1:
        advice = (
            f"; if {shown(rows[0][0])} is a scale, multiply the entries by it and keep only them, "
            f"and if it is a size, say --skip {first}"
        )
    elif index == 1 and len({len(other) for other in rows[1:]}) == 1:
        advice = f"; if line {first} is a header, say --skip {first}"
    return InputError(
        f"line {line.number}: this row has length {len(rows[index])}, but the row on line "
        f"{first} has {len(rows[0])}{advice}"
    )


def _rectangle(rows: list[list[str]], lines: list[Line], separator: str) -> list[list[str]]:
    """Return rows of one length, without the empty margins that spreadsheets leave."""
    width = len(rows[0])
    for index, row in enumerate(rows):
        if len(row) != width:
            raise _uneven(rows, lines, index)
    empty = [column for column in range(width) if not any(row[column] for row in rows)]
    # Doubled tabs align a table, but an empty column between commas is missing data.
    spare = {column for rank, column in enumerate(empty) if separator == "\t" or column == rank}
    if spare and len(spare) < width:
        return [[cell for column, cell in enumerate(row) if column not in spare] for row in rows]
    return rows


def _header(titles: list[Line], comments: list[Line], first: Line, separator: str) -> list[str]:
    """Return the cells of the title or comment just above the numbers."""
    above = titles or [line for line in comments if line.number < first.number]
    if not above:
        return []
    try:
        cells = split(Line(0, above[-1].text.lstrip("# ")), separator)
    except InputError:  # A title need not be valid CSV.
        return []
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _declared_shape(comments: list[Line], height: int, width: int) -> tuple[int, ...] | None:
    """Return the shape in the comment with which `write_basis` starts a batch."""
    matches = [match for line in comments if (match := _DECLARED_BATCH.fullmatch(line.text))]
    if not matches:
        return None
    shapes = [tuple(map(int, match.groups())) for match in matches]
    count, size = sum(shape[0] for shape in shapes), shapes[0][1]
    if {shape[1:] for shape in shapes} != {(size, width)} or count * size != height:
        raise InputError(
            f"the comment {shown(matches[0][0])} does not fit the {height} rows of {width} "
            "entries that follow; if you edited them, remove it"
        )
    return (count, size, width)
