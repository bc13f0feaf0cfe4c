"""The summary of a run, as a table and as plain data."""

from __future__ import annotations

import math
from collections.abc import Collection
from typing import Any

from selbergvol._base.html_tables import joined, paragraphs, table_html
from selbergvol._base.seeds import seed_for_json
from selbergvol._base.text_tables import table_text
from selbergvol.lattices._comparisons import Comparison, none_rejected
from selbergvol.lattices._quantity import Quantity
from selbergvol.lattices._state import State

_OF_A_QUANTITY = "mean", "standard_error", "minimum", "maximum", "note"
_OF_A_LAW = "quantity", "law", "exact", "pvalue", "distance", "z", "observed", "expected", "kind"
_NO_FAULT = {
    "limit": "limits hold only as N grows, so a small p there is no fault",
    "approximate": "an approximate law is rejected by any large sample, so a small p is no fault",
}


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


def _heading(state: State) -> str:
    source, size, k = state.plan.source, state.tally.size, state.plan.k
    count = f"{size}" if size == state.planned else f"{size} of {state.planned}"
    radius = "" if source.R is None else f", R = {source.R:.15g}"
    seeds = ", ".join("from a generator" if seed is None else str(seed) for seed in state.seeds)
    head = f"{count} lattices, N = {source.n}, method {source.method}{radius}"
    return head + f", k = {k}" * bool(k) + f", seed{'s' * (len(state.seeds) > 1)} {seeds}"


def _verdict(method: str, comparisons: Collection[Comparison]) -> list[str]:
    verdict = "exact laws: " + ("passed" if none_rejected(comparisons) else "FAILED")
    if all(each.pvalue is None for each in comparisons if each.exact):
        verdict = "exact laws: too few lattices to test them"
    elif method == "ball":
        verdict += "; a ball is biased, so with enough lattices it always fails"
    kinds = {comparison.kind for comparison in comparisons}
    return [verdict, *(note for kind, note in _NO_FAULT.items() if kind in kinds)]


def _tables(
    state: State, quantities: Collection[Quantity], comparisons: Collection[Comparison]
) -> list[tuple[list[list[str]], list[str]]]:
    """Return the rows of each table, and the notes under it."""
    figures = [["quantity", "mean", "std. error", "minimum", "maximum"]]
    figures += map(_quantity_row, quantities)
    notes = [f"* {each.name}: {each.note}" for each in quantities if each.note]
    laws = [["quantity", "law", "kind", "finding", "p"], *map(_comparison_row, comparisons)]
    return [(figures, notes), (laws, _verdict(state.plan.source.method, comparisons))]


def summary_text(
    state: State, quantities: Collection[Quantity], comparisons: Collection[Comparison]
) -> str:
    """Return the parameters of a run, its quantities and its comparisons, as text."""
    if not state.tally.size:
        return _heading(state)
    (figures, notes), (laws, verdict) = _tables(state, quantities, comparisons)
    blocks = [_heading(state)], [table_text(figures), *notes], [table_text(laws)], verdict
    return "\n\n".join(map("\n".join, blocks))


def summary_html(
    state: State, quantities: Collection[Quantity], comparisons: Collection[Comparison]
) -> str:
    """Return the same for a notebook."""
    tables = _tables(state, quantities, comparisons) if state.tally.size else []
    blocks = (joined(table_html(rows), paragraphs(notes)) for rows, notes in tables)
    return joined(paragraphs([_heading(state)]), *blocks)


def _fields(item: object, names: tuple[str, ...]) -> dict[str, Any]:
    """Return attributes by name, with the numbers that JSON lacks as strings."""
    values = {name: getattr(item, name) for name in names}
    return {
        name: str(value) if isinstance(value, float) and not math.isfinite(value) else value
        for name, value in values.items()
    }


def summary_data(
    state: State, quantities: Collection[Quantity], comparisons: Collection[Comparison]
) -> dict[str, Any]:
    """Return the same as a dictionary that strict JSON can hold."""
    return {
        **state.plan.parameters,
        "size": state.tally.size,
        "planned": state.planned,
        "seeds": list(map(seed_for_json, state.seeds)),
        "passed": none_rejected(comparisons),
        "quantities": {each.name: _fields(each, _OF_A_QUANTITY) for each in quantities},
        "comparisons": [_fields(each, _OF_A_LAW) for each in comparisons],
    }
