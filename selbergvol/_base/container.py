"""The limits that Linux's control groups set on this process, as in a container or a batch job."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

_ROOT = Path("/")


def _folders(controller: str) -> Iterator[Path]:
    """Yield this process's groups and those above them, of which a container sees only the top."""
    with suppress(OSError, ValueError):
        for line in (_ROOT / "proc/self/cgroup").read_text().splitlines():
            _, controllers, name = line.split(":", 2)
            if not controllers or controller in controllers.split(","):
                group = Path(name.lstrip("/"))
                for mount in {controllers, controller} if controllers else {""}:
                    for folder in (group, *group.parents):
                        yield _ROOT / "sys/fs/cgroup" / mount / folder


def _limits(controller: str, *versions: tuple[str, ...]) -> Iterator[list[int]]:
    """Yield the numbers in the files of each version. No limit is written as "max" or as -1."""
    for folder in _folders(controller):
        for names in versions:
            with suppress(OSError, ValueError):
                words = [word for name in names for word in (folder / name).read_text().split()]
                if min(numbers := list(map(int, words))) > 0:
                    yield numbers


@cache
def cpu_quota() -> float:
    """Return how many cores' worth of time the process may use, or infinity."""
    limits = _limits("cpu", ("cpu.max",), ("cpu.cfs_quota_us", "cpu.cfs_period_us"))
    return min((numbers[0] / numbers[-1] for numbers in limits), default=math.inf)


@cache
def memory_quota() -> float:
    """Return how many bytes the process may use, or infinity."""
    limits = _limits("memory", ("memory.max",), ("memory.limit_in_bytes",))
    return min((numbers[0] for numbers in limits), default=math.inf)
