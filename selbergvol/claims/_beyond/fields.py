"""Balls in SL_N(C) and SL_N(H), and the constants of Z[i] and Z[omega]."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache, partial
from itertools import product
from typing import Any

import mpmath as mp
import numpy as np
import sympy as sp

import selbergvol
from selbergvol import exact, numeric
from selbergvol.claims._field_routes import (
    BETAS,
    FIELD_NORMS,
    ball_integral,
    first_residues,
    gaussian_angular_factor,
    operator_form,
    transform,
)
from selbergvol.claims._model import BEYOND, NO_PLACE, Page, Scope, says
from selbergvol.claims._outcomes import Outcome, against, all_of, identity, ratios
from selbergvol.claims._routes import direct_sl
from selbergvol.claims._symbolic import DIFFERENCES, R, at, both_ways, s, trial_radius, x

page = Page(BEYOND)

#: The number of units of each ring.
_UNITS = {"gaussian": 4, "eisenstein": 6}
_REACH = 200
_DOUBLE_DIGITS = 8


def _balls(scope: Scope) -> Iterator[tuple[int, str, str, sp.Expr]]:
    """Yield N, norm, field and a radius."""
    for n, norm, field in product(scope.sizes, FIELD_NORMS, BETAS):
        yield n, norm, field, trial_radius(n)


def _plane(field: str, stated: sp.Expr) -> Outcome:
    found = direct_sl(2, observable=DIFFERENCES ** (BETAS[field] - 1))
    return identity(against(stated, found, exact.sl_integral(2, R, field=field)))


@page(
    "complex-2",
    NO_PLACE,
    "J_2 for complex matrices",
    says("integral", (R**4 - R**-4) / 4 - 2 * sp.log(R)),
    2,
)
def _complex_plane(stated: sp.Expr, scope: Scope) -> Outcome:
    """Direct symbolic integration."""
    return _plane("complex", stated)


@page(
    "quaternion-2",
    NO_PLACE,
    "J_2 for quaternion matrices",
    says("integral", (R**8 - R**-8) / 8 - (R**4 - R**-4) + 6 * sp.log(R)),
    2,
)
def _quaternion_plane(stated: sp.Expr, scope: Scope) -> Outcome:
    """Direct symbolic integration."""
    return _plane("quaternion", stated)


@page(
    "fields-closed-form",
    NO_PLACE,
    "J_N over C and H in closed form",
    says("closed form/partial fractions", 1),
    (1, 3, 5),
)
def _closed_form(stated: sp.Expr, scope: Scope) -> Outcome:
    """Partial fractions of the Mellin transform, integrated monomial by monomial."""
    return identity(
        (stated * operator_form(n, field), exact.sl_integral(n, R, field=field))
        for n, field in product(scope.sizes, BETAS)
    )


@page(
    "fields-volumes",
    NO_PLACE,
    "integrals and volumes over C and H",
    says("ours/by monomials", 1),
    (2, 3, 4),
)
def _volumes(stated: sp.Expr, scope: Scope) -> Outcome:
    """Inverting that transform; the angular factor is from the Gaussian integral."""
    pairs = []
    for n, norm, field, radius in _balls(scope):
        integral = ball_integral(n, norm, field, radius)
        volume = integral * mp.mpf(gaussian_angular_factor(n, field).evalf(mp.mp.dps))
        for name, found in (("sl_integral", integral), ("sl_volume", volume)):
            formula = partial(getattr(exact, name), field=field)
            value = getattr(numeric, name)(n, radius, norm, field=field, digits=scope.digits + 5)
            pairs += [(ours, found) for ours in (value, *both_ways(formula, n, radius, norm))]
    return ratios(stated, pairs, scope.digits)


@page(
    "fields-growth",
    NO_PLACE,
    "their derivatives, and the radius of a volume",
    says("ours/by monomials", 1),
    (2, 2, 4),
)
def _growth(stated: sp.Expr, scope: Scope) -> Outcome:
    """Inverting the derivative of that transform, at one radius for each Frobenius series."""
    pairs, digits = [], scope.digits + 5
    for n, norm, field, radius in _balls(scope):
        found, near = partial(ball_integral, n, norm, field), sp.sqrt(n) * sp.Rational(21, 20)
        slope = numeric.sl_integral_derivative(n, radius, norm, field=field, digits=digits)
        volume = found(radius) * mp.mpf(gaussian_angular_factor(n, field).evalf(mp.mp.dps))
        pairs += [(slope, found(radius, 1))]
        pairs += [(numeric.sl_radius(n, volume, norm, field=field, digits=digits), radius)]
        if norm == "frobenius":
            for place in ((radius, 0), (near, 2)):
                pairs += [(exact.FrobeniusIntegral(n, *place, field=field), found(*place))]
    return ratios(stated, pairs, scope.digits)


@page(
    "fields-steps",
    NO_PLACE,
    "the steps of the derivation over C and H",
    says("ours/by monomials", 1),
    (2, 2, 4),
)
def _steps(stated: sp.Expr, scope: Scope) -> Outcome:
    """That transform at a point, its inverse, and its first two residues by trapezoids."""
    pairs: list[tuple[Any, Any]] = []
    for n, norm, field, radius in _balls(scope):
        point, (first, second) = sp.Rational(n, 3), first_residues(n, norm, field, radius)
        value = at(transform(n, norm, field), R=radius, s=point)
        integrands = both_ways(partial(exact.mellin_integrand, field=field), n, radius, s, norm)
        pairs += [(at(integrand, s=point), value) for integrand in integrands]
        residues = exact.residues(n, radius, norm, field=field, terms=2)
        pairs += [(residues[0], first), (residues[-2], second)]
        pairs += [(exact.expansion(n, radius, norm, 2, field=field), first + second)]
        constants = both_ways(partial(exact.leading_constant, field=field), n, norm)
        pairs += [(c * radius ** (BETAS[field] * n * (n - 1)), first) for c in constants]
        g = exact.meijer_g(n, radius, norm, field=field)
        pairs += [(g, ball_integral(n, norm, field, radius))]
    return ratios(stated, pairs, scope.digits)


@page(
    "fields-charpoly",
    NO_PLACE,
    "the averaged polynomial over C and H",
    says("ours/by monomials", 1),
    (2, 2, 4),
)
def _charpoly(stated: sp.Expr, scope: Scope) -> Outcome:
    """Each symmetric function integrated monomial by monomial, and mpmath's zeros."""
    pairs: list[tuple[Any, Any]] = []
    for n, field in product(scope.sizes, BETAS):
        radius, digits = trial_radius(n), scope.digits + 5
        found, zeros = _mean_polynomial(n, field, radius, mp.mp.dps)
        formula = exact.charpoly(n, radius, x, field=field)
        values = numeric.charpoly_coefficients(n, radius, field=field, digits=digits)
        pairs += zip([formula.coeff(x, power) for power in range(n + 1)], found, strict=True)
        pairs += zip(values, found, strict=True)
        pairs += zip(
            numeric.charpoly_zeros(n, radius, field=field, digits=digits), zeros, strict=True
        )
    return ratios(stated, pairs, scope.digits)


