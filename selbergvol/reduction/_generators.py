"""A basis of the lattice that dependent vectors generate."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np
from flint import fmpz_mat
from numpy.typing import NDArray

from selbergvol._engine.numbers.long_calls import long_matrix_call
from selbergvol.errors import InputError
from selbergvol.reduction._input import Batch, as_entries, read_batch
from selbergvol.reduction._lattice import (
    as_array,
    as_integers,
    integer_matrix,
    lattice_at,
    sympy_matrix,
)
from selbergvol.reduction._reductions import Reduction, _packed
from selbergvol.reduction._working_basis import integer_rows, lll_of_rows

_MOST_CANCELLED_BITS = {"float16": 5, "float32": 13, "float64": 30}

Array = NDArray[Any]


def basis_of(generators: Any, *, gram: bool = False) -> Reduction:
    """Return an LLL-reduced basis of the lattice of all integer combinations of some vectors.

    Parameters
    ----------
    generators : matrix, or stack of matrices of shape (..., m, d)
        Any number of rows, which may be dependent or zero. The lattices of a stack must have the
        same rank. Floats are refused if the answer would rest on their last bits.
    gram : bool
        Whether `generators` is a semidefinite Gram matrix. The result's ``basis`` is then a
        definite one.

    Returns
    -------
    Reduction
        For a lattice of rank r, the transform is r by m.

    Examples
    --------
    >>> basis, transform = basis_of([[4, 0], [6, 0], [0, 0], [2, 3]])
    >>> abs(basis).tolist(), transform.shape
    ([[2, 0], [0, 3]], (2, 4))
    """
    entries = as_entries(generators, gram)
    batch = read_batch(entries, gram, independent=False)
    bits = _MOST_CANCELLED_BITS.get(entries.dtype.name, _MOST_CANCELLED_BITS["float64"])
    batch.check_finite()
    count, rows, columns = batch.values.shape
    found = [_basis_at(batch, index, bits) for index in range(count)]
    rank = len(found[0][0]) if found else 0
    for index, (basis, _) in enumerate(found):
        if len(basis) != rank:
            raise batch.fault(index, f"has rank {len(basis)}, but the first has rank {rank}")
    bases = as_array([basis for basis, _ in found], batch.kind)
    transforms = as_integers([transform for _, transform in found])
    width = rank if batch.gram else columns
    return _packed(
        batch, (bases.reshape(count, rank, width), transforms.reshape(count, rank, rows))
    )


def _basis_at(batch: Batch, index: int, bits: int) -> tuple[list[list[Any]], Array]:
    """Return a basis and its transform, for one matrix of a batch."""
    if batch.kind == "symbolic":
        from sympy import radsimp

        plain = sympy_matrix(batch, index).applyfunc(radsimp).expand()
        entries = np.array(plain.tolist(), dtype=object)
        integers = integer_rows(integer_matrix(_rational_coordinates(entries))[0])
        scaled, unit = entries, Fraction(1)
    else:
        matrix, unit = integer_matrix(batch.values[index].tolist())
        integers = integer_rows(matrix)
        scaled = np.array(integers, dtype=object)
    free = _without_relations(integers)
    if not len(free):
        return [], free
    image = _image(free, scaled, batch.gram) * unit
    try:
        lattice = lattice_at(replace(batch, values=image[None]), 0)
    except InputError:
        raise batch.fault(index, _why_no_lattice(batch)) from None
    change = lattice.lll_transform()
    transform = np.array(integer_rows(change), dtype=object) @ free
    if batch.kind in ("float", "mpf") and _rests_on_rounding(transform, scaled, batch.gram, bits):
        raise batch.fault(
            index,
            "has rows that are nearly dependent, so rounding decides what lattice they generate; "
            "give exact entries: integers, fractions or strings, or --exact on the command line",
        )
    return lattice.image(change), transform


def _why_no_lattice(batch: Batch) -> str:
    if batch.kind == "symbolic":
        return "is not semidefinite, or " * batch.gram + (
            "generates no lattice, unless its entries simplify further: its rows are dependent "
            "over the reals, but show no relation over the integers"
        )
    rounded = batch.kind in ("float", "mpf")
    return "is not semidefinite" + ("; if rounding is the cause, give exact entries" * rounded)


def _rational_coordinates(entries: Array) -> list[list[Fraction]]:
    """Give each irrational factor of each column a column of its own."""
    terms = [[entry.as_coefficients_dict() for entry in row] for row in entries]
    places = {(j, factor): None for row in terms for j, term in enumerate(row) for factor in term}
    numbers = [[row[j].get(factor, 0) for j, factor in places] for row in terms]
    return [[Fraction(x.numerator, x.denominator) for x in row] for row in numbers]


def _without_relations(rows: list[list[int]]) -> Array:
    """Return integer combinations of the rows that are a basis of all their combinations.

    This serves a semidefinite Gram matrix too, whose rows have the same relations as its vectors.
    """
    needed = _spanning(rows)
    reduced, change = lll_of_rows(fmpz_mat([rows[i] for i in needed]))
    kept = [x for x, row in zip(integer_rows(change), reduced.tolist(), strict=True) if any(row)]
    combinations = np.zeros((len(kept), len(rows)), dtype=object)
    combinations[:, needed] = np.array(kept, dtype=object).reshape(-1, len(needed))
    return combinations


def _spanning(rows: list[list[int]]) -> list[int]:
    """Choose few rows that generate the rest, since a transform of all would be a huge square."""
    width = len(rows[0])
    needed, start, step = list(range(min(len(rows), 2 * width))), 2 * width, width
    span = _echelon(rows[:start]) if start < len(rows) else []
    while chunk := rows[start : start + step]:
        wider = _echelon(span + chunk)
        if wider == span:
            start, step = start + step, 2 * step
        elif step > width:
            step //= 2
        else:
            needed += range(start, start + len(chunk))
            span, start = wider, start + step
    return needed


def _echelon(rows: list[list[int]]) -> list[list[int]]:
    return integer_rows(long_matrix_call("hnf", fmpz_mat(rows)))[: len(rows[0])]


def _image(transform: Array, matrix: Array, gram: bool) -> Array:
    used = transform.any(axis=0).astype(bool)
    image = transform[:, used] @ matrix[used]
    return np.asarray(image[:, used] @ transform[:, used].T if gram else image)


def _rests_on_rounding(transform: Array, matrix: Array, gram: bool, bits: int) -> bool:
    """Say whether forming some vector of the basis cancels more than so many bits."""
    net, gross = abs(_image(transform, matrix, gram)), _image(abs(transform), abs(matrix), gram)
    net, gross = (x.diagonal() if gram else x.max(axis=1) for x in (net, gross))
    return bool((gross > net * 2**bits).any())
