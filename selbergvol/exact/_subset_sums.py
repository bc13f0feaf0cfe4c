"""Transforms of integrals whose variables have two upper ends, as sums over subsets of exponents.

Over ``0 < sigma_N < ... < sigma_1 < 1`` the transform is a determinant (Andreief, over C) or a
Pfaffian (de Bruijn, over R and H), which Cauchy's or Schur's identity makes a product Q over pairs
of exponents. With two ends it expands into a term ``+-Q(A) Q(B)`` for each way to send a set A of
the exponents to the upper end and the rest, B, to the lower one.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from itertools import combinations

from flint import fmpz_poly


def _exponents(n: int, beta: int) -> list[list[int]]:
    """Return the offsets from s of the exponents; the rows and columns of a determinant apart.

    Over C and H a variable has two exponents, each of them half of ``s + offset``.
    """
    return {
        1: [list(range(2 * n - 2, -1, -2))],
        2: [list(range(4 * n - 4, -1, -4))] * 2,
        4: [list(range(8 * n - 6, -3, -4))],
    }[beta]


def subset_poles(n: int, beta: int) -> Counter[int]:
    """Return the poles of the common denominator of `subset_sums`, with their orders."""
    first, *second = _exponents(n, beta)
    pairs = [(a, b) for a in first for b in second[0]] if second else combinations(first, 2)
    singles = first if beta == 1 else []
    return Counter(-offset for offset in (*singles, *((a + b) // 2 for a, b in pairs)))


def subset_sums(n: int, beta: int, fewest: int, most: int) -> dict[tuple[int, int], fmpz_poly]:
    """Return the numerators of the terms with `fewest` to `most` variables at the lower end.

    The key (d, p) belongs to the lower end's power ``d s + p``. The sign is that of the
    permutation which lists A and then B. Over C and H, `fewest` must equal `most`.
    """
    groups = _exponents(n, beta)
    each, halves = len(groups[0]) // n, 1 if beta == 1 else 2
    items = [(offset, kind) for kind, group in enumerate(groups) for offset in group]
    # What an earlier exponent brings if it is at the same end as a later one, and at the other.
    same: list[list[int]] = [[] for _ in items]
    other: list[list[fmpz_poly | int]] = [[] for _ in items]
    for (_, (b, kind_b)), (i, (a, kind_a)) in combinations(enumerate(items), 2):
        same[i].append((b - a) // 2 if kind_a == kind_b else 1)
        has_pole = kind_a != kind_b or len(groups) == 1
        other[i].append(fmpz_poly([(a + b) // 2, 1]) if has_pole else 1)
    sums: dict[tuple[int, int], fmpz_poly] = defaultdict(fmpz_poly)

    def factor(i: int, beside: tuple[int, ...], opposite: tuple[int, ...], scale: int) -> fmpz_poly:
        for j in beside:
            scale *= same[i][j]
        product = fmpz_poly([scale])
        for j in opposite:
            product *= other[i][j]
        return product

    def place(upper: tuple[int, ...], lower: tuple[int, ...], product: fmpz_poly) -> None:
        """Place the next exponent, with `product` the numerator of Q(A) Q(B) so far."""
        i = len(upper) + len(lower)
        if i == len(items):
            sums[len(lower) // halves, sum(items[j][0] for j in lower) // halves] += product
            return
        finished = items[i][1]  # Groups before this one are full, with `most` at the lower end.
        below, above = len(lower) - finished * most, len(upper) - finished * (n - most)
        if above < each * (n - fewest):
            place((*upper, i), lower, product * factor(i, upper, lower, (-1) ** below))
        if below < each * most:
            place(upper, (*lower, i), product * factor(i, lower, upper, 1))

    place((), (), fmpz_poly([1]))
    return sums
