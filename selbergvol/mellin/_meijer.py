"""The guarded Meijer function, and a gamma product written with it."""

from __future__ import annotations

import heapq
from collections.abc import Iterator
from itertools import takewhile
from typing import Any

import sympy as sp
from flint import fmpq, fmpq_poly

from selbergvol._engine.barnes import meijer_form as form
from selbergvol._engine.barnes.gamma_products import Exponents, Linear, product_of
from selbergvol._engine.barnes.gamma_residues import Laurent
from selbergvol._engine.barnes.meijer_series import ResidueSeries
from selbergvol._engine.expressions.mellin_barnes import SoundMeijerG
from selbergvol._engine.guards import GuardedFunction, LikeParent, plain


class MeijerG(GuardedFunction, LikeParent, SoundMeijerG):
    """A ``meijerg`` whose values are proved, also under ``evalf`` and ``lambdify``."""

    #: The share of a jump that it takes: its support has its end, as a ball has its boundary.
    _at_jump_ = fmpq(1)

    @property
    def _unit(self) -> Exponents:
        return form.from_parameters(*self.args[0], *self.args[1])

    def _no_series(self, x: sp.Symbol) -> NotImplementedError:
        # After a PoleError, ``limit`` would put in the end point, and take 0 * G(0) for 0.
        return NotImplementedError(f"no series of {self} in {x} is known at this point")

    def _is_ordinary(self, x: sp.Symbol, logx: Any, cdir: Any) -> bool:
        """Return whether z tends to a point of analyticity, rather than to 0 or infinity."""
        (point, rate), unit = self.argument.leadterm(x, logx=logx, cdir=cdir), self._unit
        is_edge = form.excess(unit) == 0 and form.sector(unit) <= 0 and abs(point) == 1
        if rate == 0 and (is_edge or point.has(x) or point.is_negative):
            raise self._no_series(x)
        return bool(rate == 0)

    def _residues(self, x: sp.Symbol, logx: Any, cdir: Any) -> Iterator[tuple[sp.Expr, sp.Expr]]:
        """Yield each power of x with its residue, as x falls to 0 and z tends to 0 or infinity."""
        z, unit = self.argument, self._unit
        factor, rate = z.leadterm(x, logx=logx, cdir=cdir)
        is_known = all(b.is_Rational for b in (rate, *self.ap, *self.bq))
        is_disputed = form.excess(unit) == 0 and form.sector(unit) < 0
        converges = is_known and form.excess(unit) * rate >= 0 and not (is_disputed and rate < 0)
        if not (converges and factor.is_positive and cdir != -1):
            raise self._no_series(x)
        unit, z = (form.mirrored(unit), 1 / z) if rate < 0 else (unit, z)
        series = ResidueSeries(exponents := form.with_long_slopes(unit))
        z, constant = z * series.base, 1 / form.gauss_constant(exponents)
        for pole in heapq.merge(*(chain.poles() for chain in series.chains), reverse=True):
            term = Laurent(exponents, pole).residue(fmpq_poly([1]), -sp.log(z), constant * z**-pole)
            yield -pole * abs(rate), term

    def _eval_nseries(self, x: sp.Symbol, n: Any, logx: Any, cdir: Any = 0) -> sp.Expr:
        if self._is_ordinary(x, logx, cdir):
            return super()._eval_nseries(x, n, logx, cdir)
        terms = takewhile(lambda pair: pair[0] < n, self._residues(x, logx, cdir))
        return sp.Add(*(t for _, t in terms))._eval_nseries(x, n, logx, cdir) + sp.Order(x**n, x)

    def _eval_as_leading_term(self, x: sp.Symbol, logx: Any = None, cdir: Any = 0) -> sp.Expr:
        if self._is_ordinary(x, logx, cdir):
            raise sp.PoleError(f"the value of {self} may be 0")
        first = next((term for _, term in self._residues(x, logx, cdir) if term != 0), sp.S.Zero)
        return first.as_leading_term(x, logx=logx, cdir=cdir)


class MeanMeijerG(MeijerG):
    """The same, but at a jump it is the mean of the two sides, as the integral on a line is."""

    _at_jump_ = fmpq(1, 2)


# SymPy hashes, orders and prints by the name of the class.
MeijerG.__name__ = MeanMeijerG.__name__ = "meijerg"


def meijer_sum(
    kind: type[MeijerG], factor: sp.Expr, numerator: list[sp.Expr], unit: Exponents, z: sp.Expr
) -> sp.Expr:
    """Return the integral of ``factor * numerator(t) * unit(t) * z**-t``, for slopes +-1.

    The numerator is expanded in the factors that the recurrence of one gamma function absorbs.
    """
    gamma = max(unit, key=lambda x: (unit[x] > 0, x.slope), default=Linear(form.LEFT, form.LEFT))
    (side, offset), step = gamma, 1 if unit.get(gamma, 0) > 0 else -1
    rest, terms = numerator[::-1], []
    while rest:
        root, quotient = sp.S(-side * (offset if step > 0 else offset - 1)), [rest[0]]
        for c in rest[1:]:
            quotient.append(sp.expand(c + root * quotient[-1]))
        if (remainder := quotient.pop()) != 0:
            moved = product_of(unit, {gamma: -step}, {Linear(side, offset): step})
            terms.append(sp.Mul(factor, remainder, plain(kind(*form.parameters(moved), z))))
        rest, offset = [c * side for c in quotient], offset + step
    return sp.Add(*terms)
