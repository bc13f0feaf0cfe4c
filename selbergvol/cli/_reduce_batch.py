"""Reduce a large batch a part at a time, when only its vectors are to be written."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from selbergvol.errors import InputError
from selbergvol.reduction import Summary

_BASES_PER_PART = 2**15


def in_parts(
    job: Callable[[NDArray[Any]], Summary], given: NDArray[Any], tell: Callable[[Summary], None]
) -> Summary:
    """Return a summary in which only the input and the vectors are those of the whole batch.

    `tell` gets the part that is most sensitive to rounding.
    """
    worst, largest, vectors = None, -1.0, []
    is_large = given.ndim == 3 and len(given) > _BASES_PER_PART
    try:
        for start in range(0, len(given) * is_large, _BASES_PER_PART):
            part = job(given[start : start + _BASES_PER_PART])
            vectors.append(part.vectors)
            if (sensitivity := part.sensitivity()) > largest:
                worst, largest = part, sensitivity
    except InputError:
        worst = None  # The whole batch names a faulty basis by its index in the file.
    if worst is None or len({array.shape[1:] for array in vectors}) > 1:
        tell(whole := job(given))
        return whole
    tell(worst)
    return replace(worst, given=given, vectors=np.concatenate(vectors))
