"""Options that are real numbers, and are used as doubles."""

from __future__ import annotations

from typing import Any

from selbergvol._base.arguments import shown
from selbergvol.errors import InputError


def check_real(value: Any, name: str) -> float:
    """Return a real option as a double."""
    if isinstance(value, float):
        return value

    from selbergvol._engine.expressions.reals import (
        exact_real,  # SymPy is slow to load, and seldom needed.
    )

    return float(exact_real(value, name))


def check_alpha(alpha: Any) -> float:
    """Return how often a statistical check may reject a correct sample."""
    level = check_real(alpha, "alpha")
    if not 0 < level < 1:
        raise InputError(f"alpha must lie between 0 and 1, not {shown(alpha)}")
    return level
