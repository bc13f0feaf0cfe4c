"""The sign and the size of an exact real number, proved in ball arithmetic."""

from __future__ import annotations

from contextlib import suppress

import sympy as sp
from flint import arb

from selbergvol._base.arguments import shown
from selbergvol._engine.expressions.enclosure import enclose
from selbergvol._engine.numbers.balls import refine, working_precision
from selbergvol.errors import AccuracyError

_SIGN_BITS = (64, 1024, 16384, 1 << 17)


def sign_of(number: sp.Expr) -> int:
    """Return the sign of an exact real number: -1, 0 or 1, proved."""
    if number.is_Rational:
        return int(number.p > 0) - int(number.p < 0)
    # SymPy would take hours to refine a root object past the first two.
    for precision in _SIGN_BITS[:2] if number.has(sp.CRootOf) else _SIGN_BITS:
        with working_precision(precision):
            ball = enclose(number)
        if ball > 0 or ball < 0:
            return 1 if ball > 0 else -1
        if precision == _SIGN_BITS[1] and sp.expand(number) == 0:
            return 0
    # SymPy's test for zero is slow, and can overflow on a tiny number, so it comes last.
    with suppress(OverflowError):
        if number.equals(0):
            return 0
    raise AccuracyError(f"cannot decide the sign of {shown(number)}")


def positive_ball(number: sp.Expr) -> arb:
    """Return a ball with a few good bits of a number that is known to be positive."""
    return refine(lambda: enclose(number), 16)
