"""The command `count`."""

import json
import math

import numpy as np
import pytest

from selbergvol.counting import _comparison


def test_it_prints_a_row_for_each_radius(cli):
    code, out, err = cli("count", 2, "-R", "1, 20", "-R", "sqrt(11)", "--norm", "fro")
    assert (code, err) == (0, "")
    header, *rows = (line.split() for line in out.splitlines())
    assert header[:3] == ["R", "count", "prediction"]
    assert rows[0][:2] + rows[0][4:5] == ["1", "0", "-"]
    assert rows[1] == ["20", "2356", "2388.000000", "2400.000000", "0.9865996650", "0.9816666667"]
    assert rows[2][:3] == ["sqrt(11)", "68", "54.00000000"]


def test_it_predicts_past_the_limit(cli):
    code, out, _ = cli("count", 2, "-R", "1e400", "--predict-only", "--json", "--digits", 3)
    (row,) = json.loads(out)["results"]
    assert (code, row["count"], row["ratio"], row["prediction"]) == (0, None, None, "6.00e+800")


def test_it_counts_where_there_is_no_prediction(cli):
    code, out, err = cli("count", 900, "-R", 1.5, "--norm", "two-sided", "--json")
    (row,) = json.loads(out)["results"]
    assert (code, row["prediction"]) == (0, None)
    assert int(row["count"]) == math.factorial(900) * 2**899
    assert "no prediction" in err


def test_it_refuses_before_it_counts_anything(refused, monkeypatch):
    monkeypatch.setattr(_comparison, "count", lambda *_, **__: pytest.fail("a count began"))
    assert "--predict-only" in refused("count", 3, "-R", "70,1000")
    assert "real number" in refused("count", 3, "-R", "70,,2")
    assert "ambiguous" in refused("count", 3, "-R", 2, "--norm", 2)
    assert "--radius" in refused("count", 3)


def test_it_keeps_finished_counts_after_ctrl_c(cli, monkeypatch):
    def count(n, R, norm, **options):
        if R == "50":
            raise KeyboardInterrupt
        return 2040

    monkeypatch.setattr(_comparison, "count", count)
    code, out, err = cli("count", 3, "-R", "2,50")
    assert (code, out) == (130, "")
    assert "R = 2, count = 2040" in err


def test_it_prints_plain_zeros_and_no_bare_point(cli):
    out = cli("count", 2, "-R", "1,20", "--norm", "fro", "--digits", 4).out
    assert [line.split()[2] for line in out.splitlines()[1:]] == ["0", "2388"]


def test_it_prints_latex(cli):
    arguments = "count", 2, "-R", "1,20", "--norm", "fro", "--digits", 3, "--latex"
    lines = cli(*arguments).out.splitlines()
    assert lines[:3] == ["The leading term is $6 R^{2}$.", "", r"\begin{tabular}{rrrrrr}"]
    assert lines[4].startswith("$1$ & $0$ & $0$ & $6.00$ & -- &")
    assert lines[5].startswith(r"$20$ & $2356$ & $2.39 \times 10^{3}$ &")
    assert json.loads(cli(*arguments, "--json").out)["leading_term"] == "6 R^{2}"
    assert cli("count", 2, "-R", 3, "--norm", "max", "--latex").out.startswith(r"\begin")


def test_rings(cli):
    options = "--norm", "frobenius", "--ring", "Gaussian", "--json"
    result = json.loads(cli("count", 2, "-R", "sqrt(200)", *options).out)
    (row,) = result["results"]
    assert (result["ring"], row["count"], row["prediction"]) == (
        "gaussian",
        "411048",
        "411339.1703",
    )
    catalan = 0.915965594177219
    assert float(row["leading_term"]) == pytest.approx(3 * np.pi / catalan * 200**2)


def test_the_max_norm(cli, refused):
    code, out, err = cli("count", 2, "-R", "1,3", "--norm", "max")
    assert (code, out.split()) == (0, ["R", "count", "1", "20", "3", "116"])
    assert "no volume formula" in err
    (row,) = json.loads(cli("count", 2, "-R", 3, "--norm", "max", "--json").out)["results"]
    assert (row["count"], row["prediction"]) == ("116", None)
    for command in (["count", "--predict-only"], ["volume"], ["sample"]):
        assert "no volume formula" in refused(*command, 2, "-R", 3, "--norm", "max")
