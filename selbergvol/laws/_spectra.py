"""The law of each singular value of a Haar matrix in a ball, and the limit of large N."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp
from scipy import special

from selbergvol._base.arrays import Doubles
from selbergvol._engine.approximation.tails import TailTable, tail
from selbergvol._family import Family
from selbergvol.exact._door import averaging_radius, limit_norm, singular_value_law
from selbergvol.laws._distribution import Distribution, Frozen, scaled_std
from selbergvol.laws._norm import sl_norm
from selbergvol.laws._radius import checked_radius
from selbergvol.numeric._door import limit_table, singular_value_table


class _TabulatedLaw(Distribution):
    """A law that a `TailTable` holds. The table is looked up, so that no pickle holds it."""

    _look_up: Callable[..., TailTable]

    def __init__(self, *, arguments: tuple[Any, ...], **options: Any) -> None:
        self._arguments = arguments
        options["a"], options["b"] = self._table.support
        super().__init__({"arguments": arguments}, **options)

    @property
    def _table(self) -> TailTable:
        return self._look_up(*self._arguments)

    def _cdf(self, t: Doubles) -> Doubles:
        return tail(self._table.log_odds(t), log=False)

    def _sf(self, t: Doubles) -> Doubles:
        return tail(-self._table.log_odds(t), log=False)

    def _logcdf(self, t: Doubles) -> Doubles:
        return tail(self._table.log_odds(t), log=True)

    def _logsf(self, t: Doubles) -> Doubles:
        return tail(-self._table.log_odds(t), log=True)

    def _logpdf(self, t: Doubles) -> Doubles:
        # An end of the support may have been rounded outward.
        return self._table.log_pdf(np.clip(t, *self._table.inside))

    def _pdf(self, t: Doubles) -> Doubles:
        return np.exp(self._logpdf(t))

    def _quantile(self, tail: Doubles, upper: bool) -> Doubles:
        return self._table.quantile(special.logit(tail) * (-1 if upper else 1))

    def _munp(self, order: int) -> float:
        log_weights, logs, _ = self._table.quadrature(1)
        return float(np.exp(special.logsumexp(log_weights + order * logs)))

    def moment(self, order: Any, *args: Any, **options: Any) -> Any:
        """Return a moment; SciPy makes the first four from central ones, which can overflow."""
        if order in (1, 2, 3, 4) and not (args or options):
            return np.float64(self._munp(order))
        return super().moment(order, *args, **options)

    @cached_property
    def _central_moments(self) -> tuple[float, list[tuple[float, float]]]:
        """Return the mean, and the logarithm and sign of the next three moments of t / mean - 1."""
        centre = self._munp(1)
        log_weights, logs, _ = self._table.quadrature(centre)
        # The rounding of the mean would show in a narrow law.
        logs -= math.log1p(np.exp(log_weights) @ np.expm1(np.minimum(logs, 700)))
        sizes = np.maximum(logs, 0) + np.log(np.maximum(-np.expm1(-np.abs(logs)), 1e-300))
        return centre, [
            special.logsumexp(log_weights + k * sizes, b=np.sign(logs) ** k, return_sign=True)
            for k in (2, 3, 4)
        ]

    def std(self, loc: Any = 0, scale: Any = 1) -> Any:
        """Return the standard deviation, which fits a double even where the variance does not."""
        mean, [(second, _), *_] = self._central_moments
        return scaled_std(np.exp(math.log(mean) + second / 2), loc, scale)

    def _stats(self) -> tuple[float, ...]:
        mean, [(second, _), (third, sign), (fourth, _)] = self._central_moments
        with np.errstate(over="ignore"):
            skewness, kurtosis = sign * np.exp(third - 1.5 * second), np.exp(fourth - 2 * second)
            return mean, self.std() ** 2, skewness, kurtosis - 3

    def _entropy(self) -> float:
        log_weights, logs, densities = self._table.quadrature(1)
        return float(np.exp(log_weights) @ (logs - densities))


class _SingularValue(_TabulatedLaw):
    @staticmethod
    def _look_up(n: int, k: int | str, radius: sp.Expr, field: str) -> TailTable:
        return singular_value_table(singular_value_law(n, k, "operator", field), radius)


class _LimitSpectrum(_TabulatedLaw):
    _look_up = staticmethod(limit_table)
    _BREAKS = (1e-1, 1e-2)  # A smaller share lies within rounding of the pole at the wall.


def singular_value(
    n: int, k: int | str, R: Any, *, field: str = "real", norm: str = "operator"
) -> Frozen:
    """Return the law of the k-th singular value of a Haar matrix in the operator ball of SL_n.

    Its distribution function is `selbergvol.exact.singular_value_cdf`. For k = 1 it is `sl_norm`,
    which takes other norms and larger n too.

    Parameters
    ----------
    n : int
        From 2 to 14 for real matrices, to 9 for complex ones and to 8 for quaternion ones.
    k : int or "any"
        1 is the largest, and "any" is one of the n chosen at random.
    R : real
        The radius: above 1, and small enough for the support to start above 1e-300.
    field : {"real", "complex", "quaternion"}
    norm : {"operator"}
        No law is known for the others.

    Returns
    -------
    A frozen ``scipy.stats`` distribution.

    Examples
    --------
    >>> from selbergvol import laws
    >>> smallest = laws.singular_value(4, 4, 2)
    >>> print(f"{smallest.cdf(0.35):.12f}", smallest.support()[0])
    0.485498351341 0.125
    """
    law = singular_value_law(n, k, norm, field)
    family = law.family
    radius = checked_radius(family, R).exact
    if law.k == 1:
        return sl_norm(family.n, radius, field=family.field)
    arguments = family.n, law.k or "any", radius, family.field
    return _SingularValue(arguments=arguments, name="singular_value")()


def limit_spectrum(R: Any, norm: str = "operator") -> Frozen:
    """Return the law that a singular value, chosen at random, approaches as N grows.

    The density of ``(sigma / R)**2`` is that of `selbergvol.exact.limit_curve`, in every field.
    From R = 2 on, or ``sqrt(e)`` for the Frobenius norm, the support reaches 0, and the law
    changes only in scale.

    Parameters
    ----------
    R : real
        Above 1. For the Frobenius norm the ball has the radius ``R sqrt(N)``.
    norm : {"operator", "frobenius"}

    Returns
    -------
    A frozen ``scipy.stats`` distribution.

    Examples
    --------
    >>> from selbergvol import laws
    >>> print(f"{laws.limit_spectrum(1.5).support()[0]:.6f}")
    0.236757
    >>> print(f"{laws.limit_spectrum(3).cdf(1.5):.12f}")  # 2 arcsin(1/2) / pi
    0.333333333333
    """
    name, scaled = limit_norm(norm), Family(2)  # R has the range of an operator norm.
    radius = checked_radius(scaled, averaging_radius(scaled, R)).exact
    return _LimitSpectrum(arguments=(name, radius), name="limit_spectrum")()
