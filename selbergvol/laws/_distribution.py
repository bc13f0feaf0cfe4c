"""What the package's own SciPy distributions share."""

from __future__ import annotations

from typing import Any, TypeAlias

import numpy as np
from scipy import stats

from selbergvol._base.arrays import Doubles
from selbergvol.errors import InputError

Frozen: TypeAlias = Any  # SciPy has no public name for the class of a frozen distribution.

_BREAKS = (1e-4, 1e-8, 1e-16)


def _real(x: Any) -> Any:
    if np.iscomplexobj(x):
        raise InputError("a law takes real numbers, not complex ones")
    return x


class Distribution(stats.rv_continuous):  # type: ignore[misc]
    """A distribution with fixed parameters, whose quantiles are found from the nearer tail."""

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

    def expect(self, *arguments: Any, **options: Any) -> Any:
        """Integrate as SciPy does, but with breaks in a steep tail, which it would step over."""
        if np.isfinite(self.b) and "weight" not in options:
            low, high = self.ppf(_BREAKS), self.isf(_BREAKS)
            steep = [low] * int(low[-1] - self.a > low[0] - low[-1])
            steep += [high] * int(self.b - high[-1] > high[-1] - high[0])
            options.setdefault("points", np.concatenate(steep) if steep else None)
        return super().expect(*arguments, **options)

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
