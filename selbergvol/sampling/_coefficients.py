"""Compare a sample's mean characteristic polynomial with the exact one, (3.4)."""

from __future__ import annotations

import math

import numpy as np

from selbergvol import numeric
from selbergvol._base.arrays import Doubles
from selbergvol._engine.expressions.enclosure import enclose
from selbergvol._engine.numbers.balls import from_mpf, working_precision
from selbergvol.sampling._ball import Ball
from selbergvol.sampling._diagnostics import effective_size

_MIN_EFFECTIVE_SIZE = 200
_MAX_SKEW_OF_MEAN = 0.25


def _expected(ball: Ball) -> list[float]:
    """Return the means of the elementary symmetric functions of (sigma / R)^2, from e_0 up."""
    coefficients = numeric.charpoly_coefficients(
        ball.n, ball.radius.exact, field=ball.field, digits=17
    )
    with working_precision(128):
        square = enclose(ball.radius.exact) ** 2
        return [float(abs(from_mpf(c)) / square**k) for k, c in enumerate(coefficients[::-1])]


def _symmetric_functions(squares: Doubles) -> Doubles:
    """Return e_0 to e_N of the last axis, along a new first axis."""
    functions = np.zeros((squares.shape[-1] + 1, *squares.shape[:-1]))
    functions[0] = 1
    for done, square in enumerate(np.moveaxis(squares, -1, 0), 1):
        functions[1 : done + 1] += functions[:done] * square
    return functions


def _score(ratios: Doubles, correlated: bool, slack: float) -> float | None:
    """Return how many standard errors the mean lies from 1, or None if that would mislead."""
    ess = effective_size(ratios) if correlated else ratios.size
    # A sample understates its own skewness, so judge by a log-normal law of the same spread.
    spread = min(float(np.log(np.maximum(ratios, 1e-300)).var()), 100)
    skew_bound = (math.exp(spread) + 2) * math.sqrt(math.expm1(spread))
    if ess < _MIN_EFFECTIVE_SIZE or skew_bound > _MAX_SKEW_OF_MEAN * math.sqrt(ess):
        return None
    centred = ratios - ratios.mean()
    deviation = float(centred.std()) + slack
    t = float(ratios.mean() - 1) / (deviation / math.sqrt(ess) + slack)
    # Hall's monotone transformation takes the effect of skewness out of a t statistic.
    skew = float(((centred / deviation) ** 2 * centred).mean()) / deviation / math.sqrt(ess)
    return t + skew * t * t / 3 + skew**2 * t**3 / 27 + skew / 6


def coefficient_scores(ball: Ball, logs: Doubles, correlated: bool, slack: float) -> list[float]:
    """Return a standard normal score for each coefficient that the sample is large enough for."""
    expected = _expected(ball)
    # A value past R has already failed another test, and must not overflow here.
    functions = _symmetric_functions(np.exp(2 * np.minimum(logs - ball.log_radius, 1)))
    scores = (
        _score(functions[k] / expected[k], correlated, 2 * k * slack) for k in range(1, ball.n)
    )
    return [score for score in scores if score is not None]
