"""§4.2 and §4.3: reduced bases, and random lattices in the plane."""

from __future__ import annotations

from functools import cache

import mpmath as mp
import numpy as np
import sympy as sp
from sympy import Rational, log, pi, sqrt

import selbergvol
from selbergvol import exact, numeric
from selbergvol.claims import _reductions
from selbergvol.claims._jacobians import rotation_generators, unit, volume_element
from selbergvol.claims._model import Page, Scope, says
from selbergvol.claims._outcomes import (
    Outcome,
    agreement,
    estimate,
    fit,
    holds,
    identity,
    sample_mean,
)
from selbergvol.claims._samples import (
    ball_matrices,
    cosines,
    generator,
    haar_lattices,
    lengths,
    points_on_line,
)
from selbergvol.claims._symbolic import HALF, N, R, at, j, product, r, s, x

bases_page, page = Page("4.2"), Page("4.3")

_TOP = Rational(4, 3) ** Rational(1, 4)
_DIAGONAL = sp.IndexedBase("r")
_ROOT = sqrt(s**4 - 1)
_FIRST = 12 / pi * (s / 2 - sp.Piecewise((sqrt(s**2 - s**-2), s > 1), (0, True)))
_SECOND = (
    12 / (pi * s) * sp.Piecewise((_ROOT, s < _TOP), (sqrt(2 * s**2 * (s**2 - _ROOT) - 1), True))
)
_UPPER_LIMIT = sqrt(2) * sqrt(s**2 - _ROOT)
_COSINE = -3 / (2 * pi) * log(4 * s**2)


def _minima(basis: np.ndarray) -> list[int]:
    return list(selbergvol.reduction.successive_minima(basis, squared=True))


@bases_page(
    "minkowski-minima",
    "§4.2",
    "Minkowski bases attain the minima up to N = 4 only",
    says("largest such N", 4),
)
def _attains_minima(stated: sp.Expr, scope: Scope) -> Outcome:
    """Reduction against enumeration for N = 2 to 5, on random lattices and the centred cube."""

    def attains(n: int) -> bool:
        centred = np.vstack([2 * np.eye(n - 1, n, dtype=int), np.ones(n, dtype=int)])
        bases = [centred, *_reductions.integer_bases(n, 10, generator())]
        return all(
            list((selbergvol.reduction.minkowski(b).basis ** 2).sum(axis=1)) == _minima(b)
            for b in bases
        )

    return holds(attains(n) == (n <= stated) and stated.is_Integer for n in range(2, 6))


@bases_page("4.9", "(4.9)", "b2 is reduced when c |b1.b2| <= |b1|^2", says("c", 2), 2)
def _plane_condition(stated: sp.Expr, scope: Scope) -> Outcome:
    """Trying every multiple of b1, on small integer bases."""
    return holds(
        (stated * abs(b1 @ b2) <= b1 @ b1)
        == (((b2 + _reductions.combinations_of(b1[None], 9)) ** 2).sum(axis=1).min() == b2 @ b2)
        for b1, b2 in _reductions.integer_bases(2, 1000, generator())
    )


@bases_page(
    "4.10",
    "(4.10), §4.4",
    "finitely many inequalities give the three minima",
    says("share that attain the minima", 1),
    3,
)
def _finite_conditions(stated: sp.Expr, scope: Scope) -> Outcome:
    """Bases that meet (4.10) for n1 and n2 in {-1, 0, 1}, against the successive minima."""
    bases = [
        _reductions.greedy(basis, 1) for basis in _reductions.integer_bases(3, 200, generator())
    ]
    return agreement(
        [(stated, np.mean([list((b**2).sum(axis=1)) == _minima(b) for b in bases]))], 9
    )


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


@page(
    "4.13",
    "(4.12), (4.13)",
    "the measure in the triangular coordinates",
    says("density in r11 and r12", 2 * pi),
    2,
)
def _plane_measure(stated: sp.Expr, scope: Scope) -> Outcome:
    """Half of the derived vol O(2), times (4.11), with the delta function integrated over r22."""
    return identity([(stated, exact.orthogonal_volume(2) / 2 * r / (r * x).diff(x))])


@cache
def _domain_volume(digits: int) -> mp.mpf:
    top = (mp.mpf(4) / 3) ** 0.25
    return 4 * mp.pi * mp.quad(lambda y: y / 2 - mp.sqrt(max(y**2 - y**-2, 0)), [0, 1, top])


