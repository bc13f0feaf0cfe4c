import gc
import os
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

from selbergvol.cli._app import run

# gmpy2 would switch the back end of mpmath, which is loaded later; most users have the default.
os.environ.setdefault("MPMATH_NOGMPY", "1")

# Each core has a worker already, and the idle threads of OpenBLAS would spin.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

gc.set_threshold(100_000)  # SymPy makes many objects and few cycles.

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=40,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


_WITHOUT_KERNELS = {"engine", "exact", "identities", "mellin", "numeric"}


def pytest_collection_modifyitems(items):
    """Begin with tests that compile nothing, while the worker that has the claims compiles.

    On a cold cache the workers would otherwise each compile the same kernels.
    """
    items.sort(key=lambda item: item.path.parent.name not in _WITHOUT_KERNELS)


class Outcome(NamedTuple):
    code: int
    out: str
    err: str


@pytest.fixture
def cli(capsys):
    """Run the command line in this process."""

    def call(*arguments):
        code = run([str(argument) for argument in arguments])
        return Outcome(code, *capsys.readouterr())

    return call


@pytest.fixture
def refused(cli):
    """Run a command that must be refused as bad input, and return its message."""

    def call(*arguments):
        code, out, err = cli(*arguments)
        assert (code, out) == (2, "")
        assert 1 <= len(err.splitlines()) <= 2
        return err

    return call
