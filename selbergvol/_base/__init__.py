"""Plumbing with no mathematics: arguments, threads, compilation, progress and files."""
