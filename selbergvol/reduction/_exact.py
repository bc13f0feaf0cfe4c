"""Reduction, successive minima and short vectors of one lattice, in exact arithmetic."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

from flint import fmpz_mat

from selbergvol.reduction._ball_points import Limits
from selbergvol.reduction._bkz import bkz_transform, search_blocks
from selbergvol.reduction._lattice import Lattice
from selbergvol.reduction._search import (
    MOST_TIES,
    Found,
    Ties,
    in_input_basis,
    in_order,
    radii,
    shortest,
)
from selbergvol.reduction._working_basis import (
    GramSchmidt,
    Vector,
    WorkingBasis,
    congruent,
    identity,
    integer_rows,
    lll_transform,
)

_SPARE_VECTORS = 8
_GRID_BITS = 32


def minkowski_transform(lattice: Lattice) -> fmpz_mat:
    """Follow the definition: take the shortest vector that extends the rows so far to a basis."""
    basis, n = lattice.lll_basis(), lattice.size
    ties = Ties(lattice.tie_bits, min(basis.diagonal))
    units = [tuple(row) for row in integer_rows(identity(n))]
    chosen: list[Vector] = []
    for k in range(n):
        bound = min(basis.diagonal[k:])
        bound += ties.window(bound)
        found = shortest(basis, 1, Limits(bound), ties, most_ties=MOST_TIES, extending=True)
        # A row that is already right stays. The wider window covers the rounding of a result.
        least = found[0].length
        if chosen == units[:k] and lattice.gram[k, k] <= least + 2 * ties.window(least):
            best, in_working = units[k], _in_working(basis, units[k])
        else:
            candidates = in_input_basis(basis, found)
            first = in_order(candidates, ties)[0]
            best, in_working = first.x, found[candidates.index(first)].x
        chosen.append(best)
        if k + 1 < n:
            basis = basis.absorbing([in_working])
    return _proper(fmpz_mat([list(x) for x in chosen]))


def _in_working(basis: WorkingBasis, x: Vector) -> Vector:
    solution = basis.transform.transpose().solve(fmpz_mat(len(x), 1, list(x)))
    return tuple(map(int, solution.numer_denom()[0].entries()))


def _proper(transform: fmpz_mat) -> fmpz_mat:
    """Negate the last row if the determinant is -1."""
    if transform.det() > 0:
        return transform
    *rows, last = transform.tolist()
    return fmpz_mat([*rows, [-entry for entry in last]])


def lll_reducing_transform(lattice: Lattice, delta: float, eta: float) -> fmpz_mat:
    """Return the transform of LLL reduction, which is the identity if there is nothing to do."""
    direct = lattice.lll_transform(delta, eta)
    # FLINT aims above delta, so it may change a basis that is already reduced.
    if direct.is_one() or _is_lll_reduced(lattice.gram, delta, eta):
        return identity(lattice.size)
    if lattice.tie_bits is None:
        return _proper(direct)
    # Rounding noise decided the ties of the direct route, so it would change with the scale.
    first = _transform_on_grid(lattice, delta, eta)
    rows = None if lattice.rows is None else first * lattice.rows
    nearly = replace(lattice, gram=congruent(first, lattice.gram), rows=rows)
    return _proper(nearly.lll_transform(delta, eta) * first)


def _transform_on_grid(lattice: Lattice, delta: float, eta: float) -> fmpz_mat:
    """Reduce a coarse copy, which has neither the scale nor the rounding noise of the input."""
    rows = integer_rows(lattice.gram if lattice.rows is None else lattice.rows)
    largest = max(abs(entry) for row in rows for entry in row)
    coarse = fmpz_mat(
        [[((2 * x << _GRID_BITS) + largest) // (2 * largest) for x in r] for r in rows]
    )
    units = identity(lattice.size)  # These keep the copy nonsingular.
    if lattice.rows is None:
        return lll_transform(coarse + units * lattice.size, delta, eta)
    padded = [left + right for left, right in zip(coarse.tolist(), units.tolist(), strict=True)]
    return fmpz_mat(padded).lll(transform=True, delta=delta, eta=eta)[1]


def _is_lll_reduced(gram: fmpz_mat, delta: float, eta: float) -> bool:
    """Test ever larger leading blocks, so that most input fails before the work is costly."""
    rows, size = gram.tolist(), 1
    while size < len(rows):
        size = min(4 * size, len(rows))
        orthogonal = GramSchmidt(fmpz_mat([row[:size] for row in rows[:size]]))
        d, scaled = orthogonal.minors, orthogonal.scaled
        for j in range(size - 1):
            if max(map(abs, scaled[j][j + 1 :])) > Fraction(eta) * d[j + 1]:
                return False
            if d[j + 2] * d[j] + scaled[j][j + 1] ** 2 < Fraction(delta) * d[j + 1] ** 2:
                return False
    return True


def short_coefficients(lattice: Lattice, count: int) -> list[Vector]:
    """Return the coefficients of the `count` shortest pairs of vectors."""
    basis, ties = _prepared(lattice)
    found = _first_vectors(basis, count, ties, MOST_TIES)
    return [vector.x for vector in in_order(in_input_basis(basis, found), ties)[:count]]


def minima_coefficients(lattice: Lattice) -> list[Vector]:
    """Return the coefficients of independent vectors that attain the successive minima.

    Each round lists the shortest vectors outside the span of those already taken, one of each
    class modulo that span. So a very short vector cannot crowd the list with its multiples.
    """
    basis, ties = _prepared(lattice)
    minima: list[Found] = []
    while True:
        missing = basis.size - basis.head
        count = missing + min(missing - 1, _SPARE_VECTORS)
        if basis.head == 0:
            found = _first_vectors(basis, count, ties, 0)
        else:
            lengths = basis.diagonal[basis.head :]
            bound = min(max(lengths), min(lengths) * count**2)
            found = shortest(basis, count, Limits(bound), ties, most_ties=0)
        taken = _independent(found, basis.head, count)
        minima += in_input_basis(basis, taken)
        if len(minima) == basis.size:
            return [vector.x for vector in sorted(minima)]
        basis = basis.absorbing([vector.x for vector in taken], bkz_transform)


def _independent(found: list[Found], head: int, count: int) -> list[Found]:
    """Of the `count` best classes, keep each that is independent of those before it."""
    classes: dict[Vector, Found] = {}
    for vector in found:
        classes.setdefault(vector.x[head:], vector)
    tails = list(classes)[:count]
    echelon, _, rank = fmpz_mat([list(tail) for tail in tails]).transpose().rref()
    pivots = (next(j for j, entry in enumerate(row) if entry) for row in echelon.tolist()[:rank])
    return [classes[tails[j]] for j in pivots]


def _prepared(lattice: Lattice) -> tuple[WorkingBasis, Ties]:
    basis = lattice.lll_basis()
    if search_blocks(lattice.size):
        basis = basis.reduced(bkz_transform)
    return basis, Ties(lattice.tie_bits, min(basis.diagonal))


def _first_vectors(basis: WorkingBasis, count: int, ties: Ties, most_ties: int) -> list[Found]:
    """Return the `count` shortest vectors and perhaps some more, by length."""
    for radius in radii(basis, count):
        limits = Limits(radius + ties.window(radius))
        found = shortest(basis, count, limits, ties, most_ties=most_ties)
        if len(found) >= count and found[count - 1].length <= radius:
            break
    return found
