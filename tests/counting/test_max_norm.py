import itertools
import math

import numpy as np
import pytest
import sympy as sp

from selbergvol import counting, exact, laws, numeric, sampling
from selbergvol.counting._ball import checked_ball
from selbergvol.counting._plan import make_plan
from selbergvol.errors import InputError, LimitError


def rows_within(n, bound):
    return np.array(list(itertools.product(range(-bound, bound + 1), repeat=n)))


def scanned(n, bound):
    """Try every set of N rows +-v."""
    rows = rows_within(n, bound)
    rows = rows[len(rows) // 2 + 1 :]
    sets = rows[np.array(list(itertools.combinations(range(len(rows)), n)))]
    return int((abs(np.linalg.det(sets)).round() == 1).sum()) * math.factorial(n) * 2 ** (n - 1)


@pytest.mark.parametrize(("n", "bound"), [(2, 1), (2, 3), (2, 12), (3, 1), (3, 2), (4, 1)])
def test_count_against_a_scan(n, bound):
    assert counting.count(n, bound, "max") == counting.count(n, bound + 0.99, "MAX")
    assert counting.count(n, bound, "max") == scanned(n, bound)


def test_plane_against_totients():
    assert counting.count(2, 3000, "max") == 32 * sum(sp.sieve.totientrange(1, 3001)) - 12


def test_edges():
    assert [counting.count(n, "1 - 1e-40", "max") for n in (1, 2, 30)] == [0, 0, 0]
    assert counting.count(1, 7, "max") == 1
    assert counting.count(2, "(1 + sqrt(2))*(sqrt(18) - 3)", "max") == 116
    assert counting.count(2, "3 - sqrt(2)*1e-90", "max") == 52
    assert not list(counting.matrices(3, 0.5, "max"))


@pytest.mark.parametrize(("n", "bound"), [(2, 6), (3, 1)])
def test_listing(n, bound):
    listed = np.array(list(counting.matrices(n, bound, "max")))
    assert len(np.unique(listed, axis=0)) == len(listed) == scanned(n, bound)
    assert abs(listed).max() == bound
    assert (np.linalg.det(listed).round() == 1).all()


def test_limits():
    for n, limit in {2: 10**10, 3: 50, 4: 6, 5: 2, 6: 1}.items():
        with pytest.raises(LimitError, match=f"max norm is R <= {limit}.$"):
            counting.count(n, limit + 1, "max")
        assert n == 2 or make_plan(checked_ball(n, limit, "max")).entry_bound > 10**8
    with pytest.raises(LimitError, match="R < 1"):
        counting.count(7, 1, "max")


@pytest.mark.parametrize(
    "call",
    [
        lambda: exact.sl_volume(2, 3, "max"),
        lambda: exact.sl_integral(sp.Symbol("N"), 3, "max"),
        lambda: exact.counting_constant(2, "max"),
        lambda: numeric.sl_volume(2, 3, "max"),
        lambda: numeric.sl_radius(2, 3, "max"),
        lambda: counting.predict(2, 3, "max"),
        lambda: laws.sl_norm(2, 3, "max"),
        lambda: sampling.matrices(2, 3, norm="max"),
        lambda: sampling.metropolis(2, 3, 10, "max"),
    ],
)
def test_there_is_no_volume(call):
    with pytest.raises(InputError, match="max norm has no volume formula"):
        call()
