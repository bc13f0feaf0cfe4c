"""Values of the zeta functions of Q, Q(i) and Q(omega) at integers above 1."""

from __future__ import annotations

from typing import Any

import sympy as sp
from flint import fmpq, fmpq_poly, fmpz

from selbergvol._engine.barnes.log_sums import to_rational


def dedekind_factors(k: Any, discriminant: int) -> list[sp.Expr]:
    """Return factors of the zeta function of discriminant 1, -3 or -4; `k` may be a symbol.

    They stay apart so that SymPy does not multiply a rational into a sum.
    """
    return [sp.zeta(k), *(_dirichlet_l(k, -discriminant) if discriminant < 0 else [])]


def _dirichlet_l(k: Any, q: int) -> list[sp.Expr]:
    """Return factors of the L-series of the odd character modulo 3 or 4."""
    if isinstance(k, int) and k % 2:
        rational = fmpq_poly.bernoulli_poly(k)(fmpq(1, q)) * 2**k / fmpz.fac_ui(k)
        return [(-1) ** (k // 2 + 1) * to_rational(rational), sp.pi**k / sp.sqrt(q)]
    if (k, q) == (2, 4):
        return [sp.Catalan]
    return [sp.zeta(k, sp.Rational(1, q)) - sp.zeta(k, sp.Rational(q - 1, q)), sp.S(q) ** -k]
