"""Numbers known as balls, whose exact forms are built only when a ball cannot tell them from 0."""

from __future__ import annotations

import operator
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import sympy as sp
from flint import acb, arb, ctx, fmpq

from selbergvol._engine.barnes.log_sums import to_rational
from selbergvol._engine.expressions.ball_functions import (
    FOREIGN_ERRORS,
    FUNCTIONS,
    NAN,
    Ball,
    Number,
    as_ball,
    as_integer,
    is_finite,
    power,
)
from selbergvol._engine.expressions.trees import BRANCHING
from selbergvol._engine.expressions.zero_test import reduces_to_zero

_MAX_EXACT_BITS = 20_000
_NEVER_GROW = (sp.Add, sp.Mul, sp.log, sp.exp, sp.sin, sp.cos, sp.tan, sp.atan, sp.re, sp.im)


class UndecidedError(Exception):
    """The working precision does not decide a sign or a tie."""


class Constant:
    """A number, with the function and the operands that give it as a SymPy expression."""

    __slots__ = ("_exact", "_recipe", "value")

    def __init__(self, value: Number | int, *recipe: Any) -> None:
        number: Any = fmpq(value) if type(value) is int else value
        self.value: Number = (
            number.real if type(number) is acb and number.imag.is_zero() else number
        )
        self._recipe = () if type(self.value) is fmpq else recipe
        self._exact: sp.Expr | None = None

    def exact(self) -> sp.Expr:
        """Return the exact number, or a symbol that stands for it."""
        if self._exact is None:
            if type(self.value) is fmpq:
                self._exact = to_rational(self.value)
            elif self._recipe:
                function, *operands = self._recipe
                self._exact = function(*(x.exact() if type(x) is Constant else x for x in operands))
            else:
                self._exact = sp.Dummy(real=self.is_real or None)
        return self._exact

    @property
    def ball(self) -> Ball:
        """The value as a ball."""
        return as_ball(self.value)

    @property
    def is_real(self) -> bool:
        """Whether the number is known to be real."""
        return type(self.value) is not acb

    def is_zero(self) -> bool:
        """Return whether the number is proved to be 0."""
        if type(self.value) is fmpq or self.value.is_exact():
            return bool(self.value == 0)
        if not (self.value.is_finite() and self.value.contains(0)):
            return False
        try:
            return reduces_to_zero(self.exact())
        except FOREIGN_ERRORS:
            return False

    def sign(self) -> int:
        """Return the sign of the real part."""
        real = self.real()
        if real.value > 0 or real.value < 0:
            return 1 if real.value > 0 else -1
        if real.is_zero():
            return 0
        raise UndecidedError

    def integer(self) -> int | None:
        """Return the integer that the number is proved to be, if any."""
        if type(self.value) is fmpq or not is_tight(self.value):
            return as_integer(self.value)
        n = self.value.unique_fmpz()
        return int(n) if n is not None and (self - int(n)).is_zero() else None

    def real(self) -> Constant:
        """Return the real part."""
        return self if self.is_real else Constant(self.value.real, sp.re, self)

    def imag(self) -> Constant:
        """Return the imaginary part."""
        return Constant(0) if self.is_real else Constant(self.value.imag, sp.im, self)

    def as_real(self) -> Constant:
        """Return a number that the caller knows to be real, as a real ball."""
        return self if self.is_real else Constant(self.value.real, operator.pos, self)

    def __add__(self, other: Constant | fmpq | int) -> Constant:
        other = other if type(other) is Constant else Constant(other)
        return Constant(self.value + other.value, operator.add, self, other)

    def __mul__(self, other: Constant | fmpq | int) -> Constant:
        other = other if type(other) is Constant else Constant(other)
        return Constant(self.value * other.value, operator.mul, self, other)

    def __neg__(self) -> Constant:
        return Constant(-self.value, operator.neg, self)

    def __sub__(self, other: Constant | fmpq | int) -> Constant:
        return self + -other

    def __truediv__(self, other: Constant | int) -> Constant:
        return self * (other**-1 if isinstance(other, Constant) else fmpq(1, other))

    def __pow__(self, exponent: Constant | fmpq | int) -> Constant:
        return applied(sp.Pow, self, exponent if type(exponent) is Constant else Constant(exponent))

    __radd__, __rmul__ = __add__, __mul__


def pi() -> Constant:
    """Return pi."""
    return Constant(arb.pi(), sp.S, sp.pi)


def imaginary_unit() -> Constant:
    """Return i."""
    return Constant(acb(0, 1), sp.S, sp.I)


def are_equal(first: list[Constant], second: list[Constant]) -> bool:
    """Return whether two lists hold the same numbers."""
    gaps = (a - b for a, b in zip(first, second, strict=True))
    return len(first) == len(second) and not any(x.sign() or x.imag().sign() for x in gaps)


def is_tight(ball: Ball) -> bool:
    """Return whether a ball is so narrow that it stands for one number, and a tie is likely."""
    return bool(ball.rad() < arb((1, -ctx.prec // 2)))


def applied(kind: Any, *arguments: Constant) -> Constant:
    """Return the value of ``Pow`` or of one of `FUNCTIONS`."""
    values = [x.value for x in arguments]
    function = power if kind is sp.Pow else FUNCTIONS[kind]
    value = function(*values) if all(map(is_finite, values)) else NAN
    whole = as_integer(value)
    return Constant(value if whole is None else whole, exact_form(kind, value, values), *arguments)


def exact_form(kind: Any, value: Number, arguments: list[Number]) -> Callable[..., sp.Expr]:
    """Return what builds a call from exact arguments: `kind`, if SymPy is quick and safe there."""

    def build(*parts: sp.Expr) -> sp.Expr:
        if kind is sp.Abs and type(arguments[0]) is arb and not arguments[0].contains(0):
            return parts[0] if arguments[0] > 0 else -parts[0]
        is_choice = kind in BRANCHING and (kind is not sp.Abs or type(arguments[0]) is not acb)
        if is_choice or not is_affordable(kind, parts, arguments):
            return _name(kind, parts, type(value) is not acb)
        return kind(*parts)

    return build


def is_affordable(kind: Any, parts: tuple[sp.Expr, ...], values: list[Number]) -> bool:
    """Return whether SymPy would write out no huge power or factorial for this call."""
    rationals = set() if kind in _NEVER_GROW else sp.Tuple(*parts).atoms(sp.Rational)
    if not rationals:
        return True
    bits = max(max(abs(x.p), x.q).bit_length() for x in rationals)
    is_root = kind is sp.Pow and parts[1].is_Rational and parts[1].q > 1
    sizes = values[1:2] if kind is sp.Pow else values
    return all(abs(x) * bits * (20 if is_root else 1) < _MAX_EXACT_BITS for x in sizes)


@lru_cache(maxsize=1024)
def _name(kind: Any, parts: tuple[sp.Expr, ...], is_real: bool) -> sp.Dummy:
    return sp.Dummy(real=is_real or None)
