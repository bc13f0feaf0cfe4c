"""Read the bracket syntaxes of fplll, PARI/GP, Mathematica and Python. Nothing is run as code."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import Any, cast

from numpy.typing import NDArray

from selbergvol._base.arguments import shown
from selbergvol.errors import InputError
from selbergvol.formats._batches import shape_of_rows
from selbergvol.formats._dialects import compiled, rewritten, without_gp_braces
from selbergvol.formats._nested import Items, holds_rows, nested_array, sized
from selbergvol.formats._request import Request

_MODULE = r"(?:[a-z]+\.)?"
_WRAPPER = (
    rf"\b{_MODULE}(?:array|asarray|tensor|rbind|Mat|(?:Immutable|Mutable)?(?:Dense)?Matrix|matrix"
    r"|Lattice(?:WithBasis|WithGram)?)\("
)
_RING = (
    r"(?:ZZ|QQ|RR|RDF|CC|CDF|SR|AA|Z|Q"
    r"|(?:Integers|IntegerRing|Rationals|RationalField)\(\)|(?:Real|Complex)Field\(\d*\))"
)
_ASSIGNMENT = (
    r"(?:(?:In|Out) ?\[\d+\](?://\w+)?(?::=|=|:)|(?:%\d+|[A-Za-z]\w*)[ \t]*(?::?=|<-)|\?|>>>)"
)
_OPENING = re.compile(
    rf"""\s*(?:{_ASSIGNMENT}\s*)*(?:{_WRAPPER}|[\[{{(]\s*(?:$|[\[{{(\]}}"'#+.\d-]
        |(?i:sqrt|pi|nan|inf)\b|(?:I|im)[\s,;*/+-]|[\w.]+\(
        |i[\s,;*/+-]+(?:[\d.]|i\b)|j[\s,;*/+-]+(?:[\d.]|j\b)))""".replace("\n        ", "")
)
_COMMENT = re.compile(
    r"\(\*.*?\*\)|/\*.*?\*/|(?:#(?!INF|IND|QNAN)|\\\\|(?<![^\n])[ \t]*(?://|%(?!\d)))[^\n]*",
    re.DOTALL,
)
_REWRITES = compiled(
    (rf"^[ \t]*(?:{_ASSIGNMENT}[ \t]*)+", ""),
    (r"//[ \t]*(?:MatrixForm|TableForm|InputForm)", ""),
    (r"""\b(?:dtype|shape)=(?:\([\d, ]*\)|[\w.'"]+)""", "\0"),
    (r",(\s*)\0", r"\1"),
    (rf"(?<=atrix\()(\s*){_RING} *,", r"\1"),
    (rf"\b{_MODULE}(?:Fraction|Rational|mpq|fmpq)\( *([+-]?\d+) *, *(\d+) *\)", r"\1/\2"),
    (
        rf"\b{_MODULE}(?:float(?:64)?|int(?:32|64)?|mpf|mpz|Decimal|Fraction|Integer)"
        r"""\((['"]?)([^(),'"\n]+)\1\)""",
        r"\2",
    ),
    (r"\b(?:np|numpy|math|sp|sympy)\.(?=sqrt|pi)", ""),
    (r"(,\s*)\\\[", r"\1["),  # Magma's literal sequence
    (r"Sqrt\[([^\[\]\n]*)\]", r"sqrt(\1)"),
)
# Parentheses of a formula are set aside as angle brackets, so that those left enclose tuples.
_FORMULA_PARENTHESES = re.compile(
    r"(?:(?<=sqrt)|(?<=[-+*/^]))\(([^()\[\]{},;\n]*)\)|\(([^()\[\]{},;\n]*)\)(?= *[*/^])"
)
# A damaged row, or the start of a formula such as 0.5 * [[...]].
_NO_TITLE = re.compile(r"[\[{(].*\d[\s,;]+[+-]?\d|\d\s*[\]}]|[\w)]\s*[-+*/@]\s*$|^\s*-\s*$")
_TOKEN = re.compile(rf"({_WRAPPER}|\bc\(|[\[\]{{}}(),;])")
_ROW = re.compile(r"""[\s"',;|]*[+-]?\.?\d[\d.,/eE+-]*(?:[\s"',;|]+[+-]?\.?\d|\s*$)""")
_ONE_PAIR = re.compile(r"\s*\[[^\[\](){}]*\][\s;]*")
_CLOSERS = {"[": "]", "{": "}", "(": ")"}
_CONTINUED = "\x01"
_MAX_DEPTH = 40

PARI_NOTE = "PARI/GP keeps basis vectors in columns; they are read as rows without --columns"


def first_row(text: str) -> tuple[int, bool]:
    """Return the index of the line on which the numbers start, and whether they have brackets."""
    for index, line in enumerate(without_comments(text).split("\n")):
        if (is_bracketed := bool(_OPENING.match(line))) or _ROW.match(line):
            return index, is_bracketed
    return text.count("\n"), False


def read_brackets(text: str, start: int, request: Request) -> NDArray[Any]:
    """Return the matrix or matrices that open on the line with index `start`."""
    lines = without_comments(text).split("\n")
    for index, line in enumerate(lines[:start]):
        if _NO_TITLE.search(re.sub(rf"^\s*{_ASSIGNMENT}", "", line)):
            raise InputError(f"line {index + 1}: {shown(line)} is neither a title nor a row")
        if line.strip() and not re.fullmatch(rf"\s*{_ASSIGNMENT}\s*", line):
            request.note(f"line {index + 1} is skipped as a title: {shown(line.strip())}")
    parser = _Parser()
    text = _plain_syntax(without_gp_braces("\n" * start + "\n".join(lines[start:])))
    found = parser.parse(_with_row_ends(text))
    is_spaced = "," not in text and re.search(r"\d +[-\d]", text)  # as in MATLAB or Julia
    is_pari = parser.has_semicolon and ";" in text.rstrip("; \n") and not is_spaced
    is_pari |= "Mat(" in text
    if all(isinstance(item, str) for row in found for item in row):
        array = nested_array(found, request)
        numbers = [row.line for row in found]
        if len(found) == 1 and parser.has_broken_row:
            raise InputError(
                f"line {numbers[0]}: one pair of brackets spans several lines, which may be one "
                "vector or several; end each row with ; or give it brackets of its own"
            )
        # GP displays a matrix as rows in brackets, with a blank line after each.
        is_pari |= len(found) > 1 and numbers == list(range(numbers[0], numbers[-1] + 1, 2))
        array = array.reshape(shape_of_rows(numbers, [], array.shape[1], request))
    elif len(found) == 2 and holds_rows(found[0]) and not holds_rows(found[1]):
        array = _before_target(found[0], found[1], request)
    else:
        array = nested_array(found[0] if len(found) == 1 else found, request)
    if is_pari and not (request.columns or request.gram):
        request.note(PARI_NOTE)
    return array


def _before_target(basis: Items, target: Items, request: Request) -> NDArray[Any]:
    """Return a basis and report the vector after it, both in one kind of number."""
    shape = nested_array(basis, request).shape
    if request.gram or len(shape) > 2 or len(target) != shape[not request.columns]:
        raise InputError(
            f"line {target.line}: a vector after the matrix is a target, which must follow one "
            "basis, not a Gram matrix, and have as many entries as its vectors"
        )
    cells = Items(basis.line)
    for row in (*basis, target):
        cells += row
        cells.lines += row.lines
    values = nested_array(cells, request)
    request.on_target(values[-len(target) :], target.line)
    return values[: -len(target)].reshape(shape)


def without_comments(text: str) -> str:
    """Return the text without the comments of any language, and with all its lines."""
    return _COMMENT.sub(lambda match: "\n" * match[0].count("\n"), text)


def _plain_syntax(text: str) -> str:
    """Spell every number in the grammar of `_numbers`, and keep each on its line."""
    text = re.sub(r"\\\n(?:[ \t]*> +)?", _CONTINUED, text.replace("\xa0", " "))
    text = rewritten(text, _REWRITES)
    for _ in range(_MAX_DEPTH):
        text, count = _FORMULA_PARENTHESES.subn(r"⟨\1\2⟩", text)
        if not count:
            break
    return text


def _with_row_ends(text: str) -> str:
    """In a lone pair of brackets with no semicolon, let the end of a line end a row."""
    if not _ONE_PAIR.fullmatch(text):
        return text
    text = re.sub(r"\.\.\.[ \t]*\n", f" {_CONTINUED} ", text)
    if ";" in text.partition("]")[0]:
        return text
    return re.sub(r"(?<=[^\s,\[])(?=[ \t]*\n\s*[^\s,\];])", ";", text)


@dataclass
class _Group:
    """An open bracket: its finished rows, and the parts and commas of the row in hand."""

    opener: str
    line: int
    rows: list[Items] = field(default_factory=list)
    parts: list[tuple[int, str | Items]] = field(default_factory=list)


class _Parser:
    def __init__(self) -> None:
        self.has_semicolon = False
        self.has_broken_row = False

    def parse(self, text: str) -> Items:
        """Return the outermost groups."""
        found, stack, line = Items(1), list[_Group](), 1
        for token in _TOKEN.split(text):
            word = token.strip(f" \t\n{_CONTINUED}")
            if word and (word[-1] in _CLOSERS):
                stack.append(_Group(word, line))
                if len(stack) > _MAX_DEPTH:
                    raise InputError(f"line {line}: the brackets are nested too deeply")
            elif word in _CLOSERS.values():
                if not stack or _CLOSERS[stack[-1].opener[-1]] != word:
                    raise InputError(f"line {line}: {word!r} closes nothing that is open")
                items = self.closed(stack.pop())
                if stack:
                    stack[-1].parts.append((items.line, items))
                else:
                    found.add(items, items.line)
            elif word:
                here = line + _line_count(token[: token.index(word)])
                if word == ";" and stack:
                    stack[-1].rows.append(self.row(stack[-1]))
                elif stack:
                    stack[-1].parts.append((here, word))
                elif word not in (",", ";"):
                    raise _stray(here, word)
            line += _line_count(token)
        if stack:
            raise InputError(f"line {stack[-1].line}: {stack[-1].opener!r} is never closed")
        return found

    def closed(self, group: _Group) -> Items:
        has_comma = any(part == "," for _, part in group.parts)
        last = self.row(group)
        if group.rows:
            self.has_semicolon = True
            matrix = Items(group.line)
            for row in group.rows + ([last] if last else []):
                matrix.add(row, row.line)
            return matrix
        if group.opener == "(" and not has_comma and len(last) == 1 and holds_rows(last[0]):
            return cast("Items", last[0])  # These parentheses only group.
        if len(group.opener) == 1 or group.opener == "rbind(":
            return last
        if group.opener == "c(":
            last.is_by_column = True
            return last
        if len(last) != 1:
            return sized(last, group.opener)
        inner = last if isinstance(last[0], str) else last[0]
        if group.opener != "Mat(":
            return inner
        if not all(isinstance(item, str) for item in inner):
            return inner
        matrix = Items(group.line)  # Mat([1, 2]) has one row.
        matrix.add(inner, inner.line)
        return matrix

    def row(self, group: _Group) -> Items:
        """Take the parts read so far: either commas separate all of them, or spaces do."""
        parts, group.parts = group.parts, []
        items = Items(parts[0][0] if parts and group.rows else group.line)
        has_commas = "," in [part for _, part in parts]
        self.has_broken_row |= bool(parts) and parts[0][0] != parts[-1][0]
        is_due = True
        for line, part in parts:
            if part == ",":
                if is_due:
                    raise InputError(f"line {line}: an entry is missing before a comma")
                is_due = True
            elif not isinstance(part, str):
                items.add(part, line)
                is_due = False
            elif part.startswith("~"):
                raise _stray(line, part)
            elif has_commas:
                if items and re.match(r"0\d\d", part):
                    raise InputError(f"line {line}: {shown(part)} seems to follow a thousands mark")
                items.add(_cell(part), line)
                is_due = False
            else:
                self.has_broken_row |= "\n" in part
                for offset, text in enumerate(part.split("\n")):
                    for cell in re.findall(r"\S+(?: E[+-]?\d+)?", text):  # GP prints 1.5 E-30.
                        if cell != _CONTINUED:
                            items.add(_cell(cell), line + offset)
        return items


def _line_count(text: str) -> int:
    return text.count("\n") + text.count(_CONTINUED)


def _cell(text: str) -> str:
    if len(text) > 1 and text[0] == text[-1] and text[0] in "'\"":
        text = text[1:-1]
    return " ".join(text.replace(_CONTINUED, "").replace("⟨", "(").replace("⟩", ")").split())


def _stray(line: int, word: str) -> InputError:
    if word.startswith(("~", "'", ".T")):
        return InputError(f"line {line}: a transpose is not read; remove it, and use --columns")
    return InputError(f"line {line}: {shown(word)} is outside the brackets")
