"""Read plain columns and CSV: comments, titles, a header, labels, then the numbers."""

from __future__ import annotations

import re
from typing import Any

from numpy.typing import NDArray

from selbergvol._base.arguments import shown
from selbergvol.errors import InputError
from selbergvol.formats._batches import shape_of_rows
from selbergvol.formats._headers import (
    flattened_shape,
    is_numbers,
    label_columns,
    numbered_header,
    skip_title,
    under_header,
)
from selbergvol.formats._named import check_version
from selbergvol.formats._numbers import to_array
from selbergvol.formats._request import Request
from selbergvol.formats._separators import (
    Line,
    find_separator,
    refuse_split_thousands,
    split,
    with_decimal_points,
)

# What a spreadsheet or an old C library prints for a failed value looks like a comment.
_FAILED_VALUE = re.compile(
    r"#(?:N/A|NV\b|DIV/0!|(?:VALUE|WERT|REF|NUM|NULL)!|NAME\?|INF\b|IND\b|QNAN)"
    r"|(?<=[,;\t])###+(?=[,;\t]|$)|^###+(?=[,;\t]-?\d)"
)
_COMMENT_LINE = re.compile(r"""\s*(?:"?#|%|//|!)""")
_EMPTY_LINE = re.compile(r"""[\s,;"]*|[\s|:+]*[-=]{3}[-=\s|:+]*""")
_STAMP = re.compile(r'# \{"format": "([\w-]+)", "version": (\d+)')
_DECLARED_BATCH = re.compile(r"# (\d{1,18}) x (\d{1,9}) x (\d{1,9}) batch[\s,;]*")


def read_table(text: str, request: Request) -> NDArray[Any]:
    """Return the basis or the batch in a table."""
    lines, comments = _content(text)
    if not any(re.search(r"\d", line.text) for line in lines):
        raise InputError("there are no numbers in it")
    if comments and (stamp := _STAMP.match(comments[0].text)):
        check_version(*stamp.groups())
    first = 0
    if request.skip is None:
        first = next((index for index, line in enumerate(lines) if is_numbers(line.text)), 0)
    titles, lines = lines[:first], lines[first:]
    separator = find_separator(lines, request)
    refuse_split_thousands(lines, separator, request)
    rows = _rectangle(lines, separator)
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
    if flattened:
        shape: tuple[int, ...] = (len(rows), *flattened)
    else:
        shape = _declared_shape(comments, len(rows), width) or shape_of_rows(
            [line.number for line in lines], [line.number for line in comments], width, request
        )
    for title in titles:
        skip_title(title, shape, request)
    return array.reshape(shape)


def _content(text: str) -> tuple[list[Line], list[Line]]:
    """Return the lines that hold something, and the lines that are comments."""
    lines, comments = [], []
    for number, line in enumerate(text.split("\n"), start=1):
        if "#" in line and (match := _FAILED_VALUE.search(line)):
            before = line[: match.start()]
            if "#" not in before:
                raise InputError(f"line {number}: {shown(match[0])} is not a number")
        if _COMMENT_LINE.match(line):
            comments.append(Line(number, line))
        elif not _EMPTY_LINE.fullmatch(line := line.partition("#")[0]):
            lines.append(Line(number, line))
    return lines, comments


def _rectangle(lines: list[Line], separator: str) -> list[list[str]]:
    """Return the cells of each line, without the empty margins that spreadsheets leave."""
    rows = [split(line, separator) for line in lines]
    for row in rows:
        while len(row) > 1 and not row[-1]:
            row.pop()
    width = len(rows[0])
    for line, row in zip(lines, rows, strict=True):
        if len(row) != width:
            if not is_numbers(line.text):
                raise InputError(
                    f"line {line.number}: {shown(line.text.strip())} is not a row of numbers; "
                    "put # before a comment"
                )
            is_second = line is lines[1] and len({len(other) for other in rows[1:]}) == 1
            advice = f"; if line {lines[0].number} is a header, say --skip {lines[0].number}"
            raise InputError(
                f"line {line.number}: this row has length {len(row)}, but the row on line "
                f"{lines[0].number} has {width}{advice if is_second else ''}"
            )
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
