"""The volume of the Euclidean ball of radius 1, exactly and in doubles."""

from __future__ import annotations

import math
from typing import Any


def _logarithm(half: Any, log_pi: Any, log_gamma: Any) -> Any:
    return half * log_pi - log_gamma(half + 1)


def log_unit_ball_volume(n: int) -> float:
    """Return the logarithm of the volume in dimension `n`."""
    return float(_logarithm(n / 2, math.log(math.pi), math.lgamma))


def unit_ball_volume(n: int) -> float:
    """Return the volume in dimension `n`."""
    return math.exp(log_unit_ball_volume(n))


def exact_unit_ball_volume(n: int) -> Any:
    """Return the volume in dimension `n` as a SymPy number."""
    import sympy as sp

    return sp.exp(_logarithm(sp.Rational(n, 2), sp.log(sp.pi), sp.loggamma))
