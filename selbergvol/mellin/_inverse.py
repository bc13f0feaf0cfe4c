"""The inverse transform of a SymPy expression, its residues, and its series."""

from __future__ import annotations

import heapq
from collections import Counter, defaultdict
from collections.abc import Iterator
from fractions import Fraction
from functools import cmp_to_key
from itertools import groupby
from typing import Any, NamedTuple

import sympy as sp
from flint import acb

from selbergvol._base.arguments import check_integer, shown
from selbergvol._engine.barnes import meijer_form
from selbergvol._engine.barnes.gamma_products import Exact, exact
from selbergvol._engine.barnes.gamma_residues import MAX_MONOMIALS, MAX_POLES, monomial_count
from selbergvol._engine.barnes.log_sums import to_rational
from selbergvol._engine.barnes.residues import Denominator, polynomial_part_error
from selbergvol._engine.barnes.strips import Strip, UndecidedError, check_free, pole_runs
from selbergvol._engine.barnes.summands import Summand, power, read
from selbergvol._engine.expressions.enclosure import enclose_complex
from selbergvol._engine.expressions.reals import exact_complex
from selbergvol._engine.expressions.signs import sign_of
from selbergvol._engine.guards import guarded, unrounded
from selbergvol._engine.numbers.balls import working_precision
from selbergvol.errors import InputError, InputTypeError, LimitError
from selbergvol.mellin._assumptions import Assumptions
from selbergvol.mellin._meijer import MeanMeijerG, meijer_sum

_MAX_CANCELLED = 200
_BITS_TO_TELL_POLES_APART = 32, 256, 2048


def _exact(value: Any, name: str) -> sp.Expr:
    """Return a number or an expression in SymPy's own classes, with its floats exact."""
    if isinstance(value, sp.Expr) and not value.is_Matrix and value.free_symbols:
        if value.has(sp.nan, sp.zoo, sp.oo, -sp.oo):
            raise InputError(f"{name} must be finite, not {shown(value)}")
        return unrounded(value)
    return unrounded(exact_complex(value, name))


def _summands(transform: Any, s: Any) -> list[Summand]:
    if not isinstance(s, sp.Symbol):
        raise InputTypeError(f"s must be a SymPy symbol, not {shown(s)}")
    return read(_exact(transform, "the transform"), s)


def _problem(transform: Any, s: Any, x: Any, strip: Any) -> tuple[list[Summand], Strip]:
    """Return the summands of ``transform * x**-s``, and a strip that is free of its poles."""
    summands, x = _summands(transform, s), _exact(x, "x")
    logarithms = {log for summand in summands for log in summand.rate.atoms(sp.log)}
    bases = {symbol for log in logarithms for symbol in log.free_symbols}
    known = Assumptions(bases | x.free_symbols, x)
    if x.has(s) or known.is_positive(x) is False or not (x.free_symbols or known.is_positive(x)):
        raise InputError(f"x must be positive and free of {s}, not {shown(x)}")
    if strip is None:
        band = Strip(None, None, known, is_far=True)
    elif isinstance(strip, tuple | list | sp.Tuple) and len(strip) == 2:
        left, right = (
            None if end is None or end == infinity else exact(_exact(end, "an end of the strip"))
            for end, infinity in zip(strip, (-sp.oo, sp.oo), strict=True)
        )
        if sp.Tuple(left or 0, right or 0).has(s):
            raise InputError(f"the ends of the strip must be free of {s}")
        band = Strip(left, right, known)
    else:
        raise InputTypeError(f"strip must be a pair (a, b), not {shown(strip)}")
    band.check_order()
    check_free(summands, band)
    return [summand._replace(rate=summand.rate - sp.log(x)) for summand in summands], band


def _may_be_integer(number: sp.Expr, bits: int) -> bool:
    with working_precision(bits):
        return bool(acb(enclose_complex(number, estimated=set())).contains_integer())


def _residue(summand: Summand, point: Exact) -> sp.Expr:
    """Return a residue, unless it is too long, or a pole hides in a constant that is not simple."""
    series = summand.laurent(point)
    for _, value in (*series.gammas, *series.lines):
        is_constant = isinstance(value, sp.Expr) and not value.free_symbols
        if is_constant and all(_may_be_integer(value, bits) for bits in _BITS_TO_TELL_POLES_APART):
            raise UndecidedError(f"{shown(value)} may be an integer; simplify it")
    if series.gammas and monomial_count(series.order) > MAX_MONOMIALS:
        raise LimitError(f"the residue is past the limit of {MAX_MONOMIALS} monomials")
    return summand.residue(point, series)


