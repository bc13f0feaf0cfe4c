"""How far a count may go, and the refusal of one that would take hours."""

from __future__ import annotations

import math
from typing import Any

import mpmath

from selbergvol._base.arguments import shown
from selbergvol.counting._ball import Ball, checked_ball
from selbergvol.counting._prediction import predict
from selbergvol.errors import LimitError, SelbergvolError

# Past this size the prediction itself is too slow for a refusal that comes at once.
_MAX_DIMENSION_OFFERED = 12


def countable_ball(n: Any, R: Any, norm: Any) -> Ball:
    """Check the arguments of a count, and refuse one that is past the limits."""
    ball = checked_ball(n, R, norm)
    if ball.holds_only_permutations():
        return ball
    n, squares = ball.n, ball.largest_squares
    if n - 2 < len(squares):
        square = squares[n - 2]
        if not ball.exceeds(square):
            return ball
        root = math.isqrt(square)
        limit = f"R <= {root}" if root * root == square else f"R <= sqrt({square})"
        reason = "could take hours"
    else:
        limit = f"R < {ball.shear_norm}"
        reason = "is out of reach"
    raise LimitError(
        f"the count for N = {n}, R = {shown(R)} {reason}: the limit for the "
        f"{ball.family.norm} norm is {limit}.\n{_offer(ball)}"
    )


def _offer(ball: Ball) -> str:
    kind = "conjectured prediction" if ball.family.count_is_conjectured else "prediction"
    source = "counting.predict, or selbergvol count --predict-only"
    if ball.n <= _MAX_DIMENSION_OFFERED:
        try:
            value = predict(ball.n, ball.radius, ball.family.norm, digits=10)
        except SelbergvolError:
            pass
        else:
            return f"The {kind} is {mpmath.nstr(value, 7)} ({source})."
    return f"Ask for the {kind} in its place ({source})."
