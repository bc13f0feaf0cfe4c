"""Bring a rational function over one denominator and factor it, in FLINT, where that is quick."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from functools import lru_cache, reduce
from typing import Any, NamedTuple

import sympy as sp
from flint import fmpq, fmpq_mpoly_ctx

from selbergvol._engine.barnes.gamma_products import quotient
from selbergvol._engine.barnes.log_sums import to_rational

_MAX_TERMS = 10_000
_MAX_WORK = 50_000_000  # products of two terms, in one sum
_MAX_DEGREE = 600


class Factored(NamedTuple):
    """A rational number times powers of primitive polynomials, and of what is no polynomial."""

    constant: fmpq
    powers: Counter[sp.Expr]

    def to_sympy(self) -> sp.Expr:
        """Return the product."""
        powers = (base**power for base, power in self.powers.items())
        return quotient([to_rational(self.constant), *powers])


class _TooLongError(Exception):
    """A product would multiply out to more terms than are worth having."""


def _power_of(factor: sp.Expr) -> tuple[sp.Expr, int]:
    is_power = factor.is_Pow and factor.exp.is_Integer and factor.exp > 0
    return (factor.base, int(factor.exp)) if is_power else (factor, 1)


class _Ring:
    """The polynomials in all that some bases hold, be it a symbol, a root or a function."""

    def __init__(self, bases: Iterable[sp.Expr]) -> None:
        terms = {base: [term.as_coeff_mul() for term in sp.Add.make_args(base)] for base in bases}
        found = {_power_of(x)[0] for base in terms.values() for _, xs in base for x in xs}
        # One order for every ring, so that a polynomial always gets the same sign.
        self._generators = sorted(found, key=sp.default_sort_key)
        self._ring = fmpq_mpoly_ctx.get(("x", len(found)), "lex")
        self.zero, self._work = self._ring.constant(0), 0
        self._polynomials = {base: self._converted(terms[base]) for base in terms}

    def _converted(self, terms: Iterable[tuple[sp.Rational, Sequence[sp.Expr]]]) -> Any:
        total = self.zero
        for coefficient, factors in terms:
            term = self._ring.constant(fmpq(coefficient.p, coefficient.q))
            for base, power in map(_power_of, factors):
                term *= self._ring.gen(self._generators.index(base)) ** power
            total += term
        return total

    def _times(self, first: Any, second: Any) -> Any:
        self._work += len(first) * len(second)
        if self._work > _MAX_WORK or first.total_degree() + second.total_degree() > _MAX_DEGREE:
            raise _TooLongError
        return first * second

    def multiplied_out(self, constant: fmpq, powers: Counter[sp.Expr]) -> Any:
        """Return a product of the bases as one polynomial."""
        # A product of factors in the same variables stays short.
        groups: dict[tuple[bool, ...], Any] = defaultdict(lambda: self._ring.constant(1))
        for polynomial in map(self._polynomials.__getitem__, powers.elements()):
            variables = tuple(map(bool, polynomial.degrees()))
            groups[variables] = self._times(groups[variables], polynomial)
        return constant * reduce(self._times, sorted(groups.values(), key=len), self.zero + 1)

    def to_sympy(self, polynomial: Any) -> sp.Expr:
        """Return a polynomial as an expression."""
        return sp.Add(
            *(
                sp.Mul(to_rational(c), *map(sp.Pow, self._generators, map(int, exponents)))
                for exponents, c in polynomial.terms()
            )
        )


def _sum(terms: list[Factored]) -> Factored:
    bases = {base for term in terms for base in term.powers}
    common = Counter({base: min(term.powers[base] for term in terms) for base in bases})
    rests = [term.powers - common for term in terms]
    ring = _Ring({base for rest in rests for base in rest})
    total = ring.zero
    for term, rest in zip(terms, rests, strict=True):
        total += ring.multiplied_out(term.constant, rest)
    constant, irreducibles = total.factor()
    if sum(len(polynomial) for polynomial, _ in irreducibles) > _MAX_TERMS:
        raise _TooLongError
    for polynomial, power in irreducibles:
        common[ring.to_sympy(polynomial)] += int(power)
    return Factored(constant, Counter({x: k for x, k in common.items() if k and constant}))


@lru_cache(maxsize=1 << 14)
def factored(expression: sp.Expr) -> Factored:
    """Return an expression in lowest terms. A sum that would grow too long stays a sum."""
    if expression.is_Rational:
        return Factored(fmpq(expression.p, expression.q), Counter())
    if expression.is_Add:
        terms = [factored(term) for term in expression.args]
        try:
            return _sum(terms)
        except _TooLongError:
            return Factored(fmpq(1), Counter([sp.Add(*(term.to_sympy() for term in terms))]))
    if not (expression.is_Mul or (expression.is_Pow and expression.exp.is_Integer)):
        return Factored(fmpq(1), Counter([expression]))
    constant, powers = fmpq(1), Counter[sp.Expr]()
    pairs = [(factor, 1) for factor in expression.args] if expression.is_Mul else [expression.args]
    for base, exponent in pairs:
        part = factored(base)
        constant *= part.constant ** int(exponent)
        powers.update({x: power * int(exponent) for x, power in part.powers.items()})
    return Factored(constant, powers)
