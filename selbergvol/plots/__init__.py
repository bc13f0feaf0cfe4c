"""Pictures of samples against their laws, and the paper's figures. They need the extra ``plot``."""

from selbergvol.plots._counts import count_ratios
from selbergvol.plots._figures import figure
from selbergvol.plots._histograms import histogram, largest_singular_value, overview

__all__ = ["count_ratios", "figure", "histogram", "largest_singular_value", "overview"]
