"""The paper's three figures, and four that it leaves open."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from selbergvol import lattices, sampling
from selbergvol._base.arguments import Norm, check_choice, check_integer
from selbergvol._base.seeds import check_rng
from selbergvol._family import NORMS, Family
from selbergvol.errors import InputError
from selbergvol.plots._canvas import PICTURE_FORMATS, check_picture_file, grid, load, write_picture
from selbergvol.plots._counts import count_ratios
from selbergvol.plots._histograms import histogram, largest_singular_value, overview_figure
from selbergvol.plots._shortest import shortest_length
from selbergvol.plots._spectra import exact_spectrum, large_spectrum

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# By dimension, the lattices of the full figure and of the quick one.
_HIGH_SIZES = {10: (200_000, 5000), 20: (40_000, 1000), 30: (10_000, 300), 40: (3000, 30)}
_MIDDLE_SIZES = 200_000, 2000
_SHORT_VECTORS = 10
_MEAN_KOLMOGOROV = 0.87  # over the root of the size: the mean distance of a sample from its law
_HIGH_PANELS = {"volume_1": 12, f"volume_{_SHORT_VECTORS}": 50, "angles": 3.5}  # and their widths
_PHASES: tuple[tuple[Norm, float], ...] = (
    ("operator", 1.3),
    ("operator", 3),
    ("frobenius", 1.2),
    ("frobenius", 2),
)


def _metropolis(quick: bool, rng: np.random.Generator, progress: bool) -> Figure:
    steps = 50_000 if quick else 500_000
    chain = sampling.metropolis(3, 4, steps, chains=1, step_size=1, rng=rng)
    figure, (ax,) = grid(1, 1)
    largest_singular_value(chain, 4, ax, bins=60)
    ax.set_title("The Metropolis chain, $N = 3$, $R = 4$")
    return figure


def _plane(quick: bool, rng: np.random.Generator, progress: bool) -> Figure:
    size = 10**4 if quick else 10**5
    return overview_figure(lattices.statistics(2, size, R=100, rng=rng, progress=progress))


def _space(quick: bool, rng: np.random.Generator, progress: bool) -> Figure:
    size = 10**5 if quick else 10**7
    return overview_figure(lattices.statistics(3, size, rng=rng, progress=progress))


def _high_dimensions(quick: bool, rng: np.random.Generator, progress: bool) -> Figure:
    figure, axes = grid(len(_HIGH_SIZES), len(_HIGH_PANELS))
    figure.set_size_inches(10.5, 10)
    panels = iter(axes)
    for n, sizes in _HIGH_SIZES.items():
        run = lattices.statistics(n, sizes[quick], k=_SHORT_VECTORS, rng=rng, progress=progress)
        for name, width in _HIGH_PANELS.items():
            ax = histogram(run, name, next(panels), end=width)
            ax.set_xlim(0, width)
            limit = next(each for each in run.comparisons if each.quantity == name)
            title = f"$N = {n}$: distance {limit.distance:.3f}"
            if limit.pvalue is not None:
                title += f", noise {_MEAN_KOLMOGOROV / run.size**0.5:.3f}"
            ax.set_title(title, size="medium")
    for column in range(len(_HIGH_PANELS)):
        alike = axes[column :: len(_HIGH_PANELS)]
        top = max(ax.get_ylim()[1] for ax in alike)
        for ax in alike:
            ax.set_ylim(0, top)
    figure.suptitle(
        "The ten shortest vectors of a random lattice, and their Kolmogorov distance from the limit"
    )
    return figure


def _counts(quick: bool, rng: np.random.Generator, progress: bool) -> Figure:
    figure, (ax,) = grid(1, 1)
    radii = range(3, 9 if quick else 25)
    for norm in NORMS:
        count_ratios(3, radii, norm, ax)
    ax.set_title("Exact counts against the volume of the ball")
    return figure


def _shortest(quick: bool, rng: np.random.Generator, progress: bool) -> Figure:
    figure, axes = grid(2, 2)
    figure.set_size_inches(10, 7)
    for n, ax in zip((4, 6, 8, 12), axes, strict=True):
        method = "siegel" if n < 8 else "hecke"  # At N = 8 Siegel's keeps one proposal in 4000.
        size = _MIDDLE_SIZES[quick]
        run = lattices.statistics(n, size, method=method, k=1, rng=rng, progress=progress)
        shortest_length(run, ax)
    figure.suptitle("The shortest length of a random lattice")
    return figure


def _spectra(quick: bool, rng: np.random.Generator, progress: bool) -> Figure:
    figure, axes = grid(3, 2)
    figure.set_size_inches(10, 9)
    panels, (size, degree) = iter(axes), (10, 12) if quick else (1000, 40)
    for family in (Family(3), Family(5, field="quaternion")):
        exact_spectrum(next(panels), family, 2, 200 * size, rng)
    for norm, radius in _PHASES:
        large_spectrum(next(panels), norm, radius, size, degree, rng)
    figure.suptitle("The singular values of a Haar matrix in a ball")
    return figure


class _Recipe(NamedTuple):
    name: str
    draw: Callable[[bool, np.random.Generator, bool], Figure]


FIGURES = {
    1: _Recipe("metropolis", _metropolis),
    2: _Recipe("plane", _plane),
    3: _Recipe("space", _space),
    4: _Recipe("high-dimensions", _high_dimensions),
    5: _Recipe("counts", _counts),
    6: _Recipe("shortest-length", _shortest),
    7: _Recipe("spectra", _spectra),
}


def figure(number: int, *, quick: bool = False, rng: Any = None, progress: bool = False) -> Figure:
    """Compute and draw one of the figures of ``selbergvol figures``.

    Parameters
    ----------
    number : int
        1, 2 and 3 are the paper's. 4 shows the shortest vectors at N = 10, 20, 30 and 40, and
        takes minutes. 5 shows counts in SL_3(Z) over their predictions. 6 shows the shortest
        length at N = 4, 6, 8 and 12. 7 shows the spectral density, for small N and in the limit.
    quick : bool
        Use small samples and radii.
    rng : optional
        A seed or generator, as for `numpy.random.default_rng`.
    progress : bool
        Show progress on standard error.

    Returns
    -------
    matplotlib.figure.Figure
        It is not registered with pyplot. Its panels are in ``.axes``.

    Examples
    --------
    >>> from selbergvol import plots
    >>> len(plots.figure(2, quick=True, rng=0).axes)
    3
    """
    number = check_integer(number, "number", minimum=1, maximum=len(FIGURES))
    load("figure")
    return FIGURES[number].draw(bool(quick), check_rng(rng), progress)


def write_figures(
    folder: Path, numbers: Iterable[int], picture_format: str, **options: Any
) -> Iterator[Path]:
    """Check the request and make the folder; then lazily draw each figure, and give its file.

    No `numbers` means all of them. The `options` are those of `figure`.
    """
    suffix = check_choice(picture_format, "--format", PICTURE_FORMATS)
    chosen = {check_integer(each, "--only", minimum=1, maximum=len(FIGURES)) for each in numbers}
    load("figure")
    if folder.exists() and not folder.is_dir():
        raise InputError(f"cannot write into {folder}: it is not a folder")
    folder.mkdir(parents=True, exist_ok=True)
    paths = {k: folder / f"figure{k}-{FIGURES[k].name}.{suffix}" for k in sorted(chosen or FIGURES)}
    for path in paths.values():
        check_picture_file(path)

    def written(number: int) -> Path:
        write_picture(figure(number, **options), paths[number])
        return paths[number]

    return map(written, paths)
