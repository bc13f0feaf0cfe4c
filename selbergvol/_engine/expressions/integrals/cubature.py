"""Estimates of an integral in one to three dimensions, by product rules of rising order.

The rule is Gauss's where the integrand is finite on the boundary, and otherwise the trapezoid rule
after a double exponential substitution. Agreement of two rules alone would miss a narrow peak, so
the share that each part has in the integrand must be resolved by the rule too.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterator
from functools import cache
from time import thread_time
from typing import Any, TypeAlias

import sympy as sp
from flint import acb, arb, ctx, fmpq

from selbergvol._engine.expressions.ball_functions import Ball
from selbergvol._engine.expressions.compiled import Closure, Compiler
from selbergvol._engine.expressions.cuts import is_analytic
from selbergvol._engine.expressions.estimates import widened
from selbergvol._engine.expressions.extrapolation import named_bits
from selbergvol._engine.expressions.trees import (
    BRANCHING,
    infinity,
    is_binder,
    symbols_of,
    varying_parts,
)
from selbergvol._engine.expressions.walk import Walk
from selbergvol._engine.numbers.balls import square_about_zero, working_precision

#: A variable and its limits, which may hold the variables before it. Only oo and -oo are infinite.
Limit: TypeAlias = tuple[sp.Symbol, sp.Expr, sp.Expr]
Sums: TypeAlias = list[Any]

_SECONDS = 12.0
_SHARE_BITS = 7
_LEAST_BITS = 16
_MAX_HIDDEN_BITS = 7
_MAX_PRECISION_RATIO = 16


class NoEstimateError(Exception):
    """The rules do not converge, or give no ground to trust them."""


def cubature(integrand: sp.Expr, limits: list[Limit], walk: Walk, bits: int) -> Ball:
    """Return an estimate of an integral, good to `bits` if the limits on work allow."""
    variables = [limit[0] for limit in limits]
    for part in varying_parts(integrand, variables):
        # No share shows what happens inside another integral or sum.
        hidden = list(varying_parts(part, variables)) if is_binder(part) else []
        if hidden and (
            part.has(*BRANCHING) or named_bits(part, variables, walk, max) > _MAX_HIDDEN_BITS
        ):
            raise NoEstimateError
    is_dear = not is_analytic(integrand, walk, variables)
    with working_precision(max(ctx.prec, bits + 48 if is_dear else 4 * bits + 64)):
        rule = _ProductRule(integrand, limits, walk.again(), bits)
        if not is_dear and rule.is_regular():
            ball = rule.converged(rule.gauss, (4, 6, 9, 13, 19, 28, 42, 63, 94, 141))
            if ball is not None and ball.rad() < rule.mass * arb((1, -bits)):
                return ball
        ball = rule.converged(rule.trapezoid, (2, 3, 4, 6, 9, 13, 19, 28, 42, 63, 94, 141, 211))
    if ball is None or not ball.rad() <= rule.mass * arb((1, -_LEAST_BITS)):
        raise NoEstimateError
    return ball


class _ProductRule:
    """Sums over a grid: the integrand, its size, what is cut off, and the size times each share."""

    def __init__(self, integrand: sp.Expr, limits: list[Limit], walk: Walk, bits: int) -> None:
        self._variables = variables = [limit[0] for limit in limits]
        self._integrand, self._walk, self._bits = integrand, walk, bits
        compiled = Compiler(variables, walk)
        self._function = compiled(integrand)
        self._ends = [[x if infinity(x) else compiled(x) for x in ends] for _, *ends in limits]
        self._groups = [list(map(compiled, group)) for group in _rivals(integrand, variables)]
        #: By their innermost variable, the sums at whose zeros an argument may have a ridge.
        self._crossing: list[list[Closure]] = [[] for _ in variables]
        for part in _inner_sums(integrand, variables):
            level = max(i for i, x in enumerate(variables) if x in symbols_of(part))
            self._crossing[level].append(compiled(part))
        self._precise = cache(lambda _: Compiler(variables, walk.again())(integrand))
        self._with_shares = True
        whole = sp.Tuple(integrand, *(limit[1:] for limit in limits))
        #: The grid goes on to sizes of 2**reach at least, which is past every constant.
        self._reach = 8 + 4 * named_bits(whole, variables, walk, max)
        self._deadline = thread_time() + _SECONDS
        self._node, self._gauss_node = cache(self._trapezoid_node), cache(arb.legendre_p_root)
        self.mass = arb(0)

    def _point(self, values: tuple[acb, ...]) -> Any:
        return values if len(self._variables) > 1 else values[0] if values else None

    def is_regular(self) -> bool:
        """Return whether the range is finite, and the integrand analytic at its corners."""
        if any(isinstance(end, sp.Basic) for ends in self._ends for end in ends):
            return False
        checked = Compiler(self._variables, self._walk, checked=True)(self._integrand)
        blur = square_about_zero(arb((1, -self._bits)))
        for corner in itertools.product((0, 1), repeat=len(self._ends)):
            values: tuple[acb, ...] = ()
            for side, ends in zip(corner, self._ends, strict=True):
                values += (ends[side](self._point(values)),)
            if not checked(self._point(tuple(x + blur for x in values))).is_finite():
                return False
        return True

    def converged(self, line: Callable[..., Sums], orders: tuple[int, ...]) -> Ball | None:
        """Return the best estimate whose shares are resolved, if there is one."""
        best, before, resolved, cost = None, None, 0, 0.0
        for order in orders:
            started = thread_time()
            if started + cost * 1.5 ** len(self._ends) > self._deadline:
                break
            self._with_shares = resolved < 2
            sums = self._sums(line, order, ())
            cost, (total, self.mass, spill, *_) = thread_time() - started, sums
            if not total.is_finite():
                break
            if before and self._with_shares:
                gaps = (
                    abs(a - b) * 2**_SHARE_BITS <= abs(a)
                    for a, b in zip(sums[3:], before[3:], strict=True)
                )
                is_steady = abs(self.mass - before[1]) * 8 <= self.mass
                is_steady &= spill * 2**_LEAST_BITS <= self.mass
                resolved = resolved + 1 if is_steady and all(gaps) else 0
            if before and resolved:
                error = 4 * (abs(total - before[0]) + spill)
                best = widened(total, error, total.imag.is_zero())
                if resolved > 1 and error <= self.mass * arb((1, -self._bits)):
                    break
            before = sums
        return best

    def _sums(self, line: Callable[..., Sums], order: int, values: tuple[acb, ...]) -> Sums:
        point = self._point(values)
        if len(values) < len(self._ends):
            ends = [x if isinstance(x, sp.Basic) else x(point) for x in self._ends[len(values)]]
            return self._along(line, order, values, *ends)
        value, precision = self._function(point), ctx.prec
        while len(values) == 1 and value.rel_accuracy_bits() < self._bits + 8:
            if (precision := 2 * precision) > _MAX_PRECISION_RATIO * ctx.prec:
                break
            with working_precision(precision):
                value = self._precise(precision)(point.mid())
        sums = [value, size := abs(value).abs_upper(), 0]
        for group in self._groups if self._with_shares else ():
            parts = [abs(part(point)).abs_upper() ** 2 for part in group]
            whole = sum(parts)
            sums += [size * part / whole if whole > 0 else size for part in parts]
        return sums

    def _along(self, line: Callable[..., Sums], order: int, outer: Any, *ends: Any) -> Sums:
        """Return the sums along one line, counting a ridge between two nodes as cut off."""
        sizes: list[tuple[acb, arb]] = []

        def inner(x: acb) -> Sums:
            sums = self._sums(line, order, (*outer, x))
            sizes.append((x, sums[1]))
            return sums

        total = line(inner, *ends, order)
        nodes = sorted(sizes, key=lambda node: node[0].real.mid()) if self._with_shares else []
        for function in self._crossing[len(outer)]:
            signed = [(x, size, function(self._point((*outer, x))).real) for x, size in nodes]
            for (a, first, y), (b, second, z) in itertools.pairwise(signed):
                if y * z < 0 and (size := inner(a + (b - a) * y / (y - z))[1]) > 64 * (
                    first + second
                ):
                    total[2] += size * abs(b - a)
        return total

    def gauss(self, inner: Callable[[acb], Sums], lower: acb, upper: acb, order: int) -> Sums:
        """Return the sums along one line by Gauss's rule."""
        total: Sums = []
        half = (upper - lower) / 2
        for k in range(order):
            x, weight = self._gauss_node(order, k, weight=True)
            total = _added(total, inner(lower + half * (1 + x)), half * weight)
        return total

    def trapezoid(self, inner: Callable[[acb], Sums], lower: Any, upper: Any, order: int) -> Sums:
        """Return the sums along one line, outwards until the terms are negligible."""
        total: Sums = []
        for end, first, step in ((upper, 0, 1), (lower, -1, -1)):
            if isinstance(end, sp.Basic):
                least, most = self._reach, 8 * ctx.prec + 4 * self._reach
            else:  # The precision must tell a node from the end.
                least, most = min(self._reach, self._bits / 2), ctx.prec * (8 if end == 0 else 0.8)
            for k in itertools.count(first, step):
                depth, growth, weight = self._node(order, k)
                x, slope = _stretched(lower, upper, growth)
                term = _added([], inner(x), slope * weight)
                total = [a + b for a, b in zip(total, term, strict=True)] if total else term
                if not total[0].is_finite():
                    return total
                is_seen = depth > least and all(
                    a * 4**_SHARE_BITS <= b for a, b in zip(term[3:], total[3:], strict=True)
                )
                if is_seen and term[1] <= total[1] * arb((1, -self._bits - 4)):
                    break
                if depth * math.exp(1 / order) > most:
                    total[2] += term[1] * order * 4 if is_seen else total[1]
                    break
        return total

    def _trapezoid_node(self, order: int, k: int) -> tuple[float, arb, arb]:
        """Return |log2(g)|, g and the weight, for ``g = exp(pi sinh(t))`` at an unround t."""
        t = arb(k + fmpq(order, 127)) / order
        power = arb.pi() * t.sinh()
        return float(abs(power)) / math.log(2), power.exp(), arb.pi() * t.cosh() / order


