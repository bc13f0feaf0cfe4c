"""Seeded integrals and sums whose values are known from antiderivatives and telescoping terms.

Run this file with a first seed and a count to tally the outcomes of a long sweep.
"""

import random
import sys
import warnings
from collections import Counter
from typing import NamedTuple

import mpmath
import sympy as sp
from sympy import Rational, oo

from selbergvol import numeric
from selbergvol.errors import SelbergvolError

DIGITS = 20
_ASSUMPTIONS = ({}, {"real": True}, {"complex": True})
_REFERENCE_DIGITS = 400


class Case(NamedTuple):
    expression: sp.Expr
    subs: dict
    #: An expression free of integrals and sums, or None if the case diverges.
    value: sp.Expr | None


class Draw(random.Random):
    """The random parts of one case. Some of its numbers are hidden behind symbols."""

    def __init__(self, seed):
        super().__init__(seed)
        self.subs = {}

    def named(self, value):
        if self.random() < 0.6:
            return sp.S(value)
        facts = ("positive", "integer", "real")
        true = [{fact: True} for fact in facts if getattr(sp.S(value), f"is_{fact}")]
        symbol = sp.Symbol(f"a{len(self.subs)}", **self.choice([{}, *true]))
        self.subs[symbol] = sp.S(value)
        return symbol

    def small(self):
        number = Rational(self.randint(1, 12), self.randint(1, 5))
        return number * self.choice([1, 1, 1, 1, sp.sqrt(2), sp.pi / 3])

    def scale(self):
        return self.small() * sp.Integer(10) ** self.choice([0, 0, 0, 0, 2, -3, 9, -15, 40, -80])

    def distance(self):
        return self.choice([0, 1, 3, 20, 1000, 10**6]) + Rational(self.randint(0, 6), 7)


def _on_half_line(draw, x):
    """Return (F, F(0), F(oo)); an end at which F has no limit is None."""
    u, p, c = x * draw.named(draw.scale()), draw.named(draw.small() / 2), draw.distance()
    c = draw.named(c)
    return draw.choice(
        [
            (sp.exp(-((u - c) ** 2)), sp.exp(-(c**2)), 0),
            (sp.erf(u - c), -sp.erf(c), 1),
            (sp.atan(u - c), -sp.atan(c), sp.pi / 2),
            (sp.tanh(u - c), -sp.tanh(c), 1),
            (1 / (1 + u**p), 1, 0),
            (sp.exp(-(u**p)), 1, 0),
            (sp.exp(-u) * sp.cos(p * u), 1, 0),
            (u**p * sp.log(u) * sp.exp(-u) + sp.exp(-u), 1, 0),
            (sp.log(1 + u) / u, 1, 0),
            (sp.sin(u) / u, 1, 0),
            (sp.cos(u) / (1 + u) ** p, 1, 0),
            (u / (sp.exp(u) - 1), 1, 0),
            ((1 - sp.cos(u)) / u**2, sp.S.Half, 0),
            (sp.sqrt(1 + u**2) - u, 1, 0),
            (1 / sp.log(2 + u), 1 / sp.log(2), 0),
            (sp.exp(-1 / u), 0, 1),
            (sp.besselj(0, u), 1, 0),
            (u * sp.besselk(1, u), 1, 0),
            (1 / sp.gamma(1 + u), 1, 0),
            (sp.log(1 + u), 0, None),
            (sp.log(sp.log(3 + u)), sp.log(sp.log(3)), None),
            (sp.sin(u), 0, None),
            (sp.exp(-u) / u**p, None, 0),
        ]
    )


def improper(draw):
    x = sp.Symbol("x", **draw.choice([*_ASSUMPTIONS, {"positive": True}]))
    parts = [_on_half_line(draw, x) for _ in range(draw.choice([1, 1, 2]))]
    weights = [draw.choice([1, 1, 3, sp.I, Rational(1, 10**12)]) for _ in parts]
    integrand = sum(w * sp.diff(f, x) for w, (f, _, _) in zip(weights, parts, strict=True))
    if any(None in ends for _, *ends in parts):
        return sp.Integral(integrand, (x, 0, oo)), None
    value = sum(w * (last - first) for w, (_, first, last) in zip(weights, parts, strict=True))
    return sp.Integral(integrand + sp.exp(-7 * x), (x, 0, oo)), value + Rational(1, 7)


