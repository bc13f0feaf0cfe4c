"""Volumes of compact quotients, and the constants of the leading terms."""

from __future__ import annotations

from typing import Any

import sympy as sp

from selbergvol._base.arguments import check_norm
from selbergvol._engine.gamma_products import gamma_ratio
from selbergvol._engine.guards import guarded
from selbergvol._family import Family, checked_family
from selbergvol.exact._mellin import (
    TRANSFORMS,
    product_of,
    radius_power,
)
from selbergvol.exact._selberg import dimension_or_symbol, gamma_product, index_symbol
from selbergvol.exact._tables import closed_form


@guarded
def orthogonal_volume(n: Any) -> sp.Expr:
    r"""Return the volume of O(N), equation (2.8).

    .. math:: \operatorname{vol} O(N) = 2^N \prod_{k=1}^N \pi^{k/2} / \Gamma(k/2)

    Parameters
    ----------
    n : int or sympy.Expr
        At most 1000; a symbol gives a ``Product``.

    Returns
    -------
    sympy.Expr

    Examples
    --------
    >>> orthogonal_volume(2), orthogonal_volume(3)
    (4*pi, 16*pi**2)
    """
    n = dimension_or_symbol(n)
    gammas = gamma_product(lambda k: ([], [sp.S.Half * k]), 1, n + 1)
    return 2**n * sp.pi ** (sp.Rational(1, 4) * n * (n + 1)) * gammas


@guarded
def covolume(n: Any) -> sp.Expr:
    r"""Return the volume of SL_N(R) / SL_N(Z), equation (1.2).

    .. math:: \zeta(2) \zeta(3) \cdots \zeta(N)

    Parameters
    ----------
    n : int or sympy.Expr
        At most 1000; a symbol gives a ``Product``.

    Returns
    -------
    sympy.Expr

    Examples
    --------
    >>> covolume(3)
    pi**2*zeta(3)/6
    """
    n = dimension_or_symbol(n)
    if isinstance(n, int):
        return sp.Mul(*map(sp.zeta, range(2, n + 1)))
    k = index_symbol(n)
    return sp.Product(sp.zeta(k), (k, 2, n))


def gl_angular_factor(n: Any) -> sp.Expr:
    """Return the volume over the integral in GL_N: the orthogonal factors of (2.6)."""
    return orthogonal_volume(n) ** 2 / 2**n


def sl_angular_factor(n: Any) -> sp.Expr:
    """Return the volume over the integral in SL_N, where only a positive determinant counts."""
    return gl_angular_factor(n) / 2


def _unit_transform(family: Family, s: sp.Expr, first: int = 0) -> sp.Expr:
    """Return the Mellin transform at R = 1, less its factors before `first`."""
    n, product = family.n, product_of(family)
    factors = gamma_product(lambda j: product.factor(j, n, s, sp.S.Half), first, n)
    return factors * gamma_ratio([], product.divisors(n, s, sp.S.Half)) / 2**n


def symbolic_transform(family: Family, radius: sp.Expr, s: sp.Expr) -> sp.Expr:
    """Return the integrand of (2.20) or (2.33) for a symbolic N."""
    return _unit_transform(family, s) * radius ** sp.factor_terms(radius_power(family, s))


@guarded
def leading_constant(n: Any, norm: str = "operator") -> sp.Expr:
    r"""Return the coefficient of the highest power of R in `sl_integral`.

    That power is :math:`R^{N(N-1)}`, with :math:`C_N` of (2.25) or :math:`\hat C_N` of (2.38),
    or :math:`R^{\lfloor N^2/2 \rfloor}` for the two-sided norm.

    Parameters
    ----------
    n : int or sympy.Expr
        At most 1000, or a symbol; for the two-sided norm, a number up to 18.
    norm : {"operator", "frobenius", "two-sided"}

    Returns
    -------
    sympy.Expr

    Examples
    --------
    >>> [leading_constant(3, norm) for norm in ("operator", "frobenius", "two-sided")]
    [1/24, 1/48, 1/4]
    """
    if not TRANSFORMS[check_norm(norm)].product:
        return closed_form(checked_family(n, norm)).highest(1).to_sympy(sp.S.One)
    family = Family(dimension_or_symbol(n), check_norm(norm))
    # The rightmost pole is that of gamma(s/2), the first of factor 0, with residue 2 at s = 0.
    (_, *above), below = product_of(family).factor(0, family.n, sp.S.Zero, sp.S.Half)
    return 2 * gamma_ratio(above, below) * _unit_transform(family, sp.S.Zero, first=1)


@guarded
def counting_constant(n: Any, norm: str = "operator") -> sp.Expr:
    r"""Return :math:`k_N / \operatorname{vol} \Gamma` of (2.42).

    The number of matrices of SL_N(Z) in the ball is asymptotic to this constant times the power
    of R in `leading_constant`. For the two-sided norm that is the conjecture (2.45).

    Parameters
    ----------
    n, norm
        As for `leading_constant`.

    Returns
    -------
    sympy.Expr

    Examples
    --------
    >>> counting_constant(2), counting_constant(3, "frobenius")
    (6, 2*pi**2/zeta(3))
    """
    constant = leading_constant(n, norm)
    n = dimension_or_symbol(n)
    return sl_angular_factor(n) * constant / covolume(n)


@guarded
def gl_leading_constant(n: Any) -> sp.Expr:
    r"""Return the constant that Proposition 2.1 leaves open.

    With :math:`X = R_1 R_2`, `gl_integral` is asymptotic to this constant times
    :math:`X^{N^2/4}` for even N, and times :math:`X^{(N^2-1)/4} \log X` for odd N. It is the
    square of the integral of :math:`\prod \sigma^{N \bmod 2} \prod (\sigma_j^2 - \sigma_k^2)` over
    :math:`1 > \sigma_1 > \dots > \sigma_{\lfloor N/2 \rfloor} > 0`.

    Parameters
    ----------
    n : int or sympy.Expr
        At most 1000; a symbol gives a ``Product``.

    Returns
    -------
    sympy.Expr

    Examples
    --------
    >>> [gl_leading_constant(n) for n in range(2, 7)]
    [1, 1/4, 1/36, 1/576, 1/32400]
    """
    n = dimension_or_symbol(n)
    return _unit_transform(Family(n // 2), sp.S.One + n % 2) ** 2
