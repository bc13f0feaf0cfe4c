"""Integer arithmetic for the kernels."""

from __future__ import annotations

import math

from selbergvol._base.jit import in_place


@in_place
def integer_sqrt(number: int) -> int:
    """Return the integer part of the square root, for ``0 <= number <= 2**62``."""
    root = int(math.sqrt(number))
    while root * root > number:
        root -= 1
    while (root + 1) * (root + 1) <= number:
        root += 1
    return root


@in_place
def bezout(a: int, b: int) -> tuple[int, int, int, int, int]:
    """Return ``g, p, q, r, s`` with ``pa + qb = g``, ``ra + sb = 0`` and ``ps - qr = 1``.

    ``abs(g)`` is the greatest common divisor. No factor exceeds ``max(abs(a), abs(b), 1)``.
    """
    p, q, r, s = 1, 0, 0, 1
    while b != 0:
        # Any quotient keeps the identities, and the nearest takes the fewest steps.
        times = math.floor(a / b + 0.5)
        a, b = b, times * b - a
        p, q, r, s = r, s, times * r - p, times * s - q
    return a, p, q, r, s
