"""How far a count may go, and the refusal of one that would take hours."""

from __future__ import annotations

import math
from typing import Any

import mpmath

from selbergvol._base.arguments import Norm, check_dimension, check_norm, shown
from selbergvol._engine.reals import exact_radius
from selbergvol.counting._ball import Ball
from selbergvol.counting._prediction import predict
from selbergvol.errors import LimitError, SelbergvolError

_MAX_DIMENSION = 1000
# Past this size the prediction itself is too slow for a refusal that comes at once.
_MAX_DIMENSION_OFFERED = 12

# The largest R^2, by N from 2 on. Each takes up to about an hour on two cores. Past N=8 the weight
# of one symmetry class would come too near 2^63.
_LARGEST_SQUARES: dict[Norm, tuple[int, ...]] = {
    "operator": (10**12, 80**2, 10**2, 20, 9, 6, 5),
    "frobenius": (10**12, 120**2, 16**2, 60, 30, 23, 20),
    "two-sided": (10**12, 150**2, 14**2, 36, 12, 8, 6),
}


def countable_ball(n: Any, R: Any, norm: Any) -> Ball:
    """Check the arguments of a count, and refuse one that is past the limits."""
    n = check_dimension(n, maximum=_MAX_DIMENSION, context="for counting")
    ball = Ball(n, exact_radius(R), check_norm(norm))
    if ball.holds_only_permutations():
        return ball
    squares = _LARGEST_SQUARES[ball.norm]
    if n - 2 < len(squares):
        square = squares[n - 2]
        if not ball.exceeds(square):
            return ball
        root = math.isqrt(square)
        limit = f"R <= {root}" if root * root == square else f"R <= sqrt({square})"
        reason = "could take hours"
    else:
        limit = f"R < sqrt({n + 1})" if ball.norm == "frobenius" else "R < (1 + sqrt(5))/2"
        reason = "is out of reach"
    raise LimitError(
        f"the count for N = {n}, R = {shown(R)} {reason}: the limit for the {ball.norm} norm "
        f"is {limit}.\n{_offer(ball)}"
    )


def _offer(ball: Ball) -> str:
    kind = "conjectured prediction" if ball.norm == "two-sided" else "prediction"
    source = "counting.predict, or selbergvol count --predict-only"
    if ball.n <= _MAX_DIMENSION_OFFERED:
        try:
            value = predict(ball.n, ball.radius, ball.norm, digits=10)
        except SelbergvolError:
            pass
        else:
            return f"The {kind} is {mpmath.nstr(value, 7)} ({source})."
    return f"Ask for the {kind} in its place ({source})."
