"""LLL reduction of one complex lattice at any precision, with the result proved by balls.

The transform is kept in integers. A pass works on the midpoints of the Gram-Schmidt data, so it
may err, but only conditions that hold on the balls of a fresh orthogonalisation end the loop.
"""

from __future__ import annotations

import sys
from fractions import Fraction
from typing import Any

import numpy as np
from flint import acb, acb_mat, arb, fmpq

from selbergvol._base.arrays import Doubles
from selbergvol._engine.expressions.enclosure import enclose
from selbergvol._engine.numbers.balls import MAX_BITS, to_fraction, working_precision
from selbergvol.errors import AccuracyError, LimitError
from selbergvol.reduction._complex_input import ComplexBatch
from selbergvol.reduction._complex_lll import nearest

_FIRST_BITS = 128
_TIGHT = 2.0**-70
# A complex double tells apart the elements with smaller coordinates; by the trace of theta.
_LARGEST_COORDINATE = {0: 2**53, -1: 2**50}

#: Each row holds a and b for each of its entries a + b theta.
Transform = list[list[int]]


def reduce_proved(
    batch: ComplexBatch, index: int, start: Doubles, delta: float, eta: float
) -> tuple[Doubles, Doubles]:
    """Go on from a transform of determinant 1, and return the basis and the transform, in parts."""
    batch.check_basis(index)
    transform, trace = [list(map(int, row)) for row in start.tolist()], batch.ring.trace
    bits = _FIRST_BITS
    while bits <= MAX_BITS:
        with working_precision(bits):
            image = _image(batch, index, transform)
            gram = image if batch.parts.gram else image * image.conjugate().transpose()
            state = _Orthogonal(gram, trace)
            if state.is_tight() and not state.is_reduced(delta, eta):
                state.reduce(transform, (1 + arb(delta)) / 2, (0.5 + arb(eta)) / 2)
            elif state.is_tight() and (sizes := _tight_sizes(image, batch.parts.gram)):
                return _in_doubles(batch, index, image, sizes, transform)
        bits += bits // 2
    raise AccuracyError(f"{MAX_BITS} bits do not suffice to reduce a complex basis")


def _theta(trace: int) -> acb:
    return acb(trace, arb(4 - trace * trace).sqrt()) / 2


def _ball(entry: Any) -> arb:
    is_rational = isinstance(entry, int | float | Fraction)
    return arb(fmpq(*entry.as_integer_ratio())) if is_rational else enclose(entry)


def _joined(rows: list[list[Any]], second: acb) -> acb_mat:
    pairs = (zip(row[::2], row[1::2], strict=True) for row in rows)
    return acb_mat([[_ball(x) + _ball(y) * second for x, y in row] for row in pairs])


def _image(batch: ComplexBatch, index: int, transform: Transform) -> acb_mat:
    change = _joined(transform, _theta(batch.ring.trace))
    image = change * _joined(batch.parts.values[index].tolist(), acb(0, 1))
    return image * change.conjugate().transpose() if batch.parts.gram else image


