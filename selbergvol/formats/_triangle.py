"""Complete a Gram matrix of which the file gives one triangle."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from selbergvol.formats._numbers import to_array
from selbergvol.formats._request import Request

TRIANGLE_ADVICE = "; if this is a triangle of a Gram matrix, say --gram"


def is_triangle(rows: Sequence[Sequence[Any]]) -> bool:
    """Say whether the lengths of the rows are 1, 2, ..., n, or the reverse."""
    lengths = list(map(len, rows))
    return len(rows) > 1 and list(range(1, len(rows) + 1)) in (lengths, lengths[::-1])


def from_triangle(rows: list[list[str]], lines: Sequence[int], request: Request) -> NDArray[Any]:
    """Return the symmetric or Hermitian matrix with these rows, which stand on `lines`."""
    is_lower = len(rows[0]) == 1
    down, across = (np.tril_indices if is_lower else np.triu_indices)(len(rows))
    cells = [cell for row in rows for cell in row]
    values = to_array(cells, lambda index: f"line {lines[down[index]]}", request)
    matrix = np.empty((len(rows), len(rows)), values.dtype)
    matrix[across, down] = values.conj()
    matrix[down, across] = values
    request.note(f"the rows are read as the {'lower' if is_lower else 'upper'} triangle")
    return matrix
