import json
import subprocess
import sys
from decimal import Decimal

import mpmath as mp
import pytest
import sympy as sp

from selbergvol.cli._app import _COMMANDS
from selbergvol.cli._digits import decimal_text


def test_formulas_are_labelled(cli):
    code, out, err = cli("volume", 3)
    assert (code, err) == (0, "")
    assert "integral: R**6/24 - R**3/3 + 3*log(R)/2 + 1/(3*R**3) - 1/(24*R**6)" in out
    assert "volume: 16*pi**4*(R**6/24" in out
    assert "leading term of the volume: 2*pi**4*R**6/3" in out
    assert r"\frac{2 \pi^{4} R^{6}}{3}" in cli("volume", 3, "--latex").out


@pytest.mark.parametrize("digits", [50, 5000])
def test_every_printed_digit_is_right(cli, digits):
    document = json.loads(cli("volume", 3, "-R", 2, "--digits", digits, "--json").out)
    with mp.workdps(digits + 30):
        expected = 16 * mp.pi**4 * (mp.mpf(21) / 512 + 3 * mp.log(2) / 2)
        assert document["volume_value"] == mp.nstr(expected, digits, strip_zeros=False)


@pytest.mark.parametrize(
    ("value", "digits", "text"),
    [
        ("1684.4", 2, "1.7e+3"),
        ("1684.4", 4, "1684"),
        ("0.00099996", 3, "0.00100"),
        ("2e-9", 2, "2.0e-9"),
    ],
)
def test_decimal_text(value, digits, text):
    assert decimal_text(mp.mpf(value), digits) == text


def test_other_norms_and_groups(cli):
    out = cli("volume", 3, "--norm", "FRO", "-R", 3).out
    assert "(1, 1/2, 0; -1/3, -2/3, -1 | R**6/27)" in out
    assert "integral: 8.23196738242689" in out
    assert "integral: 0.365022180559945" in cli("volume", 3, "--norm", "two-sided", "-R", 2).out
    assert "volume: 0\n" in cli("volume", 3, "-R", "1/2").out
    document = json.loads(cli("volume", 2, "--group", "gl", "--R1", 2, "--R2", "3/2", "--json").out)
    assert document["integral_value"] == "0.469442089330447"
    assert document["leading_term"] == str(4 * sp.pi**2 * sp.Symbol("X"))


def test_other_fields(cli):
    out = cli("volume", 2, "--field", "C", "-R", 2).out
    assert out.startswith("SL_2(C), operator norm")
    assert "volume: 2*pi**3*(R**4/4 - 2*log(R) - 1/(4*R**4))" in out
    assert "integral: 2.59808063888011" in out
    options = "--field", "quaternion", "--norm", "fro", "--json"
    document = json.loads(cli("volume", 3, "-R", 2, *options).out)
    assert (document["field"], document["integral_value"]) == ("quaternion", "0.206396426500072")
    back = json.loads(cli("volume", 3, "--volume", document["volume_value"], *options).out)
    assert float(back["radius_value"]) == pytest.approx(2, rel=1e-14, abs=0)
    assert "c_1 = -3.38291\n" in cli("charpoly", 2, "-R", 2, "--field", "c", "--digits", 6).out
    assert "c_2 J = R**4/4 - 2*log(R)" in cli("charpoly", 2, "--field", "complex").out


def test_charpoly(cli):
    assert "0.0443680619558773\n" in cli("charpoly", 6, "-R", 2).out
    document = json.loads(cli("charpoly", 2, "-R", 2, "--digits", 4, "--json").out)
    assert document["coefficients"] == ["1.000", "-3.125", "1.000"]
    assert "c_2 J = R**2/2 - 1 + 1/(2*R**2)" in cli("charpoly", 2).out


