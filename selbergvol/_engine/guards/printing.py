"""How a guarded node is printed as Python, for ``lambdify`` and for export."""

from __future__ import annotations

from typing import Any

from selbergvol._engine.guards import callers
from selbergvol._engine.guards.floats import source_of
from selbergvol._engine.guards.nodes import Guarded

_METHODS = ("_numpycode", "_pythoncode", "_mpmathcode", "_cmathcode", "_sympycode", "_lambdacode")


def _printed(self: Guarded, printer: Any, **options: Any) -> str:
    """Print a call of our own evaluator for ``lambdify``, and the plain formula for export."""
    namespace = callers.lambdify_namespace()
    if namespace is None:
        return str(printer._print(self._plain_, **options))
    from selbergvol._engine.guards.lambdified import call_text  # NumPy is slow to load.

    return call_text(source_of(self), printer, namespace)


def install() -> None:
    """Give the nodes their printers, which stand above them since an evaluator builds nodes."""
    for method in _METHODS:
        setattr(Guarded, method, _printed)
