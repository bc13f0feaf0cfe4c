"""Integrals and volumes in GL_N(R), between two bounds on the singular values."""

from __future__ import annotations

from typing import Any

import sympy as sp

from selbergvol._base.arguments import check_flag
from selbergvol._engine.expressions.reals import exact_radius
from selbergvol._engine.expressions.signs import sign_of
from selbergvol._engine.guards import guard, guarded, plain
from selbergvol.exact._constants import gl_angular_factor
from selbergvol.exact._held import Held
from selbergvol.exact._tables import check_gl_dimension, gl_closed_form


@guarded
def gl_integral(
    n: int, R1: Any, R2: Any, *, piecewise: bool = False, evaluate: bool = True
) -> sp.Expr:
    r"""Return the integral :math:`I_N(R_1, R_2)` of (2.7), in closed form.

    .. math:: \int_{R_2 > \sigma_1 > \dots > \sigma_N > 1/R_1} \prod_l \sigma_l^{-N}
              \prod_{j<k} (\sigma_j^2 - \sigma_k^2) \, d\sigma

    Parameters
    ----------
    n : int
        At most 18.
    R1, R2 : real number or sympy.Expr
        Bounds on the operator norms of the inverse and of the matrix, as in (2.4). Only their
        product matters. Numbers with a product below 1 give 0; symbols give the formula for
        a product of at least 1.
    piecewise : bool
        Return a ``Piecewise`` that is 0 for a product below 1.
    evaluate : bool
        If false, return a held function, as `sl_integral` does.

    Returns
    -------
    sympy.Expr

    Examples
    --------
    >>> from sympy import Symbol
    >>> gl_integral(2, Symbol("X"), 1)
    X - 2*log(X) - 1/X
    """
    return _between_bounds(HeldGLIntegral, n, R1, R2, piecewise, evaluate)


def _between_bounds(
    held: type[HeldGLIntegral], n: Any, R1: Any, R2: Any, piecewise: Any, evaluate: Any
) -> sp.Expr:
    n, piecewise = check_gl_dimension(n), check_flag(piecewise, "piecewise")
    bounds = exact_radius(R1, "R1", symbolic=True), exact_radius(R2, "R2", symbolic=True)
    product = bounds[0] * bounds[1]
    if not check_flag(evaluate, "evaluate"):
        value = held(n, *bounds)
    elif not product.free_symbols and sign_of(product - 1) <= 0:
        return sp.S.Zero
    else:
        value = gl_closed_form(n).to_sympy(product) * held._factor(n)
    return sp.Piecewise((0, product < 1), (value, True)) if piecewise else value


@guarded
def gl_volume(
    n: int, R1: Any, R2: Any, *, piecewise: bool = False, evaluate: bool = True
) -> sp.Expr:
    r"""Return the Haar volume of the set (2.4) in GL_N(R).

    The measure is :math:`dM / |\det M|^N`, so the volume is
    :math:`2^{-N} (\operatorname{vol} O(N))^2` times `gl_integral`.

    Parameters
    ----------
    n, R1, R2, piecewise, evaluate
        As for `gl_integral`.

    Returns
    -------
    sympy.Expr

    Examples
    --------
    >>> gl_volume(2, 3, 1)
    4*pi**2*(8/3 - 2*log(3))
    """
    return _between_bounds(HeldGLVolume, n, R1, R2, piecewise, evaluate)


class HeldGLIntegral(Held):
    """`gl_integral` with ``evaluate=False``. Its derivatives are in the product of the bounds."""

    nargs, _required = (3, 4), 3
    _others = ()

    @property
    def _radius(self) -> sp.Expr:
        return self.args[1] * self.args[2]

    @property
    def _shown_radii(self) -> tuple[sp.Expr, ...]:
        return (self._radius,) if self._order else tuple(self.args[1:3])

    @classmethod
    def _formula(cls, n: int, radius: sp.Expr, *_: Any, field: str, piecewise: bool) -> sp.Expr:
        return guard(_between_bounds(cls, n, radius, 1, piecewise, True))

    @staticmethod
    def _factor(n: int) -> sp.Expr:
        return sp.S.One

    def _letter(self) -> str:
        return "I"


class HeldGLVolume(HeldGLIntegral):
    """`gl_volume` with ``evaluate=False``."""

    @staticmethod
    def _factor(n: int) -> sp.Expr:
        return plain(gl_angular_factor(n))

    def _letter(self) -> str:
        return r"\operatorname{vol}_{\mathrm{GL}}{}"
