"""What SymPy's assumptions, and ball arithmetic, prove of the real parts of parameters."""

from __future__ import annotations

from collections.abc import Iterable

import sympy as sp

from selbergvol._engine.expressions.enclosure import enclose
from selbergvol._engine.expressions.signs import sign_of
from selbergvol._engine.numbers.balls import refine, to_fraction


class Assumptions:
    """The assumptions on the symbols, and that those in `positive` are so, unless they say not."""

    def __init__(self, positive: Iterable[sp.Symbol], x: sp.Expr) -> None:
        self._positive = {y: sp.Dummy(positive=True) for y in positive if y.is_positive is None}
        if x.free_symbols and not x.is_Symbol:
            self._positive |= {log: sp.Dummy(real=True) for log in sp.log(x).atoms(sp.log)}

    def parts(self, number: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        """Return the real and the imaginary part."""
        number = number.xreplace(self._positive)
        if number.is_extended_real:
            return number, sp.S.Zero
        return sp.expand(sp.re(number)), sp.expand(sp.im(number))

    def is_positive(self, number: sp.Expr) -> bool | None:
        """Return whether a number is real and positive."""
        number = number.xreplace(self._positive)
        return (
            number.is_positive if number.free_symbols or not number.is_real else sign_of(number) > 0
        )

    def is_nonnegative(self, number: sp.Expr) -> bool | None:
        """Return whether the real part is at least 0, or None if that is not decided."""
        for bound in number.atoms(sp.Max, sp.Min):  # SymPy's own strips have these for ends.
            sign = 1 if isinstance(bound, sp.Max) else -1
            if number.coeff(bound).is_Rational and sign * number.coeff(bound) > 0:
                rest = number - number.coeff(bound) * bound
                if any(self.is_nonnegative(rest + number.coeff(bound) * x) for x in bound.args):
                    return True
        if number.has(sp.CRootOf) and sp.expand(number + number.conjugate()) == 0:
            return True  # No precision would show this of the gap between conjugate roots.
        real = self.parts(number)[0]
        return real.is_nonnegative if real.free_symbols else sign_of(real) >= 0

    def floor(self, number: sp.Expr) -> int | None:
        """Return the floor of the real part, or None if that holds a symbol."""
        real = self.parts(number)[0]
        if real.free_symbols:
            return None
        if real.is_Rational:
            return int(real.p // real.q)
        size = refine(lambda: abs(enclose(real)) + 1, 8).abs_upper().ceil().unique_fmpz()
        shifted = refine(lambda: enclose(real) + 2 * size, size.bit_length() + 8)
        near = round(to_fraction(shifted)) - 2 * int(size)
        return near - (sign_of(real - near) < 0)
