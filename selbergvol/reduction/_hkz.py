"""Reduction in the sense of Hermite, Korkine and Zolotarev, in exact arithmetic."""

from __future__ import annotations

import math

from flint import fmpz_mat

from selbergvol.reduction._ball_points import Limits
from selbergvol.reduction._bkz import bkz_transform
from selbergvol.reduction._exact import is_lll_reduced
from selbergvol.reduction._lattice import Lattice
from selbergvol.reduction._search import Ties, basis_rows, shortest
from selbergvol.reduction._working_basis import (
    GramSchmidt,
    WorkingBasis,
    congruent,
    identity,
    integer_rows,
    proper,
)


def hkz_transform(lattice: Lattice) -> fmpz_mat:
    """Take a shortest vector, project the lattice away from it, repeat, and size-reduce."""
    n, rows = lattice.size, []
    is_nearly_done = is_lll_reduced(lattice.gram, 0.99, 0.51)
    rest = WorkingBasis(identity(n), lattice.gram) if is_nearly_done else lattice.lll_basis()
    while rest.size > 1:
        rest = _with_shortest_first(rest, lattice.tie_bits)
        rows.append(rest.transform.tolist()[0])
        rest = _projected(rest)
    transform = fmpz_mat(rows + rest.transform.tolist())
    orthogonal = GramSchmidt(congruent(transform, lattice.gram))
    shear = fmpz_mat([orthogonal.size_reduced(row, lattice.tie_bits) for row in range(n)])
    return proper(shear * transform)


def _with_shortest_first(basis: WorkingBasis, tie_bits: int | None) -> WorkingBasis:
    """Return a basis that begins with a shortest vector; this one, if it does."""
    working = basis.reduced(bkz_transform)
    ties = Ties(tie_bits, min(working.diagonal))
    limits = Limits(0)
    limits.overall = ties.below(ties.least, working, limits)
    best = (shortest(working, 1, limits, ties, most_ties=0) or basis_rows(working, ties.least))[0]
    if basis.diagonal[0] <= best.length + 2 * ties.window(best.length):
        return basis
    return working.absorbing([best.x])


def _projected(basis: WorkingBasis) -> WorkingBasis:
    """Drop the first row, and project the others away from it, up to scale."""
    (pivot, *along), *rows = integer_rows(basis.gram)
    entries = [pivot * x - row[0] * y for row in rows for x, y in zip(row[1:], along, strict=True)]
    content, n = math.gcd(*entries), len(rows)
    gram = fmpz_mat(n, n, [entry // content for entry in entries])
    return WorkingBasis(fmpz_mat(basis.transform.tolist()[1:]), gram)
