"""The command `verify`."""

import json
import sys
from dataclasses import replace

import pytest

from selbergvol._base.extras import require
from selbergvol.claims._ledger import ledger
from selbergvol.claims._model import says


def test_a_missing_extra_is_a_skip(monkeypatch, cli):
    monkeypatch.setitem(sys.modules, "fpylll", None)
    monkeypatch.setattr("selbergvol.reduction.lll", lambda _: require("fpylll", "fplll", "this"))
    code, out, _ = cli("verify", "lll")
    assert code == 0
    assert "0 confirmed" in out
    assert "1 skipped" in out
    assert ".[fplll]" in out


def test_the_command(cli):
    code, out, _ = cli("verify", "2.21", "prop-4.2-top", "--status", "erratum")
    assert code == 0
    assert "2.21" not in out
    assert "2 checked: 1 proved, 0 confirmed, 1 erratum" in out
    explained = cli("verify", "--explain", "prop-4.2-top").out
    assert "r11^4 = 3/4" in explained
    assert "r11^4 = 4/3" in explained
    [claim] = json.loads(cli("verify", "2.28", "--json").out)["claims"]
    assert (claim["status"], claim["sizes"]) == ("proved", [2])


def test_a_failure_exits_with_one(cli, monkeypatch):
    monkeypatch.setitem(ledger(), "2.21", replace(ledger()["2.21"], statement=says("J_2", 1)))
    code, out, _ = cli("verify", "2.21")
    assert code == 1
    assert "1 failed" in out


@pytest.mark.parametrize(
    "line", ["9.9", "--section 7", "--status good", "--digits 5", "--max-n 61", "2.21 --section 3"]
)
def test_bad_input(refused, line):
    assert refused("verify", *line.split()).startswith("error:")
