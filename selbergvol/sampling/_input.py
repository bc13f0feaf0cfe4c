"""Arrays of singular values that a user hands in."""

from __future__ import annotations

from typing import Any

import numpy as np

from selbergvol._base.arrays import Doubles
from selbergvol.errors import InputError, InputTypeError


def finite_values(values: Any, name: str) -> Doubles:
    """Return an array of finite real numbers as doubles."""
    if np.ma.is_masked(values):
        raise InputError(f"{name} must have no masked entries")
    try:
        array = np.asarray(values)
    except ValueError:
        raise InputError(f"the rows of {name} must have equal lengths") from None
    try:
        if array.dtype.kind not in "iufO":
            raise TypeError
        array = array.astype(np.float64, copy=False)
    except (TypeError, ValueError, OverflowError):
        raise InputTypeError(f"{name} must be an array of real numbers") from None
    if not np.isfinite(array).all():
        raise InputError(f"{name} must be finite")
    return array


def positive_values(values: Any, name: str) -> Doubles:
    """Return an array of positive finite numbers as doubles."""
    array = finite_values(values, name)
    if (array <= 0).any():
        raise InputError(f"{name} must be positive")
    return array
