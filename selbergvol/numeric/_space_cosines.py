"""The densities of the three cosines for N = 3, as integrals over the reduced Gram matrices.

As in docs/mathematics/three-dimensions.md, r and q are the ratios of successive lengths, and twice
the sizes of the cosines 12, 23 and 13 are x r, y q and z r q. All five run from 0 to 1.
"""

from __future__ import annotations

import mpmath
import numpy as np

from selbergvol._base.arrays import Doubles
from selbergvol._engine.approximation.gauss_rules import Rule, plain_rule

_NODES = 9
_GRADED_NODES = 32
_GRADING = 4
# Four choices of signs give each sign of the product. The whole mass is zeta(3)/4.
_SCALE = (4 / 8) / (float(mpmath.zeta(3)) / 4)


def doubled_cosine_density(pair: tuple[int, int], logs: Doubles) -> Doubles:
    """Return the density of twice the size of a cosine, at the points with these logarithms."""
    return np.array([_SCALE * _DENSITIES[pair](log) for log in logs])


def _up_to_one(log_start: Doubles) -> Rule:
    """Return the logarithms of nodes, along a new last axis, that crowd towards 0, and weights."""
    is_short = np.min(log_start) > -1
    nodes, weights = plain_rule(_GRADED_NODES // 3 + 2 if is_short else _GRADED_NODES)
    width = -np.expm1(np.asarray(log_start) / _GRADING)[..., None]
    logs = _GRADING * np.log1p(-width * nodes)
    return logs, _GRADING * width * weights * np.exp(logs * (1 - 1 / _GRADING))


def _over_square(
    fixed: Doubles, scales: tuple[Doubles, Doubles], corner: Doubles, slope: Doubles
) -> Doubles:
    """Integrate 1/det^2 over the two free variables u and v, with both signs of the product.

    The doubled cosines are `fixed`, and u and v times `scales`. A negative product needs
    ``v <= 1 - slope (u - corner)``.
    """
    nodes, weights = plain_rule(_NODES)
    arrays = np.broadcast_arrays(fixed, *scales, corner, slope)
    fixed, u_scale, v_scale, corner, slope = (array.ravel() for array in arrays)
    total = np.zeros(len(fixed))
    for sign, low, high in ((1, 0, 1), (-1, 0, corner), (-1, corner, 1)):
        u = low + (high - low) * nodes[:, None]
        top = 1 - slope * np.maximum(u - corner, 0) * (sign < 0)
        one, other = u * u_scale, top * v_scale
        terms = np.array([4 - fixed**2 - one**2, sign * fixed * one * other, -(other**2)])
        inverse = 4 / (np.vander(nodes, 3, increasing=True) @ terms.reshape(3, -1))
        total += (high - low) * (weights @ (top * (weights @ inverse**2).reshape(top.shape)))
    return total.reshape(arrays[0].shape)


def _first_and_second(log: Doubles) -> float:
    (log_r, dr), (q, dq) = _up_to_one(log), plain_rule(_NODES)
    r, x = np.exp(log_r)[:, None], np.exp(log - log_r)[:, None]
    return float(dr @ _over_square(np.exp(log), (r * q, q), 1 - x, r * r) @ (q * dq))


def _first_and_third(log: Doubles) -> float:
    log_q, dq = _up_to_one(log)
    log_r, dr = _up_to_one(log - log_q)
    q, r, z = np.exp(log_q)[:, None], np.exp(log_r), np.exp(log - log_q[:, None] - log_r)
    return float(dq @ (dr * _over_square(np.exp(log), (r, q), 1 - z, r * r)).sum(axis=1))


def _second_and_third(log: Doubles) -> float:
    nodes, weights = plain_rule(_GRADED_NODES + 8)
    rise = -np.expm1(log) * nodes**_GRADING
    q, dq = (np.exp(log) + rise)[:, None], _GRADING * rise * weights / nodes
    room = rise[:, None] / q  # This is 1 - y. The last condition binds once r^2 exceeds it.
    log_r, dr = _up_to_one(np.log(room[:, 0]) / 2)
    free_r, free_dr = (np.sqrt(room) * column for column in plain_rule(_NODES))
    r, dr = np.hstack([free_r, np.exp(log_r)]), np.hstack([free_dr, dr])
    inner = _over_square(np.exp(log), (r, r * q), np.minimum(room / r**2, 1), np.ones(1))
    return float(dq @ (r * dr * inner).sum(axis=1))


_DENSITIES = {(1, 2): _first_and_second, (1, 3): _first_and_third, (2, 3): _second_and_third}
