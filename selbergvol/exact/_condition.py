"""The part of SL_N(R) in which the condition number is bounded."""

from __future__ import annotations

from typing import Any

import sympy as sp

from selbergvol._engine.barnes.log_sums import LogSum
from selbergvol._engine.expressions.reals import exact_radius
from selbergvol._engine.expressions.signs import sign_of
from selbergvol._engine.guards import guarded, plain
from selbergvol._family import Family
from selbergvol.exact._constants import sl_angular_factor
from selbergvol.exact._tables import check_gl_dimension, gl_closed_form


def _integral(n: int, K: Any) -> sp.Expr:
    bound = exact_radius(K, "K", symbolic=True)
    if not bound.free_symbols and sign_of(bound - 1) < 0:
        return sp.S.Zero
    slope = gl_closed_form(n).derivative()
    return LogSum((power + 1, poly / n) for power, poly in slope.terms.items()).to_sympy(bound)


@guarded
def condition_integral(n: int, K: Any) -> sp.Expr:
    r"""Return the integral of `sl_integral` over the set where :math:`\sigma_1/\sigma_N \le K`.

    The matrices are real. With :math:`I(K)` for ``gl_integral(N, K, 1)``, it is
    :math:`K I'(K) / N`.

    Parameters
    ----------
    n : int
        At most 18.
    K : real number or sympy.Expr
        A number below 1 gives 0, and a symbol gives the formula for K >= 1.

    Returns
    -------
    sympy.Expr

    Examples
    --------
    >>> from sympy import Symbol
    >>> condition_integral(2, Symbol("K"))
    K/2 - 1 + 1/(2*K)
    """
    return _integral(check_gl_dimension(n), K)


@guarded
def condition_volume(n: int, K: Any) -> sp.Expr:
    """Return the Haar volume of the matrices in SL_N(R) whose condition number is at most `K`.

    It is `condition_integral` times the factor of `sl_volume`.

    Parameters
    ----------
    n, K
        As for `condition_integral`.

    Returns
    -------
    sympy.Expr

    Examples
    --------
    >>> condition_volume(2, 4)
    9*pi**2/4
    """
    n = check_gl_dimension(n)
    return _integral(n, K) * plain(sl_angular_factor(Family(n)))
