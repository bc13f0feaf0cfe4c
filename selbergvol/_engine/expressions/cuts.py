"""The branch cuts of SymPy's functions, off which they are meromorphic."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import sympy as sp

from selbergvol._engine.expressions.trees import (
    BRANCHING,
    inert,
    minus,
    plus,
    symbols_of,
    times,
)
from selbergvol._engine.expressions.walk import Walk

_POLYNOMIALS = (
    *(sp.chebyshevt, sp.chebyshevu, sp.hermite, sp.legendre, sp.laguerre, sp.assoc_laguerre),
    *(sp.gegenbauer, sp.jacobi),
)
# A ball that holds a pole is not finite, which is all that FLINT needs to know of it.
_MEROMORPHIC = (
    *(sp.exp, sp.sin, sp.cos, sp.tan, sp.cot, sp.sec, sp.csc, sp.sinc),
    *(sp.sinh, sp.cosh, sp.tanh, sp.coth, sp.sech, sp.csch),
    *(sp.gamma, sp.beta, sp.binomial, sp.rf, sp.ff, sp.polygamma, sp.erf, sp.erfc, sp.erfi),
    *(sp.Si, sp.Shi, sp.fresnels, sp.fresnelc, sp.airyai, sp.airybi),
    *(sp.airyaiprime, sp.airybiprime),
)
_BESSEL = sp.besselj, sp.besseli, sp.bessely, sp.besselk
# What is negative or zero on the cut, as a function of the last argument.
_CUTS: dict[Any, Callable[[sp.Expr], sp.Expr]] = {
    **dict.fromkeys((sp.log, sp.loggamma, sp.Ei, sp.Ci, sp.Chi, *_BESSEL), lambda z: z),
    **dict.fromkeys((sp.lowergamma, sp.uppergamma, sp.expint), lambda z: z),
    **dict.fromkeys((sp.atan, sp.asinh), lambda z: plus(1, inert(sp.Pow, z, 2))),
    **dict.fromkeys((sp.asin, sp.acos, sp.atanh), lambda z: times(minus(1, z), plus(1, z))),
    **dict.fromkeys((sp.polylog, sp.elliptic_k), lambda z: minus(1, z)),
    sp.acosh: lambda z: minus(z, 1),
}


def cuts_of(node: sp.Expr, walk: Walk, variables: Any) -> list[sp.Expr] | None:
    """Return what must stay off the negative axis for a call to be meromorphic, if known."""
    kind, last = node.func, node.args[-1] if node.args else None

    def is_whole(part: sp.Expr, least: float = -math.inf) -> bool:
        n = walk.integer(part) if symbols_of(part).isdisjoint(variables) else None
        return n is not None and n >= least

    if kind is sp.Pow:
        return [] if symbols_of(node.base).isdisjoint(variables) or is_whole(last) else [node.base]
    if kind is sp.polygamma and not is_whole(node.args[0], 0):
        return None
    if kind in (sp.Add, sp.Mul, sp.conjugate, sp.re, sp.im, *_MEROMORPHIC):
        return []
    if kind in _POLYNOMIALS:
        return [] if is_whole(node.args[0], 0) else None
    if kind in _BESSEL[:2] and is_whole(node.args[0]):
        return []
    if kind in _CUTS:
        return [] if symbols_of(last).isdisjoint(variables) else [_CUTS[kind](last)]
    if kind is sp.hyper and symbols_of(sp.Tuple(*node.args[:2])).isdisjoint(variables):
        excess = len(node.args[0]) - len(node.args[1])
        return (
            [] if excess < 1 else [minus(1, last)] if len(node.args[0]) == 2 == excess + 1 else None
        )
    if len(node.args) == 1 and kind in (sp.zeta, sp.harmonic):
        return []
    if len(node.args) == 1 and kind in (sp.elliptic_e, sp.LambertW):
        return [minus(1, last) if kind is sp.elliptic_e else plus(last, sp.exp(-1))]
    return None


def is_analytic(node: sp.Expr, walk: Walk, variables: Any) -> bool:
    """Return whether the cuts of every function in an expression are known."""
    if node.is_Symbol or symbols_of(node).isdisjoint(variables):
        return True
    is_known = not isinstance(node, BRANCHING) and cuts_of(node, walk, variables) is not None
    return is_known and all(is_analytic(part, walk, variables) for part in node.args)
