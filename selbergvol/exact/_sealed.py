"""A symmetric function as the argument of a held average, in which its variables are bound.

SymPy rewrites whatever it finds among a function's arguments. ``cse`` would move ``p_1**2`` out of
the average, and ``subs`` of a float would round a coefficient that cancels. So SymPy is shown one
atom, and beside it the values of the coefficients' symbols.
"""

from __future__ import annotations

from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from selbergvol._engine.guards import unrounded
from selbergvol.exact._symmetric import Generator


class _Template(sp.Atom):  # type: ignore[misc]
    """A symmetric function and the symbols of its coefficients."""

    __slots__ = ("f", "symbols")

    def __new__(cls, f: sp.Expr) -> Any:
        template = super().__new__(cls)
        template.f = f
        unknowns = sp.ordered(f.free_symbols | f.atoms(AppliedUndef))
        template.symbols = [x for x in unknowns if not isinstance(x, Generator)]
        return template

    def __getnewargs__(self) -> tuple[sp.Expr]:
        return (self.f,)

    _hashable_content = __getnewargs__

    def _sympystr(self, printer: Any) -> str:
        return f"_Template({printer._print(self.f)})"

    _sympyrepr = _sympystr


class Sealed(sp.Tuple):  # type: ignore[misc]
    """A template and the values of its symbols. It prints as the function."""

    @classmethod
    def of(cls, f: sp.Expr) -> Sealed:
        """Return a function, sealed."""
        template = _Template(f)
        return cls(template, *template.symbols)

    @property
    def f(self) -> sp.Expr:
        """The function at these values, with every float exact."""
        template, *values = self.args
        return template.f.xreplace(dict(zip(template.symbols, map(unrounded, values), strict=True)))

    def _sympystr(self, printer: Any) -> Any:
        return printer._print(self.f)

    _latex = _pretty = _sympystr
