"""Integrals of symmetric functions by multiplying the differences out, with no Jack polynomial."""

from itertools import accumulate, combinations
from math import prod

from flint import fmpq_mpoly_ctx


def monomials(n, beta, power_sums=(), elementary=()):
    """The exponents and coefficients of the differences times some p_k and e_k, for x_0 < x_1...

    A negative power sum takes the product of the variables to be 1.
    """
    ring = fmpq_mpoly_ctx.get(("x", n), "lex")
    xs, one = ring.gens(), ring.constant(1)
    total = prod((b - a for a, b in combinations(xs, 2)), start=one) ** beta
    for k in power_sums:
        bases = xs if k >= 0 else [prod(xs, start=one) / x for x in xs]
        total *= sum(x ** abs(k) for x in bases)
    for k in elementary:
        total *= sum(map(prod, combinations(xs, k)))
    return [([int(e) for e in powers], c) for powers, c in total.terms()]


def ordered_integral(terms, alpha):
    """Integrate against prod(x^(alpha - 1)) over 0 < x_0 < x_1 < ... < 1."""
    return sum(c / prod(accumulate(alpha + e for e in powers)) for powers, c in terms)
