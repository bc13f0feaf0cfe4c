"""Compare a stated value with an independent one: symbolically, numerically or statistically."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import mpmath as mp
import numpy as np
import sympy as sp

from selbergvol._base.arguments import shown
from selbergvol._identities._door import is_zero

#: The chance that one statistical claim fails although it is true.
LEVEL = 1e-4


class Outcome(NamedTuple):
    """Whether a statement passed, its status if so (such as "proved"), and the discrepancy."""

    passed: bool
    status: str
    discrepancy: str


def _some(items: Iterable[Any]) -> list[Any]:
    listed = list(items)
    if not listed:
        raise ValueError("nothing was compared")
    return listed


def identity(pairs: Iterable[tuple[Any, Any]]) -> Outcome:
    """Pass if SymPy reduces every difference to zero. An undecided one fails."""
    for stated, found in _some(pairs):
        if not is_zero(sp.S(stated - found)):
            sides = f"{shown(stated, 60)} against {shown(found, 60)}"
            return Outcome(False, "proved", f"not reduced to 0: {sides}")
    return Outcome(True, "proved", "exactly 0")


def all_of(*outcomes: Outcome) -> Outcome:
    """Return the first outcome that fails, or else the first of those with the weakest status."""
    strength = "evidence", "confirmed", "proved"
    failed = [outcome for outcome in outcomes if not outcome.passed]
    return failed[0] if failed else min(outcomes, key=lambda one: strength.index(one.status))


def against(stated: Any, *found: Any) -> list[tuple[Any, Any]]:
    """Return the pairs that set one stated value against several routes to it."""
    return [(stated, value) for value in found]


def _number(value: Any) -> mp.mpf:
    return mp.mpmathify(value.evalf(mp.mp.dps, maxn=10_000) if hasattr(value, "evalf") else value)


def agreement(pairs: Iterable[tuple[Any, Any]], digits: int) -> Outcome:
    """Pass if every stated number is within ``10**-digits`` of the found one, relatively."""
    numbers = [(_number(stated), _number(found)) for stated, found in _some(pairs)]
    errors = [abs(stated - found) / (abs(found) or 1) for stated, found in numbers]
    worst, (stated, found) = max(
        zip(errors, numbers, strict=True), key=lambda row: mp.inf if mp.isnan(row[0]) else row[0]
    )
    text = f"relative {mp.nstr(worst, 2)}, allowed 1e-{digits}"
    if worst < mp.mpf(10) ** -digits:
        return Outcome(True, "confirmed", text)
    return Outcome(False, "confirmed", f"{mp.nstr(stated, 7)} against {mp.nstr(found, 7)}: {text}")


def ratios(stated: Any, pairs: Iterable[tuple[Any, Any]], digits: int) -> Outcome:
    """Pass if the first number of every pair is `stated` times the second, as in `agreement`."""
    return agreement(((_number(stated) * _number(found), ours) for ours, found in pairs), digits)


def estimate(rows: Iterable[tuple[Any, float, float]]) -> Outcome:
    """Pass unless a normal test rejects a stated number; a row is (stated, mean, its error)."""
    from selbergvol.laws._door import fit_scores  # SciPy's laws are slow to load.

    scores = [(mean - float(stated)) / error for stated, mean, error in _some(rows)]
    worst, pvalue = fit_scores(scores)
    return Outcome(pvalue > LEVEL, "confirmed", f"|z| = {worst:.2f}, level {LEVEL:g}")


def sample_mean(stated: Any, values: np.ndarray) -> tuple[Any, float, float]:
    """Return a row for `estimate`, from independent values."""
    return stated, float(values.mean()), float(values.std() / len(values) ** 0.5)


def fit(rows: Iterable[tuple[Any, ...]]) -> Outcome:
    """Pass unless Kolmogorov's test rejects a row.

    A row is a cdf or a second sample, then a sample, and then the end of a cdf that has one.
    """
    from selbergvol.laws._door import fit_sample, fit_samples

    tests = [
        fit_sample(sample, law, *end) if callable(law) else fit_samples(sample, law)
        for law, sample, *end in _some(rows)
    ]
    passed = all(test.pvalue * len(tests) > LEVEL for test in tests)
    worst = min(tests, key=lambda test: test.pvalue)
    text = f"distance {worst.distance:.2g}, p = {worst.pvalue:.2g}, level {LEVEL:g}"
    return Outcome(passed, "confirmed", text)


def approach(rows: Iterable[tuple[Any, Sequence[float]]], tolerance: float) -> Outcome:
    """Pass if each sequence ends nearer its stated limit than it began, and within `tolerance`.

    The tolerance is relative, or absolute for a limit of 0.
    """
    gaps = [
        [abs(value - float(limit)) / (abs(float(limit)) or 1) for value in values]
        for limit, values in _some(rows)
    ]
    passed = all(gap[-1] < min(gap[0], tolerance) for gap in gaps)
    worst = ", ".join(f"{gap:.2g}" for gap in max(gaps, key=lambda gap: gap[-1]))
    return Outcome(passed, "evidence", f"gaps {worst}; allowed {tolerance:g}")


def holds(cases: Iterable[Any]) -> Outcome:
    """Pass if every case is true."""
    results = [bool(case) for case in _some(cases)]
    return Outcome(
        all(results), "confirmed", f"{results.count(False)} of {len(results)} cases fail"
    )
