"""Infinite sums: proved where they are hypergeometric, and otherwise extrapolated."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import lru_cache
from itertools import accumulate

import sympy as sp
from flint import acb, arb, ctx

from selbergvol._engine.expressions.ball_functions import NAN, Ball, Number, as_integer

_MAX_DEGREE = 12
_HEAD_TERMS = 4096


@lru_cache(maxsize=64)
def hypergeometric_tail(
    term: sp.Expr, index: sp.Symbol, start: sp.Expr
) -> tuple[list[sp.Expr], list[sp.Expr], sp.Expr] | None:
    """Return (above, below, z): the sum from `start` is its first term times that pFq."""
    if term.has(sp.Float, sp.Piecewise) or any(
        abs(power.exp) > _MAX_DEGREE for power in term.atoms(sp.Pow) if power.exp.is_Integer
    ):
        return None
    ratio = sp.hypersimp(term, index)
    if ratio is None:
        return None
    top, bottom = (sp.Poly(part, index) for part in sp.fraction(sp.together(ratio)))
    rows = []
    for polynomial in (top, bottom):
        roots = sp.roots(polynomial, multiple=True, cubics=False, quartics=False)
        if len(roots) != polynomial.degree():
            return None
        rows.append([start - root for root in roots])
    return [*rows[0], sp.S.One], rows[1], top.LC() / bottom.LC()


def converges(above: list[Number], below: list[Number], z: Number) -> bool:
    """Return whether the series of pFq is known to converge."""
    if len(above) <= len(below) or any((as_integer(a) or 0) < 0 or a == 0 for a in above):
        return True
    if len(above) > len(below) + 1:
        return False
    decay = acb(sum(below) - sum(above)).real
    return bool(abs(z) < 1 or (abs(z) == 1 and decay > (-1 if z != 1 else 0)))


def extrapolated(term: Callable[[int], Ball]) -> Ball | None:
    """Return an estimate of ``term(0) + term(1) + ...``, or None if it is not seen to converge.

    Thousands of terms are added as they are, so that a late peak is not missed.
    """
    order = max(4, ctx.prec // 28)
    terms = [term(k) for k in range(_HEAD_TERMS + order + 1)]
    head, rest = sum(terms[:_HEAD_TERMS], arb(0)), terms[_HEAD_TERMS:]
    if not head.is_finite():
        return NAN
    middle, late = (
        sum(map(abs, terms[stop // 2 : stop])) for stop in (_HEAD_TERMS // 2, _HEAD_TERMS)
    )
    if late <= head.abs_upper() * arb((1, -ctx.prec)):
        return head + late * arb(0, 1)
    alternates = (rest[1] / rest[0]).real < 0
    if not late < middle * (1.9 if alternates else 0.98):
        return None
    tail, *rougher = (_levin(rest[: order + 1 - fewer]) for fewer in range(3))
    if (tail / rest[0]).real < 0:  # The transform gives a divergent series a value too.
        return None
    error = arb(0, 4) * sum((tail - other).abs_upper() for other in rougher)
    return head + tail + (error if isinstance(tail, arb) else acb(error, error))


def _levin(terms: list[Ball]) -> Ball:
    """Return Levin's u-transform of the terms that follow the head."""
    n = len(terms) - 1
    weights = [
        (-1) ** j * math.comb(n, j) * arb(_HEAD_TERMS + j) ** (n - 2) / term
        for j, term in enumerate(terms)
    ]
    return sum(w * s for w, s in zip(weights, accumulate(terms), strict=True)) / sum(weights)
