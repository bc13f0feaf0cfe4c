"""SymPy's functions on FLINT's numbers, with SymPy's branches.

A number is an exact `fmpq` while that is cheap, an `arb` while it is provably real, and otherwise
an `acb`. A value that is undefined, or that the precision cannot decide, is a non-finite ball.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial, reduce
from typing import Any, TypeAlias

import mpmath
import sympy as sp
from flint import acb, arb, ctx, fmpq, fmpz

from selbergvol._engine.numbers.long_calls import long_call
from selbergvol.errors import AccuracyError

Ball: TypeAlias = arb | acb
Number: TypeAlias = fmpq | arb | acb

NAN = arb.nan()
#: The ways in which SymPy, mpmath and FLINT fail on unusual input.
FOREIGN_ERRORS = (
    *(ArithmeticError, AssertionError, AttributeError, LookupError, RuntimeError, TypeError),
    *(ValueError, mpmath.libmp.NoConvergence, sp.BasePolynomialError, sp.PoleError),
)
_ZERO, _HALF, _ONE = fmpq(0), fmpq(1, 2), fmpq(1)
_ELEMENTARY_NAMES = (
    "exp log sin cos tan cot sec csc sinh cosh tanh coth sech csch asin acos atan asinh acosh "
    "atanh sinc"
)
_ELEMENTARY = {"__pow__", *_ELEMENTARY_NAMES.split()}  # These are quick at any precision.


class NotInFlintError(Exception):
    """FLINT cannot enclose this function at these arguments, at any precision."""


class DivergenceError(AccuracyError):
    """An integral, a sum or a product is shown to diverge."""


def exact_bits() -> int:
    """Return the size up to which rationals stay exact; it grows, so that ties get decided."""
    return max(4096, min(2 * int(ctx.prec), 1 << 20))


def as_ball(x: Number) -> Ball:
    """Return a number as a ball."""
    return arb(x) if type(x) is fmpq else x


def is_finite(x: Number) -> bool:
    """Return whether a number is known to be finite."""
    return type(x) is fmpq or bool(x.is_finite())


def as_integer(x: Number) -> int | None:
    """Return a number as an int, if it is exactly one and of moderate size."""
    if type(x) is fmpq:
        return int(x.p) if x.q == 1 else None
    is_small_integer = type(x) is arb and x.is_integer() and abs(x) < arb((1, exact_bits()))
    return int(x.unique_fmpz()) if is_small_integer else None


def power(base: Number, exponent: Number) -> Number:
    """Return the principal power."""
    if type(exponent) is fmpq:
        p, q = exponent.p, exponent.q
        if type(base) is fmpq:
            if not base:
                return NAN if p < 0 else _ZERO if p else _ONE
            bits = base.height_bits()
            if abs(p) * bits <= exact_bits() and (q == 1 or (base > 0 and q <= bits)):
                root = base if q == 1 else fmpq(base.p.root(int(q)), base.q.root(int(q)))
                if q == 1 or root ** int(q) == base:
                    return root ** int(p)
            base = arb(base)
        if q == 1:
            if not base.is_finite():
                return NAN
            value = base**p  # FLINT's real power gives up on a ball centred at 0.
            return value if value.is_finite() else acb(base) ** p
        if q == 2 and base.is_finite():
            return (base if type(base) is arb and base >= 0 else acb(base)).sqrt() ** p
    return _flint("__pow__")(base, exponent)


def _flint(name: str, *order: int) -> Callable[..., Number]:
    """Return FLINT's method, on the real line if it is real there; `order` permutes arguments."""

    def method(kind: type) -> Any:
        found = getattr(kind, name, None)
        return found if found is None or name in _ELEMENTARY else partial(long_call, name)

    real, general = method(arb), method(acb)

    def function(*arguments: Number) -> Number:
        balls = [as_ball(arguments[i]) for i in order or range(len(arguments))]
        if not all(ball.is_finite() for ball in balls):
            return NAN
        if real is not None and acb not in map(type, balls):
            value = real(*balls)
            if value.is_finite():
                return value
        return NAN if general is None else general(*map(acb, balls))

    return function


def _reciprocal(x: Number) -> Number:
    return power(x, -_ONE)


def _of_reciprocal(name: str, at_zero: Callable[[], Number] = lambda: NAN) -> Callable[..., Number]:
    function = _flint(name)

    def inverse(x: Number) -> Number:
        if x == 0:
            return at_zero()
        return function(_reciprocal(x))

    return inverse


def _floor(x: Number) -> Number:
    if type(x) is acb:
        return acb(x.real.floor(), x.imag.floor())
    whole = x.floor()
    known = int(whole) if type(x) is fmpq else as_integer(whole)
    return whole if known is None else fmpq(known)


def _sign(x: Number) -> Number:
    if type(x) is acb:
        return x.sgn()
    return _ONE if x > 0 else -_ONE if x < 0 else _ZERO if x == 0 else arb(0, 1)


