"""The mean of a symmetric function of the squared singular values over a ball in SL_N."""

from __future__ import annotations

from functools import cached_property, lru_cache
from typing import Any

import sympy as sp
from flint import fmpq
from sympy.core.symbol import Str

from selbergvol._base.arguments import check_flag
from selbergvol._engine.barnes.log_sums import to_rational
from selbergvol._engine.expressions.reals import exact_radius
from selbergvol._engine.expressions.signs import sign_of
from selbergvol._engine.guards import guard, plain, unrounded
from selbergvol._family import Family
from selbergvol.errors import InputError
from selbergvol.exact._held import Held, opened
from selbergvol.exact._insertions import Combination, for_formulas, jack_at_identity
from selbergvol.exact._jack_expansion import checked_function, jack_expansion, polynomials_of
from selbergvol.exact._mellin import TRANSFORMS
from selbergvol.exact._sealed import Sealed
from selbergvol.exact._sl import family_or_symbol, sl_integral
from selbergvol.mellin._door import Transform


def check_averaged(family: Family) -> Family:
    """Return a family, unless its transform is not one of Selberg's integrals."""
    if TRANSFORMS[family.norm].product is None:
        raise InputError(
            f"the {family.title} has no formula for averages; use 'operator' or 'frobenius'"
        )
    return family


def is_least_radius(family: Family, radius: sp.Expr) -> bool:
    """Return whether a ball holds only the rotations, and refuse an empty one."""
    excess = radius**2 - family.least_square_radius
    if (side := 1 if excess.free_symbols else sign_of(excess)) < 0:
        least = sp.sqrt(family.least_square_radius)
        hint = "" if least.is_Integer else ", which a float can only come near; pass it as text"
        raise InputError(f"the ball is empty, so it has no average: R is below {least}{hint}")
    return side == 0


class Mean:
    """A symmetric function on SL_N: a constant, and combinations of Jack polynomials by factor."""

    def __init__(self, f: sp.Expr, family: Family) -> None:
        self.family, constants = family, []
        self.combinations: dict[sp.Expr, Combination] = {}
        polynomials, gamma = polynomials_of(f), sp.Rational(family.beta, 2)
        for factor, part in jack_expansion(polynomials, family.n, gamma, unimodular=True).items():
            if part.keys() == {()}:
                constants.append(factor * part[()])
            else:
                self.combinations[factor] = {
                    partition: fmpq(c.p, c.q) * jack_at_identity(family, partition)
                    for partition, c in part.items()
                }
        self.constant = sp.Add(*constants)

    def at_identity(self) -> sp.Expr:
        """Return the function where every singular value is 1."""
        parts = (x * to_rational(sum(c.values())) for x, c in self.combinations.items())
        return sp.Add(self.constant, *parts)

    @cached_property
    def _transforms(self) -> list[list[Transform]]:
        return for_formulas(self.family, list(self.combinations.values()))

    def formula(self, radius: sp.Expr) -> sp.Expr:
        """Return the mean over a ball that is larger than the least one."""
        if not self.combinations:
            return self.constant
        family = self.family
        volume = plain(sl_integral(family.n, radius, family.norm, field=family.field))
        integrals = (sp.Add(*(t.formula(radius) for t in parts)) for parts in self._transforms)
        pairs = zip(self.combinations, integrals, strict=True)
        return sp.Add(self.constant, *(sp.Mul(x, plain(top), 1 / volume) for x, top in pairs))


mean_of = lru_cache(maxsize=32)(Mean)


