"""Compute the chunks of a run in parallel, add up their histograms, and save checkpoints."""

from __future__ import annotations

import contextlib
import os
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future
from itertools import islice
from queue import Empty, SimpleQueue

from selbergvol._base.progress import progress_bar
from selbergvol._base.threads import core_count, thread_pool
from selbergvol.lattices._files import write_state
from selbergvol.lattices._measure import measure_chunk
from selbergvol.lattices._state import State
from selbergvol.lattices._tally import Tally
from selbergvol.reduction._door import Flag, never

_CHUNKS_PER_WORKER = 4
_ASSUMED_WORKERS = 64  # An executor does not say how many it has.
_SECONDS_BETWEEN_SAVES = 1.0
_SECONDS_BETWEEN_LOOKS = 0.25  # On Windows an endless wait is deaf to Ctrl-C.


class _Runner:
    """Holds the latest state, which is valid at whatever moment an interruption comes."""

    def __init__(self, state: State, checkpoint: str | os.PathLike[str] | None) -> None:
        self.state, self._checkpoint = state, checkpoint
        self._saved: State | None = None
        self._next_save = 0.0
        self._pending: dict[Future[Tally | None], tuple[int, int]] = {}

    def save(self) -> None:
        state, start = self.state, time.monotonic()
        if self._checkpoint is not None and state is not self._saved:
            write_state(state, self._checkpoint)
            self._saved, end = state, time.monotonic()
            # On a slow disk, saving takes no more than a twentieth of the time.
            self._next_save = end + max(_SECONDS_BETWEEN_SAVES, 20 * (end - start))

    def _keep(self, future: Future[Tally | None]) -> int:
        place, index = self._pending.pop(future)
        tally = future.result()
        if tally is None:
            return 0
        self.state = self.state.with_chunk(place, index, tally)
        return tally.size

    def gather(
        self, executor: Executor, window: int, stop: Flag | None, advance: Callable[[float], None]
    ) -> None:
        plan, streams = self.state.plan, self.state.streams
        length = plan.source.chunk_length
        chunks = ((p, i) for p, stream in enumerate(streams) for i in stream.remaining(length))
        finished: SimpleQueue[Future[Tally | None]] = SimpleQueue()
        while True:
            for place, index in islice(chunks, window - len(self._pending)):
                entropy, count = streams[place].entropy, streams[place].chunk_size(index, length)
                future = executor.submit(measure_chunk, plan, entropy, index, count, stop)
                self._pending[future] = place, index
                future.add_done_callback(finished.put)
            if not self._pending:
                return
            try:
                future = finished.get(timeout=_SECONDS_BETWEEN_LOOKS)
            except Empty:
                pass
            else:
                advance(self._keep(future))
            if time.monotonic() >= self._next_save:
                self.save()

    def wind_up(self) -> None:
        """Drop the chunks not yet finished, keep those that are, and save."""
        try:
            for future in list(self._pending):
                if not future.cancel() and future.done() and future.exception() is None:
                    self._keep(future)
        finally:
            self.save()


@contextlib.contextmanager
def _own_threads(workers: int) -> Iterator[tuple[Executor, Flag | None]]:
    stop = never()
    with thread_pool(workers) as pool:
        try:
            yield pool, stop
        finally:
            stop[0] = True  # One search in high dimension can last many seconds.


def finish(
    state: State,
    workers: int | None,
    executor: Executor | None,
    progress: bool,
    checkpoint: str | os.PathLike[str] | None,
) -> State:
    """Return a state with every chunk done."""
    runner = _Runner(state, checkpoint)
    runner.save()
    workers = workers or (core_count() if executor is None else _ASSUMED_WORKERS)
    spread = _own_threads(workers) if executor is None else contextlib.nullcontext((executor, None))
    with spread as (pool, stop), progress_bar("lattices", state.planned, progress) as advance:
        try:
            advance(state.tally.size)
            runner.gather(pool, _CHUNKS_PER_WORKER * workers, stop, advance)
        finally:
            runner.wind_up()
    return runner.state
