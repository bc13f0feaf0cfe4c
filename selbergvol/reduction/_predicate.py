"""Decide whether a basis is Minkowski-reduced, without reducing it."""

from __future__ import annotations

import itertools
import math
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from selbergvol._base.arguments import check_dimension, shown
from selbergvol._engine.expressions.real_options import check_real
from selbergvol._family import Ring
from selbergvol.errors import InputError
from selbergvol.reduction._ball_points import Limits
from selbergvol.reduction._batch import suits_doubles
from selbergvol.reduction._input import Batch, read_batch
from selbergvol.reduction._lattice import Lattice, lattice_at
from selbergvol.reduction._reductions import MAX_MINKOWSKI_ROWS
from selbergvol.reduction._search import Ties, shortest
from selbergvol.reduction._working_basis import WorkingBasis, identity, integer_rows

_FLOAT_RTOL = 1e-12
_SYMBOLIC_RTOL = 1e-45
_MAX_RTOL = 0.01
_ROUNDING = 1e-13
_EXACT_ENTRY = 2.0**20
_BASES_PER_SLICE = 1 << 14


def is_minkowski_reduced(basis: Any, *, gram: bool = False, rtol: Any = None) -> Any:
    """Say whether a basis is Minkowski-reduced.

    It is if no vector that could replace row k, with the rows before it kept, is shorter than
    ``(1 - rtol) |b_k|``, and if ``|b_j . b_k| <= |b_j|^2 / 2 + rtol |b_j| |b_k|`` for j < k. The
    second condition follows from the first when `rtol` is 0. Signs of rows do not matter.

    Parameters
    ----------
    basis, gram
        As for `minkowski`.
    rtol : real, optional
        From 0 to 0.01. By default 1e-12 for floats, and 0 for exact input.

    Returns
    -------
    bool, or an array of bool for a batch

    Examples
    --------
    >>> is_minkowski_reduced([[0, -2, 1], [2, 0, 2], [1, 0, -3]])
    False
    >>> is_minkowski_reduced([[2, 1], [1, 2]], gram=True)
    True
    """
    batch = read_batch(basis, gram)
    check_dimension(batch.rank, maximum=MAX_MINKOWSKI_ROWS, context="for Minkowski reduction")
    batch.check_finite()
    tolerance = _FLOAT_RTOL if batch.kind == "float" else 0.0
    if rtol is not None:
        tolerance = check_real(rtol, "rtol")
        if not 0 <= tolerance <= _MAX_RTOL:
            raise InputError(f"rtol must be from 0 to {_MAX_RTOL}, not {shown(rtol)}")
    count = len(batch.values)
    reduced, settled = np.zeros(count, dtype=bool), np.zeros(count, dtype=bool)
    if suits_doubles(batch):
        for start in range(0, count, _BASES_PER_SLICE):
            part = slice(start, start + _BASES_PER_SLICE)
            reduced[part], settled[part] = _test_in_doubles(batch, part, tolerance)
    for index in np.flatnonzero(~settled):
        lattice = lattice_at(batch, int(index))
        rounded = rtol is None and batch.kind == "symbolic" and lattice.tie_bits is not None
        reduced[index] = _test_exactly(lattice, Fraction(_SYMBOLIC_RTOL if rounded else tolerance))
    return batch.unflattened(reduced) if batch.shape else bool(reduced[0])


def is_reduced_pair(bases: NDArray[np.complex128], ring: Ring, rtol: float) -> NDArray[np.bool_]:
    """Say for each basis of two rows whether it meets the conditions of Lagrange and Gauss."""
    first, second = bases[:, 0], bases[:, 1]
    units = np.exp(2j * np.pi * np.arange(ring.units) / ring.units)
    with np.errstate(all="ignore"):
        lengths = np.hypot.reduce(np.abs(bases), axis=2)
        along = np.vecdot(first / lengths[:, :1], second)
        reach = (along[:, None] * units).real.max(axis=1)
        slack = rtol * lengths[:, 1]
        shorter = lengths[:, 0] <= lengths[:, 1] + slack
        return np.asarray(shorter & (2 * reach <= lengths[:, 0] + slack) & (lengths[:, 0] > 0))


def _test_in_doubles(batch: Batch, part: slice, rtol: float) -> tuple[NDArray[Any], NDArray[Any]]:
    """Return the verdicts for N <= 4, where coefficients -1, 0, 1 suffice, and which are sure."""
    values, n = batch.values[part], batch.rank
    largest = np.abs(values).max(axis=(1, 2))
    with np.errstate(all="ignore"):
        scaled = np.ldexp(values, -np.frexp(largest)[1][:, None, None])
        g = scaled if batch.gram else scaled @ scaled.swapaxes(1, 2)
        squares = g.diagonal(0, 1, 2)
        lengths = np.sqrt(squares)
        room = np.full(len(g), np.inf)  # The least share by which a condition holds.
        for k in range(1, n):
            room = np.minimum(room, squares[:, k] / squares[:, k - 1] - (1 - rtol) ** 2)
            for j in range(k):
                size = squares[:, j] / 2 - np.abs(g[:, j, k])
                room = np.minimum(room, size / (lengths[:, j] * lengths[:, k]) + rtol)
            for x in itertools.product((-1.0, 0.0, 1.0), repeat=k):
                if np.count_nonzero(x) > 1:
                    square = g[:, : k + 1, : k + 1] @ (*x, 1.0) @ (*x, 1.0)
                    room = np.minimum(room, square / squares[:, k] - (1 - rtol) ** 2)
        no_rounding = (batch.kind == "integer" and rtol == 0) & (largest < _EXACT_ENTRY)
        settled = (squares.min(axis=1) > 1e-200) & (no_rounding | (np.abs(room) > _ROUNDING))
        # A basis that fails may be no basis at all, which is an error and not a verdict.
        failed = settled & (room < 0)
        cosines = g[failed] / (lengths[failed, :, None] * lengths[failed, None, :])
        settled[failed] = np.linalg.eigvalsh(cosines)[:, 0] > _ROUNDING
    return room >= 0, settled


def _test_exactly(lattice: Lattice, rtol: Fraction) -> bool:
    n, g = lattice.size, integer_rows(lattice.gram)
    bounds = [math.ceil((1 - rtol) ** 2 * g[k][k]) - 1 for k in range(n)]
    for j, k in itertools.combinations(range(n), 2):
        excess = 2 * abs(g[j][k]) - g[j][j]
        if g[k][k] <= bounds[j] or (excess > 0 and excess**2 > 4 * rtol**2 * g[j][j] * g[k][k]):
            return False
    is_loose = rtol > _FLOAT_RTOL / 2
    ties = Ties(lattice.tie_bits if is_loose or lattice.batch.kind == "symbolic" else None, 0)
    for k, bound in enumerate(bounds):
        basis = WorkingBasis(identity(n), lattice.gram, k).reduced()
        if min(basis.diagonal[k:]) <= bound:
            return False
        # A tolerance far above rounding needs no slack, which would let in every tie.
        limits = Limits(bound, slack=0.0) if is_loose else Limits(bound)
        if shortest(basis, 1, limits, ties, most_ties=0, extending=True):
            return False
    return True
