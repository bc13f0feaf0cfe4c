"""One measured quantity: its histogram, mean and extremes."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from selbergvol._base.arrays import Doubles
from selbergvol.lattices._plan import BINS
from selbergvol.lattices._state import State

# The last length exceeds s with a probability like s^-N, so it has moments only below order N.
_TAIL_NOTES = {
    2: "its variance is infinite under the Haar law, so the mean has no standard error",
    3: "its third moment is infinite, so a small sample tends to understate the mean and its error",
}


@dataclass(frozen=True, eq=False)
class Quantity:
    """What was gathered of one quantity. With no lattices, the four figures are NaN.

    Attributes
    ----------
    name : str
    mean, minimum, maximum : float
    standard_error : float
        That of the mean, from the spread between lattices. It leaves out a method's bias. It is
        infinite for a single lattice, and where the Haar law has infinite variance.
    note : str
        A caution about the standard error, or the empty string.
    edges, counts : ndarray
        The histogram: 2048 equal bins, each closed on the left.
    below, above : int
        How many values lie outside the bins. They still count in every other figure.

    Examples
    --------
    >>> from selbergvol import lattices
    >>> second = lattices.statistics(2, 1000, rng=0)["length_2"]
    >>> second.count, second.minimum >= 1, second.standard_error
    (1000, True, inf)
    """

    name: str
    mean: float
    standard_error: float
    minimum: float
    maximum: float
    note: str
    edges: Doubles = field(repr=False)
    counts: NDArray[np.int64] = field(repr=False)
    below: int = field(repr=False)
    above: int = field(repr=False)

    @property
    def count(self) -> int:
        """The number of values: one for each lattice, or for "angles" one for each pair."""
        return self.below + int(self.counts.sum()) + self.above

    @property
    def cdf(self) -> Doubles:
        """The share of the values that lie below each of `edges`."""
        below = self.below + np.concatenate([[0], self.counts.cumsum()])
        return np.asarray(below / max(self.count, 1))


def quantity_at(state: State, place: int) -> Quantity:
    """Return one of the quantities of a run."""
    axis, tally, n = state.plan.axes[place], state.tally, state.plan.source.n
    size, total, cells = tally.size, tally.sums[place], tally.counts[place]
    note = _TAIL_NOTES.get(n, "") if axis.name == f"length_{n}" else ""
    mean = error = least = greatest = math.nan
    if size:
        mean, least, greatest = float(total / size), tally.least[place], tally.greatest[place]
        error = math.inf
        if size > 1 and not (note and n == 2):
            scatter = float(tally.squares[place] - total * total / size)
            error = math.sqrt(max(scatter, 0) / (size * (size - 1)))
    edges, counts = np.linspace(axis.low, axis.high, BINS + 1), cells[1:-1].copy()
    edges.flags.writeable = counts.flags.writeable = False
    outside = int(cells[0]), int(cells[-1])
    return Quantity(axis.name, mean, error, least, greatest, note, edges, counts, *outside)
