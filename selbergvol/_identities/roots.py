"""Find where a function of one symbol is zero: exactly if that is easy, else by bisection."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from itertools import pairwise

import sympy as sp
from sympy.solvers.solveset import invert_real

from selbergvol._engine.expressions.ball_functions import FOREIGN_ERRORS
from selbergvol._engine.expressions.budget import within
from selbergvol._engine.expressions.enclosure import enclose
from selbergvol._engine.numbers.balls import to_fraction, working_precision
from selbergvol._identities.binders import BINDERS, depth
from selbergvol._identities.enclosures import (
    Point,
    ball_at,
    can_substitute,
    fineness,
    log2,
    rough_sign,
)
from selbergvol._identities.sides import parts_of

_SECONDS = 0.5
_MAX_BITS = 1 << 20
_MAX_DEGREE = 64
_MAX_POWER = 5000
_MAX_BITS_TO_FACTOR = 1000
_MAX_CROSSINGS = 6
_MAX_PARTS_TO_DIFFERENTIATE = 60
_MAGNITUDES = [
    *(Fraction(10 ** (k / 8)).limit_denominator(10**4) for k in range(-15, 32)),
    *(Fraction(10) ** (s * k) for s in (-1, 1) for k in (2, 3, 4, 5, 6, 9, 12, 20, 30, 100, 300)),
]


def approximate(number: sp.Expr) -> Fraction:
    """Return a fraction that is close enough to keep exact numbers in order."""
    if number.is_Rational:
        return Fraction(number.p, number.q)
    with working_precision(256 + 2 * fineness(number)):
        return to_fraction(enclose(number))


def is_approximate(value: sp.Expr) -> bool:
    """Return whether a number is so long a fraction as a numerical search gives."""
    return bool(value.is_Rational and value.q > 2**30)


def is_modest(expression: sp.Expr) -> bool:
    """Return whether SymPy can do algebra on an expression without writing out a huge power."""
    numbers = (n for power in expression.atoms(sp.Pow) for n in power.exp.atoms(sp.Rational))
    return all(max(abs(n.p), n.q) <= _MAX_POWER for n in numbers)


def can_factor(expression: sp.Expr) -> bool:
    """Return False where SymPy's ``factor`` would seek a huge prime, and cannot be stopped."""
    return is_modest(expression) and fineness(expression) <= _MAX_BITS_TO_FACTOR


def _polynomial_roots(polynomial: sp.Expr, x: sp.Symbol) -> list[sp.Expr] | None:
    poly = polynomial.as_poly(x)
    if poly is None or poly.degree() > _MAX_DEGREE:
        return None
    if poly.degree() <= 1:
        return [-poly.nth(0) / poly.nth(1)] if poly.degree() == 1 else []
    if not (poly.domain.is_QQ or poly.domain.is_ZZ):
        return None
    digits = 40 + fineness(polynomial)
    roots = dict.fromkeys(poly.real_roots())
    return [sp.Rational(root.n(digits)) if root.has(sp.CRootOf) else root for root in roots]


def _solved(function: sp.Expr, x: sp.Symbol) -> list[sp.Expr] | None:
    """Return every real zero and pole, or None if algebra does not give them."""
    if function.is_rational_function(x):
        above, below = (_polynomial_roots(part, x) for part in function.as_numer_denom())
        if above is not None and below is not None:
            return above + below
    if function.count(x) > 1 or function.has(sp.Piecewise, sp.Mod) or not is_modest(function):
        return None
    inverted, values = invert_real(function, 0, x)
    return list(values) if inverted == x and isinstance(values, sp.FiniteSet) else None


def _exact_roots(function: sp.Expr, x: sp.Symbol, point: Point) -> list[sp.Expr] | None:
    others = {symbol: value for symbol, value in point.items() if symbol != x}
    if function.has(*BINDERS) or not (is_modest(function) and can_substitute(function, others)):
        return None
    unknown = sp.Dummy(real=True)
    try:
        roots = within(
            _SECONDS, lambda: _solved(function.xreplace({**others, x: unknown}), unknown)
        )
    except FOREIGN_ERRORS:
        return None
    if roots is None:
        return None
    with working_precision(128):
        balls = [ball_at(root, {}) for root in roots]
    return [
        root
        for root, ball in zip(roots, balls, strict=True)
        if ball.is_finite() and ball.imag.is_zero() and abs(log2(abs(ball))) < _MAX_BITS
    ]


