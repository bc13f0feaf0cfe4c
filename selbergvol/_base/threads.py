"""Spread work over the cores with plain threads, which unlike Numba's own survive a fork."""

from __future__ import annotations

import math
import os
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from typing import TypeVar

from selbergvol._base.container import cpu_quota
from selbergvol._base.settings import settings_released

Task = TypeVar("Task")
Result = TypeVar("Result")

_SECONDS_TO_WIND_UP = 0.5
_SECONDS_BETWEEN_LOOKS = 0.25


def core_count() -> int:
    """Return the number of cores that this process may use."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return math.ceil(min(cores or 1, cpu_quota()))


@contextmanager
def thread_pool(workers: int) -> Iterator[ThreadPoolExecutor]:
    """Yield a pool. Ctrl-C waits only a moment for its tasks, since one may be compiling."""
    pool, patience = ThreadPoolExecutor(workers), None
    with settings_released():
        try:
            yield pool
        except KeyboardInterrupt:
            patience = _SECONDS_TO_WIND_UP
            raise
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
            deadline = patience and time.monotonic() + patience
            for thread in pool._threads:
                thread.join(deadline and deadline - time.monotonic())


def thread_map(
    function: Callable[[Task], Result], tasks: Sequence[Task], workers: int | None = None
) -> list[Result]:
    """Return ``[function(task) for task in tasks]``; an error or Ctrl-C drops the tasks not begun.

    Cut the tasks by the size of the problem alone, so that `workers` never changes a result.
    """
    workers = min(workers or core_count(), len(tasks))
    if workers <= 1:
        return [function(task) for task in tasks]
    results: dict[int, Result] = {}
    errors: dict[int, BaseException] = {}
    indices, gate, is_open = iter(range(len(tasks))), threading.Event(), False

    def work() -> None:
        gate.wait()  # Ctrl-C as a thread starts hides it from the pool, so all start first.
        while is_open and not errors and (index := next(indices, None)) is not None:
            try:
                results[index] = function(tasks[index])
            except BaseException as error:
                errors[index] = error

    with thread_pool(workers) as pool:
        try:
            futures = [pool.submit(work) for _ in range(workers)]
            is_open = True
            gate.set()
            # An endless wait misses a Ctrl-C that comes as it begins, and on Windows every one.
            while wait(futures, _SECONDS_BETWEEN_LOOKS).not_done:
                pass
        finally:
            is_open = False
            gate.set()
    if errors:
        raise errors[min(errors)]
    return [results[index] for index in range(len(tasks))]
