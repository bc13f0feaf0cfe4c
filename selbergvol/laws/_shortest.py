"""An approximate law of the shortest length, from three terms of its cluster expansion.

With V the volume of the ball that reaches the shortest vector, -log P(volume > V) is taken to be a
cubic in V, continued linearly in the tail.
"""

from __future__ import annotations

import math
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import sympy as sp
from scipy import special, stats

from selbergvol._base.arguments import check_dimension
from selbergvol._base.arrays import Doubles
from selbergvol._engine.numbers.unit_ball import log_unit_ball_volume
from selbergvol.exact._door import Clusters, series_coefficients
from selbergvol.laws import _clusters
from selbergvol.laws._distribution import Distribution, Frozen

DIMENSIONS = range(4, 1001)

_NEWTON_STEPS = 8
_TINY_LOG_VOLUME = -50.0
_MOMENT_NODES = 4096


class _Hazard(NamedTuple):
    """-log P(volume > V) = a V + b V^2 + c V^3 up to `knee`, and from there on it has slope a."""

    a: float
    b: float
    c: float
    knee: float

    def rate(self, volume: Doubles) -> Doubles:
        """Return the derivative of `total`."""
        v = np.minimum(volume, self.knee)
        return np.asarray(self.a + v * (2 * self.b + 3 * self.c * v))

    def total(self, volume: Doubles) -> Doubles:
        """Return minus the logarithm of the survival function."""
        v = np.minimum(volume, self.knee)
        beyond = np.where(volume > v, volume - v, 0)
        return np.asarray(v * (self.a + v * (self.b + v * self.c)) + self.a * beyond)

    def volume(self, total: Doubles) -> Doubles:
        """Invert `total` by Newton's method on the logarithms, whose graph is nearly straight."""
        volume = total / self.a
        for _ in range(_NEWTON_STEPS):
            found = self.total(volume)
            volume = volume * (total / found) ** (found / volume / self.rate(volume))
        return volume


@cache
def _hazard(n: int) -> _Hazard:
    # In fractions, since at large N all but a tiny part of b and c cancels.
    p1, p2, p3 = series_coefficients(
        n,
        sp.Rational(_clusters.triangle(n)),
        Clusters(*map(sp.Rational, _clusters.clusters(n))),
        lambda k: 1 + sp.Rational(float(special.zeta(k, 2))),
    )
    a, b, c = float(p1), float(p2 + p1**2 / 2), float(p3 + p1 * p2 + p1**3 / 3)
    # With c < 0 the cubic would turn back, so its slope is not let fall below the first.
    return _Hazard(a, b, c, -2 * b / (3 * c) if c < 0 else math.inf)


class ApproximateVolume:
    """The law of the volume of the ball that reaches the shortest vector."""

    def __init__(self, n: int) -> None:
        self._hazard = _hazard(n)

    def cdf(self, volume: Doubles) -> Doubles:
        """Return the distribution function, at volumes that are not negative."""
        return -np.expm1(-self._hazard.total(volume))

    def pdf(self, volume: Doubles) -> Doubles:
        """Return the density, at volumes that are not negative."""
        return self._hazard.rate(volume) * np.exp(-self._hazard.total(volume))


