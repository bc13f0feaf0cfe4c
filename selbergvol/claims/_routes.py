"""Independent evaluations of the paper's integrals, without Selberg's formula or our residues."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import cache, lru_cache
from typing import Any

import mpmath as mp
import sympy as sp
from flint import acb

from selbergvol._engine.numbers.balls import working_precision
from selbergvol.claims._symbolic import DETERMINANT, DIFFERENCES, N, R, X, at, s, sigma

#: Past this N, `direct_residues` takes too long.
MAX_DIRECT = 5


def ordered_power_integral(exponents: Sequence[sp.Expr]) -> sp.Expr:
    """Integrate ``det[y_j**(e_i - 1)]`` over ``1 > y_1 > ... > y_N > 0``, variable by variable."""
    field = sp.QQ.frac_field(s)

    @cache
    def integral(rows: tuple[sp.Expr, ...]) -> Any:
        if not rows:
            return field.one
        minors = ((-1) ** i * integral(rows[:i] + rows[i + 1 :]) for i in range(len(rows)))
        return sum(minors, field.zero) / field.from_sympy(sp.Add(*rows))

    return sp.factor(field.to_sympy(integral(tuple(exponents))))


@cache
def direct_mellin(n: int, raised: int = 0) -> sp.Expr:
    """Return the Mellin transform of (2.17) at R = 1, with ``e_raised(sigma**2)`` inserted."""
    # Multiplying a Vandermonde determinant by e_m raises its m highest powers.
    return ordered_power_integral([s + 2 * (n - 1 - i + (i < raised)) for i in range(n)])


@cache
def direct_residues(n: int, raised: int = 0) -> sp.Expr:
    """Return the integral over the ball that `direct_mellin` transforms, by partial fractions."""
    return by_partial_fractions(direct_mellin(n, raised), n, n * (n - 1) + 2 * raised)


def by_partial_fractions(rational: sp.Expr, n: int, offset: int) -> sp.Expr:
    """Return the sum of the residues of a rational function of s times ``R**(n s + offset)``."""
    terms = []
    for fraction in sp.Add.make_args(sp.apart(rational, s)):
        above, below = (sp.Poly(part, s) for part in fraction.as_numer_denom())
        [(pole, order)] = sp.roots(below).items()
        growth = R ** (n * pole + offset) * (n * sp.log(R)) ** (order - 1)
        terms.append(above.as_expr() / below.LC() * growth / sp.factorial(order - 1))
    return sp.Add(*terms)


def _pfaffian(rows: tuple[int, ...], entry: Callable[[int, int], Any]) -> Any:
    @cache
    def minor(rest: tuple[int, ...]) -> Any:
        return (
            sum(
                (-1) ** (i - 1) * entry(rest[0], rest[i]) * minor(rest[1:i] + rest[i + 1 :])
                for i in range(1, len(rest))
            )
            if rest
            else 1
        )

    return minor(rows)


def de_bruijn(n: int, single: Callable[[int], Any], ordered: Callable[[int, int], Any]) -> Any:
    """Integrate ``det[f_i(y_j)]`` over ``y_1 > ... > y_N``, as a Pfaffian.

    ``single(i)`` is the integral of f_i, and ``ordered(i, k)`` that of f_i(y) f_k(z) over y > z.
    """
    entry = cache(lambda i, k: single(i) if k == n else ordered(i, k) - ordered(k, i))
    return _pfaffian(tuple(range(n + n % 2)), entry)


def direct_laguerre(n: int, alpha: Any, rate: Any = 1) -> mp.mpf:
    """Integrate ``prod(y**(alpha - 1) exp(-rate y)) |Vandermonde|`` over the positive orthant."""
    powers, rate = [mp.mpf(alpha) + n - 1 - i for i in range(n)], mp.mpf(rate)

    def single(i: int) -> mp.mpf:
        return mp.gamma(powers[i]) / rate ** powers[i]

    def ordered(i: int, k: int) -> mp.mpf:
        a, b = powers[i], powers[k]
        return mp.gamma(a + b) * mp.betainc(b, a, 0, 0.5) / rate ** (a + b)

    with mp.extradps(3 * n):
        return mp.factorial(n) * de_bruijn(n, single, ordered)


def direct_shell(n: int, shift: Any, low: Any, high: Any, exp: Callable[[Any], Any]) -> Any:
    """Integrate ``prod(sigma**(shift - N))`` times the differences, for log(sigma) in a range."""

    def span(a: Any) -> Any:
        return (exp(a * high) - exp(a * low)) / a

    def ordered(i: int, k: int) -> Any:
        a, b = shift + n - 1 - 2 * i, shift + n - 1 - 2 * k
        return (span(a + b) - exp(b * low) * span(a)) / b

    return de_bruijn(n, lambda i: span(shift + n - 1 - 2 * i), ordered)


@cache
def direct_gl(n: int, density: sp.Expr = DETERMINANT**-N) -> sp.Expr:
    """Integrate (2.6) times a density symbolically, between 1 and X: by default that is (2.7)."""
    values = sp.symbols(f"y1:{n + 1}", positive=True)
    integrand = at(DIFFERENCES, N=n).xreplace({sigma[i + 1]: y for i, y in enumerate(values)})
    integrand *= at(density, N=n, det_G=sp.Mul(*values))
    for y, upper in reversed(list(zip(values, (X, *values), strict=False))):
        integrand = _integrated(integrand, y, 1, upper)
    return integrand


def _integrated(integrand: sp.Expr, y: sp.Symbol, low: Any, high: Any) -> sp.Expr:
    terms = (
        term.as_independent(y, as_Add=False) for term in sp.Add.make_args(sp.expand(integrand))
    )
    primitive = sp.Add(*(constant * _primitive(part, y) for constant, part in terms))
    return sp.expand(primitive.subs(y, high) - primitive.subs(y, low))


_primitive = cache(sp.integrate)
_A, _B = sp.symbols("a b", positive=True)


def _in_free_values(n: int, density: sp.Expr) -> sp.Expr:
    """Return a density in the free singular values a and b, with determinant 1."""
    free = (_A, _B)[: n - 1]
    values = {sigma[i + 1]: y for i, y in enumerate((*free, 1 / sp.Mul(*free)))}
    return at(density, N=n).xreplace(values)


def direct_sl(n: int, two_sided: bool = False, observable: sp.Expr = sp.S.One) -> sp.Expr:
    """Integrate (2.14) or (2.30) symbolically, for N = 2 or 3."""
    return over_ball(n, DIFFERENCES * observable * sigma[n], two_sided)


@cache
def over_ball(n: int, free_density: sp.Expr, two_sided: bool) -> sp.Expr:
    """Integrate a density of the first N - 1 singular values over a ball, for N = 2 or 3."""
    density = _in_free_values(n, free_density)
    if n == 2:
        return _integrated(density, _A, 1, R)
    small = _integrated(_integrated(density, _A, _B**-2, R), _B, 1 / sp.sqrt(R), 1)
    top, last = (R / _B, sp.sqrt(R)) if two_sided else (R, R)
    return small + _integrated(_integrated(density, _A, _B, top), _B, 1, last)


@cache
def _up_to_largest(n: int) -> Any:
    upper = sp.Dummy(positive=True)
    primitive = _integrated(_in_free_values(n, DIFFERENCES * sigma[n]), _A, 1, upper)
    return sp.lambdify((upper, _B), primitive, "mpmath")


def direct_frobenius(n: int, radius: Any) -> mp.mpf:
    """Integrate (2.32) for N = 2 or 3: exactly in the largest singular value, then numerically."""
    inner, radius = _up_to_largest(n), mp.mpmathify(radius)

    def largest(total: mp.mpf, product: mp.mpf) -> mp.mpf:
        return mp.sqrt((total + mp.sqrt(abs(total**2 - 4 * product**2))) / 2)

    if n == 2:
        return inner(largest(radius**2, mp.mpf(1)), 1)
    _, low, high = sorted(mp.polyroots([2, -(radius**2), 0, 1], maxsteps=500, extraprec=mp.mp.prec))
    return mp.quad(
        lambda b: inner(largest(radius**2 - b * b, 1 / b), b) - inner(max(b, b**-2), b),
        [mp.sqrt(low), 1, mp.sqrt(high)],
    )


_DIRECT: dict[str, Callable[[int, Any], Any]] = {
    "operator": lambda n, radius: at(direct_sl(n, False), R=radius),
    "frobenius": direct_frobenius,
    "two-sided": lambda n, radius: at(direct_sl(n, True), R=radius),
}


def direct_ball(n: int, radius: Any, norm: str) -> Any:
    """Integrate over the ball of a rational radius in any norm, for N = 2 or 3."""
    return _DIRECT[norm](n, radius)


@lru_cache(maxsize=4096)  # Integrands on one contour share most of their factors.
def _gamma_to(bits: int, z: Any) -> mp.mpc:
    with working_precision(bits + 32):
        return mp.mpc(acb(mp.mpc(z)).gamma())


def _gamma(z: Any) -> mp.mpc:
    """Return FLINT's gamma function: mpmath's takes minutes on a contour at 200 digits."""
    return _gamma_to(mp.mp.prec, z)


def frobenius_contour(integrand: sp.Expr, n: int, radius: sp.Expr) -> mp.mpf:
    """Integrate in s along Talbot's contour, over 2 pi i, what grows like (2.33)'s integrand."""
    rate = n * sp.log(radius**2 / n) / 2
    function = sp.lambdify(s, integrand, [{"gamma": _gamma}, "mpmath"])
    time = mp.mpf(rate.evalf(mp.mp.dps))
    return mp.invertlaplace(lambda z: function(z) * mp.exp(-time * z), time, method="talbot")


def circle_integrals(integrand: sp.Expr, poles: Iterable[int]) -> list[mp.mpf]:
    """Return the residues in s of a real function whose poles are integers, by trapezoids."""
    function = sp.lambdify(s, integrand, [{"gamma": _gamma}, "mpmath"])
    # On a circle of radius 1/32 the error falls 32-fold a node. The lower half mirrors the upper.
    nodes = mp.mp.prec // 10 + 2
    steps = [mp.expjpi((i + mp.mpf(0.5)) / nodes) / 32 for i in range(nodes)]
    return [mp.fsum(function(pole + z) * z for z in steps).real / nodes for pole in poles]


def powers_of(expression: sp.Expr, variable: sp.Symbol) -> list[tuple[sp.Expr, sp.Expr]]:
    """Return (power, coefficient) from the top down; a coefficient may hold logarithms."""
    parts = dict[sp.Expr, list[sp.Expr]]()
    for whole in sp.Add.make_args(expression):
        for term in sp.Add.make_args(sp.expand(whole) if whole.has(sp.Add) else whole):
            power = term.as_powers_dict().get(variable, sp.S.Zero)
            parts.setdefault(sp.S(power), []).append(term / variable**power)
    return [(power, sp.Add(*parts[power])) for power in sorted(parts, reverse=True)]
