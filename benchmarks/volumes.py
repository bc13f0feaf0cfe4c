"""Exact formulas and their values against SymPy and mpmath, and their growth with N."""

import itertools
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path

import mpmath as mp
import numpy as np
import sympy as sp
from timing import best_time, compare, duration

from selbergvol import exact, numeric

R = sp.Symbol("R", positive=True)


def uncached(job: Callable[[], object]) -> Callable[[], object]:
    """Return `job`, preceded by emptying SymPy's caches and the package's."""
    modules = [module for name, module in sys.modules.items() if name.startswith("selbergvol.")]
    caches = {f for module in modules for f in vars(module).values() if hasattr(f, "cache_clear")}

    def run() -> object:
        sp.core.cache.clear_cache()
        for cache in caches:
            cache.cache_clear()
        return job()

    return run


def j3_by_sympy() -> sp.Expr:
    """Sum the residues of (2.16)."""
    w = sp.Symbol("w")
    integrand = 2 * R ** (3 * w) / (w**2 * (w**2 - 4) * (w**2 - 1))
    return sum(sp.residue(integrand, w, pole) for pole in range(-2, 3))


def operator_g(n: int, radius: mp.mpf) -> mp.mpf:
    """Return the G-function of (2.23)."""
    upper, lower = [1 - j / 2 for j in range(n)], [-(n - 1 + j) / 2 for j in range(n)]
    return mp.meijerg([upper, []], [[], lower], radius ** (2 * n))


def zeros_by_mpmath(n: int, radius: mp.mpf) -> list[mp.mpf]:
    """Type (3.4) into mpmath, with equal parameters cancelled so that it answers rightly."""
    coefficients, normaliser = [], operator_g(n, radius)
    for k in range(n + 1):
        upper = [-j / 2 for j in range(-2, n)] + [-(n - 1 + k) / 2, -(n + k) / 2]
        lower = [-(n + 1 + j) / 2 for j in range(-2, n)] + [1 - k / 2, -(k - 1) / 2]
        for parameter in list(upper):
            if parameter in lower:
                upper.remove(parameter)
                lower.remove(parameter)
        g = mp.meijerg([upper, []], [[], lower], radius ** (2 * n))
        coefficients.append((-(radius**2)) ** (n - k) * mp.binomial(n, k) * g / normaliser)
    return sorted(mp.polyroots(coefficients[::-1], maxsteps=500, extraprec=100))


def against_peers() -> None:
    """Print the ratios that have targets."""
    peer = best_time(uncached(j3_by_sympy))
    for n, target in ((3, 100), (30, 1)):
        ours = best_time(uncached(lambda n=n: exact.sl_integral(n, R)), repeats=20)
        compare(f"exact J_{n}, uncached", ours, "sympy.residue, J_3", peer, target)

    radii = [2 + mp.mpf(k) / 7 for k in range(5)]
    fresh = (2 + k / 9973 for k in itertools.count())
    with mp.workdps(50):
        peer = best_time(lambda: [operator_g(10, r) for r in radii], repeats=1) / len(radii)
    ours = best_time(lambda: [numeric.sl_integral(10, next(fresh), digits=50) for _ in range(500)])
    compare("J_10, 50 digits, new R", ours / 500, "mpmath.meijerg", peer, 1000)

    with mp.workdps(1000):
        parameters = [[1, 0.5, 0], []], [[], [-mp.mpf(k) / 3 for k in (1, 2, 3)]]
        peer = best_time(lambda: mp.meijerg(*parameters, 27), repeats=2, budget=60)
    ours = best_time(uncached(lambda: numeric.sl_integral(3, 3, "fro", digits=1000)))
    compare("Î_3(3), 1000 digits, uncached", ours, "mpmath.meijerg", peer, 100)

    plain_sum = R**6 / 24 - R**3 / 3 + 3 * sp.log(R) / 2 + 1 / (3 * R**3) - 1 / (24 * R**6)
    grid, plain = np.linspace(1, 100, 10**6), sp.lambdify(R, plain_sum, "numpy")
    peer = best_time(lambda: plain(grid), repeats=20)
    on_grid = lambda: numeric.sl_integral(3, grid)  # noqa: E731
    compare("J_3, 10^6 doubles", best_time(on_grid, repeats=20), "plain lambdify", peer, 1 / 5)
    compare("the same, uncached", best_time(uncached(on_grid)), "plain lambdify", peer, 1 / 5)

    grid, guarded = np.linspace(1, 10, 10**5), sp.lambdify(R, exact.sl_integral(10, R))
    peer = best_time(lambda: numeric.sl_integral(10, grid), repeats=20)
    ours = best_time(lambda: guarded(grid), repeats=20)
    compare("lambdified J_10, 10^5 doubles", ours, "numeric.sl_integral", peer, 1 / 3)

    def process(*command: str) -> float:
        return best_time(
            lambda: subprocess.run(command, check=True, capture_output=True), repeats=9
        )

    ours = process(str(Path(sys.executable).with_name("selbergvol")), "volume", "3")
    peer = process(sys.executable, "-c", "import sympy")
    compare("selbergvol volume 3", ours, "import sympy", peer, 1 / 2)

    theirs = []
    with mp.workdps(30):
        peer = best_time(lambda: theirs.extend(zeros_by_mpmath(15, mp.mpf(2))), repeats=1)
        if not mp.almosteq(theirs[0], numeric.charpoly_zeros(15, 2, digits=30)[0], 1e-15):
            raise AssertionError("the peer found other zeros")
    ours = best_time(uncached(lambda: numeric.charpoly_zeros(15, 2, digits=30)))
    compare("zeros, N = 15, 30 digits, uncached", ours, "meijerg and polyroots", peer, 100)


