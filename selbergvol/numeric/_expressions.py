"""Proved values of any SymPy expression."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import sympy as sp
from flint import arb
from sympy.core.function import AppliedUndef

from selbergvol._base.arguments import check_digits, shown
from selbergvol._engine.expressions.enclosure import own_errors
from selbergvol._engine.expressions.mellin_barnes import with_sound_nodes
from selbergvol._engine.expressions.point_values import MAYBE_NOT_ZERO, Formula, Point
from selbergvol._engine.expressions.reals import exact_complex
from selbergvol._engine.guards import unrounded
from selbergvol._engine.numbers.doubles import warn_at_caller
from selbergvol._engine.numbers.proved_numbers import result_bits
from selbergvol.errors import InputError, InputTypeError, UnprovedWarning
from selbergvol.exact._door import opened
from selbergvol.numeric._values import Value, as_objects, as_value, broadcast, narrowed


def evaluate(expression: Any, subs: Any = None, *, digits: int | None = None) -> Value:
    """Return the value of any SymPy expression, with its digits proved.

    The expression is enclosed in ball arithmetic, and the precision rises until the ball is tight,
    so cancellation costs time and never digits. Branches are SymPy's principal ones.

    Parameters
    ----------
    expression : sympy.Expr, or a matrix or list of them
        It may hold derivatives, limits, and definite integrals, sums and products with infinite
        ends. A ``Float`` in it means its binary value.
    subs : dict, optional
        A real or complex number, or an array of them, for each free symbol. They are read as
        radii are: text such as ``"1.1"`` or ``"1+2i"`` is exact, and a float is its binary value.
    digits : int, optional
        Return mpmath numbers whose relative error is below ``10**-digits``.

    Returns
    -------
    float, complex, numpy.ndarray, mpmath.mpf or mpmath.mpc
        A value is real if its imaginary part is 0, or cancels to below the last digit. The axes of
        the arguments come before those of the expression.

    Raises
    ------
    AccuracyError
        If the value is undefined or diverges, or its digits cannot be had within the limits.

    Warns
    -----
    UnprovedWarning
        If the error of a part, such as a double integral, was only estimated. It names that part.

    Examples
    --------
    >>> from sympy import Symbol, expand
    >>> from selbergvol import exact
    >>> R = Symbol("R")
    >>> print(evaluate(expand(exact.sl_integral(30, R)), {R: "1.5"}, digits=22))
    1.660830719830780497236e-140
    """
    try:
        values = {} if subs is None else dict(subs)
    except (TypeError, ValueError):
        raise InputTypeError(f"subs must map symbols to numbers, not {shown(subs)}") from None
    return lambdify(list(values), expression, digits=digits)(*values.values())


def lambdify(symbols: Any, expression: Any, *, digits: int | None = None) -> _Function:
    """Return `evaluate` as a function of the symbols, which broadcasts its arguments.

    Every value is proved in turn, so this is for thousands of points and not for millions.

    Parameters
    ----------
    symbols : sympy.Symbol, or a sequence of them
        The arguments of the function, in order.
    expression, digits
        As for `evaluate`.

    Returns
    -------
    callable

    Examples
    --------
    >>> from sympy import Symbol, cos
    >>> x = Symbol("x")
    >>> lambdify(x, (1 - cos(x)) / x**2)([1e-30, 1])
    array([0.5       , 0.45969769])
    """
    digits = None if digits is None else check_digits(digits)
    return _Function(_symbols(symbols), _entries(expression), digits)


class _Function:
    """An expression as a function of its symbols; unlike a closure, it can be pickled."""

    def __init__(self, symbols: list[sp.Symbol], entries: Any, digits: int | None) -> None:
        self._symbols, self._shape, self._digits = symbols, entries.shape, digits
        self._formulas = list(map(_formula, entries.flat))
        for formula in self._formulas:
            _check_determined(formula.expression, symbols)

    def __repr__(self) -> str:
        return f"<proved function of ({', '.join(map(str, self._symbols))})>"

    def __call__(self, *arguments: Any) -> Value:
        if len(arguments) != len(self._symbols):
            raise InputTypeError(f"{self} takes {len(self._symbols)} values, not {len(arguments)}")
        arrays = broadcast(*map(as_objects, arguments))
        shape = arrays[0].shape if arrays else ()
        values, unproved = [], set[str]()
        for index in np.ndindex(shape):
            pairs = zip(self._symbols, arrays, strict=True)
            point = {symbol: exact_complex(array[index], symbol.name) for symbol, array in pairs}
            values += [self._value(formula, point, unproved) for formula in self._formulas]
        _warn(unproved)
        if not shape + self._shape:
            return values[0]
        return narrowed(np.array(values, dtype=object), self._digits).reshape(shape + self._shape)

    def _value(self, formula: Formula, point: Point, unproved: set[str]) -> Value:
        digits = self._digits
        ball = formula.ball(point, result_bits(digits), unproved, for_double=digits is None)
        if not ball.is_finite():
            return float(ball) * as_value(arb(1), digits)
        return as_value(ball, digits, has_log=False)


def _formula(entry: sp.Expr) -> Formula:
    with own_errors(entry):
        expression = with_sound_nodes(opened(unrounded(entry), piecewise=True))
        bound = {x for integral in expression.atoms(sp.Integral) for x in integral.variables}
        names = {x: sp.Dummy(str(x), **x.assumptions0) for x in bound if x.is_Indexed}
        return Formula(expression.xreplace(names) if names else expression)


def _symbols(symbols: Any) -> list[sp.Symbol]:
    if isinstance(symbols, set | frozenset | Mapping) and len(symbols) > 1:
        raise InputTypeError("symbols must be in order: pass a list or a tuple")
    is_several = isinstance(symbols, Iterable | sp.MatrixBase) and not isinstance(symbols, str)
    listed = list(symbols) if is_several else [symbols]
    for symbol in listed:
        if not isinstance(symbol, sp.Symbol):
            raise InputTypeError(f"only a SymPy symbol can take a value, not {shown(symbol)}")
    if len(set(listed)) < len(listed):
        raise InputError("a symbol is listed twice")
    return listed


def _entries(expression: Any) -> Any:
    """Return an object array of scalar expressions."""
    if isinstance(expression, sp.MatrixExpr):
        expression = expression.as_explicit()
    if isinstance(expression, sp.MatrixBase | sp.NDimArray):
        expression = expression.tolist()
    entries: Any = as_objects(expression)
    for index in np.ndindex(entries.shape):
        entry = entries[index].as_expr() if isinstance(entries[index], sp.Poly) else entries[index]
        if isinstance(entry, str):
            raise InputTypeError("the expression must be SymPy's; text is never run as code")
        entries[index] = entry if isinstance(entry, sp.Expr) else exact_complex(entry, "expression")
    return entries


def _check_determined(expression: sp.Expr, symbols: list[sp.Symbol]) -> None:
    for symbol in sorted(expression.free_symbols - set(symbols), key=str):
        namesake = str(symbol) in map(str, symbols)
        hint = "; the one given has the same name but other assumptions" if namesake else ""
        raise InputError(f"the symbol {symbol} has no value{hint}")
    for function in expression.atoms(AppliedUndef):
        raise InputError(f"the function {function.func} has no definition")


def _warn(unproved: set[str]) -> None:
    if MAYBE_NOT_ZERO in unproved:
        message = "a value given as 0 is below every double, but is not proved to be exactly 0"
        warn_at_caller(message, UnprovedWarning)
    if names := ", ".join(sorted(unproved - {MAYBE_NOT_ZERO})):
        message = f"the error of {names} is only estimated, so the digits are not proved"
        warn_at_caller(message, UnprovedWarning)
