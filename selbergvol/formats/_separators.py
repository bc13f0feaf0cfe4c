"""Decide what separates the entries of a table, and what marks their decimals."""

from __future__ import annotations

import csv
import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from selbergvol._base.arguments import shown
from selbergvol.errors import InputError
from selbergvol.formats._decoding import NO_BREAK_SPACE
from selbergvol.formats._request import Request

_QUOTED = re.compile(r'"[^"]*"')
_SPACED_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}(?:[ \xa0]\d{3})+(?:[.,]\d*)?")
_DECIMAL_OR_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = {
    ".": re.compile(r"[+-]?[1-9]\d{0,2}([, \xa0'])\d{3}(?:\1\d{3})*(?:\.\d*)?"),
    ",": re.compile(r"[+-]?[1-9]\d{0,2}([. \xa0'])\d{3}(?:\1\d{3})*(?:,\d*)?"),
}
_ASK = "say --decimal point or --decimal comma"


class Line(NamedTuple):
    """A line of a file without its comment; lines count from 1."""

    number: int
    text: str


def find_separator(lines: Sequence[Line], request: Request) -> str:
    """Return the separator of these lines of numbers; a space stands for any white space."""
    bare = [
        (_QUOTED.sub("0", line.text) if '"' in line.text else line.text).rstrip(" ;")
        for line in lines
    ]
    whole = "\n".join(bare)
    if ";" in whole:
        if len(lines) == 1 and "," in whole and request.decimal is None:
            raise InputError(
                f"line {lines[0].number} is one vector with decimal commas, or a matrix: "
                "say --decimal comma, or put it in [ ]"
            )
        return ";"
    if "|" in whole:
        return "|"
    if "," in whole and _commas_separate(whole, lines, bare, request):
        return ","
    counts = {text.count("\t") for text in bare}
    inner = (cell.strip() for text in bare for cell in text.split("\t") if " " in cell.strip())
    if len(counts) == 1 and counts != {0} and all(map(_is_one_cell, inner)):
        return "\t"
    return " "


def _is_one_cell(text: str) -> bool:
    return text[0].isalpha() or bool(_SPACED_THOUSANDS.fullmatch(text))


def _commas_separate(whole: str, lines: Sequence[Line], bare: list[str], request: Request) -> bool:
    if not re.search(r",\s|\s,|,$|^,|,[^\d]", whole):
        # Every comma is inside a word, so it separates only if white space does not.
        return not re.search(r"\d[ \t]+[+-]?\d", whole) and (
            request.decimal != "," or not re.search(r"\S[ \t]+\S", whole)
        )
    if request.decimal != "." and "." not in whole:
        for line, text in zip(lines, bare, strict=True):
            parts = re.split(r",\s+", text.strip())
            inner = {part.count(",") for part in parts}
            if len(parts) > 1 and max(inner) == 1 and re.search(r"\d,\d", text):
                raise InputError(
                    f"line {line.number}: commas seem to mark decimals and to separate too; "
                    "separate with semicolons, or say --decimal point"
                )
    return True


def split(line: Line, separator: str) -> list[str]:
    """Return the cells of a line, without quotes or padding."""
    text = line.text
    if separator == " ":
        text = text.strip().rstrip(";")
        if '"' in text:
            return [cell.strip('"').strip() for cell in re.findall(r'"[^"]*"(?!\S)|\S+', text)]
        return text.split()
    if separator == ",":
        text = text.rstrip().rstrip(";")
    if '"' not in text:
        return [cell.strip() for cell in text.split(separator)]
    try:
        text = re.sub(rf'" +(?={re.escape(separator)}|$)', '"', text)
        reader = csv.reader([text], delimiter=separator, skipinitialspace=True, strict=True)
        return [cell.strip() for cell in next(reader)]
    except csv.Error as error:
        raise InputError(f"line {line.number}: its quotes cannot be read ({error})") from None


def refuse_split_thousands(lines: Sequence[Line], separator: str, request: Request) -> None:
    """Refuse lines in which one number with grouped digits may have been cut in two."""
    if request.decimal is not None:
        return
    pattern = {
        ",": r"(?<![\d.eE])\d{1,3},0\d\d(?!\d)",
        " ": rf"(?<![\d.,eE])\d{{1,3}}(?:{NO_BREAK_SPACE}\d| 0)\d\d(?!\d)",
        "\t": r"(?<![\d.,eE])\d{1,3} \d{3}(?!\d)",
    }.get(separator)
    if pattern is None:
        return
    search = re.compile(pattern).search
    for line in lines:
        if match := search(_QUOTED.sub("0", line.text) if '"' in line.text else line.text):
            found = match[0].replace(NO_BREAK_SPACE, " ")
            raise InputError(
                f"line {line.number}: {shown(found)} may be one number or two; "
                "remove the thousands separators, or the padding"
            )


def with_decimal_points(
    cells: list[str], separator: str, place: Callable[[int], str], request: Request
) -> list[str]:
    """Return `cells` with points as decimal marks and no thousands separators."""
    if separator != ";" and request.decimal != "," and not re.search("[, \xa0']", "".join(cells)):
        return cells
    mark = request.decimal or _decimal_mark(cells, separator, place)
    other = "," if mark == "." else "."
    if mark == "," and request.decimal is None:
        request.note("commas are read as decimal marks")
    plain = []
    for index, cell in enumerate(cells):
        if match := _GROUPED[mark].fullmatch(cell):
            cell = cell.replace(match[1], "")
        elif other in cell:
            raise InputError(
                f"{place(index)}: {shown(cell)} is not a number if the decimal mark is {mark!r}"
            )
        plain.append(cell.replace(",", "."))
    return plain


def _decimal_mark(cells: list[str], separator: str, place: Callable[[int], str]) -> str:
    """Return the mark that some entry proves; 1,234 and 1.234 alone prove nothing."""
    doubtful = None
    for index, cell in enumerate(cells):
        marks = max((re.findall("[.,]", part) for part in re.split("[+-]", cell)), key=len)
        if _DECIMAL_OR_THOUSANDS.fullmatch(cell):
            if doubtful is None and (separator == ";" or "," in cell):
                doubtful = index
        elif marks:
            if marks.count(marks[-1]) > 1:
                return "," if marks[-1] == "." else "."
            return _without_conflict(str(marks[-1]), cells, place)
    if doubtful is not None:
        raise InputError(
            f"{place(doubtful)}: {shown(cells[doubtful])} may have decimals or thousands; {_ASK}"
        )
    return "."


def _without_conflict(mark: str, cells: list[str], place: Callable[[int], str]) -> str:
    """Refuse 1.234 beside 0,5, unless another entry shows that the file groups its digits."""
    other = "," if mark == "." else "."
    marked = [index for index, cell in enumerate(cells) if other in cell]
    if marked and all(_DECIMAL_OR_THOUSANDS.fullmatch(cells[index]) for index in marked):
        raise InputError(
            f"{place(marked[0])}: {shown(cells[marked[0]])} may have decimals or thousands, "
            f"as other entries use {mark!r}; {_ASK}"
        )
    return mark
