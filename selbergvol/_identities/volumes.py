"""What the package's own integrals imply for the domain: a least radius and a largest N."""

from __future__ import annotations

import sympy as sp
from sympy.core.symbol import Str

from selbergvol._family import FIELD_OF_BETA, Family
from selbergvol._identities.sides import Sides
from selbergvol.exact import FrobeniusIntegral


def _waiting_for_a_size(sides: Sides) -> list[sp.Function]:
    """Return each integral or volume of a symbolic N; its arguments are N, R, norm, k, beta."""
    return [
        function
        for function in sides.parts(sp.Function)
        if len(function.args) > 2 and isinstance(function.args[2], Str)
    ]


def vanishes_inside(function: sp.meijerg) -> bool:
    """Return whether a G-function is zero in the unit disc, as (2.20) and (2.33) are."""
    return not function.bm and len(function.ap) == len(function.bq)


def with_empty_balls(sides: Sides) -> Sides:
    """Spell out where a G-function is zero, so that the search visits both of its branches."""
    functions = filter(vanishes_inside, sides.parts(sp.meijerg))
    return sides.replaced({g: sp.Piecewise((0, abs(g.argument) < 1), (g, True)) for g in functions})


def edges(sides: Sides, radius: sp.Symbol) -> list[sp.Expr]:
    """Return, for each integral, the value of a symbol below which its ball is empty."""
    pairs = [(f.args[1], sp.sqrt(f.args[0])) for f in sides.parts(FrobeniusIntegral)]
    pairs += [(g.argument, sp.S.One) for g in sides.parts(sp.meijerg) if vanishes_inside(g)]
    for n, argument, norm, *_ in (integral.args for integral in _waiting_for_a_size(sides)):
        pairs.append((argument, sp.sqrt(Family(n, norm.name).least_square_radius)))
    found = []
    for argument, edge in pairs:
        factor, power = argument.as_coeff_exponent(radius)
        if power.is_positive and factor.is_number and factor.is_positive:
            found.append((edge / factor) ** (1 / power))
    return found


def size_range(sides: Sides, symbol: sp.Symbol) -> tuple[sp.Expr, sp.Expr] | None:
    """Return the least and the greatest value at which every integral in a symbol can be had."""
    ends = []
    for integral in _waiting_for_a_size(sides):
        offset, rest = integral.args[0].as_coeff_Add()
        slope = rest / symbol
        if slope.is_Integer and slope > 0:
            beta = integral.args[4] if len(integral.args) > 4 else 1
            family = Family(1, integral.args[2].name, FIELD_OF_BETA[beta])
            ends.append([(n - offset) / slope for n in (1, family.max_n)])
    return (max(low for low, _ in ends), min(high for _, high in ends)) if ends else None


def size_symbols(sides: Sides) -> list[sp.Symbol]:
    """Return the symbols that count terms or rows, and so must be integers."""
    repeated = (part for side in sides for part in side.atoms(sp.Sum, sp.Product))
    counts = [last - first for part in repeated for _, first, last in part.limits]
    counts += [integral.args[0] for integral in _waiting_for_a_size(sides)]
    return [symbol for symbol in sides.symbols if any(count.has(symbol) for count in counts)]
