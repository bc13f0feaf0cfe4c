"""Matrices so large that one call of FLINT, which is deaf to Ctrl-C, can take minutes.

Such a call is made by a process that runs this file, and so loads nothing but FLINT.
"""

from __future__ import annotations

import os
import pickle
import subprocess
import sys
import time
from contextlib import suppress
from typing import Any

from flint import fmpz_mat

_MOST_WORK_IN_PROCESS = 1 << 24  # LLL then takes up to about a second.
_MOST_ROWS_UNMEASURED = 4
_quick_up_to: dict[str, int] = {}  # By method, the work that was last seen to be quick.


def interruptible(matrix: fmpz_mat, name: str, **options: Any) -> tuple[fmpz_mat, ...]:
    """Call a method of `matrix` that returns a matrix or several, and return them all."""
    rows = matrix.nrows()
    largest = max(map(abs, matrix.entries()), default=0) if rows > _MOST_ROWS_UNMEASURED else 0
    work = rows**3 * largest.bit_length()
    if work <= _MOST_WORK_IN_PROCESS:
        return _call(matrix, name, options)
    start, result = time.monotonic(), None
    if work > 2 * _quick_up_to.get(name, 0) and sys.executable and not hasattr(sys, "frozen"):
        with suppress(OSError, subprocess.CalledProcessError):  # Then the call is made here.
            result = _in_another_process(matrix, name, options)
    result = result or _call(matrix, name, options)
    _quick_up_to[name] = work if time.monotonic() - start < 1 else 0
    return result


def _call(matrix: fmpz_mat, name: str, options: dict[str, Any]) -> tuple[fmpz_mat, ...]:
    result = getattr(matrix, name)(**options)
    return result if isinstance(result, tuple) else (result,)


def _in_another_process(
    matrix: fmpz_mat, name: str, options: dict[str, Any]
) -> tuple[fmpz_mat, ...]:
    reply = subprocess.check_output(
        [sys.executable, "-P", __file__],
        input=pickle.dumps((_packed(matrix), name, options)),
        stderr=subprocess.DEVNULL,
        env=dict(os.environ, PYTHONPATH=os.pathsep.join(map(str, sys.path))),
    )
    # Whatever runs as Python starts may have printed something first.
    return tuple(fmpz_mat(*x) for x in pickle.loads(bytes.fromhex(reply.split()[-1].decode())))


def _packed(matrix: fmpz_mat) -> tuple[int, int, list[int]]:
    return matrix.nrows(), matrix.ncols(), list(map(int, matrix.entries()))


if __name__ == "__main__":
    given, method, keywords = pickle.load(sys.stdin.buffer)
    matrices = _call(fmpz_mat(*given), method, keywords)
    print("\n" + pickle.dumps(list(map(_packed, matrices))).hex())
