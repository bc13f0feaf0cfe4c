"""Jack polynomials, and the means of symmetric functions under Selberg's weight and over a ball."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import combinations, product
from typing import Any

import mpmath as mp
import sympy as sp
from sympy import Rational

from selbergvol import exact, numeric
from selbergvol.claims._field_routes import BETAS, by_monomials
from selbergvol.claims._model import BEYOND, NO_PLACE, Page, Scope, says
from selbergvol.claims._outcomes import Outcome, identity, ratios
from selbergvol.claims._routes import direct_sl
from selbergvol.claims._symbolic import N, R, sigma, trial_radius, x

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


def _mean_in_the_plane(f: Callable[[Any], Any], beta: int, norm: str, radius: sp.Expr) -> mp.mpf:
    """Integrate a function of sigma_1**2 over a ball in SL_2, in ``u = log(sigma_1**2)``."""
    square = mp.mpmathify(radius**2)
    ends = 0, {"operator": mp.log(square), "frobenius": mp.acosh(square / 2)}[norm]
    top = mp.quad(lambda u: f(mp.exp(u)) * mp.sinh(u) ** beta, ends, method="gauss-legendre")
    return top / mp.quad(lambda u: mp.sinh(u) ** beta, ends, method="gauss-legendre")


@page(
    "average",
    NO_PLACE,
    "the means of symmetric functions over a ball in SL_2, in each norm and field",
    says("inverse transform/integral", 1),
    2,
)
def _average(stated: sp.Expr, scope: Scope) -> Outcome:
    """Quadrature in the larger singular value, for a high power sum and for prod(x - sigma**2)."""
    pairs, radius, digits = [], trial_radius(scope.n), scope.digits + 5
    f = exact.power_sum(7) - 3 * exact.power_sum(-1)
    for norm, (field, beta) in product(("operator", "frobenius"), {"real": 1, **BETAS}.items()):
        ball: dict[str, Any] = {"norm": norm, "field": field}
        found = _mean_in_the_plane(lambda y: y**7 + y**-7 - 3 * (y + 1 / y), beta, norm, radius)
        pairs.append((exact.average(f, 2, radius, **ball), found))
        pairs.append((numeric.average(f, 2, radius, digits=digits, **ball), found))
        trace = _mean_in_the_plane(lambda y: y + 1 / y, beta, norm, radius)
        pairs.append((exact.charpoly(2, radius, x, **ball).subs(x, -2), 5 + 2 * trace))
        pairs.append((numeric.charpoly_coefficients(2, radius, digits=digits, **ball)[1], -trace))
        pairs.append((sum(numeric.charpoly_zeros(2, radius, digits=digits, **ball)), trace))
    return ratios(stated, pairs, scope.digits)


@page(
    "charpoly-frobenius",
    NO_PLACE,
    "the averaged characteristic polynomial in the Frobenius norm",
    says("polynomial/mean of the product", 1),
    (2, 3, 8),
)
def _charpoly_frobenius(stated: sp.Expr, scope: Scope) -> Outcome:
    """The formula of exact against the values of numeric, with each e_k written in power sums."""
    pairs = []
    for n in scope.sizes:
        radius = trial_radius(n)
        f = sum(2 ** (n - k) * exact.jack([1] * k, 1) for k in range(n + 1))
        found = (-1) ** n * numeric.average(f, n, radius, "frobenius", digits=scope.digits + 5)
        pairs.append((exact.charpoly(n, radius, x, norm="frobenius").subs(x, -2), found))
    return ratios(stated, pairs, scope.digits)


@page(
    "average-3",
    NO_PLACE,
    "the means of symmetric functions over an operator-norm ball in SL_3(R)",
    says("closed form/integral", 1),
    3,
)
def _average_in_space(stated: sp.Expr, scope: Scope) -> Outcome:
    """Integrating symbolically over the two larger singular values."""
    observable = sp.prod(sum(sigma[i] ** (2 * k) for i in (1, 2, 3)) for k in (2, -1))
    found = direct_sl(scope.n, observable=observable) / direct_sl(scope.n)
    mean = exact.average(exact.power_sum(2) * exact.power_sum(-1), scope.n, R)
    return identity([(stated * found, mean)])
