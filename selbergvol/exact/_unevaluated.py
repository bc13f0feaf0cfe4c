"""The integral and the volume for a symbolic N. Pickles name this module."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NoReturn

import sympy as sp
from flint import arb
from sympy.core.symbol import Str

from selbergvol._base.arguments import check_dimension, shown
from selbergvol._engine.expressions.ball_functions import NAN, Ball, as_integer
from selbergvol._engine.expressions.enclosure import enclose_complex
from selbergvol._engine.guards import GuardedFunction, plain
from selbergvol._family import FIELD_OF_BETA, Family, check_field
from selbergvol.errors import InputError, InputTypeError
from selbergvol.exact._mellin import TRANSFORMS

_R = sp.Dummy("R", positive=True)


def field_of(beta: sp.Expr) -> str:
    """Return the field whose real dimension is an argument of a function."""
    if beta not in FIELD_OF_BETA:
        raise InputError(f"a field has 1, 2 or 4 real dimensions, not {shown(beta)}")
    return FIELD_OF_BETA[beta]


class FunctionOfRadius(GuardedFunction):
    """A function of (N, R, ...) with two optional last arguments.

    They are the order of a derivative in R and the real dimension of the field. The field is kept
    as a number, because SymPy evaluates a function only where every argument is one.
    """

    __slots__ = ()

    args: tuple[Any, ...]
    func: Any
    #: How many arguments come before the optional ones.
    _required: int
    _letter: Callable[[], str]

    def __new__(cls, *args: Any, field: str | None = None, **options: Any) -> Any:
        """Return the function, with no argument for the real field."""
        if len(args) == cls._required + 1 and args[-1] is None:
            args = args[:-1]
        if field is not None:
            given = cls._required + 1
            if not cls._required <= len(args) <= given:
                raise InputTypeError(
                    f"{cls.__name__} takes {given - 1} or {given} arguments and field="
                )
            args = (*(*args, 0)[:given], Family(1, field=check_field(field)).beta)
        for position, default in ((cls._required + 1, 1), (cls._required, 0)):
            if len(args) == position + 1 and args[-1] == default and args[-1] is not bool(default):
                args = args[:-1]
        return super().__new__(cls, *args, **options)

    @property
    def _order(self) -> int:
        return int(self.args[self._required]) if len(self.args) > self._required else 0

    @property
    def _field(self) -> str:
        return field_of(self.args[-1]) if len(self.args) > self._required + 1 else "real"

    def _with(self, radius: sp.Expr, order: int) -> sp.Expr:
        """Return a derivative of the same function, at some radius."""
        n, _, *others = self.args[: self._required]
        return self.func(n, radius, *others, order, field=self._field)

    def _sympystr(self, printer: Any) -> str:
        parts = list(map(printer._print, self.args[: self._required + bool(self._order)]))
        parts += [] if self._field == "real" else [f"field={self._field!r}"]
        return f"{self.func.__name__}({', '.join(parts)})"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        n, radius = map(printer._print, self.args[:2])
        derivative = f"^{{({self._order})}}" if self._order else ""
        if self._field != "real":
            n += rf",\mathbb{{{Family(1, field=self._field).letter}}}"
        text = rf"{self._letter()}_{{{n}}}{derivative}\left({radius}\right)"
        return text if exp is None else f"{{{text}}}^{{{exp}}}"


class _OverBall(FunctionOfRadius, sp.Function):  # type: ignore[misc]
    """A function of (N, R, norm), or its k-th derivative in R, that waits for N to be a number."""

    nargs, _required = (3, 4, 5), 3
    _formula_name: str

    @classmethod
    def _formula(cls, n: Any, radius: sp.Expr, norm: Str, order: Any, **options: Any) -> Any:
        from selbergvol.exact import _sl

        formula = getattr(_sl, cls._formula_name)
        if not order:
            return formula(n, radius, norm.name, **options)
        options.setdefault("piecewise", not radius.free_symbols)
        return formula(n, _R, norm.name, **options).diff(_R, order).subs(_R, radius)

    @classmethod
    def eval(cls, n: sp.Expr, radius: sp.Expr, norm: Str, order: Any = 0, beta: Any = 1) -> Any:
        """Return the formula once N is a number."""
        return (
            None if n.free_symbols else cls._formula(n, radius, norm, order, field=field_of(beta))
        )

    def _eval_derivative(self, x: sp.Symbol) -> sp.Expr | None:
        n, radius = self.args[:2]
        return None if n.has(x) else self._with(radius, self._order + 1) * radius.diff(x)

    def _eval_is_commutative(self) -> bool:
        return True  # SymPy would ask the name of the norm, which does not say.

    def _eval_nseries(self, *_: Any, **__: Any) -> NoReturn:
        raise InputTypeError(f"a series or a limit of {self._formula_name} needs a number for N")

    _eval_as_leading_term = _eval_nseries

    def _ball_(self, enclose: Callable[[sp.Expr], Ball]) -> Ball:
        size, radius = enclose(self.args[0]), enclose(self.args[1])
        n = as_integer(size)
        if n is None and isinstance(size, arb) and size.contains_integer():
            return NAN
        n = check_dimension(complex(size).real if n is None else n)
        formula = self._formula(n, _R, self.args[2], self._order, field=self._field, piecewise=True)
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
