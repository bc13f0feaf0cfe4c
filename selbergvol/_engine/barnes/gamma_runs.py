"""The logarithm of a product of thousands of gamma functions, at the cost of a few.

Arguments in arithmetic progression make runs ``gamma(z) gamma(z + 1) ... gamma(z + m - 1)``, and
a run is a ratio of two values of Barnes's G-function.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import NamedTuple

from flint import acb, arb, ctx, fmpq

from selbergvol._engine.barnes.gamma_products import Linear
from selbergvol._engine.numbers.balls import log2_size, working_precision

_LONGEST_STEP = 2
_HUGE_BITS = 500


def _run_by_barnes(z: acb, length: int) -> acb:
    return (z + length).log_barnes_g() - z.log_barnes_g()


def _run_by_recurrence(z: acb, length: int, bits: int) -> acb:
    """Return the same; of a huge z, only the first gamma function needs more than `bits`."""
    with working_precision(bits):
        rounded, rising, product = +z, acb(1), acb(1)
        for k in range(length - 1):
            rising *= rounded + k
            product *= rising
        rest = product.log()
    return length * z.lgamma() + rest


class _Progression(NamedTuple):
    """The product of ``gamma(slope * t + first + j * step)**exponent`` for j < length."""

    slope: fmpq
    exponent: int
    first: fmpq
    step: int
    length: int

    def logarithm(self, t: acb, size: int) -> acb:
        """Return a logarithm at an exact t of at most `size` bits."""
        q, m = self.step, self.length
        bits = ctx.prec + 48
        run: Callable[[acb, int], acb] = _run_by_barnes
        # FLINT's G-function slows steeply with the precision.
        if m > max(100, ctx.prec**2 // 300) and size < _HUGE_BITS:
            bits += size
        else:
            bits += m // 2  # Each complex product widens the ball.
            run = partial(_run_by_recurrence, bits=bits)
        with working_precision(bits + size):
            z = t * self.slope + self.first
            total = sum((run((z + k) / q, m) for k in range(q)), acb(0))
            if q > 1:  # Gauss's multiplication formula has turned the step into 1.
                total += m * (z + fmpq(q * (m - 1) - 1, 2)) * arb(q).log()
                total += fmpq(m * (1 - q), 2) * (2 * arb.pi()).log()
            return self.exponent * total


def _progressions(wholes: list[int]) -> Iterator[tuple[int, int, int]]:
    """Cut ascending integers into (first, step, length)."""
    start = 0
    while start < len(wholes):
        stop = start + 1
        step = wholes[stop] - wholes[start] if stop < len(wholes) else 1
        step = step if step <= _LONGEST_STEP else 1
        while stop < len(wholes) and wholes[stop] - wholes[stop - 1] == step:
            stop += 1
        yield wholes[start], step, stop - start
        start = stop


class GammaRuns:
    """The product of ``gamma(slope * t + offset)**exponent``, where every real part is positive.

    It may be given in several parts, so that a stray factor does not break a progression.
    """

    def __init__(self, *parts: Mapping[Linear, int]) -> None:
        self._progressions = [run for exponents in parts for run in self._split(exponents)]

    @staticmethod
    def _split(exponents: Mapping[Linear, int]) -> list[_Progression]:
        classes = defaultdict(list)  # By integers, since a `Fraction` is slow to hash and to sort.
        for (slope, offset), exponent in exponents.items():
            whole, part = divmod(offset.numerator, offset.denominator)
            if exponent:
                classes[slope.as_integer_ratio(), exponent, (part, offset.denominator)].append(
                    whole
                )
        return [
            _Progression(fmpq(*slope), exponent, first + fmpq(*part), step, length)
            for (slope, exponent, part), wholes in classes.items()
            for first, step, length in _progressions(sorted(wholes))
        ]

    def times_exp(self, t: acb, rate: arb) -> acb:
        """Return the product times ``exp(rate * t)``; `t` is exact, and may be huge."""
        size = max(0, math.ceil(log2_size(abs(t))))
        logarithms = [progression.logarithm(t, size) for progression in self._progressions]
        with working_precision(ctx.prec + size + 64):
            return sum(logarithms, rate * t).exp()
