"""Draw one chunk of lattices, and make histograms of their lengths, angles and counts."""

from __future__ import annotations

import math

import numpy as np

from selbergvol._base.arrays import Doubles
from selbergvol._base.jit import kernel
from selbergvol._base.seeds import chunk_generator
from selbergvol._engine.numbers.unit_ball import unit_ball_volume
from selbergvol.lattices._methods import row_signs
from selbergvol.lattices._plan import Plan
from selbergvol.lattices._tally import Tally, tallied
from selbergvol.lattices._vectors import shortest_vectors
from selbergvol.reduction._door import Flag, never


@kernel
def _fill_geometry(vectors: Doubles, lengths: Doubles, cosines: Doubles) -> None:
    count, k, n = vectors.shape
    for index in range(count):
        for i in range(k):
            square = 0.0
            for c in range(n):
                square += vectors[index, i, c] * vectors[index, i, c]
            lengths[i, index] = math.sqrt(square)
        pair = 0
        for i in range(k):
            for j in range(i + 1, k):
                product = 0.0
                for c in range(n):
                    product += vectors[index, i, c] * vectors[index, j, c]
                cosines[pair, index] = product / (lengths[i, index] * lengths[j, index])
                pair += 1


def _geometry(vectors: Doubles) -> tuple[Doubles, Doubles]:
    """Return the lengths, and the cosines of the pairs i < j, with lattices along the last axis."""
    count, k, _ = vectors.shape
    lengths, cosines = np.empty((k, count)), np.empty((k * (k - 1) // 2, count))
    _fill_geometry(vectors, lengths, cosines)
    return lengths, cosines


def _volumes_and_angles(vectors: Doubles) -> list[Doubles]:
    n = vectors.shape[-1]
    lengths, cosines = _geometry(vectors)
    sines = np.abs(cosines)  # of pi/2 - phi
    sines[sines > 1 - 1e-14] = 1  # Between v and a multiple, arcsin would magnify the rounding.
    angles = math.sqrt(n) * np.arcsin(sines)
    return [*(unit_ball_volume(n) * lengths**n), *([angles[0], angles] if len(angles) else [])]


def measure_chunk(
    plan: Plan, entropy: tuple[int, ...], index: int, count: int, stop: Flag | None = None
) -> Tally | None:
    """Return the tally of one chunk, or None if `stop` was set before it was finished."""
    source, rng = plan.source, chunk_generator(entropy, index)
    stop = never() if stop is None else stop
    bases, proposals = source.draw(count, rng)
    bases = source.reduced(bases, stop, only_to_search=not plan.measures_basis)
    vectors, pairs = shortest_vectors(bases, plan.k or 0, stop)
    if stop[0]:
        return None
    values: list[Doubles] = []
    if plan.measures_basis:
        lengths, cosines = _geometry(bases)
        signs = row_signs(source.n, count, rng).T
        first, second = np.triu_indices(source.n, 1)
        cosines *= signs[first] * signs[second]
        values += [*lengths, *cosines]
    if plan.k:
        values += _volumes_and_angles(vectors)
    return tallied(plan.axes, [*values, pairs], proposals)
