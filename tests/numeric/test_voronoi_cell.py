"""The share of a Voronoi cell outside a disc, against a grid of points."""

from itertools import product

import numpy as np
import pytest

from selbergvol.numeric._voronoi_cell import Cell


@pytest.mark.parametrize(("square", "inner"), [(1, 0), (2 / 3**0.5, 3**-0.5), (0.6, 0.2), (2, 0.1)])
def test_the_share_outside_a_disc_is_that_of_a_grid(square, inner):
    basis = np.array([[square, 0], [inner, 1]]) / square**0.5
    steps = np.arange(46368)  # A Fibonacci lattice in the parallelogram.
    points = (np.outer(steps, [1, 28657]) / len(steps) % 1) @ basis
    corners = np.array([*product((0, 1), repeat=2)]) @ basis
    nearest = ((points[:, None] - corners) ** 2).sum(axis=2).min(axis=1)
    cell, t = Cell.of(square, inner), np.linspace(-0.1, 0.7, 33)
    assert cell.outside(t) == pytest.approx((nearest > t[:, None]).mean(axis=1), abs=1e-3)
    assert cell.covering_square == pytest.approx(nearest.max(), abs=1e-2)
    t = t[t > 0.01] + 0.003
    slope = (cell.outside(t - 1e-7) - cell.outside(t + 1e-7)) / 2e-7
    assert cell.arc(t) == pytest.approx(slope, abs=1e-7)
