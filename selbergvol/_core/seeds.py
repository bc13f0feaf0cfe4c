"""Seeds that can be shown to the user, and a generator for each chunk of a sample."""

from __future__ import annotations

import secrets
from typing import TypeVar

import numpy as np

Given = TypeVar("Given")


def seed_or_drawn(seed: Given | None) -> Given | int:
    """Return `seed`, or for None a new one that is short enough to copy."""
    return secrets.randbits(48) if seed is None else seed


def seed_for_json(seed: int | None) -> int | str | None:
    """Return a seed as text if a reader that keeps numbers as doubles would round it."""
    return seed if seed is None or seed < 2**53 else str(seed)


def drawn_entropy(rng: np.random.Generator) -> tuple[int, ...]:
    """Return the 128 bits from which all the chunks of a sample are seeded."""
    return tuple(rng.integers(1 << 32, size=4).tolist())


def chunk_generator(entropy: tuple[int, ...], index: int) -> np.random.Generator:
    """Return the generator of one chunk."""
    return np.random.default_rng(np.random.SeedSequence(entropy, spawn_key=(index,)))
