"""A ball that holds the value of any SymPy expression, at FLINT's working precision."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager

import sympy as sp
from flint import arb, fmpq

from selbergvol._base.arguments import shown
from selbergvol._engine.expressions.ball_functions import FOREIGN_ERRORS, NAN, Ball, Number
from selbergvol._engine.expressions.constants import UndecidedError
from selbergvol._engine.expressions.walk import Value, Walk
from selbergvol.errors import AccuracyError, SelbergvolError


def enclose_complex(
    expression: sp.Expr,
    values: Mapping[sp.Symbol, Value] | None = None,
    *,
    estimated: set[str] | None = None,
) -> Ball:
    """Return a ball that holds an expression: an `arb` if it is provably real, else an `acb`.

    `values` gives a ball, an `fmpq` or a SymPy number for each symbol; with the last two, ties are
    decided exactly. Branches are SymPy's, and a ``Float`` is its binary value. The ball is wide or
    not finite where the precision decides nothing, and not finite where the value is undefined.

    A part with no proved bound raises `AccuracyError`, unless `estimated` is a set. Then its error
    is estimated, and its name is added to the set.
    A node with a method ``_ball_(enclose)`` encloses itself.
    """
    with own_errors(expression):
        return FullWalk(values or {}, estimated).ball(expression)


def enclose(expression: sp.Expr, values: Mapping[sp.Symbol, Value] | None = None) -> arb:
    """Return a ball that holds a real expression; a function that FLINT lacks is estimated."""
    if expression.is_Rational:
        return arb(fmpq(expression.p, expression.q))
    ball = enclose_complex(expression, values, estimated=set())
    if type(ball) is arb:
        return ball
    if ball.imag.contains(0):
        return NAN
    raise AccuracyError(f"{shown(expression)} cannot be evaluated as a real number")


@contextmanager
def own_errors(expression: object) -> Iterator[None]:
    """Turn a failure of SymPy, mpmath or FLINT on an expression into an `AccuracyError`."""
    try:
        yield
    except SelbergvolError:
        raise
    except RecursionError:
        raise AccuracyError("the expression is nested too deeply") from None
    except FOREIGN_ERRORS as error:
        reason = f"{type(error).__name__}: {' '.join(str(error).split())[:80]}"
        raise AccuracyError(f"{shown(expression)} cannot be evaluated ({reason})") from error


class FullWalk(Walk):
    """A walk that also takes what is defined by a limit: integrals, series and derivatives."""

    def _compound(self, node: sp.Expr) -> Number:
        if isinstance(node, sp.Sum | sp.Product) and not {sp.oo, -sp.oo} & {*node.args[-1]}:
            return super()._compound(node)
        if isinstance(node, sp.Integral | sp.Sum | sp.Product | sp.Limit | sp.Derivative):
            return self._by_limits(node)
        return super()._compound(node)

    def _beyond_flint(self, node: sp.Expr) -> Number:
        return self._by_limits(node) if isinstance(node, sp.hyper) else super()._beyond_flint(node)

    def _by_limits(self, node: sp.Expr) -> Number:
        # Most expressions need none of this, so it is loaded on first use.
        from selbergvol._engine.expressions.limiting import RULES

        try:
            return next(rule for kind, rule in RULES.items() if isinstance(node, kind))(node, self)
        except UndecidedError:
            return NAN
