"""The package in a user's process: its forks, threads, signals, pipes and quotas."""

import os
import subprocess
import sys
import textwrap

import pytest
from flint import acb, arb
from sweeps import slow

from selbergvol._engine.numbers import long_calls
from selbergvol._engine.numbers.balls import working_precision
from selbergvol.cli._app import _COMMANDS

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs fork and signals")


def printed(script):
    command = [sys.executable, "-c", textwrap.dedent(script)]
    return subprocess.check_output(command, text=True, timeout=120).split()


def test_a_child_is_free_of_the_locks_and_precision_of_other_threads():
    script = """
        import os, signal, threading, time, flint, mpmath
        from functools import cached_property
        from selbergvol import numeric
        from selbergvol._base import compiler, threads
        from selbergvol._engine.numbers.balls import mpmath_digits, working_precision

        class Slow:
            def __init__(self, wait): self.wait = wait
            @cached_property
            def value(self): return self.wait()
        threads.Slow = Slow
        compiler._numba()
        from numba.core.compiler_lock import global_compiler_lock
        inside, forked = threading.Event(), threading.Event()

        def evaluate():
            with working_precision(999), mpmath_digits(99):
                with global_compiler_lock:
                    inside.set()
                    time.sleep(0.2)
                forked.wait()

        threading.Thread(target=lambda: Slow(evaluate).value).start()
        inside.wait()
        if not os.fork():
            signal.alarm(60)
            with global_compiler_lock:
                print(flint.ctx.prec, mpmath.mp.prec, Slow(int).value, flush=True)
            print(numeric.sl_integral(2, 2, digits=5), flush=True)
            os._exit(0)
        forked.set()
        os.wait()
    """
    assert printed(script) == ["53", "53", "0", "1.125"]


def test_threads_leave_the_precision_and_the_signal_handlers_alone():
    script = """
        import os, signal, sys, flint, mpmath
        from concurrent.futures import ThreadPoolExecutor
        signal.signal(signal.SIGHUP, signal.SIG_IGN)
        for number in (signal.SIGALRM, signal.SIGTERM):
            signal.signal(number, lambda *_: print("mine"))
        from selbergvol import claims, reduction
        from selbergvol._base.termination import termination_as_interrupt
        from selbergvol._base.threads import thread_map
        from selbergvol._engine.numbers.balls import mpmath_digits

        def verify(digits):
            return claims.verify(["2.22", "4.17"], digits=digits)[1].status

        sys.setswitchinterval(1e-5)
        print(*set(ThreadPoolExecutor(4).map(verify, range(20, 28))))
        print(mpmath.mp.prec, flint.ctx.prec)

        def digits(wanted):
            with mpmath_digits(wanted):
                return mpmath.mp.dps

        with mpmath_digits(40):  # A claim may hand work to threads.
            print(*thread_map(digits, [20, 30], 2), mpmath.mp.dps)
        reduction.short_vectors([[1 + (i == j) for i in range(10)] for j in range(10)], 1)
        with termination_as_interrupt():
            for number in (signal.SIGHUP, signal.SIGALRM, signal.SIGTERM):
                os.kill(os.getpid(), number)
    """
    assert printed(script) == ["erratum", "53", "53", "20", "30", "40", "mine", "mine"]


def test_ctrl_c_does_not_wait_for_a_thread_that_cannot_stop():
    script = """
        import os, signal, threading
        from selbergvol._base.threads import thread_map
        from selbergvol.cli import _count, main

        def stuck(is_first):
            if is_first:
                signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
            threading.Event().wait()

        signal.signal(signal.SIGINT, signal.default_int_handler)
        _count.count = lambda: thread_map(stuck, [True, False], 2)
        main()
    """
    command = [sys.executable, "-c", textwrap.dedent(script), "count"]
    done = subprocess.run(command, capture_output=True, timeout=20)
    assert (done.returncode, done.stderr) == (130, b"interrupted\n")


@pytest.mark.parametrize(
    ("arguments", "closed"),
    [(["volume", "9"], "stdout"), (["--version"], "stdout"), (["volume", "0"], "stderr")]
    + [slow([command, "--help"], "stdout") for command in _COMMANDS],
)
def test_a_closed_pipe_is_not_a_failed_check(arguments, closed):
    reader, writer = os.pipe()
    os.close(reader)
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, closed: writer}
    done = subprocess.run([sys.executable, "-um", "selbergvol", *arguments], **streams)
    os.close(writer)
    assert (done.returncode, done.stdout or done.stderr or b"") == (141, b"")


V1 = {"cpu,cpuacct/cpu.cfs_period_us": "100000", "memory/memory.limit_in_bytes": "4096"}


@pytest.mark.parametrize(
    ("groups", "files", "expected"),
    [
        ("0::/", {"cpu.max": "150000 100000", "memory.max": "max"}, "2 inf"),
        ("0::/a/b", {"a/cpu.max": "3 1", "a/b/cpu.max": "max 1", "a/b/memory.max": "9"}, "3 9"),
        ("4:cpu,cpuacct:/x\n3:memory:/x", V1 | {"cpu,cpuacct/cpu.cfs_quota_us": "50000"}, "1 4096"),
        ("4:cpu,cpuacct:/", V1 | {"cpu,cpuacct/cpu.cfs_quota_us": "-1"}, "64 inf"),
        ("nonsense", {}, "64 inf"),
    ],
)
def test_quotas_of_a_container(tmp_path, groups, files, expected):
    files = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in (files | {"proc/self/cgroup": groups}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    script = f"""
        import os, pathlib
        from selbergvol._base import container, threads
        container._ROOT = pathlib.Path({str(tmp_path)!r})
        os.sched_getaffinity = lambda process: range(64)
        print(threads.core_count(), container.memory_quota())
    """
    assert printed(script) == expected.split()


def test_ctrl_c_stops_a_special_function_and_an_integral():
    script = """
        import signal
        from sympy import Integral, Rational, exp, sin, zeta
        from sympy.abc import x
        from selbergvol import numeric
        signal.signal(signal.SIGALRM, signal.default_int_handler)
        for job in (zeta(Rational(1, 7)), 100_000), (Integral(exp(sin(x)), (x, 0, 3000)), 200):
            signal.setitimer(signal.ITIMER_REAL, 0.5)
            try:
                numeric.evaluate(job[0], digits=job[1])
            except KeyboardInterrupt:
                print("stopped")
    """
    assert printed(script) == ["stopped", "stopped"]


def test_another_process_encloses_what_this_one_would():
    with working_precision(300):
        for name, *balls in [("gamma", arb(1) / 7), ("hypgeom", acb(2, 1) / 3, [acb(5)], [acb(3)])]:
            found = long_calls._in_another_process(name, balls, {})
            assert found.contains(getattr(balls[0], name)(*balls[1:]))
            assert found.rel_accuracy_bits() > 280
        assert not long_calls._in_another_process("gamma", [arb(0)], {}).is_finite()
