"""Block reduction and unpruned enumeration on fpylll."""

from __future__ import annotations

import math
import sys
import threading
from typing import Any

from flint import fmpz_mat

from selbergvol._base.extras import require
from selbergvol.reduction._frame import Frame, GramSchmidt, congruent, lll_transform
from selbergvol.reduction._search import Found

MOST_ROWS_WITHOUT_FPYLLL = 8
# fpylll's lengths are doubles; two that differ by more than this share are in the right order.
RESOLUTION_BITS = 30

_FEWEST_ROWS_FOR_BKZ = 24
_MODEL_BITS = 64
_MODEL_SPREAD_BITS = 80

# fpylll's signal handling is one state for the whole process.
_LOCK = threading.Lock()


def serves(rank: int) -> bool:
    """Say whether fpylll is to be used at this rank, and raise if it is but is not installed."""
    # Importing fpylll installs signal handlers, which only the main thread may do.
    importable = "fpylll" in sys.modules or threading.current_thread() is threading.main_thread()
    return rank > MOST_ROWS_WITHOUT_FPYLLL and importable and _load() is not None


def _load() -> Any:
    purpose = f"enumeration past N = {MOST_ROWS_WITHOUT_FPYLLL}"
    return require("fpylll", "fplll", purpose)


def _model(orthogonal: GramSchmidt, size: int) -> Any:
    """Return a triangular integer basis with the shape of the first rows, the first 2^64 long."""
    minors = orthogonal.minors
    rows = [[0] * size for _ in range(size)]
    for j in range(size):
        square = (minors[j + 1] << 2 * _MODEL_BITS) // (minors[j] * minors[1])
        length = math.isqrt(min(square, 1 << (2 * _MODEL_BITS + _MODEL_SPREAD_BITS)))
        for i in range(j, size):
            rows[i][j] = length * orthogonal.scaled[j][i] // minors[j + 1]
    return _load().IntegerMatrix.from_matrix(rows)


def bkz_transform(gram: fmpz_mat) -> fmpz_mat:
    """Return a change of basis that makes enumeration cheap. No result rests on its quality."""
    first, size = lll_transform(gram), gram.nrows()
    if size < _FEWEST_ROWS_FOR_BKZ:
        return first
    fpylll, gram = _load(), congruent(first, gram)
    with _LOCK:
        transform = fpylll.IntegerMatrix.identity(size)
        model = _model(GramSchmidt(gram), size)
        state = fpylll.GSO.Mat(model, U=transform, float_type="long double")
        lll = fpylll.LLL.Reduction(state)
        lll()
        for block in sorted({10, min(max(10, size - 24), 28)}):
            flags = fpylll.BKZ.MAX_LOOPS | fpylll.BKZ.AUTO_ABORT
            options = fpylll.BKZ.Param(block_size=block, max_loops=size // 6, flags=flags)
            fpylll.BKZ.Reduction(state, lll, options)()
        second = fmpz_mat([list(row) for row in transform])
    return lll_transform(congruent(second, gram)) * second * first


def enumerated(frame: Frame, count: int, bound: int) -> list[Found]:
    """Return the `count` shortest vectors, or all those up to about `bound`, by length."""
    size = frame.orthogonal.levels_within(bound)
    if size == 0:
        return []
    fpylll = _load()
    radius = bound / frame.diagonal[0] * (1 + 2.0**-RESOLUTION_BITS) * 4.0**_MODEL_BITS
    with _LOCK:
        state = fpylll.GSO.Mat(_model(frame.orthogonal, size), float_type="long double")
        state.update_gso()
        try:
            solutions = fpylll.Enumeration(state, nr_solutions=count).enumerate(0, size, radius, 0)
        except fpylll.EnumerationError:
            return []
    padding = (0,) * (frame.size - size)
    vectors = (tuple(map(round, x)) + padding for _, x in solutions)
    return sorted(Found(frame.squared_length(x), x) for x in vectors)
