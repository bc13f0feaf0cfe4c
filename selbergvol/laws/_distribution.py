"""The base class of the package's SciPy distributions: accurate quantiles and expectations."""

from __future__ import annotations

import sys
from typing import Any, TypeAlias

import numpy as np
from scipy import integrate, stats

from selbergvol._base.arrays import Doubles
from selbergvol.errors import AccuracyError, InputError

Frozen: TypeAlias = Any  # SciPy has no public name for the class of a frozen distribution.


def _real(x: Any) -> Any:
    if np.iscomplexobj(x):
        raise InputError("a law takes real numbers, not complex ones")
    return x


def _integral(function: Any, low: float, high: float, **options: Any) -> Any:
    """Return SciPy's quadrature, which alone would give a divergent integral a finite value."""
    if options.pop("complex_func", False):
        real = _integral(lambda *x: np.real(function(*x)), low, high, **options)
        return real + 1j * _integral(lambda *x: np.imag(function(*x)), low, high, **options)
    value, error, _, *complaint = integrate.quad(function, low, high, full_output=1, **options)
    if complaint and ("divergent" in complaint[0] or error > 1e-7 * max(abs(value), 1)):
        raise AccuracyError("the integral of this expectation diverges, or converges too slowly")
    return value


def scaled_std(std: float, loc: Any, scale: Any) -> Any:
    """Return a standard deviation under SciPy's `loc` and `scale`."""
    _, scale = np.broadcast_arrays(loc, scale)
    return np.where(scale > 0, std * scale, np.nan)[()]


class Distribution(stats.rv_continuous):  # type: ignore[misc]
    """A distribution with fixed parameters, whose quantiles are found from the nearer tail."""

    #: The shares of the mass, from each end, at which `expect` cuts its integral.
    _BREAKS: tuple[float, ...] = (1e-1, 1e-4, 1e-8, 1e-16)

    def __init__(self, parameters: dict[str, Any], **options: Any) -> None:
        super().__init__(**options)
        self._parameters = parameters

    def _updated_ctor_param(self) -> dict[str, Any]:
        # Freezing builds a new instance from these.
        return {**super()._updated_ctor_param(), **self._parameters}

    def _shape_info(self) -> list[Any]:
        return []  # `scipy.stats.make_distribution` asks for the free parameters.

    # SciPy passes each point through one of these, and would go on with a complex one.
    def _support_mask(self, x: Any, *shapes: Any) -> Any:
        return super()._support_mask(_real(x), *shapes)

    def _open_support_mask(self, x: Any, *shapes: Any) -> Any:
        return super()._open_support_mask(_real(x), *shapes)

    def expect(
        self,
        func: Any = None,
        args: Any = (),
        loc: Any = 0,
        scale: Any = 1,
        lb: Any = None,
        ub: Any = None,
        conditional: bool = False,
        **options: Any,
    ) -> Any:
        """Integrate as SciPy does, but between quantiles, so as not to step over the mass."""
        low = -np.inf if lb is None else (lb - loc) / scale
        high = np.inf if ub is None else (ub - loc) / scale
        if "weight" in options or not (low <= high and scale > 0):
            return super().expect(func, args, loc, scale, lb, ub, conditional, **options)
        low, high = np.clip([low, high], self.a, self.b)
        below, above = self.cdf(low), self.sf(high)
        mass = self.sf(low) - above if below > 1 / 2 else self.cdf(high) - below
        if not mass >= sys.float_info.min:
            if conditional:
                raise AccuracyError("the probability between lb and ub is 0, or underflows")
            return np.float64(0)

        def integrand(x: float, unit: float = 1) -> Any:
            weight = np.exp(self.logpdf(x * unit) + np.log(unit) - np.log(mass))
            point = loc + scale * x * unit
            return weight and weight * (point if func is None else func(point))

        shares = mass * np.array(self._BREAKS)
        given = options.pop("points", None)
        breaks = np.r_[self.ppf(below + shares), self.isf(above + shares), self.median()]
        breaks = np.r_[breaks, (np.ravel([] if given is None else given) - loc) / scale]
        end = breaks[breaks < high].max(initial=low) if np.isinf(high) else high
        # A power can fall over many decades between two quantiles.
        if end > 10 * (start := low if low > 0 else 1):
            decades = int(np.log10(end) - np.log10(start))
            breaks = np.r_[breaks, np.geomspace(start, end, decades + 2)[1:-1]]
        breaks = breaks[(breaks > low) & (breaks < end)]
        options.setdefault("limit", 200 + len(breaks))
        total = _integral(integrand, low, end, points=breaks, **options)
        if np.isinf(high):
            total += _integral(integrand, 1, np.inf, args=(end,), **options)
        return np.array(total if conditional else total * mass)[()]

    def _quantile(self, tail: Doubles, upper: bool) -> Doubles:
        """Return the points that leave each mass of `tail`, at most 1/2, above or below."""
        raise NotImplementedError

    def _from_nearer_tail(self, q: Doubles, upper: bool) -> Doubles:
        flat = np.ravel(_real(q)).astype(float)
        # Through `make_distribution` the ends arrive here too, and so does NaN.
        result = np.select([flat == int(upper), flat == 1 - upper], [self.a, self.b], np.nan)
        near, far = (flat > 0) & (flat <= 0.5), (flat > 0.5) & (flat < 1)
        if near.any():
            result[near] = self._quantile(flat[near], upper)
        if far.any():
            result[far] = self._quantile(1 - flat[far], not upper)
        return np.asarray(np.clip(result, self.a, self.b)).reshape(np.shape(q))

    def _ppf(self, q: Doubles) -> Doubles:
        return self._from_nearer_tail(q, upper=False)

    def _isf(self, q: Doubles) -> Doubles:
        return self._from_nearer_tail(q, upper=True)
