import _thread
import json
import signal
import subprocess
import sys
import time
import zipfile

import pytest
from sweeps import slow

from selbergvol import lattices
from selbergvol.errors import InputError
from selbergvol.lattices import _comparisons, _runner

CHUNK = 8192
LONG = ("lattices", 5, "--size", 20 * CHUNK, "--seed", 4, "--workers", 1)


def test_summary_file_and_plot(cli, tmp_path):
    path, picture = tmp_path / "run.json", tmp_path / "run.png"
    code, out, _ = cli("lattices", 2, "--size", "2e3", "--seed", 1, "-o", path, "--plot", picture)
    run = lattices.statistics(2, 2000, rng=1)
    assert (code, out) == (0, f"{run}\n")
    assert lattices.load(path) == run
    assert picture.read_bytes().startswith(b"\x89PNG")


def test_json_is_strict_and_holds_the_drawn_seed(cli):
    code, out, _ = cli("lattices", 2, "--size", 50, "-k", 2, "-R", 3, "--json")
    document = json.loads(out, parse_constant=pytest.fail)
    run = lattices.statistics(2, 50, k=2, R=3, rng=document["seeds"][0])
    assert (code, document["method"], document["R"]) == (0, "ball", 3)
    assert document["quantities"]["volume_2"]["mean"] == run["volume_2"].mean
    assert document["quantities"]["length_2"]["standard_error"] == "inf"
    assert {each["kind"] for each in document["comparisons"]} == {"exact", "limit"}


def test_a_rejected_law_fails_unless_the_method_is_biased(cli, monkeypatch):
    code, out, _ = cli("lattices", 2, "-R", 2, "--seed", 0)
    assert (code, "FAILED" in out) == (0, True)
    monkeypatch.setattr(_comparisons, "siegel_acceptance", lambda n: 0.8)
    assert cli("lattices", 2, "--seed", 0).code == 1


@pytest.mark.parametrize("number", [slow(signal.SIGINT), signal.SIGTERM])
def test_an_interrupted_run_resumes_to_the_same_file(cli, refused, tmp_path, monkeypatch, number):
    path, measure = tmp_path / "run.json", _runner.measure_chunk

    def interrupting(plan, entropy, index, count, stop):
        if index == 3:
            _thread.interrupt_main(number)
            while not stop[0]:
                time.sleep(0.01)
        return measure(plan, entropy, index, count, stop)

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with monkeypatch.context() as patch:
            patch.setattr(_runner, "measure_chunk", interrupting)
            code, out, err = cli(*LONG, "-o", path)
    finally:
        signal.signal(signal.SIGINT, before)
    assert (code, out, "--resume" in err) == (130, "", True)
    assert 2 * CHUNK <= lattices.load(path).size <= 3 * CHUNK

    assert "unfinished" in refused(*LONG, "-o", path)
    for other in (["3"], ["--seed", 5], ["--size", 9], ["-k", 1], ["--method", "hecke"], ["-R", 4]):
        assert "cannot resume" in refused("lattices", *other, "--resume", "-o", path)
    with pytest.raises(InputError, match="expect must be"):
        lattices.resume(path, expect={"seed": 5})
    with pytest.raises(InputError, match="unfinished"):
        lattices.merge(lattices.statistics(2, 10, rng=0), output=path)
    resumed = cli(*LONG, "--method", "auto", "--resume", "-o", path)
    assert resumed[:2] == cli(*LONG, "-o", tmp_path / "whole.json")[:2]
    assert path.read_bytes() == (tmp_path / "whole.json").read_bytes()
    assert cli("lattices", "--resume", "-o", path)[:2] == resumed[:2]


@pytest.mark.slow
def test_a_killed_process_leaves_its_last_checkpoint(tmp_path):
    path = tmp_path / "run.json"
    arguments = ["lattices", "8", "--size", "1e9", "--seed", "4", "--workers", "1", "-o", path]
    with subprocess.Popen([sys.executable, "-m", "selbergvol", *arguments]) as process:
        try:
            deadline = time.monotonic() + 200
            while not (path.exists() and lattices.load(path).size):
                assert process.poll() is None
                assert time.monotonic() < deadline
                time.sleep(0.2)
        finally:
            process.kill()
    part = lattices.load(path)
    same = lattices.statistics(8, part.size, rng=4)
    assert (part.planned, part.comparisons) == (10**9, same.comparisons)


def test_merge(cli, refused, tmp_path):
    a, b, both = (tmp_path / name for name in ("a.json", "b.npz", "both.json"))
    for seed, path in enumerate((a, b)):
        cli("lattices", 3, "--size", 100, "--seed", seed, "-o", path)
    code, out, _ = cli("lattices", "--merge", a, "--merge", b, "-o", both)
    assert (code, out.startswith("200 lattices")) == (0, True)
    assert lattices.load(both) == lattices.merge(a, b)
    assert "twice" in refused("lattices", "--merge", both, "--merge", a)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("", "dimension"),
        ("1", "at least 2"),
        ("51", "limit"),
        ("3 --size 0", "at least 1"),
        ("3 --size 2.5", "whole number"),
        ("3 --size many", "--size"),
        ("3 --method best", "one of"),
        ("3 --method siegel -R 4", "radius"),
        ("3 --workers 0", "workers"),
        ("3 --plot picture.bmp", ".png"),
        ("3 --plot absent/picture.png", "folder"),
        ("3 -o absent/run.json", "folder"),
        ("3 --resume", "-o FILE"),
        ("3 --resume -o absent.json", "cannot read"),
        ("3 --resume -o kept.json", "not a whole file"),
        ("3 --merge kept.json", "only with"),
    ],
)
def test_bad_input_loses_nothing(refused, tmp_path, monkeypatch, arguments, words):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "kept.json").write_text("mine")
    output = [] if "-o" in arguments or "--resume" in arguments else ["-o", "kept.json"]
    assert words in refused("lattices", *arguments.split(), *output)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_a_file_that_holds_no_run_is_refused_with_the_cause(cli, refused, tmp_path):
    path = tmp_path / "run.json"
    summary = cli("lattices", 2, "--size", 10, "--seed", 0, "-o", path, "--json").out
    run, text = lattices.load(path), json.dumps(json.loads(path.read_text()), indent=1)
    for encoding in ("utf-8-sig", "utf-16"):
        path.write_text(text, encoding=encoding, newline="\r\n")
        assert lattices.load(path) == run
    for content, cause in [
        ("", "empty"),
        (summary, "-o FILE"),
        (text.replace('"version": 1', '"version": one'), "line 3, column 13"),
        (text.replace("lattice statistics", "sample"), "'selbergvol sample'"),
    ]:
        path.write_text(content)
        assert cause in refused("lattices", "--merge", path)


def test_a_radius_that_rounds_to_one_is_refused_for_that_reason(refused):
    assert "relative 1e-12" in refused("lattices", 3, "-R", "1 + 1e-20")


def test_an_archive_with_a_damaged_array_header_is_refused(refused, tmp_path):
    with zipfile.ZipFile(tmp_path / "run.npz", "w") as archive:
        archive.writestr("document.npy", b"\x93NUMPY\x01\x00\x0a\x00{'descr':\n")
    assert "intact .npz" in refused("lattices", "--merge", tmp_path / "run.npz")


def test_merge_takes_the_files_that_follow_it(cli, tmp_path):
    files = [tmp_path / f"{seed}.json" for seed in range(3)]
    for seed, file in enumerate(files):
        lattices.statistics(2, 100, rng=seed).save(file)
    assert cli("lattices", "--merge", *files).out.startswith("300 lattices")
