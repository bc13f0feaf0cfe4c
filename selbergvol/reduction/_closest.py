"""The lattice vector that is closest to a target."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from flint import fmpz_mat
from numpy.typing import NDArray

from selbergvol._base.arguments import check_flag
from selbergvol.errors import InputError
from selbergvol.reduction._ball_points import Limits
from selbergvol.reduction._exact import prepared
from selbergvol.reduction._input import Batch, read_vectors
from selbergvol.reduction._lattice import Lattice, as_array, as_integers, lattice_at
from selbergvol.reduction._reductions import read_for_search
from selbergvol.reduction._search import Ties, basis_rows, shortest
from selbergvol.reduction._working_basis import (
    WorkingBasis,
    block_triangular,
    congruent,
    identity,
    integer_rows,
)


def closest_vector(basis: Any, target: Any, *, coefficients: bool = False) -> NDArray[Any]:
    """Return a vector of the lattice whose distance from `target` is least.

    The search is not pruned, so it misses nothing. If several vectors are closest, which one is
    returned is not specified. N may be up to 60.

    Parameters
    ----------
    basis
        As for `minkowski`.
    target : vector, or stack of vectors of shape (..., d)
        It need not lie in the span of the basis. Its leading axes broadcast with those of `basis`.
    coefficients : bool
        Return the vector as its integer coefficients in the rows of `basis`.

    Returns
    -------
    ndarray of shape (..., d), or (..., N) for coefficients
        In the same kind of number as `basis`. It is exactly the closest if `basis` is exact, and
        for floats its distance is within 1e-12 of the least, relatively.

    Examples
    --------
    >>> closest_vector([[2, 0], [1, 3]], [4.2, 2.9])
    array([5, 3])
    """
    coefficients = check_flag(coefficients, "coefficients")
    batch, targets = read_for_search(basis, False), read_vectors(target, "the target")
    (_, rank, width), given = batch.values.shape, targets.values.shape[-1]
    if given != width:
        raise InputError(f"the target has {given} entries, but the basis vectors have {width}")
    try:
        pairs = np.broadcast(*(x.unflattened(np.arange(len(x.values))) for x in (batch, targets)))
    except ValueError:
        shapes = f"{batch.shape} and {targets.shape}"
        raise InputError(f"stacks of bases and targets of shapes {shapes} do not match") from None
    vectors: list[list[Any]] = []
    lattice = None
    for index, target_index in pairs:
        if lattice is None or lattice.index != index:
            lattice = lattice_at(batch, index)
            reducing = prepared(lattice)[0].transform
        x = _closest(_joined(lattice, targets, target_index), reducing)
        vectors += [x] if coefficients else lattice.image(fmpz_mat([x]))
    result = as_integers(vectors) if coefficients else as_array(vectors, batch.kind)
    return result.reshape(*pairs.shape, rank if coefficients else width)


def _joined(lattice: Lattice, targets: Batch, index: int) -> Lattice:
    """Return Kannan's embedding: the target is one more row, lifted into a new dimension."""
    batch = lattice.batch
    rows = [[*row, 0] for row in batch.values[lattice.index].tolist()]
    values = np.array([[*rows, [*targets.values[index, 0].tolist(), 1]]], dtype=object)
    if "symbolic" in (batch.kind, targets.kind):
        joined = lattice_at(Batch(values, (), "symbolic", False), 0)
        return replace(joined, tie_bits=lattice.tie_bits or joined.tie_bits)
    return lattice_at(replace(batch, values=values), 0)


def _closest(joined: Lattice, reducing: fmpz_mat) -> list[int]:
    """Return the closest vector's coefficients, from the shortest vector of target + lattice."""
    n = reducing.nrows()
    change = block_triangular(reducing, fmpz_mat(1, n), identity(1))
    basis = WorkingBasis(change, congruent(change, joined.gram), n)
    nearest = fmpz_mat([basis.orthogonal.size_reduced(n)[:n]])
    basis = basis.changed(block_triangular(identity(n), nearest, identity(1)), n)
    # The target's height does not change the answer. Make it about the least length, so that a
    # relative tolerance means the same for a target far from the span as for one in it.
    gram, minors, least = fmpz_mat(basis.gram), basis.orthogonal.minors, min(basis.diagonal[:n])
    gram[n, n] += least - minors[n + 1] // minors[n]
    basis = replace(basis, gram=gram)
    bound, ties = basis.diagonal[n], Ties(joined.tie_bits, least)
    found = shortest(basis, 1, Limits(bound), ties, most_ties=0, only=(1,))
    x = (found or basis_rows(basis, bound))[0].x
    return integer_rows(-fmpz_mat([list(x)]) * basis.transform)[0][:n]
