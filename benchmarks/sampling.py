"""Haar matrices beside SciPy's rotations, and the exact sampler beside Metropolis.

Run ``python benchmarks/sampling.py``; ``--quick`` only shows that the script works.
"""

import argparse
import warnings
from functools import partial

import numpy as np
from scipy.stats import special_ortho_group, unitary_group
from timing import best_time, compare, duration

from selbergvol import sampling
from selbergvol.errors import MixingWarning

# For each field: the rotations, their name, and the target for the ratio
PEERS = {
    "R": (special_ortho_group, "special_ortho_group", 1),
    "C": (unitary_group, "unitary_group", 2),
}
# N, exact draws, Metropolis samples kept from each of four chains, moves for each sample
CHAIN_JOBS = ((3, 1_000_000, 250_000, 10), (10, 200_000, 50_000, 100), (30, 40_000, 20_000, 1000))


def whole_matrices(scale: float) -> None:
    """Time SL_3 matrices against rotations alone."""
    print("| job | ours | peer | theirs | ratio | |\n|---|---|---|---|---|---|")
    for letter, radius, norm, full_size in (
        ("R", 4, "operator", 10_000),
        ("R", 4, "operator", 1_000_000),
        ("R", 100, "operator", 1_000_000),
        ("R", 1.5, "operator", 1_000_000),
        ("R", 4, "frobenius", 1_000_000),
        ("C", 4, "operator", 1_000_000),
        ("C", 4, "frobenius", 1_000_000),
    ):
        group, name, target = PEERS[letter]
        size, rng = max(round(full_size * scale), 10), np.random.default_rng(0)

        def ours(arguments=(3, radius, size, norm), letter=letter, rng=rng):
            return sampling.matrices(*arguments, field=letter, rng=rng)

        def theirs(group=group, size=size, rng=rng):
            return group.rvs(3, size=size, random_state=rng)

        ours()  # Compile, or load from the cache.
        job = f"{size} SL_3({letter}) matrices, {norm} norm, R = {radius}"
        compare(job, best_time(ours), f"{name}.rvs", best_time(theirs), target=target)


def effective_samples(scale: float) -> None:
    """Count effective samples a second at R = 4, warm-up and diagnostics included."""
    print("\n| N | exact, a second | Metropolis, a second | ratio | its time | ESS | R-hat |")
    print("|---|---|---|---|---|---|---|")
    for n, full_size, full_steps, thin in CHAIN_JOBS:
        size, steps = round(full_size * scale), round(full_steps * scale)
        sampling.singular_values(n, 4)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", MixingWarning)
            sampling.metropolis(n, 4, 10, warmup=0)
            chains = partial(sampling.metropolis, n, 4, steps, thin=thin, rng=0)
            run, elapsed = chains(), best_time(chains)
        exact = size / best_time(lambda n=n, size=size: sampling.singular_values(n, 4, size, rng=0))
        chain = run.ess / elapsed
        print(
            f"| {n} | {exact:.3g} | {chain:.3g} | {exact / chain:.3g}x | {duration(elapsed)} "
            f"| {run.ess:.0f} | {run.rhat:.3f} |",
            flush=True,
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="use a hundredth of each size")
    fraction = 0.01 if parser.parse_args().quick else 1.0
    whole_matrices(fraction)
    effective_samples(fraction)
