"""Special functions at a precision at which one call of FLINT, deaf to Ctrl-C, can take minutes.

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

from flint import acb, arb, ctx

_MOST_BITS_IN_PROCESS = 1 << 14  # The zeta function then takes about a second.
_quick_up_to: dict[str, int] = {}  # By function, the bits at which it was last seen to be quick.


def long_call(name: str, *arguments: Any, **flags: bool) -> Any:
    """Call the first argument's method `name`. The arguments are balls or lists of them."""
    if ctx.prec <= _MOST_BITS_IN_PROCESS:
        return _call(name, arguments, flags)
    start, value = time.monotonic(), None
    if ctx.prec > _quick_up_to.get(name, 0) and sys.executable and not hasattr(sys, "frozen"):
        with suppress(OSError, subprocess.CalledProcessError):  # Then the call is made here.
            value = _in_another_process(name, list(arguments), flags)
    if value is None:
        value = _call(name, arguments, flags)
    _quick_up_to[name] = ctx.prec if time.monotonic() - start < 1 else 0
    return value


def _call(name: str, arguments: Sequence[Any], flags: dict[str, bool]) -> Any:
    # By way of the class, since FLINT's elliptic integrals of several arguments are static.
    return getattr(type(arguments[0]), name)(*arguments, **flags)


def _in_another_process(name: str, arguments: list[Any], flags: dict[str, bool]) -> Any:
    reply = subprocess.check_output(
        [sys.executable, "-P", __file__],
        input=pickle.dumps((ctx.prec, name, _packed(arguments), flags)),
        stderr=subprocess.DEVNULL,
        env=dict(os.environ, PYTHONPATH=os.pathsep.join(map(str, sys.path))),
    )
    # Whatever runs as Python starts may have printed something first.
    return _unpacked(pickle.loads(bytes.fromhex(reply.split()[-1].decode())))


def _packed(ball: Any) -> Any:
    if isinstance(ball, list):
        return list(map(_packed, ball))
    if isinstance(ball, acb):
        return {"real": _packed(ball.real), "imag": _packed(ball.imag)}
    if not ball.is_finite():
        return ("nan",)
    return tuple(tuple(map(int, part.man_exp())) for part in (ball.mid(), ball.rad()))


def _unpacked(parts: Any) -> Any:
    if isinstance(parts, list):
        return list(map(_unpacked, parts))
    return acb(*map(_unpacked, parts.values())) if isinstance(parts, dict) else arb(*parts)


if __name__ == "__main__":
    ctx.prec, method, packed, options = pickle.load(sys.stdin.buffer)
    print("\n" + pickle.dumps(_packed(_call(method, _unpacked(packed), options))).hex())
