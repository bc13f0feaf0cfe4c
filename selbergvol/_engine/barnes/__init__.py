"""Products of gamma functions: their residues, series and contour integrals."""
