"""A transform in s that depends on one radius R, and the formulas for its inverse."""

from __future__ import annotations

import heapq
import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from functools import cached_property, lru_cache
from itertools import islice
from typing import Any, NamedTuple

import sympy as sp
from flint import fmpq, fmpq_poly

from selbergvol._engine.barnes import meijer_form
from selbergvol._engine.barnes.gamma_products import Exponents, GammaProduct, with_poles
from selbergvol._engine.barnes.gamma_residues import (
    MAX_MONOMIALS,
    MAX_POLES,
    Laurent,
    monomial_count,
)
from selbergvol._engine.barnes.log_sums import LogSum, check_exact_power, to_fmpq, to_rational
from selbergvol._engine.barnes.residues import Denominator, polynomial_part_error
from selbergvol.errors import InputError, LimitError
from selbergvol.mellin._meijer import MeijerG, meijer_sum

_ONE = GammaProduct(fmpq(1), [], [])


class Term(NamedTuple):
    """The product ``numerator(s) * R**(slope * s + offset)``."""

    numerator: fmpq_poly
    slope: int
    offset: int


class _Gammas:
    """A product over some poles, in the variable ``t = scale * s`` that has integer slopes."""

    def __init__(self, product: GammaProduct, poles: frozenset[tuple[Any, int]]) -> None:
        self._product = product
        self.scale, self.exponents, self.decay = _in_t(product)
        self.poles = {pole * self.scale: order for pole, order in poles}

    @cached_property
    def base(self) -> Fraction:
        """The number whose t-th power Gauss's multiplication formula takes out of the product."""
        multiples = ((a, e) for (a, _), e in self.exponents.items() if a != 1)
        return math.prod((a ** (int(a) * e) for a, e in multiples), start=Fraction(1))

    @cached_property
    def unit(self) -> Exponents:
        """The gamma functions with slope 1, and the other poles as ratios of such."""
        return with_poles(meijer_form.with_unit_slopes(self.exponents)[1], self.poles)

    @cached_property
    def unit_constant(self) -> sp.Expr:
        """The constant that goes with `unit`."""
        return self._product.constant * meijer_form.gauss_constant(self.exponents)

    @cached_property
    def runs(self) -> list[meijer_form.Run]:
        """The poles and the zeros."""
        return meijer_form.runs(self.unit)

    @cached_property
    def rational(self) -> tuple[fmpq_poly, Denominator]:
        """The same in s, if it is a rational function. The denominator keeps its series."""
        orders = Counter({t / self.scale: run.order for run in self.runs for t in run.points()})
        factor = fmpq(self.unit_constant.p, self.unit_constant.q)
        factor *= to_fmpq(self.scale) ** (sum(self.poles.values()) - orders.total())
        return factor * Denominator(-orders).polynomial(), Denominator(+orders)


_gammas = lru_cache(maxsize=64)(_Gammas)


@lru_cache(maxsize=64)
def _in_t(product: GammaProduct) -> tuple[Fraction, Exponents, Fraction]:
    """Return g, the gamma functions in ``t = g s``, and the power of t at which they fall."""
    scale, whole = meijer_form.with_integer_slopes(product.exponents)
    if any(slope.numerator < 0 for slope, _ in whole) or meijer_form.excess(whole):
        raise ValueError("the slopes must be positive, with equal sums above and below")
    return scale, whole, -meijer_form.growth(whole)


