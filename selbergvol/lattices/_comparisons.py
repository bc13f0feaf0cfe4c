"""The laws known in each dimension, and how far a run lies from them."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import special, stats

from selbergvol import laws, numeric
from selbergvol._base.arrays import Doubles
from selbergvol.lattices._quantity import Quantity
from selbergvol.lattices._siegel import siegel_acceptance
from selbergvol.lattices._state import State
from selbergvol.lattices._vectors import COUNTED_VOLUME

# With fewer lattices a z is too far from normal for its small p-values to mean much.
_FEWEST_FOR_NORMAL_LAW = 1000
_MOST_FOR_EXACT_KOLMOGOROV = 1000


class KnownLaw(NamedTuple):
    """A law of one quantity, which holds for values up to `end`."""

    name: str
    exact: bool
    cdf: Callable[[Doubles], Doubles]
    pdf: Callable[[Doubles], Doubles]
    end: float = math.inf


@dataclass(frozen=True)
class Comparison:
    """A run set against one law.

    Attributes
    ----------
    quantity : str
        The name of a quantity, or "acceptance".
    law : str
    exact : bool
        Whether the law holds for Haar lattices of this dimension, and not only as N grows.
    distance : float or None
        For a distribution: the Kolmogorov distance, taken over the edges of the bins.
    observed, expected, z : float or None
        For a mean or a rate: its two values, and their difference in standard errors.
    pvalue : float or None
        The chance of so large a distance or |z| if the law held. None where it would mislead:
        for the correlated "angles", and for a z from fewer than 1000 lattices.

    Examples
    --------
    >>> from selbergvol import lattices
    >>> first = lattices.statistics(2, 10**4, rng=0).comparisons[0]
    >>> first.quantity, first.law, first.kind, first.distance < 0.02
    ('length_1', '(4.15)', 'exact', True)
    """

    quantity: str
    law: str
    exact: bool
    pvalue: float | None
    distance: float | None = None
    z: float | None = None
    observed: float | None = None
    expected: float | None = None

    @property
    def kind(self) -> str:
        """Either "exact" or "limit"."""
        return "exact" if self.exact else "limit"


def known_laws(n: int, quantity: str) -> list[KnownLaw]:
    """Return the distributions that are known for a quantity in dimension `n`."""
    kind, _, number = quantity.partition("_")
    if n == 2 and kind in ("length", "cosine"):
        law = laws.length(int(number)) if kind == "length" else laws.cosine()
        name = {"1": "(4.15)", "2": "(4.16)", "1_2": "(4.17), corrected"}[number]
        return [KnownLaw(name, True, law.cdf, law.pdf)]
    if n == 3 and quantity in ("length_1", "length_2"):
        cdf, pdf = (partial(f, n, int(number)) for f in (numeric.length_cdf, numeric.length_pdf))
        return [KnownLaw("closed form up to 1", True, cdf, pdf, 1.0)]
    if kind == "volume":
        law = laws.ball_volume(int(number))
        return [KnownLaw("Poisson process", False, law.cdf, law.pdf)]
    if kind in ("angle", "angles"):
        both = {"half-normal": laws.angle(), "independent directions": laws.angle(n)}
        return [KnownLaw(name, False, law.cdf, law.pdf) for name, law in both.items()]
    return []


def _against_law(quantity: Quantity, law: KnownLaw, size: int) -> Comparison:
    within = quantity.edges <= law.end
    distance = float(np.abs(quantity.cdf[within] - law.cdf(quantity.edges[within])).max())
    if quantity.count > size:
        pvalue = None
    elif size <= _MOST_FOR_EXACT_KOLMOGOROV:
        pvalue = float(stats.kstwo.sf(distance, size))
    else:
        root = math.sqrt(size)
        pvalue = float(stats.kstwobign.sf(root * distance + 1 / (6 * root)))
    return Comparison(quantity.name, law.name, law.exact, pvalue, distance)


def _against_mean(
    name: str, law: str, observed: float, expected: float, error: float, size: int
) -> Comparison:
    gap = observed - expected
    z: float | None
    if 0 < error < math.inf:
        z = gap / error
    else:  # A constant is an accident in a small sample, and a failure in a large one.
        z = math.copysign(math.inf, gap) if size >= _FEWEST_FOR_NORMAL_LAW else None
    usable = z is not None and size >= _FEWEST_FOR_NORMAL_LAW
    pvalue = 2 * float(stats.norm.sf(abs(z or 0))) if usable else None
    return Comparison(name, law, True, pvalue, None, z, observed, expected)


def compare(state: State, quantities: Mapping[str, Quantity]) -> tuple[Comparison, ...]:
    """Set a run against every law that is known for its dimension."""
    n, size, proposals = state.plan.source.n, state.tally.size, state.tally.proposals
    if not size:
        return ()
    found = [
        _against_law(quantity, law, size)
        for name, quantity in quantities.items()
        for law in known_laws(n, name)
    ]
    pairs, mean = quantities["primitive_pairs"], COUNTED_VOLUME / (2 * float(special.zeta(n)))
    # For N >= 3 the count has a heavy tail, and by Rogers' formula a variance equal to its mean.
    # A sample with too little of the tail needs that variance, and one with too much its own.
    error = max(pairs.standard_error, math.sqrt(mean / size) if n > 2 else 0)
    found.append(_against_mean(pairs.name, "Siegel's mean", pairs.mean, mean, error, size))
    if proposals:
        rate = siegel_acceptance(n)
        error = rate * math.sqrt((1 - rate) / size)  # Proposals until a success are geometric.
        found.append(_against_mean("acceptance", "covolume", size / proposals, rate, error, size))
    return tuple(found)
