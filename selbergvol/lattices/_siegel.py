"""Exact Haar lattices, by rejection from a Siegel set."""

from __future__ import annotations

import math

import numpy as np
import sympy as sp

from selbergvol import exact
from selbergvol._base.arguments import check_dimension
from selbergvol._base.arrays import Doubles
from selbergvol._base.jit import kernel
from selbergvol._engine.numbers.unit_ball import exact_unit_ball_volume
from selbergvol.reduction._door import SHAPE, Flag, never, search, workspace

_MAX_DIMENSION_OF_RATE = 24  # Soon after, the rate underflows.
_LARGEST_SQUARED_RATIO = 4 / 3
_STRICTLY = 1 - 2.0**-48


@kernel
def _fill(
    bases: Doubles, work: Doubles, best: Doubles, stop: Flag, rng: np.random.Generator
) -> int:
    count, n, _ = bases.shape
    proposals = index = 0
    work[SHAPE, n - 1, n - 1] = 1.0
    while index < count:
        proposals += 1
        # The last rows come first, so that most failures cost only a few of them.
        accepted = True
        for j in range(n - 2, -1, -1):
            power = (j + 1) * (n - j - 1)
            ratio = _LARGEST_SQUARED_RATIO * math.exp(-2 * rng.standard_exponential() / power)
            along = rng.random() - 0.5
            accepted = ratio * (1 - along * along) <= 1
            if not accepted:
                break
            square = ratio * work[SHAPE, j + 1, j + 1]
            work[SHAPE, j, j], work[SHAPE, j, j + 1] = square, along
            for i in range(j + 2, n):
                work[SHAPE, j, i] = rng.random() - 0.5
            if j < n - 2 and search(work, j, n, _STRICTLY * square, 0.0, best, stop)[0]:
                accepted = False
                break
        if accepted:
            product = 1.0
            for j in range(n):
                product *= work[SHAPE, j, j]
            scale = product ** (-1 / n)
            for j in range(n):
                length = math.sqrt(work[SHAPE, j, j] * scale)
                bases[index, j, j] = length
                for i in range(j + 1, n):
                    bases[index, i, j] = length * work[SHAPE, j, i]
            index += 1
    return proposals


def siegel_bases(n: int, count: int, rng: np.random.Generator) -> tuple[Doubles, int]:
    """Return triangular HKZ-reduced bases of Haar lattices, and the number of proposals made."""
    bases = np.zeros((count, n, n))
    return bases, _fill(bases, workspace(n), np.zeros((1, n + 1)), never(), rng)


def siegel_acceptance(n: int) -> float:
    """Return the share of proposals that the method ``"siegel"`` accepts, in theory.

    It is the volume of a fundamental domain over that of the Siegel set, and so is proportional
    to the covolume (1.2). `Statistics.acceptance` is the measured share.

    Parameters
    ----------
    n : int
        The dimension, at most 24.

    Returns
    -------
    float

    Examples
    --------
    >>> from selbergvol import lattices
    >>> [round(lattices.siegel_acceptance(n), 4) for n in (2, 3, 7)]
    [0.9069, 0.6762, 0.004]
    """
    n = check_dimension(n, maximum=_MAX_DIMENSION_OF_RATE, context="for the acceptance rate")
    spheres = (k * exact_unit_ball_volume(k) for k in range(2, n + 1))
    domain = n * exact.covolume(n) * sp.Mul(*(2 / area for area in spheres))
    powers = (i * (n - i) for i in range(1, n))
    siegel_set = sp.Mul(*((2 / sp.sqrt(3)) ** power / power for power in powers))
    return float((domain / siegel_set).evalf(20))