@page("4.14", "(4.14)", "the volume of the reduced bases", says("vol(Gamma~)", pi**2 / 3), 2)
@page(
    "remark-4.3",
    "Remark 4.3",
    "that volume is twice the covolume",
    says("vol(Gamma~)", 2 * exact.covolume(2)),
    2,
)
def _volume(stated: sp.Expr, scope: Scope) -> Outcome:
    """Quadrature of (4.13)."""
    return agreement([(stated, _domain_volume(scope.digits))], scope.digits)


def _density(stated: sp.Expr, scope: Scope, k: int, points: list[str]) -> Outcome:
    found = (numeric.length_pdf(2, k, point, digits=scope.digits + 5) for point in points)
    return agreement(
        zip((at(stated, s=Rational(p)) for p in points), found, strict=True), scope.digits
    )


@page("4.15", "(4.15)", "the density of the first minimum", says("density", _FIRST), 2)
def _first_minimum(stated: sp.Expr, scope: Scope) -> Outcome:
    """The law that SymPy derives from (4.13), at points on both branches."""
    return _density(stated, scope, 1, ["0.1", "0.9", "1.01", "1.07"])


@page("4.16", "(4.16)", "the density of the second minimum", says("density", _SECOND), 2)
def _second_minimum(stated: sp.Expr, scope: Scope) -> Outcome:
    """The law that SymPy derives from (4.13), at points on both branches."""
    return _density(stated, scope, 2, ["1.01", "1.07", "1.08", "3", "100"])


@page(
    "4.17",
    "(4.17)",
    "the density of the cosine",
    says("density", _COSINE / sqrt(1 - s**2)),
    2,
    corrected=_COSINE / (1 - s**2) ** (3 * HALF),
)
def _cosine(stated: sp.Expr, scope: Scope) -> Outcome:
    """Its integral by quadrature, and the law that SymPy derives from (4.13)."""
    total = 2 * mp.quad(sp.lambdify(s, stated, "mpmath"), [0, 0.5])
    return agreement(
        [(total, 1), (at(stated, s=Rational(1, 10)), exact.cosine_pdf(Rational(1, 10)))],
        scope.digits,
    )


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
    return identity((stated, root**4) for root in sp.solve(r**2 / 4 - (r**2 - r**-2), r))


@page(
    "prop-4.2-second-limit",
    "proof of Prop. 4.2",
    "the upper limit of r11 at a second minimum s",
    says("upper limit", _UPPER_LIMIT),
    2,
    corrected=sp.Min(s, _UPPER_LIMIT),
)
def _second_limit(stated: sp.Expr, scope: Scope) -> Outcome:
    """The proof's integral up to that limit, against the derived density on both branches."""
    primitive = 12 / pi * sp.integrate(s * r / sqrt(r**2 * s**2 - 1), r)
    points = Rational(21, 20), sp.S(2)
    return agreement(
        ((at(primitive.subs(r, stated), s=p), exact.length_pdf(2, 2, p)) for p in points),
        scope.digits,
    )


_R12 = s / (r * sqrt(1 - s**2))


@page(
    "prop-4.2-cosine-step",
    "proof of Prop. 4.2",
    "the change of variable to the cosine s",
    says("d r12/ds", 1 / (r * (1 - s**2) ** (3 * HALF))),
    2,
)
def _cosine_step(stated: sp.Expr, scope: Scope) -> Outcome:
    """Differentiating the r12 that has this cosine."""
    return identity([(stated, _R12.diff(s)), (_R12**2 / (_R12**2 + r**-2), s**2)])


@page(
    "prop-4.2-cosine-limits",
    "proof of Prop. 4.2",
    "the limits of r11 at a cosine s",
    says("r11^4", sp.ImmutableMatrix([4 * s**2 / (1 - s**2), 1 / (1 - s**2)])),
    2,
)
def _cosine_limits(stated: sp.Expr, scope: Scope) -> Outcome:
    """Substituting each into the inequality of (4.9) that it makes tight."""
    ratios = 4 * _R12**2 / r**2, (_R12**2 + r**-2) / r**2
    return identity(
        (sp.cancel(ratio * r**4) / limit, 1) for ratio, limit in zip(ratios, stated, strict=True)
    )


@page("remark-4.4", "Remark 4.4", "the extreme lattice is hexagonal", says("|cos(theta)|", HALF), 2)
def _hexagonal(stated: sp.Expr, scope: Scope) -> Outcome:
    """The angle that gives area 1 to two vectors of the greatest length."""
    return identity([(stated, sqrt(1 - _TOP**-4))])


