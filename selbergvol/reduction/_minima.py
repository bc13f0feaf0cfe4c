"""Successive minima and lists of short vectors."""

from __future__ import annotations

from typing import Any

import numpy as np
from flint import fmpz_mat
from numpy.typing import NDArray

from selbergvol._base.arguments import check_dimension, check_flag, check_integer, check_workers
from selbergvol.reduction._batch import reduce_minkowski, squared_lengths, suits_doubles
from selbergvol.reduction._exact import minima_coefficients, short_coefficients
from selbergvol.reduction._input import Batch, read_batch
from selbergvol.reduction._lattice import as_array, as_integers, lattice_at

_MAX_ROWS = 60
_MAX_VECTORS = 1_000_000
_SAFE_SQUARES = (2.0**-900, 2.0**900)


def _read(basis: Any, gram: bool) -> Batch:
    batch = read_batch(basis, gram)
    check_dimension(batch.rank, maximum=_MAX_ROWS, context="for unpruned enumeration")
    batch.check_finite()
    return batch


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
    batch = _read(basis, gram)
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
    basis: Any, k: int, *, gram: bool = False, coefficients: bool = False
) -> NDArray[Any]:
    """Return the k shortest nonzero vectors of a lattice, by length, one of each pair +-v.

    A multiple such as 2v counts as a vector, as in section 4.5 of the paper. The enumeration is
    not pruned, so it misses nothing. N may be up to 60.

    Parameters
    ----------
    basis, gram
        As for `minkowski`.
    k : int
        From 1 to a million.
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
    """
    k = check_integer(k, "k", minimum=1, maximum=_MAX_VECTORS, context="for a list of vectors")
    coefficients = check_flag(coefficients, "coefficients")
    batch = _read(basis, gram)
    coefficients = coefficients or batch.gram
    lists = []
    for index in range(len(batch.values)):
        lattice = lattice_at(batch, index)
        rows = [list(x) for x in short_coefficients(lattice, k)]
        lists.append(rows if coefficients else lattice.image(fmpz_mat(rows)))
    vectors = as_integers(lists) if coefficients else as_array(lists, batch.kind)
    return batch.unflattened(vectors.reshape(-1, k, batch.values.shape[1 if coefficients else 2]))
