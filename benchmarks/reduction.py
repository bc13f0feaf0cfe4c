"""Time lattice reduction against PARI, ASE and fpylll, per basis, on Haar matrices with R = 100.

Each peer gets its input converted beforehand; our time is that of the whole public call.
"""

import argparse
from functools import partial

import fpylll
import numpy as np
from ase.geometry import minkowski_reduce
from cypari import pari
from timing import best_time, compare, duration

from selbergvol import reduction, sampling

RADIUS = 100


def looped(function, inputs):
    """Return the time per input of calling `function` in a loop."""
    return best_time(lambda: [function(item) for item in inputs], budget=3) / len(inputs)


def fpylll_time(matrices):
    """Time LLL on integers scaled by 2^52, copy included: fpylll reduces in place."""
    rows = [[[int(entry * 2.0**52) for entry in row] for row in matrix] for matrix in matrices]
    integers = [fpylll.IntegerMatrix.from_matrix(matrix) for matrix in rows]
    return looped(lambda matrix: fpylll.LLL.reduction(fpylll.IntegerMatrix(matrix)), integers)


def small_dimension(n, size):
    """Print the rows for one N <= 4."""
    matrices = sampling.matrices(n, RADIUS, size, rng=0)
    few = matrices[: max(size // 500, 5)]
    reduction.minkowski(few)
    ours = best_time(partial(reduction.minkowski, matrices)) / size
    one_thread = best_time(partial(reduction.minkowski, matrices, workers=1)) / size
    single = looped(reduction.minkowski, few)

    in_columns = [pari.matrix(n, n, matrix.T.ravel().tolist()) for matrix in few]
    qflll = looped(lambda matrix: matrix.qflll(), in_columns)
    job = f"minkowski, N={n}"
    compare(f"{job}, batch", ours, "PARI qflll", qflll, 20 if n == 3 else None)
    compare(f"{job}, batch, one thread", one_thread, "PARI qflll", qflll)
    compare(f"{job}, single call", single, "PARI qflll", qflll, 1 if n == 3 else None)
    compare(f"{job}, batch", ours, "fpylll LLL", fpylll_time(few))
    if n == 3:
        ase = looped(minkowski_reduce, few[: max(len(few) // 5, 5)])
        compare(f"{job}, batch", ours, "ASE minkowski_reduce", ase, 3000)
        compare(f"{job}, single call", single, "ASE minkowski_reduce", ase)


def lll_batch(n, size):
    """Print the row for LLL on Gaussian matrices."""
    matrices = np.random.default_rng(n).normal(size=(size, n, n))
    ours = best_time(partial(reduction.lll, matrices, workers=1)) / size
    in_columns = [pari.matrix(n, n, matrix.T.ravel().tolist()) for matrix in matrices[:100]]
    qflll = looped(lambda matrix: matrix.qflll(), in_columns)
    compare(f"lll, N={n}, batch, one thread", ours, "PARI qflll", qflll, 3)


def complex_lll_batch(n, size, ring, turn):
    """Print the row for complex LLL, against PARI on the real basis of the rows b and turn * b."""
    matrices = np.random.default_rng(n).normal(size=(size, n, 2 * n)).view(complex)
    reduction.lll(matrices[:2000], ring=ring)  # Loads the kernel.
    ours = best_time(partial(reduction.lll, matrices, ring=ring, workers=1)) / size
    few = matrices[:100]
    forms = np.stack([few, turn * few], axis=2).view(float).reshape(-1, 2 * n, 2 * n)
    in_columns = [pari.matrix(2 * n, 2 * n, form.T.ravel().tolist()) for form in forms]
    qflll = looped(lambda matrix: matrix.qflll(), in_columns)
    job = f"lll, {ring}, N={n}, batch, one thread"
    compare(job, ours, f"PARI qflll, real {2 * n} by {2 * n}", qflll, 3)


def fpylll_short_vectors(rows, k):
    """Find k shortest vectors by fpylll alone, after BKZ-20."""
    n, matrix = len(rows), fpylll.LLL.reduction(fpylll.IntegerMatrix.from_matrix(rows))
    fpylll.BKZ.reduction(matrix, fpylll.BKZ.Param(block_size=min(n, 20), max_loops=n // 6))
    state = fpylll.GSO.Mat(matrix)
    state.update_gso()
    radius = sorted(row.norm() ** 2 for row in matrix)[k - 1] * 1.001
    return fpylll.Enumeration(state, nr_solutions=k).enumerate(0, n, radius, 0)


def hecke_basis(n):
    """Return a random sublattice of Z^n with an index of 10 n bits."""
    rng, index = np.random.default_rng(n), 2 ** (10 * n) + 1
    column = [index] + [int.from_bytes(rng.bytes(2 * n)) % index for _ in range(n - 1)]
    return [[column[i]] + [int(i == j) for j in range(1, n)] for i in range(n)]


def enumeration(dimensions):
    """Print the times of the exact routes, and of fpylll for the short vectors."""
    reduction.short_vectors(hecke_basis(30), 10)  # Loads the kernels.
    jobs = {
        "minkowski": reduction.minkowski,
        "successive_minima": reduction.successive_minima,
    }
    for n in dimensions:
        for name, job in jobs.items():
            if n <= 32 or name != "minkowski":
                seconds = best_time(partial(job, hecke_basis(n)), repeats=3, budget=3)
                print(f"| {name}, N={n} | {duration(seconds)} | | | | |", flush=True)
        ours = best_time(partial(reduction.short_vectors, hecke_basis(n), 10), budget=3)
        theirs = best_time(partial(fpylll_short_vectors, hecke_basis(n), min(n, 10)), budget=3)
        compare(f"short_vectors, k=10, N={n}", ours, "fpylll", theirs, 1 if n >= 40 else None)


def symmetric_lattices():
    """Return integer bases of multiples of D24+, D32+ and the Niemeier lattice of A24."""
    generators = {}
    for n in 24, 32:
        units = np.eye(n, dtype=int)
        generators[f"D{n}+"] = [*(2 * (units + units[0])), [1] * n]
    generators["Niemeier A24"] = [
        *(5 * np.diff(np.eye(25, dtype=int), axis=0)),
        [1] * 20 + [-4] * 5,
    ]
    return {name: reduction.basis_of(rows).basis for name, rows in generators.items()}


def scrambled(basis):
    """Return another basis of the same lattice, with entries of many digits."""
    rows, rng = basis.astype(object), np.random.default_rng(0)
    for _ in range(20 * len(rows)):
        i, j = rng.choice(len(rows), 2, replace=False)
        rows[i] += int(rng.integers(-2, 3)) * rows[j]
    return rows


def symmetric(name, basis):
    """Print the rows for a lattice in which very many vectors tie."""
    for label, rows in (name, basis), (f"{name}, scrambled", scrambled(basis)):
        ours = best_time(partial(reduction.successive_minima, rows))
        compare(f"successive_minima, {label}", ours, "one second", 1.0, 1)
    seconds = best_time(partial(reduction.minkowski, rows), repeats=2)
    print(f"| minkowski, {label} | {duration(seconds)} | | | | |", flush=True)


def leech_pairs():
    """Print the row for the 98,280 shortest pairs of the Leech lattice, from a reduced basis."""
    word = np.isin(np.arange(23), np.arange(1, 23) ** 2 % 23).astype(int)
    golay_words = [[*np.roll(word, shift), 1] for shift in range(23)]
    units = np.eye(24, dtype=int)
    rows = [*(2 * np.array(golay_words)), *(4 * (units + units[0])), [-3] + [1] * 23]
    basis = reduction.basis_of(rows).basis
    gram = basis @ basis.T // 8
    ours = partial(reduction.short_vectors, gram, max_length=2, gram=True)
    pari.allocatemem(2**28, silent=True)
    theirs = pari.matrix(24, 24, gram.ravel().tolist()).qfminim
    if not 2 * len(ours()) == theirs()[0] == 196560:
        raise SystemExit("the shortest vectors of the Leech lattice were miscounted")
    compare("short_vectors, Leech lattice", best_time(ours), "PARI qfminim", best_time(theirs), 1)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="tiny sizes, to see that it runs")
    quick = parser.parse_args().quick
    for dimension in (2, 3, 4):
        small_dimension(dimension, 5000 if quick else 1_000_000)
    for dimension in (6, 10, 20):
        lll_batch(dimension, 200 if quick else 10_000)
    for name, generator in (("gaussian", 1j), ("eisenstein", np.exp(2j * np.pi / 3))):
        complex_lll_batch(4, 200 if quick else 100_000, name, generator)
    enumeration((10,) if quick else (5, 10, 30, 40, 50))
    for lattice in list(symmetric_lattices().items())[: 1 if quick else None]:
        symmetric(*lattice)
    if not quick:
        leech_pairs()
