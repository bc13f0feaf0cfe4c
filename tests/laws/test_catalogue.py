"""One entry in the list of laws reaches everything that tests or draws a law."""

import pytest
from scipy import stats

from selbergvol import claims, lattices, plots, reduction
from selbergvol.laws import _catalogue


@pytest.mark.parametrize(("kind", "fails"), [("exact", True), ("approximate", False)])
def test_a_false_law_shows_everywhere_and_fails_only_if_exact(kind, fails, monkeypatch):
    entry = _catalogue._Entry("cosine_2_3", [3], "flat", kind, lambda n: stats.uniform(-1, 2))
    monkeypatch.setattr(_catalogue, "_ENTRIES", [_catalogue._ENTRIES[3], entry])
    run = lattices.statistics(3, 1000, rng=0)
    assert [each.kind for each in run.comparisons if each.law == "flat"] == [kind]
    assert run.passed is not fails
    report = reduction.check(lattices.sample(3, 1000, rng=0))
    assert [each.name for each in report.findings if not each.passed] == ["cosine 2 3"] * fails
    assert (claims.verify("lattice-laws")[0].status == "failed") is fails
    ax = pytest.importorskip("matplotlib.figure").Figure().subplots()
    assert f"{kind}: flat" in plots.histogram(run, "cosine_2_3", ax).get_legend_handles_labels()[1]
