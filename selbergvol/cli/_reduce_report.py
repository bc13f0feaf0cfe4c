"""The output of ``selbergvol reduce``: its notes, and its report as text or as JSON."""

from __future__ import annotations

import json
import math
import sys
from collections.abc import Callable
from decimal import Decimal
from operator import attrgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from selbergvol._base.text_tables import right_aligned, table_text
from selbergvol._family import checked_ring
from selbergvol.cli._output import note
from selbergvol.errors import InputError
from selbergvol.formats._door import json_text, number_text
from selbergvol.reduction import Summary
from selbergvol.reduction._door import MOST_VECTORS_FOR_AUTO, slices

FORMAT_VERSION = 1
REPORTED_DIGITS = 10

Array = NDArray[Any]
Section = tuple[str, Array]  # The template for one basis, and the cells that fill it for each.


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
    if (error := max(part.sensitivity() for part in slices(result))) > 10.0**-REPORTED_DIGITS:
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
    if result.target is not None:
        done = "the closest vector to the target"
    elif result.is_list:
        done = _counted(result.vectors.shape[-2], "shortest vector", "shortest vectors")
    return f"{read}, {'exact' if result.is_exact else 'in doubles'}; {done}"


def print_report(result: Summary, *, columns: bool) -> None:
    """Print each basis of the result, for a person."""
    print(summary(result))
    batch, start = result.given.shape[:-2], 0
    for part in slices(result):
        count = math.prod(part.given.shape[:-2])
        sections = []
        if batch:
            places = np.unravel_index(np.arange(start, start := start + count), batch)
            heading = f"\n== index {', '.join(['%s'] * len(batch))} ==\n"
            sections.append((heading, np.stack(places, axis=1).astype(object)))
        sections += [_list_section(part)] if part.is_list else _basis_sections(part, columns)
        if part.minima is not None:
            sections.append(_section("successive minima", _rounded(part.minima)[..., None, :]))
        if part.squared_minima is not None:
            squares = _texts(part.squared_minima)[..., None, :]
            sections.append(_section("squared successive minima", squares))
        template = "".join(template for template, _ in sections)
        cells = np.hstack([cells.reshape(count, -1) for _, cells in sections])
        sys.stdout.write(template * count % tuple(cells.ravel().tolist()))


def print_document(result: Summary, *, columns: bool) -> None:
    """Print the result as one JSON object; a batch gives each array its leading axes."""

    def laid_out(matrices: Array) -> Array:
        return matrices.swapaxes(-1, -2) if columns else matrices

    document: dict[str, Any] = {
        "format": "selbergvol-reduce",
        "version": FORMAT_VERSION,
        "method": result.method,
        "exact": result.is_exact,
        "vectors": "columns" if columns else "rows",
    }
    if result.ring != "integers":
        document["ring"] = result.ring
    arrays: dict[str, Callable[[Summary], Any]] = {}
    if not result.is_list:
        arrays["gram" if result.gram else "basis"] = lambda part: laid_out(part.vectors)
        arrays["transform"] = lambda part: laid_out(part.transform)
        arrays["cosines"] = Summary.cosines
    elif result.target is not None:
        arrays["closest"] = lambda part: part.vectors[0]
        arrays["coefficients"] = lambda part: part.transform[0]
    else:
        if not result.gram:
            arrays["shortest"] = lambda part: laid_out(part.vectors)
        arrays["coefficients"] = lambda part: laid_out(part.transform)
    if result.target is None:
        arrays["lengths"] = attrgetter("lengths")
        if result.is_exact:
            arrays["squared_lengths"] = attrgetter("squares")
    else:
        document["distance"] = json.loads(str(_json_number(result.lengths[0])))
        if result.squares is not None:
            document["squared_distance"] = json.loads(json_text(result.squares[0]))
    for name in ("minima", "squared_minima"):
        if getattr(result, name) is not None:
            arrays[name] = attrgetter(name)
    write = sys.stdout.write
    write(json.dumps(document, indent=2).removesuffix("\n}"))
    for name, array_of in arrays.items():
        write(f',\n  "{name}": [')
        items = ""
        for part in slices(result):
            write("," * bool(items) + (items := _json_items(array_of(part))))
        write("\n  ]" if items else "]")
    write("\n}\n")


