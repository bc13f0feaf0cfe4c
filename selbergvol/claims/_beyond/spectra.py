"""The law of each singular value, the condition number, and the limit of large N."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from functools import partial, update_wrapper
from itertools import pairwise
from typing import Any

import mpmath as mp
import numpy as np
import sympy as sp
from sympy import Rational, log, pi, sqrt

import selbergvol
from selbergvol import exact, numeric
from selbergvol._base.arguments import Norm
from selbergvol._family import FIELDS, Family
from selbergvol.claims._law_routes import DOUBLE_DIGITS, density_rows, frozen_pairs
from selbergvol.claims._model import BEYOND, NO_PLACE, Page, Scope, says
from selbergvol.claims._outcomes import Outcome, against, agreement, all_of, approach, ratios
from selbergvol.claims._samples import SEED
from selbergvol.claims._symbolic import HALF, R, X, at, s, t, x

page = Page(BEYOND)

a = sp.Symbol("a", positive=True)
_RADIUS = 2
#: For N = 3, a point on each branch of each law.
_POINTS: dict[int | str, list[str]] = {
    1: ["3/2"],
    2: ["9/10", "5/4"],
    3: ["2/5", "3/4"],
    "any": ["2/5", "4/5", "3/2"],
}
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(30)


def _gauss(function: Callable[[Any], Any], *ends: float) -> float:
    """Integrate a function that is smooth between the ends; 0 if they are in the wrong order."""
    return sum(
        float(_WEIGHTS @ function(low + (high - low) * (1 + _NODES) / 2)) * max(high - low, 0) / 2
        for low, high in pairwise(ends)
    )


def _weight(beta: int, u: Any, v: Any) -> Any:
    """Return the measure for N = 3, in the logarithms of any two singular values."""
    first, second, third = np.exp(2 * u), np.exp(2 * v), np.exp(-2 * (u + v))
    return np.abs((first - second) * (first - third) * (second - third)) ** beta


def _marginal(beta: int, k: int, u: float) -> float:
    """Return the density of log(sigma_k), not normalised: integrate the larger of the others."""
    top = math.log(_RADIUS)
    low, high = {1: (-u / 2, u), 2: (max(u, -2 * u), top), 3: (-u / 2, min(-2 * u, top))}[k]
    return _gauss(partial(_weight, beta, u), low, high)


def _direct_law(beta: int, ranks: Iterable[int], point: Any) -> tuple[mp.mpf, mp.mpf]:
    """Return the density and the distribution function of one of these values, for N = 3."""
    top, u = math.log(_RADIUS), math.log(point)
    density = below = above = mp.mpf(0)  # In doubles, 1 less the ratio would lose the upper tail.
    for k in ranks:
        marginal = np.vectorize(partial(_marginal, beta, k))
        ends = top * np.array([-2, -0.5, 0, 1])
        density += _marginal(beta, k, u) / float(point)
        below += _gauss(marginal, *ends.clip(max=u))
        above += _gauss(marginal, *ends.clip(min=u))
    return density / (below + above), below / (below + above)


@page(
    "singular-values",
    NO_PLACE,
    "the law of each singular value in the operator ball",
    says("derived law/direct integral", 1),
    3,
)
def _singular_values(stated: sp.Expr, scope: Scope) -> Outcome:
    """Gauss's rule over two singular values in doubles, on each branch and in each field."""
    pairs = []
    for field in FIELDS:
        beta = Family(3, field=field).beta
        for k, points in _POINTS.items():
            ranks = [k] if isinstance(k, int) else [1, 2, 3]
            rows = [(point, *_direct_law(beta, ranks, point)) for point in map(Rational, points)]
            law = selbergvol.laws.singular_value(3, k, _RADIUS, field=field)
            pairs += frozen_pairs(law, rows)
            for column, kind in ((1, "pdf"), (2, "cdf")):
                formula, value = (
                    partial(getattr(part, f"singular_value_{kind}"), 3, k, field=field)
                    for part in (exact, numeric)
                )
                symbolic = formula(R, t)
                for row in rows:
                    derived = formula(_RADIUS, row[0]), at(symbolic, R=_RADIUS, t=row[0])
                    pairs += [(ours, row[column]) for ours in (*derived, value(_RADIUS, row[0]))]
    return ratios(stated, pairs, DOUBLE_DIGITS)


@page(
    "spectral-moments",
    NO_PLACE,
    "the spectral density has the moments that Jack polynomials give",
    says("moment of the density/mean power sum over N", 1),
    (2, 5, 8),
)
def _spectral_moments(stated: sp.Expr, scope: Scope) -> Outcome:
    """Kadell's integral, which shares no step with the Pfaffians but the sum of residues."""
    pairs = []
    for n in scope.sizes:
        field = FIELDS[n % 3]
        law = selbergvol.laws.singular_value(n, "any", "3/2", field=field)
        for k in (1, 3):
            mean = numeric.average(exact.power_sum(k), n, "3/2", field=field)
            pairs += [(law.moment(2 * k), mean / n)]
    return ratios(stated, pairs, DOUBLE_DIGITS)


