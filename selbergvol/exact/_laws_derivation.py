"""Derive the laws of a random plane lattice from the measure (4.13), and two laws for N=3.

A reduced basis is (r, 0), (x, 1/r). The measure is even in x, so only x > 0 is integrated.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache

import sympy as sp
from sympy.integrals.rationaltools import ratint

from selbergvol._engine.numbers.balls import mpmath_digits
from selbergvol._engine.numbers.unit_ball import exact_unit_ball_volume

S = sp.Dummy("s", real=True)
_s, _r, _x, _t, _u = sp.symbols("s r x t u", positive=True, cls=sp.Dummy)

# (4.13): a constant density, on the region where both of these are non-negative.
_DENSITY = 2 * sp.pi
_ORDERED = _x**2 + 1 / _r**2 - _r**2
_SIZE_REDUCED = _r - 2 * _x

# The one surd in the laws of the minima.
_ROOT = sp.sqrt(_s**4 - 1)


@dataclass(frozen=True)
class Piece:
    """A law from the end of the piece before up to `end`, as expressions in `S`."""

    end: sp.Expr
    pdf: sp.Expr
    cdf: sp.Expr
    holds_at_end: bool = False

    @property
    def sf(self) -> sp.Expr:
        """The survival function."""
        return 1 - self.cdf


Law = tuple[Piece, ...]


def _piece(end: sp.Expr, pdf: sp.Expr, cdf: sp.Expr, *, holds_at_end: bool = False) -> Piece:
    return Piece(sp.S(end), sp.S(pdf).xreplace({_s: S}), sp.S(cdf).xreplace({_s: S}), holds_at_end)


def _nothing_until(start: sp.Expr) -> Piece:
    return _piece(start, 0, 0, holds_at_end=True)


_ALL = _piece(sp.oo, 0, 1)


def _least_root(expression: sp.Expr, unknown: sp.Symbol) -> sp.Expr:
    """Return the least positive root; which one that is does not depend on the other symbols."""
    roots = sp.roots(sp.Poly(sp.numer(sp.together(expression)), unknown))
    sizes = {root: complex(root.xreplace(dict.fromkeys(root.free_symbols, 2))) for root in roots}
    positive = (root for root, size in sizes.items() if size.real > 0 and not size.imag)
    least = min(positive, key=lambda root: sizes[root].real)
    return least.replace(lambda part: part.is_Mul, _merged_square_roots)


def _merged_square_roots(product: sp.Expr) -> sp.Expr:
    """Undo SymPy's factoring under a square root, so that the surd is always spelt one way."""
    roots = [f for f in product.args if f.is_Pow and f.exp == sp.S.Half and f.base.is_Add]
    return product / sp.Mul(*roots) * sp.sqrt(sp.expand(sp.Mul(*roots) ** 2))


def _rational_integral(integrand: sp.Expr, variable: sp.Symbol) -> sp.Expr:
    constant, function = sp.factor(integrand).as_independent(variable, as_Add=False)
    return constant * ratint(function, variable)


def _in_terms_of_u(integrand: sp.Expr, square: sp.Expr, root: sp.Expr) -> sp.Expr:
    """Return the antiderivative in u, where s^2 = `square` and the surd is `root`."""
    even = sp.expand(integrand * _s).subs(_ROOT, root).subs(_s, sp.sqrt(square))
    return _rational_integral(even * sp.diff(square, _u) / (2 * square), _u)


def _antiderivative(integrand: sp.Expr) -> sp.Expr:
    """Integrate a polynomial in s plus a multiple of the surd over s."""
    plain, surd = sp.expand(integrand).subs(_ROOT, _u).as_independent(_u, as_Add=True)
    by_root = _in_terms_of_u(surd, sp.sqrt(1 + _u**2), _u).subs(_u, _ROOT) if surd else 0
    return sp.Poly(plain, _s).integrate().as_expr() + by_root


def _by_gap(integrand: sp.Expr) -> sp.Expr:
    """Return the antiderivative in u = s^2 - surd, in which both s^2 and the surd are rational."""
    return _in_terms_of_u(integrand, (1 / _u + _u) / 2, (1 / _u - _u) / 2)


def _gap_integral(integrand: sp.Expr, start: sp.Expr, end: sp.Expr) -> sp.Expr:
    primitive = _by_gap(integrand)
    gaps = [0 if s is sp.oo else (_s**2 - _ROOT).subs(_s, s) for s in (start, end)]
    return sp.expand(primitive.subs(_u, gaps[1]) - primitive.subs(_u, gaps[0]))


@cache
@mpmath_digits()
def _first_minimum_measure() -> Law:
    """Integrate over x at fixed r: the measure of the first minimum, not yet normalised."""
    highest = _least_root(_SIZE_REDUCED, _x)
    onset = _least_root(_ORDERED.subs(_x, 0), _r)  # Below it every x is allowed.
    corner = _least_root(_ORDERED.subs(_x, highest), _r)
    lowest = _least_root(_ORDERED, _x)
    pieces, start, mass = [], sp.S.Zero, sp.S.Zero
    for end, width in ((onset, highest), (corner, highest - lowest)):
        density = 2 * _DENSITY * width.subs(_r, _s)
        primitive = _antiderivative(density)
        cumulative = primitive + sp.expand(mass - primitive.subs(_s, start))
        pieces.append(Piece(end, density, cumulative))
        start, mass = end, sp.expand(cumulative.subs(_s, end))
    return tuple(pieces)


