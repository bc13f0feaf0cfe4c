"""Decide whether the rows of a text file are one basis or many."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from selbergvol.errors import InputError
from selbergvol.formats._request import Request


def shape_of_rows(
    numbers: Sequence[int], comments: Sequence[int], width: int, request: Request
) -> tuple[int, ...]:
    """Return the shape of rows on the lines `numbers`, given the lines that are comments."""
    height = len(numbers)
    if request.rows is not None:
        return (height, width)
    gaps = [row for row in range(1, height) if numbers[row] > numbers[row - 1] + 1]
    sizes = _sizes(gaps, height)
    if max(sizes) == 1 and not request.is_possible(height, width):
        gaps = _strong_gaps(numbers, gaps, comments)  # The file is double-spaced.
        sizes = _sizes(gaps, height)
    if len(sizes) == 1 or max(sizes) == 1:
        return (height, width)
    usual = Counter(sizes).most_common(1)[0][0]
    is_even = min(sizes) == max(sizes)
    if is_even and usual == width:
        return (len(sizes), usual, width)
    is_one = request.is_possible(height, width)
    is_many = request.is_possible(max(sizes), width)
    if is_one and is_many and (is_even or request.columns):
        raise InputError(
            f"line {numbers[gaps[0]]}: the gap above may start a new basis or not; say "
            f"--rows {height} for one basis, or --rows {max(sizes)} for several"
        )
    if is_one:
        request.note(f"the rows above and below line {numbers[gaps[0]] - 1} are read as one basis")
        return (height, width)
    if is_even:
        return (len(sizes), usual, width)
    start, size = next(pair for pair in zip([0, *gaps], sizes, strict=True) if pair[1] != usual)
    raise InputError(
        f"line {numbers[start]}: the basis that starts here has {size} rows, and another has "
        f"{usual}; if the gaps mean nothing, say how many each has with --rows"
    )


def _sizes(gaps: list[int], height: int) -> list[int]:
    return [end - start for start, end in pairwise([0, *gaps, height])]


def _strong_gaps(numbers: Sequence[int], gaps: list[int], comments: Sequence[int]) -> list[int]:
    """Return the gaps that hold a comment, or are wider than the narrowest."""
    marked = set(comments)
    narrowest = min((numbers[row] - numbers[row - 1] for row in gaps), default=0)
    return [
        row
        for row in gaps
        if numbers[row] - numbers[row - 1] > narrowest
        or not marked.isdisjoint(range(numbers[row - 1], numbers[row]))
    ]
