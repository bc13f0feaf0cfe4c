"""The six laws for N = 3 on their whole range, against exact samples."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import sympy as sp

import selbergvol
from selbergvol import numeric
from selbergvol.claims._law_routes import Row, frozen_pairs
from selbergvol.claims._model import BEYOND, NO_PLACE, Page, Scope, says
from selbergvol.claims._outcomes import Outcome, all_of, fit, ratios
from selbergvol.claims._samples import cosines, generator, haar_lattices, lengths

page = Page(BEYOND)

_SAME = says("sampled law/integrated law", 1)
_DIGITS = 8
# Every kink is among these, since each integral of a density runs from one to the next.
_LENGTHS = np.array([0, 0.1, 1, 1.2, 4 / 3, 1.5, 27 / 16, 1.73, 16 / 9, 1.85, 2, 4, 30, 1000]) ** (
    1 / 6
)
_COSINES = np.array([-0.5, -0.4, -0.3, -0.05, 0, 0.05, 0.3])


def _rows(law: Any, breaks: np.ndarray) -> list[Row]:
    """Integrate a density from the start of its support, with nodes that crowd at each break."""
    z, weights = np.polynomial.legendre.leggauss(60)
    start, end = law.support()
    breaks = breaks[(breaks >= start) & (breaks < end - 1e-9)]
    half = np.diff(breaks)[:, None] / 2
    density = law.pdf(breaks[:-1, None] + half * (1 + np.sin(np.pi / 2 * z)))
    masses = (half * density) @ (weights * np.pi / 2 * np.cos(np.pi / 2 * z))
    rows = zip(breaks[1:], law.pdf(breaks[1:]), masses.cumsum(), strict=True)
    return [row for row in rows if row[0]]  # A relative test of a quantile says nothing at 0.


def _judge(stated: sp.Expr, law: Any, sample: np.ndarray, pairs: Sequence[Any]) -> Outcome:
    return all_of(
        fit([(lambda x: float(stated) * law.cdf(x), sample)]), ratios(stated, pairs, _DIGITS)
    )


def _enter_length(k: int, ordinal: str) -> None:
    @page(f"length-{k}-3", NO_PLACE, f"the whole law of the {ordinal} minimum", _SAME, 3)
    def check(stated: sp.Expr, scope: Scope) -> Outcome:
        """Kolmogorov's test of 200000 Haar lattices, and the integral of the density."""
        law = selbergvol.laws.length(k, n=3)
        rows = _rows(law, _LENGTHS)
        # One less the integral has too few digits of a far tail.
        pairs = frozen_pairs(law, [row for row in rows if row[2] < 0.99])
        for s, density, mass in rows:
            pairs += [(numeric.length_pdf(3, k, s), density), (numeric.length_cdf(3, k, s), mass)]
            pairs += [(law.cdf(s), mass)]
        return _judge(stated, law, lengths(haar_lattices(3))[:, k - 1], pairs)


def _enter_cosine(i: int, j: int) -> None:
    @page(f"cosine-{i}{j}-3", NO_PLACE, f"the law of the cosine of vectors {i} and {j}", _SAME, 3)
    def check(stated: sp.Expr, scope: Scope) -> Outcome:
        """Kolmogorov's test of 200000 Haar lattices, and the integral of the density."""
        law, sample = (
            selbergvol.laws.cosine(n=3, pair=(i, j)),
            cosines(haar_lattices(3), i - 1, j - 1),
        )
        sample *= generator().choice([-1, 1], len(sample))
        return _judge(stated, law, sample, frozen_pairs(law, _rows(law, _COSINES)))


for _k, _ordinal in enumerate(("first", "second", "third"), 1):
    _enter_length(_k, _ordinal)
for _pair in (1, 2), (1, 3), (2, 3):
    _enter_cosine(*_pair)