def _extreme(name: str, exact: Callable[..., Any]) -> Callable[..., Number]:
    def function(*xs: Number) -> Number:
        if acb in map(type, xs):
            return NAN
        if all(type(x) is fmpq for x in xs):
            return exact(xs)
        return reduce(getattr(arb, name), map(as_ball, xs))

    return function


def _heaviside(x: Number, at_zero: Number = _HALF) -> Number:
    if type(x) is acb:
        return NAN
    return _ONE if x > 0 else _ZERO if x < 0 else at_zero if x == 0 else NAN


def _gamma(x: Number) -> Number:
    n = as_integer(x)
    if n is not None and n > 0 and n * n.bit_length() <= exact_bits():
        return fmpq(fmpz.fac_ui(n - 1))
    return long_call("gamma", as_ball(x))


def _rgamma(x: Number) -> Number:
    return long_call("rgamma", as_ball(x))


def _rising(x: Number, k: Number) -> Number:
    n = as_integer(k)
    if n is None:
        return _gamma(x + k) * _rgamma(x)
    if n < 0:
        return _reciprocal(_rising(x + n, fmpq(-n)))
    if type(x) is fmpq and n * (x.height_bits() + n.bit_length()) <= exact_bits():
        return reduce(lambda product, j: product * (x + j), range(n), _ONE)
    if acb(x).real + n <= 0:  # FLINT would divide one pole of the gamma function by another.
        return (-1) ** (n % 2) * as_ball(1 - x - n).rising(n)
    whole = as_integer(x)
    return _ZERO if whole is not None and whole <= 0 < whole + n else as_ball(x).rising(n)


def _binomial(n: Number, k: Number) -> Number:
    whole = as_integer(k)
    if whole is not None:
        return _ZERO if whole < 0 else _rising(n - k + 1, k) / _gamma(k + 1)
    return _gamma(n + 1) * _rgamma(k + 1) * _rgamma(n - k + 1)


def _beta(a: Number, b: Number | None = None) -> Number:
    b = a if b is None else b
    return _gamma(a) * _gamma(b) * _rgamma(a + b)


def _incomplete_beta(a: Number, b: Number, start: Number, stop: Number) -> Number:
    lower = _flint("beta_lower")
    return lower(stop, a, b) - lower(start, a, b)


def _polygamma(order: Number, x: Number) -> Number:
    n = as_integer(order)
    if n is None or n < 0:  # SymPy and FLINT continue it in different ways.
        raise NotInFlintError
    return long_call("polygamma", acb(x), acb(n)) if n else long_call("digamma", as_ball(x))


def _harmonic(n: Number, order: Number = _ONE) -> Number:
    if order == 1:
        return long_call("digamma", as_ball(n + 1)) + arb.const_euler()
    return _zeta(order) - _zeta(order, n + 1)


def _zeta(s: Number, shift: Number | None = None) -> Number:
    if shift is None:
        return long_call("zeta", as_ball(s))
    if as_ball(shift).real <= 0:  # SymPy has two conventions there.
        raise NotInFlintError
    return long_call("zeta", acb(s), acb(shift)) if as_ball(shift).real > 0 else NAN


def _bessel_k(order: Number, x: Number) -> Number:
    if acb in (type(order), type(x)) or not x > 0:
        return long_call("bessel_k", acb(x), acb(order))
    # On the real line FLINT turns to a quadrature that takes minutes; a hair's width avoids it.
    return long_call("bessel_k", acb(x, arb(0, (1, -ctx.prec)) * x), acb(order)).real


def _lambert(x: Number, branch: Number = _ZERO) -> Number:
    k = as_integer(branch)
    return NAN if k is None else acb(x).lambertw(k)


def _atan2(y: Number, x: Number) -> Number:
    if acb in (type(x), type(y)):
        raise NotInFlintError
    return NAN if x == 0 and y == 0 else arb.atan2(as_ball(y), as_ball(x))


def _by_arity(**names: str) -> Callable[..., Number]:
    complete, incomplete = _flint(names["complete"]), _flint(names["incomplete"])
    count = 2 if names["complete"] == "elliptic_pi" else 1
    return lambda *xs: (complete if len(xs) == count else incomplete)(*xs)


def hypergeometric(above: list[Number], below: list[Number], z: Number) -> Number:
    """Return pFq."""
    tops, bottoms, point = list(map(acb, above)), list(map(acb, below)), acb(z)
    if (len(above), len(below)) == (2, 1):
        (a, b), (c,) = above, below
        # FLINT must be told of the integer differences that rounding would hide.
        differences = {"ab": a - b, "ac": a - c, "bc": b - c, "abc": a + b - c}
        flags = {name: as_integer(x) is not None for name, x in differences.items()}
        return long_call("hypgeom_2f1", point, *tops, *bottoms, **flags)
    terminates = any(n is not None and n <= 0 for n in map(as_integer, above))
    excess = len(above) - len(below)
    if (len(above), len(below)) == (2, 0) and not terminates:  # Its Borel sum, as in mpmath.
        (a, b), w = tops, -_reciprocal(z)
        return _ONE if z == 0 else power(w, above[0]) * long_call("hypgeom_u", acb(w), a, 1 + a - b)
    if not terminates and (excess > 1 or (excess == 1 and not abs(point) < 1)):
        raise NotInFlintError
    return long_call("hypgeom", point, tops, bottoms)


