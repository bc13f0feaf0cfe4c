"""Enclose and evaluate any SymPy expression."""
