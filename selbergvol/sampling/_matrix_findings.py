"""Test that sampled matrices lie in SL_N over the field, and point in uniform directions."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import stats

from selbergvol._base.arrays import Doubles
from selbergvol._base.reports import Finding
from selbergvol._family import FIELD_OF_BETA
from selbergvol.laws._door import fit_levels
from selbergvol.sampling._diagnostics import effective_size
from selbergvol.sampling._entries import block_size, with_lower_rows


def _betas(matrices: NDArray[Any], beta: int, epsilon: float) -> NDArray[Any]:
    """Return the real dimension of the field whose form each matrix has, to half its digits."""
    allowed = epsilon**0.5 * np.abs(matrices).max(axis=(1, 2))
    betas, width = np.full(len(matrices), 2), matrices.shape[1]
    # One block alone is in SU(2), as all the matrices of a small ball in SL_2(C) nearly are.
    if width % 2 == 0 and (width > 2 or beta == 4):
        gaps = np.abs(matrices - with_lower_rows(matrices[:, ::2]))
        betas[gaps.max(axis=(1, 2)) <= allowed] = 4
    betas[np.abs(matrices.imag).max(axis=(1, 2)) <= allowed] = 1
    return betas


def field_finding(matrices: NDArray[Any], beta: int, epsilon: float) -> Finding:
    """Require that the entries lie in the field, and do not have the form of another."""
    betas = _betas(matrices, beta, epsilon)
    others = betas[betas != beta]
    found = f"{FIELD_OF_BETA[others[0]]}, " if others.size else ""
    detail = f"share of the matrices that are {found}not {FIELD_OF_BETA[beta]}:"
    return Finding("field", not others.size, others.size / len(betas), None, detail)


def phase_finding(matrices: NDArray[Any], allowed: Doubles) -> Finding:
    """Require a positive determinant, whose modulus is the product of the singular values."""
    errors = np.abs(np.angle(np.linalg.slogdet(matrices).sign))
    passed = bool((errors <= allowed).all())
    return Finding("determinant", passed, float(errors.max()), None, "largest |argument|")


def direction_finding(matrices: NDArray[Any], beta: int, correlated: bool, level: float) -> Finding:
    """Test that the first column and the last row point in uniform directions."""
    half = (beta * matrices.shape[1] // block_size(beta) - 1) / 2
    fits = []
    for vectors in (matrices[:, :, 0], matrices[:, -1, ::-1]):
        scaled = vectors / np.abs(vectors).max(axis=1, keepdims=True)
        cosines = scaled[:, 0].real / np.linalg.norm(scaled, axis=1)
        levels = stats.beta.cdf((1 + cosines) / 2, half, half)
        # A direction that never changes is not a slow chain, and must fail.
        is_slow = correlated and np.ptp(levels) > 1e-6
        worth = effective_size(levels[None]) if is_slow else len(levels)
        levels.sort()
        fits.append(fit_levels(levels, levels, worth))
    return min(fits, key=lambda fit: fit.pvalue).finding("directions", level / len(fits))
