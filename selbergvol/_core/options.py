"""One validator for each kind of option that several parts take."""

from __future__ import annotations

from typing import Any

from selbergvol._core.arguments import check_integer, shown
from selbergvol.errors import InputError

_MAX_WORKERS = 100_000


def check_real(value: Any, name: str) -> float:
    """Return a real option as a double."""
    if isinstance(value, float):
        return value

    from selbergvol._core.reals import exact_real  # SymPy is slow to load, and seldom needed.

    return float(exact_real(value, name))


def check_alpha(alpha: Any) -> float:
    """Return how often a statistical check may reject a correct sample."""
    level = check_real(alpha, "alpha")
    if not 0 < level < 1:
        raise InputError(f"alpha must lie between 0 and 1, not {shown(alpha)}")
    return level


def check_workers(workers: Any) -> int | None:
    """Return a number of threads; None stands for every core."""
    if workers is None:
        return None
    return check_integer(workers, "workers", minimum=1, maximum=_MAX_WORKERS)
