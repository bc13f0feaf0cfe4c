"""Draw integer matrices in chunks, and keep the first draws for the test of the sample."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Generator
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

import numpy as np
from flint import fmpz_mat
from numpy.typing import NDArray

from selbergvol._base.arguments import check_integer
from selbergvol._base.progress import progress_bar
from selbergvol._base.reports import Finding, Report
from selbergvol._base.seeds import seed_for_json, seed_or_drawn
from selbergvol.counting._ball import Ball
from selbergvol.counting._listing import list_matrices
from selbergvol.counting._sample import drawn_chunks, sampled_ball

_MOST_CHECKED = 50_000
_LEAST_EXPECTED = 10  # Draws for each matrix; with fewer, Pearson's law is poor in its tail.
_LEVEL = 1e-4
_LEAST_ROUNDED = 2**53

Rows = tuple[tuple[int, ...], ...]


@dataclass
class IntegerStream:
    """The draws of `sample` for a seed, in chunks, with the interface of `SampleStream`."""

    ball: Ball
    size: int
    seed: int
    parameters: dict[str, Any]  # all that is needed to draw it again
    _kept: Counter[Rows] = field(default_factory=Counter, init=False)

    contents = "matrices"
    entry_digits = None

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of the whole sample."""
        return self.size, self.ball.n, self.ball.n

    @property
    def dtype(self) -> np.dtype[Any]:
        """The type of the chunks: decimal text, if a reader in doubles could round an entry."""
        if not self.ball.reaches(_LEAST_ROUNDED**2):
            return np.dtype(np.int64)
        return np.dtype((np.str_, len(str(-math.isqrt(self.ball.whole_square)))))

    def chunks(self, progress: bool = False) -> Generator[NDArray[Any], None, None]:
        """Yield the sample."""
        room, dtype = _MOST_CHECKED, self.dtype
        self._kept.clear()
        with progress_bar("sampling", self.size, progress) as advance:
            for chunk in drawn_chunks(self.ball, self.size, np.random.default_rng(self.seed)):
                self._kept.update(map(_rows, chunk[:room]))
                room = max(0, room - len(chunk))
                yield chunk.astype(dtype)
                advance(len(chunk))

    def check(self) -> Report:
        """Test the first draws that have passed."""
        kept, size = self._kept, self._kept.total()
        wrong = sum(times for rows, times in kept.items() if fmpz_mat(rows).det() != 1)
        outside = sum(times for rows, times in kept.items() if not self.ball.holds(rows))
        findings = (
            Finding("determinant", not wrong, wrong, None, "draws whose determinant is not 1:"),
            Finding("norm", not outside, outside, None, "draws outside the ball:"),
            self._uniformity(size),
        )
        return Report(size, size, findings)

    def _uniformity(self, size: int) -> Finding:
        most = size // _LEAST_EXPECTED
        counts = [self._kept[_rows(m)] for m in islice(list_matrices(self.ball), most + 1)]
        if len(counts) > most:
            reason = f"fewer than {_LEAST_EXPECTED} draws for each matrix of the ball"
            return Finding("uniformity", None, None, None, reason)
        if sum(counts) < size:
            return Finding("uniformity", False, size - sum(counts), None, "draws not in the list:")
        from selbergvol.laws._door import fit_counts  # SciPy's laws are slow to load.

        fit = fit_counts(counts)
        detail = f"{len(counts)} matrices, chi-square per degree of freedom"
        return Finding("uniformity", fit.pvalue >= _LEVEL, *fit, detail)


def _rows(matrix: NDArray[Any]) -> Rows:
    return tuple(map(tuple, matrix.tolist()))


def integer_stream(n: int, R: Any, size: int, norm: str, seed: int | None) -> IntegerStream:
    """Check the arguments of a stream. Nothing is drawn yet."""
    ball = sampled_ball(n, R, norm)
    size, seed = check_integer(size, "size", minimum=1), check_integer(seed_or_drawn(seed), "seed")
    radius = R.strip() if isinstance(R, str) else str(ball.radius)
    parameters: dict[str, Any] = {"n": ball.n, "R": radius, "norm": ball.norm}
    parameters |= {"ring": ball.ring.name, "size": size, "seed": seed_for_json(seed)}
    return IntegerStream(ball, size, seed, parameters)