def _added(total: Sums, sums: Sums, weight: acb) -> Sums:
    size = abs(weight)
    terms = [sums[0] * weight, *(x * size for x in sums[1:])]
    return [a + b for a, b in zip(total, terms, strict=True)] if total else terms


def _stretched(lower: Any, upper: Any, growth: arb) -> tuple[acb, acb]:
    """Return x, and its derivative with respect to the logarithm of `growth`."""
    signs = [int(sp.sign(end)) if isinstance(end, sp.Basic) else 0 for end in (lower, upper)]
    if not any(signs):
        share = 1 / (1 + growth)
        x = (
            upper - (upper - lower) * share
            if growth > 1
            else lower + (upper - lower) * growth * share
        )
        return x, (upper - lower) * growth * share * share
    root = growth.sqrt()
    if all(signs):
        return acb(signs[1] * (root - 1 / root)), acb(signs[1] * (root + 1 / root) / 2)
    if signs[1]:
        return lower + signs[1] * root, acb(signs[1] * root / 2)
    return upper + signs[0] / root, acb(-signs[0] / root / 2)


def _inner_sums(node: sp.Basic, variables: list[sp.Symbol], is_inner: bool = False) -> set[sp.Expr]:
    """Return the sums that stand inside a call or an exponent."""
    if is_binder(node) or symbols_of(node).isdisjoint(variables):
        return set()
    parts = (
        _inner_sums(
            x, variables, is_inner or isinstance(node, sp.Function) or (node.is_Pow and i > 0)
        )
        for i, x in enumerate(node.args)
    )
    return {node}.union(*parts) if node.is_Add and is_inner else set().union(*parts)


def _rivals(integrand: sp.Expr, variables: list[sp.Symbol]) -> Iterator[tuple[sp.Expr, ...]]:
    """Yield the terms of each sum that is no polynomial, and each argument of a call beside 1."""

    def is_plain(node: sp.Expr) -> bool:
        return all(
            x.is_Symbol
            or x.is_Add
            or x.is_Mul
            or (x.is_Pow and x.exp.is_Rational and 0 < x.exp < 9)
            for x in varying_parts(node, variables)
        )

    seen = set()
    waiting = [integrand]
    while waiting:
        node = waiting.pop()
        if node in seen or is_binder(node) or is_plain(node):
            continue
        seen.add(node)
        waiting += node.args
        if node.is_Add:
            yield node.args
        elif not (node.is_Mul or isinstance(node, sp.Tuple)):
            parts = node.args[1:] if node.is_Pow else node.args
            varying = (x for x in parts if isinstance(x, sp.Expr) and symbols_of(x) & {*variables})
            yield from ((x, sp.S.One) for x in varying if not x.is_Symbol)
