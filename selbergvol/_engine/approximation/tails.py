"""A law on an interval of positive numbers, in doubles that keep their accuracy in both tails.

The law is analytic between its cuts. Each stretch between two cuts is halved, and each half has
its own variable x = |log(t / cut)|, which no rounding of t or of the cut disturbs. On a half two
functions are interpolated between proved values: the log-odds ``log(cdf / sf)``, and the
logarithm of ``t * pdf``, each less the multiple of log x that makes it singular at the cut.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from flint import arb

from selbergvol._base.arrays import Doubles
from selbergvol._engine.approximation.chebyshev import BITS, Piecewise
from selbergvol._engine.numbers.balls import refine, working_precision
from selbergvol.errors import AccuracyError, LimitError

#: The relative accuracy that the cuts must have.
CUT_BITS = 2 * BITS
LEAST_CUT, GREATEST_CUT = 1e-300, 1e301
_VALUE_BITS = 72
_TOLERANCE, _FLOOR = 3e-16, 50
_LOG_OF_LEAST_DOUBLE = -746
_NEWTON_STEPS = 200
_ROUGH_QUANTILES = 256
_PANELS, _NODES_ON_A_PANEL = 90, 24
ODDS, DENSITY = 0, 1


class Anchor(NamedTuple):
    """A cut, near which the density is like the distance from it to the power ``order - 1``.

    The order is a multiple of 1/2. A first cut at 0 needs none.
    """

    point: arb
    order: float


#: Encloses cdf and pdf at the working precision, at an exact point past the cut with this index.
Enclosure = Callable[[int, arb], tuple[arb, arb]]


def _double_at_or_above(point: arb) -> float:
    nearest = float(point)
    return math.nextafter(nearest, math.inf) if point > nearest else nearest


class _Half:
    """The points ``cut * exp(side * x)`` for x from 0 to `length`."""

    def __init__(
        self,
        proved: Callable[[arb], Sequence[arb]],
        cut: Anchor,
        side: int,
        length: float,
        *,
        is_end: bool,
    ) -> None:
        self._proved, self._cut, self.side, self.length = proved, cut, side, length
        self._nearest = float(cut.point)
        rest = cut.point - self._nearest
        self._rest = 0.0 if rest.contains(0) else float(rest)
        self._unit = min(length, 1)
        self._orders = side * cut.order * is_end, cut.order - 1
        #: The functions are analytic in this root of x.
        self._root = 2 if cut.order % 1 else 1
        self._interpolate = Piecewise(self._at_node, (_FLOOR, _FLOOR), _TOLERANCE)

    def _at_node(self, root: arb) -> list[arb]:
        with working_precision(CUT_BITS):
            x = root**self._root
            t = (self._cut.point * (self.side * x).exp()).mid()
        values = self._proved(t)
        with working_precision(BITS):
            logarithm = (x / self._unit).log()
            return [y - order * logarithm for y, order in zip(values, self._orders, strict=True)]

    def distance(self, t: Doubles) -> Doubles:
        """Return x at points of this half."""
        gap = np.abs(t - self._nearest - self._rest)
        if self.side > 0:
            return np.log1p(gap / self._nearest)
        with np.errstate(over="ignore"):
            x = np.log1p(gap / t)
        far = np.isinf(x)
        x[far] = math.log(self._nearest) - np.log(t[far])
        return x

    def point(self, x: Doubles) -> Doubles:
        """Return t, the inverse of `distance`."""
        near = self._nearest + (self._rest + self._nearest * np.expm1(self.side * np.minimum(x, 1)))
        root = np.exp(self.side * x / 2)
        return np.where(x < 0.5, near, self._nearest * root * root)

    def log_ratio(self, x: Doubles, centre: float) -> Doubles:
        """Return ``log(t / centre)``, which keeps its digits where the law is narrow."""
        with working_precision(BITS):
            return float((self._cut.point / centre).log()) + self.side * x

    def values(self, x: Doubles, row: int) -> Doubles:
        """Return the log-odds, or the logarithm of ``t * pdf``."""
        power = 1 / self._root
        [result] = self._interpolate(x**power, 0.0, self.length**power, rows=slice(row, row + 1))
        if self._orders[row]:
            with np.errstate(divide="ignore"):
                result += self._orders[row] * np.log(x / self._unit)
        return np.asarray(result)

    def solve(self, odds: Doubles) -> Doubles:
        """Return the x with these log-odds, by Newton's method in log x, within a bracket."""
        top = math.log(self.length)
        v, low, high = (
            np.full(len(odds), end) for end in (top, float(_LOG_OF_LEAST_DOUBLE + 40), top)
        )
        if len(odds) > 4 * _ROUGH_QUANTILES:
            grid = np.sort(odds)[np.linspace(0, len(odds) - 1, _ROUGH_QUANTILES).astype(int)]
            v = np.interp(odds, grid, np.log(self.solve(grid)))
        active = np.arange(len(odds))
        for _ in range(_NEWTON_STEPS):
            here = v[active]
            x = np.minimum(np.exp(here), self.length)
            found = self.values(x, ODDS)
            miss = self.side * (odds[active] - found)
            log_slope = self.values(x, DENSITY) + here + np.abs(found)
            log_slope += 2 * np.log1p(np.exp(-np.abs(found)))
            low[active[miss > 0]], high[active[miss < 0]] = here[miss > 0], here[miss < 0]
            step = miss * np.exp(np.minimum(-log_slope, 600))
            below, above = low[active], high[active]
            is_met = np.abs(miss) <= 4e-16 * (1 + np.abs(found))
            is_inside = (below <= here + step) & (here + step <= above)
            v[active] = np.select([is_met, is_inside], [here, here + step], (below + above) / 2)
            active = active[~is_met & (np.abs(step) > 1e-9) & (above - below > 1e-13)]
            if not len(active):
                return np.asarray(np.minimum(np.exp(v), self.length))
        raise AccuracyError("a quantile did not converge")

    def rule(self) -> tuple[Doubles, Doubles]:
        """Return the nodes and weights in x of Gauss's rule, on panels that shrink to the cut."""
        nodes, weights = np.polynomial.legendre.leggauss(_NODES_ON_A_PANEL)
        edges = np.r_[0, self.length ** (1 / self._root) * 2.0 ** (np.arange(-_PANELS, 1) / 2)]
        widths = np.diff(edges)[:, None] / 2
        roots = (edges[:-1, None] + widths * (1 + nodes)).ravel()
        return roots**self._root, (widths * weights).ravel() * self._root * roots ** (
            self._root - 1
        )


