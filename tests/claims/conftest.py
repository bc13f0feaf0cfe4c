import inspect
import time
from functools import cache
from typing import NamedTuple

import pytest

from selbergvol import exact, laws, numeric
from selbergvol.claims import Result
from selbergvol.claims._ledger import ledger
from selbergvol.claims._verify import run_claim


class Trace(NamedTuple):
    result: Result
    seconds: float
    calls: list  # (module, name, arguments by name)


def named_arguments(function, args, kwargs):
    if isinstance(function, type):  # A SymPy function takes its arguments by position.
        return {"field": "real", **dict(zip(("n", "R", "k"), (*args, 0), strict=False)), **kwargs}
    bound = inspect.signature(function).bind(*args, **kwargs)
    bound.apply_defaults()
    return bound.arguments


def intercept(patch, module, name, handle):
    """Pass what a public function returns, with its arguments, through `handle`."""
    function = getattr(module, name)

    def replacement(*args, **kwargs):
        return handle(function(*args, **kwargs), named_arguments(function, args, kwargs))

    patch.setattr(module, name, replacement)


@pytest.fixture(scope="session", name="intercept")
def intercept_fixture():
    return intercept


@pytest.fixture(scope="session")
def traced():
    """Run a claim, once for all tests, and note its calls of the package."""

    @cache
    def run(identifier):
        calls = []
        with pytest.MonkeyPatch.context() as patch:
            for module in (exact, laws, numeric):
                for name in module.__all__:

                    def note(value, arguments, module=module, name=name):
                        calls.append((module, name, arguments))
                        return value

                    intercept(patch, module, name, note)
            start = time.process_time()
            result = run_claim(ledger()[identifier])
        return Trace(result, time.process_time() - start, calls)

    return run
