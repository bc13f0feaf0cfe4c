"""The integral and the volume for a symbolic N. Pickles name this module."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import sympy as sp
from flint import arb
from sympy.core.symbol import Str

from selbergvol._base.arguments import check_dimension
from selbergvol._engine.expressions.ball_functions import NAN, Ball, as_integer
from selbergvol._engine.expressions.enclosure import enclose_complex
from selbergvol._engine.guards import GuardedFunction, plain
from selbergvol.exact._mellin import TRANSFORMS

_R = sp.Dummy("R", positive=True)


class FunctionOfRadius(GuardedFunction):
    """A function of (N, R, ...) with one optional last argument, the order of a derivative in R."""

    __slots__ = ()

    args: tuple[Any, ...]
    nargs: Any
    _letter: Callable[[], str]

    @property
    def _order(self) -> int:
        return int(self.args[-1]) if len(self.args) == max(self.nargs) else 0

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        n, radius = map(printer._print, self.args[:2])
        derivative = f"^{{({self._order})}}" if self._order else ""
        text = rf"{self._letter()}_{{{n}}}{derivative}\left({radius}\right)"
        return text if exp is None else f"{{{text}}}^{{{exp}}}"


class _OverBall(FunctionOfRadius, sp.Function):  # type: ignore[misc]
    """A function of (N, R, norm), or its k-th derivative in R, that waits for N to be a number."""

    nargs = (3, 4)
    _formula_name: str

    @classmethod
    def _formula(cls, n: Any, radius: sp.Expr, norm: Str, order: Any, **options: Any) -> Any:
        from selbergvol.exact import _sl

        formula = getattr(_sl, cls._formula_name)
        if not order:
            return formula(n, radius, norm.name, **options)
        piecewise = options.get("piecewise", not radius.free_symbols)
        return formula(n, _R, norm.name, piecewise=piecewise).diff(_R, order).subs(_R, radius)

    @classmethod
    def eval(cls, n: sp.Expr, radius: sp.Expr, norm: Str, order: sp.Expr = sp.S.Zero) -> Any:
        """Return the formula once N is a number."""
        return None if n.free_symbols else cls._formula(n, radius, norm, order)

    def _eval_derivative(self, x: sp.Symbol) -> sp.Expr | None:
        n, radius, norm = self.args[:3]
        return None if n.has(x) else self.func(n, radius, norm, self._order + 1) * radius.diff(x)

    def _ball_(self, enclose: Callable[[sp.Expr], Ball]) -> Ball:
        size, radius = enclose(self.args[0]), enclose(self.args[1])
        n = as_integer(size)
        if n is None and isinstance(size, arb) and size.contains_integer():
            return NAN
        n = check_dimension(complex(size).real if n is None else n)
        formula = self._formula(n, _R, self.args[2], self._order, piecewise=True)
        return enclose_complex(plain(formula), {_R: radius})

    def _letter(self) -> str:
        return TRANSFORMS[self.args[2].name].letter


class SLIntegral(_OverBall):
    """`sl_integral` for a symbolic N."""

    _formula_name = "sl_integral"


class SLVolume(_OverBall):
    """`sl_volume` for a symbolic N."""

    _formula_name = "sl_volume"

    def _letter(self) -> str:
        return rf"\operatorname{{vol}}_{{\text{{{self.args[2].name}}}}}{{}}"
