"""Special functions at a precision at which one call of FLINT, deaf to Ctrl-C, can take minutes.

Such a call is made by a process that runs this file, and so loads nothing but FLINT.
"""

from __future__ import annotations

import os
import pickle
import subprocess
import sys
from contextlib import suppress
from typing import Any

from flint import acb, arb, ctx

_MOST_BITS_IN_PROCESS = 1 << 16  # The gamma function then takes about a second.


def long_call(name: str, *balls: arb | acb) -> Any:
    """Return the value of the first ball's method `name` at the others."""
    is_long = ctx.prec > _MOST_BITS_IN_PROCESS and all(ball.is_finite() for ball in balls)
    if is_long and sys.executable and not hasattr(sys, "frozen"):
        request = pickle.dumps((ctx.prec, name, list(map(_packed, balls))))
        environment = dict(os.environ, PYTHONPATH=os.pathsep.join(map(str, sys.path)))
        with suppress(OSError, subprocess.CalledProcessError):  # Then the call is made here.
            reply = subprocess.check_output(
                [sys.executable, "-P", __file__],
                input=request,
                stderr=subprocess.DEVNULL,
                env=environment,
            )
            # Whatever runs as Python starts may have printed something first.
            return _unpacked(pickle.loads(bytes.fromhex(reply.split()[-1].decode())))
    return getattr(balls[0], name)(*balls[1:])


def _packed(ball: arb | acb) -> Any:
    if isinstance(ball, acb):
        return [_packed(ball.real), _packed(ball.imag)]
    if not ball.is_finite():
        return ("nan",)
    return tuple(tuple(map(int, part.man_exp())) for part in (ball.mid(), ball.rad()))


def _unpacked(parts: Any) -> arb | acb:
    return acb(*map(_unpacked, parts)) if isinstance(parts, list) else arb(*parts)


if __name__ == "__main__":
    ctx.prec, method, arguments = pickle.load(sys.stdin.buffer)
    first, *others = map(_unpacked, arguments)
    print("\n" + pickle.dumps(_packed(getattr(first, method)(*others))).hex())
