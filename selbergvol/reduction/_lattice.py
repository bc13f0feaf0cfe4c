"""One basis as an exact integer lattice, and conversion of results to the input's number type."""

from __future__ import annotations

import math
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from flint import fmpz_mat
from numpy.typing import NDArray

from selbergvol.errors import LimitError
from selbergvol.reduction._input import IF_GENERATORS, Batch, Kind
from selbergvol.reduction._working_basis import (
    WorkingBasis,
    congruent,
    integer_rows,
    is_positive_definite,
    largest,
    lll_of_rows,
    lll_transform,
    product,
)

FLOAT_TIE_BITS = 42
_SYMBOLIC_TIE_BITS = 160
_SYMBOLIC_GUARD_BITS = 256
_MAX_SYMBOLIC_BITS = 1 << 16

# Below this, sums of products of entries stay far inside an int64.
_SMALL_ENTRY = 2**27
_INT64 = 2**63


@dataclass(frozen=True)
class Lattice:
    """A basis, as a rational `unit` times the integer `rows`, or a Gram matrix likewise.

    Squared lengths that agree to `tie_bits` count as equal; None means that only equal ones do.
    """

    gram: fmpz_mat
    rows: fmpz_mat | None
    unit: Fraction
    tie_bits: int | None
    batch: Batch
    index: int

    @property
    def size(self) -> int:
        return int(self.gram.nrows())

    @cached_property
    def squared_unit(self) -> Fraction:
        return self.unit if self.rows is None else self.unit**2

    def lll_transform(self, delta: float = 0.99, eta: float = 0.51) -> fmpz_mat:
        """Return the change of basis that LLL-reduces the lattice."""
        if self.rows is None:
            return lll_transform(self.gram, delta, eta)
        return lll_of_rows(self.rows, delta, eta)[1]

    def lll_basis(self) -> WorkingBasis:
        transform = self.lll_transform()
        return WorkingBasis(transform, congruent(transform, self.gram))

    def image(self, transform: fmpz_mat) -> list[list[Any]]:
        """Return the input after `transform`, in the user's kind of number."""
        if self.batch.kind == "symbolic":
            return _symbolic_image(self.batch, self.index, transform)
        image = congruent(transform, self.gram) if self.rows is None else transform * self.rows
        kind = self.batch.kind
        return [[_number(entry, self.unit, kind) for entry in row] for row in integer_rows(image)]

    def vectors(self, coefficients: NDArray[Any]) -> NDArray[Any]:
        """Return many lattice vectors, in the user's kind of number."""
        if self.rows is None or len(coefficients) <= self.size:
            x = fmpz_mat(*coefficients.shape, coefficients.ravel().tolist())
            return np.array(self.image(x) if len(coefficients) else [], dtype=object)
        return in_unit(product(coefficients, self.rows), self.unit, self.batch.kind)

    def squared_length(self, coefficients: Sequence[int]) -> Any:
        """Return the squared length of a lattice vector, in the user's kind of number."""
        x = fmpz_mat([list(coefficients)])
        if self.batch.kind == "symbolic":
            (row,) = self.image(x)
            return row[0] if self.batch.gram else np.dot(row, row).expand()
        square = _number(int(congruent(x, self.gram)[0, 0]), self.squared_unit, self.batch.kind)
        if self.batch.kind == "float" and square < sys.float_info.min:
            raise LimitError("a squared length underflows a double; rescale the basis")
        return square

    def length(self, coefficients: Sequence[int]) -> float:
        """Return the length of a lattice vector as a double."""
        above, below = self.squared_unit.as_integer_ratio()
        above *= int(congruent(fmpz_mat([list(coefficients)]), self.gram)[0, 0])
        half = (above.bit_length() - below.bit_length()) // 2
        if not -1021 <= half <= 1022:
            raise LimitError(
                "a length is outside the range of doubles; rescale the basis, "
                "or pass exact entries with squared=True"
            )
        scaled = above / (below << 2 * half) if half > 0 else (above << -2 * half) / below
        return math.ldexp(math.sqrt(scaled), half)


def lattice_at(batch: Batch, index: int) -> Lattice:
    """Return one matrix of a batch exactly, or raise if it is no basis."""
    if batch.kind == "symbolic":
        return _symbolic_lattice(batch, index)
    matrix, unit = integer_matrix(batch.values[index].tolist())
    tie_bits = FLOAT_TIE_BITS if batch.kind == "float" else None
    if batch.gram:
        if not is_positive_definite(matrix):
            raise batch.fault(index, _why_singular(matrix, True))
        return Lattice(matrix, None, unit, tie_bits, batch, index)
    if matrix.rank() < batch.rank:
        raise batch.fault(index, _why_singular(matrix, False))
    return Lattice(matrix * matrix.transpose(), matrix, unit, tie_bits, batch, index)


def _why_singular(matrix: fmpz_mat, gram: bool) -> str:
    rank, n = matrix.rank(), matrix.nrows()
    dependent = f"has linearly dependent rows (rank {rank}, not {n}); {IF_GENERATORS}"
    if not gram:
        return dependent
    return "is not positive definite" + (f": it {dependent}" if rank < n else ", nor negative")


