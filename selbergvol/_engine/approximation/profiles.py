"""A function of one radius that cancels at the edge of its domain, ready to be enclosed."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from flint import arb

from selbergvol._engine.numbers.balls import log2_size


@dataclass(frozen=True, eq=False)
class Profile:
    """A function that is analytic for ``R**2 > edge_square``."""

    #: Encloses the function at the working precision.
    enclose: Callable[[arb], arb]
    #: Guesses the bits that cancel, from ``R**2 / edge_square - 1``.
    lost_bits: Callable[[arb], int]
    edge_square: int
    vanishes_at_edge: bool

    def route(self, excess: arb, bits: int) -> Profile:
        """Return the only way to enclose the function; a `Choice` has several."""
        return self

    def times(self, factor: Callable[[], arb]) -> Profile:
        """Return the function times a constant, which `factor` encloses."""
        return replace(self, enclose=lambda radius: factor() * self.enclose(radius))


@dataclass(frozen=True, eq=False)
class Choice:
    """A function that has several profiles."""

    #: Returns the cheapest, from ``R**2 / edge_square - 1`` and the bits that are wanted.
    route: Callable[[arb, int], Profile]
    edge_square: int
    vanishes_at_edge: bool = True

    def times(self, factor: Callable[[], arb]) -> Choice:
        """Return the function times a constant, which `factor` encloses."""
        return replace(self, route=lambda excess, bits: self.route(excess, bits).times(factor))


def cancellation(order: int, excess: arb) -> int:
    """Guess the bits that a closed form loses when it vanishes to this order at the edge."""
    return math.ceil(max(order, 0) * log2_size(1 + 2 / excess.log1p()))


def closed_profile(function: Callable[[arb], arb], order: int, edge_square: int = 1) -> Profile:
    """Return the profile of a closed form that vanishes to this order at the edge."""
    return Profile(function, lambda excess: cancellation(order, excess), edge_square, order > 0)
