import json
import signal
import tracemalloc

import mpmath
import numpy as np
import pytest

from selbergvol import formats, sampling
from selbergvol.errors import LimitError
from selbergvol.formats._samples import SampleLayout, write_sample
from selbergvol.sampling import _stream

SUFFIXES = ["npy", "npz", "csv", "json"]


def load(path, name):
    if path.suffix == ".csv":
        return np.loadtxt(path, delimiter=",")
    if path.suffix == ".json":
        return np.array(json.loads(path.read_text())[name])
    if path.suffix == ".npy":
        return np.load(path)
    with np.load(path) as archive:
        assert (archive["version"], archive["R"]) == (1, "4")
        return archive[name]


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_files_hold_exactly_what_the_library_draws(cli, tmp_path, suffix):
    path = tmp_path / f"sample.{suffix}"
    code, out, _ = cli("sample", 3, "-R", 4, "--size", 16000, "--seed", 0, "-o", path)
    assert code == 0
    assert "seed: 0" in out
    assert "check passed: 16000 draws" in out
    expected = sampling.matrices(3, 4, 16000, rng=0)
    np.testing.assert_array_equal(load(path, "matrices").reshape(-1, 3, 3), expected)

    cli("sample", 3, "-R", 4, "--size", 5, "--seed", 1, "--singular-values", "-o", path)
    expected = sampling.singular_values(3, 4, 5, rng=1)
    np.testing.assert_array_equal(load(path, "singular_values"), expected)

    cli("sample", 3, "-R", 4, "--size", 5, "--seed", 1, "-o", path)
    read = np.array(formats.read_basis(path), float)
    np.testing.assert_array_equal(read, sampling.matrices(3, 4, 5, rng=1))


def test_drawn_seed_makes_the_file_again(cli, tmp_path):
    options = ("sample", 3, "-R", 4, "--size", 10, "--no-check", "--json", "-o", tmp_path / "a.npy")
    other, summary = (json.loads(cli(*options).out) for _ in range(2))
    assert other["seed"] != summary["seed"]
    assert summary["check"]["passed"] is None
    expected = sampling.matrices(3, 4, 10, rng=summary["seed"])
    np.testing.assert_array_equal(np.load(summary["file"]), expected)


def test_metropolis_gives_two_sided_matrices(cli, tmp_path):
    path = tmp_path / "a.npy"
    options = ("--norm", "two-sided", "--method", "metropolis", "--size", 4001, "--seed", 0)
    code, out, _ = cli("sample", 3, "-R", 4, *options, "-o", path, "--json")
    assert (code, json.loads(out)["check"]["passed"]) == (0, True)
    drawn = np.load(path)
    assert drawn.shape == (4001, 3, 3)
    np.testing.assert_allclose(np.linalg.det(drawn), 1)
    assert sampling.check(np.linalg.svdvals(drawn), 4, "two-sided").passed


def test_few_draws_come_from_chains_long_enough_to_check(cli):
    code, out, err = cli("sample", 3, "-R", 4, "--size", 1, "--method", "metropolis", "--seed", 0)
    assert (code, "check passed" in out, "warning" in err) == (0, True, False)


def test_digits_are_written_as_strings(cli, tmp_path):
    path = tmp_path / "a.json"
    code, *_ = cli("sample", 4, "-R", "1e9", "--size", 3, "--digits", 20, "--seed", 0, "-o", path)
    assert code == 0
    with mpmath.workdps(100):
        for rows in json.loads(path.read_text())["matrices"]:
            assert abs(mpmath.det(mpmath.matrix(rows)) - 1) < 1e-20


def test_failed_check_exits_with_one(cli, monkeypatch):
    honest = _stream.matrix_drawer
    monkeypatch.setattr(_stream, "matrix_drawer", lambda b: lambda *a: honest(b)(*a) * 1.001)
    code, out, _ = cli("sample", 3, "-R", 4, "--seed", 0)
    assert code == 1
    assert "check FAILED" in out


