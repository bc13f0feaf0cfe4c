"""Where the poles of a transform lie, against a vertical strip."""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import islice
from typing import Any, NamedTuple, Protocol

import sympy as sp

from selbergvol._base.arguments import shown
from selbergvol._engine.barnes.gamma_products import Exact, Exponents, Linear, exact, product_of
from selbergvol._engine.barnes.meijer_form import Run, runs
from selbergvol._engine.barnes.summands import Summand
from selbergvol.errors import InputError

_MAX_CANCELLED_POLES = 100


class UndecidedError(InputError):
    """The assumptions, or the precision, do not decide on which side a pole lies."""


class RealParts(Protocol):
    """What is known of the real parts of expressions; None stands for undecided."""

    def is_nonnegative(self, number: sp.Expr) -> bool | None:
        """Return whether the real part is at least 0."""

    def floor(self, number: sp.Expr) -> int | None:
        """Return the floor of the real part."""


class Strip(NamedTuple):
    """The strip between the real parts of two numbers, each None for an open end.

    With `is_far`, it is a right half-plane past all the poles that any half-plane can leave out.
    """

    left: Exact | None
    right: Exact | None
    known: RealParts
    is_far: bool = False
    #: Its variable is this times the user's.
    scale: Fraction = Fraction(1)

    def scaled(self, scale: Fraction) -> Strip:
        """Return the same strip for the variable ``scale * s``."""
        left, right = (None if end is None else exact(end * scale) for end in self[:2])
        return self._replace(left=left, right=right, scale=self.scale * scale)

    def check_order(self) -> None:
        """Raise `InputError` if the strip is known to be empty."""
        if None not in self[:2] and self._at_least(self.left, self.right):
            raise InputError("the strip is empty: its left end must be less than its right end")

    def _at_least(self, first: Exact, second: Exact) -> bool | None:
        gap = exact(first - second)
        return gap >= 0 if isinstance(gap, Fraction) else self.known.is_nonnegative(gap)

    def _floor(self, number: Exact, pole: Exact) -> int:
        number = exact(number)
        floor = math.floor(number) if isinstance(number, Fraction) else self.known.floor(number)
        if floor is None:
            raise UndecidedError(
                f"the assumptions do not decide whether the strip holds a pole such as "
                f"{shown(sp.S(exact(pole / self.scale)))}, or on which side of it that lies"
            )
        return floor

    @property
    def _line(self) -> Exact:
        """The path runs just right of this."""
        return self.left if self.left is not None else 0 if self.right is None else self.right - 1

    def has_on_left(self, point: Exact) -> bool | None:
        """Return whether a point lies left of the path."""
        if self.is_far:
            return True
        is_left = self._at_least(self._line, point)
        if is_left is None and self.right is not None and self._at_least(point, self.right):
            return False
        return is_left

    def cut(self, run: Run) -> tuple[Run, Run]:
        """Return the parts of a run on the left of the path and on its right; one may be empty."""
        if self.is_far or (run.last < math.inf and self.has_on_left(run.origin + run.last)):
            last = run.last
        elif run.first > -math.inf and self.has_on_left(run.origin + run.first) is False:
            last = run.first - 1
        else:
            last = self._floor(self._line - run.origin, run.origin + run.an_index)
        is_all = last >= run.last
        rest = (
            run._replace(first=1, last=0)
            if is_all
            else run._replace(first=max(run.first, last + 1))
        )
        return run._replace(last=min(run.last, last)), rest

    def inside(self, run: Run) -> Iterator[Exact]:
        """Yield the points of a run that are in the strip, outwards from the path on each side."""
        left, right = self.cut(run)
        if self.is_far and run.last == math.inf:
            raise InputError("the transform has poles in every right half-plane; pass a strip")
        if self.left is None and not self.is_far:
            yield from left.points()
        for point in right.points(1):
            is_past = self.right is not None and self._at_least(point, self.right)
            if is_past is None:
                self._floor(self.right - point, point)
            if is_past:
                return
            yield point

    def placed(self, unit: Exponents) -> tuple[int, dict[Linear, int]]:
        """Return a sign and an equal product, whose two kinds of poles the path separates."""
        sign, product = 1, dict(unit)
        while stray := next((x for x, e in product.items() if e > 0 and not self._suits(x)), None):
            side, b = stray
            gaps = (exact(d - b) for (a, d), e in product.items() if e < 0 and a == side)
            whole = (int(gap) for gap in gaps if isinstance(gap, Fraction) and gap.denominator == 1)
            # Reflect gamma(b) / gamma(b + n), by a divisor that is there or by one that is put in.
            n = next((n for n in whole if self._suits(Linear(-side, 1 - b - n))), None)
            if n is None and self.is_far:
                raise InputError("the poles do not all lie on the left of some line; pass a strip")
            if n is None:
                steps = self._floor(self._line + side * b, -side * b)
                n = -steps if side > 0 else steps + 1
            turned = {Linear(-side, 1 - b - n): 1, Linear(-side, 1 - b): -1}
            product = product_of(product, {stray: -1}, {Linear(side, b + n): 1}, turned)
            sign *= -1 if n % 2 else 1
        return sign, product

    def _suits(self, gamma: Linear) -> bool:
        """Return whether all the poles of a gamma function are known to lie on their own side."""
        return self.has_on_left(-gamma.slope * gamma.offset) is (gamma.slope > 0)


def pole_runs(summands: list[Summand]) -> Iterator[tuple[Fraction, Run]]:
    """Yield the runs of poles of each summand, each with the g for which it is in ``t = g s``."""
    for summand in summands:
        scale, unit = summand.in_unit_slopes()
        yield from ((scale, run) for run in runs(unit.gammas) if run.order > 0)


def principal_part(summands: list[Summand], point: Exact, log_x: sp.Symbol) -> sp.Expr:
    """Return the residue of the sum times ``x**(point - s)``, which is 0 if there is no pole."""
    moved = (x._replace(rate=x.rate - log_x) for x in summands)
    return sp.expand(sp.Add(*(x.residue(point) for x in moved)) * sp.exp(log_x * point))


def check_free(summands: list[Summand], strip: Strip) -> None:
    """Raise `InputError` if the strip holds a pole of the sum, or may hold one."""
    for scale, run in pole_runs(summands):
        points = strip.scaled(scale).inside(run)
        for point in islice(points, _MAX_CANCELLED_POLES):
            if _is_pole(summands, pole := exact(point / scale)):
                raise InputError(f"the strip holds the pole at {shown(sp.S(pole))}")
        if next(points, None) is not None:
            raise InputError("the strip holds too many poles of single terms; pass a narrower one")


def _is_pole(summands: list[Summand], point: Exact) -> bool:
    part: Any = principal_part(summands, point, sp.Dummy(real=True))
    return bool(part != 0 and sp.simplify(part) != 0)
