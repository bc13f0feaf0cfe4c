"""Meijer functions, inverse transforms and residues, against mpmath and SymPy."""

import mpmath as mp
import sympy as sp
from timing import best_time, compare
from volumes import uncached

from selbergvol import exact, mellin, numeric

s, x = sp.Symbol("s"), sp.Symbol("x", positive=True)


def meijer_function(row: list[sp.Expr], digits: int, target: float) -> None:
    """Time G^{m,0}_{0,m} at 9/2: the first call at this precision, and the best of later ones."""
    g, values = sp.meijerg([], [], row, [], sp.Rational(9, 2)), {}

    def ours() -> None:
        values["ours"] = numeric.evaluate(g, digits=digits)

    def theirs() -> None:
        with mp.workdps(digits):
            values["theirs"] = mp.meijerg([[], []], [[mp.mpf(b.p) / b.q for b in row], []], 4.5)

    job = f"G^{{{len(row)},0}}_{{0,{len(row)}}}({row}; 9/2), {digits} digits"
    first = best_time(uncached(ours), repeats=1), best_time(theirs, repeats=1)
    compare(f"{job}, first call", first[0], "mpmath.meijerg", first[1])
    later = best_time(ours, repeats=20), best_time(theirs, repeats=20)
    compare(job, later[0], "mpmath.meijerg", later[1], target)
    if not mp.almosteq(values["ours"], values["theirs"], 1e-14):
        raise AssertionError("the peer found another value")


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
    meijer_function([sp.Rational(k, 12) for k in (0, 4, 9)], 50, 0.3)
    meijer_function([sp.S.Zero] * 4, 50, 10)
    meijer_function([sp.S.Zero] * 4, 200, 200)
    formulas()
