import numpy as np
import pytest

from selbergvol import counting
from selbergvol.counting import _plane
from selbergvol.errors import InputError, LimitError

GENERATORS = {"gaussian": 1j, "eisenstein": np.exp(2j * np.pi / 3)}
# By brute force, for the Frobenius norm, at these values of R^2.
SQUARES = (1, 2, 3, 10, 50, 200)
COUNTS = {
    "gaussian": (0, 8, 72, 1000, 25032, 411048),
    "eisenstein": (0, 12, 156, 1812, 46812, 737868),
}
PREDICTED_AT_200 = {"gaussian": 411339.1703, "eisenstein": 742451.6349}


@pytest.mark.parametrize("ring", COUNTS)
def test_frobenius_counts_and_predictions(monkeypatch, ring):
    monkeypatch.setattr(_plane, "_LEAST_SEGMENT", 251)
    found = tuple(counting.count(2, f"sqrt({x})", "frobenius", ring=ring) for x in SQUARES)
    assert found == COUNTS[ring]
    prediction = counting.predict(2, "sqrt(200)", "frobenius", ring=ring)
    assert prediction == pytest.approx(PREDICTED_AT_200[ring], abs=1e-4)


@pytest.mark.parametrize("ring", COUNTS)
def test_operator_norm_on_its_boundary(ring):
    side = np.arange(-3, 4)
    entries = (side[:, None] + GENERATORS[ring] * side).ravel()
    entries = entries[abs(entries) < 2.5]
    matrices = np.stack(np.meshgrid(*[entries] * 4), axis=-1).reshape(-1, 2, 2)
    norms = np.linalg.norm(matrices[abs(np.linalg.det(matrices) - 1) < 1e-9], 2, (1, 2))
    for text, radius in {
        "1": 1,
        "(1 + sqrt(5))/2": 0.5 + 1.25**0.5,
        "1 + sqrt(2)": 1 + 2**0.5,
    }.items():
        assert counting.count(2, text, ring=ring) == (norms < radius + 1e-9).sum()
        assert counting.count(2, f"{text} - 1e-50", ring=ring) == (norms < radius - 1e-9).sum()


@pytest.mark.parametrize("ring", COUNTS)
def test_the_count_follows_its_prediction(ring):
    count = counting.count(2, 100, ring=ring)
    assert count == pytest.approx(counting.predict(2, 100, ring=ring), rel=1e-3)


def test_refusals():
    assert counting.count(1, 5, ring="gaussian") == 1
    for norm in ("two-sided", "max"):
        with pytest.raises(InputError, match="over Z only"):
            counting.count(2, 3, norm, ring="gaussian")
    with pytest.raises(InputError, match="ring must be"):
        counting.count(2, 3, ring="hurwitz")
    with pytest.raises(LimitError, match=r"limit of 2 .*\nThe prediction is"):
        counting.count(3, 1.5, ring="eisenstein")
    with pytest.raises(LimitError, match=r"R <= 1000.\nThe prediction is 1.03"):
        counting.count(2, 1001, ring="gaussian")
