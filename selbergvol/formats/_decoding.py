"""Decode a text file, and normalise its Unicode digits, signs, spaces and line ends."""

from __future__ import annotations

import codecs
import re

from selbergvol.errors import InputError

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)

NO_BREAK_SPACE = "\xa0"

# Unicode normalisation is no use here: it turns 10³ into 103.
_SPELLINGS: dict[int, str | None] = {
    **{code: chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)},  # full-width ASCII
    **dict.fromkeys(map(ord, "\u2010\u2011\u2012\u2013\u2014\u2212\ufe63"), "-"),
    **dict.fromkeys(map(ord, "\u2007\u2009\u202f"), NO_BREAK_SPACE),
    **dict.fromkeys(map(ord, "\u2002\u2003\u3000"), " "),
    **dict.fromkeys(map(ord, "\u201c\u201d\u201e"), '"'),
    **dict.fromkeys(map(ord, "\u2018\u2019"), "'"),
    **dict.fromkeys(map(ord, "\r\f\v\x85\u2028\u2029"), "\n"),
    **dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060")),  # invisible
    ord("\N{MULTIPLICATION SIGN}"): "*",
    ord("\N{FRACTION SLASH}"): "/",
}


def decode(data: bytes) -> str:
    """Return the text of a file in UTF-8, UTF-16, UTF-32 or a one-byte code page."""
    declared = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    encoding = declared or _wide_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding not in (None, "utf-8"):
            raise InputError(
                f"this is not text, or it is damaged {encoding.upper()} (byte {error.start})"
            ) from None
        # Code pages agree on digits. A wrong guess can spoil a title, or make a number unreadable.
        text = data.decode(encoding or "cp1252", errors="replace")
    text = tidy(text)
    if re.search(r"[\x00-\x08]", text):
        raise InputError("this is a binary file, but neither .npy nor .npz")
    return text


def tidy(text: str) -> str:
    """Return `text` with typographic characters and line ends in their ASCII form."""
    text = re.sub(r"\x1b\[[\d;]*m", "", text)  # a terminal's colours
    return re.sub(r"\r+\n", "\n", text).translate(_SPELLINGS).rstrip("\x1a")


def _wide_encoding(data: bytes) -> str | None:
    """Recognise UTF-16 with no mark, by the zero half of its ASCII characters."""
    even, odd = data[:4096:2].count(0), data[1:4096:2].count(0)
    if max(even, odd) > max(4 * min(even, odd), min(len(data), 4096) // 8):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None
