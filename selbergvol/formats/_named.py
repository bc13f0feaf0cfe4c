"""Choose the basis among the named items of a JSON object or an .npz archive."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from selbergvol._base.arguments import shown
from selbergvol.errors import InputError
from selbergvol.formats._request import Request
from selbergvol.formats._scales import CONSTANT, FACTOR, ONE, stated_scale

_KNOWN_VERSION = "1"
_BASIS_NAMES = ("basis", "bases", "matrices", "matrix", "lattice", "cell")
_OTHER_CONTENTS = {
    "gram": "a Gram matrix; say --gram",
    "singular_values": "singular values, not bases",
    "log_singular_values": "singular values, not bases",
}


def check_stamp(item: Callable[[str], object], request: Request) -> None:
    """Check the format version of a file of this package; `item` looks up a name, or gives None."""
    format, version = str(item("format")), str(item("version"))
    if not format.startswith("selbergvol-"):
        return
    if version != _KNOWN_VERSION:
        raise InputError(
            f"it is version {shown(version)} of {shown(format)}, and this release "
            f"reads version {_KNOWN_VERSION}"
        )
    note_field(str(item("field")), request)
    if str(item("ring")) == "eisenstein":
        request.note(
            "it was reduced over Z[omega], and is that lattice only with --ring eisenstein"
        )


def note_field(field: str, request: Request) -> None:
    """Note that quaternion matrices are read as complex ones."""
    if field == "quaternion":
        request.note("its quaternion matrices are read as complex ones of twice the size")


def choose_name(names: Sequence[str], is_matrix: Callable[[str], bool], request: Request) -> str:
    """Return the name that the caller gave, or the only one that can be meant."""
    listed = shown(", ".join(names), 100).strip("'") or "nothing"
    if request.key is not None:
        if request.key not in names:
            raise InputError(f"it has no item {shown(request.key)}; it holds {listed}")
        return request.key
    usual = [name for name in names if name.lower() in _BASIS_NAMES]
    if request.gram:
        if "gram" in names:
            return "gram"
        if any(name.lower() in ("basis", "bases") for name in usual):
            raise InputError("it holds a basis, not a Gram matrix; leave out --gram, or give --key")
    candidates = usual or [name for name in names if is_matrix(name)]
    if sorted(candidates) == ["cosines", "gram", "transform"]:  # The report of ``reduce --gram``.
        candidates = ["gram"]
    if len(candidates) != 1:
        raise InputError(f"say with --key which item is the basis; it holds {listed}")
    (name,) = candidates
    if name in _OTHER_CONTENTS:
        raise InputError(f"it holds {_OTHER_CONTENTS[name]}")
    if not usual and len(names) > 1:
        request.note(f"the item {shown(name)} is read")
    return name


def check_scales(
    names: Iterable[str], item: Callable[[str], Any], key: str, request: Request
) -> None:
    """Refuse an item that gives a scale, as a title would be, unless the basis was named."""
    for name in names:
        # Here the name alone decides, and "times" are not factors.
        if name.lower() == "times" or not stated_scale(f"{name}: 2", FACTOR, CONSTANT):
            continue
        values = item(name)
        for value in map(str, values if isinstance(values, list) else [values]):
            if ONE.fullmatch(value.lower()):
                continue
            said = f"the item {shown(name)} gives the scale {shown(value)}"
            if request.key is None and re.search(r"\d|\bpi\b", value.lower()):
                raise InputError(
                    f"{said}; multiply the entries by it and remove the item, or say "
                    f"--key {key} to take them as they stand"
                )
            request.note(f"{said}, which is not applied")
