"""Recognise the titles, header row and label columns of a table. Any dropped number is noted."""

from __future__ import annotations

import re

from selbergvol._base.arguments import shown
from selbergvol.errors import InputError
from selbergvol.formats._request import Request
from selbergvol.formats._separators import Line

_WORDS = re.compile(r"""[^\s,;|"]+""")
_NUMBER_LIKE = re.compile(
    r"[^\w]*(?:\d.*|(?:nan?|inf|infinity|null|none|pi)\W*|(?:i[-+*/])?sqrt[(\[].*|i[-+*/][\d(].*)",
    re.IGNORECASE,
)
_LABEL = re.compile(r"[A-Za-z][\w ]*[=:]?|[=:]")
_DATE = re.compile(r"\d{4}-\d\d-\d\d(?:T.*)?|\d\d?([-./])\d\d?\1\d{4}")
_INDEX_NAMES = {"", "id", "idx", "index", "no", "nr", "row", "vector", "unnamed: 0"}
_ENTRY_NAME = re.compile(r"[A-Za-z]+_?(?:(\d)(\d)|(\d+)_(\d+))")


def is_numbers(text: str) -> bool:
    """Say whether a line is a row of numbers, perhaps damaged or labelled, and not a title."""
    words = [word for word in _WORDS.findall(text) if word != "="]
    kinds = [bool(_NUMBER_LIKE.fullmatch(word)) for word in words]
    others = {word.lstrip("+-") for word, kind in zip(words, kinds, strict=True) if not kind}
    if len(words) > 1 and _is_unit(others):
        return True
    if kinds[:1] == [True]:
        is_phrase = kinds == [True, False] and len(words[1]) > 3 and f" {words[1]}" in text
        return not (is_phrase or _DATE.fullmatch(words[0])) and 2 * sum(kinds) >= len(kinds)
    return sum(kinds) >= 2 and all(kinds[1:]) and not re.search(r"\d[-:/]\d\d?[-:/]\d", text)


def skip_title(title: Line, shape: tuple[int, ...], request: Request) -> None:
    """Pass over a title, unless it may be a damaged row of the table of this shape."""
    words = _WORDS.findall(title.text)
    numbers = sum(bool(_NUMBER_LIKE.fullmatch(word)) for word in words)
    height, width = shape[-2:]
    if re.match(rf"\s*{height} ?[x*] ?{width}\b", title.text):
        numbers = 0  # It states the shape, as Julia and MATLAB do.
    has_room = len(shape) == 2 and request.is_possible(height + 1, width)
    if numbers and has_room and (width - 1 <= len(words) <= width + 1 or 2 * numbers >= width):
        raise InputError(
            f"line {title.number}: {shown(title.text.strip())} may be a title or a damaged row; "
            "mend it, or put # before it"
        )
    request.note(f"line {title.number} is skipped as a title: {shown(title.text.strip())}")


def numbered_header(rows: list[list[str]], first: Line, separator: str, request: Request) -> bool:
    """Say whether the first row is the column numbers 0, 1, 2, ... that pandas writes."""
    has_corner = not rows[0][0]
    names = rows[0][has_corner:]
    if len(rows) < 2 or len(names) < 2 or not counts(names):
        return False
    if has_corner:
        return True
    has_decimals = all(re.search("[.,]", cell) for row in rows[1:] for cell in row)
    if has_decimals and len(rows) == len(names) + 1:
        return True
    is_like_pandas = separator != " " and names[0] == "0" and len(rows) + len(names) > 4
    if is_like_pandas and (has_decimals or len(rows) == len(names) + 1):
        raise InputError(
            f"line {first.number} may be column numbers or a row; "
            f"say --skip {first.number} to drop it, or --skip {first.number - 1} to keep it"
        )
    if len(names) > 2 and (is_like_pandas or (has_decimals and len(rows) < len(names) + 1)):
        request.note(f"line {first.number} is read as a row, though it looks like column numbers")
    return False


