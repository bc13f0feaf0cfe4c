"""Every formula, derived once from the Selberg integral or the measure, as SymPy.

A radius may be a symbol, and so may N wherever a product formula exists. The closed forms
cancel heavily, so each result evaluates itself in ball arithmetic under ``subs`` of a float,
``evalf``, ``float`` and ``lambdify``, also after arithmetic and ``diff``.
"""

from selbergvol._engine import export as _export  # noqa: F401
from selbergvol.exact._average import average
from selbergvol.exact._charpoly import charpoly
from selbergvol.exact._clusters import length_series
from selbergvol.exact._condition import condition_integral, condition_volume
from selbergvol.exact._constants import (
    counting_constant,
    covolume,
    gl_leading_constant,
    leading_constant,
    orthogonal_volume,
)
from selbergvol.exact._frobenius import FrobeniusIntegral
from selbergvol.exact._gl import gl_integral, gl_volume
from selbergvol.exact._laws import (
    cosine_cdf,
    cosine_pdf,
    fundamental_volume,
    length_cdf,
    length_pdf,
)
from selbergvol.exact._limit import limit_curve
from selbergvol.exact._moments import laguerre_average, selberg_average
from selbergvol.exact._selberg import selberg, selberg_fixed_trace, selberg_laguerre
from selbergvol.exact._singular_values import singular_value_cdf, singular_value_pdf
from selbergvol.exact._sl import (
    expansion,
    meijer_g,
    mellin_integrand,
    residues,
    sl_integral,
    sl_volume,
)
from selbergvol.exact._symmetric import elementary, jack, power_sum

__all__ = [
    "FrobeniusIntegral",
    "average",
    "charpoly",
    "condition_integral",
    "condition_volume",
    "cosine_cdf",
    "cosine_pdf",
    "counting_constant",
    "covolume",
    "elementary",
    "expansion",
    "fundamental_volume",
    "gl_integral",
    "gl_leading_constant",
    "gl_volume",
    "jack",
    "laguerre_average",
    "leading_constant",
    "length_cdf",
    "length_pdf",
    "length_series",
    "limit_curve",
    "meijer_g",
    "mellin_integrand",
    "orthogonal_volume",
    "power_sum",
    "residues",
    "selberg",
    "selberg_average",
    "selberg_fixed_trace",
    "selberg_laguerre",
    "singular_value_cdf",
    "singular_value_pdf",
    "sl_integral",
    "sl_volume",
]

# A pickle names the class by this path, so it has to be the public one.
FrobeniusIntegral.__module__ = __name__