def large_n() -> None:
    """Print the times past the closed forms, against the same peer as the closed forms."""
    peer = best_time(uncached(j3_by_sympy))
    jobs: dict[str, tuple[Callable[[], object], float]] = {
        "J_100(2), 30 digits": (lambda: numeric.sl_integral(100, 2, digits=30), 4),
        "log J_1000(1.5)": (lambda: numeric.sl_integral(1000, 1.5, log=True), 1),
        "log I_18(2, 2)": (lambda: numeric.gl_integral(18, 2, 2, log=True), 10),
        "log I_60(2, 2)": (lambda: numeric.gl_integral(60, 2, 2, log=True), 1 / 3),
    }
    times = {name: best_time(uncached(job)) for name, (job, _) in jobs.items()}
    for name, (_, target) in jobs.items():
        compare(f"{name}, uncached", times[name], "sympy.residue, J_3", peer, target)
    smaller = best_time(uncached(lambda: numeric.sl_integral(100, 1.5, log=True)))
    compare("log J_1000(1.5), uncached", times["log J_1000(1.5)"], "N = 100", smaller, 1 / 15)


def growth() -> None:
    """Print how each uncached job's time grows."""
    jobs: dict[str, tuple[Callable[[int], object], tuple[int, ...]]] = {
        "exact J_N, by N": (lambda n: exact.sl_integral(n, R), (10, 30, 60, 100)),
        "exact two-sided, by N": (lambda n: exact.sl_integral(n, R, "two-sided"), (8, 12, 16, 18)),
        "exact GL_N, by N": (lambda n: exact.gl_integral(n, R, 1), (8, 12, 16, 18)),
        "zeros at R = 2, 30 digits, by N": (
            lambda n: numeric.charpoly_zeros(n, 2, digits=30),
            (15, 30, 50, 60),
        ),
        "Î_N(N), 50 digits, by N": (
            lambda n: numeric.sl_integral(n, n, "fro", digits=50),
            (3, 10, 20, 50),
        ),
        "Î_20(4.551), its slowest radius, by digits": (
            lambda digits: numeric.sl_integral(20, "4.551", "fro", digits=digits),
            (100, 1000, 10_000),
        ),
    }
    for name, (job, sizes) in jobs.items():
        times = (best_time(uncached(lambda k=k, job=job: job(k)), budget=1) for k in sizes)
        cells = (f"{k}: {duration(seconds)}" for k, seconds in zip(sizes, times, strict=True))
        print(f"| {name} | {', '.join(cells)} |", flush=True)


if __name__ == "__main__":
    against_peers()
    large_n()
    growth()
