"""The Laurent series of a product of gamma functions at any point, exactly or as balls.

Gamma functions whose arguments differ by integers move, by their recurrence, to one of them. The
logarithm of that one has the Taylor coefficients ``polygamma(k - 1, b) / k!``, and in particular

    log gamma(1 + x)   = -euler x                       + sum(zeta(k) (-x)^k / k)
    log gamma(1/2 + x) = log(pi)/2 - (euler + 2 log 2) x + sum((2^k - 1) zeta(k) (-x)^k / k)
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from fractions import Fraction
from functools import cache
from typing import Any

import sympy as sp
from flint import acb, acb_poly, acb_series, arb, fmpq, fmpq_mpoly_ctx, fmpq_poly, fmpq_series

from selbergvol._engine.barnes.gamma_products import (
    Exact,
    Exponents,
    Linear,
    Values,
    exact,
    split,
    value_of,
)
from selbergvol._engine.barnes.log_sums import to_fmpq, to_rational
from selbergvol._engine.numbers.balls import series_length
from selbergvol.errors import InputError, LimitError

_HALF = Fraction(1, 2)
_MAX_STEPS = 20_000
#: The limits on a formula that is a sum of residues.
MAX_POLES, MAX_MONOMIALS = 2000, 50_000


def _at(exponents: Exponents, point: Exact) -> Counter[Linear]:
    """Return the product in ``x = s - point``."""
    moved: Counter[Linear] = Counter()
    for (slope, offset), e in exponents.items():
        moved[Linear(slope, exact(slope * point + offset))] += e
    return moved


def _reflected_at_poles(moved: Counter[Linear]) -> sp.Expr:
    """Put ``gamma(x) gamma(1 - x) / gamma(1 + n - x)`` for gamma(x - n), and return the sign."""
    sign = sp.S.One
    for argument, e in list(moved.items()):
        slope, value = argument
        if isinstance(value, sp.Expr) and value.is_integer and not value.is_positive:
            if not value.is_nonpositive:
                raise InputError(f"the assumptions do not decide whether gamma({value}) is a pole")
            del moved[argument]
            moved.update({Linear(slope, Fraction(0)): e, Linear(-slope, Fraction(1)): e})
            moved[Linear(-slope, 1 - value)] -= e
            sign *= sp.S.NegativeOne ** (-value * e)
    return sign


def _without_sines(gammas: Counter[Linear]) -> tuple[dict[Linear, int], dict[Linear, int]]:
    """Split off the powers of ``gamma(x) gamma(1 - x)``, which is ``pi / sin(pi x)``."""
    rest, sines = dict(gammas), {}
    for x in gammas:
        partner = Linear(-x.slope, exact(1 - x.offset))
        if x.slope > 0 and x.offset != _HALF and rest[x] * rest.get(partner, 0) > 0:
            sines[x] = e = min(rest[x], rest[partner], key=abs)
            rest[x], rest[partner] = rest[x] - e, rest[partner] - e
    return {x: e for x, e in rest.items() if e}, sines


def _too_many_steps() -> LimitError:
    return LimitError(f"the recurrence of gamma is past the limit of {_MAX_STEPS} steps")


class Laurent:
    """The series of a product in ``x = s - point``, to `extra` terms past its principal part.

    It is ``sign * x**-order * rational(x)``, times powers of the gamma functions `gammas` and of
    the linear functions `lines`, none of which has a pole or a zero at x = 0.
    """

    def __init__(self, exponents: Exponents, point: Exact, extra: int = 0) -> None:
        moved = _at(exponents, point)
        self._sign = _reflected_at_poles(moved)
        groups: dict[tuple[Fraction, Any, Fraction], Counter[int]] = defaultdict(Counter)
        for (slope, value), e in moved.items():
            rest, rational = split(value)
            steps = math.ceil(rational) - 1
            groups[slope, rest, rational - steps][steps] += e
        poles = (group for (_, rest, part), group in groups.items() if part == 1 and rest == 0)
        self.order = sum(e for group in poles for steps, e in group.items() if steps < 0)
        self.length = max(self.order + extra, 1)
        self.gammas, self.lines = Counter[Linear](), Counter[Linear]()
        self._sides = [fmpq_poly([1]), fmpq_poly([1])]
        for (slope, rest, part), group in groups.items():
            self._reduce(slope, rest + part, group)
        above, below = (fmpq_series(side.coeffs(), prec=self.length) for side in self._sides)
        with series_length(self.length):
            self.rational = fmpq_poly((above / below).coeffs())

    def _reduce(self, slope: Fraction, base: Exact, group: Counter[int]) -> None:
        """Write the product of ``gamma(base + k + slope x)**group[k]`` with one gamma function."""
        low, high, total = min(group), max(group), group.total()
        is_rational = isinstance(base, Fraction)
        is_far = (low > _MAX_STEPS or (high < -_MAX_STEPS and base != 1)) and total
        target = 0 if is_rational and total and not is_far else low
        if max(high, target) - min(low, target) > _MAX_STEPS:
            raise _too_many_steps()
        if total:
            self.gammas[Linear(slope, base + target)] += total
        exponent, start, rate = 0, to_fmpq(split(base)[1]), to_fmpq(slope)
        for k in range(max(high, target) - 1, min(low, target) - 1, -1):
            exponent += group.get(k + 1, 0) - (total if k + 1 == target else 0)
            if exponent and not is_rational:
                self.lines[Linear(slope, base + k)] += exponent
            elif exponent:
                line = fmpq_poly([start + k, rate] if start + k else [rate])
                power = line.pow_trunc(abs(exponent), self.length)
                self._sides[exponent < 0] = self._sides[exponent < 0].mul_low(power, self.length)

    def _logarithm(self) -> list[Counter[sp.Expr]]:
        """Return, from x**1 up, the coefficients of the logarithm of the half-integer gammas."""
        rows: list[Counter[sp.Expr]] = [Counter() for _ in range(1, self.length)]
        for (slope, base), e in self.gammas.items():
            for k, row in enumerate(rows if base in (1, _HALF) else (), 1):
                weight = e * to_fmpq(-slope) ** k / k
                row[_zeta(k)] += weight * (2**k - 1 if base == _HALF else 1)
                if k == 1 and base == _HALF:
                    row[sp.log(2)] += 2 * weight
        return rows

    def enclose(self, values: Values) -> acb_poly:
        """Return the series, less its power of x, as balls."""
        n, logarithm = self.length, [arb(0)]
        for k, row in enumerate(self._logarithm(), 1):
            known = {_zeta(k): lambda k=k: arb(k).zeta() if k > 1 else arb.const_euler()}
            logarithm.append(sum(w * known.get(c, arb.const_log2)() for c, w in row.items() if w))
        with series_length(n):
            series = acb_series(logarithm, prec=n).exp() * acb_series(
                self.rational.coeffs(), prec=n
            )
            for (slope, base), e in self.gammas.items():
                if base in (1, _HALF) or (n == 1 and isinstance(base, Fraction)):
                    series *= arb.gamma_fmpq(to_fmpq(base)) ** e
                else:
                    x = acb_series([acb(value_of(base, values)), to_fmpq(slope)], prec=n)
                    series *= math.prod([x.gamma() if e > 0 else x.rgamma()] * abs(e))
            for (slope, base), e in self.lines.items():
                x = acb_series([acb(values(base)), to_fmpq(slope)], prec=n)
                series *= math.prod([x if e > 0 else inverse_series(x)] * abs(e))
        return acb_poly(series.coeffs()) * acb(values(self._sign))

    def residue(self, numerator: fmpq_poly, rate: sp.Expr, factor: sp.Expr) -> sp.Expr:
        """Return the residue of the series times ``numerator(x) exp(rate x) factor``, expanded."""
        if self.order <= 0:
            return sp.S.Zero
        rows, scale = self._logarithm()[: self.order - 1], [factor, self._sign]
        gammas, sines = _without_sines(self.gammas)
        for (slope, base), e in sines.items():
            angle = sp.expand(sp.pi * base)
            sine, derivative = sp.sin(angle), fmpq_poly([0, -e])  # A polynomial in cot.
            scale.append((sp.pi / sine) ** e)
            for k, row in enumerate(rows, 1):
                for j, c in enumerate(derivative.coeffs()):
                    constant = sp.pi**k * (sp.cos(angle) / sine) ** j
                    row[constant] += c * to_fmpq(slope) ** k / math.factorial(k)
                derivative = derivative.derivative() * fmpq_poly([-1, 0, -1])
        for (slope, base), e in gammas.items():
            if isinstance(base, Fraction) and abs(base) > _MAX_STEPS:
                raise _too_many_steps()
            scale.append(sp.gamma(base) ** e)
            for k, row in enumerate(() if base in (1, _HALF) else rows, 1):
                row[sp.polygamma(k - 1, base)] += e * to_fmpq(slope) ** k / math.factorial(k)
        for (slope, base), e in self.lines.items():
            scale.append(base**e)
            for k, row in enumerate(rows, 1):
                row[base**-k] -= e * to_fmpq(-slope) ** k / k
        for row in rows[:1]:
            row[rate] += 1
        symbols, series = _exponential(rows)
        rational = self.rational.mul_low(numerator, self.order)
        total: Any = sum(rational[self.order - 1 - m] * term for m, term in enumerate(series))
        constant = sp.Mul(*scale)
        return sp.Add(
            *(
                sp.Mul(to_rational(c), constant, *map(sp.Pow, symbols, map(int, powers)))
                for powers, c in total.terms()
            )
        )


def inverse_series(series: Any) -> Any:
    """Return 1 over a series of balls, which is not finite if the first may be 0."""
    if series[0].contains(0):
        return type(series)([arb("nan")] * series.prec, prec=series.prec)
    return 1 / series


@cache
def _zeta(k: int) -> sp.Expr:
    return sp.zeta(k) if k > 1 else sp.EulerGamma


def _exponential(rows: list[Counter[sp.Expr]]) -> tuple[list[sp.Expr], list[Any]]:
    """Return the series of the exponential, as polynomials in the constants that are returned."""
    parts = [
        [(w * fmpq(q.p, q.q), *_as_power(c)) for x, w in row.items() if w and x != 0
         for q, c in [x.as_coeff_Mul(rational=True)]]
        for row in rows
    ]  # fmt: skip
    symbols = list(dict.fromkeys(base for row in parts for _, base, _ in row)) or [sp.S.One]
    ring = fmpq_mpoly_ctx.get(("c", len(symbols)), "lex")
    generator = dict(zip(symbols, ring.gens(), strict=True))
    exponent = [sum(w * generator[base] ** k for w, base, k in row) for row in parts]
    series = [ring.constant(1)]  # exp(E)' = E' exp(E), term by term
    for m in range(1, len(rows) + 1):
        series.append(sum(k * exponent[k - 1] * series[m - k] for k in range(1, m + 1)) / m)
    return symbols, series


def _as_power(constant: sp.Expr) -> tuple[sp.Expr, int]:
    """Return a constant as a positive power, so that the even zeta values share one generator."""
    base, exponent = constant.as_base_exp()
    if not exponent.is_Integer:
        return constant, 1
    return (base, int(exponent)) if exponent > 0 else (1 / base, -int(exponent))


def monomial_count(order: int) -> int:
    """Return the most terms of a residue of this order, if every argument is a half-integer."""
    counts = [1] + [0] * (order - 1)
    for weight in (1, 1, 2, *range(3, order, 2)):
        for total in range(weight, order):
            counts[total] += counts[total - weight]
    return sum(counts)
