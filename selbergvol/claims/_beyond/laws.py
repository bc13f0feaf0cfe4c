"""Each law of `exact`, `numeric` and `laws`, against the integral of its density."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import mpmath as mp
import sympy as sp
from sympy import Rational, pi, sqrt

import selbergvol
from selbergvol import exact, numeric
from selbergvol._family import NORMS
from selbergvol.claims._beyond.lattices import SPATIAL_LAWS
from selbergvol.claims._law_routes import (
    DOUBLE_DIGITS,
    Row,
    density_moment,
    density_rows,
    frozen_pairs,
)
from selbergvol.claims._model import BEYOND, NO_PLACE, Page, Scope, says
from selbergvol.claims._outcomes import Outcome, all_of, ratios
from selbergvol.claims._paper.plane import COSINE, FIRST, SECOND, TOP
from selbergvol.claims._routes import direct_ball
from selbergvol.claims._symbolic import HALF, at, s, trial_radius

page = Page(BEYOND)

_SAME = says("derived law/integrated density", 1)


def _formula_pairs(
    name: str, sizes: tuple[int, ...], rows: list[Row], digits: int
) -> list[tuple[Any, Any]]:
    """Pair the rows with the pdf and cdf of `exact`, at numbers and a symbol, and of `numeric`."""
    pairs, variable = [], sp.Symbol("v", real=True)
    for column, kind in ((1, "pdf"), (2, "cdf")):
        formula, value = (getattr(part, f"{name}_{kind}") for part in (exact, numeric))
        symbolic = formula(*sizes, variable)
        for row in rows:
            point = row[0]
            derived = (
                formula(*sizes, point),
                at(symbolic, v=point),
                value(*sizes, point, digits=digits + 5),
            )
            pairs += [(ours, row[column]) for ours in derived]
    return pairs


def _moment_pair(law: Any, density: sp.Expr, breaks: Sequence[Any], order: int) -> tuple[Any, Any]:
    return law.moment(order), density_moment(density, breaks, order)


def _plane_law(
    stated: sp.Expr, scope: Scope, k: int, density: sp.Expr, breaks: Sequence[Any], points: str
) -> Outcome:
    """Check the law of the k-th minimum, or for k = 0 of the cosine, on its support and off it."""
    name, sizes = ("length", (2, k)) if k else ("cosine", ())
    rows = density_rows(density, breaks, map(Rational, points.split()))
    outside: list[Row] = [(sp.floor(100 * breaks[0] - 1) / 100, 0, 0)]
    if breaks[-1] != sp.oo:
        outside.append((sp.ceiling(100 * breaks[-1] + HALF) / 100, 0, 1))
    law = getattr(selbergvol.laws, name)(*sizes[1:])
    doubles = [*frozen_pairs(law, rows), _moment_pair(law, density, breaks, 1 if k else 2)]
    return all_of(
        ratios(stated, doubles, DOUBLE_DIGITS),
        ratios(stated, _formula_pairs(name, sizes, rows + outside, scope.digits), scope.digits),
    )


@page("first-minimum-law", NO_PLACE, "every form of the law of the first minimum", _SAME, 2)
def _first_minimum(stated: sp.Expr, scope: Scope) -> Outcome:
    """Quadrature of (4.15), up to points on both branches."""
    return _plane_law(stated, scope, 1, FIRST, (0, 1, TOP), "0.3 0.99 1.02 1.07")


@page("second-minimum-law", NO_PLACE, "every form of the law of the second minimum", _SAME, 2)
def _second_minimum(stated: sp.Expr, scope: Scope) -> Outcome:
    """Quadrature of (4.16), up to points on both branches."""
    # The printed surds cancel as s grows, and the mean reaches to infinity.
    density = SECOND.replace(
        lambda part: part.is_Pow and part.base.has(s**2 - sqrt(s**4 - 1)),
        lambda _: 1 / (s**2 + sqrt(s**4 - 1)),
    )
    return _plane_law(stated, scope, 2, density, (1, TOP, sp.oo), "1.02 1.07 1.08 3")


@page("cosine-law", NO_PLACE, "every form of the law of the cosine", _SAME, 2)
def _cosine(stated: sp.Expr, scope: Scope) -> Outcome:
    """Quadrature of the corrected (4.17), up to points on both sides of 0."""
    return _plane_law(stated, scope, 0, COSINE, (-HALF, 0, HALF), "-0.49 -0.2 0.1 0.49")


@page("minimum-laws-3", NO_PLACE, "every form of the laws of the first two minima", _SAME, 3)
def _spatial_minima(stated: sp.Expr, scope: Scope) -> Outcome:
    """The laws that first-minimum-3 and second-minimum-3 sample, and their derivatives."""
    pairs = []
    for k, law in enumerate(SPATIAL_LAWS, 1):
        rows = [(p, at(law.diff(s), s=p), at(law, s=p)) for p in (HALF / 3, 3 * HALF / 2, sp.S.One)]
        pairs += _formula_pairs("length", (3, k), rows, scope.digits)
    return ratios(stated, pairs, scope.digits)


@page("norm-law", NO_PLACE, "the law of the norm, in every norm", _SAME, (2, 3, 3))
def _norm(stated: sp.Expr, scope: Scope) -> Outcome:
    """Direct integration over the balls, and a central difference of it for the density."""
    pairs, step = [], Rational(1, 10**7)
    with mp.workdps(25):
        for n in scope.sizes:
            radius = trial_radius(n)
            for norm in NORMS:
                total, rows = direct_ball(n, radius, norm), []
                for point in (radius * 4 / 5, radius * 19 / 20):
                    low, high = (
                        sp.N(direct_ball(n, point + h, norm) / total, 25) for h in (-step, step)
                    )
                    rows.append((point, (high - low) / (2 * step), (high + low) / 2))
                pairs += frozen_pairs(selbergvol.laws.sl_norm(n, radius, norm), rows)
    return ratios(stated, pairs, DOUBLE_DIGITS)


def _frozen_law(law: Any, shape: sp.Expr, end: sp.Expr) -> list[tuple[Any, Any]]:
    """Pair a law on (0, end) with a density that is given up to its normalisation."""
    with mp.workdps(DOUBLE_DIGITS + 10):
        density = shape / density_moment(shape, (0, end), 0)
        rows = density_rows(density, (0, end), (HALF, sp.S(2)))
        return [*frozen_pairs(law, rows), _moment_pair(law, density, (0, end), 1)]


@page("ball-volume-law", NO_PLACE, "the law of the k-th point of the Poisson process", _SAME)
def _ball_volume(stated: sp.Expr, scope: Scope) -> Outcome:
    """Quadrature of the chance of k - 1 earlier points, at intensity 1/2, for k = 1, 2 and 5."""
    pairs = []
    for k in (1, 2, 5):
        pairs += _frozen_law(selbergvol.laws.ball_volume(k), s ** (k - 1) * sp.exp(-s / 2), sp.oo)
    return ratios(stated, pairs, DOUBLE_DIGITS)


@page("angle-law", NO_PLACE, "the law of the scaled angle, and its limit", _SAME, (2, 4, 60))
def _angle(stated: sp.Expr, scope: Scope) -> Outcome:
    """Quadrature of the area of a circle of latitude on the sphere, and of the Gaussian."""
    pairs = _frozen_law(selbergvol.laws.angle(), sp.exp(-(s**2) / 2), sp.oo)
    for n in scope.sizes:
        latitude = sp.cos(s / sqrt(n)) ** (n - 2)
        pairs += _frozen_law(selbergvol.laws.angle(n), latitude, sqrt(n) * pi / 2)
    return ratios(stated, pairs, DOUBLE_DIGITS)
