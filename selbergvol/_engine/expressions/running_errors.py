"""Evaluate an expression on arrays of doubles, with a first-order bound on the rounding error."""

from __future__ import annotations

import math
import operator
import sys
from collections.abc import Callable, Mapping
from functools import lru_cache, reduce
from typing import Any, NamedTuple

import numpy as np
import sympy as sp
from flint import acb, arb

from selbergvol._engine.expressions.clausen import Clausen, clausen_doubles
from selbergvol._engine.expressions.point_values import formula

TOLERANCE = 1e-12

_EPSILON = sys.float_info.epsilon
_TINY = sys.float_info.min
# Past this relative error of an argument, the first order says nothing of a function's.
_LINEAR_RANGE = 1e-4
_ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


class Inexact(NamedTuple):
    """Doubles and their relative errors. NaN in either means that nothing is known."""

    value: Any
    error: Any = 0.0


_UNKNOWN = Inexact(np.float64("nan"))


def in_doubles(expression: sp.Expr, inputs: Mapping[sp.Symbol, Inexact]) -> Any:
    """Return the values, with NaN wherever the relative error may be above `TOLERANCE`."""
    with np.errstate(all="ignore"):
        value, error = _walk(expression, dict(inputs))
        return np.where((error < TOLERANCE) & np.isfinite(value), value, np.nan)


def _walk(node: sp.Expr, known: dict[sp.Basic, Inexact]) -> Inexact:
    if node not in known:
        known[node] = _computed(node, known)
    return known[node]


def _computed(node: sp.Expr, known: dict[sp.Basic, Inexact]) -> Inexact:
    if node.is_number:
        return _constant(node)
    if node.is_Piecewise:
        return _piecewise(node, known)
    rule = _RULES.get(node.func)
    return _UNKNOWN if rule is None else rule(*(_walk(part, known) for part in node.args))


@lru_cache(maxsize=4096)
def _constant(number: sp.Expr) -> Inexact:
    ball = formula(number).value({}, 60)
    if not isinstance(ball, arb | acb):
        return _UNKNOWN
    value = np.complex128(complex(ball)) if isinstance(ball, acb) else np.float64(float(ball))
    if ball == value.item():
        return Inexact(value)
    return Inexact(value, _EPSILON / 2) if abs(value) >= _TINY else _UNKNOWN


def _sum(*terms: Inexact) -> Inexact:
    total, bound = terms[0].value, np.abs(terms[0].value) * terms[0].error
    for value, error in terms[1:]:
        total = total + value
        bound = bound + np.abs(value) * error + np.abs(total) * (_EPSILON / 2)
    return Inexact(total, np.where(bound == 0, 0.0, bound / np.abs(total)))


def _times(a: Inexact, b: Inexact) -> Inexact:
    value = a.value * b.value
    rounding = _EPSILON * (2 if np.iscomplexobj(value) else 0.5)
    error = a.error + b.error + a.error * b.error + rounding
    if (small := np.abs(value) < _TINY).any():
        value = np.where(small & (a.value != 0) & (b.value != 0), np.nan, value)
    return Inexact(value, error)


def _through(x: Inexact, value: Any, error: Any) -> Inexact:
    """Return the value of a function, where it is normal and its argument is near enough."""
    size = np.abs(value)
    sound = (x.error < _LINEAR_RANGE) & (size >= _TINY) & (size < np.inf) & np.isfinite(x.value)
    return Inexact(np.where(sound, value, np.nan), error + 2 * _EPSILON)


def _off_the_cut(x: Inexact) -> Any:
    if not np.iscomplexobj(x.value):
        return x.value
    on_cut = (x.value.real < 0) & (np.abs(x.value.imag) <= 2 * x.error * np.abs(x.value))
    return np.where(on_cut, np.nan, x.value)


def _power(base: Inexact, exponent: Inexact) -> Inexact:
    error, slack = base.error, exponent.error
    if np.iscomplexobj(base.value) or np.iscomplexobj(exponent.value):
        slack = slack + 2 * _EPSILON  # NumPy goes through the logarithm.
    if np.any(slack):
        error = error + slack * np.abs(np.log(base.value))
    value = np.where(np.isnan(exponent.value), np.nan, _off_the_cut(base) ** exponent.value)
    return _through(base, value, np.abs(exponent.value) * error)


def _log(x: Inexact) -> Inexact:
    value = np.log(_off_the_cut(x))
    return _through(x, value, (x.error + _EPSILON * np.iscomplexobj(value)) / np.abs(value))


def _real_function(
    function: Callable[[Any], Any], condition: Callable[[Any], Any]
) -> Callable[[Inexact], Inexact]:
    """Return the rule for a function of reals; `condition` bounds ``|x f'(x) / f(x)|``."""

    def rule(x: Inexact) -> Inexact:
        if np.iscomplexobj(x.value):
            return _UNKNOWN
        return _through(x, function(x.value), x.error * condition(x.value))

    return rule


def _gamma(x: Any) -> Any:
    return np.vectorize(math.gamma, otypes=[float])(np.where((x > 1e-300) & (x < 171), x, np.nan))


def _clausen(x: Inexact) -> Inexact:
    if np.iscomplexobj(x.value):
        return _UNKNOWN
    value, slope = clausen_doubles(x.value), np.log(2 * np.sin(x.value / 2))
    return _through(x, value, (1e-14 + x.error * np.abs(x.value * slope)) / np.abs(value))


def _piecewise(node: sp.Piecewise, known: dict[sp.Basic, Inexact]) -> Inexact:
    value, error = _UNKNOWN
    for branch, condition in reversed(node.args):
        here = _walk(branch, known)
        if condition is sp.true:
            value, error = here
            continue
        if getattr(condition, "rel_op", None) not in _ORDERS:
            return _UNKNOWN
        left, right = (_walk(side, known) for side in condition.args)
        gap, doubt = _sum(left, Inexact(-right.value, right.error))
        holds = _ORDERS[condition.rel_op](np.real(gap), 0)
        decided = (doubt < 1) & (np.imag(gap) == 0) & np.isfinite(gap)
        value = np.where(decided, np.where(holds, here.value, value), np.nan)
        error = np.where(holds, here.error, error)
    return Inexact(value, error)


_RULES: dict[Any, Any] = {
    sp.Add: _sum,
    sp.Mul: lambda *factors: reduce(_times, factors),
    sp.Pow: _power,
    sp.log: _log,
    sp.exp: lambda x: _through(x, np.exp(x.value), x.error * np.abs(x.value)),
    sp.atan: _real_function(np.arctan, lambda x: 1.0),
    sp.asin: _real_function(np.arcsin, lambda x: 1 / np.sqrt(1 - x * x)),
    Clausen: _clausen,
    sp.gamma: _real_function(_gamma, lambda x: 1 + x * np.log1p(x)),
}