_SAME_NAME = f"{_ELEMENTARY_NAMES} erf erfc erfi erfinv erfcinv li elliptic_k elliptic_f"
_RENAMED = {
    sp.loggamma: "lgamma",
    sp.Ei: "ei",
    sp.Si: "si",
    sp.Ci: "ci",
    sp.Shi: "shi",
    sp.Chi: "chi",
    sp.fresnels: "fresnel_s",
    sp.fresnelc: "fresnel_c",
    sp.airyai: "airy_ai",
    sp.airybi: "airy_bi",
}
# SymPy puts the order first, and FLINT the point.
_ORDER_FIRST = {
    sp.besselj: "bessel_j",
    sp.bessely: "bessel_y",
    sp.besseli: "bessel_i",
    sp.lowergamma: "gamma_lower",
    sp.uppergamma: "gamma_upper",
    sp.expint: "expint",
    sp.chebyshevt: "chebyshev_t",
    sp.chebyshevu: "chebyshev_u",
    sp.hermite: "hermite_h",
    sp.legendre: "legendre_p",
    sp.laguerre: "laguerre_l",
}

#: Each takes finite numbers.
FUNCTIONS: dict[Any, Callable[..., Number]] = {
    **{getattr(sp, name): _flint(name) for name in _SAME_NAME.split()},
    **{function: _flint(name) for function, name in _RENAMED.items()},
    **{function: _flint(name, 1, 0) for function, name in _ORDER_FIRST.items()},
    sp.besselk: _bessel_k,
    sp.airyaiprime: lambda x: long_call("airy", as_ball(x))[1],
    sp.airybiprime: lambda x: long_call("airy", as_ball(x))[3],
    sp.assoc_laguerre: _flint("laguerre_l", 2, 0, 1),
    sp.gegenbauer: _flint("gegenbauer_c", 2, 0, 1),
    sp.jacobi: _flint("jacobi_p", 3, 0, 1, 2),
    sp.acot: _of_reciprocal("atan", lambda: arb.pi() / 2),
    sp.acoth: _of_reciprocal("atanh", lambda: acb(0, arb.pi() / 2)),
    sp.asec: _of_reciprocal("acos"),
    sp.acsc: _of_reciprocal("asin"),
    sp.asech: _of_reciprocal("acosh"),
    sp.acsch: _of_reciprocal("asinh"),
    sp.atan2: _atan2,
    sp.Abs: abs,
    sp.re: lambda x: x.real if type(x) is acb else x,
    sp.im: lambda x: x.imag if type(x) is acb else _ZERO,
    sp.arg: lambda x: NAN if x == 0 else acb(x).arg(),
    sp.conjugate: lambda x: x.conjugate() if type(x) is acb else x,
    sp.sign: _sign,
    sp.floor: _floor,
    sp.ceiling: lambda x: -_floor(-x),
    sp.frac: lambda x: x - _floor(x),
    sp.Mod: lambda x, m: NAN if acb in (type(x), type(m)) else x - m * _floor(x * _reciprocal(m)),
    sp.DiracDelta: lambda x, *_: _ZERO if type(x) is not acb and x != 0 else NAN,
    sp.Min: _extreme("min", min),
    sp.Max: _extreme("max", max),
    sp.Heaviside: _heaviside,
    sp.KroneckerDelta: lambda i, j: _ONE if i == j else _ZERO if i != j else NAN,
    sp.gamma: _gamma,
    sp.factorial: lambda x: _gamma(x + 1),
    sp.RisingFactorial: _rising,
    sp.FallingFactorial: lambda x, k: _rising(x - k + 1, k),
    sp.binomial: _binomial,
    sp.beta: _beta,
    sp.betainc: _incomplete_beta,
    sp.betainc_regularized: lambda a, b, *ends: _incomplete_beta(a, b, *ends) / _beta(a, b),
    sp.polygamma: _polygamma,
    sp.harmonic: _harmonic,
    sp.zeta: _zeta,
    sp.polylog: lambda s, z: long_call("polylog", acb(z), acb(s)),
    sp.LambertW: _lambert,
    sp.elliptic_e: _by_arity(complete="elliptic_e", incomplete="elliptic_e_inc"),
    sp.elliptic_pi: _by_arity(complete="elliptic_pi", incomplete="elliptic_pi_inc"),
    sp.UnevaluatedExpr: lambda x: x,
}

CONSTANTS: dict[Any, Callable[[], Number]] = {
    sp.pi: arb.pi,
    sp.E: arb.const_e,
    sp.EulerGamma: arb.const_euler,
    sp.Catalan: arb.const_catalan,
    sp.GoldenRatio: lambda: (1 + arb(5).sqrt()) / 2,
    sp.I: lambda: acb(0, 1),
    sp.oo: arb.pos_inf,
    -sp.oo: arb.neg_inf,
    sp.zoo: arb.nan,
    sp.nan: arb.nan,
}
