"""Gauss's rule in doubles, on many intervals at once, and the cuts that make it converge."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.typing import NDArray

from selbergvol._base.arrays import Doubles

Indices = NDArray[np.intp]
Rule = tuple[Doubles, Doubles]

_BISECTIONS = 20


@cache
def plain_rule(size: int) -> Rule:
    """Return the nodes and weights on (0, 1)."""
    nodes, weights = np.polynomial.legendre.leggauss(size)
    return (1 + nodes) / 2, weights / 2


@cache
def rooted_rule(size: int) -> Rule:
    """Return a rule on (0, 1) for an integrand with square roots of the distance to either end."""
    nodes, weights = plain_rule(size)
    return np.sin(np.pi / 2 * nodes) ** 2, weights * np.pi / 2 * np.sin(np.pi * nodes)


def between_kinks(
    edges: Doubles, levels: Callable[[Indices, Doubles], Doubles], size: int
) -> tuple[Indices, Doubles, Doubles]:
    """Return the row, place and weight of each node of a rule for every row of rising `edges`.

    ``levels(rows, x)`` gives several functions, along a first axis, whose zeros are the kinks of
    the integrand. None may change sign twice between two edges.
    """
    rows = np.repeat(np.arange(len(edges)), edges.shape[1])
    positive = (levels(rows, edges.ravel()) > 0).reshape(-1, *edges.shape)
    which, row, cell = np.nonzero(positive[..., 1:] != positive[..., :-1])
    start, step = edges[row, cell], edges[row, cell + 1] - edges[row, cell]
    sign, each = positive[which, row, cell], np.arange(len(row))
    for _ in range(_BISECTIONS):
        step /= 2
        start += step * ((levels(row, start + step)[which, each] > 0) == sign)
    before, after = (levels(row, x)[which, each] for x in (start, start + step))
    start += step * np.divide(before, before - after, out=0 * step, where=before * after < 0)
    rows, cuts = np.append(rows, row), np.append(edges, start)
    order = np.lexsort((cuts, rows))
    rows, cuts = rows[order], cuts[order]
    pieces = np.flatnonzero((rows[1:] == rows[:-1]) & (cuts[1:] > cuts[:-1]))
    widths, (nodes, weights) = (cuts[pieces + 1] - cuts[pieces])[:, None], rooted_rule(size)
    places = cuts[pieces, None] + widths * nodes
    return np.repeat(rows[pieces], size), places.ravel(), (widths * weights).ravel()
