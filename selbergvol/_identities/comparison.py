"""`compare`: read the statement, try to prove it, and search for a point where it fails."""

from __future__ import annotations

from typing import Any

import sympy as sp

from selbergvol._base.arguments import check_digits
from selbergvol._identities.asymptotics import asymptotic_verdict
from selbergvol._identities.domain import checked_domain, is_plain
from selbergvol._identities.proof import (
    holds_by_rules,
    is_equal_by_algebra,
    is_equal_expanded,
    with_held_opened,
)
from selbergvol._identities.search import Search
from selbergvol._identities.sides import Sides
from selbergvol._identities.spans import Span
from selbergvol._identities.statement import BOUNDED, Relation, checked_statement
from selbergvol._identities.verdict import Refuted, Verdict, verdict_on
from selbergvol.errors import AccuracyError, SelbergvolError

_MAX_DIGITS = 1000


def _pointwise_verdict(
    sides: Sides, relation: Relation, spans: list[Span], digits: int, must_be_real: bool
) -> Verdict:
    sides = with_held_opened(sides, spans)
    # Integrals that cancel may diverge, and the equal sides of an inequality may not be real.
    may_cancel = not (relation.sign or sides.depth)
    if may_cancel and (
        is_equal_by_algebra(sides)
        or (
            is_equal_expanded(sides, spans)
            and Search(sides, relation, digits, must_be_real=False).glance(spans)
        )
    ):
        return verdict_on(spans, "proved")
    search = Search(sides, relation, digits, must_be_real=must_be_real)
    searched = search.run(spans)
    if search.backs_a_proof and holds_by_rules(sides, relation, spans):
        return verdict_on(spans, "proved")
    if reasons := search.doubts + search.blind_spots:
        raise AccuracyError(f"cannot decide: {reasons[0]}")
    return verdict_on(searched, "confirmed", **search.evidence())


def _verdict(left: Any, right: Any, digits: int, above: Any, over: Any, asymptotic: Any) -> Verdict:
    sides, relation, approach = checked_statement(left, right, asymptotic)
    spans = [span for span in checked_domain(sides, over, above) if span.symbol != BOUNDED]
    try:
        if approach is not None:
            variable = next((span for span in spans if span.symbol == approach.variable), None)
            spans = [span for span in spans if span is not variable]
            return asymptotic_verdict(sides, approach, variable, spans)
        # A formula in a radius that turns complex has left the range where it was meant to hold.
        are_radii = all(is_plain(span.symbol) and span.low.is_positive for span in spans)
        is_complex = any(side.has(sp.I) for side in sides)
        must_be_real = bool(spans) and are_radii and not (over or is_complex)
        return _pointwise_verdict(sides, relation, spans, digits, must_be_real)
    except Refuted as refutation:
        return verdict_on(spans, "refuted", **refutation.details)


def compare(
    left: Any,
    right: Any = None,
    *,
    digits: int = 50,
    above: Any = None,
    over: Any = None,
    asymptotic: Any = None,
) -> Verdict:
    """Decide whether an equation, an inequality or an asymptotic statement holds on a domain.

    Parameters
    ----------
    left, right : sympy.Expr or number
        The sides of an equation, in any symbols. They may hold definite integrals, limits, and
        infinite sums and products, and one may have an ``O(...)`` term. Or `left` is an ``Eq`` or
        an inequality, and `right` is left out. Text is refused, and a float means its binary
        value: write ``Rational(1, 3)``, not ``1/3``.
    digits : int
        The agreement needed to confirm, at most 1000. Unless more than 50 are asked for, 25 may
        do for a slow integral, limit or infinite sum, and 8 for a multiple one.
    above : real number, optional
        The lower end of the domain of the one symbol that is not an integer.
    over : dict, optional
        The domain of some symbols, as in ``{R: (1, 2), N: (2, 6)}``. A pair is an open interval,
        but for an integer it includes its ends. An end may be infinite or hold another symbol.
        An ``Interval``, a ``range``, ``S.Integers`` or ``S.Complexes`` may stand for the pair.

        Any other symbol ranges over what its assumptions allow. One with none is a radius: it is
        above 1, or above the edge of a Frobenius integral, or as far down as it takes to reach
        every branch of a ``Piecewise``.
    asymptotic : dict, optional
        One symbol and the point that it tends to, as in ``{R: oo}``. The statement is then that
        ``left / right`` tends to 1. A finite point is approached from above, also in an O-term.

    Returns
    -------
    Verdict
        "refuted" if ball arithmetic shows that it fails at some point, by however little;
        "proved" if algebra shows that it holds; "confirmed" if it holds in every branch, at its
        ends and over many magnitudes. Isolated points where a side has no value are left out, and
        so are those where it diverges. An asymptotic statement is proved or refuted, from series.

    Raises
    ------
    AccuracyError
        If it cannot be decided: a side has no value on a part of the domain, a term is too small
        to be seen, a branch is not reached, no series is found, or time runs out.

    Examples
    --------
    >>> from sympy import O, Symbol, log, oo, sinh, sqrt
    >>> from selbergvol import exact
    >>> R, y = Symbol("R"), Symbol("y", real=True)
    >>> print(compare(2 * sinh(log(R)) ** 2, exact.sl_integral(2, R)))
    proved for R > 1
    >>> print(compare(sqrt(y**2), y))
    refuted at y = -1: left = 1.00000000000000, right = -1.00000000000000 (compared for real y)
    >>> print(compare(sqrt(y**2), y, over={y: (0, 5)}))
    proved for 0 < y < 5
    >>> print(compare(log(R) < R - 1))
    confirmed to 50 digits for R > 1
    >>> print(compare(exact.sl_integral(3, R), R**6 / 24 + O(R**3, (R, oo))))
    proved as R -> oo
    """
    digits = check_digits(digits, _MAX_DIGITS, "for a comparison")
    try:
        return _verdict(left, right, digits, above, over, asymptotic)
    except (SelbergvolError, MemoryError, Warning):
        raise
    except Exception as error:  # SymPy and mpmath fail in many ways on unusual input.
        raise AccuracyError(f"cannot decide: {type(error).__name__}: {error}") from error
