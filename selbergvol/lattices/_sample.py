"""Reduced bases of random lattices."""

from __future__ import annotations

from typing import Any

import numpy as np

from selbergvol._base.arguments import check_size, check_workers
from selbergvol._base.arrays import Doubles, require_memory
from selbergvol._base.seeds import check_rng, chunk_generator, drawn_entropy
from selbergvol._base.threads import thread_map
from selbergvol.lattices._methods import checked_source, row_signs
from selbergvol.reduction._door import never
from selbergvol.sampling._door import rotated_rows


def sample(
    n: int,
    size: int | None = None,
    *,
    method: str = "auto",
    R: Any = None,
    rng: Any = None,
    workers: int | None = None,
) -> Doubles:
    """Draw reduced bases of random lattices, of determinant 1 and randomly oriented.

    The rows are Minkowski-reduced for N <= 4, Hermite-Korkine-Zolotarev-reduced for N <= 30, and
    LLL-reduced (delta = 0.99) beyond. So up to N = 30 the first row is a shortest vector.

    Parameters
    ----------
    n : int
        The dimension, at most 100.
    size : int, optional
        The number of lattices. None gives one, with no batch axis.
    method : {"auto", "siegel", "hecke", "ball"}
        "siegel" is exactly Haar, for N <= 8. "hecke" rescales a random sublattice of Z^N whose
        index is a prime of 10 N bits, and at least 48. "ball" is the paper's route: it reduces a
        Haar matrix of operator norm at most `R`, and is biased. "auto" is "ball" if `R` is
        given, and otherwise "siegel" up to N = 8 and "hecke" beyond.
    R : real, optional
        The radius for "ball". The default is the paper's 100 up to N = 5, and falls to 10 at
        N = 10; beyond that there is none.
    rng : optional
        A seed or generator, as for `numpy.random.default_rng`.
    workers : int, optional
        The number of threads, one for each core by default. It never changes the result.

    Returns
    -------
    ndarray, shape (size, n, n) or (n, n)

    Examples
    --------
    >>> import numpy as np
    >>> from selbergvol import lattices, reduction
    >>> bases = lattices.sample(3, 1000, rng=0)
    >>> np.allclose(np.linalg.det(bases), 1), bool(reduction.is_minkowski_reduced(bases).all())
    (True, True)
    """
    source, size, workers = checked_source(n, method, R), check_size(size), check_workers(workers)
    n, total, length = source.n, 1 if size is None else size, source.chunk_length
    require_memory(total, 8 * n * n, "draw them in parts, or use lattices.statistics")
    entropy, result = drawn_entropy(check_rng(rng)), np.empty((total, n, n))

    def fill(start: int) -> None:
        count, generator = min(length, total - start), chunk_generator(entropy, start // length)
        bases = source.reduced(source.draw(count, generator)[0], never())
        bases *= row_signs(n, count, generator)[:, :, None]
        result[start : start + count] = rotated_rows(bases, generator)

    thread_map(fill, range(0, total, length), workers)
    return result[0] if size is None else result
