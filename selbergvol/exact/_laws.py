"""The laws of the minima of a random lattice, and of the cosine between them (Prop. 4.2)."""

from __future__ import annotations

from typing import Any, Literal

import sympy as sp

from selbergvol._base.arguments import check_dimension, check_integer, shown
from selbergvol._engine.expressions.reals import exact_real
from selbergvol._engine.expressions.signs import sign_of
from selbergvol._engine.guards import guarded
from selbergvol._family import checked_ring
from selbergvol.errors import InputError, LimitError
from selbergvol.exact import _laws_derivation as derivation
from selbergvol.exact._clusters import first_minimum_in_four_dimensions
from selbergvol.exact._laws_derivation import Law, Piece, S
from selbergvol.exact._ring_law import ring_minimum

Kind = Literal["pdf", "cdf", "sf"]


def check_minimum(n: int, k: Any) -> int:
    """Return the number of a minimum in dimension `n` as an int."""
    place = check_integer(k, "k", minimum=1)
    if place > n:
        raise InputError(f"a lattice of dimension {n} has {n} minima, so k cannot be {shown(k)}")
    return place


def length_law(n: Any, k: Any, ring: Any = "integers") -> Law:
    """Return the pieces of the law of the k-th minimum in dimension `n`."""
    if (over := checked_ring(ring)).field == "complex":
        n = check_dimension(n, minimum=2)
        if (n, check_minimum(n, k)) != (2, 1):
            raise LimitError(f"over {over.symbol} only the first minimum for N=2 has a known law")
        return ring_minimum(over)
    context = "for the exact laws of the minima; for the first, see `laws.approximate_length`"
    n = check_dimension(n, minimum=2, maximum=4, context=context)
    k = check_minimum(n, k)
    if n == 2:
        return derivation.first_minimum() if k == 1 else derivation.second_minimum()
    if n == 4:
        if k > 1:
            raise LimitError(f"for N=4 only the first minimum has a known law, not k = {k}")
        return first_minimum_in_four_dimensions()
    if k == 3:
        raise LimitError("the third minimum has no closed form; use `numeric` or `laws.length`")
    return derivation.spatial_minimum(k)


def out_of_range(law: Law, s: Any) -> LimitError:
    """Return the error for a value past the last piece of a law."""
    if isinstance(s, sp.Rational) and s.q > 1 and s < 2**53 and sp.Rational(float(s)) == s:
        s = float(s)  # As it was typed, and not as a fraction of 32 digits.
    return LimitError(f"this law has a closed form only for s <= {law[-1].end}, not {shown(s)}")


def piece_at(law: Law, s: sp.Expr) -> Piece:
    """Return the piece that holds at an exact number."""
    for piece in law:
        side = -1 if piece.end is sp.oo else sign_of(s - piece.end)
        if side < 0 or (side == 0 and piece.holds_at_end):
            return piece
    raise out_of_range(law, s)


def _expression(law: Law, kind: Kind, s: Any) -> sp.Expr:
    s = exact_real(s, "s", symbolic=True)
    if not s.free_symbols:
        return getattr(piece_at(law, s), kind).xreplace({S: s})
    if (s - law[-1].end).is_positive:
        raise out_of_range(law, s)
    cases = []
    for piece in law:
        below = s <= piece.end if piece.holds_at_end else s < piece.end
        cases.append((getattr(piece, kind).xreplace({S: s}), piece.end is sp.oo or below))
    return sp.Piecewise(*cases)


@guarded
def fundamental_volume() -> sp.Expr:
    """Return the volume (4.14) of the reduced bases of plane lattices.

    It is the integral of the measure (4.13), and twice ``covolume(2)``, since a basis and its
    negative are both reduced.

    Examples
    --------
    >>> from selbergvol import exact
    >>> exact.fundamental_volume()
    pi**2/3
    """
    return derivation.total_measure()


@guarded
def length_pdf(n: int, k: int, s: Any) -> sp.Expr:
    """Return the density at `s` of the k-th minimum of a Haar lattice of covolume 1.

    For N=2 these are (4.15) and (4.16). There is a closed form on s <= 1 for N=3 with k <= 2, and
    for N=4 with k = 1. For the rest of N=3, use `numeric.length_pdf` or `laws.length`.

    Parameters
    ----------
    n : int
        The dimension, from 2 to 4.
    k : int
        Which minimum, 1 or 2.
    s : real or SymPy expression
        The length. A symbol gives a ``Piecewise``, which from N=3 has no case for s > 1.

    Raises
    ------
    LimitError
        Where no closed form is known.

    Examples
    --------
    >>> from selbergvol import exact
    >>> exact.length_pdf(2, 1, "1/2")
    3/pi
    >>> exact.length_pdf(3, 2, 1)
    3/zeta(3)
    """
    return _expression(length_law(n, k), "pdf", s)


@guarded
def length_cdf(n: int, k: int, s: Any) -> sp.Expr:
    """Return the probability that the k-th minimum of a Haar lattice is at most `s`.

    The parameters and limits are those of `length_pdf`.

    Examples
    --------
    >>> from sympy import Symbol
    >>> from selbergvol import exact
    >>> exact.length_cdf(2, 1, 1)
    3/pi
    >>> exact.length_cdf(3, 2, Symbol("s", positive=True))
    Piecewise((s**6/(2*zeta(3)), s <= 1))
    """
    return _expression(length_law(n, k), "cdf", s)


@guarded
def cosine_pdf(s: Any) -> sp.Expr:
    """Return the density at `s` of the cosine between the reduced vectors of a plane lattice.

    It is ``-3 log(4 s^2) / (2 pi (1 - s^2)^(3/2))`` for ``|s| < 1/2``, and infinite at 0.
    Equation (4.17) prints the power 1/2 in place of 3/2.

    Parameters
    ----------
    s : real or SymPy expression
        The cosine. A symbol gives a ``Piecewise``.

    Examples
    --------
    >>> from selbergvol import exact
    >>> exact.cosine_pdf("1/4")
    32*sqrt(15)*log(4)/(75*pi)
    """
    return _expression(derivation.cosine(), "pdf", s)


@guarded
def cosine_cdf(s: Any) -> sp.Expr:
    """Return the probability that the cosine of `cosine_pdf` is at most `s`.

    Examples
    --------
    >>> from selbergvol import exact
    >>> exact.cosine_cdf(0), exact.cosine_cdf("1/2")
    (1/2, 1)
    """
    return _expression(derivation.cosine(), "cdf", s)
