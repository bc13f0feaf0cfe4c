"""Reduce a batch over Z[i] or Z[omega]: in doubles where these can be trusted, else in balls."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from selbergvol._base.arguments import shown
from selbergvol._base.arrays import Doubles
from selbergvol._base.threads import thread_map
from selbergvol._engine.expressions.real_options import check_real
from selbergvol._family import Ring
from selbergvol.errors import InputError
from selbergvol.reduction._batch import LLL_WORK_PER_TASK, Arrays, seconds_interpreted
from selbergvol.reduction._complex_input import ComplexBatch
from selbergvol.reduction._complex_lll import LIMIT, complex_lll_all
from selbergvol.reduction._lll import rule_within

_TIE = 2.0**-41
_MOST_KERNEL_ROWS = 128
_LEAST_SCALE = 2.0**-700  # From here up, no trusted row comes near to underflow.


def complex_lll(batch: ComplexBatch, delta: Any, workers: int | None) -> Arrays:
    """Return the LLL-reduced bases and the transforms."""
    factor, least = check_real(delta, "delta"), batch.ring.covering_square
    if not float(least) < factor < 1:
        raise InputError(
            f"over {batch.ring.symbol}, delta must be strictly between {least} and 1, "
            f"not {shown(delta)}"
        )
    # The largest coefficient is then smaller than the square root of delta.
    eta = min(0.51, (1 + math.sqrt(factor / least)) / 4)
    return _reduced(batch, factor, max(eta, 0.5 + _TIE), workers)


def complex_lagrange_gauss(batch: ComplexBatch, workers: int | None) -> Arrays:
    """Return the bases that attain both minima, which LLL gives as its slack falls to nothing."""
    if batch.rank != 2:
        raise InputError(f"lagrange_gauss reduces 2 vectors, not {batch.rank}; use lll")
    return _reduced(batch, 1 - _TIE, 0.5 + _TIE, workers)


def is_reduced_pair(bases: NDArray[np.complex128], ring: Ring, rtol: float) -> NDArray[np.bool_]:
    """Say for each basis of two rows whether it meets the conditions of Lagrange and Gauss."""
    first, second = bases[:, 0], bases[:, 1]
    units = np.exp(2j * np.pi * np.arange(ring.units) / ring.units)
    with np.errstate(all="ignore"):
        lengths = np.hypot.reduce(np.abs(bases), axis=2)
        along = np.vecdot(first / lengths[:, :1], second)
        reach = (along[:, None] * units).real.max(axis=1)
        slack = rtol * lengths[:, 1]
        shorter = lengths[:, 0] <= lengths[:, 1] + slack
        return np.asarray(shorter & (2 * reach <= lengths[:, 0] + slack) & (lengths[:, 0] > 0))


def _reduced(batch: ComplexBatch, delta: float, eta: float, workers: int | None) -> Arrays:
    parts, ring = batch.parts, batch.ring
    count, rank, _ = parts.values.shape
    bases, trusted = np.empty(parts.values.shape), np.zeros(count, dtype=np.bool_)
    transforms = np.zeros((count, rank, 2 * rank))
    if parts.in_doubles and not parts.gram and rank <= _MOST_KERNEL_ROWS:
        _run_kernel(batch, delta, eta, workers, (bases, transforms, trusted))
    else:
        transforms[:, :, ::2] = np.eye(rank)
    for index in np.flatnonzero(~trusted).tolist():
        from selbergvol.reduction._complex_proved import reduce_proved  # It loads SymPy.

        bases[index], transforms[index] = reduce_proved(batch, index, transforms[index], delta, eta)
    if ring.trace:
        transforms[..., ::2] += ring.trace / 2 * transforms[..., 1::2]
        transforms[..., 1::2] *= ring.area
    transforms += 0.0  # This clears the sign of a zero.
    return (
        parts.unflattened(parts.signed(bases).view(np.complex128)),
        parts.unflattened(transforms.view(np.complex128)),
    )


def _run_kernel(
    batch: ComplexBatch,
    delta: float,
    eta: float,
    workers: int | None,
    outputs: tuple[Doubles, Doubles, NDArray[np.bool_]],
) -> None:
    values, trace = batch.parts.values, float(batch.ring.trace)
    count, rank, columns = values.shape
    run = complex_lll_all.choose(2 * seconds_interpreted(batch.parts))
    rule = rule_within(delta, eta)._replace(limit=LIMIT)
    length = 1 + LLL_WORK_PER_TASK // (4 * rank * rank * (2 * rank + columns))

    def task(start: int) -> None:
        part = slice(start, start + length)
        bases, transforms, trusted = outputs[0][part], outputs[1][part], outputs[2][part]
        with np.errstate(all="ignore"):
            largest = np.abs(values[part]).max(axis=(1, 2), keepdims=True)
            scale = np.ldexp(1.0, np.frexp(largest)[1])
            given = np.ascontiguousarray(values[part] / scale)
            run(given, trace, delta, eta, rule, bases, transforms, trusted)
            bases *= scale
        trusted &= np.isfinite(bases).all(axis=(1, 2)) & (scale.ravel() > _LEAST_SCALE)

    thread_map(task, range(0, count, length), workers if count > length else 1)
