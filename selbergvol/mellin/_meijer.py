"""The guarded Meijer function, and a gamma product written with it."""

from __future__ import annotations

import sympy as sp
from flint import fmpq

from selbergvol._engine.barnes.gamma_products import Exponents, Linear, product_of
from selbergvol._engine.barnes.meijer_form import LEFT, parameters
from selbergvol._engine.guards import GuardedFunction, LikeParent, plain


class MeijerG(GuardedFunction, LikeParent, sp.meijerg):  # type: ignore[misc]
    """A ``meijerg`` whose values are proved, also under ``evalf`` and ``lambdify``."""

    #: The share of a jump that it takes: its support has its end, as a ball has its boundary.
    _at_jump_ = fmpq(1)

    def fdiff(self, argindex: int = 3) -> sp.Expr:
        """Return the derivative, in G-functions of this class."""
        derivative = super().fdiff(argindex)
        return plain(derivative).xreplace(
            {g: self.func(*g.args) for g in derivative.atoms(sp.meijerg)}
        )


class MeanMeijerG(MeijerG):
    """The same, but at a jump it is the mean of the two sides, as the integral on a line is."""

    _at_jump_ = fmpq(1, 2)


# SymPy hashes, orders and prints by the name of the class.
MeijerG.__name__ = MeanMeijerG.__name__ = "meijerg"


def meijer_sum(
    kind: type[MeijerG], factor: sp.Expr, numerator: list[sp.Expr], unit: Exponents, z: sp.Expr
) -> sp.Expr:
    """Return the integral of ``factor * numerator(t) * unit(t) * z**-t``, for slopes +-1.

    The numerator is expanded in the factors that the recurrence of one gamma function absorbs.
    """
    gamma = max(unit, key=lambda x: (unit[x] > 0, x.slope), default=Linear(LEFT, LEFT))
    (side, offset), step = gamma, 1 if unit.get(gamma, 0) > 0 else -1
    rest, terms = numerator[::-1], []
    while rest:
        root, quotient = sp.S(-side * (offset if step > 0 else offset - 1)), [rest[0]]
        for c in rest[1:]:
            quotient.append(sp.expand(c + root * quotient[-1]))
        if (remainder := quotient.pop()) != 0:
            moved = product_of(unit, {gamma: -step}, {Linear(side, offset): step})
            terms.append(sp.Mul(factor, remainder, plain(kind(*parameters(moved), z))))
        rest, offset = [c * side for c in quotient], offset + step
    return sp.Add(*terms)
