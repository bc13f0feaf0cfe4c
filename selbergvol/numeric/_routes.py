"""Choose, by cost, between the sum of the residues and the trapezoid rule on the contour."""

from __future__ import annotations

from functools import cache, partial

from flint import arb

from selbergvol._engine.approximation.profiles import Choice, Profile, cancellation
from selbergvol._engine.barnes.contour import Contour
from selbergvol._family import Family
from selbergvol.exact._door import ball_gammas, has_closed_form, residue_sum

# The integrand falls like the power of half this exponent, which below it is too slow.
_LEAST_GROWTH_FOR_CONTOUR = 600


@cache
def _by_residues(family: Family, derivative: int) -> Profile:
    return residue_sum(family).profile(derivative)


@cache
def _contour(family: Family) -> Contour:
    return Contour(ball_gammas(family), family.n, family.growth_exponent)


def _by_contour(family: Family, derivative: int) -> Profile:
    contour = _contour(family)
    enclose = partial(contour.enclose, order=derivative)
    return Profile(enclose, contour.lost_bits, family.least_square_radius, vanishes_at_edge=True)


class _Costs:
    """Rough times in milliseconds, fitted to measurements. They never touch the accuracy."""

    def __init__(self, family: Family) -> None:
        self._family, self._is_closed = family, has_closed_form(family)
        #: What is left of the time to derive a closed form, once its missed savings are taken off.
        self._debt = 30 * (family.growth_exponent / 1560) ** 2.3 if self._is_closed else 0.0

    def _of_residues(self, excess: arb, bits: int) -> float:
        family = self._family
        if self._is_closed:
            precision = bits + cancellation(family.shape_dimension, excess)
            return 1.5e-6 * family.growth_exponent * precision
        return 2e-3 * family.n * family.growth_exponent * (1 + bits / 1000)

    def favour_residues(self, excess: arb, bits: int) -> bool:
        """Return whether to sum residues; a closed form waits until it would have paid its way."""
        saving = 5 + 20 * (bits / 110) ** 2 - self._of_residues(excess, bits)
        self._debt -= max(saving, 0)
        return saving > 0 >= self._debt


_costs = cache(_Costs)


def _cheaper(family: Family, derivative: int, excess: arb, bits: int) -> Profile:
    route = _by_residues if _costs(family).favour_residues(excess, bits) else _by_contour
    return route(family, derivative)


@cache
def sl_profile(family: Family, derivative: int = 0) -> Profile | Choice:
    """Return `sl_integral`, or its first derivative."""
    if family.n > family.max_n:
        return _by_contour(family, derivative)
    if family.max_value_n == family.max_n or family.growth_exponent < _LEAST_GROWTH_FOR_CONTOUR:
        return _by_residues(family, derivative)
    return Choice(partial(_cheaper, family, derivative), family.least_square_radius)
