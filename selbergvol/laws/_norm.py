"""The law of the norm of a Haar matrix in a ball, as a SciPy distribution."""

from __future__ import annotations

import math
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp
from scipy import special

from selbergvol._base.arguments import Norm
from selbergvol._base.arrays import Doubles
from selbergvol._family import Family, checked_family
from selbergvol.laws._distribution import Distribution, Frozen, scaled_std
from selbergvol.laws._norm_table import NormTable, norm_table
from selbergvol.laws._radius import Radius, checked_radius, nearest_double


class _NormLaw(Distribution):
    def __init__(
        self, *, n: int, radius: Radius, norm: Norm, field: str = "real", **options: Any
    ) -> None:
        low, high = nearest_double(radius.least), nearest_double(radius.exact)
        super().__init__(
            {"n": n, "radius": radius, "norm": norm, "field": field},
            **options | {"a": low, "b": high},
        )
        self._depth = radius.depth
        # What rounding took from the ends matters in the tails.
        self._low_rest = nearest_double(radius.least - sp.Rational(low))
        self._high_rest = nearest_double(radius.exact - sp.Rational(high))

    @property
    def _table(self) -> NormTable:
        names = dict(self._parameters)
        radius = names.pop("radius")
        return norm_table(Family(**names), radius)

    def _log_cdf_and_pdf(self, r: Doubles) -> Doubles:
        flat = np.ravel(r)
        result = np.where(np.isnan([flat, flat]), np.nan, -np.inf)
        t = np.log1p((flat - self.a - self._low_rest) / self.a)
        flat, t, inside = flat[t > 0], t[t > 0], t > 0
        gap = np.maximum(np.log1p((self.b - flat + self._high_rest) / flat), 0)
        v = np.where(
            gap < t, np.log1p(-np.minimum(gap / self._depth, 0.6)), np.log(t / self._depth)
        )
        log_cdf, slope = self._table.log_cdf_and_slope(v)
        result[:, inside] = log_cdf, log_cdf + np.log(slope / t / flat)
        return result.reshape(2, *np.shape(r))

    def _logcdf(self, r: Doubles) -> Doubles:
        return np.asarray(self._log_cdf_and_pdf(r)[0])

    def _logpdf(self, r: Doubles) -> Doubles:
        return np.asarray(self._log_cdf_and_pdf(r)[1])

    def _pdf(self, r: Doubles) -> Doubles:
        return np.exp(self._logpdf(r))

    def _cdf(self, r: Doubles) -> Doubles:
        return np.exp(self._logcdf(r))

    def _sf(self, r: Doubles) -> Doubles:
        return -np.expm1(self._logcdf(r))

    def _logsf(self, r: Doubles) -> Doubles:
        log_cdf = self._logcdf(r)
        with np.errstate(divide="ignore"):
            return np.where(log_cdf < -1, np.log1p(-np.exp(log_cdf)), np.log(-np.expm1(log_cdf)))

    def _quantile(self, tail: Doubles, upper: bool) -> Doubles:
        v = self._table.solve(np.log1p(-tail) if upper else np.log(tail))
        t, gap = self._depth * np.exp(v), -self._depth * np.expm1(v)
        return np.asarray(np.where(gap < t, self.b * np.exp(-gap), self.a * np.exp(t)))

    @cached_property
    def _quadrature(self) -> tuple[Doubles, Doubles, Doubles]:
        """Return weights, and log(R / r) and the log-density at their nodes.

        The rule is laid out in y = -log cdf, which is exponential however narrow the law is.
        """
        nodes, weights = special.roots_legendre(16)
        edges = np.concatenate([[0], 2.0 ** np.arange(-10, 2), np.arange(4, 65, 4)])
        halves = np.diff(edges)[:, None] / 2
        y = (edges[:-1, None] + halves * (1 + nodes)).ravel()
        v = self._table.solve(-y)
        gap, slope = -self._depth * np.expm1(v), self._table.log_cdf_and_slope(v)[1]
        log_pdf = np.log(slope / self._depth / self.b) - v + gap - y
        return (halves * weights).ravel() * np.exp(-y), gap, log_pdf

    def _shortfall_moments(self) -> tuple[float, ...]:
        """Return the mean of 1 - r/R, then central moments of r/R; raw ones would cancel."""
        weights, gap, _ = self._quadrature
        shortfall = -np.expm1(-gap)
        mean = float(weights @ shortfall)
        return mean, *(float(weights @ (mean - shortfall) ** k) for k in (2, 3, 4))

    def std(self, loc: Any = 0, scale: Any = 1) -> Any:
        """Return the standard deviation, which fits a double even where the variance does not."""
        return scaled_std(self.b * math.sqrt(self._shortfall_moments()[1]), loc, scale)

    def _stats(self) -> tuple[float, ...]:
        mean, second, third, fourth = self._shortfall_moments()
        deviation = self.b * math.sqrt(second)
        return (
            self.b * (1 - mean),
            deviation * deviation,
            third / second**1.5,
            fourth / second**2 - 3,
        )

    def _munp(self, order: int) -> float:
        weights, gap, _ = self._quadrature
        return float(np.float64(self.b) ** order * (weights @ np.exp(-order * gap)))

    def _entropy(self) -> float:
        weights, _, log_pdf = self._quadrature
        return -float(weights @ log_pdf)


def sl_norm(n: int, R: Any, norm: str = "operator", *, field: str = "real") -> Frozen:
    """Return the law of the norm of a Haar matrix from the ball of radius `R` in SL_n.

    Its distribution function at r is ``sl_integral(n, r) / sl_integral(n, R)``. For real matrices
    and the operator norm, n = 2 gives (4.2) and n = 3 gives (4.7).

    Parameters
    ----------
    n : int
        The matrix size, from 2 up to the limit of `exact.sl_integral` for the norm.
    R : real
        The radius: above 1, or above ``sqrt(n)`` for the Frobenius norm.
    norm : {"operator", "frobenius", "two-sided"}
        The two-sided norm is the larger of the operator norms of the matrix and its inverse.
    field : {"real", "complex", "quaternion"}
        The two-sided norm is for real matrices only.

    Returns
    -------
    A frozen ``scipy.stats`` distribution.

    Examples
    --------
    >>> from selbergvol import laws
    >>> print(f"{laws.sl_norm(2, 4).cdf(2):.12f}")  # (2 - 1/2)^2 / (4 - 1/4)^2
    0.160000000000
    """
    family = checked_family(n, norm, field, minimum=2)
    radius = checked_radius(family, R)
    return _NormLaw(
        n=family.n, radius=radius, norm=family.norm, field=family.field, name="sl_norm"
    )()
