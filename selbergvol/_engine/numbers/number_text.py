"""Read an exact real number from text, with a grammar of its own: nothing is run as code.

::

    sum     = product {("+" | "-") product}
    product = signed {("*" | "/") signed}
    signed  = ("+" | "-") signed | atom [("^" | "**") signed]
    atom    = decimal | "pi" | "sqrt(" sum ")" | "(" sum ")"

Where a complex number is due, an atom may also be ``[decimal] ("i" | "j")``.
"""

from __future__ import annotations

import re
from decimal import Decimal

import sympy as sp

from selbergvol._base.arguments import shown
from selbergvol.errors import InputError, LimitError

MAX_EXPONENT = 10_000
_MAX_CHARACTERS = 30_000
_MAX_TOKENS = 60
_MAX_BITS = 200_000
# SymPy looks for factors under a root, which takes minutes for numbers of thousands of digits.
_MAX_ROOT_BITS = 2_000

_TOKEN = re.compile(r"\s*((?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?|\*\*|sqrt|pi|[-+*/^()ij])", re.ASCII)


def parse_number(text: str, name: str, *, imaginary: bool = False) -> sp.Expr:
    """Return the exact value of text such as ``1.5``, ``3/2``, ``1e6`` or ``sqrt(10)``."""
    if len(text) > _MAX_CHARACTERS:
        raise LimitError(f"{name} is past the limit of {_MAX_CHARACTERS} characters")
    return _Parser(text, name, imaginary).whole()


def decimal_value(number: Decimal, name: str) -> sp.Rational:
    """Return a finite decimal as a rational, refusing an exponent that would take long."""
    if number and abs(number.adjusted()) > MAX_EXPONENT:
        raise exponent_error(name)
    return sp.Rational(*number.as_integer_ratio()) if number else sp.S.Zero


def exponent_error(name: str) -> LimitError:
    """Return the error for a number that is too large or too small."""
    return LimitError(f"the decimal exponent of {name} is past the limit of {MAX_EXPONENT}")


def _bits(value: sp.Expr) -> int:
    parts = value.atoms(sp.Rational)
    return 2 + sum(max(abs(part.p), part.q).bit_length() - 1 for part in parts)


class _Parser:
    def __init__(self, text: str, name: str, imaginary: bool) -> None:
        self.text, self.name = text, name
        self.units = ("i", "j") if imaginary else ()
        rest = text.strip().lower().replace("\N{MINUS SIGN}", "-")
        self.tokens: list[str] = []
        while rest:
            match = _TOKEN.match(rest)
            if match is None:
                raise self.unreadable()
            self.tokens.append(match[1])
            rest = rest[match.end() :]
            if len(self.tokens) > _MAX_TOKENS:
                raise LimitError(f"{name} is past the limit of {_MAX_TOKENS} numbers and signs")

    def unreadable(self) -> InputError:
        kind = "number such as 1+2i," if self.units else "real number such as"
        return InputError(
            f"{self.name} must be a finite {kind} 1.5, 3/2, 1e6 or sqrt(10), not {shown(self.text)}"
        )

    def take(self, *wanted: str) -> str | None:
        return self.tokens.pop(0) if self.tokens and self.tokens[0] in wanted else None

    def whole(self) -> sp.Expr:
        value = self.sum()
        if self.tokens:
            raise self.unreadable()
        return value

    def sum(self) -> sp.Expr:
        value = self.product()
        while sign := self.take("+", "-"):
            value = value + self.product() if sign == "+" else value - self.product()
        return value

    def product(self) -> sp.Expr:
        value = self.signed()
        while sign := self.take("*", "/"):
            value *= self.power(self.signed(), sp.S.One if sign == "*" else sp.S.NegativeOne)
        return value

    def signed(self) -> sp.Expr:
        if sign := self.take("+", "-"):
            return self.signed() if sign == "+" else -self.signed()
        value = self.atom()
        return self.power(value, self.signed()) if self.take("^", "**") else value

    def power(self, base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
        if not exponent.is_Rational or (base.is_zero and exponent < 0):
            raise self.unreadable()
        if _bits(base) * abs(exponent.p) > _MAX_BITS:
            raise exponent_error(self.name)
        if exponent.q > 1 and _bits(base) * exponent.q > 2 * _MAX_ROOT_BITS:
            raise LimitError(f"the root in {self.name} is past the limit of 600 digits")
        if exponent.q > 1 and base.is_negative:
            raise self.unreadable()
        return base**exponent

    def atom(self) -> sp.Expr:
        if self.take("pi"):
            return sp.pi
        if self.take(*self.units):
            return sp.I
        is_root = self.take("sqrt")
        if self.take("("):
            value = self.sum()
            if not self.take(")"):
                raise self.unreadable()
            return self.power(value, sp.S.Half) if is_root else value
        if is_root or not self.tokens or self.tokens[0][0] not in "0123456789.":
            raise self.unreadable()
        token = self.tokens.pop(0)
        if len(token.partition("e")[2].lstrip("+-0")) > 9:
            raise exponent_error(self.name)
        number = decimal_value(Decimal(token), self.name)
        return number * sp.I if self.take(*self.units) else number
