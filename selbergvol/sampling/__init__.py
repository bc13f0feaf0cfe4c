"""Haar matrices from a ball in SL_N(R), and a check of any sample against the exact laws."""

from selbergvol.sampling._independent import matrices, singular_values

__all__ = ["matrices", "singular_values"]
