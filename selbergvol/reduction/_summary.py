"""A reduced basis or a list of short vectors, together with its lengths and angles."""

from __future__ import annotations

from dataclasses import dataclass, replace
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from flint import fmpz_mat
from numpy.typing import NDArray

from selbergvol._base.arguments import check_choice, check_flag
from selbergvol.errors import InputError
from selbergvol.reduction._batch import squared_lengths
from selbergvol.reduction._input import Batch, read_batch
from selbergvol.reduction._lattice import integer_matrix
from selbergvol.reduction._minima import short_vectors, successive_minima
from selbergvol.reduction._reductions import lagrange_gauss, lll, minkowski, semaev
from selbergvol.reduction._working_basis import integer_rows

MOST_VECTORS_FOR_AUTO = 8  # Up to here Minkowski reduction is quick.

_METHODS: dict[str, Any] = {
    "minkowski": minkowski,
    "lll": lll,
    "lagrange-gauss": lagrange_gauss,
    "semaev": semaev,
}
_OVERFLOW = "a vector is too long for a double; give exact entries, as --exact does"
_WIDE = Context(prec=30, Emax=MAX_EMAX, Emin=MIN_EMIN)

Array = NDArray[Any]


@dataclass(frozen=True, eq=False)
class Summary:
    """The result of `summarise`. A batch gives each array its leading axes.

    Attributes
    ----------
    given, gram
        The input, as doubles or as exact numbers, and whether it is a Gram matrix.
    method : str
        The method that was used, or "shortest" for a list of short vectors.
    vectors, transform : ndarray
        The rows of `vectors` are ``transform @ given``. For a Gram matrix, `vectors` is the
        reduced one, or the coefficients of the short vectors.
    lengths, minima : ndarray
        Doubles for a reduced basis of floats, and otherwise `Decimal` numbers, which cannot
        overflow. `minima` is None unless it was asked for.
    squares, squared_minima : ndarray or None
        Their exact squares, for exact input.

    Examples
    --------
    >>> summarise([[7, 3], [9, 4]]).squares.tolist()
    [1, 1]
    """

    given: Array
    gram: bool
    method: str
    vectors: Array
    transform: Array
    _listed_squares: Array | None = None
    minima: Array | None = None
    squared_minima: Array | None = None

    @cached_property
    def squares(self) -> Array | None:
        """The exact squared lengths, for exact input."""
        if not self.is_exact:
            return None
        if self.is_list:
            return self._listed_squares
        return squared_lengths(self.vectors.astype(object), self.gram)

    @cached_property
    def lengths(self) -> Array:
        """The lengths. Exact ones are slow in a large batch, so they wait until they are read."""
        squares = self._listed_squares if self.is_list else self.squares
        if squares is not None:
            return _roots(squares)
        with np.errstate(over="ignore"):
            if self.gram:
                return np.asarray(np.sqrt(squared_lengths(self.vectors, True)))
            return _norms(self.vectors)

    @property
    def is_exact(self) -> bool:
        """Whether the entries are integers and fractions."""
        return bool(self.given.dtype == object)

    @property
    def is_list(self) -> bool:
        """Whether this is a list of short vectors, and not a basis."""
        return self.method == "shortest"

    def cosines(self) -> NDArray[np.float64]:
        """Return the cosine of the angle between each two vectors of a reduced basis."""
        if self.is_list:
            raise InputError("cosines are given for a reduced basis, not for a list of vectors")
        basis, lengths = self.vectors, self.lengths
        if self.is_exact:
            basis = basis.astype(object)
            products = basis if self.gram else basis @ basis.swapaxes(-1, -2)
            quotient: Any = np.frompyfunc(_cosine, 3, 1)
            values = quotient(products, lengths[..., :, None], lengths[..., None, :])
        elif self.gram:
            values = basis / lengths[..., :, None] / lengths[..., None, :]
        else:
            units = basis / lengths[..., None]
            values = units @ units.swapaxes(-1, -2)
        return np.where(np.eye(lengths.shape[-1], dtype=bool), 1.0, values.astype(np.float64) + 0.0)

    def sensitivity(self) -> float:
        """Return the largest relative change of a length that rounding the input can cause."""
        if self.is_exact:
            return 0.0
        sizes = np.abs(np.clip(self.transform, -(2**62), 2**62).astype(np.float64))
        lengths = self.lengths.astype(np.float64)
        with np.errstate(all="ignore"):
            spread = sizes @ np.abs(self.given)
            if self.gram:
                growth = (spread * sizes).sum(axis=-1) / lengths / lengths
            else:
                growth = _norms(spread) / lengths
            return float(np.nan_to_num(growth, nan=np.inf).max(initial=0)) * 2.0**-53


