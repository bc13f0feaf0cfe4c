"""The two ways in which the residues of a transform add up: to a closed form, or to a series."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from itertools import islice

import sympy as sp
from flint import arb

from selbergvol._engine.approximation.profiles import Profile, closed_profile
from selbergvol._engine.barnes.log_sums import LogSum, check_exact_power, to_rational
from selbergvol._engine.expressions.enclosure import enclose
from selbergvol._family import Family
from selbergvol.errors import InputError
from selbergvol.exact._frobenius import (
    FrobeniusIntegral,
    frobenius_profile,
    frobenius_residues,
    has_finite_sum,
)
from selbergvol.exact._mellin import TRANSFORMS, ball_gammas, radius_power, rational_transform
from selbergvol.exact._tables import closed_form


@dataclass(frozen=True)
class ClosedForm:
    """The integral over a ball whose transform is a rational function times powers of R."""

    family: Family

    def integral(self, radius: sp.Expr) -> sp.Expr:
        """Return the integral over a ball that is not empty."""
        return self._table(radius).to_sympy(radius)

    def expansion(self, radius: sp.Expr, terms: int) -> sp.Expr:
        """Return the part with the highest powers of the radius."""
        return self._table(radius).highest(terms).to_sympy(radius)

    def _table(self, radius: sp.Expr) -> LogSum:
        check_exact_power(radius, self.family.growth_exponent)  # A table can take seconds.
        return closed_form(self.family)

    def integrand(self, radius: sp.Expr, s: sp.Expr) -> sp.Expr:
        """Return the transform."""
        terms, denominator = rational_transform(self.family)
        numerators = (
            sp.Add(*(to_rational(c) * s**k for k, c in enumerate(top.coeffs())))
            * radius ** (slope * s + offset)
            for top, slope, offset in terms
        )
        return sp.Add(*numerators) / denominator.to_sympy(s)

    def residues(self, radius: sp.Expr, terms: int | None) -> dict[int, sp.Expr]:
        """Return the residues at the `terms` rightmost poles, or at all of them."""
        transform = rational_transform(self.family)
        sums = ((pole, transform.residue(pole)) for pole in transform.denominator.orders)
        nonzero = ((pole, total.to_sympy(radius)) for pole, total in sums if total.terms)
        return dict(islice(nonzero, terms and min(terms, len(transform.denominator.orders))))

    def profile(self, derivative: int) -> Profile:
        """Return the integral or its first derivative, ready to be enclosed."""
        table = closed_form(self.family)
        function = (table.derivative() if derivative else table).enclose
        return _closed(self.family, function, derivative)


@dataclass(frozen=True)
class Series:
    """The same for a transform that keeps its gamma functions, and so has endless poles."""

    family: Family

    def integral(self, radius: sp.Expr) -> sp.Expr:
        """Return the integral over a ball that is not empty."""
        if has_finite_sum(self.family):
            return sp.Add(*self.residues(radius, None).values())
        return FrobeniusIntegral(self.family.n, radius, field=self.family.field)

    def expansion(self, radius: sp.Expr, terms: int) -> sp.Expr:
        """Return the part with the highest powers of the radius."""
        return sp.Add(*self.residues(radius, terms).values())

    def integrand(self, radius: sp.Expr, s: sp.Expr) -> sp.Expr:
        """Return the transform."""
        return ball_gammas(self.family).to_sympy(s) * radius ** radius_power(self.family, s)

    def residues(self, radius: sp.Expr, terms: int | None) -> dict[int, sp.Expr]:
        """Return the residues at the `terms` rightmost poles, or at all of them."""
        if terms is None and not has_finite_sum(self.family):
            raise InputError(f"N = {self.family.n} has infinitely many poles; pass terms=")
        return frobenius_residues(self.family, radius, terms)

    def profile(self, derivative: int) -> Profile:
        """Return the integral or its first derivative, ready to be enclosed."""
        if not has_finite_sum(self.family):
            return frobenius_profile(self.family, derivative)
        r = sp.Dummy(positive=True)
        formula = self.integral(r).diff(r, derivative)
        return _closed(self.family, lambda radius: enclose(formula, {r: radius}), derivative)


def _closed(family: Family, function: Callable[[arb], arb], derivative: int) -> Profile:
    order = int(family.edge_exponent) - derivative
    return closed_profile(function, order, family.least_square_radius)


def has_closed_form(family: Family) -> bool:
    """Return whether the transform is a rational function times powers of R."""
    return TRANSFORMS[family.norm].rational is not None


def residue_sum(family: Family) -> ClosedForm | Series:
    """Return the sum that the transform of a family calls for."""
    return ClosedForm(family) if has_closed_form(family) else Series(family)
