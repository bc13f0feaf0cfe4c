"""The points of SL_N(Z) in a ball: their exact number, its prediction, and the matrices."""

from selbergvol.counting._count import count, matrices
from selbergvol.counting._prediction import predict

__all__ = ["count", "matrices", "predict"]
