"""The steps of the derivation that `exact` offers, and the volumes in every norm."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import mpmath as mp
import sympy as sp
from sympy import Rational, gamma

from selbergvol import exact, numeric
from selbergvol._family import NORMS
from selbergvol.claims._field_routes import by_monomials
from selbergvol.claims._model import BEYOND, NO_PLACE, Page, Scope, says
from selbergvol.claims._outcomes import Outcome, against, agreement, identity, ratios
from selbergvol.claims._paper.operator import ANGULAR_FACTOR
from selbergvol.claims._routes import circle_integrals, direct_residues, powers_of
from selbergvol.claims._symbolic import N, R, at, s, trial_radius

page = Page(BEYOND)

_POLES_TAKEN = {"frobenius": 4}  # The other norms have finitely many.


def _selberg_pairs(n: int, a: sp.Expr, b: sp.Expr, g: int, digits: int) -> list[tuple[Any, Any]]:
    def laguerre(powers: Sequence[int]) -> sp.Expr:
        return sp.Mul(*(gamma(a + p) for p in powers))

    cube = by_monomials(
        n, 2 * g, lambda ps: sp.Mul(*(gamma(a + p) * gamma(b) / gamma(a + b + p) for p in ps))
    )
    simplex = by_monomials(n, 2 * g, lambda ps: laguerre(ps) / gamma(n * a + sum(ps)))
    return [
        (exact.selberg(n, a, b, g), cube),
        (numeric.selberg(n, a, b, g, digits=digits + 5), cube),
        (exact.selberg_laguerre(n, a, g), by_monomials(n, 2 * g, laguerre)),
        (exact.selberg_fixed_trace(n, a, g), simplex),
    ]


@page(
    "selberg",
    NO_PLACE,
    "the three Selberg integrals at other parameters",
    says("product/integral", 1),
    (1, 3, 4),
)
def _selberg(stated: sp.Expr, scope: Scope) -> Outcome:
    """Integrating monomial by monomial, for gamma = 1 and 2."""
    cases = (Rational(3, 2), Rational(7, 2), 1), (sp.S(4), Rational(5, 2), 2)
    pairs = (
        p for n in scope.sizes for case in cases for p in _selberg_pairs(n, *case, scope.digits)
    )
    return ratios(stated, pairs, scope.digits)


@page(
    "operator-closed-form",
    NO_PLACE,
    "J_N in closed form for every N",
    says("closed form/partial fractions", 1),
    (1, 5, 8),
)
def _operator_closed_form(stated: sp.Expr, scope: Scope) -> Outcome:
    """Partial fractions of the directly integrated Mellin transform."""
    return identity((stated * direct_residues(n), exact.sl_integral(n, R)) for n in scope.sizes)


@page(
    "residues",
    NO_PLACE,
    "the residues, and the expansion in powers of R",
    says("residue/circle integral", 1),
    (2, 3, 5),
)
def _residues(stated: sp.Expr, scope: Scope) -> Outcome:
    """Trapezoids about the poles of the integrand in each norm; finite sums give the integral."""
    pairs: list[tuple[Any, Any]] = []
    for n in scope.sizes:
        radius = trial_radius(n)
        for norm in NORMS:
            terms = _POLES_TAKEN.get(norm)
            residues = exact.residues(n, radius, norm, terms=terms)
            found = circle_integrals(exact.mellin_integrand(n, radius, s, norm), residues)
            pairs += zip(residues.values(), found, strict=True)
            if terms:
                whole = sp.Add(*exact.residues(n, R, norm, terms=terms).values())
            else:
                whole = exact.sl_integral(n, R, norm)
                pairs.append((at(whole, R=radius), mp.fsum(found)))
            highest = sp.Add(*(part * radius**power for power, part in powers_of(whole, R)[:3]))
            pairs.append((exact.expansion(n, radius, norm, terms=3), at(highest, R=radius)))
    return ratios(stated, pairs, scope.digits)


@page(
    "volumes",
    NO_PLACE,
    "the volume, its derivative and its inverse in every norm",
    says("vol(D)/integral", ANGULAR_FACTOR),
    (2, 5, 10),
)
def _volumes(stated: sp.Expr, scope: Scope) -> Outcome:
    """The formulas of exact against the values of numeric, whose integrals other claims check."""
    pairs, digits = [], scope.digits + 5
    for n in scope.sizes:
        radius, factor = trial_radius(n), at(stated, N=n)
        for norm in NORMS:
            volume = exact.sl_volume(n, R, norm)
            pairs += against(
                factor * numeric.sl_integral(n, radius, norm, digits=digits),
                numeric.sl_volume(n, radius, norm, digits=digits),
                exact.sl_volume(n, radius, norm),
                at(volume, R=radius),
                factor * at(exact.sl_integral(n, R, norm), R=radius),
            )
            value = numeric.sl_volume(n, radius, norm, digits=digits)
            pairs.append((radius, numeric.sl_radius(n, value, norm, digits=digits)))
            slope = numeric.sl_integral_derivative(n, radius, norm, digits=digits)
            pairs.append((factor * slope, at(volume.diff(R), R=radius)))
    return agreement(pairs, scope.digits)


@page(
    "volume-forms",
    NO_PLACE,
    "the volumes for a symbolic N, and with the empty ball",
    says("other form/plain form", 1),
    (2, 3, 6),
)
def _volume_forms(stated: sp.Expr, scope: Scope) -> Outcome:
    """Substituting N and R into each form, in every norm, and R = 9/10 for the empty ball."""
    pairs = []
    for formula in (exact.sl_integral, exact.sl_volume):
        for n in scope.sizes:
            radius = trial_radius(n)
            for norm in NORMS:
                plain, whole = formula(n, radius, norm), formula(n, R, norm, piecewise=True)
                pairs += [(formula(N, radius, norm).subs(N, n), plain)]
                pairs += [(whole.subs(R, radius), plain), (whole.subs(R, Rational(9, 10)), 0)]
    return ratios(stated, pairs, scope.digits)
