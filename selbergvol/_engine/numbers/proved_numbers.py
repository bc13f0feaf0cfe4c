"""The mpmath numbers that ``digits=`` returns: they know how many of their digits are proved.

Pickles name this module and its `restored`.
"""

from __future__ import annotations

import operator
import re
from collections.abc import Callable
from decimal import Decimal
from typing import Any

import mpmath
import sympy as sp
from flint import acb, arb
from mpmath import libmp
from sympy.core.sympify import converter

from selbergvol._engine.numbers.balls import bits_for, from_mpf, to_mpf, working_precision

DOUBLE_DIGITS = 16
_GUARD_DIGITS = 20
_SPECIFICATION = re.compile(r"(?P<layout>.*?)(?:\.(?P<places>\d+))?(?P<style>[eEfFgG%]?)", re.S)


def result_bits(digits: int | None) -> int:
    """Return the bits to prove; never fewer than a double's, which mpmath's arithmetic shows."""
    return bits_for(max(digits or 0, DOUBLE_DIGITS))


def proved_number(ball: arb | acb, digits: int) -> Any:
    """Return the midpoint of a ball, each part of which has `result_bits` of accuracy."""
    parts = (ball.real, ball.imag) if isinstance(ball, acb) else (ball,)
    return _made(digits, *(to_mpf(part, result_bits(digits))._mpf_ for part in parts))


def restored(digits: int | None, *parts: tuple[str, int]) -> Any:
    """Return a number from the hexadecimal mantissa and the exponent of each part."""
    return _made(digits, *(libmp.from_man_exp(int(man, 16), exponent) for man, exponent in parts))


def _made(digits: int | None, *parts: Any) -> Any:
    if len(parts) == 1:
        number = object.__new__(ProvedReal)
        number._mpf_ = parts[0]
    else:
        number = object.__new__(ProvedComplex)
        number._mpc_ = parts
    number._digits = digits
    return number


def decimal_digits(number: Any, count: int) -> tuple[str, str, int]:
    """Return the sign, `count` rounded digits, and the power of ten of the first.

    FLINT writes them, since Python refuses to write integers of more than 4300 digits.
    """
    negative, mantissa, exponent, size = number._mpf_
    if not mantissa:
        return "", "0" * count, 0
    with working_precision(max(size, bits_for(count)) + int(exponent).bit_length() + 128):
        value = abs(from_mpf(number))
        first = int((value.log_base(10).lower()).floor().unique_fmpz())
        while True:
            shift = count - 1 - first
            scaled = value * arb(10) ** shift if shift >= 0 else value / arb(10) ** -shift
            text = str((scaled + 0.5).mid().floor().unique_fmpz())
            if len(text) == count:
                return "-" * negative, text, first
            first += 1


