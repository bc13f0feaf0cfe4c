"""The answer of `compare`, and how it prints."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import sympy as sp

from selbergvol._base.arguments import shown
from selbergvol._base.html_tables import formula, joined, table_html
from selbergvol._identities.enclosures import Point
from selbergvol._identities.spans import Span


def named(point: Point) -> str:
    """Return a point as text, with the word that leads to it."""
    return " at " * bool(point) + ", ".join(
        f"{s} = {shown(value, 2000)}" for s, value in point.items()
    )


def rounded(point: Point) -> str:
    """Return a point as text, to a few digits."""
    return ", ".join(f"{symbol} = {value.evalf(6)}" for symbol, value in point.items())


@dataclass(frozen=True)
class Verdict:
    """The answer of `compare`. It is true unless refuted, and prints as a sentence.

    Attributes
    ----------
    status : {"proved", "confirmed", "refuted"}
    domain : dict
        The SymPy set over which each symbol ranged, within its own assumptions. Unless the
        statement is refuted, a number of terms ends where the search did.
    digits : int or None
        If confirmed, the digits to which the statement holds at every point tried.
    points : int or None
        How many those points were, if a side has an integral, a limit or an infinite sum.
    divergent : tuple of dict
        The points tried at which a side was shown to diverge. They are outside the domain.
    estimated : bool
        Whether a value behind the verdict had no proved bound on its error.
    point : dict or None
        If refuted, an exact value for each symbol at which the statement fails. The variable of
        an asymptotic statement has the value that it tends to.
    R : sympy.Expr or None
        The value in `point` of the only symbol, or else of the one named R.
    left, right : sympy.Expr or None
        The sides there, as floats with enough digits to tell them apart, if 1000 are enough.
        An asymptotic statement has none.
    difference : sympy.Expr or None
        ``left - right`` there, as a float.

    Examples
    --------
    >>> from sympy.abc import R
    >>> from selbergvol.claims import compare
    >>> verdict = compare(R**2, R + 1)
    >>> bool(verdict), verdict.point, verdict.left, verdict.domain
    (False, {R: 2}, 4.00000000000000, {R: Interval.open(1, oo)})
    """

    # Each later field has a plain default, which is what an older pickle reads from the class.
    status: str
    digits: int | None = None
    R: sp.Expr | None = None
    left: sp.Expr | None = None
    right: sp.Expr | None = None
    domain: dict[sp.Symbol, sp.Set] | None = field(default=None, kw_only=True, compare=False)
    point: dict[sp.Symbol, sp.Expr] | None = field(default=None, kw_only=True, compare=False)
    difference: sp.Expr | None = field(default=None, kw_only=True, compare=False)
    estimated: bool = field(default=False, kw_only=True, compare=False)
    points: int | None = field(default=None, kw_only=True, compare=False, repr=False)
    divergent: tuple[Point, ...] = field(default=(), kw_only=True, compare=False, repr=False)
    _domain_text: str = field(default="", kw_only=True, compare=False, repr=False)
    #: For an asymptotic statement, as in "as R -> oo"; if refuted, with the limit that was found.
    _approach: str = field(default="", kw_only=True, compare=False, repr=False)

    def __bool__(self) -> bool:
        return self.status != "refuted"

    def _title(self) -> str:
        words = [self.status, self._approach]
        if self.status == "confirmed":
            words.append(f"to {self.digits} digits")
            words.append(f"at {self.points} points" if (self.points or 0) > 1 else "")
        return " ".join(filter(None, words))

    def _remarks(self) -> list[str]:
        remarks = []
        if self.divergent:
            remarks.append(f"not where a side diverges, as{named(self.divergent[0])}")
        return remarks + ["rests on an estimated error"] * self.estimated

    def _repr_html_(self) -> str:
        rows: list[tuple[str, str]] = [("domain", self._domain_text)] if self._domain_text else []
        for symbol, value in (self.point or {}).items():
            rows.append(("at", joined(symbol, " = ", formula(sp.latex(value)))))
        sides = {"left": self.left, "right": self.right, "left − right": self.difference}
        rows += [(name, str(value)) for name, value in sides.items() if value is not None]
        rows += [("note", remark) for remark in self._remarks()]
        return table_html(rows, title=self._title(), head=False)

    def _finding(self) -> str:
        if self._approach:
            return self._title()
        place = f" at R = {self.R}" if self.point is None else named(self.point)
        gap = f", left - right = {self.difference}" if str(self.left) == str(self.right) else ""
        return f"refuted{place}: left = {self.left}, right = {self.right}{gap}"

    def __str__(self) -> str:
        domain = self._domain_text and f" for {self._domain_text}"
        if self.status != "refuted":
            text = self._title() + domain
        else:
            text = self._finding() + (domain and f" (compared{domain})")
        return "; ".join([text, *self._remarks()])


class Refuted(Exception):
    """Ends a search, with the point at which the statement fails and the verdict's other fields."""

    def __init__(self, point: Point, **details: Any) -> None:
        radii = [value for symbol, value in point.items() if len(point) == 1 or symbol.name == "R"]
        self.details = {"point": dict(point), "R": radii[0] if radii else None, **details}


def verdict_on(spans: list[Span], status: str, **details: Any) -> Verdict:
    """Return a verdict that names its domain."""
    domain = {span.symbol: span.as_set() for span in spans}
    return Verdict(status, domain=domain, _domain_text=", ".join(map(str, spans)), **details)
