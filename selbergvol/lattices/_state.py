"""The progress of a run: its seeds, its finished chunks, and their histograms.

A run is one call of `statistics`, or several merged. Its state is immutable and is replaced whole,
so an interrupt cannot leave it half updated.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

from selbergvol.lattices._plan import Plan
from selbergvol.lattices._tally import Tally

MAX_SIZE = 10**14  # The counts of all pairs of 100 vectors still fit 64 bits.


@dataclass(frozen=True)
class Stream:
    """The `size` lattices of one seed. Its chunks before `reached` are done, except the `gaps`."""

    seed: int | None
    entropy: tuple[int, ...]
    size: int
    reached: int = 0
    gaps: frozenset[int] = frozenset()

    def chunk_size(self, index: int, length: int) -> int:
        """Return the number of lattices in a chunk, where a full one has `length`."""
        return min(length, self.size - index * length)

    def remaining(self, length: int) -> Iterator[int]:
        """Yield the chunks still to do."""
        yield from sorted(self.gaps)
        yield from range(self.reached, -(-self.size // length))

    def finished_size(self, length: int) -> int:
        """Return the number of lattices in the finished chunks."""
        missing = sum(self.chunk_size(index, length) for index in self.gaps)
        return min(self.reached * length, self.size) - missing

    def with_chunk(self, index: int) -> Stream:
        """Return the stream once one more chunk is done."""
        gaps = self.gaps.union(range(self.reached, index)) - {index}
        return replace(self, reached=max(self.reached, index + 1), gaps=gaps)


@dataclass(frozen=True)
class State:
    """A plan, its streams in the order of their entropy, and the tally of their finished chunks."""

    plan: Plan
    streams: tuple[Stream, ...]
    tally: Tally

    @property
    def planned(self) -> int:
        """The number of lattices once every stream is finished."""
        return sum(stream.size for stream in self.streams)

    @property
    def seeds(self) -> tuple[int | None, ...]:
        """The seed of each stream."""
        return tuple(stream.seed for stream in self.streams)

    def with_chunk(self, place: int, index: int, tally: Tally) -> State:
        """Return the state once chunk `index` of the stream at `place` is added."""
        streams = list(self.streams)
        streams[place] = streams[place].with_chunk(index)
        return State(self.plan, tuple(streams), self.tally + tally)