class Line:
    """The values of one symbol between two ends, while the others stay at a point."""

    def __init__(self, x: sp.Symbol, low: sp.Expr, high: sp.Expr, point: Point) -> None:
        self.x, self.point = x, point
        self.low, self.high = (approximate(e) if e.is_finite else float(e) for e in (low, high))
        ends = [end for end in (self.low, self.high) if isinstance(end, Fraction)]
        self._grid: set[Fraction] = set()
        self._add(
            c + s * size for c in {Fraction(0), *ends} for s in (-1, 1) for size in _MAGNITUDES
        )
        self._add([Fraction(0)])
        if len(ends) == 2:
            self._add(ends[0] + (ends[1] - ends[0]) * Fraction(k, 32) for k in range(33))
        self._known: dict[sp.Expr, list[sp.Expr]] = {}

    def _add(self, values: Iterable[Fraction]) -> None:
        self._grid.update(value for value in values if self.low <= value <= self.high)

    def roots(self, function: sp.Expr, *, closely: bool = True) -> list[sp.Expr]:
        """Return zeros and poles on the line; of a function that oscillates, only a few."""
        if self.x not in function.free_symbols or depth(function):
            return []
        if function not in self._known:
            roots = _exact_roots(function, self.x, self.point)
            if roots is None:
                self._seek_dips(function)
                roots = self._crossings(function, 100 + 2 * fineness(function) if closely else 50)
            self._known[function] = [r for r in roots if self.low <= approximate(r) <= self.high]
            self._add(map(approximate, self._known[function]))
        return self._known[function]

    def _seek_dips(self, function: sp.Expr) -> None:
        """Put in the grid the zeros of inner sums and the extremes, where a narrow dip may be."""
        parts = list(parts_of(function))
        if len(parts) > _MAX_PARTS_TO_DIFFERENTIATE:
            return
        for part in parts[:-1]:
            if part.is_Add:
                self.roots(part)
        x = sp.Dummy(real=True)
        slope = within(_SECONDS, lambda: function.xreplace({self.x: x}).diff(x))
        if slope is not None and not slope.has(sp.Derivative, sp.Subs):
            extremes = self._crossings(slope.xreplace({x: self.x}), 50 + 2 * fineness(function))
            self._add(map(approximate, extremes))

    def _sign(self, function: sp.Expr, value: Fraction) -> int | None:
        exact = sp.Rational(value.numerator, value.denominator)
        return rough_sign(function, {**self.point, self.x: exact})

    def _crossings(self, function: sp.Expr, bits: int) -> list[sp.Expr]:
        with working_precision(bits + 64):
            signs = [(value, self._sign(function, value)) for value in sorted(self._grid)]
            known = [(value, sign) for value, sign in signs if sign is not None]
            changes = [(a, b, s, t) for (a, s), (b, t) in pairwise(known) if s != t]
            changes.sort(key=lambda change: abs(change[0]))
            changes[_MAX_CROSSINGS - 1 : -1] = []
            return [sp.Rational(self._bisected(function, *change, bits)) for change in changes]

    def _bisected(
        self, function: sp.Expr, a: Fraction, b: Fraction, at_a: int, at_b: int, bits: int
    ) -> Fraction:
        while (b - a) * 2**bits > max(abs(a), abs(b), _MAGNITUDES[0] ** bits):
            middle = (a + b) / 2
            sign = self._sign(function, middle)
            if sign is None:
                return middle
            a, b, at_b = (middle, b, at_b) if sign == at_a else (a, middle, sign)
        simple = b.limit_denominator(10**6)
        return simple if self._sign(function, simple) == 0 and a <= simple <= b else b
