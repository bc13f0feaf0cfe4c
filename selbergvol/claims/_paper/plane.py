"""§4.3, to Remark 4.4: the measure on plane lattices, and the laws of Proposition 4.2."""

from __future__ import annotations

import sympy as sp
from sympy import Rational, log, pi, sqrt

from selbergvol import exact, numeric
from selbergvol.claims._jacobians import rotation_generators, unit, volume_element
from selbergvol.claims._model import Page, Scope, says
from selbergvol.claims._outcomes import (
    Outcome,
    against,
    agreement,
    identity,
)
from selbergvol.claims._symbolic import (
    HALF,
    N,
    at,
    branch,
    j,
    last_break,
    product,
    r,
    s,
    value_at,
    x,
)

page = Page("4.3")

TOP = Rational(4, 3) ** Rational(1, 4)
_DIAGONAL = sp.IndexedBase("r")
_ROOT = sqrt(s**4 - 1)
FIRST = 12 / pi * (s / 2 - sp.Piecewise((sqrt(s**2 - s**-2), s > 1), (0, True)))
SECOND = 12 / (pi * s) * sp.Piecewise((_ROOT, s < TOP), (sqrt(2 * s**2 * (s**2 - _ROOT) - 1), True))
_UPPER_LIMIT = sqrt(2) * sqrt(s**2 - _ROOT)
_COSINE = -3 / (2 * pi) * log(4 * s**2)
COSINE = _COSINE / (1 - s**2) ** (3 * HALF)
_REGION = sp.ImmutableMatrix([r**2 - r**-2, r**2 / 4])


@page(
    "4.11",
    "(4.11)",
    "the Jacobian of the QR decomposition",
    says("dM/((Q^T dQ) dR)", product(_DIAGONAL[j] ** (N - j), 1, N)),
    (1, 4, 5),
)
def _qr_jacobian(stated: sp.Expr, scope: Scope) -> Outcome:
    """The determinant of the derivative of QR, for a symbolic triangular factor."""
    pairs = []
    for n in scope.sizes:
        triangle = sp.Matrix(n, n, lambda i, k: sp.Symbol(f"r{i}_{k}") if i <= k else 0)
        derivatives = [unit(n, i, k) for i in range(n) for k in range(i, n)]
        derivatives += [turn * triangle for turn in rotation_generators(n)]
        found = volume_element(derivatives, dict.fromkeys(triangle.free_symbols, 1))
        pairs.append(
            (at(stated, N=n).xreplace({_DIAGONAL[i + 1]: triangle[i, i] for i in range(n)}), found)
        )
    return identity(pairs)


def _marginals(density: sp.Expr, region: sp.Expr) -> list[tuple[sp.Expr, sp.Expr]]:
    """Pair the integral of (4.13) over r12 with the derived density, on both sides of r11 = 1."""
    low, high = (sqrt(sp.factor(at(limit, r=s))) for limit in region)
    law = exact.fundamental_volume() * exact.length_pdf(2, 1, s)
    whole, cut = (branch(law, point) / (2 * density) for point in (HALF, Rational(21, 20)))
    sign = sp.sign(at(whole - cut, s=Rational(21, 20)))
    return [(high, whole), (low**2, (whole - cut) ** 2), (sign, 1)]


@page(
    "4.13",
    "(4.12), (4.13)",
    "the measure in the triangular coordinates",
    says("density in r11 and r12", 2 * pi),
    2,
)
def _plane_measure(stated: sp.Expr, scope: Scope) -> Outcome:
    """The Jacobian of QR on det = 1, over the angle; its marginal on the region is (4.15)."""
    angle, last = sp.symbols("theta r22", positive=True)
    triangle = sp.Matrix([[r, x], [0, last]])
    entries = (sp.rot_ccw_axis3(angle)[:2, :2] * triangle).reshape(4, 1)
    jacobian = sp.Abs(sp.trigsimp(entries.jacobian([angle, r, x, last]).det()))
    density = sp.integrate(jacobian / triangle.det().diff(last), (angle, 0, 2 * pi))
    found = against(stated, density, exact.orthogonal_volume(2) / 2)
    return identity([*found, *_marginals(stated, _REGION)])


