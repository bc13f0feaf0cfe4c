"""Work on a large batch a part at a time, so that the working copies stay small."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import fields, replace
from fractions import Fraction
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from selbergvol.errors import InputError

_BASES_PER_PART = 2**15
_ENTRIES_PER_SLICE = 2**14

Result = TypeVar("Result", bound=Any)  # a `Summary`


def in_parts(job: Callable[[Any], Result], given: Any) -> Result:
    """Return ``job(given)``, joined from the results for parts if `given` is a large array."""
    is_large = type(given) is np.ndarray and given.ndim > 2 and len(given) > _BASES_PER_PART
    # One float among objects makes the whole batch one of floats, which a part cannot know.
    if not is_large or (given.dtype == object and set(map(type, given.flat)) - {int, Fraction}):
        return job(given)
    whole: dict[str, Any] = {}
    try:
        for start in range(0, len(given), _BASES_PER_PART):
            place = slice(start, start + _BASES_PER_PART)
            part = job(given[place])
            for name, array in _arrays(part).items():
                if name == "given" and array.dtype == given.dtype:
                    whole[name] = given
                    continue
                if name not in whole:
                    whole[name] = np.zeros((len(given), *array.shape[1:]), array.dtype)
                if whole[name].shape[1:] != array.shape[1:]:
                    raise InputError("the lattices differ in rank")
                whole[name] = whole[name].astype(np.result_type(whole[name], array), copy=False)
                whole[name][place] = array
    except InputError:
        return job(given)  # The whole batch names a faulty basis by its index there.
    return replace(part, **whole)


def slices(result: Result) -> Iterator[Result]:
    """Cut a batch along its first axis, so that lengths, cosines and text are never held whole."""
    if result.given.ndim == 2:
        yield result
        return
    step = 1 + _ENTRIES_PER_SLICE // result.vectors[0].size
    for start in range(0, len(result.given), step):
        cut: dict[str, Any] = {k: x[start : start + step] for k, x in _arrays(result).items()}
        yield replace(result, **cut)


def _arrays(result: Any) -> dict[str, NDArray[Any]]:
    values = {field.name: getattr(result, field.name) for field in fields(result)}
    return {name: value for name, value in values.items() if isinstance(value, np.ndarray)}
