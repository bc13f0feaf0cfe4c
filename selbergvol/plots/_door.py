"""What other parts use of `plots`, beside its public names."""

from selbergvol.plots._canvas import check_picture_file, write_picture
from selbergvol.plots._figures import figure_files
from selbergvol.plots._histograms import overview_figure

__all__ = [
    "check_picture_file",
    "figure_files",
    "overview_figure",
    "write_picture",
]
