"""What other parts use of `laws`, beside its public names."""

from selbergvol.laws._fit import Fit, fit_gaps, fit_levels, fit_sample, fit_samples, fit_scores
from selbergvol.laws._radius import Radius, checked_radius

__all__ = [
    "Fit",
    "Radius",
    "checked_radius",
    "fit_gaps",
    "fit_levels",
    "fit_sample",
    "fit_samples",
    "fit_scores",
]
