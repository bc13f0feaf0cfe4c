"""Floats in a formula: kept exact as symbols while it is worked on, and rounded only for show."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import mpmath
import sympy as sp
from flint import acb, arb

from selbergvol._engine.expressions.point_values import formula
from selbergvol._engine.numbers.balls import to_mpf


class Given(sp.Symbol):  # type: ignore[misc]
    """A float that SymPy cannot compute with. Its name holds its bits."""

    __slots__ = ()
    is_named = False

    @staticmethod
    def of(number: sp.Float) -> sp.Expr:
        """Return the symbol for a float."""
        negative, mantissa, exponent, _ = number._mpf_
        if not mantissa:
            return sp.S.Zero
        symbol = Given(f"{int(mantissa):x} {exponent} {number._prec}", positive=True)
        return -symbol if negative else symbol

    @property
    def bits(self) -> int:
        """The precision of the float."""
        return int(self.name.split()[2])

    @property
    def exact(self) -> sp.Rational:
        """The binary value of the float."""
        mantissa, exponent, _ = self.name.split()
        return sp.Integer(int(mantissa, 16)) * sp.Integer(2) ** int(exponent)

    @property
    def number(self) -> sp.Float:
        """The float."""
        return sp.Float(self.exact, precision=self.bits)


class Source(NamedTuple):
    """What an expression with floats stands for."""

    expression: sp.Expr
    #: The precision of the ``evalf`` that rounded every number in it, or 0.
    bits: int = 0

    def givens(self) -> dict[sp.Symbol, sp.Rational]:
        """Return the exact value of each float."""
        return {given: given.exact for given in self.expression.atoms(Given)}

    def is_number(self) -> bool:
        """Return whether no variable is left."""
        return _is_number(self.expression)

    def value(self, bits: int, point: dict[sp.Symbol, sp.Expr] | None = None) -> sp.Expr:
        """Return the number, or the value at an exact point, each part of it to `bits` bits."""
        value = formula(self.expression).value(self.givens() | (point or {}), bits + 4)
        if not isinstance(value, arb | acb):
            return value
        real, imaginary = (
            sp.S.Zero if part.is_zero() else sp.Float(to_mpf(part, bits), precision=bits)
            for part in (value.real, value.imag)
        )
        return real + sp.I * imaginary if imaginary else real


class Rounded(sp.Float):  # type: ignore[misc]
    """A ``Float`` that can give more digits, since it remembers what it was rounded from."""

    _source_: Source

    @staticmethod
    def of(number: sp.Float, source: Source) -> Rounded:
        """Return `number`, with its source."""
        rounded: Rounded = Rounded._new(number._mpf_, number._prec)
        rounded._source_ = source
        return rounded

    def __reduce_ex__(self, protocol: Any) -> Any:
        number = sp.Float._new(self._mpf_, self._prec)
        return (
            (Rounded.of, (number, self._source_))
            if hasattr(self, "_source_")
            else number.__reduce_ex__(protocol)
        )

    def _eval_evalf(self, prec: int) -> sp.Expr:
        if prec <= self._prec or not hasattr(self, "_source_"):
            return sp.Float._new(mpmath.libmp.mpf_pos(self._mpf_, prec, "n"), prec)
        return self._source_.value(prec)

    @property
    def func(self) -> Any:
        """The plain class."""
        return sp.Float


Rounded.__name__ = "Float"  # SymPy hashes, orders and prints by the name of the class.


def source_of(expression: Any) -> Source:
    """Return `expression` with each float as a `Given`, and each rounded part as its source."""
    source: Source | None = getattr(expression, "_source_", None)
    if source is not None:
        return source
    if expression.is_Float:
        return Source(Given.of(expression))
    if not expression.has(sp.Float):
        return Source(expression)
    parts = list(map(source_of, expression.args))
    rebuilt = expression.func(*(part.expression for part in parts))
    return Source(rebuilt, max(part.bits for part in parts))


def with_conditions_decided(source: Source) -> Source:
    """Return the source with the branch chosen wherever the floats choose one."""
    givens = source.givens()
    relations = source.expression.atoms(sp.Rel)
    truths = {r: r.xreplace(givens) for r in relations if r.free_symbols <= givens.keys()}
    return source._replace(expression=source.expression.xreplace(truths)) if truths else source


def with_floats(source: Source, bits: int) -> sp.Expr:
    """Return the source with its floats back. Each has right digits, however it cancelled."""

    def needs_value(part: sp.Basic) -> bool:
        return bool(part.has(Given) or (source.bits and part.has(sp.Add, sp.Function)))

    return _with_values(source.expression, needs_value, lambda part: Source(part).value(bits))


def _is_number(expression: sp.Basic) -> bool:
    if not isinstance(expression, sp.Expr) or expression.has(sp.core.function.AppliedUndef):
        return False
    symbols = expression.free_symbols
    return all(type(s) is Given for s in symbols) if symbols else bool(expression.is_number)


def _with_values(
    node: sp.Basic, needs_value: Callable[[sp.Basic], bool], value: Callable[[sp.Expr], sp.Expr]
) -> sp.Basic:
    if not needs_value(node):
        return node
    if _is_number(node):
        return value(node)
    parts = node.args
    if node.is_Add or node.is_Mul:
        numbers, others = sp.sift(parts, _is_number, binary=True)
        parts = (node.func(*numbers), *others)
    return node.func(*(_with_values(part, needs_value, value) for part in parts)) if parts else node