class _Orthogonal:
    """The Gram-Schmidt coefficients `mu`, and the squared lengths of the Gram-Schmidt vectors."""

    def __init__(self, gram: acb_mat, trace: int) -> None:
        self.trace, self.theta = trace, _theta(trace)
        self.mu: list[list[acb]] = []
        self.squares: list[arb] = []
        conjugates: list[list[acb]] = []
        for i, row in enumerate(gram.tolist()):
            products: list[acb] = []
            for j in range(i):
                products.append(row[j] - _dot(products, conjugates[j]))
            self.mu.append([x / square for x, square in zip(products, self.squares, strict=True)])
            conjugates.append([x.conjugate() for x in self.mu[i]])
            self.squares.append((row[i] - _dot(products, conjugates[i])).real)

    def is_tight(self) -> bool:
        return all(x.rad() < _TIGHT * x for x in self.squares) and all(
            x.rad() < _TIGHT for row in self.mu for x in row
        )

    def is_reduced(self, delta: float, eta: float) -> bool:
        return all(self._is_within(x, eta) for row in self.mu for x in row) and all(
            self._exchanged(k) > delta * self.squares[k - 1] for k in range(1, len(self.mu))
        )

    def _is_within(self, x: acb, eta: Any) -> bool:
        turned = x * self.theta
        return all(abs(y.real) < eta for y in (x, turned, turned * self.theta))

    def _exchanged(self, k: int) -> arb:
        """Return what the square before the k-th would be after an exchange."""
        x = self.mu[k][k - 1]
        return self.squares[k] + (x * x.conjugate()).real * self.squares[k - 1]

    def reduce(self, transform: Transform, delta: arb, eta: arb) -> None:
        """Make one pass of LLL on the midpoints, and apply it to `transform`."""
        self.squares = [x.mid() for x in self.squares]
        k = 1
        while k < len(transform):
            self._shorten(transform, k, k - 1, eta)
            if self._exchanged(k).mid() < (delta * self.squares[k - 1]).mid():
                transform[k - 1], transform[k] = transform[k], [-x for x in transform[k - 1]]
                self._exchange(k)
                k = max(k - 1, 1)
            else:
                for j in reversed(range(k - 1)):
                    self._shorten(transform, k, j, eta)
                k += 1

    def _shorten(self, transform: Transform, k: int, j: int, eta: arb) -> None:
        row = self.mu[k]
        row[j] = row[j].mid()
        if self._is_within(row[j], eta):
            return
        y = row[j].imag / self.theta.imag
        (a, x), (b, y) = (divmod(to_fraction(z), 1) for z in (row[j].real - y * self.theta.real, y))
        step = nearest.interpreted(float(x), float(y), float(self.trace))
        a, b = a + int(step[0]), b + int(step[1])
        multiple = a + b * self.theta
        for c, entry in enumerate([*self.mu[j], 1]):
            row[c] -= multiple * entry
        target, source = transform[k], transform[j]
        for c in range(0, len(source), 2):
            target[c] -= a * source[c] - b * source[c + 1]
            target[c + 1] -= b * source[c] + (a + self.trace * b) * source[c + 1]

    def _exchange(self, k: int) -> None:
        """Put row k before row k - 1, and negate the row that moves down."""
        mu, squares = self.mu, self.squares
        old, first = mu[k][k - 1].mid(), self._exchanged(k).mid()
        new = (old.conjugate() * squares[k - 1] / first).mid()
        squares[k - 1], squares[k] = first, (squares[k - 1] * squares[k] / first).mid()
        mu[k - 1], mu[k] = mu[k][:-1], [-x for x in (*mu[k - 1], new)]
        for row in mu[k + 1 :]:
            across = row[k - 1] - old * row[k]
            row[k - 1], row[k] = (row[k] + new * across).mid(), (-across).mid()


def _dot(left: list[acb], right: list[acb]) -> acb:
    return sum((x * y for x, y in zip(left, right, strict=True)), acb(0))


def _tight_sizes(image: acb_mat, gram: bool) -> list[arb] | None:
    """Return the size of each row, if its balls are far narrower than a double can show."""
    rows = image.tolist()
    sizes = [
        row[i].real.lower() if gram else max(x.abs_lower() for x in row)
        for i, row in enumerate(rows)
    ]
    is_tight = all(
        x.rad() < _TIGHT * size for row, size in zip(rows, sizes, strict=True) for x in row
    )
    return sizes if is_tight else None


def _in_doubles(
    batch: ComplexBatch, index: int, image: acb_mat, sizes: list[arb], transform: Transform
) -> tuple[Doubles, Doubles]:
    def refusal(problem: str) -> LimitError:
        return LimitError(str(batch.parts.fault(index, problem)))

    largest = max(abs(x) for row in transform for x in row)
    if largest > _LARGEST_COORDINATE[batch.ring.trace]:
        raise refusal(
            f"needs a transform with entries of {largest.bit_length()} bits, "
            "which complex doubles cannot hold"
        )
    if min(sizes) < sys.float_info.min:
        raise refusal("has a reduced form that underflows a double; rescale it")
    parts = (part for x in image.entries() for part in (x.real, x.imag))
    try:
        values = np.array([0.0 if part.contains(0) else float(to_fraction(part)) for part in parts])
    except OverflowError:
        raise refusal("has a reduced form that overflows a double; rescale it") from None
    return values.reshape(batch.rank, -1), np.array(transform, dtype=np.float64)
