"""Compile kernels with Numba, cached on disk wherever a folder can be written."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def _compiled(function: Function, **options: Any) -> Function:
    options.update(nogil=True, error_model="numpy")
    try:
        return cast("Function", numba.njit(cache=True, **options)(function))
    except RuntimeError:  # Neither the package's folder nor the user's cache is writable.
        return cast("Function", numba.njit(**options)(function))


def kernel(function: Function) -> Function:
    """Compile `function` on first call. It releases the GIL, so plain threads run it at once."""
    return _compiled(function)


def inlined(function: Function) -> Function:
    """Compile a small `function` into each kernel that calls it."""
    return _compiled(function, inline="always")
