"""Exact counts in a ball, with the predictions from its volume and their ratios."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import mpmath

from selbergvol._engine.expressions.reals import exact_radius
from selbergvol._family import checked_family, checked_ring
from selbergvol.counting._ball import has_volume
from selbergvol.counting._count import count
from selbergvol.counting._limits import countable_ball
from selbergvol.counting._prediction import leading_term, predict
from selbergvol.errors import LimitError


class Comparison(NamedTuple):
    """The count in one ball and its estimates. What is not known is None."""

    number: int | None
    prediction: Any = None
    leading_term: Any = None
    ratio: Any = None
    ratio_to_leading_term: Any = None
    why_no_prediction: str | None = None


def comparisons(
    n: int,
    radii: Sequence[Any],
    norm: str,
    digits: int,
    spare_digits: int,
    *,
    ring: str,
    counted: bool,
) -> Iterator[Comparison]:
    """Yield a row for each radius, with as many of the spare digits as the norm's limit allows."""
    # A bad last radius must not cost the user the counts before it.
    for R in radii:
        countable_ball(n, R, norm, ring) if counted else exact_radius(R)
    for R in radii:
        number = count(n, R, norm, ring=ring, progress=True) if counted else None
        if counted and not has_volume(norm):
            yield Comparison(number)
            continue
        try:
            family = checked_family(n, norm, checked_ring(ring).field)
            working = max(digits, min(digits + spare_digits, family.max_digits))
            prediction = predict(n, R, norm, ring=ring, digits=working)
            estimates = prediction, leading_term(family, ring, exact_radius(R), working)
        except LimitError as error:
            if not counted:
                raise
            yield Comparison(number, why_no_prediction=str(error))
        else:
            ratios = [
                mpmath.fdiv(number, x, dps=digits + spare_digits) if counted and x else None
                for x in estimates
            ]
            yield Comparison(number, *estimates, *ratios)
