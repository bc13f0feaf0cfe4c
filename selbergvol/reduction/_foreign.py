"""The rows and entries of other libraries' matrices, read without importing those libraries."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from selbergvol.errors import InputTypeError


def parts_of(item: Any) -> Sequence[Any] | None:
    """Return the rows of a matrix or the entries of a row; None for a single number."""
    if isinstance(item, str | bytes | np.generic):
        return None
    if isinstance(item, Sequence):
        return item
    if is_from_pari(item):
        if item.type() == "t_MAT":  # Its parts are columns, but it is read as it is displayed.
            return list(item.mattranspose())
        return list(item) if item.type() in ("t_VEC", "t_COL", "t_VECSMALL") else None
    if hasattr(item, "to_Matrix") and hasattr(item, "domain"):  # SymPy's DomainMatrix
        if item.domain.is_FiniteField:  # It would hand over residues as if they were integers.
            raise InputTypeError(f"the entries must be real numbers, not in {item.domain}")
        item = item.to_Matrix()
    if hasattr(item, "tolist"):  # NumPy, SymPy, mpmath and FLINT
        parts = item.tolist()
        return parts if isinstance(parts, list) else None
    if hasattr(item, "nrows") and hasattr(item, "to_matrix"):  # fpylll
        return [[item[i, j] for j in range(item.ncols)] for i in range(item.nrows)]
    if hasattr(item, "__array__"):
        return parts_of(np.asarray(item))
    return None


def is_from_pari(item: Any) -> bool:
    """Say whether this is an object of cypari or cypari2."""
    return type(item).__module__.startswith("cypari")


def pari_number(item: Any) -> Any:
    """Return a real number of PARI as an int, Fraction, float or mpf; anything else as it is."""
    if item.type() in ("t_INT", "t_FRAC"):
        return Fraction(int(item.numerator()), int(item.denominator()))
    if item.type() != "t_REAL":
        return item
    if item == 0:
        return 0.0

    import mpmath

    shift = int(item.bitprecision()) - 1 - int(item.exponent())
    mantissa = int(item.shift(shift).truncate())
    number = mpmath.mp.make_mpf(mpmath.libmp.from_man_exp(mantissa, -shift))
    return float(number) if float(number) == number else number
