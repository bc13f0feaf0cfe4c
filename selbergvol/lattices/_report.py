"""The summary table of a run."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from selbergvol._base.text_tables import table_text

if TYPE_CHECKING:
    from selbergvol.lattices._comparisons import Comparison
    from selbergvol.lattices._quantity import Quantity
    from selbergvol.lattices._result import Statistics


def _quantity_row(quantity: Quantity) -> list[str]:
    error = quantity.standard_error
    # The mean stops at the second digit of its error.
    places = max(1 - math.floor(math.log10(error)), 0) if 0 < error < math.inf else 3
    mean, spread = f"{quantity.mean:.{places}f}", f"{error:.{places}f}"
    extremes = f"{quantity.minimum:.6g}", f"{quantity.maximum:.6g}"
    return [quantity.name, mean, spread + " *" * bool(quantity.note), *extremes]


def _comparison_row(comparison: Comparison) -> list[str]:
    if comparison.distance is None:
        finding = f"{comparison.observed:.6g} for {comparison.expected:.6g}"
        finding += "" if comparison.z is None else f", z = {comparison.z:.2f}"
    else:
        finding = f"distance {comparison.distance:.2g}"
    pvalue = "-" if comparison.pvalue is None else f"{comparison.pvalue:.2g}"
    pvalue = "<1e-300" if pvalue == "0" else pvalue
    return [comparison.quantity, comparison.law, comparison.kind, finding, pvalue]


def report(run: Statistics) -> str:
    """Return the parameters of a run, its quantities and its comparisons, as text."""
    size = f"{run.size}" if run.complete else f"{run.size} of {run.planned}"
    radius = "" if run.R is None else f", R = {run.R:.15g}"
    seeds = ", ".join("from a generator" if seed is None else str(seed) for seed in run.seeds)
    head = f"{size} lattices, N = {run.n}, method {run.method}{radius}"
    head += f", k = {run.k}" * bool(run.k) + f", seed{'s' * (len(run.seeds) > 1)} {seeds}"
    if not run.size:
        return head
    quantities = run.quantities.values()
    figures = table_text(
        [["quantity", "mean", "std. error", "minimum", "maximum"], *map(_quantity_row, quantities)]
    )
    figures += "".join(f"\n* {each.name}: {each.note}" for each in quantities if each.note)
    comparisons = table_text(
        [["quantity", "law", "kind", "finding", "p"], *map(_comparison_row, run.comparisons)]
    )
    verdict = "exact laws: " + ("passed" if run.passed else "FAILED")
    if all(each.pvalue is None for each in run.comparisons if each.exact):
        verdict = "exact laws: too few lattices to test them"
    elif run.method == "ball":
        verdict += "; a ball is biased, so with enough lattices it always fails"
    if not all(comparison.exact for comparison in run.comparisons):
        verdict += "\nlimits hold only as N grows, so a small p there is no fault"
    return "\n\n".join([head, figures, comparisons, verdict])
