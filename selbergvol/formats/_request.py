"""The options of `read_basis`, as they are passed to the reader of each format."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any


@dataclass(frozen=True)
class Request:
    """The checked keyword arguments of `read_basis`, and the common factor that a file states."""

    columns: bool
    gram: bool
    exact: bool
    rows: int | None
    skip: int | None
    decimal: str | None
    key: str | None
    field: str | None  # of the ring, if one was named
    note: Callable[[str], None]
    on_target: Callable[[Any, int], None] = lambda vector, line: None
    scale: Fraction = Fraction(1)

    def is_possible(self, height: int, width: int) -> bool:
        """Say whether a matrix of this shape can hold a basis."""
        if self.gram:
            return height == width
        return width <= height if self.columns else height <= width
