"""Values of the laws of the minima of a random lattice, and of the cosine between them."""

from __future__ import annotations

import sys
from typing import Any

import mpmath
import numpy as np
import sympy as sp

from selbergvol._base.arguments import check_digits, check_flag
from selbergvol._engine.balls import enclose
from selbergvol._engine.doubles import warn_out_of_range
from selbergvol._engine.reals import exact_real
from selbergvol.errors import InputError
from selbergvol.exact._door import Kind, Law, S, cosine_law, length_law, piece_at
from selbergvol.numeric._law_doubles import law_doubles
from selbergvol.numeric._values import Value, as_doubles, elementwise, is_array, rounded, zero


def _at_exact_number(law: Law, kind: Kind, s: Any, digits: int | None, log: bool) -> Value:
    point = exact_real(s, "s")
    expression = getattr(piece_at(law, point), kind)
    if expression == 0:
        return zero(digits=digits, log=log)
    if expression is sp.oo:
        return mpmath.inf if digits else np.inf
    if not point.is_Rational:  # Only SymPy can see that a value such as pdf(pi/6) is exactly 1.
        expression = expression.xreplace({S: point})
    return rounded(lambda: enclose(expression, {S: enclose(point)}), digits=digits, log=log)


def _evaluate(law: Law, kind: Kind, s: Any, digits: Any, log: bool) -> Value:
    digits = None if digits is None else check_digits(digits)
    log = check_flag(log, "log")
    points = as_doubles(s) if digits is None and is_array(s) else None
    if points is None:
        return elementwise(lambda x: _at_exact_number(law, kind, x, digits, log), s, digits=digits)
    if not np.isfinite(points).all():
        raise InputError(f"s must be a finite real number, not {points[~np.isfinite(points)][0]}")
    values = law_doubles(law, kind, points, log=log)
    if not log:
        tiny = points[values < sys.float_info.min]
        if np.isfinite(law_doubles(law, kind, tiny, log=True)).any():
            warn_out_of_range(overflow=False)
    return values


def length_pdf(n: int, k: int, s: Any, *, digits: int | None = None, log: bool = False) -> Value:
    """Return the density at `s` of the k-th minimum of a Haar lattice of covolume 1.

    Parameters
    ----------
    n : int
        The dimension, from 2 to 4. For 3 the law is known only for ``s <= 1``.
        For 4 it is known only for ``k = 1`` and ``s <= 1``.
    k : int
        Which minimum, 1 or 2.
    s : real or array_like
        The length.
    digits : int, optional
        Return an ``mpmath.mpf`` with this many proved digits. Otherwise the result is in
        doubles, with a relative error below 1e-12.
    log : bool
        Return the natural logarithm.

    Examples
    --------
    >>> from selbergvol import numeric
    >>> numeric.length_pdf(2, 1, [0.5, 1.05, 2])
    array([0.95492966, 0.31657644, 0.        ])
    >>> print(f"{numeric.length_pdf(2, 2, 1e6):.10e}")
    1.9098593171e-18
    """
    return _evaluate(length_law(n, k), "pdf", s, digits, log)


def length_cdf(n: int, k: int, s: Any, *, digits: int | None = None, log: bool = False) -> Value:
    """Return the probability that the k-th minimum of a Haar lattice is at most `s`.

    The parameters, accuracy and limits are those of `length_pdf`.

    Examples
    --------
    >>> from selbergvol import numeric
    >>> round(numeric.length_cdf(3, 1, 1), 6), round(numeric.length_cdf(3, 2, 1), 6)
    (0.979761, 0.415954)
    """
    return _evaluate(length_law(n, k), "cdf", s, digits, log)


def cosine_pdf(s: Any, *, digits: int | None = None, log: bool = False) -> Value:
    """Return the density at `s` of the cosine between the reduced vectors of a plane lattice.

    It is infinite at 0. The parameters and accuracy are those of `length_pdf`.

    Examples
    --------
    >>> from selbergvol import numeric
    >>> numeric.cosine_pdf([-0.25, 0, 0.5])
    array([0.7291887, inf, 0. ])
    """
    return _evaluate(cosine_law(), "pdf", s, digits, log)


def cosine_cdf(s: Any, *, digits: int | None = None, log: bool = False) -> Value:
    """Return the probability that the cosine of `cosine_pdf` is at most `s`.

    Examples
    --------
    >>> from selbergvol import numeric
    >>> numeric.cosine_cdf([-0.5, 0, 0.5])
    array([0. , 0.5, 1. ])
    """
    return _evaluate(cosine_law(), "cdf", s, digits, log)
