"""Run the count of `_rows` on every core, in short stretches so that Ctrl-C can stop it."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from selbergvol._base.threads import core_count, thread_map
from selbergvol.counting._ball import Ball
from selbergvol.counting._plan import Plan, make_plan
from selbergvol.counting._rows import search
from selbergvol.counting._workspace import FINISHED, OVERFLOWED, new_workspace
from selbergvol.errors import AccuracyError

_STEPS_PER_TURN = 1 << 23
_TIES_PER_TURN = 1 << 13
_SECONDS_PER_CHOICE = 2e-3


class _Lane:
    """One core's share of the second rows."""

    def __init__(self, plan: Plan, lane: int, lanes: int) -> None:
        n = plan.vectors.shape[1]
        self.plan, self.lane, self.lanes = plan, lane, lanes
        self.work = new_workspace(n, len(plan.firsts))
        self.ties = np.zeros((_TIES_PER_TURN, n + 1), np.int64)
        self.is_finished = False

    def take_turn(self, run: Callable[..., tuple[int, int]]) -> int:
        status, found = run(self.plan, self.work, self.ties, self.lane, self.lanes, _STEPS_PER_TURN)
        if status == OVERFLOWED:
            raise AccuracyError("the count outgrew its 64-bit workspace; try a smaller radius")
        self.is_finished = status == FINISHED
        return int(found)

    def settle_ties(self, ball: Ball) -> int:
        """Return how many of the matrices that the last turn left undecided lie outside."""
        ties = self.ties[self.ties[:, 0] > 0].tolist()
        self.ties[: len(ties)] = 0
        return sum(weight for weight, *rest in ties if not ball.admits((1, *rest)))


def _seconds_interpreted(plan: Plan) -> float:
    """Estimate the time from the number of choices of the first N-1 rows, by a rough fit."""
    candidates, n = plan.vectors.shape
    return float(_SECONDS_PER_CHOICE * len(plan.firsts) * math.comb(candidates // 2, n - 2) / 3**n)


def count_by_rows(ball: Ball, advance: Callable[[float], None]) -> int:
    """Return the count for N >= 3, in a ball that is not empty."""
    plan, cores = make_plan(ball), core_count()
    run = search.choose(_seconds_interpreted(plan))
    lanes = [_Lane(plan, lane, cores) for lane in range(cores)]
    total, done = 0, 0.0
    while busy := [lane for lane in lanes if not lane.is_finished]:
        total += sum(thread_map(lambda lane: lane.take_turn(run), busy))
        total -= sum(lane.settle_ties(ball) for lane in busy)
        share = sum(int(lane.work.cursor[0]) for lane in lanes) / (cores * len(plan.firsts))
        advance(share - done)
        done = share
    return total