def cornered(draw):
    """Return the integral of G'(g(x)) g'(x), where G' has corners, jumps or singular points."""
    x, y = sp.Symbol("x", **draw.choice(_ASSUMPTIONS)), sp.Dummy(real=True)
    c, p = draw.named(draw.small() / 3), draw.named(Rational(draw.randint(1, 9), 4))
    n = sp.floor(y)
    primitive, derivative = draw.choice(
        [
            (y * abs(y) / 2, abs(y)),
            (sp.sign(y) * abs(y) ** p / p, abs(y) ** (p - 1)),
            (y * sp.log(abs(y)) - y, sp.log(abs(y))),
            (y * sp.log(y**2) - 2 * y, sp.log(y**2)),
            (abs(y), sp.sign(y)),
            (sp.Max(y, 0) ** 3 / 3, sp.Heaviside(y) * y**2),
            (sp.Max(y, 0) ** 2 / 2, sp.Max(y, 0)),
            (n * (n - 1) / 2 + n * (y - n), sp.floor(y)),
            (n / 2 + (y - n) ** 2 / 2, sp.frac(y)),
            (sp.exp(sp.Min(y, 0)), sp.Piecewise((sp.exp(y), y < 0), (0, True))),
            (sp.Si(y), sp.sin(y) / y),
            (2 * y ** Rational(3, 2) / 3, sp.sqrt(y)),
            (sp.sign(y) * sp.sin(7 * abs(y)) / 7, sp.cos(7 * sp.sqrt(y**2))),
        ]
    )
    g = draw.choice(
        [
            x - c,
            x**2 - c,
            x**3 - 2 * x + c,
            3 * sp.sin(2 * x) - c,
            sp.exp(x / 2) - c - x,
            c / (x + 5) - 1 / sp.S(7),
        ]
    )
    a, b = (Rational(draw.randint(-30, 30), 11) + Rational(1, 101) for _ in range(2))
    integrand = derivative.xreplace({y: g}) * sp.diff(g, x) + 1 / (1 + x**2)
    first, last = (primitive.subs(y, g.subs({x: e, **draw.subs})) + sp.atan(e) for e in (a, b))
    return sp.Integral(integrand, (x, draw.named(a), b)), last - first


def _sequence(draw, k):
    """Return (F, its limit); the limit is None if there is none."""
    m, p = draw.named(draw.randint(0, 25)), draw.named(draw.small() / 2)
    z = draw.named(Rational(draw.randint(1, 9), 10) * draw.choice([1, 1, -1, sp.I]))
    far = draw.named(draw.choice([5, 70, 900, 5000]))
    return draw.choice(
        [
            (1 / (k + p), 0),
            (k / (k**2 + draw.named(draw.scale())), 0),
            ((k + 1) ** -p, 0),
            ((-1) ** k / (k + 1) ** p, 0),
            (sp.log(k + 1) / (k + 1), 0),
            (sp.atan(k - far), sp.pi / 2),
            (sp.exp(-((k - far) ** 2)) + 1 / (k + 1), 0),
            (sp.Heaviside(k - far, 1) * k / (k + 1), 1),
            (sp.Min(k, far) / (far + z**2), far / (far + z**2)),
            (abs(k - far) / (k + 1), 1),
            (sp.floor(k / 3) * z**k, 0),
            (z**k * k**2, 0),
            (sp.cos(p * k) / (k + 1), 0),
            (sp.binomial(m, k) * z**k + 1 / (k + 1), 0),
            (sp.binomial(-m, k) * z**k, 0),
            (sp.binomial(m - k, m - k) * z**k, 0),
            (sp.binomial(k, m) * z**k, 0),
            (sp.binomial(m - k, k) * (z / 4) ** k, 0),
            (1 / (sp.factorial(k) * sp.factorial(m - k)), 0),
            (far**k / sp.gamma(k - m + sp.S.Half) / sp.factorial(k), 0),
            (sp.rf(-m, k) / sp.factorial(k) ** 2, 0),
            (sp.binomial(2 * k, k) / 4**k, 0),
            (sp.gamma(k + p) / sp.gamma(k + p + sp.S.Half), 0),
            (sp.harmonic(k) - sp.log(k + 1), sp.EulerGamma),
            (sp.zeta(k + 2), 1),
            (sp.besselj(k, far / 50), 0),
            (sp.log(k + 1), None),
            (sp.sqrt(k), None),
            ((-1) ** k * k / (k + 1), None),
        ]
    )


def telescoping(draw):
    k = sp.Symbol(
        "k", **draw.choice([{}, {"integer": True}, {"integer": True, "nonnegative": True}])
    )
    sequence, limit = _sequence(draw, k)
    start = draw.randint(0, 4)
    total = sp.Sum(sequence.subs(k, k + 1) - sequence + 7**-k, (k, draw.named(start), oo))
    first = sequence.subs(k, start)
    return total, None if limit is None else limit - first + Rational(7, 6) / 7**start


def case(seed):
    draw = Draw(seed)
    expression, value = (improper, cornered, telescoping)[seed % 3](draw)
    return Case(expression, draw.subs, None if value is None else sp.S(value).subs(draw.subs))


def outcome(seed):
    """Return "proved", "estimated", "refused" or "diverges", and otherwise what went wrong."""
    expression, subs, value = case(seed)
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            found = numeric.evaluate(expression, subs, digits=DIGITS)
    except SelbergvolError as error:
        is_said_to_diverge = " diverges" in str(error)
        if value is None or not is_said_to_diverge:
            return "diverges" if is_said_to_diverge else "refused"
        return f"wrongly said to diverge: {expression} at {subs}"
    with mpmath.workdps(_REFERENCE_DIGITS):
        right = mpmath.nan if value is None else mpmath.mpmathify(value.evalf(40, maxn=2000))
        if not abs(found - right) <= abs(right) * mpmath.mpf(10) ** -DIGITS:
            return f"wrong: {expression} at {subs} gave {found}, not {mpmath.nstr(right, 25)}"
    return "estimated" if caught else "proved"


if __name__ == "__main__":
    first, count = map(int, sys.argv[1:])
    for result, times in Counter(map(outcome, range(first, first + count))).most_common():
        print(times, result)
