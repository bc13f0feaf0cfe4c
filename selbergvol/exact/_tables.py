"""The integral over GL_N(R), derived once for each N as a table of terms."""

from __future__ import annotations

from collections import Counter
from functools import cache
from typing import Any

from flint import fmpq, fmpq_poly

from selbergvol._base.arguments import check_dimension
from selbergvol._family import Family
from selbergvol.exact._mellin import shell_transform
from selbergvol.mellin._door import LogSum, Transform

MAX_GL_FORMULA_N = Family(1, "two-sided").max_n


def check_gl_dimension(n: Any) -> int:
    """Return N, within the limit for GL_N."""
    return check_dimension(n, maximum=MAX_GL_FORMULA_N, context="for GL_N")


@cache
def gl_closed_form(n: int) -> LogSum:
    """Return I_N as a function of ``X = R1 R2``.

    It is the transform of (2.30) at s = 1 - N and ``R = sqrt(X)``. Single terms have poles there,
    so the value is taken as the residue of the transform over ``s + N - 1``.
    """
    whole = shell_transform(n)
    in_radius = Transform(whole.terms, whole.poles + Counter([1 - n])).residue_table(1 - n)
    half_log = fmpq_poly([0, fmpq(1, 2)])
    return LogSum((power // 2, poly(half_log)) for power, poly in in_radius.terms.items())
