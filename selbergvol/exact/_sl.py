"""Integrals and volumes of balls in SL_N, and the steps of their derivation."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import sympy as sp
from sympy.core.symbol import Str

from selbergvol._base.arguments import check_flag, check_integer, check_norm
from selbergvol._engine.expressions.reals import exact_radius, exact_variable
from selbergvol._engine.expressions.signs import sign_of
from selbergvol._engine.guards import GuardedFunction, guard, guarded, plain
from selbergvol._family import Family, check_field, checked_family
from selbergvol.errors import InputError
from selbergvol.exact._constants import sl_angular_factor, symbolic_transform
from selbergvol.exact._frobenius import FrobeniusIntegral
from selbergvol.exact._held import Held, NamedFormula
from selbergvol.exact._mellin import TRANSFORMS, ball_transform
from selbergvol.exact._selberg import dimension_or_symbol


def family_or_symbol(n: Any, norm: Any, field: Any) -> Family:
    """Return the family that the arguments name, where N may be a symbol."""
    if isinstance(n, sp.Expr) and n.free_symbols:
        return Family(dimension_or_symbol(n), check_norm(norm), check_field(field))
    return checked_family(n, norm, field)


def _is_empty(family: Family, radius: sp.Expr) -> bool:
    return not radius.free_symbols and sign_of(radius**2 - family.least_square_radius) < 0


def _positive_radius(R: Any) -> sp.Expr:
    radius = exact_radius(R, symbolic=True)
    if radius.is_zero:
        raise InputError("R must be positive here, not 0")
    return radius


@guarded
def sl_integral(
    n: Any,
    R: Any,
    norm: str = "operator",
    *,
    field: str = "real",
    piecewise: bool = False,
    evaluate: bool = True,
) -> sp.Expr:
    r"""Return the integral over the singular values of a ball in SL_N.

    .. math:: \int \delta\Big(1 - \prod_l \sigma_l\Big) \prod_{j<k} (\sigma_j^2 - \sigma_k^2)^\beta
              \, d\sigma

    over :math:`\sigma_1 > \dots > \sigma_N > 0` with the norm at most R, where :math:`\beta` is
    1, 2 or 4, the real dimension of the field. For real matrices this is :math:`J_N` of (2.14),
    :math:`\hat I_N` of (2.33), or (2.30).

    Parameters
    ----------
    n : int or sympy.Expr
        At most 100 (operator), 50 (Frobenius) or 18 (two-sided). The first two limits are 70 and
        40 for complex matrices, and 50 and 25 for quaternion ones. With a symbol, the result stays
        unevaluated until a number is put in its place.
    R : real number or sympy.Expr
        A number is taken exactly, and gives 0 if the ball is empty. A symbol gives the formula
        that holds where it is not: for R >= 1, or R**2 >= N in the Frobenius norm.
    norm : {"operator", "frobenius", "two-sided"}
        The two-sided norm is the larger operator norm of the matrix and its inverse.
    field : {"real", "complex", "quaternion"}
        Or "R", "C" or "H". The two-sided norm is for real matrices only.
    piecewise : bool
        Return a ``Piecewise`` that is 0 where the ball is empty, and so holds for every R.
    evaluate : bool
        If false, return one held function, which SymPy's algebra cannot take apart. It is 0 where
        the ball is empty, takes ``diff``, ``evalf`` and ``lambdify``, and opens under ``doit()``.

    Returns
    -------
    sympy.Expr
        A finite sum, or a `FrobeniusIntegral` for the Frobenius norm with N >= 3 (over C and H,
        N >= 2).

    Examples
    --------
    >>> from sympy import Symbol
    >>> R = Symbol("R")
    >>> sl_integral(3, R)
    R**6/24 - R**3/3 + 3*log(R)/2 + 1/(3*R**3) - 1/(24*R**6)
    >>> sl_integral(2, R, "frobenius")
    R**2/2 - 1
    >>> sl_integral(2, R, field="complex")
    R**4/4 - 2*log(R) - 1/(4*R**4)
    >>> sl_integral(2, "3/2")
    25/72
    >>> sl_integral(20, R).subs(R, 2.0)
    2.30015691621822e-5
    >>> sl_integral(2, R, "frobenius", piecewise=True)
    Piecewise((0, R < sqrt(2)), (R**2/2 - 1, True))
    >>> held = sl_integral(2, R, evaluate=False)
    >>> held.diff(R)
    HeldSLIntegral(2, R, operator, 1)
    >>> held.doit()
    R**2/2 - 1 + 1/(2*R**2)
    """
    kind = SLIntegral if check_flag(evaluate, "evaluate") else HeldSLIntegral
    return _over_ball(_integral, kind, family_or_symbol(n, norm, field), R, piecewise)


def _over_ball(
    formula: Callable[[Family, sp.Expr], sp.Expr],
    unevaluated: type[NamedFormula],
    family: Family,
    R: Any,
    piecewise: Any,
) -> sp.Expr:
    radius, piecewise = exact_radius(R, symbolic=True), check_flag(piecewise, "piecewise")
    if isinstance(family.n, int) and not issubclass(unevaluated, Held):
        value = formula(family, radius)
    else:
        value = unevaluated(family.n, radius, Str(family.norm), field=family.field)
    if piecewise and radius.free_symbols:
        return sp.Piecewise((0, radius < sp.sqrt(family.least_square_radius)), (value, True))
    return value


def _volume(family: Family, radius: sp.Expr) -> sp.Expr:
    return plain(_integral(family, radius)) * plain(sl_angular_factor(family))


def _integral(family: Family, radius: sp.Expr) -> sp.Expr:
    if _is_empty(family, radius):
        return sp.S.Zero
    if (transform := ball_transform(family)).is_finite:
        return transform.formula(radius)
    return FrobeniusIntegral(family.n, radius, field=family.field)


@guarded
def sl_volume(
    n: Any,
    R: Any,
    norm: str = "operator",
    *,
    field: str = "real",
    piecewise: bool = False,
    evaluate: bool = True,
) -> sp.Expr:
    r"""Return the Haar volume of the ball of radius R in SL_N.

    The measure is :math:`\delta(1 - \det M) \, dM`, so the volume in SL_N(R) is
    :math:`2^{-N-1} (\operatorname{vol} O(N))^2` times `sl_integral`. Over C and H, dM is the
    product of all real components. The delta is two-dimensional over C, and over H the
    determinant is the product of the N singular values. The factor is then
    :math:`(2\pi)^{-N-1} (\operatorname{vol} U(N))^2` or
    :math:`(2\pi^2)^{-N} (\operatorname{vol} Sp(N))^2`, where the volume of each group is the
    product of the areas of the unit spheres in 1 to N dimensions over the field.

    Parameters
    ----------
    n, R, norm, field, piecewise, evaluate
        As for `sl_integral`.

    Returns
    -------
    sympy.Expr

    Examples
    --------
    >>> sl_volume(3, 2)
    16*pi**4*(21/512 + 3*log(2)/2)
    """
    kind = SLVolume if check_flag(evaluate, "evaluate") else HeldSLVolume
    return _over_ball(_volume, kind, family_or_symbol(n, norm, field), R, piecewise)


class _Integral(NamedFormula):
    """`sl_integral` as a function of (N, R, norm)."""

    nargs, _required = (3, 4, 5), 3

    @classmethod
    def _formula(cls, n: int, radius: sp.Expr, *others: Any, **options: Any) -> sp.Expr:
        return sl_integral(n, radius, others[0].name, **options)

    def _letter(self) -> str:
        return TRANSFORMS[self.args[2].name].letter


class _Volume(_Integral):
    """`sl_volume` as a function of (N, R, norm)."""

    @classmethod
    def _formula(cls, n: int, radius: sp.Expr, *others: Any, **options: Any) -> sp.Expr:
        return sl_volume(n, radius, others[0].name, **options)

    def _letter(self) -> str:
        return rf"\operatorname{{vol}}_{{\text{{{self.args[2].name}}}}}{{}}"


class _UntilSized(GuardedFunction, NamedFormula):
    @classmethod
    def eval(cls, n: sp.Expr, *rest: Any) -> sp.Expr | None:
        """Return the formula once N is a number."""
        return None if n.free_symbols else cls(n, *rest, evaluate=False)._written_out()


class SLIntegral(_UntilSized, _Integral):
    """`sl_integral` for a symbolic N."""


class SLVolume(_UntilSized, _Volume):
    """`sl_volume` for a symbolic N."""


class HeldSLIntegral(Held, _Integral):
    """`sl_integral` with ``evaluate=False``."""


class HeldSLVolume(Held, _Volume):
    """`sl_volume` with ``evaluate=False``."""


@guarded
def expansion(
    n: int, R: Any, norm: str = "operator", terms: int = 3, *, field: str = "real"
) -> sp.Expr:
    """Return the part of `sl_integral` with the highest powers of R.

    Parameters
    ----------
    n, R, norm, field
        As for `sl_integral`.
    terms : int
        How many powers of R to keep, each with all its logarithms. A finite sum with fewer powers
        is returned whole. The Frobenius series converges for R**2 > N.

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
    family = checked_family(n, norm, field)
    radius, terms = _positive_radius(R), check_integer(terms, "terms", minimum=1)
    return ball_transform(family).expansion(radius, terms)


