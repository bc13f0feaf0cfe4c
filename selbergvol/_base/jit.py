"""Kernels: functions that Numba compiles for a large job and Python interprets for a small one.

Both ways give the same bits if a kernel keeps to three rules. It squares by ``x * x``, since
Python's ``**`` calls ``pow``. It widens what it reads from a narrow integer array by ``int``. And
it gives no NaN or infinity to ``int`` or ``round``, and divides no Python number by a Python zero.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from functools import update_wrapper
from types import FunctionType, SimpleNamespace
from typing import Any, Generic, ParamSpec, TypeVar

import numpy as np

from selbergvol._base import compiler

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_SECONDS_TO_LOAD = 0.5  # About what it costs to import Numba and read a kernel from its cache.


class Kernel(Generic[Arguments, Result]):
    """A function that is compiled when it is first called, and then releases the GIL."""

    def __init__(self, function: Callable[Arguments, Result], **options: Any) -> None:
        update_wrapper(self, function)
        self._function: Any = function
        self._options = options
        self._forms: dict[str, Any] = {}
        self._seconds_interpreted = 0.0
        compiler.note_module(function.__module__)

    def __call__(self, *args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        result: Result = self.compiled(*args, **kwargs)
        return result

    def interpreted(self, *args: Any) -> Result:
        """Run as plain Python, with the kernels that this one calls, and without Numba."""
        with np.errstate(all="ignore"):
            result: Result = self._plain(*(np.float64(x) if type(x) is float else x for x in args))
        return result

    def choose(self, seconds: float) -> Callable[Arguments, Result]:
        """Return the quicker way to do a job that would take `seconds` if interpreted.

        Small jobs add up, so a process that does many of them comes to use the compiled kernel.
        """
        chosen: Any = self._forms.get("compiled")
        if chosen is None:
            self._seconds_interpreted += seconds
            is_small = self._seconds_interpreted <= _SECONDS_TO_LOAD
            chosen = self.interpreted if is_small else self.compiled
        return chosen  # type: ignore[no-any-return]

    @property
    def compiled(self) -> Any:
        """Numba's dispatcher, or the interpreted form if Numba is turned off."""
        if "compiled" not in self._forms:
            form = self.interpreted if compiler.is_disabled() else self._dispatcher()
            self._forms.setdefault("compiled", form)
        return self._forms["compiled"]

    @property
    def _callee(self) -> Any:
        return self.compiled

    @property
    def _plain(self) -> Any:
        if "plain" not in self._forms:
            self._forms["plain"] = self._rebound("_plain", _C_MATH)
        return self._forms["plain"]

    def _dispatcher(self) -> Any:
        return compiler.dispatcher(self._rebound("_callee", math), **self._options)

    def _rebound(self, form: str, mathematics: object) -> FunctionType:
        """Return a copy of the function that sees the given form of each kernel that it names."""
        function = self._function
        names = dict(function.__globals__, math=mathematics)
        for name in function.__code__.co_names:
            if isinstance(names.get(name), Kernel):
                names[name] = getattr(names[name], form)
        return FunctionType(function.__code__, names, None, function.__defaults__)


def kernel(function: Callable[Arguments, Result]) -> Kernel[Arguments, Result]:
    """Make a kernel of a function of a module. It calls others by bare names, and not itself."""
    return Kernel(function)


def inlined(function: Callable[Arguments, Result]) -> Kernel[Arguments, Result]:
    """Make a kernel of a small function, to be compiled into each kernel that calls it."""
    return Kernel(function, inline="always")


class _InPlace(Kernel[Arguments, Result]):
    @property
    def _callee(self) -> Any:
        """A form with no entry from Python, which for tuples of arrays is slow to compile."""
        if "callee" not in self._forms:
            function = self._rebound("_callee", math)
            function.__qualname__ += "_callee"
            options = self._options | {"forceinline": True, "no_cpython_wrapper": True}
            self._forms["callee"] = compiler.dispatcher(function, **options)
        return self._forms["callee"]


def in_place(function: Callable[Arguments, Result]) -> Kernel[Arguments, Result]:
    """Make a kernel that creates no array. Passing arrays to it, even in tuples, costs nothing."""
    return _InPlace(function, _nrt=False, no_cfunc_wrapper=True)


class _FusedMultiplyAdd(Kernel[[float, float, float], float]):
    def _dispatcher(self) -> Any:
        return compiler.fused_multiply_add()


@_FusedMultiplyAdd
def fma(x: float, y: float, z: float) -> float:
    """Return ``x * y + z`` with one rounding, inside a kernel."""
    if not (math.isfinite(x) and math.isfinite(y)) or x == 0 or y == 0:
        return np.float64(x) * y + z
    if not math.isfinite(z):
        return np.float64(z)
    exact = Fraction(x) * Fraction(y) + Fraction(z)
    try:
        return np.float64(exact)
    except OverflowError:
        return np.float64(math.inf if exact > 0 else -math.inf)


def _as_in_c(name: str) -> Callable[..., Any]:
    """Return a function of `math` that gives NaN or infinity where Python's raises."""
    usual, exceptional = getattr(math, name), getattr(np, name)

    def function(x: float) -> Any:
        try:
            return np.float64(usual(x))
        except (ValueError, OverflowError):
            return exceptional(x)

    return function


_C_MATH = SimpleNamespace(
    **vars(math)
    | {name: _as_in_c(name) for name in ("sqrt", "exp", "expm1", "log", "log1p", "log2")}
    | {"hypot": np.hypot}  # Python has a method of its own.
)