@page(
    "condition-number",
    NO_PLACE,
    "the integral over the part of SL_3(R) with a condition number of at most X",
    says("integral", (X**2 + 4 + X**-2) * log(X) / 6 - (X**2 - X**-2) / 4),
    3,
)
def _condition_number(stated: sp.Expr, scope: Scope) -> Outcome:
    """Gauss's rule in doubles, over the logarithms of the two ratios of neighbouring values."""

    def at_ratio(whole: float) -> float:
        return _gauss(lambda p: _weight(1, (whole + p) / 3, (whole - 2 * p) / 3), 0, whole) / 3

    pairs, angular = [], exact.sl_volume(3, 2) / exact.sl_integral(3, 2)
    for bound in (Rational(3, 2), 3, 10):
        found = [_gauss(np.vectorize(at_ratio), 0, math.log(bound))]
        for part in (exact, numeric):
            found += [part.condition_integral(3, bound), part.condition_volume(3, bound) / angular]
        pairs += against(at(stated, X=bound), *found)
    return agreement(pairs, DOUBLE_DIGITS)


#: The radius at which the saddle is at a, and the edges of the density there.
_RADII = {
    "operator": sqrt(a**a * (a + 2) ** (a + 2)) / (a + 1) ** (a + 1),
    "frobenius": sqrt(sp.E * (a / (a + 1)) ** a),
}
_EDGES = {
    "operator": ((a / (a + 2)) ** 2, sp.S.One),
    "frobenius": ((1 - 1 / sqrt(1 + a)) ** 2, (1 + 1 / sqrt(1 + a)) ** 2),
}
#: For each norm, places of the saddle with their radii. The last is past the change of phase.
_PHASES = {
    norm: [*((place, at(radius, a=place)) for place in (3, HALF)), (0, sp.Integer(3))]
    for norm, radius in _RADII.items()
}


def _square_log(y: sp.Expr) -> sp.Expr:
    return y * log(y**y) / 2  # In this form it is 0 at 0.


def _ball_radius(norm: Norm, n: int, radius: sp.Expr) -> float:
    return float(radius) * math.sqrt(Family(n, norm).least_square_radius)


def _rate(norm: Norm, stated: sp.Expr, scope: Scope) -> Outcome:
    """The proved integrals at N = 100, 300 and 1000, on both sides of the change of phase."""
    pairs, rows = [], []
    for (place, radius), field in zip(_PHASES[norm], FIELDS, strict=True):
        rate, curve = at(stated, a=place, R=radius), exact.limit_curve(place, x, norm)
        own_radius = at(_RADII[norm], a=place)
        pairs += [(rate, numeric.limit_rate(radius, norm)), (own_radius, curve.radius)]
        pairs += [(at(stated, a=place, R=own_radius), curve.rate)]
        values = [
            numeric.sl_integral(n, _ball_radius(norm, n, radius), norm, field=field, log=True)
            / (Family(n, field=field).beta * n * n)
            for n in (100, 300, 1000)
        ]
        rows += [(rate, values)]
    return all_of(approach(rows, 0.03), agreement(pairs, DOUBLE_DIGITS))


def _spectrum(norm: Norm, stated: sp.Expr, scope: Scope) -> Outcome:
    """Kolmogorov distances of samples up to N = 200, and of the polynomial's zeros up to N = 24."""
    from selbergvol.laws._door import fit_sample  # SciPy's laws are slow to load.

    pairs, samples, zeros = [], [], []
    for (place, radius), field in zip(_PHASES[norm][1:], ("quaternion", "real"), strict=True):
        law, density = selbergvol.laws.limit_spectrum(radius, norm), at(stated, a=place)
        low, high = (at(edge, a=place) for edge in _EDGES[norm])
        squares = [(3 * low + high) / 4, (low + 3 * high) / 4]
        rows = density_rows(at(density, x=s), [low], squares)
        pairs += [(value, exact.limit_curve(place, y, norm).density) for y, value, _ in rows]
        rows = [(radius * sqrt(y), 2 * sqrt(y) * value / radius, mass) for y, value, mass in rows]
        pairs += frozen_pairs(law, rows)
        draws = (
            selbergvol.sampling.singular_values(
                n, _ball_radius(norm, n, radius), 2000 // n, norm, field=field, rng=SEED, log=True
            )
            for n in (10, 40, 200)
        )
        samples += [(0, [fit_sample(np.exp(logs.ravel()), law.cdf).distance for logs in draws])]
        roots = (
            numeric.charpoly_zeros(n, _ball_radius(norm, n, radius), norm=norm) for n in (6, 12, 24)
        )
        zeros += [(0, [fit_sample(np.sqrt(each), law.cdf).distance for each in roots])]
    # N points cannot come nearer to a law than 1 / (2 N); three times that is allowed.
    return all_of(
        approach(zeros, 1.5 / 24), approach(samples, 0.01), agreement(pairs, DOUBLE_DIGITS)
    )


def _enter_limits(norm: Norm, energy: sp.Expr, density: sp.Expr) -> None:
    """Enter the claims on the rate and on the density of x = sigma**2 / R**2, for one norm."""
    title = Family(1, norm).title
    for name, check, summary, statement in (
        ("rate", _rate, "the growth of the integral", says("rate", (1 + a) * log(R) + energy)),
        ("spectrum", _spectrum, "the spectral density", says("density", density)),
    ):
        entry = page(f"limit-{name}-{norm}", NO_PLACE, f"{summary} at large N, {title}", statement)
        entry(update_wrapper(partial(check, norm), check))


_enter_limits(
    "operator",
    _square_log(a + 1) - (_square_log(a) + _square_log(a + 2)) / 2,
    (a + 2) * sqrt(x - _EDGES["operator"][0]) / (2 * pi * x * sqrt(1 - x)),
)
_enter_limits(
    "frobenius",
    (_square_log(a + 1) - _square_log(a) - (a + 1) * (log(a + 1) + HALF)) / 2,
    (1 + a) * sqrt((x - _EDGES["frobenius"][0]) * (_EDGES["frobenius"][1] - x)) / (2 * pi * x),
)
