"""Recognise words that give a common factor of the entries, such as "scale factor 10"."""

from __future__ import annotations

import re

_TERM = r"(?:[+-]?(?:\d+(?:[.,]\d+|\.)?|\.\d+)(?:[ed][+-]?\d+)?|sqrt\S+)"
_NUMBER = rf"{_TERM}(?: ?[*/^] ?{_TERM})*"
FACTOR = re.compile(
    r"(?:(?<![a-z])(?:alat|scale|scaling|(?:pre|common |overall )factor|multipl(?:y|ier)|divide"
    r"|denominator|units? of)"
    r"(?:[ _]?(?:factor|all|each|entry|entries|by|is|of))*|\btimes\b|\([x*]|\s[x*](?= ?10\^))"
    rf"[\s:=(]*({_NUMBER})"
)
# Such a constant may be a factor that is still to be applied, or a remark on the vectors.
CONSTANT = re.compile(
    r"(?:\b(?:lattice[ _]?(?:constant|parameter)|celldm\(1\)|acell|factor"
    r"|(?:(?:re)?scaled|multiplied|divided|normali[sz]ed) by)[a-z ()]*?"
    r"|^\W*(?:a0?\s*(?==[^=]*$)|unit(?=\s*[:=]))|(?:basis|matrix|vectors|entries) ?[*/]"
    rf"|(?:^[\s#%!]*|=\s*)(?={_NUMBER}\s*(?:!|times\b|\*(?!\s*\d))))[\s:=]*({_NUMBER})"
)
ONE = re.compile(r"\+?1(?:[.,]0*)?(?:[ed][+-]?0+)?")


def stated_scale(text: str, *patterns: re.Pattern[str]) -> str | None:
    """Return the number that the first matching pattern finds in `text`, unless it is 1."""
    match = next(filter(None, (pattern.search(text.lower()) for pattern in patterns)), None)
    return match[1] if match and not ONE.fullmatch(match[1]) else None
