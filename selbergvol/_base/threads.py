"""Spread work over the cores with plain threads, which unlike Numba's own survive a fork."""

from __future__ import annotations

import os
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor
from typing import TypeVar

Task = TypeVar("Task")
Result = TypeVar("Result")


def core_count() -> int:
    """Return the number of cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def thread_map(
    function: Callable[[Task], Result], tasks: Sequence[Task], workers: int | None = None
) -> list[Result]:
    """Return ``[function(task) for task in tasks]``; an error or Ctrl-C drops the tasks not begun.

    Cut the tasks by the size of the problem alone, so that `workers` never changes a result.
    """
    workers = min(workers or core_count(), len(tasks))
    if workers <= 1:
        return [function(task) for task in tasks]
    pool, gate, submitted = ThreadPoolExecutor(workers), threading.Event(), False

    # Ctrl-C while a thread starts hides it from the pool, so no task begins before all are in.
    def gated(task: Task) -> Result:
        gate.wait()
        if not submitted:
            raise CancelledError
        return function(task)

    try:
        results = pool.map(gated, tasks)
        submitted = True
        gate.set()
        return list(results)
    finally:
        gate.set()
        pool.shutdown(cancel_futures=True)
