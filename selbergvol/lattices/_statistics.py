"""Gather the statistics of random lattices, or resume an interrupted run."""

from __future__ import annotations

import os
from collections.abc import Mapping
from concurrent.futures import Executor
from numbers import Integral
from typing import Any

from selbergvol._base.arguments import check_integer, check_workers, shown
from selbergvol._base.seeds import check_rng, drawn_entropy, seed_or_drawn
from selbergvol.errors import InputError, InputTypeError
from selbergvol.lattices._files import check_run_file, read_state, refuse_to_lose_a_run
from selbergvol.lattices._methods import checked_source
from selbergvol.lattices._plan import checked_plan
from selbergvol.lattices._result import Statistics, state_of
from selbergvol.lattices._runner import finish
from selbergvol.lattices._state import MAX_SIZE, State, Stream
from selbergvol.lattices._tally import empty_tally


def _checked_workers(workers: Any, executor: Any) -> int | None:
    if executor is not None and not isinstance(executor, Executor):
        raise InputTypeError(
            f"executor must be a concurrent.futures.Executor, not {shown(executor)}; "
            "for a Dask client, pass client.get_executor()"
        )
    return check_workers(workers)


def statistics(
    n: int,
    size: int,
    *,
    method: str = "auto",
    R: Any = None,
    k: int | None = None,
    rng: Any = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool = False,
    checkpoint: str | os.PathLike[str] | None = None,
) -> Statistics:
    """Gather histograms, means and extremes of random lattices, and compare them with the laws.

    The lattices are those that `sample` gives for the same arguments. They are drawn in chunks and
    not kept, so memory does not grow with `size`. The quantities are:

    - for N <= 8, ``length_i`` and ``cosine_i_j`` of the rows of the reduced basis;
    - with `k`, ``volume_j``, the volume of the ball that reaches the j-th shortest vector; and the
      scaled angle ``sqrt(N) (pi/2 - phi)`` of the first two, ``angle_1_2``, and of all pairs,
      ``angles`` (§4.5);
    - ``primitive_pairs``, the number of primitive pairs +-v in the ball of volume 4.

    Parameters
    ----------
    n : int
        The dimension, from 2 to 50.
    size : int
        The number of lattices.
    method, R
        As for `sample`.
    k : int, optional
        How many of the shortest vectors to find, at most 100. For N > 8 the default is 10.
    rng : optional
        A seed or generator. If None, a seed is drawn and kept in the result. A seed gives the
        same result however the work is spread.
    workers : int, optional
        The number of threads, one for each core by default. With `executor`, how many of its
        workers to keep busy, 64 by default.
    executor : concurrent.futures.Executor, optional
        Runs the chunks in place of the threads. It is left open.
    progress : bool
        Show a progress bar on standard error.
    checkpoint : path, optional
        Save the run there every second or so, and when it ends for any reason. See `resume`.

    Returns
    -------
    Statistics

    Examples
    --------
    >>> from selbergvol import lattices
    >>> run = lattices.statistics(3, 10**5, rng=0)
    >>> round(run["length_2"].mean, 2), run["length_1"].maximum <= 2 ** (1 / 6), run.passed
    (1.05, True, True)
    """
    plan = checked_plan(n, method, R, k)
    size = check_integer(size, "size", minimum=1, maximum=MAX_SIZE, context="for statistics")
    workers = _checked_workers(workers, executor)
    if checkpoint is not None:
        refuse_to_lose_a_run(checkpoint)
    rng = seed_or_drawn(rng)
    seed = int(rng) if isinstance(rng, Integral) else None
    stream = Stream(seed, drawn_entropy(check_rng(rng)), size)
    state = State(plan, (stream,), empty_tally(len(plan.axes)))
    return Statistics(finish(state, workers, executor, progress, checkpoint))


def resume(
    run: Statistics | str | os.PathLike[str],
    *,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool = False,
    checkpoint: str | os.PathLike[str] | None = None,
    expect: Mapping[str, Any] | None = None,
) -> Statistics:
    """Finish a run that was cut short. The result equals that of an uninterrupted run.

    Parameters
    ----------
    run : Statistics or path
        A file is also the checkpoint, unless another is given.
    workers, executor, progress, checkpoint
        As for `statistics`.
    expect : dict, optional
        Any of the arguments ``n``, ``size``, ``method``, ``R``, ``k`` and ``rng`` of
        `statistics`. A run that was started with others is refused.

    Returns
    -------
    Statistics
        The complete run.

    Examples
    --------
    >>> import tempfile
    >>> from selbergvol import lattices
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     run = lattices.statistics(3, 1000, rng=0, checkpoint=f"{folder}/run.json")
    ...     lattices.resume(f"{folder}/run.json") == run
    True
    """
    state, workers = state_of(run), _checked_workers(workers, executor)
    if expect is not None:
        _refuse_another_run(state, expect)
    if checkpoint is None:
        unfinished = state.tally.size < state.planned
        checkpoint = run if unfinished and not isinstance(run, Statistics) else None
    else:
        check_run_file(checkpoint)
        if not _holds(checkpoint, state):
            refuse_to_lose_a_run(checkpoint)
    return Statistics(finish(state, workers, executor, progress, checkpoint))


def _refuse_another_run(state: State, expect: Any) -> None:
    seed = state.seeds[0] if len(state.seeds) == 1 else "several"
    held = state.plan.parameters | {"size": state.planned, "rng": seed}
    if not isinstance(expect, Mapping) or not expect.keys() <= held.keys():
        raise InputError(f"expect must be a dict of some of {', '.join(held)}, not {shown(expect)}")
    asked = {name: value for name, value in expect.items() if value is not None}
    if "method" in asked:
        asked["method"] = checked_source(held["n"], asked["method"], asked.get("R")).method
    if "R" in asked:
        asked["R"] = checked_source(held["n"], "ball", asked["R"]).R
    for name, value in asked.items():
        if value != held[name]:
            label = {"n": "N", "rng": "seed"}.get(name, name)
            has = "none" if held[name] is None else shown(held[name])
            raise InputError(f"cannot resume with {label} = {shown(value)}: the run has {has}")


def _holds(path: str | os.PathLike[str], state: State) -> bool:
    try:
        return read_state(path) == state
    except InputError:
        return False