def summarise(
    basis: Any,
    method: str = "auto",
    *,
    gram: bool = False,
    delta: Any = None,
    shortest: int | None = None,
    minima: bool = False,
) -> Summary:
    """Reduce a basis or list its short vectors, and measure the result, as ``reduce`` does.

    Parameters
    ----------
    basis, gram
        As for `minkowski`, but with no irrational entries.
    method : {"auto", "minkowski", "lll", "lagrange-gauss", "semaev"}
        "auto" is "minkowski" up to 8 vectors, and "lll" beyond.
    delta : real, optional
        The parameter of the method "lll".
    shortest : int, optional
        List this many of the shortest vectors in place of a basis.
    minima : bool
        Add the successive minima.

    Returns
    -------
    Summary

    Examples
    --------
    >>> summary = summarise([[2, 1], [1, 2]], gram=True, minima=True)
    >>> summary.method, summary.squared_minima.tolist(), float(summary.cosines()[0, 1])
    ('minkowski', [2, 2], 0.5)
    """
    method = check_choice(method, "method", ("auto", *_METHODS))
    minima = check_flag(minima, "minima")
    if delta is not None and method != "lll":
        raise InputError("delta needs the method 'lll'")
    if shortest is not None and method != "auto":
        raise InputError("shortest reduces no basis, so it takes no method")
    batch = read_batch(basis, gram)
    result = _reduced(batch, method, delta) if shortest is None else _listed(batch, shortest)
    if not minima:
        return result
    values = successive_minima(result.given, gram=gram, squared=result.is_exact)
    if not result.is_exact:
        return replace(result, minima=values)
    squares = values.astype(object)
    return replace(result, minima=_roots(squares), squared_minima=squares)


def _entries(batch: Batch) -> Array:
    """Return the input as doubles if it is floats, and otherwise as integers and fractions."""
    if batch.kind == "symbolic":
        raise InputError("a summary takes no irrational entries; minkowski and lll do")
    if batch.in_doubles and batch.kind == "float":
        return batch.unflattened(batch.values)
    if batch.in_doubles:
        return batch.unflattened(batch.values.astype(np.int64).astype(object))
    return batch.unflattened(_simplest(batch.values))


def _reduced(batch: Batch, method: str, delta: Any) -> Summary:
    given, gram = _entries(batch), batch.gram
    if method == "auto":
        method = "minkowski" if batch.rank <= MOST_VECTORS_FOR_AUTO else "lll"
    options = {} if delta is None else {"delta": delta}
    basis, transform = _METHODS[method](given, gram=gram, **options)
    result = Summary(given, gram, method, basis, transform)
    if not result.is_exact and not np.isfinite(result.lengths).all():
        raise InputError(_OVERFLOW)
    return result


def _listed(batch: Batch, count: int) -> Summary:
    """List the `count` shortest vectors, each formed exactly from its coefficients."""
    given, gram = _entries(batch), batch.gram
    coefficients = short_vectors(given, count, gram=gram, coefficients=True)
    images = np.empty((*coefficients.shape[:-1], given.shape[-1]), dtype=given.dtype)
    squares = np.empty(coefficients.shape[:-1], dtype=object)
    for index in np.ndindex(batch.shape):
        matrix, unit = integer_matrix(given[index].tolist())
        product = np.array(integer_rows(fmpz_mat(coefficients[index].tolist()) * matrix), object)
        totals = (product * (coefficients[index].astype(object) if gram else product)).sum(axis=-1)
        squares[index] = _scaled(totals, unit if gram else unit**2)
        if not gram:
            try:
                images[index] = _scaled(product, unit)
            except OverflowError:
                raise InputError(_OVERFLOW) from None
    vectors = coefficients if gram else images
    return Summary(given, gram, "shortest", vectors, coefficients, squares)


def _norms(rows: Array) -> Array:
    return np.asarray(np.hypot.reduce(np.abs(rows), axis=-1))  # Squares could overflow.


def _decimal(value: int | Fraction) -> Decimal:
    return _WIDE.divide(Decimal(value.numerator), Decimal(value.denominator))


def _roots(squares: Array) -> Array:
    roots = [_WIDE.sqrt(_decimal(square)) for square in squares.flat]
    return np.array(roots, dtype=object).reshape(squares.shape)


def _cosine(product: int | Fraction, first: Decimal, second: Decimal) -> float:
    return float(_WIDE.divide(_decimal(product), _WIDE.multiply(first, second)))


def _scaled(integers: Array, unit: Fraction) -> Array:
    return integers * unit.numerator if unit.denominator == 1 else _simplest(integers * unit)


def _simplest(numbers: Array) -> Array:
    """Return real numbers exactly, as integers where they are whole and else as fractions."""
    ratios = (number.as_integer_ratio() for number in numbers.ravel().tolist())
    values = [above if below == 1 else Fraction(above, below) for above, below in ratios]
    return np.array(values, dtype=object).reshape(numbers.shape)
