"""Clausen's function, the integral of ``-log|2 sin(x/2)|`` from 0, which SymPy lacks."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
import sympy as sp
from flint import acb, arb, fmpq, fmpz

from selbergvol._base.arrays import Doubles

_TERMS = 50
_REACH = 4.2  # Here the terms of the series fall by a factor below 0.45.


class Clausen(sp.Function):  # type: ignore[misc]
    """The sum of ``sin(k x) / k^2``, for real x."""

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return -sp.log(4 * sp.sin(self.args[0] / 2) ** 2) / 2

    def _ball_(self, enclose: Callable[[sp.Expr], Any]) -> arb:
        return acb(0, enclose(self.args[0])).exp().polylog(2).imag


@cache
def _coefficients() -> list[float]:
    exact = (abs(fmpq.bernoulli(k)) / (k * fmpz.fac_ui(k + 1)) for k in range(2 * _TERMS, 0, -2))
    return [*map(float, exact), 1.0]


def clausen_doubles(x: Doubles) -> Doubles:
    """Return values to an absolute 1e-14 for x from 0 to just past 4 pi / 3, and NaN elsewhere."""
    x = np.where((x > 0) & (x < _REACH), x, np.nan)
    return np.asarray(x * (np.polyval(_coefficients(), x * x) - np.log(x)))
