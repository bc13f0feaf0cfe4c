"""What other parts use of `formats`, beside its public names."""

from selbergvol.formats._numbers import simplest
from selbergvol.formats._read import read_contents
from selbergvol.formats._samples import checked_stream, write_stream
from selbergvol.formats._write import (
    BINARY_FORMATS,
    choose_format,
    json_text,
    number_text,
)

__all__ = [
    "BINARY_FORMATS",
    "checked_stream",
    "choose_format",
    "json_text",
    "number_text",
    "read_contents",
    "simplest",
    "write_stream",
]
