"""Estimates of a series by Levin's transform, and the grounds on which one may be made."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from itertools import accumulate

import sympy as sp
from flint import acb, arb, ctx

from selbergvol._engine.expressions.ball_functions import Ball
from selbergvol._engine.expressions.estimates import widened
from selbergvol._engine.expressions.trees import is_binder, symbols_of
from selbergvol._engine.expressions.walk import Walk
from selbergvol._engine.numbers.balls import log2_size, working_precision

_MAX_ORDER = 160
_LEAST_BITS = 24


def named_bits(
    node: sp.Basic, variables: Iterable[sp.Symbol], walk: Walk, combine: Callable[..., float]
) -> float:
    """Return the binary orders of magnitude by which the constants differ from 1, combined."""

    def sizes(part: sp.Basic, varying: frozenset[sp.Symbol]) -> Iterator[float]:
        if not (isinstance(part, sp.Expr) and symbols_of(part).isdisjoint(varying)):
            varying = varying.union(getattr(part, "variables", ()) if is_binder(part) else ())
            yield from (size for inner in part.args for size in sizes(inner, varying))
        elif symbols_of(part) <= walk.values.keys() and not part.is_infinite:
            ball = abs(walk.ball(part))
            yield abs(log2_size(ball)) if ball.is_finite() and ball > 0 else 0.0

    return min(combine([0.0, *sizes(node, frozenset(variables))]), 20_000)


def extrapolated(
    term: Callable[[int], Ball], start: int, bits: int, least_bits: int = 0
) -> Ball | None:
    """Return an estimate of the sum of the terms from `start` on, or None if none is found.

    The terms must be of one form from there on, with ``term(k)`` varying on the scale of k. The
    transform is taken at `start` and at twice that, and the two must agree well past `least_bits`.
    """
    order = min(max(8, math.ceil(bits / (math.log2(start) - 1.5))), _MAX_ORDER)
    with working_precision(ctx.prec + math.ceil(order * math.log2(4 * start + order))):
        terms = [term(k) for k in range(start, 2 * start + order + 1)]
        early, late = (sum(map(abs, terms[k : k + order])) for k in (0, start))
        near, rough = (_levin(terms[: size + 1], start) for size in (order, order - 2))
        far = _levin(terms[start:], 2 * start)
        value = sum(terms[:start]) + far
        alternates = not (terms[-1] / terms[-2]).real > 0.5
        # The transform gives a divergent series a value too.
        shrinkage = ((2 * start + order / 2) / (start + order / 2)) ** (
            0.02 if alternates else 1.02
        )
        if not (late * shrinkage < early and value.is_finite()):
            return None
        error = 4 * (abs(value - near) + abs(near - rough))
    if not error < early * arb((1, -_LEAST_BITS - least_bits)):
        return None
    return widened(value, error, not isinstance(value, acb))


def _levin(terms: list[Ball], start: int) -> Ball:
    """Return Levin's u-transform of the terms from index `start` on."""
    n = len(terms) - 1
    weights = [
        (-1) ** j * math.comb(n, j) * arb(start + j) ** (n - 2) / term
        for j, term in enumerate(terms)
    ]
    return sum(w * s for w, s in zip(weights, accumulate(terms), strict=True)) / sum(weights)
