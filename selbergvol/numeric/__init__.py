"""Values of the formulas in `selbergvol.exact`, and of any other SymPy expression.

Without ``digits`` a function returns floats or broadcast arrays, with a relative error below
1e-12. With ``digits=d`` it returns ``mpmath.mpf`` numbers whose relative error is proved below
``10**-d``. They print with those digits and take them into SymPy, whatever ``mpmath.mp.dps`` is;
mpmath's own arithmetic still rounds to that setting.
"""

from selbergvol.numeric._average import average
from selbergvol.numeric._charpoly import charpoly_coefficients, charpoly_zeros
from selbergvol.numeric._condition import condition_integral, condition_volume
from selbergvol.numeric._expressions import evaluate, lambdify
from selbergvol.numeric._laws import cosine_cdf, cosine_pdf, length_cdf, length_pdf
from selbergvol.numeric._limit import limit_rate
from selbergvol.numeric._radius import sl_radius
from selbergvol.numeric._selberg import selberg
from selbergvol.numeric._singular_values import singular_value_cdf, singular_value_pdf
from selbergvol.numeric._volumes import (
    gl_integral,
    gl_volume,
    sl_integral,
    sl_integral_derivative,
    sl_volume,
)

__all__ = [
    "average",
    "charpoly_coefficients",
    "charpoly_zeros",
    "condition_integral",
    "condition_volume",
    "cosine_cdf",
    "cosine_pdf",
    "evaluate",
    "gl_integral",
    "gl_volume",
    "lambdify",
    "length_cdf",
    "length_pdf",
    "limit_rate",
    "selberg",
    "singular_value_cdf",
    "singular_value_pdf",
    "sl_integral",
    "sl_integral_derivative",
    "sl_radius",
    "sl_volume",
]