def _residue_sums(summand: Summand, strip: Strip) -> list[sp.Expr] | None:
    """Return the loop integrals on the left and on the right, if the poles are finitely many."""
    scale, unit = summand.in_unit_slopes()
    runs = meijer_form.runs(unit.gammas)
    poles = [run for run in runs if run.order > 0]
    if not all(run.is_finite for run in poles):
        return None
    if sum(run.last - run.first + 1 for run in runs if run.is_finite) > MAX_POLES:
        raise LimitError(f"the transform is past the limit of {MAX_POLES} poles")
    halves = [strip.scaled(scale).cut(run) for run in poles]
    sides = [[t for pair in halves for t in pair[k].points()] for k in (0, 1)]
    turned = meijer_form.on_the_left(unit.gammas)
    if turned and all(run.is_finite and isinstance(run.origin, Fraction) for run in runs):
        sums = _rational_sums(unit._replace(factor=turned[0] * unit.factor), runs, sides)
    else:
        sums = [sp.Add(*(_residue(summand, exact(t / scale)) for t in side)) for side in sides]
    return [sums[0], -sums[1]]


def _rational_sums(
    unit: Summand, runs: list[meijer_form.Run], sides: list[list[Exact]]
) -> list[sp.Expr]:
    """Return the sums of residues of a rational function with rational poles, on integer series."""
    orders = Counter({t: run.order for run in runs for t in run.points()})
    denominator, zeros = Denominator(+orders), Denominator(-orders).polynomial()
    multiple, rate = sp.factor_terms(unit.rate).as_coeff_Mul(rational=True)
    rate, numerators = sp.expand_mul(rate), unit.rational_numerators()
    return [
        sp.Add(
            *(
                sp.Mul(to_rational(c) * multiple**k, unit.factor, constant, size, rate**k)
                for pole in side
                for size in [power(unit.rate, pole)]
                for constant, top in numerators.items()
                for k, c in enumerate(denominator.residue(pole, top * zeros, 1, 0)[1].coeffs())
                if c
            )
        )
        for side in sides
    ]


def _argument(rate: sp.Expr, known: Any) -> tuple[sp.Expr, sp.Expr, sp.Expr]:
    """Return ``exp(-rate)`` on its own sheet, its modulus and its angle."""
    angle = -known.parts(rate)[1]
    if angle == 0:
        return power(rate, -1), power(rate, -1), angle
    if angle.free_symbols:
        raise UndecidedError(
            f"the assumptions do not decide the argument of {shown(power(rate, 1))}, "
            "which is raised to the power s"
        )
    numbers, others = rate.as_independent(*rate.free_symbols, as_Add=True)
    if known.parts(others)[1] != 0:
        raise UndecidedError(
            f"{shown(power(others, 1))} is raised to the power s, so must be positive"
        )
    size = power(sp.re(numbers) + others, -1)
    turn = sp.exp if sign_of(abs(angle) - sp.pi) < 0 else sp.exp_polar
    return size * turn(sp.I * angle), size, angle


def _threshold(size: sp.Expr, known: Any) -> tuple[sp.Expr, sp.Expr]:
    """Return (a, b), as simple as may be, such that a positive number is below 1 where a < b."""
    constant, rest = size.as_independent(*size.free_symbols, as_Add=False)
    base, exponent = rest.as_base_exp()
    if rest != 1 and exponent.is_Rational and not base.is_Mul and known.is_positive(base):
        edge = constant ** (-1 / exponent)
        return (base, edge) if exponent > 0 else (edge, base)
    above, below = sp.fraction(size)
    return (above, below) if known.is_positive(below) else (size, sp.S.One)


