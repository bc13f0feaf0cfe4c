"""The limit of large N, from the saddle point of the Selberg integral's Mellin transform.

The saddle is at ``s = a beta N``. Every argument of a gamma function is then large, so Stirling's
formula turns the product over j into an integral over ``w = j / N``.
docs/mathematics/singular-values.md has the argument.
"""

from __future__ import annotations

from functools import cache
from typing import Any, NamedTuple

import sympy as sp

from selbergvol._base.arguments import Norm, check_norm
from selbergvol._engine.expressions.reals import exact_radius, exact_real
from selbergvol._engine.expressions.signs import sign_of
from selbergvol._engine.guards import guard
from selbergvol._family import Family
from selbergvol.errors import InputError
from selbergvol.exact._mellin import TRANSFORMS

#: The place of the saddle, and a squared singular value over R**2.
A, X = sp.Dummy("a", positive=True), sp.Dummy("x", positive=True)
_N, _GAMMA, _W = (sp.Dummy(name, positive=True) for name in ("N", "gamma", "w"))


class LimitCurve(NamedTuple):
    """The radius, the rate and the density that belong to one place of the saddle."""

    radius: sp.Expr
    rate: sp.Expr
    density: sp.Expr


class Saddle(NamedTuple):
    """The limit for one norm, in `A` and `X`. `density` and `above` hold between the `edges`."""

    log_radius: sp.Expr
    #: The rate is ``(1 + a) log R`` plus this.
    free_energy: sp.Expr
    edges: tuple[sp.Expr, sp.Expr]
    density: sp.Expr
    #: The share of the singular values that lie above x.
    above: sp.Expr


def limit_norm(norm: Any) -> Norm:
    """Return the name of a norm whose limit is known."""
    name = check_norm(norm)
    if TRANSFORMS[name].product is None:
        raise InputError(f"the limit is known for the operator and Frobenius norms, not the {name}")
    return name


def at_zero(formula: sp.Expr) -> sp.Expr:
    """Return the limit as a falls to 0, of a formula in which a multiplies each log(a)."""
    return formula.xreplace({sp.log(A): sp.S.Zero, A: sp.S.Zero})


def _large_arguments(norm: Norm) -> list[tuple[int, sp.Expr, sp.Expr]]:
    """Return (sign, c, size) for each gamma function whose argument is near ``c gamma size``.

    The sign is 1 above the line. The size is N for a factor j, and N**2 for a divisor.
    """
    product = TRANSFORMS[norm].product
    assert product is not None
    alpha = A * _GAMMA * _N
    above, below = product.factor(_W * _N, _N, alpha, _GAMMA)
    groups = (1, above, _N), (-1, below, _N), (-1, product.divisors(_N, alpha, _GAMMA), _N**2)
    return [
        (sign, sp.expand(leading / _GAMMA), size)
        for sign, arguments, size in groups
        for argument in arguments
        if (leading := sp.expand(argument).coeff(size))
    ]


def _free_energy(norm: Norm) -> sp.Expr:
    """Return the limit of the transform's logarithm over ``beta N**2``, at the least radius."""
    c, total = sp.Dummy(positive=True), sp.S.Zero
    for sign, argument, size in _large_arguments(norm):
        stirling = c * (sp.log(c) + sp.log(_GAMMA) + sp.expand_log(sp.log(size)) - 1)
        if not argument.has(_W):
            total += sign * stirling.subs(c, argument)
            continue
        primitive = c * stirling / 2 - c**2 / 4
        for end, side in ((1, sign), (0, -sign)):
            if value := argument.subs(_W, end):
                total += side * primitive.subs(c, value) / argument.diff(_W)
    total += (1 + A) * sp.log(Family(_N, norm).least_square_radius)
    return _by_logarithm(total / 2)


def _by_logarithm(formula: sp.Expr) -> sp.Expr:
    expanded = sp.expand(formula)
    return sp.collect(expanded, expanded.atoms(sp.log), sp.factor)


