"""A fault of 0.1% in any public formula must make a claim fail."""

import inspect
import subprocess
import sys
from collections.abc import Callable
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np
import pytest
import sympy as sp
from sweeps import one_in

from selbergvol import claims, counting, exact, laws, numeric
from selbergvol.claims._ledger import ledger
from selbergvol.claims._verify import run_claim

# In one process, which then traces each claim once.
pytestmark = pytest.mark.xdist_group("claims")

OFF = sp.Rational(1001, 1000)
NORMS = "operator", "frobenius", "two-sided"
TOP = (4 / 3) ** 0.25


def symbol(value):
    return bool(getattr(value, "free_symbols", False))


def number(value):
    return not symbol(value)


#: The ends of the branches of each law, by N and k.
BREAKS = {
    (2, 1): (0, 1, TOP, 9),
    (2, 2): (1, TOP, 9),
    (3, 1): (0, 1),
    (3, 2): (0, 1),
    (4, 1): (0, 1),
    (None, None): (-0.5, 0, 0.5, 9),
}
#: For N=3, `numeric` and `laws` go on past the closed forms, from kink to kink.
KINKS = tuple(power ** (1 / 6) for power in (1, 4 / 3, 27 / 16, 16 / 9, 2))
WHOLE_BREAKS = BREAKS | {(3, 1): (0, *KINKS), (3, 2): (0, *KINKS, 8), (3, 3): (*KINKS, 8)}
RING_BREAKS = {"gaussian": (0, 1, TOP, 2**0.25), "eisenstein": (0, 1, TOP, 1.5**0.25)}
#: Arguments that choose between formulas, besides `norm` and whether one is a symbol.
CASES = {
    "FrobeniusIntegral": {"k": (0, 1, 2)},
    "sl_integral": {"n": (2, 3, 5, symbol)},
    "sl_volume": {"n": (number, symbol)},
    "length": {"n": (2, 3), "k": (1, 2, 3)},
    "cosine": {"n": (2, 3), "pair": ((1, 2), (1, 3), (2, 3))},
    "length_series": {"n": (2, 3, 4, 5, 12, symbol)},
    "angle": {"n": (None, 2, 3)},
    "ball_volume": {"k": (1, 2, 5)},
    "singular_value": {"k": (1, 2, 3, "any")},
    "singular_value_cdf": {"k": (2, "any"), "t": (number, symbol)},
    "singular_value_pdf": {"k": (2, "any"), "t": (number, symbol)},
}
#: The fields and the rings, the real one first, and the cases that serve for the others.
OVER = {"field": ("real", "complex", "quaternion"), "ring": ("integers", "gaussian", "eisenstein")}
OVER_CASES = {
    (laws, "length"): {"n": (2,), "k": (1,)},
    (exact, "FrobeniusIntegral"): {"k": (0, 2)},
    (exact, "sl_integral"): {"n": (number, symbol)},
    (exact, "charpoly"): {"n": (2,)},
}
#: These have a second formula, for a symbolic N.
PRODUCTS = {
    *("orthogonal_volume", "covolume", "leading_constant", "gl_leading_constant"),
    *("counting_constant", "mellin_integrand", "selberg", "selberg_laguerre"),
    "selberg_fixed_trace",
}
#: These evaluate a user's expression, and hold no formula.
NO_FORMULA = {"evaluate", "lambdify"}


class Fault(NamedTuple):
    module: object
    name: str
    where: dict
    label: str
    spoil: Callable

    def applies(self, arguments):
        return all(
            wanted(arguments[key]) if callable(wanted) else arguments[key] == wanted
            for key, wanted in self.where.items()
        )

    def __str__(self):
        values = (getattr(value, "__name__", value) for value in self.where.values())
        part = self.module.__name__.rpartition(".")[2]
        return "-".join(map(str, [part, self.name, *values, self.label]))


def scaled(value, arguments):
    if isinstance(value, dict):
        return {pole: residue * OFF for pole, residue in value.items()}
    return value * (OFF if isinstance(value, sp.Basic) else 1.001)


def on_branch(low, high):
    def spoil(value, arguments):
        s = sp.Rational(arguments["s"]) if number(arguments["s"]) else arguments["s"]
        if number(s):
            return scaled(value, arguments) if low < s < high else value
        return value * sp.Piecewise((OFF, (s > low) & (s < high)), (1, True))

    return spoil


def one_coefficient(index, factor):
    def spoil(value, arguments):
        x = arguments["x"]
        return value + (factor - 1) * value.coeff(x, index) * x**index

    return spoil


def one_field(name):
    return lambda value, arguments: value._replace(**{name: getattr(value, name) * OFF})


def one_method(method, low=-np.inf, high=np.inf):
    def spoil(law, arguments):
        right = getattr(law, method)
        setattr(law, method, lambda x: right(x) * np.where((low < x) & (x < high), 1.001, 1))
        return law

    return spoil


