"""Results go to standard output, and notes to standard error."""

from __future__ import annotations

import json
import re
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


def print_latex_table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    """Print a ``tabular``. The header is LaTeX, and each cell a number, a radius or a dash."""
    lines = [" & ".join(header), *(" & ".join(map(_latex_cell, row)) for row in rows)]
    print(rf"\begin{{tabular}}{{{'r' * len(header)}}}")
    print(lines[0] + r" \\ \hline", *(line + r" \\" for line in lines[1:]), sep="\n")
    print(r"\end{tabular}")


def _latex_cell(text: str) -> str:
    if text == "-":
        return "--"
    if number := re.fullmatch(r"(-?[0-9.]+)(?:[eE]\+?(-?[0-9]+))?", text):
        return rf"${number[1]} \times 10^{{{int(number[2])}}}$" if number[2] else f"${text}$"
    import sympy as sp

    from selbergvol._engine.expressions.reals import exact_real

    return f"${sp.latex(exact_real(text, 'a number'))}$"
