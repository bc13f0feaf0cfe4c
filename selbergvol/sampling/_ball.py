"""The ball in SL_N that a sampler draws from, and the table of what each norm needs."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from selbergvol._base.arguments import Norm
from selbergvol._family import Family, checked_family
from selbergvol.errors import LimitError
from selbergvol.laws._door import Radius, checked_radius
from selbergvol.sampling._bidiagonal import JACOBI, LAGUERRE, Model
from selbergvol.sampling._entries import block_size

MAX_DIMENSION = 200


class Method(NamedTuple):
    """What the samplers and their check must know of a norm."""

    model: Model | None  # of the exact sampler
    log_least_value: Callable[[int, float], float]  # from N - 1 > 0 and log R
    walls: Callable[[float], tuple[float, float]]  # bounds on the least value and the squares' sum
    has_charpoly: bool = False
    bounds_inverse: bool = False
    slowdown: int = 1  # Chains mix slowest where the singular values differ most in size.


_METHODS: dict[Norm, Method] = {
    "operator": Method(
        JACOBI, lambda others, log: -others * log, lambda R: (0, math.inf), has_charpoly=True
    ),
    "frobenius": Method(
        LAGUERRE, lambda others, log: -others * (log - math.log(others) / 2), lambda R: (0, R**2)
    ),
    "two-sided": Method(
        None,
        lambda others, log: -log,
        lambda R: (1 / R, math.inf),
        bounds_inverse=True,
        slowdown=25,
    ),
}


@dataclass(frozen=True, kw_only=True)
class Ball(Family):
    """The ball of a family that has this radius."""

    radius: Radius

    @property
    def method(self) -> Method:
        """How to sample it."""
        return _METHODS[self.norm]

    @property
    def matrix_shape(self) -> tuple[int, int]:
        """The shape of the array that holds a matrix."""
        width = self.n * block_size(self.beta)
        return width, width

    @property
    def log_radius(self) -> float:
        """The logarithm of the radius."""
        return self.radius.depth + math.log(self.least_square_radius) / 2

    @property
    def log_least_value(self) -> float:
        """A lower bound on the logarithm of the smallest singular value."""
        if self.n == 1:
            return -self.log_radius
        return self.method.log_least_value(self.n - 1, self.log_radius)

    def __str__(self) -> str:
        return f"N = {self.n} and R = {self.radius.below:.15g}"

    def require_values_in_range(self, remedy: str) -> None:
        """Refuse a ball whose smallest singular value can underflow."""
        if self.log_least_value < math.log(sys.float_info.min):
            exponent = self.log_least_value / math.log(10)
            raise LimitError(
                f"for {self} the smallest singular value can be 1e{exponent:.0f}, "
                f"below the range of doubles; {remedy}"
            )


def checked_ball(n: Any, R: Any, norm: Any, field: Any = "real") -> Ball:
    """Return the ball that a sampler's arguments describe."""
    family = checked_family(n, norm, field, maximum=MAX_DIMENSION, context="for sampling")
    return Ball(**vars(family), radius=checked_radius(family, R))
