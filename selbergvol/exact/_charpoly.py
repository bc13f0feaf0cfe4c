"""The averaged characteristic polynomial of §3."""

from __future__ import annotations

from typing import Any

import sympy as sp

from selbergvol._base.arguments import shown
from selbergvol._engine.expressions.reals import exact_radius, exact_variable
from selbergvol._engine.expressions.signs import sign_of
from selbergvol._engine.guards import guarded
from selbergvol.errors import InputError
from selbergvol.exact._tables import charpoly_family, symmetric_function_integrals


def averaging_radius(R: Any, *, symbolic: bool = False) -> sp.Expr:
    """Return an exact radius whose ball has a volume to average over."""
    radius = exact_radius(R, symbolic=symbolic)
    if not radius.free_symbols and sign_of(radius - 1) <= 0:
        raise InputError(f"R must be above 1 for an average over the ball, not {shown(R)}")
    return radius


@guarded
def charpoly(n: int, R: Any, x: Any, *, field: str = "real") -> sp.Expr:
    r"""Return the averaged characteristic polynomial :math:`p_N(x)` of (3.2).

    It is the mean of :math:`\prod_l (x - \sigma_l^2)` over the Haar matrices of SL_N with
    operator norm at most R.

    Parameters
    ----------
    n : int
        At most 60 (real), 40 (complex) or 30 (quaternion).
    R : real number or sympy.Expr
        Above 1.
    x : sympy.Expr or number
    field : {"real", "complex", "quaternion"}

    Returns
    -------
    sympy.Expr
        Monic in `x`; each coefficient is a closed form over :math:`J_N(R)`.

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
    family = charpoly_family(n, field)
    radius, x = averaging_radius(R, symbolic=True), exact_variable(x, "x")
    integrals = [table.to_sympy(radius) for table in symmetric_function_integrals(family)]
    means = (integral / integrals[0] for integral in integrals)
    return sp.Add(*(sp.Mul((-1) ** m, x ** (family.n - m), mean) for m, mean in enumerate(means)))
