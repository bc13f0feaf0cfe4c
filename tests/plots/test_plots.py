import json
import subprocess
import sys

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import integrate

from selbergvol import lattices, plots, sampling
from selbergvol.errors import InputError, InputTypeError, LimitError
from selbergvol.plots import _figures


@pytest.fixture
def ax():
    return Figure().subplots()


@pytest.fixture(scope="module")
def space():
    return lattices.statistics(3, 20_000, k=3, rng=0)


def bars(ax):
    heights, edges, _ = ax.patches[0].get_data()
    return heights, edges


def assert_labelled(ax):
    assert ax.get_xlabel()
    assert ax.get_ylabel()
    assert ax.get_legend().get_texts()


def test_bars_are_densities_of_the_whole_sample(space, ax):
    assert plots.histogram(space, "length_3", ax) is ax
    heights, edges = bars(ax)
    last = np.linalg.norm(lattices.sample(3, 20_000, rng=0)[:, 2], axis=1)
    assert last.max() > edges[-1]
    assert heights == pytest.approx(np.histogram(last, edges)[0] / len(last) / np.diff(edges))


@pytest.mark.parametrize(
    "name", ["length_1", "length_2", "length_3", "cosine_1_2", "cosine_1_3", "cosine_2_3"]
)
def test_each_curve_in_space_follows_the_bars_from_end_to_end(name, space, ax):
    (curve,) = plots.histogram(space, name, ax).lines
    (s, density), (heights, edges) = curve.get_data(), bars(ax)
    assert (s[0], s[-1]) == (edges[0], edges[-1])
    areas = np.interp(edges[1:], s, integrate.cumulative_trapezoid(density, s, initial=0))
    assert areas == pytest.approx(np.cumsum(heights * np.diff(edges)), abs=0.015)


def test_a_law_is_drawn_only_where_it_holds(ax):
    plots.histogram(lattices.statistics(4, 500, rng=0), "length_1", ax)
    closed, *others = (line.get_xdata().max() for line in ax.lines)
    assert closed == 1 < ax.get_xlim()[1]
    assert others == [ax.get_xlim()[1]] * 2


def test_cosines_are_shown_whole(space, ax):
    heights, edges = bars(plots.histogram(space, "cosine_1_2", ax, bins=16))
    assert edges == pytest.approx(np.linspace(-0.5, 0.5, 17))
    assert heights @ np.diff(edges) == pytest.approx(1)


def test_limits_are_called_limits(space, ax):
    plots.histogram(space, "angles", ax, end=2)
    labels = ax.get_legend_handles_labels()[1]
    assert labels[1:] == ["limit: half-normal", "limit: independent directions"]
    assert ax.get_xlim() == pytest.approx((0, 2), abs=0.05)


@pytest.mark.parametrize(("n", "size", "panels"), [(2, 1, 7), (10, 2, 6)])
def test_tiny_runs_can_be_drawn(n, size, panels):
    run = lattices.statistics(n, size, k=3 if n > 2 else 2, rng=0)
    axes = plots.overview(run, Figure().subplots(3, 3))
    assert len(axes) == panels
    for ax in axes:
        assert_labelled(ax)


def test_largest_singular_value_draws_the_printed_density(ax):
    plots.largest_singular_value(sampling.singular_values(3, 4, 1000, rng=0), 4, ax)
    s, density = ax.lines[0].get_data()
    total = (4**6 - 4**-6) / 24 - (4**3 - 4**-3) / 3 + 1.5 * np.log(4)
    expected = ((s**5 + s**-7) / 4 - (s**2 + s**-4) + 1.5 / s) / total
    assert density == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize(("field", "beta"), [("complex", 2), ("H", 4)])
def test_largest_singular_value_takes_every_field(ax, field, beta):
    values = sampling.singular_values(2, 3, 1000, field=field, rng=0)
    s, density = plots.largest_singular_value(values, 3, ax, field=field).lines[0].get_data()
    shape = (s**2 - s**-2) ** beta / s
    assert density == pytest.approx(shape / np.trapezoid(shape, s), rel=1e-4)


