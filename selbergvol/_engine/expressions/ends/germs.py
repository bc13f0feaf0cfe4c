"""The arithmetic of expansions whose remainder is bounded for all X >= X0."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import TypeAlias

import sympy as sp
from flint import acb, arb, ctx, fmpq

from selbergvol._engine.expressions.ball_functions import Number, is_finite
from selbergvol._engine.expressions.constants import (
    Constant,
    UndecidedError,
    applied,
    imaginary_unit,
    pi,
)
from selbergvol._engine.expressions.ends.monomials import (
    Exponents,
    Monomial,
    NoBoundError,
    OscillationError,
    Place,
    Scale,
    TooCoarseError,
    TooNearError,
    added,
)

#: A radius r and a positive monomial m, which stand for any function of size at most r m.
Bound: TypeAlias = tuple[arb, Monomial]
Operand: TypeAlias = "Germ | Constant | fmpq | int"

_PRODUCTS_FOR_A_BIT = 2500
_TERMS_FOR_EACH_ORDER = 8


class Zone(Place):
    """The half-line X >= x, and the number of orders of magnitude that a germ keeps there."""

    def __init__(self, scale: Scale, x: arb, order: int) -> None:
        super().__init__(scale, x)
        self.order, self.products = order, 0
        #: Whether a part that oscillates has been replaced by a bound.
        self.is_rough = False

    def germ(self, value: Operand, monomial: Monomial | None = None) -> Germ:
        """Return a constant times a monomial as a germ."""
        if type(value) is Germ:
            return value
        c, m = value if type(value) is Constant else Constant(value), monomial or self.scale.one
        if not is_finite(c.value):
            raise NoBoundError
        return Germ(self, {m: c}, (), c.is_real and not m.phase)

    def bounded(self, bound: Bound, is_real: bool = False) -> Germ:
        """Return the germ of which only a bound is known."""
        return Germ(self, {}, [bound], is_real)

    def swing(self, bound: Bound, is_real: bool) -> Germ:
        """Return the bound on a function that has no expansion, since it oscillates."""
        self.is_rough = True
        return self.bounded(bound, is_real)

    def merged(self, bounds: Sequence[Bound]) -> Bound:
        """Return one bound for a sum. Each ratio of monomials must be proved not to rise."""
        top = max((m for _, m in bounds), key=self.scale.key)
        radius: arb = sum(
            (r if m is top else r * self.peak(self.scale.over(m, top)) for r, m in bounds)
        )
        if not radius.is_finite():
            raise TooNearError
        return radius.abs_upper(), top


class Germ:
    """A function on a zone, as `terms` in descending order, plus a `remainder` if it has one."""

    __slots__ = ("is_real", "remainder", "terms", "zone")

    def __init__(self, zone: Zone, terms: Exponents, bounds: Iterable[Bound], is_real: bool):
        scale, bounds = zone.scale, [bound for bound in bounds if not bound[0].is_zero()]
        least = max((m for _, m in bounds), key=scale.key, default=None)
        kept: Exponents = {}
        orders, last, room = 0, None, _TERMS_FOR_EACH_ORDER * zone.order
        for m in sorted(terms, key=scale.key, reverse=True) if len(terms) > 1 else terms:
            c, is_new = terms[m], m.modulus is not last
            # Only a leading term is worth an exact test for 0.
            if c.is_zero() if orders + is_new == 1 else c.value == 0:
                continue
            above = 1 if least is None else scale.compare(m, least)
            if above < 0 or orders + is_new > zone.order or len(kept) >= room:
                bounds.append((c.ball.abs_upper(), m.modulus))
            else:
                kept[m] = c.as_real() if is_real and above and not m.phase else c
                orders, last = orders + is_new, m.modulus
        self.zone, self.terms = zone, kept
        self.remainder = zone.merged(bounds) if bounds else None
        self.is_real: bool = is_real or (
            not bounds and all(c.is_real and not m.phase for m, c in kept.items())
        )

    @property
    def _bounds(self) -> list[Bound]:
        return [self.remainder] if self.remainder else []

    def is_zero(self) -> bool:
        """Return whether the function is identically 0."""
        return not (self.terms or self.remainder)

    def as_constant(self) -> Constant | None:
        """Return the value of a function that is constant."""
        is_constant = not self.remainder and self.terms.keys() <= {self.zone.scale.one}
        return self.terms.get(self.zone.scale.one, Constant(0)) if is_constant else None

    def as_real(self, is_real: bool = True) -> Germ:
        """Return a function that the caller may know to be real."""
        return Germ(self.zone, self.terms, self._bounds, True) if is_real > self.is_real else self

    def size(self) -> Bound:
        """Return a bound on the whole function."""
        bounds = [(c.ball.abs_upper(), m.modulus) for m, c in self.terms.items()] + self._bounds
        return self.zone.merged(bounds or [(arb(0), self.zone.scale.one)])

    def peak(self) -> arb:
        """Return a bound on a function that does not grow."""
        radius, m = self.size()
        return radius * self.zone.peak(m)

    def centre(self) -> Number:
        """Return the sum of the terms at X0."""
        return sum((c.value * self.zone.value(m) for m, c in self.terms.items()), fmpq(0))

    def growth(self) -> int:
        """Return 1 if the function may grow, 0 if it is bounded, and -1 if it tends to 0."""
        top = next(iter(self.terms), self.remainder[1] if self.remainder else None)
        return -1 if top is None else self.zone.scale.growth(top)

    def split(self) -> tuple[Exponents, Constant, Germ]:
        """Return the terms that grow, the constant term, and the rest."""
        scale = self.zone.scale
        growing = {m: c for m, c in self.terms.items() if scale.growth(m) > 0}
        rest = {m: c for m, c in self.terms.items() if m not in growing and m is not scale.one}
        constant = self.terms.get(scale.one, Constant(0))
        is_real = self.is_real and all(c.is_real and not m.phase for m, c in growing.items())
        small = Germ(self.zone, rest, self._bounds, is_real and constant.is_real)
        return {m: c for m, c in growing.items() if not c.is_zero()}, constant, small

    def limit(self) -> Constant | None:
        """Return the finite limit, or None if the expansion shows none."""
        growing, constant, rest = self.split()
        return None if growing or rest.growth() >= 0 else constant

    def factored(self) -> tuple[Constant, Monomial, Germ]:
        """Return (c, m, e) such that the function is ``c m (1 + e)``, with ``|e| < 1`` proved."""
        if not self.terms:
            if self.remainder and self.zone.is_rough and self.zone.order > 8:
                raise OscillationError
            raise TooCoarseError if self.remainder else NoBoundError
        scale, top = self.zone.scale, next(iter(self.terms)).modulus
        peers = {m: abs(c.ball) for m, c in self.terms.items() if m.modulus is top}
        lead = max(peers, key=lambda m: peers[m].mid())
        c = self.terms[lead]
        if c.ball.contains(0):
            raise UndecidedError
        c = c.as_real() if c.imag().is_zero() else c
        inverse = c**-1
        terms = {scale.over(m, lead): x * inverse for m, x in self.terms.items() if m is not lead}
        bounds = [(r / peers[lead], scale.over(m, top)) for r, m in self._bounds]
        error = Germ(self.zone, terms, bounds, self.is_real and c.is_real and not lead.phase)
        rivals = sum(peers.values()) / peers[lead] - 1
        lasting = rivals + sum(r for r, m in bounds if m is scale.one)
        if not lasting < 1:
            raise OscillationError if len(peers) > 1 or self.zone.is_rough else TooCoarseError
        if not error.peak() < (1 + lasting) / 2:
            raise TooNearError
        return c, lead, error

    def sign(self) -> int:
        """Return the sign on the whole zone of a real function."""
        if self.is_zero():
            return 0
        c, m, _ = self.factored()
        if m.phase:
            raise OscillationError
        return c.sign()

    def conjugate(self) -> Germ:
        """Return the complex conjugate."""
        if self.is_real:
            return self
        mirror = self.zone.scale.conjugate
        terms = {mirror(m): applied(sp.conjugate, c) for m, c in self.terms.items()}
        return Germ(self.zone, terms, self._bounds, False)

    def real(self) -> Germ:
        """Return the real part."""
        return self if self.is_real else ((self + self.conjugate()) / 2).as_real()

    def imag(self) -> Germ:
        """Return the imaginary part."""
        return self.zone.germ(0) if self.is_real else (self * -imaginary_unit()).real()

    def __add__(self, operand: Operand) -> Germ:
        other = self.zone.germ(operand)
        terms, bounds = added(self.terms, other.terms), self._bounds + other._bounds
        return Germ(self.zone, terms, bounds, self.is_real and other.is_real)

    def __mul__(self, operand: Operand) -> Germ:
        zone, other = self.zone, self.zone.germ(operand)
        zone.products += len(self.terms) * len(other.terms)
        if zone.products > _PRODUCTS_FOR_A_BIT * min(ctx.prec, 1000):
            raise NoBoundError
        times = zone.scale.times
        terms: Exponents = {}
        for m, c in self.terms.items():
            for n, d in other.terms.items():
                product = times(m, n)
                terms[product] = terms[product] + c * d if product in terms else c * d
        sizes = (other.size() for _ in self._bounds), (self.size() for _ in other._bounds)
        pairs = zip(self._bounds + other._bounds, (*sizes[0], *sizes[1]), strict=True)
        bounds = [(r * s, times(m, n)) for (r, m), (s, n) in pairs]
        return Germ(zone, terms, bounds, self.is_real and other.is_real)

    def __neg__(self) -> Germ:
        return self * -1

    def __sub__(self, other: Operand) -> Germ:
        return self + -other

    def __rsub__(self, other: Operand) -> Germ:
        return -self + other

    def __truediv__(self, other: Operand) -> Germ:
        return self * self.zone.germ(other) ** -1

    def __rtruediv__(self, other: Operand) -> Germ:
        return self**-1 * other

    __radd__, __rmul__ = __add__, __mul__

    def __pow__(self, operand: Operand) -> Germ:
        zone, exponent = self.zone, self.zone.germ(operand)
        a = exponent.as_constant()
        if self.is_zero() and exponent.real().sign() > 0:
            return self
        if a is None:
            return exp(exponent * log(self))
        n = a.integer()
        if n is not None and 0 <= n <= 64:
            half = self ** (n // 2) if n > 3 else self
            return zone.germ(1) if not n else self if n == 1 else half * half * self ** (n % 2)
        try:
            c, m, error = self.factored()
        except (OscillationError, TooCoarseError):
            if not a.ball.real > 0:
                raise
            radius, m = self.size()
            radius = radius**a.ball.real * (arb.pi() * abs(a.ball.imag)).exp()
            return zone.bounded((radius, zone.scale.power(m, a.real())), self.is_real and bool(n))
        factor = c**a if n is not None else c**a * applied(sp.exp, a * self._turns(c, m, error))
        return zone.germ(factor, zone.scale.power(m, a)) * series([-a], [], -error)

    def _turns(self, c: Constant, m: Monomial, error: Germ) -> Constant:
        """Return what the principal logarithm adds to ``log(c) + log(m) + log(1 + e)``."""
        if m.phase:
            raise OscillationError
        if error.is_real:
            return Constant(0)
        if abs(acb(c.value).arg()) + error.peak().asin() < arb.pi():
            return Constant(0)
        if c.imag().sign():
            raise TooNearError
        return pi() * imaginary_unit() * (-2 * (self.imag().sign() < 0))


def power_series(coefficients: Sequence[Constant], tail: arb, z: Germ) -> Germ:
    """Return ``sum(coefficients[j] * z**j)``, plus at most `tail` times the next power of z."""
    total = z.zone.bounded((tail, z.zone.scale.one))
    for c in reversed(coefficients):
        total = total * z + c
    return total


def series(above: Sequence[Constant], below: Sequence[Constant], z: Germ) -> Germ:
    """Return the hypergeometric series pFq of a bounded function, for p <= q + 1."""
    if z.is_zero():
        return z + 1
    below, coefficients = [*below, Constant(1)], [Constant(1)]
    count = z.zone.order + max(0, *(1 - int(b.ball.real.lower().floor().fmpq()) for b in below))
    if count > z.zone.order + 200 or len(above) > len(below):
        raise NoBoundError
    for j in range(count):
        c = coefficients[-1]
        for a in above:
            c *= a + j
        for b in below:
            c /= b + j
        coefficients.append(c)
    first = coefficients.pop().ball.abs_upper()
    ratio = z.peak()  # It bounds the ratio of any two terms that follow.
    for i, b in enumerate(below):
        least = b.ball.real + count
        ratio *= 1 + abs(above[i].ball - b.ball) / least if i < len(above) else 1 / least
    if not first.is_finite():
        raise NoBoundError
    if not (first.is_zero() or (ratio < 1 if z.growth() == 0 else 4 * ratio < 3)):
        raise TooNearError if z.growth() < 0 else TooCoarseError
    total = power_series(coefficients, first if first.is_zero() else first / (1 - ratio), z)
    return total.as_real(z.is_real and all(c.is_real for c in (*above, *below)))


def exp(z: Germ) -> Germ:
    """Return the exponential. The terms of z that grow go into the monomial."""
    zone, (growing, constant, rest) = z.zone, z.split()
    if rest.growth() > 0 or any(m.phase for m in growing):
        c, m, error = z.real().factored()
        rate = c.ball.real + abs(c.ball) * error.peak()
        if m.phase or zone.scale.growth(m) <= 0 or not rate < 0:
            raise TooCoarseError
        bound = zone.scale.made({m: Constant(rate.upper().fmpq())}, {})
        return zone.bounded((arb(1), bound), z.is_real)
    factor = zone.germ(applied(sp.exp, constant), zone.scale.exp(growing))
    if zone.scale.is_discrete and not factor.is_real:  # Such as (-1)**X.
        factor = factor.as_real((factor - factor.conjugate()).is_zero())
    return (factor * series([], [], rest)).as_real(z.is_real)


def log(z: Germ) -> Germ:
    """Return the principal logarithm."""
    c, m, error = z.factored()
    if z.zone.scale.last in m.size:
        raise NoBoundError
    one, constant = Constant(1), applied(sp.log, c) + z._turns(c, m, error)
    return Germ(z.zone, m.size, (), True) + constant + error * series([one, one], [one + 1], -error)


def _wave(z: Germ, is_sine: bool) -> Germ:
    zone, (growing, constant, rest) = z.zone, z.split()
    if z.is_real and (rest.growth() > 0 or any(m.phase for m in growing)):
        return zone.swing((arb(1), zone.scale.one), True)
    if rest.growth() > 0:
        raise TooCoarseError
    if growing:
        turn = exp((Germ(zone, growing, (), False) + constant) * imaginary_unit())
        cosine, sine = (turn + 1 / turn) / 2, (turn - 1 / turn) / (2 * imaginary_unit())
    else:
        cosine, sine = (zone.germ(applied(kind, constant)) for kind in (sp.cos, sp.sin))
    first, second = (sine, cosine) if is_sine else (cosine, -sine)
    square = rest * rest / -4
    if not first.is_zero():
        first *= series([], [Constant(fmpq(1, 2))], square)
    if not second.is_zero():
        second *= rest * series([], [Constant(fmpq(3, 2))], square)
    return (first + second).as_real(z.is_real)


sin: Callable[[Germ], Germ] = lambda z: _wave(z, True)  # noqa: E731
cos: Callable[[Germ], Germ] = lambda z: _wave(z, False)  # noqa: E731
