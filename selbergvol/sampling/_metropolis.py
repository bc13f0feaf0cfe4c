"""The paper's Metropolis sampler of singular values (§4.1)."""

from __future__ import annotations

import math
import warnings
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from selbergvol._base.arguments import check_dimension, check_integer, shown
from selbergvol._base.arrays import Doubles, require_memory
from selbergvol._base.jit import kernel
from selbergvol._base.seeds import check_rng, chunk_generator, drawn_entropy
from selbergvol._base.threads import thread_map
from selbergvol._engine.expressions.reals import exact_real
from selbergvol.errors import InputError, LimitError, MixingWarning
from selbergvol.sampling._ball import Ball, checked_ball
from selbergvol.sampling._diagnostics import effective_size, rhat
from selbergvol.sampling._starts import starting_points

MAX_CHAINS = 1000
_MAX_STEPS = 10**12
_MAX_RADIUS = 1e100  # The kernel squares the singular values.
_MAX_RHAT = 1.05
_MIN_EFFECTIVE_SIZE = 100
_WORK_PER_CALL = 1 << 23  # Python sees Ctrl-C only between calls.
# The share of the warm-up in each stage, and the factor by which one move changes the step size.
_TUNING = ((0.4, 1.05), (0.2, 1.005), (0.4, 1.0005))


@dataclass(frozen=True, eq=False)
class Chains:
    """The result of `metropolis`.

    Attributes
    ----------
    samples : ndarray, shape (chains, steps, n)
        Singular values, descending along the last axis.
    acceptance : float
        The share of proposals accepted after the warm-up.
    step_size : float
        The standard deviation of a proposal.
    ess, rhat : float
        The least effective sample size, over all chains together, and the largest split R-hat,
        among the logarithms of the n singular values.
    """

    samples: Doubles = field(repr=False)
    acceptance: float
    step_size: float
    ess: float
    rhat: float

    @property
    def mixed(self) -> bool:
        """Whether R-hat is at most 1.05 and the effective sample size at least 100."""
        return self.rhat <= _MAX_RHAT and self.ess >= _MIN_EFFECTIVE_SIZE


@kernel
def _walk(
    state: Doubles,
    bounds: Doubles,
    beta: int,
    step: float,
    gain: float,
    moves: int,
    out: Doubles,
    rng: np.random.Generator,
) -> tuple[int, float]:
    """Fill each row of `out` after `moves` proposals; return the acceptances and the step size.

    `bounds` limits the largest value, the smallest, and the sum of squares.
    """
    last, accepted = len(state) - 1, 0
    for row in range(len(out)):
        for _ in range(moves):
            j = int(rng.random() * last)
            old, new = state[j], state[j] + step * rng.standard_normal()
            product, squares = 1.0, 0.0
            for k in range(last):
                value = new if k == j else state[k]
                product *= value
                squares += value * value
            was, least = state[last], 1 / product
            state[j], state[last] = new, least
            ratio = 0.0
            if (
                state[j + 1] < new <= (state[j - 1] if j else bounds[0])
                and bounds[1] < least < state[last - 1]
                and squares + least * least <= bounds[2]
            ):
                # (4.6). The first factor is what the determinant's delta function leaves.
                ratio = least / was * ((new - least) * (new + least)) / ((old - was) * (old + was))
                for k in range(last):
                    if k != j:
                        x = state[k]
                        ratio *= (x - new) * (x + new) / ((x - old) * (x + old))
                        ratio *= (x - least) * (x + least) / ((x - was) * (x + was))
                repulsion = ratio * (was / least)
                for _power in range(1, beta):
                    ratio *= repulsion
            if rng.random() < ratio:
                accepted, step = accepted + 1, step * gain
            else:
                state[j], state[last], step = old, was, step / gain
        for k in range(last + 1):
            out[row, k] = state[k]
    return accepted, step


