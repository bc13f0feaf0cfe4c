"""The scale of growth: products of powers of X, of its logarithms, and of exponentials."""

from __future__ import annotations

from functools import cmp_to_key
from typing import TypeAlias

from flint import acb, arb, fmpq

from selbergvol._engine.expressions.constants import Constant, UndecidedError, imaginary_unit, pi

Exponents: TypeAlias = "dict[Monomial, Constant]"


class NoBoundError(Exception):
    """The arithmetic of ends has no bound for an expression."""


class TooNearError(NoBoundError):
    """A bound may hold for a larger X0."""


class TooCoarseError(NoBoundError):
    """A bound may follow from more terms."""


class OscillationError(NoBoundError):
    """No term dominates, so the sign may change without end."""


class Monomial:
    """``exp(sum(c * m) + i * sum(d * m))``, over monomials m that are positive and grow.

    `size` maps each m to its c, and `phase` to its d. So X is ``exp(log X)``. A `Scale` makes each
    monomial once, so that equal ones are identical.
    """

    __slots__ = ("modulus", "phase", "size")

    def __init__(self, size: Exponents, phase: Exponents) -> None:
        self.size, self.phase, self.modulus = size, phase, self

    def exponents(self) -> Exponents:
        """Return the complex coefficient of each m."""
        if not self.phase:
            return self.size
        return added(self.size, {m: d * imaginary_unit() for m, d in self.phase.items()})


def added(first: Exponents, second: Exponents) -> Exponents:
    """Return the sum of two linear combinations of monomials."""
    return {**first, **{m: first[m] + c if m in first else c for m, c in second.items()}}


class Scale:
    """The monomials of one calculation. If `is_discrete`, X is an integer."""

    def __init__(self, *, is_discrete: bool = False) -> None:
        self.is_discrete = is_discrete
        self._numbers: dict[float, list[Constant]] = {}
        self._made: dict[object, Monomial] = {}
        self._products: dict[tuple[Monomial, Monomial], Monomial] = {}
        self._inverses: dict[Monomial, Monomial] = {}
        self._orders: dict[tuple[Monomial, Monomial], int] = {}
        self._slopes: dict[Monomial, Exponents] = {}
        #: For ``sorted`` and ``max``: orders monomials by their moduli at infinity.
        self.key = cmp_to_key(self.compare)
        #: The third logarithm, which ends the tower and serves only in exponents.
        self.last = Monomial({}, {})
        self.x = self.last
        self.one = self.made({}, {})
        self.log_log = self.made({self.last: Constant(1)}, {})
        self.log = self.made({self.log_log: Constant(1)}, {})
        self.x = self.made({self.log: Constant(1)}, {})

    def made(self, size: Exponents, phase: Exponents) -> Monomial:
        """Return the monomial with these real coefficients."""
        if self.is_discrete:
            phase = {m: _within_a_turn(d) if self.degree(m) else d for m, d in phase.items()}
        size, phase = (
            {m: self._unique(c) for m, c in part.items() if c.sign()} for part in (size, phase)
        )
        key = frozenset(size.items()), frozenset(phase.items())
        if key not in self._made:
            self._made[key] = monomial = Monomial(size, phase)
            monomial.modulus = self.made(size, {}) if phase else monomial
        return self._made[key]

    def exp(self, exponents: Exponents) -> Monomial:
        """Return the monomial with these complex coefficients."""
        size = {m: c.real() for m, c in exponents.items()}
        return self.made(size, {m: c.imag() for m, c in exponents.items()})

    def _unique(self, number: Constant) -> Constant:
        others = self._numbers.setdefault(float(number.ball), [])
        for other in others:
            if other is number or (other - number).sign() == 0:
                return other
        others.append(number)
        return number

    def degree(self, m: Monomial) -> int:
        """Return n if the monomial is ``X**n`` for a natural number n, and otherwise 0."""
        is_power = not m.phase and m.size.keys() == {self.log}
        return max(m.size[self.log].integer() or 0, 0) if is_power else 0

    def is_erratic(self, m: Monomial) -> bool:
        """Return whether X is an integer and a phase outgrows it; then its values are not known."""
        return self.is_discrete and any(self.compare(b, self.x) > 0 for b in m.phase)

    def times(self, a: Monomial, b: Monomial) -> Monomial:
        """Return a product."""
        product = self._products.get((a, b))
        if product is None:
            product = self.made(added(a.size, b.size), added(a.phase, b.phase))
            self._products[a, b] = product
        return product

    def over(self, a: Monomial, b: Monomial) -> Monomial:
        """Return a quotient."""
        if b not in self._inverses:
            self._inverses[b] = self.power(b, Constant(-1))
        return self.times(a, self._inverses[b])

    def power(self, m: Monomial, exponent: Constant) -> Monomial:
        """Return ``exp(exponent * log(m))``, with the logarithm that is continuous in X."""
        if not exponent.is_real:
            return self.exp({b: c * exponent for b, c in m.exponents().items()})
        return self.made(*({b: c * exponent for b, c in x.items()} for x in (m.size, m.phase)))

    def conjugate(self, m: Monomial) -> Monomial:
        """Return the complex conjugate."""
        return self.made(m.size, {b: -d for b, d in m.phase.items()}) if m.phase else m

    def compare(self, a: Monomial, b: Monomial) -> int:
        """Return 1, 0 or -1 as ``|a / b|`` tends to infinity, is 1, or tends to 0."""
        a, b = a.modulus, b.modulus
        if a is b or a is self.last or b is self.last:
            return (b is self.last) - (a is self.last)
        order = self._orders.get((a, b))
        if order is None:
            differ = [m for m in {**a.size, **b.size} if a.size.get(m) is not b.size.get(m)]
            top, zero = max(differ, key=self.key), Constant(0)
            order = (a.size.get(top, zero) - b.size.get(top, zero)).sign()
            if not order:
                raise UndecidedError
            self._orders[a, b] = order
        return order

    def growth(self, m: Monomial) -> int:
        """Return 1, 0 or -1 as a monomial grows, stays on the unit circle, or decays."""
        return self.compare(m, self.one)

    def slope(self, m: Monomial) -> Exponents:
        """Return ``X m'(X) / m(X)`` as a combination of positive monomials, the largest first."""
        if m not in self._slopes:
            total: Exponents = {}
            for b, c in m.exponents().items():
                total = added(total, {term: c * d for term, d in self._euler(b).items()})
            order = sorted(total, key=self.key, reverse=True)
            self._slopes[m] = {term: total[term] for term in order if not total[term].is_zero()}
        return self._slopes[m]

    def _euler(self, m: Monomial) -> Exponents:
        """Return ``X m'(X)``."""
        if m is self.last:
            return {self.over(self.one, self.times(self.log, self.log_log)): Constant(1)}
        return {self.times(m, term): c for term, c in self.slope(m).items()}


