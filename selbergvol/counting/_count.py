"""The points of SL_N(Z) in a ball: their number, and the matrices themselves."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from selbergvol._base.progress import progress_bar
from selbergvol.counting._ball import Ball, checked_ball
from selbergvol.counting._complex_plane import count_complex_plane
from selbergvol.counting._limits import countable_ball
from selbergvol.counting._listing import list_matrices
from selbergvol.counting._plane import count_plane
from selbergvol.counting._turns import count_by_rows
from selbergvol.numeric._door import as_objects, is_array

_MAX_DIMENSION_LISTED = 64


def count(
    n: int, R: Any, norm: str = "operator", *, ring: str = "integers", progress: bool = False
) -> Any:
    """Return the exact number of matrices of SL_N(Z) with norm at most R.

    The boundary is included and decided exactly. The count runs on every core, and Ctrl-C
    stops it.

    Parameters
    ----------
    n : int
        The matrix size N.
    R : real number or array_like
        The radius. Text such as ``"sqrt(10)"`` is exact; a float means its binary value.
    norm : {"operator", "frobenius", "two-sided", "max"}
        The two-sided norm is the larger of the operator norms of a matrix and its inverse. The
        max norm is the largest absolute value of an entry.
    ring : {"integers", "gaussian", "eisenstein"}
        Count over Z, Z[i] or Z[omega]. The last two are for N=2, in the first two norms.
    progress : bool
        Show the progress of a long count on standard error.

    Returns
    -------
    int
        For an array of radii, an array: of int64 if all the counts fit, and else of Python
        integers. Every radius is checked before the first count begins.

    Raises
    ------
    LimitError
        At once, if the count could take hours. The message gives the limit and the prediction.

    See Also
    --------
    predict, matrices, sample

    Examples
    --------
    >>> from selbergvol import counting
    >>> counting.count(3, 10)
    32751960
    >>> counting.count(2, "sqrt(3)", "frobenius"), counting.count(2, 3**0.5, "frobenius")
    (20, 4)
    >>> counting.count(2, 3, "max")
    116
    >>> counting.count(2, "sqrt(200)", "frobenius", ring="gaussian")
    411048
    >>> counting.count(2, ["sqrt(3)", 20], "frobenius").tolist()
    [20, 2356]
    """
    if not is_array(R):
        return _count(countable_ball(n, R, norm, ring), progress)
    radii = as_objects(R)
    balls = [countable_ball(n, radius, norm, ring) for radius in radii.flat]
    counts = [_count(ball, progress) for ball in balls]
    kind = np.int64 if max(counts, default=0) < 2**63 else object
    return np.array(counts, kind).reshape(radii.shape)


def _count(ball: Ball, progress: bool) -> int:
    if ball.is_empty():
        return 0
    is_real = ball.ring.field == "real"
    if ball.n == 1 or (is_real and ball.holds_only_permutations()):
        return math.factorial(ball.n) << (ball.n - 1)
    plane = count_plane if is_real else count_complex_plane
    with progress_bar("counting", 1.0, progress) as advance:
        return plane(ball, advance) if ball.n == 2 else count_by_rows(ball, advance)


def matrices(n: int, R: Any, norm: str = "operator") -> Iterator[NDArray[np.int64]]:
    """Return a lazy iterator over the matrices that `count` counts.

    Each comes once, in a fixed order in which those with short rows come first. The first
    comes at once and the memory stays constant, so there is no limit on R.

    Parameters
    ----------
    n : int
        The matrix size N, at most 64.
    R : real number
        The radius, as for `count`.
    norm : {"operator", "frobenius", "two-sided", "max"}
        The norm that defines the ball.

    Returns
    -------
    iterator of numpy.ndarray
        Arrays of shape (N, N) and type int64.

    Examples
    --------
    >>> from selbergvol import counting
    >>> [matrix.tolist() for matrix in counting.matrices(2, 1)]
    [[[1, 0], [0, 1]], [[-1, 0], [0, -1]], [[0, 1], [-1, 0]], [[0, -1], [1, 0]]]
    """
    return list_matrices(checked_ball(n, R, norm, _MAX_DIMENSION_LISTED, "for listing matrices"))
