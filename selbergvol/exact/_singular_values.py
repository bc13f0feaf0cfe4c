"""Closed forms for the law of each singular value in the operator ball."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache
from typing import Any, Literal

import sympy as sp
from flint import fmpq_poly

from selbergvol._engine.barnes.log_sums import LogSum, to_rational
from selbergvol._engine.expressions.reals import exact_real
from selbergvol._engine.guards import guarded
from selbergvol._family import Family
from selbergvol.exact._charpoly import averaging_radius
from selbergvol.exact._singular_tables import (
    SingularValueLaw,
    part,
    part_slope,
    singular_value_law,
)


def _whole(family: Family, radius: sp.Expr) -> sp.Expr:
    """Return part 0, in which y is ``R**N``."""
    n, terms = family.n, part(family, 0)[0].terms.items()
    table = LogSum((family.growth_exponent + n * a, x(fmpq_poly([0, n]))) for a, x in terms)
    return table.to_sympy(radius)


def _formula(law: SingularValueLaw, kind: Literal["pdf", "cdf"], R: Any, t: Any) -> sp.Expr:
    radius, t = averaging_radius(law.family, R, symbolic=True), exact_real(t, "t", symbolic=True)
    family, is_density = law.family, kind == "pdf"

    @cache
    def weighted(d: int) -> sp.Expr:
        weight, terms = to_rational(law.weights[d]), []
        for p, table in part(family, d).items():
            summed = part_slope(table, p, d) if is_density else table
            value = summed.to_sympy(radius ** (family.n - d) * t**d)
            factor = weight * radius ** (family.growth_exponent - p) * t ** (p - is_density)
            terms += [factor * term for term in sp.Add.make_args(value)]
        return sp.Add(*terms)

    def ratio(parts: Iterable[int]) -> sp.Expr:
        return sp.Add(*map(weighted, parts)) / _whole(family, radius)

    if not (radius.free_symbols or t.free_symbols):
        parts = law.at(kind, radius, t)
        return sp.Integer(parts) if isinstance(parts, int) else ratio(parts)
    if t.is_nonpositive:
        return sp.S.Zero
    # An end belongs to the formula only if the density jumps there: a sum that is 0 has no digits.
    first, *_, last = law.cuts
    start, *ends = (cut.point(radius) for cut in law.cuts)
    before = t < start if is_density and first.order == 1 else t <= start
    within = [t < end for end in ends]
    if is_density and last.order == 1:
        within[-1] = t <= ends[-1]
    pieces = [(ratio(law.parts_past(index)), where) for index, where in enumerate(within)]
    return sp.Piecewise((0, before), *pieces, (int(not is_density), True))


@guarded
def singular_value_cdf(
    n: int, k: int | str, R: Any, t: Any, *, field: str = "real", norm: str = "operator"
) -> sp.Expr:
    r"""Return the probability that the k-th singular value of a Haar matrix is at most `t`.

    The matrix is drawn from the ball of operator norm at most R in SL_N. The support of
    :math:`\sigma_k` starts at :math:`R^{-(k-1)/(N-k+1)}` and ends at R, or at 1 for k = N. The
    formula changes where :math:`R^j t^{N-j}` passes 1.

    Parameters
    ----------
    n : int
        From 2 to 14 for real matrices, to 9 for complex ones and to 8 for quaternion ones.
    k : int or "any"
        1 is the largest, and "any" is one of the N chosen at random.
    R : real number or sympy.Expr
        Above 1. A symbol gives the formula that holds there.
    t : real number or sympy.Expr
    field : {"real", "complex", "quaternion"}
    norm : {"operator"}
        No law is known for the others.

    Returns
    -------
    sympy.Expr
        Powers of R and t times logarithms, over the same in R alone. A symbol gives a
        ``Piecewise``.

    Examples
    --------
    >>> singular_value_cdf(2, 2, 4, "1/2")
    21/25
    >>> singular_value_cdf(3, 2, 2, "5/4").evalf(20)
    0.50630368463098149892
    """
    return _formula(singular_value_law(n, k, norm, field), "cdf", R, t)


@guarded
def singular_value_pdf(
    n: int, k: int | str, R: Any, t: Any, *, field: str = "real", norm: str = "operator"
) -> sp.Expr:
    """Return the derivative of `singular_value_cdf` in `t`; for k = "any", the spectral density.

    At an end of the support it is the limit from inside.

    Parameters
    ----------
    n, k, R, t, field, norm
        As for `singular_value_cdf`.

    Returns
    -------
    sympy.Expr

    Examples
    --------
    >>> singular_value_pdf(2, "any", 4, 2)
    2/15
    """
    return _formula(singular_value_law(n, k, norm, field), "pdf", R, t)
