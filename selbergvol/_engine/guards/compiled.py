"""Let ``numba.njit`` compile a lambdified formula: it calls back for the proved values."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from numba import types
from numba.core.registry import cpu_target
from numba.extending import overload


def numba_type(formula: Any) -> Any:
    """Return the type of a function that Numba can call, and that gives the formula's values."""

    def call(*arguments: Any) -> Any:
        return formula(*arguments)

    def implementation(*arguments):  # type: ignore[no-untyped-def]  # Numba compares signatures.
        kinds = [getattr(kind, "dtype", kind) for kind in arguments]
        is_complex = formula.is_complex or any(isinstance(kind, types.Complex) for kind in kinds)
        scalar = types.complex128 if is_complex else types.float64
        dimensions = max((getattr(kind, "ndim", 0) for kind in arguments), default=0)
        result = types.Array(scalar, dimensions, "C") if dimensions else scalar
        return _in_object_mode(call, result, np.ascontiguousarray if dimensions else _same)

    overload(call)(implementation)
    cpu_target.typing_context.refresh()
    return cpu_target.typing_context.resolve_value_type(call)


def _same(value: Any) -> Any:
    return value


def _in_object_mode(call: Callable[..., Any], result: Any, convert: Callable[..., Any]) -> Any:
    def compiled(*arguments):  # type: ignore[no-untyped-def]
        with numba.objmode(value=result):
            value = convert(call(*arguments))
        return value

    return compiled
