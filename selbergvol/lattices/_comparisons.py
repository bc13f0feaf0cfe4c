"""Test the histograms and means of sampled lattices against the laws known in their dimension."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np

from selbergvol.exact._door import siegel_mean
from selbergvol.lattices._quantity import Quantity
from selbergvol.lattices._siegel import siegel_acceptance
from selbergvol.lattices._state import State
from selbergvol.lattices._vectors import COUNTED_VOLUME
from selbergvol.laws._door import KnownLaw, fit_gaps, fit_scores, known_laws

# With fewer lattices a z is too far from normal for its small p-values to mean much.
_FEWEST_FOR_NORMAL_LAW = 1000
_FALSE_ALARM_RATE = 1e-4


@dataclass(frozen=True)
class Comparison:
    """A run set against one law.

    Attributes
    ----------
    quantity : str
        The name of a quantity, or "acceptance".
    law : str
    exact : bool
        Whether the law holds for Haar lattices of this dimension. Otherwise `kind` says whether
        it is a limit as N grows, or approximate.
    distance : float or None
        For a distribution: the Kolmogorov distance, taken over the edges of the bins.
    observed, expected, z : float or None
        For a mean or a rate: its two values, and their difference in standard errors.
    pvalue : float or None
        The chance of so large a distance or ``|z|`` if the law held. None where it would mislead:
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
    _approximate: bool = field(default=False, repr=False, kw_only=True)

    @property
    def kind(self) -> str:
        """One of "exact", "limit" and "approximate"."""
        return "exact" if self.exact else "approximate" if self._approximate else "limit"


def _against_law(quantity: Quantity, law: KnownLaw, size: int) -> Comparison:
    within = quantity.edges <= law.end
    fit = fit_gaps(np.abs(quantity.cdf[within] - law.cdf(quantity.edges[within])), size)
    pvalue = None if quantity.count > size else fit.pvalue
    exact, rough = law.kind == "exact", law.kind == "approximate"
    return Comparison(quantity.name, law.name, exact, pvalue, fit.distance, _approximate=rough)


def _against_mean(
    name: str, law: str, observed: float, expected: float, error: float, size: int
) -> Comparison:
    gap = observed - expected
    z: float | None
    if 0 < error < math.inf:
        z = gap / error
    else:  # A constant is an accident in a small sample, and a failure in a large one.
        z = math.copysign(math.inf, gap) if size >= _FEWEST_FOR_NORMAL_LAW else None
    pvalue = None if z is None or size < _FEWEST_FOR_NORMAL_LAW else fit_scores([z]).pvalue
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
    pairs, mean = quantities["primitive_pairs"], float(siegel_mean(n, COUNTED_VOLUME))
    # For N >= 3 the count has a heavy tail, and by Rogers' formula a variance equal to its mean.
    # A sample with too little of the tail needs that variance, and one with too much its own.
    error = max(pairs.standard_error, math.sqrt(mean / size) if n > 2 else 0)
    found.append(_against_mean(pairs.name, "Siegel's mean", pairs.mean, mean, error, size))
    if proposals:
        rate = siegel_acceptance(n)
        error = rate * math.sqrt((1 - rate) / size)  # Proposals until a success are geometric.
        found.append(_against_mean("acceptance", "covolume", size / proposals, rate, error, size))
    return tuple(found)


def none_rejected(comparisons: Iterable[Comparison]) -> bool:
    """Return whether every exact law that could be tested has passed."""
    pvalues = [each.pvalue for each in comparisons if each.exact and each.pvalue is not None]
    return all(pvalue >= _FALSE_ALARM_RATE / len(pvalues) for pvalue in pvalues)
