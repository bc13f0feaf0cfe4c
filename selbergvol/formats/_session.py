"""Extract the matrix from a pasted session of Sage, GP, Magma or the like.

A prompt starts a line of input, and every other line is output.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from selbergvol.errors import InputError
from selbergvol.formats._headers import is_numbers

# A lone ? or > before a number is more likely a missing entry, or a quoted row.
_PROMPT = re.compile(
    r"""^[ \t]*(?:(?:sage:|In\ ?\[\d+\]:=?|(?:\([\d:]+\)\ )?gp\ ?>|[A-Za-z][\w:.]*>|>>>?)(?!\S)
        |[?>](?:[ \t]*$|(?=[ \t]+[A-Za-z\[{(\\])))""",
    re.VERBOSE | re.MULTILINE,
)
_CONTINUATION = re.compile(r"^[ \t]*(?:\.{3,4}:?|[>+])(?!\S)")

_Read = Callable[[str], NDArray[Any]]


class _Part(NamedTuple):
    start: int
    is_input: bool
    lines: list[str]

    def text(self) -> str:
        return "\n" * self.start + "\n".join(self.lines)


def without_prompts(text: str, read: _Read, note: Callable[[str], None]) -> str:
    """Return the text of the matrix that a session shows, with each line in its place.

    Output is what counts, if there is any. The commands before it become comments.
    """
    if not _PROMPT.search(text):
        return text
    parts = _parts(text)
    outputs = [part for part in parts if not part.is_input and _holds_numbers(part, read)]
    if not any(part.start for part in outputs):
        return "\n".join(line for part in parts for line in part.lines)
    last = outputs[-1]
    matrix = read(last.text())
    for part in parts:
        is_its_command = part.start + len(part.lines) == last.start
        least_rows = 1 if is_its_command else 2
        other = read(part.text()) if part in outputs else _typed_matrix(part, read, least_rows)
        if other is not None and not np.array_equal(other, matrix):
            first, second = sorted((part.start + 1, last.start + 1))
            raise InputError(
                f"lines {first} and {second}: this session shows different matrices; keep only one"
            )
    note(f"the output from line {last.start + 1} on is read, and the commands are skipped")
    above = [line for part in parts if part.start < last.start for line in part.lines]
    return "\n".join(["# " + re.split(r"[\[{]", line)[0] for line in above] + last.lines)


def _parts(text: str) -> list[_Part]:
    """Cut the text into commands and outputs. A command lasts until its brackets are closed."""
    parts: list[_Part] = []
    depth = 0
    for index, line in enumerate(text.split("\n")):
        if depth > 0:
            line = _CONTINUATION.sub("", line)
        elif (prompt := _PROMPT.match(line)) and not _is_row(line[prompt.end() :]):
            line, depth = line[prompt.end() :], 0
            parts.append(_Part(index, True, []))
        elif not parts or parts[-1].is_input:
            parts.append(_Part(index, False, []))
        parts[-1].lines.append(line)
        if parts[-1].is_input:
            code = line.partition("#")[0]
            depth += sum(map(code.count, "[{(")) - sum(map(code.count, ")}]"))
    return parts


def _is_row(command: str) -> bool:
    return not re.search(r"[=\[{(]", command) and is_numbers(command)


def _holds_numbers(part: _Part, read: _Read) -> bool:
    if not part.start:  # What precedes the first prompt may be the program's banner.
        return _typed_matrix(part, read, 1) is not None
    return any(re.search(r"\d", line) for line in part.lines)


def _typed_matrix(part: _Part, read: _Read, least_rows: int) -> NDArray[Any] | None:
    if part.is_input and not re.search(r"[\[{(]", part.text()):
        return None
    with suppress(InputError):
        if (matrix := read(part.text())).shape[-2] >= least_rows:
            return matrix
    return None
