"""Definite integrals: cut where the formula changes, bound the ends, and integrate the bulk."""
