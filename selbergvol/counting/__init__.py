"""The points of SL_N(Z) in a ball: their exact number, its prediction, a list and a sample."""

from selbergvol.counting._count import count, matrices
from selbergvol.counting._prediction import predict
from selbergvol.counting._sample import sample

__all__ = ["count", "matrices", "predict", "sample"]
