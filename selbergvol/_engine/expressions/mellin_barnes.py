"""Send Meijer functions and integrals along vertical lines to `barnes`."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import sympy as sp

from selbergvol._engine.expressions.ball_functions import Ball, Number

#: For each class of node, what encloses it, given the function that encloses its parts.
NODES: dict[Any, Callable[[Any, Callable[[sp.Expr], Number]], Number]] = {}


def vertical_line(
    integrand: sp.Expr, s: sp.Symbol, abscissa: sp.Expr, number: Callable[[sp.Expr], Number]
) -> Ball | None:
    """Return the integral of ``integrand ds`` up the line, or None for no sum of gamma products."""
    return None
