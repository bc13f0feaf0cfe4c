"""Laws of random lattices and of Haar matrices, as frozen ``scipy.stats`` distributions."""

from selbergvol.laws._basis import cosine, length
from selbergvol.laws._limits import angle, ball_volume
from selbergvol.laws._norm import sl_norm
from selbergvol.laws._shortest import approximate_length
from selbergvol.laws._spectra import limit_spectrum, singular_value

__all__ = [
    "angle",
    "approximate_length",
    "ball_volume",
    "cosine",
    "length",
    "limit_spectrum",
    "singular_value",
    "sl_norm",
]
