"""What a lambdified function calls in place of a formula that would cancel."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterator
from functools import cached_property
from importlib import import_module
from typing import Any

import mpmath
import numpy as np
import sympy as sp
from flint import acb, arb

from selbergvol._engine.approximation import panels
from selbergvol._engine.expressions.point_values import Formula, formula
from selbergvol._engine.expressions.reals import exact_complex
from selbergvol._engine.expressions.running_errors import Inexact, in_doubles
from selbergvol._engine.expressions.tabulated import Table
from selbergvol._engine.guards.floats import Given, Source
from selbergvol._engine.guards.nodes import guard, is_known, plain
from selbergvol._engine.numbers.balls import to_mpf
from selbergvol._engine.numbers.doubles import to_double
from selbergvol.errors import InputError

_DOUBLE_BITS = 60
# Twice the worst that has been seen.
_PANEL_ERROR = 1e-13


def call_text(source: Source, printer: Any, namespace: dict[str, Any]) -> str:
    """Put an `Evaluator` among the globals of a lambdified function, and return its call."""
    expression = plain(source.expression)
    inputs = {part: sp.Dummy() for part in _inputs(expression)}
    givens = source.givens()
    name = f"_selbergvol_{len(namespace)}"
    # Kept as it is if it can be, so that the same formula finds its tables again.
    renamed = {part: dummy for part, dummy in inputs.items() if not part.is_Symbol}
    symbols = [renamed.get(part, part) for part in inputs]
    expression = plain(expression.xreplace(renamed))
    namespace[name] = Evaluator(expression, symbols, givens, printer.printmethod)
    floats = {given: given.number for given in givens}
    return f"{name}({', '.join(printer._print(plain(part).xreplace(floats)) for part in inputs)})"


def _inputs(node: sp.Basic) -> Iterator[sp.Expr]:
    """Yield the variables, and the user's own functions of them, which the back end evaluates."""
    if isinstance(node, sp.Product) or not isinstance(node, sp.Expr) or is_known(plain(node)):
        bound = set(getattr(node, "variables", ()))
        if any(part.free_symbols & bound for part in _parts_inputs(node) if not part.is_Symbol):
            yield node
        else:
            yield from (part for part in _parts_inputs(node) if part not in bound)
    elif not (isinstance(node, Given) or (node.is_Atom and node.is_number)):
        yield node


def _parts_inputs(node: sp.Basic) -> list[sp.Expr]:
    return [found for part in node.args for found in _inputs(part)]


class Evaluator:
    """An expression as a function, which answers in the kind of number that it is given."""

    def __init__(
        self,
        expression: sp.Expr,
        symbols: list[sp.Symbol],
        givens: dict[sp.Symbol, sp.Rational],
        back_end: str,
    ) -> None:
        self.expression, self.symbols, self.givens = expression, symbols, givens
        self.back_end = back_end
        self.is_complex = bool(expression.has(sp.I)) or self.back_end == "_cmathcode"

    def __getstate__(self) -> dict[str, Any]:
        return {key: x for key, x in vars(self).items() if key not in ("formula", "_numba_type_")}

    @cached_property
    def formula(self) -> Formula:
        """The expression with its tables."""
        return formula(self.expression)

    def __call__(self, *arguments: Any) -> Any:
        """Return the value, to within a unit in the last place; in arrays, to 1e-12."""
        if self.back_end == "_sympycode" or any(isinstance(x, sp.Basic) for x in arguments):
            floats = {given: given.number for given in self.givens}
            pairs = zip(self.symbols, arguments, strict=True)
            return guard(self.expression).xreplace({**floats, **dict(pairs)})
        if any(np.ndim(x) for x in arguments if not isinstance(x, float | int | complex)):
            return self._on_arrays(arguments)
        number = self._number(arguments)
        is_double = isinstance(number, float | complex)
        return np.array(number)[()] if is_double and self.back_end == "_numpycode" else number

    def _number(self, arguments: tuple[Any, ...]) -> Any:
        if self.back_end == "_mpmathcode" or any(map(_is_mpmath, arguments)):
            return _in_mpmath(self._value(arguments, mpmath.mp.prec + 4, False))
        value = _in_python(self._value(arguments, _DOUBLE_BITS, True))
        if self.is_complex or any(map(np.iscomplexobj, arguments)):
            return complex(value)
        if isinstance(value, complex) and self.back_end != "_numpycode":
            raise InputError("math domain error: the value is not real")
        return math.nan if isinstance(value, complex) else value

    def _value(
        self, arguments: tuple[Any, ...], bits: int, for_double: bool
    ) -> arb | acb | sp.Expr:
        point = dict(zip(self.symbols, map(_exact, arguments), strict=True))
        if sp.nan in point.values():
            return sp.nan
        try:
            return self.formula.value(self.givens | point, bits, for_double=for_double)
        except InputError as error:
            if type(error) is not InputError:
                raise
            return sp.nan  # Outside its domain a function of NumPy's is NaN, and a plot has a gap.

    def _on_arrays(self, arguments: tuple[Any, ...]) -> Any:
        arrays = np.broadcast_arrays(*map(np.asarray, arguments))
        flat = [array.ravel() for array in arrays]
        is_complex = self.is_complex or any(map(np.iscomplexobj, flat))
        holds_objects = any(array.dtype == object for array in flat)
        result: Any = np.full(len(flat[0]), np.nan, complex if is_complex else float)
        if not holds_objects:
            result[...] = self._quickly(flat)
        doubtful, known = np.flatnonzero(np.isnan(result)), {}
        result = result.astype(object) if holds_objects else result
        for index, *point in zip(doubtful, *(a[doubtful].tolist() for a in flat), strict=True):
            if (key := tuple(point)) not in known:
                known[key] = self._number(key)
            result[index] = known[key]
        result = result.reshape(arrays[0].shape)
        for argument in arguments:  # A pandas Series keeps its index, and a masked array its mask.
            if type(argument) is not np.ndarray and hasattr(argument, "__array_priority__"):
                result = (argument != argument) * 0.0 + result
        return result

    def _quickly(self, arrays: list[Any]) -> Any:
        """Return the values that doubles can give, and NaN for the rest."""
        inputs = {x: Inexact(_doubles(a)) for x, a in zip(self.symbols, arrays, strict=True)}
        for given, exact in self.givens.items():
            double = np.float64(exact)
            inputs[given] = Inexact(double if _exact(double) == exact else np.float64("nan"))
        inputs |= {name: _on_panels(table, inputs) for name, table in self.formula.tables.items()}
        return in_doubles(self.formula.outline, inputs)

    @cached_property
    def _numba_type_(self) -> Any:
        """Numba reads this when it compiles a function that calls the formula."""
        return import_module("selbergvol._engine.guards.compiled").numba_type(self)


