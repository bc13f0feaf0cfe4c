"""Turn a user's number, of any type, into an exact SymPy number."""

from __future__ import annotations

import math
import sys
from decimal import Decimal
from numbers import Complex, Rational, Real
from typing import Any

import mpmath
import sympy as sp
from flint import acb, arb, fmpq, fmpz

from selbergvol._base.arguments import shown
from selbergvol._engine.expressions.signs import sign_of
from selbergvol._engine.numbers.number_text import (
    MAX_EXPONENT,
    decimal_value,
    exponent_error,
    parse_number,
)
from selbergvol.errors import InputError, InputTypeError

_MAX_BINARY_EXPONENT = math.ceil((MAX_EXPONENT + 1) * math.log2(10))
_NOT_FINITE = (sp.nan, sp.oo, -sp.oo, sp.zoo)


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
    elif number.has(*_NOT_FINITE) or number.is_real is False:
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
    return value if isinstance(value, sp.Expr) else exact_complex(value, name)


def exact_complex(value: Any, name: str, *, symbolic: bool = False) -> sp.Expr:
    """Return a finite real or complex number exactly, as `exact_real` does; text may hold i."""
    value = _scalar(value)
    if isinstance(value, str):
        value = parse_number(value, name, imaginary=True)
    if isinstance(value, sp.Expr) and not value.is_Matrix:
        value = _converted(value, name)
        if value.free_symbols and symbolic and not value.has(*_NOT_FINITE):
            return value
        if value.is_real or value.free_symbols or value.has(*_NOT_FINITE):
            return exact_real(value, name)
        rough = value.evalf(5).as_real_imag()
        if not all(part.is_Number and part.is_finite for part in rough):
            raise InputError(f"{name} must be a finite number, not {shown(value)}")
        for part in rough:
            if part.is_Float and part._prec > 1:
                _check_binary_exponent(part, name)
        return value
    is_complex = isinstance(value, Complex) and not isinstance(value, Real)
    if is_complex or hasattr(value, "_mpc_"):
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
    if not mantissa:
        if number != 0 and not getattr(number, "is_Float", False):  # NaN and the infinities
            raise _not_real(number, name)
        return sp.S.Zero
    _check_binary_exponent(number, name)
    return (-1) ** negative * sp.Integer(int(mantissa)) * sp.Integer(2) ** int(exponent)


def _scalar(value: Any) -> Any:
    numpy = sys.modules.get("numpy")
    is_wrapped = numpy is not None and isinstance(value, numpy.ndarray) and value.ndim == 0
    return value[()] if is_wrapped else value


def _point_of(ball: arb | acb, name: str) -> arb:
    if not ball.is_finite() or not ball.imag.contains(0):
        raise _not_real(ball, name)
    if not ball.is_exact():
        raise InputError(
            f"{name} is a ball with a radius, which has no one value; "
            "pass an exact number, or the ball's .mid()"
        )
    return ball.real


def _converted(value: Any, name: str) -> sp.Expr:
    value = _scalar(value)
    if isinstance(value, arb | acb):
        value = _point_of(value, name)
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
        if isinstance(value, Rational | fmpz | fmpq):
            return sp.Rational(int(value.numerator), int(value.denominator))
        if hasattr(value, "as_integer_ratio"):
            try:
                return sp.Rational(*map(int, value.as_integer_ratio()))
            except (ValueError, OverflowError):
                raise _not_real(value, name) from None
        if isinstance(value, Complex):
            raise _not_real(value, name)
    raise InputTypeError(f"{name} must be a real number, not a {type(value).__name__}")