class _Sides(NamedTuple):
    """A function of a positive number, below 1 and above 1."""

    inside: sp.Expr
    outside: sp.Expr
    jumps: bool

    def at(self, a: sp.Expr, b: sp.Expr) -> sp.Expr:
        """Return the function of a / b."""
        mean = (self.inside + self.outside) / 2 if self.jumps else self.outside
        if not (a - b).free_symbols:
            return (self.inside, mean, self.outside)[sign_of(a - b) + 1]
        below, equal = (sp.Lt(a, b), sp.Eq(a, b)) if a.free_symbols else (sp.Gt(b, a), sp.Eq(b, a))
        jump = [(mean, equal)] if self.jumps else []
        return sp.Piecewise((self.inside, below), *jump, (self.outside, True))


def _inverse(summand: Summand, strip: Strip) -> tuple[sp.Expr, _Sides]:
    """Return |z| for the argument z of its Meijer function, and the inverse on each side of 1."""
    if summand.has_polynomial_part():
        raise polynomial_part_error()
    scale, unit = summand.in_unit_slopes()
    excess, sector = meijer_form.excess(unit.gammas), meijer_form.sector(unit.gammas)
    z, size, angle = _argument(unit.rate, strip.known)
    # Then the line diverges or z leaves its sheet, and conventions differ outside the circle.
    is_split = excess == 0 and (
        sector < 0 or (angle != 0 and sign_of(abs(angle) - min(sector, 1) * sp.pi) >= 0)
    )
    if sums := _residue_sums(summand, strip):
        left, right = [sums[excess < 0]] * 2 if excess else sums
        growth = exact(meijer_form.growth(unit.gammas) + len(unit.numerator) - 1)
        return size, _Sides(left, right, is_split or (excess == 0 and growth == -1))
    sign, gammas = strip.scaled(scale).placed(unit.gammas)
    inside = outside = meijer_sum(MeanMeijerG, sign * unit.factor, unit.numerator, gammas, z)
    if is_split:
        numerator = [c * (-1) ** k for k, c in enumerate(unit.numerator)]
        gammas, z = meijer_form.mirrored(gammas), _argument(-unit.rate, strip.known)[0]
        outside = meijer_sum(MeanMeijerG, sign * unit.factor, numerator, gammas, z)
    return size, _Sides(inside, outside, is_split)


@guarded
def inverse(transform: Any, s: sp.Symbol, x: Any, strip: Any = None) -> sp.Expr:
    r"""Return the inverse Mellin transform of a sum of gamma products.

    .. math:: \frac{1}{2 \pi i} \int_{c - i \infty}^{c + i \infty} F(s) \, x^{-s} \, ds

    At a jump it is the mean of the two sides. Where the integral on the line diverges and Meijer's
    loop converges, it is the loop, as in SymPy.

    Parameters
    ----------
    transform : sympy.Expr
        F, of the kind that `selbergvol.mellin` describes.
    s : sympy.Symbol
    x : positive number or sympy.Expr
        It counts as positive, and so does each plain symbol in it or in the base of a power of s.
    strip : pair, optional
        The range (a, b) of c, with None for an open end. By default, c is right of every pole.

    Returns
    -------
    sympy.Expr
        A closed form where the poles are finitely many, with its support as a ``Piecewise``.
        Otherwise Meijer functions, which ``sympy.hyperexpand`` may name.

    Raises
    ------
    InputError
        If F is of another kind, or has a polynomial part, whose inverse is a delta function; if
        the strip holds a pole; or if the assumptions do not decide whether it does.

    Examples
    --------
    >>> from sympy import gamma, symbols
    >>> s, x = symbols("s x")
    >>> inverse(1 / (s**2 * (s + 1)), s, x)
    Piecewise((x - log(x) - 1, x < 1), (0, True))
    >>> g = inverse(gamma(s) ** 2, s, x)
    >>> g
    meijerg(((), ()), ((0, 0), ()), x)
    >>> g.subs(x, 400).evalf(25)
    1.678572220019913406745662e-18
    """
    summands, band = _problem(transform, s, x, strip)
    groups, terms = defaultdict(list), []
    for size, sides in (_inverse(summand, band) for summand in summands):
        if sides.inside == sides.outside:
            terms.append(sides.inside)
        else:
            groups[_threshold(size, band.known)].append(sides)
    for threshold, parts in groups.items():
        insides, outsides, jumps = zip(*parts, strict=True)
        terms.append(_Sides(sp.Add(*insides), sp.Add(*outsides), any(jumps)).at(*threshold))
    return sp.Add(*terms)


