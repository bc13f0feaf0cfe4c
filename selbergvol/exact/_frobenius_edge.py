"""The exact series of Î_N at R**2 = N, where it has no Taylor series."""

from __future__ import annotations

import sympy as sp
from flint import fmpq, fmpq_series

from selbergvol._engine.barnes.log_sums import to_rational
from selbergvol._engine.barnes.meijer_edge import EdgeSeries
from selbergvol._engine.expressions.enclosure import enclose
from selbergvol._engine.numbers.balls import series_length
from selbergvol._family import Family
from selbergvol.exact._mellin import ball_transform


def edge_series(family: Family, u: sp.Expr, terms: int) -> sp.Expr:
    """Return the first terms of Î_N at ``R = sqrt(N) (1 + u)``, from Nørlund's series."""
    n, offset, transform = family.n, family.growth_exponent, ball_transform(family)
    series = EdgeSeries(transform.gammas.unit, enclose)
    leading, *others = series.recurrence
    coefficients = [fmpq(1)]
    for m in range(1, terms):
        earlier = zip(reversed(coefficients), others, strict=False)
        coefficients.append(-sum(c * p(m) for c, p in earlier) / leading(m))
    with series_length(terms + 1):
        growth = fmpq_series([1, 1]).log()
        w = 1 - (-2 * n * growth).exp()
        ratio = fmpq_series(w.coeffs()[1:], prec=terms) / (2 * n)
        total = (ratio.log() * (series.psi - 1) + offset * growth).exp()
        total *= fmpq_series(coefficients, prec=terms)(w)
    power = to_rational(series.psi - 1)
    scale = (
        transform.gammas.unit_constant / transform.scale * sp.sqrt(n) ** offset * (2 * n) ** power
    )
    scale /= sp.gamma(power + 1)
    return sp.Add(
        *(scale * to_rational(c) * u ** (power + i) for i, c in enumerate(total.coeffs()))
    )
