"""The public reductions: Minkowski, Lagrange-Gauss, Semaev, LLL and HKZ."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from selbergvol._base.arguments import check_dimension, check_workers, shown
from selbergvol._engine.expressions.real_options import check_real
from selbergvol._family import checked_ring
from selbergvol.errors import InputError
from selbergvol.reduction._batch import (
    Arrays,
    reduce_complex,
    reduce_exactly,
    reduce_lll,
    reduce_minkowski,
    reduce_one_array,
)
from selbergvol.reduction._complex_input import ComplexBatch, read_over
from selbergvol.reduction._hkz import hkz_transform
from selbergvol.reduction._input import Batch, read_batch

MAX_MINKOWSKI_ROWS = 32
_MAX_SEARCH_ROWS = 60
_TIE = 2.0**-41


class Reduction(NamedTuple):
    """A reduced basis, and the change of basis that leads to it.

    Attributes
    ----------
    basis : ndarray
        ``transform @ input``, or ``transform @ input @ transform.T`` for a Gram matrix.
    transform : ndarray
        Integers, int64 if they fit and Python integers if not. A reduction has determinant 1.
        Over a complex ring both arrays are complex128, and the transpose is the conjugate one.

    Examples
    --------
    >>> basis, transform = minkowski([[1, 0], [7, 2]])
    >>> (transform @ [[1, 0], [7, 2]] == basis).all()
    np.True_
    """

    basis: NDArray[Any]
    transform: NDArray[Any]


def _packed(batch: Batch, arrays: Arrays) -> Reduction:
    bases, transforms = arrays
    if batch.kind == "integer" and bases.dtype == object:
        # With an int64 transform, the user's own product with the input could wrap around.
        transforms = transforms.astype(np.object_)
    return Reduction(batch.unflattened(batch.signed(bases)), batch.unflattened(transforms))


def read_for_search(basis: Any, gram: bool) -> Batch:
    """Read the input of a call that enumerates."""
    batch = read_batch(basis, gram)
    check_dimension(batch.rank, maximum=_MAX_SEARCH_ROWS, context="for unpruned enumeration")
    batch.check_finite()
    return batch


def minkowski(basis: Any, *, gram: bool = False, workers: int | None = None) -> Reduction:
    """Return a Minkowski-reduced basis.

    Each row is as short as a vector can be that extends the rows before it to a part of a basis.
    For N <= 4 the lengths are the successive minima, and the greedy algorithm of Nguyen and
    Stehlé runs in compiled code. Larger N, up to 32, goes by enumeration.

    Parameters
    ----------
    basis : matrix, or stack of matrices of shape (..., N, d)
        N <= d independent rows: floats, integers of any size, fractions, or a SymPy, mpmath,
        FLINT, fpylll or cypari matrix. A float stands for its binary value.
    gram : bool
        Whether `basis` is a Gram matrix, positive or negative definite. The result's ``basis`` is
        then one too, of the same sign.
    workers : int, optional
        The number of threads for a batch that is reduced in doubles; by default, one for each core.

    Returns
    -------
    Reduction
        Exact for exact input. For floats, each length is within 1e-12 of the least possible,
        relatively, however ill-conditioned the input.

    Examples
    --------
    >>> basis, transform = minkowski([[0, -2, 1], [2, 0, 2], [1, 0, -3]])
    >>> (basis**2).sum(axis=1)
    array([5, 8, 9])
    """
    if gram is False and workers is None and (arrays := reduce_one_array(basis)):
        return tuple.__new__(Reduction, arrays)  # Quicker than the constructor.
    workers = check_workers(workers)
    batch = read_batch(basis, gram)
    check_dimension(batch.rank, maximum=MAX_MINKOWSKI_ROWS, context="for Minkowski reduction")
    return _packed(batch, reduce_minkowski(batch, workers))


def _of_rank(
    name: str, rank: int, basis: Any, gram: bool, workers: int | None, ring: str | None
) -> Reduction:
    is_real = ring is None or checked_ring(ring).field == "real"
    is_plain = is_real and gram is False and workers is None
    arrays = reduce_one_array(basis) if is_plain else None
    if arrays and len(basis) == rank:
        return Reduction(*arrays)
    workers = check_workers(workers)
    batch = read_over(basis, gram, ring)
    if isinstance(batch, ComplexBatch):
        if batch.rank != 2:
            raise InputError(f"lagrange_gauss reduces 2 vectors, not {batch.rank}; use lll")
        # As its slack falls to nothing, LLL attains both minima.
        return Reduction(*reduce_complex(batch, 1 - _TIE, 0.5 + _TIE, workers))
    if batch.rank != rank:
        raise InputError(f"{name} reduces {rank} vectors, not {batch.rank}; use minkowski")
    return _packed(batch, reduce_minkowski(batch, workers))


def lagrange_gauss(
    basis: Any, *, gram: bool = False, workers: int | None = None, ring: str | None = None
) -> Reduction:
    r"""Reduce two vectors, so that :math:`2 |b_1 \cdot b_2| \le |b_1|^2 \le |b_2|^2`.

    The longer vector is shortened by a multiple of the shorter until neither changes.
    Over a complex ring the condition is ``2 Re(u <b1, b2>) <= |b1|^2`` for each unit u, and the
    two lengths are again the successive minima, to a relative 1e-12.

    Parameters
    ----------
    basis, gram, workers
        As for `minkowski`, with two rows in each basis.
    ring
        As for `lll`.

    Returns
    -------
    Reduction

    Examples
    --------
    >>> lagrange_gauss([[1.0, 0.0], [10.25, 2.0]]).basis
    array([[1.  , 0.  ],
           [0.25, 2.  ]])
    >>> lagrange_gauss([[1, 0], [3.25 + 4j, 2]]).transform.tolist()
    [[(1+0j), 0j], [(-3-4j), (1+0j)]]
    """
    return _of_rank("lagrange_gauss", 2, basis, gram, workers, ring)


def semaev(basis: Any, *, gram: bool = False, workers: int | None = None) -> Reduction:
    """Reduce three vectors, so that their lengths are the successive minima.

    The longest vector is shortened by the closest vector in the lattice of the other two, until
    none changes. Section 4.4 of the paper rounds the two coordinates of the projection instead,
    which does not always find that vector.

    Parameters
    ----------
    basis, gram, workers
        As for `minkowski`, with three rows in each basis.

    Returns
    -------
    Reduction

    Examples
    --------
    The rounding of the paper leaves this basis at squared lengths 5, 8, 10.

    >>> (semaev([[0, -2, 1], [2, 0, 2], [1, 0, -3]]).basis ** 2).sum(axis=1)
    array([5, 8, 9])
    """
    return _of_rank("semaev", 3, basis, gram, workers, "integers")


def lll(
    basis: Any,
    delta: Any = 0.99,
    *,
    gram: bool = False,
    workers: int | None = None,
    ring: str | None = None,
) -> Reduction:
    """Return an LLL-reduced basis, for any N.

    No Gram-Schmidt coefficient exceeds 0.51 in size, and the Gram-Schmidt vectors satisfy
    ``|c[k+1]|^2 >= (delta - mu[k+1, k]^2) |c[k]|^2``. A basis of floats is reduced in doubles
    where their error is too small to affect these conditions, and all else in exact arithmetic.

    Over Z[i] or Z[omega], no coefficient times a unit has a real part above 0.51, and the second
    condition has ``|mu|^2``. The basis and the transform are complex128 for any type of input.

    Parameters
    ----------
    basis, gram, workers
        As for `minkowski`.
    delta : real
        Strictly between 1/4 and 1. A larger value gives shorter vectors, more slowly. It must
        exceed 1/2 over Z[i], and 1/3 over Z[omega].
    ring : {"integers", "gaussian", "eisenstein"}, optional
        The coefficients of the lattice. By default they are Gaussian integers if an entry is
        complex, and integers otherwise. Over a complex ring a Gram matrix is Hermitian.

    Returns
    -------
    Reduction

    Examples
    --------
    >>> lll([[1, 0], [10**30, 3]]).transform.tolist()
    [[1, 0], [-1000000000000000000000000000000, 1]]
    >>> lll([[1, 0], [2 + 1.75j, 1]], ring="eisenstein").transform[1].round(3).tolist()
    [(-2-1.732j), (1+0j)]
    """
    factor, workers = check_real(delta, "delta"), check_workers(workers)
    batch = read_over(basis, gram, ring)
    if isinstance(batch, ComplexBatch):
        least = batch.ring.covering_square
        if not float(least) < factor < 1:
            raise InputError(
                f"over {batch.ring.symbol}, delta must be strictly between {least} and 1, "
                f"not {shown(delta)}"
            )
        # The largest coefficient is then smaller than the square root of delta.
        eta = min(0.51, (1 + math.sqrt(factor / least)) / 4)
        return Reduction(*reduce_complex(batch, factor, max(eta, 0.5 + _TIE), workers))
    if not 0.25 < factor < 1:
        raise InputError(f"delta must be strictly between 1/4 and 1, not {shown(delta)}")
    return _packed(batch, reduce_lll(batch, factor, workers))


def hkz(basis: Any, *, gram: bool = False) -> Reduction:
    """Return a basis that is reduced in the sense of Hermite, Korkine and Zolotarev.

    Each Gram-Schmidt vector is a shortest vector of the lattice projected away from the rows
    before it, and no Gram-Schmidt coefficient exceeds 1/2 in size. N may be up to 60.

    Parameters
    ----------
    basis, gram
        As for `minkowski`.

    Returns
    -------
    Reduction
        Exact for exact input. For floats, the conditions hold to within 1e-12, relatively.

    Examples
    --------
    The second row is not the second shortest, but it is the nearest to the line of the first.

    >>> (hkz([[20, 0, 0], [0, 0, 21], [10, 19, 0]]).basis ** 2).sum(axis=1)
    array([400, 461, 441])
    """
    batch = read_for_search(basis, gram)
    return _packed(batch, reduce_exactly(batch, hkz_transform, range(len(batch.values))))
