"""Values of the laws of the minima of a random lattice, and of the cosine between them."""

from __future__ import annotations

import sys
from collections.abc import Callable
from functools import partial
from typing import Any

import mpmath
import numpy as np
import sympy as sp
from flint import arb

from selbergvol._base.arguments import check_digits, check_dimension, check_flag, shown
from selbergvol._base.arrays import Doubles
from selbergvol._engine.expressions.enclosure import enclose
from selbergvol._engine.expressions.reals import exact_real
from selbergvol._engine.expressions.signs import sign_of
from selbergvol._engine.numbers.balls import refine
from selbergvol._engine.numbers.doubles import warn_out_of_range
from selbergvol.errors import InputError, LimitError
from selbergvol.exact._door import Kind, Law, S, check_minimum, cosine_law, length_law, piece_at
from selbergvol.numeric._law_doubles import law_doubles
from selbergvol.numeric._space_laws import space_length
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


def evaluate_law(
    at_number: Callable[..., Value],
    at_doubles: Callable[..., Doubles],
    s: Any,
    digits: Any,
    log: bool,
    name: str = "s",
) -> Value:
    """Return a function of a law by `at_doubles` on an array of doubles, or else by `at_number`."""
    digits = None if digits is None else check_digits(digits)
    log = check_flag(log, "log")
    points = as_doubles(s) if digits is None and is_array(s) else None
    if points is None:
        return elementwise(lambda x: at_number(x, digits, log), s, digits=digits)
    if not np.isfinite(points).all():
        bad = points[~np.isfinite(points)][0]
        raise InputError(f"{name} must be a finite real number, not {bad}")
    values = at_doubles(points, log=log)
    if not log:
        tiny = points[values < sys.float_info.min]
        if np.isfinite(at_doubles(tiny, log=True)).any():
            warn_out_of_range(overflow=False)
    return values


def _closed_form(law: Law, kind: Kind, s: Any, digits: Any, log: bool) -> Value:
    routes = partial(_at_exact_number, law, kind), partial(law_doubles, law, kind)
    return evaluate_law(*routes, s, digits, log)


def _space_at_number(k: int, kind: Kind, s: Any, digits: int | None, log: bool) -> Value:
    point = exact_real(s, "s")
    if sign_of(point - 1) <= 0:
        if k == 3:
            return zero(digits=digits, log=log)
        return _at_exact_number(length_law(3, k), kind, point, digits, log)
    origin = sp.root(2, 6) if k == 1 else sp.S.One
    if k == 1 and sign_of(point - origin) >= 0:
        if kind == "pdf":
            return zero(digits=digits, log=log)
        return rounded(lambda: arb(1), digits=digits, log=log)
    if digits is not None:
        raise LimitError(
            f"for N=3 digits are proved only for s <= 1, not {shown(s)}; leave out digits="
        )
    v = np.array([float(refine(lambda: enclose(point / origin).log(), 60))])
    if k != 2 and abs(v[0]) < sys.float_info.min:
        raise LimitError("s is too near the end of a range for a law that is known in doubles")
    logarithm = float(space_length(k).at(kind, v, log=True)[0])
    return logarithm if log else rounded(lambda: arb(logarithm).exp(), digits=None, log=False)


def _space_doubles(k: int, kind: Kind, s: Doubles, *, log: bool) -> Doubles:
    result, closed = np.empty(s.shape), (s <= 1) & (k < 3)
    if closed.any():
        result[closed] = law_doubles(length_law(3, k), kind, s[closed], log=log)
    if not closed.all():
        result[~closed] = space_length(k).values(kind, s[~closed], log=log)
    return result


def _length(n: Any, k: Any, kind: Kind, s: Any, digits: Any, log: bool) -> Value:
    if check_dimension(n, minimum=2) != 3:
        return _closed_form(length_law(n, k), kind, s, digits, log)
    k = check_minimum(3, k)
    routes = partial(_space_at_number, k, kind), partial(_space_doubles, k, kind)
    return evaluate_law(*routes, s, digits, log)


def length_pdf(n: int, k: int, s: Any, *, digits: int | None = None, log: bool = False) -> Value:
    """Return the density at `s` of the k-th minimum of a Haar lattice of covolume 1.

    Parameters
    ----------
    n : int
        The dimension, from 2 to 4. For 4 the law is known only for ``k = 1`` and ``s <= 1``.
    k : int
        Which minimum, counted from 1.
    s : real or array_like
        The length.
    digits : int, optional
        Return an ``mpmath.mpf`` with this many proved digits. Otherwise the result is in
        doubles, with a relative error below 1e-12. For N=3 past s = 1 the law comes from a
        quadrature: it has the accuracy of `laws.length`, and `digits` is refused.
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
    return _length(n, k, "pdf", s, digits, log)


def length_cdf(n: int, k: int, s: Any, *, digits: int | None = None, log: bool = False) -> Value:
    """Return the probability that the k-th minimum of a Haar lattice is at most `s`.

    The parameters, accuracy and limits are those of `length_pdf`.

    Examples
    --------
    >>> from selbergvol import numeric
    >>> round(numeric.length_cdf(3, 1, 1), 6), round(numeric.length_cdf(3, 2, 1), 6)
    (0.979761, 0.415954)
    >>> numeric.length_cdf(3, 3, [1, 1.5, 3])
    array([0.        , 0.5116023 , 0.93530534])
    """
    return _length(n, k, "cdf", s, digits, log)


def cosine_pdf(s: Any, *, digits: int | None = None, log: bool = False) -> Value:
    """Return the density at `s` of the cosine between the reduced vectors of a plane lattice.

    It is infinite at 0. The parameters and accuracy are those of `length_pdf`.

    Examples
    --------
    >>> from selbergvol import numeric
    >>> numeric.cosine_pdf([-0.25, 0, 0.5])
    array([0.7291887, inf, 0. ])
    """
    return _closed_form(cosine_law(), "pdf", s, digits, log)


def cosine_cdf(s: Any, *, digits: int | None = None, log: bool = False) -> Value:
    """Return the probability that the cosine of `cosine_pdf` is at most `s`.

    Examples
    --------
    >>> from selbergvol import numeric
    >>> numeric.cosine_cdf([-0.5, 0, 0.5])
    array([0. , 0.5, 1. ])
    """
    return _closed_form(cosine_law(), "cdf", s, digits, log)
