"""The guarded subclasses of SymPy's nodes, and how an operation keeps its result guarded."""

from __future__ import annotations

import operator
from collections.abc import Callable, Mapping
from functools import cache, cached_property, wraps
from importlib import import_module
from types import MemberDescriptorType
from typing import Any, ParamSpec

import sympy as sp
from sympy.functions.elementary.piecewise import ExprCondPair

from selbergvol._engine.guards import callers
from selbergvol._engine.guards.branches import OneBranch, near
from selbergvol._engine.guards.floats import (
    Given,
    Rounded,
    Source,
    source_of,
    with_conditions_decided,
    with_floats,
)

Parameters = ParamSpec("Parameters")

_evalf = import_module("sympy.core.evalf")

# The nodes whose parts are guarded too, so that a coefficient or a branch is safe by itself.
_ARITHMETIC = (sp.Add, sp.Mul, sp.Pow, sp.Piecewise, ExprCondPair)
_FRAGILE = (sp.Add, sp.Piecewise, sp.Product, sp.Sum)  # A Sum is the derivative of a Product.
_FUNCTIONS = (sp.log, sp.exp, sp.atan, sp.asin, sp.gamma, sp.polygamma, sp.zeta, sp.floor, sp.Mod)
_VOCABULARY = {*_FRAGILE, sp.Mul, sp.Pow, *_FUNCTIONS, sp.betainc_regularized, sp.conjugate}


class LikeParent:
    """Makes a subclass that has its parent's name equal to that parent."""

    __slots__ = ()

    def __eq__(self, other: Any) -> bool:
        if self is other:
            return True
        if type(other).__name__ != type(self).__name__ or not isinstance(other, sp.Basic):
            return not isinstance(other, sp.Basic) and sp.Basic.__eq__(self, other)
        if sp.Basic._hashable_content(self) != other._args:
            return False
        sources = (getattr(side, "_source_", None) for side in (self, other))
        return (
            type(self) is type(other) and operator.eq(*sources)
        ) or not callers.is_cache_lookup()

    def __hash__(self) -> int:
        return int(sp.Basic.__hash__(self))


def guard(expression: Any) -> Any:
    """Return an expression that equals this one and evaluates safely."""
    if isinstance(expression, Guarded) or not is_known(expression):
        return expression
    base: type = type(expression)
    parts = tuple(map(_guarded_part, expression.args)) if base in _ARITHMETIC else expression.args
    return _copy(expression, _guarded_class(base), parts)


def guarded(function: Callable[Parameters, sp.Expr]) -> Callable[Parameters, sp.Expr]:
    """Guard the result of a function."""

    @wraps(function)
    def guarding(*args: Parameters.args, **options: Parameters.kwargs) -> sp.Expr:
        return guard(function(*args, **options))

    return guarding


def plain(expression: Any) -> Any:
    """Return the expression in SymPy's own classes, outside the arguments of functions."""
    if isinstance(expression, Guarded):
        return expression._plain_
    return _with_parts(expression, plain)


def unrounded(expression: Any) -> Any:
    """Return the plain expression that this one stands for, with every float exact."""
    source = source_of(expression)
    return plain(plain(source.expression).xreplace(source.givens()))


def restored(expression: sp.Expr, source: tuple[sp.Expr, int] | None) -> Any:
    """Return a guarded expression from its pickle."""
    return guard(expression) if source is None else _remembering(expression, Source(*source))


def is_known(node: Any) -> bool:
    """Return whether a plain node is of a kind that the formulas are made of."""
    return type(node) in _VOCABULARY or isinstance(node, GuardedFunction)


def _guarded_part(node: sp.Basic) -> sp.Basic:
    if type(node) in _FRAGILE or isinstance(node, GuardedFunction):
        return guard(node)
    return _with_parts(node, _guarded_part)


def _with_parts(node: Any, convert: Callable[[Any], Any]) -> Any:
    if type(node) not in _ARITHMETIC:
        return node
    parts = tuple(map(convert, node._args))
    return node if all(map(operator.is_, parts, node._args)) else _copy(node, type(node), parts)


def _copy(node: Any, kind: type, parts: tuple[sp.Basic, ...]) -> Any:
    """Return a node of another class or with equal parts, without evaluating it again."""
    copy = sp.Basic.__new__(kind, *parts)
    if isinstance(getattr(kind, "is_commutative", None), MemberDescriptorType):
        copy.is_commutative = node.is_commutative
    if isinstance(node, sp.Function):
        copy.nargs = node.nargs
    return copy