def test_size_past_the_limit_of_the_laws_is_drawn_unchecked(cli):
    code, out, _ = cli("sample", 150, "-R", 1000, "--size", 2, "--log")
    assert code == 0
    assert "check skipped" in out


def test_memory_does_not_grow_with_the_size(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(_stream, "_MAX_CHECKED_VALUES", 2000)
    monkeypatch.setattr("selbergvol.sampling._independent.core_count", lambda: 1)
    path = tmp_path / "a.npy"
    cli("sample", 2, "-R", 4, "--size", 10, "--seed", 0)
    tracemalloc.start()
    code, out, _ = cli("sample", 2, "-R", 4, "--size", 2_000_000, "--seed", 0, "-o", path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (code, "1000 draws" in out) == (0, True)
    assert peak < path.stat().st_size / 2


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_interrupted_write_keeps_the_old_file(tmp_path, suffix):
    def chunks():
        yield np.ones((1, 2))
        raise KeyboardInterrupt

    path = tmp_path / f"a.{suffix}"
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt):
        write_sample(path, SampleLayout("singular_values", (2, 2), {}), chunks())
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("3 -R 4 --norm two-sided", "--method metropolis"),
        ("3 -R 1", "must exceed"),
        ("10 -R 100", "--singular-values"),
        ("10 -R 1e100 --singular-values", "--log"),
        ("3 -R 4 --size 0", "--size"),
        ("3 -R 4 --size 1000000000", "-o FILE"),
        ("3 -R 4 --size 1000000000000000000 -o a.npy", "free"),
        ("3 -R 4 -o a.txt", ".npy"),
        ("3 -R 4 -o missing/a.npy", "folder"),
        ("3 -R 4 --digits 20 -o a.npy", ".csv"),
        ("3 -R 4 --digits 20 --log", "--digits"),
        ("3 -R 4 --thin 2", "--thin"),
        ("3 -R 4 --method gibbs", "metropolis"),
    ],
)
def test_refusals(refused, tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    assert message in refused("sample", *arguments.split())
    assert not list(tmp_path.iterdir())


def test_the_library_writes_the_file_of_the_command(cli, tmp_path):
    theirs, ours = tmp_path / "a.json", tmp_path / "b.json"
    parameters = formats.save_sample(ours, 3, 2.5, 7, "fro", contents="log_singular_values")
    options = "--size", 7, "--norm", "fro", "--log", "--no-check", "--seed", parameters["seed"]
    cli("sample", 3, "-R", parameters["R"], *options, "-o", theirs)
    assert ours.read_bytes() == theirs.read_bytes()


def test_size_may_have_an_exponent(cli, refused):
    assert "size: 200\n" in cli("sample", 2, "-R", 4, "--size", "2e2", "--no-check").out
    assert "whole number" in refused("sample", 2, "-R", 4, "--size", "2.5")


def test_entries_too_long_to_compute_are_refused(refused):
    assert "limit of 2500" in refused("sample", 200, "-R", 2, "--digits", 100000)
    with pytest.raises(LimitError, match="limit of 2500"):
        sampling.matrices(200, 1e300, digits=5)


@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP"])
def test_a_signal_leaves_no_part_of_a_file(cli, tmp_path, monkeypatch, name):
    number = getattr(signal, name, None)
    if number is None or signal.getsignal(number) is not signal.SIG_DFL:
        pytest.skip(f"{name} does not exist here, or is ignored")

    def chunks(self, progress):
        yield np.ones((1, 2, 2))
        assert signal.getsignal(number) != signal.SIG_DFL
        signal.raise_signal(number)

    monkeypatch.setattr("selbergvol.sampling._stream.SampleStream.chunks", chunks)
    assert cli("sample", 2, "-R", 4, "-o", tmp_path / "a.csv").code == 130
    assert not list(tmp_path.iterdir())
    assert signal.getsignal(number) is signal.SIG_DFL
