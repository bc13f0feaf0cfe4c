"""Results go to standard output, and notes to standard error."""

from __future__ import annotations

import json
import sys
from collections.abc import Sequence

from selbergvol._base.text_tables import table_text


def note(text: str) -> None:
    """Print a note, warning or error."""
    print(text, file=sys.stderr, flush=True)


def print_json(document: object) -> None:
    """Print strict JSON. The caller turns big and non-finite numbers into strings."""
    print(json.dumps(document, indent=2, allow_nan=False))


def print_table(header: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    """Print rows in aligned columns under a header."""
    print(table_text([header, *rows]))
