"""Starting points for the Markov chains (§4.1)."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from selbergvol import numeric
from selbergvol._base.arguments import check_choice
from selbergvol._base.arrays import Doubles
from selbergvol._engine.numbers.balls import from_mpf, working_precision
from selbergvol.errors import InputError, LimitError
from selbergvol.sampling._ball import Ball
from selbergvol.sampling._input import positive_values

_SHRINK = 0.9
_PRODUCT_TOLERANCE = 1e-4


def starting_points(ball: Ball, start: Any, chains: int, rng: np.random.Generator) -> Doubles:
    """Return descending singular values inside the ball, one row for each chain."""
    if not isinstance(start, str):
        return _given(ball, start, chains)
    if check_choice(start, "start", ("zeros", "dirichlet")) == "zeros":
        logs = np.tile(_log_zeros(ball), (chains, 1))
    else:
        shares = rng.dirichlet(np.ones(ball.n), chains)
        logs = (shares * ball.n - 1) / (ball.n - 1) * ball.log_radius
    logs = -np.sort(-logs)
    # Both recipes are for the operator norm. Moving towards the identity keeps the product 1.
    while (outside := _is_outside(ball, logs)).any():
        logs[outside] *= _SHRINK
    return _completed(np.exp(logs))


def _is_outside(ball: Ball, logs: Doubles) -> NDArray[np.bool_]:
    return np.asarray(ball.log_norm(logs) >= ball.log_radius)


def _completed(values: Doubles) -> Doubles:
    values[:, -1] = 1 / values[:, :-1].prod(axis=1)
    return values


def _log_zeros(ball: Ball) -> Doubles:
    try:
        zeros = numeric.charpoly_zeros(ball.n, ball.radius.exact, digits=30)
    except LimitError as error:
        raise LimitError(f"{error}; start from 'dirichlet' instead") from None
    with working_precision(128):
        return np.array([float(from_mpf(zero).log()) / 2 for zero in zeros])


def _given(ball: Ball, start: Any, chains: int) -> Doubles:
    values = positive_values(start, "start")
    if values.shape not in ((ball.n,), (chains, ball.n)):
        raise InputError(
            f"start must be 'zeros', 'dirichlet', or singular values of shape ({ball.n},) or "
            f"({chains}, {ball.n}), not of shape {values.shape}"
        )
    values = -np.sort(-np.broadcast_to(values, (chains, ball.n)))
    if np.abs(np.log(values).sum(axis=1)).max() > _PRODUCT_TOLERANCE:
        raise InputError("the singular values in start must have product 1")
    values = _completed(values)
    if (np.diff(values) >= 0).any():
        raise InputError("the singular values in start must differ: a tie has density 0")
    if (ball.log_norm(np.log(values)) > ball.log_radius).any():
        raise InputError(f"start lies outside the ball: its {ball.norm} norm exceeds R")
    return values