@page(
    "4.18",
    "(4.18), Remark 4.5",
    "the mean number of vectors in a disc, for R < 1",
    says("Omega(R)", pi * R**2),
    2,
)
def _disc(stated: sp.Expr, scope: Scope) -> Outcome:
    """Summing the derived law of the first minimum over its multiples."""
    p = sp.Symbol("p", integer=True, positive=True)
    law = exact.length_cdf(2, 1, s)
    below_one = next(form for form, holds_at in law.args if holds_at.subs(s, HALF))
    return identity([(stated, sp.summation(2 * below_one.subs(s, R / p), (p, 1, sp.oo)))])


@page("siegel-mean-2", "Remark 4.5", "the same mean, past R = 1", says("Omega(R)", pi * R**2), 2)
def _large_disc(stated: sp.Expr, scope: Scope) -> Outcome:
    """Counting within R = 3/2 in 200000 Haar lattices, line by line along the shortest vector."""
    first, second = haar_lattices(2).transpose(1, 0, 2)
    # The lines are 1/|b1| > 0.9 apart, so only three meet the disc.
    counts = sum(points_on_line(first, a * second, 1.5) for a in (-1, 0, 1)) - 1
    return estimate([sample_mean(at(stated, R=3 * HALF), np.asarray(counts))])


def floor_integral(power: int) -> mp.mpf:
    """Return the integral of ``floor(1/s) s**power`` over (0, 1), summed step by step."""
    return mp.nsum(lambda p: p * (p ** -(power + 1) - (p + 1) ** -(power + 1)), [1, mp.inf]) / (
        power + 1
    )


@page("4.19", "(4.19)", "the integral of floor(1/s) s", says("integral", pi**2 / 12))
def _floor_integral(stated: sp.Expr, scope: Scope) -> Outcome:
    """Numerical summation over the steps of the integrand."""
    return agreement([(stated, floor_integral(1))], scope.digits)


def _gram_schmidt(n: int, size: int, rng: np.random.Generator) -> np.ndarray:
    q, triangle = np.linalg.qr(rng.standard_normal((size, n, n)))
    return np.asarray(q * np.sign(np.diagonal(triangle, axis1=1, axis2=2))[:, None, :])


@page(
    "gram-schmidt",
    "§4.3",
    "Gram-Schmidt on Gaussians is Haar in O(N)",
    says("P(entry <= s)", (1 + s) / 2),
    3,
)
def _haar_rotation(stated: sp.Expr, scope: Scope) -> Outcome:
    """Kolmogorov's test of the diagonal entries against Archimedes' law on the sphere."""
    matrices = _gram_schmidt(3, 20_000, generator())
    return fit((sp.lambdify(s, stated), matrices[:, i, i]) for i in range(3))


@page(
    "orthogonal-factors",
    "§4.3",
    "the factors of the sampled matrix",
    says("share with det 1, factors from O(N)", 1),
    (2, 3, 10),
    corrected=says("share with det 1, factors from SO(N)", 1),
)
def _determinant(stated: sp.Expr, scope: Scope) -> Outcome:
    """The sign of the determinant of 10000 products."""
    shares = []
    for n in scope.sizes:
        factors = _gram_schmidt(n, 20_000, generator())
        if scope.corrected:
            factors[:, 0] *= np.sign(np.linalg.det(factors))[:, None]
        shares.append(np.mean(np.linalg.det(factors[::2] @ factors[1::2]) > 0))
    return agreement(((stated, share) for share in shares), 9)


@cache
def _reduced_planes() -> np.ndarray:
    return np.array([_reductions.lagrange_gauss(*basis) for basis in ball_matrices(2, 10_000)])


@page(
    "lagrange-gauss",
    "§4.3",
    "the Lagrange-Gauss steps end at the two minima",
    says("length/minimum", 1),
    2,
)
def _lagrange_gauss(stated: sp.Expr, scope: Scope) -> Outcome:
    """The printed steps on 10000 Haar matrices, against the package's successive minima."""
    ratios = lengths(_reduced_planes()) / selbergvol.reduction.successive_minima(
        ball_matrices(2, 10_000)
    )
    return agreement([(stated, ratios.min()), (stated, ratios.max())], 9)


@page(
    "figure-2",
    "Figure 2",
    "reduced matrices at R = 100 follow Prop. 4.2",
    says("sampled law/derived law", 1),
    2,
)
def _figure(stated: sp.Expr, scope: Scope) -> Outcome:
    """Kolmogorov's test of both lengths and the cosine, after the printed reduction."""
    bases, laws = _reduced_planes(), selbergvol.laws
    rows = [(laws.length(i + 1), lengths(bases)[:, i]) for i in range(2)] + [
        (laws.cosine(), cosines(bases, 0, 1))
    ]
    return fit(
        (lambda values, law=law: float(stated) * law.cdf(values), sample) for law, sample in rows
    )
