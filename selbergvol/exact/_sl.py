"""Integrals and volumes of balls in SL_N(R), and the steps of their derivation."""

from __future__ import annotations

from collections.abc import Callable
from itertools import islice
from typing import Any

import sympy as sp
from sympy.core.symbol import Str

from selbergvol._base.arguments import check_flag, check_integer, check_norm
from selbergvol._engine.balls import sign_of
from selbergvol._engine.guards import guard, guarded, plain
from selbergvol._engine.log_sums import to_rational
from selbergvol._engine.reals import exact_radius, exact_variable
from selbergvol.errors import InputError
from selbergvol.exact._constants import sl_angular_factor, symbolic_transform
from selbergvol.exact._frobenius import (
    FrobeniusIntegral,
    frobenius_residues,
    has_finite_sum,
)
from selbergvol.exact._meijer import meijer_form
from selbergvol.exact._mellin import ball_gammas
from selbergvol.exact._selberg import dimension_or_symbol
from selbergvol.exact._tables import (
    check_ball,
    closed_form,
    least_square_radius,
    rational_transform,
)
from selbergvol.exact._unevaluated import SLIntegral, SLVolume


def _is_empty(n: int, radius: sp.Expr, norm: str) -> bool:
    return not radius.free_symbols and sign_of(radius**2 - least_square_radius(n, norm)) < 0


def _positive_radius(R: Any) -> sp.Expr:
    radius = exact_radius(R, symbolic=True)
    if radius.is_zero:
        raise InputError("R must be positive here, not 0")
    return radius


@guarded
def sl_integral(n: Any, R: Any, norm: str = "operator", *, piecewise: bool = False) -> sp.Expr:
    r"""Return the integral over the singular values of a ball in SL_N(R).

    .. math:: \int \delta\Big(1 - \prod_l \sigma_l\Big) \prod_{j<k} (\sigma_j^2 - \sigma_k^2)
              \, d\sigma

    over :math:`\sigma_1 > \dots > \sigma_N > 0` with the norm at most R. This is :math:`J_N` of
    (2.14), :math:`\hat I_N` of (2.33), or (2.30).

    Parameters
    ----------
    n : int or sympy.Expr
        At most 100 (operator), 50 (Frobenius) or 18 (two-sided). With a symbol, the result stays
        unevaluated until a number is put in its place.
    R : real number or sympy.Expr
        A number is taken exactly, and gives 0 if the ball is empty. A symbol gives the formula
        that holds where it is not: for R >= 1, or R**2 >= N in the Frobenius norm.
    norm : {"operator", "frobenius", "two-sided"}
        The two-sided norm is the larger operator norm of the matrix and its inverse.
    piecewise : bool
        Return a ``Piecewise`` that is 0 where the ball is empty, and so holds for every R.

    Returns
    -------
    sympy.Expr
        A finite sum, or a `FrobeniusIntegral` for the Frobenius norm with N >= 3.

    Examples
    --------
    >>> from sympy import Symbol
    >>> R = Symbol("R")
    >>> sl_integral(3, R)
    R**6/24 - R**3/3 + 3*log(R)/2 + 1/(3*R**3) - 1/(24*R**6)
    >>> sl_integral(2, R, "frobenius")
    R**2/2 - 1
    >>> sl_integral(2, "3/2")
    25/72
    >>> sl_integral(20, R).subs(R, 2.0)
    2.30015691621822e-5
    >>> sl_integral(2, R, "frobenius", piecewise=True)
    Piecewise((0, R < sqrt(2)), (R**2/2 - 1, True))
    """
    return _over_ball(_integral, SLIntegral, n, R, norm, piecewise)


def _over_ball(
    formula: Callable[[int, sp.Expr, str], sp.Expr],
    unevaluated: type[sp.Function],
    n: Any,
    R: Any,
    norm: Any,
    piecewise: Any,
) -> sp.Expr:
    is_symbolic = isinstance(n, sp.Expr) and bool(n.free_symbols)
    n, norm = (dimension_or_symbol(n), check_norm(norm)) if is_symbolic else check_ball(n, norm)
    radius, piecewise = exact_radius(R, symbolic=True), check_flag(piecewise, "piecewise")
    value = unevaluated(n, radius, Str(norm)) if is_symbolic else formula(n, radius, norm)
    if piecewise and radius.free_symbols:
        return sp.Piecewise((0, radius < sp.sqrt(least_square_radius(n, norm))), (value, True))
    return value


def _volume(n: int, radius: sp.Expr, norm: str) -> sp.Expr:
    return plain(_integral(n, radius, norm)) * plain(sl_angular_factor(n))


def _integral(n: int, radius: sp.Expr, norm: str) -> sp.Expr:
    if _is_empty(n, radius, norm):
        return sp.S.Zero
    if norm != "frobenius":
        return closed_form(n, norm).to_sympy(radius)
    if has_finite_sum(n):
        return sp.Add(*frobenius_residues(n, radius, None).values())
    return FrobeniusIntegral(n, radius)


@guarded
def sl_volume(n: Any, R: Any, norm: str = "operator", *, piecewise: bool = False) -> sp.Expr:
    r"""Return the Haar volume of the ball of radius R in SL_N(R).

    The measure is :math:`\delta(1 - \det M) \, dM`, so the volume is
    :math:`2^{-N-1} (\operatorname{vol} O(N))^2` times `sl_integral`.

    Parameters
    ----------
    n, R, norm, piecewise
        As for `sl_integral`.

    Returns
    -------
    sympy.Expr

    Examples
    --------
    >>> sl_volume(3, 2)
    16*pi**4*(21/512 + 3*log(2)/2)
    """
    return _over_ball(_volume, SLVolume, n, R, norm, piecewise)


