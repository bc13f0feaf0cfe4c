"""Replace the branches of an expression by the one formula that it follows on a region."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any, Self

import sympy as sp
from flint import acb

from selbergvol._base.arguments import shown
from selbergvol._engine.expressions.ball_functions import NotInFlintError
from selbergvol._engine.expressions.constants import UndecidedError
from selbergvol._engine.expressions.cuts import cuts_of
from selbergvol._engine.expressions.trees import (
    cases,
    definition,
    inert,
    is_binder,
    minus,
    over,
    peeled,
    plus,
    rebuilt,
    substituted,
    symbols_of,
    times,
)
from selbergvol._engine.expressions.walk import Walk, holds_at_sign, truth
from selbergvol.errors import AccuracyError

_MAX_PIECES = 5000
_MAX_TERMS_WRITTEN_OUT = 2000


def _gamma_poles(*arguments: sp.Expr) -> list[sp.Expr]:
    return [inert(sp.Pow, inert(sp.gamma, z), -1) for z in arguments]


# What vanishes at the poles of a function, in terms of its arguments.
_POLES: dict[Any, Callable[..., list[sp.Expr]]] = {
    **dict.fromkeys((sp.tan, sp.sec), lambda z: [inert(sp.cos, z)]),
    **dict.fromkeys((sp.cot, sp.csc), lambda z: [inert(sp.sin, z)]),
    **dict.fromkeys((sp.coth, sp.csch), lambda z: [z]),
    **dict.fromkeys((sp.gamma, sp.beta), _gamma_poles),
    **dict.fromkeys((sp.harmonic, sp.binomial, sp.ff), lambda z, *_: _gamma_poles(plus(z, 1))),
    sp.polygamma: lambda _, z: _gamma_poles(z),
    sp.rf: lambda x, k: _gamma_poles(plus(x, k)),
    sp.zeta: lambda z: [minus(z, 1)],
}


def _asin(z: sp.Expr) -> sp.Expr:
    root = inert(sp.Pow, times(minus(1, z), plus(1, z)), sp.S.Half)
    return times(-sp.I, inert(sp.log, plus(times(sp.I, z), root)))


def _acosh(z: sp.Expr) -> sp.Expr:
    far = plus(inert(sp.acosh, times(-1, z)), sp.I * sp.pi)
    return cases((times(sp.I, inert(sp.acos, z)), inert(sp.Gt, z, -1)), (far, sp.true))


# Each function on the part of the real line that is its cut, in terms of values off the cuts.
_ON_CUT: dict[Any, Callable[..., sp.Expr]] = {
    sp.log: lambda z: plus(inert(sp.log, times(-1, z)), sp.I * sp.pi),
    sp.Pow: lambda z, a: times(
        inert(sp.exp, times(sp.I, sp.pi, a)), inert(sp.Pow, times(-1, z), a)
    ),
    sp.Ei: lambda z: times(-1, inert(sp.expint, 1, times(-1, z))),
    sp.asin: _asin,
    sp.acos: lambda z: minus(sp.pi / 2, _asin(z)),
    sp.acosh: _acosh,
    sp.atanh: lambda z: over(minus(inert(sp.log, plus(1, z)), inert(sp.log, minus(1, z))), 2),
}


class SplitError(Exception):
    """A function changes sign on a region, but not on these parts of it."""

    def __init__(self, parts: list[Any]) -> None:
        self.parts = parts


class NoZerosError(Exception):
    """The zeros of a function cannot be found."""


class Region:
    """An interval or a cell. A subclass finds the zeros of a function on it."""

    def __init__(self, variables: list[sp.Symbol], walk: Walk, cleared: dict[sp.Expr, bool]):
        self.variables, self.walk = variables, walk
        #: For each function whose zeros were sought, whether it is proved to have none inside.
        self.cleared = {function: True for function in cleared if cleared[function]}
        self._formulas: dict[sp.Basic, sp.Expr] = {}
        self._complex: set[sp.Basic] = set()

    def inside(self) -> Walk:
        """Return the walk at an unremarkable point of the region."""
        raise NotImplementedError

    def clear(self, function: sp.Expr) -> None:
        """Raise `SplitError` if a real function has isolated zeros inside, or `NoZerosError`."""
        raise NotImplementedError

    def steps(self, z: sp.Expr, level: int) -> list[sp.Expr]:
        """Return functions that vanish where ``floor(z)`` leaves a level."""
        return [minus(z, level), minus(z, level + 1)]

    def formulas(self, expression: sp.Basic) -> Iterator[tuple[Self, Any]]:
        """Yield the parts of the region, each with the formula that holds inside it."""
        waiting = [self]
        for _ in range(_MAX_PIECES):
            region = waiting.pop()
            try:
                formula = region.formula(expression)
            except SplitError as split:
                waiting += reversed(split.parts)
                continue
            yield region, formula
            if not waiting:
                return
        raise AccuracyError(f"{shown(expression)} is past the limit of {_MAX_PIECES} pieces")

    def is_real(self, formula: sp.Expr) -> bool:
        """Return whether a result of `formula` is real throughout."""
        if symbols_of(formula).isdisjoint(self.variables):
            return type(self.walk.number(formula)) is not acb
        return formula not in self._complex

    def sign(self, function: sp.Expr, *, is_needed: bool = True) -> int | None:
        """Return the sign of a formula inside, or None if it is not known and not needed."""
        if not self.is_real(function):
            if is_needed:
                raise AccuracyError(f"{shown(function)} is not real, so it has no sign")
            self._cleared(times(function, inert(sp.conjugate, function)))
            return None
        if symbols_of(function).isdisjoint(self.variables):
            return self.walk.constant(function).sign() if is_needed else None
        if not all([self._cleared(factor) for factor in self._factors(function)]):  # noqa: C419
            if is_needed:
                raise AccuracyError(f"the zeros of {shown(function)} cannot be found")
            return None
        value = self.inside().ball(function).real
        if value.contains(0) and not self.inside().is_zero(function):
            raise UndecidedError
        return 1 if value > 0 else -1 if value < 0 else 0

    def _factors(self, function: sp.Expr) -> Iterator[sp.Expr]:
        if symbols_of(function).isdisjoint(self.variables) or function.func is sp.exp:
            return
        if function.is_Pow and function.base.func is sp.gamma:
            yield function
        elif function.is_Mul or (function.is_Pow and self.is_real(function.base)):
            for part in function.args[: None if function.is_Mul else 1]:
                yield from self._factors(part)
        else:
            yield function

    def _cleared(self, function: sp.Expr) -> bool:
        if function not in self.cleared:
            try:
                self.clear(function)
                self.cleared[function] = True
            except NoZerosError:
                self.cleared[function] = False
        return self.cleared[function]

    def formula(self, node: sp.Basic) -> Any:
        """Return an expression without its branches. It has no known singular point inside."""
        if node.is_Symbol or symbols_of(node).isdisjoint(self.variables):
            return node
        if node not in self._formulas:
            self._formulas[node] = self._resolved(node)
        return self._formulas[node]

    def _resolved(self, node: Any) -> Any:
        kind = node.func
        if (simpler := definition(node)) is not None:
            return self.formula(simpler)
        if kind is sp.atan2:
            z = plus(node.args[1], times(sp.I, node.args[0]))
            if all(self.is_real(self.formula(part)) for part in node.args):
                return self.formula(inert(sp.arg, z))
        if kind is sp.Piecewise:
            return self._branch(node)
        if (written := self._written_out(node)) is not None:
            return self.formula(written)
        if is_binder(node):
            return self._opaque(node)
        node = rebuilt(node, map(self.formula, node.args))
        if kind in (sp.Abs, sp.sign, sp.floor, sp.DiracDelta):
            return self._chosen(node, node.args[0])
        if kind is sp.Mul and any(map(self._is_zero, node.args)):
            return sp.S.Zero
        if kind is sp.Tuple:
            return self._marked(node, all(map(self.is_real, node.args)))
        return self._smooth(node)

    def _is_zero(self, node: sp.Expr) -> bool:
        return symbols_of(node).isdisjoint(self.variables) and bool(self.walk.number(node) == 0)

    def _branch(self, node: sp.Piecewise) -> sp.Expr:
        def holds(relation: sp.Rel) -> bool:
            sign = self.sign(self.formula(minus(relation.lhs, relation.rhs)))
            return holds_at_sign(relation, sign or 0)

        try:
            return self.formula(next(x for x, condition in node.args if truth(condition, holds)))
        except (StopIteration, NotInFlintError):
            raise AccuracyError(f"{shown(node)} has no value on a part of the range") from None

    def _written_out(self, node: sp.Expr) -> sp.Expr | None:
        """Return a short sum or product with all its terms."""
        if not isinstance(node, sp.Sum | sp.Product):
            return None
        term, index, lower, upper = peeled(node)
        lower, upper = ends = sp.Tuple(self.formula(lower), self.formula(upper))
        is_fixed = symbols_of(ends).isdisjoint(self.variables) and not ends.has(sp.oo, -sp.oo)
        count = self.walk.integer(plus(minus(upper, lower), 1)) if is_fixed else None
        if count is None or not 0 <= count <= _MAX_TERMS_WRITTEN_OUT:
            return None
        first = self.walk.integer(lower)
        places = (plus(lower, j) if first is None else sp.Integer(first + j) for j in range(count))
        terms = [substituted(term, {index: place}) for place in places]
        return plus(*terms, sp.S.Zero) if isinstance(node, sp.Sum) else times(*terms)

    def _chosen(self, node: sp.Expr, z: sp.Expr) -> sp.Expr:
        if symbols_of(z).isdisjoint(self.variables):
            return node
        if node.func is sp.floor:
            if (level := self.inside().integer(node)) is None:
                raise UndecidedError
            for function in self.steps(z, level):
                self.sign(self._marked(function, self.is_real(z)))
            return sp.Integer(level)
        if node.func is sp.DiracDelta:
            return sp.S.Zero if self.sign(z) else sp.nan
        if self.is_real(z):
            sign = self.sign(z)
            return sp.Integer(sign) if node.func is sp.sign else times(sign, z) if sign != 1 else z
        square = times(z, inert(sp.conjugate, z))
        self._cleared(square)
        size = inert(sp.Pow, square, sp.S.Half)
        return size if node.func is sp.Abs else self._marked(over(z, size), False)

    def _smooth(self, node: sp.Expr) -> sp.Expr:
        """Return a call, with the region cut at its singular points."""
        kind, last = node.func, node.args[-1]
        if (cuts := cuts_of(node, self.walk, self.variables)) is None:
            return self._opaque(node)
        is_real = all(map(self.is_real, node.args))
        if kind is sp.Pow and self._is_zero(node.base):
            return sp.S.Zero if self.sign(last) == 1 else sp.nan
        if kind is sp.Pow and symbols_of(node.base).isdisjoint(self.variables):
            return self._marked(node, is_real and bool(self.walk.ball(node.base) > 0))
        if kind is sp.Pow and not cuts and self.walk.ball(last) < 0:
            self.sign(node.base, is_needed=False)
        for function in _POLES[kind](*node.args) if kind in _POLES else ():
            self.sign(self._marked(function, is_real), is_needed=False)
        if is_real and not cuts and len(node.args) > 1 and isinstance(node, sp.Function):
            is_real = type(self.inside().number(node)) is not acb  # A constant may be on the cut.
        for cut in cuts:
            sign = self.sign(self.formula(cut), is_needed=False)
            if sign == -1 and kind in _ON_CUT:
                return self.formula(_ON_CUT[kind](*node.args))
            if sign == 0 and kind is sp.Pow and self.inside().ball(last).real > 0:
                self.sign(last)
                return sp.S.Zero
            is_real &= sign == 1
        return self._marked(node, is_real or kind in (sp.re, sp.im))

    def _opaque(self, node: sp.Expr) -> sp.Expr:
        """Return a call whose cuts are not known, with the region cut at its likely ones."""
        if not is_binder(node) and isinstance(z := node.args[-1], sp.Expr):
            places = [z, minus(z, 1), plus(z, 1)]
            if profile := getattr(node, "_profile_", None):
                places = [minus(inert(sp.Pow, node.args[1], 2), profile.edge_square)]
            for place in places:
                self.sign(self.formula(place), is_needed=False)
        return self._marked(node, type(self.inside().number(node)) is not acb)

    def _marked(self, formula: sp.Expr, is_real: bool) -> sp.Expr:
        if not is_real:
            self._complex.add(formula)
        return formula
