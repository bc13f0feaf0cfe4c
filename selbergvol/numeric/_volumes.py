"""Values of the integrals and volumes in SL_N and GL_N(R)."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import sympy as sp

from selbergvol._base.arguments import check_digits, check_flag
from selbergvol._base.arrays import Doubles
from selbergvol._engine.approximation import panels
from selbergvol._engine.approximation.profiles import Choice, Profile
from selbergvol._engine.expressions.reals import exact_radius
from selbergvol._engine.numbers.doubles import warn_out_of_range
from selbergvol._family import Family, check_gl_size, evaluated_family
from selbergvol.numeric._profiles import (
    gl_profile,
    gl_volume_profile,
    sl_profile,
    sl_volume_profile,
    value_at,
)
from selbergvol.numeric._values import Value, as_doubles, broadcast, elementwise, is_array


def _product_less_one(a: Doubles, b: Doubles) -> Doubles:
    """Return ``a * b - 1`` to full relative accuracy, or infinity, by Dekker's exact product."""
    (a, a_exponent), (b, b_exponent) = np.frexp(a), np.frexp(b)
    a_high, b_high = (np.round(factor * 2.0**26) / 2.0**26 for factor in (a, b))
    a_low, b_low, high = a - a_high, b - b_high, a * b
    low = a_high * b_high - high + a_high * b_low + a_low * b_high + a_low * b_low
    with np.errstate(over="ignore", under="ignore"):
        high, low = (np.ldexp(part, a_exponent + b_exponent) for part in (high, low))
    return np.asarray(np.add(high - 1, low, out=high, where=np.isfinite(high)))


def _on_arrays(
    profile: Profile | Choice, factors: list[Doubles], proved: Callable[..., float], log: bool
) -> Doubles:
    """Return the profile at the product of flat arrays: by interpolation, or else by `proved`."""
    is_product = len(factors) == 2
    gap = _product_less_one(*factors) if is_product else panels.gap_from_edge(profile, factors[0])
    values = panels.interpolated(profile, gap, log=log, is_product=is_product)
    if not log:
        if np.isinf(values).any():
            warn_out_of_range(overflow=True)
        if (np.abs(values) < sys.float_info.min).any():
            warn_out_of_range(overflow=False)
    left = np.flatnonzero(np.isnan(values))
    for alike in (left[gap[left] < 0], left[gap[left] == 0]):  # The empty balls, and the least.
        if alike.size:
            values[alike] = proved(*(factor[alike[0]] for factor in factors))
    for index in left[gap[left] > 0].tolist():
        values[index] = proved(*(factor[index] for factor in factors))
    return values


def over_radii(
    value: Callable[[sp.Expr], Value],
    derive: Callable[[], Profile | Choice] | None,
    radii: Mapping[str, Any],
    digits: int | None,
    log: bool,
) -> Value:
    """Return `value` at the product of the radii. Arrays of doubles go to its profile, if any."""

    def proved(*values: Any) -> Value:
        return value(math.prod(map(exact_radius, values, radii)))

    if derive and digits is None and any(map(is_array, radii.values())):
        doubles = [array for array in map(as_doubles, radii.values()) if array is not None]
        if len(doubles) == len(radii):
            arrays = broadcast(*doubles)
            flat = [array.ravel() for array in arrays]
            for name, array in zip(radii, flat, strict=True):
                for extreme in (array.min(initial=0.0), array.max(initial=0.0)):
                    exact_radius(extreme, name)
            return _on_arrays(derive(), flat, proved, log).reshape(arrays[0].shape)
    return elementwise(proved, *radii.values(), digits=digits)


def evaluate_profile(
    derive: Callable[[], Profile | Choice], radii: Mapping[str, Any], digits: int | None, log: bool
) -> Value:
    """Return the profile at the product of the radii, which are checked before it is derived."""
    log = check_flag(log, "log")
    return over_radii(lambda r: value_at(derive(), r, digits, log), derive, radii, digits, log)


def _evaluate_sl(
    profile: Callable[[Family], Profile | Choice], family: Family, R: Any, digits: Any, log: bool
) -> Value:
    digits = None if digits is None else family.check_digits(digits)
    return evaluate_profile(lambda: profile(family), {"R": R}, digits, log)


def _evaluate_gl(
    profile: Callable[[int], Profile], n: Any, R1: Any, R2: Any, digits: Any, log: bool
) -> Value:
    n, digits = check_gl_size(n), None if digits is None else check_digits(digits)
    return evaluate_profile(lambda: profile(n), {"R1": R1, "R2": R2}, digits, log)