@guarded
def expansion(n: int, R: Any, norm: str = "operator", terms: int = 3) -> sp.Expr:
    """Return the part of `sl_integral` with the highest powers of R.

    Parameters
    ----------
    n, R, norm
        As for `sl_integral`.
    terms : int
        How many powers of R to keep, each with all its logarithms. A finite sum with fewer powers
        is returned whole. The Frobenius series is infinite for N >= 3, and converges for R**2 > N.

    Returns
    -------
    sympy.Expr

    Examples
    --------
    >>> from sympy import Symbol
    >>> R = Symbol("R")
    >>> expansion(4, R, terms=3)
    R**12/1440 - R**8/60 + R**4*log(R)/2 - 25*R**4/96
    >>> expansion(3, R, "frobenius")
    R**6/48 - R**3/3 + 3*log(R)/2 - log(2)/2 + 3/4
    """
    n, norm = check_ball(n, norm)
    radius, terms = _positive_radius(R), check_integer(terms, "terms", minimum=1)
    if norm == "frobenius":
        return sp.Add(*frobenius_residues(n, radius, terms).values())
    return closed_form(n, norm).highest(terms).to_sympy(radius)


@guarded
def mellin_integrand(n: Any, R: Any, s: Any, norm: str = "operator") -> sp.Expr:
    r"""Return the function of s whose contour integral is `sl_integral`.

    That is :math:`\frac{1}{2 \pi i}` times its integral up any vertical line to the right of
    its poles. The constant factors are included.

    Parameters
    ----------
    n : int or sympy.Expr
        As for `sl_integral`. A symbol gives a ``Product``, except for the two-sided norm.
    R, norm
        As for `sl_integral`.
    s : sympy.Expr or number
        The variable of (2.20) and (2.33); that of (2.16) is ``w = s + N - 1``.

    Returns
    -------
    sympy.Expr
        For the operator norm, with its gamma functions cancelled. For the two-sided norm, the
        terms of the Mellin transform that grow with s; the others integrate to zero.

    Examples
    --------
    >>> from sympy import symbols
    >>> R, s = symbols("R s")
    >>> mellin_integrand(2, R, s)
    R**(2*s + 2)/(s*(s + 1)*(s + 2))
    """
    norm, radius, s = check_norm(norm), _positive_radius(R), exact_variable(s, "s")
    if isinstance(n, sp.Expr) and n.free_symbols:
        return symbolic_transform(dimension_or_symbol(n), radius, s, norm)
    n, norm = check_ball(n, norm)
    if norm == "frobenius":
        return ball_gammas(n, norm).to_sympy(s) * radius ** (n * s + n * (n - 1))
    terms, denominator = rational_transform(n, norm)
    numerators = (
        sp.Add(*(to_rational(c) * s**k for k, c in enumerate(top.coeffs())))
        * radius ** (slope * s + offset)
        for top, slope, offset in terms
    )
    return sp.Add(*numerators) / denominator.to_sympy(s)


def residues(
    n: int, R: Any, norm: str = "operator", *, terms: int | None = None
) -> dict[int, sp.Expr]:
    """Return the residues of `mellin_integrand`, which add up to `sl_integral`.

    Parameters
    ----------
    n, R, norm
        As for `sl_integral`.
    terms : int, optional
        Keep only this many poles, from the right. The Frobenius norm needs it for N >= 3, where
        there are infinitely many.

    Returns
    -------
    dict
        From each pole s, in descending order, to its residue.

    Examples
    --------
    >>> from sympy import Symbol
    >>> residues(2, Symbol("R"))
    {0: R**2/2, -1: -1, -2: 1/(2*R**2)}
    """
    n, norm = check_ball(n, norm)
    radius = _positive_radius(R)
    terms = None if terms is None else check_integer(terms, "terms", minimum=1)
    if norm == "frobenius":
        if terms is None and not has_finite_sum(n):
            raise InputError(f"there are infinitely many poles for N = {n}; pass terms=")
        return {pole: guard(x) for pole, x in frobenius_residues(n, radius, terms).items()}
    transform = rational_transform(n, norm)
    sums = ((pole, transform.residue(pole)) for pole in transform.denominator.orders)
    nonzero = ((pole, guard(total.to_sympy(radius))) for pole, total in sums if total.terms)
    return dict(islice(nonzero, terms and min(terms, len(transform.denominator.orders))))


@guarded
def meijer_g(n: int, R: Any, norm: str = "operator") -> sp.Expr:
    """Return `sl_integral` in terms of a Meijer G-function, as in (2.23).

    Parameters
    ----------
    n, R
        As for `sl_integral`.
    norm : {"operator", "frobenius"}

    Returns
    -------
    sympy.Expr
        Its values come from `sl_integral`, since ``mpmath.meijerg`` is slow here and can fail.

    Examples
    --------
    >>> from sympy import Symbol
    >>> meijer_g(2, Symbol("R"))
    R**2*meijerg(((1/2, 1), ()), ((), (-1, -1/2)), R**4)/4
    """
    n, norm = check_ball(n, norm)
    if norm == "two-sided":
        raise InputError("the two-sided integral is no single G-function; use sl_integral")
    radius = exact_radius(R, symbolic=True)
    return sp.S.Zero if _is_empty(n, radius, norm) else meijer_form(n, radius, norm)
