"""The laws of a random lattice in three dimensions, as SciPy distributions."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from selbergvol._base.arrays import Doubles
from selbergvol.laws._distribution import Distribution
from selbergvol.numeric._door import SpaceCosine, SpaceLength, space_cosine, space_length


class SpaceLaw(Distribution):
    """The law of the length of one row of the reduced basis, or of the cosine between two."""

    def __init__(self, *, rows: tuple[int, ...], **options: Any) -> None:
        self._rows = rows
        options["a"], options["b"] = self._law.support
        super().__init__({"rows": rows}, **options)

    @property
    def _law(self) -> SpaceLength | SpaceCosine:
        """The tables, which are looked up so that no pickle holds them."""
        return space_length(*self._rows) if len(self._rows) == 1 else space_cosine(self._rows)

    def _pdf(self, x: Doubles) -> Doubles:
        return self._law.values("pdf", x)

    def _cdf(self, x: Doubles) -> Doubles:
        return self._law.values("cdf", x)

    def _sf(self, x: Doubles) -> Doubles:
        return self._law.values("sf", x)

    def _logpdf(self, x: Doubles) -> Doubles:
        return self._law.values("pdf", x, log=True)

    def _logcdf(self, x: Doubles) -> Doubles:
        return self._law.values("cdf", x, log=True)

    def _logsf(self, x: Doubles) -> Doubles:
        return self._law.values("sf", x, log=True)

    def _quantile(self, tail: Doubles, upper: bool) -> Doubles:
        return self._law.quantile(tail, upper)

    def _munp(self, order: int, centre: float = 0) -> float:
        if order >= self._law.first_infinite_moment:
            return math.inf
        if self._law.is_even and order % 2:
            return 0.0
        x, weights = self._law.rule(int(order))
        return float(weights @ (x - centre) ** order)

    def _stats(self) -> tuple[float, float, float, float]:
        mean = self._munp(1)
        second, third, fourth = (self._munp(order, mean) for order in (2, 3, 4))
        return mean, second, third / second**1.5, fourth / second**2 - 3

    def _entropy(self) -> float:
        x, weights = self._law.rule(0)
        logs = self._logpdf(x)
        inside = np.isfinite(logs)  # A node of no weight may round onto an end.
        return -float(weights[inside] @ logs[inside])
