"""A ball that holds the value of any SymPy expression, at FLINT's working precision."""

from __future__ import annotations

import operator
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import reduce
from typing import Any

import sympy as sp
from flint import acb, arb, fmpq

from selbergvol._base.arguments import shown
from selbergvol._engine.expressions import mellin_barnes
from selbergvol._engine.expressions.ball_functions import (
    CONSTANTS,
    FUNCTIONS,
    NAN,
    Ball,
    NotInFlintError,
    Number,
    as_ball,
    as_integer,
    exact_bits,
    hypergeometric,
    is_finite,
    power,
)
from selbergvol._engine.expressions.ball_integrals import Integrand
from selbergvol._engine.expressions.ball_series import converges, extrapolated, hypergeometric_tail
from selbergvol._engine.expressions.estimates import estimate
from selbergvol.errors import AccuracyError

MAX_TERMS = 200_000
_FIRST_TERMS = 16

_ARITHMETIC = frozenset((sp.Add, sp.Mul, sp.Pow))
_ORDERS = {
    "<": (operator.lt, operator.ge),
    "<=": (operator.le, operator.gt),
    ">": (operator.gt, operator.le),
    ">=": (operator.ge, operator.lt),
    "==": (operator.eq, operator.ne),
    "!=": (operator.ne, operator.eq),
}


def enclose_complex(
    expression: sp.Expr,
    values: Mapping[sp.Symbol, Number] | None = None,
    *,
    estimated: set[str] | None = None,
) -> Ball:
    """Return a ball that holds an expression: an `arb` if it is provably real, else an `acb`.

    `values` gives an `arb`, an `acb` or an `fmpq` for each symbol; with `fmpq`, ties are decided
    exactly. Branches are SymPy's, and a ``Float`` is its binary value. The ball is wide or not
    finite where the precision decides nothing, and not finite where the value is undefined.

    A function that FLINT lacks raises `AccuracyError`, unless `estimated` is a set. Then its error
    is estimated from SymPy's ``evalf`` at two precisions, and its name is added to the set.
    A node with a method ``_ball_(enclose)`` encloses itself.
    """
    return _Walk(values or {}, estimated, [MAX_TERMS]).ball(expression)


def enclose(expression: sp.Expr, values: Mapping[sp.Symbol, Number] | None = None) -> arb:
    """Return a ball that holds a real expression; a function that FLINT lacks is estimated."""
    if expression.is_Rational:
        return arb(fmpq(expression.p, expression.q))
    ball = enclose_complex(expression, values, estimated=set())
    if type(ball) is arb:
        return ball
    if ball.imag.contains(0):
        return NAN
    raise AccuracyError(f"{shown(expression)} cannot be evaluated as a real number")


