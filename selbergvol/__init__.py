"""The Haar measure on SL_N(R), and random lattices.

After P. J. Forrester, *Volumes for SL_N(R), the Selberg integral and random lattices*,
arXiv:1604.07462v1. Equation numbers throughout the package are the paper's.

Each part is loaded on first use:

- `exact`: every formula, as SymPy
- `mellin`: inverse Mellin transforms of gamma products, the method behind them
- `numeric`: their values, as doubles or to any precision
- `laws`: frozen SciPy distributions
- `sampling`, `reduction`, `counting`: Haar matrices, reduced bases, points of SL_N(Z)
- `lattices`: random lattices and their statistics
- `claims`, `plots`, `formats`: the paper's statements as checks, figures, files
- `errors`: the exceptions and warnings
"""

from importlib import import_module as _import_module
from types import ModuleType as _ModuleType

from selbergvol import _moved

__version__ = "0.3.0"

_moved.install()

__all__ = [
    "claims",
    "counting",
    "errors",
    "exact",
    "formats",
    "lattices",
    "laws",
    "mellin",
    "numeric",
    "plots",
    "reduction",
    "sampling",
]


def __getattr__(name: str) -> _ModuleType:
    if name in __all__:
        return _import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