def sl_integral(
    n: int,
    R: Any,
    norm: str = "operator",
    *,
    field: str = "real",
    digits: int | None = None,
    log: bool = False,
) -> Value:
    r"""Return the value of :math:`J_N(R)`, :math:`\hat I_N(R)` or (2.30).

    `selbergvol.exact.sl_integral` gives the definition.

    Parameters
    ----------
    n : int
        At most 1000, or 18 for the two-sided norm.
    R : real number or array_like
        A string is exact, and a float means its binary value. An empty ball gives 0.
    norm : {"operator", "frobenius", "two-sided"}
    field : {"real", "complex", "quaternion"}
        Or "R", "C" or "H". The two-sided norm is for real matrices only.
    digits : int, optional
        Return an ``mpmath.mpf`` whose relative error is proved below ``10**-digits``. Where N is
        past the limit of `selbergvol.exact.sl_integral`, at most 300.
    log : bool
        Return the natural logarithm, which does not overflow.

    Returns
    -------
    float, numpy.ndarray or mpmath.mpf
        Doubles have a relative error below 1e-12.

    Warns
    -----
    RangeWarning
        If a double overflows or underflows.

    Examples
    --------
    >>> sl_integral(20, 2)
    2.3001569162182217e-05
    >>> sl_integral(2, [0.5, 2, 4])
    array([0.     , 1.125  , 7.03125])
    >>> print(sl_integral(3, "1.001", digits=30))
    4.03989617553836116662334602203e-15
    >>> round(sl_integral(1000, 1.5, log=True), 6)
    -329388.348334
    """
    return _evaluate_sl(sl_profile, evaluated_family(n, norm, field), R, digits, log)


def sl_integral_derivative(
    n: int,
    R: Any,
    norm: str = "operator",
    *,
    field: str = "real",
    digits: int | None = None,
    log: bool = False,
) -> Value:
    """Return the derivative of `sl_integral` with respect to R, from the right at the edge.

    Parameters
    ----------
    n, R, norm, field, digits, log
        As for `sl_integral`.

    Returns
    -------
    float, numpy.ndarray or mpmath.mpf

    Examples
    --------
    >>> sl_integral_derivative(2, 2)
    1.875
    """
    return _evaluate_sl(
        lambda family: sl_profile(family, 1), evaluated_family(n, norm, field), R, digits, log
    )


def sl_volume(
    n: int,
    R: Any,
    norm: str = "operator",
    *,
    field: str = "real",
    digits: int | None = None,
    log: bool = False,
) -> Value:
    """Return the Haar volume of the ball of radius R in SL_N.

    `selbergvol.exact.sl_volume` gives the definition.

    Parameters
    ----------
    n, R, norm, field, digits, log
        As for `sl_integral`.

    Returns
    -------
    float, numpy.ndarray or mpmath.mpf

    Examples
    --------
    >>> round(sl_volume(3, 2), 9)
    1684.376799458
    >>> round(sl_volume(10, 1e100, log=True), 6)
    20709.071987
    """
    return _evaluate_sl(sl_volume_profile, evaluated_family(n, norm, field), R, digits, log)


def gl_integral(n: int, R1: Any, R2: Any, *, digits: int | None = None, log: bool = False) -> Value:
    """Return the value of :math:`I_N(R_1, R_2)`.

    `selbergvol.exact.gl_integral` gives the definition.

    Parameters
    ----------
    n : int
        At most 100.
    R1, R2 : real number or array_like
        They are broadcast, and their product is not rounded.
    digits, log
        As for `sl_integral`.

    Returns
    -------
    float, numpy.ndarray or mpmath.mpf

    Examples
    --------
    >>> gl_integral(2, "3/2", 2)
    0.4694420893304473
    """
    return _evaluate_gl(gl_profile, n, R1, R2, digits, log)


def gl_volume(n: int, R1: Any, R2: Any, *, digits: int | None = None, log: bool = False) -> Value:
    """Return the Haar volume of the set (2.4) in GL_N(R).

    `selbergvol.exact.gl_volume` gives the definition.

    Parameters
    ----------
    n, R1, R2, digits, log
        As for `gl_integral`.

    Returns
    -------
    float, numpy.ndarray or mpmath.mpf

    Examples
    --------
    >>> round(gl_volume(2, "3/2", 2), 9)
    18.532830844
    """
    return _evaluate_gl(gl_volume_profile, n, R1, R2, digits, log)
