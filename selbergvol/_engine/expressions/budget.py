"""Stop SymPy or mpmath when a call has had its share of processor time."""

from __future__ import annotations

import sys
from collections.abc import Callable
from inspect import CO_GENERATOR
from time import thread_time
from types import FrameType
from typing import Any, TypeVar

from selbergvol._engine.numbers.balls import mpmath_digits

T = TypeVar("T")
_CALLS_BETWEEN_LOOKS = 30
_LOOPING = "sympy.ntheory.multinomial", "sympy.ntheory.factor_"


class _OutOfTime(BaseException):
    """Not an `Exception`, which SymPy would catch."""


def _can_stop(frame: FrameType) -> bool:
    """Return whether a call is the libraries' own, and is not one that cleans up."""
    return (
        frame.f_globals.get("__name__", "").startswith(("sympy.", "mpmath."))
        and not frame.f_code.co_flags & CO_GENERATOR
        and not frame.f_code.co_name.startswith(("__", "_set"))
    )


def within(seconds: float, work: Callable[..., T], *arguments: Any) -> T | None:
    """Return ``work(*arguments)``, or None if it takes longer than this.

    The clock is read by a trace function. Unlike a signal, that works in any thread and on any
    system, and touches no other thread.
    """
    deadline, calls = thread_time() + seconds, 0

    def look(frame: FrameType, *_: Any) -> Any:
        nonlocal calls
        calls += 1
        if calls >= _CALLS_BETWEEN_LOOKS and _can_stop(frame):
            calls = 0
            if thread_time() > deadline:
                raise _OutOfTime
        # These have long loops that call nothing, so they are followed line by line.
        return look if frame.f_globals.get("__name__") in _LOOPING else None

    with mpmath_digits():
        previous = sys.gettrace()
        try:
            sys.settrace(look)
            return work(*arguments)
        except _OutOfTime:
            return None
        finally:
            sys.settrace(previous)
