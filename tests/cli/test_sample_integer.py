import json

import numpy as np
import pytest

from selbergvol import counting, formats
from selbergvol.counting import _sample, _stream

integers = np.frompyfunc(int, 1, 1)


def read_back(path):
    """Read as a user would, with a JSON reader that keeps numbers as doubles."""
    if path.suffix == ".json":
        return integers(np.array(json.loads(path.read_text(), parse_int=float)["matrices"], object))
    if path.suffix == ".csv":
        return integers(np.loadtxt(path, dtype=object, delimiter=",")).reshape(-1, 2, 2)
    if path.suffix == ".npy":
        return integers(np.load(path))
    with np.load(path) as archive:
        return integers(archive["matrices"])


@pytest.mark.parametrize("suffix", [".npy", ".npz", ".csv", ".json"])
@pytest.mark.parametrize("radius", [9, 2**53 - 1, 2**54, 10**100 - 1])
def test_files_hold_the_exact_draws(cli, tmp_path, suffix, radius):
    path = tmp_path / f"sample{suffix}"
    options = "--integer", "--norm", "max", "--size", 60, "--seed", 3, "-o", path
    assert cli("sample", 2, "-R", radius, *options).code == 0
    draws = counting.sample(2, radius, 60, "max", rng=3).tolist()
    assert read_back(path).tolist() == draws
    assert formats.read_basis(path).tolist() == draws


def test_python_writes_the_same_file(cli, tmp_path):
    first, second = tmp_path / "first.json", tmp_path / "second.json"
    parameters = formats.save_sample(first, 3, "1e20", 5, integer=True)
    assert parameters["ring"] == "integers"
    options = "--integer", "--size", 5, "--seed", parameters["seed"], "-o", second
    assert cli("sample", 3, "-R", "1e20", *options).code == 0
    assert first.read_bytes() == second.read_bytes()


@pytest.mark.parametrize(
    ("fault", "verdicts"),
    [
        (lambda chunk: chunk, [True, True, True]),
        (lambda chunk: chunk[:, ::-1], [False, True, False]),
        (lambda chunk: chunk @ [[1, 1], [0, 1]], [True, False, False]),
        (lambda chunk: np.where(chunk[:, :1, :1] == 3, -chunk, chunk), [True, True, False]),
    ],
)
def test_the_check_sees_faults(cli, monkeypatch, fault, verdicts):
    monkeypatch.setattr(_stream, "drawn_chunks", lambda *a: map(fault, _sample.drawn_chunks(*a)))
    options = "--integer", "--norm", "max", "--size", 2000, "--seed", 0, "--json"
    code, out, _ = cli("sample", 2, "-R", 3, *options)
    assert [finding["passed"] for finding in json.loads(out)["check"]["findings"]] == verdicts
    assert code == (not all(verdicts))


@pytest.mark.parametrize(
    "options",
    [["--log"], ["--digits", 20], ["--method", "metropolis"], ["--thin", 2], ["--field", "C"]],
)
def test_options_of_haar_samples_are_refused(refused, options):
    assert "--integer" in refused("sample", 2, "-R", 3, "--integer", *options)
