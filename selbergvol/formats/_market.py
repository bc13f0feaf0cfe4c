"""Read Matrix Market files. SciPy's reader is not used, because it rounds large integers."""

from __future__ import annotations

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from selbergvol._base.arguments import shown
from selbergvol.errors import InputError, LimitError
from selbergvol.formats._numbers import to_array
from selbergvol.formats._request import Request
from selbergvol.formats._separators import Line

BANNER = re.compile(
    r"(?:%%[ \xa0]*MatrixMarket|%[ \xa0]*MatrixMarket(?=\s+(?:matrix|vector)))(.*)", re.IGNORECASE
)

_MAX_ENTRIES = 10**7
_KIND = re.compile(
    r"matrix (array|coordinate) (integer|unsigned-integer|real|double|complex|pattern) "
    r"(general|symmetric|skew-symmetric|hermitian)"
)


def read_market(text: str, banner: str, request: Request) -> NDArray[Any]:
    """Return the matrix of a file whose first line ends in `banner`."""
    if not BANNER.match(text.lstrip()):
        raise InputError("something precedes its Matrix Market line; drop that with --skip")
    kind = _KIND.fullmatch(" ".join(banner.lower().split()))
    if kind is None:
        raise InputError(f"{shown(banner.strip(), 60)} is no Matrix Market matrix of numbers")
    is_sparse, field, symmetry = kind[1] == "coordinate", kind[2], kind[3]
    if field == "pattern" and not (is_sparse and symmetry in ("general", "symmetric")):
        raise InputError("a Matrix Market pattern has coordinates, and is general or symmetric")
    if field == "unsigned-integer" and symmetry == "skew-symmetric":
        raise InputError("a matrix of unsigned integers cannot be skew-symmetric")
    lines = [Line(*pair) for pair in enumerate(text.split("\n"), start=1)]
    size, *lines = [line for line in lines if line.text.strip()[:1] not in "%"] or lines[-1:]
    height, width, *stated = _integers(size, 2 + is_sparse, 2 + is_sparse)
    if max(height, 1) * max(width, 1) > _MAX_ENTRIES:
        raise LimitError(f"a Matrix Market matrix is past the limit of {_MAX_ENTRIES} entries")
    if symmetry != "general" and height != width:
        raise InputError(f"line {size.number}: a {symmetry} matrix must be square")
    # The array form runs down the columns, each from the diagonal if the rest is implied.
    lowest = {"general": -width, "skew-symmetric": 1}.get(symmetry, 0)
    columns, rows = np.triu_indices(width, lowest, height)
    if len(lines) != (count := stated[0] if is_sparse else len(rows)):
        raise InputError(f"line {size.number} calls for {count} entries, but {len(lines)} follow")
    length = 2 * is_sparse + {"pattern": 0, "complex": 2}.get(field, 1)
    places = [_integers(line, 2 * is_sparse, length) for line in lines]
    cells = [_cell(line.text.split()[2 * is_sparse :]) for line in lines]
    values = to_array(cells, lambda index: f"line {lines[index].number}", request)
    if is_sparse:
        _check_places(places, lines, (height, width), symmetry)
        rows, columns = np.array(places, dtype=int).reshape(-1, 2).T - 1
    matrix = np.zeros((height, width), values.dtype)
    if symmetry != "general":
        mirror = {"skew-symmetric": -values, "hermitian": values.conj()}.get(symmetry, values)
        if (faults := np.flatnonzero((rows == columns) & (mirror != values))).size:
            raise InputError(
                f"line {lines[faults[0]].number}: the diagonal of a {symmetry} matrix must be "
                + ("real" if symmetry == "hermitian" else "zero")
            )
        matrix[columns, rows] = mirror
    matrix[rows, columns] = values
    return matrix


def _integers(line: Line, count: int, length: int) -> list[int]:
    """Return the first `count` words of a line that has `length` of them."""
    words = line.text.split()
    if len(words) != length or not all(re.fullmatch("[0-9]{1,18}", x) for x in words[:count]):
        raise InputError(f"line {line.number}: {shown(line.text)} does not fit the first line")
    return list(map(int, words[:count]))


def _cell(parts: list[str]) -> str:
    if len(parts) == 2:
        return f"{parts[0]}+{parts[1].removeprefix('+')}j"
    return parts[0] if parts else "1"  # A pattern lists the places of its ones.


def _check_places(
    places: list[list[int]], lines: list[Line], shape: tuple[int, int], symmetry: str
) -> None:
    seen = set()
    for (row, column), line in zip(places, lines, strict=True):
        said = f"line {line.number}: the entry ({row}, {column})"
        if not (0 < row <= shape[0] and 0 < column <= shape[1]):
            raise InputError(f"{said} is outside the matrix")
        if (row, column) in seen or (symmetry != "general" and (column, row) in seen):
            raise InputError(f"{said} is given twice")
        seen.add((row, column))
