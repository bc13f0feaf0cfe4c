"""Evaluate a piecewise law: in doubles where they are accurate, and in balls where they are not."""

from __future__ import annotations

import math
from functools import cache

import numpy as np
import sympy as sp
from flint import arb

from selbergvol._base.arrays import Doubles
from selbergvol._engine.expressions.enclosure import enclose
from selbergvol._engine.expressions.running_errors import Inexact, in_doubles
from selbergvol._engine.expressions.signs import sign_of
from selbergvol._engine.numbers.balls import refine
from selbergvol.exact._door import Kind, Law, Piece, S, out_of_range


@cache
def _last_double(piece: Piece) -> float:
    """Return the largest double at which a piece holds."""
    if piece.end is sp.oo:
        return math.inf
    double = float(piece.end.evalf(30))
    side = sign_of(sp.Rational(double) - piece.end)
    inside = side < 0 or (side == 0 and piece.holds_at_end)
    return double if inside else math.nextafter(double, -math.inf)


@cache
def formula(piece: Piece, kind: Kind, log: bool) -> sp.Expr:
    """Return one function of a piece, or its logarithm."""
    value = getattr(piece, kind)
    if not log:
        return value
    return -sp.oo if value == 0 else sp.log(value)


def _in_balls(expression: sp.Expr, s: float) -> float:
    return float(refine(lambda: enclose(expression, {S: arb(s)}), 60, start=192))


def law_doubles(law: Law, kind: Kind, s: Doubles, *, log: bool = False) -> Doubles:
    """Return a function of the law at finite doubles. A value may underflow to 0 unannounced."""
    points = np.ravel(s)
    which = np.searchsorted([_last_double(piece) for piece in law], points)
    if (which == len(law)).any():
        raise out_of_range(law, points.max())
    result = np.empty(points.shape)
    for index, piece in enumerate(law):
        here, expression = which == index, formula(piece, kind, log)
        if not expression.free_symbols:
            result[here] = float(expression)
        elif here.any():
            inside = points[here]
            values = in_doubles(expression, {S: Inexact(inside)})
            doubtful = np.isnan(values)
            values[doubtful] = [_in_balls(expression, x) for x in inside[doubtful].tolist()]
            result[here] = values
    return result.reshape(np.shape(s))
