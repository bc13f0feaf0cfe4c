"""The processor time of one search: its limit, and a progress bar once it is long."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from time import thread_time

from selbergvol._base.progress import progress_bar
from selbergvol.errors import AccuracyError

_SECONDS_OF_SILENCE = 3.0


class Clock:
    """Time since it was made. With `is_slow` the bar shows at once, since one value may be long."""

    def __init__(self, limit: float, is_slow: bool = False) -> None:
        self._started, self._limit, self._is_slow = thread_time(), limit, is_slow
        self._bars: ExitStack | None = None
        self._advance: Callable[[float], None] | None = None
        self._drawn = 0.0
        #: The time that does not count against the optional points.
        self.on_needed_points = 0.0

    @property
    def spent(self) -> float:
        """The seconds so far."""
        return thread_time() - self._started

    @contextmanager
    def shown(self) -> Iterator[None]:
        """Let `check` draw a bar on a terminal, and remove it at the end."""
        with ExitStack() as bars:
            self._bars = bars if sys.stderr is not None and sys.stderr.isatty() else None
            yield

    def check(self) -> None:
        """Raise if time has run out, and otherwise move the bar."""
        if (spent := self.spent) > self._limit:
            raise AccuracyError(
                f"cannot decide within {self._limit:.0f} s; try fewer digits or a smaller domain"
            )
        if self._bars is not None and (self._is_slow or spent > _SECONDS_OF_SILENCE):
            label = f"comparing, for at most {self._limit:.0f} s"
            self._advance = self._advance or self._bars.enter_context(
                progress_bar(label, self._limit)
            )
            self._advance(spent - self._drawn)
            self._drawn = spent
