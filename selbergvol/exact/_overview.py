"""The formulas that together describe a ball, by name."""

from __future__ import annotations

import sympy as sp

from selbergvol import exact
from selbergvol._family import Family
from selbergvol.exact._constants import gl_angular_factor, sl_angular_factor
from selbergvol.exact._insertions import elementary_transforms

_R, _X = sp.symbols("R X", positive=True)


def sl_formulas(family: Family) -> dict[str, sp.Expr]:
    """Return the integral, an expansion where it has no closed form, the volume and its growth."""
    n, norm, field, angular = family.n, family.norm, family.field, sl_angular_factor(family)
    formulas = {"integral": exact.sl_integral(n, _R, norm, field=field)}
    if isinstance(formulas["integral"], exact.FrobeniusIntegral):
        formulas["integral"] = exact.meijer_g(n, _R, norm, field=field)
        formulas["expansion"] = exact.expansion(n, _R, norm, field=field)
    formulas["volume"] = formulas["integral"] * angular
    formulas["leading_term"] = exact.expansion(n, _R, norm, terms=1, field=field) * angular
    return formulas


def gl_formulas(n: int) -> dict[str, sp.Expr]:
    """Return the same for GL_n, in X = R1 R2."""
    growth = _X ** (n * n // 4) * sp.log(_X) ** (n % 2)
    integral, angular = exact.gl_integral(n, _X, 1), gl_angular_factor(n)
    return {
        "integral": integral,
        "volume": integral * angular,
        "leading_term": angular * exact.gl_leading_constant(n) * growth,
    }


def charpoly_numerators(family: Family) -> list[sp.Expr]:
    """Return the coefficients of `charpoly` from x^0 up, times their denominator, the last one."""
    transforms = enumerate(elementary_transforms(family))
    return [(-1) ** m * transform.formula(_R) for m, transform in transforms][::-1]
