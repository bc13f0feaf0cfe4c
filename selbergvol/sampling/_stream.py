"""A sample as a stream of chunks, which keeps what the check needs as it passes."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import mpmath
import numpy as np
from numpy.typing import NDArray

from selbergvol._base.arrays import Doubles
from selbergvol._base.reports import Report
from selbergvol.sampling._ball import Ball
from selbergvol.sampling._check import check
from selbergvol.sampling._independent import (
    chunk_streams,
    drawn_chunks,
    matrix_drawer,
    precise_matrices,
    value_drawer,
)
from selbergvol.sampling._metropolis import Chains
from selbergvol.sampling._precise import entry_bits
from selbergvol.sampling._rotations import rotated_on_both_sides

_MAX_CHECKED_VALUES = 3_000_000


def entry_digits(ball: Ball, digits: int) -> int:
    """Return the decimal digits that carry the entries of a precise matrix without loss."""
    return int(mpmath.libmp.repr_dps(entry_bits(ball, digits)))


@dataclass
class SampleStream:
    """The draws that `matrices` or `singular_values` give for a seed, or those of `chains`."""

    ball: Ball
    size: int
    seed: int
    as_matrices: bool
    log: bool = False
    digits: int | None = None
    chains: Chains | None = None
    _kept: list[Doubles] = field(default_factory=list, init=False)

    @property
    def _checked_size(self) -> int:
        return min(self.size, _MAX_CHECKED_VALUES // self.ball.n)

    def chunks(self) -> Iterator[NDArray[Any]]:
        """Yield the sample: doubles, or with `digits` decimal strings."""
        rng = np.random.default_rng(self.seed)
        if self.chains:
            return self._chain_chunks(self.chains, rng.spawn(1)[0])
        return self._precise_chunks(self.digits, rng) if self.digits else self._exact_chunks(rng)

    def _exact_chunks(self, rng: np.random.Generator) -> Iterator[Doubles]:
        ball, room = self.ball, self._checked_size
        draw = matrix_drawer(ball) if self.as_matrices else value_drawer(ball, log=self.log)
        self._kept.clear()
        for chunk in drawn_chunks(draw, ball.n, self.size, rng):
            if room:
                part = chunk[:room]
                self._kept.append(np.linalg.svdvals(part) if self.as_matrices else part)
                room -= len(part)
            yield chunk

    def _precise_chunks(self, digits: int, rng: np.random.Generator) -> Iterator[NDArray[Any]]:
        length = entry_digits(self.ball, digits)
        for matrix in precise_matrices(self.ball, self.size, digits, rng):
            rows = [[mpmath.nstr(entry, length) for entry in row] for row in matrix.tolist()]
            yield np.array([rows], dtype=object)

    def _chain_chunks(self, chains: Chains, rng: np.random.Generator) -> Iterator[Doubles]:
        n, done = self.ball.n, 0
        values = chains.samples.reshape(-1, n)
        for count, stream in chunk_streams(n, self.size, rng):
            part, done = values[done : done + count], done + count
            if self.as_matrices:
                yield rotated_on_both_sides(
                    np.multiply(part[:, None], np.eye(n), order="C"), stream
                )
            else:
                yield np.log(part) if self.log else part

    def check(self) -> Report:
        """Test the draws that have passed, or the first few million numbers of a long sample."""
        ball, log = self.ball, self.log
        if self.chains:
            steps = _MAX_CHECKED_VALUES // (ball.n * len(self.chains.samples))
            values, log = self.chains.samples[:, :steps], False
        elif self.digits:  # The same seed gives the singular values of the same matrices.
            draw, rng = value_drawer(ball, log=True), np.random.default_rng(self.seed)
            values = np.concatenate(list(drawn_chunks(draw, ball.n, self._checked_size, rng)))
            log = True
        else:
            values = np.concatenate(self._kept)
        return check(values, ball.radius.exact, ball.norm, log=log)
