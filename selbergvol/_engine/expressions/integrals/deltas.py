"""What a ``DiracDelta`` adds to an integral."""

from __future__ import annotations

from collections.abc import Iterator

import sympy as sp

from selbergvol._base.arguments import shown
from selbergvol._engine.expressions.ball_functions import Ball
from selbergvol._engine.expressions.constants import Constant, applied, are_equal
from selbergvol._engine.expressions.ends.expansion import Expansion
from selbergvol._engine.expressions.ends.monomials import NoBoundError
from selbergvol._engine.expressions.integrals.intervals import CrowdedError, Interval
from selbergvol._engine.expressions.linear_forms import linear
from selbergvol._engine.expressions.trees import inert, symbols_of, times
from selbergvol.errors import AccuracyError


def deltas(
    node: sp.Expr, variables: list[sp.Symbol], whole: sp.Expr
) -> Iterator[tuple[sp.Expr, sp.Expr]]:
    """Yield each delta of the variables, with its coefficient. An error names `whole`."""
    having = [x for x in node.args if x.has(sp.DiracDelta) and symbols_of(x) & {*variables}]
    if node.func is sp.DiracDelta and symbols_of(node) & {*variables} and not having:
        yield node, sp.S.One
    elif node.is_Add or (node.is_Mul and len(having) == 1):
        others = [x for x in node.args if x not in having] if node.is_Mul else []
        for part in having:
            yield from ((delta, times(c, *others)) for delta, c in deltas(part, variables, whole))
    elif having:
        raise AccuracyError(f"{shown(whole)} is not linear in its DiracDelta")


def mass(delta: sp.Expr, coefficient: sp.Expr, interval: Interval) -> Ball:
    """Return the integral of a delta. Each side of a zero gives half, as in SymPy at a limit."""
    argument, order = delta.args[0], int(delta.args[1]) if len(delta.args) > 1 else 0
    if order and not linear(argument, interval.variable, interval.walk):
        raise AccuracyError(f"the derivative {shown(delta)} needs a linear argument")

    def beside(germs: Expansion) -> list[Constant]:
        """Return the slope of the argument and the Taylor coefficients, or nothing at no zero."""
        if germs.end.is_far or germs.zone.scale.growth(germs(argument).factored()[1]) >= 0:
            return []
        return [germs.taylor(argument, 1)[1], *germs.taylor(coefficient, order)]

    try:
        parts = [part for part, _ in interval.formulas(inert(sp.sign, argument))]
        sides = [part.approach(side).settled(beside) for part in parts for side in (0, 1)]
        inner = zip(sides[1::2], sides[2::2], strict=False)
        # At a limit the range is a step, so the factor must vanish to the order of the derivative.
        outer = [c for side in (sides[0], sides[-1]) for c in side[1:-1]]
        is_smooth = all(are_equal(*pair) for pair in inner) and all(c.is_zero() for c in outer)
        if not is_smooth or any(side and not side[0].sign() for side in sides):
            raise NoBoundError
    except (NoBoundError, CrowdedError):
        raise AccuracyError(
            f"{shown(delta)} needs finitely many simple zeros, and a smooth factor there"
        ) from None
    halves = (x[-1] * (-x[0]) ** -order / (x[0] * (2 * x[0].sign())) for x in sides if x)
    return (sum(halves, Constant(0)) * applied(sp.gamma, Constant(order + 1))).ball
