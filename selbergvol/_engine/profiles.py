"""A function of one radius that cancels at the edge of its domain, ready to be enclosed."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import sympy as sp
from flint import arb

from selbergvol._engine.balls import log2_size
from selbergvol._engine.expressions.enclosure import enclose


@dataclass(frozen=True, eq=False)
class Profile:
    """A function that is analytic for ``R**2 > edge_square``."""

    #: Encloses the function at the working precision.
    enclose: Callable[[arb], arb]
    #: Guesses the bits that cancel, from ``R**2 / edge_square - 1``.
    lost_bits: Callable[[arb], int]
    edge_square: int
    vanishes_at_edge: bool

    def times(self, factor: sp.Expr) -> Profile:
        """Return the function times a constant."""
        return replace(self, enclose=lambda radius: enclose(factor) * self.enclose(radius))


def cancellation(order: int, excess: arb) -> int:
    """Guess the bits that a closed form loses when it vanishes to this order at the edge."""
    return math.ceil(max(order, 0) * log2_size(1 + 2 / excess.log1p()))


def closed_profile(function: Callable[[arb], arb], order: int, edge_square: int = 1) -> Profile:
    """Return the profile of a closed form that vanishes to this order at the edge."""
    return Profile(function, lambda excess: cancellation(order, excess), edge_square, order > 0)
