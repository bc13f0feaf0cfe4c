"""The integrals as Meijer G-functions, which are evaluated through the integrals themselves."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from functools import cache

import sympy as sp

from selbergvol._engine.expressions.ball_functions import Ball, NotInFlintError
from selbergvol._engine.expressions.enclosure import enclose_complex
from selbergvol._engine.guards import GuardedFunction, LikeParent, plain
from selbergvol._family import FIELDS, Family
from selbergvol.exact._mellin import TRANSFORMS, ball_gammas

_Z = sp.Dummy("z", positive=True)


def meijer_form(family: Family, radius: sp.Expr) -> sp.Expr:
    """Return (2.20) or (2.33) as a Meijer G-function."""
    form = ball_gammas(family).as_meijer(Fraction(1, 2))
    upper, lower = ([1 - sp.S(shift) for shift in shifts] for shifts in (form.above, form.below))
    function = MeijerG(upper, [], [], lower, sp.S(form.base) * radius ** (2 * family.n))
    return form.constant * radius**family.growth_exponent * function


class MeijerG(GuardedFunction, LikeParent, sp.meijerg):  # type: ignore[misc]
    """A G-function from `meijer_form`, or from its derivatives. mpmath fails on some of them."""

    def fdiff(self, argindex: int = 3) -> sp.Expr:
        """Return the derivative, in G-functions of this class."""
        derivative = super().fdiff(argindex)
        return plain(derivative).xreplace(
            {g: MeijerG(*g.args) for g in derivative.atoms(sp.meijerg)}
        )

    def _ball_(self, enclose: Callable[[sp.Expr], Ball]) -> Ball:
        formula = _through_the_integral(self.an, self.bother)
        if formula is None or not (z := enclose(self.argument)).imag.is_zero() or z.real < 0:
            raise NotInFlintError
        return enclose_complex(formula, {_Z: z})


MeijerG.__name__ = "meijerg"  # SymPy hashes, orders and prints by the name of the class.


@cache
def _through_the_integral(upper: sp.Tuple, lower: sp.Tuple) -> sp.Expr | None:
    """Return the function of `_Z` with these parameters, if it comes from an integral."""
    from selbergvol.exact._sl import sl_integral

    n, r = len(upper), sp.Dummy(positive=True)
    norms = [norm for norm, transform in TRANSFORMS.items() if transform.product]
    families = (Family(n, norm, field) for field in FIELDS for norm in norms)
    for family in (family for family in families if n <= family.max_n):
        factor, function = plain(meijer_form(family, r)).as_independent(sp.meijerg)
        drop = function.an[0] - upper[0]
        is_lowered = drop.is_Integer and drop >= 0
        if is_lowered and (function.an[1:], function.bother) == (upper[1:], lower):
            g = plain(sl_integral(n, r, family.norm, field=family.field)) / factor
            for step in range(drop):  # z G' = (a - 1) G + G(a - 1), for the first parameter a.
                g = r * g.diff(r) / (2 * n) - (function.an[0] - step - 1) * g
            radius = (_Z * r ** (2 * n) / function.argument) ** sp.Rational(1, 2 * n)
            return sp.Piecewise((0, _Z < 1), (plain(g).xreplace({r: radius}), True))
    return None
