"""Values of the formulas in `selbergvol.exact`.

Without ``digits`` a function returns floats or broadcast arrays, with a relative error below
1e-12. With ``digits=d`` it returns ``mpmath.mpf`` numbers whose relative error is proved below
``10**-d``. They keep those digits whatever ``mpmath.mp.dps`` is, but mpmath prints and computes at
that setting: show them with ``mpmath.nstr(value, d)``.
"""

from selbergvol.numeric._charpoly import charpoly_coefficients, charpoly_zeros
from selbergvol.numeric._laws import cosine_cdf, cosine_pdf, length_cdf, length_pdf
from selbergvol.numeric._selberg import selberg
from selbergvol.numeric._volumes import (
    gl_integral,
    gl_volume,
    sl_integral,
    sl_integral_derivative,
    sl_volume,
)

__all__ = [
    "charpoly_coefficients",
    "charpoly_zeros",
    "cosine_cdf",
    "cosine_pdf",
    "gl_integral",
    "gl_volume",
    "length_cdf",
    "length_pdf",
    "selberg",
    "sl_integral",
    "sl_integral_derivative",
    "sl_volume",
]
