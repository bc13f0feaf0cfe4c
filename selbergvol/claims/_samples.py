"""Seeded samples and counts that several claims share. Each part is imported when first needed."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar, cast

import numpy as np

import selbergvol

SEED = 0
_DRAWS = 400_000
_Function = TypeVar("_Function", bound=Callable[..., Any])
_clearers: list[Callable[[], None]] = []


def shared(function: _Function) -> _Function:
    """Keep a function's results for one run only, so that the next sees the package as it is."""
    cached = cache(function)
    _clearers.append(cached.cache_clear)
    return cast("_Function", cached)


def forget() -> None:
    """Drop every shared result."""
    for clear in _clearers:
        clear()


def generator() -> np.random.Generator:
    """Return a new generator with the ledger's seed, so that no claim depends on another."""
    return np.random.default_rng(SEED)


@shared
def cone_volumes(n: int, radius: float) -> dict[str, np.ndarray]:
    """Return values whose mean is the Haar volume of the ball, for each norm.

    Siegel's cone over the ball has 1/N of that volume, in the Lebesgue measure of the entries.
    Along a random direction it reaches out to the matrix of determinant 1.
    """
    matrices = generator().standard_normal((_DRAWS // n, n, n))
    values = np.linalg.svdvals(matrices)
    values /= values.prod(axis=1, keepdims=True) ** (1 / n)
    reach = np.linalg.norm(values, axis=1)
    unit_ball = math.pi ** (n * n / 2) / math.gamma(n * n / 2 + 1)
    weights = n * unit_ball * reach ** (n * n) * (np.linalg.det(matrices) > 0)
    return {
        "operator": weights * (values[:, 0] <= radius),
        "frobenius": weights * (reach <= radius),
    }


@shared
def haar_lattices(n: int) -> np.ndarray:
    """Return reduced bases of exact Haar lattices."""
    return np.asarray(selbergvol.lattices.sample(n, _DRAWS // 2, method="siegel", rng=SEED))


@shared
def ball_matrices(n: int, size: int) -> np.ndarray:
    """Return the paper's sample: Haar matrices of operator norm at most 100."""
    return np.asarray(selbergvol.sampling.matrices(n, 100, size, rng=SEED))


@shared
def shortest_vectors(n: int) -> Any:
    """Return the statistics of the five shortest vectors of Hecke lattices."""
    return selbergvol.lattices.statistics(n, 2000, method="hecke", k=5, rng=SEED, workers=1)


@shared
def count(n: int, radius: float, norm: str) -> int:
    """Return the exact number of matrices of SL_N(Z) in the ball."""
    return int(selbergvol.counting.count(n, radius, norm))


def lengths(bases: np.ndarray) -> np.ndarray:
    """Return the lengths of the rows."""
    return np.asarray(np.linalg.norm(bases, axis=-1))


def cosines(bases: np.ndarray, i: int, k: int) -> np.ndarray:
    """Return the cosines between two rows."""
    first, second = bases[:, i], bases[:, k]
    return np.asarray((first * second).sum(axis=1) / (lengths(first) * lengths(second)))


def points_on_line(first: np.ndarray, through: np.ndarray, radius: float) -> np.ndarray:
    """Count, row by row, the integers n for which ``through + n * first`` is within `radius`."""
    step = (first**2).sum(axis=1)
    centre = -(through * first).sum(axis=1) / step
    room = centre**2 + (radius**2 - (through**2).sum(axis=1)) / step
    half = np.sqrt(np.maximum(room, 0))
    return np.asarray((room > 0) * (np.floor(centre + half) - np.ceil(centre - half) + 1))
