"""Check that nested lists of entries are rectangular, and turn them into an array."""

from __future__ import annotations

import json
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from selbergvol._base.arguments import shown
from selbergvol.errors import InputError
from selbergvol.formats._numbers import to_array
from selbergvol.formats._request import Request
from selbergvol.formats._triangle import TRIANGLE_ADVICE, from_triangle, is_triangle

_MAX_AXES = 32
_SIZE = re.compile(r"(?:(nrow|ncol)s? ?= ?)?([1-9][0-9]{0,8})|byrow ?= ?(T|F)(?:RUE|ALSE)?")


class Items(list[Any]):
    """A list that knows the line on which it opens, and the line of each item."""

    def __init__(self, line: int) -> None:
        super().__init__()
        self.line = line
        self.lines: list[int] = []
        self.is_by_column = False  # R fills a matrix down its columns.

    def add(self, item: str | Items, line: int) -> None:
        """Append `item`, found on `line`."""
        self.append(item)
        self.lines.append(line)

    def part(self, which: slice) -> Items:
        """Return some of the items, with their lines."""
        items = Items(self.lines[which][0])
        items[:], items.lines = self[which], self.lines[which]
        return items


def nested_array(root: list[Any], request: Request) -> NDArray[Any]:
    """Return the array of nested lists whose leaves are the text of numbers."""
    is_rows = all(isinstance(row, list) and not holds_rows(row) for row in root)
    if is_rows and request.gram and is_triangle(root):
        lines = getattr(root, "lines", [1] * len(root))
        return from_triangle([list(map(str, row)) for row in root], lines, request)
    shape: list[int] = []
    level: list[Any] = [root]

    def place(index: int) -> str:
        path = [int(step) for step in np.unravel_index(index, shape)]
        parent = root
        for step in path[:-1]:
            parent = parent[step]
        if isinstance(parent, Items):
            return f"line {parent.lines[path[-1]]}"
        return "at " + "".join(f"[{step}]" for step in path)

    while any(isinstance(item, list) for item in level):
        size = next(len(item) for item in level if isinstance(item, list))
        for index, item in enumerate(level):
            if not isinstance(item, list):
                raise InputError(f"{place(index)}: {shown(item)} stands where a row should")
            if len(item) != size:
                raise InputError(
                    f"{place(index)}: this list has length {len(item)}, but the first has {size}"
                    + (TRIANGLE_ADVICE if is_rows and is_triangle(root) else "")
                )
        if not size:
            raise InputError("there are no numbers between the brackets")
        if len(shape) == _MAX_AXES:
            raise InputError("the brackets are nested too deeply")
        shape.append(size)
        level = [child for item in level for child in item]
    cells = [cell.strip() if isinstance(cell, str) else json.dumps(cell) for cell in level]
    return to_array(cells, place, request).reshape(shape)


def holds_rows(item: str | list[Any]) -> bool:
    """Say whether this is a list of lists."""
    return not isinstance(item, str) and any(isinstance(part, list) for part in item)


def sized(arguments: Items, name: str) -> Items:
    """Return the matrix of a call that has sizes and a list, as in matrix(2, 3, [...])."""
    said = f"line {arguments.line}: {name})"
    lists: list[Items] = [item for item in arguments if not isinstance(item, str)]
    words = [item for item in arguments if isinstance(item, str)]
    matches = [match for word in words if (match := _SIZE.fullmatch(word))]
    if len(lists) != 1 or not lists[0] or len(matches) != len(words):
        raise InputError(f"{said} must hold one list of entries, and at most their ring and sizes")
    (entries,) = lists
    is_nested = holds_rows(entries)
    count = sum(map(len, entries)) if is_nested else len(entries)
    height, width = _sizes(matches, count, "matrix(" if is_nested else name, said)
    if is_nested and len(entries) == height:
        return entries
    if is_nested:
        raise InputError(f"{said} has {len(entries)} rows, which do not fit its sizes")
    is_by_column = entries.is_by_column and not any(match[3] == "T" for match in matches)
    matrix = Items(arguments.line)
    for row in range(height):
        part = slice(row, None, height) if is_by_column else slice(row * width, (row + 1) * width)
        matrix.add(entries.part(part), entries.lines[part][0])
    return matrix


def _sizes(words: list[re.Match[str]], count: int, name: str, said: str) -> tuple[int, int]:
    sizes = {word[1]: int(word[2]) for word in words if word[1]}
    unnamed = [int(word[2]) for word in words if word[2] and not word[1]]
    order = ("ncol", "nrow") if name.startswith("Lattice") else ("nrow", "ncol")
    sizes |= zip([key for key in (*order, "more") if key not in sizes], unnamed, strict=False)
    height = sizes.get("nrow") or count // sizes.get("ncol", 1)
    width = sizes.get("ncol") or count // height
    if height * width != count or "more" in sizes or not re.search("atrix|Lattice", name):
        raise InputError(f"{said} has {count} entries, which do not fit its other arguments")
    if len(sizes) == len(unnamed) == 1 and height != width and name.endswith("Matrix("):
        raise InputError(f"{said} has one size: rows in Sage, but columns in Magma; give both")
    return height, width