class Place:
    """The values of monomials at one X, and bounds that hold from there on."""

    def __init__(self, scale: Scale, x: arb) -> None:
        self.scale, self.x = scale, x
        logarithm = x.log()
        self._values: dict[Monomial, arb] = {scale.x: x, scale.log: logarithm, scale.one: arb(1)}
        self._values[scale.last] = logarithm.log().log()
        self._peaks: dict[Monomial, arb] = {scale.one: arb(1)}

    def value(self, m: Monomial) -> arb | acb:
        """Return a monomial at X."""
        if m not in self._values:
            size = self._combined(m.size).exp()
            self._values[m] = size * acb(0, self._combined(m.phase)).exp() if m.phase else size
        return self._values[m]

    def _combined(self, exponents: Exponents) -> arb:
        return sum((self.value(b) * c.value for b, c in exponents.items()), arb(0))

    def peak(self, m: Monomial) -> arb:
        """Return the greatest value from X on of a positive monomial that does not grow."""
        if m not in self._peaks:
            self.decay(m)
            self._peaks[m] = self.value(m).abs_upper()
        return self._peaks[m]

    def decay(self, m: Monomial) -> arb:
        """Return a c >= 0 such that the slope of a positive monomial is at most -c from X on."""
        scale = self.scale
        if scale.growth(m) >= 0:
            raise TooCoarseError
        (lead, first), *others = scale.slope(m).items()
        rate = -first.ball
        for term, c in others:
            if not c.value < 0:
                rate -= c.ball.abs_upper() * self.peak(scale.over(term, lead))
        if not rate > 0:
            raise TooNearError
        if scale.growth(lead) < 0:
            return arb(0)
        return (rate / self.peak(scale.over(scale.one, lead))).abs_lower()


def _within_a_turn(angle: Constant) -> Constant:
    """Reduce an angle modulo 2 pi, to between -0.998 pi and 1.002 pi."""
    turns = (angle.ball / (2 * arb.pi()) + fmpq(499, 1000)).floor().unique_fmpz()
    if turns is None:
        raise UndecidedError
    return angle - pi() * (2 * int(turns)) if turns else angle