class Transform:
    """``product(s) * sum(terms) / prod((s - pole)**order)``, for rational poles.

    Its inverse is 1 / (2 pi i) times its integral up a line to the right of every pole. The
    formulas hold for R past the edge below which that is 0.
    """

    def __init__(
        self,
        terms: Iterable[Term],
        poles: Mapping[Any, int] | None = None,
        product: GammaProduct | None = None,
    ) -> None:
        self.terms = [term for term in terms if term.numerator]
        self.poles, self.product = +Counter(poles), product or _ONE
        self.gammas = _gammas(self.product, frozenset(self.poles.items()))
        self.scale = self.gammas.scale

    @property
    def decay(self) -> Fraction:
        """The power of s at which the slowest term falls."""
        degree = max((term.numerator.degree() for term in self.terms), default=0)
        return self.gammas.decay + self.poles.total() - degree

    def in_t(self, numerator: fmpq_poly) -> fmpq_poly:
        """Return what multiplies ``dt / prod((t - pole)**order)`` and the gamma functions."""
        scale = to_fmpq(self.scale)
        return numerator(fmpq_poly([0, 1 / scale])) * scale ** (self.poles.total() - 1)

    @cached_property
    def is_finite(self) -> bool:
        """Whether the poles are finitely many."""
        return all(run.is_finite for run in self.gammas.runs)

    @cached_property
    def is_rational(self) -> bool:
        """Whether the gamma functions cancel to a rational function with rational coefficients."""
        return (
            self.gammas.base == 1 and self.is_finite and bool(self.gammas.unit_constant.is_Rational)
        )

    @cached_property
    def _cancelled(self) -> tuple[list[Term], Denominator]:
        if not self.is_rational:
            raise ValueError("the gamma functions do not cancel to a rational function")
        factor, denominator = self.gammas.rational
        return [Term(top * factor, slope, offset) for top, slope, offset in self.terms], denominator

    @property
    def denominator(self) -> Denominator:
        """That of a rational transform."""
        return self._cancelled[1]

    def residue_table(self, pole: Any) -> LogSum:
        """Return the residue of a rational transform at one of its poles."""
        terms, denominator = self._cancelled
        return LogSum(denominator.residue(pole, *term) for term in terms)

    @cached_property
    def table(self) -> LogSum:
        """The inverse of a rational transform: the sum of all its residues."""
        terms, denominator = self._cancelled
        if any(term.slope <= 0 for term in terms):
            raise ValueError("a term does not grow with s, so its residues do not count")
        if terms and self.decay <= 0:
            raise polynomial_part_error()
        poles = denominator.orders
        return LogSum(denominator.residue(pole, *term) for term in terms for pole in poles)

    def _table_for(self, radius: sp.Expr) -> LogSum:
        """Return the table, which can take seconds, unless it is too long at this radius."""
        check_exact_power(radius, max((abs(term.offset) for term in self.terms), default=0))
        return self.table

    def integrand(self, radius: sp.Expr, s: sp.Expr) -> sp.Expr:
        """Return the transform, with its gamma functions cancelled if they all cancel."""
        if self.is_rational:
            (terms, denominator), gammas = self._cancelled, sp.S.One
        else:
            terms, denominator, gammas = (
                self.terms,
                Denominator(self.poles),
                self.product.to_sympy(s),
            )
        numerators = (
            sp.Add(*(to_rational(c) * s**k for k, c in enumerate(top.coeffs())))
            * radius ** (slope * s + offset)
            for top, slope, offset in terms
        )
        return gammas * sp.Add(*numerators) / denominator.to_sympy(s)

    def formula(self, radius: sp.Expr) -> sp.Expr:
        """Return the inverse: in closed form if the poles are finitely many, else as `meijer`."""
        if self.is_rational:
            return self._table_for(radius).to_sympy(radius)
        return sp.Add(*self.residues(radius).values()) if self.is_finite else self.meijer(radius)

    def meijer(self, radius: sp.Expr) -> sp.Expr:
        """Return the inverse in Meijer functions, whose argument grows with the radius."""
        unit, parts = meijer_form.mirrored(self.gammas.unit), []
        for top, slope, offset in self.terms:
            numerator = list(map(to_rational, self.in_t(top)(fmpq_poly([0, -1])).coeffs()))
            z = sp.S(self.gammas.base) * radius ** sp.S(slope / self.scale)
            parts.append(
                meijer_sum(MeijerG, self.gammas.unit_constant * radius**offset, numerator, unit, z)
            )
        return sp.Add(*parts)

    def expansion(self, radius: sp.Expr, count: int) -> sp.Expr:
        """Return the part of the inverse with the `count` highest powers of R, or first poles."""
        if self.is_rational:
            return self._table_for(radius).highest(count).to_sympy(radius)
        return sp.Add(*self.residues(radius, count).values())

    def residues(self, radius: sp.Expr, count: int | None = None) -> dict[Any, sp.Expr]:
        """Return the residues at the `count` rightmost poles, or at all of them."""
        if self.is_rational:
            poles = self.denominator.orders
            tables = ((pole, self.residue_table(pole)) for pole in poles)
            nonzero = ((pole, table.to_sympy(radius)) for pole, table in tables if table.terms)
            return dict(islice(nonzero, count and min(count, len(poles))))
        if count is None and not self.is_finite:
            raise InputError("the transform has infinitely many poles; pass terms=")
        orders = dict(islice(self._poles(), count and min(count, MAX_POLES + 1)))
        if len(orders) > MAX_POLES or sum(map(monomial_count, orders.values())) > MAX_MONOMIALS:
            raise LimitError(
                f"the expansion is past the limit of {MAX_POLES} powers of R "
                f"or {MAX_MONOMIALS} monomials; ask for fewer terms"
            )
        return {int(p) if p.denominator == 1 else p: self._residue(p, radius) for p in orders}

    def _poles(self) -> Iterator[tuple[Fraction, int]]:
        """Yield each pole and its order, from the right."""

        def poles(run: meijer_form.Run) -> Iterator[tuple[Fraction, int]]:
            return ((t / self.scale, run.order) for t in run.points())

        return heapq.merge(*(poles(run) for run in self.gammas.runs if run.order > 0), reverse=True)

    def _residue(self, pole: Fraction, radius: sp.Expr) -> sp.Expr:
        series = Laurent(with_poles(self.product.exponents, self.poles), pole)
        shift, log, constant = fmpq_poly([to_fmpq(pole), 1]), sp.log(radius), self.product.constant
        return sp.Add(
            *(
                series.residue(
                    top(shift), slope * log, constant * radius ** (slope * pole + offset)
                )
                for top, slope, offset in self.terms
            )
        )
