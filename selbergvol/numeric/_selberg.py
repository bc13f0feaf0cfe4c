"""Values of the Selberg integral."""

from __future__ import annotations

from collections import Counter
from typing import Any

import sympy as sp
from flint import acb, arb

from selbergvol._base.arguments import check_digits, check_dimension, check_flag
from selbergvol._engine.expressions.enclosure import enclose_complex
from selbergvol._engine.expressions.reals import exact_complex
from selbergvol._engine.expressions.signs import sign_of
from selbergvol._engine.numbers.balls import refine_parts
from selbergvol._engine.numbers.long_calls import long_call
from selbergvol._engine.numbers.proved_numbers import result_bits
from selbergvol.exact._door import MAX_PRODUCT_N, check_convergence, collected, selberg_factor
from selbergvol.numeric._values import Value, as_value, elementwise, rounded

_MAX_DIGITS = 20_000
_MAX_BITS = 1 << 17
_MAX_N_TIMES_DIGITS = 1_000_000


def _is_real(number: sp.Expr) -> bool:
    return bool(number.is_real) or sign_of(sp.im(number)) == 0


def selberg(
    n: int, alpha: Any, beta: Any, gamma: Any, *, digits: int | None = None, log: bool = False
) -> Value:
    """Return the value of the Selberg integral.

    `selbergvol.exact.selberg` gives the definition.

    Parameters
    ----------
    n : int
        At most 1000.
    alpha, beta, gamma : real or complex number, or array_like
        They are broadcast. An integral that does not converge absolutely is refused.
    digits, log
        As for `sl_integral`; at most 20,000 digits, and N times digits at most a million.
        The logarithm of a complex value is the principal one.

    Returns
    -------
    float, complex, numpy.ndarray, mpmath.mpf or mpmath.mpc

    Examples
    --------
    >>> selberg(2, 1, 1, [0, 0.5, 1])
    array([1.        , 0.33333333, 0.16666667])
    >>> print(selberg(2, "1+i", 2, "1/2", digits=12))
    (-0.0254641909814 - 0.0175066312997j)
    """
    n = check_dimension(n, maximum=MAX_PRODUCT_N, context="for product formulas")
    log = check_flag(log, "log")
    if digits is not None:
        limit = min(_MAX_DIGITS, _MAX_N_TIMES_DIGITS // n)
        digits = check_digits(digits, limit, f"for the Selberg integral at N = {n}")

    def proved(*values: Any) -> Value:
        a, b, g = map(exact_complex, values, ("alpha", "beta", "gamma"))
        check_convergence(n, g, alpha=a, beta=b)
        above, below = collected(selberg_factor(j, n, a, b, g) for j in range(n))
        exponents = Counter(above)
        exponents.subtract(below)

        def enclosure() -> arb | acb:
            logarithms = (
                long_call("lgamma", enclose_complex(x, estimated=set())) * e
                for x, e in exponents.items()
                if e
            )
            return sum(logarithms, arb(0)).exp()

        if all(map(_is_real, (a, b, g))):
            return rounded(lambda: enclosure().real, digits=digits, log=log, max_bits=_MAX_BITS)
        ball = refine_parts(
            lambda: acb(enclosure()).log() if log else acb(enclosure()),
            result_bits(digits),
            max_bits=_MAX_BITS,
        )
        return as_value(ball, digits)

    return elementwise(proved, alpha, beta, gamma, digits=digits)
