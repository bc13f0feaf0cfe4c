"""Special functions and matrices so large that one call of FLINT, deaf to Ctrl-C, can take minutes.

Such a call is made by a process that runs this file, and so loads nothing but FLINT.
"""

from __future__ import annotations

import os
import pickle
import subprocess
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from flint import acb, arb, ctx, fmpz_mat

_MOST_BITS_IN_PROCESS = 1 << 14  # The zeta function then takes about a second.
_MOST_WORK_IN_PROCESS = 1 << 24  # So does LLL.
_MOST_ROWS_UNMEASURED = 4
_quick_up_to: dict[str, int] = {}  # By method, the size up to which it is taken to be quick.


def long_call(name: str, *arguments: Any, **flags: bool) -> Any:
    """Call the first argument's method `name`. The arguments are balls or lists of them."""
    if ctx.prec <= _MOST_BITS_IN_PROCESS:
        return _call(name, arguments, flags)
    return _timed_call(name, list(arguments), flags, ctx.prec, margin=1)


def long_matrix_call(name: str, matrix: fmpz_mat, **options: Any) -> Any:
    """Call a method of `matrix` that returns a matrix, or several."""
    rows = matrix.nrows()
    largest = max(map(abs, matrix.entries()), default=0) if rows > _MOST_ROWS_UNMEASURED else 0
    work = rows**3 * largest.bit_length()
    if work <= _MOST_WORK_IN_PROCESS:
        return _call(name, [matrix], options)
    return _timed_call(name, [matrix], options, work, margin=2)


def _timed_call(
    name: str, arguments: list[Any], flags: dict[str, Any], size: int, margin: int
) -> Any:
    """Call in another process, unless the last call was quick and `size / margin` or larger."""
    start, value = time.monotonic(), None
    if size > _quick_up_to.get(name, 0) and sys.executable and not hasattr(sys, "frozen"):
        with suppress(OSError, subprocess.CalledProcessError):  # Then the call is made here.
            value = _in_another_process(name, arguments, flags)
    if value is None:
        value = _call(name, arguments, flags)
    _quick_up_to[name] = margin * size if time.monotonic() - start < 1 else 0
    return value


def _call(name: str, arguments: Sequence[Any], flags: dict[str, Any]) -> Any:
    # By way of the class, since FLINT's elliptic integrals of several arguments are static.
    return getattr(type(arguments[0]), name)(*arguments, **flags)


def _in_another_process(name: str, arguments: list[Any], flags: dict[str, Any]) -> Any:
    reply = subprocess.check_output(
        [sys.executable, "-P", __file__],
        input=pickle.dumps((ctx.prec, name, _packed(arguments), flags)),
        stderr=subprocess.DEVNULL,
        env=dict(os.environ, PYTHONPATH=os.pathsep.join(map(str, sys.path))),
    )
    # Whatever runs as Python starts may have printed something first.
    return _unpacked(pickle.loads(bytes.fromhex(reply.split()[-1].decode())))


def _packed(value: Any) -> tuple[str, Any]:
    if isinstance(value, list | tuple):
        return "list", list(map(_packed, value))
    if isinstance(value, fmpz_mat):
        return "fmpz_mat", (value.nrows(), value.ncols(), list(map(int, value.entries())))
    if isinstance(value, acb):
        return "acb", (_packed(value.real), _packed(value.imag))
    if not value.is_finite():
        return "arb", ("nan",)
    return "arb", [tuple(map(int, part.man_exp())) for part in (value.mid(), value.rad())]


def _unpacked(packed: tuple[str, Any]) -> Any:
    kind, parts = packed
    if kind == "list":
        return list(map(_unpacked, parts))
    if kind == "acb":
        return acb(*map(_unpacked, parts))
    return arb(*parts) if kind == "arb" else fmpz_mat(*parts)


if __name__ == "__main__":
    ctx.prec, method, packed, options = pickle.load(sys.stdin.buffer)
    print("\n" + pickle.dumps(_packed(_call(method, _unpacked(packed), options))).hex())
