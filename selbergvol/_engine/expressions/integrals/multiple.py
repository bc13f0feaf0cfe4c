"""Multiple integrals: split into cells at the corners, then integrated exactly as far as may be."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

import sympy as sp
from flint import arb, fmpq

from selbergvol._base.arguments import shown
from selbergvol._engine.expressions.ball_functions import NAN, Ball, DivergenceError
from selbergvol._engine.expressions.budget import within
from selbergvol._engine.expressions.constants import Constant, UndecidedError, is_tight
from selbergvol._engine.expressions.ends.monomials import Scale
from selbergvol._engine.expressions.integrals.cubature import Limit, NoEstimateError, cubature
from selbergvol._engine.expressions.integrals.deltas import deltas
from selbergvol._engine.expressions.integrals.intervals import CrowdedError, Interval, Point
from selbergvol._engine.expressions.integrals.regions import NoZerosError, Region, SplitError
from selbergvol._engine.expressions.trees import (
    inert,
    infinity,
    minus,
    over,
    substituted,
    symbols_of,
    times,
)
from selbergvol._engine.expressions.walk import Walk
from selbergvol.errors import AccuracyError

_MAX_ESTIMATED_DIMENSION = 3
_SECONDS_TO_INTEGRATE = 5.0
_SHARES = [fmpq(k, 10007) for k in (4657, 3821, 5779, 2957, 6491)]


def point_of(limit: sp.Expr, walk: Walk) -> Point:
    """Return a limit of integration that is real or infinite."""
    return Point(Constant(0) if infinity(limit) else walk.constant(limit), infinity(limit))


def _evaluated(node: sp.Basic) -> sp.Expr:
    """Let SymPy evaluate a tree. Its symbols assume nothing, so that every rule is safe."""
    return node.func(*map(_evaluated, node.args)) if node.args and symbols_of(node) else node


class Cell(Region):
    """The points whose coordinates lie between limits that depend on the ones before."""

    def __init__(self, limits: list[Limit], walk: Walk, cleared: dict[sp.Expr, bool]) -> None:
        super().__init__([limit[0] for limit in limits], walk, cleared)
        self.limits = limits

    @cached_property
    def _inside(self) -> Walk:
        walk = self.walk
        for i, (x, *ends) in enumerate(self.limits):
            share, signs = (
                _SHARES[i % len(_SHARES)],
                [infinity(e) for e in ends],
            )
            a, b = (Constant(0) if infinity(e) else walk.constant(e) for e in ends)
            walk = walk.at(
                x,
                a + b + sum(signs) * share + all(signs) * share
                if any(signs)
                else a + (b - a) * share,
            )
        return walk

    def inside(self) -> Walk:
        return self._inside

    def clear(self, function: sp.Expr) -> None:
        level = max(i for i, x in enumerate(self.variables) if x in symbols_of(function))
        x, lower, upper = self.limits[level]
        for zero in self._zeros(function, level):
            signs = [
                -infinity(end)
                if infinity(end)
                else self.sign(self.formula(_evaluated(minus(zero, end))))
                for end in (lower, upper)
            ]
            if signs[0] == -(signs[1] or 0) != 0:
                before, after = self.limits[:level], self.limits[level + 1 :]
                parts = ([*before, (x, *ends), *after] for ends in ((lower, zero), (zero, upper)))
                raise SplitError([Cell(limits, self.walk, self.cleared) for limits in parts])

    def vanishes(self, function: sp.Expr) -> bool:
        """Return whether a function of the outer variables is 0 throughout, judged at one point.

        A limit of a cell is either a zero of the function that split it, or is nowhere one.
        """
        value = self.inside().ball(function)
        if value.is_finite() and value.contains(0) and not is_tight(value):
            raise UndecidedError
        return bool(value.is_finite() and value.contains(0))

    def _zeros(self, function: sp.Expr, level: int) -> Iterator[sp.Expr]:
        """Yield the zeros of a function in its innermost variable, in terms of the outer ones."""
        x, *ends = self.limits[level]
        polynomial = sp.numer(sp.together(_evaluated(function))).as_poly(x)
        factors = [polynomial] if polynomial is not None else []
        if factors and polynomial.degree() > 1:
            factors = [factor for factor, _ in sp.factor_list(polynomial)[1]]
        if not level and not (factors and all(factor.degree() < 2 for factor in factors)):
            yield from self._outermost_zero(function, x, ends)
            return
        if not (factors and self.sign(self.formula(polynomial.LC()))):
            raise NoZerosError
        for factor in factors:
            yield from self._roots(*factor.all_coeffs())

    def _roots(self, *coefficients: sp.Expr) -> Iterator[sp.Expr]:
        """Yield the real roots of a polynomial that is at most quadratic, in x or in its square."""
        if len(coefficients) == 2:
            yield -coefficients[1] / coefficients[0]
        elif len(coefficients) > 2 and not any(coefficients[1::2]):
            for square in self._roots(*coefficients[::2]):
                yield from self._square_roots(square)
        elif len(coefficients) == 3:
            a, b, c = coefficients
            yield from ((root - b) / (2 * a) for root in self._square_roots(b**2 - 4 * a * c))
        elif len(coefficients) > 3:
            raise NoZerosError

    def _square_roots(self, square: sp.Expr) -> list[sp.Expr]:
        return [-sp.sqrt(square), sp.sqrt(square)] if self.sign(self.formula(square)) != -1 else []

    def _outermost_zero(
        self, function: sp.Expr, x: sp.Symbol, ends: list[sp.Expr]
    ) -> Iterator[sp.Expr]:
        lower, upper = (point_of(end, self.walk) for end in ends)
        points = (lower, upper) if lower.order(upper) < 0 else (upper, lower)
        try:
            zero = Interval(x, points, self.walk, Scale()).zero(function)
        except CrowdedError:
            raise NoZerosError from None
        if zero and zero.place.exact().free_symbols:
            raise NoZerosError
        yield from [zero.place.exact()] if zero else []


def multiple_integral(
    node: sp.Expr, integrand: sp.Expr, limits: list[Limit], walk: Walk, bits: int
) -> Ball:
    """Return an iterated integral, whose limits are listed from the outermost."""
    # Fresh symbols, since SymPy must assume nothing of them, and a name may be bound twice.
    rule: dict[sp.Symbol, sp.Expr] = {}
    for symbol in symbols_of(node):
        value = walk.constant(symbol)
        rule[symbol] = value.exact() if type(value.value) is fmpq else sp.Dummy(symbol.name)
        walk = walk if type(value.value) is fmpq else walk.at(rule[symbol], value)
    fresh = []
    for x, *ends in limits:
        ends = [substituted(end, rule) for end in ends]
        rule[x] = sp.Dummy(x.name)
        fresh.append((rule[x], *ends))
    exactly = {x: sp.Rational(x) for x in node.atoms(sp.Float)}
    whole = sp.Tuple(*(sp.Tuple(*limit) for limit in fresh), substituted(integrand, rule)).xreplace(
        exactly
    )
    try:
        return _Iterated(node, walk, bits).over(whole[-1], list(whole[:-1]))
    except (NoEstimateError, NoZerosError):
        raise AccuracyError(
            f"{shown(node)} cannot be integrated exactly, and its estimates do not settle"
        ) from None


class _Iterated:
    """Removes the innermost variable for as long as that can be done exactly."""

    def __init__(self, node: sp.Expr, walk: Walk, bits: int) -> None:
        self._node, self._walk, self._bits = node, walk, bits

    def over(self, integrand: sp.Expr, limits: list[Limit]) -> Ball:
        if len(limits) == 1:
            return self._walk.ball(inert(sp.Integral, integrand, sp.Tuple(*limits[0])))
        masses = deltas(integrand, [limit[0] for limit in limits], self._node)
        total = sum((self._mass(*pair, limits) for pair in masses), arb(0))
        for cell in self._cells(limits):
            for part, formula in cell.formulas(integrand):
                total += self._on_cell(formula, part)
        return total

    def _mass(self, delta: sp.Expr, coefficient: sp.Expr, limits: list[Limit]) -> Ball:
        """Return what a delta adds: half from each cell that a zero of its argument bounds."""
        x, total = limits[-1][0], arb(0)
        if len(delta.args) > 1 or x not in symbols_of(delta):
            raise AccuracyError(f"{shown(delta)} must hold the innermost variable, and no order")
        parts = sp.Tuple(inert(sp.sign, delta.args[0]), delta.args[0])
        for cell in self._cells(limits):
            for part, (sign, argument) in cell.formulas(parts):
                if not sign:
                    return NAN
                *outer, (_, lower, upper) = part.limits
                direction = (
                    infinity(upper) or -infinity(lower) or inert(sp.sign, minus(upper, lower))
                )
                slope = inert(sp.Abs, _evaluated(argument).diff(x))
                half = over(times(sp.S.Half, direction, coefficient), slope)
                for end in (lower, upper):
                    if not infinity(end) and part.vanishes(substituted(argument, {x: end})):
                        total += self.over(substituted(half, {x: end}), outer)
        return total

    def _cells(self, limits: list[Limit], level: int = 0) -> Iterator[Cell]:
        """Yield cells whose limits have no corners."""
        if level == len(limits):
            yield Cell(limits, self._walk, {})
            return
        x, *ends = limits[level]
        for outer, (lower, upper) in Cell(limits[:level], self._walk, {}).formulas(sp.Tuple(*ends)):
            if not all(infinity(end) or outer.is_real(end) for end in (lower, upper)):
                raise AccuracyError(f"the limits of {shown(self._node)} must be real")
            if lower != upper:
                yield from self._cells(
                    [*outer.limits, (x, lower, upper), *limits[level + 1 :]], level + 1
                )

    def _on_cell(self, formula: sp.Expr, cell: Cell) -> Ball:
        if formula == 0:
            return arb(0)
        # A single term may diverge where the sum does not.
        inner = within(_SECONDS_TO_INTEGRATE, _innermost, formula, cell)
        if inner is not None and not inner.has(sp.nan, sp.zoo):
            try:
                if (value := self.over(inner, cell.limits[:-1])).is_finite():
                    return value
            except DivergenceError:
                if not any(x.has(sp.Integral) for x in sp.Mul.make_args(inner) if x.is_Add):
                    raise
        if len(cell.limits) > _MAX_ESTIMATED_DIMENSION:
            raise NoEstimateError
        self._walk.allow_estimate(self._node)
        value = cubature(formula, cell.limits, self._walk, self._bits)
        return value.real if cell.is_real(formula) else value


def _innermost(formula: sp.Expr, cell: Cell) -> sp.Expr | None:
    """Return the integral over the last variable, if each term separates or has a primitive."""
    x, lower, upper = cell.limits[-1]
    is_fixed = symbols_of(sp.Tuple(lower, upper)).isdisjoint(cell.variables)
    fixed, varying = _evaluated(formula).as_independent(x, as_Add=False)
    kernels: dict[sp.Expr, list[sp.Expr]] = {}
    is_separate = symbols_of(varying).isdisjoint(cell.variables[:-1]) and is_fixed
    for term in [varying] if is_separate else sp.Add.make_args(_multiplied_out(varying, x)):
        coefficient, kernel = term.as_independent(x, as_Add=False)
        kernels.setdefault(kernel, []).append(coefficient)
    terms = []
    for kernel, coefficients in kernels.items():
        if not symbols_of(kernel).isdisjoint(cell.variables[:-1]):
            return None
        if is_fixed and not (kernel.is_polynomial(x) and not (infinity(lower) or infinity(upper))):
            integral = inert(sp.Integral, kernel, sp.Tuple(x, lower, upper))
        elif (primitive := _primitive(kernel, x, cell)) is None:
            return None
        else:
            integral = _at(primitive, x, upper, cell.walk) - _at(primitive, x, lower, cell.walk)
        terms.append(sp.Add(*coefficients) * integral)
    return fixed * sp.Add(*terms)


def _at(primitive: sp.Expr, x: sp.Symbol, end: sp.Expr, walk: Walk) -> sp.Expr:
    """Return an antiderivative at a limit, or NaN unless it tends to 0 at an infinite one."""
    if not infinity(end):
        return primitive.xreplace({x: end})
    try:
        return sp.S.Zero if walk.number(sp.Limit(primitive, x, end)) == 0 else sp.nan
    except AccuracyError:
        return sp.nan


def _multiplied_out(expression: sp.Expr, x: sp.Symbol) -> sp.Expr:
    """Expand products and whole powers, and split each exponential; leave denominators."""
    if x not in symbols_of(expression):
        return expression
    if expression.is_Add or expression.is_Mul:
        parts = (_multiplied_out(part, x) for part in expression.args)
        return _distributed(expression.func(*parts))
    if expression.is_Pow and expression.exp.is_Integer and 0 < expression.exp < 200:
        power = _multiplied_out(expression.base, x) ** expression.exp
        return sp.expand_multinomial(power, deep=False)
    return sp.expand(expression, log=False) if expression.func is sp.exp else expression


def _distributed(product: sp.Expr) -> sp.Expr:
    total = [sp.S.One]
    for factor in sp.Mul.make_args(product):
        total = sp.Add.make_args(sp.Add(*(a * b for a in total for b in sp.Add.make_args(factor))))
    return sp.Add(*total)


def _primitive(kernel: sp.Expr, x: sp.Symbol, cell: Cell) -> sp.Expr | None:
    """Return an antiderivative of ``x**a``, ``x**a log(x)**k`` or ``x**k exp(a x)`` on a cell."""
    rest, power = (
        kernel.as_coeff_exponent(x) if kernel.is_Pow or kernel == x else (kernel, sp.S.Zero)
    )
    if kernel.is_Mul:
        powers, others = sp.sift(kernel.args, lambda f: f.as_base_exp()[0] == x, binary=True)
        rest, power = sp.Mul(*others), sp.Add(*(f.as_base_exp()[1] for f in powers))
    if not power.is_Rational:
        return None
    if power.is_Integer and power >= 0 and rest.func is sp.exp:
        rate = sp.expand(rest.args[0] / x)
        if symbols_of(rate) or cell.walk.ball(rate).contains(0):
            return None
        terms = (sp.ff(power, j) * x ** (power - j) / (-rate) ** j for j in range(power + 1))
        return rest * sp.Add(*terms) / rate
    base, k = (sp.log(x), sp.S.Zero) if rest == 1 else rest.as_base_exp()
    if base != sp.log(x) or not (k.is_Integer and k >= 0):
        return None
    is_entire = power.is_Integer and power >= 0 and not k
    if not (is_entire or (cell.cleared.get(x) and cell.inside().ball(x) > 0)):
        return None
    if power == -1:
        return base ** (k + 1) / (k + 1)
    terms = (sp.ff(k, j) * base ** (k - j) / (-power - 1) ** j for j in range(k + 1))
    return x ** (power + 1) * sp.Add(*terms) / (power + 1)
