"""What other parts use of `exact`, beside its public names."""

from selbergvol.exact._charpoly import averaging_radius
from selbergvol.exact._clusters import Clusters, series_coefficients
from selbergvol.exact._constants import gl_angular_factor, sl_angular_factor
from selbergvol.exact._held import Held, opened
from selbergvol.exact._laws import Kind, check_minimum, length_law, out_of_range, piece_at
from selbergvol.exact._laws_derivation import Law, Piece, S, siegel_mean
from selbergvol.exact._laws_derivation import cosine as cosine_law
from selbergvol.exact._mellin import ball_transform
from selbergvol.exact._overview import charpoly_numerators, gl_formulas, sl_formulas
from selbergvol.exact._selberg import MAX_PRODUCT_N, check_convergence, collected, selberg_factor
from selbergvol.exact._tables import (
    MAX_GL_FORMULA_N,
    charpoly_family,
    symmetric_function_integrals,
)

__all__ = [
    "MAX_GL_FORMULA_N",
    "MAX_PRODUCT_N",
    "Clusters",
    "Held",
    "Kind",
    "Law",
    "Piece",
    "S",
    "averaging_radius",
    "ball_transform",
    "charpoly_family",
    "charpoly_numerators",
    "check_convergence",
    "check_minimum",
    "collected",
    "cosine_law",
    "gl_angular_factor",
    "gl_formulas",
    "length_law",
    "opened",
    "out_of_range",
    "piece_at",
    "selberg_factor",
    "series_coefficients",
    "siegel_mean",
    "sl_angular_factor",
    "sl_formulas",
    "symmetric_function_integrals",
]
