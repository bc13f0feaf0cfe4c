"""The laws of the lengths and cosines of a reduced basis, for N = 2 and 3."""

from __future__ import annotations

from typing import Any

from selbergvol._base.arguments import check_dimension, check_integer, shown
from selbergvol._family import checked_ring
from selbergvol.errors import InputError, InputTypeError
from selbergvol.exact._door import check_minimum, length_law
from selbergvol.laws._distribution import Frozen
from selbergvol.laws._plane import plane_law
from selbergvol.laws._space import SpaceLaw


def _checked_dimension(n: Any, hint: str = "") -> int:
    return check_dimension(n, minimum=2, maximum=3, context=f"for a law on its whole range{hint}")


def _checked_pair(n: int, pair: Any) -> tuple[int, int]:
    try:
        first, second = pair
    except (TypeError, ValueError):
        raise InputTypeError(f"pair must be two numbers like (1, 2), not {shown(pair)}") from None
    i, j = sorted(check_integer(each, "each of pair", minimum=1) for each in (first, second))
    if i == j or j > n:
        raise InputError(f"pair must be two different numbers from 1 to {n}, not {shown(pair)}")
    return i, j


def length(k: int, *, n: int = 2, ring: str = "integers") -> Frozen:
    r"""Return the law of the k-th minimum of a Haar lattice of covolume 1.

    In the plane the first, (4.15), lives on :math:`(0, (4/3)^{1/4})`. The second, (4.16), lives on
    :math:`(1, \infty)`, and all its moments but the mean are infinite.

    For N = 3 the three live on :math:`(0, 2^{1/6})`, :math:`(0, \infty)` and :math:`(1, \infty)`.
    The moments of the second are infinite from order 6, and those of the third from order 3. Each
    law is integrated on first use, in under a second. Its tails are good to 1e-10, and both they
    and the density are good to a relative 1e-8.

    Over Z[i] and Z[omega] the law is known for the first minimum in rank 2, with a determinant of
    modulus 1. It lives on :math:`(0, 2^{1/4})` and :math:`(0, (3/2)^{1/4})`.

    Parameters
    ----------
    k : int
        From 1 to `n`.
    n : int
        The dimension, 2 or 3.
    ring : {"integers", "gaussian", "eisenstein"}
        A complex ring needs ``k=1`` and ``n=2``.

    Returns
    -------
    A frozen ``scipy.stats`` distribution.

    Examples
    --------
    >>> from selbergvol import laws
    >>> second = laws.length(2)
    >>> print(f"{second.mean():.12f} {second.var()} {second.sf(1e6):.10e}")
    1.973148371567 inf 9.5492965855e-13
    >>> third = laws.length(3, n=3)
    >>> print(f"{third.sf(1.5):.10f} {third.moment(3)}")
    0.4883976956 inf
    >>> print(f"{laws.length(1, ring='gaussian').cdf(1):.10f}")
    0.8188080478
    """
    if (over := checked_ring(ring)).field == "complex":
        length_law(n, k, over.name)  # This refuses all but the first minimum in rank 2.
        return plane_law(1, over.name)
    n = _checked_dimension(n, "; for the first minimum, see `approximate_length`")
    k = check_minimum(n, k)
    return plane_law(k) if n == 2 else SpaceLaw(rows=(k,), name=f"length_{k}")()


def cosine(*, n: int = 2, pair: tuple[int, int] = (1, 2)) -> Frozen:
    """Return the law of the cosine between two vectors of the reduced basis of a Haar lattice.

    The signs of the vectors are taken at random, so the law is symmetric on ``(-1/2, 1/2)``. In
    the plane it is (4.17), with its power corrected to 3/2. For N = 3 it is integrated on first
    use, and has the accuracy of `length`.

    Parameters
    ----------
    n : int
        The dimension, 2 or 3.
    pair : two ints
        Which vectors, counted from 1 for the shortest.

    Returns
    -------
    A frozen ``scipy.stats`` distribution.

    Examples
    --------
    >>> from selbergvol import laws
    >>> print(laws.cosine().support()[1], laws.cosine().cdf(0))
    0.5 0.5
    >>> print(f"{laws.cosine(n=3, pair=(1, 3)).cdf(0.1):.8f}")
    0.76563054
    """
    n = _checked_dimension(n)
    i, j = _checked_pair(n, pair)
    return plane_law(0) if n == 2 else SpaceLaw(rows=(i, j), name=f"cosine_{i}_{j}")()
