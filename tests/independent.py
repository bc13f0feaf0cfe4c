"""Routes to the integrals that share no code with the package."""

import json
from itertools import combinations
from math import prod
from pathlib import Path

import mpmath as mp
import numpy as np
from scipy import integrate


def close(value, expected, digits):
    with mp.workdps(digits + 30):
        return abs(mp.mpf(value) - mp.mpf(expected)) <= abs(mp.mpf(expected)) / 10**digits


def vandermonde(sigma):
    return prod(a * a - b * b for a, b in combinations(sigma, 2))


def sl_quadrature(n, radius, norm, observable=lambda sigma: 1.0, beta=1):
    """The defining integral for N = 2 or 3, with the last singular value integrated out."""

    def density(*free):
        sigma = (*free, 1 / prod(free))
        return sigma[-1] * vandermonde(sigma) ** beta * observable(sigma)

    if n == 2:
        top = np.sqrt((radius**2 + np.sqrt(radius**4 - 4)) / 2) if norm == "frobenius" else radius
        return integrate.quad(density, 1, top, epsabs=0, epsrel=1e-12)[0]

    # For each middle singular value b, the largest is above b and above 1/b^2.
    def largest(b):
        if norm == "frobenius":
            rest = radius**2 - b * b
            return np.sqrt((rest + np.sqrt(max(rest**2 - 4 / b**2, 0))) / 2)
        return min(radius, radius / b) if norm == "two-sided" else radius

    if norm == "frobenius":
        squares = np.sort(np.roots([2, -(radius**2), 0, 1]).real)[1:]
        low, high = np.sqrt(squares)
    else:
        low, high = radius**-0.5, radius**0.5 if norm == "two-sided" else radius
    return sum(
        integrate.dblquad(density, *ends, lambda b: max(b, b**-2), largest, epsabs=0, epsrel=1e-11)[
            0
        ]
        for ends in ((low, 1), (1, high))
    )


#: Values of `invert_by_talbot`, under "n radius digits", since each takes a second or two.
TALBOT = json.loads(Path(__file__).with_name("talbot.json").read_text())


def frobenius_talbot(n, radius, digits):
    """Return `invert_by_talbot`, from the stored values if it is among them."""
    with mp.workdps(digits):
        radius = mp.nstr(mp.mpf(radius), digits)
        return mp.mpf(TALBOT.get(f"{n} {radius} {digits}") or invert_by_talbot(n, radius, digits))


def invert_by_talbot(n, radius, digits):
    """Invert (2.33) along Talbot's contour, as a Laplace transform in log(R^2 / N)."""
    with mp.workdps(digits):
        radius = mp.mpf(radius)

        def transform(s):
            gammas = mp.fprod(mp.gamma((s + j) / 2) for j in range(n))
            return gammas * mp.rgamma(n * (s + n - 1) / 2 + 1) * mp.power(n, n * s / 2)

        time = n * mp.log(radius**2 / n) / 2
        factor = mp.fprod(mp.gamma(1 + mp.mpf(j) / 2) / mp.gamma(1.5) for j in range(1, n + 1))
        inverse = mp.invertlaplace(transform, time, method="talbot")
        return radius ** (n * (n - 1)) * factor * inverse / (2**n * mp.factorial(n))


def gl_pfaffian(n, product, digits):
    """De Bruijn's Pfaffian for even N, with its entries integrated by hand."""
    with mp.workdps(digits):
        length = mp.log(mp.mpf(product))

        def rise(a):
            return mp.expm1(a * length) / a if a else length

        def ordered(a, b):
            return (rise(a + b) - rise(a)) / b

        powers = range(n - 1, -n, -2)
        entries = [[ordered(a, b) - ordered(b, a) for b in powers] for a in powers]
        return mp.sqrt(mp.det(mp.matrix(entries)))
