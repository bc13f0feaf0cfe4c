"""The tabulated laws: the first call of each, and a million points against SciPy's gamma law.

Run ``python benchmarks/laws.py``; ``--quick`` takes fewer points.
"""

import sys
from functools import partial

from scipy import stats
from timing import best_time, compare

from selbergvol import laws, numeric

LAWS = {f"length({k}, n=3)": partial(laws.length, k, n=3) for k in (1, 2, 3)}
LAWS |= {
    f"cosine(n=3, pair={pair})": partial(laws.cosine, n=3, pair=pair)
    for pair in ((1, 2), (1, 3), (2, 3))
}


def against_gamma(job, function, size, points, target=1 / 5):
    """Time a function on draws from its own law, and the peer on draws from the gamma law."""
    peer = stats.gamma(2.5)
    theirs = best_time(partial(peer.cdf, peer.rvs(size, random_state=0)))
    ours = best_time(partial(function, points))
    compare(f"`{job}`, {size:.0e} points", ours, "`gamma(2.5).cdf`", theirs, target)


if __name__ == "__main__":
    size = 10**4 if "--quick" in sys.argv[1:] else 10**6
    for name, make in LAWS.items():
        first = best_time(lambda make=make: make().median(), repeats=1)
        compare(f"`{name}`, first call", first, "allowed", 5, 1)
        law = make()
        points = law.rvs(size, random_state=0)
        against_gamma(f"{name}.cdf", law.cdf, size, points)
        for k in make.args:
            against_gamma(f"length_cdf(3, {k}, s)", partial(numeric.length_cdf, 3, k), size, points)
    for n, allowed in ((6, 3), (8, 30)):
        for field in ("real", "complex", "quaternion"):
            # This rank needs every part of the transform, and the mean needs the whole table.
            name = f"singular_value({n}, {n - 1}, 2, field={field!r})"
            make = partial(laws.singular_value, n, n - 1, 2, field=field)
            first = best_time(lambda make=make: make().mean(), repeats=1)
            compare(f"`{name}`, first call", first, "allowed", allowed, 1)
            against_gamma(f"{name}.cdf", make().cdf, size, make().rvs(size, random_state=0), 0.3)
