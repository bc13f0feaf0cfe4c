"""Decide whether two expressions in R are the same function."""

from __future__ import annotations

from dataclasses import dataclass
from numbers import Number
from typing import Any

import mpmath as mp
import sympy as sp
from flint import arb

from selbergvol._core.arguments import check_digits, shown
from selbergvol._core.balls import bits_for, enclose, log2_size, to_mpf, working_precision
from selbergvol._core.reals import exact_radius, exact_real
from selbergvol.claims._symbolic import is_zero
from selbergvol.errors import AccuracyError, InputError, InputTypeError
from selbergvol.exact import FrobeniusIntegral

_MAX_DIGITS = 1000
_MAX_LOST_BITS = 1 << 15
# Multiples of the least radius: plain ones first, so that a refutation is easy to read.
_FACTORS = ("2", "3", "10", "1000", "1e9", "3/2", "3.14159", "47/7", "1.1", "1.01", "1.001")
# At a radius of 1e9, SymPy would write out gamma(R) or 2**R in full.
_NEARER_FACTORS = {"1000": "30", "1e9": "100"}
_SLOWLY_GROWING = sp.log, sp.Abs, sp.Piecewise, sp.meijerg, FrobeniusIntegral
_R = sp.Dummy("R", positive=True)
# mpmath's G-function can take minutes near the edge.
_LEAST_FACTOR_FOR_G = sp.Rational(3, 2)


@dataclass(frozen=True)
class Verdict:
    """The answer of `compare`. It is true unless refuted, and prints as a sentence.

    Attributes
    ----------
    status : {"proved", "confirmed", "refuted"}
    digits : int or None
        If confirmed, the digits to which the sides agree at every radius tried.
    R : sympy.Expr or None
        If refuted, a radius at which the sides differ.
    left, right : sympy.Float or None
        Their values there, to enough digits to show the difference.

    Examples
    --------
    >>> from sympy.abc import R
    >>> verdict = compare(R**2, R + 1)
    >>> bool(verdict), verdict.R, verdict.left
    (False, 2, 4.00000000000000)
    """

    status: str
    digits: int | None = None
    R: sp.Expr | None = None
    left: sp.Float | None = None
    right: sp.Float | None = None

    def __bool__(self) -> bool:
        return self.status != "refuted"

    def __str__(self) -> str:
        if self.status == "refuted":
            return f"refuted at R = {self.R}: left = {self.left}, right = {self.right}"
        return "proved" if self.status == "proved" else f"confirmed to {self.digits} digits"


def _written_out(side: Any, name: str) -> Any:
    """Write out finite sums and products, and refuse what has no value with an error bound."""
    if not isinstance(side, sp.Expr):
        return side
    side = side.replace(
        lambda part: (
            isinstance(part, sp.Sum | sp.Product)
            and all(end.is_Integer for _, *ends in part.limits for end in ends)
        ),
        lambda part: part.doit(),
    )
    if pending := side.atoms(sp.Integral, sp.Sum, sp.Product, sp.Limit):
        raise InputError(
            f"{name} holds {shown(min(pending, key=str))}, whose value has no error bound; "
            "put a closed form in its place, as .doit() may"
        )
    return side


def _grows_fast(side: sp.Expr) -> bool:
    return any(power.exp.has(_R) for power in side.atoms(sp.Pow)) or any(
        function.has(_R) and not isinstance(function, _SLOWLY_GROWING)
        for function in side.atoms(sp.Function)
    )


def _sides(left: Any, right: Any) -> tuple[sp.Expr, sp.Expr]:
    for side in (left, right):
        if not isinstance(side, sp.Expr | Number):
            raise InputTypeError(
                f"a side must be a SymPy expression or a number, not {shown(side)}"
            )
    sides = [
        exact_real(_written_out(side, name), name, symbolic=True)
        for side, name in ((left, "left"), (right, "right"))
    ]
    symbols = sides[0].free_symbols | sides[1].free_symbols
    if len(names := sorted({str(symbol) for symbol in symbols})) > 1:
        raise InputError(f"the sides may have one symbol between them, not {', '.join(names)}")
    first, second = (side.xreplace(dict.fromkeys(symbols, _R)) for side in sides)
    return first, second


def _is_known_equal(left: sp.Expr, right: sp.Expr) -> bool:
    difference = (left - right).rewrite(sp.sinh, sp.cosh, sp.tanh, sp.exp)
    if difference.has(sp.meijerg):
        difference = difference.rewrite(sp.meijerg)
    return is_zero(difference)