@page(
    "4.13-region", "(4.13)", "the region of the reduced bases", says("limits of r12^2", _REGION), 2
)
def _plane_region(stated: sp.Expr, scope: Scope) -> Outcome:
    """Each limit is where a condition of reduction changes sign; the marginal is (4.15)."""
    b1, b2 = sp.Matrix([r, 0]), sp.Matrix([x, 1 / r])
    ordered, shortest = b2.dot(b2) - b1.dot(b1), (b2 - b1).dot(b2 - b1) - b2.dot(b2)
    low, high = stated
    # The factor beside high - x^2 is positive, so it keeps the sign.
    conditions = [(x**2 - low, ordered), ((high - x**2) * 2 * r / (sqrt(high) + x), shortest)]
    return identity([*conditions, *_marginals(2 * pi, stated)])


_DOMAIN_VOLUME = (
    4 * pi * (sp.Integral(r / 2 - sqrt(r**2 - r**-2), (r, 1, TOP)) + sp.Integral(r / 2, (r, 0, 1)))
)


@page("4.14", "(4.14)", "the volume of the reduced bases", says(_DOMAIN_VOLUME, pi**2 / 3), 2)
@page(
    "remark-4.3",
    "Remark 4.3",
    "that volume is twice the covolume",
    says(_DOMAIN_VOLUME, 2 * sp.zeta(2)),
    2,
)
def _volume(stated: sp.Expr, scope: Scope) -> Outcome:
    """The value of the left side, which integrates (4.13), and the derived volumes."""
    found = value_at(scope.left, scope.digits), exact.fundamental_volume(), 2 * exact.covolume(2)
    return agreement(against(stated, *found), scope.digits)


def _density(stated: sp.Expr, scope: Scope, k: int, points: list[str]) -> Outcome:
    pairs = []
    for point in map(Rational, points):
        value = numeric.length_pdf(2, k, point, digits=scope.digits + 5)
        pairs += against(at(stated, s=point), value, exact.length_pdf(2, k, point))
    return agreement(pairs, scope.digits)


@page("4.15", "(4.15)", "the density of the first minimum", says("density", FIRST), 2)
def _first_minimum(stated: sp.Expr, scope: Scope) -> Outcome:
    """The law that SymPy derives from (4.13), at points on both branches."""
    return _density(stated, scope, 1, ["0.1", "0.9", "1.01", "1.07"])


@page("4.16", "(4.16)", "the density of the second minimum", says("density", SECOND), 2)
def _second_minimum(stated: sp.Expr, scope: Scope) -> Outcome:
    """The law that SymPy derives from (4.13), at points on both branches."""
    return _density(stated, scope, 2, ["1.01", "1.07", "1.08", "3", "100"])


@page(
    "4.17",
    "(4.17)",
    "the density of the cosine",
    says("density", _COSINE / sqrt(1 - s**2)),
    2,
    corrected=COSINE,
)
def _cosine(stated: sp.Expr, scope: Scope) -> Outcome:
    """Its integral by quadrature, and the law that SymPy derives from (4.13)."""
    total = value_at(2 * sp.Integral(stated, (s, 0, HALF)), scope.digits)
    points = Rational(-2, 5), Rational(1, 10), Rational(49, 100)
    values = [(at(stated, s=point), exact.cosine_pdf(point)) for point in points]
    return agreement([(total, 1), *values], scope.digits)


