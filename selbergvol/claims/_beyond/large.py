"""Claims on numerical values at sizes N past the limits of the closed forms."""

from __future__ import annotations

import math
from typing import Any

import mpmath as mp
import numpy as np
import sympy as sp
from numpy.typing import NDArray
from scipy.special import loggamma, logsumexp

from selbergvol import numeric
from selbergvol.claims._model import BEYOND, NO_PLACE, Page, Scope, says
from selbergvol.claims._outcomes import Outcome, ratios
from selbergvol.claims._symbolic import HALF, N, at, selberg_product

page = Page(BEYOND)

_SIZE = 120
# The field, its real dimension, the norm, and radii on both sides of where the saddle meets 0.
_BALLS = (
    ("real", 1, "operator", (1.1, 2.02)),
    ("real", 1, "frobenius", (12, 18.2)),
    ("complex", 2, "operator", (1.97,)),
    ("complex", 2, "frobenius", (18.1,)),
    ("quaternion", 4, "operator", (2.0,)),
    ("quaternion", 4, "frobenius", (15,)),
)


def _log_transform(s: NDArray[Any], beta: int, norm: str, radius: float) -> NDArray[Any]:
    """Return the logarithm of the integrand of (2.20) or (2.33), for any field, in doubles."""
    n, g, t, j = _SIZE, beta / 2, s[:, None] / 2, np.arange(_SIZE)
    factors = loggamma(t + j * g) + loggamma(1 + (j + 1) * g) - loggamma(1 + g)
    if norm == "operator":
        total = (factors + loggamma(1 + j * g) - loggamma(t + 1 + (n + j - 1) * g)).sum(axis=1)
    else:
        total = factors.sum(axis=1) - loggamma(n * s / 2 + n * (n - 1) * g + 1)
    powers = n * (s + beta * (n - 1)) * math.log(radius)
    return np.asarray(total + powers - n * math.log(2) - math.lgamma(n + 1))


def _by_gauss(beta: int, norm: str, radius: float) -> tuple[mp.mpf, mp.mpf]:
    """Return the integral and its derivative by Gauss's rule, on a line that crosses no pole."""
    abscissas = np.geomspace(0.1, 1e4, 400)
    heights = _log_transform(abscissas + 0j, beta, norm, radius).real
    line, ordinates = abscissas[heights.argmin()], np.geomspace(1, 1e4, 40)
    fallen = _log_transform(line + 1j * ordinates, beta, norm, radius).real < heights.min() - 35
    top = ordinates[fallen.argmax()]
    nodes, weights = np.polynomial.legendre.leggauss(200)
    s = line + 0.5j * top * (nodes + 1)
    logs, weights = _log_transform(s, beta, norm, radius), weights * top / (2 * math.pi)
    slopes = _SIZE * (s + beta * (_SIZE - 1)) / radius
    value, slope = (logsumexp(logs + extra, b=weights) for extra in (0, np.log(slopes)))
    return mp.exp(value).real, mp.exp(slope).real


@page(
    "large-n",
    NO_PLACE,
    "the trapezoid rule gives the integrals past the closed forms",
    says("trapezoid rule/Gauss's rule", 1),
    _SIZE,
)
def _large_n(stated: sp.Expr, scope: Scope) -> Outcome:
    """Gauss's rule on (2.20) and (2.33) in doubles, for each field; the derivative too."""
    pairs = []
    for field, beta, norm, radii in _BALLS:
        for radius in radii:
            value, slope = _by_gauss(beta, norm, radius)
            pairs += [(numeric.sl_integral(_SIZE, radius, norm, field=field, digits=15), value)]
        ours = numeric.sl_integral_derivative(_SIZE, radius, norm, field=field, digits=15)
        pairs += [(ours, slope)]
    return ratios(stated, pairs, 8)


@page(
    "gl-large-n",
    NO_PLACE,
    "the Pfaffian gives I_N past the closed forms",
    says("Pfaffian/Selberg integral", 1),
    (20, 21, 60),
)
def _gl_large_n(stated: sp.Expr, scope: Scope) -> Outcome:
    """Selberg's product, which is the limit of I_N at X = 1 and, for even N, at infinity."""
    pairs, gap = [], sp.Rational(1, 10 ** (scope.digits + 6))
    for n in scope.sizes:
        edge = at(selberg_product(N, sp.S.One) / sp.factorial(N), N=n)
        edge *= gap**n * (2 * gap) ** (n * (n - 1) // 2)
        pairs += [(numeric.gl_integral(n, 1 + gap, 1, digits=scope.digits + 5), edge)]
        if n % 2 == 0:
            far = at(selberg_product(N, HALF) / (2**N * sp.factorial(N)), N=n // 2) ** 2
            ours = numeric.gl_integral(n, 1 / gap, 1, digits=scope.digits + 5)
            pairs += [(ours, far / gap ** (n * n // 4))]
    return ratios(stated, pairs, scope.digits)