def _as_float(ball: arb, digits: int) -> sp.Float:
    return sp.Float(to_mpf(ball, bits_for(digits)), digits) if not ball.contains(0) else sp.Float(0)


def _verdict_at(
    left: sp.Expr, right: sp.Expr, gap: sp.Expr, radius: sp.Expr, digits: int
) -> Verdict | None:
    """Return a refutation, or None if the sides agree here to `digits`."""
    sides = [side.subs(_R, radius) for side in (left, right, gap)]
    if any(side.has(sp.nan, sp.zoo, sp.oo, -sp.oo) or side.is_real is False for side in sides[:2]):
        raise AccuracyError(
            f"a side has no real value at R = {radius}; pass above= to start higher"
        )
    bits = bits_for(digits)
    precision, vanishes = bits + 32, False
    while precision <= bits + _MAX_LOST_BITS:
        with working_precision(precision):
            a, b, difference = map(enclose, sides)
            if difference.contains(0):  # Expanding it may have made the difference cancel.
                difference = a - b
            size = a.abs_upper() + b.abs_upper()
            if difference > 0 or difference < 0:
                visible = max(15, int((log2_size(size) - log2_size(difference)) * mp.log10(2)) + 5)
                if all(
                    side.rel_accuracy_bits() > bits_for(visible)
                    or abs(side) < abs(difference) * 2.0**-200
                    for side in (a, b)
                ):
                    return Verdict(
                        "refuted", None, radius, *(_as_float(x, visible) for x in (a, b))
                    )
            elif min(a.rel_accuracy_bits(), b.rel_accuracy_bits()) > bits and size.is_finite():
                return None
            vanishes = a.contains(0) and b.contains(0) and size < arb((1, -precision // 2))
            if vanishes and (a.is_zero() or b.is_zero()) and precision > 4 * bits:
                break
        precision *= 2
    if vanishes:  # A common zero has no relative accuracy to reach.
        return None
    raise AccuracyError(f"the sides cannot be evaluated as real numbers at R = {radius}")


def compare(left: Any, right: Any, *, digits: int = 50, above: Any = None) -> Verdict:
    """Decide whether two expressions in R are the same function.

    Parameters
    ----------
    left, right : sympy.Expr or number
        With one symbol between them, whatever its name and assumptions. Text is refused, and a
        float means its binary value: write ``Rational(1, 3)``, not ``1/3``.
    digits : int
        The agreement needed to confirm, at most 1000.
    above : real number, optional
        Compare for R above this. By default it is 1, or the edge of any `FrobeniusIntegral`.

    Returns
    -------
    Verdict
        "proved" if SymPy reduces the difference to 0; "refuted" if ball arithmetic separates the
        sides at one of eleven radii, from 1.001 to 1e9 times `above`; otherwise "confirmed".
        The radii stop at 100 times if R is in an exponent, or in a function other than a
        logarithm, an absolute value, a ``Piecewise`` or the package's own.

    Raises
    ------
    ValueError
        If a side has no real value at one of those radii, or holds an unevaluated integral, limit
        or infinite sum.

    Examples
    --------
    >>> from sympy import Symbol, log, sinh
    >>> from selbergvol import exact
    >>> R = Symbol("R")
    >>> print(compare(2 * sinh(log(R)) ** 2, exact.sl_integral(2, R)))
    proved
    >>> print(compare(R**6 / 24, exact.sl_integral(3, R)))
    refuted at R = 2: left = 2.66666666666667, right = 1.08073639583992
    """
    left, right = _sides(left, right)
    digits = check_digits(digits, _MAX_DIGITS, "for a comparison")
    edges = [sp.sqrt(f.args[0]) for side in (left, right) for f in side.atoms(FrobeniusIntegral)]
    least = max(edges, default=sp.S.One) if above is None else exact_radius(above, "above")
    # Terms that cancel symbolically cannot hide a tiny remainder.
    gap = sp.expand(left - right)
    if gap == 0:
        return Verdict("proved")
    nearer = _NEARER_FACTORS if _grows_fast(left) or _grows_fast(right) else {}
    factors = (sp.Rational(nearer.get(factor, factor)) for factor in _FACTORS)
    radii = [least * factor if least else factor - 1 for factor in factors]
    if gap.has(sp.meijerg):
        radii = [radius for radius in radii if radius >= least * _LEAST_FACTOR_FOR_G]
    for radius in radii:
        if (refutation := _verdict_at(left, right, gap, radius, digits)) is not None:
            return refutation
    return Verdict("proved") if _is_known_equal(left, right) else Verdict("confirmed", digits)