def integer_matrix(rows: list[list[Any]]) -> tuple[fmpz_mat, Fraction]:
    """Split rational entries into a unit and integers with no common factor."""
    ratios = [entry.as_integer_ratio() for row in rows for entry in row]
    denominator = math.lcm(*(below for _, below in ratios))
    entries = [above * (denominator // below) for above, below in ratios]
    content = math.gcd(*entries) or 1
    matrix = fmpz_mat(len(rows), len(rows[0]), [entry // content for entry in entries])
    return matrix, Fraction(content, denominator)


def in_unit(counts: NDArray[Any], unit: Fraction, kind: Kind) -> NDArray[Any]:
    """Multiply an array of integers by `unit`, converting each value once if they are few."""
    reach = largest(counts)
    is_repetitive = counts.dtype != object and reach < counts.size // 2
    distinct = range(-reach, reach + 1) if is_repetitive else counts.ravel().tolist()
    values = as_array([_number(count, unit, kind) for count in distinct], kind)
    return np.asarray(values[counts + reach] if is_repetitive else values.reshape(counts.shape))


def _number(count: int, unit: Fraction, kind: Kind) -> Any:
    above, below = count * unit.numerator, unit.denominator
    if kind == "float":
        try:
            return above / below
        except OverflowError:
            raise LimitError("the result overflows a double; rescale the basis") from None
    if kind == "mpf":
        import mpmath

        bits = max(above.bit_length(), mpmath.mp.prec)
        return mpmath.mp.make_mpf(mpmath.libmp.from_rational(above, below, bits, "n"))
    return above // below if above % below == 0 else Fraction(above, below)


def sympy_matrix(batch: Batch, index: int) -> Any:
    import sympy as sp

    rows = batch.values[index].tolist()
    return sp.Matrix([[Fraction(x) if isinstance(x, float) else x for x in row] for row in rows])


def _symbolic_image(batch: Batch, index: int, transform: fmpz_mat) -> list[list[Any]]:
    import sympy as sp

    change = sp.Matrix(integer_rows(transform))
    image = change * sympy_matrix(batch, index)
    return list((image * change.T if batch.gram else image).expand().tolist())


def _symbolic_lattice(batch: Batch, index: int) -> Lattice:
    """Use the Gram matrix itself if it is rational; else round it far below every tie."""
    matrix = sympy_matrix(batch, index)
    gram = (matrix if batch.gram else matrix * matrix.T).expand()
    if all(entry.is_Rational for entry in gram):
        exact, unit = integer_matrix([[Fraction(x.p, x.q) for x in row] for row in gram.tolist()])
        if not is_positive_definite(exact):
            raise batch.fault(index, _why_singular(exact, batch.gram))
        return Lattice(exact, None, unit, None, batch, index)
    bits = 2 * _SYMBOLIC_GUARD_BITS
    while bits <= _MAX_SYMBOLIC_BITS:
        rounded, unit = _rounded(gram, bits)
        # Still definite after this shift, no vector's length moves by more than the guard allows.
        shifted = fmpz_mat(rounded)
        for i in range(batch.rank):
            shifted[i, i] -= 1 << _SYMBOLIC_GUARD_BITS
        if is_positive_definite(shifted):
            return Lattice(rounded, None, unit, _SYMBOLIC_TIE_BITS, batch, index)
        bits *= 2
    fault = "is not positive definite" if batch.gram else "has linearly dependent rows"
    raise batch.fault(
        index, f"{fault}, as far as {_MAX_SYMBOLIC_BITS} bits can tell; {IF_GENERATORS}"
    )


def _rounded(gram: Any, bits: int) -> tuple[fmpz_mat, Fraction]:
    """Return a symbolic Gram matrix in a unit that is no less than the error of any entry."""
    from selbergvol._engine.expressions.enclosure import enclose
    from selbergvol._engine.numbers.balls import to_fraction, working_precision

    n = gram.rows
    with working_precision(bits):
        balls = [enclose(gram[max(i, j), min(i, j)]) for i in range(n) for j in range(n)]
    if not all(ball.is_finite() for ball in balls):
        return fmpz_mat(n, n), Fraction(1)
    middles = [to_fraction(ball) for ball in balls]
    errors = [to_fraction(ball.rad()) for ball in balls]
    unit = max(*errors, max(map(abs, middles)) / 2**bits) or Fraction(1)
    return fmpz_mat(n, n, [round(middle / unit) for middle in middles]), unit


def as_array(entries: Any, kind: Kind) -> NDArray[Any]:
    """Return results as doubles, as int64 if arithmetic on them is safe, or else as objects."""
    if kind == "float":
        return np.asarray(entries, dtype=np.float64)
    return _narrowed(entries, _SMALL_ENTRY) if kind == "integer" else np.array(entries, object)


def as_integers(entries: Any) -> NDArray[Any]:
    """Return integers as int64 if all fit, or else as Python integers."""
    return _narrowed(entries, _INT64)


def _narrowed(entries: Any, limit: int) -> NDArray[Any]:
    array = entries if isinstance(entries, np.ndarray) else np.array(entries, dtype=object)
    fits = array.size == 0 or -limit < int(array.min()) <= int(array.max()) < limit
    return array.astype(np.int64 if fits else object, copy=False)
