"""The densities of the three minima for N = 3, as integrals over the plane of the first two.

The names are those of docs/mathematics/three-dimensions.md. A shape is given by the inner product
p and by one squared length, which is a for the first minimum and b for the others.
"""

from __future__ import annotations

import math
from functools import partial

import mpmath
import numpy as np

from selbergvol._base.arrays import Doubles
from selbergvol._engine.approximation.gauss_rules import Indices, between_kinks, plain_rule
from selbergvol.numeric._voronoi_cell import Cell

#: The values of log s at which a density is not smooth.
KINKS = tuple(math.log(sixth_power) / 6 for sixth_power in (1, 4 / 3, 27 / 16, 16 / 9, 2))

_NODES = 18
_NODES_ALONG_A_SIDE = 7
_CHUNK = 1 << 13  # keeps the working arrays in the cache
_PLANES = 2 * math.pi / (3 * float(mpmath.zeta(3)))
_SHAPES = 6 / math.pi
_HEXAGONAL = math.log(4 / 3) / 2
# Between these logarithms of a squared length, a kink meets each border of the shapes only once.
_TURNS = np.array([0, math.log(16 / 15) / 2, math.log(9 / 8) / 2, _HEXAGONAL])
# The integrand changes on the scale of 1, and on that at which t = 0. Pieces widen away from both.
_STEPS = np.array([0.4, 1.2, 2.8, 5.5, 10, 17])
# In a slender cell G is like 1 - 2 sqrt(a t), so pieces shrink towards t = 0, until t is near a.
_NEAR_ZERO = np.array([1e-2, 3e-4, 1e-5, 1e-7])


def log_length_density(k: int, log_s: Doubles) -> Doubles:
    """Return the density of the logarithm of the k-th minimum, at a flat array of points."""
    sixth = np.exp(6 * log_s)
    # The outer variable is the signed root of the logarithm, since a border has a root at 1.
    logs = _edges(k, log_s)
    edges = np.sign(logs) * np.sqrt(np.abs(logs))
    rows, roots, weights = between_kinks(edges, partial(_on_borders, k, sixth), _NODES)
    square, sixth = np.exp(roots * np.abs(roots)), sixth[rows]

    def levels(lines: Indices, p: Doubles) -> Doubles:
        return _levels(k, sixth[lines], square[lines], p)

    lines, p, widths = between_kinks(_products(k, square).T, levels, _NODES)
    values, integrand = np.empty(len(p)), _third if k == 3 else _first_or_second
    for start in range(0, len(p), _CHUNK):
        part = slice(start, start + _CHUNK)
        cell, scale = Cell.of(square[lines[part]], p[part]), sixth[lines[part]]
        values[part] = integrand(cell, _reach(k, scale, cell), scale)
    along_lines = 2 * np.abs(roots) * weights * np.bincount(lines, widths * values, len(square))
    return np.asarray(_PLANES * _SHAPES * np.bincount(rows, along_lines, len(log_s)), float)


def _edges(k: int, log_s: Doubles) -> Doubles:
    """Return, for each s, the first cuts in the logarithm of the squared length."""
    pivot = log_s[:, None] * (1.5 if k == 1 else 3)
    high: Doubles | float
    if k == 1:
        low, high, cuts = pivot - math.log(2) / 4, _HEXAGONAL, pivot + _STEPS
    elif k == 2:
        pivot = np.maximum(pivot, 0)
        low, high, cuts = np.maximum(pivot - math.log(2) / 2, 0), pivot + 10, pivot + _STEPS
    else:
        low, high, cuts = 0 * pivot, pivot, _STEPS + 0 * pivot
    fixed = np.append(_TURNS, [-np.inf, np.inf]) + 0 * pivot
    slender = pivot - _NEAR_ZERO * (np.exp(-2 * np.abs(pivot)) < _NEAR_ZERO)
    return np.sort(np.clip(np.hstack([fixed, cuts, slender]), low, high))


def _products(k: int, square: Doubles) -> Doubles:
    """Return the least and the greatest p of the reduced shapes with this squared length."""
    rhombic = np.sqrt(np.maximum(square * square - 1, 0))
    if k == 1:
        return np.array([np.minimum(rhombic, square / 2), square / 2])
    return np.array([0 * square, np.minimum(rhombic, 1 / (square + rhombic))])


def _reach(k: int, sixth: Doubles, cell: Cell) -> Doubles:
    """Return t = b - w, at the w for which the given vector has length s."""
    square = cell.squares[0]
    return np.asarray(cell.squares[1 if k == 1 else 0] - square * square * square / sixth)


def _levels(k: int, sixth: Doubles, square: Doubles, p: Doubles) -> Doubles:
    cell = Cell.of(square, p)
    return _reach(k, sixth, cell) - cell.kinks


def _on_borders(k: int, sixth: Doubles, rows: Indices, roots: Doubles) -> Doubles:
    square = np.exp(roots * np.abs(roots))
    return np.vstack([_levels(k, sixth[rows], square, p) for p in _products(k, square)])


def _first_or_second(cell: Cell, t: Doubles, sixth: Doubles) -> Doubles:
    square = cell.squares[0]
    return np.asarray(6 * sixth * cell.outside(t) / (square * square * square))


def _largest_root(v: Doubles) -> Doubles:
    """Solve beta - beta^3 = v."""
    angle = np.arccos(np.maximum(v * (-math.sqrt(27) / 2), -1))
    return np.asarray(np.cos(angle / 3) * (2 / math.sqrt(3)))


def _third(cell: Cell, t: Doubles, sixth: Doubles) -> Doubles:
    cube, reach = np.sqrt(sixth), np.minimum(t, cell.covering_square)
    last = _largest_root(reach / cube)
    sides = sum(
        square * (tangent / (last * last * last) - 3 * _by_parts(square / (4 * cube), last))
        for square, tangent in zip(cell.squares, cell.crossings(t), strict=True)
    )
    square = cell.squares[0]
    at_the_end = sixth * t * cell.arc(t) / (square * square * square)
    return np.asarray(3 * (at_the_end + sides / (2 * cube)))


def _by_parts(touch: Doubles, last: Doubles) -> Doubles:
    """Integrate u/beta^4 in beta, from `last` to where the circle touches a side and u = 0."""
    first = _largest_root(touch)
    width, total = np.maximum(first - last, 0), np.zeros_like(last)
    constant = first * first - 1
    # With beta = first - width x^2 the integrand is even in x, so half of a rule serves.
    nodes, weights = (
        column[_NODES_ALONG_A_SIDE:] for column in plain_rule(2 * _NODES_ALONG_A_SIDE)
    )
    for x, weight in zip(2 * nodes - 1, 2 * weights, strict=True):
        beta = first - width * (x * x)
        square = beta * beta
        quotient = np.maximum(constant + first * beta + square, 0)
        total += (weight * x * x) * np.sqrt(quotient) / (square * square)
    return np.asarray(2 * width * np.sqrt(width / touch) * total)
