"""Parse complex entries: split one into its parts, and tell its inner spaces from separators."""

from __future__ import annotations

import re

from selbergvol._base.arguments import shown
from selbergvol.errors import InputError
from selbergvol.formats._request import Request

UNIT = re.compile(r"(?<![a-z_])(?:im|[ij])\b", re.IGNORECASE)

_UNSIGNED = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:``?[0-9.]*)?(?:(?: ?[eE]|[dDqQ]|\*\^)[+-]?[0-9]+)?"
_LITERAL = re.compile(
    rf"(?:([+-]?{_UNSIGNED})(?=[+-]))?\+?(-?)(?:({_UNSIGNED}) ?\*? ?)?(?:im|[ijIJ])"
)
_BINARY_SIGN = re.compile(r"(?<=[\w.)\]`]) *([+-]) +(?=[\w.(])")
_PARENTHESES = re.compile(
    r"(?:\b(?:np\.|numpy\.)?complex(?:128)?|(?<![\w*/^+-]))\(([-+.\deE]*[jJ])\)(?! *[*/^])"
)
_GAP = rf"(?<![\w.+*/^-])([+-]?{_UNSIGNED}) +([+-]{_UNSIGNED} ?\*?(?:im|[ijIJ]))\b"
_WHOLE = re.compile(rf"[+-]?{_UNSIGNED}[+-]{_UNSIGNED} ?\*?(?:im|[ijIJ])")
_PAIR = re.compile(rf"\( *([+-]?{_UNSIGNED}) *, *\+?(-?{_UNSIGNED}) *\)")
_ROW_OF_PAIRS = re.compile(
    rf'^[ \t\xa0,;"]*(?:{_PAIR.pattern}[ \t\xa0,;"]*){{2,}}(?:#.*)?$', re.MULTILINE
)


def parts(cell: str) -> tuple[str, str] | None:
    """Return the text of the real and imaginary parts, unless the entry is a formula."""
    match = _LITERAL.fullmatch(_BINARY_SIGN.sub(r"\1", cell))
    return match and (match[1] or "0", match[2] + (match[3] or "1"))


def from_pairs(text: str, request: Request) -> str:
    """Settle lines such as ``(1,2) (0,3)``: rows of complex numbers, or real vectors."""
    rows = _ROW_OF_PAIRS.finditer(text) if "(" in text and request.field != "real" else iter(())
    first, second = next(rows, None), next(rows, None)
    if not (first and second):
        return text
    above = text[: first.start()]
    if sum(map(above.count, "[{(")) > sum(map(above.count, ")}]")):
        return text  # These are tuples in a list that runs over several lines.
    line = above.count("\n") + 1
    said = f"line {line}: the pairs in {shown(first[0].strip())}"
    if request.field == "complex":
        request.note(f"{said} are read as complex numbers")
        return _PAIR.sub(r"\1+\2j", text)
    if request.rows is None:
        raise InputError(
            f"{said} may be complex numbers, as C++ prints them; say --ring gaussian or "
            "--ring eisenstein for that reading, or --ring integers if they are real vectors"
        )
    request.note(f"{said} are read as real vectors; for complex numbers, say --ring gaussian")
    return text


def joined(text: str) -> str:
    """Close the spaces inside each sum, so that the spaces that remain separate entries."""
    if not any(letter in text for letter in "ijIJq"):
        return text
    lines = [
        _BINARY_SIGN.sub(r"\1", _PARENTHESES.sub(r"\1", line))
        if "qrt" in line or UNIT.search(line)
        else line
        for line in text.split("\n")
    ]
    return _without_gaps("\n".join(lines))


def _without_gaps(text: str) -> str:
    """Settle ``1 -2i``: it is two entries when typed, but a display pads one entry like this."""
    gaps = list(re.finditer(_GAP, text))
    if not gaps:
        return text
    closed = re.sub(_GAP, r"\1\2", text)
    is_all_complex = not re.search(r"\d", _WHOLE.sub("", re.sub(r"dtype=\w+", "", closed)))
    is_display = is_all_complex or ("[" in text and gaps[0][2][-1] == "j")
    if is_display and all("." in gap[1] and "." in gap[2] for gap in gaps):
        return closed
    if re.search(rf",[ (]*{_GAP}|{_GAP}[ )]*,", text):
        return closed  # Where commas separate, spaces do not.
    doubtful = next((gap for gap in gaps if is_all_complex or gap[2][0] == "+"), None)
    if doubtful is None:
        return text
    line = text.count("\n", 0, doubtful.start()) + 1
    raise InputError(
        f"line {line}: {shown(doubtful[0])} may be one entry or two; separate the entries "
        "with commas, or put a space on both sides of the sign"
    )
