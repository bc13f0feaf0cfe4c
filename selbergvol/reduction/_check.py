"""Test a sample of reduced Haar bases against the exact laws."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from selbergvol._base.reports import Finding, Report
from selbergvol._engine.expressions.real_options import check_alpha
from selbergvol._family import Ring, checked_ring
from selbergvol.errors import InputError, LimitError
from selbergvol.reduction._complex_input import ComplexBatch, read_over
from selbergvol.reduction._predicate import is_minkowski_reduced, is_reduced_pair

_FEWEST_BASES = 20
_COVOLUME_ERROR = 1e-3
_REDUCED_RTOL = 1e-6  # Loose enough for bases stored in single precision.


def check(bases: Any, *, alpha: Any = 1e-4, ring: str | None = None) -> Report:
    """Test whether bases are the reduced bases of independent Haar lattices, for N = 2 to 4.

    Each basis must have covolume 1 and be Minkowski-reduced. Kolmogorov-Smirnov tests then take
    each length, and the size of each cosine, against its exact law (docs/guides/laws.md). For N = 4
    only the first length has one, and it is tested up to 1.

    Over a complex ring N is 2, and the conditions are those of `lagrange_gauss`. The determinant
    must have modulus 1, and the one law is that of the first length.

    Parameters
    ----------
    bases : array_like of shape (..., N, d), or Reduction
        At least 20 bases.
    alpha : float
        At most how often a correct sample fails.
    ring : {"integers", "gaussian", "eisenstein"}, optional
        By default Gaussian if an entry is complex. A reduction does not record its ring.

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
    values, over = _sample(bases, ring)
    size = len(values)
    if over.field == "complex":
        is_reduced = is_reduced_pair(values, over, _REDUCED_RTOL)
    else:
        is_reduced = np.asarray(is_minkowski_reduced(values, rtol=_REDUCED_RTOL))
    unreduced = float(np.mean(~is_reduced))
    with np.errstate(all="ignore"):
        heights = np.diagonal(np.linalg.qr(values.swapaxes(1, 2), mode="r"), 0, 1, 2)
        error = float(np.abs(np.abs(heights.prod(axis=1)) - 1).max())
    findings = [
        Finding("covolume", error <= _COVOLUME_ERROR, error, None, "largest distance from 1:"),
        Finding("reduced", unreduced == 0, unreduced, None, "share not Minkowski-reduced"),
    ]
    return Report(size, float(size), (*findings, *_law_findings(values, over, level)))


def _sample(bases: Any, ring: Any) -> tuple[NDArray[Any], Ring]:
    from selbergvol.laws._door import exact_dimensions  # SciPy's laws are slow to load.

    read = read_over(bases, False, ring)
    if isinstance(read, ComplexBatch):
        batch, over = read.parts, read.ring
    else:
        batch, over = read, checked_ring("integers")
    is_complex = over.field == "complex"
    batch.check_finite()
    if batch.rank not in (known := exact_dimensions(over.name)):
        listed = ", ".join(map(str, known))
        where = f"over {over.symbol}, " * is_complex
        raise LimitError(f"{where}exact laws are known for N = {listed}, not for N = {batch.rank}")
    if len(batch.values) < _FEWEST_BASES:
        raise InputError(f"a check needs at least {_FEWEST_BASES} bases, not {len(batch.values)}")
    try:
        values = np.ascontiguousarray(batch.values, dtype=np.float64)
    except OverflowError:
        raise InputError("the bases have entries too large for doubles") from None
    return values.view(np.complex128) if is_complex else values, over


def _law_findings(values: NDArray[Any], ring: Ring, alpha: float) -> list[Finding]:
    from selbergvol.laws._door import exact_samples, fit_sample

    rows = list(exact_samples(values, ring.name))
    return [
        fit_sample(sample, law.cdf, law.end).finding(_label(name, values), alpha / len(rows))
        for name, sample, law in rows
    ]


def _label(quantity: str, values: NDArray[Any]) -> str:
    is_the_only_cosine = quantity == "cosine_1_2" and values.shape[1] == 2
    return "cosine" if is_the_only_cosine else quantity.replace("_", " ")
