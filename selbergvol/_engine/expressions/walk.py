"""The values of the parts of a SymPy expression at one point, at FLINT's working precision."""

from __future__ import annotations

import operator
from collections.abc import Callable, Mapping
from functools import reduce
from typing import Any, Self, TypeAlias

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
from selbergvol._engine.expressions.constants import Constant, exact_form, is_tight
from selbergvol._engine.expressions.estimates import estimate
from selbergvol._engine.expressions.polynomial_roots import polynomial_root
from selbergvol._engine.expressions.trees import (
    SEQUENCES,
    STEPS,
    definition,
    minus,
    peeled,
    plus,
    symbols_of,
)
from selbergvol._engine.expressions.zero_test import reduces_to_zero
from selbergvol.errors import AccuracyError

#: A symbol's value. With a SymPy number, a `Constant` or an `fmpq`, ties are decided exactly.
Value: TypeAlias = Number | Constant | sp.Expr

MAX_TERMS = 200_000

_ARITHMETIC = frozenset((sp.Add, sp.Mul, sp.Pow))
_ORDERS = {
    "<": (operator.lt, operator.ge),
    "<=": (operator.le, operator.gt),
    ">": (operator.gt, operator.le),
    ">=": (operator.ge, operator.lt),
    "==": (operator.eq, operator.ne),
    "!=": (operator.ne, operator.eq),
}
# These follow another formula where an argument is an integer.
_SPECIAL_AT_INTEGERS = frozenset(
    (sp.floor, sp.ceiling, sp.frac, sp.sign, sp.Heaviside, sp.binomial, sp.rf, sp.ff)
)
_BY_DEFINITION = frozenset((sp.KroneckerDelta, sp.Mod, *SEQUENCES))
_POLES: dict[Any, Callable[[int], bool]] = {
    sp.gamma: lambda n: n <= 0,
    sp.factorial: lambda n: n < 0,
    sp.zeta: lambda n: n == 1,
}


