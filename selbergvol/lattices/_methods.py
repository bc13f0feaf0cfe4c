"""Draw random lattices by the chosen method: a Siegel set, Hecke points, or a ball of matrices."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from selbergvol import reduction
from selbergvol._base.arguments import check_choice, check_dimension, shown
from selbergvol._base.arrays import Doubles
from selbergvol.errors import InputError
from selbergvol.lattices._hecke import hecke_bases
from selbergvol.lattices._siegel import siegel_bases
from selbergvol.laws._door import nearest_double
from selbergvol.reduction._door import Flag, block_reduce, search_blocks
from selbergvol.sampling._door import (
    MAX_CONDITION,
    exact_ball,
    matrix_drawer,
    require_matrices_in_doubles,
)

MAX_DIMENSION = 100
MAX_SIEGEL_DIMENSION = 8
MAX_MINKOWSKI_DIMENSION = 4
MAX_HKZ_DIMENSION = 30

_PAPER_RADIUS = 100
_MAX_DIMENSION_OF_DEFAULT_RADIUS = 10

# Chunks take some hundredths of a second. Their lengths decide which lattices a seed gives, so a
# change here is a change of the file format's version.
_LOW_CHUNKS = {5: 1 << 13, 6: 1 << 12, 7: 1 << 10, 8: 1 << 7}


@dataclass(frozen=True)
class Source:
    """Where lattices come from: a dimension, a method other than "auto", and a ball's radius."""

    n: int
    method: str
    R: float | None

    @property
    def chunk_length(self) -> int:
        """How many lattices share one generator."""
        if self.n <= MAX_MINKOWSKI_DIMENSION:
            return 1 << 15
        return _LOW_CHUNKS.get(self.n) or ((1 << 18) // self.n**3 if self.n <= 32 else 1)

    def draw(self, count: int, rng: np.random.Generator) -> tuple[Doubles, int]:
        """Return bases of determinant near 1, and the number of Siegel proposals, if any."""
        if self.method == "siegel":
            return siegel_bases(self.n, count, rng)
        if self.method == "hecke":
            return hecke_bases(self.n, count, rng), 0
        return matrix_drawer(exact_ball(self.n, self.R, "operator"))(count, rng), 0

    def reduced(self, bases: Doubles, stop: Flag, *, only_to_search: bool = False) -> Doubles:
        """Reduce drawn bases: as `sample` promises, or just enough to make an enumeration quick."""
        n = self.n
        if n <= MAX_MINKOWSKI_DIMENSION:
            bases = np.ascontiguousarray(reduction.minkowski(bases, workers=1).basis)
        elif only_to_search:
            block_reduce(bases, search_blocks(n), stop)
        elif self.method != "siegel":
            block_reduce(bases, [*search_blocks(n), n] if n <= MAX_HKZ_DIMENSION else [], stop)
        if self.method == "ball":  # Rounding an ill-conditioned matrix moved its determinant.
            bases *= (np.linalg.det(bases) ** (-1 / n))[:, None, None]
        return bases


def _default_radius(n: int) -> int:
    """Return the paper's radius, or the largest at which doubles hold every matrix of the ball."""
    if n > _MAX_DIMENSION_OF_DEFAULT_RADIUS:
        raise InputError(
            f"the method 'ball' needs a radius R for N > {_MAX_DIMENSION_OF_DEFAULT_RADIUS}"
        )
    return max(R for R in range(1, _PAPER_RADIUS + 1) if R**n <= MAX_CONDITION)


def checked_source(n: Any, method: Any, R: Any) -> Source:
    """Return the source that a user's arguments describe."""
    n = check_dimension(n, maximum=MAX_DIMENSION, context="for random lattices")
    method = check_choice(method, "method", ("auto", "siegel", "hecke", "ball"))
    if method == "auto":
        method = "ball" if R is not None else "siegel" if n <= MAX_SIEGEL_DIMENSION else "hecke"
    if method == "ball":
        asked = exact_ball(n, _default_radius(n) if R is None else R, "operator")
        radius = nearest_double(asked.radius.exact)
        ball = exact_ball(n, radius, "operator")
        require_matrices_in_doubles(ball, "give a smaller R, or use the method 'auto' with no R")
        return Source(n, method, radius)
    if R is not None:
        raise InputError(f"R = {shown(R)} is for the method 'ball'; {method!r} has no radius")
    if method == "siegel":
        context = "for the method 'siegel', which would reject nearly everything; use 'hecke'"
        check_dimension(n, maximum=MAX_SIEGEL_DIMENSION, context=context)
    return Source(n, method, None)


def row_signs(n: int, count: int, rng: np.random.Generator) -> NDArray[np.int8]:
    """Draw signs with product 1 for the rows of each basis, since a reduction may favour some."""
    signs = 1 - 2 * rng.integers(2, size=(n, count), dtype=np.int8)
    signs[0] *= signs.prod(axis=0, dtype=np.int8)
    return np.asarray(signs.T, dtype=np.int8)
