"""Values of the integral and the volume of the part of SL_N(R) with a bounded condition number."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, partial
from typing import Any

from selbergvol._base.arguments import check_digits
from selbergvol._engine.approximation.profiles import Profile
from selbergvol._family import Family, check_gl_size
from selbergvol.numeric._pfaffian import condition_profile
from selbergvol.numeric._profiles import angular_factor
from selbergvol.numeric._values import Value
from selbergvol.numeric._volumes import evaluate_profile

_integral_profile = cache(condition_profile)


@cache
def _volume_profile(n: int) -> Profile:
    return condition_profile(n).times(partial(angular_factor, Family(n)))


def _values(profile: Callable[[int], Profile], n: Any, K: Any, digits: Any, log: bool) -> Value:
    n, digits = check_gl_size(n), None if digits is None else check_digits(digits)
    return evaluate_profile(lambda: profile(n), {"K": K}, digits, log)


def condition_integral(n: int, K: Any, *, digits: int | None = None, log: bool = False) -> Value:
    """Return the integral over the singular values in SL_N(R) whose ratio is at most `K`.

    `selbergvol.exact.condition_integral` gives the definition.

    Parameters
    ----------
    n : int
        At most 100.
    K : real number or array_like
    digits, log
        As for `sl_integral`.

    Returns
    -------
    float, numpy.ndarray or mpmath.mpf

    Examples
    --------
    >>> print(condition_integral(3, 3, digits=15))
    0.178449075237721
    """
    return _values(_integral_profile, n, K, digits, log)


def condition_volume(n: int, K: Any, *, digits: int | None = None, log: bool = False) -> Value:
    """Return the Haar volume of the matrices in SL_N(R) whose condition number is at most `K`.

    Parameters
    ----------
    n, K, digits, log
        As for `condition_integral`.

    Returns
    -------
    float, numpy.ndarray or mpmath.mpf

    Examples
    --------
    >>> round(condition_volume(2, 4), 9)
    22.206609902
    """
    return _values(_volume_profile, n, K, digits, log)
