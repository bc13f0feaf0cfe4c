"""The germs of functions at their singular points, and where their arguments grow.

A rule returns None at a point where the function is analytic, and Taylor's series then serves.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import sympy as sp
from flint import acb, arb, fmpq, fmpz

from selbergvol._engine.expressions.constants import Constant, applied, imaginary_unit, pi
from selbergvol._engine.expressions.ends.germs import (
    Germ,
    cos,
    exp,
    log,
    power_series,
    series,
    sin,
)
from selbergvol._engine.expressions.ends.monomials import NoBoundError, TooNearError

_HALF, _THIRD = fmpq(1, 2), fmpq(1, 3)
_MAX_SHIFT = 200


def _numbers(*values: Any) -> list[Constant]:
    return [x if type(x) is Constant else Constant(x) for x in values]


def _pfq(above: tuple[Any, ...], below: tuple[Any, ...], z: Germ) -> Germ:
    return series(_numbers(*above), _numbers(*below), z)


def _fixed(parameter: Germ) -> Constant:
    if (value := parameter.as_constant()) is None:
        raise NoBoundError
    return value


def _direction(z: Germ) -> int:
    """Return the sign of the real part of the leading coefficient of a function that grows."""
    c, m, error = z.factored()
    if m.phase:
        raise NoBoundError
    if not error.peak() <= _HALF:  # So that its argument is within pi/6 of that of c.
        raise TooNearError if error.growth() < 0 else NoBoundError
    return c.sign()


def _real_direction(z: Germ) -> int:
    if not z.is_real:
        raise NoBoundError
    return _direction(z)


def _reciprocal_within(z: Germ, least: arb) -> Germ:
    """Return 1/z, once ``|z| >= least`` on the whole zone."""
    inverse = 1 / z
    if not inverse.peak() * least <= 1:
        raise TooNearError
    return inverse


def _bernoulli(j: int) -> Constant:
    """Return ``B_j / j!``."""
    return Constant(fmpq.bernoulli(j)) / applied(sp.gamma, Constant(j + 1))


def _euler() -> Constant:
    return Constant(arb.const_euler(), sp.S, sp.EulerGamma)


def _stieltjes(n: int) -> Constant:
    """Return ``gamma_n / n!``."""
    return Constant(acb.stieltjes(n).real, sp.stieltjes, n) / applied(sp.gamma, Constant(n + 1))


def _hurwitz_tail(s: Constant, a: Germ, divisor: int = 0) -> Germ:
    """Return ``a**s * zeta(s, a) - a / (s - 1)``, by Euler-Maclaurin, for ``|arg a| <= 2 pi/3``.

    With `divisor` 1 and s = 0, this is Stirling's series: the factor s is left out of each term.
    """
    n = a.zone.order + max(0, int((-s.ball.real).upper().ceil().fmpq()))
    inverse, rising, coefficients = _reciprocal_within(a, arb(1)), Constant(1), []
    for j in range(1, n + 1):
        rising *= 1 if j == 1 and divisor else s + (2 * j - 2)
        coefficients.append(_bernoulli(2 * j) * rising)
        rising *= s + (2 * j - 1)
    # On the path of the remainder's integral, |a + x| >= (|a| + x) / 2.
    decay = s.ball.real + 2 * n
    tail = 4 * abs(rising.ball) / (2 * arb.pi()) ** (2 * n) * 2**decay / (decay - 1)
    tail *= (3 * abs(s.ball.imag)).exp() ** 2
    last = coefficients.pop()
    total = inverse * power_series(coefficients, tail + abs(last.ball), inverse * inverse)
    return (total + _HALF * (1 - divisor)).as_real(a.is_real and s.is_real)


def _pole(z: Germ) -> int | None:
    """Return n if z tends to the pole -n of the gamma function."""
    limit = z.limit()
    n = None if limit is None else limit.integer()
    if n is not None and n < -_MAX_SHIFT:
        raise NoBoundError
    return -n if n is not None and n <= 0 else None


class Rules:
    """The rules, which reach any function's germ, Taylor's series included, through `call`."""

    def __init__(self, call: Callable[..., Germ]) -> None:
        self._call = call

    def loggamma(self, z: Germ) -> Germ | None:
        if z.growth() > 0:
            if _direction(z) < 0:
                raise NoBoundError
            main = (z - _HALF) * log(z) - z + applied(sp.log, pi() * 2) / 2
            return main + _hurwitz_tail(Constant(0), z, divisor=1)
        return None if _pole(z) is None else self._call(sp.loggamma, z + 1) - log(z)

    def gamma(self, z: Germ, power: int = 1) -> Germ:
        """Return gamma, or with `power` -1 its reciprocal, which is 0 at the poles."""
        pole = _pole(z)
        if pole is not None or (z.growth() > 0 and _direction(z) < 0):
            return (sin(z * pi()) / pi()) ** -power * self.gamma(1 - z, -power)
        if z.growth() > 0:
            return exp(self._call(sp.loggamma, z) * power)
        return self._call(sp.gamma, z, is_regular=True) ** power

    def rising(self, x: Germ, k: Germ) -> Germ:
        if (n := k.as_constant()) and (count := n.integer()) and 0 < count <= 64:
            return self.rising(x, k - 1) * (x + k - 1) if count > 1 else x
        if self._is_whole(k) and self._is_whole(x) and (x - _HALF).sign() < 0:
            return cos(k * pi()) * self.gamma(1 - x) * self.gamma(1 - x - k, -1)
        return self.gamma(x + k) * self.gamma(x, -1)

    def binomial(self, n: Germ, k: Germ) -> Germ:
        if self._is_whole(k) and (k + _HALF).sign() < 0:
            return k * 0
        top = self.rising(n - k + 1, k)
        return top if top.is_zero() else top * self.gamma(k + 1, -1)

    def _is_whole(self, z: Germ) -> bool:
        return not z.remainder and z.is_real and sin(z * pi()).is_zero()

    def zeta(self, s: Germ, a: Germ | None = None) -> Germ | None:
        if a is not None and a.growth() > 0 and _direction(a) >= 0:
            return a**-s * (a / (s - 1) + _hurwitz_tail(_fixed(s), a))
        if a is None and s.growth() > 0 and _real_direction(s) > 0:
            _reciprocal_within(s, arb(2))
            *kept, last = (exp(-s * applied(sp.log, Constant(n))) for n in range(2, 7))
            radius, m = last.size()  # The rest is at most 6**-s (1 + 6 / (s - 1)).
            return sum(kept, s.zone.bounded((7 * radius, m), True)) + 1
        if a is None and (z := s - 1).growth() < 0:
            if not z.peak() <= 1:
                raise TooNearError
            # By Berndt's bound on Stieltjes's constants, the n-th coefficient is below 4 / pi**n.
            coefficients = list(map(_stieltjes, range(min(z.zone.order, 12))))
            return 1 / z + power_series(coefficients, 6 / arb.pi() ** len(coefficients), -z)
        return None

    def polygamma(self, order: Germ, z: Germ) -> Germ | None:
        n = _fixed(order).integer()
        if n is None or n < 0:
            raise NoBoundError
        factor = applied(sp.gamma, Constant(n + 1)) * (-1) ** (n + 1)
        if _pole(z) is not None:
            return self._call(sp.polygamma, order, z + 1) + z ** (-n - 1) * factor
        if z.growth() <= 0 or _direction(z) < 0:
            return None
        if n:
            return self._call(sp.zeta, order + 1, z) * factor
        return log(z) - _hurwitz_tail(Constant(1), z) / z

    def harmonic(self, z: Germ, order: Germ | None = None) -> Germ:
        if order is None or _fixed(order).value == 1:
            return self._call(sp.polygamma, z * 0, z + 1) + _euler()
        return self._call(sp.zeta, order) - self._call(sp.zeta, order, z + 1)

    def erfc(self, z: Germ) -> Germ | None:
        if z.growth() <= 0:
            return 1 - self.erf(z) if z.growth() < 0 else None
        if (z.real().sign() or z.imag().sign()) < 0:
            return 2 - self._call(sp.erfc, -z)
        return exp(-z * z) / z / pi() ** _HALF * _tricomi(_HALF, _HALF, z * z)

    def erf(self, z: Germ) -> Germ:
        if z.growth() < 0:
            return 2 * z / pi() ** _HALF * _pfq((_HALF,), (3 * _HALF,), -z * z)
        return 1 - self._call(sp.erfc, z)

    def fresnel(self, z: Germ) -> tuple[Germ, Germ]:
        """Return C and S."""
        turn = (imaginary_unit() + 1) / 2
        first, second = (
            self.erf(z * (pi() ** _HALF * (1 + -w))) * w for w in (turn, 1 + -turn)
        )  # fmt: skip
        return (first + second) / 2, (first - second) / (2 * imaginary_unit())

    def uppergamma(self, a: Germ, z: Germ) -> Germ | None:
        s = _fixed(a)
        if z.growth() > 0:
            return exp(-z) * z ** (a - 1) * _tricomi(1 + -s, 1 + -s, z)
        if z.growth() == 0:
            return None
        if (pole := _pole(a)) is None:
            return self.gamma(a) - self._call(sp.lowergamma, a, z)
        if pole:
            return (self._call(sp.uppergamma, a + 1, z) - z**a * exp(-z)) / a
        return z * _pfq((1, 1), (2, 2), -z) - log(z) + self._call(sp.polygamma, a, a + 1)

    def lowergamma(self, a: Germ, z: Germ) -> Germ | None:
        s = _fixed(a)
        if z.growth() < 0:
            return z**a / a * _pfq((s,), (s + 1,), -z)
        return self.gamma(a) - self._call(sp.uppergamma, a, z) if z.growth() else None

    def e1(self, z: Germ) -> Germ:
        return self._call(sp.uppergamma, z * 0, z)

    def ei(self, z: Germ) -> Germ | None:
        return -self.e1(-z).real() if z.is_real and z.growth() else None

    def si(self, z: Germ) -> Germ | None:
        if z.growth() < 0:
            return z * _pfq((_HALF,), (3 * _HALF, 3 * _HALF), z * z / -4)
        if z.growth() == 0:
            return None
        side = _real_direction(z)
        return (self.e1(z * side * imaginary_unit()).imag() + pi() / 2) * side

    def ci(self, z: Germ) -> Germ | None:
        is_far = z.is_real and z.growth() and z.sign() > 0
        return -self.e1(z * imaginary_unit()).real() if is_far else None

    def besselk(self, order: Germ, z: Germ) -> Germ | None:
        if z.growth() > 0:
            return _hankel(order, z, 1) * exp(-z) * pi()
        if z.growth() == 0:
            return None
        if (n := _fixed(order).integer()) is not None:
            return self._logarithmic(abs(n), z, 1)
        first, second = (self._call(sp.besseli, nu, z) for nu in (-order, order))
        return (first - second) * (pi() / 2) / sin(order * pi())

    def besseli(self, order: Germ, z: Germ, sign: int = 1) -> Germ | None:
        """Return I, or with `sign` -1 the function J."""
        nu = _fixed(order)
        if z.growth() < 0:
            factor = (z / 2) ** order * self.gamma(order + 1, -1)
            return factor * _pfq((), (nu + 1,), z * z * fmpq(sign, 4))
        if z.growth() == 0:
            return None
        turn = exp(order * pi() * imaginary_unit())
        if _real_direction(z) < 0:
            return turn * self._call(sp.besseli if sign > 0 else sp.besselj, order, -z)
        if sign < 0:
            return sum(_hankel_pair(order, z), z * 0)
        small = (turn * _hankel(order, z, 1) * exp(-z)).size()
        return _hankel(order, z, -1) * exp(z) + z.zone.bounded(small)

    def bessely(self, order: Germ, z: Germ) -> Germ | None:
        if z.growth() > 0 and _real_direction(z) > 0:
            first, second = _hankel_pair(order, z)
            return (first - second) / imaginary_unit()
        if z.growth() >= 0:
            return None
        if (n := _fixed(order).integer()) is not None:
            return self._logarithmic(abs(n), z, -1) * (-2 * (-1) ** max(-n, 0)) / pi()
        first, second = (self._call(sp.besselj, nu, z) for nu in (order, -order))
        return (first * cos(order * pi()) - second) / sin(order * pi())

    def _logarithmic(self, n: int, z: Germ, sign: int) -> Germ:
        """Return K_n near 0, or with `sign` -1 the function ``-pi Y_n / 2``."""
        if n > _MAX_SHIFT:
            raise NoBoundError
        _reciprocal_within(1 / z, arb(1))
        kind, count = sp.besseli if sign > 0 else sp.besselj, z.zone.order
        first, second = (self._call(kind, z.zone.germ(k), z) for k in (0, 1))
        harmonic = [fmpq(0), *(fmpq.harmonic(k) / fmpz.fac_ui(k) ** 2 for k in range(1, count + 1))]
        total = power_series(_numbers(*harmonic[:-1]), 2 * arb(harmonic[-1]), z * z * fmpq(sign, 4))
        before = total - (log(z / 2) + _euler()) * first
        now = (1 / z - second * before * sign) / first  # By the Wronskian.
        for k in range(1, n + 1):
            before, now = now, now * (2 * k) / z + before * sign
        return before

    def airy(self, z: Germ, sign: int) -> Germ | None:
        """Return Ai, or with `sign` -1 the function Bi."""
        if z.growth() <= 0:
            return None
        side, third = _real_direction(z), z.zone.germ(_THIRD)
        root, w = (z * side / 3) ** _HALF, (z * side) ** (3 * _HALF) * (2 * _THIRD)
        if side > 0 and sign > 0:
            return root / pi() * self._call(sp.besselk, third, w)
        kind = sp.besseli if side > 0 else sp.besselj
        total = self._call(kind, -third, w) + self._call(kind, third, w) * max(side, sign)
        return root * total / (Constant(3) ** _HALF if sign > 0 else 1)

    def table(self) -> dict[Any, Callable[..., Germ | None]]:
        """Return the rule of each of SymPy's functions."""
        i, call = imaginary_unit(), self._call
        return {
            **_ELEMENTARY,
            sp.gamma: self.gamma,
            sp.loggamma: self.loggamma,
            sp.rf: self.rising,
            sp.ff: lambda x, k: self.rising(x - k + 1, k),
            sp.binomial: self.binomial,
            sp.beta: lambda a, b: self.gamma(a) * self.gamma(b) * self.gamma(a + b, -1),
            sp.zeta: self.zeta,
            sp.polygamma: self.polygamma,
            sp.harmonic: self.harmonic,
            sp.erf: self.erf,
            sp.erfc: self.erfc,
            sp.erfi: lambda z: self.erf(z * i) / i,
            sp.fresnelc: lambda z: self.fresnel(z)[0] if z.growth() else None,
            sp.fresnels: lambda z: self.fresnel(z)[1] if z.growth() else None,
            sp.uppergamma: self.uppergamma,
            sp.lowergamma: self.lowergamma,
            sp.expint: lambda a, z: z ** (a - 1) * call(sp.uppergamma, 1 - a, z),
            sp.Ei: self.ei,
            sp.Si: self.si,
            sp.Ci: self.ci,
            sp.besselj: lambda order, z: self.besseli(order, z, -1),
            sp.besseli: self.besseli,
            sp.bessely: self.bessely,
            sp.besselk: self.besselk,
            sp.airyai: lambda z: self.airy(z, 1),
            sp.airybi: lambda z: self.airy(z, -1),
            sp.polylog: _polylog,
        }


