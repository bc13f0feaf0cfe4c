import itertools
import math

import numpy as np
import pytest
import sympy as sp

from selbergvol import counting
from selbergvol.counting._ball import checked_ball
from selbergvol.counting._listing import _row_sets

NORMS = ("frobenius", "operator", "two-sided")


@pytest.mark.parametrize("norm", NORMS)
@pytest.mark.parametrize(("n", "radius"), [(1, 0.5), (1, 3.5), (2, 0), (2, 7.3), (3, 2.35)])
def test_the_same_matrices_as_a_box(n, radius, norm):
    side = range(-int(radius), int(radius) + 1)
    rows = np.array(
        [row for row in itertools.product(side, repeat=n) if math.hypot(*row) <= radius]
    )
    box = rows[np.indices((len(rows),) * n).reshape(n, -1).T]
    box = box[np.rint(np.linalg.det(box)) == 1]
    sigma = np.linalg.svd(box, compute_uv=False)
    norms = {
        "frobenius": np.linalg.norm(sigma, axis=1),
        "operator": sigma[:, 0],
        "two-sided": np.maximum(sigma[:, 0], 1 / sigma[:, -1]),
    }
    listed = list(counting.matrices(n, radius, norm))
    assert all(matrix.dtype == np.int64 for matrix in listed)
    assert sorted(m.tolist() for m in listed) == sorted(box[norms[norm] <= radius].tolist())


@pytest.mark.parametrize(
    ("n", "radius", "norm"),
    [
        (2, "5 + sqrt(26)", "operator"),
        (2, "5 + sqrt(26) - 1e-99", "two-sided"),
        (3, "sqrt(10)", "frobenius"),
        (3, "sqrt(10) - 1e-99", "frobenius"),
        (3, "1 + sqrt(2)", "operator"),
        (3, "1 + sqrt(2) - 1e-99", "two-sided"),
        (4, "sqrt(6)", "frobenius"),
        (4, "sqrt(3.5)", "operator"),
        (6, 1, "operator"),
    ],
)
def test_as_many_as_are_counted(n, radius, norm):
    listed = np.array(list(counting.matrices(n, radius, norm)), np.int8)
    assert len({matrix.tobytes() for matrix in listed}) == len(listed)
    assert len(listed) == counting.count(n, radius, norm)
    assert np.allclose(np.linalg.det(listed), 1)


def test_large_groups_of_signs_are_not_tabulated(monkeypatch):
    expected = np.array(list(counting.matrices(3, 2)))
    monkeypatch.setattr("selbergvol.counting._listing._LARGEST_TABULATED", 2)
    monkeypatch.setattr("selbergvol.counting._listing._CHUNK", 5)
    assert np.array_equal(list(counting.matrices(3, 2)), expected)


def test_the_two_searches_agree_past_the_brute_force():
    sets = sum(1 for _ in _row_sets(checked_ball(5, sp.sqrt(7), "frobenius")))
    assert sets * 1920 == counting.count(5, "sqrt(7)", "frobenius")


@pytest.mark.parametrize("norm", NORMS)
@pytest.mark.parametrize("n", [2, 3, 4, 30])
def test_any_radius_starts_at_once(n, norm):
    first = np.array(list(itertools.islice(counting.matrices(n, "pi * 1e500", norm), 100)))
    assert len({matrix.tobytes() for matrix in first}) == 100
    assert np.allclose(np.linalg.det(first), 1)


def test_changing_a_matrix_changes_no_other():
    expected = [matrix.tolist() for matrix in counting.matrices(3, 2)]
    for matrix, entries in zip(counting.matrices(3, 2), expected, strict=True):
        assert matrix.tolist() == entries
        matrix[:] = 0
