"""Exactly uniform points of Z^d in a Euclidean ball of any size.

Each axis is cut into a few dozen cells. A table of integers chooses one cell on each axis, all
choices that can meet the ball being equally likely, and random bits choose a point in the cells.
"""

from __future__ import annotations

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from selbergvol.counting._workspace import Integers

_CELL_BITS = 6
_BUDGET = 512  # The squared radius is cut into this many levels.
_WEIGHT_BITS = 40
_WORD_BITS = 62


class _Axis(NamedTuple):
    """Integer weights of one axis's cells, for each squared radius (budget) that is left.

    A uniform integer, the ticket, picks a cell. A ticket past all the cells is blank, and rejected.
    """

    tickets: Integers  # how many there are, by budget
    ends: Integers  # the running totals of the shares, by budget and cell, in one increasing list


class _Cells(NamedTuple):
    bits: int  # A cell holds 2**bits integers.
    places: Integers  # Its least integer is its place times that.
    costs: Integers  # in levels, rounded down from its least square
    budget: int
    axes: list[_Axis]


@lru_cache(maxsize=4)
def _cells(dimension: int, square: int) -> _Cells:
    radius, budget = math.isqrt(square), min(square, _BUDGET)
    bits = max(0, radius.bit_length() - _CELL_BITS)
    places = range(-radius >> bits, (radius >> bits) + 1)
    nearest = (max(place << bits, 1 - (place + 1 << bits)) for place in places)
    costs = np.array([x * x * budget // square for x in nearest], np.int64)
    budgets = np.arange(budget + 1, dtype=np.int64)[:, None]
    weights, axes = np.ones(budget + 1, np.int64), []
    for _ in range(dimension):
        ends = np.where(costs <= budgets, weights[budgets - costs], 0).cumsum(axis=1)
        # Rounding up keeps the weights in a word, and the blanks that it adds keep them exact.
        shift = max(0, int(ends[-1, -1]).bit_length() - _WEIGHT_BITS)
        weights = -(-ends[:, -1] >> shift)
        axes.append(_Axis(weights << shift, (ends + _first_ticket(budgets)).ravel()))
    return _Cells(bits, np.array(places, np.int64), costs, budget, axes[::-1])


def _first_ticket(budgets: Integers) -> Integers:
    return budgets << (_WEIGHT_BITS + _CELL_BITS + 2)


def _drawn_places(cells: _Cells, count: int, rng: np.random.Generator) -> Integers:
    """Return the cells of `count` points, without those whose draw was rejected."""
    chosen, width = np.empty((len(cells.axes), count), np.int64), len(cells.places)
    budgets, has_blank = np.full(count, cells.budget, np.int64), np.zeros(count, np.bool_)
    for axis, row in zip(cells.axes, chosen, strict=True):
        tickets = rng.integers(axis.tickets[budgets]) + _first_ticket(budgets)
        row[:] = axis.ends.searchsorted(tickets, "right") - budgets * width
        has_blank |= row == width
        row[has_blank] = -cells.places[0]  # The cell of 0 costs nothing.
        budgets -= cells.costs[row]
    return cells.places[chosen.T[~has_blank]]


def _random_bits(bits: int, shape: tuple[int, ...], rng: np.random.Generator) -> NDArray[Any]:
    if bits <= _WORD_BITS:
        return rng.integers(1 << bits, size=shape)
    length, spare = -(-bits // 8), -bits % 8
    words = np.frombuffer(rng.bytes(math.prod(shape) * length), f"V{length}").tolist()
    numbers = [int.from_bytes(word, "little") >> spare for word in words]
    return np.array(numbers, object).reshape(shape)


def type_for(largest: int) -> type[Any]:
    """Return int64 if that holds every integer up to this size, or else Python's integers."""
    return np.int64 if largest.bit_length() <= _WORD_BITS else object


def integer_points(
    dimension: int, square: int, count: int, rng: np.random.Generator
) -> NDArray[Any]:
    """Return independent points whose sum of squares is at most `square`, which is positive."""
    cells, kind = _cells(dimension, square), type_for(4 * dimension * square)
    parts, missing = [], count
    while missing > 0:
        places = _drawn_places(cells, missing + missing // 8 + 8, rng)
        points = (places.astype(kind) << cells.bits) + _random_bits(cells.bits, places.shape, rng)
        parts.append(points[(points * points).sum(axis=1) <= square])
        missing -= len(parts[-1])
    return np.concatenate(parts)[:count]