class TailTable:
    """The distribution function, density and quantiles of a law, built where they are needed.

    `lost_bits` is a guess at the cancellation in `enclosure`, which saves failed attempts.
    """

    def __init__(self, cuts: Sequence[Anchor], enclosure: Enclosure, lost_bits: int = 0) -> None:
        self._enclosure, self._lost_bits = enclosure, lost_bits
        self._halves: list[_Half] = []
        #: Where each half starts, and the index of the last cut at or below that point.
        self._starts: list[tuple[int, arb]] = []
        if not all(LEAST_CUT <= float(cut.point) <= GREATEST_CUT or cut.point == 0 for cut in cuts):
            raise LimitError(f"the support of this law passes {LEAST_CUT:g}, the limit for doubles")
        with working_precision(CUT_BITS):
            for index, (low, high) in enumerate(pairwise(cuts)):
                self._add_stretch(index, low, high, is_last=index == len(cuts) - 2)
        self.support = float(cuts[0].point), float(cuts[-1].point)
        #: The least and the greatest positive double in the support.
        self.inside = (
            _double_at_or_above(cuts[0].point) or math.ulp(0),
            -_double_at_or_above(cuts[-1].point.neg(exact=True)),
        )
        later = (_double_at_or_above(start) for _, start in self._starts[1:])
        self._bounds = np.array([self.inside[0], *later, math.nextafter(self.inside[1], math.inf)])

    def _add_stretch(self, index: int, low: Anchor, high: Anchor, *, is_last: bool) -> None:
        def proved(t: arb) -> list[arb]:
            return self._proved(index, t)

        if low.point == 0:
            middle, length = low.point, float(high.point.log()) - _LOG_OF_LEAST_DOUBLE
        else:
            middle, length = (
                (low.point * high.point).sqrt(),
                float((high.point / low.point).log() / 2),
            )
            self._halves.append(_Half(proved, low, 1, length, is_end=index == 0))
            self._starts.append((index, low.point))
        self._halves.append(_Half(proved, high, -1, length, is_end=is_last))
        self._starts.append((index, middle))

    def _proved(self, index: int, t: arb) -> list[arb]:
        """Return the log-odds, and the logarithm of ``t * pdf``."""
        balls: list[arb] = []

        def widest() -> arb:
            cdf, pdf = self._enclosure(index, t)
            balls[:] = cdf / (1 - cdf), t * pdf
            return min(balls, key=lambda ball: ball.rel_accuracy_bits() if ball.is_finite() else 0)

        refine(widest, _VALUE_BITS, start=BITS + self._lost_bits)
        with working_precision(BITS):
            return [ball.log() for ball in balls]

    def _values(self, t: Doubles, row: int, outside: tuple[float, float]) -> Doubles:
        flat = np.ravel(t)
        places = np.zeros(len(flat), np.int8)
        for bound in self._bounds:
            places += flat >= bound
        result = np.where(places == 0, *outside)
        result[np.isnan(flat)] = np.nan
        for place, half in enumerate(self._halves, 1):
            if len(here := np.flatnonzero(places == place)):
                result[here] = half.values(half.distance(flat[here]), row)
        return result.reshape(np.shape(t))

    def log_odds(self, t: Doubles) -> Doubles:
        """Return ``log(cdf / sf)``."""
        return self._values(t, ODDS, (-np.inf, np.inf))

    def log_pdf(self, t: Doubles) -> Doubles:
        """Return the logarithm of the density."""
        return self._values(t, DENSITY, (-np.inf, -np.inf)) - np.log(np.maximum(t, math.ulp(0)))

    @cached_property
    def _odds_at_starts(self) -> list[float]:
        # A density may vanish at a cut, so step past it by less than doubles can show.
        with working_precision(CUT_BITS):
            points = [(i, (start * (1 + arb((1, -128)))).mid()) for i, start in self._starts[1:]]
        return [float(self._proved(*point)[ODDS]) for point in points]

    def quantile(self, odds: Doubles) -> Doubles:
        """Return the points that have a flat array of finite log-odds."""
        places, result = np.searchsorted(self._odds_at_starts, odds), np.empty(len(odds))
        for place in np.unique(places).tolist():
            half, here = self._halves[place], places == place
            result[here] = half.point(half.solve(odds[here]))
        # Where the density vanishes at a cut, the odds cannot place a point beside it.
        for (_, start), there in zip(self._starts[1:], self._odds_at_starts, strict=True):
            result[np.abs(odds - there) < 1e-20] = float(start)
        return result

    def quadrature(self, centre: float) -> tuple[Doubles, Doubles, Doubles]:
        """Return the logarithms of weights for the law, of ``t / centre``, and of ``t * pdf``."""
        rows = []
        for half in self._halves:
            x, weights = half.rule()
            density = half.values(x, DENSITY)
            rows.append((np.log(weights) + density, half.log_ratio(x, centre), density))
        log_weights, log_ratios, densities = np.concatenate(rows, axis=1)
        return log_weights, log_ratios, densities


def tail(odds: Doubles, *, log: bool) -> Doubles:
    """Return the probability that has these log-odds, or its logarithm."""
    small = np.exp(-np.abs(odds))
    if log:
        return np.asarray(np.minimum(odds, 0) - np.log1p(small))
    return np.asarray(np.where(odds < 0, small, 1) / (1 + small))
