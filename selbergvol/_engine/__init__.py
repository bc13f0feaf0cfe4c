"""Mathematics that knows no matrices: balls, residues, series and interpolation."""
