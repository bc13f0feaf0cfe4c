"""How much of the Voronoi cell of a plane lattice lies outside a disc about its centre."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from selbergvol._base.arrays import Doubles


class Cell(NamedTuple):
    """The cells of lattices of area 1. The first axis runs over the three pairs of sides.

    A side bisects a vector of squared length `squares`, and is `slopes` times as long as it.
    """

    squares: Doubles
    slopes: Doubles

    @classmethod
    def of(cls, square: ArrayLike, product: ArrayLike) -> Cell:
        """Return the cell of a reduced basis, from one squared length and the inner product.

        The product must not be negative. The square lattice is (1, 0), and the hexagonal one is
        (2, 1) / sqrt(3). Both arguments broadcast.
        """
        one, p = np.broadcast_arrays(np.asarray(square, float), np.asarray(product, float))
        other = (1 + p * p) / one
        return cls(np.array([one, other, one + other - 2 * p]), np.array([other - p, one - p, p]))

    @property
    def covering_square(self) -> Doubles:
        """The squared distance from the centre to a corner."""
        return np.asarray(self.squares.prod(axis=0) / 4)

    @property
    def kinks(self) -> Doubles:
        """The five values of t, along the first axis, at which `outside` is not smooth."""
        corner = self.covering_square
        return np.array([np.zeros_like(corner), *self.squares / 4, corner])

    def crossings(self, t: ArrayLike) -> list[Doubles]:
        """Return, for each side, the tangent of half the angle that it subtends inside the disc."""
        return [
            np.minimum(np.sqrt(np.maximum(4 * np.asarray(t) / square - 1, 0)), slope)
            for square, slope in zip(*self, strict=True)
        ]

    def arc(self, t: ArrayLike) -> Doubles:
        """Return half the angle of the circle of squared radius t > 0 that is in the cell: -G'."""
        pairs = zip(self.slopes, self.crossings(t), strict=True)
        return np.asarray(2 * sum(np.arctan((e - u) / (1 + e * u)) for e, u in pairs))

    def outside(self, t: ArrayLike) -> Doubles:
        """Return G(t), the share of the cell that is farther than sqrt(t) from the centre.

        It is 1 for t <= 0. Summed corner by corner, it stays accurate as it falls to 0.
        """
        sides = zip(*self, self.crossings(t), strict=True)
        triangles = sum(square * (e - u) for square, e, u in sides) / 2
        return np.asarray(triangles - np.maximum(t, 0) * self.arc(t))
