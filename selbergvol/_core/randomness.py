"""The one validator of the `rng` argument."""

from __future__ import annotations

from typing import Any

import numpy as np

from selbergvol._core.arguments import shown
from selbergvol.errors import InputError, InputTypeError


def check_rng(rng: Any) -> np.random.Generator:
    """Return ``numpy.random.default_rng(rng)``, with the package's errors."""
    message = f"rng must be None, a non-negative integer or a NumPy generator, not {shown(rng)}"
    try:
        return np.random.default_rng(rng)
    except TypeError:
        raise InputTypeError(message) from None
    except ValueError:
        raise InputError(message) from None
