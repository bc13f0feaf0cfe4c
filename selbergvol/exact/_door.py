"""What other parts use of `exact`, beside its public names."""

from selbergvol.exact._average import Mean, check_averaged, is_least_radius, mean_of
from selbergvol.exact._charpoly import averaging_radius, charpoly_digits, charpoly_family
from selbergvol.exact._clusters import Clusters, series_coefficients
from selbergvol.exact._constants import gl_angular_factor, sl_angular_factor
from selbergvol.exact._held import Held, opened
from selbergvol.exact._insertions import by_degree, elementary_transforms
from selbergvol.exact._jack_expansion import checked_function
from selbergvol.exact._laws import Kind, check_minimum, length_law, out_of_range, piece_at
from selbergvol.exact._laws_derivation import Law, Piece, S, siegel_mean
from selbergvol.exact._laws_derivation import cosine as cosine_law
from selbergvol.exact._limit import A, X, at_zero, limit_norm, saddle
from selbergvol.exact._mellin import ball_transform
from selbergvol.exact._overview import charpoly_numerators, gl_formulas, sl_formulas
from selbergvol.exact._selberg import MAX_PRODUCT_N, check_convergence, collected, selberg_factor
from selbergvol.exact._singular_tables import (
    SingularValueLaw,
    part,
    singular_value_law,
)
from selbergvol.exact._tables import MAX_GL_FORMULA_N

__all__ = [
    "MAX_GL_FORMULA_N",
    "MAX_PRODUCT_N",
    "A",
    "Clusters",
    "Held",
    "Kind",
    "Law",
    "Mean",
    "Piece",
    "S",
    "SingularValueLaw",
    "X",
    "at_zero",
    "averaging_radius",
    "ball_transform",
    "by_degree",
    "charpoly_digits",
    "charpoly_family",
    "charpoly_numerators",
    "check_averaged",
    "check_convergence",
    "check_minimum",
    "checked_function",
    "collected",
    "cosine_law",
    "elementary_transforms",
    "gl_angular_factor",
    "gl_formulas",
    "is_least_radius",
    "length_law",
    "limit_norm",
    "mean_of",
    "opened",
    "out_of_range",
    "part",
    "piece_at",
    "saddle",
    "selberg_factor",
    "series_coefficients",
    "siegel_mean",
    "singular_value_law",
    "sl_angular_factor",
    "sl_formulas",
]
