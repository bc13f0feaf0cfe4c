"""Expansions with a bound on the remainder, at an end of a range; integrals and sums share them.

The variable is written in terms of an X that tends to infinity. An expression becomes a `Germ`: a
finite sum of monomials in X, log X and exponentials, plus a remainder that is bounded for all
X >= X0. docs/mathematics/integrals.md proves the bounds.
"""