def _text(number: Any, digits: int) -> str:
    """Return what ``mpmath.nstr`` would."""
    sign, text, first = decimal_digits(number, digits)
    if min(-(digits // 3), -5) < first < digits:
        text, point, tail = "0" * -first + text, max(first, 0) + 1, ""
    else:
        point, tail = 1, f"e{first:+}"
    return f"{sign}{text[:point]}.{text[point:].rstrip('0') or '0'}{tail}"


def _formatted(number: Any, digits: int, specification: str) -> str:
    """Format as a ``Decimal`` does, but stop at the last proved digit."""
    match = _SPECIFICATION.fullmatch(specification)
    assert match is not None  # Every part of the pattern may be empty.
    sign, text, first = decimal_digits(number, digits + _GUARD_DIGITS)
    style = match["style"] or "g"
    places = int(match["places"] or (6 if match["style"] else digits))
    most = digits if style in "gG" else digits - 1
    if style in "fF%" and number:
        decimals = digits - 1 - first - 2 * (style == "%")
        style, most = (style, decimals) if decimals >= 0 else ("e", most)
    value = Decimal(f"{sign}{text[0]}.{text[1:]}e{first}") if number else Decimal(0)
    return format(value, f"{match['layout']}.{min(places, most)}{style}")


def _sympy_float(number: Any, digits: int) -> sp.Expr:
    """Return a ``Float`` that prints the same digits; rounding twice could change the last."""
    bits, shown = libmp.dps_to_prec(digits), decimal_digits(number, digits)
    floats = (sp.Float._new(libmp.mpf_pos(number._mpf_, bits, way), bits) for way in "nfc")
    return next(x for x in floats if x.is_zero or decimal_digits(x, digits) == shown)


def _deferring_to_sympy(name: str, *, reflected: bool = False) -> Callable[[Any, Any], Any]:
    operation, method = getattr(operator, name), f"__{'r' * reflected}{name}__"

    def arithmetic(self: Any, other: Any) -> Any:
        if reflected and isinstance(other, mpmath.ctx_mp_python.mpnumeric):
            return getattr(other, f"__{name}__")(self)  # mpmath's own would come back here.
        if not isinstance(other, sp.Basic | sp.MatrixBase):
            return getattr(super(_Proved, self), method)(other)
        return operation(other, self._sympy_()) if reflected else operation(self._sympy_(), other)

    return arithmetic


class _Proved:
    """What the real and the complex kind share."""

    # mpmath builds some results in the class of an operand; those have no proved digits.
    _digits: int | None = None

    @property
    def _shown_digits(self) -> int:
        return self._digits or int(mpmath.mp.dps)

    def _parts(self) -> tuple[Any, ...]:
        raise NotImplementedError

    def _sympy_(self) -> sp.Expr:
        if self._digits is None:
            return sp.Expr._from_mpmath(self, mpmath.mp.prec)
        parts = (_sympy_float(mpmath.mp.make_mpf(part), self._digits) for part in self._parts())
        return sp.Add(*map(operator.mul, parts, (1, sp.I)))

    def __reduce_ex__(self, protocol: Any) -> Any:
        if self._digits is None:
            return super().__reduce_ex__(protocol)
        parts = ((hex((-1) ** sign * int(man)), int(exp)) for sign, man, exp, _ in self._parts())
        return restored, (self._digits, *parts)

    def __neg__(self) -> Any:
        return _made(self._digits, *map(libmp.mpf_neg, self._parts()))

    __add__, __radd__ = _deferring_to_sympy("add"), _deferring_to_sympy("add", reflected=True)
    __sub__, __rsub__ = _deferring_to_sympy("sub"), _deferring_to_sympy("sub", reflected=True)
    __mul__, __rmul__ = _deferring_to_sympy("mul"), _deferring_to_sympy("mul", reflected=True)
    __pow__, __rpow__ = _deferring_to_sympy("pow"), _deferring_to_sympy("pow", reflected=True)
    __truediv__ = _deferring_to_sympy("truediv")
    __rtruediv__ = _deferring_to_sympy("truediv", reflected=True)


class ProvedReal(_Proved, mpmath.mpf):  # type: ignore[misc]
    """An ``mpf`` that prints, and goes to SymPy, with its proved digits."""

    def _parts(self) -> tuple[Any, ...]:
        return (self._mpf_,)

    def __str__(self) -> str:
        return _text(self, self._digits) if self._digits else str(super().__str__())

    def __repr__(self) -> str:
        return str(self) if mpmath.mp.pretty else f"mpf('{self}')"

    def __format__(self, specification: str) -> str:
        return _formatted(self, self._shown_digits, specification) if specification else str(self)

    def _latex(self, printer: Any) -> str:
        mantissa, _, exponent = str(self).partition("e")
        times = printer._settings["mul_symbol_latex_numbers"]
        if printer._settings["decimal_separator"] == "comma":
            mantissa = mantissa.replace(".", "{,}")
        return f"{mantissa}{times}10^{{{exponent.lstrip('+')}}}" if exponent else mantissa

    def __abs__(self) -> Any:
        return _made(self._digits, libmp.mpf_abs(self._mpf_))


class ProvedComplex(_Proved, mpmath.mpc):  # type: ignore[misc]
    """An ``mpc`` whose parts are as `ProvedReal`."""

    real = property(lambda self: _made(self._digits, self._mpc_[0]))
    imag = property(lambda self: _made(self._digits, self._mpc_[1]))

    def _parts(self) -> tuple[Any, ...]:
        return tuple(self._mpc_)

    def conjugate(self) -> Any:
        """Return the complex conjugate, with the same digits."""
        return _made(self._digits, self._mpc_[0], libmp.mpf_neg(self._mpc_[1]))

    def __str__(self) -> str:
        return format(self)

    def __repr__(self) -> str:
        return str(self) if mpmath.mp.pretty else f"mpc(real='{self.real}', imag='{self.imag}')"

    def __format__(self, specification: str) -> str:
        sign = "-" if self.imag < 0 else "+"
        return f"({self.real:{specification}} {sign} {abs(self.imag):{specification.lstrip('+')}}j)"

    def _latex(self, printer: Any) -> str:
        real, imaginary, unit = map(printer._print, (self.real, abs(self.imag), sp.I))
        return f"{real} {'-' if self.imag < 0 else '+'} {imaginary} {unit}"


# SymPy would otherwise find its converter for mpmath's base class first.
converter[_Proved] = _Proved._sympy_
