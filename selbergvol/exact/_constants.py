"""Volumes of compact quotients, and the constants of the leading terms."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import sympy as sp

from selbergvol._base.arguments import check_norm
from selbergvol._engine.barnes.gamma_products import gamma_ratio, quotient
from selbergvol._engine.guards import guarded, plain
from selbergvol._family import Family, check_field, checked_family, checked_ring
from selbergvol.exact._dedekind import dedekind_factors
from selbergvol.exact._mellin import (
    TRANSFORMS,
    ball_transform,
    product_of,
    radius_power,
)
from selbergvol.exact._selberg import Gammas, dimension_or_symbol, gamma_product, index_symbol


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
    return _unitary_volume(dimension_or_symbol(n), 1)


def _unitary_volume(n: Any, beta: int) -> sp.Expr:
    """Return the volume of O(N), U(N) or Sp(N), as a product of the areas of spheres."""
    gamma = sp.Rational(beta, 2)
    gammas = gamma_product(lambda k: ([], [gamma * k]), 1, n + 1)
    if isinstance(gammas, sp.Product):
        [j] = gammas.variables
        return 2**n * sp.Product(sp.pi ** (gamma * j) * gammas.function, *gammas.limits)
    return 2**n * sp.pi ** (gamma * n * (n + 1) / 2) * gammas


def _shortened(constant: sp.Expr) -> sp.Expr:
    """Merge the products in a constant, which share one range, and take out the powers."""
    if not constant.has(sp.Product):
        return constant
    [(j, first, last)] = {product.limits[0] for product in constant.atoms(sp.Product)}
    exponents: dict[sp.Expr, Any] = defaultdict(int)
    for base, exponent in _powers(constant):
        if not isinstance(base, sp.Product):
            exponents[base] += exponent
            continue
        for inner, power in _powers(base.function):
            if not inner.has(j):  # The power is linear in j, so its sum is that of its mean.
                power = power.subs(j, (first + last) / 2) * (last - first + 1)
            exponents[inner] += exponent * power
    merged = sp.Mul(*(base ** sp.expand(exponent) for base, exponent in exponents.items()))
    outside, term = merged.as_independent(j, as_Add=False)
    return outside if term == 1 else outside * sp.Product(term, (j, first, last))


def _powers(product: sp.Expr) -> Iterator[tuple[sp.Expr, sp.Expr]]:
    """Yield the base and the exponent of each factor of a product of positive numbers."""
    for factor in sp.Mul.make_args(product):
        base, exponent = factor.as_base_exp()
        for part in sp.Mul.make_args(base):
            inner, power = (1 / part, -1) if part == sp.S.Half else part.as_base_exp()
            yield inner, power * exponent


@guarded
def covolume(n: Any, *, ring: str = "integers") -> sp.Expr:
    r"""Return the volume of SL_N(R) / SL_N(Z), equation (1.2), or its complex analogue.

    .. math:: \zeta(2) \zeta(3) \cdots \zeta(N)

    For the integers of K = Q(i) or Q(omega), of discriminant D = -4 or -3, the quotient is that of
    SL_N(C), in the measure of `sl_volume`, and its volume is

    .. math:: (\sqrt{|D|} / 2)^{N^2 - 1} \zeta_K(2) \zeta_K(3) \cdots \zeta_K(N)

    Parameters
    ----------
    n : int or sympy.Expr
        At most 1000; a symbol gives a ``Product``.
    ring : {"integers", "gaussian", "eisenstein"}

    Returns
    -------
    sympy.Expr

    Examples
    --------
    >>> covolume(3)
    pi**2*zeta(3)/6
    >>> covolume(2, ring="gaussian")
    Catalan*pi**2/6
    """
    n, discriminant = dimension_or_symbol(n), checked_ring(ring).discriminant
    cell = sp.sqrt(-discriminant) / 2 if discriminant < 0 else sp.S.One
    if isinstance(n, int):
        zetas = quotient(f for k in range(2, n + 1) for f in dedekind_factors(k, discriminant))
    else:
        k = index_symbol(n)
        zetas = sp.Product(sp.Mul(*dedekind_factors(k, discriminant)), (k, 2, n))
    return quotient([cell ** (n * n - 1), zetas])


def gl_angular_factor(n: Any) -> sp.Expr:
    """Return the volume over the integral in GL_N: the orthogonal factors of (2.6)."""
    return orthogonal_volume(n) ** 2 / 2**n


def sl_angular_factor(family: Family) -> sp.Expr:
    """Return the volume over the integral in SL_N, where the determinant has only one phase."""
    n, beta = family.n, family.beta
    units = _unitary_volume(1, beta)
    phases = 1 if family.field == "quaternion" else units  # That determinant is always positive.
    return quotient([_unitary_volume(n, beta)] * 2, [units**n, phases])


def symbolic_transform(family: Family, radius: sp.Expr, s: sp.Expr) -> sp.Expr:
    """Return the integrand of (2.20) or (2.33) for a symbolic N."""
    n, product, gamma = family.n, product_of(family), sp.Rational(family.beta, 2)
    factors = gamma_product(lambda j: product.factor(j, n, s / 2, gamma), 0, n)
    at_one = quotient([factors, gamma_ratio([], product.divisors(n, s / 2, gamma))], [2**n])
    return at_one * radius ** sp.factor_terms(radius_power(family, s))


def _first_residue(family: Family) -> sp.Expr:
    """Return the residue of the transform at s = 0 and R = 1, as a product over j = 1..N."""
    n, product, gamma = family.n, product_of(family), sp.Rational(family.beta, 2)

    def factor(j: Any) -> Gammas:
        # The first gamma function of each factor moves to the factor before. That leaves out
        # gamma(s/2), whose residue is 2, and puts in one too many at j = N.
        (_, *above), below = product.factor(j - 1, n, 0, gamma)
        # The other four are 1/j, which shares out the divisor N! and cancels two of the rest.
        return [*above, j * gamma, j * gamma, 1 + gamma], [*below, 1 + j * gamma, gamma]

    ends = gamma_ratio([n + 1], [n * gamma, *product.divisors(n, 0, gamma)])
    return quotient([sp.S(2) ** (1 - n), ends, gamma_product(factor, 1, n + 1)])


@guarded
def leading_constant(n: Any, norm: str = "operator", *, field: str = "real") -> sp.Expr:
    r"""Return the coefficient of the highest power of R in `sl_integral`.

    That power is :math:`R^{N(N-1)}`, with :math:`C_N` of (2.25) or :math:`\hat C_N` of (2.38),
    or :math:`R^{\lfloor N^2/2 \rfloor}` for the two-sided norm. Over C and H it is
    :math:`R^{2N(N-1)}` and :math:`R^{4N(N-1)}`.

    Parameters
    ----------
    n : int or sympy.Expr
        At most 1000, or a symbol; for the two-sided norm, a number up to 18.
    norm : {"operator", "frobenius", "two-sided"}
    field : {"real", "complex", "quaternion"}

    Returns
    -------
    sympy.Expr

    Examples
    --------
    >>> [leading_constant(3, norm) for norm in ("operator", "frobenius", "two-sided")]
    [1/24, 1/48, 1/4]
    """
    if not TRANSFORMS[check_norm(norm)].product:
        return ball_transform(checked_family(n, norm, field)).expansion(sp.S.One, 1)
    family = Family(dimension_or_symbol(n), check_norm(norm), check_field(field))
    return _shortened(_first_residue(family))


@guarded
def counting_constant(n: Any, norm: str = "operator", *, ring: str = "integers") -> sp.Expr:
    r"""Return :math:`k_N / \operatorname{vol} \Gamma` of (2.42).

    The number of matrices of SL_N(Z) in the ball is asymptotic to this constant times the power
    of R in `leading_constant`. For the two-sided norm that is the conjecture (2.45).

    Parameters
    ----------
    n, norm
        As for `leading_constant`.
    ring : {"integers", "gaussian", "eisenstein"}
        The ring of the entries. For Z[i] and Z[omega] the ball is that of SL_N(C).

    Returns
    -------
    sympy.Expr

    Examples
    --------
    >>> counting_constant(2), counting_constant(3, "frobenius")
    (6, 2*pi**2/zeta(3))
    >>> counting_constant(2, ring="gaussian")
    3*pi/Catalan
    >>> from sympy import Symbol
    >>> counting_constant(Symbol("N"), "frobenius")
    pi**(N**2/2)/(gamma(N/2)*gamma(N*(N - 1)/2 + 1)*Product(zeta(j), (j, 2, N)))
    """
    field = checked_ring(ring).field
    constant = leading_constant(n, norm, field=field)
    family = Family(dimension_or_symbol(n), field=field)
    volume = _shortened(quotient([sl_angular_factor(family), plain(constant)]))
    return quotient([volume], [plain(covolume(n, ring=ring))])


@guarded
def gl_leading_constant(n: Any) -> sp.Expr:
    r"""Return the constant that Proposition 2.1 leaves open.

    With :math:`X = R_1 R_2`, `gl_integral` is asymptotic to this constant times
    :math:`X^{N^2/4}` for even N, and times :math:`X^{(N^2-1)/4} \log X` for odd N. It is the
    square of the integral of :math:`\prod \sigma^{N \bmod 2} \prod (\sigma_j^2 - \sigma_k^2)` over
    :math:`1 > \sigma_1 > \dots > \sigma_{\lfloor N/2 \rfloor} > 0`, which is a product of
    beta functions. So the constant is

    .. math:: \prod_{j=1}^{\lfloor N/2 \rfloor} B(j, j + N \bmod 2)^2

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
    return gamma_product(lambda j: ([j, j + n % 2] * 2, [2 * j + n % 2] * 2), 1, n // 2 + 1)
