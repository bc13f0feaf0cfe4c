"""Proved improper integrals and infinite sums to 30 digits, against SymPy's unproved ``evalf``."""

import statistics
import warnings

import sympy as sp
from sympy import Integral, Sum, cos, cosh, exp, log, oo, pi, sin, sqrt
from timing import best_time, compare

from selbergvol import numeric
from selbergvol.errors import UnprovedWarning

x = sp.Symbol("x")
k = sp.Symbol("k", integer=True)
DIGITS = 30

ON_HALF_LINE = [
    *(exp(-(x**2)), x / cosh(x), x**3 / (exp(x) - 1), 1 / (1 + x**4), exp(-x) * log(x)),
    *(exp(-x) / sqrt(x), log(x) ** 2 / (1 + x**2), exp(-x) * cos(x), 1 / (sqrt(x) * (1 + x))),
    *((exp(-x) - exp(-2 * x)) / x, exp(-x - 1 / x), log(1 + x**2) / x**2, sp.atan(x) / (1 + x**2)),
]
ON_UNIT_INTERVAL = [log(x) / (1 + x), 1 / sqrt(1 - x**2), log(x) * log(1 - x), x**x, sqrt(-log(x))]
INTEGRALS = [
    *(Integral(f, (x, 0, oo)) for f in ON_HALF_LINE),
    *(Integral(f, (x, 0, 1)) for f in ON_UNIT_INTERVAL),
    Integral(log(sin(x)), (x, 0, pi)),
    Integral(sqrt(sp.tan(x)), (x, 0, pi / 2)),
]
SUMS = [
    Sum(term, (k, 2, oo))
    for term in (1 / (k**2 + 1), 1 / (k * 2**k), exp(-(k**2)), log(k) / k**2, sp.zeta(k) - 1)
]


def row(job: str, cases: list[sp.Expr], target: float | None = None) -> None:
    """Print the median times, and how the ratios of single cases are spread."""
    ours = [best_time(lambda e=e: numeric.evaluate(e, digits=DIGITS), repeats=3) for e in cases]
    theirs = [best_time(lambda e=e: e.evalf(DIGITS), repeats=3, budget=1) for e in cases]
    compare(job, statistics.median(ours), "SymPy's evalf", statistics.median(theirs), target)
    ratios = sorted(b / a for a, b in zip(ours, theirs, strict=True))
    print(f"  ratios: {ratios[0]:.2g} to {ratios[-1]:.3g}, median {statistics.median(ratios):.2g}")


if __name__ == "__main__":
    warnings.simplefilter("error", UnprovedWarning)
    row(f"{len(INTEGRALS)} improper integrals, median", INTEGRALS, target=1)
    row(f"{len(SUMS)} infinite sums, median", SUMS)