@cache
@mpmath_digits()
def total_measure() -> sp.Expr:
    """Return the integral of (4.13)."""
    last = _first_minimum_measure()[-1]
    return sp.expand(last.cdf.subs(_s, last.end))


@cache
@mpmath_digits()
def first_minimum() -> Law:
    """Return the law (4.15)."""
    total = total_measure()
    inside = (
        _piece(piece.end, piece.pdf / total, sp.factor_terms(piece.cdf / total))
        for piece in _first_minimum_measure()
    )
    return (_nothing_until(0), *inside, _ALL)


def _changed_variables(r: sp.Expr, x: sp.Expr, old: sp.Symbol, new: sp.Symbol) -> list[sp.Expr]:
    """Return the probability density and the two conditions, with r and x in two new variables."""
    jacobian = sp.Abs(sp.factor(r.diff(old) * x.diff(new) - r.diff(new) * x.diff(old)))
    conditions = (c.subs({_r: r, _x: x}, simultaneous=True) for c in (_ORDERED, _SIZE_REDUCED))
    return [_DENSITY * jacobian / total_measure(), *conditions]


@cache
@mpmath_digits()
def _second_minimum_densities() -> tuple[sp.Expr, sp.Expr]:
    """Integrate over t = r x, the cotangent of the angle, at a fixed length s of (x, 1/r)."""
    r = sp.sqrt(1 + _t**2) / _s
    density, *conditions = _changed_variables(r, _t / r, _t, _s)
    primitive = 2 * sp.Poly(density, _t).integrate().as_expr()
    # Each condition bounds t from above: the first is the tighter one up to the corner.
    near, far = (primitive.subs(_t, _least_root(condition, _t)) for condition in conditions)
    return near, far


@cache
@mpmath_digits()
def second_minimum() -> Law:
    """Return the law (4.16)."""
    onset, corner = (piece.end for piece in _first_minimum_measure())
    near, far = _second_minimum_densities()
    rising, falling = _antiderivative(near), _by_gap(far)
    gap = 1 / (_s**2 + _ROOT)  # This is s^2 - surd, which cancels as s grows.
    tail = falling.subs(_u, 0) - falling.subs(_u, gap)
    return (
        _nothing_until(onset),
        _piece(corner, near, rising - rising.subs(_s, onset)),
        _piece(sp.oo, far.subs(_ROOT, _s**2 - gap), 1 - tail),
    )


@cache
@mpmath_digits()
def cosine() -> Law:
    """Return the law of the cosine, by integrating over r at a fixed cotangent t = r x."""
    density, ordered, size_reduced = _changed_variables(_r, _t / _r, _r, _t)
    highest, lowest = _least_root(ordered, _r), _least_root(size_reduced, _r)
    primitive = _rational_integral(density, _r)
    marginal = primitive.subs(_r, highest) - primitive.subs(_r, lowest)
    by_parts = _rational_integral(_t * marginal.diff(_t), _t)

    cotangent = _s / sp.sqrt(1 - _s**2)
    ratio = sp.factor(((highest / lowest) ** 4).subs(_t, cotangent))
    end = _least_root(ratio - 1, _s)
    # The primitive is a multiple of log r, so the marginal is one of log(highest / lowest).
    logarithm = primitive.coeff(sp.log(_r)) * -sp.log(1 / ratio) / 4
    pdf = logarithm * sp.factor_terms(sp.together(cotangent.diff(_s)))
    from_zero = cotangent * logarithm - by_parts.subs(sp.atan(_t), sp.asin(_s))
    # As written, the density is even and its integral odd, so they hold for negative s too.
    cdf = sp.S.Half + from_zero
    at_zero = _piece(0, sp.oo, sp.S.Half, holds_at_end=True)
    return (_nothing_until(-end), _piece(0, pdf, cdf), at_zero, _piece(end, pdf, cdf), _ALL)


def siegel_mean(n: int, volume: sp.Expr) -> sp.Expr:
    """Return the mean number of primitive pairs +-v in a ball, by Siegel's mean value theorem."""
    return volume / (2 * sp.zeta(n))


def _primitive_pairs(n: int, radius: sp.Expr) -> sp.Expr:
    return siegel_mean(n, exact_unit_ball_volume(n) * radius**n)


@cache
@mpmath_digits()
def spatial_minimum(k: int) -> Law:
    """Return the law of the k-th minimum for N=3, up to s = 1.

    Vectors shorter than 1 share a plane. A primitive plane of covolume D and shape L holds the
    vector sqrt(D) v, for v in L, and that is shorter than s when D < (s / |v|)^2. By duality,
    planes of covolume below D are as many as primitive pairs shorter than D.
    """
    onset, corner = (piece.end for piece in _first_minimum_measure())
    if k == 2:
        densities = _second_minimum_densities()
    else:  # Of the primitive pairs of a plane lattice other than the shortest.
        every = _primitive_pairs(2, _s).diff(_s)
        densities = (every - _first_minimum_measure()[1].pdf / total_measure(), every)
    mean = _gap_integral(densities[0] / _s**6, onset, corner)
    mean += _gap_integral(densities[1] / _s**6, corner, sp.oo)
    in_planes = _primitive_pairs(3, _s**2) * mean
    cdf = in_planes if k == 2 else _primitive_pairs(3, _s) - in_planes
    return (_nothing_until(0), _piece(1, cdf.diff(_s), cdf, holds_at_end=True))
