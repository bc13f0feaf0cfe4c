"""Plot the shortest length of sampled lattices, with the Poisson law and the approximate law."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from selbergvol import laws
from selbergvol._engine.numbers.unit_ball import unit_ball_volume
from selbergvol.lattices import Statistics
from selbergvol.laws._door import known_laws
from selbergvol.plots._canvas import BARS, CURVES

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_BARS = 50
_CURVE_POINTS = 600
_HIDDEN_TAILS = 1e-3, 1 - 1e-6
_HEADROOM = 1.45


def shortest_length(run: Statistics, ax: Axes) -> None:
    """Draw the histogram and laws of the shortest length, converted from those of its volume."""
    n, volumes, ball = run.n, run["volume_1"], unit_ball_volume(run.n)
    low, high = laws.approximate_length(n).ppf(_HIDDEN_TAILS)
    edges, s = np.linspace(low, high, _BARS + 1), np.linspace(low, high, _CURVE_POINTS)
    heights = np.diff(np.interp(ball * edges**n, volumes.edges, volumes.cdf)) / np.diff(edges)
    ax.stairs(heights, edges, fill=True, color=BARS, label=f"{run.size:,} lattices")
    distances = {each.law: each.distance for each in run.comparisons if each.quantity == "volume_1"}
    for law, style in zip(known_laws(n, "volume_1"), (CURVES[1], CURVES[0]), strict=True):
        label = f"{law.kind}: {law.name}, distance {distances[law.name]:.3f}"
        ax.plot(s, law.pdf(ball * s**n) * n * ball * s ** (n - 1), label=label, lw=1.4, **style)
    ax.set(xlabel=r"shortest length $\lambda_1$", ylabel="density", title=f"$N = {n}$")
    ax.set(xlim=(low, high), ylim=(0, _HEADROOM * heights.max()))
    ax.legend(loc="upper left", fontsize="small", frameon=False)
