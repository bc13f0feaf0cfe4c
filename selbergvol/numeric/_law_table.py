"""A probability law, tabulated from a costly density: both tails, quantiles and means.

The logarithms of the density and of the nearer tail are interpolated, so each keeps its relative
accuracy. Past the outermost edges those logarithms go on as straight lines.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np
from flint import arb

from selbergvol._base.arrays import Doubles
from selbergvol._engine.approximation import chebyshev
from selbergvol._engine.approximation.gauss_rules import plain_rule
from selbergvol.errors import AccuracyError

Kind = Literal["pdf", "cdf", "sf"]

_NODES = 24
_RULE = 40
_TAIL_RULE = 24
_TOLERANCE = 1e-9
_MASS_TOLERANCE = 2e-11
_MOST_HALVINGS = 3
_NEWTON_STEPS = 60
_CHUNK = 1 << 15  # keeps the working arrays in the cache


class End(NamedTuple):
    """How a density vanishes: exponentially at this `rate`, or at v = 0 like ``|v|**power``."""

    rate: float = 0
    power: float = 0


class _Span(NamedTuple):
    """An interval of v, on which a density over ``|v|**power`` is smooth in x from -1 to 1."""

    low: float
    high: float
    at_a_kink: bool
    power: float

    def place(self, x: Doubles) -> tuple[Doubles, Doubles]:
        """Return v and dv/dx. Each end is approached without cancellation."""
        share, slope = (1 - np.abs(x)) / 2, np.full_like(x, 0.5)
        if self.at_a_kink:
            share, slope = np.sin(np.pi / 2 * share) ** 2, np.pi / 4 * np.sin(np.pi * share)
        width = self.high - self.low
        return np.where(x < 0, self.low + width * share, self.high - width * share), width * slope

    def fit(self, logs: Doubles, power: float) -> Doubles:
        """Interpolate the logarithms at `chebyshev.points`. The result is empty if that errs."""
        v = self.place(np.array(chebyshev.points(_NODES)))[0]
        values = logs - power * np.log(np.abs(v)) if power else logs
        found = chebyshev.interpolant([arb(y) for y in values.tolist()], _TOLERANCE)
        return np.array([float(c) for c in found or ()])

    def value(self, coefficients: Doubles, power: float, v: Doubles) -> Doubles:
        """Evaluate the result of `fit`."""
        x = np.clip((2 * v - self.low - self.high) / (self.high - self.low), -1, 1)
        if self.at_a_kink:
            x = np.arcsin(x) * (2 / np.pi)
        total = chebyshev.horner(coefficients[:0:-1], x, np.zeros_like(x)) + coefficients[0]
        return np.asarray(total + power * np.log(np.abs(v)) if power else total)


class _Piece(NamedTuple):
    span: _Span
    density: Doubles
    tail: Doubles
    upper: bool

    def log_pdf(self, v: Doubles) -> Doubles:
        return self.span.value(self.density, self.span.power, v)

    def log_tail(self, v: Doubles) -> Doubles:
        return self.span.value(self.tail, self.span.power and self.span.power + 1, v)


class _Line(NamedTuple):
    """An exponential tail, which begins at `edge` with the log-density `start`."""

    edge: float
    start: float
    rate: float
    upper: bool

    def log_pdf(self, v: Doubles) -> Doubles:
        return self.start - self.rate * np.abs(v - self.edge)

    def log_tail(self, v: Doubles) -> Doubles:
        return self.log_pdf(v) - math.log(self.rate)


def _rule(span: _Span, density: Doubles, low: Doubles, high: Doubles) -> tuple[Doubles, Doubles]:
    """Return nodes between two values of x, along a new last axis, and the mass of each."""
    nodes, weights = plain_rule(_RULE)
    width = (high - low)[..., None]
    v, slope = span.place(low[..., None] + width * nodes)
    return v, np.exp(span.value(density, span.power, v)) * slope * width * weights


class LawTable:
    """The law with the given density, which is smooth between `edges` and has roots at `kinks`.

    The table is not normalised. If its mass is not 1, it raises `AccuracyError`.
    """

    def __init__(
        self,
        density: Callable[[Doubles], Doubles],
        edges: Sequence[float],
        kinks: Sequence[float],
        ends: tuple[End, End],
    ) -> None:
        self._density, self._kinks, self._ends = density, kinks, ends
        self._first, self._last = edges[0], edges[-1]
        fits = [fit for span in pairwise(edges) for fit in self._fitted(*span, _MOST_HALVINGS)]
        self._edges = np.array([edges[0], *(span.high for span, _ in fits)])
        lines = [self._line(*fits[0], upper=False), self._line(*fits[-1], upper=True)]
        rules = [_rule(*fit, np.array(-1.0), np.array(1.0)) for fit in fits]
        self._nodes, self._weights = np.concatenate(rules, axis=1)
        outer = [math.exp(line.start) / line.rate for line in lines]
        masses = [outer[0], *(weights.sum() for _, weights in rules), outer[1]]
        self.mass = math.fsum(masses)
        if not abs(self.mass - 1) < _MASS_TOLERANCE:
            raise AccuracyError(f"a tabulated law has the mass {self.mass}, and not 1")
        pieces = [
            self._piece(*fit, sum(masses[:place]), sum(masses[place + 1 :]))
            for place, fit in enumerate(fits, 1)
        ]
        self._parts: list[_Line | _Piece] = [lines[0], *pieces, lines[1]]

    def _fitted(self, low: float, high: float, halvings: int) -> Iterator[tuple[_Span, Doubles]]:
        power = self._ends[0].power * (low == self._first)
        power += self._ends[1].power * (high == self._last)
        span = _Span(low, high, low in self._kinks or high in self._kinks, power)
        v = span.place(np.array(chebyshev.points(_NODES)))[0]
        if len(coefficients := span.fit(np.log(self._density(v)), power)):
            yield span, coefficients
        elif halvings:
            yield from self._fitted(low, (low + high) / 2, halvings - 1)
            yield from self._fitted((low + high) / 2, high, halvings - 1)
        else:
            raise AccuracyError("a density cannot be interpolated to the stated accuracy")

    def _line(self, span: _Span, density: Doubles, upper: bool) -> _Line:
        edge, rate = span.high if upper else span.low, self._ends[upper].rate
        start = float(span.value(density, 0, np.array([edge]))[0]) if rate else -math.inf
        return _Line(edge, start, rate or 1, upper)

    def _piece(self, span: _Span, density: Doubles, below: float, above: float) -> _Piece:
        x, upper = np.array(chebyshev.points(_NODES)), above < below
        ends = (x, np.ones_like(x)) if upper else (-np.ones_like(x), x)
        masses = min(above, below) + _rule(span, density, *ends)[1].sum(axis=1)
        if not len(tail := span.fit(np.log(masses), span.power and span.power + 1)):
            raise AccuracyError("a tail cannot be interpolated to the stated accuracy")
        return _Piece(span, density, tail, upper)

    def values(self, kind: Kind, v: Doubles, *, log: bool = False) -> Doubles:
        """Return the density or a tail, or its logarithm, at a flat array of points."""
        result = np.empty(len(v))
        with np.errstate(divide="ignore", under="ignore"):
            for start in range(0, len(v), _CHUNK):
                chunk = slice(start, start + _CHUNK)
                self._fill(kind, v[chunk], log, result[chunk])
        return result

    def _fill(self, kind: Kind, v: Doubles, log: bool, result: Doubles) -> None:
        which = sum((v >= edge for edge in self._edges), np.zeros(len(v), np.uint8))
        for place, part in enumerate(self._parts):
            if not len(here := np.flatnonzero(which == place)):
                continue
            logs = (part.log_pdf if kind == "pdf" else part.log_tail)(v[here])
            if kind == "pdf" or part.upper == (kind == "sf"):
                result[here] = logs if log else np.exp(logs)
            else:
                result[here] = np.log1p(-np.exp(logs)) if log else 1 - np.exp(logs)

    @cached_property
    def _grid(self) -> Doubles:
        """Return points from which Newton's method converges, out to where a tail underflows."""
        near = np.geomspace(1e-100, 0.1, 400)
        pieces: list[Doubles | float] = [
            np.linspace(low, high, 100) for low, high in pairwise(self._edges)
        ]
        pieces.append(self._first - 800 if self._ends[0].rate else near * self._edges[1])
        pieces.append(self._last + 800 if self._ends[1].rate else near * self._edges[-2])
        points = np.unique(np.hstack(pieces))
        return np.asarray(points[np.isfinite(self.values("pdf", points, log=True))])

    def quantile(self, tail: Doubles, upper: bool) -> Doubles:
        """Return the points that leave each positive mass of `tail` above or below."""
        kind: Kind = "sf" if upper else "cdf"
        grid, wanted = self._grid[::-1] if upper else self._grid, np.log(tail)
        v = np.interp(wanted, self.values(kind, grid, log=True), grid)
        active = np.arange(len(v))
        for _ in range(_NEWTON_STEPS):
            logs = self.values(kind, v[active], log=True)
            error = logs - wanted[active]
            step = error * np.exp(logs - self.values("pdf", v[active], log=True))
            moved = np.clip(v[active] + (step if upper else -step), self._grid[0], self._grid[-1])
            # One more step would square the error.
            v[active], active = moved, active[(np.abs(error) > 1e-7) & (moved != v[active])]
            if not len(active):
                return np.asarray(v)
        raise AccuracyError("a quantile did not converge")

    def rule(self, growth: float = 0) -> tuple[Doubles, Doubles]:
        """Return nodes and weights for the mean of a function that grows like exp(growth v)."""
        nodes: list[Doubles] = [self._nodes]
        weights: list[Doubles] = [self._weights]
        steps, shares = np.polynomial.laguerre.laggauss(_TAIL_RULE)
        for line, sign in ((self._parts[0], -1), (self._parts[-1], 1)):
            if isinstance(line, _Line) and line.start > -math.inf:
                rate = line.rate - sign * growth
                nodes.append(np.asarray(line.edge + sign * steps / rate))
                weights.append(np.asarray(np.exp(line.log_pdf(nodes[-1]) + steps) * shares / rate))
        return np.concatenate(nodes), np.concatenate(weights)