def flattened_shape(header: list[str], width: int) -> tuple[int, int] | None:
    """Return the shape of the matrix on each row, if the header names entries: m11, m12, ..."""
    if len(header) != width:
        return None
    matches = [_ENTRY_NAME.fullmatch(name) for name in header]
    if matches[0] is None:
        matches = matches[1:]  # an index column
    pairs = [tuple(int(part) for part in match.groups() if part) for match in matches if match]
    if len(pairs) != len(matches) or not pairs or pairs[0] not in ((0, 0), (1, 1)):
        return None
    start, (last_row, last_column) = pairs[0][0], pairs[-1]
    shape = (last_row + 1 - start, last_column + 1 - start)
    if shape[0] * shape[1] != len(pairs) or (shape[0] == 1 and shape[1] > 1):
        return None
    if pairs != [(i + start, j + start) for i in range(shape[0]) for j in range(shape[1])]:
        raise InputError("the header names the entries of a matrix, but not row by row")
    return shape


def under_header(
    rows: list[list[str]], header: list[str], first: list[str], title: Line, request: Request
) -> list[list[str]]:
    """Check the columns against the header's names, and drop a last column of remarks.

    `first` is the first row with its empty margins.
    """
    if len(header) == len(first) and not first[-1]:
        raise InputError(f"line {title.number}: the column {shown(header[-1])} has no entries")
    names = [name.lower() for name in header[-len(rows[0]) :]]
    if len(names) != len(rows[0]):
        return rows
    while len(names) > 2 and _are_labels({row[-1] for row in rows}):
        request.note(f"the column {shown(names.pop())} is skipped as remarks")
        rows = [row[:-1] for row in rows]
    axes = [name for name in names if name in ("x", "y", "z")]
    if axes != sorted(axes):
        request.note(f"coordinates are kept in the order of the file: {', '.join(axes)}")
    for name, cell in zip(names, rows[0], strict=True):
        is_extra = len(axes) > 1 and len(name) > 1 and name.rstrip(".") not in _INDEX_NAMES
        if (is_extra and _NUMBER_LIKE.fullmatch(cell)) or name in (
            "alpha",
            "\N{GREEK SMALL LETTER ALPHA}",
        ):
            raise InputError(
                f"line {title.number}: the column {shown(name)} seems not to be a coordinate; "
                f"remove it, or say --skip {title.number} to keep it"
            )
    return rows


def label_columns(rows: list[list[str]], header: list[str], first: Line, request: Request) -> int:
    """Return how many leading columns hold names or row numbers, and not coordinates."""
    count, width = 0, len(rows[0])
    while count < width - 2 and _are_labels({row[count] for row in rows}):
        count += 1
    if count:
        request.note(f"the first column is skipped as labels: {shown(rows[0][0])}, ...")
        return count
    if request.skip is not None or width < 2 or not counts([row[0].rstrip(".") for row in rows]):
        return 0
    name = header[-width].lower().rstrip(".") if len(header) >= width else None
    is_unnamed = len(header) == width - 1 == len(rows) and rows[0][0] in "01"
    if name in _INDEX_NAMES or (is_unnamed and _are_names(header)):
        request.note("the first column is skipped as row numbers")
        return 1
    if len(rows) >= 2 and width == len(rows) + 1:
        is_whole = all(row[0].isdigit() for row in rows)
        if is_whole and all(re.search("[.,]", cell) for row in rows for cell in row[1:]):
            raise InputError(
                f"line {first.number}: the first column may be row numbers or coordinates; "
                f"head it 'index' to drop it, or say --skip {first.number - 1} to keep it"
            )
        request.note("the first column is read as coordinates, though it looks like row numbers")
    return 0


def _are_names(header: list[str]) -> bool:
    """Say whether these are x, y, z or V1, V2, V3, as R heads a table that has row numbers."""
    return all(re.fullmatch(r"[A-Za-z]\d*", name) for name in header)


def _are_labels(cells: set[str]) -> bool:
    is_words = all(_LABEL.fullmatch(cell) and not _NUMBER_LIKE.fullmatch(cell) for cell in cells)
    return is_words and not _is_unit(cells)


def _is_unit(words: set[str]) -> bool:
    """Say whether these are the imaginary unit alone; i beside j is a name."""
    return words in ({"i"}, {"I"}, {"im"})


def counts(cells: list[str]) -> bool:
    """Say whether these are 0, 1, 2, ... or 1, 2, 3, ..."""
    start = cells[0] == "1"
    return all(cell == str(number) for number, cell in enumerate(cells, start=int(start)))