def _on_panels(table: Table, inputs: dict[sp.Symbol, Inexact]) -> Inexact:
    x = np.atleast_1d(inputs[table.symbol].value)
    radii = np.where(x.imag == 0, x.real, np.nan) if np.iscomplexobj(x) else x
    gap = panels.gap_from_edge(table.profile, radii)
    values = panels.interpolated(table.profile, gap, log=False)
    values[np.abs(values) < np.finfo(float).tiny] = np.nan
    if not table.part.is_Add:  # A sum goes on below the edge; an integral is 0 there.
        values[(gap < 0) & (radii >= 0)] = 0.0
    missing = np.isnan(values) & ~(gap > 0)
    if table.part.is_Add and missing.any():
        values = values.astype(x.dtype)
        values[missing] = in_doubles(table.part, {table.symbol: Inexact(x[missing])})
        return Inexact(values, np.where(missing, 0.9e-12, _PANEL_ERROR))
    return Inexact(values, _PANEL_ERROR)


def _doubles(array: Any) -> Any:
    """Return an array as doubles, with NaN for each number that this would change."""
    doubles = array.astype(complex if np.iscomplexobj(array) else float, copy=False)
    if array.dtype.kind in "iu":
        return np.where(np.abs(doubles) < 2**53, doubles, np.nan)
    return doubles if doubles is array else np.where(doubles == array, doubles, np.nan)


def _is_mpmath(number: Any) -> bool:
    return isinstance(number, mpmath.ctx_mp_python.mpnumeric)


def _exact(number: Any) -> sp.Expr:
    if isinstance(number, float | complex | np.inexact) and not cmath.isfinite(number):
        return sp.nan if number.imag else sp.sympify(float(number.real))
    if _is_mpmath(number):
        return exact_complex(+number, "x") if mpmath.isfinite(number) else sp.sympify(number)
    return exact_complex(number, "an argument")


def _in_python(value: arb | acb | sp.Expr) -> float | complex:
    if isinstance(value, acb):
        return complex(*(to_double(part, has_log=False) for part in (value.real, value.imag)))
    if isinstance(value, arb):
        return to_double(value, has_log=False)
    return float(value) if value in (sp.oo, -sp.oo) else math.nan


def _in_mpmath(value: arb | acb | sp.Expr) -> Any:
    if isinstance(value, acb):
        return mpmath.mpc(_in_mpmath(value.real), _in_mpmath(value.imag))
    return (
        to_mpf(value, mpmath.mp.prec) if isinstance(value, arb) else mpmath.mpf(_in_python(value))
    )
