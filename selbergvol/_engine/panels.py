"""Arrays of doubles, by interpolating a profile's logarithm between proved values.

The variable is the gap between the radius and the edge. Each octave of it is cut into eight
panels, named by the leading bits of the double. Nothing cancels on a panel and nothing overflows.
"""

from __future__ import annotations

import math
from fractions import Fraction
from functools import lru_cache

import numpy as np
from flint import arb

from selbergvol._base.arrays import Doubles
from selbergvol._engine import chebyshev
from selbergvol._engine.balls import refine, working_precision
from selbergvol._engine.profiles import Profile
from selbergvol.errors import AccuracyError

_NODES = 12
_TOLERANCE = 1e-14
_BITS_WITHIN_PANEL = 49
# For large N the logarithm bends sharply near R = 2, and needs narrower panels there.
_FEWEST_BITS_WITHIN_PANEL = 45
_MOST_BITS = 1 << 15
_CHUNK = 1 << 14  # keeps the working arrays in the cache


def _value(profile: Profile, centre: float, offset: float, lost_bits: int) -> arb:
    def value() -> arb:
        return profile.enclose(arb(profile.edge_square).sqrt() + centre + offset)

    try:
        return refine(value, 64, start=96 + lost_bits, max_bits=_MOST_BITS + 4 * lost_bits)
    except AccuracyError:  # A zero of the function.
        return arb("nan")


@lru_cache(maxsize=1 << 14)
def _panel(profile: Profile, key: int, width: int) -> tuple[float, ...] | None:
    """Return (log f, mantissa, exponent) at the centre, then the rest of log f's polynomial.

    None means that the interpolant failed its test.
    """
    lowest, centre = (np.array([2 * key, 2 * key + 1]) << width - 1).view(float).tolist()
    with working_precision(chebyshev.BITS):
        ratio = arb(lowest) / arb(profile.edge_square).sqrt()
        lost_bits = profile.lost_bits(ratio * (2 + ratio))
        offsets = [x * (centre - lowest) for x in chebyshev.points(_NODES)]
        values = [_value(profile, centre, offset, lost_bits) for offset in offsets]
        sign = -1 if values[0] < 0 else 1
        coefficients = chebyshev.interpolant([(sign * y).log() for y in values], _TOLERANCE)
        if coefficients is None:
            return None
        logarithm, *rest = coefficients
        exponent = round(float(logarithm) / math.log(2))
        mantissa = sign * (logarithm - exponent * arb.const_log2()).exp()
        return float(logarithm), float(mantissa), exponent, *map(float, rest)


def _interpolate(
    bits: np.ndarray, rows: np.ndarray, table: Doubles, width: int, log: bool
) -> Doubles:
    logarithms, mantissas, exponents, *coefficients = table
    x = (bits & ((1 << width) - 1)) * 2.0 ** (1 - width) - 1
    falling = (column.take(rows, mode="clip") for column in reversed(coefficients))
    total = chebyshev.horner(falling, x, np.zeros_like(x))
    if log:
        total += logarithms.take(rows, mode="clip")
        return total
    scale = exponents.take(rows, mode="clip").astype(np.intc)
    np.ldexp(np.exp(total) * mantissas.take(rows, mode="clip"), scale, out=total)
    return total


def gap_from_edge(profile: Profile, radii: Doubles) -> Doubles:
    """Return the distance of each radius from the edge, to full relative accuracy."""
    edge = math.sqrt(profile.edge_square)
    remainder = float((profile.edge_square - Fraction(edge) ** 2) / Fraction(2 * edge))
    return radii - edge - remainder if remainder else radii - edge


def interpolated(
    profile: Profile, gap: Doubles, *, log: bool, width: int = _BITS_WITHIN_PANEL
) -> Doubles:
    """Return the profile at a flat array of gaps; values may overflow or underflow unannounced.

    The result is NaN for a gap that is not positive and finite, and wherever the narrowest panel
    fails its test or a panel would cost more than proving the points on it.
    """
    bits = np.maximum(gap.view(np.int64), 0)  # Gaps that are not positive go to panel 0.
    keys = bits >> width
    counts = np.bincount(keys, minlength=1)
    infinite_key = int(np.array(np.inf).view(np.int64)) >> width
    table = np.zeros((_NODES + 2, len(counts)))
    table[:2] = np.nan
    too_wide = np.zeros(len(counts), dtype=bool)
    for key in (np.flatnonzero(counts[1:infinite_key] > _NODES) + 1).tolist():
        if panel := _panel(profile, key, width):
            table[:, key] = panel
        else:
            too_wide[key] = width > _FEWEST_BITS_WITHIN_PANEL

    result = np.empty(len(gap))
    with np.errstate(over="ignore", under="ignore"):
        for start in range(0, len(gap), _CHUNK):
            part = slice(start, start + _CHUNK)
            result[part] = _interpolate(bits[part], keys[part], table, width, log)
    if too_wide.any():
        again = np.flatnonzero(too_wide.take(keys))
        result[again] = interpolated(profile, gap[again], log=log, width=width - 2)
    return result
