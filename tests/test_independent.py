"""The stored values of the independent routes are what those routes give."""

import pytest
from independent import TALBOT, close, invert_by_talbot
from sweeps import slow

LIVE = "3 2.5 60"


@pytest.mark.parametrize("key", [LIVE, *map(slow, sorted(TALBOT.keys() - {LIVE}))])
def test_a_stored_value_is_that_of_talbots_contour(key):
    n, radius, digits = key.split()
    assert close(TALBOT[key], invert_by_talbot(int(n), radius, int(digits)), int(digits) - 2)
