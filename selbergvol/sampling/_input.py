"""Arrays of singular values or matrices that a user hands in."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from selbergvol._base.arrays import Doubles
from selbergvol.errors import InputError, InputTypeError


def finite_values(values: Any, name: str, *, imaginary: bool = False) -> NDArray[Any]:
    """Return an array of finite numbers as doubles, which with `imaginary` may be complex."""
    if np.ma.is_masked(values):
        raise InputError(f"{name} must have no masked entries")
    try:
        array = np.asarray(values)
    except ValueError:
        raise InputError(f"the rows of {name} must have equal lengths") from None
    try:
        if array.dtype.kind not in "iufO" + "c" * imaginary:
            raise TypeError
        array = array.astype(complex if array.dtype.kind == "c" else float, copy=False)
    except (TypeError, ValueError, OverflowError):
        kind = "real or complex" if imaginary else "real"
        raise InputTypeError(f"{name} must be an array of {kind} numbers") from None
    if not np.isfinite(array).all():
        raise InputError(f"{name} must be finite")
    return array


def positive_values(values: Any, name: str) -> Doubles:
    """Return an array of positive finite numbers as doubles."""
    array = finite_values(values, name)
    if (array <= 0).any():
        raise InputError(f"{name} must be positive")
    return array
