"""Coefficients and certified zeros of the averaged characteristic polynomial."""

from __future__ import annotations

import math
from itertools import pairwise
from typing import Any

import numpy as np
import sympy as sp
from flint import arb, arb_poly, ctx, fmpz_poly
from numpy.typing import NDArray

from selbergvol._base.arguments import check_digits
from selbergvol._engine.approximation.profiles import cancellation
from selbergvol._engine.expressions.enclosure import enclose
from selbergvol._engine.expressions.signs import positive_ball
from selbergvol._engine.numbers.balls import log2_size, refine, working_precision
from selbergvol._engine.numbers.proved_numbers import result_bits
from selbergvol._family import Family
from selbergvol.errors import AccuracyError, LimitError
from selbergvol.exact._door import (
    averaging_radius,
    charpoly_digits,
    charpoly_family,
    elementary_transforms,
)
from selbergvol.mellin._door import Transform, by_residues
from selbergvol.numeric._values import as_value

_MAX_TERMS_TIMES_BITS = 2e10
_ATTEMPTS = 3


def _arguments(
    n: Any, R: Any, norm: Any, field: Any, digits: Any
) -> tuple[Family, sp.Expr, int | None, int]:
    family = charpoly_family(n, norm, field)
    if digits is not None:
        digits = check_digits(digits, charpoly_digits(family), "for this polynomial")
    return family, averaging_radius(family, R), digits, result_bits(digits)


def _excess(family: Family, radius: sp.Expr) -> arb:
    return positive_ball(radius**2 / family.least_square_radius - 1)


def _polynomial(family: Family, radius: sp.Expr, bits: int) -> list[arb]:
    """Return c_0..c_N to `bits` bits each."""
    n, order, excess = family.n, family.shape_dimension, _excess(family, radius)
    start = bits + 32 + cancellation(order, excess)
    if start * n * order > _MAX_TERMS_TIMES_BITS:
        raise LimitError(
            f"N = {n} with {start} bits of working precision is past the limit; "
            f"ask for fewer digits, or take R further from {sp.sqrt(family.least_square_radius)}"
        )

    def integral(transform: Transform) -> arb:
        route = by_residues(transform, 0)
        lost = route.lost_bits(excess)
        return refine(lambda: route.enclose(enclose(radius)), bits + 2, start=bits + 32 + lost)

    integrals = list(map(integral, elementary_transforms(family)))
    with working_precision(bits + 32):
        return [(-1) ** m * value / integrals[0] for m, value in enumerate(integrals)][::-1]


def _estimates(polynomial: arb_poly, width: arb) -> list[arb]:
    """Return rough zeros, found in ``y = (x - 1) / width``, where they are well apart."""
    shifted = polynomial(arb_poly([1, width])) * (1 / width ** polynomial.degree())
    scale = arb(2) ** (8 * polynomial.degree() + 64)
    integers = fmpz_poly([(c * scale).mid().floor().unique_fmpz() for c in shifted.coeffs()])
    with working_precision(53):
        roots = sorted(root.real.mid() for root, _ in integers.complex_roots())
    others = [(1 + width * root).mid() for root in roots[1:]]
    # The least zero can be far too small to show in y.
    return [(abs(polynomial[0]) / math.prod(others, start=arb(1))).mid(), *others]


def _polished(polynomial: arb_poly, slope: arb_poly, x: arb, bits: int) -> arb:
    for _ in range(ctx.prec.bit_length() + 8):
        step = polynomial(x).mid() / slope(x).mid()
        x = (x - step).mid()
        if abs(step) < abs(x) * arb((1, -bits - 8)):
            break
    return x


def _isolated(polynomial: arb_poly, width: arb, bits: int) -> list[arb] | None:
    """Return points within ``2**-bits`` of the zeros, relatively, or None if that is unproved.

    A change of sign across each of N disjoint intervals accounts for every zero.
    """
    slope, margin = polynomial.derivative(), arb((1, -bits))
    zeros = [_polished(polynomial, slope, x, bits) for x in _estimates(polynomial, width)]
    intervals = [(x * (1 - margin), x * (1 + margin)) for x in zeros]
    ends = [end for interval in intervals for end in interval]
    disjoint = len(zeros) == polynomial.degree() and all(a < b for a, b in pairwise(ends))
    changes_sign = all(polynomial(a) * polynomial(b) < 0 for a, b in intervals)
    return zeros if disjoint and changes_sign else None


def _as_array(balls: list[arb], digits: int | None) -> NDArray[Any]:
    values = [as_value(ball, digits, has_log=False) for ball in balls]
    return np.array(values, dtype=float if digits is None else object)


def charpoly_coefficients(
    n: int, R: Any, *, norm: str = "operator", field: str = "real", digits: int | None = None
) -> NDArray[Any]:
    """Return the coefficients :math:`c_0, ..., c_N` of (3.4).

    `selbergvol.exact.charpoly` gives the definition.

    Parameters
    ----------
    n, R, norm, field, digits
        As for `charpoly_zeros`.

    Returns
    -------
    numpy.ndarray
        From the constant term up: floats, or ``mpmath.mpf`` with `digits`.

    Examples
    --------
    >>> charpoly_coefficients(2, 2)
    array([ 1.   , -3.125,  1.   ])
    """
    family, radius, digits, bits = _arguments(n, R, norm, field, digits)
    return _as_array(_polynomial(family, radius, bits), digits)


def charpoly_zeros(
    n: int, R: Any, *, norm: str = "operator", field: str = "real", digits: int | None = None
) -> NDArray[Any]:
    """Return the zeros of the averaged characteristic polynomial, each certified.

    They are typical squared singular values: they lie in ``(0, R**2)`` and multiply to 1.
    `selbergvol.exact.charpoly` gives the definition.

    Parameters
    ----------
    n : int
        At most 60 (real), 40 (complex) or 30 (quaternion); with the Frobenius norm, 50, 40 or 25.
    R : real number
        Above 1, or ``sqrt(N)`` for the Frobenius norm.
    norm : {"operator", "frobenius"}
    field : {"real", "complex", "quaternion"}
    digits : int, optional
        Return ``mpmath.mpf`` numbers whose relative errors are proved below ``10**-digits``.

    Returns
    -------
    numpy.ndarray
        Ascending.

    Examples
    --------
    >>> charpoly_zeros(6, 2).round(6)
    array([0.044368, 0.577744, 1.417263, 2.335799, 3.153424, 3.737019])
    """
    family, radius, digits, bits = _arguments(n, R, norm, field, digits)
    excess = _excess(family, radius)
    # How far the squared singular values spread about 1.
    width = excess.max(excess.root(family.contact)).mid()
    closeness = max(0, math.ceil(-log2_size(width)))
    precision = bits + 128 + family.n * (closeness + 10)
    for _ in range(_ATTEMPTS):
        polynomial = arb_poly(_polynomial(family, radius, precision))
        with working_precision(precision):
            zeros = _isolated(polynomial, width, bits + closeness + 8)
        if zeros is not None:
            return _as_array(zeros, digits)
        precision *= 2
    raise AccuracyError(f"the {family.n} zeros could not be proved real and distinct")
