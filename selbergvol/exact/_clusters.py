"""The law of the shortest length as a series in the volume of the ball, in every dimension.

docs/mathematics/shortest-vector.md derives the series, and names its cluster integrals.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import sympy as sp

from selbergvol._base.arguments import check_integer, shown
from selbergvol._engine.expressions.reals import exact_radius
from selbergvol._engine.guards import guarded
from selbergvol._engine.numbers.balls import mpmath_digits
from selbergvol._engine.numbers.unit_ball import exact_unit_ball_volume
from selbergvol.errors import InputError, LimitError
from selbergvol.exact._laws_derivation import Law, Piece, S
from selbergvol.exact._selberg import dimension_or_symbol

#: B_4 / B_2^3 for hard spheres in four dimensions. It is due to N. Clisby and B. M. McCoy,
#: arXiv:cond-mat/0303098. In cluster integrals it is 6 diamond - 3 ring - clique.
_VIRIAL_COEFFICIENT = 2 - 27 * sp.sqrt(3) / (4 * sp.pi) + 832 / (45 * sp.pi**2)
_LARGEST_WHOLE_SERIES = 4
_TERMS_FOR_EVERY_N = 2

_t = sp.Dummy("t", positive=True)


class Clusters(NamedTuple):
    """The integrals over triples of vectors that the third term needs, for a ball of volume 1."""

    ring: Any
    diamond: Any
    clique: Any


def series_coefficients(
    n: Any, triangle: Any, clusters: Clusters | None, zeta: Callable[[Any], Any] = sp.zeta
) -> list[sp.Expr]:
    """Return the coefficients of V, V^2 and, given `clusters`, V^3 in P(lambda_1 <= s)."""
    # Each orbit of sets of vectors gives its sign and its integral, over its number of symmetries.
    sums = [sp.S.Half, triangle / 12 - sp.Rational(1, 8)]
    if clusters is not None:
        ring, diamond, clique = clusters
        sums.append((1 - ring - clique) / 48 - triangle / 24 + diamond / 16)
    return [total / sp.Mul(*(zeta(n - j) for j in range(k + 1))) for k, total in enumerate(sums)]


def _triangle(n: Any) -> sp.Expr:
    """Return the chance that two points of the unit ball are within 1 of each other."""
    if not isinstance(n, int):
        return 3 * sp.betainc_regularized((n + 1) / 2, sp.S.Half, 0, sp.Rational(3, 4)) / 2
    # Integrals of sin^n up to 60 and 90 degrees, by parts: SymPy's own route is slow at large n.
    part, whole = (sp.S.Half, sp.S.One) if n % 2 else (sp.pi / 3, sp.pi / 2)
    share = part / whole
    for m in range(2 + n % 2, n + 1, 2):
        whole *= sp.Rational(m - 1, m)
        share -= (sp.sqrt(3) / 2) ** (m - 1) / (2 * m * whole)
    return 3 * share / 2


def _primitive(integrand: sp.Expr) -> sp.Expr:
    """Integrate a polynomial in t, sin t and cos t, as a sum of powers times single waves."""
    total = sp.S.Zero
    waves = sp.expand(integrand.rewrite(sp.exp))
    for term in sp.Add.make_args(waves):
        wave = sp.Mul(*(factor for factor in sp.Mul.make_args(term) if factor.has(sp.exp)))
        power, rate = term / wave, wave.diff(_t) / wave
        if rate == 0:
            total += sp.Poly(power, _t).integrate().as_expr()
        else:  # By parts, until the power is used up.
            orders = range(sp.degree(power, _t) + 1)
            total -= wave * sum(power.diff((_t, j)) / (-rate) ** (j + 1) for j in orders)
    return total


def _between(primitive: sp.Expr, low: sp.Expr, high: sp.Expr) -> sp.Expr:
    return sp.expand((primitive.subs(_t, high) - primitive.subs(_t, low)).rewrite(sp.cos))


@cache
@mpmath_digits()
def clusters_in_four_dimensions() -> Clusters:
    """Derive the ring and the diamond; the clique then follows from the virial coefficient."""
    n, distance, right_angle = 4, 2 * sp.cos(_t), sp.pi / 2
    cap = _primitive(sp.sin(_t) ** n)
    overlap = (cap - cap.subs(_t, 0)) / _between(cap, sp.S.Zero, right_angle)
    squares = _primitive(-(distance**n).diff(_t) * overlap**2)
    ring, diamond = (_between(squares, low, right_angle) for low in (sp.S.Zero, sp.pi / 3))
    return Clusters(ring, diamond, 6 * diamond - 3 * ring - _VIRIAL_COEFFICIENT)


def _series(n: Any, s: sp.Expr, terms: int) -> sp.Expr:
    clusters = clusters_in_four_dimensions() if terms > _TERMS_FOR_EVERY_N else None
    coefficients = series_coefficients(n, _triangle(n), clusters)[:terms]
    if isinstance(n, int):
        ball = exact_unit_ball_volume(n)
    else:
        ball = sp.pi ** (n / 2) / sp.gamma(n / 2 + 1)
    return sp.Add(*(_tidy(p * ball**k) * s ** (n * k) for k, p in enumerate(coefficients, 1)))


def _tidy(coefficient: sp.Expr) -> sp.Expr:
    return coefficient if coefficient.free_symbols else sp.factor_terms(sp.expand(coefficient))


@cache
@mpmath_digits()
def first_minimum_in_four_dimensions() -> Law:
    """Return the law of the first minimum for N=4, up to s = 1."""
    cdf, zero = _series(4, S, 3), sp.S.Zero
    return Piece(zero, zero, zero, True), Piece(sp.S.One, cdf.diff(S), cdf, True)


@guarded
def length_series(n: Any, s: Any, terms: int = 2) -> sp.Expr:
    r"""Return the first terms of the law of the shortest length, in powers of :math:`s^N`.

    With V the volume of the ball of radius `s`, and I the regularised incomplete beta function,

    .. math::

        P(\lambda_1 \le s) = \frac{V}{2 \zeta(N)}
        - \frac{1 - I_{3/4}(\frac{N+1}{2}, \frac12)}{8 \zeta(N) \zeta(N-1)} V^2 + \cdots

    For s <= 1 the law is a polynomial of N - 1 such terms. So two terms are all of it for
    N <= 3, and three for N = 4. Otherwise they are a guide only while V is small: the result is
    the polynomial at any `s`, and need not lie between 0 and 1. For a distribution, use
    `laws.approximate_length`.

    Parameters
    ----------
    n : int or sympy.Expr
        The dimension, from 2 to 1000, or a symbol.
    s : real or SymPy expression
        The length, which is not negative.
    terms : int
        1 or 2. For N <= 4 it may be larger, and the series then stops at its last term.

    Raises
    ------
    LimitError
        For a term that is not derived in closed form.

    Examples
    --------
    >>> from sympy import Symbol
    >>> from selbergvol import exact
    >>> s = Symbol("s", positive=True)
    >>> exact.length_series(2, s)
    3*s**2/pi
    >>> exact.length_series(3, s)
    -11*s**6/(12*zeta(3)) + 2*pi*s**3/(3*zeta(3))
    """
    n, terms = dimension_or_symbol(n), check_integer(terms, "terms", minimum=1)
    s = exact_radius(s, "s", symbolic=True)
    if isinstance(n, int) and n < 2:
        raise InputError(f"N must be at least 2, not {n}")
    if isinstance(n, int) and n <= _LARGEST_WHOLE_SERIES:
        terms = min(terms, n - 1)
    elif terms > _TERMS_FOR_EVERY_N:
        raise LimitError(f"past N=4 the series has 2 terms in closed form, not {shown(terms)}")
    return _series(n, s, terms)
