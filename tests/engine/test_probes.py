"""The probes of an untested SymPy pass on this one, and each notices its own reading fail."""

import pytest
import sympy as sp

from selbergvol._engine.guards import callers, probes


@pytest.fixture(autouse=True)
def _untested_version(monkeypatch):
    monkeypatch.setattr(sp, "__version__", "1.99.0")


def test_no_warning_where_every_reading_works():
    probes.check_version()  # The suite takes a RuntimeWarning for an error.


@pytest.mark.parametrize(
    ("reading", "named"),
    [
        ("is_cache_lookup", "SymPy's cache"),
        ("lambdify_namespace", "lambdify, lambdify(cse=True)"),
        ("splitting_step", "lambdify(cse=True), exp"),
        ("approach", "limit, as_leading_term"),
        ("keep_derivative_unfactored", "a second derivative"),
    ],
)
def test_a_reading_that_fails_is_named(monkeypatch, reading, named):
    monkeypatch.setattr(callers, reading, lambda: None)
    with pytest.warns(RuntimeWarning, match="SymPy 1.99.0") as caught:
        probes.check_version()
    assert f"under: {named}" in str(caught[0].message)
    monkeypatch.setattr(sp, "__version__", "1.15.0rc3")
    probes.check_version()
