"""Numba, imported on demand, with a cache on disk that is keyed on the package's whole source.

Numba's own key is the file of a kernel, which misses a change to anything that the kernel calls.
"""

from __future__ import annotations

import concurrent.futures.thread  # noqa: F401  (see `_before_fork`)
import hashlib
import os
import sys
import threading
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import FunctionType
from typing import Any


def _source_key() -> str:
    """Return a digest of the source, or "" if it cannot be read."""
    try:
        sources = [path.read_bytes() for path in sorted(Path(__file__).parents[1].rglob("*.py"))]
    except OSError:
        return ""
    if os.environ.get("SELBERGVOL_CACHE_KEY") == "kernels":  # For developers.
        sources = [source for source in sources if b"_base.jit" in source or b"numba" in source]
    return hashlib.sha256(b"\0".join(sources)).hexdigest()[:16] if sources else ""


_KEY = _source_key()
_modules: set[str] = set()
_importing = threading.RLock()
_held: list[Any] = []


def note_module(name: str) -> None:
    """Record that a module with kernels has been imported."""
    _modules.add(name)


@cache
def _may_cache(module_count: int) -> bool:
    """Return whether the modules imported so far are those of the key, and not of an upgrade."""
    return bool(_KEY) and _source_key() == _KEY


def dispatcher(function: FunctionType, **options: Any) -> Any:
    """Return `function` as Numba will compile it, cached wherever a folder can be written."""
    numba = _numba()
    function.__qualname__ += f"_{_KEY}"  # Numba names the cache's files by this.
    options.update(nogil=True, error_model="numpy")
    try:
        compiled = numba.njit(cache=_may_cache(len(_modules)), **options)(function)
    except RuntimeError:  # Neither the package's folder nor the user's cache is writable.
        return numba.njit(**options)(function)
    save = compiled._cache.save_overload

    def save_if_there_is_room(*arguments: Any) -> None:
        with suppress(OSError):
            save(*arguments)

    compiled._cache.save_overload = save_if_there_is_room
    return compiled


def is_disabled() -> bool:
    """Return whether the user has turned Numba off, as ``NUMBA_DISABLE_JIT=1`` does."""
    return bool(_numba().config.DISABLE_JIT)


def fused_multiply_add() -> Any:
    """Return the processor's ``x * y + z`` as a function that kernels can call."""
    numba = _numba()

    def typed(typing_context: Any, x: Any, y: Any, z: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return builder.fma(*arguments)

        return numba.float64(numba.float64, numba.float64, numba.float64), emit

    return numba.extending.intrinsic(typed)


@cache
def _numba() -> Any:
    with _importing:
        import numba.extending
        from numba.core import event

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, started: Any) -> None:
            compiling = started.data["dispatcher"]
            if compiling.py_func.__module__ in _modules:
                _announce()
                _drop_stale_files(compiling.stats.cache_path)

        def on_end(self, ended: Any) -> None:
            pass

    event.register("numba:compile", Listener())
    return numba


def _before_fork() -> None:
    """Wait for a thread that loads or runs Numba, which a child could not finish for it.

    That thread may need the locks that `logging` and `concurrent.futures` take before a fork. They
    are imported first, so that their turn comes after this.
    """
    _importing.acquire()
    module = sys.modules.get("numba.core.compiler_lock")
    if lock := getattr(module, "global_compiler_lock", None):
        lock.acquire()
        _held.append(lock)


def _after_fork() -> None:
    while _held:
        _held.pop().release()
    _importing.release()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_before_fork, after_in_parent=_after_fork, after_in_child=_after_fork
    )


@cache
def _announce() -> None:
    if sys.stderr is not None and sys.stderr.isatty():
        print("selbergvol: compiling for this machine, which takes some seconds", file=sys.stderr)


@cache
def _drop_stale_files(folder: str | None) -> None:
    """Delete what other versions of the source left. Each source folder has a cache of its own."""
    for path in Path(folder).glob("*.nb[ic]") if folder else ():
        if _KEY not in path.name:
            with suppress(OSError):
                path.unlink()