class _Walkers:
    """Several chains, each with a generator of its own, advanced side by side."""

    def __init__(self, ball: Ball, states: Doubles, step: float, rng: np.random.Generator) -> None:
        radius = ball.radius.below
        self._bounds = np.array([radius, *ball.method.walls(radius)])
        self._beta = ball.beta
        self._states = [np.array(state) for state in states]
        entropy = drawn_entropy(rng)
        self._streams = [chunk_generator(entropy, index) for index in range(len(states))]
        self._moves_per_call = _WORK_PER_CALL // ball.n
        self.steps = [step] * len(states)

    def _advance(self, out: Doubles, moves: int, gain: float) -> int:
        walk = _walk.choose(2e-6 * out.size * moves)

        def one(c: int) -> int:
            state, stream = self._states[c], self._streams[c]
            accepted, self.steps[c] = walk(
                state, self._bounds, self._beta, self.steps[c], gain, moves, out[c], stream
            )
            return accepted

        return sum(thread_map(one, range(len(out))))

    def discard(self, moves: int, gain: float = 1.0) -> int:
        """Make moves without keeping them, and return how many were accepted."""
        scratch = np.empty((len(self._states), 1, len(self._states[0])))
        starts = range(0, moves, self._moves_per_call)
        return sum(self._advance(scratch, min(starts.step, moves - done), gain) for done in starts)

    def record(self, samples: Doubles, thin: int) -> int:
        """Fill `samples`, and return how many moves were accepted."""
        rows, accepted = max(self._moves_per_call // thin, 1), 0
        extra = max(thin - self._moves_per_call, 0)
        for first in range(0, samples.shape[1], rows):
            accepted += self.discard(extra)
            accepted += self._advance(samples[:, first : first + rows], thin - extra, 1.0)
        return accepted


def _checked_step(step_size: Any) -> float:
    step = float(exact_real(step_size, "step_size"))
    if not 0 < step < math.inf:
        raise InputError(f"step_size must be a positive double, not {shown(step_size)}")
    return step


def metropolis(
    n: int,
    R: Any,
    steps: int,
    norm: str = "operator",
    *,
    field: str = "real",
    chains: int = 4,
    start: Any = "zeros",
    step_size: Any = None,
    rng: Any = None,
    warmup: int | None = None,
    thin: int = 1,
) -> Chains:
    """Sample the singular values of Haar matrices in a ball by the paper's Markov chain.

    A move adds a Gaussian to one of the first n - 1 values, solves for the last from the
    determinant, and is accepted with the probability (4.6), in which the differences of squares
    are raised to the power 2 over C and 4 over H. Successive samples are correlated; for the
    operator and Frobenius norms `singular_values` is exact and faster.

    Parameters
    ----------
    n : int
        The matrix size, from 2 to 200.
    R : real
        The radius, at most 1e100.
    steps : int
        The samples kept from each chain.
    norm : {"operator", "frobenius", "two-sided"}
    field : {"real", "complex", "quaternion"}
        The two-sided norm is real only.
    chains : int
        The number of independent chains.
    start : {"zeros", "dirichlet"} or array_like
        The square roots of the zeros of the averaged characteristic polynomial over R, the
        paper's random construction, or singular values with product 1, of shape (n,) or
        (chains, n).
    step_size : real, optional
        The standard deviation of a move. By default the warm-up tunes it to half acceptance.
    rng : optional
        A seed or generator, as for `numpy.random.default_rng`.
    warmup : int, optional
        The moves made and discarded first; by default ``10000 + 500 n^2``.
    thin : int
        The moves made for each sample kept.

    Returns
    -------
    Chains

    Warns
    -----
    MixingWarning
        If R-hat exceeds 1.05, or the effective sample size is below 100.

    Examples
    --------
    >>> from selbergvol import sampling
    >>> run = sampling.metropolis(3, 4, 20000, "two-sided", rng=0)
    >>> run.samples.shape, round(run.acceptance, 1), run.mixed
    ((4, 20000, 3), 0.5, True)
    """
    ball = checked_ball(check_dimension(n, minimum=2), R, norm, field)
    steps = check_integer(steps, "steps", minimum=1)
    chains = check_integer(chains, "chains", minimum=1, maximum=MAX_CHAINS)
    thin = check_integer(thin, "thin", minimum=1, maximum=_MAX_STEPS)
    warmup = 10_000 + 500 * ball.n**2 if warmup is None else warmup
    warmup = check_integer(warmup, "warmup", maximum=_MAX_STEPS)
    if ball.radius.below > _MAX_RADIUS:
        raise LimitError(f"R is past the limit of {_MAX_RADIUS:g} for the Metropolis sampler")
    ball.require_values_in_range("the exact sampler gives logarithms")
    # The diagnostics need room for a few copies of one singular value.
    require_memory(chains * steps, 8 * (ball.n + 4), "keep fewer, and raise thin")
    width = -ball.radius.below * math.expm1(-ball.radius.depth)
    step = width / ball.n if step_size is None else _checked_step(step_size)

    generator = check_rng(rng)
    walkers = _Walkers(ball, starting_points(ball, start, chains, generator), step, generator)
    if step_size is None:
        for share, gain in _TUNING:
            walkers.discard(round(share * warmup), gain)
        step = math.exp(np.log(walkers.steps).mean())
        walkers.steps = [step] * chains
    else:
        walkers.discard(warmup)
    samples = np.empty((chains, steps, ball.n))
    acceptance = walkers.record(samples, thin) / (chains * steps * thin)

    def diagnose(k: int) -> tuple[float, float]:
        series = np.log(samples[..., k])
        return effective_size(series), rhat(series)

    sizes, ratios = zip(*map(diagnose, range(ball.n)), strict=True)
    result = Chains(samples, acceptance, step, min(sizes), max(ratios))
    if not result.mixed:
        warnings.warn(
            f"the chains have not mixed (R-hat {result.rhat:.3g}, effective sample size "
            f"{result.ess:.0f}): take more steps, or raise thin",
            MixingWarning,
            stacklevel=2,
        )
    return result
