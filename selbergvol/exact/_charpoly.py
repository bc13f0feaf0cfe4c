"""The averaged characteristic polynomial of §3."""

from __future__ import annotations

from typing import Any

import sympy as sp

from selbergvol._base.arguments import shown
from selbergvol._engine.expressions.reals import exact_radius, exact_variable
from selbergvol._engine.expressions.signs import sign_of
from selbergvol._engine.guards import guarded, plain
from selbergvol._family import Family, checked_family
from selbergvol.errors import InputError
from selbergvol.exact._average import check_averaged
from selbergvol.exact._insertions import elementary_transforms
from selbergvol.exact._mellin import ball_transform
from selbergvol.exact._sl import sl_integral

_MAX_N = {"real": 60, "complex": 40, "quaternion": 30}


def charpoly_family(n: Any, norm: Any, field: Any) -> Family:
    """Return the balls over which the characteristic polynomial is averaged, within its limit."""
    kind = check_averaged(checked_family(1, norm, field))
    maximum = min(_MAX_N[kind.field], kind.max_n)
    return checked_family(
        n, norm, field, maximum=maximum, context="for the characteristic polynomial"
    )


def charpoly_digits(family: Family) -> int:
    """Return the most digits of the coefficients, where N series share the limit of one."""
    return family.max_digits // (1 if ball_transform(family).is_finite else family.n)


def averaging_radius(family: Family, R: Any, *, symbolic: bool = False) -> sp.Expr:
    """Return an exact radius whose ball has a volume to average over."""
    radius, least = exact_radius(R, symbolic=symbolic), sp.sqrt(family.least_square_radius)
    if not radius.free_symbols and sign_of(radius - least) <= 0:
        raise InputError(f"R must be above {least} for the ball to have a volume, not {shown(R)}")
    return radius


@guarded
def charpoly(n: int, R: Any, x: Any, *, norm: str = "operator", field: str = "real") -> sp.Expr:
    r"""Return the averaged characteristic polynomial :math:`p_N(x)` of (3.2).

    It is the mean of :math:`\prod_l (x - \sigma_l^2)` over the Haar matrices of SL_N with
    norm at most R. The paper has the operator norm.

    Parameters
    ----------
    n : int
        At most 60 (real), 40 (complex) or 30 (quaternion); with the Frobenius norm, 50, 40 or 25.
    R : real number or sympy.Expr
        Above 1, or ``sqrt(N)`` for the Frobenius norm.
    x : sympy.Expr or number
    norm : {"operator", "frobenius"}
    field : {"real", "complex", "quaternion"}

    Returns
    -------
    sympy.Expr
        Monic in `x`; each coefficient is the `average` of an `elementary` function, up to sign.

    See Also
    --------
    selbergvol.numeric.charpoly_zeros, selbergvol.numeric.charpoly_coefficients

    Examples
    --------
    >>> from sympy import Symbol
    >>> charpoly(2, 2, Symbol("x"))
    x**2 - 25*x/8 + 1
    >>> charpoly(2, 2, Symbol("x"), field="complex").evalf(6)
    x**2 - 3.38291*x + 1.0
    """
    family = charpoly_family(n, norm, field)
    radius, x = averaging_radius(family, R, symbolic=True), exact_variable(x, "x")
    volume = plain(sl_integral(family.n, radius, family.norm, field=family.field))
    inner = (transform.formula(radius) for transform in elementary_transforms(family)[1:-1])
    means = [1, *(plain(integral) / volume for integral in inner), 1]
    return sp.Add(*(sp.Mul((-1) ** m, x ** (family.n - m), mean) for m, mean in enumerate(means)))
