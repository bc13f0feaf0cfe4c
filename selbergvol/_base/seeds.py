"""The `rng` argument, seeds that can be shown, and a generator for each chunk of a sample."""

from __future__ import annotations

import secrets
from typing import Any, TypeVar

import numpy as np

from selbergvol._base.arguments import shown
from selbergvol.errors import InputError, InputTypeError

Given = TypeVar("Given")


def check_rng(rng: Any) -> np.random.Generator:
    """Return ``numpy.random.default_rng(rng)``, with the package's errors."""
    message = f"rng must be None, a non-negative integer or a NumPy generator, not {shown(rng)}"
    try:
        return np.random.default_rng(rng)
    except TypeError:
        raise InputTypeError(message) from None
    except ValueError:
        raise InputError(message) from None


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
