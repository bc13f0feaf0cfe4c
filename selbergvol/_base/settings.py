"""Settings that a library keeps for the whole process, such as the precision of FLINT or mpmath.

One thread at a time may change them, and every change is undone.
"""

from __future__ import annotations

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any

_lock: Any = threading.RLock()
_changes: list[tuple[object, str, Any]] = []  # What the holder of the lock has yet to put back.


@contextmanager
def setting(library: object, name: str, value: Any = None) -> Iterator[None]:
    """Set an attribute inside a block, or for None keep it, and put it back afterwards."""
    with _lock:
        depth = len(_changes)
        try:
            _changes.append((library, name, getattr(library, name)))
            if value is not None:
                setattr(library, name, value)
            yield
        finally:
            _undo(depth)


def _undo(depth: int) -> None:
    while len(_changes) > depth:
        setattr(*_changes[-1])
        _changes.pop()


@contextmanager
def settings_released() -> Iterator[None]:
    """Give up this thread's settings while it waits for threads that may need their own."""
    if not _lock._is_owned():
        yield
        return
    changes = list(_changes)
    present = [(library, name, getattr(library, name)) for library, name, _ in changes]
    _undo(0)
    holding = _lock._release_save()
    try:
        yield
    finally:
        _lock._acquire_restore(holding)
        _changes[:] = changes
        for change in present:
            setattr(*change)


def _after_fork() -> None:
    """Finish for a thread that held a lock, since the child has no such thread."""
    if not _lock._is_owned():
        _lock._at_fork_reinit()
        _undo(0)
    if sys.version_info < (3, 12):  # There each cached property has a lock.
        modules = [m for name, m in sys.modules.items() if name.startswith("selbergvol.") and m]
        for kind in {x for module in modules for x in vars(module).values() if isinstance(x, type)}:
            for member in vars(kind).values():
                if isinstance(member, cached_property):
                    vars(member)["lock"] = threading.RLock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)
