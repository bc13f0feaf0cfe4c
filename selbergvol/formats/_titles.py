"""Recognise titles and comments that announce a Gram matrix, a scale, or vectors in columns."""

from __future__ import annotations

import re
from itertools import takewhile
from typing import Any

from numpy.typing import NDArray

from selbergvol._base.arguments import shown
from selbergvol.errors import InputError
from selbergvol.formats._brackets import first_row, without_comments
from selbergvol.formats._headers import is_numbers
from selbergvol.formats._request import Request
from selbergvol.formats._scales import CONSTANT, FACTOR, stated_scale
from selbergvol.formats._separators import Line
from selbergvol.formats._table import COMMON_FACTOR

_GRAM = r"(?:gram(?:m?ian)?(?:[ _-]?(?:mat|matrix|matrices))?|inner\sproduct\smatrix)"
_MENTIONS_GRAM = re.compile(
    rf"(?<![a-z]){_GRAM}(?![a-z]|.schmidt)|withgram"
    r"|(?:quadratic|bilinear|intersection|cartan)[ _]?(?:form|mat)|metric[ _]?tensor"
)
_ANNOUNCES_GRAM = re.compile(
    rf"""^\W*(?:the\ )?(?:\w+[\ _])?{_GRAM}
            (?:\w*\s*:?=\s*(?:[\w.]+\(.*)?$|\s+(?:of|for)\b|\s*\(|\s+[a-z]\d*\W*$)
        |^(?!.*\b(?:not?|from)\b).*(?:(?<![a-z,;])|with){_GRAM}
            (?:\([\w,]*\)?|\ is|\ follows|\ below)?\W*$""",
    re.VERBOSE,
)
_INNER_PRODUCT = re.compile(
    r"^[^\w\n]*inner[^\S\n]+product[^\S\n]+matrix[^\w\n\[{(]*$", re.IGNORECASE | re.MULTILINE
)
_COMMENT = re.compile(r"(?:[#%!]|//|\\\\|[(/]\*).*")
_MENTIONS_BASIS = re.compile(r"basis|bases|generat|vectors")
_COUNT = re.compile(r"\b\d+ (?:basis )?vectors(?!\s*:)")  # This fits a Gram matrix too.
_COLUMNS = re.compile(
    r"\b(?:in|as|are|by)(?: the)? columns\b|column vectors|columns (?:are|=)[a-z ]*(?:vector|basis)"
)


def headings(text: str) -> list[Line]:
    """Return the titles and comments above the first row, and what precedes it on its line."""
    index, is_bracketed = first_row(text)
    lines = text.split("\n", index + 1)[: index + 1]
    lines[-1] = re.split(r"[\[{]", lines[-1])[0] if is_bracketed else ""
    above = takewhile(lambda line: not _is_labelled_row(line), lines)
    return [Line(number, line) for number, line in enumerate(above, start=1) if line.strip()]


def _is_labelled_row(line: str) -> bool:
    return line.lstrip(' \t"')[:1].isalpha() and is_numbers(line)


def may_change_meaning(comments: str) -> bool:
    """Say whether `check_later_lines` or `inner_product_title` could heed these comments."""
    return bool(re.search("gram|inner", comments.lower()) or FACTOR.search(comments.lower()))


def check_later_lines(text: str, above: list[Line], is_gram: bool) -> None:
    """Refuse a scale in a later comment, and a Gram matrix that would pass for a second basis."""
    count = above[-1].number if above else 0
    text = "\n" * count + "".join(text.split("\n", count)[count:])
    for comment in _COMMENT.finditer(text):
        if scale := stated_scale(comment[0], FACTOR):
            line = text.count("\n", 0, comment.start()) + 1
            raise InputError(
                f"line {line}: {shown(comment[0].strip())} gives the scale {scale}; multiply "
                "the entries by it if that is meant, and remove the comment"
            )
    if not is_gram:
        _refuse_gram(text)


def _refuse_gram(text: str) -> None:
    for match in re.finditer("gram|Gram|GRAM", text):
        start = text.rfind("\n", 0, match.start()) + 1
        rest = text[match.start() : match.start() + 1000]
        title = re.split(r"[\[{\n]", text[start : match.start()][-200:] + rest)[0]
        if _ANNOUNCES_GRAM.search(title.lower()) and re.search(r"[\[{\n][^#%\w]*\d", rest):
            line = text.count("\n", 0, start) + 1
            raise InputError(f"line {line}: a Gram matrix follows a basis; keep only one of them")


def gram_title(lines: list[Line]) -> Line | None:
    """Return the line which says that a Gram matrix follows."""
    line = _last_mention(lines)
    return line if line and _ANNOUNCES_GRAM.search(line.text.lower()) else None


def inner_product_title(text: str) -> Line | None:
    """Return the line between a basis and the inner product of its space, as Sage shows them."""
    if not (match := _INNER_PRODUCT.search(text)):
        return None
    above = text.count("\n", 0, match.start())
    return Line(above + 1, match[0]) if first_row(text)[0] < above else None


def check_titles(lines: list[Line], array: NDArray[Any], request: Request) -> None:
    """Refuse a matrix whose titles may give it another meaning than the one it was read in."""
    for number, text in lines:
        if COMMON_FACTOR.fullmatch(text):
            continue  # The reader of tables has applied it.
        said, keep = f"line {number}: {shown(text.strip())}", f"--skip {number}"
        if scale := stated_scale(text, FACTOR, CONSTANT):
            if stated_scale(text, FACTOR) or without_comments(text).lstrip()[:1] not in ("", "!"):
                raise InputError(
                    f"{said} gives the scale {scale}; multiply the entries by it and remove "
                    f"the line, or say {keep} to take them as they stand"
                )
            request.note(f"{said} may give a scale, and none is applied")
        is_columns = _COLUMNS.search(text.lower()) and "rows" not in text.lower()
        if is_columns and not (request.columns or request.gram):
            raise InputError(f"{said} puts the vectors in columns; say --columns, or {keep}")
    line = _last_mention(lines)
    is_square = array.shape[-1] == array.shape[-2]
    if line and is_square and not request.gram and (array == array.swapaxes(-1, -2).conj()).all():
        raise InputError(
            f"line {line.number}: {shown(line.text.strip())} may mean that this is a Gram matrix; "
            f"say --gram, or --skip {line.number} if it is a basis"
        )


def _last_mention(lines: list[Line]) -> Line | None:
    """Return the last line that names a Gram matrix, unless a later one names a basis."""
    for line in reversed(lines):
        text = _COUNT.sub("", line.text.lower())
        gram, basis = _MENTIONS_GRAM.search(text), _MENTIONS_BASIS.search(text)
        if gram and (not basis or gram.start() < basis.start() or _ANNOUNCES_GRAM.search(text)):
            return line
        if basis:
            break
    return None
