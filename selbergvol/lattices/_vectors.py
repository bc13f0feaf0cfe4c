"""The shortest vectors of each lattice in a batch, and its primitive vectors in a fixed ball."""

from __future__ import annotations

import math

import numpy as np

from selbergvol._base.arrays import Doubles
from selbergvol._engine.numbers.unit_ball import unit_ball_volume
from selbergvol.reduction._door import Flag, search_batch

COUNTED_VOLUME = 4


def shortest_vectors(bases: Doubles, k: int, stop: Flag) -> tuple[Doubles, Doubles]:
    """Search reduced bases of determinant 1.

    Return the `k` shortest vectors of each, one of each pair +-v, in shape (count, k, n); and the
    number of its primitive pairs in the ball of volume `COUNTED_VOLUME`.
    """
    n = bases.shape[-1]
    # The first ball holds k pairs nine times in ten or so. If it does not, it is doubled.
    volumes = np.array([2 * (k + 1.5 * math.sqrt(k)), COUNTED_VOLUME])
    guess, counted = (volumes / unit_ball_volume(n)) ** (2 / n)
    return search_batch(bases, k, guess, counted, stop)
