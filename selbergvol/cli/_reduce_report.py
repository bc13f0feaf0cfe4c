"""How the ``reduce`` command words its advice, and shows a result as text or as JSON."""

from __future__ import annotations

import math
import sys
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from selbergvol._base.text_tables import table_text
from selbergvol._family import checked_ring
from selbergvol.cli._output import note, print_json, print_table
from selbergvol.errors import InputError
from selbergvol.formats._door import json_value, number_text
from selbergvol.reduction import Summary
from selbergvol.reduction._door import MOST_VECTORS_FOR_AUTO

FORMAT_VERSION = 1
REPORTED_DIGITS = 10

Array = NDArray[Any]


def check_shape(given: Array, *, gram: bool, columns: bool, generators: bool) -> None:
    """Refuse a shape that no basis has, and name the option that may be missing."""
    count, dimension = given.shape[-2:]
    if gram and count != dimension:
        raise InputError(
            f"a Gram matrix is square, but this one is {count} by {dimension}; "
            "if the file holds several, say --rows N"
        )
    if count > dimension and not generators:
        advice = "rows, leave out --columns" if columns else "columns, say --columns"
        if not columns and given.ndim == 2 and count % dimension == 0:
            advice += f"; if they are {count // dimension} bases, say --rows {dimension}"
        if given.dtype.kind != "c":
            advice += "; for the lattice that they generate, say --generators"
        raise InputError(
            f"{count} vectors of dimension {dimension} are dependent; if the vectors are {advice}"
        )


def print_notes(result: Summary, asked: str) -> None:
    """Say if a sign was changed, "auto" chose LLL, or rounding can change a reported digit."""
    if result.is_negative.any():
        note(
            "note: a negative definite Gram matrix is reduced as its negative, and keeps its sign; "
            "lengths and cosines are those of its negative"
        )
    is_real = result.ring == "integers"
    if asked == "auto" and result.method == "lll" and is_real:
        note(
            f"note: past {MOST_VECTORS_FOR_AUTO} vectors the method is lll, whose vectors "
            "need not be the shortest; see --method minkowski, --minima and --shortest"
        )
    elif asked == "auto" and result.method == "lll" and result.given.shape[-2] > 2:
        note(
            "note: past 2 complex vectors the method is lll, whose vectors need not be the shortest"
        )
    if (error := result.sensitivity()) > 10.0**-REPORTED_DIGITS:
        digits = math.floor(-math.log10(min(error, 1)))
        loss = f"cancellation may leave as few as {digits} digits of a length"
        note(
            f"note: the result is that of the entries as doubles; if they were rounded, {loss}. "
            "--exact takes decimals as written"
            if is_real
            else f"note: if the entries were rounded, {loss}"
        )


def summary(result: Summary) -> str:
    """Say what was read and what was done, so that a misjudged file shows at once."""
    count, dimension = result.given.shape[-2:]
    bases = result.given.size // (count * dimension)
    if result.gram:
        read = f"{_counted(bases, 'Gram matrix', 'Gram matrices')} of size {count}"
    else:
        vectors = _counted(count, "vector", "vectors")
        read = f"{_counted(bases, 'basis', 'bases')} of {vectors} in dimension {dimension}"
    rank = count if result.is_list else result.vectors.shape[-2]
    if rank < count or count > dimension:
        read = read.replace("basis of", "set of").replace("bases of", "sets of")
        read += f", rank {rank}" * (rank < count)
    done = f"method {result.method}"
    if result.ring != "integers":
        done += f" over {checked_ring(result.ring).symbol}"
    if result.is_list:
        done = _counted(result.vectors.shape[-2], "shortest vector", "shortest vectors")
    return f"{read}, {'exact' if result.is_exact else 'in doubles'}; {done}"


def print_report(result: Summary, *, columns: bool) -> None:
    """Print each basis of the result, for a person."""
    print(summary(result))
    angles = None if result.is_list else result.cosines()
    for index in np.ndindex(result.given.shape[:-2]):
        if index:
            print(f"\n== index {', '.join(map(str, index))} ==")
        if angles is None:
            _print_list(result, index)
        else:
            _print_basis(result, index, angles[index], columns)
        if result.minima is not None:
            _section("successive minima", [list(map(_rounded, result.minima[index]))])
        if result.squared_minima is not None:
            _section("squared successive minima", _texts(result.squared_minima[index][None]))


