"""The law of the norm of a Haar matrix, interpolated from proved values of the volume.

Let t = log(r / least norm), and let T be its value at R. The volume J vanishes like t^d, and
h = log(J / t^d) is analytic, so

    log cdf = d log(t / T) - (T - t) H(t),    H(t) = (h(T) - h(t)) / (T - t).

Neither term cancels in either tail, so H is interpolated, with the slope of log J in log t.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
from flint import arb

from selbergvol import numeric
from selbergvol._base.arrays import Doubles
from selbergvol._engine.approximation.chebyshev import BITS, Piecewise
from selbergvol._engine.expressions.enclosure import enclose
from selbergvol._engine.numbers.balls import from_mpf, to_mpf, working_precision
from selbergvol._family import Family
from selbergvol.errors import AccuracyError
from selbergvol.laws._radius import Radius

_TOLERANCE = 2e-16
_DIGITS = 22
_NEWTON_STEPS = 100


class NormTable:
    """The log-distribution function of the norm, in the variable v = log(t / T)."""

    def __init__(self, family: Family, radius: Radius) -> None:
        self._family, self._radius, self._order = family, radius, float(family.edge_exponent)
        self._whole = self._proved(numeric.sl_integral, radius.exact)
        self._interpolate = Piecewise(
            self._at_node,
            floors=(self._order / radius.depth, 0),
            tolerance=_TOLERANCE,
            is_hopeless=lambda low, high: low == 0 and high * family.n > 1,
        )

    def _proved(self, function: Callable[..., Any], r: Any) -> arb:
        family = self._family
        return from_mpf(function(family.n, r, family.norm, field=family.field, digits=_DIGITS))

    def _at_node(self, t: arb) -> tuple[arb, arb]:
        with working_precision(BITS):
            least = enclose(self._radius.least)
            r = to_mpf(least * t.exp(), BITS)
        volume = self._proved(numeric.sl_integral, r)
        growth = self._proved(numeric.sl_integral_derivative, r)
        with working_precision(BITS):
            whole_depth = (enclose(self._radius.exact) / least).log()
            rise = (self._whole / volume).log() + self._order * (t / whole_depth).log()
            return rise / (whole_depth - t), t * from_mpf(r) * growth / volume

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
def norm_table(family: Family, radius: Radius) -> NormTable:
    """Return the table for a ball, shared by every distribution made for it."""
    return NormTable(family, radius)