def test_values_where_there_is_no_formula(cli):
    document = json.loads(cli("volume", 300, "-R", 2, "--digits", 25, "--json").out)
    assert not {"integral", "volume", "leading_term"} & set(document)
    logarithm = Decimal(document["integral_value"]).ln()
    assert abs(logarithm - Decimal("-536.824264399367947625")) < 1e-17
    wanted = cli("volume", 101, "-R", 4).out.split()[-1]
    assert cli("volume", 101, "--volume", wanted).out.endswith("radius: 4.00000000000000\n")
    text = cli("volume", 25, "--group", "gl", "--R1", 2, "--R2", 2).out
    assert "formulas stop at N = 18\n" in text
    assert "integral: 3.69440966290079e-48\n" in text


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("volume 0", "at least 1"),
        ("volume 2.5", "integer"),
        ("volume 101", "limit of 100 for this formula; add -R"),
        ("volume 19 --group gl", "limit of 18 for this formula; add --R1"),
        ("volume 1001 -R 2", "limit of 1000"),
        ("volume 101 --group gl --R1 2 --R2 2", "limit of 100"),
        ("volume 101 -R 2 --digits 301", "limit of 300"),
        ("volume 3 -R nan", "finite real"),
        ("volume 3 -R -2", "negative"),
        ("volume 3 -R 1+2j", "finite real"),
        ("volume 3 -R 1e99999", "exponent"),
        ("volume 3 --norm 2", "ambiguous"),
        ("volume 3 -R 2 --digits 100001", "100001 is past the limit"),
        ("volume 3 -R 2 --digits 0", "at least 1"),
        ("volume 3 --digits 20", "needs a radius"),
        ("volume 3 --group gl -R 2", "both radii"),
        ("volume 3 --group gl --R1 2", "both radii"),
        ("volume 3 --R1 2", "--group gl"),
        ("volume 3 --field O", "'quaternion'"),
        ("volume 3 --field C --norm two-sided", "real matrices only"),
        ("volume 3 --field H --group gl", "real matrices only"),
        ("charpoly 31 --field H", "limit of 30"),
        ("charpoly 3 -R 1", "above 1"),
        ("charpoly 61", "limit of 60"),
        ("volumes 3", "No such command"),
    ],
)
def test_bad_input(refused, line, words):
    assert words in refused(*line.split())


@pytest.mark.parametrize("command", _COMMANDS)
def test_every_command_has_help_and_json(cli, command):
    assert "--json" in cli(command, "--help").out
    assert command in cli().out


def test_a_symbolic_query_loads_no_heavy_library():
    script = (
        "import sys, selbergvol\n"
        "assert 'sympy' not in sys.modules\n"
        "from selbergvol.cli._app import run\n"
        "assert run(['volume', '4', '--norm', 'fro']) == 0\n"
        "print(sorted({'numba', 'scipy', 'matplotlib'} & set(sys.modules)))"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    assert done.stdout.endswith("[]\n")


def test_several_radii_give_a_table(cli, refused):
    """For N = 2 the integral is (R - 1/R)^2 / 2."""
    arguments = "volume", 2, "-R", "2, sqrt(10)", "-R", "1e30", "--digits", 4
    rows = [line.split()[:2] for line in cli(*arguments).out.splitlines()[-4:]]
    assert rows == [["R", "integral"], ["2", "1.125"], ["sqrt(10)", "4.050"], ["1e30", "5.000e+59"]]
    results = json.loads(cli(*arguments, "--json").out)["results"]
    assert [[row["R"], row["integral_value"]] for row in results] == rows[1:]
    latex = cli(*arguments, "--latex").out
    assert r"$\sqrt{10}$ & $4.050$ & $79.94$ \\" in latex
    assert r"& $5.000 \times 10^{59}$ &" in latex
    assert "not 'x'" in refused("volume", 2, "-R", "2,x")
    general = cli("volume", 2, "--group", "gl", "--R1", "1,2", "--R2", "3/2").out
    assert general.split()[-4:-1] == ["2", "3/2", "0.469442089330447"]


def test_the_radius_from_the_logarithm_of_a_volume(cli, refused):
    results = json.loads(cli("volume", 2, "--log-volume", "-3,40000", "--json").out)["results"]
    with mp.workdps(40):
        for row in results:  # The volume is pi^2 (R - 1/R)^2.
            radius = mp.exp(mp.asinh(mp.exp(mp.mpf(row["log_V"]) / 2) / (2 * mp.pi)))
            assert row["radius_value"] == mp.nstr(radius, 15, strip_zeros=False)
    assert len(results) == 2
    assert "--log-volume" in refused("volume", 300, "--volume", "1e-50000")
    assert "only one of" in refused("volume", 2, "--volume", 1, "--log-volume", 0)
    assert "neither -R" in refused("volume", 2, "-R", 2, "--log-volume", 0)
