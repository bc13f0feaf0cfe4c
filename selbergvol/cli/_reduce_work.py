"""What the ``reduce`` command computes: a reduced basis or short vectors, and their sizes."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal
from fractions import Fraction
from typing import Any

import numpy as np
from flint import fmpz_mat
from numpy.typing import NDArray

from selbergvol.cli._output import note
from selbergvol.errors import InputError
from selbergvol.formats._door import simplest

REPORTED_DIGITS = 10

# Up to here Minkowski reduction is quick, and needs no extra.
_MOST_VECTORS_FOR_AUTO = 8
_OVERFLOW = "a vector is too long for a double; say --exact"
_WIDE = Context(prec=30, Emax=MAX_EMAX, Emin=MIN_EMIN)

Array = NDArray[Any]


@dataclass(frozen=True)
class Result:
    """Vectors in rows, which are `transform` times the rows of `given`.

    With `gram`, `vectors` is the reduced Gram matrix, or for a list of short vectors their
    coefficients. Exact input has `squares`, and `Decimal` lengths, which cannot overflow.
    """

    given: Array
    gram: bool
    method: str
    vectors: Array
    transform: Array
    lengths: Array
    squares: Array | None
    minima: Array | None = None
    squared_minima: Array | None = None

    @property
    def is_exact(self) -> bool:
        """Whether the entries are integers and fractions."""
        return bool(self.given.dtype == object)

    @property
    def is_list(self) -> bool:
        """Whether this is a list of short vectors, and not a basis."""
        return self.method == "shortest"


def check_shape(given: Array, *, gram: bool, columns: bool) -> None:
    """Refuse a shape that no basis has, and name the option that may be missing."""
    count, dimension = given.shape[-2:]
    if gram and count != dimension:
        raise InputError(
            f"a Gram matrix is square, but this one is {count} by {dimension}; "
            "if the file holds several, say --rows N"
        )
    if count > dimension:
        advice = "rows, leave out --columns" if columns else "columns, say --columns"
        if not columns and given.ndim == 2 and count % dimension == 0:
            advice += f"; if they are {count // dimension} bases, say --rows {dimension}"
        raise InputError(
            f"{count} vectors of dimension {dimension} are dependent; if the vectors are {advice}"
        )


def reduced(given: Array, method: str, delta: float | None, *, gram: bool) -> Result:
    """Reduce `given` by the method of this name."""
    from selbergvol import reduction  # Numba is slow to load, so bad files are refused first.

    if method == "auto":
        method = "minkowski" if given.shape[-2] <= _MOST_VECTORS_FOR_AUTO else "lll"
        if method == "lll":
            note(
                f"note: past {_MOST_VECTORS_FOR_AUTO} vectors the method is lll, whose vectors "
                "need not be the shortest; see --method minkowski, --minima and --shortest"
            )
    options = {} if delta is None else {"delta": delta}
    basis, transform = getattr(reduction, method.replace("-", "_"))(given, gram=gram, **options)
    if given.dtype != object:
        with np.errstate(over="ignore"):
            lengths = np.sqrt(_diagonal(basis)) if gram else _norms(basis)
        if not np.isfinite(lengths).all():
            raise InputError(_OVERFLOW)
        return Result(given, gram, method, basis, transform, lengths, None)
    basis = basis.astype(object)
    squares = _diagonal(basis) if gram else (basis * basis).sum(axis=-1)
    return Result(given, gram, method, basis, transform, _roots(squares), squares)


def shortest(given: Array, count: int, *, gram: bool) -> Result:
    """List the `count` shortest vectors, each formed exactly from its coefficients."""
    from selbergvol import reduction

    coefficients = reduction.short_vectors(given, count, gram=gram, coefficients=True)
    images = np.empty((*coefficients.shape[:-1], given.shape[-1]), dtype=given.dtype)
    squares = np.empty(coefficients.shape[:-1], dtype=object)
    for index in np.ndindex(given.shape[:-2]):
        numerators, denominator = _scaled_product(coefficients[index], given[index])
        other = coefficients[index].astype(object) if gram else numerators
        totals = (numerators * other).sum(axis=-1)
        squares[index] = _quotients(totals, denominator if gram else denominator**2)
        if not gram:
            try:
                images[index] = _quotients(numerators, denominator)
            except OverflowError:
                raise InputError(_OVERFLOW) from None
    lengths = _roots(squares)
    return Result(
        given,
        gram,
        "shortest",
        coefficients if gram else images,
        coefficients,
        lengths,
        squares if given.dtype == object else None,
    )


def with_minima(result: Result) -> Result:
    """Add the successive minima."""
    from selbergvol import reduction

    values = reduction.successive_minima(result.given, gram=result.gram, squared=result.is_exact)
    if not result.is_exact:
        return replace(result, minima=values)
    squares = values.astype(object)
    return replace(result, minima=_roots(squares), squared_minima=squares)


def cosines(result: Result) -> NDArray[np.float64]:
    """Return the cosine of the angle between each two vectors of a reduced basis."""
    basis, lengths = result.vectors, result.lengths
    if result.is_exact:
        products = basis if result.gram else basis @ basis.swapaxes(-1, -2)
        quotient: Any = np.frompyfunc(_cosine, 3, 1)
        values = quotient(products, lengths[..., :, None], lengths[..., None, :])
    elif result.gram:
        values = basis / lengths[..., :, None] / lengths[..., None, :]
    else:
        units = basis / lengths[..., None]
        values = units @ units.swapaxes(-1, -2)
    return np.where(np.eye(lengths.shape[-1], dtype=bool), 1.0, values.astype(np.float64) + 0.0)


def warn_of_cancellation(result: Result) -> None:
    """Say so if rounding the entries of the file to doubles can change a reported digit."""
    if result.is_exact:
        return
    sizes = np.abs(np.clip(result.transform, -(2**62), 2**62).astype(np.float64))
    lengths = result.lengths.astype(np.float64)
    with np.errstate(all="ignore"):
        spread = sizes @ np.abs(result.given)
        if result.gram:
            growth = (spread * sizes).sum(axis=-1) / lengths / lengths
        else:
            growth = _norms(spread) / lengths
        error = float(np.nan_to_num(growth, nan=np.inf).max()) * 2.0**-53
    if error > 10.0**-REPORTED_DIGITS:
        digits = math.floor(-math.log10(min(error, 1)))
        note(
            "note: the result is that of the entries as doubles; if they were rounded, "
            f"cancellation may leave as few as {digits} digits of a length. "
            "--exact takes decimals as written"
        )


def _diagonal(matrices: Array) -> Array:
    return np.diagonal(matrices, axis1=-2, axis2=-1)


def _norms(rows: Array) -> Array:
    return np.asarray(np.hypot.reduce(np.abs(rows), axis=-1))  # Squares could overflow.


def _decimal(value: int | Fraction) -> Decimal:
    return _WIDE.divide(Decimal(value.numerator), Decimal(value.denominator))


def _roots(squares: Array) -> Array:
    roots = [_WIDE.sqrt(_decimal(square)) for square in squares.flat]
    return np.array(roots, dtype=object).reshape(squares.shape)


def _cosine(product: int | Fraction, first: Decimal, second: Decimal) -> float:
    return float(_WIDE.divide(_decimal(product), _WIDE.multiply(first, second)))


def _scaled_product(integers: Array, matrix: Array) -> tuple[Array, int]:
    """Return ``integers @ matrix`` exactly, as numerators and their one denominator."""
    entries = [Fraction(entry) for entry in matrix.ravel().tolist()]
    denominator = math.lcm(*(entry.denominator for entry in entries))
    scaled = fmpz_mat(*matrix.shape, [int(entry * denominator) for entry in entries])
    product = fmpz_mat(integers.tolist()) * scaled
    numerators = np.array(list(map(int, product.entries())), dtype=object)
    return numerators.reshape(len(integers), -1), denominator


def _quotients(numerators: Array, denominator: int) -> Array:
    if denominator == 1:
        return numerators
    values = [simplest(Fraction(numerator, denominator)) for numerator in numerators.flat]
    return np.array(values, dtype=object).reshape(numerators.shape)