def spoilers(module, name, where):
    breaks = (BREAKS if module is exact else WHOLE_BREAKS).get((where.get("n"), where.get("k")), ())
    if (name == "length" and not breaks) or (name == "cosine" and where["pair"][1] > where["n"]):
        return
    if name == "charpoly":
        for index, factor in product(range(where["n"] + 1), (-1, OFF)):
            yield f"c{index}*{factor}", one_coefficient(index, factor)
    elif name == "limit_curve":
        yield from ((field, one_field(field)) for field in ("radius", "rate", "density"))
    elif name.startswith("singular_value_"):
        yield "scaled", scaled
    elif name.endswith(("_pdf", "_cdf")):
        for low, high in pairwise(breaks):
            is_past_the_support = high == 9 and where.get("k") != 2
            if name.endswith("_cdf") or not is_past_the_support:
                yield f"from{low:.2f}", on_branch(low, high)
    elif module is not laws:
        yield "scaled", scaled
    else:
        yield from ((method, one_method(method)) for method in ("pdf", "cdf"))
        if name == "length":
            pieces = RING_BREAKS.get(where["ring"], breaks[:3] if where["n"] == 2 else breaks)
            for method, ends in product(("pdf", "cdf"), pairwise(pieces)):
                yield f"{method}-from{ends[0]:.2f}", one_method(method, *ends)


def choices(module, name):
    """Return the values of each argument that selects a formula of its own."""
    function = getattr(module, name)
    parameters = inspect.signature(function).parameters
    found = dict(CASES.get(name, {})) if module is not numeric else {}
    if "norm" in parameters:
        found["norm"] = NORMS[:2] if name.startswith(("meijer_g", "average", "charpoly")) else NORMS
    if name.startswith(("singular_value", "limit_")):
        return found | {"norm": NORMS[: 1 + name.startswith("limit_")]}
    if name in ("length_pdf", "length_cdf"):
        found |= {"n": (2, 3), "k": (1, 2, 3)}
    if name == "charpoly":
        found |= {"n": (2, 3), "x": (symbol,)}
    elif module is exact and name.endswith(("_pdf", "_cdf")):
        found["s"] = (number, symbol)
    elif module is exact and name in PRODUCTS:
        found["n"] = (number, symbol)
    return found


def selections(module, name):
    """Yield each choice of formula: all of them for real matrices, and the main ones beyond."""
    options = choices(module, name)
    parameters = inspect.signature(getattr(module, name)).parameters
    tables = [options]
    for key in sorted(OVER.keys() & parameters.keys()):
        default, *others = OVER[key]
        beyond = options | OVER_CASES.get((module, name), {}) | {key: others}
        tables = [
            options | {key: (default,)},
            beyond | ({"norm": options["norm"][:2]} if "norm" in options else {}),
        ]
    for table in tables:
        yield from (dict(zip(table, values, strict=True)) for values in product(*table.values()))


def faults():
    for name in ("sl_integral", "sl_volume"):
        yield Fault(exact, name, {"piecewise": True}, "piecewise", scaled)
    yield Fault(exact, "length_series", {"terms": 3}, "whole", scaled)
    for module, name in product((exact, numeric), ("length_pdf", "length_cdf")):
        where = {"n": 4, "k": 1}
        for s in ({"s": number}, {"s": symbol}) if module is exact else ({},):
            yield from (Fault(module, name, where | s, *x) for x in spoilers(module, name, where))
    for module in (exact, laws, numeric):
        for name in sorted(set(module.__all__) - NO_FORMULA):
            for where in selections(module, name):
                is_product = name in PRODUCTS and where.get("n") is symbol
                if not (is_product and where.get("norm") == "two-sided"):
                    yield from (
                        Fault(module, name, where, *s) for s in spoilers(module, name, where)
                    )


def claims_that_reach(fault, traced):
    return [
        trace
        for trace in map(traced, ledger())
        if trace.result.status != "failed"
        and any(call[:2] == fault[:2] and fault.applies(call[2]) for call in trace.calls)
    ]


def test_a_claim_reaches_every_formula(traced):
    assert [str(fault) for fault in faults() if not claims_that_reach(fault, traced)] == []


@pytest.mark.parametrize("fault", one_in(15, faults()), ids=str)
def test_a_fault_in_a_formula_fails_a_claim(fault, traced, intercept, monkeypatch):
    callers = claims_that_reach(fault, traced)

    def spoil(value, arguments):
        return fault.spoil(value, arguments) if fault.applies(arguments) else value

    intercept(monkeypatch, fault.module, fault.name, spoil)
    results = (run_claim(ledger()[t.result.id]) for t in sorted(callers, key=lambda t: t.seconds))
    assert any(
        result.status == "failed"
        and "raised" not in f"{result.discrepancy} {result.corrected_discrepancy}"
        for result in results
    )


def test_what_one_run_has_kept_does_not_hide_a_fault_from_the_next(monkeypatch):
    assert claims.verify("counts", max_n=2)[0].status == "confirmed"
    right = counting.count
    monkeypatch.setattr(counting, "count", lambda *arguments: right(*arguments) + 1)
    assert claims.verify("counts", max_n=2)[0].status == "failed"


@pytest.mark.slow
def test_no_statement_is_built_by_the_package():
    program = """
from selbergvol import exact, laws, numeric
for module in (exact, laws, numeric):
    vars(module).update(dict.fromkeys(module.__all__))
from selbergvol import claims
assert claims.verify("2.22")[0].status == "failed"
assert claims.verify("2.1", max_n=1)[0].status == "proved"
"""
    subprocess.run([sys.executable, "-c", program], check=True)