def _json_items(array: Array) -> str:
    """Lay out the items of an array as `json.dumps` does with an indent, which it is slow at."""
    item = "\n" + json.dumps(np.full(array.shape[1:], None).tolist(), indent=2)
    template = item.replace("\n", "\n    ").replace("null", "%s")
    values = array.ravel().tolist()
    cells = values if array.dtype == float else map(_json_number, values)
    return ",".join([template] * len(array)) % tuple(cells)


def _basis_sections(result: Summary, columns: bool) -> list[Section]:
    vectors, transform = (
        x.swapaxes(-1, -2) if columns else x for x in (result.vectors, result.transform)
    )
    if result.gram:
        name, rule = "reduced Gram matrix", "T' * input * T" if columns else "T * input * T'"
    else:
        name = f"reduced basis ({'columns' if columns else 'rows'})"
        rule = "input * T" if columns else "T * input"
    sections = [
        _section(name, _texts(vectors)),
        _section("lengths", _rounded(result.lengths)[..., None, :]),
    ]
    if result.squares is not None:
        sections.append(_section("squared lengths", _texts(result.squares)[..., None, :]))
    title = "cosines" if result.ring == "integers" else "moduli of the cosines"
    return [
        *sections,
        _section(title, _spelled_once(result.cosines(), f"{{:z.{REPORTED_DIGITS}f}}".format)),
        _section(f"transform T (reduced = {rule})", _texts(transform)),
    ]


def _list_section(result: Summary) -> Section:
    if not result.lengths.size:
        return "", np.empty(0, object)
    table = {"length" if result.target is None else "distance": _rounded(result.lengths)}
    if result.squares is not None:
        table["squared"] = _texts(result.squares)
    if not result.gram:
        table["vector"] = _bracketed(result.vectors)
    table["coefficients"] = _bracketed(result.transform)
    lists = np.stack(list(table.values()), axis=-1).reshape(
        -1, result.lengths.shape[-1], len(table)
    )
    return "\n%s\n", np.array([table_text([list(table), *x]) for x in lists.tolist()], object)


def _bracketed(matrices: Array) -> Array:
    rows = right_aligned(_texts(matrices)).reshape(-1, matrices.shape[-1]).tolist()
    return np.array([f"[{'  '.join(row)}]" for row in rows], object).reshape(matrices.shape[:-1])


def _section(title: str, cells: Array) -> Section:
    height, width = cells.shape[-2:]
    return f"\n{title}\n" + ("  %s" * width + "\n") * height, right_aligned(cells)


def _spelled(array: Array, spell: Callable[[Any], str]) -> Array:
    return np.fromiter(map(spell, array.ravel().tolist()), object, array.size).reshape(array.shape)


def _spelled_once(array: Array, spell: Callable[[Any], str]) -> Array:
    """Do as `_spelled`, more quickly where values repeat."""
    values, places = np.unique(array.ravel(), return_inverse=True)
    return _spelled(values, spell)[places].reshape(array.shape)


def _texts(array: Array) -> Array:
    if array.dtype == np.int64:
        return _spelled_once(array, str)
    return _spelled(array, repr if array.dtype == float else number_text)


def _counted(count: int, one: str, many: str) -> str:
    return f"{count} {one if count == 1 else many}"


def _rounded(lengths: Array) -> Array:
    short = f"{{:.{REPORTED_DIGITS}g}}".format

    def spell(length: Decimal) -> str:
        return short(float(length)) if _fits_double(length) else f"{length:.{REPORTED_DIGITS - 1}e}"

    return _spelled(lengths, short if lengths.dtype == float else spell)


def _fits_double(length: Decimal) -> bool:
    return not length or sys.float_info.min <= float(length) <= sys.float_info.max


def _json_number(value: Any) -> float | str:
    if isinstance(value, Decimal):
        return float(value) if _fits_double(value) else f'"{value:.16e}"'
    return json_text(value)
