"""Histograms, with the laws that are known for them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import cycle
from typing import TYPE_CHECKING, Any

import numpy as np

from selbergvol import laws
from selbergvol._base.arguments import check_integer, shown
from selbergvol._base.arrays import Doubles
from selbergvol._engine.expressions.reals import exact_radius
from selbergvol._family import check_field
from selbergvol.errors import InputError, InputTypeError
from selbergvol.lattices import Quantity, Statistics
from selbergvol.lattices._door import COUNTED_VOLUME
from selbergvol.laws._door import KnownLaw, known_laws
from selbergvol.plots._canvas import BARS, CURVES, checked_axes, grid
from selbergvol.sampling import Chains
from selbergvol.sampling._door import positive_values

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


_CURVE_POINTS = 600
_MAX_BINS = 2048
_COLUMNS = 3
_HEADROOM = 1.4  # The legend sits above the bars.
_ROOM_FOR_A_THIRD_LAW = 0.15


def _checked_run(run: Any) -> Statistics:
    if not isinstance(run, Statistics):
        raise InputTypeError(f"run must be the result of lattices.statistics, not {shown(run)}")
    if not run.size:
        raise InputError("the run has no lattices yet, so there is nothing to draw")
    return run


def _bin_count(bins: Any, size: int) -> int:
    if bins is None:
        return min(max(round(2 * size ** (1 / 3)), 8), 80)
    return check_integer(bins, "bins", minimum=1, maximum=_MAX_BINS)


def _axis_label(name: str) -> str:
    kind, *numbers = name.split("_")
    if kind == "length":
        return rf"length $|b_{numbers[0]}|$"
    if kind == "cosine":
        return f"cosine between $b_{numbers[0]}$ and $b_{numbers[1]}$"
    if kind == "volume":
        return rf"ball volume $\nu_{{{numbers[0]}}}$"
    if kind == "primitive":
        return f"primitive pairs in a ball of volume {COUNTED_VOLUME}"
    pair = "12" if numbers else "jl"
    return rf"scaled angle $\sqrt{{N}}\,(\pi/2 - \varphi_{{{pair}}})$" + ", all pairs" * (
        not numbers
    )


def _reach(quantity: Quantity) -> int:
    """Return how many of the fine bins to show."""
    cdf = quantity.cdf
    median, most, bulk, last = np.searchsorted(cdf, [0.5, 0.95, 0.999, cdf[-1]]).tolist()
    if last <= 1.2 * bulk and not quantity.above:
        return int(last)
    # A power-law tail is cut sooner, or the bulk would shrink to a few bars.
    return int(min(bulk, max(3 * median, most)) if quantity.name.startswith("length") else bulk)


def _bars(quantity: Quantity, bins: int, end: float | None) -> tuple[Doubles, Doubles]:
    """Join the fine bins into about `bins` bars; return their heights and edges."""
    cdf, fine = quantity.cdf, len(quantity.counts)
    zero = int(np.searchsorted(quantity.edges, 0))
    last = _reach(quantity) if end is None else int(np.searchsorted(quantity.edges, end))
    if zero and end is None:  # Cosines are drawn as far to the left as to the right.
        last = max(last, fine + 1 - int(np.searchsorted(cdf, 0, side="right")))
    span = min(max(last - zero, 1), fine - zero)
    step = math.ceil(span * (2 if zero else 1) / bins)
    if quantity.name.startswith(("length", "cosine")):  # Edges then fall on 1 and on 1/2.
        step = 2 ** round(math.log2(step))
    right = np.arange(0, span + step, step)
    places = np.unique(np.clip(zero + np.concatenate([-right, right]), 0, fine))
    edges = quantity.edges[places]
    return np.diff(cdf[places]) / np.diff(edges), edges


def _draw_law(ax: Axes, law: KnownLaw, edges: Doubles, style: dict[str, Any]) -> float:
    """Draw a density, and return the height that shows it, which is finite even at a pole."""
    points = np.linspace(edges[0], min(edges[-1], law.end), _CURVE_POINTS)
    label = f"{law.kind}: {law.name}".replace(", ", ",\n")
    density, within = law.pdf(points), edges[edges <= law.end]
    ax.plot(points, density, label=label, linewidth=1.4, **style)
    tallest_bar = (np.diff(law.cdf(within)) / np.diff(within)).max(initial=0)
    return float(min(density.max(), 1.3 * tallest_bar))


def draw_sample(
    ax: Axes, sample: Doubles, label: str, law: KnownLaw, ends: tuple[float, float], bins: int
) -> tuple[Doubles, float]:
    """Draw a histogram and its law; return the edges of the bars, and the height to show."""
    heights, edges = np.histogram(sample, bins, ends, density=True)
    ax.stairs(heights, edges, fill=True, color=BARS, label=label)
    return edges, max(heights.max(), _draw_law(ax, law, edges, CURVES[0]))


def finish(
    ax: Axes,
    label: str,
    edges: Doubles,
    peak: float,
    vertical: str = "density",
    *,
    legend: Any = "upper right",
) -> Axes:
    """Label the axes, and leave room for the legend above `peak`."""
    top = peak * (_HEADROOM + _ROOM_FOR_A_THIRD_LAW * (len(ax.lines) > 2))
    ax.set(xlabel=label, ylabel=vertical, xlim=(edges[0], edges[-1]), ylim=(0, top))
    ax.legend(loc=legend, fontsize="small", frameon=False, handlelength=1.5, borderaxespad=0.1)
    return ax


def histogram(
    run: Statistics, name: str, ax: Axes | None = None, *, bins: int | None = None, end: Any = None
) -> Axes:
    """Draw the density of one quantity of a run, and each law that is known for it.

    The bars are scaled by the whole sample, so they match a law even where a long tail is cut.

    Parameters
    ----------
    run : lattices.Statistics
    name : str
        A quantity, such as "length_1", "cosine_1_2", "volume_3" or "angles".
    ax : matplotlib.axes.Axes, optional
        By default, those of a new pyplot figure.
    bins : int, optional
        About how many bars; by default this grows with the sample.
    end : real, optional
        About where the bars stop, within the range of the run's bins.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> from selbergvol import lattices, plots
    >>> ax = plots.histogram(lattices.statistics(2, 1000, rng=0), "length_1")
    >>> ax.get_legend_handles_labels()[1]
    ['1,000 lattices', 'exact: (4.15)']
    """
    quantity = _checked_run(run)[name]
    end = None if end is None else float(exact_radius(end, "end"))
    heights, edges = _bars(quantity, _bin_count(bins, quantity.count), end)
    ax, sample = checked_axes(ax), f"{run.size:,} lattices"
    if name == "primitive_pairs":
        edges = np.arange(-0.5, edges[-1], dtype=np.float64)
        shares = quantity.counts[: len(edges) - 1] / quantity.count
        ax.stairs(shares, edges, fill=True, color=BARS, label=sample)
        mean = next(each.expected for each in run.comparisons if each.quantity == name)
        ax.axvline(mean or 0, ymax=1 / _HEADROOM, label="exact: Siegel's mean", **CURVES[0])
        return finish(ax, _axis_label(name), edges, shares.max() or 1, "share of lattices")
    ax.stairs(heights, edges, fill=True, color=BARS, label=sample)
    styled = zip(known_laws(run.n, name), cycle(CURVES))
    peaks = [_draw_law(ax, law, edges, style) for law, style in styled]
    return finish(ax, _axis_label(name), edges, max([heights.max(), *peaks]) or 1)


def _overview_names(run: Statistics) -> list[str]:
    wanted = ["length_1", "length_2", f"length_{run.n}", "cosine_1_2"]
    wanted += [f"cosine_1_{run.n}", f"cosine_{run.n - 1}_{run.n}"]
    if run.k:
        wanted += ["volume_1", f"volume_{(run.k + 1) // 2}", f"volume_{run.k}", "angle_1_2"]
        wanted += ["angles"] * (run.k > 2) + ["primitive_pairs"]
    return [name for name in dict.fromkeys(wanted) if name in run.quantities]


def overview_figure(run: Statistics, *, in_pyplot: bool = False) -> Figure:
    """Return a new figure that holds the overview of a run."""
    count = len(_overview_names(_checked_run(run)))
    figure, axes = grid(-(-count // _COLUMNS), min(count, _COLUMNS), in_pyplot=in_pyplot)
    for spare in axes[count:]:
        spare.remove()
    overview(run, axes[:count])
    radius = "" if run.R is None else f", $R = {run.R:g}$"
    figure.suptitle(f"Random lattices, $N = {run.n}$, method “{run.method}”{radius}")
    return figure


def overview(run: Statistics, axes: Sequence[Axes] | None = None) -> list[Axes]:
    """Draw the main histograms of a run, one to a panel.

    For N <= 3 these are all the lengths and cosines; for N <= 8, three of each. With `k` come
    three of the volumes, the angles and the primitive pairs.

    Parameters
    ----------
    run : lattices.Statistics
    axes : sequence or array of matplotlib.axes.Axes, optional
        At least as many as there are panels. By default, those of a new pyplot figure.

    Returns
    -------
    list of matplotlib.axes.Axes
        Those drawn on.

    Examples
    --------
    >>> from selbergvol import lattices, plots
    >>> len(plots.overview(lattices.statistics(3, 1000, rng=0)))
    6
    """
    names = _overview_names(_checked_run(run))
    if axes is None:
        return list(overview_figure(run, in_pyplot=True).axes)
    panels = [checked_axes(ax) for ax in np.ravel(np.array(axes, dtype=object))]
    if len(panels) < len(names):
        raise InputError(f"this run has {len(names)} panels, but there are {len(panels)} axes")
    return [histogram(run, name, ax) for name, ax in zip(names, panels, strict=False)]


def largest_singular_value(
    singular_values: Any,
    R: Any,
    ax: Axes | None = None,
    *,
    bins: int | None = None,
    field: str = "real",
) -> Axes:
    """Draw the density of the largest singular value of a sample, and its exact law.

    Parameters
    ----------
    singular_values : array_like of shape (..., N), or sampling.Chains
        Those of Haar matrices whose operator norm is at most `R`; over H, each value once.
    R : real
    ax, bins
        As for `histogram`.
    field : {"real", "complex", "quaternion"}

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> from selbergvol import plots, sampling
    >>> ax = plots.largest_singular_value(sampling.singular_values(3, 4, 1000, rng=0), 4)
    >>> ax.get_legend_handles_labels()[1]
    ['1,000 draws', 'exact: (4.7)']
    """
    chained = isinstance(singular_values, Chains)
    values = positive_values(
        singular_values.samples if chained else singular_values, "singular_values"
    )
    if values.ndim < 2 or not values.size:
        raise InputError(f"singular_values must have shape (size, N), not {values.shape}")
    n, largest = values.shape[-1], values.max(axis=-1).ravel()
    law, is_printed = laws.sl_norm(n, R, field=field), (n, check_field(field)) == (3, "real")
    ends = min(law.ppf(1e-6), largest.min()), max(law.support()[1], largest.max())
    bins = _bin_count(bins, len(largest))
    ax, sample = checked_axes(ax), f"{len(largest):,} {'Metropolis steps' if chained else 'draws'}"
    known = KnownLaw("(4.7)" if is_printed else "from the volume", "exact", law.cdf, law.pdf)
    edges, peak = draw_sample(ax, largest, sample, known, ends, bins)
    return finish(ax, r"largest singular value $\sigma_1$", edges, peak)
