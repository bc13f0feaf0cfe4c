"""The time of `compare` on equations with one integral or sum and one parameter."""

import statistics
import time

import sympy as sp
from timing import compare, duration

from selbergvol import claims

TARGET_SECONDS = 10
x, a = sp.symbols("x a", positive=True)
k = sp.Symbol("k", integer=True)
HALF_LINE = x, 0, sp.oo

EQUATIONS = [
    (sp.Integral(x ** (a - 1) * sp.exp(-x), HALF_LINE), sp.gamma(a)),
    (sp.Integral(x**a / (sp.exp(x) - 1), HALF_LINE), sp.gamma(a + 1) * sp.zeta(a + 1)),
    (sp.Integral(sp.log(x) / (x**2 + a**2), HALF_LINE), sp.pi * sp.log(a) / (2 * a)),
    (sp.Integral(1 / sp.cosh(a * x), HALF_LINE), sp.pi / (2 * a)),
    (sp.Integral((x**a - 1) / sp.log(x), (x, 0, 1)), sp.log(a + 1)),
    (sp.Sum(1 / (k**2 + a**2), (k, -sp.oo, sp.oo)), sp.pi * sp.coth(sp.pi * a) / a),
]


def main() -> None:
    """Set each against SymPy's unproved ``evalf`` at as many points and digits."""
    times = []
    for left, right in EQUATIONS:
        start = time.perf_counter()
        verdict = claims.compare(left, right)
        times.append(time.perf_counter() - start)
        assert verdict.status == "confirmed", verdict
        start = time.perf_counter()
        left.subs(a, sp.Rational(17, 10)).evalf(verdict.digits)
        theirs = (time.perf_counter() - start) * verdict.points
        job = f"{left}: {verdict.digits} digits, {verdict.points} points"
        compare(job, times[-1], "SymPy's evalf, from one point", theirs)
    median = statistics.median(times)
    outcome = "met" if median < TARGET_SECONDS else "MISSED"
    print(f"| median of compare | {duration(median)} | | | | target {TARGET_SECONDS} s {outcome} |")


if __name__ == "__main__":
    main()
