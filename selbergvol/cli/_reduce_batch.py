"""Reduce a large batch, and go through its result, a part at a time to save memory."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import fields, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from selbergvol.errors import InputError
from selbergvol.reduction import Summary

_BASES_PER_PART = 2**15
_ENTRIES_PER_SLICE = 2**14

Array = NDArray[Any]


def in_parts(job: Callable[[Array], Summary], given: Array) -> Summary:
    """Return ``job(given)``, without the working copies that one call would make."""
    if given.ndim == 2 or len(given) <= _BASES_PER_PART:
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
        return job(given)  # The whole batch names a faulty basis by its index in the file.
    return replace(part, **whole)


def slices(result: Summary) -> Iterator[Summary]:
    """Cut a batch along its first axis, so that lengths, cosines and text are never held whole."""
    if result.given.ndim == 2:
        yield result
        return
    step = 1 + _ENTRIES_PER_SLICE // result.vectors[0].size
    for start in range(0, len(result.given), step):
        cut: dict[str, Any] = {k: x[start : start + step] for k, x in _arrays(result).items()}
        yield replace(result, **cut)


def _arrays(result: Summary) -> dict[str, Array]:
    values = {field.name: getattr(result, field.name) for field in fields(result)}
    return {name: value for name, value in values.items() if isinstance(value, np.ndarray)}
