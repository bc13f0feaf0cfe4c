"""Read JSON: nested arrays, an object that holds them, or a sequence of such objects."""

from __future__ import annotations

import json
import re
from dataclasses import replace
from typing import Any

from numpy.typing import NDArray

from selbergvol._base.arguments import shown
from selbergvol.errors import InputError
from selbergvol.formats._decoding import tidy
from selbergvol.formats._named import check_scales, check_stamp, choose_name
from selbergvol.formats._nested import nested_array
from selbergvol.formats._request import Request

_OBJECT = re.compile(r"""\s*(?:\[\s*)?\{\s*(?:"[^"\n]*"\s*:|'[^'\n]*'\s*:|\})""")
_COMMENT_LINE = re.compile(r"^[ \t]*(?:#|//).*", re.MULTILINE)
_STRING_OR_LAST_COMMA = re.compile(r'("(?:[^"\\\n]|\\.)*")|,(?=\s*[\]}])')
_SPACE = re.compile(r"\s*")


def has_objects(text: str) -> bool:
    """Say whether the text opens with a JSON object, or with an array of them."""
    return bool(_OBJECT.match(_COMMENT_LINE.sub("", text)))


def read_array(text: str, request: Request) -> NDArray[Any] | None:
    """Read nested arrays quickly, or return None and leave them to the bracket reader."""
    if not re.match(r"\s*\[\s*\[", text):
        return None
    try:
        return nested_array(_DECODER.decode(text), request)
    except (ValueError, RecursionError):  # The bracket reader names the line of a fault.
        return None


def read_objects(text: str, request: Request) -> NDArray[Any]:
    """Return the basis in one object, or the batch in several."""
    text = _COMMENT_LINE.sub("", text)
    if re.search(r",\s*[\]}]", text):
        text = _STRING_OR_LAST_COMMA.sub(r"\1", text)
    documents, position = [], 0
    try:
        while (position := _after_space(text, position)) < len(text):
            document, position = _DECODER.raw_decode(text, position)
            documents.append(document)
        return nested_array(
            _matrix(documents[0] if len(documents) == 1 else documents, request), request
        )
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}: not valid JSON: {error.msg.lower()}") from None
    except RecursionError:
        raise InputError("the brackets are nested too deeply") from None


def _after_space(text: str, position: int) -> int:
    match = _SPACE.match(text, position)
    return match.end() if match else position


def _matrix(value: Any, request: Request, outer: str | None = None) -> list[Any]:
    """Return the nested lists in `value`, which lies within the top-level item `outer`."""
    if isinstance(value, dict):
        check_stamp(value.get, request)
        asked = replace(request, key=None) if outer else request
        name = choose_name(list(value), lambda name: _holds_rows(value[name]), asked)
        check_scales(value, value.get, outer or name, request)
        layout = value.get("vectors")
        if layout in ("rows", "columns") and (layout == "columns") != request.columns:
            advice = "leave out" if request.columns else "say"
            if not request.gram:
                raise InputError(f"it says that its vectors are {layout}; {advice} --columns")
        return _matrix(value[name], request, outer or name)
    if not isinstance(value, list):
        raise InputError(f"{shown(value)} stands where a matrix should")
    if value and all(isinstance(item, dict) for item in value):
        return [_matrix(item, request, outer) for item in value]
    return _tidied(value)


def _tidied(value: list[Any]) -> list[Any]:
    r"""Mend a minus sign that was written as the escape \u2212."""
    return [
        _tidied(item)
        if isinstance(item, list)
        else tidy(item)
        if isinstance(item, str) and not item.isascii()
        else item
        for item in value
    ]


def _holds_rows(value: Any) -> bool:
    if isinstance(value, dict):
        return any(map(_holds_rows, value.values()))
    return isinstance(value, list) and any(
        isinstance(item, list) or _holds_rows(item) for item in value[:1]
    )


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for name, value in pairs:
        if name in found:
            raise InputError(f"the name {shown(name)} occurs twice in one object")
        found[name] = value
    return found


# Numbers stay text, so that the one grammar of entries decides what is exact.
_DECODER = json.JSONDecoder(
    parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=_without_repeats
)
