"""Tables and formulas as HTML, for notebooks. Whatever is not `Markup` is shown as it is typed."""

from __future__ import annotations

import html
import re
from collections.abc import Iterable, Sequence


class Markup(str):
    """HTML that is shown without being escaped again."""


def joined(*pieces: object) -> Markup:
    """Return text and markup in a row."""
    return Markup("".join(each if isinstance(each, Markup) else _text(each) for each in pieces))


def _text(value: object) -> str:
    # A notebook typesets what stands between $ or \( and \), but never across an element.
    return re.sub(r"[$\\]", r"<span>\g<0></span>", html.escape(str(value)))


def formula(latex: str) -> Markup:
    """Return LaTeX for the notebook to typeset."""
    return Markup(rf'<span class="math">\(\displaystyle {html.escape(latex)}\)</span>')


def paragraphs(lines: Iterable[object]) -> Markup:
    """Return a paragraph for each line."""
    return Markup("".join(f"<p>{joined(line)}</p>" for line in lines))


def table_html(
    rows: Iterable[Sequence[object]], *, title: object = "", head: bool = True
) -> Markup:
    """Return a table under a title. Its first row is the heading, or else its first column is."""

    def cell(value: object, is_heading: bool) -> str:
        tag = "th" if is_heading else "td"
        return f'<{tag} style="text-align: left; padding-right: 1em">{joined(value)}</{tag}>'

    lines = (
        "".join(cell(value, (i if head else j) == 0) for j, value in enumerate(row))
        for i, row in enumerate(rows)
    )
    heading = f"<p><strong>{joined(title)}</strong></p>" if title else ""
    return Markup(f"{heading}<table>{''.join(f'<tr>{line}</tr>' for line in lines)}</table>")