@cache
def _guarded_class(base: type) -> type:
    # SymPy hashes, orders and prints by the name of the class.
    kind = type(base)(base.__name__, (Guarded, base), {"_base_": base})
    kind.__module__ = base.__module__
    if not _evalf.evalf_table:
        _evalf._create_evalf_table()
    _evalf.evalf_table[kind] = _evalf_entry
    return kind


def _evalf_entry(node: Guarded, prec: int, options: dict[str, Any]) -> Any:
    """Evaluate for ``evalf``, whose general route would round the floats in `subs` first."""
    source = source_of(sp.Basic.subs(node, options["subs"]) if options.get("subs") else node)
    if not source.is_number():
        raise NotImplementedError
    return _evalf.evalf(source.value(prec), prec, {})


def _remembering(rounded: sp.Expr, source: Source) -> Any:
    if rounded.is_Float:
        return Rounded.of(rounded, source)
    result: Any = guard(plain(rounded))
    if isinstance(result, Guarded):
        vars(result)["_source_"] = source
    return result


def _shown(source: Source, bits: int) -> Any:
    rounded = plain(with_floats(source._replace(expression=plain(source.expression)), bits))
    is_done = rounded.is_number or not source.bits
    return _remembering(rounded if is_done else rounded._evalf(bits), source)


def _redone(operation: Callable[..., Any], *operands: Any) -> Any:
    """Return the guarded result of an operation, in which no float of the operands is rounded."""
    sources = list(map(source_of, operands))
    result = operation(*(plain(source.expression) for source in sources))
    if all(map(operator.is_, operands, (source.expression for source in sources))):
        return guard(result)
    source = with_conditions_decided(Source(result, max(source.bits for source in sources)))
    bits = max([source.bits, *(given.bits for given in source.expression.atoms(Given))])
    return _shown(source, bits) if bits else guard(source.expression)


def _arithmetic(name: str, *, reflected: bool = False) -> Callable[..., Any]:
    operation, method = getattr(operator, name), f"__{'r' * reflected}{name}__"

    def arithmetic(self: Guarded, other: Any, *modulus: Any) -> Any:
        try:
            other = sp.sympify(other, strict=True)
        except sp.SympifyError:
            return NotImplemented
        if modulus or not (isinstance(other, sp.Expr) and other._op_priority <= self._op_priority):
            return getattr(super(Guarded, self), method)(other, *modulus)
        return _redone(operation, *((other, self) if reflected else (self, other)))

    return arithmetic


def _method(name: str) -> Callable[..., Any]:
    def method(self: Guarded, *args: Any, **options: Any) -> Any:
        return _redone(lambda expression: getattr(expression, name)(*args, **options), self)

    method.__doc__ = getattr(sp.Expr, name).__doc__
    return method


