"""Speed, memory and bias of random lattices.

python benchmarks/lattices.py          throughput, and peak memory at 10^7 and 10^8 lattices
python benchmarks/lattices.py bias     the tables of bias in the manual; takes minutes
python benchmarks/lattices.py shortest the table in the docstring of laws.approximate_length

Add --tiny to any of them for a smoke test.
"""

import math
import subprocess
import sys

import numpy as np
from fpylll import BKZ, GSO, LLL, Enumeration, EnumerationError, IntegerMatrix
from timing import best_time, compare

from selbergvol import lattices
from selbergvol._base.seeds import chunk_generator, drawn_entropy
from selbergvol._engine.numbers.unit_ball import unit_ball_volume
from selbergvol.lattices import _hecke, _methods, _vectors
from selbergvol.reduction import _door

TINY = "--tiny" in sys.argv
K = 10

PEAK_MEMORY = """
import sys
from selbergvol import lattices
assert lattices.statistics(3, int(sys.argv[1]), rng=0).comparisons
# Unlike getrusage, this is not inherited from the parent.
print(next(line.split()[1] for line in open("/proc/self/status") if line.startswith("VmHWM")))
"""


def exact_lattices():
    """Time N = 3 from the first random number to the comparisons with the laws."""
    size = 10**5 if TINY else 10**7
    assert lattices.statistics(3, 1000, rng=0).comparisons
    seconds = best_time(lambda: lattices.statistics(3, size, rng=0).comparisons, budget=8)
    rate = size / seconds
    verdict = "met" if rate >= 1e6 else "MISSED"
    print(f"N=3, siegel, statistics included: {rate:.3g} lattices/s; target 1e6 {verdict}")


def hecke_limbs(n, size, seed):
    """Return the first columns of the very lattices that `statistics` draws for a seed."""
    entropy = drawn_entropy(np.random.default_rng(seed))
    length = _methods.Source(n, "hecke", None).chunk_length
    chunks = (
        _hecke.first_columns(n, min(length, size - start), chunk_generator(entropy, index))
        for index, start in enumerate(range(0, size, length))
    )
    return np.concatenate(list(chunks))


def plain_fpylll(column):
    """Return the ten shortest vectors by LLL, two tours of BKZ-14 and unpruned enumeration."""
    n = len(column)
    rows = [[entry, *(int(i == j) for j in range(1, n))] for i, entry in enumerate(column)]
    basis = LLL.reduction(IntegerMatrix.from_matrix(rows))
    BKZ.reduction(basis, BKZ.Param(block_size=14, max_loops=2, flags=BKZ.MAX_LOOPS))
    state = GSO.Mat(basis)
    state.update_gso()
    volume = 2 * (K + 1.5 * math.sqrt(K))  # The same first ball as ours.
    while True:
        bound = (volume * column[0] / unit_ball_volume(n)) ** (2 / n)
        try:
            found = Enumeration(state, nr_solutions=K).enumerate(0, n, bound, 0)
        except EnumerationError:
            found = []
        if len(found) == K:
            return [basis.multiply_left([round(c) for c in x]) for _, x in sorted(found)]
        volume *= 2


def short_vectors(n, size):
    """Time both on the same lattices, and require the same vectors."""
    limbs = hecke_limbs(n, size, 0)
    columns = [
        [sum(int(limb) << _hecke.LIMB_BITS * i for i, limb in enumerate(c[::-1])) for c in each.T]
        for each in limbs
    ]
    run = lattices.statistics(n, size, k=K, rng=0)
    ours = best_time(lambda: lattices.statistics(n, size, k=K, rng=0), repeats=3)
    found = []
    theirs = best_time(lambda: found.append(list(map(plain_fpylll, columns))), repeats=2)

    expected, scale, stop = np.array(found[0]), _hecke.unit_scale(n), _door.never()
    bases = _hecke.integer_bases(limbs) * scale
    _door.block_reduce(bases, _door.search_blocks(n), stop)
    vectors = np.rint(_vectors.shortest_vectors(bases, K, stop)[0] / scale)
    assert ((vectors == expected).all(axis=2) | (vectors == -expected).all(axis=2)).all()
    volumes = unit_ball_volume(n) * np.linalg.norm(expected * scale, axis=2) ** n
    assert np.allclose(volumes.mean(axis=0), [run[f"volume_{j + 1}"].mean for j in range(K)])
    job = f"N={n}, ten shortest vectors, per lattice ({size}, same vectors)"
    compare(job, ours / size, "fpylll, one process", theirs / size, target=3)


def peak_memory():
    """Measure the peak resident memory of a fresh process, on Linux."""
    for size in (10**4, 10**5) if TINY else (10**7, 10**8):
        command = [sys.executable, "-c", PEAK_MEMORY, str(size)]
        kibibytes = int(subprocess.run(command, capture_output=True, check=True).stdout)
        print(f"N=3, {size:.0e} lattices: peak memory {kibibytes / 1024:.0f} MiB", flush=True)


def bias_row(run, distance):
    """Print a run's distance from Haar, and the ratio in Siegel's mean value theorem."""
    mean = next(each for each in run.comparisons if each.quantity == "primitive_pairs")
    ratio, error = mean.observed / mean.expected, run[mean.quantity].standard_error / mean.expected
    method = run.method if run.R is None else f"ball, R = {run.R:g}"
    shown = "" if distance is None else f"{distance:.5f}"
    print(
        f"| {run.n} | {method} | {run.size:,} | {shown} | {ratio:.4f} ± {error:.4f} |", flush=True
    )


def bias():
    """Set each method against the exact law of the shortest length, or against exact lattices."""
    shrink = 1000 if TINY else 1
    methods = [{"method": "siegel"}, {"method": "hecke"}, {"R": 100}, {"R": 10}, {"R": 4}]
    seeds = iter(range(100))
    for n in (2, 3):
        for method in methods:
            run = lattices.statistics(n, 10**7 // shrink, rng=next(seeds), **method)
            bias_row(run, run.comparisons[0].distance)
    for n, size in ((5, 10**6), (8, 10**5)):
        exact = lattices.statistics(n, size // shrink, rng=next(seeds))
        bias_row(exact, None)
        for method in ({"method": "hecke"}, {"R": 10}, {"R": 4}, {"R": 2}):
            run = lattices.statistics(n, size // shrink, rng=next(seeds), **method)
            bias_row(run, np.abs(run["length_1"].cdf - exact["length_1"].cdf).max())
    for n, size in ((10, 10**6), (20, 10**5), (30, 10**4), (40, 8000)):
        bias_row(lattices.statistics(n, size // shrink, k=1, rng=next(seeds)), None)


def shortest():
    """Print the distances of the approximate law and the Poisson law from samples."""
    millions = {4: 4, 5: 4, 6: 4, 7: 1, 8: 2, 10: 1, 12: 1, 16: 0.5}
    for n, count in millions.items():
        size, method = int(count * (1000 if TINY else 10**6)), "siegel" if n < 8 else "hecke"
        run = lattices.statistics(n, size, method=method, k=1, rng=0)
        limit, ours = (each.distance for each in run.comparisons if each.quantity == "volume_1")
        print(f"{n:<3} {size:<10,} {ours:.4f}  {limit:.4f}  {0.87 / size**0.5:.4f}", flush=True)


if __name__ == "__main__":
    if "bias" in sys.argv:
        bias()
    elif "shortest" in sys.argv:
        shortest()
    else:
        exact_lattices()
        short_vectors(30, 10 if TINY else 288)
        short_vectors(40, 2 if TINY else 48)
        peak_memory()
