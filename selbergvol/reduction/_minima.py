"""Successive minima and lists of short vectors."""

from __future__ import annotations

import math
import re
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from selbergvol._base.arguments import check_flag, check_integer, check_workers
from selbergvol.errors import InputError, InputTypeError
from selbergvol.reduction._batch import reduce_minkowski, squared_lengths, suits_doubles
from selbergvol.reduction._exact import minima_coefficients, prepared
from selbergvol.reduction._lattice import Lattice, as_array, as_integers, lattice_at
from selbergvol.reduction._listing import MOST_VECTORS, first_vectors, vectors_within
from selbergvol.reduction._reductions import read_for_search

_SAFE_SQUARES = (2.0**-900, 2.0**900)
_PLAIN_DECIMAL = re.compile(r"[0-9]{1,99}(\.[0-9]{1,99})?")


def successive_minima(
    basis: Any, *, gram: bool = False, squared: bool = False, workers: int | None = None
) -> NDArray[Any]:
    """Return the successive minima of a lattice, in ascending order.

    The k-th is the radius of the smallest ball about 0 that holds k independent lattice vectors.
    N may be up to 60.

    Parameters
    ----------
    basis, gram, workers
        As for `minkowski`.
    squared : bool
        Return the squares, which are exact for exact input.

    Returns
    -------
    ndarray of shape (..., N)
        Without `squared`, doubles with a relative error below 1e-12.

    Examples
    --------
    >>> successive_minima([[3, 0], [30, 4]])
    array([3., 4.])
    >>> successive_minima([[2, 1], [1, 2]], gram=True, squared=True)
    array([2, 2])
    """
    squared, workers = check_flag(squared, "squared"), check_workers(workers)
    batch = read_for_search(basis, gram)
    kind = batch.kind if squared else "float"
    if suits_doubles(batch):
        with np.errstate(over="ignore", under="ignore"):
            squares = np.sort(squared_lengths(reduce_minkowski(batch, workers)[0], batch.gram))
        if ((_SAFE_SQUARES[0] < squares) & (squares < _SAFE_SQUARES[1])).all():
            values = squares if squared else np.sqrt(squares.astype(np.float64))
            return batch.unflattened(as_array(values, kind))
    minima = []
    for index in range(len(batch.values)):
        lattice = lattice_at(batch, index)
        measure = lattice.squared_length if squared else lattice.length
        minima.append([measure(x) for x in minima_coefficients(lattice)])
    return batch.unflattened(as_array(minima, kind).reshape(-1, batch.rank))


def short_vectors(
    basis: Any,
    k: int | None = None,
    *,
    max_length: Any = None,
    gram: bool = False,
    coefficients: bool = False,
) -> NDArray[Any]:
    """Return the shortest nonzero vectors of a lattice, by length, one of each pair +-v.

    A multiple such as 2v counts as a vector, as in section 4.5 of the paper. The enumeration is
    not pruned, so it misses nothing. N may be up to 60, and a list may hold a million vectors.

    Parameters
    ----------
    basis, gram
        As for `minkowski`.
    k : int, optional
        How many to return.
    max_length : real, optional
        Return all up to this length, the boundary included, or the first `k` of them. It is read
        exactly, as a radius is, so write ``"sqrt(3)"`` and not ``3**0.5``. It takes one basis,
        and no stack. In a basis of floats, a length that ties with it is on the boundary.
    coefficients : bool
        Return each vector as its integer coefficients in the rows of `basis`. A Gram matrix
        fixes no coordinates, so it always gives coefficients.

    Returns
    -------
    ndarray of shape (..., k, d), or (..., k, N) for coefficients

    Examples
    --------
    >>> short_vectors([[2, 0], [0, 5]], 4)
    array([[2, 0],
           [4, 0],
           [0, 5],
           [2, 5]])
    >>> len(short_vectors([[2, 1], [1, 2]], max_length="sqrt(6)", gram=True))
    6
    """
    if k is None and max_length is None:
        raise InputTypeError("short_vectors needs k, the number of vectors, or max_length")
    if k is not None:
        k = check_integer(k, "k", minimum=1, maximum=MOST_VECTORS, context="for a list of vectors")
    coefficients = check_flag(coefficients, "coefficients")
    batch = read_for_search(basis, gram)
    coefficients = coefficients or batch.gram
    if max_length is not None and batch.shape:
        raise InputError("max_length takes one basis at a time, since the lists differ in length")
    width = batch.values.shape[1 if coefficients else 2]
    lists = []
    for index in range(len(batch.values)):
        lattice = lattice_at(batch, index)
        rows = _listed(lattice, k, max_length)
        lists.append(rows if coefficients else lattice.vectors(rows).reshape(-1, width))
    stack = lists[0][None] if len(lists) == 1 else np.array(lists).reshape(-1, k or 0, width)
    return batch.unflattened(as_integers(stack) if coefficients else as_array(stack, batch.kind))


def _listed(lattice: Lattice, k: int | None, max_length: Any) -> NDArray[Any]:
    unit = lattice.squared_unit
    if lattice.tie_bits is not None:
        # The search allows for ties in whole units, which are coarse if the entries have few bits.
        unit /= 1 + Fraction(1, 2 << lattice.tie_bits)
    if k is None:
        bound = _squared_bound(max_length, unit)
        return vectors_within(*prepared(lattice), bound)
    limit = None if max_length is None else _squared_bound(max_length, unit)
    return first_vectors(*prepared(lattice), k, limit)


def _squared_bound(length: Any, unit: Fraction) -> int:
    """Return the whole part of ``length**2 / unit``, exactly."""
    if type(length) is str and _PLAIN_DECIMAL.fullmatch(length):
        length = Fraction(length)
    if type(length) in (int, float, Fraction) and 0 <= length < math.inf:
        return math.floor(Fraction(length) ** 2 / unit)

    # SymPy is slow to load, and seldom needed.
    from selbergvol._engine.expressions.enclosure import enclose
    from selbergvol._engine.expressions.reals import exact_radius
    from selbergvol._engine.expressions.signs import sign_of
    from selbergvol._engine.numbers.balls import refine, to_fraction

    square = exact_radius(length, "max_length") ** 2 * unit.denominator / unit.numerator
    if square.is_Rational:
        return int(square.p // square.q)
    if sign_of(square - 1) < 0:
        return 0
    bits = int(to_fraction(refine(lambda: enclose(square), 8))).bit_length() + 8
    nearest = round(to_fraction(refine(lambda: enclose(square), bits)))
    return nearest - (sign_of(square - nearest) < 0)
