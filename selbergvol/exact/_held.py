"""SymPy functions of (N, R, ...) that stand for a formula without writing it out."""

from __future__ import annotations

import pickle
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import sympy as sp
from flint import arb

from selbergvol._base.arguments import check_dimension, shown
from selbergvol._engine.expressions.ball_functions import NAN, Ball, as_integer
from selbergvol._engine.expressions.enclosure import enclose_complex
from selbergvol._engine.expressions.reals import exact_radius
from selbergvol._engine.guards import Source, plain, unrounded
from selbergvol._family import FIELD_OF_BETA, Family, check_field
from selbergvol.errors import InputError, InputTypeError

_R = sp.Dummy("R", positive=True)


def field_of(beta: sp.Expr) -> str:
    """Return the field whose real dimension is an argument of a function."""
    if beta not in FIELD_OF_BETA:
        raise InputError(f"a field has 1, 2 or 4 real dimensions, not {shown(beta)}")
    return FIELD_OF_BETA[beta]


class FunctionOfRadius(sp.Function):  # type: ignore[misc]
    """A function of (N, R, ...) with two optional last arguments.

    They are the order of a derivative in R and the real dimension of the field. The field is kept
    as a number, because SymPy evaluates a function only where every argument is one.
    """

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

    @property
    def _shown_radii(self) -> tuple[sp.Expr, ...]:
        return (self.args[1],)

    def _with(self, radius: sp.Expr, order: int) -> sp.Expr:
        """Return a derivative of the same function, at some radius."""
        n, _, *others = self.args[: self._required]
        return self.func(n, radius, *others, order, field=self._field)

    def _sympystr(self, printer: Any) -> str:
        parts = list(map(printer._print, self.args[: self._required + bool(self._order)]))
        parts += [] if self._field == "real" else [f"field={self._field!r}"]
        return f"{self.func.__name__}({', '.join(parts)})"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        n, radius = printer._print(self.args[0]), ", ".join(map(printer._print, self._shown_radii))
        derivative = f"^{{({self._order})}}" if self._order else ""
        if self._field != "real":
            n += rf",\mathbb{{{Family(1, field=self._field).letter}}}"
        text = rf"{self._letter()}_{{{n}}}{derivative}\left({radius}\right)"
        return text if exp is None else f"{{{text}}}^{{{exp}}}"


class NamedFormula(FunctionOfRadius):
    """A function that stands for `_formula`, and is evaluated through it."""

    @classmethod
    def _formula(cls, n: int, radius: sp.Expr, *others: Any, field: str, piecewise: bool) -> Any:
        """Return the formula; with `piecewise`, one that holds for an empty ball too."""
        raise NotImplementedError

    @property
    def _radius(self) -> sp.Expr:
        return self.args[1]

    @property
    def _others(self) -> tuple[sp.Basic, ...]:
        """The arguments that `_formula` takes after the radius."""
        return tuple(self.args[2 : self._required])

    def _in_radius(self, n: int, *, piecewise: bool) -> sp.Expr:
        """Return the formula for this N, in the symbol `_R`."""
        return _derivative(self.func, n, self._others, self._field, self._order, piecewise)

    def _written_out(self, *, piecewise: bool = False) -> sp.Expr:
        n, radius = self.args[0], self._radius
        if not self._order:
            return self._formula(n, radius, *self._others, field=self._field, piecewise=piecewise)
        return self._in_radius(n, piecewise=piecewise or not radius.free_symbols).subs(_R, radius)

    def _eval_derivative(self, x: sp.Symbol) -> sp.Expr | None:
        if any(part.has(x) for part in (self.args[0], *self._others)):
            return None
        return self._with(self.args[1], self._order + 1) * self._radius.diff(x)

    def _eval_is_commutative(self) -> bool:
        return True  # SymPy would ask the name of the norm, which does not say.

    def _eval_nseries(self, *args: Any, **options: Any) -> sp.Expr:
        return self._for_series()._eval_nseries(*args, **options)

    def _eval_as_leading_term(self, *args: Any, **options: Any) -> sp.Expr:
        return self._for_series()._eval_as_leading_term(*args, **options)

    def _for_series(self) -> sp.Expr:
        if self.args[0].free_symbols:
            raise InputTypeError(f"a series or a limit of {shown(self)} needs a number for N")
        return self._written_out()

    def _ball_(self, enclose: Callable[[sp.Expr], Ball]) -> Ball:
        n = as_integer(size := enclose(self.args[0]))
        if n is None and isinstance(size, arb) and size.contains_integer():
            return NAN
        n = check_dimension(complex(size).real if n is None else n)
        formula = plain(self._in_radius(n, piecewise=True))
        values = {x: enclose(self._radius if x == _R else x) for x in formula.free_symbols}
        return enclose_complex(formula, values)


@lru_cache(maxsize=64)
def _derivative(
    kind: type[NamedFormula], n: int, others: Any, field: str, order: int, piecewise: bool
) -> sp.Expr:
    formula = kind._formula(n, _R, *others, field=field, piecewise=piecewise)
    return formula.diff(_R, order) if order else formula


