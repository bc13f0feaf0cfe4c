"""Decide whether the rows of a text file are one basis or many."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from selbergvol.errors import InputError
from selbergvol.formats._request import Request


def shape_of_rows(
    lines: ArrayLike, comments: ArrayLike, width: int, request: Request
) -> tuple[int, ...]:
    """Return the shape of rows on the given `lines`, given the lines that are comments."""
    numbers = np.asarray(lines)
    height = len(numbers)
    if request.rows is not None:
        return (height, width)
    gaps = np.flatnonzero(np.diff(numbers) > 1) + 1
    if len(gaps) == height - 1 > 0 and not request.is_possible(height, width):
        gaps = _strong_gaps(numbers, comments)  # The file is double-spaced.
    sizes = np.diff(gaps, prepend=0, append=height)
    largest = int(sizes.max())
    if len(sizes) == 1 or largest == 1:
        return (height, width)
    is_even = sizes.min() == largest
    if is_even and largest == width:
        return (len(sizes), largest, width)
    is_one = request.is_possible(height, width)
    if is_one and request.is_possible(largest, width) and (is_even or request.columns):
        raise InputError(
            f"line {numbers[gaps[0]]}: the gap above may start a new basis or not; say "
            f"--rows {height} for one basis, or --rows {largest} for several"
        )
    if is_one:
        request.note(f"the rows above and below line {numbers[gaps[0]] - 1} are read as one basis")
        return (height, width)
    if is_even:
        return (len(sizes), largest, width)
    usual = sizes[np.bincount(sizes)[sizes].argmax()]
    odd = (sizes != usual).argmax()
    raise InputError(
        f"line {numbers[sizes[:odd].sum()]}: the basis that starts here has {sizes[odd]} rows, and "
        f"another has {usual}; if the gaps mean nothing, say how many each has with --rows"
    )


def _strong_gaps(numbers: NDArray[Any], comments: ArrayLike) -> NDArray[Any]:
    """Return the gaps that hold a comment, or are wider than the narrowest."""
    steps = np.diff(numbers)
    has_comment = np.diff(np.searchsorted(comments, numbers)) > 0
    return np.flatnonzero((steps > steps.min()) | has_comment) + 1
