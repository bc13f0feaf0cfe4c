"""Kept for the pickles of release 0.1.0, which name its modules."""
