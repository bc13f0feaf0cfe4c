"""Results go to standard output, and notes to standard error."""

from __future__ import annotations

import json
import sys
from collections.abc import Sequence


def note(text: str) -> None:
    """Print a note, warning or error."""
    print(text, file=sys.stderr, flush=True)


def print_json(document: object) -> None:
    """Print strict JSON. The caller turns big and non-finite numbers into strings."""
    print(json.dumps(document, indent=2, allow_nan=False))


def print_table(header: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    """Print aligned columns that are never cut to the terminal's width, so no digit is lost."""
    lines = [[str(cell) for cell in row] for row in (header, *rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        print("  ".join(map(str.ljust, line, widths)).rstrip())
