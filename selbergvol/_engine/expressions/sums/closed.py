"""Series of rational or hypergeometric terms, and rational products, as special functions.

The form of a term is read from its tree. Its ratio is used only past the last zero and pole.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import sympy as sp
from flint import acb, acb_poly, acb_series, arb, fmpq, fmpq_poly

from selbergvol._engine.expressions.ball_functions import (
    NAN,
    Ball,
    NotInFlintError,
    Number,
    hypergeometric,
    power,
)
from selbergvol._engine.expressions.ends.tails import DivergentEndError
from selbergvol._engine.expressions.linear_forms import linear
from selbergvol._engine.expressions.trees import DEFINITIONS, minus, plus, symbols_of
from selbergvol._engine.expressions.walk import Walk
from selbergvol._engine.numbers.balls import series_length

_MAX_DEGREE = 100
_MAX_HEAD = 20_000
_ONE = fmpq_poly([1])


class _Fraction(NamedTuple):
    """A rational function. Nothing is cancelled, so that a term 0/0 stays undefined."""

    top: fmpq_poly
    bottom: fmpq_poly

    def plus(self, other: _Fraction) -> _Fraction:
        common = self.bottom.gcd(other.bottom)
        mine, theirs = self.bottom // common, other.bottom // common
        return _Fraction(self.top * theirs + other.top * mine, self.bottom * theirs)

    def times(self, other: _Fraction) -> _Fraction:
        return _Fraction(self.top * other.top, self.bottom * other.bottom)

    def at(self, j: fmpq_poly) -> _Fraction:
        return _Fraction(self.top(j), self.bottom(j))


class _OtherFormError(Exception):
    """The term is not hypergeometric, or is not written so."""


class Term:
    """A term as ``constant * z**j * fraction(j) * prod(gamma(a j + b)**e)``, for j = 0, 1, ..."""

    def __init__(self, term: sp.Expr, index: sp.Symbol, start: Number, step: int, walk: Walk):
        if type(start) is not fmpq:
            raise _OtherFormError
        self._index, self._start, self._step, self._walk = index, start, step, walk
        self.constant: Number = fmpq(1)
        self.z: Number = fmpq(1)
        self.fraction = _Fraction(_ONE, _ONE)
        self.gammas: list[tuple[int, Number, int]] = []
        self._read(term, 1)

    def _line(self, node: sp.Expr) -> tuple[Number, Number]:
        if (line := linear(node, self._index, self._walk)) is None:
            raise _OtherFormError
        return line[0].value * self._step, line[0].value * self._start + line[1].value

    def _read(self, node: sp.Expr, exponent: int) -> None:
        kind, parts = node.func, node.args
        if self._index not in symbols_of(node):
            self.constant *= power(self._walk.number(node), fmpq(exponent))
        elif node.is_Mul:
            for part in parts:
                self._read(part, exponent)
        elif kind is sp.exp or (node.is_Pow and self._index not in symbols_of(node.base)):
            base = self._walk.number(sp.E if kind is sp.exp else node.base)
            slope, offset = self._line(parts[-1])
            if not base != 0:
                raise _OtherFormError
            self.z *= power(base, slope * exponent)
            self.constant *= power(base, offset * exponent)
        elif node.is_Pow:
            self._read(node.base, exponent * self._whole(node.exp))
        elif kind is sp.factorial:
            self._read(DEFINITIONS[kind](*parts), exponent)
        elif kind in _GAMMAS:
            for argument, sign in _GAMMAS[kind](*parts):
                slope, offset = self._line(argument)
                if not (type(slope) is fmpq and slope.q == 1 and 0 <= slope <= _MAX_DEGREE):
                    raise _OtherFormError
                self.gammas.append((int(slope), offset, sign * exponent))
        else:
            self.fraction = self.fraction.times(_power(self._rational(node), exponent))

    def _whole(self, node: sp.Expr) -> int:
        n = None if self._index in symbols_of(node) else self._walk.integer(node)
        if n is None or abs(n) > _MAX_DEGREE:
            raise _OtherFormError
        return n

    def _rational(self, node: sp.Expr) -> _Fraction:
        if node == self._index:
            return _Fraction(fmpq_poly([self._start, self._step]), _ONE)
        if self._index not in symbols_of(node) and type(c := self._walk.number(node)) is fmpq:
            return _Fraction(fmpq_poly([c]), _ONE)
        if self._index not in symbols_of(node) or not (node.is_Add or node.is_Mul or node.is_Pow):
            raise _OtherFormError
        if node.is_Pow:
            return _power(self._rational(node.base), self._whole(node.exp))
        total, *others = map(self._rational, node.args)
        for other in others:
            total = total.plus(other) if node.is_Add else total.times(other)
        return _power(total, 1)


_GAMMAS: dict[object, Callable[..., list[tuple[sp.Expr, int]]]] = {
    sp.gamma: lambda z: [(z, 1)],
    sp.rf: lambda x, k: [(plus(x, k), 1), (x, -1)],
    sp.binomial: lambda n, k: [(plus(n, 1), 1), (plus(k, 1), -1), (plus(minus(n, k), 1), -1)],
}


def _power(fraction: _Fraction, n: int) -> _Fraction:
    top, bottom = fraction if n >= 0 else fraction[::-1]
    if max(top.degree(), bottom.degree()) * abs(n) > _MAX_DEGREE or not bottom:
        raise _OtherFormError
    return _Fraction(top ** abs(n), bottom ** abs(n))


def _roots(polynomial: fmpq_poly) -> list[tuple[Number, int]]:
    """Return the roots with their orders; the rational ones are exact."""
    return [
        (root, order)
        for factor, order in polynomial.factor()[1]
        for root in (
            [-factor[0] / factor[1]]
            if factor.degree() == 1
            else [root for root, _ in factor.complex_roots()]
        )
    ]


def _has_natural_root(roots: list[tuple[Number, int]]) -> bool:
    return any(type(root) is fmpq and root.q == 1 and root >= 0 for root, _ in roots)


def closed_form(
    node: sp.Sum | sp.Product, term: Callable[[int], Number], *arguments: object
) -> Ball | None:
    """Return the sum or the product of ``term(j)``, if `Term` can read it from the arguments."""
    try:
        form = Term(*arguments)  # type: ignore[arg-type]
    except _OtherFormError:
        return None
    if not form.fraction.top:
        return None
    is_rational = not form.gammas and type(form.z) is fmpq and form.constant != 0
    if isinstance(node, sp.Product):
        return (
            _product(form) if is_rational and form.z == 1 and type(form.constant) is fmpq else None
        )
    if is_rational and form.z == 1:
        return form.constant * _rational_sum(form.fraction)
    if is_rational and form.z == -1:
        if form.fraction.top.degree() >= form.fraction.bottom.degree():
            raise DivergentEndError
        even, odd = (form.fraction.at(fmpq_poly([r, 2])) for r in (0, 1))
        return form.constant * _rational_sum(even.plus(_Fraction(-odd.top, odd.bottom)))
    return _hypergeometric_sum(form, term)


def _rational_sum(fraction: _Fraction) -> Ball:
    """Return the sum by partial fractions, as polygamma functions."""
    (top, bottom), poles, total = fraction, _roots(fraction.bottom), acb(0)
    if _has_natural_root(poles):
        return NAN
    if top and top.degree() > bottom.degree() - 2:
        raise DivergentEndError
    for pole, order in poles:
        shift = acb_poly([pole, 1])
        above, below = (acb_poly(part)(shift).coeffs() for part in fraction)
        if below[order].contains(0):
            return NAN
        with series_length(order):
            laurent = acb_series(above[:order], prec=order) / acb_series(below[order:], prec=order)
        total += sum(c * _hurwitz(order - i, acb(-pole)) for i, c in enumerate(laurent.coeffs()))
    return total.real


def _hurwitz(n: int, a: acb) -> acb:
    """Return the sum of ``(j + a)**-n``; for n = 1, less that of ``1 / (j + 1)`` and a constant."""
    if n == 1:
        return -a.digamma()
    if not a.real < 0:
        return acb(n).zeta(a)
    with series_length(n):  # FLINT would add the terms one by one until j + a is positive.
        both_ways = arb.pi() * acb_series([a, -1], prec=n).cot_pi()[n - 1]
    return both_ways - (-1) ** n * acb(n).zeta(1 - a)


def _product(form: Term) -> Ball | None:
    """Return the product as a quotient of gamma functions."""
    top, bottom = form.fraction.top * form.constant, form.fraction.bottom
    zeros, poles = _roots(top), _roots(bottom)
    if _has_natural_root(poles):
        return NAN
    if (top - bottom).degree() > bottom.degree() - 2 and top != bottom:
        raise DivergentEndError
    if _has_natural_root(zeros):
        return arb(0)
    above, below = (sum(n * acb(-r).lgamma() for r, n in roots) for roots in (poles, zeros))
    return acb(above - below).exp().real


def _hypergeometric_sum(form: Term, term: Callable[[int], Number]) -> Ball | None:
    """Return the first terms, and the rest as a pFq that converges quickly."""
    z = form.z
    shifts: tuple[list[Number], list[Number]] = [], []
    for side, polynomial in enumerate(form.fraction):
        for root, order in _roots(polynomial):
            shifts[side].extend([1 - root] * order)
            shifts[1 - side].extend([-root] * order)
    for slope, offset, exponent in form.gammas:
        shifts[exponent < 0].extend([(offset + i) / slope for i in range(slope)] * abs(exponent))
        z *= fmpq(slope**slope) ** exponent
    lowest = min((acb(x).real.lower() for row in shifts for x in row), default=arb(1))
    excess = len(shifts[0]) - len(shifts[1])
    if not (lowest > -_MAX_HEAD and (excess < 0 or (excess == 0 and abs(z) < fmpq(9, 10)))):
        return None
    count = max(0, math.ceil(1 - float(lowest)))
    above, below = ([x + count for x in row] for row in shifts)
    try:
        rest = hypergeometric([fmpq(1), *above], below, z)
    except NotInFlintError:
        return None
    if not rest.is_finite():
        return None
    *head, leading = map(term, range(count + 1))
    is_real = type(z) is not acb and all(type(b) is not acb for _, b, _ in form.gammas)
    return sum(head, arb(0)) + leading * (rest.real if is_real else rest)
