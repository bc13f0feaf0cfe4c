"""The count that the volume of the ball predicts."""

from __future__ import annotations

from typing import Any

import mpmath
import sympy as sp

from selbergvol import exact, numeric
from selbergvol._engine.expressions.enclosure import enclose
from selbergvol._engine.numbers.balls import bits_for, from_mpf, refine, to_mpf
from selbergvol._engine.numbers.proved_numbers import DOUBLE_DIGITS, result_bits
from selbergvol._family import Family, checked_family, checked_ring
from selbergvol.numeric._door import as_value, elementwise

_GUARD_DIGITS = 3


def predict(
    n: int, R: Any, norm: str = "operator", *, ring: str = "integers", digits: int | None = None
) -> Any:
    """Return the volume of the ball in SL_N(R) divided by the covolume of SL_N(Z).

    For the operator and Frobenius norms, `count` over this tends to 1 as R grows: that is the
    theorem (1.1) of Duke, Rudnick and Sarnak. For the two-sided norm it is the paper's
    conjecture (2.45). For Z[i] and Z[omega] the ball is that of SL_N(C).

    Parameters
    ----------
    n : int
        The matrix size N, within the limit of `selbergvol.exact.sl_volume`.
    R : real number or array_like
        The radius, as for `selbergvol.numeric.sl_volume`.
    norm : {"operator", "frobenius", "two-sided"}
        The norm that defines the ball. The max norm has no volume formula.
    ring : {"integers", "gaussian", "eisenstein"}
        The ring of the entries: Z, Z[i] or Z[omega]. The two-sided norm is for Z only.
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
    >>> round(counting.predict(2, "sqrt(200)", "frobenius", ring="gaussian"))
    411339
    """
    family = checked_family(n, norm, checked_ring(ring).field)
    if digits is not None:
        digits = family.check_digits(digits)
    wanted = digits or DOUBLE_DIGITS + _GUARD_DIGITS
    working = min(wanted + _GUARD_DIGITS, family.max_digits)

    def prediction(radius: Any) -> Any:
        # The division comes before any rounding: the volume alone can overflow a double.
        volume = numeric.sl_volume(
            family.n, radius, family.norm, field=family.field, digits=working
        )
        covolume = _value(exact.covolume(n, ring=ring), working)
        value = mpmath.fdiv(volume, covolume, prec=result_bits(wanted))
        return as_value(from_mpf(value), digits, has_log=False)

    return elementwise(prediction, R, digits=digits)


def leading_formula(n: int, radius: sp.Expr, norm: str, ring: str) -> sp.Expr:
    """Return the highest power of the radius in the prediction, with its coefficient."""
    family = checked_family(n, norm, checked_ring(ring).field)
    return exact.counting_constant(n, norm, ring=ring) * radius**family.growth_exponent


def leading_term(family: Family, ring: str, radius: sp.Expr, digits: int) -> mpmath.mpf:
    """Return the value of `leading_formula`."""
    return _value(leading_formula(family.n, radius, family.norm, ring), digits)


def _value(number: sp.Expr, digits: int) -> mpmath.mpf:
    bits = bits_for(digits)
    return to_mpf(refine(lambda: enclose(number), bits), bits)
