"""Values of the law of each singular value in the operator ball."""

from __future__ import annotations

from collections.abc import Mapping
from functools import lru_cache, partial
from typing import Any, Literal

import numpy as np
import sympy as sp
from flint import arb, arb_mat, fmpq, fmpq_mat

from selbergvol._base.arguments import check_digits, check_flag
from selbergvol._base.arrays import Doubles
from selbergvol._engine.approximation.profiles import cancellation
from selbergvol._engine.approximation.tails import CUT_BITS, LEAST_CUT, Anchor, TailTable, tail
from selbergvol._engine.expressions.enclosure import enclose
from selbergvol._engine.expressions.reals import exact_real
from selbergvol._engine.expressions.signs import positive_ball
from selbergvol._engine.numbers.balls import refine, working_precision
from selbergvol._family import Family
from selbergvol.exact._door import SingularValueLaw, averaging_radius, part, singular_value_law
from selbergvol.numeric._laws import evaluate_law
from selbergvol.numeric._values import Value, as_doubles, elementwise, is_array, rounded

_Kind = Literal["pdf", "cdf"]
# Fewer points are proved sooner than a table is built.
_FEWEST_POINTS_FOR_A_TABLE = 300
_MAX_DIGITS = 20_000


class _Part:
    """One part of the laws, as a matrix between the powers of t / R and ``y**a log(y)**j``."""

    def __init__(self, family: Family, d: int) -> None:
        tables = part(family, d)
        self._family, self._d, self._powers = family, d, list(tables)
        self._lengths: dict[int, int] = {}
        for table in tables.values():
            for a, polynomial in table.terms.items():
                self._lengths[a] = max(self._lengths.get(a, 0), len(polynomial))
        rows = [
            [
                table.terms[a][j] if a in table.terms else 0
                for a, m in self._lengths.items()
                for j in range(m)
            ]
            for table in tables.values()
        ]
        integers, self._divisor = fmpq_mat(rows).numer_denom()
        self._matrix = arb_mat(integers)

    def enclose(self, radius: arb, t: arb) -> tuple[arb, arb]:
        """Return the part over ``R**growth_exponent``, and its derivative in log t."""
        d, ratio = self._d, t / radius
        y = radius**self._family.n * ratio**d
        logarithm, basis = y.log(), []
        for a, length in self._lengths.items():
            lower, term = arb(0), y**a
            for j in range(length):
                basis += [term, a * term + j * lower]
                lower, term = term, term * logarithm
        sums = (self._matrix * arb_mat(len(basis) // 2, 2, basis)).tolist()
        value = slope = arb(0)
        for p, (total, total_slope) in zip(self._powers, sums, strict=True):
            power = ratio**p
            value += power * total
            slope += power * (p * total + d * total_slope)
        return value / self._divisor, slope / self._divisor


_part = lru_cache(maxsize=64)(_Part)


def _enclose(family: Family, weights: Mapping[int, fmpq], radius: arb, t: arb) -> tuple[arb, arb]:
    """Return the distribution function and the density, from the parts that count at t."""
    cdf = pdf = arb(0)
    for d, weight in weights.items():
        value, slope = _part(family, d).enclose(radius, t)
        cdf, pdf = cdf + weight * value, pdf + weight * slope
    whole, _ = _part(family, 0).enclose(radius, radius)
    return cdf / whole, pdf / (whole * t)


@lru_cache(maxsize=32)
def _lost_bits(family: Family, radius: sp.Expr) -> int:
    return cancellation(family.shape_dimension, positive_ball(radius - 1)) + family.growth_exponent


@lru_cache(maxsize=32)
def singular_value_table(law: SingularValueLaw, radius: sp.Expr) -> TailTable:
    """Return the law in doubles, for a radius that doubles can tell from 1."""
    ball = refine(lambda: enclose(radius), CUT_BITS)
    with working_precision(CUT_BITS):
        cuts = [
            Anchor(ball.root(power.denominator) ** power.numerator, order)
            for power, order in law.cuts
        ]
    weights = [law.parts_past(index) for index in range(len(cuts))]
    return TailTable(
        cuts,
        lambda index, t: _enclose(law.family, weights[index], enclose(radius), t),
        _lost_bits(law.family, radius),
    )


def _at_number(
    law: SingularValueLaw, kind: _Kind, R: Any, t: Any, digits: int | None, log: bool
) -> Value:
    radius, point = averaging_radius(law.family, R), exact_real(t, "t")
    weights = law.at(kind, radius, point)
    if isinstance(weights, int):
        return rounded(lambda: arb(weights), digits=digits, log=log)
    return rounded(
        lambda: _enclose(law.family, weights, enclose(radius), enclose(point))[kind == "pdf"],
        digits=digits,
        log=log,
        lost_bits=_lost_bits(law.family, radius),
    )


def _at_doubles(
    law: SingularValueLaw, kind: _Kind, radius: sp.Expr, t: Doubles, *, log: bool
) -> Doubles:
    table = singular_value_table(law, radius)
    if kind == "cdf":
        values = tail(table.log_odds(t), log=log)
    else:
        values = table.log_pdf(t) if log else np.exp(table.log_pdf(t))
    for end in table.support:  # The true end may be nearer to this double than the table can tell.
        if (here := t == end).any():
            values[here] = _at_number(law, kind, radius, end, None, log)
    return values


def _values(law: SingularValueLaw, kind: _Kind, R: Any, t: Any, digits: Any, log: Any) -> Value:
    digits = None if digits is None else check_digits(digits, _MAX_DIGITS, "for these laws")
    log = check_flag(log, "log")
    if not is_array(R):
        R = averaging_radius(law.family, R)
        points = as_doubles(t) if is_array(t) else None
        is_many = points is not None and points.size >= _FEWEST_POINTS_FOR_A_TABLE
        # Outside this range the support is too narrow or too wide for doubles.
        if is_many and 1e-12 < float(positive_ball(R - 1)) < LEAST_CUT ** (-1 / law.family.n):
            routes = partial(_at_number, law, kind, R), partial(_at_doubles, law, kind, R)
            return evaluate_law(*routes, t, digits, log, "t")
    proved = partial(_at_number, law, kind, digits=digits, log=log)
    return elementwise(proved, R, t, digits=digits)


def singular_value_cdf(
    n: int,
    k: int | str,
    R: Any,
    t: Any,
    *,
    field: str = "real",
    norm: str = "operator",
    digits: int | None = None,
    log: bool = False,
) -> Value:
    """Return the probability that the k-th singular value of a Haar matrix is at most `t`.

    `selbergvol.exact.singular_value_cdf` gives the definition.

    Parameters
    ----------
    n, k, field, norm
        As for `selbergvol.exact.singular_value_cdf`.
    R, t : real number or array_like
        They are broadcast. R must exceed 1.
    digits : int, optional
        Return an ``mpmath.mpf`` whose relative error is proved below ``10**-digits``; at most
        20,000.
    log : bool
        Return the natural logarithm, which keeps the digits of both tails.

    Returns
    -------
    float, numpy.ndarray or mpmath.mpf
        Doubles have a relative error below 1e-12.

    Examples
    --------
    >>> print(singular_value_cdf(4, 4, 2, "0.35", digits=20))
    0.48549835134149170419
    >>> singular_value_cdf(2, "any", 4, [0.5, 1, 2])
    array([0.42, 0.5 , 0.58])
    """
    return _values(singular_value_law(n, k, norm, field), "cdf", R, t, digits, log)


def singular_value_pdf(
    n: int,
    k: int | str,
    R: Any,
    t: Any,
    *,
    field: str = "real",
    norm: str = "operator",
    digits: int | None = None,
    log: bool = False,
) -> Value:
    """Return the density at `t` of the k-th singular value; for k = "any", the spectral density.

    Parameters
    ----------
    n, k, R, t, field, norm, digits, log
        As for `singular_value_cdf`.

    Returns
    -------
    float, numpy.ndarray or mpmath.mpf

    Examples
    --------
    >>> round(singular_value_pdf(2, "any", 4, 2), 12)
    0.133333333333
    """
    return _values(singular_value_law(n, k, norm, field), "pdf", R, t, digits, log)