def _tricomi(first: Constant | fmpq, second: Constant | fmpq, z: Germ) -> Germ:
    """Return ``z**a U(a, b, z)``, with Olver's bound (DLMF 13.7.5), for ``|arg z| <= pi``."""
    a, b = _numbers(first, second)
    least = 10 * (1 + abs((b - a * 2).ball) + abs((a * (a - b) * 2 + b).ball))
    inverse, coefficients, n = _reciprocal_within(z, least), [Constant(1)], z.zone.order
    for j in range(n):
        coefficients.append(coefficients[-1] * (a + j) * (a - b + (j + 1)) / (j + 1))
    tail = 6 * (n + 1) * arb(fmpq(101, 100)) ** n * abs(coefficients.pop().ball)
    return power_series(coefficients, tail, -inverse)


def _hankel(order: Germ, z: Germ, turn: Constant | int) -> Germ:
    """Return Hankel's series at ``turn * z``, over ``sqrt(2 pi z)``."""
    nu = _fixed(order)
    return _tricomi(nu + _HALF, nu * 2 + 1, z * turn * 2) / (z * pi() * 2) ** _HALF


def _hankel_pair(order: Germ, z: Germ) -> list[Germ]:
    """Return half of each Hankel function, for a positive z."""
    angle = z - (order / 2 + _HALF / 2) * pi()
    return [_hankel(order, z, -i) * exp(angle * i) for i in (imaginary_unit(), -imaginary_unit())]


