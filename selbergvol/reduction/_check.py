"""Test a sample of reduced Haar bases against the exact laws."""

from __future__ import annotations

from typing import Any

import numpy as np

from selbergvol._base.arrays import Doubles
from selbergvol._base.reports import Finding, Report
from selbergvol._engine.real_options import check_alpha
from selbergvol.errors import InputError, LimitError
from selbergvol.reduction._input import read_batch
from selbergvol.reduction._predicate import is_minkowski_reduced
from selbergvol.reduction._reductions import Reduction

_FEWEST_BASES = 20
_COVOLUME_ERROR = 1e-3
_REDUCED_RTOL = 1e-6  # Loose enough for bases stored in single precision.


def check(bases: Any, *, alpha: Any = 1e-4) -> Report:
    """Test whether bases are the reduced bases of independent Haar lattices, for N = 2 or 3.

    Each basis must have covolume 1 and be Minkowski-reduced. Kolmogorov-Smirnov tests then take,
    for N = 2, both lengths and the size of the cosine, by (4.15) to (4.17) with the last
    corrected; and for N = 3, the first two lengths up to 1, where their laws are known.

    Parameters
    ----------
    bases : array_like of shape (..., N, d), or Reduction
        At least 20 bases.
    alpha : float
        At most how often a correct sample fails.

    Returns
    -------
    Report
        With ``passed``, and one of ``findings`` for each test.

    Examples
    --------
    >>> from selbergvol import reduction, sampling
    >>> matrices = sampling.matrices(2, 100, 5000, rng=0)
    >>> reduction.check(reduction.minkowski(matrices)).passed, reduction.check(matrices).passed
    (True, False)
    """
    level = check_alpha(alpha)
    values = _sample(bases.basis if isinstance(bases, Reduction) else bases)
    size = len(values)
    unreduced = float(np.mean(~is_minkowski_reduced(values, rtol=_REDUCED_RTOL)))
    with np.errstate(all="ignore"):
        heights = np.diagonal(np.linalg.qr(values.swapaxes(1, 2), mode="r"), 0, 1, 2)
        error = float(np.abs(np.abs(heights.prod(axis=1)) - 1).max())
    findings = [
        Finding("covolume", error <= _COVOLUME_ERROR, error, None, "largest distance from 1:"),
        Finding("reduced", unreduced == 0, unreduced, None, "share not Minkowski-reduced"),
    ]
    return Report(size, float(size), (*findings, *_law_findings(values, level)))


def _sample(bases: Any) -> Doubles:
    batch = read_batch(bases)
    batch.check_finite()
    if batch.rank not in (2, 3):
        raise LimitError(f"exact laws are known for N = 2 and 3, not for N = {batch.rank}")
    if len(batch.values) < _FEWEST_BASES:
        raise InputError(f"a check needs at least {_FEWEST_BASES} bases, not {len(batch.values)}")
    try:
        return np.asarray(batch.values, dtype=np.float64)
    except OverflowError:
        raise InputError("the bases have entries too large for doubles") from None


def _law_findings(values: Doubles, alpha: float) -> list[Finding]:
    from scipy import stats  # These are slow to load, and reduction itself needs none of them.

    from selbergvol import laws, numeric

    size, n, _ = values.shape
    lengths = np.hypot.reduce(values, axis=2)
    ordered = np.sort(lengths, axis=0)
    if n == 2:
        directions = values / lengths[:, :, None]
        cosines = np.sort(np.abs((directions[:, 0] * directions[:, 1]).sum(axis=1)))
        distances = {
            "length 1": _distance(laws.length(1).cdf(ordered[:, 0]), size),
            "length 2": _distance(laws.length(2).cdf(ordered[:, 1]), size),
            "cosine": _distance(2 * laws.cosine().cdf(cosines) - 1, size),
        }
    else:
        distances = {}
        for k in (1, 2):
            known = ordered[ordered[:, k - 1] <= 1, k - 1]
            levels = np.asarray(numeric.length_cdf(3, k, np.append(known, 1.0)))
            distances[f"length {k}"] = _distance(levels[:-1], size, float(levels[-1]))
    findings = []
    for name, distance in distances.items():
        pvalue = float(stats.kstwo.sf(distance, size))
        passed = pvalue >= alpha / len(distances)
        findings.append(Finding(name, passed, distance, pvalue, "Kolmogorov distance"))
    return findings


def _distance(levels: Doubles, size: int, end: float = 1.0) -> float:
    """Return the largest gap between a law, up to where it reaches `end`, and `size` draws.

    `levels` holds the law's values at the sorted draws that fall in that range.
    """
    below = np.arange(len(levels) + 1) / size
    return float(max((np.append(levels, end) - below).max(), (below[1:] - levels).max(initial=0)))