class Walk:
    """The values of the subexpressions at one point, each found once.

    The names of the parts whose error is only estimated are added to `estimated`. If that is None,
    such a part raises `AccuracyError`.
    """

    def __init__(self, values: Mapping[sp.Symbol, Value], estimated: set[str] | None) -> None:
        self.values, self.estimated = values, estimated
        self._terms_left = [MAX_TERMS]
        self._outer: tuple[Walk, sp.Symbol] | None = None
        self._known: dict[sp.Basic, Number] = {}
        self._exact: dict[tuple[sp.Basic, bool], sp.Expr] = {}

    def at(self, symbol: sp.Symbol, value: Value) -> Self:
        """Return the walk in which one symbol has another value."""
        walk = type(self)({**self.values, symbol: value}, self.estimated)
        walk._terms_left, walk._outer = self._terms_left, (self, symbol)
        return walk

    def again(self) -> Self:
        """Return the same walk with nothing remembered, for use at another precision."""
        return type(self)(self.values, self.estimated)

    def allow_estimate(self, node: sp.Expr) -> None:
        """Record that the error of this node is only estimated."""
        name = type(node).__name__
        if self.estimated is None:
            raise AccuracyError(f"{name} has no proved enclosure, in {shown(node)}")
        self.estimated.add(name)

    def ball(self, node: sp.Expr) -> Ball:
        """Return a ball that holds a node."""
        return as_ball(self.number(node))

    def constant(self, node: sp.Expr) -> Constant:
        """Return a node's value, with its exact form."""
        return Constant(self.number(node), self.exact, node)

    def number(self, node: sp.Expr) -> Number:
        """Return a node's value, which is exact while that is cheap."""
        if node.is_Rational:
            return fmpq(node.p) if node.q == 1 else fmpq(node.p, node.q)
        value = self._known.get(node)
        if value is None:
            if self._outer and self._outer[1] not in symbols_of(node):
                return self._outer[0].number(node)
            try:
                value = self._computed(node)
            except NotInFlintError:
                value = self._beyond_flint(node)
            if type(value) is acb:
                is_real = value.imag.is_zero()
                value = NAN if not value.is_finite() else value.real if is_real else value
            self._known[node] = value
        return value

    def is_zero(self, node: sp.Expr) -> bool:
        """Return whether algebra proves a node to be 0, for all values of the symbols or here."""
        return any(reduces_to_zero(self.exact(node, generic)) for generic in (True, False))

    def exact(self, node: sp.Expr, generic: bool = False) -> sp.Expr:
        """Return a node's value for SymPy's algebra, with a symbol for what that must not touch.

        Every branch is chosen here. With `generic`, the free symbols are replaced by plain ones,
        since their values need not obey the assumptions of the user's.
        """
        if self._outer and self._outer[1] not in symbols_of(node):
            return self._outer[0].exact(node, generic)
        if (node, generic) not in self._exact:
            self._exact[node, generic] = self._exactly(node, generic)
        return self._exact[node, generic]

    def _exactly(self, node: sp.Expr, generic: bool) -> sp.Expr:
        value, kind = self.number(node), node.func
        if node.is_Symbol and generic:
            return sp.Dummy()
        if node.is_Symbol and isinstance(given := self.values[node], Constant | sp.Expr):
            return given.exact() if isinstance(given, Constant) else Walk({}, set()).exact(given)
        if node in CONSTANTS:
            return node
        if type(value) is fmpq and not (generic and symbols_of(node)):
            return Constant(value).exact()
        if node.is_Piecewise and len(branches := self._branches(node)) == 1:
            return self.exact(branches[0], generic)
        if kind in _ARITHMETIC or (kind in FUNCTIONS and kind not in STEPS):
            build = exact_form(kind, value, list(map(self.number, node.args)))
            return build(*(self.exact(part, generic) for part in node.args))
        return Constant(value).exact()

    def _computed(self, node: sp.Expr) -> Number:
        kind = node.func
        if kind not in _ARITHMETIC and hasattr(kind, "_ball_"):
            return node._ball_(self.ball)
        if node.is_Add or node.is_Mul:
            return self._folded(operator.add if node.is_Add else operator.mul, node.args)
        if node.is_Pow:
            if node.exp.is_Number and node.exp < 0 and self._is_pole(node.base):
                return fmpq(0)
            base = self.number(node.base) if node.exp.is_Integer else self._at_cut(node.base)
            return power(base, self.number(node.exp))
        if kind is sp.Mod and acb in (type(self.number(part)) for part in node.args):
            return NAN
        is_defined = kind in _BY_DEFINITION or (kind is sp.log and len(node.args) == 2)
        if is_defined and (simpler := definition(node)) is not None:
            return self.number(simpler)
        if kind in FUNCTIONS:
            read = self._snapped if kind in _SPECIAL_AT_INTEGERS else self.number
            arguments = list(map(self._at_cut if kind in (sp.log, sp.arg) else read, node.args))
            value = FUNCTIONS[kind](*arguments) if all(map(is_finite, arguments)) else NAN
            whole = as_integer(value)  # log(1) must not make a rational sum inexact.
            return value if whole is None else fmpq(whole)
        if node.is_Float:
            negative, mantissa, exponent, _ = node._mpf_
            binary = arb((-int(mantissa) if negative else int(mantissa), int(exponent)))
            return binary.fmpq() if abs(exponent) <= exact_bits() else binary
        if node.is_Symbol:
            return self._given(node)
        if node in CONSTANTS:
            return CONSTANTS[node]()
        return self._compound(node)

    def _given(self, symbol: sp.Symbol) -> Number:
        if symbol not in self.values:
            raise AccuracyError(f"the symbol {shown(symbol)} has no value")
        value = self.values[symbol]
        if isinstance(value, sp.Expr):
            return type(self)({}, self.estimated).number(value)
        return value.value if isinstance(value, Constant) else value

    def _snapped(self, node: sp.Expr) -> Number:
        """Return a node's value, as an integer if it is one."""
        whole = self.integer(node)
        return self.number(node) if whole is None else fmpq(whole)

    def integer(self, node: sp.Expr) -> int | None:
        """Return the integer that a node is proved to be, if any."""
        value = self.number(node)
        if type(value) is fmpq or value.is_exact() or not is_tight(value):
            return as_integer(value)
        n = value.unique_fmpz()
        return int(n) if n is not None and self.is_zero(minus(node, int(n))) else None

    def _at_cut(self, node: sp.Expr) -> Number:
        """Return a node's value, as a real number if it lies on the negative axis."""
        z = self.number(node)
        is_near = type(z) is acb and z.real < 0 and z.imag.contains(0) and is_tight(z.imag)
        return z.real if is_near and self.constant(node).imag().is_zero() else z

    def _is_pole(self, node: sp.Expr) -> bool:
        """Return whether this is a function at a pole, whose reciprocal SymPy takes for 0."""
        n = self.integer(node.args[0]) if node.func in _POLES else None
        return n is not None and _POLES[node.func](n)

    def _compound(self, node: sp.Expr) -> Number:
        if isinstance(node, sp.Piecewise):
            first, *others = list(map(self.number, self._branches(node)))
            return reduce(acb.union, map(acb, others), acb(first)) if others else first
        if isinstance(node, sp.Sum | sp.Product):
            return self._repeated(node)
        if isinstance(node, sp.Subs):
            pairs = [(x, self.constant(value)) for x, value in zip(*node.args[1:], strict=True)]
            return reduce(lambda walk, pair: walk.at(*pair), pairs, self).number(node.args[0])
        if isinstance(node, sp.meijerg):
            return mellin_barnes.meijer_function(node, self.number)
        if isinstance(node, sp.InverseMellinTransform):
            return mellin_barnes.inverse_transform(node, self.number)
        if isinstance(node, sp.CRootOf):
            return polynomial_root(node)
        if isinstance(node, sp.hyper):
            above, below = (list(map(self._snapped, row)) for row in node.args[:2])
            return hypergeometric(above, below, self.number(node.argument))
        raise NotInFlintError

    def _beyond_flint(self, node: sp.Expr) -> Number:
        self.allow_estimate(node)
        return estimate(node, self.number)

    def _folded(self, operation: Callable[[Any, Any], Any], parts: Any) -> Number:
        total, *others = map(self.number, parts)
        for value in others:
            total = operation(total, value)
            if type(total) is fmpq:
                total = _bounded(total)
        return total

    def _branches(self, node: sp.Piecewise) -> list[sp.Expr]:
        """Return the branches that may apply."""
        candidates = []
        for branch, condition in node.args:
            holds = self.truth(condition)
            if holds is not False:
                candidates.append(branch)
            if holds:
                return candidates
        return [sp.nan]

    def truth(self, condition: sp.Basic) -> bool | None:
        """Return whether a condition holds, or None if the precision does not decide it."""
        return truth(condition, self._holds)

    def _holds(self, relation: sp.Rel) -> bool | None:
        left, right = self.number(relation.lhs), self.number(relation.rhs)
        holds, fails = _ORDERS[relation.rel_op]
        if acb in (type(left), type(right)) and relation.rel_op not in ("==", "!="):
            if not (acb(left).imag.contains(0) and acb(right).imag.contains(0)):
                raise AccuracyError(f"a side of {shown(relation)} is not real, so it has no order")
            return None
        if holds(left, right) or fails(left, right):
            return bool(holds(left, right))
        is_tie = is_tight(left - right) and self.is_zero(minus(relation.lhs, relation.rhs))
        return bool(holds(0, 0)) if is_tie else None

    def _repeated(self, node: sp.Sum | sp.Product) -> Number:
        """Return a finite sum or product; reversed limits follow Karr, as in SymPy."""
        term, index, lower, upper = peeled(node)
        count = self.integer(plus(minus(upper, lower), 1))
        if count is None:
            return NAN
        self._terms_left[0] -= abs(count)
        if self._terms_left[0] < 0:
            raise AccuracyError(f"{shown(node)} is past the limit of {MAX_TERMS} terms")
        is_sum, first = isinstance(node, sp.Sum), self._snapped(lower)
        total = fmpq(0 if is_sum else 1)
        for step in range(min(count, 0), max(count, 0)):
            value = self.at(index, first + step).number(term)
            total = _bounded(total + value if is_sum else total * value)
        return total if count >= 0 else -total if is_sum else power(total, fmpq(-1))


def truth(condition: sp.Basic, holds: Callable[[sp.Rel], bool | None]) -> bool | None:
    """Return whether a condition holds, given that of its relations; None stands for unknown."""
    if condition is sp.true or condition is sp.false:
        return bool(condition)
    if condition.is_Relational:
        return holds(condition)
    if isinstance(condition, sp.Not):
        inner = truth(condition.args[0], holds)
        return None if inner is None else not inner
    if isinstance(condition, sp.And | sp.Or):
        parts, decisive = [truth(x, holds) for x in condition.args], isinstance(condition, sp.Or)
        return decisive if decisive in parts else None if None in parts else not decisive
    if isinstance(condition, sp.ITE | sp.Xor | sp.Implies | sp.Equivalent):
        return truth(condition.to_nnf(simplify=False), holds)
    raise NotInFlintError


def holds_at_sign(relation: sp.Rel, sign: int) -> bool:
    """Return whether a relation holds where its left side less its right has this sign."""
    return bool(_ORDERS[relation.rel_op][0](sign, 0))


def _bounded(x: Number) -> Number:
    is_long = type(x) is fmpq and (bits := x.height_bits()) > 4096 and bits > exact_bits()
    return arb(x) if is_long else x
