"""Tables for the count in `_rows`: candidate rows, and bounds that keep its integers in 64 bits."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from selbergvol.counting._ball import Ball
from selbergvol.counting._workspace import Integers
from selbergvol.errors import LimitError

FRACTION_BITS = 20
_WORD_BITS = 62
# Euclid's steps multiply two entries, which must both be below this.
_LARGEST_ENTRY = (1 << 30) - 1


class Plan(NamedTuple):
    """The read-only tables that all threads of a count share."""

    vectors: NDArray[np.int16]  # the primitive vectors that can be rows, by increasing length
    lengths: NDArray[np.int32]  # their squared lengths
    starts: Integers  # where each squared length begins
    firsts: Integers  # the places of the vectors that can be the first row
    row_bound: int  # on the squared length of a row
    trace_bound: int  # on the sum of these
    minor_bounds: Integers  # by number of rows
    ceilings: Integers  # [k, j] bounds the invariant e_j of k rows
    powers: Integers  # [k, test, j, word] multiplies e_j in a sign test for k rows
    has_sign_tests: bool  # or else the trace decides
    entry_bound: int  # on the spare rows
    largest_entry: int  # of a matrix in the ball, or 0 if the invariants imply that bound


def make_plan(ball: Ball) -> Plan:
    """Return the plan for a ball with N >= 3 that is not empty."""
    n, trace_bound = ball.n, ball.trace_bound()
    bounds = [ball.minor_bound(size) for size in range(n + 1)]
    ceilings = [[math.comb(k, j) * bounds[j] for j in range(n + 1)] for k in range(n + 1)]
    entry_bound = _entry_bound(ball, bounds)
    powers = _sign_tests(ball, ceilings)

    longest = min(bounds[1], (trace_bound - n + 2) // 2)
    vectors, lengths = _primitive_vectors(n, longest, ball.largest_entry or math.isqrt(longest))
    starts = np.searchsorted(lengths, np.arange(longest + 2, dtype=np.int32)).astype(np.int64)
    short = vectors[: starts[min(longest, trace_bound // n) + 1]]
    firsts = np.flatnonzero((short[:, :-1] >= short[:, 1:]).all(axis=1) & (short[:, -1] >= 0))
    # Short first rows take longest. Mixing them with the long ones makes the progress even.
    firsts = firsts[np.argsort(np.arange(len(firsts)) * math.sqrt(2) % 1)].astype(np.int64)
    return Plan(
        vectors,
        lengths,
        starts,
        firsts,
        bounds[1],
        trace_bound,
        np.array(bounds, np.int64),
        np.array(ceilings, np.int64),
        powers,
        ball.sides > 0,
        entry_bound,
        ball.largest_entry or 0,
    )


def _primitive_vectors(
    n: int, longest: int, largest: int
) -> tuple[NDArray[np.int16], NDArray[np.int32]]:
    vectors, lengths = np.zeros((1, 0), np.int16), np.zeros(1, np.int32)
    entries = range(-largest, largest + 1)
    for _ in range(n):
        sizes = [np.searchsorted(lengths, longest - x * x, side="right") for x in entries]
        pairs = list(zip(entries, sizes, strict=True))
        vectors = np.concatenate([np.insert(vectors[:size], 0, x, axis=1) for x, size in pairs])
        lengths = np.concatenate([lengths[:size] + x * x for x, size in pairs])
        order = np.argsort(lengths, kind="stable")
        vectors, lengths = vectors[order], lengths[order]
    is_primitive = np.gcd.reduce(vectors, axis=1) == 1
    return vectors[is_primitive], lengths[is_primitive]


def _spare_bits(largest: int) -> int:
    """Return how often `largest` can be doubled within a word."""
    if largest.bit_length() > _WORD_BITS:
        raise LimitError("this count is past the limit of 64-bit arithmetic")
    return _WORD_BITS - largest.bit_length()


def _entry_bound(ball: Ball, bounds: list[int]) -> int:
    """Return how large the entries of a completed basis may be; the search checks each one."""
    n, row = ball.n, bounds[1]
    # Gram-Schmidt and the intervals for the last row multiply two Gram determinants.
    _spare_bits(2 * max(bounds) ** 2)
    # Before their tests, the invariants and the adjugate have only Hadamard's bound.
    if ball.sides:
        _spare_bits(n * n * (2 * row) ** n)
    # The spare row x has products of up to 2 * minor**2 * |x| * |row| in its Gram-Schmidt step.
    # A step along a row is at most 2 * |x| * sqrt(minor), by Cramer's rule, and it multiplies
    # a Gram-Schmidt coefficient of up to minor * |row|**2.
    minor, lesser = max(bounds[: n - 1]), max(bounds[: n - 2])
    growth = 2 * minor * lesser * (math.isqrt(row) + 1)
    growth += 2 * n * (math.isqrt(minor) + 1) * lesser * row
    return min(_LARGEST_ENTRY, (1 << _spare_bits(growth * n)) - 1)


def _sign_tests(ball: Ball, ceilings: list[list[int]]) -> Integers:
    """Return the derivatives of the characteristic polynomial at R**2, as forms in the e_j.

    The inverse matrix has the same invariants in reverse order.
    """
    n, sides = ball.n, ball.sides
    powers = np.zeros((n + 1, sides * n, n + 1, 2), np.int64)
    for k in range(1, n + 1):
        for test in range(sides * k):
            order, is_inverse = divmod(test, sides)
            form = {}
            for j in range(k + 1 - order):
                factor = (-1) ** j * math.comb(k - j, order)
                ends = (factor * end ** (k - j - order) for end in (ball.low, ball.high))
                form[k - j if is_inverse else j] = min(ends)
            _spare_bits(4 * sum(ceilings[k]) << FRACTION_BITS)
            scale = _spare_bits(sum(ceilings[k][j] * (int(abs(x)) + 2) for j, x in form.items()))
            for j, coefficient in form.items():
                fixed = math.floor(coefficient * 2 ** (scale + FRACTION_BITS))
                powers[k, test, j] = divmod(fixed, 1 << FRACTION_BITS)
    return powers
