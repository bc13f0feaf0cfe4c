"""Hecke points: random sublattices of Z^N of large prime index p, scaled to determinant 1.

The basis has the rows (p, 0) and (a_i, e_i). The long integers of its first column are taken 20
bits (a limb) at a time, the highest first, with an LLL reduction after each. Every entry then stays
an integer that a double holds, so the reduction is exact.
"""

from __future__ import annotations

from functools import cache

import numpy as np
import sympy as sp

from selbergvol._base.arrays import Doubles
from selbergvol._base.jit import kernel
from selbergvol.errors import AccuracyError
from selbergvol.reduction._door import STRONG, Rule, lll, orthogonalise, tableau

LIMB_BITS = 20

_BITS_PER_DIMENSION = 10
_FEWEST_BITS = 48
_ROUGH = Rule(0.6)


@cache
def index_prime(n: int) -> int:
    """Return the index of the sublattices in dimension `n`."""
    return int(sp.prevprime(1 << max(_BITS_PER_DIMENSION * n, _FEWEST_BITS)))


def first_columns(n: int, count: int, rng: np.random.Generator) -> Doubles:
    """Draw the columns (p, a_1, ...) as limbs, the highest first, in shape (count, limbs, n)."""
    prime = index_prime(n)
    shifts = range(0, prime.bit_length(), LIMB_BITS)[::-1]
    # p is so near a power of two that whole limbs give residues uniform to within 1e-12.
    ends = [1 << min(LIMB_BITS, prime.bit_length() - shift) for shift in shifts]
    limbs = rng.integers(np.array(ends)[:, None], size=(count, len(ends), n)).astype(np.float64)
    limbs[:, :, 0] = [(prime >> shift) % (1 << LIMB_BITS) for shift in shifts]
    return limbs


@kernel
def _feed(limbs: Doubles, rows: Doubles, bases: Doubles) -> None:
    count, stages, n = limbs.shape
    scratch, start = np.empty((n, n)), min(n, 1)  # A literal 1 would compile `lll` twice.
    for index in range(count):
        # A row's coordinates past the first are its coefficients; one more entry is that of p.
        for i in range(n):
            for c in range(n + 1):
                rows[i, c] = 1.0 if c == (i if i else n) else 0.0
        for stage in range(stages):
            for i in range(n):
                entry = rows[i, 0] * 2.0**LIMB_BITS + rows[i, n] * limbs[index, stage, 0]
                for c in range(1, n):
                    entry += rows[i, c] * limbs[index, stage, c]
                rows[i, 0] = entry
            orthogonalise(rows, rows, scratch)
            lll(rows, start, n, _ROUGH if stage < stages - 1 else STRONG)
        for i in range(n):
            for c in range(n):
                bases[index, i, c] = rows[i, c]


def integer_bases(limbs: Doubles) -> Doubles:
    """Return short bases, of integers, for the lattices with these first columns."""
    count, _, n = limbs.shape
    bases = np.empty((count, n, n))
    _feed(limbs, tableau(n, n + 1), bases)
    return bases


@cache
def unit_scale(n: int) -> float:
    """Return the factor that gives the integer bases determinant 1."""
    return float(sp.Float(index_prime(n), 30) ** sp.Rational(-1, n))


def hecke_bases(n: int, count: int, rng: np.random.Generator) -> Doubles:
    """Return short bases of Hecke points, of determinant 1."""
    bases = integer_bases(first_columns(n, count, rng)) * unit_scale(n)
    # An entry that had been rounded would have changed the index.
    if not (np.abs(np.linalg.det(bases) - 1) < 1e-10).all():
        raise AccuracyError("a Hecke point was too far in the cusp for its integers to fit doubles")
    return bases
