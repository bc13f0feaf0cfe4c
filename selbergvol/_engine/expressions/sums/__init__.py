"""Infinite sums and products."""
