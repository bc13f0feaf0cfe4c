"""Time `read_basis` and ``selbergvol reduce`` on large tables, against `numpy.loadtxt`.

Each job runs in a process of its own. Time is CPU time and memory is the peak resident size, both
less what the same job takes on a table that is just large enough to load the compiled kernels.
"""

import argparse
import os
import sys
import tempfile
from pathlib import Path

from timing import compare

SMALL = 2000
WRITE = """
import sys, numpy as np
from selbergvol.formats import write_basis
path, size, kind = sys.argv[1], int(sys.argv[2]), sys.argv[3]
random = np.random.default_rng(0)
if kind == "doubles":
    bases = random.normal(size=(size, 3, 3))
else:
    bases = random.integers(-300, 300, size=(size, 3, 3)) + 1000 * np.eye(3, dtype=int)
write_basis(bases, path)
"""
LOADTXT = "import sys, numpy; numpy.loadtxt(sys.argv[1], delimiter=',')"
READ = "import sys; from selbergvol.formats import read_basis; read_basis(sys.argv[1])"


def run(*arguments):
    """Return the CPU time and the peak memory in bytes of Python with these arguments."""
    quiet = [(os.POSIX_SPAWN_OPEN, stream, os.devnull, os.O_WRONLY, 0) for stream in (1, 2)]
    command = [sys.executable, *map(str, arguments)]
    child = os.posix_spawn(sys.executable, command, os.environ, file_actions=quiet)
    _, status, usage = os.wait4(child, 0)
    if status:
        sys.exit(f"this failed: {command}")
    unit = 1 if sys.platform == "darwin" else 1024
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss * unit


def cost(before, after, small, large):
    """Return the time and memory that the large file adds to the small one's."""
    run(*before, small, *after)  # Fill the cache of compiled kernels.
    idle, busy = (run(*before, path, *after) for path in (small, large))
    return busy[0] - idle[0], busy[1] - idle[1]


def table(kind, size, folder):
    """Print the rows for a CSV of 3 by 3 bases of this kind."""
    small, large = folder / "small.csv", folder / "large.csv"
    run("-c", WRITE, small, SMALL, kind)
    run("-c", WRITE, large, size + SMALL, kind)
    peer, _ = cost(["-c", LOADTXT], [], small, large)
    command = ["-m", "selbergvol", "reduce"]
    jobs = {
        "read_basis": (["-c", READ], []),
        "reduce -o .npy": (command, ["-o", folder / "out.npy"]),
        "reduce -o .csv": (command, ["-o", folder / "out.csv"]),
        "reduce, the report": (command, []),
        "reduce --json": (command, ["--json"]),
    }
    for name, (before, after) in jobs.items():
        seconds, memory = cost(before, after, small, large)
        job = f"{name}, {size} bases of {kind}, {memory / (72 * size):.1f}x the array's memory"
        compare(job, seconds, "numpy.loadtxt", peer, 0.333)


def main():
    """Print the table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--size", type=int, default=10**6, help="the number of bases")
    size = parser.parse_args().size
    with tempfile.TemporaryDirectory() as folder:
        for kind in ("doubles", "integers"):
            table(kind, size, Path(folder))


if __name__ == "__main__":
    main()
