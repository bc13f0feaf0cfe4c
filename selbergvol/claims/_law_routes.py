"""Integrate a stated density, for comparison with the package's distribution and moments."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any

import mpmath as mp
import numpy as np
import sympy as sp

from selbergvol.claims._symbolic import at, s

#: What the laws of `selbergvol.laws`, which work in doubles, must reach.
DOUBLE_DIGITS = 10

#: A point, and the density and distribution function there.
Row = tuple[Any, Any, Any]


def density_rows(density: sp.Expr, breaks: Sequence[Any], points: Iterable[Any]) -> list[Row]:
    """Integrate a density in s up to each point. It is smooth between the breaks."""
    function, wanted = sp.lambdify(s, density, "mpmath"), set(points)
    rows, mass = [], mp.mpf(0)
    for low, high in pairwise(sorted({*(b for b in breaks if b < max(wanted)), *wanted})):
        mass += _quadrature(function, low, high)
        if high in wanted:
            rows.append((high, at(density, s=high), mass))
    return rows


def density_moment(density: sp.Expr, breaks: Sequence[Any], order: int) -> mp.mpf:
    """Return a moment of a density in s, to more than `DOUBLE_DIGITS`."""
    with mp.workdps(DOUBLE_DIGITS + 10):
        return _quadrature(sp.lambdify(s, s**order * density, "mpmath"), *breaks)


def _quadrature(function: Any, *breaks: Any) -> mp.mpf:
    ends = [mp.inf if end == sp.oo else mp.mpmathify(sp.N(end, mp.mp.dps)) for end in breaks]
    return mp.re(mp.quad(function, ends))


def frozen_pairs(law: Any, rows: Sequence[Row]) -> list[tuple[float, float]]:
    """Pair the values of a frozen distribution's methods with those that the rows imply."""
    points, pdf, cdf, sf = np.array([(*row, 1 - row[2]) for row in rows], dtype=float).T
    columns = [(law.ppf(cdf), points), (law.isf(sf), points)]
    for name, values in (("pdf", pdf), ("cdf", cdf), ("sf", sf)):
        columns += [(getattr(law, name)(points), values)]
        columns += [(np.exp(getattr(law, f"log{name}")(points)), values)]
    return [pair for column in columns for pair in zip(*column, strict=True)]