@guarded
def mellin_integrand(
    n: Any, R: Any, s: Any, norm: str = "operator", *, field: str = "real"
) -> sp.Expr:
    r"""Return the function of s whose contour integral is `sl_integral`.

    That is :math:`\frac{1}{2 \pi i}` times its integral up any vertical line to the right of
    its poles. The constant factors are included.

    Parameters
    ----------
    n : int or sympy.Expr
        As for `sl_integral`. A symbol gives a ``Product``, except for the two-sided norm.
    R, norm, field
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
    family, radius, s = (
        family_or_symbol(n, norm, field),
        _positive_radius(R),
        exact_variable(s, "s"),
    )
    if isinstance(family.n, int):
        return ball_transform(family).integrand(radius, s)
    return symbolic_transform(family, radius, s)


def residues(
    n: int, R: Any, norm: str = "operator", *, field: str = "real", terms: int | None = None
) -> dict[int, sp.Expr]:
    """Return the residues of `mellin_integrand`, which add up to `sl_integral`.

    Parameters
    ----------
    n, R, norm, field
        As for `sl_integral`.
    terms : int, optional
        Keep only this many poles, from the right. The Frobenius norm needs it for N >= 3 (over C
        and H, N >= 2), where there are infinitely many.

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
    family = checked_family(n, norm, field)
    radius = _positive_radius(R)
    terms = None if terms is None else check_integer(terms, "terms", minimum=1)
    return {pole: guard(x) for pole, x in ball_transform(family).residues(radius, terms).items()}


@guarded
def meijer_g(n: int, R: Any, norm: str = "operator", *, field: str = "real") -> sp.Expr:
    """Return `sl_integral` in terms of a Meijer G-function, as in (2.23).

    Parameters
    ----------
    n, R, field
        As for `sl_integral`.
    norm : {"operator", "frobenius"}

    Returns
    -------
    sympy.Expr
        Its values are proved, and do not come from ``mpmath.meijerg``, which can fail here.

    Examples
    --------
    >>> from sympy import Symbol
    >>> meijer_g(2, Symbol("R"))
    R**2*meijerg(((1/2, 1), ()), ((), (-1, -1/2)), R**4)/4
    """
    family = checked_family(n, norm, field)
    if not TRANSFORMS[family.norm].product:
        raise InputError(f"the {family.norm} integral is no single G-function; use sl_integral")
    radius = exact_radius(R, symbolic=True)
    return sp.S.Zero if _is_empty(family, radius) else ball_transform(family).meijer(radius)
