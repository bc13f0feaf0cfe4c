"""Read a SymPy expression as a sum of rational functions times powers and gamma functions."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache, reduce
from typing import Any, NamedTuple, TypeAlias

import sympy as sp
from flint import fmpq, fmpq_poly

from selbergvol._base.arguments import shown
from selbergvol._engine.barnes import meijer_form
from selbergvol._engine.barnes.gamma_products import (
    Exact,
    Exponents,
    Linear,
    exact,
    product_of,
    with_poles,
)
from selbergvol._engine.barnes.gamma_residues import Laurent
from selbergvol.errors import InputError, LimitError

_MAX_SUMMANDS = 2000
_MAX_EXPONENT = 1000


class NoGammaProductError(InputError):
    """An expression is no sum of rational functions times powers and gamma functions."""


def power(rate: sp.Expr, exponent: Any) -> sp.Expr:
    """Return ``exp(rate * exponent)``, with a power for each logarithm in the rate."""
    factors = []
    for term in sp.Add.make_args(rate):
        multiple, rest = term.as_independent(sp.log, as_Add=False)
        is_power = isinstance(rest, sp.log)
        factors.append(
            rest.args[0] ** (multiple * exponent) if is_power else sp.exp(term * exponent)
        )
    return sp.Mul(*factors)


class Summand(NamedTuple):
    """``factor * numerator(s) * exp(rate * s) * gammas(s) / prod((s - pole)**order)``."""

    factor: sp.Expr
    #: The coefficients, from the constant up.
    numerator: list[sp.Expr]
    poles: dict[Exact, int]
    rate: sp.Expr
    gammas: Exponents

    def in_unit_slopes(self) -> tuple[Fraction, Summand]:
        """Return g, and this times ds/dt in ``t = g s``, with every pole a gamma of slope +-1."""
        scale, whole = meijer_form.with_integer_slopes(self.gammas)
        base, unit = meijer_form.with_unit_slopes(whole)
        unit = {Linear(side, exact(b)): e for (side, b), e in unit.items()}
        g = sp.S(scale)
        factor = (
            self.factor * meijer_form.gauss_constant(whole) * g ** (sum(self.poles.values()) - 1)
        )
        numerator = [c / g**k for k, c in enumerate(self.numerator)]
        poles = {exact(pole * scale): order for pole, order in self.poles.items()}
        rate = self.rate / g + _logarithm(sp.S(base))
        return scale, Summand(factor, numerator, {}, rate, with_poles(unit, poles))

    def has_polynomial_part(self) -> bool:
        """Return whether it tends to a polynomial, so that its inverse holds a delta function."""
        unit = self.in_unit_slopes()[1].gammas
        if meijer_form.excess(unit) or meijer_form.sector(unit):
            return False
        # At its two ends the line has the limits exp(+-i pi turns); only their mean is a delta.
        turns = sum(e * b for (side, b), e in unit.items() if side < 0)
        if sp.S(exact(turns - Fraction(1, 2))).is_integer:
            return False
        degree = sp.S(exact(meijer_form.growth(unit) + len(self.numerator) - 1))
        return bool(degree.is_integer and degree.is_nonnegative)

    def rational_numerators(self, point: Exact = 0) -> dict[sp.Expr, fmpq_poly]:
        """Return the numerator in ``x = s - point``, as constants times rational polynomials."""
        if isinstance(point, sp.Expr):
            terms = list(enumerate(self.numerator))
            moved = [
                sp.expand(sum(math.comb(k, j) * c * point ** (k - j) for k, c in terms[j:]))
                for j in range(len(terms))
            ]
            return self._replace(numerator=moved).rational_numerators()
        parts: dict[sp.Expr, fmpq_poly] = defaultdict(fmpq_poly)
        for k, coefficient in enumerate(self.numerator):
            for term in sp.Add.make_args(coefficient):
                c, constant = term.as_coeff_Mul(rational=True)
                parts[constant] += fmpq_poly([fmpq(c.p, c.q)]).left_shift(k)
        shift = fmpq_poly([fmpq(point.numerator, point.denominator), 1])
        return {constant: part(shift) for constant, part in parts.items() if part}

    def laurent(self, point: Exact) -> Laurent:
        """Return the principal part of the gamma functions and the poles."""
        return Laurent(with_poles(self.gammas, self.poles), point)

    def residue(self, point: Exact, laurent: Laurent | None = None) -> sp.Expr:
        """Return the residue at a point."""
        laurent, factor = laurent or self.laurent(point), self.factor * power(self.rate, point)
        parts = self.rational_numerators(point).items() if laurent.order > 0 else ()
        return sp.Add(*(laurent.residue(part, self.rate, factor * c) for c, part in parts))


# For each rate and product of gamma functions, the rational function that multiplies them.
_Parts: TypeAlias = dict[tuple[sp.Expr, frozenset[tuple[Linear, int]]], sp.Expr]


def _gamma(x: sp.Expr) -> sp.Expr:
    return sp.gamma(x, evaluate=False)


def _sine(x: sp.Expr) -> sp.Expr:
    turns = sp.expand(x / sp.pi)
    return sp.pi / (_gamma(turns) * _gamma(1 - turns))


def _cosine(x: sp.Expr) -> sp.Expr:
    return _sine(x + sp.pi / 2)


_AS_GAMMAS: dict[Any, Callable[..., sp.Expr]] = {
    sp.sin: _sine,
    sp.cos: _cosine,
    sp.tan: lambda x: _sine(x) / _cosine(x),
    sp.cot: lambda x: _cosine(x) / _sine(x),
    sp.sec: lambda x: 1 / _cosine(x),
    sp.csc: lambda x: 1 / _sine(x),
    sp.factorial: lambda x: sp.gamma(x + 1),
    sp.beta: lambda a, b: sp.gamma(a) * sp.gamma(b) / sp.gamma(a + b),
    sp.binomial: lambda n, k: sp.gamma(n + 1) / (sp.gamma(k + 1) * sp.gamma(n - k + 1)),
    sp.RisingFactorial: lambda x, k: sp.gamma(x + k) / sp.gamma(x),
    sp.FallingFactorial: lambda x, k: sp.gamma(x + 1) / sp.gamma(x - k + 1),
}


@lru_cache(maxsize=64)
def read(expression: sp.Expr, s: sp.Symbol) -> list[Summand]:
    """Return the summands of an expression in plain SymPy, or raise `NoGammaProductError`."""
    summands = []
    for (rate, gammas), rational in _parts(expression, s).items():
        factor, rest = sp.together(rational).as_independent(s, as_Add=False)
        above, below = sp.fraction(rest)
        poles: Counter[Exact] = Counter()
        for part in sp.Mul.make_args(below):
            base, order = part.as_base_exp()
            leading, roots = _factored(base, s)
            factor /= leading**order
            poles.update({root: multiple * int(order) for root, multiple in roots.items()})
        numerator = _coefficients(above, s)
        if factor != 0 and any(numerator):
            summands.append(Summand(factor, numerator, dict(poles), rate, dict(gammas)))
    return summands


def _coefficients(polynomial: sp.Expr, s: sp.Symbol) -> list[sp.Expr]:
    if not polynomial.has(s):
        return [polynomial]
    return [sp.expand(c) for c in sp.poly(polynomial, s).all_coeffs()[::-1]]


def _factored(polynomial: sp.Expr, s: sp.Symbol) -> tuple[sp.Expr, Counter[Exact]]:
    """Return the leading coefficient of a polynomial, and its roots."""
    constant, rest = polynomial.as_independent(s, as_Add=True)
    if not (slope := rest / s).has(s):
        return (slope, Counter([exact(-constant / slope)])) if rest else (constant, Counter())
    poly, roots = sp.Poly(polynomial, s), Counter[Exact]()
    for part, multiple in poly.factor_list()[1]:
        if part.degree() > 2 and (part.domain.is_ZZ or part.domain.is_QQ):
            found = Counter(part.all_roots())
        elif sum((found := sp.roots(part, cubics=False, quartics=False)).values()) < part.degree():
            raise NoGammaProductError(f"the roots of {shown(part.as_expr())} cannot be found")
        roots.update({exact(root): multiple * order for root, order in found.items()})
    return poly.LC(), roots


def _parts(node: sp.Expr, s: sp.Symbol) -> _Parts:
    if not node.has_free(s) or node == s:
        return {(sp.S.Zero, frozenset()): node}
    if node.is_Add:
        return _collected([pair for term in node.args for pair in _parts(term, s).items()])
    if node.is_Mul:
        return _product([_parts(factor, s) for factor in node.args])
    if node.func is sp.gamma:
        slope, offset = _linear(node.args[0], s, node)
        if not slope.is_Rational:
            raise _refusal(node, f"the slope {shown(slope)} of its gamma function is not rational")
        return {(sp.S.Zero, frozenset({(Linear(exact(slope), exact(offset)), 1)})): sp.S.One}
    if node.func in _AS_GAMMAS:
        try:
            return _parts(_AS_GAMMAS[node.func](*node.args), s)
        except NoGammaProductError:
            raise _refusal(
                node, "it is no product of gamma functions with rational slopes"
            ) from None
    if node.func in (sp.exp, sp.exp_polar):
        slope, offset = _linear(node.args[0], s, node)
        return {(slope, frozenset()): sp.exp(offset)}
    if node.is_Pow and not node.base.has_free(s) and node.base != 0:
        slope, offset = _linear(node.exp, s, node)
        return {(sp.expand_mul(slope * _logarithm(node.base)), frozenset()): node.base**offset}
    if node.is_Pow and node.exp.is_Integer:
        return _raised(_parts(node.base, s), int(node.exp), node)
    raise _refusal(node, f"it is no rational function, power or gamma function of {s}")


def _logarithm(base: sp.Expr) -> sp.Expr:
    return sp.expand_log(sp.log(base)) if not base.is_Symbol else sp.log(base)


def _refusal(node: sp.Expr, reason: str) -> NoGammaProductError:
    return NoGammaProductError(f"the transform cannot hold {shown(node)}: {reason}")


def _linear(argument: sp.Expr, s: sp.Symbol, node: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    offset, rest = sp.expand_mul(argument).as_independent(s, as_Add=True)
    if (slope := sp.expand_mul(rest / s)).has(s):
        raise _refusal(node, f"{shown(argument)} is not linear in {s}")
    return slope, offset


def _collected(pairs: list[tuple[Any, sp.Expr]]) -> _Parts:
    groups = defaultdict(list)
    for key, rational in pairs:
        groups[key].append(rational)
    if len(groups) > _MAX_SUMMANDS:
        raise LimitError(f"the transform is past the limit of {_MAX_SUMMANDS} gamma products")
    return {key: sp.Add(*terms) for key, terms in groups.items()}


def _product(factors: list[_Parts]) -> _Parts:
    def merged(*items: Any) -> tuple[Any, sp.Expr]:
        keys, rationals = zip(*items, strict=True)
        gammas = product_of(*(dict(gammas) for _, gammas in keys))
        return (sp.Add(*(rate for rate, _ in keys)), frozenset(gammas.items())), sp.Mul(*rationals)

    def times(first: _Parts, second: _Parts) -> _Parts:
        return _collected([merged(a, b) for a in first.items() for b in second.items()])

    single = [item for parts in factors if len(parts) == 1 for item in parts.items()]
    start = dict([merged(((sp.S.Zero, frozenset()), sp.S.One), *single)])
    return reduce(times, (parts for parts in factors if len(parts) > 1), start)


def _raised(parts: _Parts, exponent: int, node: sp.Expr) -> _Parts:
    if abs(exponent) > _MAX_EXPONENT:
        raise LimitError(f"the power in {shown(node)} is past the limit of {_MAX_EXPONENT}")
    if len(parts) == 1:
        [((rate, gammas), rational)] = parts.items()
        key = exponent * rate, frozenset((argument, e * exponent) for argument, e in gammas)
        return {key: rational**exponent}
    if exponent < 0:
        raise _refusal(node, "only a single product may divide")
    return _product([parts] * exponent)