class _ShortestLength(Distribution):
    """The radius of a ball whose volume has the law of `_Hazard`."""

    _BREAKS = (*Distribution._BREAKS, 1e-300)  # The upper tail is too steep to be left whole.

    def __init__(self, *, n: int, **options: Any) -> None:
        options.update(a=0.0, b=math.inf)
        super().__init__({"n": n}, **options)
        self._n, self._hazard = n, _hazard(n)
        self._unit_radius = math.exp(-log_unit_ball_volume(n) / n)

    def _log_volume(self, s: Doubles) -> Doubles:
        with np.errstate(divide="ignore"):
            return np.asarray(self._n * (np.log(s) - math.log(self._unit_radius)))

    def _logsf(self, s: Doubles) -> Doubles:
        with np.errstate(over="ignore", invalid="ignore"):
            return -self._hazard.total(np.exp(self._log_volume(s)))

    def _sf(self, s: Doubles) -> Doubles:
        return np.exp(self._logsf(s))

    def _cdf(self, s: Doubles) -> Doubles:
        return -np.expm1(self._logsf(s))

    def _logcdf(self, s: Doubles) -> Doubles:
        log_volume, sf = self._log_volume(s), self._sf(s)
        with np.errstate(divide="ignore"):
            direct = np.where(sf < 1 / 2, np.log1p(-sf), np.log(self._cdf(s)))
        first_term = log_volume + math.log(self._hazard.a)
        return np.where(log_volume < _TINY_LOG_VOLUME, first_term, direct)

    def _logpdf(self, s: Doubles) -> Doubles:
        log_volume, logsf = self._log_volume(s), self._logsf(s)
        with np.errstate(over="ignore", invalid="ignore"):
            rate = self._hazard.rate(np.exp(log_volume)) * self._n / self._unit_radius
            values = np.log(rate) + log_volume * (1 - 1 / self._n) + logsf
        return np.where(logsf == -np.inf, -np.inf, values)

    def _pdf(self, s: Doubles) -> Doubles:
        return np.exp(self._logpdf(s))

    def _quantile(self, tail: Doubles, upper: bool) -> Doubles:
        volume = self._hazard.volume(-np.log(tail) if upper else -np.log1p(-tail))
        return np.asarray(self._unit_radius * volume ** (1 / self._n))

    def _rule(self, order: float = 0) -> tuple[Doubles, Doubles]:
        """Return lengths and the logarithms of their weights: the trapezoid rule in log V."""
        last = self._hazard.volume(np.array(100 + 5 * order / self._n))
        logs, step = np.linspace(_TINY_LOG_VOLUME, np.log(last), _MOMENT_NODES, retstep=True)
        s = self._unit_radius * np.exp(logs / self._n)
        return s, self._logpdf(s) + np.log(s * step / self._n)

    def _munp(self, order: int) -> float:
        s, log_weights = self._rule(order)
        return float(np.exp(special.logsumexp(order * np.log(s) + log_weights)))

    def _stats(self) -> tuple[float, float, float, float]:
        # The law is narrow, so central moments made from raw ones would lose their digits.
        s, log_weights = self._rule()
        weights = special.softmax(log_weights)
        mean = float(weights @ s)
        second, third, fourth = (float(weights @ (s - mean) ** k) for k in (2, 3, 4))
        return mean, second, third / second**1.5, fourth / second**2 - 3

    def _entropy(self) -> float:
        s, log_weights = self._rule()
        return -float(np.exp(log_weights) @ self._logpdf(s))


def poisson_length(n: int) -> Frozen:
    """Return the law of the radius of a ball whose volume has the law `ball_volume(1)`."""
    return stats.weibull_min(n, scale=math.exp((math.log(2) - log_unit_ball_volume(n)) / n))


def approximate_length(n: int) -> Frozen:
    r"""Return an approximate law of the shortest length of a Haar lattice of covolume 1.

    With V the volume of the ball of radius s,

    .. math:: P(\lambda_1 > s) \approx \exp(-a V - b V^2 - c V^3),

    where a, b and c make the first three terms in V those of the exact law. As N grows, a tends
    to 1/2 and the others to 0, which is the Poisson law `ball_volume(1)`. From N = 16, c is
    negative, and once the slope of the cubic has fallen back to a it is held there.

    These are its Kolmogorov distances from samples, and those of the Poisson law. The lattices
    were exactly Haar up to N = 7, and Hecke's beyond. The noise is the mean distance of such a
    sample from its own law, so from N = 8 no error was seen.

    ==  =========  ========  =======  ======
    N   lattices   this law  Poisson  noise
    ==  =========  ========  =======  ======
    4   4,000,000  0.0123    0.0750   0.0004
    5   4,000,000  0.0056    0.0590   0.0004
    6   4,000,000  0.0025    0.0475   0.0004
    7   1,000,000  0.0012    0.0388   0.0009
    8   2,000,000  0.0006    0.0319   0.0006
    10  1,000,000  0.0008    0.0218   0.0009
    12  1,000,000  0.0010    0.0156   0.0009
    16  500,000    0.0011    0.0076   0.0012
    ==  =========  ========  =======  ======

    The distance bounds an absolute error. Small probabilities are also relatively accurate in
    the lower tail, but not in the upper one, where the true law ends and this one does not.

    Parameters
    ----------
    n : int
        The dimension, from 4 to 1000.

    Returns
    -------
    A frozen ``scipy.stats`` distribution.

    Examples
    --------
    >>> from selbergvol import laws
    >>> law = laws.approximate_length(12)
    >>> print(f"{law.mean():.3f} {law.std():.3f} {law.cdf(1):.3f}")
    0.989 0.098 0.494
    """
    limits = {"minimum": DIMENSIONS[0], "maximum": DIMENSIONS[-1]}
    n = check_dimension(n, **limits, context="for the approximate law of the shortest length")
    return _ShortestLength(n=n, name="approximate_length")()
