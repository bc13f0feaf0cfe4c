"""The module that the pickled reports of release 0.1.0 name."""

from selbergvol._base.reports import Finding, Report

__all__ = ["Finding", "Report"]
