"""Matplotlib, loaded on first use: axes to draw on, and files to write."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from selbergvol._base.arguments import shown
from selbergvol._base.extras import require
from selbergvol._base.files import atomic_writer, check_destination
from selbergvol.errors import InputError, InputTypeError

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

PICTURE_FORMATS = ("png", "pdf", "svg")

# Light bars and dark curves of different dashes stay distinct in greyscale.
BARS = "#a9c7e2"
CURVES: tuple[dict[str, Any], ...] = (
    {"color": "#b2182b", "linestyle": "-"},
    {"color": "black", "linestyle": "--"},
    {"color": "#2166ac", "linestyle": "-."},
)

_PANEL_INCHES = (3.5, 2.9)
_DOTS_PER_INCH = 150


def load(module: str) -> Any:
    """Return a module of Matplotlib."""
    require("matplotlib", "plot", "plotting")
    return require(f"matplotlib.{module}", "plot", "plotting")


def checked_axes(ax: Any) -> Axes:
    """Return `ax`, or for None the axes of a new pyplot figure."""
    if ax is None:
        ax = load("pyplot").subplots(layout="constrained")[1]
    elif not isinstance(ax, load("axes").Axes):
        raise InputTypeError(f"ax must be Matplotlib axes, not {shown(ax)}")
    return cast("Axes", ax)


def grid(rows: int, columns: int, *, in_pyplot: bool = False) -> tuple[Figure, list[Axes]]:
    """Return a figure and its panels, row by row. Outside pyplot it needs no display or closing."""
    size = (
        (5.5, 3.9) if rows * columns == 1 else (columns * _PANEL_INCHES[0], rows * _PANEL_INCHES[1])
    )
    make = load("pyplot").figure if in_pyplot else load("figure").Figure
    figure = make(figsize=size, layout="constrained")
    return figure, list(figure.subplots(rows, columns, squeeze=False).flat)


def check_picture_file(path: Path) -> None:
    """Refuse a picture that could not be written, before any work is done for it."""
    if path.suffix.lower()[1:] not in PICTURE_FORMATS:
        raise InputError(f"cannot write {path}: a picture is .png, .pdf or .svg")
    check_destination(path)
    load("figure")


def write_picture(figure: Figure, path: Path) -> None:
    """Write a figure, whole or not at all."""
    with atomic_writer(path) as stream:
        figure.savefig(stream, format=path.suffix.lower()[1:], dpi=_DOTS_PER_INCH)
