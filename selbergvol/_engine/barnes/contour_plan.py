"""Choose the line and the step of the trapezoid rule, in doubles.

A poor choice costs time and never digits, since `contour` proves its bounds afterwards.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from selbergvol._base.arrays import Doubles

_NEAREST_TO_POLE = 0.04
_WIDE_OFFSETS = np.arange(0.75, 8, 0.25)


class Plan(NamedTuple):
    """Abscissas of the saddle, of the line between its two bounds, and the step along the line.

    The step is 0 if the residue at 0 suffices, by the bound at `left`.
    """

    saddle: float
    left: float
    line: float = 0.0
    right: float = 0.0
    step: float = 0.0


class Planner:
    """Plans for ``prod(gamma(t + above) / gamma(t + below)) exp(rate t)``, right of ``-reach``."""

    def __init__(self, above: Doubles, below: Doubles, reach: float) -> None:
        self._above, self._spans = above, below - above
        self._pole, self._decay = reach, float(self._spans.sum())
        near = np.geomspace(0.5 / math.sqrt(self._decay), 0.6, 24)
        self._offsets = np.concatenate([near, _WIDE_OFFSETS])

    def _heights(self, u: Doubles, rate: float) -> Doubles:
        """Return the logarithm of the integrand, less a constant, in a form that cannot cancel."""
        x, n = u[:, None] + self._above, self._spans
        y = x + 1  # Stirling's formula is good enough from 1 on.
        logs = np.log1p(n / x) - (y - 0.5) * np.log1p(n / y) - n * np.log(y + n)
        return np.asarray((logs + n / (12 * y * (y + n))).sum(axis=1) + rate * u)

    def _saddle(self, rate: float) -> float:
        """Return the lowest point of the integrand on u >= 0."""

        def falls(u: float) -> bool:
            x, n = u + self._above, self._spans
            return bool((np.log1p(n / (x + 0.5)) + n / (x * (x + n))).sum() > rate)

        if not falls(0.0):
            return 0.0
        low, high = math.log(self._pole), math.log(2 * self._decay / rate + 2)
        while (high - low) * math.sqrt(self._decay) > 0.05:
            middle = (low + high) / 2
            low, high = (middle, high) if falls(math.exp(middle) - self._pole) else (low, middle)
        return math.exp(high) - self._pole

    def plan(self, rate: float, bits: int) -> Plan:
        """Return a cheap plan whose errors are `bits` below the integrand at its saddle."""
        saddle, middle = self._saddle(rate), len(self._offsets)
        offsets = np.concatenate([-self._offsets[::-1], [0], self._offsets])
        u = (saddle + self._pole) * np.exp(offsets) - self._pole
        heights = self._heights(u, rate)
        heights += bits * math.log(2) - heights[middle]
        is_clear = np.abs(u) >= _NEAREST_TO_POLE * min(1, 2 * self._pole)
        u, heights = u[is_clear], heights[is_clear]
        if heights.min() < 1:
            return Plan(saddle, float(u[heights.argmin()]))
        # For the line u[i], the bound at u[j] asks for this period, 2 pi over the step.
        distances = u - u[:, None]
        with np.errstate(divide="ignore"):
            periods = heights / np.abs(distances)
        left = np.where(distances < 0, periods, np.inf)
        right = np.where((distances > 0) & (u > 0), periods, np.inf)
        period = np.maximum(left.min(axis=1), right.min(axis=1))
        line = (period * heights).argmin()
        points = u[[left[line].argmin(), line, right[line].argmin()]].tolist()
        return Plan(saddle, points[0], points[1], points[2], 2 * math.pi / float(period[line]))
