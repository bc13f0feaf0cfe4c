"""§4.1: sampling with bounded norm."""

from __future__ import annotations

import numpy as np
import sympy as sp
from sympy import Rational, log, sqrt

import selbergvol
from selbergvol import exact
from selbergvol.claims._jacobians import svd_jacobian
from selbergvol.claims._model import Page, Scope, says
from selbergvol.claims._outcomes import Outcome, against, agreement, all_of, fit, identity
from selbergvol.claims._paper.operator import J_3
from selbergvol.claims._routes import direct_sl, over_ball
from selbergvol.claims._samples import SEED, generator, shared
from selbergvol.claims._symbolic import N, R, at, j, k, product, r, s, sigma, t, u, value_at, x

page = Page("4.1")

_J = sp.Function("J")
_NUMERATOR = (s**5 + s**-7) / 4 - (s**2 + s**-4) + 3 / (2 * s)
_ENERGY = -sp.Sum(log(sigma[j] ** 2 - sigma[k] ** 2), (k, j + 1, N), (j, 1, N))


def _without_delta(n: int) -> sp.Expr:
    """Return the Jacobian of (2.5) after integrating the delta function over sigma_N."""
    return svd_jacobian(n) / at(product(sigma[j], 1, N), N=n).diff(sigma[n])


def _on_group(expression: sp.Expr, n: int) -> sp.Expr:
    return expression.xreplace({sigma[n]: 1 / at(product(sigma[j], 1, N - 1), N=n)})


@page(
    "4.1",
    "(4.1)",
    "the density of the larger singular value",
    says("density, unnormalised", (sigma[1] ** 2 - sigma[1] ** -2) / sigma[1]),
    2,
)
@page(
    "4.5",
    "(4.5)",
    "the density of the free singular values",
    says("density, unnormalised", sigma[N] * sp.exp(-_ENERGY)),
    (2, 4, 4),
)
def _free_density(stated: sp.Expr, scope: Scope) -> Outcome:
    """The differentiated decomposition (2.5) on det = 1; up to N = 3 its integral is J_N."""
    pairs = [(_on_group(at(stated, N=n), n), _on_group(_without_delta(n), n)) for n in scope.sizes]
    pairs += [(over_ball(n, stated, False), exact.sl_integral(n, R)) for n in scope.sizes if n <= 3]
    return identity(pairs)


@page(
    "frobenius-radius",
    "after (4.1)",
    "the operator radius of a Frobenius ball",
    says("R~^2", (R**2 + sqrt(R**4 - 4)) / 2),
    2,
)
def _equivalent_radius(stated: sp.Expr, scope: Scope) -> Outcome:
    """Substituting into the Frobenius norm and the derived integrals; it is the larger root."""
    volumes = at(exact.sl_integral(2, r), r=sqrt(stated)), exact.sl_integral(2, R, "frobenius")
    return identity([(stated + 1 / stated, R**2), volumes, (at(stated, R=sqrt(17) / 2), 4)])


def _mass(upper: sp.Expr) -> sp.Expr:
    return sp.Integral((x**2 - x**-2) / x, (x, 1, upper))


@page(
    "4.2",
    "(4.2)",
    "the law of the norm",
    says(_mass(r) / _mass(R), (r - 1 / r) ** 2 / (R - 1 / R) ** 2),
    2,
)
def _norm_law(stated: sp.Expr, scope: Scope) -> Outcome:
    """Symbolic integration of the left side, and the derived integral."""
    derived = exact.sl_integral(2, r) / exact.sl_integral(2, R)
    return identity(against(stated, scope.left.doit(), derived))


@page(
    "4.3",
    "(4.3), Prop. 4.1",
    "the exact sampler, with u uniform",
    says("r", ((R - 1 / R) * sqrt(u) + sqrt((R - 1 / R) ** 2 * u + 4)) / 2),
    2,
)
def _inverse_law(stated: sp.Expr, scope: Scope) -> Outcome:
    """Substituting into the derived distribution function; it is the root that runs from 1 to R."""
    share = at(exact.sl_integral(2, r), r=stated) / exact.sl_integral(2, R)
    return identity([(share, u), (at(stated, u=0), 1), (at(stated, u=1, R=3), 3)])


@page(
    "dirichlet-law",
    "after (4.5)",
    "normalised exponentials are uniform on the simplex",
    says("P(x_1 <= x)", 1 - (1 - x) ** (N - 1)),
    (2, 5, 30),
)
def _dirichlet(stated: sp.Expr, scope: Scope) -> Outcome:
    """Kolmogorov's test of 20000 draws."""
    draws = {n: generator().exponential(size=(20_000, n)) for n in scope.sizes}
    return fit((sp.lambdify(x, at(stated, N=n)), y[:, 0] / y.sum(axis=1)) for n, y in draws.items())


@page(
    "4.4",
    "(4.4), and the start after (4.5)",
    "the Dirichlet start meets the constraints",
    says("X_j", (x - 1 / N) / (1 - 1 / N) * log(R)),
    (2, 6, 30),
)
def _start(stated: sp.Expr, scope: Scope) -> Outcome:
    """On the whole simplex the sum is 0, and X_j is below log R, which it reaches at a vertex."""
    pairs = []
    for n in scope.sizes:
        point = sp.symbols(f"y:{n - 1}")
        total = sp.Add(*(at(stated, N=n, x=y) for y in (*point, 1 - sum(point))))
        # Positive u and t give every x in (0, 1) and every R > 1.
        room = sp.factor(at(log(R) - stated, N=n, x=1 / (1 + u), R=sp.exp(t)))
        pairs += [(total, 0), (sp.sign(room), 1), (at(stated, N=n, x=1), log(R))]
    return identity(pairs)


@shared
def _chain_norms() -> np.ndarray:
    chains = selbergvol.sampling.metropolis(3, 4, 5000, step_size=1, thin=100, rng=SEED)
    return np.asarray(chains.samples[..., 0].ravel())


@page(
    "4.6",
    "(4.6), Figure 1",
    "Metropolis gives the law of the norm at R = 4",
    says("P(norm <= s)", J_3.subs(R, s) / J_3.subs(R, 4)),
    3,
)
def _metropolis(stated: sp.Expr, scope: Scope) -> Outcome:
    """Kolmogorov's test of every hundredth of two million moves, with the paper's step size."""
    derived = exact.sl_integral(3, s) / exact.sl_integral(3, 4)
    return all_of(fit([(sp.lambdify(s, stated), _chain_norms())]), identity([(stated, derived)]))


@page(
    "4.7-denominator",
    "(4.7)",
    "the normalisation of the density, with J(N, R) = J_N(R)",
    says(sp.Integral(at(_NUMERATOR, s=t), (t, 1, R)), _J(s, R)),
    3,
    corrected=_J(3, R),
)
def _denominator(stated: sp.Expr, scope: Scope) -> Outcome:
    """The value of the left side at R = 4 and 5/2, with the printed form read at s = 2."""
    pairs = []
    for radius in (4, Rational(5, 2)):
        denominator = at(stated, s=2, R=radius).replace(_J, exact.sl_integral)
        pairs.append((denominator, value_at(scope.left, scope.digits, R=radius)))
    return agreement(pairs, scope.digits)


@page("4.7", "(4.7)", "the density of the norm", says("p_3(s)", _NUMERATOR / J_3), 3)
def _norm_density(stated: sp.Expr, scope: Scope) -> Outcome:
    """Differentiating the directly integrated (2.14)."""
    return identity(
        (stated, at(form, R=s).diff(s) / form) for form in (direct_sl(3), exact.sl_integral(3, R))
    )
