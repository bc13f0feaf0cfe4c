"""`sl_radius` inverts `sl_volume`."""

import json
import math

import mpmath
import numpy as np
import pytest

from selbergvol import numeric
from selbergvol.errors import InputError, LimitError


@pytest.mark.parametrize("norm", ["operator", "frobenius", "two-sided"])
@pytest.mark.parametrize("n", [2, 3, 7])
def test_round_trip_from_the_edge_to_far_away(n, norm):
    edge = math.sqrt(n) if norm == "frobenius" else 1
    radii = edge * np.array([1 + 1e-15, 1 + 1e-6, 1.5, 40, 1e100])
    logarithms = numeric.sl_volume(n, radii, norm, digits=30, log=True)
    assert numeric.sl_radius(n, logarithms, norm, log=True).tolist() == radii.tolist()
    assert numeric.sl_radius(n, [0, "1e-9000"], norm).tolist() == [edge, edge]
    assert numeric.sl_radius(n, -math.inf, norm, log=True) == edge


def test_digits_against_the_quadratic_for_n_2():
    # The volume is a constant times (R - 1/R)**2.
    with mpmath.workdps(320):
        root = mpmath.sqrt(5 * mpmath.mpf(9) / 4 / numeric.sl_volume(2, 2, digits=310))
        expected = (root + mpmath.sqrt(root**2 + 4)) / 2
        assert abs(numeric.sl_radius(2, 5, digits=300) / expected - 1) < mpmath.mpf(10) ** -300


def test_refusals():
    for n, volume in ((1, 1), (3, -1), (3, math.inf)):
        with pytest.raises(InputError):
            numeric.sl_radius(n, volume)
    with pytest.raises(LimitError):
        numeric.sl_radius(3, 1e300, log=True)


def test_the_command(cli, refused):
    volume = str(numeric.sl_volume(3, "5/2", "frobenius", digits=40))
    out = cli("volume", 3, "--norm", "fro", "--volume", volume, "--digits", 20, "--json").out
    assert json.loads(out)["radius_value"] == "2.5" + "0" * 18
    assert "-R" in refused("volume", 3, "--volume", 2, "-R", 2)
    assert "negative" in refused("volume", 3, "--volume=-2")


def test_a_volume_past_the_limit_is_sent_to_its_logarithm():
    with pytest.raises(LimitError, match="log=True"):
        numeric.sl_radius(200, numeric.sl_volume(200, 2, digits=20))
    assert numeric.sl_radius(3, np.float32("-inf"), log=True) == 1
