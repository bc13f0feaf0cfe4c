"""Import optional dependencies, with an error that gives the install command."""

from __future__ import annotations

from importlib import import_module
from typing import Any

from selbergvol.errors import MissingExtraError


def require(module: str, extra: str, purpose: str) -> Any:
    """Return `module`, which the extra named `extra` installs and `purpose` needs."""
    try:
        return import_module(module)
    except ImportError as error:
        raise MissingExtraError(
            f"{purpose} needs {module.partition('.')[0]}: "
            f'in a clone of selbergvol, run pip install ".[{extra}]"'
        ) from error
