"""Choose the basis among the named items of a JSON object or an .npz archive."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from selbergvol._base.arguments import shown
from selbergvol.errors import InputError
from selbergvol.formats._request import Request

_KNOWN_VERSION = "1"
_BASIS_NAMES = ("basis", "bases", "matrices", "matrix", "lattice", "cell")
_OTHER_CONTENTS = {
    "gram": "a Gram matrix; say --gram",
    "singular_values": "singular values, not bases",
    "log_singular_values": "singular values, not bases",
}


def check_version(format: object, version: object) -> None:
    """Refuse a file that a later release of this package wrote in a layout of its own."""
    if str(format).startswith("selbergvol-") and str(version) != _KNOWN_VERSION:
        raise InputError(
            f"it is version {shown(str(version))} of {shown(str(format))}, and this release "
            f"reads version {_KNOWN_VERSION}"
        )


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
    if len(candidates) != 1:
        raise InputError(f"say with --key which item is the basis; it holds {listed}")
    (name,) = candidates
    if name in _OTHER_CONTENTS:
        raise InputError(f"it holds {_OTHER_CONTENTS[name]}")
    for scale in {"scale", "scale_factor", "scaling", "alat"}.intersection(names):
        request.note(f"the item {shown(scale)} may be a scale, and none is applied")
    if not usual and len(names) > 1:
        request.note(f"the item {shown(name)} is read")
    return name
