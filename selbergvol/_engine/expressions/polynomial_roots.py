"""Enclose ``CRootOf``, a root of a polynomial with rational coefficients."""

from __future__ import annotations

import sympy as sp
from flint import acb, arb, ctx, fmpq, fmpq_poly

from selbergvol._engine.expressions.ball_functions import NAN, Number


def polynomial_root(node: sp.CRootOf) -> Number:
    """Return the one of FLINT's roots that lies in SymPy's isolating box."""
    coefficients = [fmpq(c.p, c.q) for c in node.poly.all_coeffs()[::-1]]
    roots, digits = [root for root, _ in fmpq_poly(coefficients).complex_roots()], 2
    while len(roots) > 1 and digits < ctx.dps:  # SymPy's own refinement is slow, so stop early.
        error = sp.Rational(1, 10**digits)
        parts = node.eval_rational(error, error).as_real_imag()
        box = acb(*(arb(fmpq(x.p, x.q)) + arb(0, 1) / error.q for x in parts))
        roots, digits = [root for root in roots if root.overlaps(box)], 2 * digits
    return roots[0] if len(roots) == 1 else NAN
