"""The law of the norm of a Haar matrix, interpolated from proved values of the volume.

Let t = log(r / least norm), and let T be its value at R. The volume J vanishes like t^d, and
h = log(J / t^d) is analytic, so

    log cdf = d log(t / T) - (T - t) H(t),    H(t) = (h(T) - h(t)) / (T - t).

Neither term cancels in either tail. Chebyshev series hold H, and the slope of log J in log t,
on panels that are built when first needed and halved until the series has converged.
"""

from __future__ import annotations

from functools import lru_cache

import numpy as np
from flint import arb
from numpy.polynomial import chebyshev

from selbergvol import numeric
from selbergvol._base.arguments import Norm
from selbergvol._base.arrays import Doubles
from selbergvol._engine.balls import enclose, from_mpf, to_mpf, working_precision
from selbergvol.errors import AccuracyError
from selbergvol.laws._radius import Radius
from selbergvol.numeric._profiles import vanishing_order

_NODES = chebyshev.chebpts1(24)
_TOLERANCE = 5e-15
_DIGITS = 22
_BITS = 160
_NARROWEST_PANEL = 1e-4
_NEWTON_STEPS = 100


class NormTable:
    """The log-distribution function of the norm, in the variable v = log(t / T)."""

    def __init__(self, n: int, radius: Radius, norm: Norm) -> None:
        self._n, self._radius, self._norm = n, radius, norm
        # Near the rotations the ball is one in the traceless symmetric matrices, where the
        # operator norm grows linearly and the Frobenius norm quadratically.
        self._order = vanishing_order(n) / (2 if norm == "frobenius" else 1)
        self._whole = from_mpf(numeric.sl_integral(n, radius.exact, norm, digits=_DIGITS))
        self._panels: dict[tuple[float, float], Doubles | None] = {}

    def _at_node(self, depth: float) -> tuple[float, float]:
        with working_precision(_BITS):
            t, least = arb(depth), enclose(self._radius.least)
            r = to_mpf(least * t.exp(), _BITS)
        volume = from_mpf(numeric.sl_integral(self._n, r, self._norm, digits=_DIGITS))
        growth = from_mpf(numeric.sl_integral_derivative(self._n, r, self._norm, digits=17))
        with working_precision(_BITS):
            whole_depth = (enclose(self._radius.exact) / least).log()
            rise = (self._whole / volume).log() + self._order * (t / whole_depth).log()
            return float(rise / (whole_depth - t)), float(t * from_mpf(r) * growth / volume)

    def _series(self, low: float, high: float) -> Doubles | None:
        """Return the two series on a panel, or None if it must be halved."""
        if low == 0 and high * self._n > 1:  # So wide a panel is not worth the attempt.
            return None
        if high - low < _NARROWEST_PANEL * high:
            raise AccuracyError("the law of the norm cannot be interpolated to double precision")
        values = np.array([self._at_node(low + (high - low) * (1 + x) / 2) for x in _NODES])
        series: Doubles = chebyshev.chebfit(_NODES, values, len(_NODES) - 1)
        scales = np.abs(values).min(axis=0) + np.array([self._order / self._radius.depth, 0])
        return series if (np.abs(series[-3:]) <= _TOLERANCE * scales).all() else None

    def _interpolate(self, t: Doubles, low: float, high: float) -> Doubles:
        if not len(t):
            return np.empty((2, 0))
        if (low, high) not in self._panels:
            self._panels[low, high] = self._series(low, high)
        series, middle = self._panels[low, high], (low + high) / 2
        if series is not None:
            return np.asarray(chebyshev.chebval((t - middle) / (high - middle), series))
        result, left = np.empty((2, len(t))), t < middle
        result[:, left] = self._interpolate(t[left], low, middle)
        result[:, ~left] = self._interpolate(t[~left], middle, high)
        return result

    def log_cdf_and_slope(self, v: Doubles) -> tuple[Doubles, Doubles]:
        """Return the logarithm of the distribution function, and its derivative in `v`."""
        depth = self._radius.depth
        divided_difference, slope = self._interpolate(depth * np.exp(v), 0.0, depth)
        return self._order * v + depth * np.expm1(v) * divided_difference, slope

    def solve(self, log_cdf: Doubles) -> Doubles:
        """Return the v at which the logarithm of the distribution function has these values."""
        v, active = np.zeros(len(log_cdf)), np.arange(len(log_cdf))
        for _ in range(_NEWTON_STEPS):
            value, slope = self.log_cdf_and_slope(v[active])
            step = (log_cdf[active] - value) / slope
            v[active] = np.minimum(v[active] + step, 0)
            active = active[np.abs(step) > 1e-10 * np.abs(v[active]) + 1e-300]
            if not len(active):
                return v
        raise AccuracyError("a quantile of the norm did not converge")


@lru_cache(maxsize=32)
def norm_table(n: int, radius: Radius, norm: Norm) -> NormTable:
    """Return the table for a ball, shared by every distribution made for it."""
    return NormTable(n, radius, norm)