class Guarded(LikeParent):
    """Stands before a class of SymPy in `_guarded_class`. `printing` adds its printers."""

    __slots__ = ()
    # Above that of an expression, so that it does the arithmetic, and below that of a matrix.
    _op_priority = 10.0005
    _args: tuple[sp.Basic, ...]
    _base_: type
    #: Set where floats are shown in place of exact numbers.
    _source_: Source | None = None

    @cached_property
    def _plain_(self) -> Any:
        return _with_parts(_copy(self, self._base_, self._args), plain)

    @property
    def func(self) -> type:
        """The plain class, so that SymPy's algebra does not work through the guards."""
        return self._base_

    @property
    def is_Atom(self) -> bool:
        """False, except to ``cse``, which would round the parts of a sum one by one."""
        return callers.splitting_step() == "_find_opts"

    @property
    def args(self) -> tuple[sp.Basic, ...]:
        """The parts. A limit is shown one branch, and ``cse`` only the names it must not reuse."""
        if self._base_ is sp.Piecewise and (approach := callers.approach()):
            return OneBranch([ExprCondPair(near(self._plain_, *approach), True)])
        step = callers.splitting_step()
        if step is None or (step == "exp" and self._base_ is not sp.Add):
            return self._args
        return tuple(self._plain_.free_symbols) if step == "_find_repeated" else ()

    def __reduce_ex__(self, protocol: Any) -> Any:
        return restored, (self._plain_, self._source_ and tuple(self._source_))

    __add__, __radd__ = _arithmetic("add"), _arithmetic("add", reflected=True)
    __sub__, __rsub__ = _arithmetic("sub"), _arithmetic("sub", reflected=True)
    __mul__, __rmul__ = _arithmetic("mul"), _arithmetic("mul", reflected=True)
    __pow__, __rpow__ = _arithmetic("pow"), _arithmetic("pow", reflected=True)
    __truediv__, __rtruediv__ = _arithmetic("truediv"), _arithmetic("truediv", reflected=True)
    __neg__, coeff, doit = _method("__neg__"), _method("coeff"), _method("doit")

    def _subs(self, old: sp.Basic, new: sp.Basic, **hints: Any) -> Any:
        if not isinstance(old, sp.Basic):  # a function's class
            return _redone(lambda expression: expression._subs(old, new, **hints), self)
        if old.is_Symbol and not self._plain_.has(old):
            return self
        return _redone(lambda expression, *pair: expression._subs(*pair, **hints), self, old, new)

    def _xreplace(self, rule: Any) -> tuple[Any, bool]:
        is_table = isinstance(rule, Mapping)  # SymPy also takes a rule that is computed.
        if not is_table or any(not isinstance(old, sp.Basic) or old.has(sp.Float) for old in rule):
            result, changed = self._plain_._xreplace(rule)
            return guard(result) if changed else self, changed
        if not any(map(self._plain_.has, rule)):
            return self, False

        def replaced(expression: sp.Expr, *news: sp.Basic) -> Any:
            return expression.xreplace(dict(zip(rule, news, strict=True)))

        return _redone(replaced, self, *map(sp.sympify, rule.values())), True

    def diff(self, *symbols: Any, **options: Any) -> Any:
        """Return a derivative, as ``sympy.diff`` does."""
        variables = self._plain_.free_symbols
        symbols = symbols or (tuple(variables) if len(variables) == 1 else ())
        return _redone(lambda expression: expression.diff(*symbols, **options), self)

    def _eval_derivative(self, x: sp.Symbol) -> Any:
        if self._plain_.has(sp.Add):
            callers.keep_derivative_unfactored()
        return _redone(lambda expression: expression._eval_derivative(x), self)

    def _eval_power(self, exponent: sp.Expr) -> Any:
        if self._base_ is sp.Piecewise:  # It takes the power into its branches.
            return _redone(sp.Pow, self, exponent)
        return super()._eval_power(exponent)  # type: ignore[misc]

    def _eval_conjugate(self) -> Any:
        if self._base_ in _FRAGILE:  # It is taken term by term.
            return _redone(sp.conjugate, self)
        return super()._eval_conjugate()  # type: ignore[misc]

    def _eval_simplify(self, **options: Any) -> Any:
        return _redone(lambda expression: sp.simplify(expression, **options), self)

    def _eval_evalf(self, prec: int) -> Any:
        return _shown(source_of(self)._replace(bits=prec), prec)

    def _to_mpmath(self, prec: int, allow_ints: bool = True) -> Any:
        if self._plain_.free_symbols:  # SymPy takes many seconds to find that out.
            raise ValueError("cannot convert to mpmath number")
        return sp.Expr._to_mpmath(self, prec, allow_ints)

    def _rewrite(self, *rule: Any, **hints: Any) -> Any:
        if x := hints.get("limitvar"):  # Gruntz's algorithm lets it tend to infinity.
            return near(self._plain_, x, sp.oo)._rewrite(*rule, **hints)
        return _redone(lambda expression: expression._rewrite(*rule, **hints), self)

    def _eval_as_leading_term(self, x: sp.Symbol, logx: Any = None, cdir: Any = 0) -> Any:
        branch = near(self._plain_, x, sp.S.Zero, -1 if cdir == -1 else 1)
        return branch._eval_as_leading_term(x, logx=logx, cdir=cdir)

    def _eval_nseries(self, x: sp.Symbol, n: Any, logx: Any, cdir: Any = 0) -> Any:
        branch = near(self._plain_, x, sp.S.Zero, -1 if cdir == -1 else 1)
        return branch._eval_nseries(x, n=n, logx=logx, cdir=cdir)


class GuardedFunction:
    """Stands before ``sympy.Function`` in a function whose method ``_ball_`` encloses it."""

    __slots__ = ()

    def __new__(cls, *args: Any, **options: Any) -> Any:
        """Return the function, guarded."""
        return guard(super().__new__(cls, *args, **options))
