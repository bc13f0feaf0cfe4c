"""What a reduction does to the process that it runs in."""

import signal
import subprocess
import sys
import time

import numpy as np
import pytest
from sweeps import slow

from selbergvol import reduction


def output(script, text=""):
    command = [sys.executable, "-c", script]
    return subprocess.run(command, input=text, capture_output=True, text=True, check=True).stdout


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("7 3 1.5\n9 4 1", []),
        slow("7 3\n9 4", ["-k", "3", "--minima"]),
        ("7 .3\n9 4", ["-mlll"]),
    ],
)
def test_a_small_job_loads_no_heavy_library(text, options):
    script = f"""
import atexit, sys
from selbergvol.cli import main
atexit.register(lambda: print([m for m in ("numba", "scipy", "sympy") if m in sys.modules]))
sys.argv[1:] = ["reduce", "-", *{options}]
main()
"""
    lines = output(script, text).splitlines()
    assert lines[0].startswith("1 basis of")
    assert lines[-1] == "[]"


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_a_search_leaves_the_signal_handlers_alone():
    script = """
import os, signal, sys, numpy
signal.signal(signal.SIGHUP, signal.SIG_IGN)
for number in signal.SIGALRM, signal.SIGINT:
    signal.signal(number, lambda number, frame: print(signal.Signals(number).name))
from selbergvol import reduction
reduction.short_vectors(numpy.tri(10, dtype=int), 3)
for number in signal.SIGHUP, signal.SIGALRM, signal.SIGINT:
    signal.raise_signal(number)
print("fpylll" in sys.modules)
"""
    assert output(script).split() == ["SIGALRM", "SIGINT", "False"]


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize(
    "call", [slow("search()"), "t = threading.Thread(target=search); t.start(); time.sleep(600)"]
)
def test_ctrl_c_ends_a_long_search(call):
    script = f"""
import signal, threading, time, numpy
from selbergvol import reduction
from selbergvol.reduction import _ball_points, _enumeration, _exact
signal.signal(signal.SIGINT, signal.default_int_handler)
_exact.search_blocks = lambda n: []  # With no BKZ the walk begins at once, and would take days.
basis = numpy.eye(60, dtype=object)
basis[:, 0] = [pow(3, 1000 + i * i, 2**521 - 1) for i in range(60)]
# An import in the thread, after Ctrl-C, would make Python forget the signal and exit with 1.
_enumeration.collect.choose(60)
reduction.short_vectors(basis[:22], 100)
started = _ball_points._started
_ball_points._started = lambda *args: print(flush=True) or started(*args)
def search():
    reduction.short_vectors(basis, 1000)
{call}
"""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script], **pipes) as child:
        try:
            assert child.stdout.readline()
            time.sleep(0.5)
            child.send_signal(signal.SIGINT)
            errors = child.communicate(timeout=20)[1]
        finally:
            child.kill()
    assert child.returncode == -signal.SIGINT
    assert errors.endswith(b"KeyboardInterrupt\n")


@pytest.mark.parametrize(("name", "n"), [("minkowski", 3), ("minkowski", 4), ("lll", 6)])
def test_a_basis_gets_the_same_bits_interpreted_as_in_a_compiled_batch(name, n):
    script = f"""
import sys, numpy
from selbergvol import reduction
for matrix in numpy.random.default_rng(0).normal(size=(5, {n}, {n})) ** 5:
    print(*(part.tobytes().hex() for part in reduction.{name}(matrix)))
print("numba" in sys.modules)
"""
    matrices = np.random.default_rng(0).normal(size=(3000, n, n)) ** 5
    bases, transforms = getattr(reduction, name)(matrices)
    expected = [part[i].tobytes().hex() for i in range(5) for part in (bases, transforms)]
    assert output(script).split() == [*expected, "False"]


def test_a_large_matrix_goes_to_a_process_that_ctrl_c_can_end(monkeypatch):
    from selbergvol._engine.numbers import long_calls

    rows = np.random.default_rng(0).integers(-9, 9, (12, 5)).astype(object) * 2**70 + 1
    jobs = [(reduction.basis_of, rows, False), (reduction.lll, rows[:5] @ rows[:5].T, True)]
    expected = [call(matrix, gram=gram).transform.tolist() for call, matrix, gram in jobs]
    called = set()
    remote = long_calls._in_another_process

    def watched(name, arguments, options):
        result = remote(name, arguments, options)
        called.add((name, options.get("rep")))
        return result

    monkeypatch.setattr(long_calls, "_in_another_process", watched)
    monkeypatch.setattr(long_calls, "_MOST_WORK_IN_PROCESS", 0)
    for (call, matrix, gram), transform in zip(jobs, expected, strict=True):
        monkeypatch.setattr(long_calls, "_quick_up_to", {})
        assert call(matrix, gram=gram).transform.tolist() == transform
    assert called == {("hnf", None), ("lll", None), ("fflu", None), ("lll", "gram")}
