"""The plain facts about a family of balls, set against matrices and volumes."""

import math

import numpy as np
import pytest

from selbergvol import numeric
from selbergvol._family import NORMS, Family


def test_norms_from_singular_values_are_those_of_the_matrices():
    matrices = np.random.default_rng(0).normal(size=(50, 3, 3))
    operator, inverse = (np.linalg.norm(m, 2, (1, 2)) for m in (matrices, np.linalg.inv(matrices)))
    expected = operator, np.linalg.norm(matrices, axis=(1, 2)), np.maximum(operator, inverse)
    logs = np.log(np.linalg.svd(matrices, compute_uv=False))
    for norm, norms in zip(NORMS, expected, strict=True):
        assert np.exp(Family(3, norm).log_norm(logs)) == pytest.approx(norms)


@pytest.mark.parametrize("norm", NORMS)
@pytest.mark.parametrize("n", [2, 3, 4])
def test_the_exponents_are_the_slopes_of_the_volume(n, norm):
    family = Family(n, norm)
    near = math.sqrt(family.least_square_radius) * (1 + np.array([1e-7, 1e-6]))
    for radii, exponent in (([1e9, 1e10], family.growth_exponent), (near, family.edge_exponent)):
        low, high = numeric.sl_integral(n, radii, norm, log=True)
        assert (high - low) / math.log(10) == pytest.approx(float(exponent), rel=1e-4)
