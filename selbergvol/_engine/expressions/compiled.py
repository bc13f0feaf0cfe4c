"""An expression as nested closures on complex balls, which can check that it is analytic."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, TypeAlias

import sympy as sp
from flint import acb, arb, ctx, fmpq

from selbergvol._engine.expressions.ball_functions import (
    FUNCTIONS,
    NAN,
    NotInFlintError,
    Number,
    as_integer,
    hypergeometric,
)
from selbergvol._engine.expressions.cuts import cuts_of
from selbergvol._engine.expressions.trees import (
    inert,
    symbols_of,
)
from selbergvol._engine.expressions.walk import Walk
from selbergvol._engine.numbers.balls import (
    log2_size,
    square_about_zero,
    working_precision,
)

Closure: TypeAlias = Callable[[Any], acb]

UNKNOWN = acb(NAN, NAN)
_MAX_NODES_ON_CIRCLE = 512

_ELEMENTARY = {
    getattr(sp, name): getattr(acb, name)
    for name in "exp log sin cos tan cot sec csc sinh cosh tanh coth sech csch atan sinc".split()  # noqa: SIM905
}
_STEEP = sp.exp, sp.cosh, sp.sinh


class Compiler:
    """Turns expressions in some variables into functions of a ball, or of a tuple of balls.

    With `checked`, a value is finite only if the expression is analytic on the whole ball, and
    serves as a bound. ``conjugate`` is continued analytically from the real line.
    """

    def __init__(self, variables: list[sp.Symbol], walk: Walk, *, checked: bool = False) -> None:
        self._variables, self._walk, self._checked = variables, walk, checked
        self._leaves: Mapping[sp.Symbol, Closure] = (
            {variables[0]: _same}
            if len(variables) == 1
            else {x: operator.itemgetter(i) for i, x in enumerate(variables)}
        )
        self._done: dict[sp.Expr, Closure] = dict(self._leaves)
        self._sharp: dict[sp.Expr, Closure] = {}

    def __call__(self, node: sp.Expr) -> Closure:
        if node not in self._done:
            self._done[node] = self._compiled(node)
        return self._done[node]

    def _is_constant(self, node: sp.Expr) -> bool:
        return symbols_of(node).isdisjoint(self._variables)

    def _compiled(self, node: sp.Expr) -> Closure:
        if self._is_constant(node):
            value = acb(self._walk.number(node))
            return lambda _: value
        if node.is_Add or node.is_Mul:
            return self._folded(node)
        if (cuts := cuts_of(node, self._walk, self._variables)) is None:
            return (lambda _: UNKNOWN) if self._checked else self._walked(node)
        if node.func in (sp.conjugate, sp.re, sp.im):
            return self._reflected(node)
        function = self._power(node) if node.is_Pow else self._call(node)
        if (
            node.func in (sp.Pow, sp.log)
            and node.args[0].has(*_STEEP)
            and not (self._checked and cuts)
        ):
            function = self._or_bound(function, node)
        if not (self._checked and cuts):
            return function
        cut = self.sharp(cuts[0])
        return lambda z: function(z) if _is_off_cut(cut(z)) else UNKNOWN

    def _folded(self, node: sp.Expr) -> Closure:
        fixed, varying = sp.sift(node.args, self._is_constant, binary=True)
        total = _combined(list(map(self, varying)), is_sum=node.is_Add)
        if not fixed:
            return total
        c = acb(self._walk.number(inert(node.func, *fixed)))
        return (lambda z: total(z) + c) if node.is_Add else (lambda z: total(z) * c)

    def _power(self, node: sp.Pow) -> Closure:
        exponent: Any = self._walk.number(node.exp) if self._is_constant(node.exp) else None
        n = None if exponent is None else self._walk.integer(node.exp)
        base, varying = self(node.base) if n and n > 0 else self.sharp(node.base), self(node.exp)
        if n is not None and n < 0 and node.base.func is sp.gamma:
            inner = self(node.base.args[0])
            return lambda z: inner(z).rgamma() ** -n
        if n is not None:  # The reciprocal of a ball is tighter than that of its power.
            return (lambda z: (1 / base(z)) ** -n) if n < 0 else (lambda z: base(z) ** n)
        if type(exponent) is fmpq and exponent.q == 2:
            root, p = acb.sqrt if exponent > 0 else acb.rsqrt, abs(exponent.p)
            return lambda z: root(base(z)) ** p
        if self._is_constant(node.base):
            rate = acb(self._walk.number(node.base)).log()
            return lambda z: (rate * varying(z)).exp()
        return lambda z: base(z) ** varying(z)

    def _call(self, node: sp.Expr) -> Closure:
        kind = node.func
        if kind in _ELEMENTARY or kind is sp.asinh:
            method = _ELEMENTARY.get(kind, _asinh)
            inner = (self.sharp if kind is sp.log else self)(node.args[0])
            return lambda z: method(w) if (w := inner(z)).is_finite() else UNKNOWN
        function, parts = FUNCTIONS.get(kind), node.args
        if kind is sp.hyper:
            above, below = (list(map(self._walk.number, row)) for row in node.args[:2])
            function, parts = partial(hypergeometric, above, below), node.args[2:]
        arguments = list(map(self._as_number, parts))

        def call(z: Any) -> acb:
            values = [argument(z) for argument in arguments]
            is_finite = all(acb(value).is_finite() for value in values)
            return acb(function(*values)) if is_finite and function else UNKNOWN

        return call

    def _or_bound(self, function: Closure, node: sp.Expr) -> Closure:
        """Fall back on a bound for a power or a logarithm, since a wide ball of exp holds 0."""
        if node.is_Pow and not self._is_constant(node.exp):
            return function
        sizes, a = self._sizes(node.args[0]), self._walk.ball(node.exp if node.is_Pow else sp.S.One)

        def bounded(z: Any) -> acb:
            if (value := function(z)).is_finite() or not (ends := sizes(z))[0] > 0:
                return value
            if node.is_Pow:
                bound = ends[bool(a.real > 0)] ** a.real * (4 * abs(a.imag)).exp()
            else:
                bound = abs(ends[0].log()) + abs(ends[1].log()) + 4
            return square_about_zero(bound) if not a.real.contains(0) else value

        return bounded

    def _sizes(self, node: sp.Expr) -> Callable[[Any], tuple[arb, arb]]:
        """Return what bounds the modulus from below and above, however far apart the two are."""
        kind, whole = node.func, self(node)
        if self._is_constant(node) or not node.has(*_STEEP):
            kind = None
        elif kind in _STEEP:
            inner = self(node.args[0])
        elif node.is_Add or node.is_Mul:
            parts = list(map(self._sizes, node.args))
        elif node.is_Pow and node.exp.is_Integer and node.exp > 0:
            kind, parts = sp.Mul, [self._sizes(node.base)] * min(int(node.exp), 64)
            kind = kind if node.exp <= 64 else None

        def sizes(z: Any) -> tuple[arb, arb]:
            if kind in _STEEP and (w := inner(z)).is_finite():
                if kind is sp.exp:
                    return w.real.lower().exp().lower(), w.real.upper().exp().upper()
                return w.real.abs_lower().sinh().lower(), w.real.abs_upper().cosh().upper()
            if kind is sp.Add or kind is sp.Mul:
                lows, highs = zip(*(part(z) for part in parts), strict=True)
                if kind is sp.Mul:
                    return arb(math.prod(lows)).abs_lower(), arb(math.prod(highs)).abs_upper()
                gaps = (low - sum(highs[:i] + highs[i + 1 :]) for i, low in enumerate(lows))
                return max(arb(0), *(gap.lower() for gap in gaps)), arb(sum(highs)).abs_upper()
            value = whole(z)
            return (value.abs_lower(), value.abs_upper()) if value.is_finite() else (arb(0), NAN)

        return sizes

    def _as_number(self, node: sp.Expr) -> Callable[[Any], Number]:
        if self._is_constant(node):
            value = self._walk.number(node)
            return lambda _: value
        inner = self(node)
        return lambda z: _narrowed(inner(z))

    def _reflected(self, node: sp.Expr) -> Closure:
        inner, kind = self(node.args[0]), node.func

        def function(z: Any) -> acb:
            value = inner(z)
            image = z.conjugate() if type(z) is acb else tuple(x.conjugate() for x in z)
            mirror = (inner(image) if self._checked else value).conjugate()
            if kind is sp.conjugate:
                return mirror
            if type(z) is acb and not (self._checked or z.imag.is_zero()):
                return UNKNOWN
            if not self._checked:
                return acb(value.real if kind is sp.re else value.imag)
            return (value + mirror) / 2 if kind is sp.re else (value - mirror) / acb(0, 2)

        return function

    def _walked(self, node: sp.Expr) -> Closure:
        def function(z: Any) -> acb:
            walk = self._walk
            for x, leaf in self._leaves.items():
                walk = walk.at(x, _narrowed(leaf(z)))
            try:
                return acb(walk.number(node))
            except NotInFlintError:
                return UNKNOWN

        return function

    def sharp(self, node: sp.Expr) -> Closure:
        """Compile a denominator or the like, whose ball must exclude 0 however its terms cancel."""
        if not (self._checked and len(self._variables) == 1) or self._is_constant(node):
            return self(node)
        if node.is_Mul:
            return _combined(list(map(self.sharp, node.args)), is_sum=False)
        if node.is_Pow and node.exp.is_Integer and node.exp > 0:
            base, n = self.sharp(node.base), int(node.exp)
            return lambda z: base(z) ** n
        inner = self(node)
        if not node.is_Add or all(x.is_Symbol or self._is_constant(x) for x in node.args):
            return inner

        @_with_last_value  # A call asks for it twice: for its cut, and for its value.
        def function(z: acb) -> acb:
            return _by_taylor(inner, z, w) if (w := inner(z)).contains(0) else w

        return self._sharp.setdefault(node, function)


def _combined(parts: list[Closure], *, is_sum: bool) -> Closure:
    """Return a sum or a product, nested by halves so that a long one stays shallow."""
    if not (half := len(parts) // 2):
        return parts[0]
    f, g = (_combined(some, is_sum=is_sum) for some in (parts[:half], parts[half:]))
    return (lambda z: f(z) + g(z)) if is_sum else (lambda z: f(z) * g(z))


def _same(z: acb) -> acb:
    return z


def _with_last_value(function: Closure) -> Closure:
    last = UNKNOWN, UNKNOWN

    def remembering(z: acb) -> acb:
        nonlocal last
        if z is not last[0]:
            last = z, function(z)
        return last[1]

    return remembering


def _narrowed(z: acb) -> Number:
    if not z.imag.is_zero():
        return z
    return z.real if (n := as_integer(z.real)) is None else fmpq(n)


def _is_off_cut(z: acb) -> bool:
    return bool(z.is_finite() and (z.real > 0 or not z.imag.contains(0)))


def _asinh(z: acb) -> acb:
    """Return asinh; FLINT's is not finite on many a harmless ball."""
    value = z.asinh()
    if value.is_finite() or z.real.contains(0):
        return value
    return z.csgn() * (z.csgn() * z * (1 + (1 + (1 / z) ** 2).sqrt())).log()


def _by_taylor(function: Closure, z: acb, crude: acb) -> acb:
    """Enclose a sum that cancels by its Taylor series about the centre of `z`.

    The coefficients come from values on a circle, and Cauchy's estimate on a circle three times as
    large bounds their aliases and the tail.
    """
    centre, radius = z.mid(), z.rad()
    size = function(centre).abs_lower()
    if not (crude.is_finite() and size > 0 and crude.rad() > 2 * size):
        return crude
    bound = function(centre + square_about_zero(3 * radius)).abs_upper()
    if not bound.is_finite():
        return crude
    count = 2 ** math.ceil(math.log2(max(log2_size(bound / size) + 6, 4) / 1.58))
    if count > _MAX_NODES_ON_CIRCLE or count > 2 * ctx.prec:
        return crude
    with working_precision(ctx.prec + 8):
        turns = (acb(fmpq(2 * k, count)).exp_pi_i() for k in range(count))
        mean, *others = acb.dft([function(centre + radius * turn) for turn in turns])
    margin = sum(map(abs, others)) / count + 3 * bound / arb(3) ** count
    return mean / count + square_about_zero(margin)
