"""The shortest vector of a coset by dynamic programming, for lattices with many equal lengths.

Once the coefficients from level j up are chosen, the best way to finish depends only on the
vector's projection on the first j rows, modulo their lattice. A symmetric lattice has few such
cosets, where it has exponentially many choices, so it pays to keep only the best choice for each.
"""

from __future__ import annotations

import math
from fractions import Fraction
from operator import mul

from flint import fmpz_mat

from selbergvol.reduction._working_basis import (
    GramSchmidt,
    Vector,
    WorkingBasis,
    integer_rows,
    is_positive_definite,
)

_LARGEST_DENOMINATOR = 1 << 12

# A projected squared length times the minor of its level, and the coefficients from that level up.
_Choice = tuple[int, Vector]


class Trellis:
    """The cosets of the leading rows of a basis, level by level."""

    def __init__(self, basis: WorkingBasis, tie_bits: int | None) -> None:
        simple = None if tie_bits is None else _without_noise(basis.gram, tie_bits + 1)
        gram = basis.gram if simple is None else simple
        self._head, self._rows, self._orthogonal = basis.head, gram.tolist(), GramSchmidt(gram)
        self._unit = Fraction(basis.diagonal[0], int(gram[0, 0]))
        self._margin = 1 if simple is None else 1 + Fraction(1, 1 << 40)

    def shortest(self, tail: Vector, limit: int, most: int) -> list[Vector] | None:
        """Return a shortest vector of a class, in a list that is empty if it exceeds `limit`.

        Give up, and return None, after `most` branches.
        """
        head, bound = self._head, math.floor(limit * self._margin / self._unit)
        levels = range(head, len(self._rows))
        choices = [(self._orthogonal.projected((0,) * head + tail, levels, 0), tail)]
        for level in reversed(range(head)):
            coordinates, denominator = self._coordinates(level)
            # Adding this multiple of the row leads to the same coset, so no further one is needed.
            period = denominator // math.gcd(denominator, *integer_rows(coordinates)[0])
            branches: list[_Choice] = []
            for choice in choices:
                branches += self._branches(level, choice, bound, min(period, most + 1))
                if len(branches) > most:
                    return None
            if not branches:
                return []
            most -= len(branches)
            choices = _best_of_each_coset(branches, coordinates, denominator)
        return [choices[0][1]]

    def _coordinates(self, level: int) -> tuple[fmpz_mat, int]:
        """Express the projections of the later rows in the first `level`, over one denominator."""
        if level == 0:
            return fmpz_mat(len(self._rows), 1), 1
        corner = fmpz_mat([row[:level] for row in self._rows[:level]])
        across = fmpz_mat([row[level:] for row in self._rows[:level]])
        numerators, denominator = corner.solve(across).numer_denom()
        return numerators.transpose(), int(denominator)

    def _branches(self, level: int, choice: _Choice, bound: int, count: int) -> list[_Choice]:
        """Extend a choice by the `count` best coefficients at `level`, as far as `bound` allows."""
        (spent, x), (below, minor) = choice, self._orthogonal.minors[level : level + 2]
        along = sum(map(mul, self._orthogonal.scaled[level][level + 1 :], x))
        if (room := (bound * minor - spent) * below) < 0:
            return []
        reach = min(math.isqrt(room), count * minor // 2)
        multiples = range(-((reach + along) // minor), (reach - along) // minor + 1)
        return [((spent * below + (along + m * minor) ** 2) // minor, (m, *x)) for m in multiples]


def _best_of_each_coset(
    choices: list[_Choice], coordinates: fmpz_mat, denominator: int
) -> list[_Choice]:
    choices = sorted(choices)
    projections = integer_rows(fmpz_mat([list(x) for _, x in choices]) * coordinates)
    best: dict[Vector, _Choice] = {}
    for choice, projection in zip(choices, projections, strict=True):
        best.setdefault(tuple(entry % denominator for entry in projection), choice)
    return list(best.values())


def _without_noise(gram: fmpz_mat, bits: int) -> fmpz_mat | None:
    """Return a matrix of small integers that has the same squared lengths, to scale and `bits`."""
    first, n = int(gram[0, 0]), gram.nrows()
    ratios, denominator = [], 1
    for entry in gram.entries():
        ratios.append(Fraction(int(entry), first).limit_denominator(_LARGEST_DENOMINATOR))
        denominator = math.lcm(denominator, ratios[-1].denominator)
        if denominator > _LARGEST_DENOMINATOR:
            return None
    simple = fmpz_mat(n, n, [int(ratio * denominator) for ratio in ratios])
    error = (gram * denominator - simple * first) * (1 << bits)
    is_close = all(is_positive_definite(simple * first + error * sign) for sign in (1, -1))
    return simple if is_close else None
