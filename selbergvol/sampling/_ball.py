"""The checked arguments of a sampler: a ball in SL_N(R), described by a few doubles."""

from __future__ import annotations

import math
import sys
from dataclasses import dataclass
from typing import Any

from selbergvol._base.arguments import Norm, check_dimension, check_norm
from selbergvol.errors import LimitError
from selbergvol.laws._radius import Radius, checked_radius

MAX_DIMENSION = 200


@dataclass(frozen=True)
class Ball:
    """The matrices of SL_n(R) whose `norm` is at most `radius`."""

    n: int
    norm: Norm
    radius: Radius

    @property
    def log_radius(self) -> float:
        """The logarithm of the radius."""
        return self.radius.depth + (math.log(self.n) / 2 if self.norm == "frobenius" else 0)

    @property
    def log_least_value(self) -> float:
        """A lower bound on the logarithm of the smallest singular value."""
        others = self.n - 1
        if self.norm == "two-sided" or not others:
            return -self.log_radius
        if self.norm == "frobenius":
            return -others * (self.log_radius - math.log(others) / 2)
        return -others * self.log_radius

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


def checked_ball(n: Any, R: Any, norm: Any) -> Ball:
    """Return the ball that a sampler's arguments describe."""
    n = check_dimension(n, maximum=MAX_DIMENSION, context="for sampling")
    norm = check_norm(norm)
    return Ball(n, norm, checked_radius(n, R, norm))
