"""Draw a sample in chunks, and keep its first draws for the test against the exact laws."""

from __future__ import annotations

from collections.abc import Generator, Iterator
from dataclasses import dataclass, field
from typing import Any

import mpmath
import numpy as np
from numpy.typing import NDArray

from selbergvol._base.arguments import check_choice, check_digits, check_integer
from selbergvol._base.arrays import Doubles
from selbergvol._base.progress import progress_bar
from selbergvol._base.reports import Report
from selbergvol._base.seeds import seed_for_json, seed_or_drawn
from selbergvol.errors import InputError
from selbergvol.sampling._ball import Ball, checked_ball
from selbergvol.sampling._check import check
from selbergvol.sampling._entries import entry_type, values_of
from selbergvol.sampling._independent import (
    chunk_streams,
    drawn_chunks,
    exact_ball,
    matrix_drawer,
    precise_matrices,
    require_matrices_in_doubles,
    value_drawer,
)
from selbergvol.sampling._metropolis import metropolis
from selbergvol.sampling._precise import entry_bits, require_affordable
from selbergvol.sampling._rotations import rotated_on_both_sides

_MAX_CHECKED_VALUES = 3_000_000
_CHAINS = 4
_MIN_STEPS = 250  # Shorter chains cannot show that they have mixed.


def _decimal(entry: Any, length: int | None) -> str:
    """Return an mpmath number as text; a complex one as 1.5-2.5j."""
    return str(mpmath.nstr(entry, length)).strip("()").replace(" ", "")


@dataclass
class SampleStream:
    """What `matrices`, `singular_values` or `metropolis` (with `thin`) give for a seed."""

    ball: Ball
    size: int
    seed: int
    contents: str  # "matrices", "singular_values" or "log_singular_values"
    digits: int | None
    thin: int | None
    parameters: dict[str, Any]  # all that is needed to draw it again
    _kept: list[Doubles] = field(default_factory=list, init=False)

    @property
    def as_matrices(self) -> bool:
        """Whether the draws are matrices."""
        return self.contents == "matrices"

    @property
    def log(self) -> bool:
        """Whether the draws are logarithms."""
        return self.contents == "log_singular_values"

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of the whole sample."""
        return (self.size, *(self.ball.matrix_shape if self.as_matrices else [self.ball.n]))

    @property
    def dtype(self) -> np.dtype[Any]:
        """The type of the entries, if they are doubles."""
        return entry_type(self.ball.beta if self.as_matrices else 1)

    @property
    def entry_digits(self) -> int | None:
        """The decimal digits that carry the entries of a precise matrix without loss."""
        return self.digits and int(mpmath.libmp.repr_dps(entry_bits(self.ball, self.digits)))

    @property
    def _checked_size(self) -> int:
        return min(self.size, _MAX_CHECKED_VALUES // self.ball.n)

    def chunks(self, progress: bool = False) -> Generator[NDArray[Any], None, None]:
        """Yield the sample: doubles, or with `digits` decimal strings."""
        with progress_bar("sampling", self.size, progress) as advance:
            for chunk in self._chunks():
                yield chunk
                advance(len(chunk))

    def _chunks(self) -> Iterator[NDArray[Any]]:
        rng = np.random.default_rng(self.seed)
        if self.thin:
            return self._chain_chunks(self.thin, rng.spawn(1)[0])
        return self._precise_chunks(self.digits, rng) if self.digits else self._exact_chunks(rng)

    def _exact_chunks(self, rng: np.random.Generator) -> Iterator[NDArray[Any]]:
        ball, room = self.ball, self._checked_size
        draw = matrix_drawer(ball) if self.as_matrices else value_drawer(ball, log=self.log)
        self._kept.clear()
        for chunk in drawn_chunks(draw, ball, self.size, rng):
            if room:
                part = chunk[:room]
                self._kept.append(values_of(part, ball.beta) if self.as_matrices else part)
                room -= len(part)
            yield chunk

    def _precise_chunks(self, digits: int, rng: np.random.Generator) -> Iterator[NDArray[Any]]:
        length = self.entry_digits
        for matrix in precise_matrices(self.ball, self.size, digits, rng):
            rows = [[_decimal(entry, length) for entry in row] for row in matrix.tolist()]
            yield np.array([rows], dtype=object)

    def _chain_chunks(self, thin: int, rng: np.random.Generator) -> Iterator[NDArray[Any]]:
        ball, n, done = self.ball, self.ball.n, 0
        steps = max(-(-self.size // _CHAINS), _MIN_STEPS)
        options: dict[str, Any] = {"chains": _CHAINS, "start": "dirichlet", "thin": thin}
        samples = metropolis(
            n, ball.radius.exact, steps, ball.norm, field=ball.field, rng=self.seed, **options
        ).samples
        self._kept = [samples[:, : _MAX_CHECKED_VALUES // (n * _CHAINS)]]
        values = samples.reshape(-1, n)
        for count, stream in chunk_streams(ball, self.size, rng):
            part, done = values[done : done + count], done + count
            if self.as_matrices:
                yield rotated_on_both_sides(
                    np.multiply(part[:, None], np.eye(n), order="C"), ball.beta, stream
                )
            else:
                yield np.log(part) if self.log else part

    def check(self) -> Report:
        """Test the draws that have passed, or the first few million numbers of a long sample."""
        ball, log = self.ball, self.log
        if self.thin:
            values, log = self._kept[0], False
        elif self.digits:  # The same seed gives the singular values of the same matrices.
            draw, rng = value_drawer(ball, log=True), np.random.default_rng(self.seed)
            values = np.concatenate(list(drawn_chunks(draw, ball, self._checked_size, rng)))
            log = True
        else:
            values = np.concatenate(self._kept)
        return check(values, ball.radius.exact, ball.norm, field=ball.field, log=log)


def sample_stream(
    n: int,
    R: Any,
    size: int,
    norm: str,
    *,
    field: str,
    contents: str,
    method: str,
    seed: int | None,
    digits: int | None,
    thin: int | None,
) -> SampleStream:
    """Check the arguments of a stream. Nothing is drawn yet."""
    contents = check_choice(
        contents, "contents", ("matrices", "singular_values", "log_singular_values")
    )
    method = check_choice(method, "method", ("exact", "metropolis"))
    ball = (exact_ball if method == "exact" else checked_ball)(n, R, norm, field)
    size, seed = check_integer(size, "size", minimum=1), check_integer(seed_or_drawn(seed), "seed")
    radius = R.strip() if isinstance(R, str) else str(ball.radius.exact)
    parameters: dict[str, Any] = {"n": ball.n, "R": radius, "norm": ball.norm}
    parameters |= {"field": ball.field, "size": size, "method": method, "seed": seed_for_json(seed)}
    if method == "metropolis":
        thin = ball.n**2 * ball.method.slowdown if thin is None else thin
        thin = parameters["thin"] = check_integer(thin, "thin", minimum=1)
    elif thin is not None:
        raise InputError("thin (--thin) is for the method metropolis; exact draws are independent")
    if digits is not None:
        digits = parameters["digits"] = check_digits(digits)
        if thin or contents != "matrices":
            raise InputError("digits (--digits) is for matrices from the exact method")
        require_affordable(ball, digits)
    elif contents == "matrices":
        remedy = "ask for singular values (--singular-values)"
        require_matrices_in_doubles(ball, remedy if thin else f"{remedy}, or digits (--digits)")
    elif contents == "singular_values":
        ball.require_values_in_range("ask for their logarithms (--log)")
    return SampleStream(ball, size, seed, contents, digits, thin, parameters)
