"""Recognise the complex numbers of other libraries, without importing those libraries."""

from __future__ import annotations

from typing import Any

import numpy as np
from flint import acb

NOT_REAL = (
    "an entry must be real here; complex lattices are reduced by lll and lagrange_gauss, "
    "over the ring gaussian or eisenstein"
)


def complex_parts(item: Any) -> tuple[Any, Any] | None:
    """Return the real and imaginary parts of a complex entry, and None for any other."""
    if isinstance(item, complex | np.complexfloating | acb) or hasattr(item, "_mpc_"):
        return item.real, item.imag
    library = type(item).__module__
    if library.startswith("cypari") and item.type() == "t_COMPLEX":
        return item.real(), item.imag()
    if hasattr(item, "as_real_imag") and item.is_number and item.is_finite and not item.is_real:
        real, imaginary = item.as_real_imag()
        return real, imaginary
    return None
