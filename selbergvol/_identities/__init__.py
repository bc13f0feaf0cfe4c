"""Decide whether two expressions are the same function."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import sympy as sp

from selbergvol._base.arguments import check_digits
from selbergvol._base.html_tables import formula, joined, table_html
from selbergvol._identities.domain import checked_domain, is_plain
from selbergvol._identities.proof import is_equal_by_algebra, is_equal_by_rules
from selbergvol._identities.search import Refutation, Search, named
from selbergvol._identities.sides import checked_sides
from selbergvol._identities.spans import Span
from selbergvol._identities.values import as_floats
from selbergvol.errors import AccuracyError

_MAX_DIGITS = 1000


@dataclass(frozen=True)
class Verdict:
    """The answer of `compare`. It is true unless refuted, and prints as a sentence.

    Attributes
    ----------
    status : {"proved", "confirmed", "refuted"}
    domain : dict
        The SymPy set over which each symbol ranged, within its own assumptions.
    digits : int or None
        If confirmed, the digits to which the sides agree at every point tried.
    point : dict or None
        If refuted, an exact value for each symbol at which the sides differ.
    R : sympy.Expr or None
        The value in `point` of the only symbol, or else of the one named R.
    left, right : sympy.Expr or None
        The sides there, as floats with enough digits to tell them apart, if 1000 are enough.
    difference : sympy.Expr or None
        ``left - right`` there, as a float.

    Examples
    --------
    >>> from sympy.abc import R
    >>> verdict = compare(R**2, R + 1)
    >>> bool(verdict), verdict.point, verdict.left, verdict.domain
    (False, {R: 2}, 4.00000000000000, {R: Interval.open(1, oo)})
    """

    status: str
    digits: int | None = None
    R: sp.Expr | None = None
    left: sp.Expr | None = None
    right: sp.Expr | None = None
    domain: dict[sp.Symbol, sp.Set] | None = field(default=None, kw_only=True, compare=False)
    point: dict[sp.Symbol, sp.Expr] | None = field(default=None, kw_only=True, compare=False)
    difference: sp.Expr | None = field(default=None, kw_only=True, compare=False)
    _domain_text: str = field(default="", kw_only=True, compare=False, repr=False)

    def __bool__(self) -> bool:
        return self.status != "refuted"

    def _title(self) -> str:
        return f"confirmed to {self.digits} digits" if self.status == "confirmed" else self.status

    def _repr_html_(self) -> str:
        rows: list[tuple[str, str]] = [("domain", self._domain_text)] if self._domain_text else []
        for symbol, value in (self.point or {}).items():
            rows.append(("at", joined(symbol, " = ", formula(sp.latex(value)))))
        sides = {"left": self.left, "right": self.right, "left − right": self.difference}
        rows += [(name, str(value)) for name, value in sides.items() if value is not None]
        return table_html(rows, title=self._title(), head=False)

    def __str__(self) -> str:
        domain = self._domain_text and f" for {self._domain_text}"
        if self.status != "refuted":
            return self._title() + domain
        place = f" at R = {self.R}" if self.point is None else named(self.point)
        gap = f", left - right = {self.difference}" if str(self.left) == str(self.right) else ""
        text = f"refuted{place}: left = {self.left}, right = {self.right}{gap}"
        return f"{text} (compared{domain})" if domain else text


def _verdict(status: str, spans: list[Span], **details: Any) -> Verdict:
    domain = {span.symbol: span.as_set() for span in spans}
    return Verdict(status, domain=domain, _domain_text=", ".join(map(str, spans)), **details)


def _refuted(refutation: Refutation, spans: list[Span]) -> Verdict:
    point = dict(refutation.point)
    radii = [value for symbol, value in point.items() if len(point) == 1 or symbol.name == "R"]
    left, right, difference = as_floats(refutation.reading)
    details = {"left": left, "right": right, "difference": difference}
    return _verdict("refuted", spans, point=point, R=radii[0] if radii else None, **details)


def compare(
    left: Any, right: Any, *, digits: int = 50, above: Any = None, over: Any = None
) -> Verdict:
    """Decide whether two expressions are the same function on a domain.

    Parameters
    ----------
    left, right : sympy.Expr or number
        In any symbols. Text is refused, and a float means its binary value: write
        ``Rational(1, 3)``, not ``1/3``.
    digits : int
        The agreement needed to confirm, at most 1000.
    above : real number, optional
        The lower end of the domain of the one symbol that is not an integer.
    over : dict, optional
        The domain of some symbols, as in ``{R: (1, 2), N: (2, 6)}``. A pair is an open interval,
        but for an integer it includes its ends. An end may be infinite or hold another symbol.
        An ``Interval``, a ``range``, ``S.Integers`` or ``S.Complexes`` may stand for the pair.

        Any other symbol ranges over what its assumptions allow. One with none is a radius: it is
        above 1, or above the edge of a Frobenius integral, or as far down as it takes to reach
        every branch of a ``Piecewise``.

    Returns
    -------
    Verdict
        "refuted" if ball arithmetic separates the sides at some point, by however little;
        "proved" if SymPy reduces the difference to 0; "confirmed" if the sides agree in every
        branch, at its ends and over many magnitudes. Isolated points where a side has no value
        are left out.

    Raises
    ------
    AccuracyError
        If it cannot be decided: a side has no value on a part of the domain, a term is too small
        to be seen, a branch is not reached, or half a minute is not enough.
    InputError
        If a side holds an unevaluated integral, limit or infinite sum.

    Examples
    --------
    >>> from sympy import Symbol, log, sinh, sqrt
    >>> from selbergvol import exact
    >>> R, y = Symbol("R"), Symbol("y", real=True)
    >>> print(compare(2 * sinh(log(R)) ** 2, exact.sl_integral(2, R)))
    proved for R > 1
    >>> print(compare(sqrt(y**2), y))
    refuted at y = -1: left = 1.00000000000000, right = -1.00000000000000 (compared for real y)
    >>> print(compare(sqrt(y**2), y, over={y: (0, 5)}))
    proved for 0 < y < 5
    """
    sides = checked_sides(left, right)
    digits = check_digits(digits, _MAX_DIGITS, "for a comparison")
    spans = checked_domain(sides, over, above)
    if is_equal_by_algebra(sides, spans):
        return _verdict("proved", spans)
    # A formula in a radius that turns complex has left the range where it was meant to hold.
    are_radii = all(is_plain(span.symbol) and span.low.is_positive for span in spans)
    is_complex = any(side.has(sp.I) for side in sides)
    search = Search(digits, must_be_real=bool(spans) and are_radii and not (over or is_complex))
    if refutation := search.run(sides, spans):
        return _refuted(refutation, spans)
    if not search.doubts and is_equal_by_rules(sides, spans):
        return _verdict("proved", spans)
    if reasons := search.doubts + search.blind_spots:
        raise AccuracyError(f"cannot decide: {reasons[0]}")
    return _verdict("confirmed", spans, digits=digits)
