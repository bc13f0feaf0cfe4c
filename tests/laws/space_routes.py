"""Two routes to the laws for N = 3 that share no code with the package.

Run this file to compute the tables of survivals in test_space_laws.py again, in a few minutes.
"""

import math
from functools import cache
from itertools import pairwise, product

import numpy as np
from scipy import integrate, special

ZETA = special.zeta(3)
PLANES = 2 * math.pi / (3 * ZETA)
KINKS = [power ** (1 / 6) for power in (1, 4 / 3, 27 / 16, 16 / 9, 2)]
_legendre = cache(special.roots_legendre)


def _pieces(cuts, size):
    """Return Gauss's nodes and weights between cuts along the first axis, crowded at each cut."""
    z, weights = _legendre(size)
    shape = (size, *[1] * cuts.ndim)
    half = np.diff(cuts, axis=0) / 2
    nodes = cuts[:-1] + half * (1 + np.sin(np.pi * z / 2).reshape(shape))
    return nodes, half * (weights * np.pi / 2 * np.cos(np.pi * z / 2)).reshape(shape)


def _outside(t, a, b, c):
    """Return 1 less the disc, plus the caps that stick out of the cell."""
    t = np.clip(t, 0, a * b * c / 4)
    chords = [(np.sqrt(d) / 2, np.sqrt(np.maximum(t - d / 4, 0))) for d in (a, b, c)]
    return 1 - np.pi * t + 2 * sum(t * np.arctan2(u, h) - h * u for h, u in chords)


def _shape(a, x):
    b, c = 1 / a + a * x**2, 1 / a + a * (1 - x) ** 2
    return b, c, [0 * b, a / 4 + 0 * b, b / 4, c / 4, a * b * c / 4]


def _over_x_and_w(a, k, s):
    x = np.linspace(-1, 1, 5 if k == 1 else 7)  # Each kink is a root of a polynomial in x.
    b, _, kinks = _shape(a, x)
    levels = b - np.array(kinks) - (a if k == 1 else b) ** 3 / s**6
    roots = np.hstack([*map(np.roots, np.linalg.solve(np.vander(x), levels.T).T)])
    least = math.sqrt(max(1 - 1 / a**2, 0))
    x, dx = _pieces(np.unique(np.clip([least, 0.5, *roots.real], least, 0.5)), 20)
    b, c, kinks = _shape(a, x.ravel())
    edge = (a + 0 * b if k == 1 else b) / s**2  # Here and below, u^3 = w.
    cuts, end = [edge, *np.cbrt(b - np.array(kinks))], np.minimum(np.cbrt(b), edge)
    if k == 3:
        angles = np.arccos(np.maximum(-np.array(kinks) * math.sqrt(27) / (2 * s**3), -1)) / 3
        cuts += [*2 * s / math.sqrt(3) * np.cos([*angles, *(angles - 2 * np.pi / 3)])]
        end = np.maximum(np.cbrt(b), s)
    cuts = np.minimum(np.maximum(cuts, cuts[5]), np.maximum(end, cuts[5]))
    u, du = _pieces(np.sort(cuts, axis=0), 48 if a < 0.3 else 16)
    t = (np.maximum(b, s * s * u) if k == 3 else b) - u**3
    rest = end**-3 if k == 3 else end**-3 - edge**-3
    return dx.ravel() @ (rest + (3 * du / u**4 * _outside(t, a, b, c)).sum(axis=(0, 1)))


def survival(k, s, tolerance):
    """Return P(lambda_k > s) from its triple integral. QUADPACK finds the kinks in a = 1/y."""
    parts = pairwise([0, 0.1, 0.3, 0.6, 0.8, 0.95, 1, 1.01, 1.08, 2 / math.sqrt(3)])
    options = {"args": (k, s), "epsabs": tolerance, "epsrel": 0, "limit": 400}
    total = sum(integrate.quad(_over_x_and_w, *part, **options)[0] for part in parts)
    return PLANES * 6 / math.pi * total


@cache
def _gram_matrices(size):
    nodes, weights = special.roots_sh_legendre(size)
    r, q, x, y, z = np.meshgrid(*[nodes] * 5, indexing="ij", sparse=True)
    cube = math.prod(np.meshgrid(*[weights] * 5, indexing="ij", sparse=True))
    regions = [(1, y, z, 1), (-1, y, z * (1 - x), 1 - x)]
    regions.append((-1, y * (1 - r * r * x * z), 1 - x + x * z, x * (1 - r * r * x * z)))
    rows = []
    for sign, y, z, stretch in regions:
        c12, c13, c23 = x * r / 2, z * r * q / 2, y * q / 2
        det = 1 - c12**2 - c13**2 - c23**2 + 2 * sign * c12 * c13 * c23
        third = (r * q * q * np.sqrt(det)) ** (-1 / 3)
        weight = cube * stretch * 2 * r * q / (ZETA * det**2)
        rows.append(np.broadcast_arrays(weight, r * q * third, q * third, third, c12, c13, c23))
    return np.moveaxis(np.array(rows), 1, 0).reshape(7, -1)


def gram_moment(place, order, size=12):
    """Return a moment of the three lengths or the sizes of the cosines 12, 13 and 23, in turn.

    It integrates over Minkowski's cone, and converges fast if the powers of r and q are whole.
    """
    weights, *quantities = _gram_matrices(size)
    return weights @ quantities[place] ** order


if __name__ == "__main__":
    near = [round(kink + step, 4) for kink, step in product(KINKS, (-3e-4, 3e-4))][1:]
    for k in (1, 2, 3):
        points = [1.02, 1.08, *near[:-1]] if k == 1 else near
        print(
            f"{k}: {{", *(f"{s}: {survival(k, s, 1e-12):.13f}," for s in points), "},", flush=True
        )
    for k, s in [*product((2, 3), (1.5, 3, 10)), (3, 40)]:
        tolerance = 1e-12 * min(1, 100 * survival(k, s, 1e-6))
        print(k, f"{s}: {survival(k, s, tolerance):.12e}", flush=True)
