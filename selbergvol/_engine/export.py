"""Extend SymPy's code printers to the nodes of our formulas that they do not know.

Importing this module makes the additions. Each applies only where SymPy would raise, or would
write a name that the language lacks. A printer's subclass and its ``user_functions`` come first.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeAlias

import sympy as sp
from sympy.codegen.ast import Assignment
from sympy.printing.c import C89CodePrinter, C99CodePrinter
from sympy.printing.codeprinter import PrintMethodNotImplementedError
from sympy.printing.julia import JuliaCodePrinter
from sympy.printing.mathematica import MCodePrinter
from sympy.printing.pycode import PythonCodePrinter

Method: TypeAlias = Callable[[Any, Any], str]

_DOUBLE_DIGITS = 17


#: The name and the arguments of each function in Mathematica.
_WOLFRAM: dict[type, Callable[..., tuple[Any, ...]]] = {
    sp.floor: lambda x: ("Floor", x),
    # Given Floor, SymPy would rewrite these two with it, and leave out the brackets.
    sp.Mod: lambda x, modulus: ("Mod", x, modulus),
    sp.frac: lambda x: ("Mod", x, 1),
    sp.betainc_regularized: lambda a, b, start, end: ("BetaRegularized", start, end, a, b),
    sp.Product: lambda term, *limits: ("Product", term, *reversed(limits)),
    # Where no branch holds, Mathematica's own default is 0, which would pass for a value.
    sp.Piecewise: lambda *cases: (
        "Piecewise",
        [case.args for case in cases if case.cond is not sp.true],
        cases[-1].expr if cases[-1].cond is sp.true else sp.nan,
    ),
}


def _wolfram_call(kind: type) -> Method:
    def method(printer: Any, node: sp.Expr) -> str:
        if kind.__name__ in printer.known_functions:
            return str(printer._print_Function(node))
        name, *parts = _WOLFRAM[kind](*node.args)
        return f"{name}[{', '.join(map(printer._print, parts))}]"

    return method


def _with_default(node: sp.Piecewise) -> sp.Piecewise:
    """Return the same function, with the value NaN written out where no branch holds."""
    last, condition = node.args[-1]
    if condition is sp.true:
        return node
    default = Assignment(last.lhs, sp.nan) if isinstance(last, Assignment) else sp.nan
    return sp.Piecewise(*node.args, (default, True), evaluate=False)


def _defaulting_to_nan(method: Method) -> Method:
    return wraps(method)(lambda printer, node: method(printer, _with_default(node)))


def _function_or_value(printer: Any, node: sp.Function) -> str:
    """Write a constant such as zeta(3) as a decimal, if the language has no such function."""
    try:
        return str(printer._print_Function(node))
    except PrintMethodNotImplementedError:
        if not (node.is_number and (value := node.evalf(_DOUBLE_DIGITS)).is_Float):
            raise
    return f"({value})" if value < 0 else str(value)


for _kind in _WOLFRAM:
    setattr(MCodePrinter, f"_print_{_kind.__name__}", _wolfram_call(_kind))
# C89 has no NaN, and Octave's printer adds up all the branches, so that a NaN would spread.
for _printer in (C99CodePrinter, JuliaCodePrinter):
    _printer._print_Piecewise = _defaulting_to_nan(_printer._print_Piecewise)
for _printer in (C89CodePrinter, JuliaCodePrinter, PythonCodePrinter):
    _printer._print_zeta = _printer._print_polygamma = _function_or_value
