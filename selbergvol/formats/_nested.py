"""Check that nested lists of entries are rectangular, and turn them into an array."""

from __future__ import annotations

import json
from typing import Any

import numpy as np
from numpy.typing import NDArray

from selbergvol._base.arguments import shown
from selbergvol.errors import InputError
from selbergvol.formats._numbers import to_array
from selbergvol.formats._request import Request

_MAX_AXES = 32


class Items(list[Any]):
    """A list that knows the line on which it opens, and the line of each item."""

    def __init__(self, line: int) -> None:
        super().__init__()
        self.line = line
        self.lines: list[int] = []

    def add(self, item: str | Items, line: int) -> None:
        """Append `item`, found on `line`."""
        self.append(item)
        self.lines.append(line)


def nested_array(root: list[Any], request: Request) -> NDArray[Any]:
    """Return the array of nested lists whose leaves are the text of numbers."""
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
                )
        if not size:
            raise InputError("there are no numbers between the brackets")
        if len(shape) == _MAX_AXES:
            raise InputError("the brackets are nested too deeply")
        shape.append(size)
        level = [child for item in level for child in item]
    cells = [cell.strip() if isinstance(cell, str) else json.dumps(cell) for cell in level]
    return to_array(cells, place, request).reshape(shape)
