"""Rewrite the matrix syntax of R, Julia, GP, Magma and LaTeX as plain tables or brackets.

Each entry stays on its line, so that error messages give the right line number.
"""

from __future__ import annotations

import re

from selbergvol._base.arguments import shown
from selbergvol.errors import InputError

Rewrites = list[tuple[re.Pattern[str], str]]


def compiled(*rules: tuple[str, str]) -> Rewrites:
    """Return pairs of a pattern and its replacement, ready for `rewritten`."""
    return [(re.compile(pattern, re.MULTILINE), replacement) for pattern, replacement in rules]


def rewritten(text: str, rules: Rewrites) -> str:
    """Apply each rule in turn."""
    for pattern, replacement in rules:
        text = pattern.sub(replacement, text)
    return text


_GENERAL = compiled(
    (r"^```\w*[ \t]*$", ""),  # Markdown
    (r"^[ \t]*Standard scalar product[ \t]*$", ""),  # Sage, in place of an inner product matrix
    (r"^[ \t]*\[,1\](?:[ \t]+\[,\d+\])*[ \t]*$|^[ \t]*\[\d+,\](?=[ \t]+[-\d.])", ""),  # R's margins
    (r"//(?<=\d//)(?=-?\d)", "/"),  # Julia's fractions
    (r"(?:Big(?:Int|Float)|Int\d*|Float\d+|ComplexF\d+|(?:Rational|Complex)\{\w+\})(?=\[)", ""),
    (r"[RK]?MatrixSpace(\([\w(), ]*)\) *! *\\?(\[[^\[\]]*\])", r"Matrix\1, \2)"),  # Magma
    (r"√(\d+(?![\d.])|\([\d/]+\))", r"sqrt(\1)"),
)
_GP_BRACES = re.compile(r"\{(\s*(?:\w+\s*=\s*)?(?:Mat\()?\[[^\[\]{}]*\]\)?[\s;]*)\}")
_ENVIRONMENT = re.compile(
    r"\\begin\{((?:[pbB]?(?:small)?matrix|array)\*?)\}(?:\[[lcr]\])?(?:\{[lcr| ]+\})?"
    r"(.*?)\\end\{\1\}",
    re.DOTALL,
)
_LAYOUT = compiled(
    (r"(?<!\\)%.*|\\(?:left|right)[()\[\].]|(?<!\\)\\[\[\]()]|\$", ""),
    (r"\\(?:math(?:bf|rm|sf|cal)|boldsymbol|bm)\{([A-Za-z])\}(?=[\w{}]* *&?=)", r"\1"),
    (r"\b([A-Za-z])_\{(\w+)\}(?= *&?=)", r"\1_\2"),
    (r"&(?= *=)", ""),
    (r"\\(?:begin|end)\{(?:equation|align|displaymath)\*?\}|\\displaystyle", ""),
)
_ARGUMENT = r" *(?:\{([^{}]*)\}|(\d))"
_MATH = compiled(
    (r"\\\\(?:\[[\w.]+\])?|\\cr\b", ";"),
    (r"\\[,;:! ]|~|\\hline|\\h?phantom\{[^{}]*\}", ""),
    (r" *\\(?:cdot|times)(?![a-z]) *", "*"),
    (r"\\pi\b", " pi"),
    (r"\\mathrm\{i\}", "i"),
    (rf"\\sqrt{_ARGUMENT}", r" sqrt⟨\1\2⟩"),
    (r"\\[dt]?frac *(?:\{(-?\d+)\}|(\d)) *(?:\{(\d+)\}|(\d))", r"⟨\1\2/\3\4⟩"),
    (rf"\\[dt]?frac{_ARGUMENT}{_ARGUMENT}", r"⟨⟨\1\2⟩/⟨\3\4⟩⟩"),
    (r"\^\{([+-]?\d+)\}", r"^\1"),
    ("&", ","),
)
_FACTOR = re.compile(
    r"(?:\\(?:[dt]?frac|sqrt|pi|cdot|times)\b[^=\n]*|(?<![\w^{])[\d.]+|-|(?<==) *[^\s=]+)\s*\Z"
)


def respelled(text: str) -> str:
    """Return the text with only the marks that the readers of tables and brackets know."""
    text = without_gp_braces(rewritten(text, _GENERAL))
    if wrapped := re.search(r"\[,\d+\]", text):
        line = text.count("\n", 0, wrapped.start()) + 1
        raise InputError(f"line {line}: R has wrapped the columns; print them with a larger width")
    if not _ENVIRONMENT.search(text):
        return text
    return _ENVIRONMENT.sub(_latex_matrix, rewritten(text, _LAYOUT)).rstrip(" \n.,")


def without_gp_braces(text: str) -> str:
    """Drop the braces round one matrix, which only group lines. A comment inside hides them."""
    return _GP_BRACES.sub(r"\1", text)


def _latex_matrix(match: re.Match[str]) -> str:
    before, body = match.string[: match.start()], match[2]
    if factor := _FACTOR.search(before[-200:]):
        line = before.rstrip().count("\n") + 1
        raise InputError(
            f"line {line}: {shown(factor[0].strip())} is a scale; multiply the entries by it"
        )
    if re.search(r"\\end\{\w+\*?\}[ \t]*\n?[ \t]*\Z", before[-200:]):
        line = before.count("\n") + 1
        raise InputError(
            f"line {line}: matrices side by side are a product; multiply them, "
            "or put a blank line between the bases of a batch"
        )
    if mark := re.search(r"(?<!\\)[,;]", body):
        line = match.string.count("\n", 0, match.start(2) + mark.start()) + 1
        raise InputError(f"line {line}: {mark[0]!r} stands inside an entry; use decimal points")
    for _ in range(4):  # Fractions and roots hold one another.
        body = rewritten(body, _MATH)
    rows = [f"[{row}]" if row.strip() else row for row in body.split(";")]
    return "[" + " ".join(rows) + "]"
