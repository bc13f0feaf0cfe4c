"""The largest radii that are counted, and the error, with a prediction, for a larger one."""

from __future__ import annotations

import math
from typing import Any

import mpmath

from selbergvol._base.arguments import shown
from selbergvol._family import checked_family
from selbergvol.counting._ball import Ball, checked_ball
from selbergvol.counting._complex_plane import LARGEST_SQUARE
from selbergvol.counting._prediction import predict
from selbergvol.errors import LimitError, SelbergvolError

# Past this size the prediction itself is too slow for a refusal that comes at once.
_MAX_DIMENSION_OFFERED = 12


def countable_ball(n: Any, R: Any, norm: Any, ring: Any = "integers") -> Ball:
    """Check the arguments of a count, and refuse one that is past the limits."""
    ball = checked_ball(n, R, norm, ring=ring)
    n, is_real = ball.n, ball.ring.field == "real"
    if n > 2 and not is_real:
        raise LimitError(
            f"N = {n} is past the limit of 2 for counts over {ball.ring.symbol}.{_offer(ball)}"
        )
    if ball.holds_only_permutations():
        return ball
    squares = ball.largest_squares if is_real else (LARGEST_SQUARE,)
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
    over = "" if is_real else f" over {ball.ring.symbol}"
    raise LimitError(
        f"the count for N = {n}, R = {shown(R)} {reason}: the limit for the "
        f"{ball.norm} norm{over} is {limit}.{_offer(ball)}"
    )


def _offer(ball: Ball) -> str:
    """Return a further line for a refusal, which gives the prediction if there is one."""
    if not ball.has_volume:
        return ""
    kind = "conjectured " * checked_family(1, ball.norm).count_is_conjectured + "prediction"
    source = "counting.predict, or selbergvol count --predict-only"
    if ball.n <= _MAX_DIMENSION_OFFERED:
        try:
            value = predict(ball.n, ball.radius, ball.norm, ring=ball.ring.name, digits=10)
        except SelbergvolError:
            pass
        else:
            return f"\nThe {kind} is {mpmath.nstr(value, 7)} ({source})."
    return f"\nAsk for the {kind} in its place ({source})."
