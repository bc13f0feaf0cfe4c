"""What other parts use of `laws`, beside its public names."""

from selbergvol.laws._catalogue import KnownLaw, exact_dimensions, exact_samples, known_laws
from selbergvol.laws._fit import (
    Fit,
    fit_counts,
    fit_gaps,
    fit_levels,
    fit_sample,
    fit_samples,
    fit_scores,
)
from selbergvol.laws._radius import Radius, checked_radius, nearest_double

__all__ = [
    "Fit",
    "KnownLaw",
    "Radius",
    "checked_radius",
    "exact_dimensions",
    "exact_samples",
    "fit_counts",
    "fit_gaps",
    "fit_levels",
    "fit_sample",
    "fit_samples",
    "fit_scores",
    "known_laws",
    "nearest_double",
]
