"""Enclose Meijer functions, inverse Mellin transforms and integrals along vertical lines."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple, TypeAlias

import sympy as sp
from flint import acb, acb_poly, arb, fmpq, fmpq_poly
from sympy.core.function import ArgumentIndexError

from selbergvol._base.arguments import shown
from selbergvol._engine.barnes import meijer_form
from selbergvol._engine.barnes.gamma_products import Exact, Linear, exact
from selbergvol._engine.barnes.log_sums import to_fmpq, to_rational
from selbergvol._engine.barnes.meijer import Meijer
from selbergvol._engine.barnes.meijer_series import Point
from selbergvol._engine.barnes.residues import polynomial_part_error
from selbergvol._engine.barnes.strips import (
    Strip,
    UndecidedError,
    check_free,
    pole_runs,
    principal_part,
)
from selbergvol._engine.barnes.summands import NoGammaProductError, Summand, power, read
from selbergvol._engine.expressions.ball_functions import NAN, Ball, DivergenceError, Number
from selbergvol._engine.expressions.trees import symbols_of
from selbergvol.errors import AccuracyError

Numbers: TypeAlias = Callable[[sp.Expr], Number]

_ONE = fmpq_poly([1])


class _RealParts(NamedTuple):
    """The real parts that the working precision decides."""

    number: Numbers

    def is_nonnegative(self, number: sp.Expr) -> bool | None:
        real = self._real(number)
        return True if real >= 0 else False if real < 0 else None

    def floor(self, number: sp.Expr) -> int | None:
        floor = self._real(number).floor()
        whole = floor.unique_fmpz() if type(floor) is arb else floor
        return None if whole is None else int(whole)

    def _real(self, expression: sp.Expr) -> fmpq | arb:
        # Term by term, so that 1/3 + I keeps an exact real part.
        terms = map(self.number, sp.Add.make_args(expression))
        parts = (x.real if type(x) is acb else x for x in terms)
        return sum((part for part in parts if not part == 0), fmpq(0))  # noqa: SIM201


class _Function:
    """A Meijer function with slopes +-1, computed from as few gamma functions as may be."""

    def __init__(self, unit: frozenset[tuple[Linear, int]]) -> None:
        exponents = meijer_form.with_long_slopes(dict(unit))
        self._meijer, self._constant = Meijer(exponents), meijer_form.gauss_constant(exponents)
        self.excess, self.sector = self._meijer.excess, self._meijer.sector
        self._irrational = {x: e for x, e in unit if isinstance(x.offset, sp.Expr)}

    def enclose(self, point: Point, at_jump: fmpq | None) -> Ball:
        base = self._meijer.base
        moved = point._replace(z=point.z * base, log_z=point.log_z + arb(base).log())
        value = self._meijer.enclose(moved, at_jump) / point.values(self._constant)
        return NAN if not value.is_finite() else value.real if self._is_real(point) else value

    def _is_real(self, point: Point) -> bool:
        """Return whether the integrand is its own conjugate."""
        unreal = {x: e for x, e in self._irrational.items() if type(point.values(x.offset)) is acb}
        if any(symbols_of(b) for _, b in unreal):  # A value need not obey its symbol's assumptions.
            return False
        conjugate = {Linear(side, exact(b.conjugate())): e for (side, b), e in unreal.items()}
        numbers = [point.log_z, *map(acb, point.weight.coeffs())]
        return conjugate == unreal and all(x.imag.is_zero() for x in numbers)


_function = lru_cache(maxsize=128)(_Function)


@lru_cache(maxsize=128)
def _with_parameters(above: Any, below: Any) -> _Function:
    return _function(frozenset(meijer_form.from_parameters(*above, *below).items()))


def _with_rationals(node: sp.Expr, number: Numbers, s: sp.Symbol | None = None) -> sp.Expr:
    """Put in the parts whose values are rational, since integer differences must be seen."""
    if s not in symbols_of(node):
        value = number(node)
        if type(value) is fmpq:
            return to_rational(value)
        if node.is_Symbol and type(value) is acb and value.is_exact():
            return to_rational(value.real.fmpq()) + sp.I * to_rational(value.imag.fmpq())
        if not (node.is_Add or node.is_Mul):  # SymPy would write out gamma(10**9).
            return node
    elif not all(isinstance(x, sp.Expr) for x in node.args) or node.is_Atom:
        return node
    parts = tuple(_with_rationals(x, number, s) for x in node.args)
    return node if parts == node.args else node.func(*parts)


def meijer_function(node: sp.meijerg, number: Numbers) -> Number:
    """Return ``meijerg``, with SymPy's conventions. Its argument may hold ``exp_polar``."""
    pairs = node.args[:2]
    if others := [x for pair in pairs for row in pair for x in row if not x.is_Rational]:
        known = {x: _with_rationals(x, number) for x in others}
        pairs = [tuple(tuple(known.get(x, x) for x in row) for row in pair) for pair in pairs]
    function = _with_parameters(*pairs)
    turns, others = sp.sift(
        sp.Mul.make_args(node.argument), lambda x: x.func is sp.exp_polar, binary=True
    )
    z = number(sp.Mul(*others))
    log_z = acb(z).log()
    if turns:
        turn = sp.Add(*(x.args[0] for x in turns))
        z, log_z = z * number(sp.exp(turn)), log_z + number(turn)
    if (
        function.excess == 0
        and abs(acb(z)) > 1
        and (function.sector < 0 or abs(log_z.imag) > arb.pi())
    ):
        raise AccuracyError(f"conventions differ on {shown(node)} outside the unit circle")
    return function.enclose(Point(z, log_z, _ONE, number), getattr(node, "_at_jump_", None))