@page(
    "prop-4.2-top",
    "proof of Prop. 4.2",
    "the greatest first minimum",
    says("r11^4", Rational(3, 4)),
    2,
    corrected=Rational(4, 3),
)
def _greatest(stated: sp.Expr, scope: Scope) -> Outcome:
    """Solving r/2 = sqrt(r^2 - 1/r^2)."""
    ends = *sp.solve(r**2 / 4 - (r**2 - r**-2), r), last_break(exact.length_pdf(2, 1, s))
    return identity((stated, end**4) for end in ends)


def _second_marginal(upper: sp.Expr) -> sp.Expr:
    return 12 / pi * sp.Integral(s * r / sqrt(r**2 * s**2 - 1), (r, 1 / s, upper))


@page(
    "prop-4.2-second-limit",
    "proof of Prop. 4.2",
    "the upper limit of r11 at a second minimum s",
    says(_second_marginal(_UPPER_LIMIT), SECOND),
    2,
    corrected=says(_second_marginal(sp.Min(s, _UPPER_LIMIT)), SECOND),
)
def _second_limit(stated: sp.Expr, scope: Scope) -> Outcome:
    """The value of the left side and the derived density, on both branches of (4.16)."""
    pairs = []
    for point in (Rational(21, 20), sp.S(2)):
        found = value_at(scope.left, scope.digits, s=point), exact.length_pdf(2, 2, point)
        pairs += against(at(stated, s=point), *found)
    return agreement(pairs, scope.digits)


_R12 = s / (r * sqrt(1 - s**2))
_COSINE_LIMITS = sp.ImmutableMatrix([4 * s**2 / (1 - s**2), 1 / (1 - s**2)])


def _cosine_marginal(step: sp.Expr, limits: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """Pair the integral over r11 of a multiple of 1/r11 with the derived density."""
    integral = sp.cancel(step * r) * -log(sp.cancel(limits[0] / limits[1])) / 4
    return 2 * pi * integral / exact.fundamental_volume(), branch(exact.cosine_pdf(s), HALF / 2)


@page(
    "prop-4.2-cosine-step",
    "proof of Prop. 4.2",
    "the change of variable to the cosine s",
    says("d r12/ds", 1 / (r * (1 - s**2) ** (3 * HALF))),
    2,
)
def _cosine_step(stated: sp.Expr, scope: Scope) -> Outcome:
    """Differentiating the r12 that has this cosine."""
    return identity(
        [
            (stated, _R12.diff(s)),
            (_R12**2 / (_R12**2 + r**-2), s**2),
            _cosine_marginal(stated, _COSINE_LIMITS),
        ]
    )


@page(
    "prop-4.2-cosine-limits",
    "proof of Prop. 4.2",
    "the limits of r11 at a cosine s",
    says("r11^4", _COSINE_LIMITS),
    2,
)
def _cosine_limits(stated: sp.Expr, scope: Scope) -> Outcome:
    """Substituting each into the inequality of (4.9) that it makes tight."""
    ratios = 4 * _R12**2 / r**2, (_R12**2 + r**-2) / r**2
    tight = [(limit, sp.cancel(ratio * r**4)) for ratio, limit in zip(ratios, stated, strict=True)]
    return identity([*tight, _cosine_marginal(_R12.diff(s), stated)])


@page("remark-4.4", "Remark 4.4", "the extreme lattice is hexagonal", says("|cos(theta)|", HALF), 2)
def _hexagonal(stated: sp.Expr, scope: Scope) -> Outcome:
    """At the end of the derived law, (4.13) leaves one basis: b1, b2 and b2 - b1 are as long."""
    top = last_break(exact.length_pdf(2, 1, s))
    low, high = at(_REGION, r=top)
    b1, b2 = sp.Matrix([top, 0]), sp.Matrix([sqrt(high), 1 / top])
    equilateral = against(b1.dot(b1), b2.dot(b2), (b2 - b1).dot(b2 - b1))
    found = b1.dot(b2) / b1.dot(b1), last_break(exact.cosine_pdf(s))
    return identity([(low, high), *equilateral, *against(stated, *found)])
