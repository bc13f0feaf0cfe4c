"""The radius of a ball that is to be sampled, exactly and as doubles."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import sympy as sp

from selbergvol._base.arguments import shown
from selbergvol._engine.expressions.enclosure import enclose
from selbergvol._engine.expressions.reals import exact_radius
from selbergvol._engine.expressions.signs import sign_of
from selbergvol._engine.numbers.balls import refine
from selbergvol._family import Family
from selbergvol.errors import InputError, LimitError

MAX_RADIUS = 1e300
MIN_DEPTH = 1e-12


@dataclass(frozen=True)
class Radius:
    """A radius R, above the least norm that a matrix of determinant 1 can have."""

    exact: sp.Expr
    least: sp.Expr
    below: float  # the largest double that is at most R
    above: float  # the least double that is at least R
    depth: float  # log(R / least), to full relative accuracy


def nearest_double(number: sp.Expr) -> float:
    """Return an exact real number as a double."""
    if not sign_of(number):
        return 0.0
    return float(refine(lambda: enclose(number), 64))


def checked_radius(family: Family, R: Any) -> Radius:
    """Return the radius of a ball in SL_n(R) that has a Haar probability measure."""
    return _radius(family, exact_radius(R))


@lru_cache(maxsize=64)
def _radius(family: Family, radius: sp.Expr) -> Radius:
    n, least = family.n, sp.sqrt(family.least_square_radius)
    side = sign_of(radius - least)
    if side < 0 or (side == 0 and n > 1):
        raise InputError(
            f"R must exceed {least}, the least {family.norm} norm in {family.group}: "
            f"the ball of radius {shown(radius)} has no volume"
        )
    if sign_of(radius - sp.Rational(MAX_RADIUS)) > 0:
        raise LimitError(f"R is past the limit of {MAX_RADIUS:g} for laws and samples")
    ratio = radius / least
    depth = float(refine(lambda: enclose(ratio).log(), 64)) if side else 0.0
    if depth < 0.999 * MIN_DEPTH and n > 1:
        raise LimitError(
            f"R must exceed {least} by a relative {MIN_DEPTH:g} or more: "
            "in a smaller ball, doubles cannot tell the matrices from rotations"
        )
    double = nearest_double(radius)
    error = sign_of(sp.Rational(double) - radius)
    below = math.nextafter(double, 0) if error > 0 else double
    above = math.nextafter(double, math.inf) if error < 0 else double
    return Radius(radius, least, below, above, depth)