class _Placed(NamedTuple):
    """A summand as a Meijer function whose path is a given line."""

    factor: Number
    function: _Function
    point: Point
    #: The power of |t| in the size of the integrand on the line.
    growth: Exact
    #: Whether its exponential factors are known to cancel at an end of the line.
    is_marginal: bool

    def value(self) -> Ball:
        return self.factor * self.function.enclose(self.point, fmpq(1, 2))


def _placed(summand: Summand, strip: Strip, number: Numbers) -> _Placed:
    scale, unit = summand.in_unit_slopes()
    strip = strip.scaled(scale)
    sign, gammas = strip.placed(unit.gammas)
    coefficients = list(map(number, unit.numerator))
    is_rational = all(type(c) is fmpq for c in coefficients)
    weight = fmpq_poly(coefficients) if is_rational else acb_poly(list(map(acb, coefficients)))
    point = Point(number(power(unit.rate, -1)), -acb(number(unit.rate)), weight, number)
    growth = exact(meijer_form.growth(gammas, strip.left or 0) + weight.degree())
    function = _function(frozenset(gammas.items()))
    angle = None if symbols_of(turn := _unreal(unit.rate, number)) else abs(sp.im(turn))
    is_marginal = angle == sp.pi * function.sector
    return _Placed(sign * number(unit.factor), function, point, growth, is_marginal)


def _unreal(total: sp.Expr, number: Numbers) -> sp.Expr:
    return sp.Add(*(x for x in sp.Add.make_args(total) if type(number(x)) is acb))


def _converges(term: _Placed, known: _RealParts) -> bool:
    """Return whether the integral on the line converges, at least as an improper one."""
    function, (z, log_z, *_) = term.function, term.point
    margin = arb.pi() * to_fmpq(function.sector) - abs(log_z.imag)
    if margin > 0 or margin < 0:
        return bool(margin > 0)
    # The integrand has the size of a power, and oscillates unless it is at a jump.
    oscillates = function.excess != 0 or abs(acb(z)) != 1
    if term.is_marginal and (oscillates or z == 1):
        growth = sp.S(term.growth + (0 if oscillates else 1))
        if function.excess and known.is_nonnegative(growth) and known.is_nonnegative(-growth):
            raise AccuracyError("no bound is known for an integrand that only oscillates")
        if (grows := known.is_nonnegative(growth)) is not None:
            return not grows
    raise UndecidedError