@cache
def _mean_polynomial(n: int, field: str, radius: sp.Expr, digits: int) -> tuple[Any, Any]:
    """Return the coefficients from the constant term up, and the zeros."""
    integrals = [
        mp.mpf(at(operator_form(n, field, m), R=radius).evalf(digits)) for m in range(n + 1)
    ]
    means = [(-1) ** m * integral / integrals[0] for m, integral in enumerate(integrals)]
    return means[::-1], sorted(mp.polyroots(means, maxsteps=500, extraprec=mp.mp.prec))


@page(
    "fields-norm-law",
    NO_PLACE,
    "the law of the norm over C and H",
    says("ours/by monomials", 1),
    (2, 2, 4),
)
def _norm_law(stated: sp.Expr, scope: Scope) -> Outcome:
    """Ratios of the integrals that the monomials give."""
    pairs = []
    for n, norm, field, radius in _balls(scope):
        found, outer = partial(ball_integral, n, norm, field), trial_radius(n + 1)
        law = selbergvol.laws.sl_norm(n, outer, norm, field=field)
        for order, method in enumerate((law.cdf, law.pdf)):
            pairs += [(float(method(float(radius))), found(radius, order) / found(outer))]
    return ratios(stated, pairs, 11)


@cache
def _bianchi_covolume(units: int, digits: int) -> mp.mpf:
    """Return pi^2/2 times the hyperbolic volume of the domain above a Voronoi cell."""
    return -(mp.pi**2) / 2 * mp.quad(lambda t: mp.log(1 - mp.sec(t) ** 2 / 4), [0, mp.pi / units])


@cache
def _siegel_step(n: int, units: int) -> float:
    """Return the ratio of the covolumes for N and N - 1, from a sum over the ring."""
    turn = np.exp(2j * np.pi / units)
    a, b = np.ogrid[1:_REACH, :_REACH]  # One of each set of associates.
    return float(turn.imag ** (2 * n - 1) * (np.abs(a + b * turn) ** (-2 * n)).sum())


@page(
    "ring-constants",
    NO_PLACE,
    "covolumes and counting constants of Z[i] and Z[omega]",
    says("ours/found", 1),
    (2, 4, 12),
)
def _ring_constants(stated: sp.Expr, scope: Scope) -> Outcome:
    """Quadrature over the fundamental domain for N = 2, then Siegel's step with lattice sums."""
    plane, others = [], []
    for ring, units in _UNITS.items():
        found = _bianchi_covolume(units, mp.mp.dps)
        covolume = partial(exact.covolume, ring=ring)
        plane += [(ours, found) for ours in both_ways(covolume, 2)]
        angular = mp.mpf(gaussian_angular_factor(2, "complex").evalf(mp.mp.dps))
        for norm in FIELD_NORMS:
            leading = first_residues(2, norm, "complex", sp.S.One)[0]
            constants = both_ways(partial(exact.counting_constant, ring=ring), 2, norm)
            plane += [(ours, angular * leading / found) for ours in constants]
        for n in scope.sizes[1:]:
            found *= _siegel_step(n, units)
            others += [(ours, found) for ours in both_ways(covolume, n)]
    outcomes = [ratios(stated, others, _DOUBLE_DIGITS)] if others else []
    return all_of(*outcomes, ratios(stated, plane, scope.digits))