def _aomoto_ratio(norm: Norm) -> sp.Expr:
    """Return x as a function of w, where ``w / x`` is the Stieltjes transform of the density.

    By Aomoto's formula, passing from one mean elementary symmetric function to the next raises
    alpha by 1 in one more factor j, and multiplies by the ratio of two binomial coefficients.
    """
    raised = (c**sign for sign, c, _ in _large_arguments(norm) if c.has(A))
    return _W / (_W - 1) * sp.Mul(*raised)


@cache
def saddle(norm: Norm) -> Saddle:
    """Return the limit for the operator norm, or the Frobenius norm over ``sqrt(N)``."""
    energy, ratio = _free_energy(norm), _aomoto_ratio(norm)
    top, bottom = sp.fraction(ratio)
    second, first, constant = sp.Poly(top - X * bottom, _W).all_coeffs()
    gap = 4 * second * constant - first**2
    # The two roots w are complex between the edges.
    square = sp.factor(gap / second**2).replace(
        sp.Add, lambda *x: sp.collect(sp.Add(*x), X, sp.factor)
    )
    real, imaginary = -first / (2 * second), sp.sqrt(square) / 2
    # The integral of w dx/x is w times the degree of x(w), plus r log(w - r) for each zero r of
    # x(w), less the same for each pole.
    above = (sp.degree(top, _W) - sp.degree(bottom, _W)) * imaginary
    for sign, polynomial in ((1, top), (-1, bottom)):
        for root in sp.roots(polynomial, _W):
            above += sign * root * (sp.pi / 2 - sp.atan(sp.factor(real - root) / imaginary))
    low, high = sorted(map(sp.factor, sp.solve(gap, X)), key=lambda edge: edge.subs(A, 1))
    log_radius = _by_logarithm(-energy.diff(A))
    return Saddle(log_radius, energy, (low, high), imaginary / (sp.pi * X), -above / sp.pi)


def limit_curve(a: Any, x: Any, norm: str = "operator") -> LimitCurve:
    r"""Return the limit of large N as a curve, whose parameter is the saddle ``s = a beta N``.

    The rate is the limit of :math:`\log(\text{sl\_integral}) / (\beta N^2)`, in the ball of radius
    R for the operator norm and :math:`R \sqrt N` for the Frobenius norm. It is the same in every
    field. As `a` falls from infinity to 0, R rises from 1 to 2, or to :math:`\sqrt e`. Past that
    radius `a` stays 0, and the rate grows by the logarithm of R.

    Parameters
    ----------
    a : real number or sympy.Expr
        Not negative. A formula in a symbol has ``log(a)`` in it, so take its limit at 0.
    x : real number or sympy.Expr
        The variable :math:`\sigma^2 / R^2` of the density.
    norm : {"operator", "frobenius"}

    Returns
    -------
    named tuple (radius, rate, density) of sympy.Expr
        The density is 0 outside the open interval between its edges.

    Examples
    --------
    >>> from sympy import Symbol
    >>> x = Symbol("x", positive=True)
    >>> limit_curve(0, x).radius, limit_curve(0, x, "frobenius").radius
    (2, exp(1/2))
    >>> limit_curve(1, "1/2").radius
    3*sqrt(3)/4
    >>> limit_curve(1, "1/2").density
    sqrt(7)/pi
    """
    limit = saddle(limit_norm(norm))
    a, x = exact_radius(a, "a", symbolic=True), exact_real(x, "x", symbolic=True)
    is_zero = a.is_zero if a.free_symbols else not sign_of(a)

    def placed(formula: sp.Expr) -> sp.Expr:
        return (at_zero(formula) if is_zero else formula).xreplace({A: a, X: x})

    low, high = map(placed, limit.edges)
    if (a + x).free_symbols:
        density = sp.Piecewise((0, x <= low), (placed(limit.density), x < high), (0, True))
    else:
        is_inside = sign_of(x - low) > 0 > sign_of(x - high)
        density = placed(limit.density) if is_inside else sp.S.Zero
    rate = _by_logarithm((1 + A) * limit.log_radius + limit.free_energy)
    # SymPy would write exp(a log(a)) as a power, which for a long fraction it cannot finish.
    is_short = a.free_symbols or (a.is_Rational and a.p + a.q <= 100)
    radius = sp.exp(placed(limit.log_radius), evaluate=bool(is_short))
    return LimitCurve(guard(radius), guard(placed(rate)), guard(density))