@lru_cache(maxsize=64)
def _evaluator(pickled: bytes) -> Callable[..., Any]:
    """Return what a lambdified function calls for the held function that its code names."""
    from selbergvol._engine.guards.lambdified import Evaluator  # NumPy is slow to load.

    function, symbols, back_end = pickle.loads(pickled)
    return Evaluator(opened(unrounded(function), piecewise=True), symbols, {}, back_end)


class Held(NamedFormula):
    """What ``evaluate=False`` returns: it stays one node until ``doit``, so nothing can cancel.

    A subclass gives `nargs`, `_required`, `_letter` and `_formula`. No guard is involved.
    """

    _imp_ = staticmethod(_evaluator)

    @classmethod
    def eval(cls, n: sp.Expr, *rest: Any) -> sp.Expr | None:
        """Check the numbers among the arguments, and evaluate if the radius is a float."""
        if n.is_Float and sp.Rational(n).is_Integer:  # from nfloat
            required, optional = rest[: cls._required - 1], rest[cls._required - 1 :]
            return cls(sp.Rational(n), *required, *map(sp.Rational, optional))
        if not n.free_symbols:
            check_dimension(n)
        function = cls(n, *rest, evaluate=False)
        if function._radius is sp.oo and not n.free_symbols:
            return sp.limit(function._in_radius(n, piecewise=False), _R, sp.oo)
        for radius in function._shown_radii:
            exact_radius(radius, symbolic=True)
        bits = [number._prec for number in function.atoms(sp.Float)]
        return function._eval_evalf(max(bits)) if bits else None

    @property
    def is_number(self) -> bool:
        """Whether no symbol is left; SymPy would ask the name of the norm too."""
        return not self.free_symbols

    def doit(self, **hints: Any) -> sp.Expr:
        """Return the formula, as ``evaluate=True`` does."""
        parts = (part.doit(**hints) for part in self.args) if hints.get("deep", True) else self.args
        function = self.func(*parts)
        return function._written_out() if _can_open(function) else function

    def _eval_simplify(self, **options: Any) -> sp.Expr:
        return self.func(*(sp.simplify(part, **options) for part in self.args))

    def normal(self) -> sp.Expr:
        """Keep it held through ``simplify`` and ``solve``, which call this and then ``doit``."""
        return _HeldTwice(self)

    def _eval_evalf(self, prec: int) -> sp.Expr | None:
        if self.free_symbols:
            return None
        exact = unrounded(self)
        formula = plain(exact._in_radius(self.args[0], piecewise=True))
        return Source(formula).value(prec, {_R: exact._radius})

    def evalf(self, n: int = 15, subs: Any = None, *args: Any, **options: Any) -> sp.Expr:
        """Return the value; SymPy alone would round the floats in `subs` to `n` digits first."""
        if not isinstance(subs, dict):
            return super().evalf(n, subs, *args, **options)
        exact = {old: unrounded(sp.sympify(new)) for old, new in subs.items()}
        return self.subs(exact).evalf(n, None, *args, **options)

    n = evalf

    def _pythoncode(self, printer: Any) -> str:
        name = type(self).__name__
        if name not in printer.known_functions:  # Only lambdify knows it, by `_imp_`.
            return self._mcode(printer)
        symbols = list(sp.ordered(self.free_symbols))
        pickled = pickle.dumps((self, symbols, printer.printmethod))
        return f"{name}({pickled!r})({', '.join(map(printer._print, symbols))})"

    _numpycode = _mpmathcode = _cmathcode = _lambdacode = _pythoncode

    def _mcode(self, printer: Any) -> str:
        if not _can_open(self):
            raise InputTypeError(f"exported code of {shown(self)} needs a number for N")
        return f"({printer._print(opened(self, piecewise=True))})"

    _ccode = _julia = _mcode


class _HeldTwice(sp.UnevaluatedExpr):  # type: ignore[misc]
    """A held function that one ``doit`` leaves held. ``simplify(doit=False)`` returns it."""

    def __new__(cls, function: sp.Expr) -> sp.Expr:
        return super().__new__(cls, function) if isinstance(function, Held) else function

    def _eval_derivative(self, x: sp.Symbol) -> sp.Expr:
        return self.args[0].diff(x)

    def _eval_evalf(self, prec: int) -> sp.Expr | None:
        return self.args[0]._eval_evalf(prec)

    def doit(self, **_: Any) -> sp.Expr:
        return self.args[0]

    def _ball_(self, enclose: Callable[[sp.Expr], Ball]) -> Ball:
        return enclose(self.args[0])


def _can_open(node: sp.Basic) -> bool:
    return isinstance(node, Held) and not node.args[0].free_symbols


def opened(expression: sp.Expr, *, piecewise: bool) -> sp.Expr:
    """Write out each held function whose N is a number, in SymPy's own classes."""
    held = filter(_can_open, expression.atoms(Held))
    return expression.xreplace({f: plain(f._written_out(piecewise=piecewise)) for f in held})
