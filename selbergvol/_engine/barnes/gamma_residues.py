"""Laurent series of a product of gamma functions where every argument is a half-integer.

Each gamma function moves, by its recurrence, to one of

    log gamma(1 + x)   = -euler x                       + sum(zeta(k) (-x)^k / k)
    log gamma(1/2 + x) = log(pi)/2 - (euler + 2 log 2) x + sum((2^k - 1) zeta(k) (-x)^k / k)

with k >= 2. Euler's constant drops out, because the slopes above and below have equal sums.
"""

from __future__ import annotations

from math import ceil
from typing import NamedTuple

import sympy as sp
from flint import arb, arb_poly, arb_series, fmpq, fmpq_mpoly_ctx, fmpq_poly, fmpq_series

from selbergvol._engine.barnes.gamma_products import GammaProduct, to_fmpq
from selbergvol._engine.barnes.log_sums import to_rational
from selbergvol._engine.numbers.balls import series_length


class Laurent(NamedTuple):
    """The series ``x**-order * rational(x) * sqrt(pi)**root_pi * exp(E(x))``.

    ``E(x) = weights[1] log(2) x + sum(weights[k] zeta(k) x**k for k >= 2)``.
    """

    order: int
    rational: fmpq_poly
    root_pi: int
    weights: list[fmpq]

    def enclose(self) -> arb_poly:
        """Return the series, less its power of x, as balls."""
        length = len(self.weights)
        constants = [arb(0), arb.const_log2(), *(arb(k).zeta() for k in range(2, length))]
        exponent = [c * weight for c, weight in zip(constants, self.weights, strict=False)]
        with series_length(length):
            series = arb_poly(arb_series(exponent, prec=length).exp().coeffs())
        scale = arb.pi().sqrt() ** self.root_pi
        return (series * arb_poly(self.rational) * scale).truncate(length)

    def residue(self, rate: sp.Expr, factor: sp.Expr) -> sp.Expr:
        """Return the residue of the series times ``factor * exp(rate * x)``, expanded."""
        ring = fmpq_mpoly_ctx.get(("c", self.order + 1), "lex")
        symbols = [rate, sp.log(2), *(sp.zeta(k) for k in range(2, self.order + 1))]
        generators = ring.gens()
        exponent = [self.weights[k] * generators[k] for k in range(self.order)]
        for k in range(4, self.order, 2):  # Even zeta values are powers of zeta(2).
            ratio = symbols[k] / symbols[2] ** (k // 2)
            exponent[k] = self.weights[k] * fmpq(ratio.p, ratio.q) * generators[2] ** (k // 2)
        if self.order > 1:
            exponent[1] += generators[0]
        series = [ring.constant(1)]  # exp(E)' = E' exp(E), term by term
        for m in range(1, self.order):
            series.append(sum(k * exponent[k] * series[m - k] for k in range(1, m + 1)) / m)
        products = (self.rational[self.order - 1 - m] * term for m, term in enumerate(series))
        total = sum(products, ring.constant(0))
        scale = factor * sp.pi ** sp.Rational(self.root_pi, 2)
        return sp.Add(
            *(
                sp.Mul(to_rational(c), scale, *map(sp.Pow, symbols, map(int, powers)))
                for powers, c in total.terms()
            )
        )


def pole_order(product: GammaProduct, point: int) -> int:
    """Return the order of the pole at ``s = point``; zero or less where there is none."""
    values = ((slope * point + offset, e) for (slope, offset), e in product.exponents.items())
    return sum(exponent for value, exponent in values if value <= 0 and value.denominator == 1)


def laurent_series(product: GammaProduct, point: int, length: int) -> Laurent:
    """Return `length` terms of the series of `product` in ``x = s - point``."""
    above, below = fmpq_poly([product.rational]), fmpq_poly([1])
    root_pi, weights = product.root_pi, [fmpq(0)] * length
    for (slope, offset), exponent in product.exponents.items():
        value, rate = slope * point + offset, to_fmpq(slope)
        steps = ceil(value) - 1
        base = to_fmpq(value - steps)
        rising = fmpq_poly([1])
        for i in range(min(steps, 0), max(steps, 0)):
            rising = rising.mul_low(fmpq_poly([base + i, rate] if base + i else [rate]), length)
        if steps * exponent > 0:
            above = above.mul_low(rising ** abs(exponent), length)
        else:
            below = below.mul_low(rising ** abs(exponent), length)
        is_half = base != 1
        root_pi += exponent * is_half
        for k in range(1, length):
            multiple = 2 * is_half if k == 1 else 2**k - 1 if is_half else 1
            weights[k] += exponent * multiple * (-rate) ** k / k
    with series_length(length):
        ratio = fmpq_series(above.coeffs(), prec=length) / fmpq_series(below.coeffs(), prec=length)
    return Laurent(pole_order(product, point), fmpq_poly(ratio.coeffs()), root_pi, weights)


def monomial_count(order: int) -> int:
    """Return the most terms that `Laurent.residue` gives at a pole of this order."""
    counts = [1] + [0] * (order - 1)
    for weight in (1, 1, 2, *range(3, order, 2)):
        for total in range(weight, order):
            counts[total] += counts[total - weight]
    return sum(counts)
