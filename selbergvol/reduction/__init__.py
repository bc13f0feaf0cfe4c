"""Lattice reduction and short vectors, for real, exact or complex bases, singly or in batches.

Basis vectors are rows, and a batch is the leading axes.
"""

from selbergvol._base.reports import Finding, Report
from selbergvol.reduction._check import check
from selbergvol.reduction._closest import closest_vector
from selbergvol.reduction._generators import basis_of
from selbergvol.reduction._minima import short_vectors, successive_minima
from selbergvol.reduction._predicate import is_minkowski_reduced
from selbergvol.reduction._reductions import Reduction, hkz, lagrange_gauss, lll, minkowski, semaev
from selbergvol.reduction._summary import Summary, summarise

__all__ = [
    "Finding",
    "Reduction",
    "Report",
    "Summary",
    "basis_of",
    "check",
    "closest_vector",
    "hkz",
    "is_minkowski_reduced",
    "lagrange_gauss",
    "lll",
    "minkowski",
    "semaev",
    "short_vectors",
    "successive_minima",
    "summarise",
]
