"""Meijer functions, inverse transforms and residues, against mpmath and SymPy."""

import mpmath as mp
import sympy as sp
from timing import best_time, compare
from volumes import uncached

from selbergvol import exact, mellin, numeric

s, x = sp.Symbol("s"), sp.Symbol("x", positive=True)


def meijer_functions() -> None:
    """Time G^{m,0}_{0,m} at 9/2. Each side keeps its caches, as it would over many points."""
    distinct = [0, sp.Rational(1, 3), sp.Rational(3, 4)]
    for row, digits, target in (([0] * 4, 50, 10), ([0] * 4, 200, 200), (distinct, 50, 0.3)):
        g, values = sp.meijerg([], [], row, [], sp.Rational(9, 2)), {}

        def ours(g: sp.Expr = g, digits: int = digits, values: dict = values) -> None:
            values["ours"] = numeric.evaluate(g, digits=digits)

        def theirs(row: list = row, digits: int = digits, values: dict = values) -> None:
            with mp.workdps(digits):
                lower = [mp.mpf(b.p) / b.q for b in map(sp.S, row)]
                values["theirs"] = mp.meijerg([[], []], [lower, []], 4.5)

        times = best_time(ours, repeats=20), best_time(theirs, repeats=20, budget=2)
        if not mp.almosteq(values["ours"], values["theirs"], 1e-14):
            raise AssertionError("the peer found another value")
        job = f"G^{{{len(row)},0}}_{{0,{len(row)}}}({row}; 9/2), {digits} digits"
        compare(job, times[0], "mpmath.meijerg", times[1], target)


def formulas() -> None:
    """Time a closed form and a residue, with every cache emptied."""
    transform = sp.sympify(str(exact.mellin_integrand(5, 1, s)))
    ours = best_time(uncached(lambda: mellin.inverse(transform, s, x)), repeats=20)
    peer = uncached(lambda: sp.inverse_mellin_transform(transform, s, x, (0, None)))
    compare("J_5 from its transform", ours, "inverse_mellin_transform", best_time(peer), 100)

    integrand = sp.gamma(s) ** 3 * x**-s
    ours = best_time(uncached(lambda: mellin.residue(integrand, s, 0)), repeats=20)
    peer = uncached(lambda: sp.residue(integrand, s, 0))
    compare("residue of gamma(s)^3 x^-s at 0", ours, "sympy.residue", best_time(peer), 10)


if __name__ == "__main__":
    meijer_functions()
    formulas()
