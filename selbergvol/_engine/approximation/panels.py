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
from selbergvol._engine.approximation import chebyshev
from selbergvol._engine.approximation.profiles import Choice, Profile
from selbergvol._engine.numbers.balls import refine, working_precision
from selbergvol.errors import AccuracyError

_NODES = 12
_TOLERANCE = 1e-14
_BITS_WITHIN_PANEL = 49
# For large N the logarithm bends sharply near R = 2, and needs narrower panels there.
_FEWEST_BITS_WITHIN_PANEL = 45
_MOST_BITS = 1 << 15
_BEYOND_DOUBLES = 800  # as the size of a logarithm
# The rounding of a logarithm that rises by this much over half a panel is within 8e-13.
_STEEPEST, _ROUNDING = 640, 1.25e-15
_CHUNK = 1 << 14  # keeps the working arrays in the cache


def _value(profile: Profile | Choice, centre: float, offset: float, excess: arb) -> arb:
    route = profile.route(excess, 64)
    lost_bits = route.lost_bits(excess)

    def value() -> arb:
        return route.enclose(arb(profile.edge_square).sqrt() + centre + offset)

    try:
        return refine(value, 64, start=96 + lost_bits, max_bits=_MOST_BITS + 4 * lost_bits)
    except AccuracyError:  # A zero of the function.
        return arb("nan")


def _tolerance(logs: list[float]) -> float:
    """Where no double holds the function, only its logarithm's relative error matters."""
    least = max(min(logs), -max(logs))
    return _TOLERANCE * least if least > _BEYOND_DOUBLES else _TOLERANCE


@lru_cache(maxsize=1 << 14)
def _panel(profile: Profile | Choice, key: int, width: int) -> tuple[float, ...] | None:
    """Return (log f, mantissa, exponent) at the centre, then the rest of log f's polynomial.

    None means that the interpolant failed its test.
    """
    lowest, centre = (np.array([2 * key, 2 * key + 1]) << width - 1).view(float).tolist()
    with working_precision(chebyshev.BITS):
        ratio = arb(lowest) / arb(profile.edge_square).sqrt()
        excess = ratio * (2 + ratio)
        offsets = [x * (centre - lowest) for x in chebyshev.points(_NODES)]
        values = [_value(profile, centre, offset, excess) for offset in offsets]
        sign = -1 if values[0] < 0 else 1
        logs = [(sign * y).log() for y in values]
        coefficients = chebyshev.interpolant(logs, _tolerance(list(map(float, logs))))
        if coefficients is None:
            return None
        logarithm, *rest = coefficients
        exponent = round(float(logarithm) / math.log(2))
        mantissa = sign * (logarithm - exponent * arb.const_log2()).exp()
        return (
            float(logarithm),
            float(mantissa),
            min(max(exponent, -(1 << 30)), 1 << 30),
            *map(float, rest),
        )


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


def _on_steep_panels(logs: Doubles, steepness: Doubles, log: bool) -> Doubles:
    """Return the results that rounding leaves accurate, and NaN for the others."""
    if log:
        return np.where(np.abs(logs) * _STEEPEST > steepness, logs, np.nan)
    return np.where(np.abs(logs) > _BEYOND_DOUBLES, np.where(logs > 0, np.inf, 0.0), np.nan)


def gap_from_edge(profile: Profile | Choice, radii: Doubles) -> Doubles:
    """Return the distance of each radius from the edge, to full relative accuracy."""
    edge = math.sqrt(profile.edge_square)
    remainder = float((profile.edge_square - Fraction(edge) ** 2) / Fraction(2 * edge))
    return radii - edge - remainder if remainder else radii - edge


def interpolated(
    profile: Profile | Choice,
    gap: Doubles,
    *,
    log: bool,
    is_product: bool = False,
    width: int = _BITS_WITHIN_PANEL,
) -> Doubles:
    """Return the profile at a flat array of gaps; values may overflow or underflow unannounced.

    The result is NaN for a gap that is not positive and finite, and wherever the narrowest panel
    fails its test or a panel would cost more than proving the points on it. It is NaN too where the
    function is so steep that rounding would show; `is_product` says that the radii were rounded.
    A negative value has the logarithm NaN.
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

    if log:
        table[0, table[1] < 0] = np.nan

    result = np.empty(len(gap))
    with np.errstate(over="ignore", under="ignore", invalid="ignore"):
        for start in range(0, len(gap), _CHUNK):
            part = slice(start, start + _CHUNK)
            result[part] = _interpolate(bits[part], keys[part], table, width, log)
    is_rounded = is_product or profile.edge_square > 1
    steepness = np.abs(table[3]) * (1 + is_rounded * 2.0 ** (1 - width) / _ROUNDING)
    if (is_steep := steepness > _STEEPEST).any():
        steep = np.flatnonzero(is_steep.take(keys))
        logs = _interpolate(bits[steep], keys[steep], table, width, log=True)
        signs = 1.0 if log else np.sign(table[1].take(keys[steep]))
        result[steep] = signs * _on_steep_panels(logs, steepness.take(keys[steep]), log)
    if too_wide.any():
        again = np.flatnonzero(too_wide.take(keys))
        result[again] = interpolated(
            profile, gap[again], log=log, is_product=is_product, width=width - 2
        )
    return result
