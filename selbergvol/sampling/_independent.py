"""Independent, exact draws from the Haar measure on a ball in SL_N over R, C or H."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from selbergvol._base.arguments import check_digits, check_flag, check_size
from selbergvol._base.arrays import Doubles, require_memory
from selbergvol._base.seeds import check_rng, chunk_generator, drawn_entropy
from selbergvol._base.threads import core_count, thread_map
from selbergvol.errors import InputError, LimitError
from selbergvol.sampling._ball import Ball, checked_ball
from selbergvol.sampling._bands import band_matrices, band_singular_values, draw_bands
from selbergvol.sampling._entries import entry_type
from selbergvol.sampling._precise import entry_bits, precise_matrix, require_affordable

Draw = Callable[[int, np.random.Generator], NDArray[Any]]

MAX_CONDITION = 1e10
_PILOT_DRAWS = 200
_PILOT_MARGIN = 100
_STREAM_REMEDY = "draw them in parts, or write them to a file with formats.save_sample"


def exact_ball(n: Any, R: Any, norm: Any, field: Any = "real") -> Ball:
    """Return a ball that the exact sampler can draw from."""
    ball = checked_ball(n, R, norm, field)
    if not ball.method.model:
        raise InputError(
            f"there is no exact sampler for the {ball.title}: "
            "use sampling.metropolis (--method metropolis on the command line)"
        )
    return ball


@lru_cache(maxsize=64)
def _log_condition(ball: Ball) -> float:
    """Return the logarithm of a condition number that draws hardly ever exceed.

    The worst case, R^N for the operator norm, is far from typical when N is large. A fixed pilot
    sample then decides, since refusing by the user's own draws would bias those that pass.
    """
    worst = ball.log_radius - ball.log_least_value
    if worst <= math.log(MAX_CONDITION) or not ball.method.model:
        return worst
    pilot = draw_bands(ball, _PILOT_DRAWS, np.random.default_rng(0))
    logs = band_singular_values(ball, pilot, log=True)
    return min(worst, float(np.ptp(logs, axis=1).max()) + math.log(_PILOT_MARGIN))


def require_matrices_in_doubles(ball: Ball, remedy: str) -> None:
    """Refuse a ball whose matrices would lose their determinant when rounded to doubles."""
    exponent = _log_condition(ball) / math.log(10)
    if exponent > math.log10(MAX_CONDITION) + 1e-9:
        raise LimitError(
            f"for {ball} the condition number can reach 10^{exponent:.1f}, past the limit of "
            f"{MAX_CONDITION:.0e} up to which doubles keep the determinant at 1; {remedy}"
        )


def _chunk_length(ball: Ball) -> int:
    return max(4, (1 << 17) // (ball.beta * ball.n**2))


def chunk_streams(
    ball: Ball, size: int, rng: np.random.Generator
) -> Iterator[tuple[int, np.random.Generator]]:
    """Cut `size` draws into chunks with a generator each, by N and the field alone."""
    length, entropy = _chunk_length(ball), drawn_entropy(rng)
    for index, start in enumerate(range(0, size, length)):
        yield min(length, size - start), chunk_generator(entropy, index)


def drawn_chunks(
    draw: Draw, ball: Ball, size: int, rng: np.random.Generator
) -> Iterator[NDArray[Any]]:
    """Yield the chunks of a sample in order, drawing a few at a time on all cores."""
    streams = chunk_streams(ball, size, rng)
    while batch := [s for _, s in zip(range(8 * core_count()), streams, strict=False)]:
        yield from thread_map(lambda stream: draw(*stream), batch)


def value_drawer(ball: Ball, *, log: bool = False) -> Draw:
    """Return the function that draws one chunk of singular values."""
    return lambda count, rng: band_singular_values(ball, draw_bands(ball, count, rng), log=log)


def matrix_drawer(ball: Ball) -> Draw:
    """Return the function that draws one chunk of matrices."""
    return lambda count, rng: band_matrices(ball, draw_bands(ball, count, rng), rng)


def precise_matrices(ball: Ball, size: int, digits: int, rng: np.random.Generator) -> Iterator[Any]:
    """Yield mpmath matrices, one at a time."""
    for count, stream in chunk_streams(ball, size, rng):
        for band in draw_bands(ball, count, stream):
            yield precise_matrix(ball, band, digits, stream)


def _gathered(
    draw: Draw, ball: Ball, entry: np.dtype[Any], shape: tuple[int, ...], size: int | None, rng: Any
) -> NDArray[Any]:
    count = 1 if size is None else size
    require_memory(count, entry.itemsize * math.prod(shape), _STREAM_REMEDY)
    result, length = np.empty((count, *shape), entry), _chunk_length(ball)
    entropy = drawn_entropy(check_rng(rng))

    def fill(index: int) -> None:  # Each thread stores its chunk while that is in its cache.
        part = result[index * length : (index + 1) * length]
        part[...] = draw(len(part), chunk_generator(entropy, index))

    thread_map(fill, range(-(-count // length)))
    return result[0] if size is None else result


def singular_values(
    n: int,
    R: Any,
    size: int | None = None,
    norm: str = "operator",
    *,
    field: str = "real",
    rng: Any = None,
    log: bool = False,
) -> Doubles:
    r"""Draw the singular values of Haar matrices from the ball of radius `R` in SL_n.

    The draws are independent and exact. Their density is proportional to

    .. math:: \delta(1 - \sigma_1 \cdots \sigma_n) \prod_{j<k} (\sigma_j^2 - \sigma_k^2)^\beta,

    where :math:`\beta` is 1, 2 or 4 over R, C or H; over R this is (3.1). Every value has full
    relative accuracy, the smallest included.

    Parameters
    ----------
    n : int
        The matrix size, at most 200.
    R : real
        The radius: above 1, or above ``sqrt(n)`` for the Frobenius norm.
    size : int, optional
        The number of draws. None gives one, with no batch axis.
    norm : {"operator", "frobenius"}
        For the two-sided norm use `metropolis`.
    field : {"real", "complex", "quaternion"}
        Or "R", "C" or "H".
    rng : optional
        A seed or generator, as for `numpy.random.default_rng`.
    log : bool
        Return natural logarithms, which is the only way when ``R^(1-n)`` underflows.

    Returns
    -------
    ndarray, shape (size, n) or (n,)
        Each draw in descending order.

    Examples
    --------
    >>> import numpy as np
    >>> from selbergvol import sampling
    >>> values = sampling.singular_values(10, 100, 1000, rng=0)
    >>> values.shape, bool(values.max() <= 100), np.allclose(values.prod(axis=1), 1)
    ((1000, 10), True, True)
    """
    ball, size = exact_ball(n, R, norm, field), check_size(size)
    if not check_flag(log, "log"):
        ball.require_values_in_range("pass log=True for logarithms")
    return _gathered(value_drawer(ball, log=log), ball, np.dtype(float), (ball.n,), size, rng)


def matrices(
    n: int,
    R: Any,
    size: int | None = None,
    norm: str = "operator",
    *,
    field: str = "real",
    rng: Any = None,
    digits: int | None = None,
) -> Any:
    """Draw Haar matrices from the ball of radius `R` in SL_n over R, C or H.

    The draws are independent and exact, and have determinant 1. With the same seed and size
    they have the singular values that `singular_values` returns.

    Parameters
    ----------
    n, R, size, norm, field, rng
        As for `singular_values`.
    digits : int, optional
        Return mpmath matrices whose determinant is 1 to this many digits. Their entries are
        longer, by the digits of the condition number.

    Returns
    -------
    ndarray, shape (size, n, n) or (n, n)
        Complex over C. Over H it is complex and 2n by 2n, with each entry as a block
        ``[[z, w], [-conj(w), conj(z)]]``, so that each singular value occurs twice.
        With `digits`, a list of ``mpmath.matrix``, or one if `size` is None.

    Raises
    ------
    LimitError
        Without `digits`, if the condition number can pass 1e10. Rounding the entries to doubles
        moves the determinant by about 1e-16 times that number. With `digits`, if the entries
        would be longer than ``1e8 / (beta n)^2`` digits, where beta is 1, 2 or 4.

    Examples
    --------
    >>> import mpmath
    >>> import numpy as np
    >>> from selbergvol import sampling
    >>> np.allclose(np.linalg.det(sampling.matrices(3, 4, 1000, rng=0)), 1)
    True
    >>> sampling.matrices(3, 4, 1000, field="quaternion", rng=0).shape
    (1000, 6, 6)
    >>> matrix = sampling.matrices(5, 10**6, rng=0, digits=20)
    >>> with mpmath.workdps(60):
    ...     print(mpmath.nstr(mpmath.det(matrix), 20))
    1.0
    """
    ball, size = exact_ball(n, R, norm, field), check_size(size)
    if digits is None:
        require_matrices_in_doubles(
            ball, "pass digits= for mpmath matrices, or use singular_values"
        )
        return _gathered(
            matrix_drawer(ball), ball, entry_type(ball.beta), ball.matrix_shape, size, rng
        )
    digits, count = check_digits(digits), 1 if size is None else size
    require_affordable(ball, digits)
    parts = math.prod(ball.matrix_shape) * min(ball.beta, 2)
    require_memory(count, parts * (300 + entry_bits(ball, digits) / 7), _STREAM_REMEDY)
    drawn = list(precise_matrices(ball, count, digits, check_rng(rng)))
    return drawn[0] if size is None else drawn