def test_count_ratios(ax):
    plots.count_ratios(2, [10, "5"], "fro", ax)
    radii, ratios = ax.lines[-1].get_data()
    assert list(radii) == [5, 10]
    assert ratios == pytest.approx([132 / (6 * 23), 580 / (6 * 98)])


def test_refusals(space, ax):
    calls = [
        (InputTypeError, plots.histogram, ([1], "length_1", ax)),
        (InputTypeError, plots.histogram, (space, "length_1", "axes")),
        (InputError, plots.histogram, (space, "length_4", ax)),
        (InputError, plots.overview, (space, [ax])),
        (InputError, plots.largest_singular_value, ([2, 0.5], 4, ax)),
        (InputError, plots.count_ratios, (3, [], "op", ax)),
        (InputError, plots.count_ratios, (3, [1, 2], "op", ax)),
        (InputTypeError, plots.count_ratios, (3, 5, "op", ax)),
        (LimitError, plots.count_ratios, (3, [2, 10**6], "op", ax)),
        (LimitError, plots.figure, (8,)),
    ]
    for error, function, arguments in calls:
        with pytest.raises(error):
            function(*arguments)
    assert not ax.has_data()


def test_the_command_draws_labelled_figures(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(_figures, "_HIGH_SIZES", dict.fromkeys((10, 20, 30, 40), (0, 3)))
    monkeypatch.setattr(_figures, "_MIDDLE_SIZES", (0, 100))
    drawn, figure = [], plots.figure

    def recording(*arguments, **options):
        drawn.append(figure(*arguments, **options))
        return drawn[-1]

    monkeypatch.setattr(_figures, "figure", recording)
    code, out, _ = cli("figures", tmp_path / "new" / "folder", "--quick", "--seed", 0)
    paths = sorted((tmp_path / "new" / "folder").iterdir())
    assert (code, out.splitlines()) == (0, list(map(str, paths)))
    assert all(path.read_bytes().startswith(b"\x89PNG") for path in paths)
    curves = [[len(ax.lines) for ax in each.axes] for each in drawn]
    assert curves == [[1], [1, 1, 1], [1] * 6, [2, 1, 2] * 4, [4], [2] * 4, [1, 1, 2, 2, 2, 2]]
    for each in drawn:
        for ax in each.axes:
            assert_labelled(ax)


def test_one_figure_as_pdf(cli, refused, tmp_path):
    out = cli("figures", tmp_path, "--quick", "--only", 1, "--format", "pdf", "--json").out
    (path,) = tmp_path.iterdir()
    assert json.loads(out)["files"] == [str(path)]
    assert path.read_bytes().startswith(b"%PDF")
    assert "not a folder" in refused("figures", path)
    assert "--only" in refused("figures", tmp_path, "--only", 8)
    assert "--format" in refused("figures", tmp_path, "--format", "bmp")


WITHOUT_EXTRAS = """
import sys
sys.modules.update(matplotlib=None, fpylll=None)
from selbergvol import lattices, plots
from selbergvol.cli._app import run
from selbergvol.errors import MissingExtraError

result = lattices.statistics(12, 5)
for call in (lambda: plots.overview(result), lambda: plots.figure(4)):
    try:
        call()
    except MissingExtraError as error:
        print(error)
print(run(["figures", "new"]), run(["lattices", "3", "--size", "1e12", "--plot", "a.png"]))
"""


@pytest.mark.slow
def test_without_the_extras_only_drawing_fails(tmp_path):
    command = [sys.executable, "-c", WITHOUT_EXTRAS]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=200)
    assert done.stdout.endswith("2 2\n"), done.stderr
    assert (done.stdout + done.stderr).count('pip install ".[plot]"') == 4
    assert not list(tmp_path.iterdir())
