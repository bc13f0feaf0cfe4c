"""Turn a user's real number, of any type, into an exact SymPy number."""

from __future__ import annotations

import math
import sys
from decimal import Decimal
from numbers import Complex, Rational
from typing import Any

import mpmath
import sympy as sp

from selbergvol._core.arguments import shown
from selbergvol._core.balls import sign_of
from selbergvol._core.number_text import MAX_EXPONENT, decimal_value, exponent_error, parse_number
from selbergvol.errors import InputError, InputTypeError

_MAX_BINARY_EXPONENT = math.ceil((MAX_EXPONENT + 1) * math.log2(10))


def exact_real(value: Any, name: str, *, symbolic: bool = False) -> sp.Expr:
    """Return a finite real number exactly: text as written, a float as its binary value.

    With `symbolic`, an expression with free symbols passes too.
    """
    number = _converted(value, name)
    if number.free_symbols and not symbolic:
        raise InputTypeError(f"{name} must be a number, not the symbolic {shown(number)}")
    if number.is_Rational:
        if number and abs(abs(number.p).bit_length() - number.q.bit_length()) > (
            _MAX_BINARY_EXPONENT
        ):
            raise exponent_error(name)
    elif number.has(sp.nan, sp.oo, -sp.oo, sp.zoo) or number.is_real is False:
        raise _not_real(value, name)
    elif not number.free_symbols:
        rough = number.evalf(5)
        if not (rough.is_Number and rough.is_finite):
            raise _not_real(value, name)
        if rough._prec > 1:  # Otherwise the sum cancelled, and its size is unknown.
            _check_binary_exponent(rough, name)
    return number


def exact_radius(value: Any, name: str = "R", *, symbolic: bool = False) -> sp.Expr:
    """Return a radius exactly, as `exact_real` does, and refuse a negative one."""
    radius = exact_real(value, name, symbolic=symbolic)
    if radius.is_negative if radius.free_symbols else sign_of(radius) < 0:
        raise InputError(f"{name} must not be negative, but is {shown(value)}")
    return radius


def exact_variable(value: Any, name: str) -> sp.Expr:
    """Return the argument of a formula that takes any SymPy expression, complex ones too."""
    if isinstance(value, sp.Expr):
        return value
    if isinstance(value, complex):
        return exact_real(value.real, name) + sp.I * exact_real(value.imag, name)
    return exact_real(value, name)


def _not_real(value: Any, name: str) -> InputError:
    return InputError(f"{name} must be a finite real number, not {shown(value)}")


def _check_binary_exponent(number: Any, name: str) -> None:
    _, _, exponent, bits = number._mpf_
    if abs(exponent + bits) > _MAX_BINARY_EXPONENT:
        raise exponent_error(name)


def _binary_value(number: Any, name: str) -> sp.Rational:
    negative, mantissa, exponent, _ = number._mpf_
    if exponent and not mantissa:  # mpmath's NaN and infinities
        raise _not_real(number, name)
    _check_binary_exponent(number, name)
    return (-1) ** negative * sp.Integer(int(mantissa)) * sp.Integer(2) ** int(exponent)


def _converted(value: Any, name: str) -> sp.Expr:
    numpy = sys.modules.get("numpy")
    if numpy is not None and isinstance(value, numpy.ndarray) and value.ndim == 0:
        value = value[()]
    if isinstance(value, str):
        return parse_number(value, name)
    if isinstance(value, sp.Expr) and not value.is_Matrix:
        floats = () if value.is_Rational else value.atoms(sp.Float)
        return value.xreplace({number: _binary_value(number, name) for number in floats})
    if isinstance(value, Decimal):
        if not value.is_finite():
            raise _not_real(value, name)
        return decimal_value(value, name)
    if isinstance(value, mpmath.mp.constant):
        raise InputTypeError(f"{name} is an mpmath constant, which is not exact; pass SymPy's")
    if hasattr(value, "_mpf_"):
        return _binary_value(value, name)
    if not isinstance(value, bool):
        if isinstance(value, Rational):
            return sp.Rational(int(value.numerator), int(value.denominator))
        if hasattr(value, "as_integer_ratio"):
            try:
                return sp.Rational(*map(int, value.as_integer_ratio()))
            except (ValueError, OverflowError):
                raise _not_real(value, name) from None
        if isinstance(value, Complex):
            raise _not_real(value, name)
    raise InputTypeError(f"{name} must be a real number, not a {type(value).__name__}")
