"""The count that the volume of the ball predicts."""

from __future__ import annotations

from typing import Any

import mpmath
import sympy as sp

from selbergvol import exact, numeric
from selbergvol._base.arguments import Norm
from selbergvol._engine.balls import bits_for, enclose, from_mpf, refine, to_mpf
from selbergvol._engine.proved_numbers import DOUBLE_DIGITS, result_bits
from selbergvol.exact._tables import check_ball, check_ball_digits, digit_limit
from selbergvol.numeric._values import as_value, elementwise

_GUARD_DIGITS = 3


def predict(n: int, R: Any, norm: str = "operator", *, digits: int | None = None) -> Any:
    """Return the volume of the ball in SL_N(R) divided by the covolume of SL_N(Z).

    For the operator and Frobenius norms, `count` over this tends to 1 as R grows: that is the
    theorem (1.1) of Duke, Rudnick and Sarnak. For the two-sided norm it is the paper's
    conjecture (2.45).

    Parameters
    ----------
    n : int
        The matrix size N.
    R : real number or array_like
        The radius, as for `selbergvol.numeric.sl_volume`, whose limits apply.
    norm : {"operator", "frobenius", "two-sided"}
        The norm that defines the ball.
    digits : int, optional
        Return an ``mpmath.mpf`` with this many correct digits, not a float.

    Returns
    -------
    float or mpmath.mpf
        An array of them for an array of radii.

    Examples
    --------
    >>> from selbergvol import counting
    >>> round(counting.predict(2, 20, "frobenius"), 6), counting.count(2, 20, "frobenius")
    (2388.0, 2356)
    """
    n, name = check_ball(n, norm)
    limit = digit_limit(n, name)
    if digits is not None:
        digits = check_ball_digits(digits, n, name)
    wanted = digits or DOUBLE_DIGITS + _GUARD_DIGITS
    working = min(wanted + _GUARD_DIGITS, limit)

    def prediction(radius: Any) -> Any:
        # The division comes before any rounding: the volume alone can overflow a double.
        volume = numeric.sl_volume(n, radius, name, digits=working)
        value = mpmath.fdiv(volume, _value(exact.covolume(n), working), prec=result_bits(wanted))
        return as_value(from_mpf(value), digits, has_log=False)

    return elementwise(prediction, R, digits=digits)


def leading_term(n: int, radius: sp.Expr, norm: Norm, digits: int) -> mpmath.mpf:
    """Return the highest power of R in the prediction, with its coefficient."""
    power = n * n // 2 if norm == "two-sided" else n * (n - 1)
    return _value(exact.counting_constant(n, norm) * radius**power, digits)


def _value(number: sp.Expr, digits: int) -> mpmath.mpf:
    bits = bits_for(digits)
    return to_mpf(refine(lambda: enclose(number), bits), bits)
