"""The symbols of the statements, substitution into them, and the values of their integrals."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import mpmath as mp
import sympy as sp

from selbergvol._engine.expressions.point_values import Formula
from selbergvol._engine.numbers.balls import bits_for, to_mpf
from selbergvol._identities._door import written_out

N = sp.Symbol("N", integer=True, positive=True)
j, k = sp.symbols("j k", integer=True)
R, X, c, r, s, t, u, w, x, mu = sp.symbols("R X c r s t u w x mu", positive=True)
sigma = sp.IndexedBase("sigma", positive=True)
HALF = sp.S.Half
DETERMINANT = sp.Symbol("det_G")


def product(factor: sp.Expr, first: Any, last: Any) -> sp.Expr:
    """Return the product over j."""
    return sp.Product(factor, (j, first, last))


def along_line(integrand: sp.Expr) -> sp.Expr:
    """Return the integral in s from ``c - i oo`` to ``c + i oo``, over 2 pi i."""
    z = sp.Symbol(s.name)  # On the line, s is not positive.
    line = z, c - sp.I * sp.oo, c + sp.I * sp.oo
    return sp.Integral(integrand.xreplace({s: z}), line) / (2 * sp.pi * sp.I)


#: The product of differences in (2.6).
DIFFERENCES = sp.Product(sigma[j] ** 2 - sigma[k] ** 2, (k, j + 1, N), (j, 1, N))


def selberg_product(n: Any, alpha: Any) -> sp.Expr:
    """Return the paper's Selberg integral S_n(alpha - 1, 0, 1/2), as Selberg evaluated it."""
    above = sp.gamma(alpha + j / 2) * sp.gamma(1 + j / 2) * sp.gamma(1 + (j + 1) / 2)
    return product(above / (sp.gamma(alpha + 1 + (n + j - 1) / 2) * sp.gamma(3 * HALF)), 0, n - 1)


def trial_radius(index: int) -> sp.Rational:
    """Return a radius for each index, since at one radius different formulas can agree."""
    return sp.Rational(14 + 3 * index, 7)


def branch(law: sp.Expr, point: Any) -> sp.Expr:
    """Return the formula that a piecewise law in s follows at a point."""
    while cases := law.atoms(sp.Piecewise):
        law = law.xreplace(
            {case: next(f for f, where in case.args if where.subs(s, point)) for case in cases}
        )
    return law


def last_break(law: sp.Expr) -> sp.Expr:
    """Return the point at which the last case of a piecewise law begins."""
    return max(relation.canonical.rhs for relation in law.atoms(sp.Rel))


def at(expression: sp.Expr, **values: Any) -> sp.Expr:
    """Substitute for symbols by name, and write out the sums and products."""
    named = {symbol.name: symbol for symbol in expression.free_symbols}
    pairs = {named[name]: sp.S(value) for name, value in values.items() if name in named}
    return written_out(expression.xreplace(pairs))


def value_at(expression: sp.Expr, digits: int, **values: Any) -> mp.mpf:
    """Substitute by name and evaluate, integrals too. Their errors may be only estimated."""
    bits = bits_for(digits + 2)
    ball = Formula(at(expression, **values)).ball({}, bits, set(), for_double=False)
    if not ball.imag.contains(0):
        raise ValueError(f"{ball} is not real")
    return to_mpf(ball.real, bits)


def both_ways(formula: Callable[..., sp.Expr], n: int, *arguments: Any) -> list[sp.Expr]:
    """Return a formula of the package at a size: asked for that size, and for a symbolic N."""
    return [formula(n, *arguments), at(formula(N, *arguments), N=n)]
