"""Balls, working precision, and numbers in and out."""
