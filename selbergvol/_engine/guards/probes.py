"""On an untested SymPy, try each reading of the call stack once, and warn of those that fail."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from contextlib import suppress

import sympy as sp

from selbergvol._engine.guards.nodes import guard, plain

#: The versions on which CI runs the tests of habits.
TESTED = ("1.14", "1.15")

_NEAR_ONE = 1 + 2.0**-20


def _cancelling(x: sp.Symbol) -> sp.Expr:
    """Return a sum whose value at `_NEAR_ONE` is ``2**-80``, where doubles give noise."""
    return guard(sp.expand((x - 1) ** 4))


def _ramp(x: sp.Symbol) -> sp.Expr:
    return guard(sp.Piecewise((0, x <= 0), (x, x < 1), (2, True)))


def _is_near(value: sp.Expr, expected: float) -> bool:
    return abs(float(value) / expected - 1) < 1e-12


def _cache(x: sp.Symbol) -> bool:
    _, asked_second = (3 * sp.sin(total) for total in (plain(_cancelling(x)), _cancelling(x)))
    return _is_near(asked_second.subs(x, _NEAR_ONE), 3 * 2.0**-80)


def _lambdify(x: sp.Symbol) -> bool:
    return _is_near(sp.lambdify(x, _cancelling(x), "math")(_NEAR_ONE), 2.0**-80)


def _cse(x: sp.Symbol) -> bool:
    function = sp.lambdify(x, [_cancelling(x), x**4 + x**3], "math", cse=True)
    return _is_near(function(_NEAR_ONE)[0], 2.0**-80)


def _exp(x: sp.Symbol) -> bool:
    exponent = guard(x + sp.log(x))
    return sp.exp(exponent).args[0] is exponent


def _limit(x: sp.Symbol) -> bool:
    return bool(sp.limit(sp.exp(_ramp(x)), x, 1, "-") == sp.E)


def _leading_term(x: sp.Symbol) -> bool:
    return bool((sp.exp(_ramp(x)) - 1).as_leading_term(x) == x)


def _second_derivative(x: sp.Symbol) -> bool:
    return _is_near(sp.log(_cancelling(x)).diff(x, 2).subs(x, _NEAR_ONE), -(2.0**42))


_PROBES: dict[str, Callable[[sp.Symbol], bool]] = {
    "SymPy's cache": _cache,
    "lambdify": _lambdify,
    "lambdify(cse=True)": _cse,
    "exp": _exp,
    "limit": _limit,
    "as_leading_term": _leading_term,
    "a second derivative": _second_derivative,
}


def _passes(probe: Callable[[sp.Symbol], bool]) -> bool:
    with suppress(Exception):  # What a later SymPy raises cannot be foreseen.
        return probe(sp.Dummy("x"))
    return False


def check_version() -> None:
    """Warn, by name, of each operation that an untested SymPy has made unsafe."""
    if ".".join(sp.__version__.split(".")[:2]) in TESTED:
        return
    if failed := [name for name, probe in _PROBES.items() if not _passes(probe)]:
        warnings.warn(
            f"with SymPy {sp.__version__}, a formula of selbergvol.exact can give wrong digits "
            f"under: {', '.join(failed)}. Use numeric.evaluate, or install SymPy {TESTED[-1]}",
            RuntimeWarning,
            stacklevel=2,
        )
