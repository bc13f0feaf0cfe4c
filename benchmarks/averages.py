"""Jack polynomials and averages, from cold caches, against the time that each may take."""

import sympy as sp
from sympy.utilities.iterables import ordered_partitions
from timing import best_time, compare
from volumes import uncached

from selbergvol import exact, numeric
from selbergvol.exact import power_sum

N, R, a, b, g = sp.symbols("N R a b g")


def jack_polynomials(degree: int) -> list[sp.Expr]:
    """Return every Jack polynomial of a degree, as SymPy expressions."""
    return [exact.jack(parts[::-1], "2/3") for parts in ordered_partitions(degree)]


def formula_and_value(norm: str, radius: int) -> tuple[sp.Expr, float]:
    """Return the mean of a power sum that needs every Jack polynomial of degree 12."""
    f = power_sum(12)
    return exact.average(f, 20, R, norm), numeric.average(f, 20, radius, norm, digits=30)


def main() -> None:
    """Print the table."""
    sixth = power_sum(6)
    jobs = [
        ("all Jack polynomials of degree 14", lambda: jack_polynomials(14), 0.5),
        (
            "selberg_average of p_6, four symbols",
            lambda: exact.selberg_average(sixth, N, a, b, g),
            5,
        ),
        ("formula and value of p_12, N = 20, operator", lambda: formula_and_value("op", 2), 3),
        ("formula and value of p_12, N = 20, Frobenius", lambda: formula_and_value("fro", 5), 3),
        ("value of p_6, N = 1000, operator", lambda: numeric.average(sixth, 1000, 1.5), 3),
        ("value of p_6, N = 1000, Frobenius", lambda: numeric.average(sixth, 1000, 40, "fro"), 3),
    ]
    for name, job, allowed in jobs:
        compare(name, best_time(uncached(job), repeats=3), "time allowed", allowed, target=1)


if __name__ == "__main__":
    main()
