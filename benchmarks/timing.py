"""Timing and reporting for the benchmark scripts."""

import time
from collections.abc import Callable


def best_time(job: Callable[[], object], *, repeats: int = 5, budget: float = 5.0) -> float:
    """Return the least wall time of `repeats` runs, or of as many as start in `budget` seconds."""
    times: list[float] = []
    while len(times) < repeats and sum(times) < budget:
        start = time.perf_counter()
        job()
        times.append(time.perf_counter() - start)
    return min(times)


def duration(seconds: float) -> str:
    """Return a time with three digits and a fitting unit."""
    for unit, scale in (("s", 1.0), ("ms", 1e-3), ("us", 1e-6)):
        if seconds >= scale:
            return f"{seconds / scale:.3g} {unit}"
    return f"{seconds / 1e-9:.3g} ns"


def compare(job: str, ours: float, peer: str, theirs: float, target: float | None = None) -> None:
    """Print a row: both times, the peer's over ours, and whether that ratio reaches `target`."""
    ratio = theirs / ours
    verdict = (
        "" if target is None else f"target {target:g}x {'met' if ratio >= target else 'MISSED'}"
    )
    cells = (job, duration(ours), peer, duration(theirs), f"{ratio:.4g}x", verdict)
    print("| " + " | ".join(cells) + " |", flush=True)
