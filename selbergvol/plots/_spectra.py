"""All the singular values of Haar matrices, against the exact density and the limit of large N."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from selbergvol import laws, numeric, sampling
from selbergvol._base.arguments import Norm
from selbergvol._base.arrays import Doubles
from selbergvol._family import Family
from selbergvol.laws._door import KnownLaw
from selbergvol.plots._canvas import CURVES
from selbergvol.plots._histograms import draw_sample, finish

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_BARS = 60
_LABEL = r"singular value $\sigma$"
_SAMPLED_N = 200
_TALLEST = 4  # times the mean density; the peak at the wall would flatten the rest


def _draw(ax: Axes, values: Doubles, law: KnownLaw, end: float) -> tuple[Doubles, float]:
    ends = 0, max(end, values.max())
    label = f"{len(values):,} matrices, $N = {values.shape[1]}$"
    edges, peak = draw_sample(ax, values.ravel(), label, law, ends, _BARS)
    return edges, min(peak, _TALLEST / end)


def exact_spectrum(ax: Axes, family: Family, R: float, size: int, rng: np.random.Generator) -> None:
    """Draw the singular values of `size` matrices from an operator ball, and their density."""
    values = sampling.singular_values(family.n, R, size, field=family.field, rng=rng)
    law = laws.singular_value(family.n, "any", R, field=family.field)
    edges, peak = _draw(ax, values, KnownLaw("spectral density", "exact", law.cdf, law.pdf), R)
    finish(ax, _LABEL, edges, peak, legend="upper left")
    ax.set_title(f"{family.field} matrices, operator norm, $R = {R}$", size="medium")


def large_spectrum(
    ax: Axes, norm: Norm, R: float, size: int, degree: int, rng: np.random.Generator
) -> None:
    """Draw the limit law, large real matrices, and the zeros of an averaged polynomial."""
    sampled, averaged = (
        R * math.sqrt(Family(n, norm).least_square_radius) for n in (_SAMPLED_N, degree)
    )
    values = sampling.singular_values(_SAMPLED_N, sampled, size, norm, rng=rng)
    law = laws.limit_spectrum(R, norm)
    low, high = law.support()
    edges, peak = _draw(ax, values, KnownLaw(r"$N \to \infty$", "limit", law.cdf, law.pdf), high)
    # Between two neighbouring zeros lies the share 1/N of the values.
    zeros = np.sqrt(numeric.charpoly_zeros(degree, averaged, norm=norm))
    ax.plot(
        (zeros[1:] + zeros[:-1]) / 2,
        1 / (degree * np.abs(np.diff(zeros))),
        "o",
        markersize=2.5,
        color=CURVES[1]["color"],
        label=f"spacing of the zeros, $N = {degree}$",
    )
    finish(ax, _LABEL, edges, peak, legend="upper left")
    radius = f"{R}" + r"\sqrt{N}" * (sampled != R)
    phase = "below" if low else "past"
    title = f"{Family(1, norm).title} ${radius}$, {phase} the change of phase"
    ax.set_title(title, size="medium")
