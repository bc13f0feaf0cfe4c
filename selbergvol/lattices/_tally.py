"""Histograms, sums and extremes that add up exactly, so that the order of chunks cannot matter."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from selbergvol._base.arrays import Doubles
from selbergvol._base.jit import kernel
from selbergvol.lattices._plan import BINS, Axis


@dataclass(frozen=True, eq=False)
class Tally:
    """The totals over `size` lattices, with an entry for each quantity.

    A row of `counts` has a cell for the values below the bins and one for those above. `sums` and
    `squares` are of each lattice's mean value, because one lattice's values are correlated.
    """

    size: int
    proposals: int
    counts: NDArray[np.int64]
    sums: tuple[Fraction, ...]
    squares: tuple[Fraction, ...]
    least: tuple[float, ...]
    greatest: tuple[float, ...]

    def __add__(self, other: Tally) -> Tally:
        return Tally(
            self.size + other.size,
            self.proposals + other.proposals,
            self.counts + other.counts,
            tuple(a + b for a, b in zip(self.sums, other.sums, strict=True)),
            tuple(a + b for a, b in zip(self.squares, other.squares, strict=True)),
            tuple(map(min, self.least, other.least)),
            tuple(map(max, self.greatest, other.greatest)),
        )

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Tally) and all(
            np.array_equal(value, other.counts) if name == "counts" else value == vars(other)[name]
            for name, value in vars(self).items()
        )


def empty_tally(quantities: int) -> Tally:
    """Return the tally of no lattices."""
    zeros, counts = (Fraction(0),) * quantities, np.zeros((quantities, BINS + 2), dtype=np.int64)
    return Tally(0, 0, counts, zeros, zeros, (np.inf,) * quantities, (-np.inf,) * quantities)


@kernel
def _count(
    values: Doubles, low: float, high: float, counts: NDArray[np.int64]
) -> tuple[float, float, float, float]:
    multiplicity, size = values.shape
    total, squares, least, greatest, scale = 0.0, 0.0, np.inf, -np.inf, BINS / (high - low)
    for index in range(size):
        mean = 0.0
        for j in range(multiplicity):
            value = values[j, index]
            place = (value - low) * scale + 1
            counts[int(min(place, BINS + 1)) if place > 0 else 0] += 1
            least, greatest = min(least, value), max(greatest, value)
            mean += value
        mean /= multiplicity
        total += mean
        squares += mean * mean
    return total, squares, least, greatest


def tallied(axes: tuple[Axis, ...], values: list[Doubles], proposals: int) -> Tally:
    """Return the tally of one chunk. The last axis of each of `values` runs over lattices."""
    counts = np.zeros((len(axes), BINS + 2), dtype=np.int64)
    figures = []
    for axis, rows, cells in zip(axes, values, counts, strict=True):
        table = np.ascontiguousarray(rows).reshape(axis.multiplicity, -1)
        figures.append(_count(table, float(axis.low), float(axis.high), cells))
    sums, squares, least, greatest = zip(*figures, strict=True)
    exact = tuple(map(Fraction, sums)), tuple(map(Fraction, squares))
    return Tally(values[0].shape[-1], proposals, counts, *exact, least, greatest)
