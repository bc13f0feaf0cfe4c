"""The count that the volume of the ball predicts."""

from __future__ import annotations

from typing import Any

import mpmath
import sympy as sp

from selbergvol import exact, numeric
from selbergvol._core.arguments import MAX_DIGITS, Norm, check_digits, check_dimension
from selbergvol._core.balls import bits_for, enclose, refine, to_mpf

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
    R : real number
        The radius, as for `selbergvol.numeric.sl_volume`, whose limits apply.
    norm : {"operator", "frobenius", "two-sided"}
        The norm that defines the ball.
    digits : int, optional
        Return an ``mpmath.mpf`` with this many correct digits, not a float.

    Returns
    -------
    float or mpmath.mpf

    Examples
    --------
    >>> from selbergvol import counting
    >>> round(counting.predict(2, 20, "frobenius"), 6), counting.count(2, 20, "frobenius")
    (2388.0, 2356)
    """
    n = check_dimension(n)
    if digits is None:
        return numeric.sl_volume(n, R, norm) / float(_value(exact.covolume(n), 17))
    digits = check_digits(digits)
    working = min(digits + _GUARD_DIGITS, MAX_DIGITS)
    volume = numeric.sl_volume(n, R, norm, digits=working)
    return mpmath.fdiv(volume, _value(exact.covolume(n), working), prec=bits_for(digits))


def leading_term(n: int, radius: sp.Expr, norm: Norm, digits: int) -> mpmath.mpf:
    """Return the highest power of R in the prediction, with its coefficient."""
    power = n * n // 2 if norm == "two-sided" else n * (n - 1)
    return _value(exact.counting_constant(n, norm) * radius**power, digits)


def _value(number: sp.Expr, digits: int) -> mpmath.mpf:
    bits = bits_for(digits)
    return to_mpf(refine(lambda: enclose(number), bits), bits)
