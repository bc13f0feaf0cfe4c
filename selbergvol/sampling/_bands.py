"""Draw the bidiagonal matrices of `_bidiagonal` for a ball; find singular values or matrices."""

from __future__ import annotations

import ctypes
import math
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import cython_lapack

from selbergvol._base.arrays import Doubles
from selbergvol._base.jit import kernel
from selbergvol.errors import AccuracyError
from selbergvol.sampling._ball import Ball
from selbergvol.sampling._bidiagonal import Model, best_tilt
from selbergvol.sampling._rotations import rotated_on_both_sides


def draw_bands(ball: Ball, size: int, rng: np.random.Generator) -> Doubles:
    """Return `size` independent bands. The last diagonal entry may have underflowed."""
    bands, model = np.zeros((size, 2, ball.n)), ball.method.model
    assert model
    if ball.n == 1:
        bands[:, 0, 0] = 1 / ball.radius.below
    elif ball.n == 2 and ball.beta == 1:
        _fill_plane(bands, model, ball, rng)
    else:
        # Near the least radius, a draw takes about N sqrt(pi beta) proposals.
        fill = model.fill.choose(1e-5 * size * ball.beta * ball.n**2)
        fill(
            bands,
            ball.beta,
            best_tilt(model, ball.n, ball.beta, ball.radius.depth),
            ball.radius.depth,
            rng,
        )
    return bands


def _fill_plane(bands: Doubles, model: Model, ball: Ball, rng: np.random.Generator) -> None:
    """Prop. 4.1, over R: the square of sigma_1 - 1/sigma_1 is uniform, up to (width R)^2."""
    width = model.plane_width(-math.expm1(-2 * ball.radius.depth))
    half = np.sqrt(1 - rng.random(len(bands))) * (width / 2)
    inverse = 1 / ball.radius.below
    bands[:, 0, 0] = half + np.hypot(half, inverse)
    with np.errstate(under="ignore"):
        bands[:, 0, 1] = inverse * inverse / bands[:, 0, 0]


@cache
def _dlasq1() -> Any:
    """Return LAPACK's dqds, which finds bidiagonal singular values to full relative accuracy."""
    capsule, api, held = (
        cython_lapack.__pyx_capi__["dlasq1"],
        ctypes.pythonapi,
        ctypes.py_object,
    )
    name = ctypes.PYFUNCTYPE(ctypes.c_char_p, held)(("PyCapsule_GetName", api))
    pointer = ctypes.PYFUNCTYPE(ctypes.c_void_p, held, ctypes.c_char_p)
    address = pointer(("PyCapsule_GetPointer", api))(capsule, name(capsule))
    return ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * 5)(address)


@cache
def _lapack_integer() -> type[np.signedinteger[Any]]:
    """Return LAPACK's integer type: given N = 0, it clears as many bytes of the status."""
    nothing, status = np.zeros(1, np.int64), np.full(2, -1, np.int32)
    _dlasq1()(*[nothing.ctypes] * 4, status.ctypes)
    return np.int32 if status[1] else np.int64


@kernel
def _diagonalise(dlasq1: Any, bands: Doubles, work: Doubles, integers: NDArray[Any]) -> bool:
    """Overwrite each diagonal with the singular values. `integers` holds N and LAPACK's status."""
    for index in range(bands.shape[0]):
        diagonal, above = bands[index, 0], bands[index, 1]
        dlasq1(integers.ctypes, diagonal.ctypes, above.ctypes, work.ctypes, integers[1:].ctypes)
        if integers[1]:
            return False
    return True


def band_singular_values(ball: Ball, bands: Doubles, *, log: bool = False) -> Doubles:
    """Return the singular values in descending order, or their logarithms."""
    n, radius = ball.n, ball.radius.below
    bands = bands.copy()
    if bands[:, 1].any():
        diagonalise = _diagonalise.choose(2e-5 * len(bands))
        if not diagonalise(_dlasq1(), bands, np.empty(4 * n), np.array([n, 0], _lapack_integer())):
            raise AccuracyError("LAPACK's dlasq1 did not converge")
    values = np.minimum(bands[:, 0], 1) * radius
    # The smallest comes from the determinant: it inherits the relative accuracy of the others,
    # and in logarithms it cannot underflow.
    others = values[:, :-1]
    if log:
        np.log(others, out=others)
        values[:, -1] = 0 - others.sum(axis=1)
    else:
        values[:, -1] = 1 / others.prod(axis=1)
    if n > 1:  # Rounding can swap the last two where all are close to 1.
        np.minimum(values[:, -1], values[:, -2], out=values[:, -1])
    return values


def band_matrices(ball: Ball, bands: Doubles, rng: np.random.Generator) -> NDArray[Any]:
    """Return Q1 B^T Q2 for each band B, with Haar rotations Q1 and Q2."""
    n = ball.n
    entries = np.zeros((len(bands), n * n))
    np.multiply(bands[:, 0], ball.radius.below, out=entries[:, :: n + 1])
    np.multiply(bands[:, 1, :-1], ball.radius.below, out=entries[:, 1 :: n + 1])
    entries[:, -1] = 1 / entries[:, : -1 : n + 1].prod(axis=1)
    return rotated_on_both_sides(entries.reshape(-1, n, n), ball.beta, rng)
