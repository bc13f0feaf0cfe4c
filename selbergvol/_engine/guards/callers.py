"""Which part of SymPy is calling: all that the guards know of its insides.

SymPy has no hook at these places, and each would give a wrong number. The tests of habits
cover each place, and `probes` tries each on a version of SymPy that they have not run on.
"""

from __future__ import annotations

import sys
from collections.abc import Iterator
from types import FrameType
from typing import Any

import sympy as sp


def _calls(function: Any) -> Iterator[dict[str, Any]]:
    """Yield the variables of each running call of `function`, from the innermost."""
    frame: FrameType | None = sys._getframe(1)
    while frame is not None:
        if frame.f_code is function.__code__:
            yield frame.f_locals
        frame = frame.f_back


def is_cache_lookup() -> bool:
    """Return whether SymPy's cache is comparing keys, and would answer with a plain result."""
    frame: FrameType | None = sys._getframe(1)
    while frame is not None and frame.f_code.co_name in ("is_cache_lookup", "__eq__", "__ne__"):
        frame = frame.f_back
    return frame is not None and frame.f_globals.get("__name__") == "sympy.core.cache"


def lambdify_namespace() -> dict[str, Any] | None:
    """Return the globals of the function that ``lambdify`` is making, if it is running."""
    return next((call["namespace"] for call in _calls(sp.lambdify)), None)


def splitting_step() -> str | None:
    """Return the step that reads the caller's attribute in order to take a sum apart, if any.

    It is ``exp`` itself, or a step of ``lambdify(cse=True)``.
    """
    frame = sys._getframe(2)
    if frame.f_code is sp.exp.eval.__code__:
        return "exp"
    if frame.f_globals.get("__name__") == "sympy.simplify.cse_main" and lambdify_namespace():
        return frame.f_code.co_name
    return None


def approach() -> tuple[sp.Symbol, sp.Expr, int] | None:
    """Return (x, point, side) if a limit or a leading term is reading the caller's attribute."""
    frame = sys._getframe(2)
    if frame.f_code.co_name == "set_signs":  # The first pass of ``limit`` over the expression.
        call = next(_calls(sp.Limit.doit), None)
        return (call["z"], call["z0"], -1 if call["cdir"] == -1 else 1) if call else None
    while frame.f_back and frame.f_globals is sp.piecewise_fold.__globals__:
        frame = frame.f_back
        if frame.f_code is sp.Add._eval_as_leading_term.__code__:
            return frame.f_locals["x"], sp.S.Zero, -1 if frame.f_locals["cdir"] == -1 else 1
    return None


def keep_derivative_unfactored() -> None:
    """Stop ``diff`` from factoring a higher derivative, which rebuilds its sums as plain ones."""
    for call in _calls(sp.Derivative.__new__):
        call["kwargs"]["simplify"] = False
