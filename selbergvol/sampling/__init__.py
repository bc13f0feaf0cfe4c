"""Haar matrices from a ball in SL_N over R, C or H, and a check of any such sample."""

from selbergvol._base.reports import Finding, Report
from selbergvol.sampling._check import check
from selbergvol.sampling._independent import matrices, singular_values
from selbergvol.sampling._metropolis import Chains, metropolis

__all__ = ["Chains", "Finding", "Report", "check", "matrices", "metropolis", "singular_values"]
