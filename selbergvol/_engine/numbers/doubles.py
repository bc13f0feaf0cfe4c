"""Round a ball to a double, and warn when a value does not fit one."""

from __future__ import annotations

import math
import sys
import warnings

from flint import arb

from selbergvol.errors import RangeWarning


def to_double(ball: arb, *, has_log: bool = True) -> float:
    """Return the nearest double, with a warning if it cannot hold the value."""
    value = float(ball)
    if not ball.is_zero() and not sys.float_info.min <= abs(value) < math.inf:
        warn_out_of_range(overflow=math.isinf(value), has_log=has_log)
    return value


def warn_out_of_range(*, overflow: bool, has_log: bool = True) -> None:
    """Warn that a value does not fit a double."""
    by_log = "log=True for its logarithm, or " if has_log else ""
    warn_at_caller(
        f"{'overflow' if overflow else 'underflow'}: a value is outside the range of a double; "
        f"pass {by_log}digits= for an mpmath number",
        RangeWarning,
    )


def warn_at_caller(message: str, category: type[Warning]) -> None:
    """Warn at the line that called the package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("selbergvol."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)
