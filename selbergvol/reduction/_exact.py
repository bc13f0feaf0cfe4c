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
    basis_rows,
    in_input_basis,
    radii,
    shortest,
    simplest_first,
)
from selbergvol.reduction._working_basis import (
    GramSchmidt,
    Vector,
    WorkingBasis,
    congruent,
    identity,
    integer_rows,
    lll_of_rows,
    lll_transform,
    proper,
)

_SPARE_VECTORS = 8
_GRID_BITS = 32


def minkowski_transform(lattice: Lattice) -> fmpz_mat:
    """Reduce in Minkowski's sense: each row is the shortest that extends those before."""
    basis, n = lattice.lll_basis(), lattice.size
    ties = Ties(lattice.tie_bits, min(basis.diagonal))
    units = [tuple(row) for row in integer_rows(identity(n))]
    chosen: list[Vector] = []
    for k in range(n):
        bound = min(basis.diagonal[k:])
        bound += ties.window(bound)
        found = shortest(basis, 1, Limits(bound), ties, most_ties=MOST_TIES, extending=True)
        found = found or basis_rows(basis, bound)
        # A row that is already right stays. The wider window covers the rounding of a result.
        least = found[0].length
        if chosen == units[:k] and lattice.gram[k, k] <= least + 2 * ties.window(least):
            best, in_working = units[k], _in_working(basis, units[k])
        else:
            candidates = in_input_basis(basis, found)
            first = simplest_first(candidates, ties)[0]
            best, in_working = first.x, found[candidates.index(first)].x
        chosen.append(best)
        if k + 1 < n:
            basis = basis.absorbing([in_working])
    return proper(fmpz_mat([list(x) for x in chosen]))


def _in_working(basis: WorkingBasis, x: Vector) -> Vector:
    solution = basis.transform.transpose().solve(fmpz_mat(len(x), 1, list(x)))
    return tuple(map(int, solution.numer_denom()[0].entries()))


def lll_reducing_transform(lattice: Lattice, delta: float, eta: float) -> fmpz_mat:
    """Return the transform of LLL reduction, which is the identity if there is nothing to do."""
    direct = lattice.lll_transform(delta, eta)
    # FLINT aims above delta, so it may change a basis that is already reduced.
    if direct.is_one() or is_lll_reduced(lattice.gram, delta, eta):
        return identity(lattice.size)
    if lattice.tie_bits is None:
        return proper(direct)
    # Rounding noise decided the ties of the direct route, so it would change with the scale.
    first = _transform_on_grid(lattice, delta, eta)
    rows = None if lattice.rows is None else first * lattice.rows
    nearly = replace(lattice, gram=congruent(first, lattice.gram), rows=rows)
    return proper(nearly.lll_transform(delta, eta) * first)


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
    return lll_of_rows(fmpz_mat(padded), delta, eta)[1]


def is_lll_reduced(gram: fmpz_mat, delta: float, eta: float) -> bool:
    """Say whether a Gram matrix is LLL-reduced. Small leading blocks are tested first."""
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


def minima_coefficients(lattice: Lattice) -> list[Vector]:
    """Return the coefficients of independent vectors that attain the successive minima.

    Each round lists the shortest vectors outside the span of those already taken, one of each
    class modulo that span. So a very short vector cannot crowd the list with its multiples.
    """
    basis, ties = prepared(lattice)
    minima: list[Found] = []
    while True:
        missing = basis.size - basis.head
        count = missing + min(missing - 1, _SPARE_VECTORS)
        if basis.head == 0:
            found = _first_vectors(basis, count, ties)
        else:
            found = _next_vectors(basis, count, ties, max(minima).length)
        taken = _independent(basis, found, count, ties)
        minima += in_input_basis(basis, taken)
        if len(minima) == basis.size:
            return [vector.x for vector in sorted(minima)]
        basis = basis.absorbing([vector.x for vector in taken], bkz_transform)


def _independent(basis: WorkingBasis, found: list[Found], count: int, ties: Ties) -> list[Found]:
    """Of the `count` best classes, keep each that is independent of those before it.

    Rows that tie with the last come too, which saves most rounds in a symmetric lattice.
    """
    classes: dict[Vector, Found] = {}
    for vector in found:
        classes.setdefault(vector.x[basis.head :], vector)
    best = list(classes.values())[:count]
    best += basis_rows(basis, best[-1].length + ties.window(best[-1].length))
    tails = fmpz_mat([list(vector.x[basis.head :]) for vector in best])
    echelon, _, rank = tails.transpose().rref()
    pivots = (next(j for j, entry in enumerate(row) if entry) for row in echelon.tolist()[:rank])
    return [best[j] for j in pivots]


def prepared(lattice: Lattice) -> tuple[WorkingBasis, Ties]:
    """Return a basis in which a search is cheap, and the rule for ties."""
    basis = lattice.lll_basis()
    if search_blocks(lattice.size):
        basis = basis.reduced(bkz_transform)
    return basis, Ties(lattice.tie_bits, min(basis.diagonal))


def _first_vectors(basis: WorkingBasis, count: int, ties: Ties) -> list[Found]:
    """Return, by length, up to `count` shortest vectors and perhaps some more."""
    for radius in radii(basis, count):
        # The rows are N independent vectors, so no minimum is longer than all of them.
        bound = min(radius, max(basis.diagonal))
        if found := shortest(basis, count, Limits(bound + ties.window(bound)), ties, most_ties=0):
            break
    return found


def _next_vectors(basis: WorkingBasis, count: int, ties: Ties, last: int) -> list[Found]:
    """Return the shortest vectors outside the span of the head; none is below `last`.

    The ball starts small: the rows may be far longer than the next minimum, as a glue vector is.
    """
    lengths = basis.diagonal[basis.head :]
    bound = min(max(lengths), min(lengths) * count**2)
    for halvings in range((bound // last).bit_length() - 1, 0, -1):
        radius = bound >> halvings
        if found := shortest(basis, count, Limits(radius + ties.window(radius)), ties, most_ties=0):
            return found
    return shortest(basis, count, Limits(bound), ties, most_ties=0) or basis_rows(basis, bound)[:1]
