"""Expand a user's symmetric polynomial in Jack polynomials.

Newton's identities first write it in elementary functions. By the dual Cauchy identity, the
coefficient of P_kappa in ``e_a e_b ...`` is that of the monomial (a, b, ...) in the Jack polynomial
of the conjugate partition, at the inverse parameter. That is Selberg's gamma.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from functools import cache, reduce
from numbers import Number
from typing import Any, TypeAlias

import sympy as sp
from flint import fmpq, fmpq_mpoly_ctx

from selbergvol._base.arguments import check_integer, shown
from selbergvol._engine.expressions.reals import exact_complex
from selbergvol._engine.guards import unrounded
from selbergvol.errors import InputError, InputTypeError, LimitError
from selbergvol.exact._jack import (
    LaplaceBeltrami,
    Partition,
    conjugate,
    dominating,
    flint_parameter,
    intersection,
    partition_of,
    ratio_at,
)
from selbergvol.exact._selberg import MAX_PRODUCT_N
from selbergvol.exact._symmetric import MAX_DEGREE, Generator, PowerSum, check_degree, power_sum

#: A sum of ``factor * polynomial``. The factor is any expression free of the generators, and the
#: polynomial holds the rational coefficient of each product of them.
Polynomials: TypeAlias = dict[sp.Expr, dict[sp.Expr, sp.Rational]]
_Terms: TypeAlias = dict[sp.Expr, sp.Expr]

_VOCABULARY = "a polynomial in exact.power_sum, exact.elementary and exact.jack"
# Both leave room for a general polynomial of the greatest degree.
_MAX_TERMS = 30_000
_MAX_PAIRS_OF_PARTITIONS = 1_100_000
# They are the degree of a rational function, which cancels on the contour.
_MAX_UNSHARED_CELLS = 200


def _check_size(size: int, limit: int = _MAX_TERMS) -> None:
    if size > limit:
        raise LimitError(
            "the expansion of f in Jack polynomials is past the limit, "
            f"which is about that of a general polynomial of degree {MAX_DEGREE}"
        )


def _generators(node: sp.Expr) -> set[Generator]:
    return {symbol for symbol in node.free_symbols if isinstance(symbol, Generator)}


def _degree(node: sp.Expr) -> int:
    """Return the degree, where p_k counts |k| and e_k counts 1; refuse what is no polynomial."""
    if isinstance(node, Generator):
        return abs(node.index) if isinstance(node, PowerSum) else 1
    if not _generators(node):
        return 0
    if node.is_Add or node.is_Mul:
        degrees = map(_degree, node.args)
        return max(degrees) if node.is_Add else sum(degrees)
    if node.is_Pow and node.exp.is_Integer and node.exp > 0:
        return int(node.exp) * _degree(node.base)
    raise InputError(f"f must be {_VOCABULARY}, but holds {shown(node)}")


def _gathered(pairs: Iterable[tuple[sp.Expr, sp.Expr]]) -> _Terms:
    lists = defaultdict(list)
    for monomial, coefficient in pairs:
        lists[monomial].append(coefficient)
    return {monomial: sp.Add(*coefficients) for monomial, coefficients in lists.items()}


def _times(first: _Terms, second: _Terms) -> _Terms:
    _check_size(len(first) * len(second))
    return _gathered((m * k, a * b) for m, a in first.items() for k, b in second.items())


def _terms(node: sp.Expr) -> _Terms:
    """Multiply out the generators alone: SymPy would expand a closed form in a coefficient too."""
    if not _generators(node):
        return {sp.S.One: node}
    if node.is_Add:
        return _gathered(pair for term in node.args for pair in _terms(term).items())
    if node.is_Mul:
        return reduce(_times, map(_terms, node.args))
    base, power = node.as_base_exp()
    return {node: sp.S.One} if base.is_Symbol else reduce(_times, [_terms(base)] * power)


def checked_function(f: Any, n: Any) -> sp.Expr:
    """Return a user's symmetric function of N variables, with every float exact."""
    if isinstance(f, sp.Expr) and not f.is_Matrix:
        f = unrounded(f).xreplace({power_sum(0): sp.S(n)})
        if f.has(sp.nan, sp.oo, -sp.oo, sp.zoo):
            raise InputError(f"the coefficients of f must be finite, but f is {shown(f)}")
    elif not isinstance(f, Number):
        raise InputTypeError(f"f must be {_VOCABULARY}, not {shown(f)}")
    exact = exact_complex(f, "f", symbolic=True)
    check_degree(_degree(exact))
    return exact


def polynomials_of(f: sp.Expr) -> Polynomials:
    """Return a checked function, with its terms gathered by the factors that are not rational."""
    polynomials: Polynomials = defaultdict(dict)
    for monomial, coefficient in _terms(f).items():
        if coefficient != 0:
            rational, factor = coefficient.as_coeff_Mul()
            polynomials[factor][monomial] = rational
    return dict(polynomials)