@guarded
def residue(transform: Any, s: sp.Symbol, point: Any) -> sp.Expr:
    """Return the residue of a sum of gamma products at a point, which is 0 if it is no pole.

    Parameters
    ----------
    transform, s
        As for `inverse`. Include ``x**-s`` in the transform if you want it.
    point : number or sympy.Expr

    Returns
    -------
    sympy.Expr

    Examples
    --------
    >>> from sympy import Rational, gamma, symbols
    >>> s, x = symbols("s x")
    >>> residue(gamma(s) ** 2 * x**-s, s, 0)
    -log(x) - 2*EulerGamma
    >>> residue(gamma(s) / gamma(s + Rational(1, 3)), s, 0)
    1/gamma(1/3)
    """
    summands, point = _summands(transform, s), _exact(point, "the point")
    if point.has(s):
        raise InputError(f"the point must be free of {s}, not {shown(point)}")
    return sp.Add(*(_residue(summand, exact(point)) for summand in summands))


def _poles(summands: list[Summand], strip: Strip, direction: int) -> Iterator[Exact]:
    """Yield the poles of the summands on one side, outwards from the strip."""

    def order(first: Exact, second: Exact) -> int:
        gap = exact((first - second) * direction)
        if isinstance(gap, Fraction):
            return (gap > 0) - (gap < 0)
        for part in (gap, sp.I * gap):
            ahead, behind = strip.known.is_nonnegative(part), strip.known.is_nonnegative(-part)
            if ahead is False or behind is False or ((ahead or behind) and ahead is not behind):
                return 1 if ahead or behind is False else -1
            if not ahead:
                break
        raise UndecidedError(
            f"the assumptions do not decide which comes first, of the poles at "
            f"{shown(sp.S(first))} and {shown(sp.S(second))}"
        )

    def points(scale: Fraction, run: meijer_form.Run) -> Iterator[Exact]:
        half = strip.scaled(scale).cut(run)[direction > 0]
        return (exact(t / scale) for t in half.points(direction))

    merged = heapq.merge(*(points(*pair) for pair in pole_runs(summands)), key=cmp_to_key(order))
    return (pole for pole, _ in groupby(merged))


@guarded
def series(
    transform: Any, s: sp.Symbol, x: Any, terms: int, strip: Any = None, *, at: Any = 0
) -> sp.Expr:
    """Return the part of `inverse` that the first poles on one side of the strip give.

    It has no ``O()`` term. The series may be only asymptotic, and it leaves out what no pole gives:
    the exponential and oscillating terms of a Bessel function at infinity, for example.

    Parameters
    ----------
    transform, s, x, strip
        As for `inverse`.
    terms : int
        How many poles to take, nearest first; at most 2000. Each gives a power of x, with all its
        logarithms. If there are fewer, all are taken.
    at : {0, sympy.oo}
        The poles on the left give the series at x = 0, and those on the right that at infinity.

    Returns
    -------
    sympy.Expr

    Examples
    --------
    >>> from sympy import gamma, oo, symbols
    >>> s, x = symbols("s x")
    >>> series(gamma(s), s, x, 3)
    x**2/2 - x + 1
    >>> series(gamma(s) * gamma(1 - s), s, x, 2, (0, 1), at=oo)
    1/x - 1/x**2
    """
    terms = check_integer(terms, "terms", minimum=1, maximum=MAX_POLES)
    if isinstance(at, bool) or (not any(at == end for end in (0, sp.oo)) and at is not sp.S.Zero):
        raise InputError(f"at must be 0 or oo, not {shown(at)}")
    direction, found, cancelled = 1 if at == sp.oo else -1, [], 0
    summands, band = _problem(transform, s, x, strip)
    for pole in _poles(summands, band, direction):
        value = sp.Add(*(_residue(summand, pole) for summand in summands))
        if (len(summands) > 1 and sp.expand(value) == 0) or value == 0:
            if (cancelled := cancelled + 1) > _MAX_CANCELLED:
                raise LimitError(f"more than {_MAX_CANCELLED} poles in a row cancel in the sum")
            continue
        cancelled = 0
        found.append(value if direction < 0 else -value)
        if len(found) == terms:
            break
    return sp.Add(*found)
