"""The array type that most parts share, and the refusal of an array too large for memory."""

from __future__ import annotations

import os
import sys
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from selbergvol._base.arguments import shown
from selbergvol._base.container import memory_quota
from selbergvol.errors import LimitError

Doubles: TypeAlias = NDArray[np.float64]


def require_memory(count: int, bytes_each: float, remedy: str) -> None:
    """Refuse a result that is larger than the process's memory, before any of it is drawn."""
    try:
        memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    except (AttributeError, ValueError, OSError):  # Windows, whose allocator refuses by itself.
        memory = sys.maxsize
    memory = int(min(memory, memory_quota()))
    if count > 0.8 * memory / bytes_each:
        raise LimitError(
            f"{shown(count)} draws of {bytes_each:.0f} bytes do not fit in "
            f"{memory / 1e9:.3g} GB of memory; {remedy}"
        )
