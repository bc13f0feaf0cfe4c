"""Plain-text tables."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any


def table_text(rows: Sequence[Sequence[object]]) -> str:
    """Return aligned columns that are never cut to the terminal's width, so no digit is lost."""
    lines = [[str(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return "\n".join("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines)


def right_aligned(cells: Any) -> Any:
    """Pad a stack of matrices of strings, so that the columns of each are aligned."""
    import numpy as np  # The command line starts without it.

    texts = cells.ravel().tolist()
    lengths = np.fromiter(map(len, texts), np.int64, cells.size).reshape(cells.shape)
    widths = np.broadcast_to(lengths.max(axis=-2, keepdims=True), cells.shape)
    padded = map(str.rjust, texts, widths.ravel().tolist())
    return np.fromiter(padded, object, cells.size).reshape(cells.shape)