def _check_line(summands: list[Summand], line: Strip, number: Numbers) -> None:
    """Raise if a pole of the sum lies on the line."""
    log_x = sp.Dummy(real=True)
    for scale, run in pole_runs(summands):
        for point in line.scaled(scale).cut(run)[0].points():
            pole = exact(point / scale)
            is_on_line = line.known.is_nonnegative(sp.S(exact(pole - line.left)))
            if is_on_line is None:
                raise UndecidedError
            if is_on_line and (part := principal_part(summands, pole, log_x)) != 0:
                if all(acb(number(c)).contains(0) for c in sp.Poly(part, log_x).coeffs()):
                    raise UndecidedError
                raise DivergenceError(f"the pole at {shown(sp.S(pole))} lies on the line")
            break


def vertical_line(
    integrand: sp.Expr, s: sp.Symbol, abscissa: sp.Expr, number: Numbers
) -> Ball | None:
    """Return the integral of ``integrand ds`` up the line, or None for no sum of gamma products."""
    try:
        summands = read(_with_rationals(integrand, number, s), s)
    except NoGammaProductError:
        return None
    known = _RealParts(number)
    line = Strip(exact(_with_rationals(abscissa, number)), None, known)
    try:
        _check_line(summands, line, number)
        terms = [_placed(summand, line, number) for summand in summands]
        diverging = sum(not _converges(term, known) for term in terms)
    except UndecidedError:
        return NAN
    if diverging == 1:
        raise DivergenceError(
            f"the integral of {shown(integrand)} diverges at the ends of the line"
        )
    if diverging:  # They may cancel.
        raise AccuracyError(f"the integrals of single terms of {shown(integrand)} diverge")
    return acb(0, 2 * arb.pi()) * sum(term.value() for term in terms)


def inverse_transform(node: sp.InverseMellinTransform, number: Numbers) -> Number:
    """Return SymPy's unevaluated transform, with the conventions of `mellin.inverse`."""
    transform, s, x = node.args[:3]
    ends = (None if end is None or end.is_infinite else end for end in node.fundamental_strip)
    left, right = (None if end is None else exact(_with_rationals(end, number)) for end in ends)
    strip = Strip(left, right, _RealParts(number))
    if not acb(number(x)).real > 0 or type(number(x)) is acb:
        return NAN
    try:
        summands = read(_with_rationals(transform, number, s), s)
        strip.check_order()
        check_free(summands, strip)
        rate = sp.log(_with_rationals(x, number))
        terms = [_placed(y._replace(rate=y.rate - rate), strip, number) for y in summands]
    except NoGammaProductError as error:
        raise AccuracyError(f"no bound is known for {shown(node)}, since {error}") from None
    except UndecidedError:
        return NAN
    if any(summand.has_polynomial_part() for summand in summands):
        raise polynomial_part_error()
    return sum((term.value() for term in terms), fmpq(0))


class _InverseTransform(sp.InverseMellinTransform):  # type: ignore[misc]
    """SymPy counts x among the free symbols, even if it is a number, and the strip not at all."""

    @property
    def free_symbols(self) -> set[sp.Symbol]:
        transform, s, x = self.args[:3]
        others = sp.Tuple(x, *(end for end in self.fundamental_strip if end is not None))
        return set(transform.free_symbols - {s} | others.free_symbols)


class SoundMeijerG(sp.meijerg):  # type: ignore[misc]
    """SymPy's derivative in a parameter is wrong if another parameter is left unpaired."""

    def fdiff(self, argindex: Any = 3) -> sp.Expr:
        """Return the derivative, in G-functions of this class."""
        if argindex != 3 and len(self.ap) + len(self.bq) > 1:
            raise ArgumentIndexError(self, argindex)
        derivative = super().fdiff(argindex)
        return derivative.xreplace({g: self.func(*g.args) for g in derivative.atoms(sp.meijerg)})


_InverseTransform.__name__, SoundMeijerG.__name__ = "InverseMellinTransform", "meijerg"


def with_sound_nodes(expression: sp.Basic) -> sp.Basic:
    """Return the expression with those two classes, where SymPy's own may go wrong."""
    rule = {}
    for x in expression.atoms(sp.InverseMellinTransform, sp.meijerg):
        if isinstance(x, sp.InverseMellinTransform):
            rule[x] = _InverseTransform(*x.args)
        elif type(x) is sp.meijerg and any(map(symbols_of, x.args[:2])):
            rule[x] = SoundMeijerG(*x.args)
    return expression.xreplace(rule)