def _polylog(order: Germ, z: Germ) -> Germ | None:
    n = _fixed(order).integer()
    if n is None or not 0 < n < 30 or z.growth() >= 0:
        return None
    return z * _pfq((1,) * (n + 1), (2,) * n, z)


def _cosh(z: Germ, sign: int = 1) -> Germ:
    return (exp(z) + exp(-z) * sign) / 2


def _sinh(z: Germ) -> Germ:
    return _cosh(z, -1)


def _atanh(z: Germ) -> Germ:
    if z.growth() < 0:
        return z * _pfq((_HALF, 1), (3 * _HALF,), z * z)
    return (log(1 + z) - log(1 - z)) / 2


def _asinh(z: Germ) -> Germ:
    if z.growth() < 0:
        return z * _pfq((_HALF, _HALF), (3 * _HALF,), -z * z)
    return log(z + (1 + z * z) ** _HALF)


def _atan(z: Germ) -> Germ:
    if z.is_real and z.growth() > 0:
        return -_atan(1 / z) + pi() * fmpq(z.sign(), 2)
    return _atanh(z * imaginary_unit()) / imaginary_unit()


def _asin(z: Germ) -> Germ:
    if z.growth() < 0:
        return z * _pfq((_HALF, _HALF), (3 * _HALF,), z * z)
    return log(z * imaginary_unit() + (1 - z * z) ** _HALF) / imaginary_unit()


_ELEMENTARY: dict[Any, Callable[..., Germ | None]] = {
    sp.exp: exp,
    sp.log: log,
    sp.sin: sin,
    sp.cos: cos,
    sp.tan: lambda z: sin(z) / cos(z),
    sp.cot: lambda z: cos(z) / sin(z),
    sp.sec: lambda z: 1 / cos(z),
    sp.csc: lambda z: 1 / sin(z),
    sp.sinc: lambda z: sin(z) / z,
    sp.sinh: _sinh,
    sp.cosh: _cosh,
    sp.tanh: lambda z: _sinh(z) / _cosh(z),
    sp.coth: lambda z: _cosh(z) / _sinh(z),
    sp.sech: lambda z: 1 / _cosh(z),
    sp.csch: lambda z: 1 / _sinh(z),
    sp.atan: _atan,
    sp.atanh: _atanh,
    sp.asinh: _asinh,
    sp.asin: _asin,
    sp.acos: lambda z: -_asin(z) + pi() / 2,
    sp.acosh: lambda z: log(z + (z + 1) ** _HALF * (z - 1) ** _HALF),
    sp.conjugate: Germ.conjugate,
    sp.re: Germ.real,
    sp.im: Germ.imag,
}
