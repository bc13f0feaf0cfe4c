"""The six laws for N = 3, each tabulated from its integral on first use."""

from __future__ import annotations

import math
from fractions import Fraction
from functools import cache, cached_property

import numpy as np

from selbergvol._base.arrays import Doubles
from selbergvol.numeric._law_table import End, Kind, LawTable
from selbergvol.numeric._space_cosines import doubled_cosine_density
from selbergvol.numeric._space_lengths import KINKS, log_length_density

# The greatest first minimum, as a double and the remainder.
_TOP = 2 ** (1 / 6)
_PAST_TOP = float((2 - Fraction(_TOP) ** 6) / (6 * Fraction(_TOP) ** 5))

# Past these edges each density is a pure power, to a relative 1e-12.
_SHORT = (-10, -4, -1.5, -0.6, -0.2, -0.05)
_LONG = (0.16, 0.3, 0.6, 1.2, 2.5, 5, 11)
_ODDS = (-30, -15, -7, -2.5, 0, 2.5, 7, 15, 30)
# The support, the edges in log s, and the two ends of the density of log s.
_MINIMA = {
    1: ((0.0, _TOP), (*_SHORT, *KINKS), (End(rate=3), End(power=4))),
    2: ((0.0, math.inf), (-1, *KINKS, *_LONG), (End(rate=6), End(rate=6))),
    3: ((1.0, math.inf), (*KINKS, *_LONG), (End(power=2.5), End(rate=3))),
}


class SpaceLength:
    """The law of a minimum. Its table is in v = log(s/origin), so a finite end is at v = 0."""

    is_even = False

    def __init__(self, k: int) -> None:
        self._k, (self.support, self._edges, self._ends) = k, _MINIMA[k]
        self.origin, self._past_origin = (_TOP, _PAST_TOP) if k == 1 else (1.0, 0.0)
        self.first_infinite_moment = self._ends[1].rate or math.inf

    @cached_property
    def table(self) -> LawTable:
        """The law of v."""
        shift = KINKS[-1] * (self._k == 1)
        edges, kinks = ([v - shift for v in places] for places in (self._edges, KINKS))
        return LawTable(lambda v: log_length_density(self._k, v + shift), edges, kinks, self._ends)

    def variable(self, s: Doubles) -> Doubles:
        """Return v, which is minus infinity for s <= 0."""
        with np.errstate(divide="ignore"):
            v = np.log(np.maximum(s, 0))
        if self._past_origin:
            v -= math.log(self.origin)
            near = np.flatnonzero(np.abs(v) < 0.01)
            v[near] = np.log1p((s[near] - self.origin - self._past_origin) / self.origin)
        return np.asarray(v)

    def at(self, kind: Kind, v: Doubles, log: bool) -> Doubles:
        """Return the density of s, or a tail, at a flat array of values of v."""
        if kind != "pdf":
            return self.table.values(kind, v, log=log)
        logs = self.table.values(kind, v, log=True) - np.maximum(v, -1e300) - math.log(self.origin)
        with np.errstate(under="ignore"):
            return logs if log else np.exp(logs)

    def values(self, kind: Kind, s: Doubles, *, log: bool = False) -> Doubles:
        """Return the density or a tail. A value may underflow to 0 unannounced."""
        return self.at(kind, self.variable(np.ravel(s)), log).reshape(np.shape(s))

    def quantile(self, tail: Doubles, upper: bool) -> Doubles:
        """Return the lengths that leave each mass of `tail` above or below."""
        return self.origin * np.exp(self.table.quantile(tail, upper))

    def rule(self, order: int) -> tuple[Doubles, Doubles]:
        """Return lengths and weights, for the mean of a function that grows like this power."""
        v, weights = self.table.rule(order)
        return self.origin * np.exp(v), weights


class SpaceCosine:
    """The law of a cosine c. Its table is in the log-odds v of 2|c|."""

    is_even = True
    support = -0.5, 0.5
    first_infinite_moment = math.inf

    def __init__(self, pair: tuple[int, int]) -> None:
        self._pair = pair

    @cached_property
    def table(self) -> LawTable:
        """The law of v."""

        def density(v: Doubles) -> Doubles:
            logs = -np.logaddexp(0, -v)
            return np.asarray(doubled_cosine_density(self._pair, logs) * np.exp(2 * logs - v))

        # For a cosine to near 1/2, every ratio of lengths between its two vectors must near 1.
        last = End(rate=1 + self._pair[1] - self._pair[0])
        return LawTable(density, _ODDS, (), (End(rate=1), last))

    def values(self, kind: Kind, c: Doubles, *, log: bool = False) -> Doubles:
        """Return the density or a tail."""
        doubled = np.clip(2 * np.abs(np.ravel(c)), 1e-20, 1)
        with np.errstate(divide="ignore"):
            v = np.log(doubled / (1 - doubled))
            if kind == "pdf":
                stretch = np.minimum(v, 99) - 2 * np.log(doubled)
                logs = self.table.values(kind, v, log=True) + stretch
                return np.asarray(logs if log else np.exp(logs)).reshape(np.shape(c))
            beyond = self.table.values("sf", v).reshape(np.shape(c)) / 2
            is_far = c > 0 if kind == "cdf" else c < 0
            if log:
                return np.where(is_far, np.log1p(-beyond), np.log(beyond))
        return np.where(is_far, 1 - beyond, beyond)

    def quantile(self, tail: Doubles, upper: bool) -> Doubles:
        """Return the cosines that leave each mass of `tail`, at most 1/2, above or below."""
        v, far, near = np.full(len(tail), -np.inf), tail <= 0.25, (tail > 0.25) & (tail < 0.5)
        v[far] = self.table.quantile(2 * tail[far], upper=True)
        v[near] = self.table.quantile(1 - 2 * tail[near], upper=False)
        return np.asarray((0.5 if upper else -0.5) / (1 + np.exp(-v)) + 0.0)

    def rule(self, order: int) -> tuple[Doubles, Doubles]:
        """Return cosines and weights, for the mean of an even function."""
        v, weights = self.table.rule()
        return 0.5 / (1 + np.exp(-v)), weights


space_length = cache(SpaceLength)
space_cosine = cache(SpaceCosine)
