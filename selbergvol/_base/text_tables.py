"""Plain-text tables."""

from __future__ import annotations

from collections.abc import Sequence


def table_text(rows: Sequence[Sequence[object]], *, right: bool = False) -> str:
    """Return aligned columns that are never cut to the terminal's width, so no digit is lost."""
    lines = [[str(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    justify = str.rjust if right else str.ljust
    return "\n".join("  ".join(map(justify, line, widths)).rstrip() for line in lines)
