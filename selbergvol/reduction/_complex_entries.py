"""Recognise a complex entry of any library, without importing that library."""

from __future__ import annotations

import re
from typing import Any

import numpy as np
from flint import acb

from selbergvol.errors import InputError
from selbergvol.reduction._foreign import is_from_pari

NOT_REAL = (
    "an entry must be real here; complex lattices are reduced by lll and lagrange_gauss, "
    "over the ring gaussian or eisenstein"
)
_UNIT = re.compile(r"(?<![a-z_])[ij]\b", re.IGNORECASE)


def complex_parts(item: Any) -> tuple[Any, Any] | None:
    """Return the real and imaginary parts of a complex entry, and None for any other."""
    is_mpc = hasattr(item, "_mpc_") and hasattr(item, "imag")  # SymPy's sums have only the first.
    if is_mpc or isinstance(item, complex | np.complexfloating | acb):
        return item.real, item.imag
    if is_from_pari(item):
        return (item.real(), item.imag()) if item.type() == "t_COMPLEX" else None
    if isinstance(item, str) and _UNIT.search(item):
        from selbergvol._engine.expressions.reals import exact_complex  # SymPy is slow to load.

        try:
            item = exact_complex(_UNIT.sub("i", item), "an entry")
        except InputError:
            return None  # The reader of real entries says where it stands.
    elif not (getattr(item, "is_number", False) and item.is_finite and not item.is_real):
        return None
    real, imaginary = item.as_real_imag()
    return real, imaginary
