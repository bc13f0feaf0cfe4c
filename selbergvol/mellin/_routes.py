"""Proved values of the inverse of a `Transform`, by its table, its series or the trapezoid rule."""

from __future__ import annotations

import math
from functools import lru_cache, partial
from typing import TYPE_CHECKING

import sympy as sp
from flint import acb, arb, ctx, fmpq_poly

from selbergvol._engine.approximation.profiles import Choice, Profile, cancellation
from selbergvol._engine.barnes.gamma_products import GammaProduct, with_poles
from selbergvol._engine.barnes.gamma_runs import GammaRuns
from selbergvol._engine.barnes.log_sums import to_fmpq
from selbergvol._engine.barnes.meijer import Meijer
from selbergvol._engine.barnes.meijer_series import Point
from selbergvol._engine.expressions.enclosure import enclose
from selbergvol._engine.numbers.balls import log2_size, working_precision
from selbergvol.mellin._transform import Term, Transform

if TYPE_CHECKING:
    from selbergvol._engine.barnes.contour import Contour

# These bound the power at which a transform falls: the rule needs a steep fall, and a table has
# about that many terms.
_LEAST_DECAY_FOR_CONTOUR, _MOST_DECAY_FOR_RESIDUES = 160, 5400
_CONTOUR_LOST_BITS = 36
_SPARE_BITS = 24  # Of the 32 that callers add.


def _edge_square(transform: Transform) -> int:
    """Return the square of the radius below which the inverse is 0."""
    base = transform.gammas.base
    if base == 1:
        return 1
    [power] = {term.slope / (2 * transform.scale) for term in transform.terms} or {transform.scale}
    square = round(math.exp((math.log(base.denominator) - math.log(base.numerator)) / power))
    if square**power.numerator * base**power.denominator != 1:
        raise ValueError("the square of the least radius is not an integer")
    return square


def _differentiated(transform: Transform, order: int) -> list[Term]:
    """Return the terms of the derivative in R, with their numerators in t."""
    terms = []
    for top, slope, offset in transform.terms:
        falling = math.prod(fmpq_poly([offset - k, slope]) for k in range(order))
        terms.append(Term(transform.in_t(top * falling), slope, offset - order))
    return terms


def _by_closed_form(transform: Transform, derivative: int) -> Profile:
    if transform.is_rational:
        table = transform.table
        for _ in range(derivative):
            table = table.derivative()
        function, order = table.enclose, transform.denominator.degree - 1 - derivative
        vanishes = not sum(polynomial[0] for polynomial in table.terms.values())
    else:
        r, order = sp.Dummy(positive=True), math.ceil(transform.decay) - 1 - derivative
        formula, vanishes = transform.formula(r).diff(r, derivative), order > 0
        function = lambda radius: enclose(formula, {r: radius})  # noqa: E731
    return Profile(function, partial(cancellation, order), _edge_square(transform), vanishes)


@lru_cache(maxsize=64)
def _meijer(transform: Transform) -> Meijer:
    return Meijer(with_poles(transform.gammas.exponents, transform.gammas.poles))


def _by_series(transform: Transform, derivative: int) -> Profile:
    function, terms = _meijer(transform), _differentiated(transform, derivative)
    power = float(max((term.slope for term in terms), default=1) / transform.scale / 2)

    def value(radius: arb) -> arb:
        total = arb(0)
        for top, slope, offset in terms:
            z = radius ** to_fmpq(-slope / transform.scale)
            total += function.enclose(Point(z, acb(z.log()), top, enclose)).real * radius**offset
        return total * enclose(transform.product.constant)

    def lost_bits(excess: arb) -> int:
        if (1 + excess) ** power < 1.99:  # Nørlund's series does not cancel.
            return max(0, math.ceil(-log2_size(excess.log1p())))
        return math.ceil(1.1 * cancellation(math.ceil(transform.decay), excess))

    return Profile(value, lost_bits, _edge_square(transform), derivative < transform.decay - 1)


@lru_cache(maxsize=256)
def by_residues(transform: Transform, derivative: int) -> Profile:
    """Return the inverse, or a derivative in R, as the sum of the residues."""
    return (_by_closed_form if transform.is_finite else _by_series)(transform, derivative)


@lru_cache(maxsize=64)
def _constant(product: GammaProduct, bits: int) -> arb:
    with working_precision(bits):
        return product.factor * GammaRuns(product.constants).times_exp(acb(0), arb(0)).real


def _contour_lost_bits(excess: arb) -> int:
    return _CONTOUR_LOST_BITS + max(0, math.ceil(-log2_size(excess.log1p())))


def _on_contour(transform: Transform, contour: Contour, terms: list[Term], radius: arb) -> arb:
    excess = radius * radius / _edge_square(transform) - 1
    if not excess > 0:
        return arb("nan")
    bits, log = ctx.prec - _contour_lost_bits(excess) - _SPARE_BITS, radius.log()
    values = (
        contour.enclose(top, log * to_fmpq(slope / transform.scale), bits) * radius**offset
        for top, slope, offset in terms
    )
    return sum(values, arb(0)) * _constant(transform.product, max(bits, 32) + 8)


def by_contour(transform: Transform, derivative: int) -> Profile | None:
    """Return the same by the trapezoid rule, or None where its bounds do not hold."""
    from selbergvol._engine.barnes.contour import Contour, UnsuitableError  # NumPy is slow to load.

    terms = _differentiated(transform, derivative)
    degree = max((term.numerator.degree() for term in terms), default=0)
    try:
        contour = Contour(transform.gammas.exponents, transform.gammas.poles, degree)
    except UnsuitableError:
        return None
    if any(offset <= 0 for _, offset in transform.product.constants):
        return None
    function = partial(_on_contour, transform, contour, terms)
    return Profile(function, _contour_lost_bits, _edge_square(transform), vanishes_at_edge=True)


class _Costs:
    """Rough times in milliseconds, fitted to measurements. They never touch the accuracy."""

    def __init__(self, transform: Transform) -> None:
        self._transform, self._decay = transform, float(transform.decay)
        #: What is left of the time to derive a closed form, once its missed savings are taken off.
        self._debt = 30 * (self._decay / 820) ** 2.3 if transform.is_finite else 0.0

    def _of_residues(self, excess: arb, bits: int) -> float:
        if self._transform.is_finite:
            return 3e-6 * self._decay * (bits + cancellation(int(self._decay), excess))
        return 8e-3 * len(self._transform.gammas.exponents) * self._decay * (1 + bits / 1000)

    def favour_residues(self, excess: arb, bits: int) -> bool:
        """Return whether to sum residues; a closed form waits until it would have paid its way."""
        saving = 5 + 20 * (bits / 110) ** 2 - self._of_residues(excess, bits)
        self._debt -= max(saving, 0)
        return saving > 0 >= self._debt


_costs = lru_cache(maxsize=256)(_Costs)


@lru_cache(maxsize=256)
def profile(transform: Transform, derivative: int = 0) -> Profile | Choice:
    """Return the inverse, or a derivative in R, ready to be enclosed by the cheapest route."""
    is_steep = transform.decay - derivative >= _LEAST_DECAY_FOR_CONTOUR
    contour = by_contour(transform, derivative) if is_steep and transform.gammas.exponents else None
    if contour is None:
        return by_residues(transform, derivative)
    if transform.decay > _MOST_DECAY_FOR_RESIDUES:
        return contour

    def cheaper(excess: arb, bits: int) -> Profile:
        is_cheaper = _costs(transform).favour_residues(excess, bits)
        return by_residues(transform, derivative) if is_cheaper else contour

    return Choice(cheaper, contour.edge_square)
