"""How the time of an exact count grows with R and N, the reach targets, and the speed of samples.

Run ``python benchmarks/counting.py``, or add ``--quick`` for tiny sizes. Peak memory needs Unix.
"""

import itertools
import math
import multiprocessing
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
from timing import best_time, compare, duration

from selbergvol import counting

NORMS = ("operator", "frobenius", "two-sided")
TARGET_SECONDS, TARGET_MEGABYTES = 60, 1000

# Values of R^2, by N and in the order of NORMS.
GROWTH = {
    2: [(10**7, 10**8, 10**9)] * 3,
    3: [(100, 225, 400), (225, 400, 900), (225, 400, 900)],
    4: [(9, 16, 25), (25, 36, 64), (16, 25, 36)],
    5: [(5, 6, 8), (16, 20, 25), (8, 10, 12)],
    6: [(4, 5), (14, 16), (5, 6)],
    7: [(3, 4), (13, 15), (4, 5)],
    8: [(3,), (13, 15), (3, 4)],
}

# N, R, the norm, the number of draws, and the target in draws a second.
SAMPLES = [
    (2, "100", "operator", 200_000, 10**5),
    (3, "100", "operator", 30_000, 10**4),
    (3, "1e30", "operator", 5000, 100),
    (3, "100", "max", 30_000, None),
    (4, "1e100", "operator", 500, None),
    (5, "100", "operator", 200, None),
    (5, "1e100", "operator", 50, None),
    (5, "1e100", "frobenius", 100, None),
]


def print_row(*cells: object) -> None:
    """Print a row of a Markdown table."""
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_header(*cells: str) -> None:
    """Print the head of a Markdown table."""
    print()
    print_row(*cells)
    print_row(*["---"] * len(cells))


def measure(n: int, radius: int, norm: str, ring: str) -> tuple[int, float, float]:
    """Return a count, its time with the loading of the kernels, and the peak memory in MB."""
    start = time.perf_counter()
    number = counting.count(n, radius, norm, ring=ring)
    seconds = time.perf_counter() - start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return number, seconds, peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024)


def reach(quick: bool) -> None:
    """Run each target in a process of its own, so that the peak memory is its own."""
    print_header("N", "R", "norm", "ring", "count", "time", "peak memory", "60 s and 1 GB")
    targets = ((2, 100), (3, 4)) if quick else ((2, 10**4), (3, 30))
    jobs = [(*target, norm, "integers") for target, norm in itertools.product(targets, NORMS)]
    jobs += itertools.product([2], [10 if quick else 100], NORMS[:2], ("gaussian", "eisenstein"))
    for job in jobs:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            number, seconds, peak = pool.submit(measure, *job).result()
        verdict = "met" if seconds <= TARGET_SECONDS and peak < TARGET_MEGABYTES else "MISSED"
        print_row(*job, number, duration(seconds), f"{peak:.0f} MB", verdict)


def growth(quick: bool) -> None:
    """Print times, and the power of R that joins each to the one before."""
    print_header("N", "norm", "R^2", "time", "power of R")
    for n, by_norm in GROWTH.items():
        for norm, squares in zip(NORMS, by_norm, strict=True):
            before = None
            for square in squares[:1] if quick else squares:
                job = partial(counting.count, n, f"sqrt({square})", norm)
                seconds = best_time(job, repeats=1 if quick else 3, budget=0.5)
                power = before and 2 * math.log(seconds / before[1]) / math.log(square / before[0])
                print_row(n, norm, square, duration(seconds), f"{power:.1f}" if power else "")
                before = square, seconds


def scan_rows(square: int) -> int:
    """Count SL_3(Z) in a Frobenius ball by trying every three short rows, in NumPy."""
    side = range(-math.isqrt(square), math.isqrt(square) + 1)
    rows = np.array(list(itertools.product(side, repeat=3)))
    rows = rows[(rows**2).sum(axis=1) <= square - 2]
    lengths = (rows**2).sum(axis=1)
    pairs = lengths[:, None] + lengths
    return sum(
        int(np.count_nonzero((np.cross(row, rows) @ rows.T == 1) & (pairs <= square - length)))
        for row, length in zip(rows, lengths, strict=True)
    )


def peers(quick: bool) -> None:
    """Compare with a plain scan, and time the listing."""
    radius = 3 if quick else 6
    ours = partial(counting.count, 3, radius, "frobenius")
    if ours() != scan_rows(radius**2):
        raise SystemExit("the scan and the count disagree")
    print_header("job", "time", "peer", "its time", "ratio", "")
    theirs = best_time(partial(scan_rows, radius**2), repeats=1)
    compare(f"count, N=3, R={radius}, Frobenius", best_time(ours), "NumPy scan", theirs)

    print_header("N", "time for each matrix listed")
    size = 1000 if quick else 200_000
    for n in (2, 3, 4):
        start = time.perf_counter()
        listed = sum(1 for _ in itertools.islice(counting.matrices(n, 1000), size))
        print_row(n, duration((time.perf_counter() - start) / listed))


def samples(quick: bool) -> None:
    """Time exactly uniform draws."""
    print_header("N", "R", "norm", "draws a second", "")
    for n, radius, norm, draws, target in SAMPLES:
        size = draws // 50 if quick else draws
        rate = size / best_time(partial(counting.sample, n, radius, size, norm, rng=0), repeats=3)
        verdict = f"target {target} {'met' if rate >= target else 'MISSED'}" if target else ""
        print_row(n, radius, norm, f"{rate:.0f}", verdict)


if __name__ == "__main__":
    is_quick = "--quick" in sys.argv[1:]
    # Compile first, so that no figure includes it.
    counting.count(2, 3)
    counting.count(3, 3)
    counting.count(2, 40, ring="gaussian")
    reach(is_quick)
    growth(is_quick)
    peers(is_quick)
    samples(is_quick)