class _Walk:
    """The values of the subexpressions at one point, each found once."""

    def __init__(
        self, values: Mapping[sp.Symbol, Number], estimated: set[str] | None, terms_left: list[int]
    ) -> None:
        self.values, self.estimated, self.terms_left = values, estimated, terms_left
        self.known: dict[sp.Basic, Number] = dict(values)
        self.exact_bits = exact_bits()

    def ball(self, node: sp.Expr) -> Ball:
        return as_ball(self.number(node))

    def number(self, node: sp.Expr) -> Number:
        if node.is_Rational:
            return fmpq(node.p) if node.q == 1 else fmpq(node.p, node.q)
        value = self.known.get(node)
        if value is None:
            try:
                value = self._computed(node)
            except NotInFlintError:
                value = self._estimated(node)
            self.known[node] = value
        if type(value) is acb:
            return NAN if not value.is_finite() else value.real if value.imag.is_zero() else value
        return value

    def _computed(self, node: sp.Expr) -> Number:
        kind = node.func
        if kind not in _ARITHMETIC and hasattr(kind, "_ball_"):
            return node._ball_(self.ball)
        if node.is_Add or node.is_Mul:
            return self._folded(operator.add if node.is_Add else operator.mul, node.args)
        if node.is_Pow:
            if node.exp.is_Number and node.exp < 0 and self._is_pole(node.base):
                return fmpq(0)
            return power(self.number(node.base), self.number(node.exp))
        if kind in FUNCTIONS:
            arguments = list(map(self.number, node.args))
            if kind is sp.log and len(arguments) == 2:
                return FUNCTIONS[kind](arguments[0]) / FUNCTIONS[kind](arguments[1])
            value = FUNCTIONS[kind](*arguments) if all(map(is_finite, arguments)) else NAN
            whole = as_integer(value)  # log(1) must not make a rational sum inexact.
            return value if whole is None else fmpq(whole)
        if node.is_Float:
            negative, mantissa, exponent, _ = node._mpf_
            binary = arb((-int(mantissa) if negative else int(mantissa), int(exponent)))
            return binary.fmpq() if abs(exponent) <= self.exact_bits else binary
        if node in CONSTANTS:
            return CONSTANTS[node]()
        return self._compound(node)

    def _is_pole(self, node: sp.Expr) -> bool:
        """Return whether this is gamma or zeta at a pole, whose reciprocal SymPy takes for 0."""
        if node.func not in (sp.gamma, sp.zeta):
            return False
        n = as_integer(self.number(node.args[0]))
        return n is not None and (n == 1 if node.func is sp.zeta else n <= 0)

    def _compound(self, node: sp.Expr) -> Number:
        if isinstance(node, sp.Piecewise):
            return self._piecewise(node)
        if isinstance(node, sp.Sum) and len(node.limits) == 1 and node.limits[0][2] is sp.oo:
            return self._series(node)
        if isinstance(node, sp.Sum | sp.Product):
            return self._repeated(node)
        if isinstance(node, sp.Integral):
            return self._integral(node)
        for kind, rule in mellin_barnes.NODES.items():
            if isinstance(node, kind):
                return rule(node, self.number)
        if isinstance(node, sp.hyper):
            above, below = (list(map(self.number, row)) for row in (node.ap, node.bq))
            return hypergeometric(above, below, self.number(node.argument))
        if node.is_Symbol:
            raise AccuracyError(f"the symbol {shown(node)} has no value")
        raise NotInFlintError

    def _with(self, symbol: sp.Symbol, value: Number) -> _Walk:
        return _Walk({**self.values, symbol: value}, self.estimated, self.terms_left)

    def _folded(self, operation: Callable[[Any, Any], Any], parts: Any) -> Number:
        total, *others = map(self.number, parts)
        for value in others:
            total = operation(total, value)
            if type(total) is fmpq:
                total = self._bounded(total)
        return total

    def _bounded(self, x: Number) -> Number:
        return arb(x) if type(x) is fmpq and x.height_bits() > self.exact_bits else x

    def _estimated(self, node: sp.Expr) -> Number:
        self._allow_estimate(node)
        return estimate(node, self.values)

    def _allow_estimate(self, node: sp.Expr) -> None:
        name = type(node).__name__
        if self.estimated is None:
            raise AccuracyError(f"{name} has no proved enclosure, in {shown(node)}")
        self.estimated.add(name)

    def _integral(self, node: sp.Integral) -> Number:
        if [len(limit) for limit in node.limits] != [3]:
            raise AccuracyError(f"{shown(node)} is not a single definite integral; try its doit()")
        variable, *limits = node.limits[0]
        integrand = Integrand(node.function, variable, lambda x: self._with(variable, x).ball)
        start, stop = map(self.ball, limits)
        value = integrand.proved(start, stop)
        if value is None:
            self._allow_estimate(node)
            return integrand.improper(start, stop)
        return value

    def _piecewise(self, node: sp.Piecewise) -> Number:
        """Return the union of the branches that may apply."""
        candidates = []
        for branch, condition in node.args:
            holds = self._truth(condition)
            if holds is not False:
                candidates.append(self.number(branch))
            if holds:
                break
        else:
            return NAN
        if len(candidates) == 1:
            return candidates[0]
        return reduce(acb.union, map(acb, candidates))

    def _truth(self, condition: sp.Basic) -> bool | None:
        """Return whether a condition holds, or None if the precision does not decide it."""
        if condition in (sp.true, sp.false):
            return bool(condition)
        if condition.is_Relational:
            left, right = self.number(condition.lhs), self.number(condition.rhs)
            if acb in (type(left), type(right)) and condition.rel_op not in ("==", "!="):
                return None
            holds, fails = _ORDERS[condition.rel_op]
            return True if holds(left, right) else False if fails(left, right) else None
        if isinstance(condition, sp.Not):
            inner = self._truth(condition.args[0])
            return None if inner is None else not inner
        if isinstance(condition, sp.And | sp.Or):
            parts, decisive = list(map(self._truth, condition.args)), isinstance(condition, sp.Or)
            return decisive if decisive in parts else None if None in parts else not decisive
        if isinstance(condition, sp.ITE | sp.Xor | sp.Implies | sp.Equivalent):
            return self._truth(condition.to_nnf(simplify=False))
        raise NotInFlintError

    def _repeated(self, node: sp.Sum | sp.Product) -> Number:
        """Return a finite sum or product; reversed limits follow Karr, as in SymPy."""
        *inner, (index, lower, upper) = node.limits
        if lower.is_infinite or upper.is_infinite:
            raise NotInFlintError
        term = node.func(node.function, *inner) if inner else node.function
        first = self.number(lower)
        span = self.number(upper) - first + 1
        count = as_integer(span)
        if count is None:
            return NAN
        self.terms_left[0] -= abs(count)
        if self.terms_left[0] < 0:
            raise AccuracyError(f"{shown(node)} is past the limit of {MAX_TERMS} terms")
        is_sum = isinstance(node, sp.Sum)
        total = fmpq(0 if is_sum else 1)
        for step in range(min(count, 0), max(count, 0)):
            value = self._with(index, first + step).number(term)
            total = self._bounded(total + value if is_sum else total * value)
        return total if count >= 0 else -total if is_sum else power(total, fmpq(-1))

    def _series(self, node: sp.Sum) -> Number:
        term, (index, lower, _) = node.function, node.limits[0]
        if lower.is_infinite:
            raise AccuracyError(f"{shown(node)} has two infinite ends; split it in two")
        start = self.number(lower)

        def term_at(k: int) -> Ball:
            return self._with(index, start + k).ball(term)

        if form := hypergeometric_tail(term, index, lower + _FIRST_TERMS):
            above, below = (list(map(self.number, row)) for row in form[:2])
            # At a pole of the ratio of terms, the series would end too soon.
            if not any(acb(b).contains_integer() and not acb(b).real > 0 for b in below):
                *first, leading = map(term_at, range(_FIRST_TERMS + 1))
                if leading.is_zero():
                    return sum(first)
                if not converges(above, below, z := self.number(form[2])):
                    raise AccuracyError(f"{shown(node)} is not seen to converge")
                with suppress(NotInFlintError):
                    return sum(first) + leading * hypergeometric(above, below, z)
        self._allow_estimate(node)
        if (value := extrapolated(term_at)) is None:
            raise AccuracyError(f"{shown(node)} is not seen to converge")
        return value
