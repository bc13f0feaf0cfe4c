"""Arrays of doubles, by interpolating a profile's logarithm between proved values.

The variable is the gap between the radius and the edge. Each octave of it is cut into eight
panels, named by the leading bits of the double. Nothing cancels on a panel and nothing overflows.
"""

from __future__ import annotations

import math
import sys
from collections.abc import Callable
from functools import cache, lru_cache

import numpy as np
from flint import arb, arb_mat, arb_poly

from selbergvol._core.arrays import Doubles
from selbergvol._core.balls import refine, working_precision
from selbergvol._core.doubles import warn_out_of_range
from selbergvol.numeric._profiles import Profile

_NODES = tuple(math.cos(math.pi * (k + 0.5) / 12) for k in range(12))
_ENDS = (-1.0, 1.0)  # where the interpolant errs most
_TOLERANCE = 1e-14
_BITS_WITHIN_PANEL = 49
# For large N the logarithm bends sharply near R = 2, and needs narrower panels there.
_FEWEST_BITS_WITHIN_PANEL = 45
_CHUNK = 1 << 14  # keeps the working arrays in the cache


def _logarithm(profile: Profile, centre: float, offset: float, lost_bits: int) -> arb:
    def value() -> arb:
        return profile.enclose(arb(profile.edge_square).sqrt() + centre + offset)

    return refine(value, 64, start=96 + lost_bits).log()


@cache
def _interpolation_matrix(nodes: tuple[float, ...]) -> arb_mat:
    """Return the map from values at the nodes to the coefficients of their polynomial."""
    return arb_mat([[arb(x) ** k for k in range(len(nodes))] for x in nodes]).inv()


@lru_cache(maxsize=1 << 14)
def _panel(profile: Profile, key: int, width: int) -> tuple[float, ...] | None:
    """Return (log f, mantissa, exponent) at the centre, then the rest of log f's polynomial.

    None means that the interpolant failed its test.
    """
    lowest, centre = (np.array([2 * key, 2 * key + 1]) << width - 1).view(float).tolist()
    with working_precision(192):
        ratio = arb(lowest) / arb(profile.edge_square).sqrt()
        lost_bits = profile.lost_bits(ratio * (2 + ratio))
        offsets = [x * (centre - lowest) for x in (*_NODES, *_ENDS)]
        values = [_logarithm(profile, centre, offset, lost_bits) for offset in offsets]
        if not all(value.is_finite() for value in values):
            return None
        at_nodes = arb_mat(len(_NODES), 1, values[: len(_NODES)])
        coefficients = (_interpolation_matrix(_NODES) * at_nodes).entries()
        errors = (arb_poly(coefficients)(x) - y for x, y in zip(_ENDS, values[-2:], strict=True))
        if not all(abs(error) < _TOLERANCE for error in errors):
            return None
        logarithm, *rest = coefficients
        exponent = round(float(logarithm) / math.log(2))
        mantissa = (logarithm - exponent * arb.const_log2()).exp()
        return float(logarithm), float(mantissa), exponent, *map(float, rest)


def _interpolate(
    bits: np.ndarray, rows: np.ndarray, table: Doubles, width: int, log: bool
) -> Doubles:
    logarithms, mantissas, exponents, *coefficients = table
    x = (bits & ((1 << width) - 1)) * 2.0 ** (1 - width) - 1
    total: Doubles = np.zeros_like(x)
    for column in reversed(coefficients):
        total += column.take(rows, mode="clip")
        total *= x
    if log:
        total += logarithms.take(rows, mode="clip")
        return total
    scale = exponents.take(rows, mode="clip").astype(np.intc)
    np.ldexp(np.exp(total) * mantissas.take(rows, mode="clip"), scale, out=total)
    return total


def evaluate(
    profile: Profile,
    gap: Doubles,
    proved: Callable[[int], float],
    log: bool,
    width: int = _BITS_WITHIN_PANEL,
) -> Doubles:
    """Return the profile at the flat array of gaps past the edge.

    ``proved(i)`` gives element i by ball arithmetic. It serves for infinite gaps, and wherever the
    narrowest panel fails its test or a panel would cost more than the points on it.
    """
    bits = np.maximum(gap.view(np.int64), 0)  # Gaps that are not positive go to panel 0.
    keys = bits >> width
    counts = np.bincount(keys, minlength=1)
    table = np.zeros((len(_NODES) + 2, len(counts)))
    table[0, 0] = -np.inf
    table[1, 1:] = 1.0
    by_balls, too_wide = np.zeros((2, len(counts)), dtype=bool)
    infinite_key = int(np.array(np.inf).view(np.int64)) >> width
    for key in (np.flatnonzero(counts[1:]) + 1).tolist():
        worth_it = counts[key] > len(_NODES) and key < infinite_key
        if worth_it and (panel := _panel(profile, key, width)):
            table[:, key] = panel
        elif worth_it and width > _FEWEST_BITS_WITHIN_PANEL:
            too_wide[key] = True
        else:
            by_balls[key] = True

    result = np.empty(len(gap))
    with np.errstate(over="ignore", under="ignore"):
        for start in range(0, len(gap), _CHUNK):
            part = slice(start, start + _CHUNK)
            result[part] = _interpolate(bits[part], keys[part], table, width, log)
    if not log and len(gap):
        if result.max() == np.inf:
            warn_out_of_range(overflow=True)
        if np.count_nonzero(result < sys.float_info.min) > counts[0]:
            warn_out_of_range(overflow=False)

    if too_wide.any():
        again = np.flatnonzero(too_wide.take(keys))
        result[again] = evaluate(profile, gap[again], lambda i: proved(again[i]), log, width - 2)
    remaining = np.flatnonzero(by_balls.take(keys)) if by_balls.any() else np.empty(0, dtype=int)
    for index in remaining.tolist():
        result[index] = proved(index)
    if not profile.vanishes_at_edge and (on_edge := np.flatnonzero(gap == 0)).size:
        result[on_edge] = proved(int(on_edge[0]))
    return result
