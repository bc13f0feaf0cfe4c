"""The ``selbergvol`` command: parse, call, print."""

from selbergvol.cli._app import main

__all__ = ["main"]
