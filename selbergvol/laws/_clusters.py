"""Cluster integrals for the law of the shortest vector, in doubles, for any N.

Each is the volume of the configurations of points in which given pairs are within distance 1: the
triangle, ring, diamond and clique of docs/mathematics/shortest-vector.md.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from scipy import special

from selbergvol._base.arrays import Doubles
from selbergvol.exact._door import Clusters

_NODES_ON_A_LINE = 200
_NODES_IN_A_PLANE = 64
_SIXTY_DEGREES = math.pi / 3


def _gauss(low: Any, high: Any, count: int) -> tuple[Doubles, Doubles]:
    """Return Gauss's nodes and weights, along the last axis."""
    nodes, weights = special.roots_legendre(count)
    half = (high - low) / 2
    return low + half * (1 + nodes), half * weights


def _cap(n: int, cosine: Any) -> Doubles:
    """Return the share of the unit ball in which one coordinate exceeds `cosine`."""
    shape = (n + 1) / 2
    return np.asarray(special.betainc(shape, shape, (1 - np.clip(cosine, -1, 1)) / 2))


def triangle(n: int) -> float:
    """Return the chance that two points of the unit ball are within 1 of each other."""
    return 3 * float(_cap(n, 1 / 2))


def _squared_overlap(n: int, least_angle: float) -> float:
    """Integrate the squared overlap of two unit balls over their distance, which is 2 cos t."""
    t, weights = _gauss(least_angle, math.pi / 2, _NODES_ON_A_LINE)
    shells = 2 * np.sin(t) * weights * n * (2 * np.cos(t)) ** (n - 1)
    return float(shells @ (2 * _cap(n, np.cos(t))) ** 2)


def _close_pairs(n: int, a: Doubles, b: Doubles, c: Doubles) -> Doubles:
    """Return the volume of the pairs with |p| < a, |q| < b and |p - q| < c, in unit balls."""
    corners = (a, b, c), (b, c, a), (c, a, b)
    terms = [(x * y) ** n * _cap(n, (x * x + y * y - z * z) / (2 * x * y)) for x, y, z in corners]
    return np.asarray(sum(terms))


def _clique(n: int) -> float:
    """Integrate over two slices of the lens that the longest of the six edges leaves."""
    t, outer = (x[:, None] for x in _gauss(0, _SIXTY_DEGREES, _NODES_IN_A_PLANE))
    kink, total = _SIXTY_DEGREES - t, 0.0
    for low, high in (0, kink), (kink, _SIXTY_DEGREES):
        u, inner = _gauss(low, high, _NODES_IN_A_PLANE)
        a, b = np.sin(t), np.sin(u)
        for gap in np.cos(t) - np.cos(u), np.cos(t) + np.cos(u) - 1:
            total += (outer * inner * a * b * _close_pairs(n - 1, a, b, np.sqrt(1 - gap**2))).sum()
    return float(4 * total / special.beta((n + 1) / 2, 1 / 2) ** 2)


def clusters(n: int) -> Clusters:
    """Return the ring, the diamond and the clique, by Gauss's rule."""
    return Clusters(_squared_overlap(n, 0), _squared_overlap(n, _SIXTY_DEGREES), _clique(n))
