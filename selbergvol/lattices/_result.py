"""`Statistics`, the histograms and tests of a sample of lattices; and loading and merging them."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from types import MappingProxyType
from typing import Any

from selbergvol._base.arguments import shown
from selbergvol.errors import InputError, InputTypeError, LimitError
from selbergvol.lattices._comparisons import Comparison, compare, none_rejected
from selbergvol.lattices._files import check_run_file, read_state, refuse_to_lose_a_run, write_state
from selbergvol.lattices._quantity import Quantity, quantity_at
from selbergvol.lattices._state import MAX_SIZE, State
from selbergvol.lattices._summary import summary_data, summary_html, summary_text


class _NotGatheredError(InputError, KeyError):
    """A name that is not among a run's quantities."""

    __str__ = InputError.__str__  # KeyError would put the message in quotes.


class Statistics:
    """The statistics of random lattices, as `statistics`, `load`, `merge` and `resume` give them.

    It prints as a table, ``run[name]`` is a `Quantity`, and iteration gives the names. Two runs
    are equal if their parameters, seeds and totals are.

    Attributes
    ----------
    n : int
    method : str
        "siegel", "hecke" or "ball".
    R : float or None
    k : int or None
    size, planned : int
        The lattices gathered, and those asked for. They differ if the run was cut short.
    seeds : tuple
        One for each run merged into this one; None stands for an `rng` that was not an integer.

    Examples
    --------
    >>> from selbergvol import lattices
    >>> run = lattices.statistics(2, 1000, rng=0)
    >>> list(run), run.seeds, run.passed
    (['length_1', 'length_2', 'cosine_1_2', 'primitive_pairs'], (0,), True)
    """

    def __init__(self, state: State) -> None:
        self._state, source = state, state.plan.source
        self.n, self.method, self.R, self.k = source.n, source.method, source.R, state.plan.k
        self.size, self.planned = state.tally.size, state.planned
        self.seeds = state.seeds

    @property
    def complete(self) -> bool:
        """Whether every lattice asked for has been gathered."""
        return self.size == self.planned

    @property
    def acceptance(self) -> float | None:
        """The share of Siegel proposals accepted, or None if none were made."""
        proposals = self._state.tally.proposals
        return self.size / proposals if proposals else None

    @cached_property
    def quantities(self) -> Mapping[str, Quantity]:
        """Each `Quantity`, by name."""
        axes = enumerate(self._state.plan.axes)
        return MappingProxyType({axis.name: quantity_at(self._state, i) for i, axis in axes})

    @cached_property
    def comparisons(self) -> tuple[Comparison, ...]:
        """A `Comparison` with each law that is known in this dimension."""
        return compare(self._state, self.quantities)

    @property
    def passed(self) -> bool:
        """Whether no exact law is rejected. About one Haar sample in 10000 fails."""
        return none_rejected(self.comparisons)

    def summary(self) -> dict[str, Any]:
        """Return the printed table as plain data, which ``selbergvol lattices --json`` prints."""
        return summary_data(self._state, self.quantities.values(), self.comparisons)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a file that `load` reads, whole or not at all.

        Parameters
        ----------
        path : path
            A name that ends in ``.npz`` gives a NumPy archive, and any other gives JSON.
        """
        write_state(self._state, path)

    def __getitem__(self, name: str) -> Quantity:
        if not isinstance(name, str) or name not in self.quantities:
            raise _NotGatheredError(f"{shown(name)} was not gathered; there are {', '.join(self)}")
        return self.quantities[name]

    def __iter__(self) -> Iterator[str]:
        return (axis.name for axis in self._state.plan.axes)

    def __eq__(self, other: object) -> bool:
        return self._state == other._state if isinstance(other, Statistics) else NotImplemented

    def __reduce__(self) -> tuple[Any, ...]:
        return Statistics, (self._state,)

    def __repr__(self) -> str:
        size = self.size if self.complete else f"{self.size} of {self.planned}"
        return f"<Statistics of {size} lattices, N = {self.n}, method {self.method!r}>"

    def __str__(self) -> str:
        return summary_text(self._state, self.quantities.values(), self.comparisons)

    def _repr_html_(self) -> str:
        return summary_html(self._state, self.quantities.values(), self.comparisons)


def load(path: str | os.PathLike[str]) -> Statistics:
    """Read a file that `Statistics.save`, a checkpoint or ``selbergvol lattices -o`` wrote.

    Parameters
    ----------
    path : path
        A JSON or ``.npz`` file, of a finished or an unfinished run.

    Returns
    -------
    Statistics

    Raises
    ------
    InputError
        If the file is anything else, has another format version, or has been changed.

    Examples
    --------
    >>> import tempfile
    >>> from selbergvol import lattices
    >>> run = lattices.statistics(3, 1000, rng=0)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     run.save(f"{folder}/run.json")
    ...     lattices.load(f"{folder}/run.json") == run
    True
    """
    return Statistics(read_state(path))


def state_of(run: Any) -> State:
    """Return the state of a result, or of the file that holds one."""
    if isinstance(run, Statistics):
        return run._state
    if isinstance(run, str | os.PathLike):
        return read_state(run)
    raise InputTypeError(f"a run must be a Statistics or the path of one, not {shown(run)}")


def _save_merged(run: Statistics, path: str | os.PathLike[str], parts: Sequence[Any]) -> None:
    check_run_file(path)
    files = [Path(part).resolve() for part in parts if not isinstance(part, Statistics)]
    if Path(path).resolve() not in files:
        refuse_to_lose_a_run(path)
    run.save(path)


def merge(*runs: Any, output: str | os.PathLike[str] | None = None) -> Statistics:
    """Combine independent runs. Their order does not matter, and they need not be complete.

    Parameters
    ----------
    *runs : Statistics or path
        Several, or one list of them.
    output : path, optional
        Save the result there, unless that would lose an unfinished run that is not among `runs`.

    Returns
    -------
    Statistics
        The totals of all the runs, with the seed of each.

    Raises
    ------
    InputError
        If they differ in N, method, R or k, or if two share a seed and so share lattices.

    Examples
    --------
    >>> from selbergvol import lattices
    >>> lattices.merge(lattices.statistics(3, 1000, rng=1), lattices.statistics(3, 500, rng=2))
    <Statistics of 1500 lattices, N = 3, method 'siegel'>
    """
    given = runs[0] if len(runs) == 1 and isinstance(runs[0], list | tuple) else runs
    if not given:
        raise InputError("there are no runs to merge")
    first = state_of(given[0])
    streams, tally = {stream.entropy: stream for stream in first.streams}, first.tally
    for state in map(state_of, given[1:]):
        for name, value in first.plan.parameters.items():
            if value != (other := state.plan.parameters[name]):
                label = "N" if name == "n" else name
                raise InputError(f"cannot merge a run with {label} = {value} and one with {other}")
        for stream in state.streams:
            if stream.entropy in streams:
                seed = "the same generator" if stream.seed is None else f"seed {shown(stream.seed)}"
                raise InputError(f"cannot merge two runs from {seed}: lattices would count twice")
            streams[stream.entropy] = stream
        tally += state.tally
    merged = State(first.plan, tuple(streams[entropy] for entropy in sorted(streams)), tally)
    if merged.planned > MAX_SIZE:
        raise LimitError(f"the merged runs are past the limit of {MAX_SIZE} lattices")
    run = Statistics(merged)
    if output is not None:
        _save_merged(run, output, given)
    return run
