"""Interpolation and quadrature rules."""
