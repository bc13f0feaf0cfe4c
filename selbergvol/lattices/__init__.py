"""Random lattices in any dimension, and their statistics against the known laws."""

from selbergvol.lattices._comparisons import Comparison
from selbergvol.lattices._quantity import Quantity
from selbergvol.lattices._result import Statistics, load, merge
from selbergvol.lattices._sample import sample
from selbergvol.lattices._siegel import siegel_acceptance
from selbergvol.lattices._statistics import resume, statistics

__all__ = [
    "Comparison",
    "Quantity",
    "Statistics",
    "load",
    "merge",
    "resume",
    "sample",
    "siegel_acceptance",
    "statistics",
]
