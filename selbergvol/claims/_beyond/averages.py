"""Jack polynomials, and the means of symmetric functions under Selberg's weight and over a ball."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import combinations, product
from typing import Any

import sympy as sp
from sympy import Rational

from selbergvol import exact
from selbergvol.claims._field_routes import by_monomials
from selbergvol.claims._model import BEYOND, NO_PLACE, Page, Scope, says
from selbergvol.claims._outcomes import Outcome, identity
from selbergvol.claims._symbolic import N

page = Page(BEYOND)

_OfMonomial = Callable[[Sequence[int]], Any]


def _with_power_sums(integral: _OfMonomial, orders: Sequence[int]) -> _OfMonomial:
    """Return the integral of a monomial times a product of power sums."""

    def total(powers: Sequence[int]) -> Any:
        raised = []
        for places in product(range(len(powers)), repeat=len(orders)):
            raised.append(list(powers))
            for place, k in zip(places, orders, strict=True):
                raised[-1][place] += k
        return sum(map(integral, raised))

    return total


def _function(orders: Sequence[int], raised: int) -> sp.Expr:
    return sp.Mul(exact.elementary(raised), *map(exact.power_sum, orders))


@page(
    "jack",
    NO_PLACE,
    "Jack polynomials are eigenfunctions of the Laplace-Beltrami operator",
    says("leading coefficient", 1),
    (2, 3, 4),
)
def _jack(stated: sp.Expr, scope: Scope) -> Outcome:
    """Writing each polynomial out in N variables, and differentiating it."""
    pairs, alpha = [], Rational(2, 3)
    for n, partition in product(scope.sizes, ((2,), (2, 2), (4, 1))):
        ring, *ys = sp.ring(sp.symbols(f"y:{n}"), sp.QQ)
        sums = {exact.power_sum(k): sum(y.as_expr() ** k for y in ys) for k in range(1, 6)}
        jack = ring.from_expr(exact.jack(partition, alpha).subs(sums))
        image = sum(alpha / 2 * y**2 * jack.diff(y).diff(y) for y in ys)
        for y, z in combinations(ys, 2):
            image += (y**2 * jack.diff(y) - z**2 * jack.diff(z)).exquo(y - z)
        eigenvalue = sum(k * (alpha * (k - 1) / 2 + n - 1 - i) for i, k in enumerate(partition))
        pairs += [
            ((image - eigenvalue * jack).as_expr(), 0),
            (stated, ring.domain.to_sympy(jack.LC)),
        ]
    return identity(pairs)


@page(
    "selberg-average",
    NO_PLACE,
    "the means of symmetric functions under the Selberg and Laguerre weights",
    says("Kadell's formula/integral", 1),
    (1, 3, 4),
)
def _selberg_average(stated: sp.Expr, scope: Scope) -> Outcome:
    """Integrating monomial by monomial, for gamma = 1 and 2, with N a number and a symbol."""
    a, b, pairs = Rational(3, 7), Rational(5, 2), []
    weights: list[tuple[Any, tuple[Any, ...], _OfMonomial]] = [
        (
            exact.selberg_average,
            (a, b),
            lambda ps: sp.prod(sp.rf(a, p) / sp.rf(a + b, p) for p in ps),
        ),
        (exact.laguerre_average, (a,), lambda ps: sp.prod(sp.rf(a, p) for p in ps)),
    ]
    for (mean, ends, integral), (g, orders, raised) in product(
        weights, ((1, (3, 1), 0), (2, (2,), 1))
    ):
        f = _function(orders, raised)
        for n in scope.sizes:
            found = by_monomials(n, 2 * g, _with_power_sums(integral, orders), raised)
            found *= stated / by_monomials(n, 2 * g, integral)
            pairs += [(found, mean(f, n, *ends, g)), (found, mean(f, N, *ends, g).subs(N, n))]
    return identity(pairs)
