"""Routes to the paper's integrals that use neither Selberg's formula nor our residues."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import mpmath as mp
import sympy as sp
from flint import acb

from selbergvol._core.balls import working_precision
from selbergvol.claims._symbolic import DIFFERENCES, R, X, at, s, sigma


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


def direct_laguerre(n: int, alpha: Any) -> mp.mpf:
    """Integrate ``prod(y**(alpha - 1) exp(-y)) |Vandermonde|`` over the positive orthant."""
    powers = [mp.mpf(alpha) + n - 1 - i for i in range(n)]

    def ordered(i: int, k: int) -> mp.mpf:
        a, b = powers[i], powers[k]
        return mp.gamma(a + b) * mp.betainc(b, a, 0, 0.5)

    with mp.extradps(3 * n):
        return mp.factorial(n) * de_bruijn(n, lambda i: mp.gamma(powers[i]), ordered)


def direct_shell(n: int, shift: Any, low: Any, high: Any, exp: Callable[[Any], Any]) -> Any:
    """Integrate ``prod(sigma**(shift - N))`` times the differences, for log(sigma) in a range."""

    def span(a: Any) -> Any:
        return (exp(a * high) - exp(a * low)) / a

    def ordered(i: int, k: int) -> Any:
        a, b = shift + n - 1 - 2 * i, shift + n - 1 - 2 * k
        return (span(a + b) - exp(b * low) * span(a)) / b

    return de_bruijn(n, lambda i: span(shift + n - 1 - 2 * i), ordered)


@cache
def direct_gl(n: int) -> sp.Expr:
    """Integrate (2.7) symbolically, between 1 and X."""
    values = sp.symbols(f"y1:{n + 1}", positive=True)
    integrand = at(DIFFERENCES, N=n).xreplace({sigma[i + 1]: y for i, y in enumerate(values)})
    integrand /= sp.Mul(*values) ** n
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


def _density(n: int, observable: sp.Expr) -> sp.Expr:
    """Return the integrand in the free singular values a and b, after the delta function."""
    free = (_A, _B)[: n - 1]
    values = {sigma[i + 1]: y for i, y in enumerate((*free, 1 / sp.Mul(*free)))}
    return (at(DIFFERENCES * observable, N=n) * sigma[n]).xreplace(values)


@cache
def direct_sl(n: int, two_sided: bool = False, observable: sp.Expr = sp.S.One) -> sp.Expr:
    """Integrate (2.14) or (2.30) symbolically, for N = 2 or 3."""
    density = _density(n, observable)
    if n == 2:
        return _integrated(density, _A, 1, R)
    small = _integrated(_integrated(density, _A, _B**-2, R), _B, 1 / sp.sqrt(R), 1)
    top, last = (R / _B, sp.sqrt(R)) if two_sided else (R, R)
    return small + _integrated(_integrated(density, _A, _B, top), _B, 1, last)


def direct_frobenius(n: int, radius: int) -> mp.mpf:
    """Integrate (2.32) for N = 2 or 3: exactly in the largest singular value, then numerically."""
    upper = sp.Dummy(positive=True)
    primitive = _integrated(_density(n, sp.S.One), _A, 1, upper)
    inner = sp.lambdify((upper, _B), primitive, "mpmath")

    def largest(total: mp.mpf, product: mp.mpf) -> mp.mpf:
        return mp.sqrt((total + mp.sqrt(abs(total**2 - 4 * product**2))) / 2)

    if n == 2:
        return inner(largest(mp.mpf(radius) ** 2, mp.mpf(1)), 1)
    _, low, high = sorted(mp.polyroots([2, -(radius**2), 0, 1], maxsteps=500, extraprec=mp.mp.prec))
    return mp.quad(
        lambda b: inner(largest(radius**2 - b * b, 1 / b), b) - inner(max(b, b**-2), b),
        [mp.sqrt(low), 1, mp.sqrt(high)],
    )


def _gamma(z: Any) -> mp.mpc:
    """Return FLINT's gamma function: mpmath's takes minutes on a contour at 200 digits."""
    with working_precision(mp.mp.prec + 32):
        return mp.mpc(acb(mp.mpc(z)).gamma())


def contour_integral(integrand: sp.Expr, rate: sp.Expr) -> mp.mpf:
    """Integrate in s along Talbot's contour, over 2 pi i; the integrand grows like exp(rate s)."""
    function = sp.lambdify(s, integrand, [{"gamma": _gamma}, "mpmath"])
    time = mp.mpf(rate.evalf(mp.mp.dps))
    return mp.invertlaplace(lambda z: function(z) * mp.exp(-time * z), time, method="talbot")


def powers_of(expression: sp.Expr, variable: sp.Symbol) -> list[tuple[sp.Expr, sp.Expr]]:
    """Return (power, coefficient) from the top down; a coefficient may hold logarithms."""
    logarithm, parts = sp.Dummy(), dict[sp.Expr, sp.Expr]()
    for term in sp.Add.make_args(sp.expand(expression).subs(sp.log(variable), logarithm)):
        coefficient, power = term.as_coeff_exponent(variable)
        parts[power] = parts.get(power, sp.S.Zero) + coefficient.subs(logarithm, sp.log(variable))
    return sorted(parts.items(), key=lambda item: item[0], reverse=True)
