"""The laws of a random lattice of rank 2 (Prop. 4.2 in the plane), as SciPy distributions."""

from __future__ import annotations

import math
import sys
from functools import cache
from typing import Any

import mpmath
import numpy as np
import sympy as sp

from selbergvol._base.arrays import Doubles
from selbergvol._engine.numbers.balls import mpmath_digits
from selbergvol.exact._door import Kind, Law, S, cosine_law, length_law
from selbergvol.laws._distribution import Distribution, Frozen
from selbergvol.numeric._door import law_doubles

_NEWTON_STEPS = 100
_GRID_POINTS = 2000


def _law(k: int, ring: str) -> Law:
    """Return the law of the k-th minimum, or for k = 0 that of the cosine."""
    return length_law(2, k, ring) if k else cosine_law()


@cache
def _integral(k: int, ring: str, order: int | None) -> float:
    """Return a finite moment, or for None the entropy."""
    total, start = 0.0, -sp.oo
    for piece in _law(k, ring):
        if piece.pdf.free_symbols:
            weight = -sp.log(piece.pdf) if order is None else S**order
            function = sp.lambdify(S, weight * piece.pdf, "mpmath")
            with mpmath_digits(25):
                ends = sp.lambdify((), [start, piece.end], "mpmath")()
                total += float(mpmath.quad(_finite(function), ends))
        start = piece.end
    return total


def _finite(function: Any) -> Any:
    """Guard a quadrature against nodes that have rounded onto, or past, an end of the support."""

    def guarded(s: Any) -> Any:
        value = function(s)
        return value.real if mpmath.isfinite(value) else 0

    return guarded


@cache
def _first_divergent_moment(k: int, ring: str) -> float:
    last = _law(k, ring)[-1].pdf
    if last == 0:
        return math.inf
    return float(last.subs(S, 1 / (x := sp.Dummy(positive=True))).leadterm(x)[1]) - 1


class _PlaneLaw(Distribution):
    _ring = "integers"  # Released pickles have no ring of their own.

    def __init__(self, *, k: int, ring: str = "integers", **options: Any) -> None:
        law = _law(k, ring)
        end = law[-2].end if law[-1].pdf == 0 else sp.oo
        options.update(a=float(law[0].end), b=float(end.evalf(30)))
        super().__init__({"k": k, "ring": ring}, **options)
        self._k, self._ring = k, ring

    def _value(self, kind: Kind, x: Doubles, log: bool = False) -> Doubles:
        finite = np.isfinite(x)  # SciPy counts infinity as part of an unbounded support.
        values = law_doubles(_law(self._k, self._ring), kind, np.where(finite, x, 0), log=log)
        return np.select([finite, np.isinf(x)], [values, -np.inf if log else 0], np.nan)

    def _pdf(self, x: Doubles) -> Doubles:
        return self._value("pdf", x)

    def _cdf(self, x: Doubles) -> Doubles:
        return self._value("cdf", x)

    def _sf(self, x: Doubles) -> Doubles:
        return self._value("sf", x)

    def _logpdf(self, x: Doubles) -> Doubles:
        return self._value("pdf", x, log=True)

    def _logcdf(self, x: Doubles) -> Doubles:
        return self._log_tail("cdf", "sf", x)

    def _logsf(self, x: Doubles) -> Doubles:
        return self._log_tail("sf", "cdf", x)

    def _log_tail(self, kind: Kind, other: Kind, x: Doubles) -> Doubles:
        rest = self._value(other, x)
        result, small = np.asarray(np.log1p(-np.minimum(rest, 0.5))), rest > 0.5
        result[small] = self._value(kind, np.asarray(x)[small], log=True)
        return result

    def _quantile(self, tail: Doubles, upper: bool) -> Doubles:
        """Solve by Newton's method from a table, bisecting whenever a step leaves the bracket."""
        kind: Kind = "sf" if upper else "cdf"
        points, masses = _tail_table(self._k, self._ring, upper, self.a, self.b)
        cell = np.clip(np.searchsorted(masses, tail), 1, len(points) - 1)
        outer, inner = points[cell - 1], points[cell]
        share = (tail - masses[cell - 1]) / (masses[cell] - masses[cell - 1])
        result = outer + share * (inner - outer)
        active = np.arange(len(tail))
        for _ in range(_NEWTON_STEPS):
            x, wanted = result[active], tail[active]
            excess = self._value(kind, x) - wanted
            outer, inner = np.where(excess < 0, x, outer), np.where(excess < 0, inner, x)
            slope, middle = self._pdf(x), (outer + inner) / 2
            usable = slope > sys.float_info.min  # Far out, the density underflows before the tail.
            newton = x + (excess if upper else -excess) / np.where(usable, slope, np.inf)
            inside = (newton > np.minimum(outer, inner)) & (newton < np.maximum(outer, inner))
            # One more step squares this error. The cosine's peak at the median is a scale too.
            close = usable & (np.abs(excess) <= 1e-9 * np.minimum(wanted, 0.5 + 1e-6 - wanted))
            close |= (middle == outer) | (middle == inner)
            result[active] = np.where(inside, newton, np.where(close, x, middle))
            active, outer, inner = active[~close], outer[~close], inner[~close]
            if not len(active):
                break
        return result if self._k else np.where(tail == 0.5, 0.0, result)

    def _munp(self, order: int) -> float:
        if order >= _first_divergent_moment(self._k, self._ring):
            return math.inf
        return 0.0 if not self._k and order % 2 else _integral(self._k, self._ring, int(order))

    def _stats(self) -> tuple[float | None, ...]:
        if _first_divergent_moment(self._k, self._ring) <= 2:  # SciPy would subtract infinities.
            return self._munp(1), math.inf, math.inf, math.inf
        return None, None, None, None

    def _entropy(self) -> float:
        return _integral(self._k, self._ring, None)


@cache
def _tail_table(k: int, ring: str, upper: bool, a: float, b: float) -> tuple[Doubles, Doubles]:
    """Return points from one end of the support inwards, and the mass outside each."""
    if upper and math.isinf(b):
        points = np.geomspace(1e163, 1e3, 200, endpoint=False)
        points = np.append(points, np.geomspace(1e3, a, _GRID_POINTS))
    else:
        width = min(b - a, 1.0)
        near = np.geomspace(1e-163 if k == 1 and not upper else 1e-16, 0.1, 200, endpoint=False)
        steps = width * np.concatenate([[0], near, np.linspace(0.1, 1, _GRID_POINTS)])
        points = b - steps if upper else a + steps
    masses = law_doubles(_law(k, ring), "sf" if upper else "cdf", points)
    masses[0] = 0
    masses, first = np.unique(masses, return_index=True)
    return points[first], masses


def plane_law(k: int, ring: str = "integers") -> Frozen:
    """Return the law of the k-th minimum, or for k = 0 that of the cosine."""
    return _PlaneLaw(k=k, ring=ring, name=f"length_{k}" if k else "cosine")()
