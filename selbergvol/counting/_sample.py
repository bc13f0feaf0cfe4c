"""Exactly uniform points of SL_N(Z) in a ball, by rejection in integer arithmetic.

The pivot of a matrix is the row that belongs to the first longest column of its inverse. That row
projects on the span of the others with coefficients strictly between -1 and 1, so it is one of
2**(N-1) candidates that they determine. A proposal is N-1 rows, a candidate and a place for it.
All proposals are equally likely, and each matrix of the ball is accepted from exactly one.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from selbergvol._base.arguments import check_dimension, check_size, shown
from selbergvol._base.arrays import require_memory
from selbergvol._base.seeds import check_rng, chunk_generator, drawn_entropy
from selbergvol.counting._ball import Ball, checked_ball
from selbergvol.counting._completion import cofactors, completed
from selbergvol.counting._integer_points import integer_points, type_for
from selbergvol.counting._workspace import Integers
from selbergvol.errors import InputError, LimitError

_MAX_RADIUS = int(1e300)  # The norms of the proposals must be doubles.
_SMALL_ENTRY = 2**27  # Below this, as in `reduction`, sums of products stay far inside an int64.
_FIRST_PROPOSALS = 16
_WORDS_PER_CHUNK = 1 << 16


def sampled_ball(n: Any, R: Any, norm: Any) -> Ball:
    """Check the arguments of a sample, and refuse one that is past the limits."""
    ball = checked_ball(n, R, norm, maximum=None)
    context = f"for integer samples in the {ball.norm} norm"
    check_dimension(ball.n, maximum=ball.largest_sampled, context=context)
    if ball.is_empty():
        raise InputError(
            f"no matrix of SL_{ball.n}(Z) has {ball.norm} norm at most {shown(R)}: "
            "even the identity lies outside"
        )
    if ball.exceeds(_MAX_RADIUS**2):
        raise LimitError(f"R is past the limit of {_MAX_RADIUS:.0e} for integer samples")
    return ball


def entry_type(ball: Ball) -> type[Any]:
    """Return the type of a sample, which depends on the radius and not on the draws."""
    return object if ball.reaches(_SMALL_ENTRY**2) else np.int64


class Proposals(NamedTuple):
    """Proposals, along the first axis."""

    rows: NDArray[Any]  # N-1 of them
    choices: Integers  # N-1 bits, which choose the candidate
    pivots: Integers  # the place of the candidate among the rows


def _proposals(ball: Ball, count: int, rng: np.random.Generator) -> Proposals:
    n, (block, square) = ball.n, ball.cover()
    rows = integer_points(block, square, count * n * (n - 1) // block, rng).reshape(count, n - 1, n)
    return Proposals(rows, rng.integers(2, size=(count, n - 1)), rng.integers(n, size=count))


def _accepted(ball: Ball, proposals: Proposals) -> NDArray[Any]:
    """Return the matrices of the proposals that are accepted."""
    n, kept = ball.n, np.flatnonzero(ball.holds_each(proposals.rows))
    rows = proposals.rows[kept].transpose(1, 2, 0)
    largest_minor = math.factorial(n - 1) * math.isqrt(ball.whole_square) ** (n - 1)
    normal = cofactors(rows.astype(type_for(largest_minor)))
    is_primitive = np.gcd.reduce(normal) == 1
    rows, normal = (array[..., is_primitive].astype(object) for array in (rows, normal))
    choices, pivots = proposals.choices[kept[is_primitive]], proposals.pivots[kept[is_primitive]]

    matrices, lengths = completed(rows, normal, choices.T)
    matrices, lengths = (
        _exchanged(matrices.transpose(2, 0, 1), pivots),
        _exchanged(lengths.T, pivots),
    )
    matrices[pivots < n - 1, -1] *= -1  # An exchange of rows has negated the determinant.
    matrices = matrices[lengths.argmax(axis=1) == pivots]
    return np.compress(ball.holds_each(matrices), matrices, axis=0)


def _exchanged(stack: NDArray[Any], places: Integers) -> NDArray[Any]:
    """Exchange the last item of each member of a stack with the item at its place."""
    each = np.arange(len(stack))
    stack[each, places], stack[each, -1] = stack[each, -1], stack[each, places]
    return stack


def drawn_chunks(ball: Ball, size: int, rng: np.random.Generator) -> Iterator[NDArray[Any]]:
    """Yield a sample in parts, whose cuts depend on the ball alone."""
    n, kind, entropy = ball.n, entry_type(ball), drawn_entropy(rng)
    words = 1 + ball.whole_square.bit_length() // 128
    count, most = _FIRST_PROPOSALS, _WORDS_PER_CHUNK // (n * n * words)
    for index in itertools.count():
        if size == 0:
            return
        count = min(2 * count, most)
        if n == 1:
            chunk = np.ones((count, 1, 1), np.int64)
        else:
            chunk = _accepted(ball, _proposals(ball, count, chunk_generator(entropy, index)))
        if len(chunk):
            yield chunk[:size].astype(kind)
            size -= min(size, len(chunk))


def sample(
    n: int, R: Any, size: int | None = None, norm: str = "operator", *, rng: Any = None
) -> NDArray[Any]:
    """Draw matrices of SL_N(Z) with norm at most R, independently and exactly uniformly.

    Each of the matrices that `count` counts, those on the boundary included, has the same
    probability. Nothing is rounded, so that holds at every radius.

    Parameters
    ----------
    n : int
        The matrix size N: at most 5, or 8 for the max norm, or 2 for the two-sided norm.
    R : real number
        The radius, as for `count`, from the norm of the identity up to 1e300. Give a large one
        as text or as an integer, since a float means its binary value.
    size : int, optional
        The number of draws. None gives one, with no batch axis.
    norm : {"operator", "frobenius", "max", "two-sided"}
        The max norm is the largest absolute value of an entry.
    rng : optional
        A seed or generator, as for `numpy.random.default_rng`. With the same seed, a larger
        sample begins with the smaller one.

    Returns
    -------
    ndarray, shape (size, N, N) or (N, N)
        Of type int64 if R < 2**27, and of Python's integers from there on.

    See Also
    --------
    count, matrices

    Examples
    --------
    >>> import sympy
    >>> from selbergvol import counting
    >>> draws = counting.sample(2, 3, 2000, "max", rng=0)
    >>> len({matrix.tobytes() for matrix in draws}), counting.count(2, 3, "max")
    (116, 116)
    >>> sympy.Matrix(counting.sample(4, "1e100", rng=0)).det()
    1
    """
    ball, size, generator = sampled_ball(n, R, norm), check_size(size), check_rng(rng)
    count, kind = 1 if size is None else size, entry_type(ball)
    bytes_each = 40 + ball.whole_square.bit_length() / 15 if kind is object else 8
    remedy = "draw them in parts, or write them to a file with formats.save_sample"
    require_memory(count, ball.n**2 * bytes_each, remedy)
    result, start = np.empty((count, ball.n, ball.n), kind), 0
    for chunk in drawn_chunks(ball, count, generator):
        result[start : start + len(chunk)] = chunk
        start += len(chunk)
    return result[0] if size is None else result
