"""What every evaluator shares: exact arguments in, a double or an mpmath number out."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import mpmath
import numpy as np
from flint import acb, arb
from numpy.typing import NDArray

from selbergvol._base.arrays import Doubles
from selbergvol._engine.numbers.balls import BELOW_EVERY_DOUBLE, MAX_BITS, refine
from selbergvol._engine.numbers.doubles import to_double
from selbergvol._engine.numbers.proved_numbers import proved_number, result_bits
from selbergvol.errors import InputError

# A float, a complex or an array of them; with digits, mpmath numbers in their place.
Value: TypeAlias = Any

_LARGEST_EXACT_INTEGER = 2**53
_BITS_TO_TELL_FROM_ONE = 1 << 16


def is_array(value: Any) -> bool:
    """Return whether an argument holds several numbers."""
    if isinstance(value, str | bytes):
        return False
    return isinstance(value, Sequence) or getattr(value, "ndim", 0) > 0


def as_doubles(value: Any) -> Doubles | None:
    """Return the argument as an array of doubles, or None if that could change a number in it."""
    _refuse_masked(value)
    array = np.asarray(value) if hasattr(value, "dtype") else as_objects(value)
    if array.dtype.kind == "f":
        exact = array.dtype.itemsize <= 8
    elif array.dtype.kind in "iu":
        exact = bool(np.all(np.abs(array.astype(float)) < _LARGEST_EXACT_INTEGER))
    else:
        exact = array.dtype == object and all(
            isinstance(item, float) or (type(item) is int and abs(item) < _LARGEST_EXACT_INTEGER)
            for item in array.flat
        )
    return array.astype(np.float64, copy=False) if exact else None


def broadcast(*arrays: NDArray[Any]) -> Sequence[NDArray[Any]]:
    """Broadcast arrays against each other, with the package's error if they do not fit."""
    try:
        return np.broadcast_arrays(*arrays)
    except ValueError:
        shapes = " and ".join(str(array.shape) for array in arrays)
        raise InputError(f"the shapes {shapes} cannot be broadcast together") from None


def elementwise(function: Callable[..., Value], *arguments: Any, digits: int | None) -> Value:
    """Apply a scalar `function` over broadcast arguments, whose elements keep their types."""
    if not any(map(is_array, arguments)):
        return function(*arguments)
    arrays = broadcast(*map(as_objects, arguments))
    result = np.empty(arrays[0].shape, dtype=object)
    for index in np.ndindex(result.shape):
        result[index] = function(*(array[index] for array in arrays))
    return narrowed(result, digits)


def narrowed(values: NDArray[np.object_], digits: int | None) -> NDArray[Any]:
    """Return an object array of results in the type that the caller gets."""
    if digits is not None:
        return values
    return values.astype(complex if complex in map(type, values.flat) else float)


def rounded(
    enclosure: Callable[[], arb],
    *,
    digits: int | None,
    log: bool,
    lost_bits: int = 0,
    max_bits: int = MAX_BITS,
) -> Value:
    """Return the non-negative number that `enclosure` holds, or its logarithm, proved.

    `lost_bits` is a guess at the cancellation, which saves the attempts that would fail.
    """
    bits, vanishes = result_bits(digits), False
    start = bits + 32 + lost_bits
    if log:  # The logarithm of an inexact 1 never becomes tight, so give up long before the cap.
        max_bits = min(max_bits, 4 * start + _BITS_TO_TELL_FROM_ONE)

    def logarithm() -> arb:
        nonlocal vanishes
        ball = enclosure()
        vanishes = ball.is_zero()
        if vanishes or (digits is None and abs(ball - 1) < BELOW_EVERY_DOUBLE):
            return arb(0)
        return ball.log()

    ball = refine(logarithm if log else enclosure, bits, start=start, max_bits=max_bits)
    if vanishes:
        return zero(digits=digits, log=log)
    return as_value(ball, digits)


def as_value(ball: arb | acb, digits: int | None, *, has_log: bool = True) -> Value:
    """Return a tight ball as a double, or as an mpmath number that keeps its `digits`."""
    if digits is not None:
        return proved_number(ball, digits)
    if isinstance(ball, acb):
        return complex(*(to_double(part, has_log=has_log) for part in (ball.real, ball.imag)))
    return to_double(ball, has_log=has_log)


def zero(*, digits: int | None, log: bool) -> Value:
    """Return an exact zero, or its logarithm, in the type that `rounded` would."""
    if log:
        return -math.inf if digits is None else mpmath.ninf
    return as_value(arb(0), digits)


def _refuse_masked(value: Any) -> None:
    if isinstance(value, np.ma.MaskedArray) and np.ma.is_masked(value):
        raise InputError("masked values have no result; fill or drop them first")


def as_objects(value: Any) -> NDArray[np.object_]:
    """Return an argument as an array whose elements keep their types."""
    _refuse_masked(value)
    try:
        array = np.array(value, dtype=object)
    except ValueError:
        raise InputError("the array of arguments is ragged") from None
    if array.size and is_array(array.flat[0]):
        raise InputError("the array of arguments is ragged")
    return array