def print_document(result: Summary, *, columns: bool) -> None:
    """Print the result as one JSON object; a batch gives each array its leading axes."""

    def laid_out(matrices: Array) -> Any:
        return _json_numbers(matrices.swapaxes(-1, -2) if columns else matrices)

    document: dict[str, Any] = {
        "format": "selbergvol-reduce",
        "version": FORMAT_VERSION,
        "method": result.method,
        "exact": result.is_exact,
        "vectors": "columns" if columns else "rows",
    }
    if result.ring != "integers":
        document["ring"] = result.ring
    if not result.is_list:
        document["gram" if result.gram else "basis"] = laid_out(result.vectors)
        document["transform"] = laid_out(result.transform)
        document["cosines"] = result.cosines().tolist()
    else:
        if not result.gram:
            document["shortest"] = laid_out(result.vectors)
        document["coefficients"] = laid_out(result.transform)
    sizes = {
        "lengths": result.lengths,
        "squared_lengths": result.squares,
        "minima": result.minima,
        "squared_minima": result.squared_minima,
    }
    document |= {name: _json_numbers(array) for name, array in sizes.items() if array is not None}
    print_json(document)


def _print_basis(result: Summary, index: tuple[int, ...], angles: Array, columns: bool) -> None:
    vectors, transform = result.vectors[index], result.transform[index]
    if result.gram:
        name, rule = "reduced Gram matrix", "T' * input * T" if columns else "T * input * T'"
    else:
        name = f"reduced basis ({'columns' if columns else 'rows'})"
        rule = "input * T" if columns else "T * input"
    _section(name, _texts(vectors.T if columns else vectors))
    _section("lengths", [list(map(_rounded, result.lengths[index]))])
    if result.squares is not None:
        _section("squared lengths", _texts(result.squares[index][None]))
    title = "cosines" if result.ring == "integers" else "moduli of the cosines"
    _section(title, [[f"{c:z.{REPORTED_DIGITS}f}" for c in row] for row in angles.tolist()])
    _section(f"transform T (reduced = {rule})", _texts(transform.T if columns else transform))


def _print_list(result: Summary, index: tuple[int, ...]) -> None:
    if not result.lengths.size:
        return
    table = {"length": list(map(_rounded, result.lengths[index]))}
    if result.squares is not None:
        table["squared"] = list(map(number_text, result.squares[index]))
    if not result.gram:
        table["vector"] = _bracketed(result.vectors[index])
    table["coefficients"] = _bracketed(result.transform[index])
    print()
    print_table(list(table), list(zip(*table.values(), strict=True)))


def _bracketed(rows: Array) -> list[str]:
    return [f"[{line}]" for line in table_text(_texts(rows), right=True).split("\n")]


def _section(title: str, rows: list[list[str]]) -> None:
    print(f"\n{title}\n  " + table_text(rows, right=True).replace("\n", "\n  "))


def _texts(matrix: Array) -> list[list[str]]:
    return [list(map(number_text, row)) for row in matrix.tolist()]


def _counted(count: int, one: str, many: str) -> str:
    return f"{count} {one if count == 1 else many}"


def _rounded(length: float | Decimal) -> str:
    if isinstance(length, Decimal) and not _fits_double(length):
        return f"{length:.{REPORTED_DIGITS - 1}e}"
    return f"{float(length):.{REPORTED_DIGITS}g}"


def _fits_double(length: Decimal) -> bool:
    return sys.float_info.min <= float(length) <= sys.float_info.max


def _json_numbers(array: Array) -> Any:
    if array.dtype == np.float64:
        return array.tolist()
    values = [_json_number(value) for value in array.ravel().tolist()]
    return np.array(values, dtype=object).reshape(array.shape).tolist()


def _json_number(value: Any) -> int | float | str:
    if isinstance(value, Decimal):
        return float(value) if _fits_double(value) else f"{value:.16e}"
    return json_value(value)