def average(
    f: Any, n: Any, R: Any, norm: str = "operator", *, field: str = "real", evaluate: bool = True
) -> sp.Expr:
    r"""Return the mean of a symmetric function over the Haar matrices of a ball in SL_N.

    It is `sl_integral` with :math:`f(\sigma_1^2, \dots, \sigma_N^2)` in the integrand, divided
    by `sl_integral` itself.

    Parameters
    ----------
    f : sympy.Expr
        A polynomial in `power_sum`, `elementary` and `jack`, whose coefficients may hold symbols.
        Negative power sums are allowed. Its degree is at most 20, where :math:`p_k` counts
        :math:`|k|` and :math:`e_k` counts 1.
    n : int or sympy.Expr
        Within the limit of `sl_integral`. A symbol gives the held function.
    R : real number or sympy.Expr
        At the least radius, which is 1 or ``sqrt(N)``, the mean is `f` with every singular
        value 1. A symbol gives the formula that holds above that radius.
    norm : {"operator", "frobenius"}
    field : {"real", "complex", "quaternion"}
    evaluate : bool
        If False, return a held function of R, which ``doit`` writes out.

    Returns
    -------
    sympy.Expr
        For the operator norm, one closed form over another. For the Frobenius norm, Meijer
        functions over a `FrobeniusIntegral`, except where that integral is a finite sum.

    Raises
    ------
    ValueError
        If the ball is empty, or if `f` is no such polynomial.

    See Also
    --------
    selbergvol.numeric.average

    Examples
    --------
    >>> from sympy import Symbol, factor
    >>> from selbergvol.exact import power_sum
    >>> R = Symbol("R")
    >>> factor(average(power_sum(1), 2, R))
    (R**2 + 1)**2/(2*R**2)
    >>> average(power_sum(-1), 3, 2).evalf(20)
    6.5810101954194155256
    >>> average(power_sum(2), 3, 3, "frobenius", field="complex").evalf(15)
    41.6338600446226
    """
    family = check_averaged(family_or_symbol(n, norm, field))
    f, radius = checked_function(f, family.n), exact_radius(R, symbolic=True)
    is_least = is_least_radius(family, radius)
    if not (check_flag(evaluate, "evaluate") and isinstance(family.n, int)):
        return HeldAverage(family.n, radius, Str(family.norm), Sealed.of(f), field=family.field)
    mean = mean_of(f, family)
    return guard(mean.at_identity() if is_least else mean.formula(radius))


class HeldAverage(Held):
    """`average` as a function of (N, R, norm, f). The variables of f are bound."""

    nargs, _required = (4, 5, 6), 4

    @classmethod
    def eval(cls, n: sp.Expr, *rest: Any) -> sp.Expr | None:
        """Refuse an empty ball too, and take exact values of the symbols into f."""
        radius, sealed = unrounded(rest[0]), rest[2]
        if sealed.has(sp.nan, sp.oo, -sp.oo, sp.zoo):
            return sp.nan
        if not sealed.has(sp.Float) and (resealed := Sealed.of(sealed.f)) != sealed:
            return cls(n, *rest[:2], resealed, *rest[3:])
        if n.is_Integer and n > 0 and radius.is_number and radius.is_finite:
            is_least_radius(Family(int(n), rest[1].name), exact_radius(radius))
        return super().eval(n, *rest)

    @classmethod
    def _formula(cls, n: int, radius: sp.Expr, *others: Any, field: str, piecewise: bool) -> Any:
        norm, f = others[0].name, opened(others[1].f, piecewise=piecewise)
        formula = average(f, n, radius, norm, field=field)
        if not (piecewise and radius.free_symbols):
            return formula
        least = sp.sqrt(Family(int(n), norm).least_square_radius)
        limit = average(f, n, least, norm, field=field)
        return guard(
            sp.Piecewise((formula, radius > least), (limit, sp.Eq(radius, least)), (sp.nan, True))
        )

    def _in_radius(self, n: int, *, piecewise: bool) -> sp.Expr:
        formula = super()._in_radius(n, piecewise=piecewise)
        if not (self._order and formula.is_Piecewise):
            return formula
        # The value at the least radius is a constant, whose derivative is not that of the mean.
        return guard(sp.Piecewise(plain(formula).args[0], (sp.nan, True)))

    def _eval_derivative(self, x: sp.Symbol) -> sp.Expr | None:
        n, radius, norm, sealed, *optional = self.args
        if n.has(x):
            return None
        along_radius = self._with(radius, self._order + 1) * radius.diff(x)
        if not sealed.has(x):
            return along_radius
        return along_radius + self.func(n, radius, norm, Sealed.of(sealed.f.diff(x)), *optional)

    def _letter(self) -> str:
        norm = "" if self.args[2].name == "operator" else r"^{\mathrm{F}}"
        return rf"{{\left\langle {sp.latex(self.args[3])} \right\rangle{norm}}}"