class _ElementaryRing:
    """The polynomials in e_1 to e_N, where e_N may be 1, as far as some generators need them."""

    def __init__(self, generators: set[Generator], n: int | None, unimodular: bool) -> None:
        self._n, indices = n, set[int]()
        for generator in generators:
            k = generator.index
            if not isinstance(generator, PowerSum):
                if n is None:
                    check_integer(k, "k", maximum=MAX_PRODUCT_N, context="in e_k, as for N")
                indices.add(k)
            elif k >= 0 or (n is not None and unimodular):
                indices.update(self._index(j, k) for j in range(1, abs(k) + 1))
            else:
                raise InputError(
                    f"{generator} needs the determinant to be 1, so only `average` takes it"
                )
        self._indices = sorted(k for k in indices if k > 0 and (n is None or k <= n - unimodular))
        self._ring = fmpq_mpoly_ctx.get(("e", len(self._indices)), "lex")
        self._elementary: dict[Any, Any] = defaultdict(lambda: self._ring.constant(0))
        self._elementary |= dict.fromkeys((0, n) if unimodular else (0,), self._ring.constant(1))
        self._elementary |= zip(self._indices, self._ring.gens(), strict=True)
        self._power_sum = cache(self._by_newton)

    def _index(self, j: int, k: int) -> int:
        """Return the index of the j-th function in p_k: e_j of the inverses is e_(N-j)."""
        return j if k > 0 or self._n is None else self._n - j

    def _by_newton(self, k: int) -> Any:
        step, total = 1 if k > 0 else -1, self._ring.constant(0)
        for j in range(1, abs(k) + 1):
            rest = self._power_sum(k - step * j) if j < abs(k) else j
            total -= (-1) ** j * self._elementary[self._index(j, k)] * rest
        return total

    def _monomial(self, monomial: sp.Expr) -> Any:
        product = self._ring.constant(1)
        for factor in monomial.as_coeff_mul()[1]:
            generator, power = factor.as_base_exp()
            k, is_power_sum = generator.index, isinstance(generator, PowerSum)
            product *= (self._power_sum(k) if is_power_sum else self._elementary[k]) ** int(power)
        return product

    def coefficients(self, polynomial: dict[sp.Expr, sp.Rational]) -> dict[Partition, fmpq]:
        """Return the coefficient of each product ``e_a e_b ...`` in a polynomial."""
        terms = (fmpq(c.p, c.q) * self._monomial(m) for m, c in polynomial.items())
        return {
            partition_of(k for k, e in zip(self._indices, powers, strict=True) for _ in range(e)): c
            for powers, c in sum(terms, self._ring.constant(0)).terms()
        }


def _of_one_degree(products: Collection[Partition], n: int) -> dict[Partition, Partition]:
    """Multiply products by e_N, which is 1, until degrees that agree modulo N are equal."""
    highest = {sum(product) % n: sum(product) for product in sorted(products, key=sum)}
    return {p: (n,) * ((highest[sum(p) % n] - sum(p)) // n) + p for p in products}


def _operators(products: set[Partition], n: int | None) -> Iterator[LaplaceBeltrami]:
    """Return the operator of each degree, on the partitions that these products of e_k reach."""
    by_degree, pairs = defaultdict(list), 0
    for partition in dominating(products, max(map(sum, products), default=0) if n is None else n):
        by_degree[sum(partition)].append(partition)
        pairs += 2 * len(by_degree[sum(partition)]) - 1
        _check_size(pairs, _MAX_PAIRS_OF_PARTITIONS)
    if any(d - sum(intersection(group)) > _MAX_UNSHARED_CELLS for d, group in by_degree.items()):
        raise LimitError(
            "this product of elementary functions is past the limit: "
            f"its partitions differ in more than {_MAX_UNSHARED_CELLS} cells"
        )
    return map(LaplaceBeltrami, by_degree.values())


def jack_expansion(
    polynomials: Polynomials, n: Any, gamma: sp.Expr, *, unimodular: bool = False
) -> dict[sp.Expr, dict[Partition, sp.Expr]]:
    """Return the coefficient of each Jack polynomial, of parameter 1/gamma, beside each factor.

    N may be a symbol. If the variables multiply to 1, no partition has N parts.
    """
    size, parameter = n if isinstance(n, int) else None, flint_parameter(gamma)
    generators = {x for terms in polynomials.values() for m in terms for x in _generators(m)}
    ring = _ElementaryRing(generators, size, unimodular)
    by_product: dict[Partition, list[tuple[sp.Expr, fmpq]]] = {}
    for factor, polynomial in polynomials.items():
        for product, coefficient in ring.coefficients(polynomial).items():
            by_product.setdefault(product, []).append((factor, coefficient))
        _check_size(sum(map(len, by_product.values())))
    if unimodular:
        by_product = {new: by_product[old] for old, new in _of_one_degree(by_product, n).items()}
    expansion: dict[sp.Expr, dict[Partition, sp.Expr]] = defaultdict(dict)
    for operator in _operators(set(by_product), size):
        for columns in operator.partitions:
            monomials = operator.eigenfunction(columns, parameter)
            totals: dict[sp.Expr, Any] = defaultdict(int)
            for product, entry in monomials.items():
                for factor, coefficient in by_product.get(product, ()):
                    totals[factor] += coefficient * entry
            partition = conjugate(columns[columns.count(size) :] if unimodular else columns)
            for factor, total in totals.items():
                if total:
                    expansion[factor][partition] = ratio_at(total, monomials[columns], gamma)
    return dict(expansion)
