"""The laws of the shortest vectors of a random lattice of high dimension (§4.5)."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import integrate, special, stats

from selbergvol._base.arguments import check_dimension, check_integer
from selbergvol._base.arrays import Doubles
from selbergvol.laws._distribution import Distribution, Frozen

_MAX_PARAMETER = 10**9
_INTENSITY = 1 / 2  # Siegel's theorem gives one vector for each unit of volume, and +-v are one.


class _ScaledAngle(Distribution):
    """The law of sqrt(n) psi, where psi = pi/2 - phi has a squared sine Beta(1/2, (n-1)/2)."""

    def __init__(self, *, n: int, **options: Any) -> None:
        options.update(a=0.0, b=math.sqrt(n) * math.pi / 2)
        super().__init__({"n": n}, **options)
        self._n, self._scale, self._shape = n, math.sqrt(n), (n - 1) / 2

    def _logpdf(self, x: Doubles) -> Doubles:
        psi = np.minimum(x / self._scale, math.pi / 2)
        steep = np.log1p(-(np.sin(np.minimum(psi, 1)) ** 2)) / 2  # log(cos) loses digits near 0
        log_cosine = np.where(psi < 1, steep, np.log(np.cos(psi)))
        at_zero = 2 * special.poch(self._shape, 0.5) / math.sqrt(math.pi * self._n)
        return np.asarray(math.log(at_zero) + (self._n - 2) * log_cosine)

    def _pdf(self, x: Doubles) -> Doubles:
        return np.exp(self._logpdf(x))

    def _tails(self, x: Doubles, of_sine: Any, of_cosine: Any) -> Doubles:
        psi = x / self._scale
        low = of_sine(0.5, self._shape, np.sin(psi) ** 2)
        return np.asarray(np.where(psi < 1, low, of_cosine(self._shape, 0.5, np.cos(psi) ** 2)))

    def _cdf(self, x: Doubles) -> Doubles:
        # The squared sine of a tiny angle underflows, and there the density is constant.
        values = self._tails(x, special.betainc, special.betaincc)
        return np.where(x < 1e-9, x * self._pdf(np.zeros(())), values)

    def _sf(self, x: Doubles) -> Doubles:
        return self._tails(x, special.betaincc, special.betainc)

    def _quantile(self, tail: Doubles, upper: bool) -> Doubles:
        inverses = (special.betaincinv, special.betainccinv)
        sine = np.sqrt(inverses[upper](0.5, self._shape, tail))
        cosine = np.sqrt(inverses[not upper](self._shape, 0.5, tail))
        points: Doubles = self._scale * np.arctan2(sine, cosine)
        return points if upper else np.where(tail < 1e-9, tail / self._pdf(np.zeros(())), points)

    def _mean_of(self, function: Callable[[Doubles], Doubles], order: int = 0) -> float:
        # The density falls like a half-normal one, so nothing lies past the end taken here.
        end = min(self.b, 15 + 2 * math.sqrt(order))
        integral = integrate.tanhsinh(lambda x: function(x) * self._pdf(x), 0, end, rtol=1e-14)
        return float(integral.integral)

    def _munp(self, order: int) -> float:
        return self._mean_of(lambda x: x**order, order)

    def _entropy(self) -> float:
        return -self._mean_of(self._logpdf)


def ball_volume(k: int) -> Frozen:
    """Return the limit law of the volume of the ball that reaches the k-th shortest vector.

    Each pair +-v counts once. As the dimension grows these volumes become a Poisson process of
    intensity 1/2, so the k-th has the gamma law of shape `k` and scale 2.

    Parameters
    ----------
    k : int
        The place of the vector in order of length, from 1.

    Returns
    -------
    A frozen ``scipy.stats`` distribution.

    Examples
    --------
    >>> from selbergvol import laws
    >>> print(laws.ball_volume(3).mean())
    6.0
    """
    k = check_integer(k, "k", minimum=1, maximum=_MAX_PARAMETER)
    return stats.gamma(k, scale=1 / _INTENSITY)


def angle(n: int | float | None = None) -> Frozen:
    """Return the law of the scaled angle ``sqrt(n) (pi/2 - phi)`` between two short vectors.

    Here phi, in ``[0, pi/2]``, is the angle between the two lines.

    Parameters
    ----------
    n : int, optional
        None or ``math.inf`` gives the limit of §4.5, the half-normal law. A dimension of 2 or
        more gives the law for two independent directions, in which phi has a density
        proportional to ``sin(phi)^(n-2)``. That has the same limit, and is the closer guide to
        a lattice of finite dimension, though not its exact law.

    Returns
    -------
    A frozen ``scipy.stats`` distribution.

    Examples
    --------
    >>> from selbergvol import laws
    >>> print(f"{laws.angle().mean():.4f} {laws.angle(30).mean():.4f}")
    0.7979 0.8137
    """
    if n is None or (isinstance(n, float) and n == math.inf):
        return stats.halfnorm()
    return _ScaledAngle(n=check_dimension(n, minimum=2, maximum=_MAX_PARAMETER), name="angle")()
