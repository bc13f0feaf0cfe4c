"""A reduced basis or a list of short vectors, together with its lengths and angles."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from selbergvol._base.arguments import check_choice, check_flag
from selbergvol.errors import InputError, LimitError
from selbergvol.reduction._batch import squared_lengths
from selbergvol.reduction._closest import closest_vector
from selbergvol.reduction._complex_input import ComplexBatch, read_over
from selbergvol.reduction._generators import basis_of
from selbergvol.reduction._input import Batch, read_vectors
from selbergvol.reduction._lattice import as_integers, in_unit, integer_matrix
from selbergvol.reduction._minima import short_vectors, successive_minima
from selbergvol.reduction._parts import in_parts
from selbergvol.reduction._reductions import Reduction, hkz, lagrange_gauss, lll, minkowski, semaev
from selbergvol.reduction._working_basis import product, squared_lengths_in

MOST_VECTORS_FOR_AUTO = 8  # Up to here Minkowski reduction is quick.

_METHODS: dict[str, Any] = {
    "minkowski": minkowski,
    "lll": lll,
    "hkz": hkz,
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
        The method that was used, "shortest" for a list of short vectors, or "closest" for a list
        of the one vector that is closest to a target.
    vectors, transform : ndarray
        The rows of `vectors` are ``transform @ given``. For a Gram matrix, `vectors` is the
        reduced one, or the coefficients of the short vectors.
    lengths, minima : ndarray
        Doubles for a reduced basis of floats, and otherwise `Decimal` numbers, which cannot
        overflow. `minima` is None unless it was asked for.
    squares, squared_minima : ndarray or None
        Their exact squares, for exact input.
    ring : str
        The ring of the coefficients. Over a complex one, all is in doubles.
    target : ndarray or None
        With a target, `lengths` and `squares` measure the distance from it.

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
    ring: str = "integers"
    target: Array | None = field(default=None, kw_only=True)

    @cached_property
    def squares(self) -> Array | None:
        """The exact squared lengths, for exact input."""
        if not self.is_exact:
            return None
        if self.is_list:
            return self._listed_squares
        return np.asarray(np.abs(squared_lengths(self.vectors.astype(object), self.gram)))

    @cached_property
    def lengths(self) -> Array:
        """The lengths. Exact ones are slow in a large batch, so they wait until they are read."""
        squares = self._listed_squares if self.is_list else self.squares
        if squares is not None:
            return _roots(squares)
        with np.errstate(over="ignore"):
            if self.gram:
                return np.asarray(np.sqrt(np.abs(squared_lengths(self.vectors, True))))
            return _norms(self.vectors)

    @property
    def is_exact(self) -> bool:
        """Whether the entries are integers and fractions."""
        return bool(self.given.dtype == object)

    @property
    def is_list(self) -> bool:
        """Whether this is a list of vectors, and not a basis."""
        return self.method in ("shortest", "closest")

    @property
    def is_negative(self) -> NDArray[np.bool_]:
        """For each matrix, whether it is a negative Gram matrix, measured by its negative."""
        return np.asarray(self.gram & (self.given.diagonal(0, -2, -1).real < 0).any(axis=-1))

    def cosines(self) -> NDArray[np.float64]:
        """Return the cosine of the angle between each two vectors of a reduced basis.

        For complex vectors it is the modulus of the inner product, over the two lengths.
        """
        if self.is_list:
            raise InputError("cosines are given for a reduced basis, not for a list of vectors")
        basis, lengths = self.vectors, self.lengths
        if (is_negative := self.is_negative).any():
            basis = np.where(is_negative[..., None, None], -basis, basis)
        if self.is_exact:
            basis = basis.astype(object)
            products = basis if self.gram else basis @ basis.swapaxes(-1, -2)
            quotient: Any = np.frompyfunc(_cosine, 3, 1)
            values, (i, j) = np.ones(products.shape), np.triu_indices(lengths.shape[-1], 1)
            above = quotient(products[..., i, j], lengths[..., i], lengths[..., j])
            values[..., i, j] = values[..., j, i] = above
        elif self.gram:
            values = basis / lengths[..., :, None] / lengths[..., None, :]
        else:
            units = basis / lengths[..., None]
            values = units @ units.conj().swapaxes(-1, -2)
        values = np.abs(values) if np.iscomplexobj(values) else values
        return np.where(np.eye(lengths.shape[-1], dtype=bool), 1.0, values.astype(np.float64) + 0.0)

    def sensitivity(self) -> float:
        """Return the largest relative change of a length that rounding the input can cause."""
        if self.is_exact:
            return 0.0
        sizes = np.minimum(np.abs(self.transform), 2**62).astype(np.float64)
        lengths = self.lengths.astype(np.float64)
        with np.errstate(all="ignore"):
            spread = sizes @ np.abs(self.given)
            if self.target is not None:
                spread = spread + np.abs(self.target).astype(np.float64)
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
    max_length: Any = None,
    minima: bool = False,
    generators: bool = False,
    ring: str | None = None,
    target: Any = None,
) -> Summary:
    """Reduce a basis or list its short vectors, and measure the result, as ``reduce`` does.

    Parameters
    ----------
    basis, gram
        As for `minkowski`, but with no irrational entries.
    method : {"auto", "minkowski", "lll", "hkz", "lagrange-gauss", "semaev"}
        "auto" is "minkowski" up to 8 vectors, and "lll" beyond.
    delta : real, optional
        The parameter of the method "lll".
    shortest : int, optional
        List this many of the shortest vectors in place of a basis.
    max_length : real, optional
        List the vectors up to this length, as `short_vectors` does.
    minima : bool
        Add the successive minima.
    generators : bool
        The rows may be dependent or zero, as for `basis_of`.
    ring : str, optional
        As for `lll`. A complex ring has the methods "lll" and "lagrange-gauss", which "auto" takes
        for 2 vectors, and none of the four options above.
    target : vector, optional
        Find the closest vector to this in place of a basis, as `closest_vector` does. It takes
        one real basis, and no Gram matrix. Beside an exact basis, a float is its binary value.

    Returns
    -------
    Summary

    Examples
    --------
    >>> summary = summarise([[2, 1], [1, 2]], gram=True, minima=True)
    >>> summary.method, summary.squared_minima.tolist(), float(summary.cosines()[0, 1])
    ('minkowski', [2, 2], 0.5)
    >>> closest = summarise([[9, 0], [2, 5]], target=[4, 6])
    >>> closest.vectors.tolist(), closest.squares.tolist()
    ([[2, 5]], [5])
    """
    method = check_choice(method, "method", ("auto", *_METHODS))
    gram, minima = check_flag(gram, "gram"), check_flag(minima, "minima")
    if delta is not None and method != "lll":
        raise InputError("delta needs the method 'lll'")
    is_list = shortest is not None or max_length is not None
    if is_list and method != "auto":
        raise InputError("shortest and max_length reduce no basis, so they take no method")
    if target is not None and (is_list or gram or method != "auto"):
        raise InputError(
            "a target asks for the closest vector, which takes no method, no list of short "
            "vectors and no Gram matrix"
        )

    def summary(basis: Any) -> Summary:
        batch = read_over(basis, gram, ring, independent=not check_flag(generators, "generators"))
        if isinstance(batch, ComplexBatch):
            if is_list or minima or generators or target is not None:
                raise InputError(
                    f"over {batch.ring.symbol} a basis can only be reduced: lists of short "
                    "vectors, targets, minima and generators are for real lattices"
                )
            return _over_ring(basis, batch, method, delta)
        given = _entries(batch)
        # `basis_of` heeds the precision of floats.
        rows = basis if batch.kind == "float" else given
        basis, first = basis_of(rows, gram=gram) if generators else (given, None)
        if basis.shape[-2] == 0:
            raise InputError("the generators are all zero, so there is nothing to reduce")
        if target is not None:
            point = _entries(read_vectors(target, "the target"))
            if given.ndim > 2 or point.ndim > 2:
                raise InputError("a summary takes one basis and target; closest_vector takes many")
            rows = closest_vector(basis, point, coefficients=True)
            result = _closest(given, point, _after(first, rows))
        elif is_list:
            rows = short_vectors(
                basis, shortest, max_length=max_length, gram=gram, coefficients=True
            )
            result = _listed(given, gram, _after(first, rows))
        else:
            used, (vectors, transform) = _reduced(basis, gram, method, delta)
            result = Summary(given, gram, used, vectors, _after(first, transform))
            if not result.is_exact and not np.isfinite(result.lengths).all():
                raise InputError(_OVERFLOW)
        if not minima:
            return result
        values = successive_minima(basis, gram=gram, squared=result.is_exact)
        if not result.is_exact:
            return replace(result, minima=values)
        squares = values.astype(object)
        return replace(result, minima=_roots(squares), squared_minima=squares)

    return in_parts(summary, basis)


def _over_ring(basis: Any, batch: ComplexBatch, method: str, delta: Any) -> Summary:
    if method == "auto":
        method = "lagrange-gauss" if batch.rank == 2 else "lll"
    if method not in ("lll", "lagrange-gauss"):
        raise InputError(
            f"over {batch.ring.symbol} the methods are lll and lagrange-gauss, not {method}"
        )
    gram, ring = batch.parts.gram, batch.ring.name
    _, (vectors, transform) = _reduced(basis, gram, method, delta, ring=ring)
    given = batch.parts.unflattened(batch.doubles())
    result = Summary(given, gram, method, vectors, transform, ring=ring)
    if not np.isfinite(result.lengths).all():
        raise InputError("a vector is too long for a double; rescale the basis")
    return result


def _after(first: Array | None, second: Array) -> Array:
    """Compose two transforms."""
    return second if first is None else as_integers(second.astype(object) @ first)


def _entries(batch: Batch) -> Array:
    """Return the input as doubles if it is floats, and otherwise as integers and fractions."""
    if batch.kind == "symbolic":
        raise InputError("a summary takes no irrational entries; minkowski and lll do")
    values = batch.signed(batch.values)
    if not batch.in_doubles:
        return batch.unflattened(_simplest(values))
    is_float = batch.kind == "float"
    return batch.unflattened(values if is_float else values.astype(np.int64).astype(object))


def _reduced(
    basis: Array, gram: bool, method: str, delta: Any, **options: Any
) -> tuple[str, Reduction]:
    if method == "auto":
        method = "minkowski" if basis.shape[-2] <= MOST_VECTORS_FOR_AUTO else "lll"
    if delta is not None:
        options["delta"] = delta
    return method, _METHODS[method](basis, gram=gram, **options)


def _listed(given: Array, gram: bool, coefficients: Array) -> Summary:
    """Form and measure each vector exactly, from its coefficients."""
    is_exact = given.dtype == object
    images = np.empty((*coefficients.shape[:-1], given.shape[-1]), dtype=given.dtype)
    squares = np.empty(coefficients.shape[:-1], dtype=object)
    for index in np.ndindex(given.shape[:-2]):
        matrix, unit = integer_matrix(given[index].tolist())
        if gram:
            totals = np.abs(squared_lengths_in(matrix, coefficients[index]))
        else:
            rows = product(coefficients[index], matrix)
            totals = squared_lengths(rows.astype(object), False)
            try:
                images[index] = in_unit(rows, unit, "fraction" if is_exact else "float")
            except LimitError:
                raise InputError(_OVERFLOW) from None
        squares[index] = in_unit(totals, unit if gram else unit**2, "fraction")
    vectors = coefficients if gram else images
    return Summary(given, gram, "shortest", vectors, coefficients, squares)


def _closest(given: Array, point: Array, coefficients: Array) -> Summary:
    """Form the vector with these coefficients, and measure its distance from `point` exactly."""
    offset = _listed(
        np.vstack([_simplest(given), _simplest(point)]), False, np.hstack([coefficients, [[-1]]])
    )
    result = _listed(given, False, coefficients)
    return replace(result, method="closest", target=point[0], _listed_squares=offset.squares)


def _norms(rows: Array) -> Array:
    return np.asarray(np.hypot.reduce(np.abs(rows), axis=-1))  # Squares could overflow.


def _decimal(value: int | Fraction) -> Decimal:
    return _WIDE.divide(Decimal(value.numerator), Decimal(value.denominator))


def _roots(squares: Array) -> Array:
    roots = [_WIDE.sqrt(_decimal(square)) for square in squares.flat]
    return np.array(roots, dtype=object).reshape(squares.shape)


def _cosine(product: int | Fraction, first: Decimal, second: Decimal) -> float:
    return float(_WIDE.divide(_decimal(product), _WIDE.multiply(first, second)))


def _simplest(numbers: Array) -> Array:
    """Return real numbers exactly, as integers where they are whole and else as fractions."""
    ratios = (number.as_integer_ratio() for number in numbers.ravel().tolist())
    values = [above if below == 1 else Fraction(above, below) for above, below in ratios]
    return np.array(values, dtype=object).reshape(numbers.shape)
