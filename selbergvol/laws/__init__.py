"""Laws of random lattices and of Haar matrices, as frozen ``scipy.stats`` distributions."""

from selbergvol.laws._limits import angle, ball_volume
from selbergvol.laws._norm import sl_norm
from selbergvol.laws._plane import cosine, length

__all__ = ["angle", "ball_volume", "cosine", "length", "sl_norm"]
