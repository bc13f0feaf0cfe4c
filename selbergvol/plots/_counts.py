"""Plot the ratio of the count in SL_N(Z) to its prediction, against the radius."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from selbergvol import counting
from selbergvol._base.arguments import check_norm, shown
from selbergvol._engine.expressions.reals import exact_radius
from selbergvol._family import NORMS, Family
from selbergvol.counting._door import countable_ball
from selbergvol.errors import InputError, InputTypeError
from selbergvol.plots._canvas import CURVES, checked_axes, load

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MARKERS = "os^Dv"


def count_ratios(
    n: int, radii: Iterable[Any], norm: str = "operator", ax: Axes | None = None
) -> Axes:
    """Draw `counting.count` over `counting.predict` against the radius.

    Parameters
    ----------
    n : int
        The matrix size.
    radii : iterable of real
        Each ball must have a positive volume, and be within the limits of `counting.count`.
    norm : {"operator", "frobenius", "two-sided"}
    ax : matplotlib.axes.Axes, optional
        By default, those of a new pyplot figure. Pass the same ones again to add another norm.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> from selbergvol import plots
    >>> ax = plots.count_ratios(2, [5, 10, 20], "frobenius")
    >>> ax.lines[-1].get_ydata().round(3)
    array([0.957, 0.986, 0.987])
    """
    load("axes")
    norm = check_norm(norm)
    if isinstance(radii, str) or not isinstance(radii, Iterable):
        raise InputTypeError(f"radii must be a list of numbers, not {shown(radii)}")
    exact = sorted(map(exact_radius, radii), key=float)
    if not exact:
        raise InputError("radii is empty, so there is nothing to draw")
    countable_ball(n, exact[-1], norm)
    if not counting.predict(n, exact[0], norm):
        raise InputError(f"the ball of radius {shown(exact[0])} has no volume to divide by")
    ax = checked_axes(ax)
    ratios = [counting.count(n, R, norm) / counting.predict(n, R, norm) for R in exact]
    if not ax.lines:
        ax.axhline(1, color="grey", linewidth=0.8)
    family, place = Family(n, norm), NORMS.index(norm)
    label = family.title + " (conjecture)" * family.count_is_conjectured
    style = {"label": label, "marker": _MARKERS[place], **CURVES[place % len(CURVES)]}
    ax.plot(list(map(float, exact)), ratios, linewidth=1, markersize=3.5, **style)
    ax.set(
        xlabel="radius $R$", ylabel=rf"count in $\mathrm{{SL}}_{{{n}}}(\mathbb{{Z}})$ / prediction"
    )
    ax.legend(fontsize="small", frameon=False)
    return ax
