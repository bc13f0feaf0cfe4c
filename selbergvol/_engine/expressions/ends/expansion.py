"""The germ of a SymPy expression at an end, and the search for a zone on which it holds."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterator
from functools import lru_cache, reduce
from time import thread_time
from typing import Any, NamedTuple, TypeVar

import sympy as sp
from flint import acb, arb, ctx, fmpq

from selbergvol._engine.expressions.ball_functions import FUNCTIONS, NotInFlintError, is_finite
from selbergvol._engine.expressions.compiled import Compiler
from selbergvol._engine.expressions.constants import Constant, UndecidedError, applied
from selbergvol._engine.expressions.ends.functions import Rules
from selbergvol._engine.expressions.ends.germs import Germ, Zone, power_series, series
from selbergvol._engine.expressions.ends.monomials import (
    NoBoundError,
    OscillationError,
    Scale,
    TooCoarseError,
    TooNearError,
)
from selbergvol._engine.expressions.trees import definition, inert, minus, symbols_of
from selbergvol._engine.expressions.walk import Walk, holds_at_sign, truth
from selbergvol._engine.numbers.balls import square_about_zero

T = TypeVar("T")

LEAST_X = 4
_FIRST_ORDER, _MAX_ORDER_TO_SETTLE = 3, 100
_SECONDS = 3.0
_MAX_LOG_X = 40_000
_MAX_TAYLOR_TERMS = 5
_RADII = 2.0**-2, 2.0**-6, 2.0**-16  # Of the discs for Cauchy's estimate.
_ARGUMENTS = sp.symbols("z:4", cls=sp.Dummy)
_WAVES = {sp.floor: 1, **dict.fromkeys((sp.sin, sp.cos, sp.tan, sp.cot, sp.sec, sp.csc), 2 * sp.pi)}


class NotSmoothError(NoBoundError):
    """A function is shown to have no Taylor polynomial of some order."""


class End(NamedTuple):
    """The variable is ``offset + step * X`` if `is_far`, and otherwise ``offset + step / X``."""

    variable: sp.Symbol
    offset: Constant
    step: int
    is_far: bool
    #: Expressions that are known to be 0 at the offset, which may have no closed form.
    vanishing: frozenset[sp.Expr] = frozenset()

    def at(self, x: Any) -> Any:
        """Return the variable at some X."""
        return self.step * (x if self.is_far else 1 / x) + self.offset.value

    def exactly_at(self, x: arb) -> Constant:
        """Return the variable at the centre of a ball of X."""
        exact = x.mid().fmpq()
        return self.offset + self.step * (exact if self.is_far else 1 / exact)


class Expansion:
    """The germs of expressions on one zone."""

    def __init__(self, end: End, zone: Zone, walk: Walk) -> None:
        self.end, self.zone, self.walk = end, zone, walk
        x = zone.germ(1, zone.scale.x)
        self.germs: dict[sp.Basic, Germ] = {
            end.variable: (x if end.is_far else 1 / x) * end.step + end.offset
        }
        #: The arguments of periodic functions that grow, with their periods.
        self.waves: dict[sp.Expr, sp.Expr] = {}
        self._rules = Rules(self.call)
        self._table = self._rules.table()

    def __call__(self, node: sp.Expr) -> Germ:
        if node not in self.germs:
            germ = self._computed(node)
            if node in self.end.vanishing:
                germ = germ.split()[2]
            self.germs[node] = germ
        return self.germs[node]

    def _computed(self, node: sp.Expr) -> Germ:
        kind = node.func
        if self.end.variable not in symbols_of(node):
            return self.zone.germ(self.walk.constant(node))
        if node.is_Add or node.is_Mul:
            return reduce(operator.add if node.is_Add else operator.mul, map(self, node.args))
        if node.is_Pow:
            base: Any = definition(node.base) if node.base.func is sp.factorial else node.base
            if base.func is sp.gamma and node.exp.is_Integer and node.exp < 0:
                return self._rules.gamma(self(base.args[0]), -1) ** int(-node.exp)
            return self(base) ** self(node.exp)
        if (simpler := definition(node)) is not None:
            return self(simpler)
        if kind is sp.Piecewise:
            return self._piecewise(node.args)
        if kind is sp.hyper and self.end.variable not in symbols_of(sp.Tuple(*node.args[:2])):
            above, below = (list(map(self.walk.constant, row)) for row in node.args[:2])
            if (z := self(node.args[2])).growth() < 0:
                return series(above, below, z)
        if kind not in FUNCTIONS:
            raise NoBoundError
        arguments = list(map(self, node.args))
        if kind in _WAVES and arguments[0].growth() > 0:
            self.waves[node.args[0]] = sp.S(_WAVES[kind])
        return self.call(kind, *arguments)

    def call(self, kind: Any, *arguments: Germ, is_regular: bool = False) -> Germ:
        """Return the germ of a function of germs; with `is_regular`, by Taylor's series alone."""
        constants = [z.as_constant() for z in arguments]
        if None not in constants:
            try:
                return self.zone.germ(applied(kind, *filter(None, constants)))
            except NotInFlintError:
                raise NoBoundError from None
        if kind in _STEPS:
            return _STEPS[kind](arguments[0])
        rule = None if is_regular else self._table.get(kind)
        germ = (rule and rule(*arguments)) or self._taylor(kind, constants[:-1], arguments[-1])
        # No rule holds across a branch point, so a function that is real at X0 stays so.
        if germ.is_real or not all(z.is_real for z in arguments):
            return germ
        try:
            value = FUNCTIONS[kind](*(acb(z.centre()).real for z in arguments))
        except NotInFlintError:
            return germ
        return germ.as_real(is_finite(value) and acb(value).imag.is_zero())

    def _taylor(self, kind: Any, parameters: list[Constant | None], z: Germ) -> Germ:
        """Return Taylor's series in the last argument, with Cauchy's bound on the remainder."""
        growing, centre, rest = z.split()
        if None in parameters or growing or rest.growth() > 0:
            raise NoBoundError
        *symbols, variable = _ARGUMENTS[: len(parameters) + 1]
        walk = self.walk
        for symbol, value in zip(symbols, parameters, strict=True):
            walk = walk.at(symbol, value)
        function = Compiler([variable], walk, checked=True)(inert(kind, *symbols, variable))
        least = 4 * rest.peak()
        radii = [r for r in (abs(centre.ball).lower() / 4, *map(arb, _RADII)) if r > least]
        discs = [
            (r, function(centre.value + square_about_zero(r)).abs_upper()) for r in (*radii, least)
        ]
        if not (discs := [(r, bound) for r, bound in discs if bound.is_finite()]):
            is_analytic = function(
                centre.value + square_about_zero(arb((1, -ctx.prec // 2)))
            ).is_finite()
            raise TooNearError if is_analytic and rest.growth() < 0 else NoBoundError
        walk, coefficients = walk.at(variable, centre), []
        for j in range(min(self.zone.order, _MAX_TAYLOR_TERMS)):
            term = _taylor_term(kind, len(symbols), j)
            if term is None or not is_finite((c := walk.constant(term)).value):
                break
            coefficients.append(c)
        tail = min((2 * bound / r ** len(coefficients)).upper() for r, bound in discs)
        return power_series(coefficients, tail, rest)

    def _piecewise(self, pairs: tuple[Any, ...]) -> Germ:
        if not pairs:
            raise NoBoundError
        (branch, condition), others = pairs[0], pairs[1:]
        try:
            holds = truth(condition, self._holds)
        except NotInFlintError:
            raise NoBoundError from None
        if holds is not None:
            return self(branch) if holds else self._piecewise(others)
        first, second = self(branch), self._piecewise(others)
        return (first + second) / 2 + _either_way((first - second) / 2)

    def _holds(self, relation: sp.Rel) -> bool | None:
        difference = self(minus(relation.lhs, relation.rhs))
        try:
            if difference.is_real:
                return holds_at_sign(relation, difference.sign())
        except OscillationError:
            return None
        raise NoBoundError

    def taylor(self, node: sp.Expr, order: int) -> list[Constant]:
        """Return the coefficients of the powers 0 to `order` of the distance from a finite end."""
        scale = self.zone.scale
        germ = self(node) * self.zone.germ(1, scale.x) ** order
        growing, constant, rest = germ.split()
        if germ.remainder and scale.growth(germ.remainder[1]) >= 0:
            raise TooCoarseError
        by_degree = {scale.degree(m) or -1: c for m, c in growing.items()} | {0: constant}
        if rest.growth() >= 0 or not by_degree.keys() <= set(range(order + 1)):
            raise NotSmoothError
        return [by_degree.get(order - j, Constant(0)) * self.end.step**j for j in range(order + 1)]

    def check_settled(self) -> None:
        """Raise unless the leading terms of every part outweigh the rest, and change monotonely."""
        scale = self.zone.scale
        for germ in self.germs.values():
            if not germ.is_zero():
                radius, top = germ.size()
                leading = sum(abs(c.ball) for m, c in germ.terms.items() if m.modulus is top)
                if germ.remainder and germ.remainder[1] is top:
                    leading += germ.remainder[0]
                if not radius < 2 * leading:
                    raise TooNearError
                self.zone.peak(top if scale.growth(top) <= 0 else scale.over(scale.one, top))


@lru_cache(maxsize=256)
def _taylor_term(kind: Any, count: int, j: int) -> sp.Expr | None:
    """Return the j-th derivative in the last argument over j!, if FLINT has all its functions."""
    if not j:
        return kind(*_ARGUMENTS[: count + 1])
    before = _taylor_term(kind, count, j - 1)
    term = sp.nan if before is None else before.diff(_ARGUMENTS[count]) / j
    is_known = all(x.func in FUNCTIONS for x in term.atoms(sp.Function, sp.Derivative))
    return term if is_known else None


def _either_way(z: Germ) -> Germ:
    return z.zone.swing(z.size(), z.is_real)


def _abs(z: Germ) -> Germ:
    if not z.is_real:
        return ((z * z.conjugate()).as_real() ** fmpq(1, 2)).as_real()
    try:
        return z * z.sign()
    except OscillationError:
        radius, m = z.size()
        half = z.zone.germ(Constant((radius / 2).upper().fmpq()), m)
        return half + _either_way(half)


def _sign(z: Germ) -> Germ:
    try:
        return z.zone.germ(z.sign()) if z.is_real else z / _abs(z)
    except OscillationError:
        return z.zone.swing((arb(1), z.zone.scale.one), z.is_real)


def _delta(z: Germ) -> Germ:
    if not (z.is_real and z.sign()):
        raise NoBoundError
    return z * 0


def _floor(z: Germ) -> Germ:
    if not z.is_real:
        raise NoBoundError
    zone, (growing, constant, rest) = z.zone, z.split()
    is_whole = all(
        zone.scale.is_discrete and zone.scale.degree(m) and c.integer() for m, c in growing.items()
    )
    if not is_whole or rest.growth() >= 0:
        return z - fmpq(1, 2) + _either_way(zone.germ(fmpq(1, 2)))
    if (level := constant.integer()) is not None:
        level -= rest.sign() < 0
    elif (level := applied(sp.floor, constant).integer()) is None:
        raise UndecidedError
    gaps = [gap for gap in (constant - level, -constant + (level + 1)) if gap.sign()]
    if not all(rest.peak() < gap.ball for gap in gaps):
        raise TooNearError
    return Germ(zone, growing, (), True) + level


_STEPS: dict[Any, Callable[[Germ], Germ]] = {
    sp.Abs: _abs,
    sp.sign: _sign,
    sp.floor: _floor,
    sp.DiracDelta: _delta,
}


class Approach:
    """The search for a zone, from X = `start` outwards, and for enough terms."""

    def __init__(self, end: End, scale: Scale, walk: Walk, start: arb, limit: Any = None) -> None:
        self.end, self.scale, self.walk, self.limit = end, scale, walk, limit
        self.x, self.order = start.max(arb(LEAST_X)).upper().ceil(), _FIRST_ORDER
        self._first = self.x
        self._last: Expansion | None = None

    def _expansion(self) -> Expansion:
        if not (self._last and self._last.zone.x is self.x and self._last.zone.order == self.order):
            self._last = Expansion(self.end, Zone(self.scale, self.x, self.order), self.walk)
        return self._last

    def settled(self, work: Callable[[Expansion], T]) -> T:
        """Return what `work` makes of the first expansion that suffices for it."""
        deadline = thread_time() + _SECONDS
        while thread_time() < deadline:
            try:
                return work(self._expansion())
            except TooNearError:
                if not self.advance():
                    raise
            except TooCoarseError:
                if self.order > _MAX_ORDER_TO_SETTLE:
                    raise
                self.order *= 2
        raise NoBoundError

    def advance(self) -> bool:
        """Move the zone outwards, if it may go further."""
        x = next(self.places(self.x))
        if x.log() > _MAX_LOG_X or (self.limit is not None and x > self.limit):
            return False
        self.x = x
        return True

    def places(self, x: arb) -> Iterator[arb]:
        """Yield whole values of X beyond x: by doubling at first, and then far more quickly."""
        while True:
            factor = 2 if self.scale.is_discrete else (x / self._first).root(3).max(arb(2))
            x = (x * factor).upper().ceil().mid()
            yield x
