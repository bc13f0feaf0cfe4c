"""Derive the law of the shortest vector of a lattice of rank 2 over Z[i] or Z[omega].

A reduced basis is (s, 0), (z s, 1/s), with the measure d(s^4) dz. Here z is in the Voronoi cell of
the ring, a regular polygon with a side for each unit, and outside the disc ``|z|^2 < 1 - 1/s^4``.
"""

from __future__ import annotations

from functools import cache

import sympy as sp

from selbergvol._engine.expressions.clausen import Clausen
from selbergvol._engine.numbers.balls import mpmath_digits
from selbergvol._family import Ring
from selbergvol.exact._dedekind import dedekind_factors
from selbergvol.exact._laws_derivation import Law, Piece, S


def _log_cosine_integral(angle: sp.Expr) -> sp.Expr:
    """Return the integral of ``log(2 cos x)`` from 0."""
    return Clausen(sp.pi - 2 * angle) / 2


def _beyond_a_side(angle: sp.Expr) -> sp.Expr:
    """Return the integral of ``log(1 - sec(x)^2 / 4)`` from 0."""
    # That is the logarithm of cos(x + pi/6) cos(x - pi/6) / cos(x)^2.
    above, below, at = (_log_cosine_integral(angle + k * sp.pi / 6) for k in (1, -1, 0))
    return above + below - 2 * at


@cache
@mpmath_digits()
def ring_minimum(ring: Ring) -> Law:
    """Return the law of the first minimum, for a basis whose determinant has modulus 1."""
    sides, square = ring.units, 1 - S**-4
    cell, corner = sides * sp.tan(sp.pi / sides) / 4, sp.sec(sp.pi / sides) ** 2 / 4
    # Once the circle crosses a side, it cuts from it a chord of this length and half-angle.
    chord = sp.sqrt(4 * square - 1)
    angle = sp.atan(chord)
    arc = sp.pi - sides * angle
    # For each range: the squared radius of the disc at its end, the area that is allowed to z,
    # and the integral of s^4 against the loss of that area.
    ranges = [
        (sp.S.Zero, cell, 0),
        (sp.Rational(1, 4), cell - sp.pi * square, 4 * sp.pi * sp.log(S)),
        (
            corner,
            cell - arc * square - sides * chord / 4,
            4 * arc * sp.log(S) - sides * _beyond_a_side(angle),
        ),
    ]
    # At the corner the measure is twice the hyperbolic volume, which is Humbert's formula.
    total = 2 * sides * cell**3 * sp.Mul(*dedekind_factors(2, ring.discriminant)) / sp.pi**2
    inside = (
        Piece(sp.root(1 / (1 - end), 4), 4 * S**3 * area / total, (S**4 * area + lost) / total)
        for end, area, lost in ranges
    )
    zero, one = sp.S.Zero, sp.S.One
    return (Piece(zero, zero, zero, holds_at_end=True), *inside, Piece(sp.oo, zero, one))
